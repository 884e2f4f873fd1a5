"""Between walks and cycles: shortest paths turn cycles into walks, and skipping repeats turns them back."""

from dataclasses import dataclass

import numpy as np

from cyclecover.clock import Clock
from cyclecover.errors import ensure
from cyclecover.support.arrays import Cycles, FloatArray, arcs_of


@dataclass(frozen=True, eq=False)
class Closure:
    """Shortest-path ``costs`` of the graph ``original``. The cheapest walks there are the cheapest cycles here."""

    original: FloatArray
    costs: FloatArray

    def expand(self, cycles: Cycles) -> Cycles:
        """Replace each arc by a shortest path of the original graph."""
        return [[vertex for arc in arcs_of([cycle]) for vertex in self._path(*arc)] for cycle in cycles]

    def _path(self, start: int, goal: int) -> list[int]:
        """Return a shortest path without its last vertex.

        The distances to the goal make every detour non-negative, so Dijkstra's method applies even with negative
        arcs, and it heads straight there.
        """
        if self.original[start, goal] <= self.costs[start, goal]:
            return [start]
        to_goal = self.costs[:, goal].copy()
        to_goal[goal] = 0.0
        detour = np.full(len(to_goal), np.inf)
        previous = np.full(len(to_goal), -1)
        unsettled = np.ones(len(to_goal), dtype=bool)
        vertex, so_far = start, 0.0
        while vertex != goal:
            unsettled[vertex], detour[vertex] = False, np.inf
            through = so_far + np.maximum(self.original[vertex] + to_goal - to_goal[vertex], 0.0)
            better = unsettled & (through < detour)
            detour[better], previous[better] = through[better], vertex
            vertex = goal if detour[goal] == detour.min() else int(detour.argmin())
            so_far = detour[vertex]
            ensure(so_far < np.inf, "an arc of the closure stands for a path")
        path = [int(previous[goal])]
        while path[-1] != start:
            path.append(int(previous[path[-1]]))
        return path[::-1]


def shortest_paths(costs: FloatArray, clock: Clock | None = None) -> Closure:
    """Run Floyd and Warshall's method on a graph with no cycle of negative cost."""
    n = len(costs)
    distance = costs.copy()
    np.fill_diagonal(distance, 0.0)
    height = max(1, 50_000 // n)
    for via in range(n):
        if clock is not None:
            clock.check()
        onward = distance[via].copy()
        # Bands that fit the processor's cache are about twice as fast as the whole matrix.
        for top in range(0, n, height):
            band = distance[top : top + height]
            np.minimum(band, band[:, via, None] + onward, out=band)
    np.fill_diagonal(distance, np.inf)
    return Closure(costs, distance)


def skip_repeats(walks: Cycles) -> Cycles:
    """Keep each vertex's first visit in each walk. On metric costs this is never dearer.

    Examples
    --------
    >>> skip_repeats([[0, 1, 0, 2]])
    [[0, 1, 2]]
    """
    return [list(dict.fromkeys(walk)) for walk in walks]
