"""Commands, called with no view before them, as a program would."""

from datetime import date

import pytest
from django.core.exceptions import PermissionDenied
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test.signals import template_rendered
from django.test.utils import CaptureQueriesContext

from cfpweb.accounts.models import Firm, User
from cfpweb.copies import commands as copies
from cfpweb.engine import parse_study
from cfpweb.evidence import commands as evidence
from cfpweb.evidence.files import Attachment
from cfpweb.factors.commands import study as factors
from cfpweb.history.commands import restore_line
from cfpweb.issuing import commands as issuing
from cfpweb.results import commands as results
from cfpweb.review import commands as review
from cfpweb.sheets.commands import keep_upload
from cfpweb.studies import middleware, slots, transitions
from cfpweb.studies.commands import clients, scope, studies, tables
from cfpweb.studies.documents import scope_document
from cfpweb.studies.editing import OutdatedError, editing
from cfpweb.studies.importing import import_study
from cfpweb.studies.models import Event, State, Study
from cfpweb.studies.rights import may_oversee
from cfpweb.studies.seen import latest_change
from cfpweb.texts import commands as texts
from tests.colleague import afresh, colleague, delete_part, save_part
from tests.samples import demo, factor, line, process, study
from tests.visitor import text

MANAGE = {"consultant"}
ENTER = {"consultant", "clerk"}
VERIFY = {"consultant", "verifier"}
BILL = Attachment("bill.txt", b"5 kWh")


def changed(part, **values):
    for name, value in values.items():
        setattr(part, name, value)
    return part


def slot(saved):
    return next(slots.of_line(saved.lines.get()))


# Each with the roles that may give it while the study is being collected.
COMMANDS = {
    "save_header": (ENTER, lambda s, by: tables.save_header(changed(s.sheets.first(), prepared_by="A"), by=by)),
    "save_output": (
        ENTER,
        lambda s, by: tables.save_output(
            s.processes.get(key="p"), by=by, totals=True, output={"unit": "kg"}, mass=None
        ),
    ),
    "save_process": (MANAGE, lambda s, by: tables.save_process(changed(s.processes.get(key="p"), name="B"), by=by)),
    "delete_process": (MANAGE, lambda s, by: tables.delete_process(s.processes.get(key="p"), by=by)),
    "save_line": (ENTER, lambda s, by: tables.save_line(changed(s.lines.get(), amount=5), by=by)),
    "cut off a line": (MANAGE, lambda s, by: tables.save_line(changed(s.lines.get(), excluded="Small"), by=by)),
    "give a line a factor": (MANAGE, lambda s, by: tables.save_line(changed(s.lines.get(), factor=["one"]), by=by)),
    "delete_line": (ENTER, lambda s, by: tables.delete_line(s.lines.get(), by=by)),
    "restore_line": (ENTER, lambda s, by: restore_line(s, "gone", by=by)),
    "change_settings": (
        MANAGE,
        lambda s, by: scope.change_settings(s, scope_document(s) | {"new_product": True}, by=by),
    ),
    "assign": (MANAGE, lambda s, by: scope.assign(s, scope.Assignment(label="C"), by=by)),
    "describe the product": (ENTER, lambda s, by: texts.describe(s, "product", {"description": "D"}, by=by)),
    "describe the report": (MANAGE, lambda s, by: texts.describe(s, "report", {"purpose": "E"}, by=by)),
    "verify": (VERIFY, lambda s, by: texts.describe(s, "verification", {"outcome": "passed"}, by=by)),
    "justify": (MANAGE, lambda s, by: texts.justify(s, by=by, code="f", subject="study", text="G", basis="h")),
    "interpret": (MANAGE, lambda s, by: texts.interpret(s, "issues", by=by, text="I", basis="j")),
    "attach": (ENTER, lambda s, by: evidence.attach(s, [Attachment("k.txt", b"k")], by=by, table="1")),
    "remove evidence": (ENTER, lambda s, by: evidence.remove(s.evidence.get(), by=by)),
    "submit": (ENTER, lambda s, by: review.submit(s, by=by)),
    "approve": (MANAGE, lambda s, by: review.approve(s, by=by, seen=latest_change(s))),
    "return": (MANAGE, lambda s, by: review.return_to_enterprise(s, "L", by=by)),
    "ask": (VERIFY, lambda s, by: review.ask(s.lines.get(), "M", by=by)),
    "answer": (ENTER, lambda s, by: review.answer(s.questions.get(), "N", by=by)),
    "close": (VERIFY, lambda s, by: review.close(s.questions.get(), by=by)),
    "choose_factor": (
        MANAGE,
        lambda s, by: factors.choose_factor(slot(s), slot(s).with_factors(["new"]), by=by, key="new", factor=factor(3)),
    ),
    "remove_factor_from": (MANAGE, lambda s, by: factors.remove_factor_from(slot(s), "two", by=by)),
    "save_factor": (
        MANAGE,
        lambda s, by: factors.save_factor(changed(s.factors.get(key="one"), data=factor(4)), by=by),
    ),
    "delete_factor": (MANAGE, lambda s, by: factors.delete_factor(s.factors.get(key="one"), by=by)),
}


@pytest.fixture
def saved(stored):
    made = stored(study(process("p", line("steel"), line("gone")), factors={"one": factor(1)}))
    delete_part(made.lines.get(key="gone"))
    made = afresh(made)
    evidence.attach(made, [BILL], by=colleague(made), table="1")
    review.ask(made.lines.get(), "Why?", by=colleague(made))
    return made


def person(role, saved):
    enterprise = saved.product.enterprise
    user = User.objects.create(
        username=f"{role}-{User.objects.count()}",
        firm=enterprise.firm,
        role=role,
        enterprise=enterprise if role == "clerk" else None,
    )
    if role == "verifier":
        saved.verifiers.add(user)
    return user


def strangers(saved, stored):
    """Of another firm, of a competitor, of another study, and one who has been withdrawn since the page was read."""
    other_firms = stored(study(process("p", line("a"))), Firm.objects.create(name="Another firm"))
    competitors = stored(study(process("p", line("a")), organization={"name": "Competitor"}))
    withdrawn = person("consultant", saved)
    User.objects.filter(pk=withdrawn.pk).update(is_active=False)
    return [person("admin", other_firms), person("clerk", competitors), person("verifier", competitors), withdrawn]


def assert_refused(command, saved, by):
    entries = Event.objects.count()
    with pytest.raises(PermissionDenied):
        command(afresh(saved), by)
    assert Event.objects.count() == entries


@pytest.mark.parametrize("name", COMMANDS)
def test_a_command_checks_its_actor_and_the_state_and_names_the_actor(name, saved, stored):
    roles, command = COMMANDS[name]
    people = {role: person(role, saved) for role in ("consultant", "clerk", "verifier")}
    for user in [*strangers(saved, stored), *(people[role] for role in people.keys() - roles)]:
        assert_refused(command, saved, user)
    Study.objects.filter(pk=saved.pk).update(state=State.ISSUED)
    assert_refused(command, saved, people["consultant"])
    Study.objects.filter(pk=saved.pk).update(state=State.COLLECTING)
    actor = people[min(roles - MANAGE, default="consultant")]
    command(afresh(saved), actor)
    assert saved.events.first().user == actor


OUTSIDE_THE_HISTORY = {
    "delete_study": lambda s, by: studies.delete_study(s, by=by),
    "copy_study": lambda s, by: copies.copy_study(s, "what if", by=by),
    "carry_over": lambda s, by: copies.carry_over(s, scope_document(s), by=by, product_name="Other", model=""),
    "calculate": lambda s, by: results.calculate(s, by=by),
    "save_product": lambda s, by: clients.save_product(changed(s.product, name="Renamed"), by=by),
    "save_enterprise": lambda s, by: clients.save_enterprise(changed(s.product.enterprise, name="Renamed"), by=by),
    "import_study": lambda s, by: import_study(s.product.enterprise.firm, parse_study(study(process("p"))), by=by),
    "issue": lambda s, by: issuing.issue(s, by=by, valid_until=date(2100, 1, 1), language="zh"),
    "begin_correction": lambda s, by: issuing.begin_correction(s, by=by),
}


@pytest.mark.parametrize("name", OUTSIDE_THE_HISTORY)
def test_only_the_firms_consultants_start_copy_and_end_a_study(name, saved, stored):
    for user in [*strangers(saved, stored), person("clerk", saved), person("verifier", saved)]:
        assert_refused(OUTSIDE_THE_HISTORY[name], saved, user)


def test_a_stranger_keeps_no_upload(saved, stored):
    for user in [*strangers(saved, stored), person("verifier", saved)]:
        assert_refused(lambda s, by: keep_upload(s, by=by, name="a.csv", data=b"a"), saved, user)


@pytest.mark.parametrize("name", COMMANDS)
def test_a_command_on_an_outdated_study_writes_nothing(name, saved):
    save_part(changed(saved.lines.get(), note="Meanwhile"))
    entries = Event.objects.count()
    with pytest.raises(OutdatedError):
        COMMANDS[name][1](saved, colleague(saved))
    assert Event.objects.count() == entries


def test_the_states_move_only_by_the_table(saved):
    reached = {state: set() for state in State}
    steps = [value for value in vars(transitions).values() if isinstance(value, transitions.Transition)]
    for state in State:
        for step in steps:
            Study.objects.filter(pk=saved.pk).update(state=state)
            try:
                with editing(afresh(saved), by=colleague(saved), right=may_oversee) as edit:
                    edit.move(step)
            except transitions.TransitionError:
                assert afresh(saved).state == state
            else:
                reached[state].add(afresh(saved).state)
    assert reached == {
        "collecting": {"submitted", "returned", "approved"},
        "submitted": {"returned", "approved"},
        "returned": {"submitted", "approved"},
        "approved": {"submitted", "returned", "issued"},
        "issued": {"superseded", "withdrawn"},
        "superseded": set(),
        "withdrawn": set(),
    }


def test_no_right_lets_a_command_change_an_issued_studys_file(saved):
    Study.objects.filter(pk=saved.pk).update(state=State.ISSUED)
    issued = afresh(saved)
    with pytest.raises(PermissionDenied), editing(issued, by=colleague(issued), right=may_oversee) as edit:
        edit.save(changed(issued.lines.get(), amount=9))
    assert issued.lines.get().amount == 1


def overtake(monkeypatch, module, name, meanwhile, times=1):
    """Someone else writes between the view's reading and its command."""
    command = getattr(module, name)
    waiting = [meanwhile] * times

    def overtaken(*arguments, **keywords):
        if waiting:
            waiting.pop()()
        return command(*arguments, **keywords)

    monkeypatch.setattr(module, name, overtaken)


def test_a_view_overtaken_elsewhere_in_the_study_starts_again(saved, consultant, monkeypatch):
    overtake(monkeypatch, evidence, "attach", lambda: save_part(changed(saved.lines.get(), amount=2)))
    consultant.post(f"/studies/{saved.pk}/tables/1/evidence/", {"files": SimpleUploadedFile("new.txt", b"whole")})
    assert (saved.evidence.get(name="new.txt").path.read_bytes(), saved.lines.get().amount) == (b"whole", 2)


def test_a_view_overtaken_in_its_own_row_shows_the_conflict(saved, consultant, monkeypatch):
    overtake(monkeypatch, tables, "save_line", lambda: save_part(changed(saved.lines.get(), amount=2)))
    assert "Someone else changed this" in text(consultant.edit_row(saved.lines.get(), {"amount": "3"}))
    assert saved.lines.get().amount == 2


def test_a_view_that_is_always_overtaken_says_so(saved, consultant, monkeypatch):
    def edit_the_header():
        sheet = saved.sheets.first()
        save_part(changed(sheet, done=not sheet.done))

    monkeypatch.setattr(middleware, "MOST_REPEATS", 2)
    overtake(monkeypatch, tables, "save_line", edit_the_header, times=3)
    page = consultant.edit_row(saved.lines.get(), {"amount": "3"})
    assert (page.status_code, "Nothing was saved" in text(page), saved.lines.get().amount) == (409, True, 1)


def test_no_page_is_rendered_inside_a_transaction(stored, consultant, quick_pdf):
    pearl = stored(demo("freshwater-pearl"))
    depths = set()

    def note_depth(**_signal):
        depths.add(len(connection.atomic_blocks))

    template_rendered.connect(note_depth)
    try:
        row = pearl.lines.get(key="cleaning-1")
        consultant.edit_row(row, {"note": "Read again"})
        consultant.edit_row(row, {"amount": "no number"})
        consultant.submit(consultant.get(f"/studies/{pearl.pk}/tables/A.1/"), {}, "form[@class='output']")
        consultant.post(f"/studies/{pearl.pk}/invite/", {"email": "verifier@example.com"})
        consultant.issue(pearl)
    finally:
        template_rendered.disconnect(note_depth)
    assert depths == {len(connection.atomic_blocks)}


def test_many_rows_are_written_in_a_few_statements(stored, consultant):
    def statements(rows):
        lines = [line(f"l{n}", name="电力", kind="energy", role="electricity", unit="kWh") for n in range(rows)]
        made = stored(study(process("p", *lines)))
        page = consultant.get(f"/studies/{made.pk}/factors/suggestions/")
        with CaptureQueriesContext(connection) as queries:
            consultant.submit(page)
            assert not made.lines.filter(factor=[]).exists()
            consultant.post(f"/studies/{made.pk}/processes/{made.lines.first().process_id}/delete/")
        assert made.events.filter(kind="line").count() == 2 * rows
        return len([query for query in queries if not query["sql"].startswith("SELECT")])

    assert statements(40) == statements(2)


def test_a_copy_has_uuids_of_its_own_and_an_edit_keeps_them(saved):
    held = saved.factors.get(key="two")
    save_part(changed(held, data=factor(5)))
    copy = copies.copy_study(afresh(saved), "what if", by=colleague(saved))
    assert (afresh(saved).uuid, afresh(saved).factors.get(key="two").uuid) == (saved.uuid, held.uuid)
    assert len({saved.uuid, copy.uuid, held.uuid, copy.factors.get(key="two").uuid}) == 4
