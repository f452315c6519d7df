"""Mass balances: of each process whose output has a mass, and of the study as a whole. docs/plausibility.md."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, NamedTuple

from cfpweb.engine.errors import StudyError
from cfpweb.engine.families import OTHER, families
from cfpweb.engine.inventory import Inventory, Item
from cfpweb.engine.network import ImpossibleLoopError, Vector
from cfpweb.engine.numbers import over
from cfpweb.engine.plausibility.masses import Masses, weigh
from cfpweb.engine.plausibility.physical import Traits, is_before_the_gate, is_ingredient, name_suggests, traits_of
from cfpweb.engine.schema import Line, Process

TOLERANCE = 0.05
UNLISTED_SCRAP = 3  # Times the product's mass: a study as a whole need not list the scrap of a 33% yield.

Verdict = Literal["close", "explained", "too_little", "too_much", "no_product_mass", "unweighed", "no_materials"]


@dataclass
class Weighing:
    process: Process | None  # None for the study, per functional unit.
    verdict: Verdict
    masses: Masses
    product: float = 0.0
    co_products: float = 0.0
    raw_process: Process | None = None  # The one that lists all the raw materials, if one does.
    causes: list[Item] = field(default_factory=list)
    waste_elsewhere: float = 0.0  # What other processes list for as much product.

    @property
    def inputs(self) -> float:
        return self.masses.ingredients

    @property
    def products(self) -> float:
        return self.product + self.co_products

    @property
    def outputs(self) -> float:
        return self.products + self.masses.waste + self.masses.emissions

    @property
    def is_off(self) -> bool:
        return self.verdict in ("too_little", "too_much")

    @property
    def is_unchecked(self) -> bool:
        return self.verdict in ("no_product_mass", "unweighed", "no_materials")


class _InputLimits(NamedTuple):
    """The most kg that the outputs explain."""

    raw: float
    ingredients: float  # Raw materials with auxiliaries.


def _heavier_than(limit: float, weighed: list[tuple[float, Item]]) -> list[Item]:
    return [item for mass, item in weighed if mass > limit]


class Balances:
    def __init__(self, inventory: Inventory) -> None:
        self.inventory = inventory
        self.study = inventory.study
        self.traits: Traits = traits_of(inventory)
        self.before_the_gate = [item for item in inventory.items if is_before_the_gate(item, inventory)]
        self._nodes_with_raw = {item.node for item in self.before_the_gate if item.line.role == "raw"}
        self.raw_process: Process | None = None  # The one that lists all the raw materials, if one does.
        if len(self._nodes_with_raw) == 1:
            [node] = self._nodes_with_raw
            self.raw_process = self.study.processes[node]

    @cached_property
    def weighings(self) -> list[Weighing]:
        weighings = []
        for process in self.study.processes:
            if weighing := self._weigh_process(process):
                weighings.append(weighing)
        if not any(self._stands_for_the_study(weighing) for weighing in weighings):
            weighings.append(self._weigh_study())
        return weighings

    def _stands_for_the_study(self, weighing: Weighing) -> bool:
        """It does where its process takes all the raw materials, and makes the product itself."""
        process = self.raw_process
        if process is None or process.output is None or weighing.process is not process:
            return False
        return self.study.functional_unit.mass_of(1, process.output.unit) is not None

    @cached_property
    def per_unit(self) -> Masses:
        """All that one functional unit takes from outside and gives off, up to the gate."""
        return self._weigh_bought(self.inventory.solution.scales)

    def _weigh_bought(self, scales: Vector) -> Masses:
        """What one process takes from another has been weighed there already."""
        bought = (item for item in self.before_the_gate if item.supplier is None or item.excluded)
        return weigh((item, float(scales[item.node])) for item in bought)

    def _weigh_process(self, process: Process) -> Weighing | None:
        items = self.inventory.by_process[process.id]
        output = process.output
        if process.excluded or output is None:
            return None
        if not any(is_ingredient(item.line) for item in items):
            return None
        is_strict = self.inventory.rule.requires_balance
        if not is_strict and not any(item.line.role == "raw" for item in items):
            return None
        product = output.mass_kg
        if product is None and process is self.raw_process:
            product = self.study.functional_unit.mass_of(output.amount, output.unit)
        if product is None:
            return None

        masses = weigh((item, 1.0) for item in items)
        if output.mass_kg is None:  # The functional unit's mass is without packaging.
            masses.packaging = 0.0
        elsewhere = self._masses_elsewhere(process)
        weighing = Weighing(
            process, "close", masses, product, raw_process=self.raw_process, waste_elsewhere=elsewhere.waste
        )
        co_products = []
        if process.allocation:
            co_products = process.allocation.products[1:]
        if all(co_product.mass is not None for co_product in co_products):
            weighing.co_products = sum(co_product.mass or 0.0 for co_product in co_products)
        else:  # Their materials are in its rows, so its share stands in.
            all_products = (product + masses.waste) / process.share if process.share else float("inf")
            elsewhere.other_waste += max(all_products, product * UNLISTED_SCRAP)
        self._judge(weighing, elsewhere, self._process_limits(weighing, elsewhere), is_strict=is_strict)
        return weighing

    def _masses_elsewhere(self, process: Process) -> Masses:
        """A table of materials often has its scrap, water and additives in the tables of production."""
        scales = self.inventory.solution.scales
        process_scale = float(scales[self.inventory.nodes[process.id]])
        if not process_scale:
            return Masses()
        others = [item for item in self._rows_of_processes_without_raw if item.process is not process]
        return weigh((item, float(scales[item.node]) / process_scale) for item in others)

    @cached_property
    def _rows_of_processes_without_raw(self) -> list[Item]:
        return [item for item in self.before_the_gate if item.node not in self._nodes_with_raw]

    def _process_limits(self, weighing: Weighing, elsewhere: Masses) -> _InputLimits:
        listed = (weighing.outputs + elsewhere.waste + elsewhere.emissions) / (1 - TOLERANCE)
        if self.inventory.rule.requires_balance:
            return _InputLimits(raw=listed, ingredients=listed)
        widest = listed + weighing.products * self._most_materials()
        if self._raw_materials_keep_their_mass():
            return _InputLimits(raw=listed, ingredients=widest)
        return _InputLimits(raw=widest, ingredients=widest)

    def _raw_materials_keep_their_mass(self) -> bool:
        if self.traits.is_fabricated:
            return True
        if self.traits.family.key != OTHER or self.traits.is_farmed:
            return False
        return not self._may_dry_out

    @cached_property
    def _may_dry_out(self) -> bool:
        for item in self.before_the_gate:
            if item.line.role in ("fuel", "heat") or name_suggests("fired", f"{item.process.name} {item.line.name}"):
                return True
        return any(name_suggests("wet", item.line.name) for item in self.before_the_gate if item.line.role == "raw")

    def _most_materials(self) -> float:
        """For a kg of product, with what evaporates, burns, is fed or is left as rock."""
        traits = self.traits
        if traits.family.key != OTHER or traits.is_farmed:
            return traits.family.materials.high
        closest = "metal_goods" if traits.is_fabricated else "chemicals"
        return families()[closest].materials.high

    def most_of_one_material(self, line: Line) -> float:
        """For a kg of product, beside what is listed as waste."""
        if self.traits.is_fabricated and line.role == "raw":
            return UNLISTED_SCRAP
        return self._most_materials()

    def _may_grow(self, weighing: Weighing) -> bool:
        """A mill that draws its grain from a field does not: the field does."""
        materials = [item for _, item in weighing.masses.materials]
        if any(name_suggests("feed", item.line.name) for item in materials):
            return self.traits.grows
        if self.traits.is_farmed and any(item.supplier is not None for item in materials):
            return False
        return self.traits.grows

    def _least_input(self, weighing: Weighing, elsewhere: Masses, *, is_strict: bool) -> float:
        """The kg that must go in for what comes out."""
        masses = weighing.masses
        if not is_strict and self._may_grow(weighing):
            if self.traits.is_farmed:
                return 0.0
            return masses.scrap - masses.fuel - weighing.product
        needed = weighing.products + masses.scrap
        if self.traits.holds_water:
            needed -= min(masses.other_water + elsewhere.other_water, weighing.products)
        if is_strict:
            needed += max(0.0, masses.other_waste - masses.fuel - masses.packaging - masses.other_water)
        return needed

    def _judge(self, weighing: Weighing, elsewhere: Masses, limits: _InputLimits, *, is_strict: bool) -> None:
        """Sets the weighing's verdict and causes."""
        masses = weighing.masses
        available = masses.ingredients + masses.packaging + elsewhere.auxiliary
        available += masses.ingredient_water + elsewhere.ingredient_water
        needed = self._least_input(weighing, elsewhere, is_strict=is_strict)
        if over(masses.raw, limits.raw) or over(masses.ingredients, limits.ingredients):
            weighing.verdict = "too_much"
            weighing.causes = _heavier_than(max(weighing.outputs, masses.ingredients / 4), masses.materials)
        elif masses.has_unweighed_raw or (is_strict and masses.unweighed):
            weighing.verdict = "unweighed"
        elif over(needed, available * (1 + TOLERANCE)):
            weighing.verdict = "unweighed" if masses.unweighed else "too_little"
            weighing.causes = _heavier_than(3 * available, masses.wastes)
        elif over(abs(weighing.inputs - weighing.outputs), weighing.inputs * TOLERANCE):
            weighing.verdict = "explained"

    def _weigh_study(self) -> Weighing:
        product = self.traits.mass
        if not self._nodes_with_raw:
            return Weighing(None, "no_materials", self.per_unit, product or 0.0, raw_process=self.raw_process)
        if product is None:
            return Weighing(None, "no_product_mass", self.per_unit, raw_process=self.raw_process)
        masses = self._weigh_by_mass_shares()
        weighing = Weighing(None, "close", masses, product, raw_process=self.raw_process)
        elsewhere = self._drawn_from_other_processes(masses)
        self._judge(weighing, elsewhere, self._study_limits(weighing), is_strict=False)
        return weighing

    def _study_limits(self, weighing: Weighing) -> _InputLimits:
        listed = weighing.masses.waste + weighing.masses.emissions
        widest = weighing.product * self._most_materials() + 2 * listed
        if self.traits.is_fabricated:
            return _InputLimits(raw=weighing.product * UNLISTED_SCRAP + 2 * listed, ingredients=widest)
        return _InputLimits(raw=widest, ingredients=widest)

    def _weigh_by_mass_shares(self) -> Masses:
        """An allocation by value or hours moves burdens, not mass. One that states no masses is taken as it is."""
        nodes = []
        for node, process in enumerate(self.study.processes):
            allocation = process.allocation
            if allocation and allocation.by != "mass" and allocation.share("mass"):
                nodes.append(node)
        if not nodes:
            return self.per_unit
        try:
            solution = self.inventory.solve_on_basis(nodes, "mass")
        except (ImpossibleLoopError, StudyError):
            return self.per_unit
        if solution is None:
            return self.per_unit
        return self._weigh_bought(solution.scales)

    def _drawn_from_other_processes(self, bought: Masses) -> Masses:
        """What the product may hold beyond what is bought, as when its last processes draw on a quarry."""
        inventory = self.inventory
        gained = -bought.ingredients
        for node, process in enumerate(self.study.processes):
            if not inventory.demand[node]:
                continue
            items = [item for item in inventory.by_process[process.id] if is_before_the_gate(item, inventory)]
            if process.allocation is None or process.allocation.by == "mass":
                scale = float(inventory.solution.scales[node])
            else:
                scale = float(inventory.demand[node])
            gained += weigh((item, scale) for item in items).ingredients
        return Masses(auxiliary=max(0.0, gained))
