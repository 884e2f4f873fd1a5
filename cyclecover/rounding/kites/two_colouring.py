"""The colours 3 and 4 on all of G2', arc by arc along its trails and closed walks.

Each arc has one owned and one given end, and no plan joins two owned stubs. So a cycle of one colour joins no two
given stubs either, and follows the direction of colouring. Traced backwards it always reaches an earlier arc, except
at the start of a closed walk, and at a target on its X's own trail. It therefore stays on one walk or trail, and
there a *turn* cuts it: an element that owns the opposite of its given colour, or that keeps its stubs apart.
"""

from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence

from cyclecover.clock import Clock
from cyclecover.errors import InternalError, ensure
from cyclecover.rounding.kites.colouring import SECOND_PALETTE, PathColouring
from cyclecover.rounding.kites.moves import FOOT, KiteMove
from cyclecover.rounding.kites.plans import TAIL, KitePlan
from cyclecover.rounding.kites.skeleton import Kite, Skeleton, in_graph
from cyclecover.rounding.kites.strands import Strand, StrandColours, StrandKind, colours_by_kind, sink, source
from cyclecover.rounding.kites.walks import Elements, WalkElement, cut_at_exits, trails_in_order
from cyclecover.support.arrays import Link, edge


def colour_second_graph(
    skeleton: Skeleton,
    successor: Mapping[int, int],
    walks: Sequence[Elements],
    plans: Mapping[Kite, KitePlan],
    colouring: PathColouring,
    clock: Clock,
) -> dict[Kite, KiteMove]:
    """Colour G2', and return each kite's move, which depends on the colours that its strands got."""
    trails, closed = cut_at_exits(walks, plans)
    walker = _Walker(skeleton, plans)
    for trail, backwards in trails_in_order(trails, plans):
        clock.check()
        if backwards:
            walker.colour_from_source(trail)
        else:
            walker.colour_towards_sink(trail)
    for walk in closed:
        clock.check()
        walker.colour_closed_walk(walk)

    for kite, strands in walker.colours.items():
        for strand, colours in strands.items():
            colour = colours.given if colours.backwards else colours.owned
            if strand.leaving is not None and colour is not None:
                colouring.add((kite[strand.leaving], successor[kite[strand.leaving]]), [SECOND_PALETTE[colour]])
    for u, v in skeleton.matching:
        if v not in skeleton.kite_of.get(u, ()):
            colouring.add((u, v), [SECOND_PALETTE[walker.label_at(u)]])
    moves = {}
    for kite, plan in plans.items():
        clock.check()
        tail = walker.label_at(kite[FOOT]) if len(kite) == 3 else None
        if (interior := plan.interior(walker.colours[kite], tail, walker.apart.get(kite))) is None:
            raise InternalError("internal check failed: a kite's plan covers the colours that its strands got")
        moves[kite] = interior.move
        for colour, paths in zip(SECOND_PALETTE, interior.paths, strict=True):
            for link in in_graph(kite, paths.edges):
                colouring.add(link, [colour])
    return moves


class _Walker:
    """Colours the elements, and fixes each label when it is first used. The colours 0 and 1 stand for 3 and 4."""

    def __init__(self, skeleton: Skeleton, plans: Mapping[Kite, KitePlan]) -> None:
        self._mate, self._plans = skeleton.mate, plans
        self._labels: dict[Hashable, int] = {}
        self.colours: defaultdict[Kite, dict[Strand, StrandColours]] = defaultdict(dict)
        self.apart: dict[Kite, Strand] = {}
        """The strands that must keep their stubs apart, because a short trail or walk has no other place to turn."""

    def label_at(self, vertex: int) -> int:
        """Return the label of the M-edge at a plain vertex or a foot, which is that edge's colour."""
        return self._labels.setdefault(self._matching_edge(vertex), 0)

    def colour_from_source(self, trail: Elements) -> None:
        """Colour a trail backwards. Its X's target, if any, has its colours already."""
        kite, x = trail[-1]
        plan = self._plans[kite]
        label = self._label(trail[-1]) if x in plan.partner else None
        colour = plan.source_colour[label, None if plan.target is None else self.colours[kite][plan.target]]
        self.colours[kite][x] = source(colour)
        given: int | None = colour
        for element in reversed(trail[:-1]):
            given = self._step(element, given, backwards=True)

    def colour_towards_sink(self, trail: Elements) -> None:
        """Colour a trail forwards. If it holds its own target, turn after that, for the sink may be joined to it."""
        kite, x = trail[-1]
        target = self._plans[kite].target
        turn = None
        if target is not None and (element := WalkElement(kite, target)) in trail:
            turn = trail.index(element) + 1
            if self._are_p_partners(element, trail[turn]):
                # Flipping the partner would only lead the cycle through the tail.
                turn += 1
        given = None
        for index, element in enumerate(trail[:-1]):
            if turn == len(trail) - 1 == index + 1 and target is not None:
                given = self._end_short_trail(element, kite, x, self.colours[kite][target])
            else:
                given = self._step(element, given, turn=index == turn)
        self._label(trail[-1])
        self.colours[kite][x] = sink(given)

    def colour_closed_walk(self, walk: Elements) -> None:
        """Start at an element that can own a colour before it is given one, and turn at the next."""
        starts = (
            index
            for index, element in enumerate(walk)
            if self._kind(element) is not StrandKind.A
            and not self._are_p_partners(element, walk[(index + 1) % len(walk)])
        )
        if (start := next(starts, None)) is not None:
            first, *others = walk[start:] + walk[:start]
            given = self._step(first, None)
            for index, element in enumerate(others):
                given = self._step(element, given, turn=index == 0)
            self._step(first, given)
        elif self._kind(walk[0]) is StrandKind.A:
            self._alternate(walk)
        else:
            self._colour_short_walk(walk)

    def _end_short_trail(self, partner: WalkElement, kite: Kite, x: Strand, at_target: StrandColours) -> int | None:
        """Only the target's partner lies between it and X. Flip that or not, so that the sink joins no owned stub."""
        self.apart[kite] = x
        wanted = self._plans[kite].sink_colour_of_short_trail[at_target]
        return self._step(partner, at_target.owned, turn=wanted != at_target.owned)

    def _alternate(self, walk: Elements) -> None:
        ensure(len(walk) % 2 == 0, "a closed walk whose strands are all of kind A is even")
        for index, element in enumerate(walk):
            self._step(element, index % 2)

    def _colour_short_walk(self, walk: Elements) -> None:
        """Colour two P partners alike. As C2 repeats no edge, one spans two vertices, and keeps its stubs apart."""
        spanning = next(element for element in walk if element.strand.entering != element.strand.leaving)
        kite, strand = spanning
        plan = self._plans[kite]
        # The kite has no third strand, so a target of X lies on this walk, and X was coloured as a sink.
        at_sink = None if plan.x is None else self.colours[kite][plan.x].given
        label = self._label(spanning, fresh=plan.label_of_short_walk[at_sink or 0])
        self.apart[kite] = strand
        for element in walk:
            self._step(element, 1 - label)

    def _step(
        self, element: WalkElement, given: int | None, *, backwards: bool = False, turn: bool = False
    ) -> int | None:
        """Return the colour that an element owns. A P turns by a fresh label or a flip; A and B need nothing."""
        kind = self._kind(element)
        must_turn = turn and kind is StrandKind.P
        label = self._label(element, fresh=given if must_turn and given is not None else 0)
        colours = colours_by_kind(kind, given, label, backwards=backwards, flipped=must_turn and given != label)
        self.colours[element.kite][element.strand] = colours
        return colours.owned

    def _kind(self, element: WalkElement) -> StrandKind:
        return StrandKind.P if element.is_plain else self._plans[element.kite].kinds[element.strand]

    def _label(self, element: WalkElement, fresh: int = 0) -> int:
        return self._labels.setdefault(self._label_name(element), fresh)

    def _label_name(self, element: WalkElement) -> Hashable:
        """Return a key that an element shares with its partner alone."""
        kite, strand = element
        partner = TAIL if element.is_plain else self._plans[kite].partner.get(strand)
        return self._matching_edge(kite[FOOT]) if partner == TAIL else (kite, frozenset((strand, partner)))

    def _matching_edge(self, vertex: int) -> Link:
        """The vertex that M misses has an imaginary edge to −1."""
        return edge(vertex, self._mate.get(vertex, -1))

    def _are_p_partners(self, a: WalkElement, b: WalkElement) -> bool:
        return self._kind(a) is self._kind(b) is StrandKind.P and self._label_name(a) == self._label_name(b)
