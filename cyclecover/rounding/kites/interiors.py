"""The ways to colour the edges inside one kite, in its local vertex numbers.

An edge to the rest of the graph is cut down to a *stub* at its kite vertex, which takes one colour. Two stubs are
*joined* if they share a colour and either a vertex or a path of that colour, so that the rest of the graph could
close a cycle through them.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import combinations
from typing import TypeAlias, TypeVar

from cyclecover.support.arrays import Link

Vertices: TypeAlias = tuple[int, ...]
Edges: TypeAlias = tuple[Link, ...]
"""A sorted multiset."""

_Item = TypeVar("_Item")


@dataclass(frozen=True, eq=False)
class InnerPaths:
    """A path set inside a kite.

    ``far_end`` maps each end of a path to its other end, and an isolated vertex to itself. It lacks inner vertices.
    """

    edges: Edges
    far_end: dict[int, int]

    def has_room(self, stubs: Sequence[int]) -> bool:
        """Whether stubs at these vertices leave all degrees at 2 or less."""
        far_end = self.far_end
        return all(stub in far_end and stubs.count(stub) <= (2 if far_end[stub] == stub else 1) for stub in stubs)


@cache
def path_sets(size: int) -> tuple[InnerPaths, ...]:
    """List the 7 path sets on three vertices, or the 34 on four."""
    found = []
    for edges in subsets(list(combinations(range(size), 2))):
        far_end = {vertex: vertex for vertex in range(size)}
        for a, b in edges:
            if a not in far_end or b not in far_end or far_end[a] == b:
                break
            beyond_a, beyond_b = far_end.pop(a), far_end.pop(b)
            far_end[beyond_a], far_end[beyond_b] = beyond_b, beyond_a
        else:
            found.append(InnerPaths(edges, far_end))
    return tuple(found)


@cache
def path_colourings(size: int, edges: Edges, colours: int) -> tuple[tuple[InnerPaths, ...], ...]:
    """List the ways to split a multigraph on a kite into one path set for each colour."""
    if len(edges) > colours * (size - 1):
        return ()
    if colours == 0:
        return ((),)
    return tuple(
        (paths, *others)
        for paths in path_sets(size)
        if set(paths.edges) <= set(edges)
        for others in path_colourings(size, without(edges, paths.edges), colours - 1)
    )


def without(edges: Iterable[Link], lost: Iterable[Link]) -> Edges:
    """Subtract one multiset of edges from another."""
    return tuple(sorted((Counter(edges) - Counter(lost)).elements()))


def subsets(items: Sequence[_Item]) -> Iterator[tuple[_Item, ...]]:
    """Yield all subsets, the smallest first."""
    for count in range(len(items) + 1):
        yield from combinations(items, count)
