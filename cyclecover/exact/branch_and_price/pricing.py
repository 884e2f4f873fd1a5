"""The pricing problem: find cycles that pay less than they earn, or else a floor under what every cycle pays.

It runs the checker's own search, cut down to a beam where that would take too long. Only a search that dropped no
path gives a floor above 0.
"""

from dataclasses import dataclass, replace

import numpy as np

from cyclecover.certificates.cycles.dualised import CALL_WORK, MOST_AT_ONCE, MOST_TURNS
from cyclecover.certificates.cycles.short_cycles import short_cycles
from cyclecover.certificates.cycles.turns import Payments, count_turns
from cyclecover.clock import Clock
from cyclecover.support.arrays import Cycles, IntArray

_ROOM = MOST_AT_ONCE // 4
"""The most work on paths of one size. The checker batches its paths a little differently, so it needs some to spare."""

_MOST_WORK = 15_000_000
"""The most work in one search for cycles."""

_FLOOD = 20_000
"""The room for early rounds. Very many cycles pay too little then, and any few of them will improve the LP."""

_CHEAP, _SHORT, _POSTPONED = 150_000, 16, 3
"""Once a full search has taken more than this work, only cycles of up to so many vertices are sought at first.

If there is none, the full search is postponed up to so many times, since cuts often move the duals again anyway.
"""

_ENOUGH, _PER_VERTEX = 600, 6
"""A search ends when it has this many cycles, and keeps only a few through each vertex. More would bloat the LP."""

_NEAREST = 10
"""If a graph has too many turns for an exhaustive search, a heuristic one keeps this many edges at each vertex."""

_TENTHS = (10, 8, 3)
"""If a search is too wide at the full price, it is tried at these tenths of it, which still gives a bound."""


@dataclass(frozen=True)
class Priced:
    """Cycles worth adding, the best first, and an amount that every cycle pays; None if that search was postponed."""

    cycles: Cycles
    floor: int | None
    work: int = 0


class Pricer:
    """Prices cycles for the solves of one search. ``spent`` is the work of all its full searches."""

    def __init__(self, clock: Clock) -> None:
        self._clock, self._work, self._postponed, self._flooded = clock, 0, 0, True
        self.spent = 0

    def price(self, payments: Payments, price: int, most: int, *, exactly: bool, urgent: bool) -> Priced:
        """Look for cycles that pay less than a price, with ``most`` vertices or, unless ``exactly``, fewer.

        An ``urgent`` call never postpones the full search.
        """
        if self._flooded or (self._work > _CHEAP and most > _SHORT and not exactly):
            sizes = most if exactly else min(most, _SHORT)
            found, complete = _Beam(_FLOOD, self._clock).search(payments, price, sizes, exactly)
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
            found, complete = beam.search(payments, price * share // 10, most, exactly)
            self._work, self._flooded = beam.work, bool(found.cycles) and not complete
            self.spent += beam.work
            self._postponed *= bool(found.cycles)
            if complete or found.cycles:
                return found if complete else Priced(found.cycles, 0)
        return Priced([], 0)


class _Beam:
    """One search for cycles.

    When its paths are too many for its ``room``, it goes on with those that have paid least.
    """

    def __init__(self, room: int, clock: Clock) -> None:
        self._room, self._clock, self._complete = room, clock, True
        self.work = 0

    def search(self, payments: Payments, price: int, most: int, exactly: bool) -> tuple[Priced, bool]:
        """Return what was found, and whether no cycle was overlooked."""
        n = len(payments.tolls)
        enough_work = _MOST_WORK
        floor, found = price, list[tuple[int, list[int]]]()
        for totals, cycles in short_cycles(self._thinned(payments, price), price, most, self._admit, exactly=exactly):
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

    def _thinned(self, payments: Payments, price: int) -> Payments:
        """Where the edges are too many, keep the cheapest at each vertex."""
        if (turns := count_turns(payments, price)) <= min(MOST_TURNS // 2, 25 * self._room):
            self.work += turns
            return payments
        self._complete = False
        kept = np.zeros(payments.tolls.shape, dtype=bool)
        np.put_along_axis(kept, np.argsort(payments.tolls, kind="stable")[:, :_NEAREST], True, axis=1)
        return replace(payments, tolls=np.where(kept | kept.T, payments.tolls, price))

    def _admit(self, payments: IntArray, work: IntArray | int) -> IntArray | slice:
        self._clock.check()
        total = work * len(payments) if isinstance(work, int) else int(work.sum())
        self.work += total + CALL_WORK
        if total <= self._room and self.work <= _MOST_WORK:
            return slice(None)
        self._complete = False
        if self.work > _MOST_WORK:
            return np.zeros(0, dtype=np.intp)
        order = np.argsort(payments)
        kept: IntArray = order[np.cumsum(np.broadcast_to(work, payments.shape)[order]) <= self._room]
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
