"""Steps 3 to 7 in order: from C, M and C2 to five path sets."""

from collections import Counter
from dataclasses import dataclass

from cyclecover.clock import Clock
from cyclecover.errors import InputError, ensure
from cyclecover.rounding.kites.colouring import PathColouring
from cyclecover.rounding.kites.completion import MILP_TIER, finish_kites
from cyclecover.rounding.kites.exact_colouring import colour_exactly
from cyclecover.rounding.kites.exchange import Exchange, exchange_edges
from cyclecover.rounding.kites.recolouring import NODE_LIMIT
from cyclecover.rounding.kites.relaxed_cover import RelaxedCover
from cyclecover.rounding.kites.skeleton import Skeleton, Weight
from cyclecover.rounding.kites.three_colouring import colour_first_graph
from cyclecover.rounding.kites.two_colouring import colour_second_graph
from cyclecover.support.arrays import Link


@dataclass(frozen=True)
class PathClasses:
    """Five path sets that together weigh at least 2 w(C) + w(C2) + 2 w(M).

    Attributes
    ----------
    classes
        The edges of each colour. Their multiset union is ``exchange.first + exchange.second``.
    plain_classes
        The same after Steps 5 and 6, before any edge at a kite had a colour.
    kite_tiers
        The tier that each kite took, up to the first that needed tier 4.
    tier
        The highest tier needed; 0 if there was no kite to finish.
    """

    classes: tuple[tuple[Link, ...], ...]
    plain_classes: tuple[tuple[Link, ...], ...]
    exchange: Exchange
    kite_tiers: tuple[int, ...]
    tier: int


def path_classes(
    skeleton: Skeleton,
    cover: RelaxedCover,
    weight: Weight,
    clock: Clock | None = None,
    *,
    first_tier: int = 1,
    node_limit: int = NODE_LIMIT,
) -> PathClasses:
    """Split 2C + C2 + 2M, with the half-edges of C2 rounded, into five path sets. Tiers 1 to 3 need no solver.

    Parameters
    ----------
    first_tier
        The tier at which every kite starts, from 1 to 4. Few inputs reach the later ones by themselves.
    node_limit
        The number of nodes after which one backtracking search gives up.

    Raises
    ------
    OutOfTime
        If the clock runs out.
    """
    if first_tier not in range(1, MILP_TIER + 1):
        raise InputError(f"first_tier is {first_tier!r}; give 1, 2, 3 or 4")
    clock = clock or Clock()
    with clock.stage("exchange sets"):
        exchange = exchange_edges(skeleton, cover, weight, clock)
    colouring = PathColouring(skeleton.n)
    with clock.stage("colouring plain edges"):
        colour_first_graph(skeleton, colouring)
        colour_second_graph(skeleton, exchange.successor, colouring)
        plain_classes = colouring.classes()
    with clock.stage("finishing kites"):
        union = exchange.first + exchange.second
        tiers = finish_kites(skeleton, exchange, colouring, clock, first_tier, node_limit)
        if MILP_TIER in tiers:
            colouring = colour_exactly(skeleton.n, union, clock)
        classes = colouring.classes()
        ensure(Counter(link for links in classes for link in links) == union, "the classes hold exactly G1' + G2'")
    return PathClasses(classes, plain_classes, exchange, tuple(tiers), max(tiers, default=0))
