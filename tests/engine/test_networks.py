"""The shortcuts for large networks, against a plain dense solve."""

import copy

import numpy as np
import pytest

from cfpweb.engine import calculate, parse_study
from cfpweb.engine.elimination import Elimination
from tests.samples import gas, process, quantity, random_study, study


@pytest.mark.parametrize(("size", "count", "tangled"), [(1, 1, False), (30, 45, False), (40, 500, True)])
def test_elimination_agrees_with_a_dense_solve(size, count, tangled):
    rng, draws = np.random.default_rng(size), 60
    pairs = sorted({(int(a), int(b)) for a, b in rng.integers(size, size=(count, 2))})
    strength = np.linspace(0.1, 4, draws) * size / len(pairs)  # The later draws' loops cannot run.
    links = {pair: rng.random(draws) * strength for pair in pairs}
    demand, per_run, expected = rng.random(size), rng.normal(size=(size, draws)), []
    for d in range(draws):
        matrix = np.zeros((size, size))
        for (user, supplier), amount in links.items():
            matrix[supplier, user] = amount[d]
        runs = np.linalg.solve(np.eye(size) - matrix, demand)
        expected.append(runs @ per_run[:, d] if max(abs(np.linalg.eigvals(matrix))) < 1 else np.nan)
    system = Elimination(size, pairs)
    assert bool(system.tangle) == tangled
    assert 0 < np.isnan(expected).sum() < draws
    assert system.totals(demand, per_run, links) == pytest.approx(expected, rel=1e-9, nan_ok=True)


@pytest.mark.parametrize("seed", range(12))
def test_another_allocation_basis_gives_what_choosing_it_would(seed):
    data = random_study(seed)
    data["processes"][0]["allocation"] = {
        "by": "mass",
        "products": [{"name": "a", "mass": 1, "value": 9}, {"name": "b", "mass": 4, "value": 1}],
    }
    offered = calculate(parse_study(data)).allocation_alternatives["p0"]["value"]
    chosen = copy.deepcopy(data)
    chosen["processes"][0]["allocation"]["by"] = "value"
    assert offered == pytest.approx(calculate(parse_study(chosen)).total, rel=1e-11)


@pytest.mark.parametrize(("by", "other", "total"), [("mass", "value", 0), ("value", "mass", 0.1)])
def test_a_share_of_zero_is_exact_either_way(by, other, total):
    products = [{"name": "a", "mass": 1, "value": 0}, {"name": "b", "mass": 2, "value": 1}]
    made = {"output": quantity(1), "demand": quantity(1), "allocation": {"by": by, "products": products}}
    result = calculate(parse_study(study(process("p", gas("g", 0.3), **made))))
    assert result.allocation_alternatives["p"][other] == pytest.approx(total, abs=0, rel=1e-14)
