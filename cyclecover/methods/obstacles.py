"""Finding out early that no cover exists, with the vertices at fault."""

from typing import Any

import numpy as np

from cyclecover.certificates.obstacles import check_obstacle
from cyclecover.clock import Clock
from cyclecover.cost_checks import negative_cycle
from cyclecover.errors import InputError, OutOfTime
from cyclecover.lp.assignment import Bottleneck
from cyclecover.methods.proofs import named, named_rows
from cyclecover.methods.task import Outcome, Task
from cyclecover.optimality import reported
from cyclecover.support.arrays import BoolArray


def refuse_unbounded_walks(task: Task) -> None:
    """Raise `InputError` if a walk could lower its cost without end."""
    instance = task.instance
    try:
        cycle = negative_cycle(instance, Clock(task.clock.remaining + 1)) if task.problem.walks else None
    except OutOfTime:
        raise InputError(
            "the time limit ended the search for a cycle of negative cost, and until that is ruled out walks have no "
            "bound; raise the limit or drop --walks"
        ) from None
    if cycle is not None:
        raise InputError(
            f"the cycle through {instance.describe_vertices(cycle)} costs "
            f"{reported(instance, instance.cost_of([cycle]))}, so walks are unbounded; drop --walks or change the costs"
        )


def connectivity_obstacle(task: Task, method: str) -> Outcome | None:
    """Return an infeasible outcome if the strong components or the degrees rule out every cover."""
    instance, problem = task.instance, task.problem
    if instance.complete:
        return None
    present = np.isfinite(instance.costs)
    parts = strong_components(present)
    roots = problem.root_indices(instance)
    rootless = roots is not None and any(set(roots).isdisjoint(part) for part in parts)
    if rootless or len(parts) > problem.cycle_limit(instance) or min(map(len, parts)) == 1:
        return _infeasible(task, method, {"kind": "parts", "parts": named_rows(instance, parts)})
    if problem.undirected_cycles(instance) and (ends := np.flatnonzero(present.sum(axis=1) < 2).tolist()):
        return _infeasible(task, method, {"kind": "low-degree", "vertices": named(instance, ends)})
    return None


def bottleneck_outcome(task: Task, method: str, bottleneck: Bottleneck) -> Outcome:
    """Return the infeasible outcome for vertices that compete for too few successors."""
    return _infeasible(task, method, {"kind": "bottleneck", "vertices": named(task.instance, bottleneck.tails)})


def _infeasible(task: Task, method: str, obstacle: dict[str, Any]) -> Outcome:
    notes = [check_obstacle(task.instance, task.problem, obstacle)]
    if obstacle["kind"] != "parts" and task.problem.m is None and not task.problem.maximize:
        notes.append("With --walks, vertices may be revisited, and a cover exists.")
    return Outcome(method, infeasible=True, notes=notes, evidence={"obstacle": obstacle})


def strong_components(present: BoolArray) -> list[list[int]]:
    """Return the strong components of an adjacency matrix, ordered so that no arc leads to an earlier one.

    Kosaraju's method on rows of the matrix; a networkx graph of a million arcs would take seconds to build.
    """
    unseen = np.ones(len(present), dtype=bool)
    finished = []
    while unseen.any():
        path = [int(unseen.argmax())]
        while path:
            unseen[path[-1]] = False
            onward = present[path[-1]] & unseen
            if onward.any():
                path.append(int(onward.argmax()))
            else:
                finished.append(path.pop())
    unseen[:] = True
    entering = np.empty_like(present)
    # A column of a large matrix is slow to read, and so is its transpose unless it is made in bands.
    for top in range(0, len(present), 256):
        entering[:, top : top + 256] = present[top : top + 256].T
    parts = []
    for start in reversed(finished):
        if unseen[start]:
            unseen[start] = False
            part = [start]
            for vertex in part:
                tails = np.flatnonzero(entering[vertex] & unseen)
                unseen[tails] = False
                part += tails.tolist()
            parts.append(sorted(part))
    return parts
