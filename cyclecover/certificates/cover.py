"""Whether cycles are a cover of the kind that a problem asks for."""

from collections import Counter

import numpy as np

from cyclecover.certificates.evidence import Unsupported, require
from cyclecover.instance import Instance
from cyclecover.problem import Problem
from cyclecover.side_constraints import positions
from cyclecover.support.arrays import Cycles, arcs_of, edge


def check_cover(instance: Instance, problem: Problem, cycles: Cycles) -> None:
    """Raise `Unsupported` unless the cycles, as vertex indices, are feasible."""
    shortest = 2 if problem.m is None else 3
    require(all(len(cycle) >= shortest for cycle in cycles), f"a cycle has fewer than {shortest} vertices")
    visits = Counter(vertex for cycle in cycles for vertex in cycle)
    missed = [vertex for vertex in range(instance.n) if vertex not in visits]
    require(not missed, f"the cover misses {instance.describe_vertices(missed)}")
    repeated = [vertex for vertex, count in visits.items() if count > 1]
    require(problem.walks or not repeated, f"the cover repeats {instance.describe_vertices(repeated)}")
    for arc in arcs_of(cycles):
        if instance.costs[arc] == np.inf:
            raise Unsupported(f"the cover uses an arc that does not exist: {instance.describe_arc(*arc)}")
    if problem.m is not None:
        require(len(cycles) == problem.m, f"the cover has {len(cycles)} cycles, not {problem.m}")
        lacking = Counter(problem.lengths) - Counter(map(len, cycles))
        require(not lacking, f"the cover lacks cycles of the prescribed lengths {sorted(lacking.elements())}")
        return
    require(len(cycles) <= problem.cycle_limit(instance), f"the cover has {len(cycles)} cycles, more than allowed")
    if (roots := problem.root_indices(instance)) is not None:
        require(not any(set(roots).isdisjoint(cycle) for cycle in cycles), "a cycle holds no root")


def check_side_constraints(instance: Instance, problem: Problem, cycles: Cycles) -> None:
    """Raise `Unsupported` unless a cover or path uses the forced links, avoids the forbidden, and has its ends."""
    used = list(arcs_of(cycles))
    if problem.open_path:
        require(len(cycles) == 1 and cycles[0], "an open path is one list of vertices")
        used.pop()
        for word, label, actual in (("start", problem.start, cycles[0][0]), ("end", problem.end, cycles[0][-1])):
            require(label is None or instance.index(label) == actual, f"the path does not {word} at {label!r}")
    links = set(used) if problem.m is None else {edge(*arc) for arc in used}
    for link in positions(instance, problem, problem.force):
        require(link in links, f"the cover lacks the forced link {instance.describe_vertices(link)}")
    for link in positions(instance, problem, problem.forbid):
        require(link not in links, f"the cover uses the forbidden link {instance.describe_vertices(link)}")
