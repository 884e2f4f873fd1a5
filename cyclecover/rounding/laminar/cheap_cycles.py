"""Cheap neutral cycles, which tie a component to another before Svensson's algorithm commits to it."""

import heapq
import math
from collections.abc import Mapping, Sequence
from fractions import Fraction

from cyclecover.clock import Clock
from cyclecover.rounding.laminar.instance import LaminarInstance
from cyclecover.rounding.laminar.vertebrate_pair import VertebratePair
from cyclecover.support.digraphs import neighbours


def cheap_cycle(
    pair: VertebratePair, members: frozenset[int], limit: Fraction, clock: Clock | None = None
) -> tuple[int, ...] | None:
    """Return a cycle of neutral arcs that crosses the set's boundary and costs at most ``limit``, if there is one."""
    instance, clock = pair.instance, clock or Clock()
    neutral = [arc for arc, rise in enumerate(pair.rise) if not rise]
    leaving = neighbours((instance.arcs[arc][0], arc) for arc in neutral)
    whole_limit = math.floor(limit * instance.tree.scale)
    for arc in neutral:
        tail, head = instance.arcs[arc]
        if tail in members and head not in members:
            clock.check()
            if (cycle := _close(instance, leaving, arc, whole_limit)) is not None:
                return cycle
    return None


def _close(
    instance: LaminarInstance, leaving: Mapping[int, Sequence[int]], first: int, limit: int
) -> tuple[int, ...] | None:
    """Follow an arc by a shortest path back to its tail, giving up beyond the limit."""
    home = instance.arcs[first][0]
    via: dict[int, int] = {}
    queue = [(instance.whole_costs[first], first)]
    while queue and queue[0][0] <= limit:
        length, arc = heapq.heappop(queue)
        head = instance.arcs[arc][1]
        if head == home:
            cycle = [arc]
            while cycle[-1] != first:
                cycle.append(via[instance.arcs[cycle[-1]][0]])
            return tuple(reversed(cycle))
        if head not in via:
            via[head] = arc
            for onward in leaving.get(head, ()):
                heapq.heappush(queue, (length + instance.whole_costs[onward], onward))
    return None
