"""Covers and tours that need no solver."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

import numpy as np

from cyclecover.clock import Clock
from cyclecover.errors import InputError
from cyclecover.rounding.undirected.lengths import plan_lengths
from cyclecover.support.arrays import Cycles, FloatArray, Link


def greedy_cover(costs: FloatArray, m: int, lengths: Sequence[int] = ()) -> Cycles | None:
    """Grow m cycles one by one, always to the nearest unused vertex. Takes O(n²) time.

    Returns None if missing edges get in the way; a cover may exist all the same.
    """
    used = np.zeros(len(costs))
    cycles = []
    for size in plan_lengths(len(costs), m, lengths, even=True):
        cycle = [int(used.argmin())]
        while len(cycle) < size:
            used[cycle[-1]] = np.inf
            onward = costs[cycle[-1]] + used
            if len(cycle) == size - 1:
                onward += costs[cycle[0]]
            cycle.append(int(onward.argmin()))
            if onward[cycle[-1]] == np.inf:
                return None
        used[cycle[-1]] = np.inf
        cycles.append(cycle)
    return cycles


def complete_tour(costs: FloatArray, paths: Iterable[Sequence[int]]) -> list[int] | None:
    """Join disjoint paths, and the vertices on none of them, into a tour, cheapest edge first.

    Returns None if missing edges get in the way.
    """
    return _closed(costs, join_paths(costs, paths, 1))


def join_paths(
    costs: FloatArray, paths: Iterable[Sequence[int]], count: int, clock: Clock | None = None
) -> list[list[int]]:
    """Scan the edges by rising cost, and take each that joins the ends of two paths, until ``count`` are left.

    A vertex on no path is a path of its own. More paths are left if the edges run out.
    """
    forest = _GreedyPaths(len(costs))
    given = [list(path) for path in paths]
    if len({vertex for path in given for vertex in path}) < sum(map(len, given)):
        raise InputError("the paths repeat a vertex; give paths that are simple and disjoint")
    for path in given:
        for link in pairwise(path):
            forest.join(*link)
    return forest.join_cheapest(costs, count, clock)


def greedy_tour(costs: FloatArray, links: Iterable[Link], clock: Clock) -> list[int] | None:
    """Take each of some edges that joins two paths, and complete the paths as `complete_tour` does."""
    forest = _GreedyPaths(len(costs))
    forest.join_each(links, 1)
    return _closed(costs, forest.join_cheapest(costs, 1, clock))


def _closed(costs: FloatArray, paths: list[list[int]]) -> list[int] | None:
    tour, *others = paths
    return None if others or costs[tour[0], tour[-1]] == np.inf else tour


class _GreedyPaths:
    """Disjoint paths that cover all vertices. ``far_end`` maps each end to the other end of its path."""

    def __init__(self, n: int) -> None:
        self.count = n
        self.far_end = {vertex: vertex for vertex in range(n)}
        self._adjacent: list[list[int]] = [[] for _ in range(n)]

    def join(self, u: int, v: int) -> None:
        first, last = self.far_end.pop(u), self.far_end.pop(v)
        self.far_end[first], self.far_end[last] = last, first
        self._adjacent[u].append(v)
        self._adjacent[v].append(u)
        self.count -= 1

    def join_each(self, links: Iterable[Link], count: int) -> None:
        for u, v in links:
            if self.count > count and u in self.far_end and v in self.far_end and self.far_end[u] != v:
                self.join(u, v)

    def join_cheapest(self, costs: FloatArray, count: int, clock: Clock | None) -> list[list[int]]:
        while (before := self.count) > count:
            if clock is not None:
                clock.check()
            self.join_each(_cheapest_joins(costs, self.far_end), count)
            if self.count == before:
                break
        return [self.walk_from(end) for end, far in self.far_end.items() if end <= far]

    def walk_from(self, end: int) -> list[int]:
        path = [end]
        while onward := [vertex for vertex in self._adjacent[path[-1]] if vertex not in path[-2:]]:
            path.append(onward[0])
        return path


def _cheapest_joins(costs: FloatArray, far_end: dict[int, int]) -> Iterator[Link]:
    """Yield, in order, a batch of the cheapest edges between ends. Most dearer ones never need to be sorted."""
    ends = np.array(sorted(far_end))
    among = costs[np.ix_(ends, ends)]
    among[np.arange(len(ends)), np.searchsorted(ends, [far_end[end] for end in ends.tolist()])] = np.inf
    among[np.tri(len(ends), dtype=bool)] = np.inf
    flat = among.ravel()
    batch = min(flat.size - 1, max(8 * len(ends), flat.size // 200))
    threshold = np.partition(flat, batch)[batch]
    chosen = np.flatnonzero(flat < threshold)
    chosen = chosen[np.argsort(flat[chosen], kind="stable")]
    if threshold < np.inf:
        # Tied edges in index order would crowd around a few ends, and most would be useless.
        ties = np.flatnonzero(flat == threshold)
        sample = np.random.default_rng(0).choice(ties, min(len(ties), batch), replace=False)
        chosen = np.concatenate([chosen, sample])
    return zip(ends[chosen // len(ends)].tolist(), ends[chosen % len(ends)].tolist(), strict=True)
