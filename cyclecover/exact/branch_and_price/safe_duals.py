"""From the duals of a `CycleLP` to a step that the checker accepts, and to the cycles that the LP lacks."""

from collections.abc import Sequence

import numpy as np

from cyclecover.certificates.cycles.rows import DEARER, LARGEST_TOTAL, CycleCharge, CycleRow
from cyclecover.certificates.tree.box import Box
from cyclecover.certificates.tree.network import Integers, Network
from cyclecover.certificates.tree.steps import ProofStep, dual_bound
from cyclecover.exact.branch_and_price.pricing import Pricer
from cyclecover.exact.tree.node_lp import DualStep
from cyclecover.exact.tree.pool import CutPool, DescribedRow
from cyclecover.support.arrays import Cycles, FloatArray

_NOISE = 8
"""A reduced cost this little below 0 is put down to rounding."""


class SafeDuals:
    """The duals of one solve, or its ray, rounded to whole numbers.

    Attributes
    ----------
    cycles
        After `step`, those that pay less than they earn.
    put_off
        Whether the search for long cycles was left for later, so that the step shows little.
    """

    def __init__(
        self, network: Network, pool: CutPool, box: Box, rows: Sequence[DescribedRow], duals: FloatArray, *, ray: bool
    ) -> None:
        self._network, self._box, self._ray, size = network, box, ray, network.size
        self.cycles, self.put_off = Cycles(), False
        on_rows = np.maximum(np.rint(-duals[size:]), 0.0)
        used = {rows[place]: int(on_rows[place]) for place in np.flatnonzero(on_rows).tolist()}
        self._plain = {each: y for each, y in used.items() if not isinstance(each.row, CycleRow)}
        self._counting = {each: y for each, y in used.items() if isinstance(each.row, CycleRow)}
        spurs = {each.description[1:]: y for each, y in used.items() if each.description[0] == "spur"}
        # The LP's spur rows lack half a degree row.
        halves = np.bincount([u for u, _ in spurs], list(map(float, spurs.values())), size) / 2
        self._prices = np.rint(duals[:size] + halves)
        dualised = pool.dualised(list(self._plain), list(self._plain.values()))
        self._bound, self._reduced = dual_bound(
            network, box, ProofStep(list(map(int, self._prices.tolist())), dualised, ray)
        )
        for each in [each for each in self._counting if each.description[0] == "toll"]:
            # The row's dual goes to the box's bound on the edge, and the toll is what that leaves.
            _, u, v = each.description
            reduced = sum(self._reduced[box.find(np.array([u * size + v]))[0]].tolist())
            self._counting[each] = max(reduced + spurs.get((u, v), 0) + spurs.get((v, u), 0) - used[each], 0)

    def step(self, pricer: Pricer, outside: Integers, cutoff: int | None, *, urgent: bool) -> tuple[DualStep, Integers]:
        """Return the step and its reduced costs. ``outside`` are the places of the variables that the LP lacks."""
        bound, reduced, used, work = self._bound, self._reduced, self._plain, 0
        if sum(self._counting.values()) < LARGEST_TOTAL:
            if cutoff is not None and not self._ray:
                self._ask_no_more_than_closes(cutoff)
            work = self._lower_earnings(pricer, outside, urgent or self._ray)
            bound, reduced = self._outcome()
            used = used | self._counting
        work *= DEARER
        return DualStep(self._prices, list(used), list(used.values()), self._ray, bound, work), reduced

    def _outcome(self) -> tuple[int, Integers]:
        """Return the bound and the reduced costs, provided that no cycle pays too little."""
        box, charge, reduced = self._box, self._charge(), self._reduced.copy()
        charge.take(box, reduced)
        return self._bound - box.least(self._reduced) - charge.side + box.least(reduced), reduced

    def _ask_no_more_than_closes(self, cutoff: int) -> None:
        """A lower price leaves fewer cycles to find, and a narrower search for them."""
        spare = self._outcome()[0] - cutoff
        for each, y in self._counting.items():
            if each.description == ("cycles",) and spare > 0:
                self._counting[each] = max(y - 9 * spare // (10 * self._network.k), 0)

    def _charge(self) -> CycleCharge:
        rows = [(each.row, y) for each, y in self._counting.items() if isinstance(each.row, CycleRow)]
        return CycleCharge(self._network, rows, lambda _: None)

    def _lower_earnings(self, pricer: Pricer, outside: Integers, urgent: bool) -> int:
        """Lower the multipliers of the counts to what all cycles pay, and return the work of showing that."""
        charge, reduced = self._charge(), self._reduced.copy()
        lengths = charge.take(self._box, reduced)
        # Edges with negative reduced costs are free for cycles, so many of them would flood the pricing.
        is_early = len(wanting(self._box, reduced, outside, self._ray)) > self._network.size // 10
        counts = {
            each.row.number: each
            for each in self._counting
            if isinstance(each.row, CycleRow) and each.row.kind in ("cycles", "length")
        }
        paid_by_any = work = 0
        for size, each in sorted(counts.items()):
            paid = 0
            if not is_early:
                price, most = charge.prices[size], size or charge.longest
                found = pricer.price(lengths, price, most, exactly=size > 0, urgent=urgent)
                self.cycles += found.cycles
                self.put_off |= found.floor is None
                paid, work = found.floor or 0, work + found.work
            if paid > paid_by_any:
                self._counting[each] = paid - paid_by_any
            else:
                del self._counting[each]
            paid_by_any = paid_by_any if size else paid
        return work


def wanting(box: Box, reduced: Integers, outside: Integers, is_ray: bool) -> Integers:
    """Return those of some places whose variables lower a step's bound, the worst first."""
    places = outside[(reduced[outside] < (0 if is_ray else -_NOISE)) & (box.upper[outside] > 0)]
    return places[np.argsort(reduced[places].astype(np.float64), kind="stable")]
