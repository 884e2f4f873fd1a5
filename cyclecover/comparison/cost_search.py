"""The search for costs on which one LP is far below a stronger side, which is another LP or the covers.

Take a vertex x of the weaker LP. The costs that make x look best minimise c·x subject to c ≥ 0 and c·z ≥ 1 for every
point z of the stronger side; that is an LP too, whose rows are generated. The two sides' values then differ by a factor
of at least 1/(c·x). The search keeps a pool of the best vertices, and looks for further ones near them.
"""

import math
from bisect import insort
from collections import Counter
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from cyclecover.clock import Clock
from cyclecover.comparison.contender import Polytope
from cyclecover.lp.highs import Program, Rows
from cyclecover.lp.point import VIOLATION
from cyclecover.rounding.directed import shortest_paths
from cyclecover.support.arrays import BoolArray, FloatArray

_NEAR_RECORD = 0.97
"""A vertex is given up once its ratio cannot exceed this share of the record."""
_WEAR, _DULLNESS = 0.002, 0.04
"""What a vertex loses in promise each time that it is used, and for each feature that records are known to lack."""
_TIE = 0.005
"""And what it loses for each earlier vertex with the same ratio, up to ten, since ties would swamp the pool."""
_POOL = 300
_MOST_REPEATS = 40
"""After so many known vertices in a row, the size is taken for exhausted until the other pools have changed."""
_DEAR = 100.0
"""Without the triangle inequality, a link outside x costs this. So no point that uses 1% of it is cheap."""
_FINEST = 10**6
"""If the costs have no common denominator up to this, they are rounded to so many steps."""


@dataclass
class Find:
    """A vertex x of the weaker LP, with its costs. ``ratio`` is in floating point, and a guess far below the record."""

    x: FloatArray
    costs: FloatArray
    ratio: float
    promise: float
    uses: int = 0


class CostSearch:
    """The search on n vertices. ``cheap_points(limit, costs)`` returns points of the stronger side below the limit.

    That side may treat the vertices ``special``, such as a depot, unlike the others.
    """

    def __init__(
        self,
        n: int,
        weaker: Polytope,
        cheap_points: Callable[[float, FloatArray], Sequence[FloatArray]],
        special: Sequence[int],
        rng: np.random.Generator,
        clock: Clock,
        *,
        symmetric: bool,
        metric: bool,
    ) -> None:
        self._n, self._weaker, self._cheap_points, self._rng, self._clock = n, weaker, cheap_points, rng, clock
        self._special, self._symmetric, self._metric = np.isin(range(n), special), symmetric, metric
        self.pool: list[Find] = []
        self.record = 1.0
        self._ties = Counter[float]()
        self._seen: set[Hashable] = set()

    def finds(self, tries: int, smaller: Sequence[Find] = (), larger: Sequence[Find] = ()) -> Iterator[Find]:
        """Try some vertices, and yield each that is new. The pools of the sizes n − 1 and n + 1 give further starts."""
        repeats = 0
        for _ in range(tries):
            # A negative cost could make a model with revisits unbounded.
            costs = (costs := self._next_costs(smaller, larger)) - min(0, costs.min())
            costs += 0.05 * self._rng.random(costs.shape)
            x = self._weaker.best_point(costs + costs.T if self._symmetric else costs)
            x = (x + x.T) / 2 if self._symmetric else x
            if (shape := _shape(x, self._special)) in self._seen:
                if (repeats := repeats + 1) == _MOST_REPEATS:
                    return
            elif not self.pool or self._dullness(x) <= self._dullness(self.pool[0].x) or self._rng.random() < 0.2:
                repeats = 0
                self._seen.add(shape)
                insort(self.pool, find := self._best_costs(x), key=lambda find: -find.promise)
                del self.pool[_POOL:]
                self.record = max(self.record, find.ratio)
                yield find

    def _next_costs(self, smaller: Sequence[Find], larger: Sequence[Find]) -> FloatArray:
        """Return costs that lead the weaker LP to a promising vertex. The shares were tuned on the subtour LP."""
        rng = self._rng
        if smaller and rng.random() < (0.7 if len(self.pool) < 25 else 0.25):
            return self._cheap_on(self._subdivided(self._one_of(smaller, 6).x) > 0)
        if larger and rng.random() < 0.1:
            return self._cheap_on(self._contracted(self._one_of(larger, 6).x) > 0)
        if rng.random() < min(0.95, len(self.pool) / 10):
            find = self._one_of(sorted(self.pool, key=lambda find: _WEAR * find.uses - find.promise), 2)
            find.uses += 1
            return self._near(find)
        return self._on_short_cycles() if rng.random() < 0.7 else rng.random((self._n, self._n))

    def _dullness(self, x: FloatArray) -> int:
        """An arc with x = 1 only repeats a smaller vertex, and the known records have x in {0, 1/2, 1}."""
        halves = x * (4 if self._symmetric else 2)
        return int(np.count_nonzero(x > 1 - VIOLATION) + (abs(halves - halves.round()).max() > VIOLATION))

    def _one_of(self, finds: Sequence[Find], typical_place: int) -> Find:
        return finds[min(int(self._rng.exponential(typical_place)), len(finds) - 1)]

    def _best_costs(self, x: FloatArray) -> Find:
        """Only the links of x get a variable. Any other is dear, or for metric costs is a shortest path over those."""
        tails, heads = np.nonzero(np.triu(x) if self._symmetric else x)
        count = len(tails)
        # The cost of the arc (i, j) is direct[i, j] times the variables, of which a last one is the fixed dear cost.
        number = np.full(x.shape, count)
        number[tails, heads] = range(count)
        direct = np.eye(count + 1)[np.minimum(number, number.T) if self._symmetric else number]
        dear = 1.0 if self._metric else _DEAR
        lp = Program(np.tensordot(x, direct), np.append(np.zeros(count), dear), np.full(count + 1, dear))
        even = np.append(np.full(count, 1 / self._n), dear)
        while True:
            solution = lp.solve(self._clock)
            self._clock.check()
            ratio = 1 / solution.value if solution.value > VIOLATION else math.inf
            is_hopeless = ratio < max(_NEAR_RECORD * self.record, 1 + VIOLATION)
            # No point is cheap for even costs. Rows that are found on the way to those cut far deeper.
            for variables in (0.8 * solution.primal + 0.2 * even, solution.primal):
                terms = _on_shortest_paths(direct, variables) if self._metric else direct
                costs = np.maximum(terms @ variables, 0) * (1 - np.eye(self._n))
                if points := [] if is_hopeless else self._cheap_points(1 - 10 * VIOLATION, costs):
                    break
            if not points:
                break
            lp.append(Rows.of(np.tensordot(points, terms), np.ones(len(points)), np.full(len(points), np.inf)))
        ratio -= is_hopeless * _DULLNESS / 2
        self._ties[round(ratio, 6)] += 1
        handicap = _DULLNESS * self._dullness(x) + _TIE * min(self._ties[round(ratio, 6)], 10)
        return Find(x, costs, ratio, ratio - handicap)

    def _cheap_on(self, is_used: BoolArray) -> FloatArray:
        is_used = is_used | is_used.T if self._symmetric else is_used
        return np.where(is_used, 0.0, 0.5 + self._rng.random(is_used.shape))

    def _near(self, find: Find) -> FloatArray:
        """Move a vertex of the graph, exchange the heads of some links, shake the costs, or let links in and out."""
        rng = self._rng
        if rng.random() < 0.2:
            return self._cheap_on(self._subdivided(self._contracted(find.x)) > 0)
        if rng.random() < 0.6:
            is_used = (np.triu(find.x) if self._symmetric else find.x) > 0
            tails, heads = rng.permutation(np.argwhere(is_used))[: rng.choice([2, 2, 3])].T
            is_used[tails, heads] = False
            is_used[tails, np.roll(heads, 1)] = True
            return self._cheap_on(is_used)
        if rng.random() < 0.5:
            return find.costs * self._n * rng.normal(1, rng.choice([0.01, 0.1, 0.3]), find.costs.shape)
        costs = self._cheap_on(find.x > 0)
        costs.flat[rng.choice(np.flatnonzero(1 - np.eye(self._n)), rng.integers(1, 3))] -= 3 * rng.random()
        costs.flat[rng.choice(np.flatnonzero(find.x), rng.integers(0, 3))] += 3
        return costs

    def _some_link(self, x: FloatArray) -> tuple[int, int]:
        """Draw a link of x, preferably one that is used both ways."""
        chances = (np.minimum(x, x.T) + 0.05 * (x > 0)).ravel()
        return divmod(int(self._rng.choice(x.size, p=chances / chances.sum())), len(x))

    def _subdivided(self, x: FloatArray) -> FloatArray:
        (u, v), x = self._some_link(x), np.pad(x, (0, 1))
        for tail, head in ((u, v), (v, u)):
            x[tail, -1], x[-1, head], x[tail, head] = x[tail, head], x[tail, head], 0
        return x

    def _contracted(self, x: FloatArray) -> FloatArray:
        kept, gone = sorted(self._some_link(x))
        merge = np.eye(len(x))
        merge[kept, gone] = 1
        merge = np.delete(merge, gone, axis=0)
        return np.asarray(merge @ x @ merge.T * (1 - np.eye(len(merge))))

    def _on_short_cycles(self) -> FloatArray:
        """Make the links of one or two random covers by short cycles cheap, and perhaps a matching cheaper still."""
        is_used = np.zeros((self._n, self._n), dtype=bool)
        for _ in range(self._rng.integers(1, 3)):
            ends = np.cumsum(self._rng.integers(2 + self._symmetric, 4, self._n))
            for cycle in np.split(self._rng.permutation(self._n), ends[ends < self._n - 1 - self._symmetric]):
                is_used[cycle, np.roll(cycle, -1)] = True
        costs, order = self._cheap_on(is_used), self._rng.permutation(self._n)[self._n % 2 :]
        if self._rng.random() < 0.5:
            costs[order, order[::-1]] = -1
        return costs

    def whole_costs(self, find: Find) -> FloatArray:
        """Scale a find's costs to whole numbers. If they are to be metric, they are so exactly."""
        unit = math.lcm(*(Fraction(cost).limit_denominator(10**4).denominator for cost in find.costs.flat))
        costs = np.rint(find.costs * min(unit, _FINEST))
        costs /= max(1, math.gcd(*map(int, costs.flat)))
        return np.nan_to_num(shortest_paths(costs).costs, posinf=0) if self._metric else costs


def _on_shortest_paths(direct: FloatArray, variables: FloatArray) -> FloatArray:
    """Run Floyd and Warshall's method, and count how often each shortest path pays each variable."""
    # Of two equally short paths, that with fewer links gives the stronger row.
    terms, distance = direct.copy(), direct @ (np.maximum(variables, 0) + 1e-9)
    for via in range(len(direct)):
        tails, heads = np.nonzero(distance[:, via, None] + distance[via] < distance)
        distance[tails, heads] = distance[tails, via] + distance[via, heads]
        terms[tails, heads] = terms[tails, via] + terms[via, heads]
    return terms


def _shape(x: FloatArray, is_special: BoolArray) -> Hashable:
    """Return a key that does not depend on the order of the vertices: for each, the weights of some short walks."""
    twice = x @ x
    features = [is_special, *((walks**2).sum(axis=1) for walks in (x, twice, x @ x.T))]
    features += [np.diag(walks) for walks in (twice, twice @ x, twice @ twice, twice @ twice @ x)]
    # The small shift keeps simple fractions away from the points at which rounding turns.
    return tuple(sorted(map(tuple, np.round(np.array(features).T + 1e-5 / 3, 3).tolist())))
