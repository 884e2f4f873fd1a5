"""From the duals of a `CycleLP` to a step that the checker accepts, and to the cycles that the LP lacks.

The duals are feasible only for the cycles in the LP, and a proof needs them feasible for all. So the cheapest cycle is
sought, and what cycles earn is lowered to what that one pays. The cycles met on the way become new columns.
"""

from collections.abc import Sequence

import numpy as np

from cyclecover.certificates.cycles.dualised import LARGEST_TOTAL, PATH_WORK, DualisedCycleRows
from cyclecover.certificates.cycles.rows import CycleRow
from cyclecover.certificates.tree.box import Box
from cyclecover.certificates.tree.network import Integers, Network
from cyclecover.certificates.tree.steps import ProofStep, dual_bound
from cyclecover.exact.branch_and_price.pricing import Pricer
from cyclecover.exact.tree.pool import CutPool
from cyclecover.exact.tree.search_lp import DualStep
from cyclecover.separation.family import DescribedRow
from cyclecover.support.arrays import Cycles, FloatArray

_NOISE = 8
"""A reduced cost this little below 0 is put down to rounding."""


class SafeDuals:
    """The duals of one solve, or its ray, rounded to whole numbers.

    Attributes
    ----------
    cycles
        After `step`, those that pay less than they earn.
    postponed
        Whether the search for long cycles was left for later, so that the step's bound is weak.
    """

    def __init__(
        self, network: Network, pool: CutPool, box: Box, rows: Sequence[DescribedRow], duals: FloatArray, *, ray: bool
    ) -> None:
        self._network, self._box, self._ray, size = network, box, ray, network.size
        self.cycles, self.postponed = Cycles(), False
        on_rows = np.maximum(np.rint(-duals[size:]), 0.0)
        used = {rows[place]: int(on_rows[place]) for place in np.flatnonzero(on_rows).tolist()}
        self._plain = {each: y for each, y in used.items() if not isinstance(each.row, CycleRow)}
        self._counting = {each: y for each, y in used.items() if isinstance(each.row, CycleRow)}
        spurs = {each.description[1:]: y for each, y in used.items() if each.description[0] == "spur"}
        # The LP's spur rows had half a degree equation taken off, so the prices get that back.
        halves = np.bincount([u for u, _ in spurs], list(map(float, spurs.values())), size) / 2
        self._prices = np.rint(duals[:size] + halves)
        dualised = pool.dualised(list(self._plain), list(self._plain.values()))
        self._bound, self._reduced = dual_bound(
            network, box, ProofStep(list(map(int, self._prices.tolist())), dualised, ray)
        )
        for each in [each for each in self._counting if each.description[0] == "toll"]:
            # In the LP this row said x ≥ 1. In the proof the box says so, and the dual becomes the edge's reduced cost.
            # The toll is whatever the edge's reduced cost has beyond that.
            _, u, v = each.description
            reduced = sum(self._reduced[box.find(np.array([u * size + v]))[0]].tolist())
            self._counting[each] = max(reduced + spurs.get((u, v), 0) + spurs.get((v, u), 0) - used[each], 0)

    def step(self, pricer: Pricer, outside: Integers, cutoff: int | None, *, urgent: bool) -> tuple[DualStep, Integers]:
        """Return the step and its reduced costs. ``outside`` are the places of the variables that the LP lacks."""
        bound, reduced, used, work = self._bound, self._reduced, self._plain, 0
        if sum(self._counting.values()) < LARGEST_TOTAL:
            if cutoff is not None and not self._ray:
                self._earn_just_enough_to_prune(cutoff)
            work = self._lower_earnings(pricer, outside, urgent or self._ray)
            bound, reduced = self._outcome()
            used = used | self._counting
        work *= PATH_WORK
        return DualStep(self._prices, list(used), list(used.values()), self._ray, bound, work), reduced

    def _outcome(self) -> tuple[int, Integers]:
        """Return the bound and the reduced costs, provided that no cycle pays too little."""
        box, on_cycles, reduced = self._box, self._dualised(), self._reduced.copy()
        on_cycles.take_tolls(box, reduced)
        return self._bound - box.least(self._reduced) - on_cycles.side + box.least(reduced), reduced

    def _earn_just_enough_to_prune(self, cutoff: int) -> None:
        """Lower what a cycle earns while the bound stays beyond the cutoff.

        Fewer cycles then pay too little, and the search for them is narrower, here and in the checker.
        """
        spare = self._outcome()[0] - cutoff
        for each, y in self._counting.items():
            if each.description == ("cycles",) and spare > 0:
                self._counting[each] = max(y - 9 * spare // (10 * self._network.k), 0)

    def _dualised(self) -> DualisedCycleRows:
        rows = [(each.row, y) for each, y in self._counting.items() if isinstance(each.row, CycleRow)]
        return DualisedCycleRows(self._network, rows, lambda _: None)

    def _lower_earnings(self, pricer: Pricer, outside: Integers, urgent: bool) -> int:
        """Lower the multipliers of the rows that demand cycles to what every cycle pays.

        Return the work of showing that.
        """
        on_cycles, reduced = self._dualised(), self._reduced.copy()
        payments = on_cycles.take_tolls(self._box, reduced)
        # Edges with negative reduced costs are free for cycles, so many of them would flood the pricing.
        is_early = len(attractive_edges(self._box, reduced, outside, self._ray)) > self._network.size // 10
        counts = {
            each.row.number: each
            for each in self._counting
            if isinstance(each.row, CycleRow) and each.row.kind in ("cycles", "length")
        }
        paid_by_any = work = 0
        for size, each in sorted(counts.items()):
            paid = 0
            if not is_early:
                price, most = on_cycles.earnings[size], size or on_cycles.longest
                found = pricer.price(payments, price, most, exactly=size > 0, urgent=urgent)
                self.cycles += found.cycles
                self.postponed |= found.floor is None
                paid, work = found.floor or 0, work + found.work
            if paid > paid_by_any:
                self._counting[each] = paid - paid_by_any
            else:
                del self._counting[each]
            paid_by_any = paid_by_any if size else paid
        return work


def attractive_edges(box: Box, reduced: Integers, outside: Integers, is_ray: bool) -> Integers:
    """Return those of the places ``outside`` the LP whose reduced costs are negative, the most negative first."""
    places = outside[(reduced[outside] < (0 if is_ray else -_NOISE)) & (box.upper[outside] > 0)]
    return places[np.argsort(reduced[places].astype(np.float64), kind="stable")]
