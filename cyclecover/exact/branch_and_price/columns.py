"""Cycles as columns of an LP."""

from dataclasses import dataclass

import numpy as np

from cyclecover.support.arrays import BoolArray, Cycles, FloatArray, IntArray


@dataclass(frozen=True, eq=False)
class CycleColumnSet:
    """Cycles laid end to end: each one's ``vertices``, and the ``edges`` that leave them as places in a box."""

    sizes: IntArray
    vertices: IntArray
    edges: IntArray

    @classmethod
    def of(cls, cycles: Cycles, numbers: IntArray, n: int) -> "CycleColumnSet":
        """Take those cycles whose edges are all among the variables with the sorted ``numbers``."""
        tails = np.array([vertex for cycle in cycles for vertex in cycle], dtype=np.intp)
        heads = np.array([vertex for cycle in cycles for vertex in [*cycle[1:], cycle[0]]], dtype=np.intp)
        wanted = np.minimum(tails, heads) * n + np.maximum(tails, heads)
        places = np.minimum(np.searchsorted(numbers, wanted), len(numbers) - 1)
        columns = cls(np.array(list(map(len, cycles)), dtype=np.intp), tails, places)
        return columns.only(columns.sums(numbers[places] != wanted) == 0)

    def __len__(self) -> int:
        return len(self.sizes)

    def __add__(self, other: "CycleColumnSet") -> "CycleColumnSet":
        return CycleColumnSet(*map(np.append, vars(self).values(), vars(other).values()))

    def only(self, kept: BoolArray) -> "CycleColumnSet":
        """Return some of the cycles."""
        entries = np.repeat(kept, self.sizes)
        return CycleColumnSet(self.sizes[kept], self.vertices[entries], self.edges[entries])

    def sums(self, entries: FloatArray | IntArray | BoolArray) -> FloatArray:
        """Add up, cycle by cycle, the last axis of an array that runs along ``vertices`` and ``edges``."""
        if not len(self):
            return np.zeros(entries.shape)
        sums: FloatArray = np.add.reduceat(entries, np.cumsum(self.sizes) - self.sizes, axis=-1, dtype=np.float64)
        return sums

    def members(self, n: int) -> BoolArray:
        """Return a row for each cycle that marks its vertices."""
        members = np.zeros((len(self), n), dtype=bool)
        members[np.repeat(np.arange(len(self)), self.sizes), self.vertices] = True
        return members

    def keys(self) -> list[bytes]:
        """Return something for each cycle that only the same edges give."""
        return [np.sort(edges).tobytes() for edges in np.split(self.edges, np.cumsum(self.sizes))[:-1]]
