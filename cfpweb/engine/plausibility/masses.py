"""The masses that go into and come out of some rows, by what may become of them."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from cfpweb.engine.inventory import Item
from cfpweb.engine.plausibility.physical import is_ingredient, is_water, mass_of, name_suggests


@dataclass
class Masses:
    """In kg."""

    raw: float = 0.0
    auxiliary: float = 0.0
    packaging: float = 0.0
    ingredient_water: float = 0.0  # Named as going into the product.
    other_water: float = 0.0
    fuel: float = 0.0
    scrap: float = 0.0  # Solid waste that only the materials can explain.
    other_waste: float = 0.0  # Sludge, ash or packaging, which may come from them or not.
    emissions: float = 0.0
    unweighed: list[Item] = field(default_factory=list)  # Materials whose mass is not known.
    materials: list[tuple[float, Item]] = field(default_factory=list)
    wastes: list[tuple[float, Item]] = field(default_factory=list)

    @property
    def ingredients(self) -> float:
        return self.raw + self.auxiliary

    @property
    def has_unweighed_raw(self) -> bool:
        return any(item.line.role == "raw" for item in self.unweighed)

    @property
    def waste(self) -> float:
        return self.scrap + self.other_waste

    def add(self, item: Item, scale: float) -> None:
        line = item.line
        mass = mass_of(item)
        if mass is None:
            if is_ingredient(line):
                self.unweighed.append(item)
            return
        mass *= scale
        if line.kind == "material":
            self._add_material(item, mass)
        elif line.is_solid_waste and name_suggests("foreign_waste", line.name):
            self.other_waste += mass
        elif line.is_solid_waste:
            self.scrap += mass
            self.wastes.append((mass, item))
        elif line.kind == "emission":
            self.emissions += mass
        elif line.role == "fuel":
            self.fuel += mass

    def _add_material(self, item: Item, mass: float) -> None:
        line = item.line
        if line.role == "packaging":
            self.packaging += mass
        elif line.role == "water" and name_suggests("ingredient_water", line.name):
            self.ingredient_water += mass
        elif line.role == "water" or (line.role == "auxiliary" and is_water(line)):
            self.other_water += mass
        elif line.role == "raw":
            self.raw += mass
            self.materials.append((mass, item))
        else:
            self.auxiliary += mass
            self.materials.append((mass, item))


def weigh(items: Iterable[tuple[Item, float]]) -> Masses:
    """Each row with what it is scaled by."""
    masses = Masses()
    for item, scale in items:
        masses.add(item, scale)
    return masses
