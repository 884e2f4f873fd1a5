"""Many cheap covers of a small graph at once, by a beam search over the states of Held and Karp's program.

A state is the set covered so far, with the start, the last vertex and the length of the open cycle, and the number of
cycles. Each step covers one more vertex. The search only guides ``worst_case``, whose optima are proven by ``solve``.
"""

import numpy as np

from cyclecover.comparison.request import Request
from cyclecover.support.arrays import FloatArray, IntArray

_WIDTHS = (100, 3000)
"""The states kept at each step. The narrow beam is quick, and the wide one misses no tour on up to 12 vertices."""


def covers_below(limit: float, costs: FloatArray, request: Request) -> list[FloatArray]:
    """Return the x, as matrices, of some covers for the request's problem that cost less than a limit."""
    n = len(costs)
    # Every cover leaves and enters each vertex once, so what is left of the costs tells partial covers apart better.
    reduced = np.where(np.eye(n), np.inf, costs)
    for axis in (0, 1):
        least = reduced.min(axis=axis, keepdims=True)
        reduced, limit = reduced - least, limit - least.sum()
    for width in _WIDTHS:
        if len(found := _beam(reduced, limit, width, request)):
            return list(np.eye(n)[found[:n]])
    return []


def _beam(costs: FloatArray, limit: float, width: int, request: Request) -> IntArray:
    """Return each vertex's successor in the covers found, the cheapest cover first."""
    n, m = len(costs), request.task.problem.m
    shortest, bits = 2 if m is None else 3, 1 << np.arange(n)
    # A cycle starts at the first root that is not covered yet. Without roots, any vertex can be one.
    starters = np.array(request.roots or range(n))
    start = last = starters[:1]
    covered, count, length, cost = bits[start], np.array([1]), np.array([1]), np.zeros(1)
    successors = np.zeros((1, n), dtype=np.intp)
    for _ in range(n - 1):
        is_free = covered[:, None] & bits == 0
        next_start = starters[is_free[:, starters].argmax(axis=1)]
        may_close = (length >= shortest) & (count < request.k) & (covered & bits[next_start] == 0)
        # Column v goes on to the vertex v, and column n closes the cycle and starts the next.
        moves = np.column_stack(
            [np.where(is_free, costs[last], np.inf), np.where(may_close, costs[last, start], np.inf)]
        )
        moves += cost[:, None]
        parent, move = np.nonzero(moves < limit)
        cheapest = moves[parent, move].argsort(kind="stable")[: 4 * width]
        parent, move = parent[cheapest], move[cheapest]
        closes = move == n
        vertex = np.where(closes, next_start[parent], move)
        states = (
            covered[parent] | bits[vertex],
            vertex,
            np.where(closes, vertex, start[parent]),
            count[parent] + closes,
            np.where(closes, 1, np.minimum(length[parent] + 1, shortest)),
        )
        keys = np.ravel_multi_index(states, (2**n, n, n, n + 1, shortest + 1))
        kept = np.sort(np.unique(keys, return_index=True)[1])[:width]
        parent, move = parent[kept], move[kept]
        successors = successors[parent]
        successors[np.arange(len(kept)), last[parent]] = np.where(move == n, start[parent], move)
        cost = moves[parent, move]
        covered, last, start, count, length = (part[kept] for part in states)
    successors[np.arange(len(last)), last] = start
    cost = np.where((length >= shortest) & (count >= (m or 1)), cost + costs[last, start], np.inf)
    return successors[cost.argsort(kind="stable")[: np.count_nonzero(cost < limit)]]
