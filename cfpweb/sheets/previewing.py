"""What the preview's page shows of a plan."""

import re
from typing import Any, NamedTuple

from django.utils.translation import gettext as _

from cfpweb.engine.months import remarks
from cfpweb.engine.numbers import plain
from cfpweb.engine.text import Text, listed, say
from cfpweb.engine.vocabulary import FLOWS, SUPPLIES
from cfpweb.language import local
from cfpweb.reports.content import measure
from cfpweb.sheets.answers import PAGE, RECALLED, setting
from cfpweb.sheets.bases import ASK
from cfpweb.sheets.flows import kind_key
from cfpweb.sheets.marking import ROLES, Button, MarkedSheet
from cfpweb.sheets.plan import Plan, Step
from cfpweb.sheets.summary import sentences
from cfpweb.studies.documents import Document
from cfpweb.studies.models import Sheet, UnitProcess
from cfpweb.studies.snapshots import Part, part_snapshot
from cfpweb.studies.wording import Wording
from cfpweb.tabular.asking import SKIP, Question, Remark, as_written
from cfpweb.tabular.basis import FUNCTIONAL_UNIT, TOTALS
from cfpweb.tabular.blocks import Block, is_dots
from cfpweb.tabular.grid import as_text
from cfpweb.tabular.kinds import OUTPUT, may_be_released
from cfpweb.tabular.reading import NOWHERE
from cfpweb.tabular.rows import Row

STEPS_PER_PAGE = 200
MOST_LISTED = 60  # Of questions, refusals and blocks. The rest follow as these are settled.
KINDS = FLOWS | {OUTPUT: say("Product output")}


class Settled(NamedTuple):
    cell: str
    text: Text
    answer: Text
    undo: str


class ChangedPart(NamedTuple):
    """A process or a table."""

    name: str
    changes: list[tuple[str, str, str]]  # A label, and its value before and after.


def _question_context(question: Question) -> dict[str, Any]:
    buttons = [Button(choice.label, setting(question.key, choice.value)) for choice in question.choices]
    return {"question": question, "buttons": buttons}


def _refusal_context(remark: Remark) -> dict[str, Any]:
    context: dict[str, Any] = {"remark": remark, "key": "", "skip": ""}
    if remark.spot:
        context["key"] = f"cell.{remark.spot.sheet}.{remark.spot.row}.{remark.spot.column}"
    if remark.row_key:
        context["skip"] = setting(remark.row_key, SKIP)
    return context


def _answer_label(question: Question) -> Text:
    for choice in question.choices:
        if choice.value == question.answer:
            return choice.label
    return as_written(question.answer)


def _settled(plan: Plan) -> list[Settled]:
    """The answers that stand, each of which can be taken back."""
    interview = plan.reading.interview
    settled = []
    for question in interview.questions.values():
        if not question.is_open:
            cell = question.cells[0] if question.cells else ""
            settled.append(Settled(cell, question.text, _answer_label(question), setting(question.key)))
    for sheet, grid in enumerate(plan.reading.grids):
        for (row_index, column), original in grid.corrected.items():
            text = say("The file has “%(value)s”.", value=as_text(original))
            typed = as_written(as_text(grid.cell(row_index, column)) or "∅")
            undo = setting(f"cell.{sheet}.{row_index}.{column}")
            settled.append(Settled(grid.address(row_index, column), text, typed, undo))
    for row in plan.reading.rows:
        if interview.answers.get(kind_key(row)) == SKIP:
            settled.append(Settled(row.cell(), as_written(row.described), say("Leave it out"), setting(kind_key(row))))
    return settled


def _process_of_block(plan: Plan, block: Block) -> UnitProcess | None:
    for row in plan.places.rows.get(block, []):
        if row in plan.bases.process_of:
            return plan.bases.process_of[row]
    return plan.places.targets.get(block)


def _block_context(plan: Plan, block: Block) -> dict[str, Any]:
    answers = plan.reading.interview.answers
    rows = plan.places.rows.get(block, [])
    basis_labels = dict.fromkeys(row.basis.label for row in rows if row.basis and row.kind != OUTPUT)
    return {
        "block": block,
        "title": block.title.removeprefix(block.grid.name).strip(),  # The address has the sheet's name.
        "process": _process_of_block(plan, block),
        "chosen": answers.get(f"{block.key}.process", ""),
        "flow": answers.get(f"{block.key}.flow", ""),
        "basis": listed(basis_labels) if basis_labels else None,
        "ask": setting(f"{block.key}.basis", ASK),
    }


def _year_notes(plan: Plan, year: str) -> list[Text]:
    if any(month.startswith(year) for month in plan.period):
        return []
    return [say("The file is of %(year)s, which is outside the study's period.", year=year)]


def _notes(plan: Plan, step: Step) -> list[Text]:
    row = step.row
    notes = [*row.notes, *remarks(step.line.months, plan.period)]
    is_one_total = row.basis and row.basis.totals and not step.line.months
    if is_one_total and row.when:
        if row.when.year:
            notes += _year_notes(plan, str(row.when.year))
        if 1 < row.when.length < 12:
            notes.append(say("This figure is for %(count)s months only.", count=row.when.length))
    year_in_note = re.search(r"(20\d\d) ?年?(的?数据|度?数|data)", row.more.get("note") or "")
    if year_in_note:
        notes += _year_notes(plan, year_in_note[1])
    if step.before is None and row not in plan.rows_with_stated_kind and may_be_released(row):
        notes.append(say("This greenhouse gas is read as a material. Enter what escapes as an emission."))
    return notes


def _row_context(plan: Plan, row: Row, kind: str) -> dict[str, Any]:
    return {
        "row": row,
        "amount": measure(row.amount, row.unit),
        "key": kind_key(row),
        "kind": KINDS[kind],
        "chosen": plan.reading.interview.answers.get(kind_key(row), ""),
    }


def _without_provenance(snapshot: Document) -> Document:
    return {key: value for key, value in snapshot.items() if key not in ("source", "months")}


def _step_context(plan: Plan, step: Step, wording: Wording) -> dict[str, Any]:
    context = _row_context(plan, step.row, step.line.flow)
    context.update(step=step, changes=[], km="", gas="", supply=None)
    context["notes"] = _notes(plan, step)
    if step.before:
        before = _without_provenance(step.before)
        context["changes"] = wording.changes(before, _without_provenance(step.after), factors=False)
    else:
        context["km"] = " + ".join(plain(leg["distance_km"]) for leg in step.line.transport)
        context["gas"] = step.line.gas
        context["supply"] = SUPPLIES.get(step.line.supply)
    return context


def _first_step_shown(plan: Plan) -> int:
    typed = plan.reading.interview.answers.get(PAGE, "")[:6]
    if typed.isdecimal() and int(typed) < len(plan.changed):
        return int(typed)
    return 0


def _page_buttons(first: int, count: int) -> list[Button]:
    buttons = []
    if first:
        buttons.append(Button(say("Earlier rows"), setting(PAGE, str(max(0, first - STEPS_PER_PAGE)))))
    if first + STEPS_PER_PAGE < count:
        buttons.append(Button(say("Later rows"), setting(PAGE, str(first + STEPS_PER_PAGE))))
    return buttons


def _basis_label(totals: bool) -> str:
    basis = TOTALS if totals else FUNCTIONAL_UNIT
    return local(basis.label)


def _changed_part(plan: Plan, part: Part, wording: Wording) -> ChangedPart:
    before = dict(plan.places.before.get(id(part)) or {})
    after = dict(part_snapshot(part))
    had_totals = bool(before.pop("totals", None))
    has_totals = bool(after.pop("totals", None))
    changes = wording.changes(before, after)
    if isinstance(part, UnitProcess) and had_totals != has_totals:
        old_label = _basis_label(had_totals) if before else "—"
        changes.insert(0, (_("Amounts"), old_label, _basis_label(has_totals)))
    if isinstance(part, Sheet):
        return ChangedPart(_("Table %(number)s") % {"number": part.key}, changes)
    return ChangedPart(str(part), changes)


def _without_amounts(plan: Plan) -> list[Remark]:
    """Rows of a plant's own tables, which must not pass for zero unseen."""
    blocks_with_usual_blanks = {
        block.key for block in plan.reading.blocks if block.is_ours or block.header.all("date", "movement")
    }
    reason = say("No amount")
    blank_rows = []
    for remark in plan.reading.interview.skipped:
        block_key = remark.row_key.partition(".")[0]
        if remark.text == reason and block_key not in blocks_with_usual_blanks and not is_dots(remark.about):
            blank_rows.append(remark)
    return blank_rows[:20]


def _is_listed(plan: Plan, block: Block) -> bool:
    """One that the user has left out stays listed, so that it can be taken back in."""
    return block in plan.places.rows or plan.reading.interview.answers.get(f"{block.key}.process") == NOWHERE


def preview_context(plan: Plan) -> dict[str, Any]:
    wording = Wording(plan.study)
    first = _first_step_shown(plan)
    shown_steps = plan.changed[first : first + STEPS_PER_PAGE]
    added_steps = [step for step in plan.changed if step.before is None]
    blocks = [block for block in plan.reading.blocks if _is_listed(plan, block)]
    output_rows = [row for row in plan.rows if row.kind == OUTPUT]
    skipped = plan.reading.skipped
    return {
        "plan": plan,
        "others": [_changed_part(plan, part, wording) for part in plan.places.changed],
        "steps": [_step_context(plan, step, wording) for step in shown_steps],
        "pages": _page_buttons(first, len(plan.changed)),
        "questions": [_question_context(question) for question in plan.questions[:MOST_LISTED]],
        "refusals": [_refusal_context(remark) for remark in plan.refusals[:MOST_LISTED]],
        "open_count": len(plan.questions) + len(plan.refusals),
        "settled": _settled(plan)[:STEPS_PER_PAGE],
        "is_recalled": RECALLED in plan.reading.interview.answers,
        "sentences": sentences(plan),
        "without_amounts": _without_amounts(plan),
        "sheet": MarkedSheet(plan),
        "roles": ROLES.items(),
        "blocks": [_block_context(plan, block) for block in blocks[:MOST_LISTED]],
        "kinds": KINDS.items(),
        "outputs": [_row_context(plan, row, OUTPUT) for row in output_rows[:MOST_LISTED]],
        "added": len(added_steps),
        "altered": len(plan.changed) - len(added_steps),
        "unchanged": len(plan.steps) - len(plan.changed),
        "skipped": skipped[:STEPS_PER_PAGE],
        "skipped_count": len(skipped),
    }
