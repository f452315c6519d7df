"""Materials and packaging that are far more than any such product takes."""

from cfpweb.engine.inventory import Item
from cfpweb.engine.plausibility.doubts import MARGIN, Ceilings, more_than
from cfpweb.engine.plausibility.physical import name_suggests
from cfpweb.engine.schema import Line
from cfpweb.engine.text import Text, say

TRACE = 0.1  # kg of a catalyst, lubricant or tool for each kg of what it is used on.
TRACE_IN_WATER = 0.02
ADDITION = 0.6  # The same for a pigment, ink or textile auxiliary.
WRAPPING = 0.3  # kg/kg of straps, film or sacks: a sack of 100 g for 30 L of foam.
WRAPPING_OF_A_PIECE = 0.05  # kg
BULK_CHEMICAL = 10_000  # t a year, from which Sheldon's E factor is under 5.
CHIP_PARTS = 100  # kg/kg: a wafer thinned from 775 to 30 µm, of which a quarter is sold.
FAR_BEYOND_THE_OTHERS = 10

_WIN_LITTLE = ("base_metals", "electronics", "batteries")
_WATERS = ("bottled_water", "drinks", "tap_water")


class MaterialCeilings(Ceilings):
    def excess(self, item: Item) -> Text | None:
        mass = self.profile.kilograms(item)
        if item.line.role == "packaging":
            return self._excess_packaging(item.line, mass)
        most = self._most_per_kg(item.line) + MARGIN * self.masses.waste / self.product_kg
        return self.over_family_limit(mass, "kg", most, margin=1) or self._outweighs_the_others(item)

    def _excess_packaging(self, line: Line, mass: float) -> Text | None:
        if name_suggests("wrapping", line.name) and not self.is_precious:
            most = WRAPPING * self.product_kg + WRAPPING_OF_A_PIECE * self.pieces
            return more_than(mass, most, say("a generous wrapping"), margin=self.small_scale_margin)
        return self.over_family_limit(mass, "kg", self.most_packaging / self.product_kg, margin=1)

    def _most_per_kg(self, line: Line) -> float:
        if self.family.key == "semiconductors" and line.role == "raw" and not self._may_be_used_in_bulk(line):
            return CHIP_PARTS
        return self.profile.balances.most_of_one_material(line)

    def _outweighs_the_others(self, item: Item) -> Text | None:
        """A material that outweighs all the rest, though the rest are enough to make the product."""
        line = item.line
        is_raw = line.role == "raw"
        if item.supplier is not None or (self.family.intensive and not is_raw):
            return None
        mass = self.profile.kilograms(item)
        others = self.masses.ingredients + self.masses.ingredient_water - mass
        most = max(others, self.product_kg)
        if is_raw and others < 0.9 * (self.product_kg + self.masses.scrap):
            return None  # It is needed to make the product, whatever its name.
        if share := self._most_as_an_addition(line):
            return more_than(mass, share * most, say("a generous addition of it"), margin=self.small_scale_margin)
        if self._may_be_used_in_bulk(line):
            return None
        margin = MARGIN * self.small_scale_margin
        if self.traits.is_farmed or is_raw:
            margin = FAR_BEYOND_THE_OTHERS
        return more_than(mass, most, say("the product, or all the other materials together"), margin=margin)

    def _most_as_an_addition(self, line: Line) -> float | None:
        if self.family.intensive:
            return None
        if name_suggests("trace", line.name) and self.family.key in _WATERS:
            return TRACE_IN_WATER
        if name_suggests("trace", line.name):
            return TRACE if line.role == "auxiliary" else ADDITION
        is_for_cleaning = line.role == "auxiliary" and name_suggests("cleaning", line.name)
        if is_for_cleaning or name_suggests("addition", line.name):
            return ADDITION
        return None

    def _may_be_used_in_bulk(self, line: Line) -> bool:
        """Acids, salts and solvents outweigh all else only where a little is won from much."""
        if name_suggests("bulk", line.name):
            return True
        wins_little = self.family.intensive or self.traits.is_farmed or self.family.key in _WIN_LITTLE
        is_small_works = self.family.key in ("chemicals", "other") and self.profile.tonnage < BULK_CHEMICAL
        return name_suggests("reagent", line.name) and (wins_little or is_small_works)
