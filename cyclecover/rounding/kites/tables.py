"""The choices that a kite makes before any arc has a colour. They take the place of the case lists behind Lemma 6.

No entry depends on weights. Each is searched for when it is first needed, and then remembered. The *plan lemma*,
which the tests prove by trying every state of a kite, says that `split_halves` always finds one.
"""

from functools import cache
from itertools import combinations, permutations
from typing import TypeAlias

from cyclecover.rounding.kites.interiors import Edges, Vertices, subsets
from cyclecover.rounding.kites.plans import KitePlan, find_plan
from cyclecover.rounding.kites.strands import OpenedKite, Position, Strand
from cyclecover.support.arrays import edge

Trace: TypeAlias = frozenset[tuple[int, int]]
"""A kite's half-edges in local numbers; (a, b) is the half of ab at a."""

MATCHABLE_STRANDS = 3
"""Only a kite's first three strands may be of kind A. Hall's theorem needs that, to match odd walks to kites."""


@cache
def split_halves(size: int, trace: Trace, entered: Vertices, left: Vertices) -> tuple[Position, Position] | None:
    """Divide the lone pairs into equal parts: Z1 for the orientation D, and Z2 for its reverse."""
    whole = {edge(a, b) for a, b in trace if (b, a) in trace}
    lone = {edge(a, b) for a, b in trace} - whole
    for part in combinations(sorted(lone), len(lone) // 2):
        forward = _form_strands(size, tuple(sorted(whole.union(part))), entered, left)
        if forward and (backward := _form_strands(size, tuple(sorted(whole | lone.difference(part))), left, entered)):
            return forward, backward
    return None


@cache
def choose_exit(position: Position, matched: Strand) -> int | None:
    """Return an exit that has a plan whichever arcs turn out to be arrivals, for other kites decide that."""
    entered = sorted(strand.entering for strand in position.strands if strand.entering is not None)
    for _, vertex in position.strands:
        if vertex is not None and all(
            plan_for(OpenedKite(position, vertex, arrivals), matched) for arrivals in subsets(entered)
        ):
            return vertex
    return None


def plan_for(kite: OpenedKite, matched: Strand) -> KitePlan | None:
    """Return a plan in which neither the matched strand nor a fourth one is of kind A."""
    strands = map(kite.cut, (matched, *kite.position.strands[MATCHABLE_STRANDS:]))
    return find_plan(kite, tuple(strand for strand in strands if strand.is_whole))


@cache
def _form_strands(size: int, kept: Edges, entered: Vertices, left: Vertices) -> Position | None:
    """Pair the stubs, at one vertex where possible, so that there is an exit whichever strand gets matched."""
    at_one_vertex = [Strand(vertex, vertex) for vertex in entered if vertex in left]
    only_entered = [vertex for vertex in entered if vertex not in left]
    for only_left in permutations(vertex for vertex in left if vertex not in entered):
        position = Position(size, kept, (*at_one_vertex, *map(Strand, only_entered, only_left)))
        if all(choose_exit(position, strand) is not None for strand in position.strands[:MATCHABLE_STRANDS]):
            return position
    return None
