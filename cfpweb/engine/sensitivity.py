"""What ±10% on each datum does to the total, exactly, through links and loops.

Changing one link or output changes one entry or row of the system, so the new total follows from
the solved one (Sherman–Morrison) with no further solve.
"""

from collections import defaultdict
from collections.abc import Iterator
from math import inf
from typing import Literal, NamedTuple

from cfpweb.engine.inventory import Inventory
from cfpweb.engine.numbers import add_up
from cfpweb.engine.result import Result, Swing

STEP = 0.1


class Response(NamedTuple):
    """How the total responds to one datum."""

    kind: Literal["line", "distance", "output", "factor"]
    subject: str
    slope: float
    feedback: float
    quality: float | None

    def change_of_total(self, relative_change: float) -> float | None:
        """None where a loop then cannot run."""
        if self.feedback * relative_change < 1:
            return self.slope * relative_change / (1 - self.feedback * relative_change) + 0.0
        return None


def _line_and_factor_responses(inventory: Inventory, result: Result) -> Iterator[Response]:
    solved = inventory.responses
    runs = inventory.solution.runs.tolist()
    footprints_by_factor = defaultdict(list)
    for item in inventory.items:
        line = result.lines.get(item.line.id)
        if line is None or line.quality is None:
            continue
        slope = line.footprint
        feedback = 0.0
        if item.supplier is not None:
            draw = item.draw * float(inventory.shares[item.node])
            slope += draw * runs[item.node] * float(solved.per_run[item.supplier])
            feedback = draw * solved.runs_of(item.node, item.supplier)
        yield Response("line", item.line.id, slope, feedback, line.own_quality)
        legs = [term.footprint for term in line.terms if term.kind == "leg"]
        if legs:
            yield Response("distance", item.line.id, add_up(legs), feedback=0.0, quality=line.own_quality)
        for term in line.terms:
            if term.factor:
                footprints_by_factor[term.factor].append(term.footprint)
    for key, footprints in footprints_by_factor.items():
        yield Response("factor", key, add_up(footprints), feedback=0.0, quality=result.factors[key].quality)


def _output_responses(inventory: Inventory) -> Iterator[Response]:
    solved = inventory.responses
    for node, process in enumerate(inventory.study.processes):
        if not process.output or process.excluded:
            continue
        # A co-product is drawn over its own mass, whatever the output.
        unaffected = sum(
            item.draw * float(inventory.shares[item.node]) * solved.runs_of(item.node, node)
            for item in inventory.co_product_draws.get(node, [])
        )
        slope = -inventory.output_runs(node) * float(solved.per_run[node])
        feedback = unaffected - solved.runs_of(node, node)
        yield Response("output", process.id, slope, feedback, quality=None)


def _larger_change(low: float | None, high: float | None) -> float:
    if low is None or high is None:
        return inf
    return max(abs(low), abs(high))


def _swing(response: Response, total: float) -> Swing:
    low = response.change_of_total(-STEP)
    high = response.change_of_total(STEP)
    size = _larger_change(low, high)
    share = None
    if total and size < inf:
        share = size / abs(total)
    return Swing(
        kind=response.kind,
        subject=response.subject,
        low=low,
        high=high,
        share=share,
        slope=response.slope,
        quality=response.quality,
    )


def _rank(swing: Swing) -> tuple[float, str, str]:
    # Rounded, so that float noise does not order equal swings.
    size = float(f"{_larger_change(swing.low, swing.high):.10g}")
    return -size, swing.kind, swing.subject


def swings(inventory: Inventory, result: Result) -> list[Swing]:
    """Largest first."""
    responses = [*_line_and_factor_responses(inventory, result), *_output_responses(inventory)]
    return sorted((_swing(response, result.total) for response in responses), key=_rank)
