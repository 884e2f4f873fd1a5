"""A partial colouring in which every colour class is a set of vertex-disjoint paths."""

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
        # Only the entries of a path's ends are kept up to date.
        self._far_end = [list(range(n)) for _ in ALL_COLOURS]

    def allows(self, link: Link, colour: int) -> bool:
        """Whether the colour's class stays a path set with this edge."""
        a, b = link
        neighbours = self._neighbours[colour]
        return len(neighbours[a]) < 2 and len(neighbours[b]) < 2 and self._far_end[colour][a] != b

    def free_colours(self, vertex: int, palette: Iterable[int]) -> tuple[int, ...]:
        """Return the colours of a palette that have room for another edge at a vertex."""
        return tuple(colour for colour in palette if len(self._neighbours[colour][vertex]) < 2)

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

    def classes(self) -> tuple[tuple[Link, ...], ...]:
        """Return the sorted edges of each colour."""
        return tuple(
            tuple(sorted((a, b) for a, others in enumerate(neighbours) for b in others if a < b))
            for neighbours in self._neighbours
        )
