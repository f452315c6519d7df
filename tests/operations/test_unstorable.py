"""No request gets a NUL or a lone surrogate past the door."""

import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client, RequestFactory

from cfpweb.engine import StudyError, parse_study
from cfpweb.tabular.reading import read_table
from cfpweb.web.unstorable import MARK, mark_unstorable
from tests.samples import gas, process, study
from tests.visitor import errors, text

past_the_door = mark_unstorable(lambda request: request)


@pytest.fixture
def line(stored):
    return stored(study(process("p", gas("g", 3)))).lines.get()


def edit_page(person, line):
    return person.get(f"/studies/{line.study_id}/lines/{line.pk}/row/edit/")


def test_every_part_of_a_request_is_marked():
    upload = SimpleUploadedFile("bi\0ll.txt", b"\0")
    request = RequestFactory().post("/a%00/?k%00=v%00", {"k\0": ["1\0", "2"], "f\0": upload}, HTTP_COOKIE=r'c="a\000"')
    request = past_the_door(request)
    assert (request.path_info, request.GET.dict()) == (f"/a{MARK}/", {f"k{MARK}": f"v{MARK}"})
    assert (dict(request.POST.lists()), request.COOKIES) == ({f"k{MARK}": [f"1{MARK}", "2"]}, {"c": f"a{MARK}"})
    file = request.FILES[f"f{MARK}"]
    assert (file.name, file.read()) == ("bill.txt", b"\0")


def test_a_charset_cannot_bring_in_a_surrogate():
    body = '--b\r\nContent-Disposition: form-data; name="k"\r\n\r\n+2AA-\r\n--b--\r\n'
    request = RequestFactory().generic("POST", "/", body, "multipart/form-data; boundary=b; charset=utf-7")
    assert past_the_door(request).POST["k"] == MARK


def test_json_within_a_field_is_marked_and_nothing_else_is_touched():
    def received(value):
        return past_the_door(RequestFactory().post("/", {"k": value})).POST["k"]

    assert json.loads(received(json.dumps({"a\0": ["\ud800", "x\udc00"]}))) == {f"a{MARK}": [MARK, f"x{MARK}"]}
    for sound in (json.dumps(["𠮷", "\\u0000"]), r"Write \u0000 for NUL", "[1.50"):
        assert received(sound) == sound


@pytest.mark.parametrize("typed", [{"amount": "1\x002"}, {"amount": "1\0 2"}, {"amount": "12\0"}, {"name": "a\0b"}])
def test_the_field_is_refused_and_no_figure_is_guessed(typed, consultant, line):
    assert errors(consultant.submit(edit_page(consultant, line), typed)).keys() == typed.keys()
    line.refresh_from_db()
    assert (line.name, line.amount) == ("g", 3)


def test_a_conflicting_edit_is_kept_without_it(consultant, line):
    stale = edit_page(consultant, line)
    consultant.submit(edit_page(consultant, line), {"amount": "4"})
    assert "Someone else changed this" in text(consultant.submit(stale, {"name": "a\0b"}))
    kept = json.dumps(list(line.study.events.filter(kind="conflict").values_list("before", "after")))
    assert (r"a\uffffb" in kept, r"\u0000" in kept) == (True, False)
    assert consultant.get(f"/studies/{line.study_id}/history/").status_code == 200


def test_a_login_a_cookie_and_an_address(consultant, line):
    assert Client().post("/login/", {"username": "a\0", "password": "b\0", "next": "/\0"}).status_code == 200
    assert Client().get("/", HTTP_COOKIE=r'sessionid="abcdefgh\000"').status_code == 302
    assert consultant.get(f"/studies/{line.study_id}/tables/a%00/").status_code == 404


def test_a_files_figure_is_not_joined_across_one():
    reading = read_table("名称,年用量,单位\n钢材,1\x002,kg\n".encode())
    assert (reading.rows, "B2" in str(reading.problems)) == ([], True)


def test_half_a_character_in_a_study_files_date():
    with pytest.raises(StudyError, match="is not a date"):
        parse_study(study(period={"start": "2025-01-\ud800", "end": "2025-12-31"}))
