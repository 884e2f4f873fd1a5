"""Opening a 2-factor into paths, and joining them into a tour by light edges alone.

With j paths left, a join makes up to 2d rotations by edges of at most r, where d = ⌈log₂(n/j)⌉, and adds one edge of
at most 2r. The *reach* r starts at 8/n, and doubles whenever no join is found. ``docs/m-cycles.md`` shows why, on
uniform weights, it stays small.
"""

import math
from collections.abc import Mapping
from functools import cached_property

import numpy as np

from cyclecover.clock import Clock
from cyclecover.errors import ensure
from cyclecover.rounding.chords.end_search import LightEdges, PathLayout, RotatedPaths
from cyclecover.support.arrays import Cycles, FloatArray, IntArray

# On uniform weights, a vertex has about this many edges within the first reach. Any constant serves the proof; with
# this one a search reaches most vertices, and the reach seldom doubles.
_FIRST_DEGREE = 8


def open_into_paths(costs: FloatArray, cycles: Cycles, cap: float) -> list[list[int]]:
    """Delete the edges that weigh as much as the cap, and the heaviest edge of each cycle that has none."""
    paths: list[list[int]] = []
    for cycle in cycles:
        entering = costs[np.roll(cycle, 1), cycle]
        starts = np.flatnonzero(entering >= cap).tolist() or [int(entering.argmax())]
        twice = cycle + cycle
        paths += [twice[start:stop] for start, stop in zip(starts, [*starts[1:], starts[0] + len(cycle)], strict=True)]
    return paths


def join_to_tour(costs: FloatArray, paths: list[list[int]], clock: Clock) -> list[int]:
    """Join paths that hold all vertices of a complete graph, and close the last one."""
    n, layout = len(costs), PathLayout(costs, paths)
    joiner = _Joiner(costs, _FIRST_DEGREE / n, clock)
    for count in range(len(paths), 0, -1):
        clock.report(f"{count} paths")
        depth = math.ceil(math.log2(n / count))
        while (joined := joiner.join_one_end(layout, depth) or joiner.join_two_ends(layout, depth)) is None:
            joiner = _Joiner(costs, 2 * joiner.reach, clock)
        before, layout = layout.weight, PathLayout(costs, joined)
        closing = costs.item(layout.order[0], layout.order[-1]) if count == 1 else 0
        allowed = before + (2 * depth + 2) * joiner.reach
        ensure(layout.weight + closing <= allowed * (1 + 1e-9), "a join costs at most (2d + 2) r")
    ensure(sorted(layout.order) == list(range(n)) and len(layout.paths) == 1, "the joins end in one tour")
    return layout.order


class _Joiner:
    """The two searches for a join within one reach. Each returns the paths after the join, or None.

    A single path is "joined" once its ends are close enough to close it.
    """

    def __init__(self, costs: FloatArray, reach: float, clock: Clock) -> None:
        self._costs, self.reach, self._clock = costs, reach, clock
        self._lightest: list[float] = costs.min(axis=1).tolist()
        self._light: LightEdges = [self._within_reach(row) for row in costs]

    def join_one_end(self, layout: PathLayout, depth: int) -> list[list[int]] | None:
        """Rotate from every end, and take the cheapest join of a new end with one that stayed where it was."""
        return self._cheapest_join(layout, layout.search(layout.ends, self._light, depth, self._clock))

    def join_two_ends(self, layout: PathLayout, depth: int) -> list[list[int]] | None:
        """Hold each end that rotations reach, and rotate from the other paths' ends, until a join is found."""
        if len(layout.paths) > 1 and self._are_far_apart(layout):
            return None
        for state in layout.search(layout.ends, self._light, depth, self._clock).values():
            self._clock.check()
            rotated = PathLayout(self._costs, layout.written_out(state))
            start, held = rotated.spans[0]
            roots = [end for end in rotated.ends if end > held] or [start]
            if joined := self._cheapest_join(rotated, rotated.search(roots, self._light, depth, self._clock, held)):
                return joined
        return None

    def _cheapest_join(self, layout: PathLayout, reached: Mapping[int, RotatedPaths]) -> list[list[int]] | None:
        ends = np.array(layout.ends)
        end_vertices = np.array(layout.order)[ends]
        least, best = math.inf, None
        for end, state in sorted(reached.items(), key=lambda item: item[1].change):
            vertex, start = layout.order[end], state.moving[0][0]
            if state.change + self._lightest[vertex] >= least:
                continue
            self._clock.check()
            if len(layout.paths) == 1:
                partners = np.array([layout.order[start]])
            else:
                # The rotations used up their root, unless it was a path by itself, and so an end twice over.
                root_is_end = len(layout.paths[layout.path_at[state.root]]) == 1
                partners = end_vertices[(ends != start) & ((ends != state.root) | root_is_end)]
            partner = int(partners[self._costs[vertex, partners].argmin()])
            weight = self._costs.item(vertex, partner)
            if weight <= 2 * self.reach and state.change + weight < least:
                least, best = state.change + weight, (state, partner)
        if best is None:
            return None
        state, partner = best
        moving, *others = layout.written_out(state)
        for index, path in enumerate(others):
            if partner in (path[0], path[-1]):
                moving += path if path[0] == partner else path[::-1]
                del others[index]
                break
        return [moving, *others]

    def _are_far_apart(self, layout: PathLayout) -> bool:
        """Whether no edge of at most 2r links two paths. On clustered weights this saves a long search in vain."""
        path_of = np.array(layout.path_at)[layout.place]
        tails, heads = self._joining_edges
        return bool((path_of[tails] == path_of[heads]).all())

    @cached_property
    def _joining_edges(self) -> tuple[IntArray, ...]:
        return np.nonzero(self._costs <= 2 * self.reach)

    def _within_reach(self, row: FloatArray) -> list[tuple[int, float]]:
        self._clock.check()
        near = np.flatnonzero(row <= self.reach)
        return list(zip(near.tolist(), row[near].tolist(), strict=True))
