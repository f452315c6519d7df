"""Findings about rows that do not say what their author meant."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Any

from cfpweb.engine.findings.base import Entered, EntryChecker, Hit
from cfpweb.engine.gas_names import gas_in_name, is_plain_pollutant
from cfpweb.engine.gases import AS_ELEMENT
from cfpweb.engine.inventory import Item
from cfpweb.engine.numbers import over, percent, plain
from cfpweb.engine.rules import Check
from cfpweb.engine.schema import Line, Study
from cfpweb.engine.text import say
from cfpweb.engine.units import parse_unit

SOLVENT_GWP = 20  # Below it are solvents such as dichloromethane, which plants report as pollutants.
LIKE_GASES = 0.1  # Fossil and other methane are no further apart.
ROUNDED_SHARES = 0.0015  # Three times 33.3% is the whole.

# 碳汇 alone may be the product's own uptake, as a mussel's is.
_OFFSET = re.compile(
    "抵消|抵销|抵銷|抵换|抵換|抵扣|碳信用|碳权|碳權|碳票|碳普惠|碳中和|配额|减排量|核证|绿证"
    "|(购买|外购|认购|采购).*碳汇|碳汇.*(购买|交易|认购)"
    "|(?<![a-z])(ccer|phcer|cer|vcs|vcu|ver|cdm|cea|i-?rec|redd|offset|offsetting|credit|allowance)s?(?![a-z])"
    "|gold standard|verra",
    re.IGNORECASE,
)
_ESCAPE_FROM_WATER = ("CO2", "CH4", "N2O")
_CHOSEN_LATER = {"factor": True, "grid_factor": True, "transport": {"__all__": {"factor"}}}


def _is_an_uncounted_emission(line: Line) -> bool:
    if line.kind != "emission" or line.gas or line.pollutant:
        return False
    has_factor = line.factor or line.supplier or any(entry.factor for entry in line.mix)
    return not has_factor


def _goes_to_air(line: Line) -> bool:
    return line.medium in (None, "air")


def _has_a_counted_part(item: Item) -> bool:
    """The line itself, or one of its legs."""
    return not item.excluded and (item.inside or bool(item.leg_stages))


def gas_not_counted(entered: Entered, check: Check) -> Iterator[Hit]:
    for item in entered.counted():
        line = item.line
        if not _is_an_uncounted_emission(line):
            continue
        gas = gas_in_name(line.name, entered.inventory.rule.gwp_set)
        if not _goes_to_air(line) and gas not in _ESCAPE_FROM_WATER:
            continue
        if gas:
            text = say("“%(name)s” has no gas set and counts as zero. Set it to %(gas)s.", name=line.name, gas=gas)
            yield Hit("line", line.id, text, line.quantity)
        elif not is_plain_pollutant(line.name):
            text = say(
                "“%(name)s” has no gas set and counts as zero. Name its greenhouse gas, or mark it as a pollutant "
                "that is none.",
                name=line.name,
            )
            yield Hit("line", line.id, text, line.quantity)


def pollutant_is_a_gas(entered: Entered, check: Check) -> Iterator[Hit]:
    gwp = entered.inventory.rule.gwp_set
    for item in entered.counted():
        line = item.line
        if not line.pollutant or not _goes_to_air(line) or item.terms:
            continue
        gas = gas_in_name(line.name, gwp)
        if not gas:
            continue
        if gas == "CO2" or gwp.weight(gas) >= SOLVENT_GWP:
            text = say(
                "“%(name)s” is marked as a pollutant and counts as zero, but is named as a greenhouse gas. Take the "
                "mark off, and set it to %(gas)s.",
                name=line.name,
                gas=gas,
            )
            yield Hit("line", line.id, text, line.quantity)


def gas_mismatch(entered: Entered, check: Check) -> Iterator[Hit]:
    gwp = entered.inventory.rule.gwp_set
    for item in entered.counted():
        line = item.line
        if not line.gas:
            continue
        named = gas_in_name(line.name, gwp)
        if not named or _substance(named) == _substance(gwp.name(line.gas)):
            continue
        difference = abs(gwp.weight(gwp.name(line.gas)) - gwp.weight(named))
        if over(difference, gwp.weight(named) * LIKE_GASES):
            text = say(
                "“%(name)s” is named as %(named)s, but counts as %(gas)s. Correct its gas, or its name if the amount "
                "is already in CO2e.",
                name=line.name,
                named=named,
                gas=line.gas,
            )
            yield Hit("line", line.id, text, (line.quantity, line.gas))


def _substance(gas: str) -> str:
    """N2O for N2O-N."""
    if gas not in AS_ELEMENT:
        return gas
    substance, _per_kg = AS_ELEMENT[gas]
    return substance


def mix_incomplete(entered: Entered, check: Check) -> Iterator[Hit]:
    for item in entered.inventory.items:
        line = item.line
        if not line.mix or line.rest or not _has_a_counted_part(item):
            continue
        if line.unlisted_share > ROUNDED_SHARES and line.flow not in entered.inventory.rule.sampled:
            text = say(
                "The shares of “%(name)s” add up to %(share)s, and are scaled up as if they were all of it. Say what "
                "the other %(rest)s is.",
                name=line.name,
                share=percent(1 - line.unlisted_share),
                rest=percent(line.unlisted_share),
            )
            yield Hit("line", line.id, text, [entry.share for entry in line.mix])


def _is_an_offset(item: Item, study: Study) -> bool:
    """Entered as a removal, or through a negative factor."""
    if item.is_benefit:
        return False
    negative_factors = []
    for term in item.terms:
        if term.kind == "factor" and term.factor and term.footprint < 0:
            negative_factors.append(study.factors[term.factor])
    if item.line.kind != "removal" and not negative_factors:
        return False
    if _OFFSET.search(item.line.name):
        return True
    return any(_OFFSET.search(factor.name) for factor in negative_factors)


def offset_counted(entered: Entered, check: Check) -> Iterator[Hit]:
    for item in entered.counted():
        if _is_an_offset(item, entered.study):
            text = say(
                "“%(name)s” is named as a carbon credit, and is deducted, but offsets never enter a footprint. "
                "Delete the row, and mention the credit under additional information.",
                name=item.line.name,
            )
            yield Hit("line", item.line.id, text, item.line.quantity)


def _fingerprint(line: Line, *, with_factors: bool) -> str:
    ignored: dict[str, Any] = {"id": True, "source": True, "amount": True, "unit": True}
    if not with_factors:
        ignored |= _CHOSEN_LATER
    return line.model_dump_json(exclude=ignored)


def _comparable_quantity(line: Line) -> tuple[str, str]:
    """The same for 2,400 kWh and 2.4 MWh."""
    amount, written = line.quantity
    unit = parse_unit(written)
    size = f"{amount * float(unit.size):.12g}"
    if line.conversion:
        return size, written
    return size, unit.dimension


def _similar_lines(items: list[Item]) -> list[list[Line]]:
    """Groups of two or more that have one process, name and quantity."""
    name_counts = Counter((item.node, item.line.name) for item in items)
    groups = defaultdict(list)
    for item in items:
        if name_counts[item.node, item.line.name] > 1:
            groups[item.node, item.line.name, _comparable_quantity(item.line)].append(item.line)
    return [lines for lines in groups.values() if len(lines) > 1]


def duplicate_line(entered: Entered, check: Check) -> Iterator[Hit]:
    """A row that has no factor yet is like one that has: its twin may have been typed after factors were chosen."""
    items = [item for item in entered.inventory.items if _has_a_counted_part(item)]
    for lines in _similar_lines(items):
        seen = set()
        for line in lines:
            fingerprint = _fingerprint(line, with_factors=bool(line.factor))
            if fingerprint in seen:
                amount, unit = line.quantity
                text = say(
                    "“%(name)s”, %(amount)s %(unit)s, is entered twice in one process and counts twice. Delete one, "
                    "or say in its note what tells them apart.",
                    name=line.name,
                    amount=plain(amount),
                    unit=unit,
                )
                yield Hit("line", line.id, text, line.quantity)
            seen.add(fingerprint)
            seen.add(_fingerprint(line, with_factors=False))


CHECKS: dict[str, EntryChecker] = {
    "gas-not-counted": gas_not_counted,
    "pollutant-is-a-gas": pollutant_is_a_gas,
    "gas-mismatch": gas_mismatch,
    "mix-incomplete": mix_incomplete,
    "offset-counted": offset_counted,
    "duplicate-line": duplicate_line,
}
