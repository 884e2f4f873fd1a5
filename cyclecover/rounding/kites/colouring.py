"""A partial colouring in which every colour class is a set of vertex-disjoint paths. Steps 5 to 7 fill it."""

from collections.abc import Iterable

from cyclecover.errors import ensure
from cyclecover.support.arrays import Link

FIRST_PALETTE = (0, 1, 2)
SECOND_PALETTE = (3, 4)
ALL_COLOURS = FIRST_PALETTE + SECOND_PALETTE


class PathColouring:
    """Five path sets on n vertices, with constant-time tests of whether an edge may take a colour."""

    def __init__(self, n: int) -> None:
        self._neighbours: list[list[list[int]]] = [[[] for _ in range(n)] for _ in ALL_COLOURS]
        # Only a path's ends are kept up to date. An inner vertex keeps the entry that it had when it was last an
        # end, which is what lets `undo` work without walking.
        self._far_end = [list(range(n)) for _ in ALL_COLOURS]

    def allows(self, link: Link, colour: int) -> bool:
        """Whether the colour's class stays a path set with this edge."""
        a, b = link
        neighbours = self._neighbours[colour]
        return len(neighbours[a]) < 2 and len(neighbours[b]) < 2 and self._far_end[colour][a] != b

    def load(self, link: Link, colour: int) -> int:
        """Count the edges of a colour at the two ends of an edge."""
        return len(self._neighbours[colour][link[0]]) + len(self._neighbours[colour][link[1]])

    def colours(self, link: Link, palette: Iterable[int]) -> list[int]:
        """Return the colours of a palette that an edge has."""
        return [colour for colour in palette if link[1] in self._neighbours[colour][link[0]]]

    def add(self, link: Link, colours: Iterable[int]) -> None:
        """Give an edge colours, each of which must be allowed."""
        a, b = link
        for colour in colours:
            ensure(self.allows(link, colour), "every colour class is a set of paths")
            far_end = self._far_end[colour]
            beyond_a, beyond_b = far_end[a], far_end[b]
            far_end[beyond_a], far_end[beyond_b] = beyond_b, beyond_a
            self._neighbours[colour][a].append(b)
            self._neighbours[colour][b].append(a)

    def undo(self, link: Link, colours: Iterable[int]) -> None:
        """Take back the latest `add` that still stands, in constant time."""
        for colour in colours:
            far_end, neighbours = self._far_end[colour], self._neighbours[colour]
            for vertex in link:
                neighbours[vertex].pop()
                far_end[far_end[vertex] if neighbours[vertex] else vertex] = vertex

    def remove(self, link: Link, colours: Iterable[int]) -> None:
        """Take colours from any edge, by walking along the two paths that each leaves behind."""
        for colour in colours:
            far_end, neighbours = self._far_end[colour], self._neighbours[colour]
            for start, other in (link, link[::-1]):
                neighbours[start].remove(other)
                previous, end = other, start
                while onward := [vertex for vertex in neighbours[end] if vertex != previous]:
                    previous, end = end, onward[0]
                far_end[start], far_end[end] = end, start

    def classes(self) -> tuple[tuple[Link, ...], ...]:
        """Return the sorted edges of each colour."""
        return tuple(
            tuple(sorted((a, b) for a, others in enumerate(neighbours) for b in others if a < b))
            for neighbours in self._neighbours
        )
