"""A study's workbook in its copies, and after a restore."""

import io

import openpyxl
import pytest

from cfpweb.issuing.commands import begin_correction
from cfpweb.sheets.origin import origin_mark
from tests.colleague import carry_over, copy_study, delete_part, save_part
from tests.samples import DEMO_NAMES, demo, line, process, study
from tests.selection import first_again_on_postgres
from tests.sheets.books import retyped
from tests.sheets.steps import amounts, edited, imported, preview, resaved, workbook
from tests.visitor import text

each_writer = pytest.mark.parametrize("role", ["consultant", "clerk"])
each_release = pytest.mark.parametrize("release", first_again_on_postgres("present", "0.1.0"))


def add(person, target, **rows):
    lines = "".join(f"{name},{amount},kg\n" for name, amount in rows.items())
    page = preview(person, target, f"名称,年消耗量,单位\n{lines}", "3")
    assert person.submit(page, {"save": ""}, follow=False).status_code == 302
    del person.client.cookies["messages"]  # Its Undo button would be the next page's first form.


def rename(part, name):
    part.name = name
    save_part(part)


@pytest.fixture
def begin(start, consultant):
    """In the browser, so that its processes are its tables' presets."""

    def begun(**rows):
        target = start("general", "kg")
        own = target.processes.get(sheet__key="3")
        own.output["amount"] = 100
        save_part(own)
        add(consultant, target, **rows)
        return target

    return begun


@pytest.fixture
def original(begin):
    return begin(steel=1, glass=2)


@pytest.fixture
def export(consultant, clerk_of):
    def written(target, role="consultant", release="present", language="en"):
        person = clerk_of(target) if role == "clerk" else consultant
        person.client.cookies["django_language"] = language
        opened = openpyxl.load_workbook(io.BytesIO(workbook(person, target)))
        person.client.cookies["django_language"] = "en"
        if release == "0.1.0":
            del opened["cfpweb ids"]
        return resaved(opened)

    return written


@each_writer
@each_release
@pytest.mark.parametrize("language", first_again_on_postgres("en", "zh-hans"))
@pytest.mark.parametrize("where", ["what-if", "new period", "restored"])
def test_rows_are_updated(where, language, release, role, original, export, consultant, settings, visitor):
    raw, target = export(original, role, release, language), original
    if where == "what-if":
        target = copy_study(original, "what if")
    elif where == "new period":
        target = carry_over(original, original.product.name, original.product.model)
    else:
        settings.SECRET_KEY = "another"
        consultant = visitor("consultant")
    changed = target.lines.get(name="steel")
    changed.amount, changed.name = 5, "iron"
    save_part(changed)
    rename(changed.process, "Our own works")
    processes = target.processes.count()
    imported(consultant, target, raw)
    assert (amounts(target), target.processes.count()) == ([("steel", 1), ("glass", 2)], processes)
    assert {each.process for each in target.lines.all()} == {changed.process}


def test_in_a_correction(stored, consultant, quick_pdf, export):
    issued = consultant.issue(stored(demo("pearl-mask"))).study
    correction = begin_correction(issued, by=consultant.user)
    assert "nothing new" in text(preview(consultant, correction, export(issued, "clerk")))


@each_writer
@each_release
@pytest.mark.parametrize("name", DEMO_NAMES[1:3])
def test_a_whole_study_is_recognised(name, release, role, stored, export, consultant):
    source = stored(demo(name))
    assert "nothing new" in text(preview(consultant, copy_study(source, "b"), export(source, role, release)))


@each_writer
@each_release
def test_a_row_renamed_in_the_workbook(release, role, original, export, consultant):
    copy = copy_study(original, "b")
    imported(consultant, copy, retyped(export(original, role, release), steel="iron"))
    assert amounts(copy) == [("iron", 1), ("glass", 2)]


@pytest.mark.parametrize(("role", "release"), [("clerk", "present"), ("consultant", "0.1.0")])
def test_and_after_a_restore(role, release, original, export, visitor, settings):
    raw = retyped(export(original, role, release), steel="iron")
    settings.SECRET_KEY = "another"
    imported(visitor("consultant"), original, raw)
    assert amounts(original) == [("iron", 1), ("glass", 2)]


def test_a_lost_studys_workbook_brings_its_factors_to_one_that_got_its_number(stored, export, consultant):
    data = study(process("p", line("steel", 3), table="3"))
    lost, new = stored(data), stored(data | {"processes": [], "factors": {}})
    imported(consultant, new, retyped(export(lost), **{origin_mark(lost.pk): origin_mark(new.pk)}))
    assert list(new.lines.values_list("name", "factor")) == [("steel", ["two"])]


def test_a_row_renamed_between_the_export_and_the_copying(original, export, consultant):
    raw = edited(export(original), steel=7)
    rename(original.lines.get(name="steel"), "iron")
    copy = copy_study(copy_study(original, "b"), "c")
    imported(consultant, copy, raw)
    assert amounts(copy) == [("steel", 7), ("glass", 2)]
    assert "family" not in text(consultant.get(f"/studies/{copy.pk}/history/"))


def test_a_copy_made_by_the_first_release(original, export, consultant):
    copy = copy_study(original, "b")
    copy.events.filter(kind="start").update(after={})
    imported(consultant, copy, retyped(export(original), steel="iron"))
    assert amounts(copy) == [("iron", 1), ("glass", 2)]


@each_writer
@each_release
def test_an_id_that_the_copy_gave_to_another_row(release, role, original, export, consultant):
    copy = copy_study(original, "b")
    add(consultant, original, copper=3)
    add(consultant, copy, paint=4)
    assert original.lines.last().key == copy.lines.last().key
    imported(consultant, copy, raw := export(original, role, release))
    assert amounts(copy) == [("steel", 1), ("glass", 2), ("paint", 4), ("copper", 3)]
    assert "nothing new" in text(preview(consultant, copy, raw))


@each_writer
@each_release
def test_an_unrelated_studys_ids_mean_nothing(release, role, original, begin, export, consultant):
    other = begin(steel=8, paint=9)
    rename(other.lines.get(name="steel"), "brass")
    imported(consultant, other, export(original, role, release))
    assert amounts(other) == [("brass", 8), ("paint", 9), ("steel", 1), ("glass", 2)]


def test_a_row_copied_in_the_sheet_with_its_id_is_a_new_row(original, export, consultant):
    steel, glass = original.lines.values_list("key", flat=True)
    delete_part(original.lines.get(key=steel))
    add(consultant, original, paint=3)
    raw = retyped(export(original), glass="wood", paint="glass", **{original.lines.last().key: glass})
    imported(consultant, original, raw)
    assert amounts(original) == [("glass", 3), ("paint", 3), ("wood", 2)]
