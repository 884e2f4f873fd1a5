"""Properties of the costs that methods rest on: the triangle inequality, and the absence of negative cycles."""

from weakref import WeakKeyDictionary

import numpy as np

from cyclecover.clock import Clock
from cyclecover.instance import Instance
from cyclecover.support.arrays import FloatArray

_SLACK = 1 - 2.0**-48
"""Distances computed in doubles, such as those of collinear points, can miss the inequality in their last digits."""


def violating_triple(instance: Instance, clock: Clock | None = None) -> tuple[int, int, int] | None:
    """Return vertices (u, v, w) for which u → w costs more than u → v → w, if there are any. Takes O(n³) time."""
    if instance.euclidean:
        return None
    costs = instance.costs
    # Single precision is exact for small whole numbers, and twice as fast.
    if instance.integral and all(np.abs(row).max(initial=0, where=row < np.inf) < 2**23 for row in costs):
        costs = costs.astype(np.float32)
    for u, direct in enumerate(costs):
        if clock is not None:
            clock.check()
        threshold = direct.copy() if instance.integral else np.where(direct > 0, direct * _SLACK, direct)
        threshold[u] = -np.inf
        # Only a first step that costs less than the dearest arc can begin a shortcut, unless costs are negative.
        vias = np.flatnonzero(direct < (threshold.max() if instance.nonnegative else np.inf))
        for chunk in np.array_split(vias, 1 + len(vias) * instance.n // 50_000):
            detours = costs[chunk]
            detours += direct[chunk, None]
            if (shorter := detours < threshold).any():
                row, w = divmod(int(shorter.argmax()), instance.n)
                return u, int(chunk[row]), w
    return None


def describe_triple(instance: Instance, triple: tuple[int, int, int]) -> str:
    """Say how three vertices break the triangle inequality."""
    u, v, w = triple
    return f"{instance.describe_arc(u, w)}, but {instance.describe_arc(u, v)} and {instance.describe_arc(v, w)}"


_searched: WeakKeyDictionary[Instance, tuple[list[int] | None, FloatArray]] = WeakKeyDictionary()
"""A solve asks before it starts and again for each bound, and an instance never changes."""


def negative_cycle(instance: Instance, clock: Clock | None = None) -> list[int] | None:
    """Return a cycle of negative cost, if there is one, by Bellman and Ford's method in exact integers."""
    if instance.nonnegative:
        return None
    if instance not in _searched:
        _searched[instance] = _bellman_ford(instance, clock or Clock())
    cycle, _ = _searched[instance]
    return cycle and cycle.copy()


def heights(instance: Instance) -> FloatArray | None:
    """Return h with ``h[v] − h[u] <= costs[u, v]``, up to rounding; None if a cycle of negative cost prevents that."""
    if instance.nonnegative:
        return np.zeros(instance.n)
    return None if negative_cycle(instance) else _searched[instance][1].copy()


def _bellman_ford(instance: Instance, clock: Clock) -> tuple[list[int] | None, FloatArray]:
    """Doubles rule out the arcs that clearly shorten no path, and multiples of 2^−``shift`` settle the others."""
    n, costs = instance.n, instance.costs
    shift = 53
    if not instance.integral:
        for row in costs:
            clock.check()
            shift = max(shift, 53 - int(np.frexp(row[row < np.inf])[1].min(initial=0)))
    exact, rough = np.zeros(n, dtype=object), np.zeros(n)
    parent = np.full(n, -1)
    changed = np.ones(n, dtype=bool)
    depth = 0.0
    while changed.any():
        for tail in np.flatnonzero(changed).tolist():
            clock.check()
            changed[tail] = False
            margin = 0.0 if instance.integral and depth < 2**52 else depth * 2.0**-50 + 1e-300
            heads = np.flatnonzero(costs[tail] + (rough[tail] - margin) < rough)
            fractions, exponents = np.frexp(costs[tail, heads])
            whole = np.ldexp(fractions, 53).astype(np.int64).astype(object) << (exponents + shift - 53).astype(object)
            through = exact[tail] + whole
            if (shorter := through < exact[heads]).any():
                heads = heads[shorter]
                exact[heads], parent[heads], changed[heads] = through[shorter], tail, True
                rough[heads] = exact[heads] / (1 << shift)
                depth = max(depth, -float(rough[heads].min()))
        if (cycle := _cycle_of_parents(parent.tolist())) is not None:
            return cycle, rough
    return None, rough


def _cycle_of_parents(parent: list[int]) -> list[int] | None:
    """Any cycle among the parent pointers is negative, and one appears within n passes if there is any."""
    first_reached_from = [-1] * len(parent)
    for start in range(len(parent)):
        vertex = start
        while vertex >= 0 and first_reached_from[vertex] < 0:
            first_reached_from[vertex] = start
            vertex = parent[vertex]
        if vertex >= 0 and first_reached_from[vertex] == start:
            cycle = [vertex]
            while parent[cycle[-1]] != vertex:
                cycle.append(parent[cycle[-1]])
            return cycle[::-1]
    return None
