"""Steps 3 and 4: rounding the half-edges, and the exchange sets F1 and F2 (Lemma 6), which come with G2's colours."""

from collections import Counter
from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeVar

from cyclecover.clock import Clock
from cyclecover.errors import InternalError, ensure
from cyclecover.rounding.kites.colouring import PathColouring
from cyclecover.rounding.kites.interiors import Vertices
from cyclecover.rounding.kites.moves import KiteMove
from cyclecover.rounding.kites.orientation import orient
from cyclecover.rounding.kites.plans import KitePlan
from cyclecover.rounding.kites.relaxed_cover import RelaxedCover
from cyclecover.rounding.kites.skeleton import Kite, Skeleton, Weight, in_graph, weight_of
from cyclecover.rounding.kites.strands import OpenedKite, Position
from cyclecover.rounding.kites.tables import choose_exit, plan_for, split_halves
from cyclecover.rounding.kites.two_colouring import colour_second_graph
from cyclecover.rounding.kites.walks import Elements, closed_walks, match_odd_walks
from cyclecover.support.arrays import Link, edge

_Entry = TypeVar("_Entry")


@dataclass(frozen=True)
class KiteExchange:
    """What one kite trades, in the graph's own vertex numbers.

    Attributes
    ----------
    kept
        J: the kite's whole pairs in C2, and its lone pairs that were rounded up.
    exit_arc
        The outside edge, as (kite vertex, head), that moves from G2 to G1.
    to_second, to_first
        A, the sides that move from G1 to G2; and B, the edge of J, if any, that moves the other way.
    """

    kite: Kite
    kept: tuple[Link, ...]
    exit_arc: Link
    to_second: tuple[Link, ...]
    to_first: tuple[Link, ...]


@dataclass(frozen=True)
class Exchange:
    """The two multigraphs to be coloured, and how they came about.

    Attributes
    ----------
    successor
        The orientation D: the head of the outside edge that leaves each vertex.
    first, second
        The multiplicities of G1' = 2C + M − F1 + F2 and of G2' = (C2 rounded) + M + F1 − F2.
    """

    successor: dict[int, int]
    kites: tuple[KiteExchange, ...]
    first: Counter[Link]
    second: Counter[Link]

    @property
    def to_second(self) -> list[Link]:
        """F1."""
        return [link for trade in self.kites for link in trade.to_second]

    @property
    def to_first(self) -> list[Link]:
        """F2."""
        return [link for trade in self.kites for link in (edge(*trade.exit_arc), *trade.to_first)]


def exchange_edges(
    skeleton: Skeleton, cover: RelaxedCover, weight: Weight, colouring: PathColouring, clock: Clock
) -> tuple[Exchange, dict[Kite, KiteMove]]:
    """Round C2 without losing weight, let every kite trade a side of G1 for an arc of G2, and colour G2'.

    Also returns each kite's move in its local numbers.
    """
    successor, positions = _round_halves(skeleton, cover, weight, clock)
    walks = closed_walks(skeleton, successor, positions)
    plans = _choose_plans(successor, positions, walks, clock)
    moves = colour_second_graph(skeleton, successor, walks, plans, colouring, clock)
    trades = []
    for kite, position in positions.items():
        start = kite[plans[kite].kite.exit_vertex]
        kept, to_second, to_first = (in_graph(kite, edges) for edges in (position.kept, *moves[kite]))
        trades.append(KiteExchange(kite, kept, (start, successor[start]), to_second, to_first))
    rounded = [*cover.outside, *(link for trade in trades for link in trade.kept)]
    ensure(weight_of(rounded, weight) >= cover.weight(weight), "rounding the half-edges loses no weight")
    first, second = Counter(2 * skeleton.cover_edges + skeleton.matching), Counter([*rounded, *skeleton.matching])
    exchange = Exchange(successor, tuple(trades), first, second)
    _trade(first, exchange.to_second, exchange.to_first, colours=3)
    _trade(second, exchange.to_first, exchange.to_second, colours=2)
    return exchange, moves


def _round_halves(
    skeleton: Skeleton, cover: RelaxedCover, weight: Weight, clock: Clock
) -> tuple[dict[int, int], dict[Kite, Position]]:
    """Choose Z1 with D, or Z2 with D reversed. All kites choose alike: each part was judged in its own direction."""
    successor = orient(skeleton, cover)
    predecessor = {head: tail for tail, head in successor.items()}
    forward, backward = {}, {}
    for kite, trace in cover.traces(skeleton).items():
        clock.check()
        split = split_halves(len(kite), trace, _local(kite, predecessor), _local(kite, successor))
        forward[kite], backward[kite] = _found(split)
    forward_weight, backward_weight = (
        weight_of((link for kite, position in choice.items() for link in in_graph(kite, position.kept)), weight)
        for choice in (forward, backward)
    )
    return (predecessor, backward) if backward_weight > forward_weight else (successor, forward)


def _choose_plans(
    successor: Mapping[int, int], positions: Mapping[Kite, Position], walks: Sequence[Elements], clock: Clock
) -> dict[Kite, KitePlan]:
    """Choose all exits, and then plans in which no odd walk consists of strands of kind A."""
    matched = {kite: position.strands[0] for kite, position in positions.items()}
    matched |= match_odd_walks(walks, positions, clock)
    exits = {kite: _found(choose_exit(position, matched[kite])) for kite, position in positions.items()}
    arrivals = {successor[kite[local]] for kite, local in exits.items()}
    return {
        kite: _found(plan_for(OpenedKite(position, exits[kite], _local(kite, arrivals)), matched[kite]))
        for kite, position in positions.items()
    }


def _trade(graph: Counter[Link], lost: list[Link], gained: list[Link], *, colours: int) -> None:
    graph.subtract(lost)
    graph.update(gained)
    ensure(min(graph.values()) >= 0, "a multigraph gives up only edges that it has")
    degrees = Counter(vertex for link in graph.elements() for vertex in link)
    ensure(max(degrees.values()) <= 2 * colours, "the exchange leaves at most two edges a colour at each vertex")
    for link in lost:
        if not graph[link]:
            del graph[link]


def _found(entry: _Entry | None) -> _Entry:
    if entry is None:
        raise InternalError("internal check failed: the local tables have an entry for every state of a kite")
    return entry


def _local(kite: Kite, members: Container[int]) -> Vertices:
    return tuple(local for local, vertex in enumerate(kite) if vertex in members)
