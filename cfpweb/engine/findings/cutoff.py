"""Findings about what was excluded."""

from collections.abc import Iterator
from math import fsum

from cfpweb.engine.findings.base import Case, Checker, Hit
from cfpweb.engine.inventory import Item
from cfpweb.engine.numbers import at_least, over, percent
from cfpweb.engine.result import Exclusion
from cfpweb.engine.rules import Check
from cfpweb.engine.text import say

SINGLE_LIMIT = 0.01
CUMULATIVE_LIMIT = 0.05
AUXILIARY_LIMIT = 0.001
SOLID_WASTE_LIMIT = 0.01


def _forbidden(case: Case, item: Item) -> bool:
    line = item.line
    listed = bool(line.excluded) and line.flow in case.inventory.rule.cutoff.always_listed
    return listed or (line.toxic and item.excluded)


def _judged_by_mass(case: Case, item: Item) -> bool:
    eligible = item.line.role == "auxiliary" or item.line.is_solid_waste
    return case.inventory.rule.cutoff.by == "mass_and_share" and eligible and case.cutoffs.mass(item) is not None


def _judged_by_footprint(case: Case) -> Iterator[tuple[str, Exclusion]]:
    for process, size in case.cutoffs.processes:
        yield process.name, size
    for item, size in case.cutoffs.lines:
        if not _forbidden(case, item) and not _judged_by_mass(case, item):
            yield item.line.name, size


def forbidden(case: Case, check: Check) -> Iterator[Hit]:
    for item in case.inventory.items:
        if _forbidden(case, item):
            name = item.line.name
            toxic = say("“%(name)s” is toxic or hazardous, and may not be cut off. Count it.", name=name)
            listed = say("The rule wants every line of the kind of “%(name)s” listed. Count it.", name=name)
            yield Hit("line", item.line.id, toxic if item.line.toxic else listed)


def over_limit(case: Case, check: Check) -> Iterator[Hit]:
    for name, each in _judged_by_footprint(case):
        if each.quantified and each.size is not None and at_least(each.size, SINGLE_LIMIT):
            text = say(
                "“%(name)s” is %(share)s of the footprint; only under %(limit)s may be cut off. Count it.",
                name=name,
                share=percent(each.size),
                limit=percent(SINGLE_LIMIT),
            )
            yield Hit(each.about, each.subject, text, each.size)
    yield from _over_limit_by_mass(case)


def _over_limit_by_mass(case: Case) -> Iterator[Hit]:
    items = [i for i, _ in case.cutoffs.lines if i.inside and _judged_by_mass(case, i)]
    if not items:
        return
    masses = [(i.line, case.cutoffs.mass(i) or 0.0) for i in case.inventory.items if i.inside]
    raw = fsum(mass for line, mass in masses if line.role == "raw" and not line.supplier)
    solid = fsum(mass for line, mass in masses if line.is_solid_waste)
    for item in items:
        mass = case.cutoffs.mass(item) or 0.0
        if item.line.is_solid_waste:
            whole, limit, what = solid, SOLID_WASTE_LIMIT, say("the solid waste")
        else:
            whole, limit, what = raw, AUXILIARY_LIMIT, say("the raw materials")
        if mass and at_least(mass, whole * limit) and not _forbidden(case, item):
            text = say(
                "“%(name)s” weighs %(limit)s or more of %(what)s, too much to cut off. Count it.",
                name=item.line.name,
                limit=percent(limit),
                what=what,
            )
            yield Hit("line", item.line.id, text, (mass, whole))


def unquantified(case: Case, check: Check) -> Iterator[Hit]:
    for name, each in _judged_by_footprint(case):
        if not each.quantified:
            text = say("The excluded “%(name)s” cannot be sized. Give it a rough stand-in factor.", name=name)
            if case.cutoffs.whole is None:
                text = say(
                    "The excluded “%(name)s” cannot be sized: with nothing excluded, a loop uses more than "
                    "it makes. Check the linked amounts.",
                    name=name,
                )
            yield Hit(each.about, each.subject, text)


def cumulative(case: Case, check: Check) -> Iterator[Hit]:
    share = case.result.excluded_share
    if over(share, CUMULATIVE_LIMIT):
        text = say(
            "The exclusions add up to %(share)s of the footprint, over %(limit)s. Count the largest of them.",
            share=percent(share),
            limit=percent(CUMULATIVE_LIMIT),
        )
        yield Hit("study", "study", text, share, [item for item, _ in case.cutoffs.lines])


CHECKS: dict[str, Checker] = {
    "cutoff-forbidden": forbidden,
    "cutoff-over-limit": over_limit,
    "cutoff-unquantified": unquantified,
    "cutoff-cumulative": cumulative,
}
