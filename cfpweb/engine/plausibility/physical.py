"""What a study's rows and its product are as matter and energy, as far as their units and names tell."""

import re
from dataclasses import dataclass
from functools import cache, lru_cache

import yaml

from cfpweb import paths
from cfpweb.engine.families import OTHER, OTHER_INTENSIVE, Family, families, family_of
from cfpweb.engine.inventory import Inventory, Item
from cfpweb.engine.schema import Line, Study
from cfpweb.engine.units import counts_things

MOSTLY = 0.75

# MJ for one kg or m3, at the low end of each kind, after fixtures/factors/fuels.csv and steam.csv.
_HEAT_OF_A_KG = {"engine_fuel": 42.0, "natural_gas": 42.0, "steam": 2.3}
_HEAT_OF_A_CUBIC_METRE = {"engine_fuel": 30_000.0, "natural_gas": 35.0}
_LEANEST_SOLID_FUEL = 11.9
_LEANEST_GAS = 3.0  # Blast-furnace gas.


@cache
def _patterns() -> dict[str, re.Pattern[str]]:
    words = yaml.safe_load((paths.FIXTURES / "ranges" / "words.yaml").read_text("utf-8"))
    return {kind: re.compile("|".join(parts), re.IGNORECASE) for kind, parts in words.items()}


@lru_cache(maxsize=65_536)
def name_suggests(kind: str, name: str) -> bool:
    """Whether a name says that it is of this kind in fixtures/ranges/words.yaml."""
    return _patterns()[kind].search(name.strip()) is not None


def is_water(line: Line) -> bool:
    if line.kind == "material":
        return line.role == "water" or name_suggests("water", line.name)
    return line.treatment == "wastewater"


def is_ingredient(line: Line) -> bool:
    return line.role in ("raw", "auxiliary")


def mass_of(item: Item) -> float | None:
    """In kg. Water by volume weighs 1 kg a litre; no other density is assumed."""
    if item.mass_kg is None and is_water(item.line):
        return item.line.amount_in("L")
    return item.mass_kg


def _heat_by_name(name: str, amount: float | None, heats: dict[str, float]) -> float | None:
    if amount is None:
        return None
    for kind, heat in heats.items():
        if name_suggests(kind, name):
            return amount * heat
    return None


def energy_of(line: Line) -> float | None:
    """In MJ: exact for a unit of energy, and at its least for a fuel or steam by mass or volume."""
    stated = line.amount_in("MJ")
    if stated is not None:
        return stated
    mass = line.mass_kg
    by_mass = _heat_by_name(line.name, mass, _HEAT_OF_A_KG)
    if by_mass is not None:
        return by_mass
    volume = line.amount_in("m3")
    by_volume = _heat_by_name(line.name, volume, _HEAT_OF_A_CUBIC_METRE)
    if by_volume is not None:
        return by_volume
    if line.role != "fuel":
        return None
    if mass is not None:
        return mass * _LEANEST_SOLID_FUEL
    if volume is not None:
        return volume * _LEANEST_GAS
    return None


def is_before_the_gate(item: Item, inventory: Inventory) -> bool:
    """A plant's own waste may be filed under end of life, but is still the plant's."""
    stages = inventory.rule.stages
    if item.line.kind == "waste" and item.process.output and stages[item.process.stage].to_gate:
        return True
    return stages[item.stage].to_gate


@dataclass(frozen=True)
class Traits:
    """What kind of thing the product is."""

    family: Family
    mass: float | None  # kg in one functional unit.
    is_fabricated: bool = False
    is_farmed: bool = False
    holds_water: bool = False
    grows: bool = False  # Some of its mass may come from air, soil or water.


def _named_family(study: Study) -> Family:
    """A product that goes by a model number may have a plainer name as its type, or as an output."""
    names = [study.product.name, study.product.type]
    outputs = [process.output.name for process in study.processes if process.output and process.demand]
    if outputs:
        names.append(outputs[-1])
    for name in names:
        if not name:
            continue
        family = family_of(name)
        if family.key != OTHER:
            return family
    return families()[OTHER]


def _is_solid(line: Line) -> bool:
    """A part that is counted is one, whatever it is called."""
    _amount, unit = line.quantity
    is_a_part = counts_things(unit) and not name_suggests("portion", unit)
    return is_a_part or name_suggests("dry_material", f"{line.name} {line.material}")


def _lists_mostly_solids(raw: list[Line]) -> bool:
    if not raw:
        return False
    solids = [line for line in raw if _is_solid(line)]
    return len(solids) >= len(raw) / 2


def _total_mass(items: list[Item], inventory: Inventory) -> float:
    return sum((item.mass_kg or 0.0) * inventory.scale(item) for item in items)


def _weighs_mostly_solids(inventory: Inventory) -> bool:
    bought = [item for item in inventory.items if item.line.role == "raw" and item.supplier is None]
    solids = [item for item in bought if _is_solid(item.line)]
    return _total_mass(solids, inventory) > MOSTLY * _total_mass(bought, inventory)


def _buys_its_harvest(family: Family, inventory: Inventory) -> bool:
    """A jeweller, a mill or a slaughterhouse buys what others have mined or grown."""
    lines = [item.line for item in inventory.items]
    raw = [line for line in lines if line.role == "raw"]
    if not raw:
        return False
    if family.intensive:
        return any(name_suggests("ingot", line.name) for line in raw)
    has_field_gases = any(line.kind == "emission" and line.gas in ("CH4", "N2O") for line in lines)
    is_fed = any(name_suggests("feed", line.name) for line in lines)
    process_names = [process.name for process in inventory.study.processes]
    has_a_farm = any(name_suggests("farming", name) for name in process_names)
    if has_field_gases or is_fed or has_a_farm:
        return False
    return any(name_suggests("processing", name) for name in process_names)


def _traits_from_materials(inventory: Inventory, mass: float | None, *, is_dry: bool) -> Traits:
    """For a product whose name tells nothing."""
    materials = [item.line for item in inventory.items if is_ingredient(item.line)]
    raw = [line for line in materials if line.role == "raw"]
    if any(name_suggests("wafer", line.name) for line in raw):
        chips = families()["semiconductors"]
        without_a_floor = chips.footprint.model_copy(update={"low": 0})
        return Traits(chips.model_copy(update={"footprint": without_a_floor}), mass)
    family = families()[OTHER]
    if any(name_suggests("feed", line.name) for line in materials):
        return Traits(family, mass, is_farmed=True, holds_water=not is_dry, grows=True)
    if _lists_mostly_solids(raw) or _weighs_mostly_solids(inventory):
        return Traits(family, mass, is_fabricated=True)
    return Traits(family, mass, holds_water=not is_dry)


def traits_of(inventory: Inventory) -> Traits:
    study = inventory.study
    rule = inventory.rule
    family = families()[rule.family] if rule.family else _named_family(study)
    mass = study.functional_unit.mass_of(study.functional_unit.amount, study.functional_unit.unit)
    is_dry = name_suggests("dry_product", study.product.name) or name_suggests("dry_product", rule.name.zh)
    if family.farmed and _buys_its_harvest(family, inventory):
        return Traits(family, mass, holds_water=family.wet)
    if family.key == OTHER_INTENSIVE and _weighs_mostly_solids(inventory):
        return Traits(family, mass, is_fabricated=True)
    if family.key == OTHER:
        return _traits_from_materials(inventory, mass, is_dry=is_dry)
    return Traits(
        family,
        mass,
        is_fabricated=family.fabricated,
        is_farmed=family.farmed,
        holds_water=family.wet and not is_dry,
        grows=family.grows,
    )
