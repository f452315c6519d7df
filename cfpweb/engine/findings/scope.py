"""Findings about the study's boundary, period and credits."""

from collections.abc import Iterator
from datetime import timedelta

from dateutil.relativedelta import relativedelta

from cfpweb.engine.findings.base import Calculated, Checker, Hit
from cfpweb.engine.rules import Check
from cfpweb.engine.text import Text, say
from cfpweb.engine.units import same_quantity


def _stage_name(calculated: Calculated, key: str) -> Text:
    return calculated.inventory.rule.stages[key].name


def boundary_reduced(calculated: Calculated, check: Check) -> Iterator[Hit]:
    for key in calculated.inventory.rule.default_boundary:
        if key not in calculated.study.stages:
            text = say("The rule's boundary includes “%(stage)s”. Put it back.", stage=_stage_name(calculated, key))
            yield Hit("stage", key, text, calculated.study.stages)


def empty_stage(calculated: Calculated, check: Check) -> Iterator[Hit]:
    filled = set()
    for item in calculated.inventory.items:
        if not item.excluded and not item.is_benefit:
            filled.add(item.stage)
            filled.update(item.leg_stages)
    for key in calculated.study.stages:
        if key not in filled:
            text = say(
                "Nothing is counted in “%(stage)s”. Enter its data, or say why it has none.",
                stage=_stage_name(calculated, key),
            )
            yield Hit("stage", key, text)


def outside_boundary(calculated: Calculated, check: Check) -> Iterator[Hit]:
    stages_with_data = set()
    for item in calculated.inventory.items:
        if item.excluded:
            continue
        stages_with_data.add(item.stage)
        for _place, leg in item.line.legs():
            stages_with_data.add(leg.stage or item.stage)
    for key in calculated.inventory.rule.stages:
        if key in stages_with_data and key not in calculated.study.stages:
            text = say(
                "“%(stage)s” has data but lies outside the boundary. Add it to the boundary to count it.",
                stage=_stage_name(calculated, key),
            )
            yield Hit("stage", key, text)


def empty_process(calculated: Calculated, check: Check) -> Iterator[Hit]:
    for process, result in calculated.processes():
        is_needed = bool(result.need or result.co_products)
        has_counted_lines = any(item.counted for item in calculated.inventory.by_process[process.id])
        if is_needed and not process.lines:
            text = say(
                "The product needs “%(name)s”, which has no lines and counts as zero. Enter its data.",
                name=process.name,
            )
            yield Hit("process", process.id, text)
        elif process.output and not is_needed and has_counted_lines:
            text = say(
                "Nothing counted uses the output of “%(name)s”, so it counts as zero. Check its demand and links.",
                name=process.name,
            )
            yield Hit("process", process.id, text)


def short_period(calculated: Calculated, check: Check) -> Iterator[Hit]:
    period = calculated.study.period
    day_after = period.end + timedelta(days=1)
    figures = (period.start, period.end, calculated.study.new_product)
    if not calculated.study.new_product and day_after < period.start + relativedelta(months=12):
        text = say("The data cover under 12 months. Collect a full year, or mark the product as new.")
        yield Hit("study", "study", text, figures)
    elif calculated.study.new_product and day_after <= period.start + relativedelta(months=check.new_product_months):
        text = say(
            "A new product needs more than %(months)s months of data. Extend the period.",
            months=check.new_product_months,
        )
        yield Hit("study", "study", text, figures)


def unit_differs(calculated: Calculated, check: Check) -> Iterator[Hit]:
    stated = calculated.study.functional_unit
    rule_unit = calculated.inventory.rule.unit
    if rule_unit and not same_quantity(stated.amount, stated.unit, 1, rule_unit):
        text = say("The rule's functional unit is 1 %(unit)s. Use it, or say why another suits.", unit=rule_unit)
        yield Hit("study", "study", text, (stated.amount, stated.unit))


def double_credit(calculated: Calculated, check: Check) -> Iterator[Hit]:
    for process, _ in calculated.processes():
        items = [item for item in calculated.inventory.by_process[process.id] if item.counted]
        flows = {item.line.flow for item in items}
        shares_burdens = process.allocation or any(item.line.recycling for item in items)
        if "benefit:substitution" in flows and shares_burdens:
            text = say(
                "“%(name)s” claims a substitution and also allocates or takes a recycling credit. "
                "Keep one, or show that they concern different outputs.",
                name=process.name,
            )
        elif "removal" in flows and "benefit:storage" in flows:
            text = say(
                "“%(name)s” has both a removal and carbon storage. Keep one, or show that the carbon differs.",
                name=process.name,
            )
        else:
            continue
        credits = [item for item in items if item.is_benefit or item.line.recycling or item.line.kind == "removal"]
        figures = sorted((item.line.id, [term.footprint for term in item.terms]) for item in credits)
        yield Hit("process", process.id, text, (process.share, figures), credits)


CHECKS: dict[str, Checker] = {
    "boundary-reduced": boundary_reduced,
    "empty-stage": empty_stage,
    "outside-boundary": outside_boundary,
    "empty-process": empty_process,
    "short-period": short_period,
    "unit-differs": unit_differs,
    "double-credit": double_credit,
}
