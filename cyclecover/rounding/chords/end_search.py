"""The ends that rotations can give to a set of paths, with one set of paths for each end.

A *rotation* links a path's end to a vertex of any path by a light edge, and drops an edge at that vertex. This makes a
new end. Here a vertex is known by its place, when the paths are written one after another.
"""

import math
from collections.abc import Iterable, Sequence
from itertools import accumulate, chain
from typing import NamedTuple, TypeAlias

import numpy as np

from cyclecover.clock import Clock
from cyclecover.support.arrays import FloatArray

Stretches: TypeAlias = tuple[tuple[int, int], ...]
"""A path, as the first and last places of its stretches along the original paths. A rotation adds one stretch."""

LightEdges: TypeAlias = Sequence[Sequence[tuple[int, float]]]
"""For each vertex, the other ends of its light edges with their weights."""


class RotatedPaths(NamedTuple):
    """The paths that some rotations have altered, starting from the end ``root``. The new end is last on ``moving``."""

    change: float
    root: int
    moving: Stretches
    others: tuple[Stretches, ...] = ()


class PathLayout:
    """Disjoint paths that hold all vertices."""

    def __init__(self, costs: FloatArray, paths: Sequence[list[int]]) -> None:
        self.paths = paths
        self.order = list(chain.from_iterable(paths))
        self.place: list[int] = np.argsort(self.order).tolist()
        lengths = list(map(len, paths))
        self.path_at: list[int] = np.repeat(np.arange(len(paths)), lengths).tolist()
        self.spans = [(stop - length, stop - 1) for stop, length in zip(accumulate(lengths), lengths, strict=True)]
        self.ends = list(dict.fromkeys(chain.from_iterable(self.spans)))
        # An edge that is not there weighs −∞, so that no rotation gains by dropping it.
        onward = np.append(costs[self.order[:-1], self.order[1:]], 0)
        onward[[last for _, last in self.spans]] = -math.inf
        self._onward: list[float] = onward.tolist()
        self.weight = float(onward[onward > -math.inf].sum())

    def search(
        self, roots: Iterable[int], light: LightEdges, depth: int, clock: Clock, held: int | None = None
    ) -> dict[int, RotatedPaths]:
        """Return the ends that up to ``depth`` rotations reach, each by the cheapest of the shortest ways.

        The end ``held`` never comes to lie on the moving end's path, unless that is the only one.
        """
        reached = {}
        for root in roots:
            span = self.spans[self.path_at[root]]
            reached[root] = RotatedPaths(0.0, root, (span if span[1] == root else (span[1], span[0]),))
        level = dict(reached)
        for _ in range(depth):
            found: dict[int, RotatedPaths] = {}
            for end, state in level.items():
                clock.check()
                for vertex, added in light[self.order[end]]:
                    pivot = self.place[vertex]
                    for new_end, dropped in ((pivot - 1, self._onward[pivot - 1]), (pivot + 1, self._onward[pivot])):
                        if new_end in reached:
                            continue
                        change = state.change + added - dropped
                        best = found[new_end].change if new_end in found else math.inf
                        if change < best and (rotated := self._rotate(state, pivot, new_end, change, held)):
                            found[new_end] = rotated
            reached |= found
            level = found
        return reached

    def written_out(self, state: RotatedPaths) -> list[list[int]]:
        """Return all the paths after the rotations, by their vertices. The moving one comes first."""
        altered = (state.moving, *state.others)
        gone = {self.path_at[first] for path in altered for first, _ in path}
        paths = [[vertex for stretch in path for vertex in self._vertices(*stretch)] for path in altered]
        return paths + [path for index, path in enumerate(self.paths) if index not in gone]

    def _vertices(self, first: int, last: int) -> list[int]:
        return self.order[first : last + 1] if first <= last else self.order[last : first + 1][::-1]

    def _rotate(
        self, state: RotatedPaths, pivot: int, new_end: int, change: float, held: int | None
    ) -> RotatedPaths | None:
        """Link the moving end to the pivot, and drop the edge from there to the new end, if that can be done."""
        if _holds(state.moving, pivot):
            # Dropping the edge on the pivot's other side would leave a cycle.
            if (parts := _cut(state.moving, pivot, new_end)) is None:
                return None
            return RotatedPaths(change, state.root, parts[0] + _reversed(parts[1]), state.others)
        path = next((path for path in state.others if _holds(path, pivot)), (self.spans[self.path_at[pivot]],))
        if (parts := _cut(path, pivot, new_end) or _cut(_reversed(path), pivot, new_end)) is None:
            return None
        to_pivot, rest = parts
        if rest[-1][1] == held:
            return None
        others = (*(other for other in state.others if other != path), to_pivot + _reversed(state.moving))
        return RotatedPaths(change, state.root, _reversed(rest), others)


def _holds(path: Stretches, place: int) -> bool:
    return any(first <= place <= last or last <= place <= first for first, last in path)


def _reversed(path: Stretches) -> Stretches:
    return tuple((last, first) for first, last in reversed(path))


def _cut(path: Stretches, before: int, after: int) -> tuple[Stretches, Stretches] | None:
    """Split a path between two neighbouring places, if one of its stretches runs through them in this order."""
    for index, (first, last) in enumerate(path):
        if first <= before < after <= last or first >= before > after >= last:
            return (*path[:index], (first, before)), ((after, last), *path[index + 1 :])
    return None
