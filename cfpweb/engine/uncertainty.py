"""Monte Carlo over every line's amount and every factor, all draws at once.

Each datum is multiplied by a lognormal variable of mean 1, so it keeps its entered value as its mean
and never turns negative.
"""

from typing import Literal, NamedTuple

import numpy as np
from scipy.sparse import csr_array

from cfpweb.engine.elimination import Elimination
from cfpweb.engine.errors import Fault, StudyError
from cfpweb.engine.inventory import Inventory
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


def spread_of(stated: float | None, score: float) -> float:
    return stated if stated is not None else next(spread for least, spread in SPREADS if score >= least)


class _Model:
    def __init__(self, inventory: Inventory, result: Result) -> None:
        # Sorted, so that the order of the file does not change the draws.
        scored = (i for i in inventory.items if i.line.id in result.lines and result.lines[i.line.id].quality)
        items = sorted(scored, key=lambda item: item.line.id)
        keys = sorted({term.factor for item in items for term in item.terms if term.factor})
        self.data = [
            _Datum("line", i.line.id, spread_of(i.line.spread, result.lines[i.line.id].own_quality)) for i in items
        ] + [
            _Datum("factor", key, spread_of(inventory.study.factors[key].spread, result.factors[key].quality))
            for key in keys
        ]
        self.lines, self.demand = len(items), inventory.demand
        size = len(self.demand)
        column = {key: n for n, key in enumerate(keys)}
        shares = inventory.shares.tolist()
        terms = [(n, t, shares[i.node]) for n, i in enumerate(items) for t in i.terms]
        self.fixed = _matrix([(n, 0, t.footprint * s) for n, t, s in terms if not t.factor], len(items), 1).toarray()
        entries = [(n, column[t.factor], t.footprint * s) for n, t, s in terms if t.factor]
        self.through_factors = _matrix(entries, len(items), len(keys))
        self.into_processes = _matrix([(i.node, n, 1.0) for n, i in enumerate(items)], size, len(items))
        self.links = [
            (n, (item.node, item.supplier), item.draw * shares[item.node])
            for n, item in enumerate(items)
            if item.supplier is not None
        ]
        self.system = Elimination(size, (pair for _, pair, _ in self.links))

    def totals(self, multipliers: np.ndarray) -> np.ndarray:
        """One for each column of multipliers; NaN where a loop cannot run."""
        amounts, factors = multipliers[: self.lines], multipliers[self.lines :]
        per_run = self.into_processes @ (amounts * (self.through_factors @ factors + self.fixed))
        links: dict[tuple[int, int], np.ndarray] = {}
        for line, pair, draw in self.links:
            links[pair] = links.get(pair, 0.0) + draw * amounts[line]
        return self.system.totals(self.demand, per_run, links)


def _matrix(entries: list[tuple[int, int, float]], rows: int, columns: int) -> csr_array:
    row, column, value = np.array(entries, dtype=float).reshape(-1, 3).T
    return csr_array((value, (row.astype(np.intp), column.astype(np.intp))), shape=(rows, columns))


def _contributors(data: list[_Datum], result: Result) -> list[Contributor]:
    slopes = {(swing.kind, swing.subject): swing.slope for swing in result.sensitivity}
    deviations = np.array([abs(slopes[each.kind, each.subject]) * each.spread for each in data])
    if not deviations.any():
        return []
    variances = (deviations / deviations.max()) ** 2
    shares = variances / variances.sum()
    ranked = np.argsort(-shares, kind="stable")[:10]
    return [Contributor(**data[n]._asdict(), share=shares[n]) for n in ranked if shares[n]]


def simulate(inventory: Inventory, result: Result, draws: int, seed: int) -> Uncertainty:
    model = _Model(inventory, result)
    most = min(MAX_DRAWS, MAX_RANDOM_NUMBERS // max(1, len(model.data)))
    if not 1 <= draws <= most or seed < 0:
        cause = say("Draws must be from 1 to %(limit)s, and the seed not negative.", limit=f"{most:,}")
        raise StudyError([Fault(cause)])
    sigma = np.sqrt(np.log1p(np.array([each.spread for each in model.data]) ** 2))[:, None]
    widest = max(1, len(sigma), len(model.demand), len(model.system.tangle) ** 2)
    batch = max(1, _CELLS // widest)
    generator = np.random.default_rng(seed)
    batches = []
    for start in range(0, draws, batch):
        normal = generator.standard_normal((min(batch, draws - start), len(sigma))).T
        batches.append(model.totals(np.exp(np.multiply(normal, sigma, order="C") - sigma**2 / 2)))
    totals = np.concatenate(batches)
    totals = totals[np.isfinite(totals)]
    if not len(totals):
        raise StudyError([Fault(say("In every draw a loop used more than it made. Take more draws."))])
    first, low, median, high, last = np.percentile(totals, [0.1, 2.5, 50, 97.5, 99.9])
    counts, edges = np.array([len(totals)]), np.array([first, last])
    if last - first > 1e-9 * abs(median):
        counts, edges = np.histogram(totals.clip(first, last), bins=40)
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
