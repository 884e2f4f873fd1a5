"""The moves by which one kite trades its own edges between G1 = 2C + M and G2 = C2 + M, and the G1 test.

Vertices are local numbers. A kite's *exit* is the leaving arc that it hands to G1, and an exit that enters a kite is
an *arrival* there.
"""

from collections.abc import Iterator
from functools import cache
from itertools import combinations, product
from typing import NamedTuple

from cyclecover.rounding.kites.interiors import Edges, InnerPaths, Vertices, path_colourings, without

FOOT = 0
SIDES: dict[int, Edges] = {3: ((0, 1), (0, 2), (1, 2)), 4: ((0, 1), (0, 3), (1, 2), (2, 3))}
D_EDGES: dict[int, Edges] = {3: ((1, 2),), 4: ((0, 1), (2, 3))}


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
    """Whether the kite's part of G1 has a path-3-colouring in which the exit is joined to no other stub."""
    if size == 3 and not _obeys_lemma_9(move, exit_vertex, arrivals):
        return False
    others = (FOOT, *arrivals) if size == 3 else arrivals
    # Each colour spans the kite, so it joins any two of its stubs. The exit may as well be the one with colour 0.
    return any(
        three_paths(size, move, ((exit_vertex, 0), *zip(others, colours, strict=True)))
        for colours in product((1, 2), repeat=len(others))
    )


@cache
def three_paths(size: int, move: KiteMove, stubs: tuple[tuple[int, int], ...]) -> tuple[InnerPaths, ...] | None:
    """Colour the kite's part of G1 so that there is room for the stubs, each a vertex with its colour.

    After any move the kite has 3 (size − 1) edges, so each of the three colours is a path through all its vertices.
    """
    edges = without(2 * SIDES[size] + D_EDGES[size] + move.to_first, move.to_second)
    by_colour = [[vertex for vertex, own in stubs if own == colour] for colour in range(3)]
    colourings = path_colourings(size, edges, 3)
    return next((paths for paths in colourings if all(map(InnerPaths.has_room, paths, by_colour))), None)


def _obeys_lemma_9(move: KiteMove, exit_vertex: int, arrivals: Vertices) -> bool:
    if exit_vertex == FOOT and FOOT in arrivals:
        return False
    return len(arrivals) < 3 or FOOT in move.to_second[0]
