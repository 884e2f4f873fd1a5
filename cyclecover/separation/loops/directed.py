"""The directed relaxations, each set up with its oracle and a sparse core."""

from collections.abc import Iterable

import numpy as np

from cyclecover.clock import Clock
from cyclecover.lp.assignment import Assignment, solve_assignment
from cyclecover.lp.loop import CutLoop
from cyclecover.lp.pricing import cheapest_links
from cyclecover.models.ordered import OrderedModel
from cyclecover.models.rooted import RootedModel
from cyclecover.models.subtour import SubtourModel
from cyclecover.separation.subtours import subtour_oracle
from cyclecover.support.arrays import FloatArray, Link

_ARCS_PER_VERTEX = 5


def directed_core(
    costs: FloatArray, assignment: Assignment | None, seed: int = 0, clock: Clock | None = None
) -> list[Link]:
    """Return each vertex's cheapest arcs by reduced cost, with the assignment and the arcs that patch it together."""
    n = len(costs)
    if assignment is None:
        return cheapest_links(costs, (np.zeros(n), np.zeros(n)), _ARCS_PER_VERTEX, seed=seed, clock=clock)
    core = cheapest_links(costs, (assignment.leave, assignment.enter), _ARCS_PER_VERTEX, seed=seed, clock=clock)
    successor = assignment.successor.copy()
    core += enumerate(successor.tolist())
    # A core that holds a tour is feasible whatever cuts are found, which saves rebuilding it.
    joined, *others = sorted(assignment.cycles, key=len, reverse=True)
    for cycle in others:
        if clock is not None:
            clock.check()
        ours, theirs = np.array(joined), np.array(cycle)
        change = costs[ours[:, None], successor[theirs]] - costs[ours, successor[ours]][:, None]
        change += costs[theirs, successor[ours][:, None]] - costs[theirs, successor[theirs]]
        row, column = divmod(int(change.argmin()), len(cycle))
        if change[row, column] < np.inf:
            a, b = joined[row], cycle[column]
            successor[a], successor[b] = successor[b], successor[a]
            core += [(a, int(successor[a])), (b, int(successor[b]))]
            joined += cycle
    return core


def degree_model(
    costs: FloatArray, k: int, roots: Iterable[int] | None = None, assignment: Assignment | None = None
) -> SubtourModel | OrderedModel:
    """Return the relaxation that visits each vertex once, with the assignment's duals as offsets."""
    offsets = None if assignment is None else (assignment.leave, assignment.enter)
    if roots is None and k > 1:
        return OrderedModel(costs, k, offsets=offsets)
    return SubtourModel(costs, (0,) if roots is None else roots, offsets)


def walk_model(costs: FloatArray, k: int, roots: Iterable[int] | None = None) -> RootedModel | OrderedModel:
    """Return the relaxation that allows revisits."""
    if roots is None and k > 1:
        return OrderedModel(costs, k, walks=True)
    return RootedModel(costs, (0,) if roots is None else roots)


def directed_loop(
    formulation: SubtourModel | RootedModel | OrderedModel,
    core: Iterable[Link] | None = None,
    *,
    clock: Clock | None = None,
    seed: int = 0,
) -> CutLoop:
    """Return a cut loop that is ready to run, by default on the core that the assignment suggests.

    Examples
    --------
    >>> from cyclecover import Instance
    >>> instance = Instance.from_matrix([[0, 1, 9, 9], [1, 0, 5, 9], [9, 9, 0, 1], [5, 9, 1, 0]])
    >>> directed_loop(SubtourModel(instance.costs)).run().value
    12.0
    """
    if core is None:
        assignment = solve_assignment(formulation.costs, clock)
        core = directed_core(formulation.costs, assignment if isinstance(assignment, Assignment) else None, seed)
    return CutLoop(formulation, [subtour_oracle(formulation)], core, clock=clock, seed=seed)
