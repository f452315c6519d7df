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


def _factorise(draws: csc_array) -> SuperLU | None:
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
    return connected_components(graph, connection="strong")[1]


def factorise(size: int, suppliers: Indices, users: Indices, amounts: Vector) -> SuperLU:
    """Each link says how many runs of its supplier one run of its user takes."""
    draws = csc_array((amounts, (suppliers, users)), shape=(size, size))
    if lu := _factorise(draws):
        return lu
    labels = loop_labels(size, suppliers[amounts > 0], users[amounts > 0])
    groups = (np.flatnonzero(labels == label) for label in np.unique(labels))
    raise ImpossibleLoopError([g.tolist() for g in groups if not _factorise(csc_array(draws[g][:, g]))])


class Responses:
    """What one more run of a process brings with it, in a solved system."""

    def __init__(self, lu: SuperLU | None, direct: Vector, suppliers: Indices, users: Indices) -> None:
        self.per_run = lu.solve(direct, "T") if lu else direct  # With all that the run draws.
        self._returning: dict[tuple[int, int], float] = {}
        if lu is None:
            return
        size = len(direct)
        labels = loop_labels(size, suppliers, users)
        looped: dict[int, set[int]] = defaultdict(set)
        for supplier, user in zip(suppliers.tolist(), users.tolist(), strict=True):
            if labels[supplier] == labels[user]:
                looped[supplier] |= {supplier, user}
        for supplier, nodes in looped.items():
            column = lu.solve(np.eye(1, size, supplier)[0])
            self._returning |= {(node, supplier): float(column[node]) for node in nodes}

    def runs_of(self, node: int, for_one_of: int) -> float:
        """Runs of a process that one run of another takes, where the first is the second or draws on it."""
        return self._returning.get((node, for_one_of), float(node == for_one_of))
