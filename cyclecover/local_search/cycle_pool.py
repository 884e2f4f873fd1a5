"""The short cycles that a search has met, and the cheapest cover that set partitioning can make of them."""

import math

import numpy as np

from cyclecover.clock import Clock
from cyclecover.local_search.cover_string import BREAK, rings
from cyclecover.local_search.graph import Graph
from cyclecover.support.arrays import FloatArray

_MOST_NODES = 60
"""The LP of set partitioning is nearly whole here, so a short dive finds most of what there is to find."""

_KEPT_PER_VERTEX = 3
"""Only so many cycles, those of least reduced cost, stay in the pool. That keeps the next LP small."""


class CyclePool:
    """For each set of vertices, the cheapest cycle through it so far. Costs must be symmetric."""

    def __init__(self, graph: Graph, clock: Clock) -> None:
        self._graph, self._clock = graph, clock
        self._met: set[str] = set()
        self._cheapest: dict[str, tuple[float, str]] = {}

    def add(self, text: str) -> None:
        """Take in a cover's cycles."""
        self._met.update(rings(text))

    def _reduced_cost(self, ring: str) -> float:
        prices = (-2 * self._graph.enter[ord(letter)] for letter in ring)
        return math.fsum([*self._graph.link_costs(BREAK + ring + BREAK), *prices])

    def best_cover(self, known: str) -> str:
        """Return the cheapest cover of pooled cycles that a short branch-and-bound finds, or else ``known``."""
        self.add(known)
        for ring in self._met:
            key, offer = "".join(sorted(ring)), (self._reduced_cost(ring), ring)
            self._cheapest[key] = min(offer, self._cheapest.get(key, offer))
        self._graph.steps += sum(map(len, self._met)) // 4
        self._met.clear()
        keys = sorted(self._cheapest)
        costs, cycles = zip(*map(self._cheapest.__getitem__, keys), strict=True)
        chosen, reduced = self._partition(np.array(costs), cycles, math.fsum(map(self._reduced_cost, rings(known))))
        for column in np.argsort(reduced, kind="stable")[_KEPT_PER_VERTEX * self._graph.n :].tolist():
            del self._cheapest[keys[column]]
        text = BREAK + "".join(cycles[column] + BREAK for column in chosen)
        return text if chosen and self._graph.keeps_roots_and_lengths(text) else known

    def _partition(self, costs: FloatArray, cycles: tuple[str, ...], cutoff: float) -> tuple[list[int], FloatArray]:
        """Return cycles that meet each vertex once and cost less than the cutoff, if found, and all reduced costs."""
        from cyclecover.lp.highs import Program, Rows

        graph, size = self._graph, len(cycles)
        # The code of BREAK is 0, so row 0 counts the cycles.
        rows = np.array([ord(letter) for cycle in cycles for letter in BREAK + cycle])
        columns = np.repeat(np.arange(size, dtype=np.int32), [1 + len(cycle) for cycle in cycles])
        order = np.argsort(rows, kind="stable")
        starts = np.searchsorted(rows[order], np.arange(graph.n + 1)).astype(np.int32)
        sums = np.array([graph.rules.most] + [1.0] * graph.n)
        program = Program(costs, np.zeros(size), np.ones(size))
        program.append(Rows(sums, sums, starts, columns[order], np.ones(len(rows))))
        chosen: list[int] = []
        reduced = np.empty(0)
        nodes: list[dict[int, int]] = [{}]
        for _ in range(_MOST_NODES):
            if not nodes:
                break
            fixed, lower, upper = nodes.pop(), np.zeros(size), np.ones(size)
            lower[list(fixed)] = upper[list(fixed)] = list(fixed.values())
            program.set_bounds(np.arange(size), lower, upper)
            solution = program.solve(self._clock)
            graph.steps += 50 + len(rows) // 16
            reduced = reduced if fixed else solution.reduced
            if solution.status != "optimal" or solution.value >= cutoff - 1e-9 * graph.scale:
                continue
            fractional = np.where(solution.primal < 1 - 1e-6, solution.primal, 0.0)
            if fractional[column := int(fractional.argmax())] > 1e-6:
                nodes += fixed | {column: 0}, fixed | {column: 1}
            else:
                chosen, cutoff = np.flatnonzero(solution.primal > 0.5).tolist(), solution.value
        return chosen, reduced
