"""From any 2-factor to one with exactly m cycles, by the cheapest merges or splits."""

import heapq
from collections.abc import Callable

import numpy as np

from cyclecover.clock import Clock
from cyclecover.rounding.undirected.factor import Factor, closed_walks
from cyclecover.support.arrays import Cycles, FloatArray

_Offer = tuple[float, list[int]]
"""What a two-edge exchange adds to the cost, and its four ends."""


def repair(costs: FloatArray, cycles: Cycles, m: int, *, clock: Clock | None = None) -> Cycles | None:
    """Merge or split the cycles of a 2-factor, by the cheapest two-edge exchange each time, until there are m.

    A cycle of L vertices splits into ⌊L/3⌋ at most. If that is too few in all, cycles with vertices to spare are
    merged first; and no split is made that would put m out of reach.

    Returns None if missing edges get in the way, or if the clock expires.
    """
    factor, clock = Factor(cycles), clock or Clock()

    def spare() -> int:
        return sum(len(cycle) // 3 for cycle in factor.cycles.values()) - m

    stages: list[tuple[Callable[[], bool], Callable[[int], _Offer]]] = [
        (lambda: len(factor.cycles) > m, lambda tail: _best_merge(costs, factor, tail, leftovers_only=False)),
        (lambda: spare() < 0, lambda tail: _best_merge(costs, factor, tail, leftovers_only=True)),
        (lambda: len(factor.cycles) < m, lambda tail: _best_split(costs, factor, tail, may_waste=spare() > 0)),
    ]
    if all(_exchange_while(factor, needed, best_offer, clock) for needed, best_offer in stages):
        return factor.as_lists()
    return None


def _exchange_while(
    factor: Factor, needed: Callable[[], bool], best_offer: Callable[[int], _Offer], clock: Clock
) -> bool:
    """An edge only loses partners, except for new edges, which make offers of their own. So a lazy heap will do."""
    heap = [(-np.inf, tail, head) for tail, head in enumerate(factor.successor.tolist())]
    while needed():
        if not heap or clock.expired:
            return False
        promised, u, v = heapq.heappop(heap)
        if v not in (factor.after[u], factor.before[u]):
            continue
        change, ends = best_offer(u if factor.after[u] == v else v)
        if change == np.inf:
            continue
        if change > promised:
            heapq.heappush(heap, (change, u, v))
            continue
        factor.rebuild(factor.trace(ends, closed_walks(4)))
        heapq.heappush(heap, (-np.inf, ends[1], ends[2]))
        heapq.heappush(heap, (-np.inf, ends[3], ends[0]))
    return True


def _best_merge(costs: FloatArray, factor: Factor, tail: int, *, leftovers_only: bool) -> _Offer:
    head, successor = factor.after[tail], factor.successor
    barred = factor.label == factor.label[tail]
    if leftovers_only:
        whole = np.bincount(factor.label)[factor.label] % 3 == 0
        barred |= whole | whole[tail]
    straight, crossed = costs[head] + costs[tail, successor], costs[tail] + costs[head, successor]
    change = np.minimum(straight, crossed) - costs[np.arange(len(costs)), successor]
    change[barred] = np.inf
    other = int(change.argmin())
    pair = [other, factor.after[other]][:: 1 if straight[other] <= crossed[other] else -1]
    return float(change[other] - costs[tail, head]), [tail, head, *pair]


def _best_split(costs: FloatArray, factor: Factor, tail: int, *, may_waste: bool) -> _Offer:
    cycle, head = factor.cycles[factor.label_of[tail]], factor.after[tail]
    sizes = np.arange(3, len(cycle) - 2)
    if not may_waste:
        sizes = sizes[sizes % 3 <= len(cycle) % 3]
    if not len(sizes):
        return np.inf, []
    others = cycle[(factor.position_of[tail] + sizes) % len(cycle)]
    following = factor.successor[others]
    change = costs[head, others] + costs[tail, following] - costs[others, following]
    best = int(change.argmin())
    return float(change[best] - costs[tail, head]), [tail, head, int(others[best]), int(following[best])]
