"""Many vertex sets that x leaves about once, and so whose subtour rows are tight or nearly so.

Arcs count as edges here. Paths of whole links are shrunk to one unit, since a set that ends inside such a path only
repeats a row modulo 2. None of the searches is exhaustive.
"""

from itertools import count

import numpy as np
from numpy.typing import NDArray

from cyclecover.lp.point import VIOLATION, Point
from cyclecover.support.arrays import BoolArray, IntArray

_WIDEST = 2.6
"""The most that may cross a set's boundary, in both directions together."""

_GROWTH_STEPS = 14
"""Sets are grown to this many units. Larger ones are mostly intervals of the best cover, which are tried anyway."""

_MOST_UNITS = 1500
"""The searches use dense matrices on the units."""


def components(n: int, tails: IntArray, heads: IntArray) -> IntArray:
    """Number the connected components in the order of their lowest vertices, and return each vertex's number."""
    # A point has about n links. On so few, a plain loop is quicker than rounds of NumPy.
    lower = list(range(n))
    for u, v in zip(tails.tolist(), heads.tolist(), strict=True):
        while u != lower[u]:
            lower[u], u = lower[lower[u]], lower[u]
        while v != lower[v]:
            lower[v], v = lower[lower[v]], lower[v]
        if u < v:
            lower[v] = u
        else:
            lower[u] = v
    numbers, fresh = [0] * n, count()
    for vertex, other in enumerate(lower):
        numbers[vertex] = next(fresh) if other == vertex else numbers[other]
    return np.array(numbers)


class Shrunk:
    """The support of a point, with each path of whole links as one unit.

    Attributes
    ----------
    pairs, pair_weights
        The pairs of vertices that x joins, and what it has on them in both directions.
    unit_of
        Each vertex's unit.
    """

    def __init__(self, point: Point, visits: IntArray) -> None:
        n, apart = point.n, point.tails != point.heads
        tails, heads = point.tails[apart], point.heads[apart]
        keys, places = np.unique(np.minimum(tails, heads) * n + np.maximum(tails, heads), return_inverse=True)
        self.pairs, self.pair_weights = np.array(np.divmod(keys, n)), np.bincount(places, point.x[apart], len(keys))
        whole = self.pair_weights > visits[self.pairs].max(axis=0, initial=1) - VIOLATION
        self.unit_of = components(n, *self.pairs[:, whole])
        self.size = int(self.unit_of.max()) + 1

    def _in_order(self, places: IntArray) -> IntArray:
        first = np.full(self.size, places.max() + 1)
        np.minimum.at(first, self.unit_of, places)
        return np.argsort(first)

    def renumber(self, places: IntArray) -> None:
        """Number the units by the places of their vertices in a cover."""
        self.unit_of = np.argsort(self._in_order(places))[self.unit_of]

    def circulation(self) -> Point:
        """Return the point on the units, with half of each weight in each direction."""
        ends = self.unit_of[self.pairs]
        apart = ends[0] != ends[1]
        keys = np.concatenate(
            [ends[0, apart] * self.size + ends[1, apart], ends[1, apart] * self.size + ends[0, apart]]
        )
        keys, places = np.unique(keys, return_inverse=True)
        halves = np.bincount(places, np.tile(self.pair_weights[apart], 2), len(keys)) / 2
        return Point(self.size, keys // self.size, keys % self.size, halves)

    def near_tight_sets(self, positions: IntArray | None, most: int, rng: np.random.Generator) -> BoolArray:
        """Return up to ``most`` sets, one a row, the smaller first. ``positions`` are the vertices' in a cover."""
        if not 2 < self.size <= _MOST_UNITS:
            return np.zeros((0, len(self.unit_of)), dtype=bool)
        ends = self.unit_of[self.pairs]
        one_way = np.bincount(ends[0] * self.size + ends[1], self.pair_weights, self.size**2).reshape(self.size, -1)
        weights = (one_way + one_way.T).astype(np.float32)
        np.fill_diagonal(weights, 0)
        found = [np.eye(self.size, dtype=bool), _grown(weights, rng)]
        if positions is not None:
            found.append(_intervals(weights, self._in_order(positions), most))
        return distinct(np.vstack(found), most)[:, self.unit_of]


def distinct(sets: BoolArray, most: int) -> BoolArray:
    """Return the smaller side of each different partition, the smallest first."""
    sizes = sets.sum(axis=1)
    larger = (2 * sizes > sets.shape[1]) | ((2 * sizes == sets.shape[1]) & sets[:, 0])
    sets, sizes = sets ^ larger[:, None], np.where(larger, sets.shape[1] - sizes, sizes)
    packed = np.ascontiguousarray(np.packbits(sets, axis=1))
    _, firsts = np.unique(packed.view(np.dtype((np.void, packed.shape[1]))).ravel(), return_index=True)
    firsts = firsts[sizes[firsts] > 0]
    smallest: BoolArray = sets[firsts[np.argsort(sizes[firsts], kind="stable")[:most]]]
    return smallest


def _grown(weights: NDArray[np.float32], rng: np.random.Generator) -> BoolArray:
    """From each unit, keep adding the one that is most strongly attached."""
    size, degrees = len(weights), weights.sum(axis=1)
    starts = np.arange(size)
    members, boundary = np.eye(size, dtype=bool), degrees.copy()
    # What adding a unit takes off the boundary. The noise breaks ties.
    relief = 2 * weights - degrees + 1e-4 * rng.random((size, size), dtype=np.float32)
    relief[starts, starts] = -np.inf
    found = []
    for _ in range(min(_GROWTH_STEPS, size - 2)):
        added = relief.argmax(axis=1)
        boundary -= relief[starts, added]
        members[starts, added] = True
        relief += 2 * weights[added]
        relief[starts, added] = -np.inf
        found.append(members[boundary < _WIDEST])
    return np.vstack(found)


def _intervals(weights: NDArray[np.float32], order: IntArray, most: int) -> BoolArray:
    """Return the shortest nearly tight intervals of a cyclic order. Two cumulative sums give all their boundaries."""
    size = len(order)
    sums = np.zeros((size + 1, size + 1))
    sums[1:, 1:] = weights[order][:, order].cumsum(axis=0, dtype=np.float64).cumsum(axis=1)
    touching, within = sums[:, -1], sums.diagonal()
    boundary = touching - touching[:, None] - (within + within[:, None] - 2 * sums)
    first, beyond = np.nonzero(np.triu(boundary[:-1, :-1] < _WIDEST, 2))
    shortest = np.argsort(np.minimum(beyond - first, size - beyond + first), kind="stable")[:most]
    place = np.argsort(order)
    inside: BoolArray = (first[shortest, None] <= place) & (place < beyond[shortest, None])
    return inside
