"""A study as numbers: every line's terms, and how far each process is scaled."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from cfpweb.engine import limits, network
from cfpweb.engine.errors import Fault, StudyError
from cfpweb.engine.numbers import add_up
from cfpweb.engine.schema import Line, Process, Study
from cfpweb.engine.terms import (
    Term,
    branches,
    co_product_position,
    drawn_runs,
    factor_intensity,
    factored_amount,
    line_terms,
)
from cfpweb.engine.text import Text, say

# Far above any real figure, and low enough that sums and squares stay finite.
LARGEST = 1e100


@dataclass(slots=True)
class Item:
    """A line, with what of it falls inside the boundary."""

    line: Line
    process: Process
    node: int  # Its process's position.
    stage: str
    inside: bool  # The line itself; its legs may be inside though it is not.
    leg_stages: set[str]  # Of the legs inside.
    terms: list[Term]
    direct: float  # Their sum for one run of the process; 0 for a benefit.
    supplier: int | None
    draw: float  # Runs of the supplier for one run of the process.
    co_product: int  # The position of what it draws in the supplier's allocation; 0 for the supplier's output.
    # Every check reads these, so they are worked out once.
    mass_kg: float | None
    excluded: bool = field(init=False)
    counted: bool = field(init=False)

    def __post_init__(self) -> None:
        self.excluded = bool(self.line.excluded or self.process.excluded)
        self.counted = self.inside and not self.excluded

    @property
    def is_benefit(self) -> bool:
        return self.line.kind == "benefit"


@dataclass(frozen=True)
class Solution:
    runs: network.Vector  # need ÷ output, for each process
    scales: network.Vector  # runs × allocation share
    total: float


class Inventory:
    def __init__(self, study: Study) -> None:
        limits.refuse_over(_count_terms(study), limits.MAX_TERMS, say("combinations of supplier, leg and factor"))
        self.study = study
        self.rule = study.product_rule
        self.intensities = {key: factor_intensity(factor, self.rule.gwp_set) for key, factor in study.factors.items()}

        # One entry for each process.
        self.nodes = {process.id: node for node, process in enumerate(study.processes)}
        self.shares = np.array([process.share for process in study.processes])
        self.demand = np.array([_demand(process) for process in study.processes])

        # One entry for each line.
        self.items = [self._item(process, line) for process, line in study.lines()]
        self.positions = {item.line.id: position for position, item in enumerate(self.items)}
        self.node_of = np.array([item.node for item in self.items], dtype=np.intp)
        self.direct = np.array([item.direct for item in self.items])
        self.included = np.array([not item.excluded for item in self.items], dtype=bool)

        # One entry for each line that another process supplies.
        links = [position for position, item in enumerate(self.items) if item.supplier is not None]
        self.links = np.array(links, dtype=np.intp)
        self.suppliers = np.array([self.items[position].supplier for position in links], dtype=np.intp)
        self.draws = np.array([self.items[position].draw for position in links])

        self.by_process: dict[str, list[Item]] = {process.id: [] for process in study.processes}
        self.co_product_draws: dict[int, list[Item]] = {}  # By the supplier's position.
        for item in self.items:
            self.by_process[item.process.id].append(item)
            if item.co_product and item.supplier is not None and not item.excluded:
                self.co_product_draws.setdefault(item.supplier, []).append(item)

    def _item(self, process: Process, line: Line) -> Item:
        boundary = self.study.stages
        stage = line.stage or process.stage
        inside = stage in boundary
        all_terms = line_terms(line, stage, self.intensities, self.rule.gwp_set)
        terms = [term for term in all_terms if term.stage in boundary]
        footprints = [term.footprint for term in terms]

        supplier = None
        draw = 0.0
        co_product = 0
        if line.supplier and inside and not line.is_sold:
            supplier = self.nodes[line.supplier]
            draw = drawn_runs(line, self.study.processes[supplier]) or 0.0
            co_product = co_product_position(line, self.study.processes[supplier])

        amount, _unit = line.quantity
        mass = line.mass_kg
        _refuse_too_large(line, [draw, amount, mass or 0.0, *footprints])
        leg_stages = {leg.stage or stage for _, leg in line.legs()}
        return Item(
            line=line,
            process=process,
            node=self.nodes[process.id],
            stage=stage,
            inside=inside,
            leg_stages=leg_stages.intersection(boundary),
            terms=terms,
            direct=0.0 if line.kind == "benefit" else add_up(footprints),
            supplier=supplier,
            draw=draw,
            co_product=co_product,
            mass_kg=mass,
        )

    def all_lines_except(self, lines: Collection[str] = ()) -> np.ndarray:
        """A mask for `solve` that ignores the study's own exclusions."""
        mask = np.ones(len(self.items), dtype=bool)
        mask[[self.positions[line] for line in lines]] = False
        return mask

    def factorise(self, included: np.ndarray, shares: network.Vector, draws: network.Vector) -> network.SuperLU:
        users = self.node_of[self.links]
        amounts = draws * shares[users] * included[self.links]
        return network.factorise(len(shares), self.suppliers, users, amounts)

    def solve(
        self,
        included: np.ndarray,
        other_shares: Mapping[int, float] | None = None,
        other_draws: network.Vector | None = None,
    ) -> Solution:
        draws = self.draws if other_draws is None else other_draws
        shares = self.shares.copy()
        if other_shares:
            for node, share in other_shares.items():
                shares[node] = share
        runs = self.demand
        if len(self.links):
            runs = self.factorise(included, shares, draws).solve(self.demand)
        is_calculable = runs < LARGEST  # False for NaN too.
        oversized = [self.study.processes[node] for node in np.flatnonzero(~is_calculable)]
        if oversized:
            raise StudyError(Fault(_too_large(), process=process.id, name=process.name) for process in oversized)
        scales = runs * shares
        footprints = self.direct * scales[self.node_of]
        return Solution(runs, scales, total=add_up(footprints[included].tolist()))

    @cached_property
    def solution(self) -> Solution:
        try:
            return self.solve(self.included)
        except network.ImpossibleLoopError as error:
            all_nodes = list(self.nodes.values())
            loops = error.loops or [all_nodes]
            raise StudyError(self._loop_fault(loop) for loop in loops) from error

    @cached_property
    def responses(self) -> network.Responses:
        direct_by_process = np.bincount(self.node_of, self.direct * self.included, len(self.shares))
        per_run = self.shares * direct_by_process
        lu = None
        if len(self.links):
            lu = self.factorise(self.included, self.shares, self.draws)
        return network.Responses(lu, per_run, self.suppliers, self.node_of[self.links])

    def total_with_share(self, node: int, share: float) -> float:
        """Follows from the solved system where that is exact; solving anew for every process would be quadratic."""
        total = self._total_without_solving(node, share)
        if total is None:
            return self.solve(self.included, {node: share}).total
        return total

    def _total_without_solving(self, node: int, share: float) -> float | None:
        """None where too many digits would be lost."""
        current_share = float(self.shares[node])
        current_total = self.solution.total
        if current_share <= 1e-4:
            return None
        change = share / current_share - 1
        feedback = self.responses.runs_of(node, node) - 1
        if change * feedback >= 0.9:
            return None
        slope = float(self.solution.runs[node] * self.responses.per_run[node])
        total = current_total + slope * change / (1 - change * feedback)
        return total if abs(total) > 1e-3 * abs(current_total) else None

    def _share_on_basis(self, node: int, basis: str) -> float | None:
        allocation = self.study.processes[node].allocation
        return allocation.share(basis) if allocation else None

    def total_on_basis(self, node: int, basis: str) -> float | None:
        """With one process allocated on another basis; None where it cannot be."""
        share = self._share_on_basis(node, basis)
        if share is None:
            return None
        if node not in self.co_product_draws:
            return self.total_with_share(node, share)
        solution = self.solve_on_basis([node], basis)
        return solution.total if solution else None

    def solve_on_basis(self, nodes: list[int], basis: str) -> Solution | None:
        """With these processes allocated on another basis; None where one cannot be."""
        draws = self.draws.copy()
        shares = {}
        for node in nodes:
            share = self._share_on_basis(node, basis)
            if share is None:
                return None
            shares[node] = share
            for item in self.co_product_draws.get(node, []):
                draw = drawn_runs(item.line, self.study.processes[node], basis)
                if draw is None:
                    return None
                link = np.searchsorted(self.links, self.positions[item.line.id])
                draws[link] = draw
        return self.solve(self.included, shares, draws)

    def output_runs(self, node: int) -> float:
        """The runs that the demand for its own output makes, without those for its co-products."""
        runs = [float(self.solution.runs[node])]
        for item in self.co_product_draws.get(node, []):
            runs.append(-item.draw * self.scale(item))
        return max(0.0, add_up(runs))

    def grid_mix_total(self) -> float:
        """With each line of certified electricity at its grid factor."""
        certified = [item for item in self.items if item.counted and _has_grid_alternative(item.line)]
        if not certified:
            return self.solution.total
        rest = self.solve(self.included & self.all_lines_except({item.line.id for item in certified}))
        parts = [rest.total]
        for item in certified:
            intensities = (self.intensities[key] for key in item.line.grid_factor)
            footprint = add_up(factored_amount(item.line, intensity.per) * intensity.co2e for intensity in intensities)
            _refuse_too_large(item.line, [footprint])
            parts.append(footprint * float(rest.scales[item.node]))
        return add_up(parts)

    def _loop_fault(self, nodes: list[int]) -> Fault:
        processes = [self.study.processes[node] for node in nodes]
        cause = say(
            "The loop through %(processes)s uses as much as it makes, or more. Check its amounts and units.",
            processes=", ".join(process.id for process in processes),
        )
        return Fault(cause, process=processes[0].id, name=processes[0].name)

    def scale(self, item: Item) -> float:
        return float(self.solution.scales[item.node])


def _count_terms(study: Study) -> int:
    """Of the lines whose mix or legs multiply their factors."""
    count = 0
    for _process, line in study.lines():
        if not line.mix and not line.transport:
            continue
        for branch in branches(line):
            count += len(branch.factors) + sum(len(leg.factor) for leg in branch.legs)
    return count


def _has_grid_alternative(line: Line) -> bool:
    return line.supply == "contract" and bool(line.grid_factor)


def _refuse_too_large(line: Line, figures: list[float]) -> None:
    for figure in figures:
        if not abs(figure) < LARGEST:  # NaN is refused too.
            raise StudyError([Fault(_too_large(), line=line.id, name=line.name)])


def _too_large() -> Text:
    return say("The figures are too large to calculate. Check the amounts and units.")


def _demand(process: Process) -> float:
    """Runs that one functional unit takes directly."""
    if process.output is None:
        return 1.0
    if process.demand is None:
        return 0.0
    step = process.output.ratio_from(process.demand.unit)
    assert step is not None, "reading refuses units that do not convert"
    return process.demand.amount * step / process.output.amount
