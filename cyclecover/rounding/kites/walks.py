"""The closed walks of C2, the trails that the exits cut them into, and the order in which trails are coloured."""

from collections.abc import Iterator, Mapping, Sequence
from graphlib import TopologicalSorter
from typing import NamedTuple, TypeAlias, TypeVar

from cyclecover.clock import Clock
from cyclecover.errors import InternalError
from cyclecover.rounding.kites.plans import KitePlan
from cyclecover.rounding.kites.skeleton import Kite, Skeleton
from cyclecover.rounding.kites.strands import Position, Strand
from cyclecover.rounding.kites.tables import MATCHABLE_STRANDS

_Node = TypeVar("_Node")


class WalkElement(NamedTuple):
    """A strand of a kite. A plain vertex v counts as the only strand of the "kite" (v,)."""

    kite: Kite
    strand: Strand = Strand(0, 0)

    @property
    def is_plain(self) -> bool:
        """Whether it is a plain vertex."""
        return len(self.kite) == 1

    def vertex(self, local: int | None) -> int:
        """Return the graph's number for the vertex of one of its stubs."""
        if local is None:
            raise InternalError("internal check failed: a walk uses no stub that an exit took away")
        return self.kite[local]


Elements: TypeAlias = list[WalkElement]
"""A closed walk or a trail, in the direction of its arcs."""


def closed_walks(
    skeleton: Skeleton, successor: Mapping[int, int], positions: Mapping[Kite, Position]
) -> list[Elements]:
    """Link the plain vertices and the strands by the arcs."""
    elements = [WalkElement((vertex,)) for vertex in range(skeleton.n) if vertex not in skeleton.kite_of]
    elements += [WalkElement(kite, strand) for kite, position in positions.items() for strand in position.strands]
    entered_at = {element.vertex(element.strand.entering): element for element in elements}
    return rings({element: entered_at[successor[element.vertex(element.strand.leaving)]] for element in elements})


def match_odd_walks(walks: Sequence[Elements], positions: Mapping[Kite, Position], clock: Clock) -> dict[Kite, Strand]:
    """Give a kite of its own to each odd walk whose strands might all be of kind A, as it could not alternate.

    Such a walk has at least three of these strands and a kite has at most three, so Hall's theorem applies. Returns
    the strand by which each matched kite lies on its walk.
    """

    def may_alternate(element: WalkElement) -> bool:
        return not element.is_plain and element.strand in positions[element.kite].strands[:MATCHABLE_STRANDS]

    odd = [walk for walk in walks if len(walk) % 2 and all(map(may_alternate, walk))]
    walk_of: dict[Kite, int] = {}
    kite_of: dict[int, Kite] = {}
    for start in range(len(odd)):
        clock.check()
        for index, kite in _augmenting_path(odd, start, walk_of, kite_of):
            walk_of[kite], kite_of[index] = index, kite
    return {kite: strand for index, walk in enumerate(odd) for kite, strand in walk if kite == kite_of[index]}


def _augmenting_path(
    walks: Sequence[Elements], start: int, walk_of: Mapping[Kite, int], kite_of: Mapping[int, Kite]
) -> list[tuple[int, Kite]]:
    """Return the new pairs that also match the walk ``start``. The search is breadth first, as paths can be long."""
    reached_from: dict[Kite, int] = {}
    queue = [start]
    for index in queue:
        for kite, _ in walks[index]:
            if kite not in walk_of:
                pairs = [(index, kite)]
                while pairs[-1][0] != start:
                    released = kite_of[pairs[-1][0]]
                    pairs.append((reached_from[released], released))
                return pairs
            if kite not in reached_from:
                reached_from[kite] = index
                queue.append(walk_of[kite])
    raise InternalError("internal check failed: every odd walk of strands has a kite of its own")


def cut_at_exits(walks: Sequence[Elements], plans: Mapping[Kite, KitePlan]) -> tuple[list[Elements], list[Elements]]:
    """Remove the exits. Returns the trails, each of which ends at an X, and the walks that stay closed."""
    trails, closed = [], []
    for walk in walks:
        cut = [one if one.is_plain else WalkElement(one.kite, plans[one.kite].kite.cut(one.strand)) for one in walk]
        starts = [index + 1 for index, element in enumerate(cut) if element.strand.leaving is None]
        if starts:
            twice = cut + cut
            pieces = zip(starts, [*starts[1:], starts[0] + len(cut)], strict=True)
            trails += [twice[start:end] for start, end in pieces if end - start > 1]
        else:
            closed.append(walk)
    return trails, closed


def trails_in_order(trails: Sequence[Elements], plans: Mapping[Kite, KitePlan]) -> Iterator[tuple[Elements, bool]]:
    """Yield each trail, and whether to colour it backwards: a sink before its target, and a source after.

    A trail points at the trail that holds its X's target. Reversing one trail in each ring of pointers makes such an
    order possible. A target on a closed walk needs no pointer, because closed walks are coloured after all trails.
    """
    home = {element: index for index, trail in enumerate(trails) for element in trail}
    pointer, backwards = {}, set()
    for index, trail in enumerate(trails):
        kite = trail[-1].kite
        plan = plans[kite]
        if not plan.can_be_sink:
            backwards.add(index)
        if plan.target is not None and (other := home.get(WalkElement(kite, plan.target), index)) != index:
            pointer[index] = other
    backwards.update(ring[0] for ring in rings(pointer))
    order = TopologicalSorter[int](dict.fromkeys(range(len(trails)), ()))
    for index, other in pointer.items():
        earlier, later = (other, index) if index in backwards else (index, other)
        order.add(later, earlier)
    return ((trails[index], index in backwards) for index in order.static_order())


def rings(pointer: Mapping[_Node, _Node]) -> list[list[_Node]]:
    """Return the cycles that following the pointers can lead into, each in the pointers' direction."""
    seen, found = set(), []
    for node in pointer:
        path = []
        while node in pointer and node not in seen:
            seen.add(node)
            path.append(node)
            node = pointer[node]
        if node in path:
            found.append(path[path.index(node) :])
    return found
