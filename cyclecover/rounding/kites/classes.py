"""Steps 3 to 6 in order: from C, M and C2 to five path sets."""

from collections import Counter
from dataclasses import dataclass

from cyclecover.clock import Clock
from cyclecover.errors import InputError, ensure
from cyclecover.rounding.kites.colouring import PathColouring
from cyclecover.rounding.kites.exchange import Exchange, exchange_edges
from cyclecover.rounding.kites.parents import colour_kites
from cyclecover.rounding.kites.relaxed_cover import RelaxedCover
from cyclecover.rounding.kites.skeleton import Skeleton, Weight
from cyclecover.rounding.kites.three_colouring import colour_plain_part
from cyclecover.support.arrays import Link


@dataclass(frozen=True)
class PathClasses:
    """Five path sets that together weigh at least 2 w(C) + w(C2) + 2 w(M).

    Attributes
    ----------
    classes
        The edges of each colour. The first three make up ``exchange.first``, and the last two ``exchange.second``.
    plain_classes
        The same without the edges that touch a kite.
    kite_tiers
        The tier of each kite, which is always 1: it was finished by colouring its own edges, and no edge was
        coloured twice. Saved results can also hold the tiers 2 to 4, which stand for wider searches.
    tier
        The highest of these: 1, or 0 if there is no kite.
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
    node_limit: int = 2000,
) -> PathClasses:
    """Split 2C + C2 + 2M, with the half-edges of C2 rounded, into five path sets.

    This is deterministic, takes polynomial time and needs no solver.

    Parameters
    ----------
    first_tier, node_limit
        These have no effect, since the colouring never backtracks. ``first_tier`` must be from 1 to 4.

    Raises
    ------
    OutOfTime
        If the clock runs out.
    """
    if first_tier not in (1, 2, 3, 4):
        raise InputError(f"first_tier is {first_tier!r}; give 1, 2, 3 or 4")
    clock = clock or Clock()
    colouring = PathColouring(skeleton.n)
    with clock.stage("exchange sets"):
        exchange, moves = exchange_edges(skeleton, cover, weight, colouring, clock)
    with clock.stage("colouring plain edges"):
        colour_plain_part(skeleton, colouring)
    with clock.stage("finishing kites"):
        colour_kites(skeleton, {trade.kite: trade.exit_arc for trade in exchange.kites}, moves, colouring, clock)
        classes = colouring.classes()
        for group, graph in ((classes[:3], exchange.first), (classes[3:], exchange.second)):
            ensure(Counter(link for links in group for link in links) == graph, "the classes hold exactly G1' and G2'")
    plain_classes = tuple(tuple(filter(skeleton.is_plain, links)) for links in classes)
    tiers = (1,) * len(skeleton.kites)
    return PathClasses(classes, plain_classes, exchange, tiers, max(tiers, default=0))
