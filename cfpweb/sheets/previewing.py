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

STEPS = 200
MOST = 60  # Of questions, refusals and blocks. The rest follow as these are settled.
KINDS = FLOWS | {OUTPUT: say("Product output")}


class Settled(NamedTuple):
    cell: str
    text: Text
    answer: Text
    undo: str


def _question(question: Question) -> dict[str, Any]:
    buttons = [Button(choice.label, setting(question.key, choice.value)) for choice in question.choices]
    return {"question": question, "buttons": buttons}


def _refusal(remark: Remark) -> dict[str, Any]:
    key = "cell.{}.{}.{}".format(*remark.spot) if remark.spot else ""
    return {"remark": remark, "key": key, "skip": setting(remark.row_key, SKIP) if remark.row_key else ""}


def _settled(plan: Plan) -> list[Settled]:
    """The answers that stand, each of which can be taken back."""
    interview, found = plan.reading.interview, []
    for question in interview.questions.values():
        if not question.is_open:
            label = next(
                (each.label for each in question.choices if each.value == question.answer), as_written(question.answer)
            )
            found.append(Settled(", ".join(question.cells[:1]), question.text, label, setting(question.key)))
    for sheet, grid in enumerate(plan.reading.grids):
        for place, old in grid.corrected.items():
            text = say("The file has “%(value)s”.", value=as_text(old))
            typed = as_written(as_text(grid.cell(*place)) or "∅")
            found.append(Settled(grid.address(*place), text, typed, setting(f"cell.{sheet}.{place[0]}.{place[1]}")))
    for row in plan.reading.rows:
        if interview.answers.get(kind_key(row)) == SKIP:
            found.append(Settled(row.cell(), as_written(row.described), say("Leave it out"), setting(kind_key(row))))
    return found


def _block(plan: Plan, block: Block) -> dict[str, Any]:
    answers, rows = plan.reading.interview.answers, plan.places.rows.get(block, [])
    bases = dict.fromkeys(row.basis.label for row in rows if row.basis and row.kind != OUTPUT)
    homes = (plan.bases.process_of[row] for row in rows if row in plan.bases.process_of)
    return {
        "block": block,
        "title": block.title.removeprefix(block.grid.name).strip(),  # The address has the sheet's name.
        "process": next(homes, plan.places.targets.get(block)),
        "chosen": answers.get(f"{block.key}.process", ""),
        "flow": answers.get(f"{block.key}.flow", ""),
        "basis": listed(bases) if bases else None,
        "ask": setting(f"{block.key}.basis", ASK),
    }


def _notes(plan: Plan, step: Step) -> list[Text]:
    notes, when = [*step.row.notes, *remarks(step.line.months, plan.period)], step.row.when
    is_of_the_period = step.row.basis and step.row.basis.totals
    if (
        is_of_the_period
        and when
        and when.year
        and not step.line.months
        and not any(each.startswith(str(when.year)) for each in plan.period)
    ):
        notes.append(say("The file is of %(year)s, which is outside the study's period.", year=when.year))
    if is_of_the_period and when and 1 < when.length < 12 and not step.line.months:
        notes.append(say("This figure is for %(count)s months only.", count=when.length))
    remarked = re.search(r"(20\d\d) ?年?(的?数据|度?数|data)", step.row.more.get("note") or "")
    if remarked and not any(each.startswith(remarked[1]) for each in plan.period):
        notes.append(say("The file is of %(year)s, which is outside the study's period.", year=remarked[1]))
    if step.before is None and step.row not in plan.stated and may_be_released(step.row):
        notes.append(say("This greenhouse gas is read as a material. Enter what escapes as an emission."))
    return notes


def _row(plan: Plan, row: Row, kind: str) -> dict[str, Any]:
    return {
        "row": row,
        "amount": measure(row.amount, row.unit),
        "key": kind_key(row),
        "kind": KINDS[kind],
        "chosen": plan.reading.interview.answers.get(kind_key(row), ""),
    }


def _step(plan: Plan, step: Step, wording: Wording) -> dict[str, Any]:
    before, after = (
        {key: value for key, value in (each or {}).items() if key not in ("source", "months")}
        for each in (step.before, step.after)
    )
    return _row(plan, step.row, step.line.flow) | {
        "step": step,
        "km": "" if step.before else " + ".join(plain(leg["distance_km"]) for leg in step.line.transport),
        "gas": "" if step.before else step.line.gas,
        "supply": None if step.before else SUPPLIES.get(step.line.supply),
        "changes": wording.changes(before, after, factors=False) if step.before else [],
        "notes": _notes(plan, step),
    }


def _steps(plan: Plan, wording: Wording) -> dict[str, Any]:
    typed = plan.reading.interview.answers.get(PAGE, "")[:6]
    first = int(typed) if typed.isdecimal() and int(typed) < len(plan.changed) else 0
    pages = []
    if first:
        pages.append(Button(say("Earlier rows"), setting(PAGE, str(max(0, first - STEPS)))))
    if first + STEPS < len(plan.changed):
        pages.append(Button(say("Later rows"), setting(PAGE, str(first + STEPS))))
    return {"steps": [_step(plan, step, wording) for step in plan.changed[first : first + STEPS]], "pages": pages}


def _other(plan: Plan, part: Part, wording: Wording) -> tuple[str, list[tuple[str, str, str]]]:
    """A changed process or table."""
    before, after = dict(plan.places.before.get(id(part)) or {}), dict(part_snapshot(part))
    old, new = before.pop("totals", None), after.pop("totals", None)
    found = wording.changes(before, after)
    if isinstance(part, UnitProcess) and bool(old) != bool(new):
        labels = [local((TOTALS if totals else FUNCTIONAL_UNIT).label) for totals in (old, new)]
        found.insert(0, (_("Amounts"), labels[0] if before else "—", labels[1]))
    name = _("Table %(number)s") % {"number": part.key} if isinstance(part, Sheet) else str(part)
    return name, found


def _without_amounts(plan: Plan) -> list[Remark]:
    """Rows of a plant's own tables, which must not pass for zero unseen."""
    ours = {block.key for block in plan.reading.blocks if block.is_ours or block.header.all("date", "movement")}
    reason = say("No amount")
    blank = [each for each in plan.reading.interview.skipped if each.text == reason]
    return [each for each in blank if each.row_key.partition(".")[0] not in ours and not is_dots(each.about)][:20]


def preview_context(plan: Plan) -> dict[str, Any]:
    wording, answers = Wording(plan.study), plan.reading.interview.answers
    blocks = [
        block
        for block in plan.reading.blocks
        if block in plan.places.rows or answers.get(f"{block.key}.process") == NOWHERE
    ]
    others = [_other(plan, part, wording) for part in plan.places.changed]
    skipped = plan.reading.skipped
    return _steps(plan, wording) | {
        "plan": plan,
        "questions": [_question(question) for question in plan.questions[:MOST]],
        "refusals": [_refusal(remark) for remark in plan.refusals[:MOST]],
        "open_count": len(plan.questions) + len(plan.refusals),
        "settled": _settled(plan)[:STEPS],
        "is_recalled": RECALLED in answers,
        "sentences": sentences(plan),
        "without_amounts": _without_amounts(plan),
        "sheet": MarkedSheet(plan),
        "roles": ROLES.items(),
        "blocks": [_block(plan, block) for block in blocks[:MOST]],
        "kinds": KINDS.items(),
        "outputs": [_row(plan, row, OUTPUT) for row in plan.rows if row.kind == OUTPUT][:MOST],
        "others": others,
        "added": sum(step.before is None for step in plan.changed),
        "altered": sum(step.before is not None for step in plan.changed),
        "unchanged": len(plan.steps) - len(plan.changed),
        "skipped": skipped[:STEPS],
        "skipped_count": len(skipped),
    }
