"""Solves linked processes, loops included: runs = demand + draws × runs."""

from collections import defaultdict

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csc_array, eye_array
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import SuperLU, splu

Vector = NDArray[np.float64]
Indices = NDArray[np.intp]

# A loop that keeps less than this of what it makes is taken to keep nothing.
_SMALLEST_PIVOT = 1e-12


class ImpossibleLoopError(Exception):
    def __init__(self, loops: list[list[int]]) -> None:
        self.loops = loops


def _factorise_if_productive(draws: csc_array) -> SuperLU | None:
    """None if some loop uses as much as it makes.

    Every loop is productive exactly when elimination down the diagonal meets only positive pivots.
    Unlike a condition number, those pivots do not depend on the units of the outputs.
    """
    system = csc_array(eye_array(draws.shape[0]) - draws)
    try:
        lu = splu(system, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
    except RuntimeError:  # Exactly singular.
        return None
    return lu if (lu.U.diagonal() > _SMALLEST_PIVOT).all() else None


def loop_labels(size: int, suppliers: Indices, users: Indices) -> Indices:
    """Processes that draw on each other, however indirectly, share a label."""
    graph = csc_array((np.ones(len(users)), (suppliers, users)), shape=(size, size))
    _count, labels = connected_components(graph, connection="strong")
    return labels


def factorise(size: int, suppliers: Indices, users: Indices, amounts: Vector) -> SuperLU:
    """Each link says how many runs of its supplier one run of its user takes."""
    draws = csc_array((amounts, (suppliers, users)), shape=(size, size))
    if lu := _factorise_if_productive(draws):
        return lu
    labels = loop_labels(size, suppliers[amounts > 0], users[amounts > 0])
    impossible_loops = []
    for label in np.unique(labels):
        nodes = np.flatnonzero(labels == label)
        draws_within = csc_array(draws[nodes][:, nodes])
        if _factorise_if_productive(draws_within) is None:
            impossible_loops.append(nodes.tolist())
    raise ImpossibleLoopError(impossible_loops)


class Responses:
    """What one more run of a process brings with it, in a solved system."""

    def __init__(self, lu: SuperLU | None, direct: Vector, suppliers: Indices, users: Indices) -> None:
        self.per_run = lu.solve(direct, "T") if lu else direct  # With all that the run draws.
        self._runs_within_loops: dict[tuple[int, int], float] = {}
        if lu is None:
            return
        size = len(direct)
        labels = loop_labels(size, suppliers, users)
        looped: dict[int, set[int]] = defaultdict(set)
        for supplier, user in zip(suppliers.tolist(), users.tolist(), strict=True):
            if labels[supplier] == labels[user]:
                looped[supplier] |= {supplier, user}
        for supplier, nodes in looped.items():
            one_run = np.zeros(size)
            one_run[supplier] = 1.0
            runs = lu.solve(one_run)
            for node in nodes:
                self._runs_within_loops[node, supplier] = float(runs[node])

    def runs_of(self, node: int, for_one_of: int) -> float:
        """Runs of a process that one run of another takes, where the first is the second or draws on it."""
        without_a_loop = 1.0 if node == for_one_of else 0.0
        return self._runs_within_loops.get((node, for_one_of), without_a_loop)
