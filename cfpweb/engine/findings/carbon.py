"""Findings about carbon that is taken off the footprint, or put into it twice."""

from collections.abc import Iterator

from cfpweb.engine.findings.base import Calculated, Checker, Hit
from cfpweb.engine.numbers import over, significant
from cfpweb.engine.rules import Check
from cfpweb.engine.text import say

UNRELEASED_SHARE = 0.05
SAME_AS_CO2 = 0.01
SAME_AS_A_GWP = 0.4  # The IPCC's reports differ by up to a third.


def uptake_unreleased(calculated: Calculated, check: Check) -> Iterator[Hit]:
    if "end_of_life" not in calculated.study.stages:
        return
    taken_up = -calculated.result.origins["biogenic_removals"]
    released = calculated.result.origins["biogenic_emissions"]
    if taken_up > 0 and over(taken_up - released, taken_up * UNRELEASED_SHARE):
        text = say(
            "%(taken_up)s kg CO2e of biogenic carbon is taken up, and only %(released)s kg is released, though the "
            "boundary includes end of life. Enter its release as a biogenic emission, or show that it stays stored.",
            taken_up=significant(taken_up),
            released=significant(released),
        )
        causes = [item for item in calculated.counted() if item.direct < 0 and not item.line.recycling]
        yield Hit("study", "study", text, (taken_up, released), causes)


def gas_counted_twice(calculated: Calculated, check: Check) -> Iterator[Hit]:
    """A factor beside a gas is for making or treating it, unless it is as large as the gas's own GWP."""
    for item in calculated.counted():
        if item.line.kind != "emission" or not item.line.gas:
            continue
        as_gas = sum(term.footprint for term in item.terms if term.kind == "gas")
        by_factor = sum(term.footprint for term in item.terms if term.kind == "factor")
        is_co2 = any(term.gas == "CO2" for term in item.terms)
        tolerance = SAME_AS_CO2 if is_co2 else SAME_AS_A_GWP
        if as_gas and abs(by_factor / as_gas - 1) < tolerance:
            text = say(
                "“%(name)s” counts as %(gas)s, and once more through a factor that looks like the GWP of that gas. "
                "Take the factor off.",
                name=item.line.name,
                gas=item.line.gas,
            )
            yield Hit("line", item.line.id, text, (as_gas, by_factor))


CHECKS: dict[str, Checker] = {"uptake-unreleased": uptake_unreleased, "gas-counted-twice": gas_counted_twice}
