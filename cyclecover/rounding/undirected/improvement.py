"""The improvement pass for exactly m cycles."""

import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress

import numpy as np

from cyclecover.clock import Clock
from cyclecover.errors import OutOfTime
from cyclecover.local_search.graph import CoverRules, Graph, passable
from cyclecover.local_search.neighbours import candidate_lists, estimate_prices, shuffled_links
from cyclecover.local_search.search import LocalSearch
from cyclecover.rounding.undirected.greedy import greedy_tour
from cyclecover.support.arrays import Cycles, FloatArray, Link


def improve(
    costs: FloatArray,
    cycles: Cycles,
    lengths: Sequence[int] = (),
    *,
    prices: FloatArray | None = None,
    clock: Clock | None = None,
    seed: int = 0,
    effort: float = 1.0,
    candidates: Iterable[Link] = (),
    target: float = -math.inf,
) -> Cycles:
    """Return a cover that costs no more, with as many cycles and with the prescribed ``lengths``.

    When the clock expires, the best cover so far is returned. Otherwise the result depends on the seed alone.

    Parameters
    ----------
    prices
        A number for each vertex, best the 2-factor's degree duals. Candidate edges are those of least
        ``costs[u, v] − prices[u] − prices[v]``. By default the prices are estimated.
    effort
        Scales the work that follows the first descent; 0 leaves only the descent.
    candidates
        Edges to try before those, best first, such as by an LP's reduced costs. Each vertex takes its first seven.
    target
        A cost at which to stop, such as a lower bound.
    """
    return improve_from(
        costs,
        cycles,
        lengths,
        prices=prices,
        clock=clock,
        seed=seed,
        effort=effort,
        candidates=candidates,
        target=target,
    )[1]


def default_effort(n: int, maximize: bool) -> float:
    """Return the effort that keeps the search about as long as the b-matchings before it.

    For a maximum the covers start far nearer to their bound, so there is less to gain.
    """
    full_up_to = 150 if maximize else 350
    return min(1.0, max(0.1, (full_up_to / n) ** 2))


def improve_from(
    costs: FloatArray,
    cycles: Cycles,
    lengths: Sequence[int] = (),
    *,
    prices: FloatArray | None = None,
    clock: Clock | None = None,
    seed: int = 0,
    effort: float = 1.0,
    candidates: Iterable[Link] = (),
    target: float = -math.inf,
) -> tuple[int, Cycles]:
    """Return the cover of `improve`, after 0 if it descends from the given one, and -1 if crossed or made afresh."""
    clock, m = clock or Clock(), len(cycles)
    try:
        costs = passable(costs, cycles)
        prices = estimate_prices(costs, clock) if prices is None else prices
        near = candidate_lists(costs, prices, candidates, clock, reversible=True)
    except OutOfTime:
        return 0, [list(cycle) for cycle in cycles]
    graph = Graph(costs, CoverRules(m, m, 3, reversible=True, lengths=lengths if m > 1 else ()), (prices, prices), near)
    fresh = random_tours(costs, graph, {}, seed, clock) if m == 1 else iter(())
    return LocalSearch(graph, clock, seed, effort, target).run([cycles], fresh)


def random_tours(costs: FloatArray, graph: Graph, x: dict[Link, float], seed: int, clock: Clock) -> Iterator[Cycles]:
    """Yield greedy tours of randomly reordered candidates, until missing edges or the clock prevent one."""
    rng = np.random.default_rng(seed)
    with suppress(OutOfTime):
        while (tour := greedy_tour(costs, shuffled_links(graph, x, rng)[0], clock)) is not None:
            yield [tour]
