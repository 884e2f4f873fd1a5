"""Branch-and-cut on edges, with an LP that also demands m cycles."""

import math
from dataclasses import replace

import numpy as np

from cyclecover.certificates.tree.box import Box
from cyclecover.exact.branch_and_cut import EdgeOrArcSearch
from cyclecover.exact.branch_and_price.cycle_lp import CycleLP
from cyclecover.exact.primal_heuristics import cover_from_point
from cyclecover.exact.search_input import Findings, Setting
from cyclecover.exact.tree.node_lp import LP
from cyclecover.exact.tree.pool import Inequality
from cyclecover.exact.tree.separating import Separator
from cyclecover.lp.point import Point
from cyclecover.separation.near_tight import components
from cyclecover.support.arrays import BoolArray, FloatArray, IntArray

_BLOSSOMS = 25
_FIRST_DEEP, _DEEP_GROWTH, _DEEP_EFFORT = 6_000_000, 5, 5.0
"""After how much work on pricing the first deep search for a cover comes; how that grows; the later ones' effort."""


def branch_and_price(setting: Setting, patience: float = math.inf) -> Findings:
    """As `branch_and_cut`, for exactly m cycles."""
    return _Search(setting, patience).run(math.inf)


class _Search(EdgeOrArcSearch):
    """Unless the subtour LP needed some or lengths are prescribed, subtour rows wait for too many components."""

    def _first_lp(self, box: Box) -> LP:
        setting, self._next_deep = self.setting, float(_FIRST_DEEP)
        self._too_many = self._always = bool(setting.subtours or setting.problem.lengths) or setting.extras is not None
        self._blossoms = _Blossoms(self.network, setting.seed)
        self._cycle_lp = lp = CycleLP(
            self.network, setting.problem, self.pool, self._core(box), setting.clock, setting.seed
        )
        lp.add_rows(self._first_rows())
        lp.add_cycles(setting.incumbent.cycles or [])
        return lp

    def _point(self, places: IntArray, values: FloatArray) -> Point:
        """While subtour rows are not sought, every r counts as 1, which makes them all slack."""
        point = super()._point(places, values)
        return point if self._too_many else Point(point.n, point.tails, point.heads, point.x, np.ones(point.n))

    def required(self, places: IntArray, values: FloatArray, *, thorough: bool) -> list[Inequality]:
        point, setting = self._point(places, values), self.setting
        setting.incumbent.show(self.scaled.proven(self.tree.bound))
        self._search_deeply(point)
        self._too_many = self._always or components(point.n, point.tails, point.heads).max() >= setting.k
        if self._too_many:
            return super().required(places, values, thorough=thorough)
        return self._judge(point) if point.integral else self.pool.violated(places, values, 0.02, 30)

    def _search_deeply(self, point: Point) -> None:
        """Where pricing is slow, the tree asks for few guesses, so the local search keeps step with the pricing."""
        if (spent := self._cycle_lp.pricer.spent) >= self._next_deep:
            effort = 1.0 if self._next_deep == _FIRST_DEEP else _DEEP_EFFORT
            self._next_deep = _DEEP_GROWTH * spent
            setting = replace(self.setting, seed=self.setting.seed + spent)
            with setting.clock.stage("local search"):
                setting.incumbent.offer(cover_from_point(setting, point, effort))

    def further(self, places: IntArray, values: FloatArray, *, at_root: bool) -> list[Inequality]:
        if self._too_many:
            halves = super().further(places, values, at_root=at_root)
        else:
            halves = self._blossoms.halves(self._point(places, values), [], [], 0, _BLOSSOMS)
        return [*self._cycle_lp.subsets(), *halves]


class _Blossoms(Separator):
    """Halves degree rows and the edges' bounds only."""

    def _candidates(self, point: Point, *_: object, **__: object) -> BoolArray:
        return np.zeros((0, point.n), dtype=bool)
