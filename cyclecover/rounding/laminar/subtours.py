"""The subtour cover: balanced arcs that leave every subtour, and that are cheap wherever they miss the spine."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

from cyclecover.clock import Clock
from cyclecover.errors import InputError, ensure
from cyclecover.rounding.laminar.anchors import anchor_or_reroute
from cyclecover.rounding.laminar.constants import Constants, VygenConstants
from cyclecover.rounding.laminar.instance import LaminarInstance, Piece
from cyclecover.rounding.laminar.integral_rounding import round_circulation
from cyclecover.rounding.laminar.rerouting import Rerouting, reroute
from cyclecover.rounding.laminar.splitting import SplitArc, SplitFlow, split_graph
from cyclecover.rounding.laminar.vertebrate_pair import VertebratePair
from cyclecover.rounding.laminar.witness import cores, witness_flow
from cyclecover.support.digraphs import is_balanced, neighbours, search


@dataclass(frozen=True)
class SubtourCover:
    """The multiset F of ``arcs``, by position in the pair, with the stages that led to it.

    Attributes
    ----------
    subtours, cores
        The sets W_i that F must cross, and the core K_i of each.
    witness
        The witness flow f, by arc.
    split, rerouting, rounded
        The circulation in the split graph: at first, after rerouting, and in whole numbers.
    cost, budget
        F's cost, and κ·LP + β·Y.
    """

    subtours: tuple[frozenset[int], ...]
    witness: tuple[Fraction, ...]
    cores: tuple[frozenset[int], ...]
    split: SplitFlow
    rerouting: Rerouting
    rounded: dict[SplitArc, int]
    arcs: tuple[int, ...]
    cost: Fraction
    budget: Fraction

    @property
    def rerouted_cores(self) -> list[frozenset[int]]:
        """The core behind each new vertex: those of the subtours without an anchor."""
        anchored = {anchor.vertex for anchor in self.rerouting.anchors}
        return [core for core, members in zip(self.cores, self.subtours, strict=True) if anchored.isdisjoint(members)]


def subtour_cover(
    pair: VertebratePair, held: Sequence[int] = (), constants: Constants | None = None, clock: Clock | None = None
) -> SubtourCover:
    """Return balanced arcs that cross the boundary of each component of H off the spine, single vertices included.

    Parameters
    ----------
    held
        The arcs of H by position: balanced, neutral and off the spine.
    constants
        With `VygenConstants`, a component that misses the spine enters each vertex with y_v > 0 at most twice.
    """
    instance, constants = pair.instance, constants or Constants()
    if not pair.are_loose(held) or not is_balanced([instance.arcs[arc] for arc in held]):
        raise InputError("the subtours must be balanced, avoid the spine and cross no set of two or more vertices")
    pieces = pair.subtours(held)
    subtours = tuple(piece.vertices for piece in pieces)
    witness = witness_flow(pair, subtours, clock)
    chosen = tuple(cores(pair, witness, subtours))
    split = split_graph(pair, witness)
    if isinstance(constants, VygenConstants):
        rerouting = anchor_or_reroute(instance.n, split, subtours, chosen, clock)
    else:
        rerouting = reroute(instance.n, split, chosen, clock)
    rounded = round_circulation(pair, rerouting, clock)
    anchored = {anchor.vertex for anchor in rerouting.anchors}
    arcs = _map_back(instance, rounded, [piece for piece in pieces if anchored.isdisjoint(piece.vertices)])
    budget = constants.kappa * instance.value + constants.beta * pair.off_spine_value
    cover = SubtourCover(subtours, witness, chosen, split, rerouting, rounded, arcs, instance.cost(arcs), budget)
    _check(pair, cover, constants)
    return cover


def _map_back(instance: LaminarInstance, rounded: Mapping[SplitArc, int], pieces: Sequence[Piece]) -> tuple[int, ...]:
    """Return the origins of the rounded arcs, with a path of H in place of each a_i."""
    arcs: list[int] = []
    entry, departure = {}, {}
    for (tail, head, origin), amount in rounded.items():
        if origin is not None:
            arcs += [origin] * amount
            departure[tail.vertex], entry[head.vertex] = instance.arcs[origin]
    for new_vertex, piece in enumerate(pieces, start=instance.n):
        position = {instance.arcs[arc]: arc for arc in piece.arcs}
        before, vertex = search(entry[new_vertex], neighbours(position), piece.vertices), departure[new_vertex]
        while vertex != entry[new_vertex]:
            arcs.append(position[before[vertex], vertex])
            vertex = before[vertex]
    return tuple(arcs)


def _check(pair: VertebratePair, cover: SubtourCover, constants: Constants) -> None:
    instance = pair.instance
    links = [instance.arcs[arc] for arc in cover.arcs]
    owner = {vertex: number for number, members in enumerate(cover.subtours) for vertex in members}
    entered = {owner[head] for tail, head in links if head in owner and owner.get(tail) != owner[head]}
    ensure(is_balanced(links), "a subtour cover is balanced")
    ensure(len(entered) == len(cover.subtours), "a subtour cover enters every subtour")
    ensure(cover.cost <= cover.budget, "a subtour cover costs at most κ·LP + β·Y")
    for piece in pair.subtours(cover.arcs):
        ensure(pair.are_loose(piece.arcs), "a component that misses the spine has only neutral arcs")
        ensure(
            instance.cost(piece.arcs) <= constants.alpha * instance.vertex_value(piece.vertices),
            "a component that misses the spine costs at most α times the value of its vertices",
        )
        if isinstance(constants, VygenConstants):
            entries = Counter(instance.arcs[arc][1] for arc in piece.arcs)
            ensure(
                all(count <= 2 or not instance.tree.weights[vertex] for vertex, count in entries.items()),
                "a component that misses the spine enters each vertex with y_v > 0 at most twice",
            )
