"""Findings about energy's factors: whether they cover its life cycle, and whether a clean supply is proved."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from cfpweb.engine import library
from cfpweb.engine.findings.base import Calculated, Checker, Hit
from cfpweb.engine.inventory import Item
from cfpweb.engine.numbers import over, plain
from cfpweb.engine.rules import Check
from cfpweb.engine.schema import Factor, Line
from cfpweb.engine.terms import branches
from cfpweb.engine.text import Text, say
from cfpweb.engine.units import ratio

CLEAN_POWER = 0.08  # kg CO2e/kWh. The library's renewable and nuclear factors are all below it.
CLEANEST_GRID = 0.003  # Below every source of power in the library, so a slip between kg and t.

_CLEAN = re.compile(
    "风电|風電|风力|風力|风能|光伏|光电|光電|光热|太阳能|太陽能|水电|水電|水力|核电|核電|核能|生物质|生質|沼气|地热"
    "|绿电|綠電|绿色电力|绿证|可再生|再生能源"
    r"|\b(wind|solar|pv|photovoltaics?|hydro\w*|nuclear|biomass|biogas|geothermal|renewables?|green)\b",
    re.IGNORECASE,
)
_GRID = re.compile(
    r"电网|電網|全国|区域|省|自治区|平均排放因子|(?<!off-)\bgrid\b(?!-)|\bnational\b|\b(consumption|residual) mix\b",
    re.IGNORECASE,
)
_DISCLAIMED = re.compile(r"(不含|不包括|不包含|扣除|含|excluding|without|including)[^）)]*", re.IGNORECASE)
_BURNT = re.compile("燃烧|燃燒|烟气|combust|flue", re.IGNORECASE)


class _CleanFactor(NamedTuple):
    label: Text
    per_kwh: float  # kg CO2e, with the factors that are used beside it.


def _footprints_by_factor(item: Item) -> list[tuple[str | None, float]]:
    return [(term.factor, term.footprint) for term in item.terms]


def _misses_part_of_the_life_cycle(calculated: Calculated, keys: list[str]) -> bool:
    scopes = {calculated.study.factors[key].scope for key in keys}
    if not scopes or "life_cycle" in scopes:
        return False
    return "generation" not in scopes or "upstream" not in scopes


def electricity_scope(calculated: Calculated, check: Check) -> Iterator[Hit]:
    for item in calculated.counted():
        if item.line.role != "electricity" or item.line.is_sold:
            continue
        if any(_misses_part_of_the_life_cycle(calculated, branch.factors) for branch in branches(item.line)):
            text = say(
                "The factor of “%(name)s” does not cover electricity's life cycle. Use a life-cycle factor, "
                "or generation and upstream factors together.",
                name=item.line.name,
            )
            yield Hit("line", item.line.id, text, _footprints_by_factor(item))


def _is_clean_by_name(factor: Factor) -> bool:
    return any(_CLEAN.search(_DISCLAIMED.sub("", name)) for name in (factor.name, factor.name_en))


def _clean_factor(calculated: Calculated, keys: list[str]) -> _CleanFactor | None:
    """Among factors that are used together, one that no grid has."""
    factors = {key: calculated.study.factors[key] for key in keys}
    steps = {key: ratio("kWh", factor.per) for key, factor in factors.items()}
    per_kwh = sum(calculated.inventory.intensities[key].co2e * (step or 0.0) for key, step in steps.items())
    for key, factor in factors.items():
        if _is_clean_by_name(factor):
            return _CleanFactor(factor.label, per_kwh)
        if factor.scope == "upstream" or steps[key] is None or library.holds(key, factor):
            continue
        is_regional = _GRID.search(f"{factor.name} {factor.name_en}")
        least = CLEANEST_GRID if is_regional else CLEAN_POWER
        if over(least, per_kwh):
            return _CleanFactor(factor.label, per_kwh)
    return None


def _unproved_grid_claim(calculated: Calculated, line: Line) -> Text | None:
    for branch in branches(line):
        clean = _clean_factor(calculated, branch.factors)
        if clean:
            return say(
                "“%(name)s” is grid electricity, but takes “%(factor)s” at %(value)s kg CO2e/kWh, as only "
                "renewable or nuclear power would. Use the grid's factor, or enter that power as a row of its "
                "own with its supply and evidence.",
                name=line.name,
                factor=clean.label,
                value=plain(clean.per_kwh, 4),
            )
    return None


def _unproved_contract_claim(calculated: Calculated, line: Line) -> Text | None:
    if not line.instrument.strip():
        return say(
            "“%(name)s” claims green certificates or a green tariff, with no evidence. Name the certificates or "
            "contract, and say that they were retired for this plant and period.",
            name=line.name,
        )
    if not line.grid_factor:
        return say(
            "“%(name)s” rests on certificates, but has no grid factor for the grid-mix result. Choose the factor of "
            "the grid that delivers it.",
            name=line.name,
        )
    clean = _clean_factor(calculated, line.grid_factor)
    if clean:
        return say(
            "The grid factor of “%(name)s” is “%(factor)s”, which is no grid's. Choose the factor of the grid that "
            "delivers it.",
            name=line.name,
            factor=clean.label,
        )
    return None


def _unproved_claim(calculated: Calculated, line: Line) -> Text | None:
    if line.supply in (None, "grid"):
        return _unproved_grid_claim(calculated, line)
    if line.supply == "contract":
        return _unproved_contract_claim(calculated, line)
    if not line.instrument.strip():
        return say(
            "“%(name)s” claims own generation or a dedicated line, with no evidence. Name the plant or contract, and "
            "say that no certificates for this power were sold.",
            name=line.name,
        )
    return None


def electricity_claim(calculated: Calculated, check: Check) -> Iterator[Hit]:
    for item in calculated.counted():
        line = item.line
        if line.role != "electricity" or line.is_sold:
            continue
        text = _unproved_claim(calculated, line)
        if text:
            figures = (line.supply, line.instrument, line.grid_factor, _footprints_by_factor(item))
            yield Hit("line", line.id, text, figures)


def _covered_halves(calculated: Calculated, keys: list[str]) -> set[str]:
    """Which of "supply" and "burning" these factors cover. One of unstated scope is taken to cover both."""
    covered = set()
    for key in keys:
        factor = calculated.study.factors[key]
        if factor.scope not in ("combustion", "generation"):
            covered.add("supply")
        if factor.scope not in ("upstream", "cradle_to_gate") or factor.fuel:
            covered.add("burning")
    return covered


def _is_the_same_fuel(other: Line, fuel: Line) -> bool:
    return other.role == "fuel" and other.quantity == fuel.quantity and other.name[:2] == fuel.name[:2]


def _is_its_flue_gas(other: Item, fuel: Line) -> bool:
    if other.line.kind != "emission" or not other.terms:
        return False
    return fuel.name in other.line.name or _BURNT.search(other.line.name) is not None


def _halves_in_other_rows(calculated: Calculated, item: Item) -> set[str]:
    """A fuel may be entered twice, once for each half, or have its flue gas measured."""
    covered = set()
    for other in calculated.inventory.by_process[item.process.id]:
        if other is item or not other.counted:
            continue
        if _is_the_same_fuel(other.line, item.line):
            covered |= _covered_halves(calculated, other.line.factor)
        elif _is_its_flue_gas(other, item.line):
            covered.add("burning")
    return covered


def energy_scope(calculated: Calculated, check: Check) -> Iterator[Hit]:
    for item in calculated.counted():
        line = item.line
        if line.role not in ("fuel", "heat"):
            continue
        halves = [_covered_halves(calculated, branch.factors) for branch in branches(line) if branch.factors]
        covers_only_supply = {"supply"} in halves
        covers_only_burning = {"burning"} in halves
        figures = _footprints_by_factor(item)
        if line.role == "fuel" and covers_only_supply and "burning" not in _halves_in_other_rows(calculated, item):
            text = say(
                "“%(name)s” has a factor for its supply but none for burning it, which is most of its footprint. "
                "Add a combustion factor.",
                name=line.name,
            )
            yield Hit("line", line.id, text, figures)
        elif covers_only_burning and "supply" not in _halves_in_other_rows(calculated, item):
            text = say(
                "The factor of “%(name)s” leaves out the extraction and delivery of the fuel. Add an upstream factor "
                "if one is at hand.",
                name=line.name,
            )
            yield Hit("line", line.id, text, figures, is_note=True)


CHECKS: dict[str, Checker] = {
    "electricity-scope": electricity_scope,
    "electricity-claim": electricity_claim,
    "energy-scope": energy_scope,
}
