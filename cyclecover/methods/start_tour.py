"""The user's own cover: reading it, refusing one that breaks a rule, and seeing that no result is worse."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from typing import Any

from cyclecover.certificates.cover import check_cover, check_side_constraints
from cyclecover.certificates.evidence import Unsupported, require
from cyclecover.errors import InputError, OutOfTime, ensure
from cyclecover.instance import Instance, minimised
from cyclecover.methods.proofs import strongest
from cyclecover.methods.task import ANOTHER_START_WON, Outcome, Task
from cyclecover.optimality import proves_optimal
from cyclecover.problem import Problem
from cyclecover.rounding import directed, undirected
from cyclecover.rounding.undirected.improvement import default_effort
from cyclecover.side_constraints import Reduction
from cyclecover.support.arrays import Cycles

IS_THE_START = "This is the start tour; the run found no better cover."
FROM_THE_START = "The local search reached this cover from the start tour."

_SEARCHING = ("exact", "milp")
"""These methods take the start as their first incumbent, and so need no local search from it afterwards."""


def start_positions(instance: Instance, problem: Problem, given: Any) -> Cycles:
    """Read a list of labels, or a list of such lists. A cycle may repeat its first vertex at the end."""
    if not isinstance(given, Iterable):
        raise InputError(f"start_tour is {given!r}; give a list of vertex names, or one such list for each cycle")
    entries = list(given)
    try:
        cycles = [list(map(instance.index, entries))]
    except InputError:
        # A label may itself be a tuple, so only entries that are no labels are taken for cycles.
        if not all(isinstance(entry, Iterable) and not isinstance(entry, str) for entry in entries):
            raise
        cycles = [list(map(instance.index, cycle)) for cycle in entries]
    if problem.open_path:
        return cycles
    return [cycle[:-1] if len(cycle) > 1 and cycle[0] == cycle[-1] else cycle for cycle in cycles]


def with_start(task: Task, start: Cycles, original: Instance, asked: Problem, reduction: Reduction, cuts: bool) -> Task:
    """Add a start to a task, or refuse it. If the method ``cuts`` a tour, one tour is that, and need be no cover."""
    if cuts and len(start) == 1 and not asked.has_side_constraints:
        if sorted(tour := start[0]) != list(range(original.n)):
            raise InputError(
                f"the start tour has {len(tour)} entries and {len(set(tour))} different vertices; "
                f"list each of the {original.n} vertices once"
            )
        task = replace(task, start_tour=tour)
        with suppress(Unsupported):
            check_cover(original, asked, start)
            task = replace(task, start_cover=start)
        return task
    try:
        check_side_constraints(original, asked, start)
        if asked.open_path:
            _check_path(original, start[0])
        else:
            check_cover(original, asked, start)
        cover = reduction.lift(start)
        _check_user_rows(task, cover)
    except Unsupported as fault:
        raise InputError(f"the start tour does not fit the {asked}: {fault}; correct it, or leave it out") from None
    return replace(task, start_cover=cover)


def _check_path(instance: Instance, path: list[int]) -> None:
    """Check a path as a tour whose closing arc is free."""
    costs = instance.costs.copy()
    if path[-1] != path[0]:
        costs[path[-1], path[0]] = 0.0
    check_cover(Instance(costs, instance.labels), Problem(), [path])


def _check_user_rows(task: Task, cover: Cycles) -> None:
    if (user_rows := task.user_rows) is None:
        return
    with task.clock.without_limit():
        if not user_rows.conflict_rows(cover, must_decide=True) and user_rows.admits(cover):
            return
    system = user_rows.system
    require(not system.ranges, "no values of the user's variables let it keep all of the user's rows")
    broken = system.broken(cover, task.problem.m is None, [])[0]
    raise Unsupported(f"it breaks the user's row {', '.join(broken[:3])}")


def without_revisits(walks: Cycles) -> Cycles:
    """Join the walks that meet, and skip repeats. On shortest-path distances, these cycles cost no more."""
    apart: Cycles = []
    for walk in walks:
        for other in [other for other in apart if not set(other).isdisjoint(walk)]:
            apart.remove(other)
            here = next(place for place, vertex in enumerate(walk) if vertex in other)
            there = other.index(walk[here])
            walk = walk[:here] + other[there:] + other[:there] + walk[here:]
        apart.append(walk)
    return directed.skip_repeats(apart)


def no_worse_than_start(task: Task, outcome: Outcome) -> Outcome:
    """Give an outcome the start, or what the local search makes of it, if that is better than the method's cover.

    The raw value and the evidence stay the method's. A guarantee holds all the more for a better cover.
    """
    if (start := task.start_cover) is None:
        return outcome
    ensure(not outcome.infeasible, "no problem with a start is infeasible")
    best_of, weight = max if task.problem.maximize else min, task.instance.cost_of
    own = [] if outcome.cycles is None else [outcome.cycles]
    best = best_of([*own, start], key=weight)
    if task.improve and outcome.method not in _SEARCHING and not task.clock.expired:
        bound = strongest(task, outcome.proof).bound
        if not proves_optimal(task.instance, weight(best), bound, task.problem.maximize, best):
            with suppress(OutOfTime), task.clock.stage("improving"):
                best = best_of([best, _improved(task, start)], key=weight)
    if best is outcome.cycles and best != start:
        return outcome
    if outcome.raw_value is None and outcome.method not in _SEARCHING and best is not outcome.cycles:
        # The method has no output of its own that its name could stand for.
        outcome = Outcome("start-tour", proof=outcome.proof, notes=outcome.notes)
    notes = [note for note in outcome.notes if not note.startswith(ANOTHER_START_WON)]
    return replace(outcome, cycles=best, notes=[*notes, IS_THE_START if best == start else FROM_THE_START])


def _improved(task: Task, start: Cycles) -> Cycles:
    instance, problem, clock, seed = task.instance, task.problem, task.clock, task.seed
    costs = minimised(instance, problem.maximize)
    if problem.m is not None:
        effort = default_effort(instance.n, problem.maximize)
        return undirected.improve(costs, start, problem.lengths, clock=clock, seed=seed, effort=effort)
    k, roots = problem.cycle_limit(instance), problem.root_indices(instance)
    if not problem.walks:
        return directed.improve(costs, start, k, roots, clock=clock, seed=seed)
    closure = directed.shortest_paths(costs, clock)
    return closure.expand(directed.improve(closure.costs, without_revisits(start), k, roots, clock=clock, seed=seed))
