"""Says in words what an import will count, so that a wrong basis or unit strikes the eye."""

from collections import defaultdict
from typing import NamedTuple

from cfpweb.engine.numbers import plain
from cfpweb.engine.text import Text, listed, say
from cfpweb.engine.units import dimension, is_unit, ratio
from cfpweb.sheets.plan import Plan, Step
from cfpweb.studies.models import Study, UnitProcess
from cfpweb.tabular.asking import as_written
from cfpweb.tabular.columns import is_counted

MOST_PARTS = 8
_BY_FLOW = {
    "material:water": say("water"),
    "energy:electricity": say("electricity"),
    "energy:heat": say("heat or steam"),
    "waste:wastewater": say("wastewater"),
}
_BY_KIND = {
    "material": say("materials"),
    "waste": say("waste"),
    "emission": say("emissions"),
    "transport": say("transport"),
}


class Sentence(NamedTuple):
    process: UnitProcess
    text: Text
    per_unit: Text | None = None  # The same for one functional unit, where totals can be divided.


class Quantity(NamedTuple):
    amount: float
    unit: str


def _group_label(step: Step) -> Text:
    if step.line.supply == "exported":
        return say("electricity sold")
    if step.line.flow in _BY_FLOW:
        return _BY_FLOW[step.line.flow]
    if step.line.kind in _BY_KIND:
        return _BY_KIND[step.line.kind]
    return as_written(step.row.name)


def _in_readable_unit(amount: float, unit: str) -> Quantity:
    if dimension(unit) == "mass":
        grams = amount * (ratio(unit, "g") or 0)
        if grams >= 1e6:
            return Quantity(grams / 1e6, "t")
        if grams >= 1e3:
            return Quantity(grams / 1e3, "kg")
        return Quantity(grams, "g")
    if unit.startswith(("万", "萬")):
        step = ratio(unit, unit[1:])
        if step:
            return Quantity(amount * step, unit[1:])
    return Quantity(amount, unit)


def _quantity_text(amount: float, unit: str) -> str:
    amount, unit = _in_readable_unit(amount, unit)
    digits = 4
    if amount >= 100:
        digits = min(15, len(f"{amount:.0f}"))
    return f"{plain(amount, digits)} {unit}"


def _quantity_of(step: Step) -> Quantity:
    """Pieces are given by what they weigh or measure, where the line says."""
    conversion = step.line.conversion
    if conversion and is_counted(step.row.unit) and is_unit(conversion.get("unit", "")):
        return Quantity(step.row.amount * conversion.get("amount", 0), conversion["unit"])
    return Quantity(step.row.amount, step.row.unit)


def _amounts(steps: list[Step], share: float = 1) -> Text:
    groups = defaultdict(list)
    for step in steps:
        quantity = _quantity_of(step)
        groups[_group_label(step), dimension(quantity.unit)].append(quantity)
    parts = []
    for (label, _dimension), quantities in list(groups.items())[:MOST_PARTS]:
        unit = quantities[0].unit
        total = sum(quantity.amount * (ratio(quantity.unit, unit) or 0) for quantity in quantities)
        parts.append(say("%(amount)s of %(what)s", amount=_quantity_text(total * share, unit), what=label))
    if len(groups) > MOST_PARTS:
        parts.append(say("and more"))
    return listed(parts)


def _for_one_unit(study: Study, amounts: Text) -> Text:
    return say(
        "For %(unit)s of %(product)s: %(amounts)s.", unit=study.unit_text, product=study.product.name, amounts=amounts
    )


def _share_of_one_unit(study: Study, process: UnitProcess) -> float | None:
    """None where the totals cannot simply be divided by the output."""
    if process.use != UnitProcess.Use.UNIT or process.allocation:
        return None
    step = ratio(study.functional_unit["unit"], process.output["unit"])
    if not step or not process.output["amount"]:
        return None
    return study.functional_unit["amount"] * step / process.output["amount"]


def _sentence(study: Study, process: UnitProcess, steps: list[Step]) -> Sentence:
    if not process.totals:
        return Sentence(process, _for_one_unit(study, _amounts(steps)))
    if process.lacks_output:
        text = say("For the whole period: %(amounts)s. Enter the output afterwards.", amounts=_amounts(steps))
        return Sentence(process, text)
    output = f"{plain(process.output['amount'])} {process.output['unit']}"
    if not steps:
        return Sentence(process, say("The output is %(made)s.", made=output))
    text = say("For an output of %(made)s: %(amounts)s.", made=output, amounts=_amounts(steps))
    share = _share_of_one_unit(study, process)
    if share is None:
        return Sentence(process, text)
    return Sentence(process, text, _for_one_unit(study, _amounts(steps, share)))


def sentences(plan: Plan) -> list[Sentence]:
    steps_by_process = defaultdict(list)
    for step in plan.steps:
        steps_by_process[step.line.process.key].append(step)
    summary = []
    for process in plan.places.reached:
        steps = steps_by_process[process.key]
        has_output = process.totals and not process.lacks_output
        if steps or has_output:
            summary.append(_sentence(plan.study, process, steps))
    return summary
