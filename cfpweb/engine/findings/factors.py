"""Findings about the factors that lines use."""

from collections.abc import Iterator
from typing import NamedTuple

from cfpweb.engine import library
from cfpweb.engine.exclusions import lacks_factor
from cfpweb.engine.findings.base import Calculated, Checker, Hit
from cfpweb.engine.inventory import Item
from cfpweb.engine.numbers import over, plain
from cfpweb.engine.plausibility.physical import name_suggests
from cfpweb.engine.rules import Check
from cfpweb.engine.schema import Factor
from cfpweb.engine.terms import Term
from cfpweb.engine.text import listed, say
from cfpweb.engine.units import ratio

FAR_OFF = 100


class _TypedFactorUse(NamedTuple):
    """A line's use of a factor that is not the library's."""

    item: Item
    factor: Factor
    value: float  # kg CO2e for its unit, without a sign.
    usual: library.Range  # The library's, for its like.


def missing_factor(calculated: Calculated, check: Check) -> Iterator[Hit]:
    for item in calculated.inventory.items:
        if not item.excluded and lacks_factor(item, calculated.study.stages):
            text = say(
                "“%(name)s” lacks a factor, so all or part of it counts as zero. Choose one.",
                name=item.line.name,
            )
            yield Hit("line", item.line.id, text)


def _gwp_bases(calculated: Calculated, item: Item) -> set[str]:
    """The IPCC reports behind those of its factors that come as CO2e."""
    factors = [calculated.study.factors[term.factor] for term in item.terms if term.factor]
    return {factor.gwp_basis for factor in factors if factor.co2e is not None and factor.gwp_basis}


def gwp_mismatch(calculated: Calculated, check: Check) -> Iterator[Hit]:
    rule_basis = calculated.inventory.rule.gwp
    for item in calculated.inventory.items:
        if item.excluded:
            continue
        other_bases = _gwp_bases(calculated, item) - {rule_basis}
        if other_bases:
            text = say(
                "A factor of “%(name)s” rests on IPCC %(other)s, while this rule uses %(own)s. It is taken as "
                "published; replace it if a factor by gas is at hand.",
                name=item.line.name,
                other=", ".join(sorted(other_bases)),
                own=rule_basis,
            )
            yield Hit("line", item.line.id, text)


def _typed_factors(calculated: Calculated) -> Iterator[_TypedFactorUse]:
    """Only those of which the library has the like."""
    gwp = calculated.inventory.rule.gwp
    typed = {key for key in calculated.result.factors if not library.holds(key, calculated.study.factors[key])}
    for item in calculated.inventory.items:
        if item.excluded:
            continue
        term_by_factor = {term.factor: term for term in item.terms if term.factor in typed}
        for key, term in term_by_factor.items():
            factor = calculated.study.factors[key]
            categories = (factor.category,) if factor.category else _likely_categories(item, term)
            usual = _usual_range(item, factor, categories, gwp)
            if usual is None:
                continue
            # Uptake may cancel a factor's emissions, or outweigh them.
            parts = [term.intensity.co2e, *term.intensity.origins.values()]
            yield _TypedFactorUse(item, factor, max(abs(part) for part in parts), usual)


def _usual_range(item: Item, factor: Factor, categories: tuple[str, ...], gwp: str) -> library.Range | None:
    """The library's fuels by volume are gases. A litre of a liquid fuel is held against a kg, which is near enough."""
    litres = ratio(factor.per, "L")
    if categories == ("fuel",) and litres and name_suggests("liquid_fuel", f"{item.line.name} {factor.name}"):
        by_mass = library.value_range(categories, "kg", gwp)
        if by_mass is None:
            return None
        return library.Range(by_mass.low * litres, by_mass.median * litres, by_mass.high * litres)
    return library.value_range(categories, factor.per, gwp)


def _likely_categories(item: Item, term: Term) -> tuple[str, ...]:
    line = item.line
    if term.kind == "leg":
        return ("transport",)
    if term.kind == "recycling" or line.role in ("raw", "auxiliary", "substitution"):
        return ("material", "chemical", "food", "water")
    if line.role == "remediation":
        return ("waste",)
    return (line.role or line.kind,)


def _is_far_off(value: float, low: float, high: float) -> bool:
    """Zero is no slip of unit."""
    return over(value, high * FAR_OFF) or (value > 0 and over(low / FAR_OFF, value))


def implausible_factor(calculated: Calculated, check: Check) -> Iterator[Hit]:
    last_hit_by_line = {}
    for item, factor, value, usual in _typed_factors(calculated):
        if _is_far_off(value, usual.low, usual.high):
            text = say(
                "The factor “%(name)s” is %(value)s kg CO2e/%(per)s, over 100 times off the library's "
                "%(low)s to %(high)s. Check for a slip between kg and t.",
                name=factor.label,
                value=plain(value, 4),
                per=factor.per,
                low=plain(usual.low, 4),
                high=plain(usual.high, 4),
            )
            last_hit_by_line[item.line.id] = Hit("line", item.line.id, text, (value, factor.per))
    return iter(last_hit_by_line.values())


def unusual_factor(calculated: Calculated, check: Check) -> Iterator[Hit]:
    """The range for materials runs from water to microchips, and alone would pass steel at 2,050 per kg."""
    last_hit_by_line = {}
    for item, factor, value, usual in _typed_factors(calculated):
        if value == 0:
            text = say("The factor “%(name)s” is 0. Check that its source bears that out.", name=factor.label)
            last_hit_by_line[item.line.id] = Hit("line", item.line.id, text, (value, factor.per))
        elif _is_far_off(value, usual.median, usual.median) and not _is_far_off(value, usual.low, usual.high):
            text = say(
                "The factor “%(name)s” is %(value)s kg CO2e/%(per)s, over 100 times off the library's median of "
                "%(median)s. Check its unit.",
                name=factor.label,
                value=plain(value, 4),
                per=factor.per,
                median=plain(usual.median, 4),
            )
            last_hit_by_line[item.line.id] = Hit("line", item.line.id, text, (value, factor.per))
    return iter(last_hit_by_line.values())


def missing_citation(calculated: Calculated, check: Check) -> Iterator[Hit]:
    used = [calculated.study.factors[key] for key in calculated.result.factors]
    uncited = [factor.label for factor in used if not factor.citation.strip()]
    uncited.sort(key=lambda name: name.zh)
    if uncited:
        text = say("These factors have no source: %(names)s. Cite one for each.", names=listed(uncited))
        yield Hit("study", "study", text, [name.zh for name in uncited])


CHECKS: dict[str, Checker] = {
    "missing-factor": missing_factor,
    "implausible-factor": implausible_factor,
    "unusual-factor": unusual_factor,
    "missing-citation": missing_citation,
    "gwp-mismatch": gwp_mismatch,
}
