"""Large imports and pastes, the lock, and the file as evidence."""

import json
from hashlib import sha256
from urllib.parse import quote

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test.utils import CaptureQueriesContext

from cfpweb.accounts.models import User
from cfpweb.sheets import views
from cfpweb.sheets.files import source_file
from cfpweb.sheets.models import Upload
from cfpweb.studies.models import Study
from cfpweb.studies.snapshots import part_snapshot
from tests.colleague import save_part
from tests.samples import line, process, quantity, study
from tests.sheets import formats
from tests.sheets.books import book
from tests.sheets.steps import LEDGER, amounts, edited, imported, preview, rows, workbook
from tests.visitor import text, tree

PER_UNIT = "消耗量（功能单位）"


def ledger(count, amount=1, header="年消耗量"):
    return f"名称,{header},单位\n" + "".join(f"物料{n},{amount},kg\n" for n in range(count))


def form_of(page):
    return page.wsgi_request.path, {"save": "", "seen": page.context["seen"]}


def while_planning(monkeypatch, act):
    """Once, between the making of a plan and its saving."""
    plan = views.Plan

    def interrupted(*arguments, **more):
        monkeypatch.setattr(views, "Plan", plan)
        made = plan(*arguments, **more)
        act()
        return made

    monkeypatch.setattr(views, "Plan", interrupted)


def test_queries_do_not_grow_with_the_rows(start, consultant, monkeypatch):
    monkeypatch.setattr("cfpweb.sheets.held.MOST_PLANS", 0)  # So that both sizes are planned again.

    def counted(url, data=None):
        with CaptureQueriesContext(connection) as queries:
            assert consultant.client.post(url, data).status_code == 302
        return len(queries)

    def counts(target, size):
        found = [counted(*form_of(preview(consultant, target, ledger(size, amount), "3"))) for amount in (1, 2)]
        assert set(target.lines.values_list("amount", flat=True)) == {2}
        found += [counted(f"/studies/{target.pk}/imports/{made.pk}/undo/") for made in target.imports.all()]
        assert (target.lines.count(), target.events.filter(kind="line").count()) == (0, 4 * size)
        return found

    large, small = start("general", "kg"), start("general", "kg")
    assert counts(large, 1200) == counts(small, 3)


def test_each_row_has_its_history_and_the_revision_rises_once(start, consultant):
    target = start("pearl-mask")
    imported(consultant, target, LEDGER, "A.3", "台账.csv")
    for each in target.lines.all():
        event = target.events.get(kind="line", key=each.key)
        assert (event.user, event.name, event.before) == (consultant.user, each.name, None)
        assert event.after == part_snapshot(each)
        assert abs((event.at - target.imports.get().at).total_seconds()) < 60
    assert Study.objects.get(pk=target.pk).revision == target.revision + 1
    assert "Imported a file · 台账.csv" in text(consultant.get(f"/studies/{target.pk}/history/"))


def test_an_import_withdraws_an_approval(stored, consultant):
    target = stored(study(process("p", line("a"), table="3")))
    consultant.approve(target)
    imported(consultant, target, ledger(1, header=PER_UNIT), "3")
    assert Study.objects.get(pk=target.pk).state == "submitted"


def test_the_file_is_read_and_planned_outside_any_transaction(start, consultant, monkeypatch):
    page, depths = preview(consultant, start("general", "kg"), LEDGER), []
    for typed in ({}, {"save": ""}):
        while_planning(monkeypatch, lambda: depths.append(len(connection.atomic_blocks)))
        consultant.submit(page, typed)
    assert depths == [len(connection.atomic_blocks)] * 2  # The test's own.


@pytest.mark.parametrize("at_once", [False, True])
def test_a_double_click_imports_once(at_once, start, consultant, monkeypatch):
    target = start("general", "kg")
    url, data = form_of(preview(consultant, target, LEDGER))
    if at_once:
        while_planning(monkeypatch, lambda: consultant.client.post(url, data))
    else:
        consultant.client.post(url, data)
    assert "Imported. Rows added or changed: 2." in text(consultant.post(url, data))
    assert (target.lines.count(), target.imports.count(), target.evidence.count()) == (2, 1, 1)


def test_an_edit_made_while_planning_is_not_overwritten(stored, consultant, monkeypatch):
    target = stored(study(process("p", line("物料0"), table="3")))
    page = preview(consultant, target, ledger(1, 5, PER_UNIT), "3")
    (other := target.lines.get()).note = "theirs"
    while_planning(monkeypatch, lambda: save_part(other))
    page = consultant.submit(page, {"save": ""})
    assert "The preview has changed" in text(page)
    assert amounts(target) == [("物料0", 1)]
    consultant.submit(page, {"save": ""})
    assert list(target.lines.values_list("amount", "note")) == [(5, "theirs")]


@pytest.mark.parametrize("lost", ["submitted", "shut out"])
def test_a_right_lost_while_planning_saves_nothing(lost, start, clerk_of, monkeypatch):
    clerk = clerk_of(target := start("general", "kg"))
    page = preview(clerk, target, LEDGER)
    if lost == "submitted":
        while_planning(monkeypatch, lambda: Study.objects.update(state="submitted"))
    else:
        while_planning(monkeypatch, lambda: User.objects.filter(pk=clerk.user.pk).update(is_active=False))
    assert clerk.submit(page, {"save": ""}).status_code == 403
    assert rows(target) == []


@pytest.mark.parametrize("path", ["uploads/", "tables/3/"])
def test_a_long_chinese_paste(path, start, consultant):
    target = start("general", "kg")
    remark = "\t".join(["华东地区某某化工材料有限公司第二分厂"] * 12)
    cells = "名称\t年消耗量\t单位\t" + "\t".join("甲乙丙丁戊己庚辛壬癸子丑") + "\n"
    cells += "".join(f"聚乙烯薄膜{n}\t{n + 1}\tkg\t{remark}\n" for n in range(5000))
    assert len(cells.encode()) > 3 * 2**20
    page, where = consultant.get(f"/studies/{target.pk}/{path}"), "form[.//*[@name='cells']]"
    assert tree(page).xpath(f"//{where}/@enctype") == ["multipart/form-data"]  # A third the size of the default.
    assert consultant.client.post(*form_of(consultant.submit(page, {"cells": cells}, where))).status_code == 302
    assert target.lines.count() == 5000
    assert (target.evidence.get().name, target.evidence.get().path.read_text()) == ("Pasted cells.txt", cells)


def test_a_long_paste_through_the_real_server(server):
    remark = "华东地区某某化工材料有限公司第二分厂" * 5
    cells = "名称\t年消耗量\t单位\t备注\r\n" + "".join(f"聚乙烯薄膜{n}\t1\tkg\t{remark}\r\n" for n in range(4000))
    assert len(quote(cells)) > 2.5 * 2**20  # Django's own limit.
    admin = server.administrator()
    data = study(process("p", table="3", output=quantity(100), demand=quantity(1)))
    root = admin.import_study(json.dumps(data).encode())
    admin.submit(admin.post(f"{root}uploads/?table=3", cells=cells).url, save="")
    assert server.sql("SELECT count(*) FROM studies_line") == [(4000,)]


def test_past_the_limit_is_said_in_words(start, consultant):
    url, large = f"/studies/{start('general', 'kg').pk}/uploads/", "料" * 7 * 2**20
    assert "pasted cells are larger than 20 MB" in text(consultant.post(url, {"cells": large}))
    assert "file is larger than 20 MB" in text(consultant.post(url, {"file": SimpleUploadedFile("a", large.encode())}))
    assert not Upload.objects.exists()


def test_the_file_is_evidence_on_each_table_that_it_reached(stored, consultant, clerk_of):
    target = stored(study(process("p", line("a"), table="3"), process("q", line("b"), table="1")))
    raw = edited(workbook(clerk := clerk_of(target), target), a=2)
    imported(clerk, target, raw)
    assert [(each.table, each.name) for each in target.evidence.all()] == [("1", "data.xlsx"), ("3", "data.xlsx")]
    link = tree(clerk.get(f"/studies/{target.pk}/tables/3/")).xpath("//a[.='data.xlsx']/@href")[0]
    assert clerk.get(link).content == raw
    assert 'filename="data.xlsx"' in clerk.get(link)["Content-Disposition"]


@pytest.mark.parametrize("name", ["ledger.ods", "ledger.fods", "ledger.xml", "ledger.html", "ledger.mht"])
def test_the_page_takes_each_format_and_keeps_it_under_its_name(name, start, consultant):
    cells = [["名称", "年消耗量", "单位"], ["甘油", "1.5", "吨"]]
    page = "<table>" + "".join("<tr><td>" + "<td>".join(row) for row in cells)
    in_ods = "".join(formats.ods_row(*map(formats.ods_cell, row)) for row in cells)
    in_xml = "".join("<Row>" + "".join(f"<Cell><Data>{cell}</Data></Cell>" for cell in row) + "</Row>" for row in cells)
    files = {
        "ledger.ods": formats.ods(in_ods),
        "ledger.fods": formats.fods(in_ods),
        "ledger.xml": formats.excel_xml(in_xml),
        "ledger.html": page.encode(),
        "ledger.mht": formats.web_archive({"a.html": page}),
    }
    target = start("general", "kg")
    (accepted,) = tree(consultant.get(f"/studies/{target.pk}/uploads/")).xpath("//input[@type='file']/@accept")
    assert name.removeprefix("ledger") in accepted.split(",")
    imported(consultant, target, files[name], "3", name)
    assert (amounts(target), target.evidence.get().name) == ([("甘油", 1.5)], name)


def test_a_clerk_cannot_open_a_consultants_workbook(stored, consultant, clerk_of):
    target = stored(study(process("p", line("a"), table="3")))
    imported(consultant, target, raw := edited(workbook(consultant, target), a=2))
    clerk, url = clerk_of(target), f"/studies/{target.pk}/evidence/{target.evidence.get().pk}/"
    assert consultant.get(url).content == raw
    assert clerk.get(url).status_code == 403
    page = clerk.get(f"/studies/{target.pk}/tables/3/")
    assert "only consultants and verifiers can open it" in text(page)
    assert url not in page.content.decode()


@pytest.mark.parametrize(
    ("name", "data", "expected"),
    [
        ("a.CSV", b"a,b", "a.CSV"),
        ("a.xls", b"a\tb", "a.xls"),
        ("a.xls", b"<html><table>", "a.xls"),
        ("2025.1", b"a,b", "2025.1.csv"),
        ("a.exe", b"a\tb", "a.exe.txt"),
        ("a.csv", book({"a": []}), "a.csv.xlsx"),
        ("a", b"\xef\xbb\xbf<?xml version='1.0'?><Workbook>", "a.xml"),
        ("a.fods", b"<?xml version='1.0'?><office:document>", "a.fods"),
        ("a.mht", b"MIME-Version: 1.0\r\n", "a.mht"),
        ("a", b"From: <Saved by Blink>\r\nMIME-Version: 1.0\r\n", "a.mht"),
        ("a" * 255, b"a,b", "a" * 251 + ".csv"),
    ],
    ids=range(11),
)
def test_a_files_name_gets_the_extension_that_opens_it(name, data, expected):
    assert source_file(Upload(name=name, data=data)) == (expected, sha256(data).hexdigest())


@pytest.mark.parametrize("name", ["a.ods", "a.tsv", "a.xml", "a.html"])
def test_a_ledger_of_any_format_can_be_attached(name, start, consultant):
    target = start("general", "kg")
    consultant.post(f"/studies/{target.pk}/tables/3/evidence/", {"files": SimpleUploadedFile(name, b"PK\3\4<TABLE>")})
    response = consultant.get(f"/studies/{target.pk}/evidence/{target.evidence.get().pk}/")
    assert response["Content-Disposition"].startswith("attachment")
    assert response["Content-Security-Policy"].startswith("sandbox")
