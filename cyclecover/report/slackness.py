"""A primal solution set against dual prices, link by link and row by row, in exact arithmetic."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from cyclecover.support.arrays import FloatArray, Link, edge

_UNUSED_SHOWN = 4


@dataclass(frozen=True)
class PricedSet:
    """A row on the links that cross ``members``, with its multiplier. Each of the ``teeth`` counts as 1 − x."""

    members: frozenset[int]
    multiplier: Fraction
    teeth: frozenset[Link] = frozenset()


class Charges:
    """What a dual solution charges each link: a price for each end, and the multipliers of the sets that it crosses."""

    def __init__(self, leave: Sequence[Fraction], enter: Sequence[Fraction], sets: Sequence[PricedSet]) -> None:
        self.leave, self.enter, self.sets = leave, enter, sets
        self._sets_at: defaultdict[int, set[int]] = defaultdict(set)
        for position, priced in enumerate(sets):
            for vertex in priced.members:
                self._sets_at[vertex].add(position)

    def _crossed(self, link: Link) -> Iterator[tuple[int, int]]:
        """Yield each row in which a link appears, with its coefficient."""
        for position in self._sets_at[link[0]] ^ self._sets_at[link[1]]:
            yield position, -1 if link in self.sets[position].teeth else 1

    def terms(self, link: Link) -> list[Fraction]:
        """List what a link is charged: for its tail, for its head, and for each set."""
        crossing = (sign * self.sets[position].multiplier for position, sign in sorted(self._crossed(link)))
        return [self.leave[link[0]], self.enter[link[1]], *crossing]

    def of(self, link: Link) -> Fraction:
        """Return the charge on a link."""
        return sum(self.terms(link), Fraction(0))

    def activities(self, x: Mapping[Link, Fraction]) -> list[Fraction]:
        """Return the left side of each row."""
        sides = [Fraction(len(priced.teeth)) for priced in self.sets]
        for link, value in x.items():
            for position, sign in self._crossed(link):
                sides[position] += sign * value
        return sides

    def tempting_links(self, costs: FloatArray, x: Mapping[Link, Fraction], *, directed: bool) -> list[Link]:
        """Return a few links that x does not use: at each of some vertices, the one that prices favour most."""
        n = len(costs)
        enter = np.array([float(price) for price in self.enter[:n]])
        written: Callable[[int, int], Link] = (lambda u, v: (u, v)) if directed else edge
        found = []
        for tail in range(0, n, -(-n // _UNUSED_SHOWN)):
            heads = (head for head in np.argsort(costs[tail] - enter).tolist() if costs[tail, head] < np.inf)
            if (head := next((head for head in heads if written(tail, head) not in x), None)) is not None:
                found.append(written(tail, head))
        return list(dict.fromkeys(found))
