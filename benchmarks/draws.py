"""Monte Carlo beside bw2calc. Its model is built here from the study file, with none of the engine's arithmetic."""

import math
import time
import warnings
from statistics import median

import numpy as np

from benchmarks.measuring import seconds, show, timings
from benchmarks.models import Document, linked_study
from cfpweb.engine import calculate, parse_study

with warnings.catch_warnings(action="ignore"):  # It suggests an optional solver; see docs/performance.md.
    import bw2calc
    import bw_processing

DRAWS, LINE_SPREAD, FACTOR_SPREAD, METHANE = 10_000, 0.1, 0.2, 27.9
Entry = tuple[int, int, float, float, bool]  # Row, column, value, spread, and whether it is an input.


def _add(package: "bw_processing.Datapackage", matrix: str, entries: list[Entry]) -> None:
    distributions = np.zeros(len(entries), dtype=bw_processing.UNCERTAINTY_DTYPE)
    for n, (_row, _column, value, spread, _input) in enumerate(entries):
        sigma = math.sqrt(math.log1p(spread**2))
        where = (2, math.log(value) - sigma**2 / 2, sigma) if spread else (0, value, np.nan)
        distributions[n] = (*where, np.nan, np.nan, np.nan, False)
    package.add_persistent_vector(
        matrix=matrix,
        indices_array=np.array([entry[:2] for entry in entries], dtype=bw_processing.INDICES_DTYPE),
        data_array=np.array([entry[2] for entry in entries]),
        flip_array=np.array([entry[4] for entry in entries]),
        distributions_array=distributions,
    )


def _package(study: Document) -> "bw_processing.Datapackage":
    """Processes are activities, and factors characterise flows: the smallest matrices that draw a factor once.

    A line's amount and its freight are drawn apart there. That narrows the spread a little, and keeps the mean.
    """
    nodes = {process["id"]: n for n, process in enumerate(study["processes"])}
    values = {key: (factor["co2e"], FACTOR_SPREAD) for key, factor in study["factors"].items()} | {"CH4": (METHANE, 0)}
    flows = {key: n for n, key in enumerate(values, len(nodes))}
    links: list[Entry] = []
    uses: list[Entry] = []
    for node, process in enumerate(study["processes"]):
        masses = [each["mass"] for each in process["allocation"]["products"]] if "allocation" in process else [1]
        links.append((node, node, process["output"]["amount"], 0, False))
        for line in (line for line in process["lines"] if "excluded" not in line):
            amount = line["amount"] * masses[0] / sum(masses)
            if "from" in line:
                links.append((nodes[line["from"]], node, amount, LINE_SPREAD, True))
            else:
                uses.append((flows[line.get("factor") or line["gas"]], node, amount, LINE_SPREAD, False))
            for leg in line.get("transport", []):
                uses.append((flows[leg["factor"]], node, amount * leg["distance_km"] / 1000, LINE_SPREAD, False))
    package = bw_processing.create_datapackage()
    _add(package, "technosphere_matrix", links)
    _add(package, "biosphere_matrix", uses)
    _add(package, "characterization_matrix", [(flows[k], 0, v, spread, False) for k, (v, spread) in values.items()])
    return package


def _theirs(study: Document) -> tuple[float, float, np.ndarray]:
    """The total without draws, the seconds, and the draws."""
    package = _package(study)
    fixed = bw2calc.LCA({0: 1}, data_objs=[package])
    fixed.lci()
    fixed.lcia()
    start = time.perf_counter()
    lca = bw2calc.LCA({0: 1}, data_objs=[package], use_distributions=True, seed_override=1)
    lca.lci()
    lca.lcia()
    scores = np.array([lca.score for _ in zip(range(DRAWS), lca, strict=False)])
    return fixed.score, time.perf_counter() - start, scores


def _compare(lines: int, processes: int, target: int) -> None:
    data = linked_study(lines, processes)
    for factor in data["factors"].values():
        factor["spread"] = FACTOR_SPREAD
    for process in data["processes"]:
        process["lines"] = [line | {"spread": LINE_SPREAD} for line in process["lines"]]
    study = parse_study(data)
    result = calculate(study, draws=DRAWS)
    ours = result.uncertainty
    assert ours
    took = timings(lambda: calculate(study, draws=DRAWS), 5)
    total, their_time, scores = _theirs(data)
    times, error = their_time / median(took), math.hypot(ours.deviation, scores.std()) / math.sqrt(DRAWS)
    show(f"{lines:,} lines in {processes} processes: cfpweb", seconds(took))
    show("  bw2calc", f"{their_time:.3g} s, ×{times:.0f}", times >= target)
    show("  totals", f"{result.total:.9g}, {total:.9g}", math.isclose(result.total, total, rel_tol=1e-6))
    gap = abs(ours.mean - scores.mean()) / error
    show(f"  means, {gap:.1f} standard errors apart", f"{ours.mean:.5g}, {scores.mean():.5g}", gap < 3)


def main() -> None:
    _compare(200, 20, 20)
    _compare(2000, 100, 5)
