"""A kite's plan for the colours 3 and 4: a promise that the kite can be finished, however its strands get coloured.

A plan gives each strand a kind. It may make two strands *partners*, which share a label, and *attach* a strand to the
tail, whose colour is then its label. It may also give X a *target* among the other strands. Whatever the labels,
directions and given colours, some move that passes the G1 test must have a colouring that joins only

1. two given stubs, or the two stubs of a strand that is not of kind B;
2. the target's owned stub with the sink, or its given stub with the source;
3. a flipped stub with its partner's given stub, or the tail with its attached strand's given or flipped stub;
4. that flipped stub or tail with the given stub which rule 2 lets that partner or strand join.

So an owned stub is never joined to another, and only to given stubs that were coloured before it.
"""

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import combinations, product
from typing import NamedTuple

from cyclecover.rounding.kites.interiors import InnerPaths, path_sets, subsets
from cyclecover.rounding.kites.moves import FOOT
from cyclecover.rounding.kites.strands import (
    Interior,
    OpenedKite,
    Strand,
    StrandColours,
    StrandKind,
    colours_by_kind,
    interiors,
    sink,
    source,
)

TAIL = Strand(-1, -1)
"""Stands for a 3-kite's tail, as the partner of the attached strand."""


class Situation(NamedTuple):
    """One way in which the walks can colour a kite's strands other than X. The labels include the tail's."""

    labels: dict[Strand, int]
    colours: dict[Strand, StrandColours]


class _Stub(NamedTuple):
    """A given stub is named by its strand, and the tail by `TAIL`. The owned stubs and the tail list whom they join."""

    vertex: int
    name: Strand | None
    may_join: tuple[Strand, ...] | None = None


@dataclass(frozen=True, eq=False)
class KitePlan:
    """A proposed plan, which `holds` puts to the test. ``x`` is None if the exit's strand also has an arrival."""

    kite: OpenedKite
    kinds: dict[Strand, StrandKind]
    partner: dict[Strand, Strand]
    x: Strand | None
    target: Strand | None

    def interior(
        self, colours: Mapping[Strand, StrandColours], tail: int | None, apart: Strand | None = None
    ) -> Interior | None:
        """Find a move and inner colours that keep the rules 1 to 4.

        The strand ``apart`` may not join its own two stubs. If it is X, the rules 2 and 4 are withdrawn as well.
        """

        def leading_to(strand: Strand | None) -> tuple[Strand, ...]:
            """Return a strand, and the one whose given stub rule 2 lets it join."""
            if strand is None:
                return ()
            if self.x is None or self.target is None or apart == self.x:
                return (strand,)
            if strand == self.target:
                return strand, self.x
            return (strand, self.target) if strand == self.x and colours[strand].backwards else (strand,)

        stubs: tuple[list[_Stub], list[_Stub]] = ([], [])
        for strand, (given, owned, backwards, flipped) in colours.items():
            given_at, owned_at = strand[::-1] if backwards else strand
            if given_at is not None and given is not None:
                stubs[given].append(_Stub(given_at, strand))
            if owned_at is not None and owned is not None:
                may_join = leading_to(strand)
                if strand == apart or self.kinds[strand] is StrandKind.B:
                    may_join = may_join[1:]
                if flipped:
                    may_join += leading_to(self.partner[strand])
                stubs[owned].append(_Stub(owned_at, None, may_join))
        if tail is not None:
            stubs[tail].append(_Stub(FOOT, TAIL, leading_to(self.partner.get(TAIL))))
        first, second = (_fitting_paths(self.kite.position.size, tuple(group)) for group in stubs)
        return next((one for one in interiors(self.kite) if one.paths[0] in first and one.paths[1] in second), None)

    def holds(self) -> bool:
        """Whether the plan keeps its promise. An X without a target must work one way, and one with a target both."""
        if self.target is None:
            works = self.can_be_sink or (self.x is not None and bool(self.source_colour))
        else:
            works = self.can_be_sink and bool(self.source_colour)
        attached = self.partner.get(TAIL)
        if not works or attached is None or self.kinds[attached] is not StrandKind.P:
            return works
        if attached == self.target and not self.sink_colour_of_short_trail:
            return False
        if attached.is_whole and attached.entering != attached.leaving:
            return self.can_be_sink and len(self.label_of_short_walk) == 2
        return True

    @cached_property
    def can_be_sink(self) -> bool:
        """Whether X, if there is one, may be given either colour. The rules treat both alike, so one is tried."""
        return all(self._serves(situation, sink(0)) for situation in self._situations())

    @cached_property
    def source_colour(self) -> dict[Hashable, int]:
        """What X owns as a source, by its label if it has a partner and by its target's colours. Empty if it fails."""

        def known(situation: Situation) -> Hashable:
            label = situation.labels[self.x] if self.x in self.partner else None
            return label, None if self.target is None else situation.colours[self.target]

        return _safe_colours(self._situations(), known, lambda case, colour: self._serves(case, source(colour)))

    @cached_property
    def sink_colour_of_short_trail(self) -> dict[Hashable, int]:
        """A colour in which the sink is joined to given stubs only, by the colours of the attached target."""
        attached = self.partner[TAIL]
        return _safe_colours(
            (situation for situation in self._situations() if not situation.colours[attached].flipped),
            lambda situation: situation.colours[attached],
            lambda situation, colour: self._serves(situation, sink(colour), apart=self.x),
        )

    @cached_property
    def label_of_short_walk(self) -> dict[int, int]:
        """By the sink's colour, a label with which the attached strand keeps two stubs of the other colour apart."""
        attached = self.partner[TAIL]
        return {
            colour: label
            for colour, label in product((0, 1), repeat=2)
            if all(
                self._serves(situation, sink(colour), apart=attached)
                for situation in self._situations()
                if situation.colours[attached][:2] == (1 - label, 1 - label) and situation.labels[TAIL] == label
            )
        }

    def _serves(self, situation: Situation, at_x: StrandColours, apart: Strand | None = None) -> bool:
        colours = situation.colours if self.x is None else situation.colours | {self.x: at_x}
        return self.interior(colours, situation.labels.get(TAIL), apart) is not None

    def _situations(self) -> Iterator[Situation]:
        labelled = _labelled(self.kite, self.kinds)
        leaders = [one for one in labelled if self.partner.get(one) not in labelled[: labelled.index(one)]]
        strands = [strand for strand in self.kinds if strand != self.x]
        for choice in product((0, 1), repeat=len(leaders)):
            labels = dict(zip(leaders, choice, strict=True))
            labels |= {self.partner[strand]: label for strand, label in labels.items() if strand in self.partner}
            for ways in product(*(self._ways_to_colour(strand, labels.get(strand, 0)) for strand in strands)):
                colours = dict(zip(strands, ways, strict=True))
                flipped = [strand for strand in strands if colours[strand].flipped]
                # Of two partners, only the second to be coloured can be flipped.
                if not any(self.partner[strand] in flipped for strand in flipped):
                    yield Situation(labels, colours)

    def _ways_to_colour(self, strand: Strand, label: int) -> Iterator[StrandColours]:
        kind = self.kinds[strand]
        for backwards, given_at in ((False, strand.entering), (True, strand.leaving)):
            for given in (None,) if given_at is None else (0, 1):
                yield colours_by_kind(kind, given, label, backwards=backwards)
                if kind is StrandKind.P and strand.is_whole and strand in self.partner and given != label:
                    yield colours_by_kind(kind, given, label, backwards=backwards, flipped=True)


@cache
def find_plan(kite: OpenedKite, never_a: tuple[Strand, ...]) -> KitePlan | None:
    """Return the first plan that holds, among those in which the strands ``never_a`` are not of kind A."""
    strands = kite.strands
    x = next((strand for strand in strands if strand.leaving is None), None)
    whole = [strand for strand in strands if strand.is_whole]
    targets = [] if x is None else [strand for strand in strands if strand != x]
    for broken, alternating in product([None, *whole], subsets([one for one in whole if one not in never_a])):
        if broken in alternating:
            continue
        special = {x: StrandKind.X, broken: StrandKind.B} | dict.fromkeys(alternating, StrandKind.A)
        kinds = {strand: special.get(strand, StrandKind.P) for strand in strands}
        for partner, target in product(_pairings(_labelled(kite, kinds)), [None, *targets]):
            if (plan := KitePlan(kite, kinds, partner, x, target)).holds():
                return plan
    return None


def _labelled(kite: OpenedKite, kinds: Mapping[Strand, StrandKind]) -> list[Strand]:
    strands = [strand for strand, kind in kinds.items() if kind is not StrandKind.A]
    return [TAIL, *strands] if kite.position.size == 3 else strands


def _pairings(strands: Sequence[Strand]) -> Iterator[dict[Strand, Strand]]:
    """Yield every way to make some of the strands partners. Those with many partners, which oftener hold, lead."""
    if not strands:
        yield {}
        return
    first, *rest = strands
    for second in rest:
        for others in _pairings([strand for strand in rest if strand != second]):
            yield others | {first: second, second: first}
    yield from _pairings(rest)


def _safe_colours(
    situations: Iterable[Situation], known: Callable[[Situation], Hashable], serves: Callable[[Situation, int], bool]
) -> dict[Hashable, int]:
    """For each value of ``known``, find a colour that serves in all such situations. Empty if a value has none."""
    safe: dict[Hashable, list[int]] = {}
    for situation in situations:
        key = known(situation)
        safe[key] = [colour for colour in safe.get(key, (0, 1)) if serves(situation, colour)]
        if not safe[key]:
            return {}
    return {key: colours[0] for key, colours in safe.items()}


@cache
def _fitting_paths(size: int, stubs: tuple[_Stub, ...]) -> frozenset[InnerPaths]:
    """Return the path sets that have room for the stubs of one colour, and join none that must stay apart."""
    forbidden = [(a.vertex, b.vertex) for a, b in combinations(stubs, 2) if not _may_be_joined(a, b)]
    vertices = [stub.vertex for stub in stubs]
    return frozenset(
        paths
        for paths in path_sets(size)
        if paths.has_room(vertices) and all(paths.far_end[a] != b for a, b in forbidden)
    )


def _may_be_joined(a: _Stub, b: _Stub) -> bool:
    both_given = a.may_join is None and b.may_join is None
    return both_given or a.name in (b.may_join or ()) or b.name in (a.may_join or ())
