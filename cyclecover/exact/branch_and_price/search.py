"""Branch-and-cut on edges, with an LP that also demands m cycles."""

import math
from dataclasses import replace

import numpy as np

from cyclecover.certificates.tree.box import Box
from cyclecover.exact.branch_and_cut import BranchAndCut
from cyclecover.exact.branch_and_price.cycle_lp import CycleLP
from cyclecover.exact.primal_heuristics import cover_from_point
from cyclecover.exact.search_input import SearchInput, SearchResult
from cyclecover.exact.tree.node_lp import LP
from cyclecover.exact.tree.pool import DescribedRow
from cyclecover.exact.tree.separating import Separator
from cyclecover.lp.point import Point
from cyclecover.separation.near_tight import components
from cyclecover.support.arrays import BoolArray, FloatArray, IntArray

_BLOSSOMS = 25
_FIRST_DEEP, _DEEP_GROWTH, _DEEP_EFFORT = 6_000_000, 5, 5.0
"""After how much work on pricing the first deep search for a cover comes; how that grows; the later ones' effort."""


def branch_and_price(given: SearchInput, patience: float = math.inf) -> SearchResult:
    """As `branch_and_cut`, for exactly m cycles."""
    return _BranchAndPrice(given, patience).run(math.inf)


class _BranchAndPrice(BranchAndCut):
    """Unless the subtour LP needed some or lengths are prescribed, subtour rows wait for too many components."""

    def _first_lp(self, box: Box) -> LP:
        given, self._next_deep = self.given, float(_FIRST_DEEP)
        self._too_many = self._always = bool(given.subtours or given.problem.lengths) or given.user_rows is not None
        self._blossoms = _Blossoms(self.network, given.seed)
        self._cycle_lp = lp = CycleLP(self.network, given.problem, self.pool, self._core(box), given.clock, given.seed)
        lp.add_rows(self._first_rows())
        lp.add_cycles(given.incumbent.cycles or [])
        return lp

    def _point(self, places: IntArray, values: FloatArray) -> Point:
        """While subtour rows are not sought, every r counts as 1, which makes them all slack."""
        point = super()._point(places, values)
        return point if self._too_many else Point(point.n, point.tails, point.heads, point.x, np.ones(point.n))

    def lazy_rows(self, places: IntArray, values: FloatArray, *, thorough: bool) -> list[DescribedRow]:
        point, given = self._point(places, values), self.given
        given.incumbent.show(self.scaled.proven(self.tree.bound))
        self._search_deeply(point)
        self._too_many = self._always or components(point.n, point.tails, point.heads).max() >= given.k
        if self._too_many:
            return super().lazy_rows(places, values, thorough=thorough)
        return self._accept_or_forbid(point) if point.integral else self.pool.violated(places, values, 0.02, 30)

    def _search_deeply(self, point: Point) -> None:
        """Where pricing is slow, the tree asks for few guesses, so the local search keeps step with the pricing."""
        if (spent := self._cycle_lp.pricer.spent) >= self._next_deep:
            effort = 1.0 if self._next_deep == _FIRST_DEEP else _DEEP_EFFORT
            self._next_deep = _DEEP_GROWTH * spent
            given = replace(self.given, seed=self.given.seed + spent)
            with given.clock.stage("local search"):
                given.incumbent.offer(cover_from_point(given, point, effort))

    def cuts(self, places: IntArray, values: FloatArray, *, at_root: bool) -> list[DescribedRow]:
        if self._too_many:
            halves = super().cuts(places, values, at_root=at_root)
        else:
            halves = self._blossoms.halves(self._point(places, values), [], [], 0, _BLOSSOMS)
        return [*self._cycle_lp.subsets(), *halves]


class _Blossoms(Separator):
    """Halves degree rows and the edges' bounds only."""

    def _candidates(self, point: Point, *_: object, **__: object) -> BoolArray:
        return np.zeros((0, point.n), dtype=bool)
