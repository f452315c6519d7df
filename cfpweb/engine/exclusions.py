"""Sizes what was cut off: the footprint with nothing excluded, less the footprint without only that."""

from functools import cached_property

from cfpweb.engine.errors import StudyError
from cfpweb.engine.inventory import Inventory, Item, Solution
from cfpweb.engine.network import ImpossibleLoopError
from cfpweb.engine.numbers import add_up
from cfpweb.engine.result import Exclusion, Subject
from cfpweb.engine.schema import Process
from cfpweb.engine.terms import branches


def lacks_factor(item: Item, boundary: list[str]) -> bool:
    """Whether some of the line inside the boundary would count as zero for want of a factor."""
    line = item.line
    if line.is_sold:
        return False
    line_branches = branches(line)
    for branch in line_branches:
        for leg in branch.legs:
            if not leg.factor and (leg.stage or item.stage) in boundary:
                return True
    if not item.inside:
        return False
    if line.recycling and not line.recycling.factor:
        return True
    if line.supplier or line.kind in ("emission", "removal") or line.role == "storage":
        return False
    for branch in line_branches:
        is_counted_by_its_legs = line.kind == "transport" and branch.legs
        if not branch.factors and not is_counted_by_its_legs:
            return True
    return False


class Cutoffs:
    def __init__(self, inventory: Inventory) -> None:
        self.inventory = inventory
        self.lines: list[tuple[Item, Exclusion]] = []
        for item in inventory.items:
            if item.line.excluded:
                self.lines.append((item, self._exclusion("line", item.line.id, [item])))
        self.processes: list[tuple[Process, Exclusion]] = []
        for process in inventory.study.processes:
            if process.excluded:
                items = inventory.by_process[process.id]
                self.processes.append((process, self._exclusion("process", process.id, items)))

    @cached_property
    def uncut_solution(self) -> Solution | None:
        """With nothing excluded. None where only the exclusions keep a loop possible."""
        try:
            return self.inventory.solve(self.inventory.all_lines_except())
        except (ImpossibleLoopError, StudyError):
            return None

    def _exclusion(self, about: Subject, subject: str, items: list[Item]) -> Exclusion:
        inventory = self.inventory
        uncut = self.uncut_solution
        if uncut is None:
            return Exclusion(about=about, subject=subject, size=None, footprint=None, quantified=False)
        if any(item.supplier is not None for item in items):
            rest = inventory.solve(inventory.all_lines_except({item.line.id for item in items}))
            footprint = add_up([uncut.total, -rest.total])
        else:
            footprint = add_up(item.direct * float(uncut.scales[item.node]) for item in items)
        burdens = [item for item in items if not item.is_benefit]
        return Exclusion(
            about=about,
            subject=subject,
            size=abs(footprint / uncut.total) if uncut.total else None,
            footprint=footprint,
            quantified=not any(lacks_factor(item, inventory.study.stages) for item in burdens),
        )

    def mass(self, item: Item) -> float | None:
        """Per functional unit, with nothing excluded."""
        if item.mass_kg is None or self.uncut_solution is None:
            return None
        return item.mass_kg * float(self.uncut_solution.scales[item.node])

    @property
    def exclusions(self) -> list[Exclusion]:
        of_processes = [exclusion for _, exclusion in self.processes]
        of_lines = [exclusion for _, exclusion in self.lines]
        return of_processes + of_lines

    @property
    def share(self) -> float:
        """A line of an excluded process is already in that process's share."""
        exclusions = [exclusion for item, exclusion in self.lines if not item.process.excluded]
        exclusions += [exclusion for _, exclusion in self.processes]
        return add_up(exclusion.size or 0.0 for exclusion in exclusions)
