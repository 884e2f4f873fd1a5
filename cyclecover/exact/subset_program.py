"""The dynamic program over subsets of Bellman, and of Held and Karp, extended to at most k cycles.

Each cycle starts at its highest vertex, and cycles are taken in the order of their starts. The set covered so far
then tells where the open cycle began, so a state is just that set, the last vertex and the number of cycles.
Roots are numbered highest, and only they may start a cycle. All sums are of 64-bit integers.
"""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from cyclecover.certificates.subsets import LARGEST_SUBSET_PROGRAM, NEVER
from cyclecover.clock import Clock
from cyclecover.errors import ensure
from cyclecover.exact.integer_costs import IntegerCosts
from cyclecover.exact.search_input import SearchInput, SearchResult
from cyclecover.support.arrays import Cycles

_Table = NDArray[np.int64]


def subset_work(n: int, k: int, roots: Sequence[int] | None) -> int:
    """Return roughly how many additions the program needs."""
    passes = 1 if k == 1 else 2 if roots is not None or k >= n // 2 else 2 * k - 1
    return passes * n * n << (n - 2)


def search_subsets(given: SearchInput) -> SearchResult:
    """Run the program on the arcs that could improve the incumbent. Raises `OutOfTime` if the clock stops it."""
    # With costs of up to 2⁵⁶, twenty of them still add up to less than NEVER.
    scaled = IntegerCosts.of(given, [[vertex] for vertex in range(given.instance.n)], True, bits=52)
    steps = np.where(scaled.network.most > 0, scaled.network.costs, NEVER)
    cycles, bound = subset_program(steps, given.k, given.roots, given.clock) or (None, math.inf)
    given.incumbent.offer(cycles)
    proof = {"scale": scaled.scale, "prices": scaled.prices} if given.proof_room else None
    return SearchResult(scaled.proven(bound), proof=proof)


def subset_program(costs: _Table, k: int, roots: Sequence[int] | None, clock: Clock) -> tuple[Cycles, int] | None:
    """Return a cheapest cover and its cost, or None if there is no cover. No cost is negative."""
    n = len(costs)
    ensure(n <= LARGEST_SUBSET_PROGRAM, "the subset program is given few enough vertices")
    order = sorted(range(n), key=lambda vertex: roots is not None and vertex in roots)
    steps = costs[np.ix_(order, order)]
    starts = range(n - 1 if k == 1 else 1 if roots is None else max(1, n - len(roots)), n)
    counted = roots is None and 1 < k < n // 2
    program = _Program(steps, clock)
    # closed[c][S] is the cheapest cover of S by at most c cycles. Where their number is free, one array serves.
    closed = [np.full(2**n, NEVER, dtype=np.int64)]
    closed[0][0] = 0
    for count in range(k if counted else 1):
        closed.append(closed[-1].copy() if counted else closed[0])
        for start in [n - 1] if counted and count == k - 1 else starts:
            paths = program.paths(closed[-2], start)
            ending = closed[-1][2**start : 2 ** (start + 1)]
            for last in range(start):
                np.minimum(ending, paths[last] + steps[last, start], out=ending)
    if (best := int(closed[-1][-1])) >= NEVER:
        return None
    cycles: Cycles = []
    covered = 2**n - 1
    while covered:
        before = closed[-2 - len(cycles) if counted else 0]
        start = covered.bit_length() - 1
        if cycles:
            paths = program.paths(before, start)
        cycle, covered = program.log(paths, before, start, covered - 2**start)
        cycles.append([order[vertex] for vertex in cycle])
    return cycles, best


class _Program:
    """Fills and reads the table of open paths, in one block of memory."""

    def __init__(self, steps: _Table, clock: Clock) -> None:
        self._steps, self._clock = steps, clock
        lower = len(steps) - 1
        self._table = np.empty((lower, 2**lower), dtype=np.int64)
        sizes = np.bitwise_count(np.arange(2**lower))
        self._by_size = [np.flatnonzero(sizes == size) for size in range(lower)]

    def paths(self, closed: _Table, start: int) -> _Table:
        """Return, by v and S, the least cost of covering S below ``start`` by cycles and a path from start to v."""
        paths = self._table[:start, : 2**start]
        paths[:] = NEVER
        for sets in self._by_size[:start]:
            sets = sets[: np.searchsorted(sets, 2**start)]
            for block in np.array_split(sets, len(sets) // 8192 + 1):
                self._clock.check()
                self._extend(paths, closed, start, block)
        return paths

    def _extend(self, paths: _Table, closed: _Table, start: int, sets: NDArray[np.intp]) -> None:
        reached, opened = self._table[:start].take(sets, axis=1), closed[sets]
        for vertex in range(start):
            best = (reached + self._steps[:start, vertex, None]).min(axis=0)
            np.minimum(best, opened + self._steps[start, vertex], out=best)
            free = np.flatnonzero(sets & (1 << vertex) == 0)
            paths[vertex, sets[free] | (1 << vertex)] = np.minimum(best[free], NEVER)

    def log(self, paths: _Table, closed: _Table, start: int, covered: int) -> tuple[list[int], int]:
        """Return the cheapest last cycle through ``start``, and the set that the earlier cycles cover."""
        backwards = [start]
        while True:
            last = int((paths[:, covered] + self._steps[:start, backwards[-1]]).argmin())
            backwards.append(last)
            cost, covered = paths[last, covered], covered - 2**last
            if cost == closed[covered] + self._steps[start, last]:
                return backwards[::-1], covered
