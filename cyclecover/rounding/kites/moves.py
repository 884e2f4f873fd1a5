"""Step 3: judging an exchange between G1 = 2C + M and G2 = C2 + M on one kite alone (for Lemma 6).

Vertices are local numbers. An edge to the rest of the graph is cut down to a *stub* at its kite vertex, which takes
one colour. Two stubs are *joined* if they share a colour and either a vertex or a path of that colour, so that the
rest of the graph could close a cycle through them.
"""

from collections import Counter
from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import cache
from itertools import combinations, product
from typing import NamedTuple, TypeAlias

from cyclecover.support.arrays import Link

Vertices: TypeAlias = tuple[int, ...]
Edges: TypeAlias = tuple[Link, ...]
"""A sorted multiset."""

_Paths: TypeAlias = tuple[int, ...]
"""One colour class: for each vertex the other end of its path, itself if it is isolated, or `_INNER`."""

_INNER = -1
FOOT = 0
SIDES: dict[int, Edges] = {3: ((0, 1), (0, 2), (1, 2)), 4: ((0, 1), (0, 3), (1, 2), (2, 3))}
D_EDGES: dict[int, Edges] = {3: ((1, 2),), 4: ((0, 1), (2, 3))}
_TAIL: dict[int, Vertices] = {3: (FOOT,), 4: ()}


class KiteMove(NamedTuple):
    """The kite's own edges that change sides: A goes from G1 to G2, and B from G2 to G1."""

    to_second: Edges
    to_first: Edges = ()


def candidate_moves(size: int, kept: Edges) -> Iterator[KiteMove]:
    """Yield the one-side moves, and then a 4-kite's two-side moves, given the kite's edges J in C2."""
    yield from (KiteMove((side,)) for side in SIDES[size])
    if size == 4:
        for sides, returned in product(combinations(SIDES[size], 2), kept):
            if returned not in D_EDGES[size] and returned not in sides:
                yield KiteMove(sides, (returned,))


@cache
def passes_first_test(size: int, move: KiteMove, exit_vertex: int, arrivals: Vertices) -> bool:
    """Whether the kite's part of G1 has a path-3-colouring in which the exit can lie on no cycle.

    ``arrivals`` is S: the vertices at which exits of other kites end.
    """
    if size == 3 and not _obeys_lemma_9(move, exit_vertex, arrivals):
        return False
    edges = _exchanged(2 * SIDES[size] + D_EDGES[size], move.to_second, move.to_first)
    others = _TAIL[size] + arrivals
    # The colours are interchangeable, so the exit may as well have colour 0. A tail then must not.
    palettes = [(1, 2)] * len(_TAIL[size]) + [(0, 1, 2)] * len(arrivals)
    for colours in product(*palettes):
        stubs = [_with_colour(others, colours, colour) for colour in range(3)]
        for first, second, third in _path_colourings(size, edges, 3):
            if (
                _has_room(first, (exit_vertex, *stubs[0]))
                and first[exit_vertex] not in stubs[0]
                and _has_room(second, stubs[1])
                and _has_room(third, stubs[2])
            ):
                return True
    return False


def second_score(size: int, kept: Edges, move: KiteMove, given: Vertices, free: Vertices) -> Fraction:
    """Return the share of 2-colourings of the given stubs and the tail that the kite's part of G2 cannot extend.

    In an extension, no two among the free stubs and the tail are joined.
    """
    return _share_not_extended(size, _exchanged(kept + D_EDGES[size], move.to_first, move.to_second), given, free)


@cache
def _share_not_extended(size: int, edges: Edges, given: Vertices, free: Vertices) -> Fraction:
    tail = _TAIL[size]
    colourings = _path_colourings(size, edges, 2)

    def extends(of_tail: tuple[int, ...], of_given: tuple[int, ...]) -> bool:
        fixed = [_with_colour(given, of_given, colour) for colour in range(2)]
        for of_free in product(range(2), repeat=len(free)):
            apart = [_with_colour(tail + free, of_tail + of_free, colour) for colour in range(2)]
            if any(all(map(_keeps_apart, classes, apart, fixed)) for classes in colourings):
                return True
        return False

    choices = list(product(product(range(2), repeat=len(tail)), product(range(2), repeat=len(given))))
    return Fraction(sum(not extends(*choice) for choice in choices), len(choices))


def _obeys_lemma_9(move: KiteMove, exit_vertex: int, arrivals: Vertices) -> bool:
    if exit_vertex == FOOT and FOOT in arrivals:
        return False
    return len(arrivals) < 3 or FOOT in move.to_second[0]


def _exchanged(edges: Edges, lost: Edges, gained: Edges) -> Edges:
    return tuple(sorted((Counter(edges + gained) - Counter(lost)).elements()))


def _with_colour(stubs: Vertices, colours: Iterable[int], colour: int) -> Vertices:
    return tuple(stub for stub, own in zip(stubs, colours, strict=True) if own == colour)


@cache
def _has_room(paths: _Paths, stubs: Vertices) -> bool:
    """Whether the stubs leave all degrees at 2 or less."""
    return all(paths[stub] != _INNER and stubs.count(stub) <= 1 + (paths[stub] == stub) for stub in stubs)


@cache
def _keeps_apart(paths: _Paths, apart: Vertices, others: Vertices) -> bool:
    """Whether all stubs fit, and no two of ``apart`` are joined."""
    return _has_room(paths, apart + others) and all(paths[a] != b for a, b in combinations(apart, 2))


@cache
def _path_colourings(size: int, edges: Edges, colours: int) -> tuple[tuple[_Paths, ...], ...]:
    """List the path colourings of a multigraph, merging those that no stub can tell apart."""
    if not edges:
        return ((tuple(range(size)),) * colours,)
    found = set()
    for classes in _path_colourings(size, edges[:-1], colours):
        for colour, paths in enumerate(classes):
            if (longer := _extended(paths, *edges[-1])) is not None:
                found.add((*classes[:colour], longer, *classes[colour + 1 :]))
    return tuple(sorted(found))


def _extended(paths: _Paths, a: int, b: int) -> _Paths | None:
    """Add the edge ab, unless it gives a degree of 3 or closes a cycle, as a second copy of ab would."""
    if _INNER in (paths[a], paths[b]) or paths[a] == b:
        return None
    ends = list(paths)
    ends[a] = ends[b] = _INNER
    ends[paths[a]], ends[paths[b]] = paths[b], paths[a]
    return tuple(ends)
