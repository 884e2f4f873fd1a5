"""The subtour LP as a textbook solves it: on all links, with an exactly feasible dual in every round.

`CutLoop` starts on a few links, so its values may fall, and its duals are whatever the solver leaves. Here the
bound only rises, and of the optimal duals one is chosen that can be drawn.
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from cyclecover.clock import Clock
from cyclecover.errors import ensure
from cyclecover.lp.highs import Program, Rows, Solution
from cyclecover.lp.point import VIOLATION, Point
from cyclecover.report.lesson.links import Links
from cyclecover.separation.subtours import exactly_violated_subtours, violated_subtours
from cyclecover.support.arrays import DisjointSets, FloatArray, Link

Members: TypeAlias = frozenset[int]


@dataclass(frozen=True)
class LessonDual:
    """A feasible dual solution, in the instance's own units.

    ``prices`` are the radii of the zones, or the potentials for leaving followed by those for entering. ``sets`` has
    the positive moats or tolls, the smaller sets first.
    """

    prices: tuple[Fraction, ...]
    sets: Mapping[Members, Fraction]
    bound: Fraction


@dataclass(frozen=True)
class CutRound:
    """The optimum with ``rows`` sets: x, the ``pieces`` that it falls into, the sets that it violates, and a dual.

    ``is_exact`` says that x was checked to meet the vertices' rows exactly, and in the last round all others too.
    """

    rows: int
    x: Mapping[Link, Fraction]
    pieces: list[list[int]]
    violated: list[Members]
    dual: LessonDual
    is_exact: bool


def cut_rounds(links: Links) -> list[CutRound]:
    """Solve from the degree rows alone until no set is violated. The graph must have a tour."""
    lp, rounds = _SubtourLP(links), list[CutRound]()
    while True:
        solution, values = lp.solve()
        used = np.flatnonzero(solution.primal > VIOLATION).tolist()
        x = {links.ends[place]: Fraction(solution.primal[place]).limit_denominator(10**5) for place in used}
        dual = lp.exact_dual(values)
        if rounds and dual.bound < rounds[-1].dual.bound:
            # Only rounding can cause this, and the last dual is still feasible.
            dual = rounds[-1].dual
        joined = DisjointSets(links.n)
        for link in x:
            joined.join(*link)
        pieces = joined.groups()
        found = pieces if len(pieces) > 1 else violated_subtours(_as_point(links, x), np.ones(links.n), (0,))
        violated = list(dict.fromkeys(map(lp.smaller_side, found)))
        rounds.append(CutRound(len(lp.sets), x, pieces, violated, dual, _meets_rows(links, x, of_sets=not violated)))
        if not violated:
            return rounds
        ensure(lp.add(violated), "a violated set is not yet a row")


def _meets_rows(links: Links, x: Mapping[Link, Fraction], *, of_sets: bool) -> bool:
    arcs, leaving, entering = _as_arcs(links, x), [Fraction(0)] * links.n, [Fraction(0)] * links.n
    for (tail, head), value in arcs.items():
        leaving[tail] += value
        entering[head] += value
    if {*leaving, *entering} != {1}:
        return False
    return not (of_sets and exactly_violated_subtours(arcs, leaving, (0,), Clock()))


def _as_arcs(links: Links, x: Mapping[Link, Fraction]) -> dict[Link, Fraction]:
    return dict(x) if links.directed else {arc: value / 2 for link, value in x.items() for arc in (link, link[::-1])}


def _as_point(links: Links, x: Mapping[Link, Fraction]) -> Point:
    arcs = _as_arcs(links, x)
    tails, heads = np.array(list(arcs)).T
    return Point(links.n, tails, heads, np.array(list(arcs.values()), dtype=np.float64))


class _SubtourLP:
    """Rows for the vertices, and then for ``sets``. Duals come in that order, in units of the links' costs."""

    def __init__(self, links: Links) -> None:
        self._links, n, count = links, links.n, len(links.costs)
        self._costs = np.array(links.costs, dtype=np.float64)
        self._far_ends = links.heads + n * links.directed
        self._prices = n + n * links.directed
        self.sets: list[Members] = []
        self._matrix = np.zeros((self._prices, count), dtype=bool)
        self._matrix[links.tails, np.arange(count)] = self._matrix[self._far_ends, np.arange(count)] = True
        self._program = Program(self._costs, np.zeros(count), np.full(count, np.inf))
        self._program.set_options(dual_feasibility_tolerance=1e-9)
        sides = np.full(self._prices, links.demand)
        self._program.append(Rows.of(self._matrix, sides, sides))
        # What a student would try first: half the way to the nearest neighbour, or the cheapest way out.
        nearest = np.where(self._matrix[:n], self._costs, np.inf).min(axis=1) / links.demand
        self._natural = np.pad(np.maximum(nearest, 0), (0, self._prices - n))

    def smaller_side(self, vertices: Iterable[int]) -> Members:
        """Return a set or the rest of the graph, whose rows say the same."""
        side = frozenset(vertices)
        return min(side, frozenset(range(self._links.n)) - side, key=lambda members: (len(members), 0 in members))

    def add(self, sets: Iterable[Members]) -> bool:
        """Add the rows of those sets that are new, and return whether any were."""
        new = [side for side in dict.fromkeys(map(self.smaller_side, sets)) if len(side) > 1 and side not in self.sets]
        if new:
            block = np.array([self._links.crossing(members) for members in new])
            self._program.append(Rows.of(block, np.full(len(new), self._links.demand), np.full(len(new), np.inf)))
            self._matrix = np.vstack([self._matrix, block])
            self.sets += new
        return bool(new)

    def solve(self) -> tuple[Solution, FloatArray]:
        """Return an optimum and its dual. Where two of the dual's sets cross, add those that can replace them."""
        while True:
            solution = self._program.solve()
            ensure(solution.status == "optimal", "the subtour LP of a graph with a tour has an optimum")
            values = self._drawable_dual(solution)
            used = [members for members, y in zip(self.sets, values[self._prices :], strict=True) if y > 1e-4]
            crossing = [(a, b) for a, b in combinations(used, 2) if a & b and a - b and b - a]
            if not self.add(part for a, b in crossing for part in (a & b, a | b, a - b, b - a)):
                return solution, values

    def _drawable_dual(self, solution: Solution) -> FloatArray:
        """Of the duals complementary to x, choose one with few negative prices, small sets and even zones.

        A price is its natural value, plus a part that is free, less a part down to 0, less a part below 0. The weight
        |S|(n − |S|) of a set falls whenever two crossing sets are replaced, so on edges none are left.
        """
        n, prices, natural = self._links.n, self._prices, self._natural
        used = solution.primal > VIOLATION
        scale = math.ldexp(1.0, 7 - math.frexp(float(np.abs(self._costs[used]).mean()))[1])
        room = scale * (self._costs - natural[self._links.tails] - natural[self._far_ends])
        is_tight = self._matrix[prices:, used] @ solution.primal[used] < self._links.demand + VIOLATION
        sizes = np.array([len(members) for members in self.sets])
        weights = np.concatenate([np.repeat([0, n / 4, 4 * n * n], prices), sizes * (n - sizes) - (n - 1)])
        free = np.full(prices, np.inf)
        upper = np.concatenate([free, scale * natural, free, np.where(is_tight, np.inf, 0)])
        program = Program(weights, np.zeros(len(weights)), upper)
        program.set_options(primal_feasibility_tolerance=1e-9)
        stated, new = np.zeros(len(room), dtype=bool), used | (np.abs(solution.reduced) * scale < 1e-7)
        values = solution.duals
        while new.any():
            ends, sets = self._matrix[:prices, new].T.astype(np.int8), self._matrix[prices:, new].T
            lower = np.where(used[new], room[new], -np.inf)
            program.append(Rows.of(np.hstack([ends, -ends, -ends, sets]), lower, room[new]))
            stated |= new
            if (chosen := program.solve()).status != "optimal":
                # x is optimal only within the solver's tolerance, so no dual need fit it exactly.
                return solution.duals
            up, down, below = chosen.primal[: 3 * prices].reshape(3, prices) / scale
            values = np.concatenate([natural + up - down - below, chosen.primal[3 * prices :] / scale])
            new = ~stated & ((self._charges(values) - self._costs) * scale > 1e-9)
        return values

    def _charges(self, values: NDArray[Any]) -> NDArray[Any]:
        charges: NDArray[Any] = values[self._links.tails] + values[self._far_ends]
        for row in self._prices + np.flatnonzero(values[self._prices :]):
            charges[self._matrix[row]] += values[row]
        return charges

    def exact_dual(self, values: FloatArray) -> LessonDual:
        """Read the values as fractions, and take whatever they still overcharge off the price of the link's tail."""
        links, prices = self._links, self._prices
        fits = (parts for parts in range(1, 241) if np.abs(values * parts - np.rint(values * parts)).max() < 2e-3)
        parts = next(fits, 240)
        whole = np.array([round(value * parts) for value in values.tolist()], dtype=object)
        whole[prices:] = np.maximum(whole[prices:], 0)
        excess = self._charges(whole) - parts * np.array(links.costs, dtype=object)
        for tail in np.unique(links.tails[excess > 0]):
            whole[tail] -= excess[links.tails == tail].max()
        exact = [Fraction(value, parts * 10**links.places) for value in whole]
        sets = sorted(zip(self.sets, exact[prices:], strict=True), key=lambda pair: (len(pair[0]), sorted(pair[0])))
        bound = links.demand * sum(exact, Fraction(0))
        return LessonDual(tuple(exact[:prices]), {members: y for members, y in sets if y}, bound)
