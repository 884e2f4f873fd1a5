"""The links of a lesson with their costs in whole units, so that Python and the browser compute the same numbers."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cached_property

import numpy as np

from cyclecover.errors import InputError
from cyclecover.instance import Instance
from cyclecover.support.arrays import BoolArray, IntArray, Link, arcs_of, edge

_DIGITS = 8
"""Of a typical cost. The solver's duals are good to more, so they can be recognised as fractions of a unit."""


@dataclass(frozen=True, eq=False)
class Links:
    """Arcs, or edges with the lower end first.

    Attributes
    ----------
    costs
        In units of ``10**-places``, and rounded down unless ``exact``. So a bound on them is one on the true costs.
    decimals
        How many decimals suit a page.
    """

    n: int
    directed: bool
    tails: IntArray
    heads: IntArray
    costs: tuple[int, ...]
    places: int
    exact: bool
    decimals: int

    @classmethod
    def of(cls, instance: Instance, tour: Sequence[int]) -> "Links":
        """Choose the unit by the links of a good tour."""
        directed, present = not instance.symmetric, np.isfinite(instance.costs)
        tails, heads = np.nonzero(present if directed else np.triu(present))
        given = instance.costs[tails, heads]
        largest = float(np.abs(given).max())
        typical = float(np.mean([abs(instance.costs[arc]) for arc in arcs_of([tour])])) or largest or 1.0
        if typical < 1e-9 or largest > 1e15:
            raise InputError("a lesson writes its numbers out, and these costs are too small or large; rescale them")
        size = math.floor(math.log10(typical)) + 1
        # 0.3 counts as three tenths, as in the file, and not as the double just below that.
        written = [Decimal(repr(cost)).normalize() for cost in given.tolist()]
        needed = max(0, *(-int(cost.as_tuple().exponent) for cost in written))
        # Large costs keep a few decimals while doubles have room for them, since they may differ by little.
        places = min(needed, max(_DIGITS - size, min(3, 13 - size), 0))
        costs = tuple(math.floor(cost.scaleb(places)) for cost in written)
        decimals = max(places + 2, 3) if places == needed and places + size <= 6 else max(4 - size, 1)
        return cls(instance.n, directed, tails, heads, costs, places, places == needed, decimals)

    @cached_property
    def ends(self) -> list[Link]:
        """The links in order."""
        return list(zip(self.tails.tolist(), self.heads.tolist(), strict=True))

    @cached_property
    def position(self) -> dict[Link, int]:
        """Where each link is in that order."""
        return {link: place for place, link in enumerate(self.ends)}

    def cost(self, link: Link) -> Fraction:
        """Return a link's cost in the instance's own units."""
        return Fraction(self.costs[self.position[link]], 10**self.places)

    def around(self, tour: Sequence[int]) -> list[Link]:
        """Return the links of a tour."""
        return [arc if self.directed else edge(*arc) for arc in arcs_of([tour])]

    def crossing(self, members: Iterable[int]) -> BoolArray:
        """Mark the arcs that leave a set, or the edges with one end in it."""
        inside = np.zeros(self.n, dtype=bool)
        inside[list(members)] = True
        return inside[self.tails] & ~inside[self.heads] if self.directed else inside[self.tails] ^ inside[self.heads]

    def crosses(self, link: Link, members: frozenset[int]) -> bool:
        """Say the same of one link."""
        tail, head = link[0] in members, link[1] in members
        return tail and not head if self.directed else tail != head

    @property
    def demand(self) -> int:
        """How often a tour crosses a set, at the least."""
        return 1 if self.directed else 2
