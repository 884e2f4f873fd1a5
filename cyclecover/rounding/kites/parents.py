"""The colours 0, 1 and 2 on the edges of G1' that touch kites, from parents to children (for Lemmas 7 to 12).

A kite's *parent* is the kite on which its exit lands, or at whose tail's plain end it lands. A kite receives the
colour of its exit, gives its tail a different one, and colours its children's exits. So the last kite to be coloured
on a cycle of one colour would have to join two edges that it did not leave to a later kite, and those differ.

The *room lemma*, which the tests prove by trying every move that passes the G1 test, supplies the choices:

- Any colour but the exit's will do for the tail. Any one arrival can then take the third colour, or another one.
- The first of two twins can leave two colours open for their tail, even if one arrival must differ from its exit.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from itertools import product
from typing import NamedTuple

from cyclecover.clock import Clock
from cyclecover.errors import InternalError
from cyclecover.rounding.kites.colouring import FIRST_PALETTE, PathColouring
from cyclecover.rounding.kites.interiors import InnerPaths
from cyclecover.rounding.kites.moves import FOOT, KiteMove, three_paths
from cyclecover.rounding.kites.skeleton import Kite, Skeleton, in_graph
from cyclecover.rounding.kites.walks import rings
from cyclecover.support.arrays import Link


def colour_kites(
    skeleton: Skeleton,
    exits: Mapping[Kite, Link],
    moves: Mapping[Kite, KiteMove],
    colouring: PathColouring,
    clock: Clock,
) -> None:
    """Finish G1', whose plain part has its colours. An exit is given as (kite vertex, head)."""
    family = _Family(skeleton, exits, moves, colouring, clock)
    roots = [kite for kite in exits if kite not in family.parent]
    for kite in roots:
        family.exit_colour[kite] = colouring.free_colours(exits[kite][1], FIRST_PALETTE)[0]
    family.descend_from(roots)
    for ring in rings(family.parent):
        family.colour_ring(ring[::-1])

    for kite, exit_arc in exits.items():
        clock.check()
        colouring.add(exit_arc, [family.exit_colour[kite]])
        tail = family.tail_colours[kite][0] if len(kite) == 3 else None
        if (inside := family.inside(kite, family.exit_colour, tail)) is None:
            raise InternalError("internal check failed: a kite has room for the colours that it chose")
        for colour, paths in zip(FIRST_PALETTE, inside, strict=True):
            for link in in_graph(kite, paths.edges):
                colouring.add(link, [colour])
        tail_end = skeleton.mate.get(kite[FOOT])
        if tail is not None and tail_end is not None and kite <= family.twin.get(kite, kite):
            colouring.add((kite[FOOT], tail_end), [tail])


class _Decision(NamedTuple):
    """The colours that a kite gives to its children's exits, and those that it leaves open for its tail."""

    exits: dict[Kite, int]
    tail: tuple[int, ...]


class _Family:
    """The kites with their parents, and the colours of exits and tails as far as they are decided."""

    def __init__(
        self,
        skeleton: Skeleton,
        exits: Mapping[Kite, Link],
        moves: Mapping[Kite, KiteMove],
        colouring: PathColouring,
        clock: Clock,
    ) -> None:
        self._exits, self._moves, self._clock = exits, moves, clock
        self.exit_colour: dict[Kite, int] = {}
        self.tail_colours: dict[Kite, tuple[int, ...]] = {}
        """What is still open for each tail. Twins have no entry until the first of them is coloured."""
        self.twin: dict[Kite, Kite] = {}
        self.parent: dict[Kite, Kite] = {}
        self._arriving: defaultdict[Kite, list[Kite]] = defaultdict(list)
        self._child_at_tail: dict[Kite, Kite] = {}
        for kite, (_, head) in exits.items():
            if head in skeleton.kite_of:
                self.parent[kite] = skeleton.kite_of[head]
                self._arriving[self.parent[kite]].append(kite)
            elif (foot := skeleton.mate.get(head)) in skeleton.kite_of:
                self.parent[kite] = skeleton.kite_of[foot]
                self._child_at_tail[self.parent[kite]] = kite
            if len(kite) == 3:
                if (tail_end := skeleton.mate.get(kite[FOOT])) is None:
                    self.tail_colours[kite] = FIRST_PALETTE
                elif tail_end in skeleton.kite_of:
                    self.twin[kite] = skeleton.kite_of[tail_end]
                else:
                    self.tail_colours[kite] = colouring.free_colours(tail_end, FIRST_PALETTE)

    def inside(self, kite: Kite, exit_colour: Mapping[Kite, int], tail: int | None) -> tuple[InnerPaths, ...] | None:
        """Colour the kite's own edges, given the colours of its arrivals and its tail; None if there is no room."""
        stubs = [(kite.index(self._exits[kite][0]), self.exit_colour[kite])]
        stubs += [(kite.index(self._exits[child][1]), exit_colour[child]) for child in self._arriving[kite]]
        if tail is not None:
            stubs.append((FOOT, tail))
        return three_paths(len(kite), self._moves[kite], tuple(stubs))

    def descend_from(self, kites: Iterable[Kite]) -> None:
        """Colour kites whose exits have their colours, and then all their descendants."""
        waiting = list(kites)
        while waiting:
            kite = waiting.pop()
            waiting += self._settle(kite, self._decisions(kite))

    def colour_ring(self, ring: list[Kite]) -> None:
        """Colour a cycle of parents, listed so that each kite is the parent of the next, and all its descendants."""
        members = set(ring)
        without_twin = [kite for kite in ring if self.twin.get(kite) not in members]
        last = next((kite for kite in without_twin if kite in self._arriving[self.parent[kite]]), None)
        if not without_twin:
            self._fix_ring_of_twins(ring)
        elif last is None:
            # A parent whose tail has a plain end has no twin either, so the whole ring passes through tails.
            self._fix_ring_of_tails(ring)
        else:
            after = ring.index(last) + 1
            ring = ring[after:] + ring[:after]
        clash = None if last is None else self._start_ring(ring[0], last)
        children = []
        for kite in ring:
            decisions = self._decisions(kite)
            if last is not None and kite == self.parent[last]:
                # The room lemma offers this arrival two colours, so one of them avoids the clash.
                decisions = (decision for decision in decisions if decision.exits[last] != clash)
            children += self._settle(kite, decisions)
        self.descend_from(child for child in children if child not in members)

    def _fix_ring_of_twins(self, ring: list[Kite]) -> None:
        """The ring is even. With exits of 0 and 1 in turn and tails of 2, no kite joins two of those."""
        for index, kite in enumerate(ring):
            self.exit_colour[kite], self.tail_colours[kite] = index % 2, (2,)

    def _fix_ring_of_tails(self, ring: list[Kite]) -> None:
        """Give each exit one of the pair of colours that is free where it lands, and the tail there the other.

        Going from child to parent, an exit can always avoid its own kite's tail. The first exit must do so before
        that tail is known. It takes a colour outside its own kite's pair, or else all pairs are equal, and one
        colour serves for all exits.
        """
        pair = {kite: set(self.tail_colours[kite]) for kite in ring}
        kite = next((kite for kite in ring if pair[kite] != pair[self.parent[kite]]), ring[0])
        avoided = pair[kite] if pair[kite] != pair[self.parent[kite]] else set()
        for _ in ring:
            parent = self.parent[kite]
            self.exit_colour[kite] = min(pair[parent] - avoided)
            kite, avoided = parent, pair[parent] - {self.exit_colour[kite]}

    def _start_ring(self, first: Kite, last: Kite) -> int:
        """Colour the first kite's exit, and return the one colour that the last kite's exit must then avoid.

        The last kite's exit, its tail and the first exit have to differ.
        """
        open_colours = self.tail_colours.get(last, ())
        if self._child_at_tail.get(last) == first:
            self.exit_colour[first], tail = open_colours
            return tail
        self.exit_colour[first] = next((colour for colour in FIRST_PALETTE if colour not in open_colours), 0)
        return self.exit_colour[first]

    def _decisions(self, kite: Kite) -> Iterator[_Decision]:
        """Yield what a kite may decide, given its exit's colour and, on a ring, the colour of one child's exit."""
        arriving, at_tail = self._arriving[kite], self._child_at_tail.get(kite)
        earlier = [self.exit_colour[one] for one in (kite, *arriving, at_tail) if one in self.exit_colour]
        palettes = [[self.exit_colour[child]] if child in self.exit_colour else FIRST_PALETTE for child in arriving]
        for colours in product(*palettes):
            exits = dict(zip(arriving, colours, strict=True))
            if len(kite) == 4:
                if self.inside(kite, exits, None):
                    yield _Decision(exits, ())
                continue
            tails = tuple(tail for tail in FIRST_PALETTE if self.inside(kite, exits, tail))
            if kite not in self.tail_colours:
                if len(tails) >= 2:
                    yield _Decision(exits, tails)
                continue
            for tail in self.tail_colours[kite]:
                if tail in tails and tail not in earlier:
                    if at_tail is not None:
                        (exits[at_tail],) = set(self.tail_colours[kite]) - {tail}
                    yield _Decision(dict(exits), (tail,))

    def _settle(self, kite: Kite, decisions: Iterator[_Decision]) -> list[Kite]:
        """Carry out the first of the decisions, and return the kite's children."""
        self._clock.check()
        if (decision := next(decisions, None)) is None:
            raise InternalError("internal check failed: the room lemma leaves a kite a choice")
        self.exit_colour |= decision.exits
        self.tail_colours[kite] = self.tail_colours[self.twin.get(kite, kite)] = decision.tail
        return list(decision.exits)
