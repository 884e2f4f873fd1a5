"""Local search for at most k directed cycles."""

import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import chain

import numpy as np

from cyclecover.clock import Clock
from cyclecover.errors import OutOfTime
from cyclecover.local_search.cover_string import read, written
from cyclecover.local_search.graph import CoverRules, Graph, passable
from cyclecover.local_search.neighbours import candidate_lists, estimate_arc_prices, estimate_prices, shuffled_links
from cyclecover.local_search.search import LocalSearch
from cyclecover.lp.point import VIOLATION, Point
from cyclecover.rounding.directed.construction import guided_cover
from cyclecover.rounding.undirected.improvement import random_tours
from cyclecover.support.arrays import Cycles, FloatArray, Link, arcs_of, cycles_of

_MOST_TWO_WAY = 3000
"""Beyond this many vertices, a second matrix is not worth its memory."""


def local_search(
    costs: FloatArray, cycles: Cycles, k: int, roots: Sequence[int] | None = None, *, clock: Clock | None = None
) -> Cycles:
    """Move segments, merge cycles, and split them while cycles are to spare, as long as that lowers the cost."""
    return improve(costs, cycles, k, roots, clock=clock, effort=0)


def improve(
    costs: FloatArray,
    cycles: Cycles,
    k: int,
    roots: Sequence[int] | None = None,
    *,
    guide: Point | None = None,
    clock: Clock | None = None,
    seed: int = 0,
    target: float = -math.inf,
    effort: float = 1.0,
    candidates: Iterable[Link] = (),
) -> Cycles:
    """Run `local_search` on this cover and on many random ones, cross the results, and kick the best.

    When the clock expires, the best cover so far is returned. Otherwise the result depends on the seed alone.

    Parameters
    ----------
    guide
        An LP's solution. Its arcs are tried first, and the random covers follow it.
    target
        A cost at which to stop, such as a lower bound.
    effort
        Scales the work that follows the first descent; 0 leaves only the descent.
    candidates
        Arcs to try next, best first, such as by an LP's reduced costs. Each vertex takes its first seven in all.
    """
    return improve_any(costs, [cycles], k, roots, guide, candidates, clock or Clock(), seed, target, effort)[1]


def improve_any(
    costs: FloatArray,
    starts: list[Cycles],
    k: int,
    roots: Sequence[int] | None,
    guide: Point | None,
    candidates: Iterable[Link],
    clock: Clock,
    seed: int,
    target: float,
    effort: float = 1.0,
    narrow_prices: FloatArray | None = None,
) -> tuple[int, Cycles]:
    """Do as `improve` with several starts. Also return the position of the one that the cover descends from, or -1.

    ``narrow_prices`` are vertex prices for symmetric costs, and ask for a search that trusts the guide: it has fewer
    candidates, and begins no descent where a cover follows links that the guide uses in full.
    """
    x = {} if guide is None else {arc: value for arc, value in guide.as_dict().items() if costs[arc] < np.inf}
    try:
        costs = passable(costs, [cycle for start in starts for cycle in start])
        symmetric = _is_symmetric(costs, clock)
        if symmetric:
            prices = (estimate_prices(costs, clock) if narrow_prices is None else narrow_prices,) * 2
        else:
            prices = estimate_arc_prices(costs, clock)
        ranked = chain(sorted(x, key=x.__getitem__, reverse=True), candidates)
        near = candidate_lists(costs, prices[1], ranked, clock, reversible=symmetric, narrow=narrow_prices is not None)
    except OutOfTime:
        position = min(range(len(starts)), key=lambda index: math.fsum(map(costs.item, arcs_of(starts[index]))))
        return position, cycles_of([head for _, head in sorted(arcs_of(starts[position]))])
    graph = Graph(costs, CoverRules(1, max(k, *map(len, starts)), 2, symmetric, roots), (prices[0], prices[1]), near)
    if narrow_prices is not None:
        graph.trust(link for link, value in x.items() if value > 1 - VIOLATION)
    if symmetric and k == 1:
        fresh = random_tours(costs, graph, x, seed, clock)
    else:
        fresh = _random_covers(costs, graph, x, seed, clock)
    return LocalSearch(graph, clock, seed, effort, target).run(starts, fresh)


def _is_symmetric(costs: FloatArray, clock: Clock) -> bool:
    for top in range(0, len(costs), 64):
        clock.check()
        if not np.array_equal(costs[top : top + 64, top:], costs[top:, top : top + 64].T):
            return False
    return True


def _random_covers(costs: FloatArray, graph: Graph, x: dict[Link, float], seed: int, clock: Clock) -> Iterator[Cycles]:
    """Yield greedy covers of randomly reordered arcs and, in turn with them, any `_two_way_tours`."""
    rng, rules = np.random.default_rng(seed), graph.rules
    tours = _two_way_tours(costs, graph, x, seed, clock)
    with suppress(OutOfTime):
        while True:
            if (tour := next(tours, None)) is not None:
                yield tour
            links, weights = shuffled_links(graph, x, rng)
            tails, heads = np.array(links, dtype=np.intp).reshape(-1, 2).T
            point = Point(len(costs), tails, heads, weights)
            if (cover := guided_cover(costs, point, rules.most, rules.roots, clock=clock)) is None:
                return
            yield cover


def _two_way_tours(costs: FloatArray, graph: Graph, x: dict[Link, float], seed: int, clock: Clock) -> Iterator[Cycles]:
    """Where arcs cost nearly what their reverses do, as on roads, yield good tours of the mean costs, both ways round.

    Good covers then differ by long reversed paths, which no chain of Or-opt moves can reach.
    """
    rows, near = graph.rows, graph.near
    lopsided = sorted(abs(rows[heads[0]][tail] - rows[tail][heads[0]]) for tail, heads in enumerate(near) if heads)
    if graph.rules.reversible or not 8 <= graph.n <= _MOST_TWO_WAY or lopsided[graph.n // 2] > graph.scale / 2:
        return
    mean = costs / 2 + costs.T / 2
    if np.isinf(mean).all(axis=1).any():
        return
    prices = estimate_prices(mean, clock)
    ranked = ((tail - 1, heads[rank] - 1) for rank in range(4) for tail, heads in enumerate(near) if rank < len(heads))
    lists = candidate_lists(mean, prices, ranked, clock, reversible=True)
    two_way = Graph(mean, CoverRules(1, 1, 3, reversible=True), (prices, prices), lists)
    search = LocalSearch(two_way, clock, seed)
    for tour in random_tours(mean, two_way, {arc: x[arc] for arc in x if mean[arc] < np.inf}, seed, clock):
        if math.inf in two_way.link_costs(text := written(tour)):
            return
        (settled,) = read(search.settle(text))
        graph.steps, two_way.steps = graph.steps + two_way.steps, 0
        yield [settled]
        yield [settled[::-1]]
