"""Primal heuristics: covers made from the LP's points, and from 2-factors that have the wrong cycles."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from cyclecover.exact.search_input import SearchInput
from cyclecover.lp.point import VIOLATION, Point
from cyclecover.rounding import directed, undirected
from cyclecover.rounding.directed.local_search import improve_any
from cyclecover.rounding.tour_split import best_shift
from cyclecover.support.arrays import Cycles, Link

_QUICK_GROWTH, _DEEP_GROWTH = 2.5, 3.0
"""The waits between quick tries, and between long local searches, grow by these factors.

So the heuristics take a steady share of a short solve, and a falling share of a long one, whose incumbent is mostly
optimal early on.
"""

_FIRST_DEEP = 4000
"""The first long search comes after this many points, divided by the vertices. Small trees end sooner without one."""

_LARGE = 450
"""Beyond this many vertices a long search comes at once, since a poor incumbent leaves too many links to price."""

_LARGE_TOUR, _TOUR_EFFORT = 200, 0.3
"""For one tour on symmetric costs, the LP's point is so near the optimum that the local search can be narrowed to it.

A quick try then does nearly as well as a long search. So that is what comes at once beyond this many vertices, and
long searches get only this share of their effort.
"""

_POINTS_PER_EFFORT, _LEAST_EFFORT, _MOST_EFFORT = 100, 0.5, 4.0
"""A long search's effort grows with the points seen so far, within these limits, to stay in step with the tree's."""


class PrimalHeuristics:
    """Decides when to look for a better cover, by counting the LP points that the search has seen.

    A quick try rounds the point and descends to a local optimum. A long search also kicks and crosses covers. Counting
    points rather than seconds keeps a seed's result the same on every machine.
    """

    def __init__(self, given: SearchInput) -> None:
        self._given = given
        self._calls = 0
        self._points, self._next_quick, self._next_deep = 0.0, 2.0, max(8.0, _FIRST_DEEP / given.instance.n)
        self._is_tour = given.problem.undirected_cycles(given.instance) == 1 and given.user_rows is None
        if self._is_tour and given.instance.n > _LARGE_TOUR:
            self._next_quick = 0.1
        elif given.instance.n > _LARGE:
            self._next_deep = 0.1
        # A search from scratch begins with a cover that no local search has seen, such as the user's.
        self._incumbent_is_raw = given.from_scratch

    def near(self, point: Point, promising: Callable[[], list[Link]]) -> None:
        """Count a point, and perhaps search near it.

        ``promising`` lists further links for a long search, best first.
        """
        # A point with few fractional values took the tree little work, so it counts for less.
        self._points += min(1.0, 0.1 + np.count_nonzero(abs(point.x - point.x.round()) > VIOLATION) / point.n * 1.5)
        self._calls += 1
        given = replace(self._given, seed=self._given.seed + self._calls)
        effort, links = 0.0, []
        if self._points >= self._next_deep:
            self._next_deep = max(self._next_deep * _DEEP_GROWTH, 8.0)
            effort, links = min(max(self._points / _POINTS_PER_EFFORT, _LEAST_EFFORT), _MOST_EFFORT), promising()
        elif self._points >= self._next_quick:
            self._next_quick = max(self._next_quick, 0.5) * _QUICK_GROWTH
        else:
            return
        with given.clock.stage("local search"):
            if given.problem.m is None or self._is_tour:
                given.incumbent.offer(self._directed_cycles(given, point, effort, links))
            else:
                given.incumbent.offer(cover_from_point(given, point, effort, links))

    def _directed_cycles(self, given: SearchInput, point: Point, effort: float, links: Sequence[Link]) -> Cycles | None:
        """Round a point by an assignment and patching, which leaves far fewer long links than a greedy tour does."""
        costs, k, roots, incumbent = given.costs, given.k, given.roots, given.incumbent
        if given.instance.symmetric and given.user_rows is None and incumbent.cycles is not None:
            point = _along(point, incumbent.cycles)
        starts = [incumbent.cycles] if incumbent.cycles and (effort or self._incumbent_is_raw) else []
        self._incumbent_is_raw = False
        if self._is_tour or not (effort and starts):
            starts += filter(None, [directed.guided_cover(costs, point, k, roots)])
        if not starts:
            return None
        effort, prices = (effort * _TOUR_EFFORT, np.mean(given.prices, axis=0)) if self._is_tour else (effort, None)
        return improve_any(
            costs, starts, k, roots, point, links, given.clock, given.seed, incumbent.target, effort, prices
        )[1]


def _along(point: Point, cycles: Cycles) -> Point:
    """Turn each edge of a point into the arc that runs forwards along a cover, to guide a search on arcs."""
    place = np.argsort([vertex for cycle in cycles for vertex in cycle])
    forward = (place[point.heads] - place[point.tails]) % point.n <= point.n // 2
    tails, heads = np.where(forward, point.tails, point.heads), np.where(forward, point.heads, point.tails)
    return Point(point.n, tails, heads, np.minimum(point.x, 1.0))


def cover_from_factor(
    given: SearchInput, factor: Cycles, effort: float = 0.0, candidates: Sequence[Link] = ()
) -> Cycles | None:
    """Give a 2-factor the cycles asked for, and improve it. Missing edges can make this fail."""
    costs, clock, lengths = given.costs, given.clock, given.problem.lengths if given.k > 1 else ()
    cover: Cycles | None = factor
    if not given.accepts(factor):
        cover = undirected.repair(costs, factor, 1 if lengths else given.k, clock=clock)
        if cover is not None and lengths:
            split = best_shift(costs, cover[0], undirected.plan_lengths(given.instance.n, given.k, lengths))
            cover = None if split is None else split.cycles
    if cover is None:
        return None
    prices, target = given.prices[0], given.incumbent.target
    return undirected.improve(
        costs,
        cover,
        lengths,
        prices=prices,
        candidates=candidates,
        clock=clock,
        seed=given.seed,
        effort=effort,
        target=target,
    )


def cover_from_point(
    given: SearchInput, point: Point, effort: float = 0.0, candidates: Sequence[Link] = ()
) -> Cycles | None:
    """Make a cover from a point on edges: take them by falling x while they fit, and close the rest as one cycle."""
    path_at = {vertex: [vertex] for vertex in range(given.instance.n)}
    cycles: Cycles = []
    left = given.instance.n
    order = np.lexsort((given.costs[point.tails, point.heads], -point.x.round(6)))
    for u, v in zip(point.tails[order].tolist(), point.heads[order].tolist(), strict=True):
        if u not in path_at or v not in path_at:
            continue
        first, second = path_at[u], path_at[v]
        if first is not second:
            del path_at[u], path_at[v]
            joined = (first if first[-1] == u else first[::-1]) + (second if second[0] == v else second[::-1])
            path_at[joined[0]] = path_at[joined[-1]] = joined
        elif len(cycles) + 1 < given.k and left - len(first) >= 3:
            del path_at[u], path_at[v]
            cycles.append(first)
            left -= len(first)
    paths = [path for end, path in path_at.items() if path[0] == end]
    rest = [vertex for path in paths for vertex in path]
    place = {vertex: position for position, vertex in enumerate(rest)}
    tour = undirected.complete_tour(
        given.costs[np.ix_(rest, rest)], [[place[vertex] for vertex in path] for path in paths]
    )
    if tour is None:
        return None
    support = zip(point.tails[order].tolist(), point.heads[order].tolist(), strict=True)
    return cover_from_factor(given, [*cycles, [rest[spot] for spot in tour]], effort, [*support, *candidates])
