"""One line as a sum of products, before its process is scaled to the functional unit."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import product
from math import fsum
from typing import Literal, NamedTuple

from cfpweb.engine.gases import CO2_PER_CARBON, CO2E, GwpSet
from cfpweb.engine.schema import Factor, Leg, Line, Output, Process
from cfpweb.engine.units import ratio, same_kind

TermKind = Literal["factor", "leg", "gas", "recycling", "storage"]


class Intensity(NamedTuple):
    """What one unit of activity emits."""

    per: str
    gases: dict[str, float]  # kg of each
    co2e: float
    origins: Mapping[str, float] = {}  # The parts of `co2e` that are not fossil.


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
    by_air: bool = False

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
        name, per_kg = gwp.measure(gas)
        gases[name] += mass * per_kg
    origins = factor.origins.model_dump(exclude_defaults=True) if factor.origins else {}
    if fuel := factor.fuel:
        burnt = fuel.ncv_gj * fuel.carbon_t_per_gj * fuel.oxidation * CO2_PER_CARBON * 1000
        gases["CO2"] += burnt
        if fuel.biogenic:
            origins["biogenic_emissions"] = origins.get("biogenic_emissions", 0.0) + burnt
    co2e = sum(mass * gwp.weight(gas) for gas, mass in gases.items())
    return Intensity(factor.per, dict(gases), co2e, origins)


def branches(line: Line) -> list[Branch]:
    if not line.mix:
        return [Branch(None, 1.0, line.factor, line.transport)]
    has_rest = line.rest == "own" and line.unlisted_share > 0
    total = 1.0 if has_rest else fsum(entry.share for entry in line.mix)
    mix_branches = []
    for position, entry in enumerate(line.mix):
        factors = entry.factor or line.factor
        legs = line.transport if entry.transport is None else entry.transport
        mix_branches.append(Branch(position, entry.share / total, factors, legs))
    if has_rest:
        mix_branches.append(Branch(None, line.unlisted_share, line.factor, line.transport))
    return mix_branches


def co_product_position(line: Line, supplier: Process) -> int:
    """In the supplier's allocation. 0 is the product that its output states."""
    if line.product is None or supplier.allocation is None:
        return 0
    return supplier.allocation.position(line.product) or 0


def drawn_runs(line: Line, supplier: Process, basis: str | None = None) -> float | None:
    """The runs of the supplier whose own product carries as much burden as the line draws.

    None where a co-product is drawn, and on this basis the supplier's own product carries none.
    """
    assert supplier.output is not None, "reading refuses a supplier with no output"
    content = line.content or 1.0
    allocation = supplier.allocation
    position = co_product_position(line, supplier)
    if position == 0 or allocation is None:
        return _checked(drawn_amount(line, supplier.output)) * content / supplier.output.amount
    basis = basis or allocation.by
    main_share = allocation.share(basis)
    if not main_share:
        return None
    runs = _checked(line.mass_kg) * content / _checked(allocation.products[position].mass)
    return runs * _checked(allocation.share(basis, position)) / main_share


def drawn_amount(line: Line, output: Output) -> float | None:
    """The line's amount in its supplier's output unit, through the conversion of either or both."""
    amount, unit = line.quantity
    asked = [(amount, unit)]
    made = [(1.0, output.unit)]
    if line.conversion:
        asked.append((amount * line.conversion.amount, line.conversion.unit))
    if output.conversion:
        made.append((output.conversion.amount, output.conversion.unit))
    # A piece is taken for one 个 only where the stated conversions give no way.
    for units_match in (same_kind, ratio):
        for (made_amount, made_unit), (asked_amount, asked_unit) in product(made, asked):
            if units_match(asked_unit, made_unit):
                return asked_amount * (_checked(ratio(asked_unit, made_unit)) / made_amount)
    return None


def _checked(value: float | None) -> float:
    assert value is not None, "reading refuses units that do not convert"
    return value


def factored_amount(line: Line, per: str) -> float:
    """What a factor for this unit multiplies."""
    return _checked(line.amount_in(per)) * (line.content or 1.0)


def line_terms(line: Line, stage: str, intensities: Mapping[str, Intensity], gwp: GwpSet) -> Iterator[Term]:
    if line.is_sold:
        return
    by_air = line.route is not None and line.route.mode == "air"
    for branch in branches(line):
        for key in branch.factors:
            intensity = intensities[key]
            quantity = factored_amount(line, intensity.per)
            yield Term("factor", stage, quantity, intensity, branch.weight, key, entry=branch.entry, by_air=by_air)
        for leg in branch.legs:
            for key in leg.factor:
                yield _leg_term(line, stage, branch, leg, key, intensities[key])
    if line.gas:
        yield _gas_term(line, stage, gwp.name(line.gas), gwp)
    if line.recycling:
        for key in line.recycling.factor:
            intensity = intensities[key]
            quantity = factored_amount(line, intensity.per)
            yield Term("recycling", stage, quantity, intensity, -line.recycling.rate, key, by_air=by_air)
    if line.role == "storage":
        yield _storage_term(line, stage)


def _leg_term(line: Line, line_stage: str, branch: Branch, leg: Leg, factor: str, intensity: Intensity) -> Term:
    return Term(
        kind="leg",
        stage=leg.stage or line_stage,
        quantity=_checked(line.mass_kg) * leg.distance_km * _checked(ratio("kg*km", intensity.per)),
        intensity=intensity,
        weight=branch.weight,
        factor=factor,
        entry=branch.entry,
        distance_km=leg.distance_km,
        by_air=leg.mode == "air",
    )


def _gas_term(line: Line, stage: str, gas: str, gwp: GwpSet) -> Term:
    emitted, per_kg = gwp.measure(gas)
    potential = Intensity("kg", {emitted: per_kg}, gwp.weight(gas))
    sign = -1.0 if line.kind == "removal" else 1.0
    return Term("gas", stage, factored_amount(line, "kg"), potential, sign, gas=gas)


def _storage_term(line: Line, stage: str) -> Term:
    stored = _checked(line.carbon_fraction) * _checked(line.retained) * CO2_PER_CARBON
    return Term("storage", stage, factored_amount(line, "kg"), Intensity("kg", {"CO2": stored}, stored))
