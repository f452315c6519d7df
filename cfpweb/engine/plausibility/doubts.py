"""What the ceilings and floors of amounts share: a doubt, and the product that amounts are held against."""

from dataclasses import KW_ONLY, dataclass
from functools import cached_property

from cfpweb.engine.families import OTHER, Family, families
from cfpweb.engine.inventory import Item
from cfpweb.engine.numbers import plain
from cfpweb.engine.plausibility.balances import Balances
from cfpweb.engine.plausibility.physical import energy_of, is_before_the_gate, is_water, mass_of, name_suggests
from cfpweb.engine.text import Text, say
from cfpweb.engine.units import counts_things, dimension, split_multiple

BULK_TONNAGE = 1000  # A year's, above which a product is no microchip or drug.
WORKSHOP_TONNAGE = 10
TINY_PIECE = 0.001  # kg
SMALL_SCALE = 10
MARGIN = 2  # On a family's published extremes, which are seldom the last word.
MJ_PER_KWH = 3.6
GRID_CARBON = 0.16  # kg CO2e/MJ: China's grid.
FABRICATION_HEAT = 93  # MJ/kg: melting 10 kg of steel stock, at 1.4 MJ/kg, in a furnace 15% efficient.
PACKAGING = 3  # kg/kg: a glass flacon.
INTENSIVE_PACKAGING = 100  # kg/kg: a vial in its carton, or a ring in its case.
GIFT_BOX = 0.5  # kg for one counted thing, however light.


@dataclass(frozen=True)
class Doubt:
    item: Item
    reason: Text  # The figure, and the range that it lies outside.
    _: KW_ONLY
    is_too_high: bool
    row_slip: Text | None = None  # One that the row shows in itself, whatever its process's output is.
    reveals_footprint: bool = False  # Its reason gives a figure that rests on factors.


def three_digits(value: float) -> str:
    return plain(value, 3)


def more_than(mass: float, most: float, what: Text, *, margin: float = 1) -> Text | None:
    """Why a mass for one functional unit is too high, if it is."""
    if mass <= most * margin:
        return None
    return say(
        "That is %(mass)s kg for one functional unit, against %(most)s kg for %(what)s.",
        mass=three_digits(mass),
        most=three_digits(most),
        what=what,
    )


class ProductProfile:
    """The product and its rows, scaled to one functional unit."""

    def __init__(self, balances: Balances) -> None:
        self.balances = balances
        self.inventory = balances.inventory
        self.traits = balances.traits
        self.masses = balances.per_unit
        self.counted = [item for item in self.inventory.items if item.counted and not item.line.is_sold]
        self.at_the_plant = [item for item in self.counted if is_before_the_gate(item, self.inventory)]
        self.after_the_gate = [item for item in self.counted if not is_before_the_gate(item, self.inventory)]
        self._scales = self.inventory.solution.scales.tolist()

    def scale(self, item: Item) -> float:
        return float(self._scales[item.node])

    def kilograms(self, item: Item) -> float:
        """For one functional unit; 0 for a row that has no mass."""
        return (item.mass_kg or 0.0) * self.scale(item)

    def megajoules(self, item: Item) -> float:
        """For one functional unit; 0 for a row that is no energy."""
        if item.line.kind != "energy":
            return 0.0
        return (energy_of(item.line) or 0.0) * self.scale(item)

    def total_kilograms(self, items: list[Item]) -> float:
        return sum(self.kilograms(item) for item in items)

    def total_megajoules(self, items: list[Item]) -> float:
        return sum(self.megajoules(item) for item in items)

    def litres(self, item: Item) -> float:
        """For one functional unit, with a kg taken for a litre."""
        return (mass_of(item) or 0.0) * self.scale(item)

    def footprint_size(self, item: Item) -> float:
        """kg CO2e for one functional unit, without its sign."""
        return abs(item.direct) * self.scale(item)

    @cached_property
    def family(self) -> Family:
        """Where the product's name tells nothing, the widest family that its materials and scale leave."""
        named = self.traits.family
        if named.key != OTHER:
            return named
        if self.traits.is_farmed:
            closest = "animal_products"
        elif self.may_be_electronics:
            return named
        elif self.traits.is_fabricated:
            closest = "instruments"
        elif self.tonnage >= BULK_TONNAGE or self._is_mostly_cloth:
            closest = "textiles"
        else:
            return named
        return families()[closest].model_copy(update={"key": OTHER, "name": named.name, "use": named.use})

    @cached_property
    def _is_mostly_cloth(self) -> bool:
        cloth = sum(mass for mass, item in self.masses.materials if name_suggests("cloth", item.line.name))
        return cloth > self.masses.ingredients / 2

    @property
    def is_mostly_water(self) -> bool:
        return self.family.key in ("formulated", "bottled_water", "drinks", "tap_water")

    @cached_property
    def may_be_electronics(self) -> bool:
        if self.traits.family.key != OTHER or self.tonnage >= BULK_TONNAGE:
            return False
        materials = [item for item in self.at_the_plant if item.line.kind == "material"]
        return any(name_suggests("electronic", item.line.name) for item in materials)

    @cached_property
    def tonnage(self) -> float:
        """t of product in the period of its largest table of totals; 0 where it has none."""
        demands = zip(self.inventory.demand, self.inventory.study.processes, strict=True)
        units_made = [1 / runs for runs, process in demands if process.output and runs]
        return float(max(units_made, default=0.0)) * (self.traits.mass or 0.0) / 1000

    @cached_property
    def lacks_a_raw_mass(self) -> bool:
        return not self.masses.raw or self.masses.has_unweighed_raw

    @cached_property
    def mass(self) -> float | None:
        """kg of product in one functional unit. Where that is not stated, the most that its materials allow."""
        traits = self.traits
        masses = self.masses
        if traits.mass is not None:
            return traits.mass
        unit = self.inventory.study.functional_unit.unit
        is_goods = counts_things(unit) or dimension(unit) in ("volume", "area", "length")
        is_known = traits.family.key != OTHER or traits.is_fabricated
        if not is_goods or not is_known:
            return None
        if traits.grows or self.lacks_a_raw_mass:
            return None
        water = masses.other_water if traits.holds_water else 0.0
        return masses.ingredients + masses.ingredient_water + water


class Ceilings:
    """Its subclasses' checks each take a row, and say why it is too high, if it is."""

    def __init__(self, profile: ProductProfile, product_kg: float) -> None:
        self.profile = profile
        self.product_kg = product_kg
        self.family = profile.family
        self.traits = profile.traits
        self.masses = profile.masses
        unit = profile.inventory.study.functional_unit
        multiple, _single = split_multiple(unit.unit)
        self.things = unit.amount if counts_things(unit.unit) else 0.0  # 2 for 2 万个.
        self.pieces = self.things * multiple  # 20,000 for 2 万个.

    @cached_property
    def small_scale_margin(self) -> float:
        """Published figures are of factories. A workshop, or a maker of tiny parts, takes more for a kg."""
        if self.family.intensive:
            return 1
        is_tiny = 0 < self.product_kg < self.pieces * TINY_PIECE
        is_a_workshop = 0 < self.profile.tonnage < WORKSHOP_TONNAGE
        return SMALL_SCALE if is_tiny or is_a_workshop else 1

    @cached_property
    def is_precious(self) -> bool:
        """Worth packing piece by piece, as what is made by the thousand tonnes is not."""
        return self.family.intensive and self.profile.tonnage < BULK_TONNAGE

    @cached_property
    def most_packaging(self) -> float:
        per_kg = INTENSIVE_PACKAGING if self.is_precious else PACKAGING
        return self.product_kg * per_kg + self.things * GIFT_BOX

    @cached_property
    def delivered_kg(self) -> float:
        """kg that leaves the gate or is used up beyond it: the product, its packaging and its consumables."""
        materials = [item for item in self.profile.after_the_gate if item.line.kind == "material"]
        consumed = sum(self.profile.kilograms(item) for item in materials if not is_water(item.line))
        packaging = self.masses.packaging or self.most_packaging / MARGIN
        return self.product_kg + packaging + consumed

    def over_family_limit(self, amount: float, unit: str, most: float, *, margin: float = MARGIN) -> Text | None:
        """`amount` is for one functional unit, and `most` for one kg."""
        if amount / self.product_kg <= most * margin:
            return None
        return say(
            "That is %(amount)s %(unit)s for each kg of product, while “%(family)s” take up to %(most)s.",
            amount=three_digits(amount / self.product_kg),
            unit=unit,
            family=self.family.name,
            most=three_digits(most),
        )
