"""Each vertex's most promising links."""

from collections.abc import Iterable, Iterator

import numpy as np

from cyclecover.clock import Clock
from cyclecover.local_search.graph import Graph
from cyclecover.support.arrays import FloatArray, IntArray, Link

_BAND_ENTRIES = 1 << 17
"""The matrix is read a band of rows at a time, of a size that stays in the processor's cache."""

_PRICE_ROUNDS = 12
"""Each round moves a price halfway to its target, and rough prices are enough to rank neighbours."""

_RANKED, _CANDIDATES = 7, 10
"""A vertex has ten candidate links, of which an LP may choose seven. The others guard against a misleading LP."""

_NARROW = 6
"""A search's LP is close enough to the optimum to need no such guard, and shorter lists make each chain quicker."""

_LEFT_OUT = 0.2
"""The share of the links that a random greedy cover ignores, so that such covers differ."""


def _reduced_bands(costs: FloatArray, prices: FloatArray, clock: Clock) -> Iterator[FloatArray]:
    height = max(1, _BAND_ENTRIES // len(prices))
    for top in range(0, len(costs), height):
        clock.check()
        yield costs[top : top + height] - prices


def nearest(costs: FloatArray, prices: FloatArray, count: int, clock: Clock) -> IntArray:
    """Return, a row for each u, the ``count`` vertices v of least ``costs[u, v] − prices[v]``, in rising order."""
    count = min(count, len(prices) - 1)
    found = []
    for band in _reduced_bands(costs, prices, clock):
        chosen = np.sort(np.argpartition(band, count - 1, axis=1)[:, :count], axis=1)
        order = np.argsort(np.take_along_axis(band, chosen, axis=1), axis=1, kind="stable")
        found.append(np.take_along_axis(chosen, order, axis=1))
    return np.concatenate(found)


def estimate_prices(costs: FloatArray, clock: Clock) -> FloatArray:
    """Approximate the 2-factor's degree duals: move each price toward the value that makes two of its edges pay.

    Without prices, all points of a heaviest cover would name the same few outliers as their best neighbours.
    """
    prices = np.zeros(len(costs))
    for _ in range(_PRICE_ROUNDS):
        second = np.concatenate([np.partition(band, 1, axis=1)[:, 1] for band in _reduced_bands(costs, prices, clock)])
        prices = (prices + np.where(np.isfinite(second), second, prices)) / 2
    return prices


def estimate_arc_prices(costs: FloatArray, clock: Clock) -> tuple[FloatArray, FloatArray]:
    """Return prices for leaving and for entering each vertex that make its cheapest arc out, and in, cost nothing."""
    nothing = np.zeros(len(costs))
    leave = np.concatenate([band.min(axis=1) for band in _reduced_bands(costs, nothing, clock)])
    enter, top = np.full(len(costs), np.inf), 0
    for band in _reduced_bands(costs, nothing, clock):
        np.minimum(enter, (band - leave[top : top + len(band), None]).min(axis=0), out=enter)
        top += len(band)
    return leave, enter


def candidate_lists(
    costs: FloatArray,
    enter: FloatArray,
    ranked: Iterable[Link],
    clock: Clock,
    *,
    reversible: bool,
    narrow: bool = False,
) -> list[list[int]]:
    """Give each vertex its first few ``ranked`` links, then those that are cheapest less the price of their head."""
    near: list[list[int]] = [[] for _ in costs]
    first, width = (_NARROW, _NARROW) if narrow else (_RANKED, _CANDIDATES)

    def offer(tail: int, head: int, room: int) -> None:
        if len(heads := near[tail]) < room and head not in heads and costs[tail, head] < np.inf:
            heads.append(int(head))

    for tail, head in ranked:
        offer(tail, head, first)
        if reversible:
            offer(head, tail, first)
    for tail, heads in enumerate(nearest(costs, enter, width, clock).tolist()):
        for head in heads:
            offer(tail, head, width)
    return near


def shuffled_links(graph: Graph, x: dict[Link, float], rng: np.random.Generator) -> tuple[list[Link], FloatArray]:
    """Draw links for a greedy cover, heaviest first, with their weights: an LP's ``x`` or else the candidates' ranks.

    The weights are scaled at random, and some links are left out, so that the covers differ.
    """
    weights = x or {
        (tail, head - 1): 0.7**rank for tail, heads in enumerate(graph.near[1:]) for rank, head in enumerate(heads[:3])
    }
    graph.steps += 100 + 2 * graph.n
    links = list(weights)
    drawn = np.array(list(weights.values())) * rng.random(len(links))
    order = np.argsort(-drawn, kind="stable")
    order = order[rng.random(len(links)) > _LEFT_OUT]
    return [links[index] for index in order.tolist()], drawn[order]
