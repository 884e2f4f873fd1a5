"""How G2 passes through one kite: its strands, their kinds, and the colours that each kind takes.

Vertices are local numbers, and the colours 0 and 1 stand for 3 and 4. Arcs are coloured one after another. A strand
is *given* the colour of the arc before it, and *owns*, that is chooses, the colour of the next.
"""

from enum import Enum
from functools import cache
from typing import NamedTuple

from cyclecover.rounding.kites.interiors import Edges, InnerPaths, Vertices, path_colourings, without
from cyclecover.rounding.kites.moves import D_EDGES, KiteMove, candidate_moves, passes_first_test


class Strand(NamedTuple):
    """The vertices of an entering and a leaving stub. One is None if its arc is an exit, and so has left G2."""

    entering: int | None
    leaving: int | None

    @property
    def is_whole(self) -> bool:
        """Whether it has both stubs."""
        return None not in self


class StrandKind(Enum):
    """The rule by which a strand chooses the colour that it owns. All but A have a *label*, which is a colour."""

    A = "alternates: it owns the opposite of its given colour"
    P = "acts as a plain vertex: it owns the opposite of its label, or the label itself if it is flipped"
    B = "breaks its walk: it owns its label, or the opposite if coloured backwards, and never joins its two stubs"
    X = "is what remains of the exit's strand: a sink, which is given a colour, or a source, which owns one"


class StrandColours(NamedTuple):
    """The colours of a strand's stubs. If it was coloured backwards, the given stub is the leaving one."""

    given: int | None
    owned: int | None
    backwards: bool = False
    flipped: bool = False


def colours_by_kind(
    kind: StrandKind, given: int | None, label: int, *, backwards: bool = False, flipped: bool = False
) -> StrandColours:
    """Apply the rule of the kind A, P or B. The kind A ignores the label."""
    if kind is StrandKind.A:
        owned = int(not given)
    elif kind is StrandKind.B:
        owned = 1 - label if backwards else label
    else:
        owned = label if flipped else 1 - label
    return StrandColours(given, owned, backwards, flipped)


def sink(colour: int | None) -> StrandColours:
    """Return the colours of an X that ends its trail."""
    return StrandColours(colour, None)


def source(colour: int) -> StrandColours:
    """Return the colours of an X from which its trail is coloured backwards."""
    return StrandColours(None, colour, backwards=True)


class Position(NamedTuple):
    """A kite once its lone halves are rounded: its edges J in C2, and its strands."""

    size: int
    kept: Edges
    strands: tuple[Strand, ...]


class OpenedKite(NamedTuple):
    """A kite once all exits are chosen, with the vertices of its own exit and of its arrivals."""

    position: Position
    exit_vertex: int
    arrivals: Vertices

    def cut(self, strand: Strand) -> Strand:
        """Return what the exits leave of a strand."""
        entering, leaving = strand
        return Strand(None if entering in self.arrivals else entering, None if leaving == self.exit_vertex else leaving)

    @property
    def strands(self) -> list[Strand]:
        """The strands that still have a stub."""
        return [strand for strand in map(self.cut, self.position.strands) if strand != (None, None)]


class Interior(NamedTuple):
    """A kite's move, and the two path sets that its own edges in G2 then form."""

    move: KiteMove
    paths: tuple[InnerPaths, ...]


@cache
def interiors(kite: OpenedKite) -> tuple[Interior, ...]:
    """List the moves that pass the G1 test, each with every path-2-colouring of what it leaves inside G2."""
    size, kept, _ = kite.position
    return tuple(
        Interior(move, paths)
        for move in candidate_moves(size, kept)
        if passes_first_test(size, move, kite.exit_vertex, kite.arrivals)
        for paths in path_colourings(size, without(kept + D_EDGES[size] + move.to_second, move.to_first), 2)
    )
