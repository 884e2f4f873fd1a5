"""Karp's patching: merge cycles by the cheapest exchange of two arcs."""

from collections.abc import Sequence

import numpy as np

from cyclecover.clock import Clock
from cyclecover.support.arrays import Cycles, FloatArray, arcs_of, cycles_of


def patch(
    costs: FloatArray, cycles: Cycles, k: int, roots: Sequence[int] | None = None, *, clock: Clock | None = None
) -> Cycles | None:
    """Merge cycles until at most k remain and, with roots, each holds one. Return None if missing arcs prevent it."""
    n = len(costs)
    successor, label = np.empty(n, dtype=np.intp), np.empty(n, dtype=np.intp)
    rooted = np.zeros(n, dtype=bool)
    for number, cycle in enumerate(cycles):
        tails, heads = zip(*arcs_of([cycle]), strict=True)
        successor[list(tails)], label[cycle] = heads, number
        rooted[cycle] = roots is not None and not set(roots).isdisjoint(cycle)
    paid = costs[np.arange(n), successor]
    count = len(cycles)
    # An exchange is symmetric in its two tails, and merging only forbids exchanges. So a vertex's stored best is
    # a lower bound for all that the other vertices' stored bests do not cover, and is refreshed only when it leads.
    best = np.where(rooted, np.inf, -np.inf)
    while count > k or (roots is not None and not rooted.all()):
        if clock is not None:
            clock.check()
        a = int(best.argmin())
        if best[a] == np.inf:
            return None
        change = costs[a, successor] + costs[:, successor[a]] - paid - paid[a]
        change[rooted if rooted[a] else label == label[a]] = np.inf
        b = int(change.argmin())
        if change[b] != best[a]:
            best[a] = change[b]
            continue
        successor[[a, b]] = successor[[b, a]]
        paid[[a, b]] = costs[[a, b], successor[[a, b]]]
        best[[a, b]] = -np.inf
        label[label == label[b]] = label[a]
        rooted[label == label[a]] = rooted[a] or rooted[b]
        count -= 1
    return cycles_of(successor.tolist())
