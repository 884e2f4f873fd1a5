"""Finding cycles that earn more than they pay, and the prices that the checker will accept."""

from dataclasses import dataclass, replace

import numpy as np

from cyclecover.certificates.cycles.rows import CALL_WORK, MOST_AT_ONCE, MOST_TURNS, turns_below
from cyclecover.certificates.cycles.short_cycles import Lengths, short_cycles
from cyclecover.clock import Clock
from cyclecover.support.arrays import Cycles, IntArray

_ROOM = MOST_AT_ONCE // 4
"""The most work on paths of one size. The checker numbers its paths a little differently, so it needs some to spare."""

_MOST_WORK = 15_000_000
"""The most work in one search."""

_FLOOD = 20_000
"""The room while cycles are so cheap that any few will do."""

_CHEAP = 150_000
"""After a full search that took more work, short cycles are tried first, and long ones less often."""

_SHORT = 16
_POSTPONED = 3
_ENOUGH = 600
_PER_VERTEX = 6
_NEAREST = 10
_TENTHS = (10, 8, 3)
"""Where a search is too wide, a lower price may still be shown."""


@dataclass(frozen=True)
class Priced:
    """Cycles worth adding, the best first, and a length that no cycle undercuts; None if that was put off."""

    cycles: Cycles
    floor: int | None
    work: int = 0


class Pricer:
    """Prices cycles for the solves of one search. ``spent`` is the work of all its full searches."""

    def __init__(self, clock: Clock) -> None:
        self._clock, self._work, self._postponed, self._flooded = clock, 0, 0, True
        self.spent = 0

    def price(self, lengths: Lengths, price: int, most: int, *, exactly: bool, urgent: bool) -> Priced:
        """Look for cycles below a price, with ``most`` vertices or, unless ``exactly``, fewer."""
        if self._flooded or (self._work > _CHEAP and most > _SHORT and not exactly):
            sizes = most if exactly else min(most, _SHORT)
            found, complete = _Beam(_FLOOD, self._clock).search(lengths, price, sizes, exactly)
            if complete and sizes == most:
                self._flooded = False
                return found
            self._flooded = bool(found.cycles) and not complete
            if found.cycles:
                return Priced(found.cycles, 0)
            if self._work > _CHEAP and not urgent and self._postponed < _POSTPONED:
                self._postponed += 1
                return Priced([], None)
        for share in _TENTHS:
            beam = _Beam(_ROOM, self._clock)
            found, complete = beam.search(lengths, price * share // 10, most, exactly)
            self._work, self._flooded = beam.work, bool(found.cycles) and not complete
            self.spent += beam.work
            self._postponed *= bool(found.cycles)
            if complete or found.cycles:
                return found if complete else Priced(found.cycles, 0)
        return Priced([], 0)


class _Beam:
    """One search, which keeps the shortest paths when they are too many."""

    def __init__(self, room: int, clock: Clock) -> None:
        self._room, self._clock, self._complete = room, clock, True
        self.work = 0

    def search(self, lengths: Lengths, price: int, most: int, exactly: bool) -> tuple[Priced, bool]:
        """Return what was found, and whether no cycle was overlooked."""
        n = len(lengths.tolls)
        enough_work = _MOST_WORK
        floor, found = price, list[tuple[int, list[int]]]()
        for totals, cycles in short_cycles(self._thinned(lengths, price), price, most, self._admit, exactly=exactly):
            floor = min(floor, int(totals.min()))
            # Rounding the duals moves a length by about a unit for each vertex.
            worth = np.flatnonzero(totals < price - 2 * cycles.shape[1] - 16)
            worth = worth[np.argsort(totals[worth], kind="stable")[:_ENOUGH]]
            found += zip(totals[worth].tolist(), cycles[worth].tolist(), strict=True)
            if found and enough_work == _MOST_WORK:
                enough_work = 4 * max(self.work, _CHEAP)
            if len(found) >= _ENOUGH or (found and self.work > enough_work):
                self._complete = False
                break
        return Priced(_spread([cycle for _, cycle in sorted(found)], n), floor, self.work), self._complete

    def _thinned(self, lengths: Lengths, price: int) -> Lengths:
        """Where the edges are too many, keep the cheapest at each vertex."""
        if (turns := turns_below(lengths, price)) <= min(MOST_TURNS // 2, 25 * self._room):
            self.work += turns
            return lengths
        self._complete = False
        kept = np.zeros(lengths.tolls.shape, dtype=bool)
        np.put_along_axis(kept, np.argsort(lengths.tolls, kind="stable")[:, :_NEAREST], True, axis=1)
        return replace(lengths, tolls=np.where(kept | kept.T, lengths.tolls, price))

    def _admit(self, lengths: IntArray, work: IntArray | int) -> IntArray | slice:
        self._clock.check()
        total = work * len(lengths) if isinstance(work, int) else int(work.sum())
        self.work += total + CALL_WORK
        if total <= self._room and self.work <= _MOST_WORK:
            return slice(None)
        self._complete = False
        if self.work > _MOST_WORK:
            return np.zeros(0, dtype=np.intp)
        order = np.argsort(lengths)
        kept: IntArray = order[np.cumsum(np.broadcast_to(work, lengths.shape)[order]) <= self._room]
        return kept


def _spread(cycles: Cycles, n: int) -> Cycles:
    """Leave out the cycles whose vertices all lie on several better ones."""
    uses, chosen = [0] * n, []
    for cycle in cycles:
        if min(map(uses.__getitem__, cycle)) < _PER_VERTEX:
            chosen.append(cycle)
            for vertex in cycle:
                uses[vertex] += 1
    return chosen
