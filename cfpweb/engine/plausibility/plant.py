"""Amounts before the gate that are far above what any such product takes."""

from functools import cached_property

from cfpweb.engine.gases import CO2_PER_CARBON
from cfpweb.engine.inventory import Item
from cfpweb.engine.plausibility.doubts import (
    BULK_TONNAGE,
    FABRICATION_HEAT,
    GRID_CARBON,
    MARGIN,
    Ceilings,
    more_than,
    three_digits,
)
from cfpweb.engine.plausibility.hauls import excess_freight
from cfpweb.engine.plausibility.materials import MaterialCeilings
from cfpweb.engine.plausibility.physical import energy_of, is_water, name_suggests
from cfpweb.engine.text import Text, say

ENGINE_FUEL = 12.8  # MJ/kg: 0.3 kg of diesel, which hauls that kg further than across China.
METHANE_CARBON = 0.055  # kg CO2/MJ
YARD_FUEL = 2  # MJ/kg: a forklift of 3 L an hour that moves only 60 kg in that hour.
METHANE = 0.1  # kg/kg: a third of all that goes in, digested at 0.25 kg for each kg of oxygen demand.
GRAZING = 3.5  # kg of methane for a kg of beef, were all of its 99 kg CO2e methane.
BY_PRODUCT_GAS = 0.02  # kg for each kg of the most materials that an intensive product takes.
ETCHING_GAS = 0.2  # kg for each kg that an intensive product's plant handles.
CHARGE = 0.05  # kg/kg: 2 kg of refrigerant in an air conditioner of 40 kg.
REFRIGERANT = 0.003 / 3.6  # kg/MJ: a chiller's whole charge, 3 kg for each kW, lost in every 1,000 hours.
WET_WASTE = 3  # Times the dry mass that went in.
SMELTING = 50  # MJ/kg: the electricity of primary aluminium, 14 kWh.
NARROW_MARGIN = 1.5
HEAVY_PIECE = 20  # kg
LARGEST_SMELTER = 3.6e11  # MJ of electricity a year, for 7 Mt of aluminium.
LARGEST_STEELWORKS = 1e12  # MJ of fuel a year, for 50 Mt of steel.
LEAST_FOOTPRINT = 0.01  # kg CO2e/kg, which no single row is doubted for.

_NEED_NO_ELECTROLYSIS = ("food", "formulated", "paper_wood", "textiles", "plastic_goods", "metal_goods", "machines")
_MAY_HOLD_A_CHARGE = ("other", "base_metals", "electronics")


class PlantCeilings(Ceilings):
    def excess(self, item: Item) -> Text | None:
        line = item.line
        if is_water(line):
            return self._excess_water(item)
        if line.kind == "material":
            return self._materials.excess(item)
        if line.kind == "energy":
            return self._excess_energy(item) or self._beyond_any_plant(item)
        if line.kind == "transport":
            return excess_freight(self.profile, item, self._load_kg)
        if line.is_solid_waste:
            return self._excess_waste(item) or self._excess_gas(item)
        return self._excess_gas(item)

    def excess_footprint(self, item: Item) -> Text | None:
        """For what has no mass, and for a slip in a conversion, distance or factor."""
        if item.line.origin in ("biogenic", "land_use_change"):
            return None
        flown = sum(term.footprint for term in item.terms if term.by_air)  # It can exceed any product's making.
        size = abs(item.direct - flown) * self.profile.scale(item)
        most = max(self.family.footprint.high, LEAST_FOOTPRINT)
        return self.over_family_limit(size, "kg CO2e", most, margin=MARGIN * self.small_scale_margin)

    @cached_property
    def _materials(self) -> MaterialCeilings:
        return MaterialCeilings(self.profile, self.product_kg)

    @cached_property
    def _handled_kg(self) -> float:
        """Everything solid that one functional unit involves at the plant."""
        masses = self.masses
        return max(self.product_kg, masses.ingredients) + masses.packaging + masses.fuel

    @cached_property
    def _may_take_unlisted(self) -> bool:
        """Whether much may go in that no row weighs."""
        return self.traits.is_farmed or self.profile.lacks_a_raw_mass

    @cached_property
    def _is_mass_made(self) -> bool:
        return self.profile.tonnage >= BULK_TONNAGE

    @cached_property
    def _is_heavy_work(self) -> bool:
        """Small precision parts take far more power for a kg than heavy or mass-made goods."""
        is_heavy = self.things > 0 and self.product_kg / self.things >= HEAVY_PIECE
        is_plain = self.traits.is_fabricated and not self.profile.may_be_electronics
        return is_plain and (is_heavy or self._is_mass_made)

    @cached_property
    def _load_kg(self) -> float:
        load = max(self._handled_kg + self.masses.waste + self.masses.ingredient_water, self.delivered_kg)
        if self._may_take_unlisted:
            load += self.product_kg * self.family.materials.high
        return load

    @cached_property
    def _electricity_mj(self) -> float:
        """What the plant uses for one functional unit."""
        items = self.profile.at_the_plant
        return sum(self.profile.megajoules(item) for item in items if item.line.role == "electricity")

    def _excess_water(self, item: Item) -> Text | None:
        if name_suggests("once_through", item.line.name):
            return None
        litres = self.profile.litres(item)
        return self.over_family_limit(litres, "L", self.family.water.high, margin=MARGIN * self.small_scale_margin)

    def _excess_energy(self, item: Item) -> Text | None:
        megajoules = self.profile.megajoules(item)
        most = self.family.energy.high
        if item.line.role == "electricity":
            most = min(most, self.family.footprint.high / GRID_CARBON)
        if self._drives_engines(item):
            is_in_the_yard = self._is_mass_made and name_suggests("yard_vehicle", item.line.name)
            most_for_engines = YARD_FUEL if is_in_the_yard else ENGINE_FUEL
            most = min(most * MARGIN, most_for_engines)
            return self.over_family_limit(megajoules, "MJ", most, margin=self.small_scale_margin)
        if physical_limit := self._physical_limit(item):
            most = min(most, physical_limit)
            return self.over_family_limit(megajoules, "MJ", most, margin=NARROW_MARGIN * self.small_scale_margin)
        return self.over_family_limit(megajoules, "MJ", most, margin=MARGIN * self.small_scale_margin)

    def _physical_limit(self, item: Item) -> float | None:
        """MJ/kg, where the way of making sets a lower one than the family's footprint does."""
        if self.family.intensive:
            return None
        if item.line.role != "electricity":
            return FABRICATION_HEAT if self.traits.is_fabricated else None
        if self._is_mass_made and self.family.key in _NEED_NO_ELECTROLYSIS:
            return SMELTING
        return FABRICATION_HEAT if self._is_heavy_work else None

    def _drives_engines(self, item: Item) -> bool:
        """Boats, tractors and mine trucks do burn more."""
        if self.traits.is_farmed or self.family.intensive or self.family.key == "base_metals":
            return False
        if item.line.role != "fuel":
            return False
        return name_suggests("engine_fuel", item.line.name) and not name_suggests("burner", item.line.name)

    def _beyond_any_plant(self, item: Item) -> Text | None:
        megajoules = energy_of(item.line) or 0.0
        most = LARGEST_SMELTER if item.line.role == "electricity" else LARGEST_STEELWORKS
        if megajoules <= most:
            return None
        return say(
            "That is %(energy)s PJ, while the largest plants on earth use about %(most)s.",
            energy=three_digits(megajoules / 1e9),
            most=three_digits(most / 1e9),
        )

    def _excess_waste(self, item: Item) -> Text | None:
        most = self._handled_kg
        has_grown = self.traits.is_farmed and (self.family.intensive or name_suggests("farm_waste", item.line.name))
        if name_suggests("rock_waste", item.line.name) or has_grown or self.profile.lacks_a_raw_mass:
            most += self.product_kg * self.family.materials.high
        elif self.family.intensive:
            most *= WET_WASTE  # Spent baths are mostly water.
        what = say("all the materials, packaging and fuel that go in")
        margin = self.small_scale_margin if name_suggests("small_waste", item.line.name) else WET_WASTE
        return more_than(self.profile.kilograms(item), most, what, margin=margin)

    def _excess_gas(self, item: Item) -> Text | None:
        line = item.line
        if not line.gas:
            return None
        gas, per_kg = self.profile.inventory.rule.gwp_set.measure(line.gas)
        mass = self.profile.kilograms(item) * (line.content or 1.0) * per_kg
        if gas == "CO2":
            return self._excess_carbon_dioxide(item, mass)
        if gas in ("CH4", "N2O"):
            return more_than(mass, self._most_gas_from_decay(gas), say("the most that its materials could give off"))
        return self._excess_fluorinated_gas(item, mass)

    def _excess_carbon_dioxide(self, item: Item, mass: float) -> Text | None:
        if self._may_take_unlisted or self.family.intensive:
            return None
        most = self._handled_kg * CO2_PER_CARBON
        if item.line.kind == "emission":  # It may stand for a fuel that is not listed.
            most += self.product_kg * min(self.family.footprint.high, self.family.energy.high * METHANE_CARBON)
        return more_than(mass, most, say("the CO2 that all its materials and fuel could give"))

    def _most_gas_from_decay(self, gas: str) -> float:
        if self.family.intensive:
            return self._handled_kg + self.product_kg * self.family.materials.high * BY_PRODUCT_GAS
        if self.traits.is_farmed and gas == "CH4":
            return self._handled_kg * METHANE + self.product_kg * GRAZING
        return self._handled_kg * METHANE

    def _may_be_the_products_charge(self, item: Item) -> bool:
        if self.traits.is_fabricated or self.family.key == "chemicals":
            return True
        if self.family.key not in _MAY_HOLD_A_CHARGE:
            return False
        is_from_a_chiller = self._electricity_mj > 0 and name_suggests("refrigerant", item.line.name)
        return not is_from_a_chiller

    def _excess_fluorinated_gas(self, item: Item, mass: float) -> Text | None:
        if self.family.intensive:
            return more_than(mass, self._handled_kg * ETCHING_GAS, say("the most that its materials could give off"))
        if self._may_be_the_products_charge(item):
            return more_than(mass, self.product_kg * CHARGE, say("a whole charge of refrigerant or blowing agent"))
        if not self._electricity_mj:
            return None
        return more_than(mass, self._electricity_mj * REFRIGERANT, say("all that the plant's chillers could hold"))
