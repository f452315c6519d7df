"""Solves linked processes for many draws at once.

Processes are folded into their users one by one, the least connected first. That is Gaussian elimination with a
vector of draws in each entry, and it keeps a chain or a ring sparse. A tangle that is left goes to a dense solver.
"""

import heapq
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

_MOST_PAIRS = 100  # Of users and suppliers, past which folding a process costs more than the dense solver.


class _Step(NamedTuple):
    node: int
    users: list[int]
    suppliers: list[int]


class Elimination:
    def __init__(self, size: int, links: Iterable[tuple[int, int]]) -> None:
        """Each link is a user and its supplier."""
        users: list[set[int]] = [set() for _ in range(size)]
        suppliers: list[set[int]] = [set() for _ in range(size)]
        for user, supplier in links:
            if user != supplier:
                users[supplier].add(user)
                suppliers[user].add(supplier)

        def pairs(node: int) -> int:
            return len(users[node]) * len(suppliers[node])

        remaining = set(range(size))
        queue = sorted((pairs(node), node) for node in range(size))
        self.steps: list[_Step] = []
        while queue:
            cost, node = heapq.heappop(queue)
            if cost > _MOST_PAIRS:
                break
            is_stale = node not in remaining or cost != pairs(node)
            if is_stale:
                continue
            remaining.remove(node)
            self.steps.append(_Step(node, sorted(users[node]), sorted(suppliers[node])))
            for user in users[node]:
                suppliers[user] = (suppliers[user] | suppliers[node]) - {node, user}
            for supplier in suppliers[node]:
                users[supplier] = (users[supplier] | users[node]) - {node, supplier}
            for other in users[node] | suppliers[node]:
                heapq.heappush(queue, (pairs(other), other))
        self.tangle = {node: position for position, node in enumerate(sorted(remaining))}

    def totals(self, demand: np.ndarray, per_run: np.ndarray, links: dict[tuple[int, int], np.ndarray]) -> np.ndarray:
        """One for each draw; NaN where a loop cannot run. It uses up `per_run` and `links`."""
        draws = per_run.shape[1]
        needs = np.repeat(demand[:, None], draws, axis=1)
        total = np.zeros(draws)
        for node, users, suppliers in self.steps:
            runs: float | np.ndarray = 1.0  # For one run's output that leaves it.
            if (node, node) in links:
                kept = 1 - links.pop((node, node))
                runs = 1 / np.where(kept > 0, kept, np.nan)
            cost = per_run[node] * runs
            total += needs[node] * cost
            onward = [(supplier, links.pop((node, supplier)) * runs) for supplier in suppliers]
            for supplier, amount in onward:
                needs[supplier] += needs[node] * amount
            for user in users:
                taken = links.pop((user, node))
                per_run[user] += taken * cost
                for supplier, amount in onward:
                    links[user, supplier] = links.get((user, supplier), 0.0) + taken * amount
        if self.tangle:
            nodes = list(self.tangle)
            total += np.einsum("dp,pd->d", self._solve_tangle(needs[nodes], links), per_run[nodes])
        return total

    def _solve_tangle(self, needs: np.ndarray, links: dict[tuple[int, int], np.ndarray]) -> np.ndarray:
        size, draws = needs.shape
        system = np.tile(np.eye(size), (draws, 1, 1))
        for (user, supplier), amount in links.items():
            system[:, self.tangle[supplier], self.tangle[user]] -= amount
        # A loop can run exactly when it can meet a demand for one of everything.
        one_of_everything = np.ones((draws, size))
        solved = np.linalg.solve(system, np.stack([needs.T, one_of_everything], axis=2))
        runs_for_needs = solved[:, :, 0]
        runs_for_everything = solved[:, :, 1]
        can_run = (runs_for_everything > 0).all(axis=1, keepdims=True)
        return np.where(can_run, runs_for_needs, np.nan)
