"""Monte Carlo beside bw2calc. Its model is built here from the study file, with none of the engine's arithmetic."""

import math
import time
import warnings
from itertools import islice
from statistics import median
from typing import NamedTuple

import numpy as np

from benchmarks.measuring import seconds, show, timings
from benchmarks.models import Document, linked_study
from cfpweb.engine import calculate, parse_study

with warnings.catch_warnings(action="ignore"):  # It suggests an optional solver; see docs/performance.md.
    import bw2calc
    import bw_processing

DRAWS = 10_000
LINE_SPREAD = 0.1
FACTOR_SPREAD = 0.2
METHANE_GWP = 27.9

# Brightway's numbers for distributions.
_FIXED = 0
_LOGNORMAL = 2


class Entry(NamedTuple):
    row: int
    column: int
    value: float
    spread: float
    is_input: bool = False


class BrightwayRun(NamedTuple):
    total: float  # Without draws.
    seconds: float
    scores: np.ndarray


def _add(package: "bw_processing.Datapackage", matrix: str, entries: list[Entry]) -> None:
    distributions = np.zeros(len(entries), dtype=bw_processing.UNCERTAINTY_DTYPE)
    for position, entry in enumerate(entries):
        if entry.spread:
            sigma = math.sqrt(math.log1p(entry.spread**2))
            parameters = (_LOGNORMAL, math.log(entry.value) - sigma**2 / 2, sigma)
        else:
            parameters = (_FIXED, entry.value, np.nan)
        distributions[position] = (*parameters, np.nan, np.nan, np.nan, False)
    package.add_persistent_vector(
        matrix=matrix,
        indices_array=np.array([(entry.row, entry.column) for entry in entries], dtype=bw_processing.INDICES_DTYPE),
        data_array=np.array([entry.value for entry in entries]),
        flip_array=np.array([entry.is_input for entry in entries]),
        distributions_array=distributions,
    )


def _product_masses(process: Document) -> list[float]:
    if "allocation" not in process:
        return [1]
    return [product["mass"] for product in process["allocation"]["products"]]


def _package(study: Document) -> "bw_processing.Datapackage":
    """Processes are activities, and factors characterise flows: the smallest matrices that draw a factor once.

    A line's amount and its freight are drawn apart there. That narrows the spread a little, and keeps the mean.
    """
    nodes = {process["id"]: n for n, process in enumerate(study["processes"])}
    values = {key: (factor["co2e"], FACTOR_SPREAD) for key, factor in study["factors"].items()}
    values["CH4"] = (METHANE_GWP, 0)
    flows = {key: n for n, key in enumerate(values, len(nodes))}
    links: list[Entry] = []
    uses: list[Entry] = []
    for node, process in enumerate(study["processes"]):
        masses = _product_masses(process)
        links.append(Entry(node, node, process["output"]["amount"], spread=0))
        for line in process["lines"]:
            if "excluded" in line:
                continue
            amount = line["amount"] * masses[0] / sum(masses)
            if "from" in line:
                links.append(Entry(nodes[line["from"]], node, amount, LINE_SPREAD, is_input=True))
            else:
                uses.append(Entry(flows[line.get("factor") or line["gas"]], node, amount, LINE_SPREAD))
            for leg in line.get("transport", []):
                uses.append(Entry(flows[leg["factor"]], node, amount * leg["distance_km"] / 1000, LINE_SPREAD))
    factors = [Entry(flows[key], 0, value, spread) for key, (value, spread) in values.items()]
    package = bw_processing.create_datapackage()
    _add(package, "technosphere_matrix", links)
    _add(package, "biosphere_matrix", uses)
    _add(package, "characterization_matrix", factors)
    return package


def _run_brightway(study: Document) -> BrightwayRun:
    package = _package(study)
    fixed = bw2calc.LCA({0: 1}, data_objs=[package])
    fixed.lci()
    fixed.lcia()
    start = time.perf_counter()
    lca = bw2calc.LCA({0: 1}, data_objs=[package], use_distributions=True, seed_override=1)
    lca.lci()
    lca.lcia()
    scores = np.array([lca.score for _draw in islice(lca, DRAWS)])
    return BrightwayRun(fixed.score, time.perf_counter() - start, scores)


def _compare(lines: int, processes: int, target: int) -> None:
    data = linked_study(lines, processes)
    for factor in data["factors"].values():
        factor["spread"] = FACTOR_SPREAD
    for process in data["processes"]:
        process["lines"] = [line | {"spread": LINE_SPREAD} for line in process["lines"]]
    study = parse_study(data)
    result = calculate(study, draws=DRAWS)
    uncertainty = result.uncertainty
    assert uncertainty
    times = timings(lambda: calculate(study, draws=DRAWS), 5)
    brightway = _run_brightway(data)
    speedup = brightway.seconds / median(times)
    show(f"{lines:,} lines in {processes} processes: cfpweb", seconds(times))
    show("  bw2calc", f"{brightway.seconds:.3g} s, ×{speedup:.0f}", speedup >= target)
    totals_agree = math.isclose(result.total, brightway.total, rel_tol=1e-6)
    show("  totals", f"{result.total:.9g}, {brightway.total:.9g}", totals_agree)
    standard_error = math.hypot(uncertainty.deviation, brightway.scores.std()) / math.sqrt(DRAWS)
    brightway_mean = brightway.scores.mean()
    gap = abs(uncertainty.mean - brightway_mean) / standard_error
    show(f"  means, {gap:.1f} standard errors apart", f"{uncertainty.mean:.5g}, {brightway_mean:.5g}", gap < 3)


def main() -> None:
    _compare(lines=200, processes=20, target=20)
    _compare(lines=2000, processes=100, target=5)
