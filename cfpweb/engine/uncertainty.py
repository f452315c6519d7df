"""Monte Carlo over every line's amount and every factor, all draws at once.

Each datum is multiplied by a lognormal variable of mean 1, so it keeps its entered value as its mean
and never turns negative.
"""

from typing import Literal, NamedTuple

import numpy as np
from scipy.sparse import csr_array

from cfpweb.engine.elimination import Elimination
from cfpweb.engine.errors import Fault, StudyError
from cfpweb.engine.inventory import Inventory, Item
from cfpweb.engine.limits import MAX_DRAWS, MAX_RANDOM_NUMBERS
from cfpweb.engine.result import Contributor, Result, Uncertainty
from cfpweb.engine.text import say

# The project's assumption: from this score up, this standard deviation ÷ mean.
SPREADS = ((4.5, 0.05), (4.0, 0.10), (3.0, 0.20), (2.0, 0.35), (1.0, 0.50))
REPORT_DRAWS = 10_000
_CELLS = 2_000_000  # Numbers held at once, which bounds memory at any size.


class _Datum(NamedTuple):
    kind: Literal["line", "factor"]
    subject: str
    spread: float


class _Link(NamedTuple):
    line: int  # Its position among the varied lines.
    user: int
    supplier: int
    runs: float  # Of the supplier, for one run of the user.


def spread_of(stated: float | None, score: float) -> float:
    if stated is not None:
        return stated
    return next(spread for least, spread in SPREADS if score >= least)


def _scored_items(inventory: Inventory, result: Result) -> list[Item]:
    """Sorted, so that the order of the file does not change the draws."""
    scored = {key for key, line in result.lines.items() if line.quality}
    items = [item for item in inventory.items if item.line.id in scored]
    return sorted(items, key=lambda item: item.line.id)


def _factor_keys(items: list[Item]) -> list[str]:
    keys: set[str] = set()
    for item in items:
        keys.update(term.factor for term in item.terms if term.factor)
    return sorted(keys)


def _varied_data(items: list[Item], factor_keys: list[str], inventory: Inventory, result: Result) -> list[_Datum]:
    """The lines, and then the factors."""
    data = []
    for item in items:
        spread = spread_of(item.line.spread, result.lines[item.line.id].own_quality)
        data.append(_Datum("line", item.line.id, spread))
    for key in factor_keys:
        spread = spread_of(inventory.study.factors[key].spread, result.factors[key].quality)
        data.append(_Datum("factor", key, spread))
    return data


class _Model:
    def __init__(self, inventory: Inventory, result: Result) -> None:
        items = _scored_items(inventory, result)
        factor_keys = _factor_keys(items)
        self.data = _varied_data(items, factor_keys, inventory, result)
        self.line_count = len(items)
        self.demand = inventory.demand
        process_count = len(self.demand)

        column_of = {key: column for column, key in enumerate(factor_keys)}
        shares = inventory.shares.tolist()
        without_factors = []
        through_factors = []
        into_processes = []
        self.links = []
        for position, item in enumerate(items):
            share = shares[item.node]
            for term in item.terms:
                if term.factor:
                    through_factors.append((position, column_of[term.factor], term.footprint * share))
                else:
                    without_factors.append((position, 0, term.footprint * share))
            into_processes.append((item.node, position, 1.0))
            if item.supplier is not None:
                self.links.append(_Link(position, item.node, item.supplier, item.draw * share))

        self.without_factors = _matrix(without_factors, self.line_count, 1).toarray()
        self.through_factors = _matrix(through_factors, self.line_count, len(factor_keys))
        self.into_processes = _matrix(into_processes, process_count, self.line_count)
        self.system = Elimination(process_count, [(link.user, link.supplier) for link in self.links])

    def totals(self, multipliers: np.ndarray) -> np.ndarray:
        """One for each column of multipliers; NaN where a loop cannot run."""
        amounts = multipliers[: self.line_count]
        factors = multipliers[self.line_count :]
        per_run = self.into_processes @ (amounts * (self.through_factors @ factors + self.without_factors))
        links: dict[tuple[int, int], np.ndarray] = {}
        for line, user, supplier, runs in self.links:
            links[user, supplier] = links.get((user, supplier), 0.0) + runs * amounts[line]
        return self.system.totals(self.demand, per_run, links)


def _matrix(entries: list[tuple[int, int, float]], rows: int, columns: int) -> csr_array:
    """Each entry is a row, a column and a value."""
    row, column, value = np.array(entries, dtype=float).reshape(-1, 3).T
    return csr_array((value, (row.astype(np.intp), column.astype(np.intp))), shape=(rows, columns))


def _contributors(data: list[_Datum], result: Result) -> list[Contributor]:
    slopes = {(swing.kind, swing.subject): swing.slope for swing in result.sensitivity}
    deviations = np.array([abs(slopes[datum.kind, datum.subject]) * datum.spread for datum in data])
    if not deviations.any():
        return []
    variances = (deviations / deviations.max()) ** 2
    shares = variances / variances.sum()
    contributors = []
    for position in np.argsort(-shares, kind="stable")[:10]:
        if shares[position]:
            kind, subject, spread = data[position]
            contributors.append(Contributor(kind=kind, subject=subject, spread=spread, share=shares[position]))
    return contributors


def _draw_totals(model: _Model, draws: int, seed: int) -> np.ndarray:
    """Without the draws in which a loop cannot run."""
    spreads = np.array([datum.spread for datum in model.data])
    sigma = np.sqrt(np.log1p(spreads**2))[:, None]
    cells_per_draw = max(1, len(sigma), len(model.demand), len(model.system.tangle) ** 2)
    batch_size = max(1, _CELLS // cells_per_draw)
    generator = np.random.default_rng(seed)
    batches = []
    for start in range(0, draws, batch_size):
        normal = generator.standard_normal((min(batch_size, draws - start), len(sigma))).T
        multipliers = np.exp(np.multiply(normal, sigma, order="C") - sigma**2 / 2)
        batches.append(model.totals(multipliers))
    totals = np.concatenate(batches)
    return totals[np.isfinite(totals)]


def simulate(inventory: Inventory, result: Result, draws: int, seed: int) -> Uncertainty:
    model = _Model(inventory, result)
    most_draws = min(MAX_DRAWS, MAX_RANDOM_NUMBERS // max(1, len(model.data)))
    if not 1 <= draws <= most_draws or seed < 0:
        cause = say("Draws must be from 1 to %(limit)s, and the seed not negative.", limit=f"{most_draws:,}")
        raise StudyError([Fault(cause)])
    totals = _draw_totals(model, draws, seed)
    if len(totals) == 0:
        raise StudyError([Fault(say("In every draw a loop used more than it made. Take more draws."))])
    first_edge, low, median, high, last_edge = np.percentile(totals, [0.1, 2.5, 50, 97.5, 99.9])
    if last_edge - first_edge > 1e-9 * abs(median):
        counts, edges = np.histogram(totals.clip(first_edge, last_edge), bins=40)
    else:
        counts = np.array([len(totals)])
        edges = np.array([first_edge, last_edge])
    return Uncertainty(
        mean=totals.mean(),
        median=median,
        p2_5=low,
        p97_5=high,
        draws=draws,
        seed=seed,
        deviation=totals.std(),
        discarded=draws - len(totals),
        edges=edges.tolist(),
        counts=counts.tolist(),
        contributors=_contributors(model.data, result),
    )
