"""Findings about what was excluded."""

from collections.abc import Iterator
from math import fsum

from cfpweb.engine.findings.base import Calculated, Checker, Hit
from cfpweb.engine.inventory import Item
from cfpweb.engine.numbers import at_least, over, percent
from cfpweb.engine.result import Exclusion
from cfpweb.engine.rules import Check
from cfpweb.engine.text import say

SINGLE_LIMIT = 0.01
CUMULATIVE_LIMIT = 0.05
AUXILIARY_LIMIT = 0.001
SOLID_WASTE_LIMIT = 0.01


def _is_forbidden(calculated: Calculated, item: Item) -> bool:
    line = item.line
    if line.toxic and item.excluded:
        return True
    return bool(line.excluded) and line.flow in calculated.inventory.rule.cutoff.always_listed


def _is_judged_by_mass(calculated: Calculated, item: Item) -> bool:
    if calculated.inventory.rule.cutoff.by != "mass_and_share":
        return False
    if item.line.role != "auxiliary" and not item.line.is_solid_waste:
        return False
    return calculated.cutoffs.mass(item) is not None


def _judged_by_footprint(calculated: Calculated) -> Iterator[tuple[str, Exclusion]]:
    """Each with the name of its process or line."""
    for process, exclusion in calculated.cutoffs.processes:
        yield process.name, exclusion
    for item, exclusion in calculated.cutoffs.lines:
        if not _is_forbidden(calculated, item) and not _is_judged_by_mass(calculated, item):
            yield item.line.name, exclusion


def forbidden(calculated: Calculated, check: Check) -> Iterator[Hit]:
    for item in calculated.inventory.items:
        if not _is_forbidden(calculated, item):
            continue
        line = item.line
        if line.toxic:
            text = say("“%(name)s” is toxic or hazardous, and may not be cut off. Count it.", name=line.name)
        else:
            text = say("The rule wants every line of the kind of “%(name)s” listed. Count it.", name=line.name)
        yield Hit("line", line.id, text)


def over_limit(calculated: Calculated, check: Check) -> Iterator[Hit]:
    for name, exclusion in _judged_by_footprint(calculated):
        if exclusion.quantified and exclusion.size is not None and at_least(exclusion.size, SINGLE_LIMIT):
            text = say(
                "“%(name)s” is %(share)s of the footprint; only under %(limit)s may be cut off. Count it.",
                name=name,
                share=percent(exclusion.size),
                limit=percent(SINGLE_LIMIT),
            )
            yield Hit(exclusion.about, exclusion.subject, text, exclusion.size)
    yield from _over_limit_by_mass(calculated)


def _over_limit_by_mass(calculated: Calculated) -> Iterator[Hit]:
    items = [item for item, _ in calculated.cutoffs.lines if item.inside and _is_judged_by_mass(calculated, item)]
    if not items:
        return
    masses = [(item.line, calculated.cutoffs.mass(item) or 0.0) for item in calculated.inventory.items if item.inside]
    raw = fsum(mass for line, mass in masses if line.role == "raw" and not line.supplier)
    solid = fsum(mass for line, mass in masses if line.is_solid_waste)
    for item in items:
        mass = calculated.cutoffs.mass(item) or 0.0
        if item.line.is_solid_waste:
            whole = solid
            limit = SOLID_WASTE_LIMIT
            what = say("the solid waste")
        else:
            whole = raw
            limit = AUXILIARY_LIMIT
            what = say("the raw materials")
        if mass and at_least(mass, whole * limit) and not _is_forbidden(calculated, item):
            text = say(
                "“%(name)s” weighs %(limit)s or more of %(what)s, too much to cut off. Count it.",
                name=item.line.name,
                limit=percent(limit),
                what=what,
            )
            yield Hit("line", item.line.id, text, (mass, whole))


def unquantified(calculated: Calculated, check: Check) -> Iterator[Hit]:
    for name, exclusion in _judged_by_footprint(calculated):
        if exclusion.quantified:
            continue
        if calculated.cutoffs.uncut_solution is None:
            text = say(
                "The excluded “%(name)s” cannot be sized: with nothing excluded, a loop uses more than "
                "it makes. Check the linked amounts.",
                name=name,
            )
        else:
            text = say("The excluded “%(name)s” cannot be sized. Give it a rough stand-in factor.", name=name)
        yield Hit(exclusion.about, exclusion.subject, text)


def cumulative(calculated: Calculated, check: Check) -> Iterator[Hit]:
    share = calculated.result.excluded_share
    if over(share, CUMULATIVE_LIMIT):
        text = say(
            "The exclusions add up to %(share)s of the footprint, over %(limit)s. Count the largest of them.",
            share=percent(share),
            limit=percent(CUMULATIVE_LIMIT),
        )
        yield Hit("study", "study", text, share, [item for item, _ in calculated.cutoffs.lines])


CHECKS: dict[str, Checker] = {
    "cutoff-forbidden": forbidden,
    "cutoff-over-limit": over_limit,
    "cutoff-unquantified": unquantified,
    "cutoff-cumulative": cumulative,
}
