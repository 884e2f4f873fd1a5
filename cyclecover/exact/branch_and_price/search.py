"""Branch-and-cut on edges, with an LP that also demands m cycles."""

import math
from dataclasses import replace

import numpy as np

from cyclecover.certificates.tree.box import Box
from cyclecover.exact.branch_and_cut import BranchAndCut
from cyclecover.exact.branch_and_price.cycle_lp import CycleLP
from cyclecover.exact.primal_heuristics import cover_from_point
from cyclecover.exact.search_input import SearchInput, SearchResult
from cyclecover.exact.tree.search_lp import SearchLP
from cyclecover.lp.point import Point
from cyclecover.separation.family import DescribedRow
from cyclecover.separation.near_tight import components
from cyclecover.separation.zero_half import ZeroHalfBlossoms
from cyclecover.support.arrays import FloatArray, IntArray

_FIRST_DEEP, _DEEP_GROWTH, _DEEP_EFFORT = 6_000_000, 5, 5.0
"""After how much work on pricing the first long local search runs, how that wait grows, and the later ones' effort."""


def branch_and_price(given: SearchInput, patience: float = math.inf) -> SearchResult:
    """As `branch_and_cut`, for exactly m cycles."""
    return _BranchAndPrice(given, patience).run(math.inf)


class _BranchAndPrice(BranchAndCut):
    """Branch-and-cut on a `CycleLP`.

    Here the hard part is to have enough cycles, and subtour rows only limit their number. So those rows are separated
    only while a solution has more than m components. They are separated throughout if the root LP needed any, if
    lengths are prescribed, or if there are rows of the user's.
    """

    def _first_lp(self, box: Box) -> SearchLP:
        given, self._next_deep = self.given, float(_FIRST_DEEP)
        self._separates_subtours = self._always_separates = (
            bool(given.subtours or given.problem.lengths) or given.user_rows is not None
        )
        self._blossoms = ZeroHalfBlossoms(self.build, given.clock, given.seed)
        self._cycle_lp = lp = CycleLP(self.network, self.pool, self._core(box), given.clock, given.seed)
        lp.add_rows(self._first_rows())
        lp.add_cycles(given.incumbent.cycles or [])
        return lp

    def _point(self, places: IntArray, values: FloatArray) -> Point:
        """While subtour rows are not sought, every r counts as 1, which makes them all slack."""
        point = super()._point(places, values)
        return (
            point if self._separates_subtours else Point(point.n, point.tails, point.heads, point.x, np.ones(point.n))
        )

    def lazy_rows(self, places: IntArray, values: FloatArray, *, thorough: bool) -> list[DescribedRow]:
        point, given = self._point(places, values), self.given
        given.incumbent.show(self.scaled.proven(self.tree.bound))
        self._search_deeply(point)
        self._separates_subtours = (
            self._always_separates or components(point.n, point.tails, point.heads).max() >= given.k
        )
        if self._separates_subtours:
            return super().lazy_rows(places, values, thorough=thorough)
        return self._accept_or_forbid(point) if point.integral else self._rows_from_pool(point, places, values)

    def _search_deeply(self, point: Point) -> None:
        """Run the local search in step with the pricing. Slow pricing means few nodes, and so few primal heuristics."""
        if (spent := self._cycle_lp.pricer.spent) >= self._next_deep:
            effort = 1.0 if self._next_deep == _FIRST_DEEP else _DEEP_EFFORT
            self._next_deep = _DEEP_GROWTH * spent
            given = replace(self.given, seed=self.given.seed + spent)
            with given.clock.stage("local search"):
                given.incumbent.offer(cover_from_point(given, point, effort))

    def cuts(self, places: IntArray, values: FloatArray, *, at_root: bool) -> list[DescribedRow]:
        default = self.zero_half if self._separates_subtours else self._blossoms
        on_edges = self._separate(default, places, values, at_root)
        return [*self._cycle_lp.subsets(), *on_edges]
