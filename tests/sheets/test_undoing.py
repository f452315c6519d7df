import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from cfpweb.accounts.models import Firm
from cfpweb.sheets import commands
from cfpweb.sheets.reverting import LaterWorkError, reverted
from cfpweb.studies.models import Line, Study
from cfpweb.studies.snapshots import part_snapshot
from tests.colleague import delete_part, editing_afresh, save_part
from tests.samples import DEMO_NAMES, demo, line, process, quantity, random_study, study
from tests.sheets.books import retyped
from tests.sheets.steps import LEDGER, amounts, edited, imported, rows, undo, workbook
from tests.visitor import result_of, text, tree

PER_UNIT = "名称,消耗量（功能单位）,单位\n"
STEEL = f"{PER_UNIT}steel,5,kg\n"
YEAR = "制表人：小王\n产品产出\n产品名称,产量,单位\n壶,200,kg\n\n名称,年消耗量,单位\nsteel,800,kg\n"


def whole(target):
    parts = [*target.sheets.all(), *target.processes.all(), *target.lines.all(), *target.factors.all()]
    return {(type(part), part.key): part_snapshot(part) for part in parts}


def edit(part, **values):
    for key, value in values.items():
        setattr(part, key, value)
    save_part(part)


def type_row(target, name, **more):
    own = {"process": target.processes.get(key="p"), "kind": "material", "role": "raw", "amount": 7, "unit": "kg"}
    save_part(Line(study=target, name=name, **own | more))


def refused(person, target, made=None):
    before, page = whole(target), text(undo(person, target, made))
    assert "Nothing was undone" in page
    assert whole(target) == before
    assert not target.events.filter(kind="undo").exists()
    return page.partition("misread: ")[2].partition(". First")[0]


@pytest.fixture
def empty(stored):
    return stored(study(process("p", table="3")))


@pytest.fixture
def per_unit(stored):
    return stored(study(process("p", line("steel", 3), table="3")))


@pytest.fixture
def totals(stored):
    return stored(study(process("p", line("steel", 300), table="3", output=quantity(100), demand=quantity(1))))


def test_one_click_where_the_user_lands(start, clerk_of):
    clerk = clerk_of(target := start("pearl-mask"))
    before = whole(target)
    page = clerk.submit(imported(clerk, target, LEDGER, "A.3", "台账.csv"), where="*[@role='status']//form")
    assert "The import of “台账.csv” is undone." in text(page)
    assert "Undone" in text(page)
    assert whole(target) == before
    assert not target.evidence.filter(removed=False).exists()
    history = text(clerk.get(f"/studies/{target.pk}/history/"))
    assert "Imported a file · 台账.csv" in history
    assert "Undid the import of a file · 台账.csv" in history


def test_anyone_who_enters_data_undoes_it_from_the_list_and_only_once(per_unit, consultant, clerk_of):
    imported(consultant, per_unit, STEEL, "3")
    clerk = clerk_of(per_unit)
    page = clerk.get(f"/studies/{per_unit.pk}/uploads/")
    clerk.submit(page, where="*[@id='imports']//form")
    assert result_of(per_unit).total == 6
    imported(consultant, per_unit, STEEL, "3")
    clerk.submit(page, where="*[@id='imports']//form")
    assert result_of(per_unit).total == 10


@pytest.mark.parametrize("at_once", [False, True])
def test_undoing_twice_changes_nothing_more(at_once, per_unit, consultant, monkeypatch):
    imported(consultant, per_unit, STEEL, "3")
    made, revision, plan = per_unit.imports.get(), Study.objects.get().revision, commands.Undoing

    def overtaken(*arguments):
        monkeypatch.setattr(commands, "Undoing", plan)
        planned = plan(*arguments)
        undo(consultant, per_unit, made)
        return planned

    if at_once:
        monkeypatch.setattr(commands, "Undoing", overtaken)
    else:
        undo(consultant, per_unit, made)
    assert "is undone" in text(undo(consultant, per_unit, made))
    assert (amounts(per_unit), per_unit.events.filter(kind="undo").count()) == ([("steel", 3)], 1)
    assert Study.objects.get().revision == revision + 1


def test_an_edit_made_while_the_undoing_is_planned_is_kept(per_unit, consultant, monkeypatch):
    imported(consultant, per_unit, STEEL, "3")
    plan = commands.Undoing

    def overtaken(*arguments):
        planned = plan(*arguments)
        edit(per_unit.lines.get(), amount=6)
        return planned

    monkeypatch.setattr(commands, "Undoing", overtaken)
    assert "Try again" in text(undo(consultant, per_unit))
    assert (amounts(per_unit), per_unit.imports.get().undone) == ([("steel", 6)], False)


@pytest.mark.parametrize(
    ("who", "state", "status"),
    [
        ("verifier", "collecting", 403),
        ("clerk", "submitted", 403),
        ("consultant", "issued", 403),
        ("another plant's clerk", "collecting", 404),
        ("another firm's consultant", "collecting", 404),
    ],
)
def test_who_may_not_enter_data_may_not_undo(who, state, status, per_unit, consultant, visitor, clerk_of, firm):
    imported(consultant, per_unit, STEEL, "3")
    people = {
        "verifier": visitor("verifier"),
        "clerk": clerk_of(per_unit),
        "consultant": consultant,
        "another plant's clerk": visitor("clerk", enterprise=firm.enterprises.create(name="Another plant")),
        "another firm's consultant": visitor("consultant", Firm.objects.create(name="Another firm")),
    }
    per_unit.verifiers.add(people["verifier"].user)
    Study.objects.update(state=state)
    assert undo(people[who], per_unit).status_code == status
    assert (amounts(per_unit), per_unit.imports.get().undone) == ([("steel", 5)], False)


def test_an_import_is_not_undone_through_another_study(per_unit, empty, consultant):
    imported(consultant, per_unit, STEEL, "3")
    assert undo(consultant, empty, per_unit.imports.get()).status_code == 404


def test_undoing_withdraws_an_approval(per_unit, consultant):
    imported(consultant, per_unit, STEEL, "3")
    consultant.approve(per_unit)
    assert per_unit.state == "approved"
    undo(consultant, per_unit)
    assert Study.objects.get().state == "submitted"


@pytest.mark.parametrize("name", [*DEMO_NAMES, 1, 2, 3])
def test_a_whole_workbook_goes_with_its_processes_and_factors(name, stored, consultant):
    data = demo(name) if name in DEMO_NAMES else random_study(name)
    target = stored(data | {"processes": [], "factors": {}})
    before = whole(target)
    imported(consultant, target, workbook(consultant, stored(data)))
    assert target.factors.exists()
    undo(consultant, target)
    assert whole(target) == before


def test_basis_output_and_header_go_back(per_unit, consultant):
    before = whole(per_unit)
    imported(consultant, per_unit, YEAR, "3")
    assert (result_of(per_unit).total, per_unit.sheets.get(key="3").prepared_by) == (8, "小王")
    undo(consultant, per_unit)
    assert whole(per_unit) == before


def test_an_added_row_goes_even_with_its_factor_and_can_be_restored(empty, consultant):
    imported(consultant, empty, f"{PER_UNIT}box,5,件\n", "3")
    edit(empty.lines.get(), factor=["two"], conversion=quantity(2))
    undo(consultant, empty)
    assert rows(empty) == []
    consultant.submit(consultant.get(f"/studies/{empty.pk}/history/", show="deleted"))
    assert result_of(empty).total == 20


def test_a_removed_total_is_not_restored_as_an_amount_per_unit(empty, consultant):
    imported(consultant, empty, YEAR, "3")
    undo(consultant, empty)
    page = consultant.submit(consultant.get(f"/studies/{empty.pk}/history/", show="deleted"))
    assert "cannot be restored" in text(page)
    assert rows(empty) == []


def test_the_systems_note_of_last_periods_energy_is_no_obstacle(empty, consultant):
    imported(consultant, empty, "名称,年消耗量,单位\n电力,5,kWh\n", "3")
    own, previous = empty.lines.get(), {"amount": 1, "unit": "kWh", "per": "kg"}
    with editing_afresh(empty) as edit:
        empty.lines.update(previous=previous)
        edit.record("line", own.key, own.name, {"previous": None}, {"previous": previous})
    undo(consultant, empty)
    assert rows(empty) == []


def test_other_edits_of_a_changed_row_stay(per_unit, consultant):
    imported(consultant, per_unit, STEEL, "3")
    edit(per_unit.lines.get(), note="checked", factor=[])
    undo(consultant, per_unit)
    assert list(per_unit.lines.values_list("amount", "note", "factor")) == [(3, "checked", [])]


@pytest.mark.parametrize("later", [{"amount": 6}, {"unit": "t"}])
@pytest.mark.parametrize("which", ["empty", "per_unit"])
def test_a_later_edit_of_the_amount_refuses(which, later, consultant, request):
    imported(consultant, target := request.getfixturevalue(which), STEEL, "3")
    edit(target.lines.get(), **later)
    assert refused(consultant, target) == "steel"


@pytest.mark.parametrize("amount", [5, 6])
def test_a_later_import_of_the_row_refuses_until_it_is_undone(amount, empty, consultant):
    imported(consultant, empty, STEEL, "3")
    imported(consultant, empty, f"{PER_UNIT}steel,{amount},kg\nglass,1,kg\n", "3")
    assert refused(consultant, empty, empty.imports.last()) == "steel"
    undo(consultant, empty)
    assert amounts(empty) == [("steel", 5)]
    undo(consultant, empty)
    assert amounts(empty) == []


def test_a_row_deleted_since_stays_deleted(per_unit, consultant):
    imported(consultant, per_unit, STEEL, "3")
    delete_part(per_unit.lines.get())
    assert "is undone" in text(undo(consultant, per_unit))
    assert rows(per_unit) == []


def test_a_basis_and_output_stay_for_later_rows(empty, consultant):
    imported(consultant, empty, YEAR, "3")
    type_row(empty, "glass", amount=400, factor=["two"])
    assert "keep their basis and output: p." in text(undo(consultant, empty))
    assert (amounts(empty), result_of(empty).total) == ([("glass", 400)], 4)


@pytest.mark.parametrize("which", ["per_unit", "totals"])
def test_old_amounts_never_come_back_under_a_new_basis_or_output(which, consultant, request):
    imported(consultant, target := request.getfixturevalue(which), YEAR, "3")
    type_row(target, "glass")
    assert refused(consultant, target) == "glass"


def test_nor_under_a_basis_changed_by_hand(per_unit, consultant):
    imported(consultant, per_unit, STEEL, "3")
    edit(per_unit.processes.get(key="p"), totals=True, output=quantity(10))
    assert refused(consultant, per_unit) == "p"


def test_a_later_edit_of_the_output_refuses(totals, consultant):
    imported(consultant, totals, YEAR, "3")
    edit(totals.processes.get(key="p"), output=quantity(210))
    assert refused(consultant, totals) == "p"


def test_an_output_entered_afterwards_stays(start, consultant):
    target = start("general", "kg")
    imported(consultant, target, "名称,年消耗量,单位\nsteel,800,kg\n", "3")
    edit(own := target.lines.get().process, output=quantity(210))
    undo(consultant, target)
    own.refresh_from_db()
    assert (rows(target), own.totals, own.output) == ([], True, quantity(210))


def test_an_added_process_and_factor_stay_for_later_rows(stored, consultant):
    data = study(process("p", line("steel"), table="3"))
    target = stored(data | {"processes": [], "factors": {}})
    imported(consultant, target, workbook(consultant, stored(data)))
    type_row(target, "glass", factor=["two"])
    undo(consultant, target)
    assert (amounts(target), result_of(target).total) == ([("glass", 7)], 14)


def test_a_process_that_a_later_row_draws_on_is_not_emptied(empty, stored, consultant):
    source = stored(study(process("maker", line("coal"), table="1", output=quantity(1), demand=quantity(1))))
    imported(consultant, empty, workbook(consultant, source))
    type_row(empty, "part", supplier=empty.processes.get(key="maker"))
    assert refused(consultant, empty) == "part"


def test_a_factor_chosen_for_the_imported_journey_is_not_left_on_the_old_one():
    def row(**leg):
        return {"name": "a", "transport": [leg]}

    before = row(mode="truck", distance_km=1)
    farther = reverted(before, row(mode="truck", distance_km=2), row(mode="truck", distance_km=2, factor=["x"]))
    assert farther == row(mode="truck", distance_km=1, factor=["x"])
    with pytest.raises(LaterWorkError):
        reverted(before, row(mode="air", distance_km=1), row(mode="air", distance_km=1, factor=["x"]))


@pytest.mark.parametrize("when", ["before", "after"])
def test_evidence_that_a_person_attached_stays(when, empty, consultant):
    def attach():
        consultant.post(
            f"/studies/{empty.pk}/tables/3/evidence/", {"files": SimpleUploadedFile("a.csv", STEEL.encode())}
        )

    if when == "before":
        attach()
    imported(consultant, empty, STEEL, "3")
    if when == "after":
        attach()
    undo(consultant, empty)
    assert not empty.evidence.get().removed


def test_evidence_goes_with_the_last_import_that_needs_it(empty, consultant):
    imported(consultant, empty, STEEL, "3")
    delete_part(empty.lines.get())
    imported(consultant, empty, STEEL, "3")
    undo(consultant, empty, empty.imports.last())
    assert not empty.evidence.get().removed
    undo(consultant, empty)
    assert empty.evidence.get().removed


def test_a_study_with_imports_can_be_deleted(empty, consultant):
    page = imported(consultant, empty, STEEL, "3")
    assert tree(page).xpath("//button[.='Undo']")
    consultant.post(f"/studies/{empty.pk}/delete/")
    assert not Study.objects.exists()


def test_undoing_and_a_workbook_survive_backup_and_restore(install):
    def send(browser, raw):
        url = browser.post(f"{root}uploads/?table=3", files={"file": ("data", raw)}).url
        return browser.submit(url, save="")

    old, new = install(postgres=False, migrated=True), install(migrated=True)
    admin = old.start().administrator()
    data = study(process("p", line("a", 3) | {"name": "steel"}, table="3"))
    root = admin.import_study(json.dumps(data).encode())
    send(admin, STEEL.encode())
    raw = retyped(edited(admin.get(f"{root}workbook/").content, steel=9), steel="iron")  # Only its id tells.
    assert old.run("backup", "out.zip").returncode == 0
    assert new.run("restore", old.folder / "out.zip").returncode == 0
    admin = new.start().administrator()
    send(admin, raw)
    assert new.sql("SELECT name, amount FROM studies_line") == [("iron", 9)]
    for number in (2, 1):
        admin.post(f"{root}imports/{number}/undo/")
    assert new.sql("SELECT name, amount FROM studies_line") == [("steel", 3)]
