"""The repeated assignment algorithm of Frieze, Galbiati and Maffioli, stopped at k components."""

from collections.abc import Sequence

import numpy as np

from cyclecover.clock import Clock
from cyclecover.lp.assignment import Assignment, solve_assignment
from cyclecover.support.arrays import Cycles, FloatArray


def repeated_assignment(
    costs: FloatArray, k: int, parts: Sequence[Sequence[int]] | None = None, *, clock: Clock | None = None
) -> Cycles | None:
    """Cover the vertices by a cheapest assignment, keep one vertex of each cycle, and repeat until k remain.

    Return the union of the rounds as closed walks, or None if missing arcs leave a round without an assignment.
    ``parts`` are the strong components, if there are several: the last vertex kept in one sits out.
    """
    n = len(costs)
    walks = {vertex: [vertex] for vertex in range(n)}
    while len(walks) > k or len(walks) == n:
        kept = ([vertex for vertex in part if vertex in walks] for part in parts or [range(n)])
        active = [vertex for group in kept if len(group) > 1 for vertex in group]
        among = costs if active == list(range(n)) else costs[np.ix_(active, active)]
        assignment = solve_assignment(among, clock) if active else None
        if not isinstance(assignment, Assignment):
            return None
        for cycle in assignment.cycles:
            joined = []
            for position in cycle:
                walk = walks.pop(active[position])
                joined += walk + walk[:1] * (len(walk) > 1)
            walks[joined[0]] = joined
    return list(walks.values())
