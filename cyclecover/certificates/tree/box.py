"""The variables of a proof, and the values that each can still take.

With N nodes, variable u·N + v counts the uses of the link (u, v). Variable N² + v is r_v, which is 1 if v is the
lowest node of its component. Variable N² + N + j is the user's j-th. All are 0 or more.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from cyclecover.certificates.tree.network import SAFE, Integers, Network
from cyclecover.support.arrays import BoolArray, IntArray, Link


@dataclass(frozen=True, eq=False)
class Box:
    """Parallel arrays, sorted by ``numbers``. A variable that is not listed is 0. Those that are no links end at N."""

    numbers: IntArray
    tails: IntArray
    heads: IntArray
    costs: Integers
    whole: BoolArray
    lower: IntArray
    upper: IntArray

    @classmethod
    def of(cls, network: Network, forced: Iterable[Link] = (), own: Sequence[tuple[int, bool]] = ()) -> "Box | None":
        """Return the box of all covers that use the forced links. ``own`` has each user variable's top and kind."""
        size = network.size
        tails, heads = np.nonzero(network.most)
        lowest = range(1, size) if network.roots is None else ()
        others = [(size * size + v, 1, True) for v in lowest]
        others += [(size * size + size + j, top, whole) for j, (top, whole) in enumerate(own)]
        numbers, tops, whole = np.array(others, dtype=np.intp).reshape(-1, 3).T
        box = cls(
            np.append(tails * size + heads, numbers),
            np.append(tails, np.full(len(others), size)),
            np.append(heads, np.full(len(others), size)),
            np.append(network.costs[tails, heads], np.zeros(len(others), dtype=network.costs.dtype)),
            np.append(np.ones(len(tails), dtype=bool), whole > 0),
            np.zeros(len(tails) + len(others), dtype=np.intp),
            np.append(network.most[tails, heads], tops),
        )
        places, found = box.find(np.array([u * size + v for u, v in forced], dtype=np.intp))
        box.lower[places] = 1
        return box if found.all() else None

    def find(self, numbers: IntArray) -> tuple[IntArray, BoolArray]:
        """Return the places of those of some variables that are listed, and which those are."""
        places = np.searchsorted(self.numbers, numbers)
        found = places < len(self.numbers)
        found[found] = self.numbers[places[found]] == numbers[found]
        return places[found], found

    def only(self, kept: BoolArray | IntArray) -> "Box":
        """Return the box of some of the variables."""
        return Box(*(array[kept] for array in vars(self).values()))

    def least(self, reduced: Integers) -> int:
        """Return the least value of Σ reduced · variable."""
        best = np.where(reduced < 0, self.upper, self.lower)
        used = np.flatnonzero(best)
        return sum(map(int.__mul__, reduced[used].tolist(), best[used].tolist()))

    def within(self, reduced: Integers, spare: int) -> "Box":
        """Drop each whole value that alone puts Σ reduced · variable more than ``spare`` above its `least`."""
        places = np.flatnonzero(self.whole & (reduced != 0))
        if reduced.dtype != object and spare >= SAFE:
            reduced = reduced.astype(object)
        lower, upper, rates = self.lower.copy(), self.upper.copy(), reduced[places]
        reach = np.minimum(spare // abs(rates), upper[places] - lower[places]).astype(np.intp)
        upper[places] = np.where(rates > 0, self.lower[places] + reach, self.upper[places])
        lower[places] = np.where(rates < 0, self.upper[places] - reach, self.lower[places])
        return replace(self, lower=lower, upper=upper)

    def split(self, number: int, at: int) -> tuple["Box | None", "Box | None"]:
        """Return the parts in which a whole variable is at most ``at``, and more. An empty part is None."""
        places, _ = self.find(np.array([number]))
        least, most = int(self.lower[places].sum()), int(self.upper[places].sum())
        if not least <= at < most:
            return (None, self) if at < least else (self, None)
        lower, upper = self.lower.copy(), self.upper.copy()
        upper[places], lower[places] = at, at + 1
        return replace(self, upper=upper), replace(self, lower=lower)
