"""The variables of a proof, and the values that each can still take.

Every variable has a *number*, which is the same throughout a proof. With N nodes:

    u·N + v         how often the link (u, v) is used
    N² + v          r_v, which is 1 if v is the lowest node of its component
    N² + N + j      the user's j-th variable

A box lists only the variables that may still be positive, so a variable's *place* in its arrays is another thing than
its number. No variable is ever negative.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from cyclecover.certificates.tree.network import SAFE, Integers, Network
from cyclecover.support.arrays import BoolArray, IntArray, Link


@dataclass(frozen=True, eq=False)
class Box:
    """A range for each variable, in parallel arrays that are sorted by ``numbers``.

    A variable that is not listed is 0. One that is no link has N for its tail and its head.
    """

    numbers: IntArray
    tails: IntArray
    heads: IntArray
    costs: Integers
    whole: BoolArray
    lower: IntArray
    upper: IntArray

    @classmethod
    def of(cls, network: Network, forced: Iterable[Link] = (), own: Sequence[tuple[int, bool]] = ()) -> "Box | None":
        """Return the box of all covers that use the forced links, or None if one of those is missing.

        ``own`` gives each of the user's variables its upper bound, and says whether it is whole.
        """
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
        """Look variables up by number. Return the places of those that are listed, and a mask of which those are."""
        places = np.searchsorted(self.numbers, numbers)
        found = places < len(self.numbers)
        found[found] = self.numbers[places[found]] == numbers[found]
        return places[found], found

    def only(self, kept: BoolArray | IntArray) -> "Box":
        """Return the box of some of the variables."""
        return Box(*(array[kept] for array in vars(self).values()))

    def least(self, reduced: Integers) -> int:
        """Return the least value that Σ reduced · variable takes in the box."""
        best = np.where(reduced < 0, self.upper, self.lower)
        used = np.flatnonzero(best)
        return sum(map(int.__mul__, reduced[used].tolist(), best[used].tolist()))

    def fixed_by(self, reduced: Integers, spare: int) -> "Box":
        """Apply reduced-cost fixing, where the bound may rise by ``spare`` before it passes the cutoff.

        Each unit by which a whole variable leaves its best end raises the bound by its reduced cost. So the values that
        are more than ``spare // |reduced|`` units away are dropped.
        """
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
