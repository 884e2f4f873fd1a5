"""A step's rows on cycles with their multipliers: what they take from the edges, and what a cycle earns and pays."""

from collections.abc import Callable, Sequence

import numpy as np

from cyclecover.certificates.cycles.rows import CycleRow
from cyclecover.certificates.cycles.short_cycles import short_cycles
from cyclecover.certificates.cycles.turns import Payments, count_turns
from cyclecover.certificates.evidence import require
from cyclecover.certificates.tree.box import Box
from cyclecover.certificates.tree.network import Integers, Network
from cyclecover.support.arrays import IntArray

LARGEST_TOTAL = 2**59
"""The multipliers of a step's rows on cycles add up to less, so that what a path pays fits 64 bits."""

MOST_TURNS, MOST_AT_ONCE = 4_000_000, 2_000_000
"""The most turns in the search for a short cycle, and the most work on paths of one size. They bound its memory."""

CALL_WORK = 300
"""The fixed work of one round on paths, however few they are."""

PATH_WORK = 10
"""The checker counts its work in entries of arrays, and a unit of work on paths takes as long as this many."""


class DualisedCycleRows:
    """All rows on cycles of one step, as a single row that is dualised after the others.

    It comes last because an edge's reduced cost under the other rows can serve as its toll.

    Parameters
    ----------
    spend
        Is told of all work, and may refuse it.

    Attributes
    ----------
    earnings
        What a cycle earns, for each prescribed length that has a row; and under 0, what any cycle earns.
    longest
        The most vertices that a cycle can have, since each of the others needs three.
    """

    def __init__(self, network: Network, rows: Sequence[tuple[CycleRow, int]], spend: Callable[[int], None]) -> None:
        require(all(y >= 0 for _, y in rows), "a row on cycles has a negative multiplier")
        require(len({row for row, _ in rows}) == len(rows), "a step has a row on cycles twice")
        self.largest = sum(y for _, y in rows)
        require(self.largest < LARGEST_TOTAL, "the multipliers of the rows on cycles are too large")
        self._size, self._rows, self._spend = network.size, rows, spend
        self.longest = network.size - 3 * (network.k - 1)
        self.side = sum(row.side * y for row, y in rows)
        by_any = sum(y for _, y in self._of_kind("cycles"))
        self.earnings = {0: by_any} | {row.number: by_any + y for row, y in self._of_kind("length")}

    def dualise(self, box: Box, multiplier: int, reduced: Integers) -> int:
        """As `Row.dualise` with the multiplier 1, but raise `Unsupported` if some cycle pays less than it earns."""
        payments = self.take_tolls(box, reduced)
        for length, earned in self.earnings.items():
            require((turns := count_turns(payments, earned)) <= MOST_TURNS, "too many edges have low tolls")
            self._spend(PATH_WORK * (turns + self._size**2 // 50))
            found = short_cycles(payments, earned, length or self.longest, self._admit_all, exactly=length > 0)
            require(next(found, None) is None, "a cycle pays less than it earns in a step of the proof")
        return self.side

    def take_tolls(self, box: Box, reduced: Integers) -> Payments:
        """Dualise the spur and toll rows in the edges' reduced costs, and return what cycles pay.

        A toll row has the side 0, so any multiplier for it is valid and costs the bound nothing by itself. An edge
        for which the step lists none therefore gets its whole reduced cost as a toll, which is the most that leaves
        that reduced cost at 0 or more. A toll above all earnings is of no further use, and is capped there.
        """
        size, prohibitive = self._size, max(self.earnings.values())
        spurs, listed = self._by_ends("spur", missing=0), self._by_ends("toll", missing=-1)
        edges = np.flatnonzero((box.tails < size) & (box.upper > 0))
        ends = box.tails[edges], box.heads[edges]
        before_toll = reduced[edges] + (spurs[ends] + spurs[ends[::-1]]).astype(reduced.dtype)
        taken = np.where(listed[ends] < 0, np.clip(before_toll, 0, prohibitive).astype(np.intp), listed[ends])
        reduced[edges] = before_toll - taken.astype(reduced.dtype)

        # No cover in the box has a cycle through an edge that the box rules out.
        tolls = np.full((size, size), prohibitive)
        tolls[ends] = tolls[ends[::-1]] = taken

        subsets = self._of_kind("subset")
        members = np.zeros((size, len(subsets)), dtype=np.int8)
        for column, (row, _) in zip(members.T, subsets, strict=True):
            column[list(row.vertices)] = 1
        divisors = np.array([row.number for row, _ in subsets], dtype=np.int8)
        return Payments(tolls, spurs, members, divisors, np.array([y for _, y in subsets], dtype=np.intp))

    def _of_kind(self, kind: str) -> list[tuple[CycleRow, int]]:
        return [(row, y) for row, y in self._rows if row.kind == kind]

    def _by_ends(self, kind: str, missing: int) -> IntArray:
        """Return the multipliers of the rows on single edges as a matrix."""
        multipliers = np.full((self._size, self._size), missing, dtype=np.intp)
        for row, y in self._of_kind(kind):
            multipliers[row.vertices] = y
        return multipliers

    def _admit_all(self, paid: IntArray, work: IntArray | int) -> slice:
        """Let every path go on, as a proof needs, or refuse the proof if that is too much work."""
        total = int(np.broadcast_to(work, paid.shape).sum())
        require(total <= MOST_AT_ONCE, "too many paths are shorter than a cycle's price")
        self._spend(PATH_WORK * (total + CALL_WORK))
        return slice(None)
