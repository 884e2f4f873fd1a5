"""Step 1: the kites that a cycle cover C and a matching M form."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import TypeAlias

from cyclecover.support.arrays import Cycles, Link, arcs_of, edge

Kite: TypeAlias = tuple[int, ...]
"""A cycle of C that is too dense in 2C + M to split into three path sets.

A 3-kite is (u, v, w) with the foot u and the M-edge vw, where v < w. A 4-kite is (a, b, c, d) in the order of its
cycle, with the M-edges ab and cd. A vertex's position in the tuple is its local number.
"""

Weight: TypeAlias = Callable[[Link], Fraction]
"""The exact weight of an edge."""


@dataclass(frozen=True)
class Skeleton:
    """The cycle cover C, the matching M and their kites. For odd n, M misses one vertex."""

    cycles: Cycles
    matching: tuple[Link, ...]
    kites: tuple[Kite, ...]

    @cached_property
    def n(self) -> int:
        """The number of vertices."""
        return sum(map(len, self.cycles))

    @cached_property
    def cover_edges(self) -> tuple[Link, ...]:
        """The edges of C."""
        return tuple(edge(*arc) for arc in arcs_of(self.cycles))

    @cached_property
    def mate(self) -> dict[int, int]:
        """The other end of each vertex's M-edge."""
        return _mates(self.matching)

    @cached_property
    def kite_of(self) -> dict[int, Kite]:
        """The kite of each vertex that is in one. All other vertices are plain."""
        return {vertex: kite for kite in self.kites for vertex in kite}

    def is_plain(self, link: Link) -> bool:
        """Whether an edge touches no kite."""
        return link[0] not in self.kite_of and link[1] not in self.kite_of


def find_kites(cycles: Cycles, matching: Iterable[Link]) -> Skeleton:
    """List the kites, after moving M from the diagonals of any 4-kite to two of its sides.

    The move costs nothing when C and M are both heaviest, for then the three pairings of the four vertices tie.

    Examples
    --------
    >>> skeleton = find_kites([[0, 1, 2], [3, 4, 5, 6]], [(0, 2), (3, 5), (4, 6)])
    >>> skeleton.kites, skeleton.matching
    (((1, 0, 2), (3, 4, 5, 6)), ((0, 2), (3, 4), (5, 6)))
    """
    mate = _mates(matching)
    kites: list[Kite] = []
    for cycle in (cycle for cycle in cycles if len(cycle) <= 4):
        inside = [vertex for vertex in cycle if mate.get(vertex) in cycle]
        if len(cycle) == 3 and inside:
            kites.append((*set(cycle).difference(inside), *sorted(inside)))
        elif len(inside) == 4:
            a, b, c, d = cycle[1:] + cycle[:1] if mate[cycle[0]] == cycle[3] else cycle
            mate.update(_mates([(a, b), (c, d)]))
            kites.append((a, b, c, d))
    return Skeleton(cycles, tuple(sorted(pair for pair in mate.items() if pair[0] < pair[1])), tuple(kites))


def in_graph(kite: Kite, edges: Iterable[Link]) -> tuple[Link, ...]:
    """Translate edges from a kite's local numbers to the graph's."""
    return tuple(edge(kite[a], kite[b]) for a, b in edges)


def weight_of(links: Iterable[Link], weight: Weight) -> Fraction:
    """Sum the weights of edges exactly."""
    return sum(map(weight, links), Fraction(0))


def _mates(matching: Iterable[Link]) -> dict[int, int]:
    return {vertex: other for u, v in matching for vertex, other in ((u, v), (v, u))}
