"""One line as a sum of products, before its process is scaled to the functional unit."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import product
from math import fsum
from typing import Literal, NamedTuple

from cfpweb.engine.gases import CO2_PER_CARBON, CO2E, GwpSet
from cfpweb.engine.schema import Factor, Leg, Line, Output, amount_in
from cfpweb.engine.units import ratio, same_kind

TermKind = Literal["factor", "leg", "gas", "recycling", "storage"]


class Intensity(NamedTuple):
    """What one unit of activity emits."""

    per: str
    gases: dict[str, float]  # kg of each
    co2e: float


@dataclass(slots=True)
class Term:
    kind: TermKind
    stage: str
    quantity: float  # In the intensity's unit.
    intensity: Intensity
    weight: float = 1.0  # Its part of a mix; negative for a removal or a recycling credit.
    factor: str | None = None
    gas: str | None = None
    entry: int | None = None  # Its position in the mix.
    distance_km: float | None = None

    @property
    def footprint(self) -> float:
        return self.weight * self.quantity * self.intensity.co2e


class Branch(NamedTuple):
    """One supplier or route of a line. A line with no mix has a single one."""

    entry: int | None
    weight: float
    factors: list[str]
    legs: list[Leg]


def factor_intensity(factor: Factor, gwp: GwpSet) -> Intensity:
    gases: dict[str, float] = defaultdict(float)
    if factor.co2e is not None:
        gases[CO2E] = factor.co2e
    for gas, mass in factor.gases.items():
        gases[gwp.name(gas)] += mass
    if fuel := factor.fuel:
        gases["CO2"] += fuel.ncv_gj * fuel.carbon_t_per_gj * fuel.oxidation * CO2_PER_CARBON * 1000
    return Intensity(factor.per, dict(gases), sum(mass * gwp.weight(gas) for gas, mass in gases.items()))


def branches(line: Line) -> list[Branch]:
    if not line.mix:
        return [Branch(None, 1.0, line.factor, line.transport)]
    total = fsum(entry.share for entry in line.mix)
    return [
        Branch(
            n,
            entry.share / total,
            entry.factor or line.factor,
            line.transport if entry.transport is None else entry.transport,
        )
        for n, entry in enumerate(line.mix)
    ]


def drawn_amount(line: Line, output: Output) -> float | None:
    """The line's amount in its supplier's output unit, through the conversion of either or both."""
    amount, unit = line.quantity
    asked, made = [(amount, unit)], [(1.0, output.unit)]
    if line.conversion:
        asked.append((amount * line.conversion.amount, line.conversion.unit))
    if output.conversion:
        made.append((output.conversion.amount, output.conversion.unit))
    # A piece is taken for one 个 only where the stated conversions give no way.
    for fits in (same_kind, ratio):
        for (each, made_unit), (quantity, asked_unit) in product(made, asked):
            if fits(asked_unit, made_unit):
                return quantity * (_checked(ratio(asked_unit, made_unit)) / each)
    return None


def _checked(value: float | None) -> float:
    assert value is not None, "reading refuses units that do not convert"
    return value


def line_terms(line: Line, stage: str, intensities: Mapping[str, Intensity], gwp: GwpSet) -> Iterator[Term]:
    amount, unit = line.quantity

    def through(kind: TermKind, key: str, weight: float, entry: int | None = None) -> Term:
        quantity = _checked(amount_in(amount, unit, line.conversion, intensities[key].per))
        return Term(kind, stage, quantity, intensities[key], weight, key, entry=entry)

    for branch in branches(line):
        for key in branch.factors:
            yield through("factor", key, branch.weight, branch.entry)
        for leg in branch.legs:
            for key in leg.factor:
                per = intensities[key].per
                freight = _checked(line.mass_kg) * leg.distance_km * _checked(ratio("kg*km", per))
                yield Term(
                    "leg",
                    leg.stage or stage,
                    freight,
                    intensities[key],
                    branch.weight,
                    key,
                    entry=branch.entry,
                    distance_km=leg.distance_km,
                )
    if line.gas:
        gas = gwp.name(line.gas)
        sign = -1.0 if line.kind == "removal" else 1.0
        potential = Intensity("kg", {gas: 1.0}, gwp.weight(gas))
        yield Term("gas", stage, _checked(line.mass_kg), potential, sign, gas=gas)
    if line.recycling:
        for key in line.recycling.factor:
            yield through("recycling", key, -line.recycling.rate)
    if line.role == "storage":
        stored = _checked(line.carbon_fraction) * _checked(line.retained) * CO2_PER_CARBON
        yield Term("storage", stage, _checked(line.mass_kg), Intensity("kg", {"CO2": stored}, stored))
