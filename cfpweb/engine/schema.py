"""The shape of the study file. docs/study-file.md describes every key."""

from collections.abc import Iterable, Iterator
from functools import cached_property
from math import fsum
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, PlainSerializer, SerializationInfo, model_validator

from cfpweb.engine.descriptions import Assessor, Organization, Product, Report, Verification
from cfpweb.engine.errors import InvalidValueError
from cfpweb.engine.factor import Factor as Factor
from cfpweb.engine.factor import FactorQuality as FactorQuality
from cfpweb.engine.factor import Fuel as Fuel
from cfpweb.engine.limits import MAX_ENTRIES
from cfpweb.engine.quantities import Demand as Demand
from cfpweb.engine.quantities import FunctionalUnit, amount_in
from cfpweb.engine.quantities import Output as Output
from cfpweb.engine.quantities import Quantity as Quantity
from cfpweb.engine.rules import Rule, get_rule
from cfpweb.engine.text import say
from cfpweb.engine.values import (
    Amount,
    Day,
    Digest,
    Key,
    Months,
    Name,
    Part,
    Positive,
    Prose,
    Reason,
    Share,
    Short,
    Spread,
    UnitName,
    Year,
)
from cfpweb.engine.vocabulary import FLOW_KEYS, Basis, Kind, Mode, Rest, Supply, Topic, flow_name

FORMAT = "cfpweb-study/1"


def _as_list(value: Any) -> Any:
    if value is None:
        return []
    if isinstance(value, str):
        return [value]
    return value


def _one_or_list(keys: list[str], info: SerializationInfo) -> str | list[str]:
    if info.context == "file" and len(keys) == 1:
        return keys[0]
    return keys


FactorKeys = Annotated[
    list[Key], Field(max_length=MAX_ENTRIES), BeforeValidator(_as_list), PlainSerializer(_one_or_list)
]


class Period(Part):
    start: Day
    end: Day

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.end < self.start:
            raise InvalidValueError(say("The period ends before it starts."))
        return self


class LineQuality(Part):
    source: Literal["site", "other"]
    type: Literal["measured", "estimated", "other"]
    year: Year


class Leg(Part):
    distance_km: Amount
    factor: FactorKeys = Field(default_factory=list)
    stage: Key | None = None
    mode: Mode | None = None


Legs = Annotated[list[Leg], Field(max_length=MAX_ENTRIES)]


class Route(Part):
    """Describes freight that is entered as t·km. It is not calculated with."""

    mode: Mode | None = None
    distance_km: Amount | None = None


class MixEntry(Part):
    name: Name
    share: Share
    factor: FactorKeys = Field(default_factory=list)
    transport: Legs | None = None


class Usage(Part):
    power_kw: Amount
    hours_per_year: Annotated[float, Field(ge=0, le=8784)]
    years: Amount


class Previous(Part):
    """Energy for one `per` of output in the product's previous study."""

    amount: Amount
    unit: UnitName
    per: UnitName


class Recycling(Part):
    rate: Share
    factor: FactorKeys = Field(default_factory=list)


class Source(Part):
    """Where in an imported file a line's amount was read."""

    file: Short
    sheet: Short = ""
    cells: Prose
    working: Prose = ""  # How those cells give the amount.
    sha256: Digest = ""  # Of the file, by which it is found among the study's evidence.


class Line(Part):
    id: Key
    kind: Kind
    name: Name
    role: Key | None = None
    amount: Amount | None = None
    unit: UnitName | None = None
    usage: Usage | None = None
    conversion: Quantity | None = None
    content: Positive | None = None  # The part of the amount that its factors, gas or supplier take.
    factor: FactorKeys = Field(default_factory=list)
    supplier: Key | None = Field(None, alias="from")
    product: Name | None = None  # The supplier's co-product that it draws.
    transport: Legs = Field(default_factory=list)
    mix: Annotated[list[MixEntry], Field(max_length=MAX_ENTRIES)] = Field(default_factory=list)
    rest: Rest | None = None  # What a mix's shares leave.
    supply: Supply | None = None
    instrument: Prose = ""  # The certificates or contract behind its supply.
    grid_factor: FactorKeys = Field(default_factory=list)
    gas: Key | None = None
    pollutant: bool = False  # An emission that is no greenhouse gas.
    medium: Literal["air", "water", "solid"] | None = None
    origin: Literal["fossil", "biogenic", "land_use_change"] | None = None
    treatment: Literal["recycle", "remanufacture", "incinerate", "landfill", "wastewater"] | None = None
    recycling: Recycling | None = None
    carbon_fraction: Share | None = None
    retained: Share | None = None
    stage: Key | None = None
    excluded: Reason | None = None
    toxic: bool = False
    quality: LineQuality | None = None
    category: Key | None = None
    group: Short = ""
    place: Short = ""
    route: Route | None = None
    note: Prose = ""
    filled: bool = False  # It stands in for missing data; the note says how.
    spread: Spread | None = None
    previous: Previous | None = None
    material: Short = ""
    specification: Short = ""
    assembly: Short = ""  # What it is a part of.
    source: Source | None = None
    months: Months = Field(default_factory=dict)  # In the line's unit; they add up to its amount.

    @property
    def particulars(self) -> str:
        """What tells it from other lines of its name."""
        return " · ".join(text for text in (self.material, self.specification) if text)

    @property
    def flow(self) -> str:
        key = FLOW_KEYS.get(self.kind)
        detail = getattr(self, key) if key else None
        return flow_name(self.kind, detail)

    @property
    def is_solid_waste(self) -> bool:
        return self.medium == "solid" or (self.kind == "waste" and self.treatment != "wastewater")

    @property
    def is_sold(self) -> bool:
        return self.supply == "exported"

    @property
    def unlisted_share(self) -> float:
        """What the shares of its mix leave; 0 with no mix."""
        if not self.mix:
            return 0.0
        listed = fsum(entry.share for entry in self.mix)
        return 1 - listed if listed < 1 - 1e-9 else 0.0

    @property
    def is_primary(self) -> bool:
        if self.quality is None:
            return False
        return self.quality.source == "site" and self.quality.type == "measured"

    @property
    def quantity(self) -> tuple[float, str]:
        if self.usage:
            return self.usage.power_kw * self.usage.hours_per_year * self.usage.years, "kWh"
        assert self.amount is not None and self.unit is not None, "reading refuses a line with no amount"
        return self.amount, self.unit

    @property
    def mass_kg(self) -> float | None:
        return self.amount_in("kg")

    def amount_in(self, target: str) -> float | None:
        """Through its conversion where that is needed. None if it does not convert."""
        amount, unit = self.quantity
        return amount_in(amount, unit, self.conversion, target)

    def factor_uses(self) -> Iterator[tuple[str, list[str]]]:
        """Every place in the line that can name factors, by dotted key."""
        yield "factor", self.factor
        for leg_number, leg in enumerate(self.transport):
            yield f"transport.{leg_number}.factor", leg.factor
        for entry_number, entry in enumerate(self.mix):
            yield f"mix.{entry_number}.factor", entry.factor
            for leg_number, leg in enumerate(entry.transport or []):
                yield f"mix.{entry_number}.transport.{leg_number}.factor", leg.factor
        if self.recycling:
            yield "recycling.factor", self.recycling.factor
        if self.grid_factor or self.supply == "contract":
            yield "grid_factor", self.grid_factor

    def legs(self) -> Iterator[tuple[str, Leg]]:
        for leg_number, leg in enumerate(self.transport):
            yield f"transport.{leg_number}", leg
        for entry_number, entry in enumerate(self.mix):
            for leg_number, leg in enumerate(entry.transport or []):
                yield f"mix.{entry_number}.transport.{leg_number}", leg


class CoProduct(Part):
    name: Name
    mass: Amount | None = None
    volume: Amount | None = None
    count: Amount | None = None
    energy: Amount | None = None
    hours: Amount | None = None
    value: Amount | None = None


class Allocation(Part):
    by: Basis
    products: Annotated[list[CoProduct], Field(min_length=1, max_length=MAX_ENTRIES)]
    grounds: Prose = ""

    def position(self, name: str) -> int | None:
        """None unless exactly one product has this name."""
        positions = [n for n, product in enumerate(self.products) if product.name.strip() == name.strip()]
        return positions[0] if len(positions) == 1 else None

    def share(self, basis: str, position: int = 0) -> float | None:
        """One product's part, by default the studied one's. None where they cannot be compared on this basis."""
        values = [getattr(product, basis) for product in self.products]
        if None in values:
            return None
        largest = max(values)
        if largest == 0:
            return None
        return (values[position] / largest) / sum(value / largest for value in values)

    @model_validator(mode="after")
    def _has_its_basis(self) -> Self:
        if self.share(self.by) is None:
            raise InvalidValueError(
                say("To allocate by %(basis)s, every product needs it, and not all zero.", basis=self.by)
            )
        return self


class Process(Part):
    id: Key
    name: Name
    stage: Key
    table: Key | None = None
    description: Prose = ""
    output: Output | None = None
    demand: Demand | None = None
    allocation: Allocation | None = None
    excluded: Reason | None = None
    lines: list[Line]

    @property
    def share(self) -> float:
        if self.allocation is None:
            return 1.0
        return self.allocation.share(self.allocation.by) or 0.0


class TableHeader(Part):
    prepared_by: Short = ""
    prepared_on: Day | None = None
    period: Period | None = None
    default_quality: LineQuality | None = None  # For new rows in the browser; each line states its own.


class Justification(Part):
    code: Key
    subject: Key
    text: Reason
    basis: Key | None = None  # The finding's `basis` when this was written; it lapses when they differ.


class EditedText(Part):
    text: Reason
    basis: Key | None = None  # The result's `basis` when this was written.


class Study(Part):
    format: Literal["cfpweb-study/1"]
    rule: Key
    organization: Organization
    product: Product
    functional_unit: FunctionalUnit
    period: Period
    new_product: bool = False
    assessment_year: Year
    boundary: Annotated[list[Key], Field(min_length=1)] | None = None
    report: Report = Report()
    assessor: Assessor = Assessor()
    verification: Verification = Verification()
    tables: dict[Key, TableHeader] = {}
    justifications: list[Justification] = []
    interpretation: dict[Topic, EditedText] = {}
    factors: dict[Key, Factor]
    processes: list[Process]

    @cached_property
    def product_rule(self) -> Rule:
        return get_rule(self.rule)

    @cached_property
    def stages(self) -> list[str]:
        """The boundary, in life-cycle order."""
        rule = self.product_rule
        boundary = self.boundary or rule.default_boundary
        return [key for key in rule.stages if key in boundary]

    def lines(self) -> Iterator[tuple[Process, Line]]:
        for process in self.processes:
            for line in process.lines:
                yield process, line

    def is_measured(self, line: Line) -> bool:
        """Not where the rule's own class of the line says that it is an estimate, whatever its type says."""
        classes = self.product_rule.categories
        if classes and line.category in classes.estimated:
            return False
        return line.quality is not None and line.quality.type == "measured"

    def unfilled(self, paths: Iterable[str]) -> list[str]:
        return [path for path in paths if not str(self.described(path) or "").strip()]

    def described(self, path: str) -> Any:
        group, name = path.split(".")
        return getattr(getattr(self, group), name)


def energy_intensity(line: Line, process: Process, functional_unit: Quantity) -> Previous:
    """A line's amount for one unit of its process's output, after allocation."""
    amount, unit = line.quantity
    output = process.output or functional_unit
    return Previous.model_construct(amount=amount * process.share / output.amount, unit=unit, per=output.unit)


def document(part: Part) -> dict[str, Any]:
    """A part as JSON data, in which `factor` is always a list."""
    return part.model_dump(mode="json", by_alias=True, exclude_defaults=True)


def write_study(study: Study) -> bytes:
    return study.model_dump_json(indent=1, by_alias=True, exclude_defaults=True, context="file").encode() + b"\n"
