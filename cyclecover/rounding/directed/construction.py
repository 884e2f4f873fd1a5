"""First covers: one that follows an LP solution, and one that needs nothing."""

from collections.abc import Sequence

import numpy as np

from cyclecover.clock import Clock
from cyclecover.lp.assignment import Assignment, solve_assignment
from cyclecover.lp.point import VIOLATION, Point
from cyclecover.lp.pricing import nearest_neighbour_order
from cyclecover.rounding.directed.patching import patch
from cyclecover.support.arrays import Cycles, DisjointSets, FloatArray, arcs_of, cycles_of


def guided_cover(
    costs: FloatArray, point: Point, k: int, roots: Sequence[int] | None = None, *, clock: Clock | None = None
) -> Cycles | None:
    """Take arcs by falling x, join the resulting paths by an assignment, and patch.

    If x is a cover, that cover is returned. With missing arcs there may be no answer.
    """
    n = len(costs)
    successor = np.full(n, -1)
    entered = [False] * n
    paths = DisjointSets(n)
    whole = point.integral and len(point.x) == n
    order = np.lexsort((costs[point.tails, point.heads], -np.round(point.x / VIOLATION)))
    for tail, head in zip(point.tails[order].tolist(), point.heads[order].tolist(), strict=True):
        if successor[tail] < 0 and not entered[head] and (paths.join(tail, head) or whole):
            successor[tail], entered[head] = head, True
    ends, starts = np.flatnonzero(successor < 0), np.flatnonzero(np.logical_not(entered))
    if len(ends):
        joining = solve_assignment(costs[np.ix_(ends, starts)], clock)
        if isinstance(joining, Assignment):
            successor[ends] = starts[joining.successor]
        else:
            # The greedy paths lead nowhere in a sparse graph, so let one assignment choose all arcs by x.
            preference = np.where(np.isinf(costs), np.inf, 0.0)
            preference[point.tails, point.heads] = -point.x
            if not isinstance(joining := solve_assignment(preference, clock), Assignment):
                return None
            successor = joining.successor
    return patch(costs, cycles_of(successor.tolist()), k, roots, clock=clock)


def nearest_neighbour(costs: FloatArray) -> Cycles | None:
    """Return the tour that always takes the cheapest arc to a new vertex, unless it meets a dead end."""
    tour = [nearest_neighbour_order(costs, np.zeros(len(costs)))]
    return tour if all(costs[arc] < np.inf for arc in arcs_of(tour)) else None
