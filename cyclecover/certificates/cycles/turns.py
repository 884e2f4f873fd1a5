"""What a path pays as it grows. A vertex's spurs depend on both of its edges, so paths grow by turns."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from cyclecover.support.arrays import IntArray

Admit: TypeAlias = Callable[[IntArray, IntArray | int], IntArray | slice]
"""Given what some paths have paid and the work that each asks for, says which of them go on.

The checker lets all go on. The exact search uses the same code as a heuristic, by letting only the cheapest go on.
"""


@dataclass(frozen=True, eq=False)
class Payments:
    """What a cycle pays. No amount is negative, so a path never gets cheaper as it grows.

    Attributes
    ----------
    tolls
        It pays ``tolls[u, v]`` for each of its edges.
    spurs
        At each of its vertices u, it pays ``spurs[u, v]`` for each edge uv that it lacks.
    members, divisors, fees
        Column j of ``members`` marks a set. The cycle pays ``fees[j]`` for every ``divisors[j]`` of its vertices there.
    """

    tolls: IntArray
    spurs: IntArray
    members: NDArray[np.int8]
    divisors: NDArray[np.int8]
    fees: IntArray

    def visit(self, counts: NDArray[np.int8], vertices: NDArray[Any]) -> IntArray:
        """Add one vertex to each path's ``counts`` in the sets. Return the fees of those that fill up and restart."""
        counts += self.members[vertices]
        paths, sets = np.nonzero(counts == self.divisors)
        counts[paths, sets] = 0
        fees = np.zeros(len(counts), dtype=np.intp)
        np.add.at(fees, paths, self.fees[sets])
        return fees


def count_turns(payments: Payments, price: int) -> int:
    """Count the ways to enter and leave a vertex on edges with tolls below a price, which `Turns` has to list."""
    return int(((payments.tolls < price).sum(axis=0) ** 2).sum())


class Turns:
    """The edges that a cycle below a price can use, as arcs in both directions, and which arc can follow which.

    Attributes
    ----------
    tails, heads, tolls, reverse
        For each arc: its ends, its toll, and the number of the opposite arc.
    edges
        One arc of each edge, the dearest edge first.
    rank
        For each arc, the position of its edge in that order.
    degree
        How many arcs can follow an arc, on average.
    """

    def __init__(self, payments: Payments, price: int) -> None:
        self.size = len(payments.tolls)
        self.tails, self.heads = tails, heads = np.nonzero(payments.tolls < price)
        self.tolls, self.reverse = payments.tolls[tails, heads], np.lexsort((tails, heads))
        spurs = payments.spurs[tails, heads]
        edges = np.flatnonzero(tails < heads)
        self.edges = edges[np.argsort(-(self.tolls + spurs + spurs[self.reverse])[edges], kind="stable")]
        self.rank = np.empty_like(tails)
        self.rank[self.edges] = self.rank[self.reverse[self.edges]] = np.arange(len(edges))

        # A turn pays its second arc's toll, and all spurs of its middle vertex but for the two edges that it uses.
        before, after = _runs(np.searchsorted(tails, heads), np.bincount(tails)[heads])
        costs = (payments.spurs.sum(axis=1)[heads] - spurs[self.reverse])[before] + (self.tolls - spurs)[after]
        possible = (after != self.reverse[before]) & (self.tolls[before] + costs < price)
        self._after, self._costs = after[possible], costs[possible]
        self._count = np.bincount(before[possible], minlength=len(tails))
        self._first = np.cumsum(self._count) - self._count
        self.degree = len(self._after) // max(len(tails), 1)

    def extend(
        self, rank: IntArray, last: IntArray, paid: IntArray, admit: Admit
    ) -> tuple[IntArray, IntArray, IntArray]:
        """Extend each walk in every way by an edge that comes after its ``rank``.

        Return, for each longer walk, the position of the walk that it extends, its last arc, and what it has paid.
        """
        count = self._count[last]
        if not isinstance(admitted := admit(paid, count), slice):
            count = count * np.bincount(admitted, minlength=len(count))
        parent, turn = _runs(self._first[last], count)
        allowed = self.rank[self._after[turn]] > rank[parent]
        parent, turn = parent[allowed], turn[allowed]
        return parent, self._after[turn], paid[parent] + self._costs[turn]


def _runs(first: IntArray, count: IntArray) -> tuple[IntArray, IntArray]:
    """List ``count[i]`` numbers from each ``first[i]`` on. Return the i of each, and the numbers."""
    origin = np.arange(len(count)).repeat(count)
    return origin, np.arange(len(origin)) + (first + count - count.cumsum())[origin]
