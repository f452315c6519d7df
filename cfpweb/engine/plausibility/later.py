"""Amounts in distribution, use and disposal that are far above what any such product takes."""

from cfpweb.engine.gases import CO2_PER_CARBON
from cfpweb.engine.inventory import Item
from cfpweb.engine.plausibility.doubts import (
    FABRICATION_HEAT,
    GRID_CARBON,
    MARGIN,
    MJ_PER_KWH,
    PACKAGING,
    Ceilings,
    more_than,
)
from cfpweb.engine.plausibility.hauls import excess_freight
from cfpweb.engine.plausibility.physical import is_water
from cfpweb.engine.text import Text, say

STORAGE = 5  # kWh/kg: a year in a deep freezer with little in it.
SHELF = 1  # kWh for one counted thing, however light.
RINSING = 10_000  # L/kg: a shower of 100 L for 10 g of shampoo.
MACHINE = 1000  # kWh/kg in use, above which a product may burn fuel that is not listed.

_CONSUMABLES = ("formulated", "food", "drinks", "textiles")


class LaterCeilings(Ceilings):
    def excess(self, item: Item) -> Text | None:
        line = item.line
        if is_water(line):
            return self._excess_water(item)
        if line.kind == "energy":
            return self._excess_energy(item)
        if line.kind == "transport":
            return excess_freight(self.profile, item, self.delivered_kg)
        return self._excess_disposal(item)

    def excess_footprint(self, item: Item) -> Text | None:
        if item.line.kind == "transport":
            return None
        in_use = self.family.use.high * MJ_PER_KWH * GRID_CARBON
        most = in_use + self.family.footprint.high + PACKAGING * CO2_PER_CARBON
        return self.over_family_limit(self.profile.footprint_size(item), "kg CO2e", most)

    def _excess_energy(self, item: Item) -> Text | None:
        remaking = min(self.family.energy.high, FABRICATION_HEAT) / MJ_PER_KWH
        most = self.family.use.high + remaking
        if item.stage == "end_of_life":
            most = remaking
        elif item.stage == "distribution" and item.line.role == "electricity" and not self.family.intensive:
            most = min(most, STORAGE + SHELF * self.things / self.product_kg)
        return self.over_family_limit(self.profile.megajoules(item) / MJ_PER_KWH, "kWh", most)

    def _excess_water(self, item: Item) -> Text | None:
        """A tap or a pump passes any amount, but a consumable is only rinsed."""
        if self.family.key not in _CONSUMABLES:
            return None
        return self.over_family_limit(self.profile.litres(item), "L", RINSING)

    def _excess_disposal(self, item: Item) -> Text | None:
        line = item.line
        mass = self.profile.kilograms(item) * (line.content or 1.0)
        everything = say("the product with its packaging and consumables")
        if line.is_solid_waste:
            return more_than(mass, self.delivered_kg, everything, margin=MARGIN)
        if line.gas and self.family.use.high <= MACHINE:
            burnt = self.delivered_kg * CO2_PER_CARBON
            return more_than(mass, burnt, say("the CO2 of burning all of it"), margin=MARGIN)
        if line.gas and line.gas != "CO2":
            return more_than(mass, self.delivered_kg, everything)
        return None
