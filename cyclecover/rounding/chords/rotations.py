"""Many paths through two opened cycles, held without writing any of them out."""

from dataclasses import dataclass, replace

import numpy as np

from cyclecover.rounding.undirected.factor import Factor
from cyclecover.support.arrays import FloatArray, IntArray


class Rings:
    """The cycles of a 2-factor, laid end to end for lookups by position."""

    def __init__(self, factor: Factor) -> None:
        self.label, self.position = factor.label, factor.position
        self.size = np.bincount(self.label)[self.label]
        self._flat = np.lexsort((self.position, self.label))
        self._offset = np.searchsorted(self.label[self._flat], self.label)

    def step(self, vertex: IntArray, steps: IntArray) -> IntArray:
        """Return the vertices that lie so many steps further along their cycles."""
        return np.asarray(self._flat[self._offset[vertex] + (self.position[vertex] + steps) % self.size[vertex]])


@dataclass(frozen=True)
class Paths:
    """A batch of paths. Each array has one row a path, and one column so that it broadcasts.

    A path runs around the cycle of ``a`` in the direction ``a_way`` (±1) and ends that part at ``a``; it goes on
    to ``b`` and around its cycle in the direction ``b_way``. Then each pair in ``reversals`` turns the positions
    from low to high around, which is what a rotation does. ``change`` is the path's cost less the two cycles'.
    """

    rings: Rings
    a: IntArray
    a_way: IntArray
    b: IntArray
    b_way: IntArray
    change: FloatArray
    reversals: tuple[tuple[IntArray, IntArray], ...] = ()

    @property
    def last(self) -> IntArray:
        """The position of each path's far end."""
        return self.rings.size[self.a] + self.rings.size[self.b] - 1

    def take(self, chosen: IntArray) -> "Paths":
        """Return some of the paths, in the given order."""
        columns = {name: getattr(self, name)[chosen] for name in ("a", "a_way", "b", "b_way", "change")}
        return replace(self, **columns, reversals=tuple((low[chosen], high[chosen]) for low, high in self.reversals))

    def vertex_at(self, index: IntArray) -> IntArray:
        """Return the vertices at given positions of each path."""
        for low, high in reversed(self.reversals):
            index = _mirrored(index, low, high)
        rings, first_part = self.rings, self.rings.size[self.a]
        in_first = rings.step(self.a, (index + 1) * self.a_way)
        return np.where(index < first_part, in_first, rings.step(self.b, (index - first_part) * self.b_way))

    def index_of(self, vertex: IntArray) -> IntArray:
        """Return the positions of given vertices on each path, or −1 for those that are not on it."""
        label, position, size = self.rings.label, self.rings.position, self.rings.size
        in_first = ((position[vertex] - position[self.a]) * self.a_way - 1) % size[self.a]
        in_second = size[self.a] + (position[vertex] - position[self.b]) * self.b_way % size[self.b]
        on_cycle = [label[vertex] == label[self.a], label[vertex] == label[self.b]]
        index: IntArray = np.select(on_cycle, [in_first, in_second], -1)
        for low, high in self.reversals:
            index = _mirrored(index, low, high)
        return index

    def ends(self) -> tuple[IntArray, IntArray]:
        """Return the first and the last vertex of each path."""
        return self.vertex_at(np.zeros_like(self.a)), self.vertex_at(self.last)

    def rotated(self, costs: FloatArray, near: IntArray) -> "Paths":
        """Return every path made by joining an end to one of its ``near`` vertices and dropping that one's link."""
        last, count = self.last, near.shape[1]
        ends = np.hstack(self.ends())
        end, pivot = np.repeat(ends, count, axis=1), near[ends].reshape(len(ends), -1)
        at_front = np.arange(2 * count) < count
        index = self.index_of(pivot)
        loose = np.where(at_front, index - 1, index + 1)
        rows, columns = np.nonzero((index >= 0) & (loose > 0) & (loose < last) & (costs[end, pivot] < np.inf))
        end, pivot, loose = (table[rows, columns, None] for table in (end, pivot, loose))
        parents, front = self.take(rows), at_front[columns, None]
        change = parents.change + costs[end, pivot] - costs[pivot, parents.vertex_at(loose)]
        reversal = np.where(front, 0, loose), np.where(front, loose, parents.last)
        return replace(parents, change=change, reversals=(*parents.reversals, reversal))


def _mirrored(index: IntArray, low: IntArray, high: IntArray) -> IntArray:
    return np.where((low <= index) & (index <= high), low + high - index, index)
