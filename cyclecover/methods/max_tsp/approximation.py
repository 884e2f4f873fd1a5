"""What the Max TSP approximations share: when they apply, what they may claim, and what happens otherwise."""

from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

import numpy as np

from cyclecover.certificates.max_tsp import promised_ratio
from cyclecover.errors import OutOfTime
from cyclecover.instance import Instance, minimised
from cyclecover.methods.m_cycles.exact import solve_exactly
from cyclecover.methods.max_tsp.relaxations import Relaxations
from cyclecover.methods.proofs import named, named_rows
from cyclecover.methods.task import Outcome, Search, Task, another_start_won
from cyclecover.optimality import proves_optimal
from cyclecover.rounding.kites import CompletedClasses
from cyclecover.rounding.undirected import complete_tour, greedy_cover, repair
from cyclecover.rounding.undirected.improvement import default_effort, improve_from


@dataclass
class Draft:
    """An algorithm's own output. ``finished`` is False if the clock stopped it after it had a tour."""

    completed: CompletedClasses
    evidence: dict[str, Any]
    steps: Any
    search: Search | None = None
    finished: bool = True
    notes: list[str] = field(default_factory=list)


def approximate(task: Task, method: str, algorithm: Callable[[Relaxations], Draft]) -> Outcome:
    """Run an algorithm, claim its ratio if the proven bound confirms it, and improve its tour."""
    instance = task.instance
    relaxations = Relaxations(task)
    if not instance.complete:
        return _with_missing_edges(task, method, relaxations)
    try:
        draft = algorithm(relaxations)
    except OutOfTime:
        return _stopgap(task, relaxations, f"{task.clock.reason} cut {method} short, so there is no guarantee.")
    completed = draft.completed
    ratio = promised_ratio(method, instance.n)
    bound = relaxations.proof.bound
    if draft.search is not None and draft.search.bound is not None:
        bound = min(bound, draft.search.bound)
    if draft.finished:
        doubt = why_no_guarantee(instance, ratio, completed.weight, bound)
    else:
        doubt = f"{task.clock.reason} cut {method} short, so there is no guarantee."
    classes = [named_rows(instance, links) for links in completed.classes]
    outcome = Outcome(
        method,
        [completed.tour],
        relaxations.proof,
        draft.search,
        raw_value=completed.weight,
        guarantee=None if doubt else float(ratio),
        notes=[*draft.notes, doubt] if doubt else draft.notes,
        evidence={"classes": classes, "raw_tour": named(instance, completed.tour), **draft.evidence},
        steps=draft.steps,
    )
    return _improved(task, relaxations, outcome)


def why_no_guarantee(instance: Instance, ratio: Fraction, weight: Fraction, bound: Fraction) -> str | None:
    """Return the reason, as a note, why a tour of this weight may not claim the ratio; None if it may."""
    if not instance.complete:
        return f"There is no guarantee: the ratio {ratio} needs every edge, but {_missing_edge(instance)}."
    if not instance.nonnegative:
        lightest = instance.describe_arc(*divmod(int(instance.costs.argmin()), instance.n))
        return f"There is no guarantee: the ratio {ratio} needs weights of 0 or more, but {lightest}."
    if weight < ratio * bound:
        return f"There is no guarantee: the solver's duals are too inexact on these weights to prove the ratio {ratio}."
    return None


def _missing_edge(instance: Instance) -> str:
    missing = np.isinf(instance.costs)
    np.fill_diagonal(missing, False)
    return instance.describe_arc(*divmod(int(missing.argmax()), instance.n))


def _with_missing_edges(task: Task, method: str, relaxations: Relaxations) -> Outcome:
    note = f"The method {method} needs every edge, but {_missing_edge(task.instance)}"
    outcome = _stopgap(task, relaxations, f"{note}; a heuristic ran in its place, with no guarantee.")
    if outcome.cycles is None and not task.clock.expired:
        outcome = solve_exactly(task)
        outcome.notes.insert(0, f"{note}; no heuristic found a tour, so the exact method ran.")
    return outcome


def _stopgap(task: Task, relaxations: Relaxations, note: str) -> Outcome:
    """Find some tour: from the cycle cover if there is one, and from nothing otherwise."""
    costs, factor = minimised(task.instance, maximize=True), relaxations.factor
    method, cycles = "patching", None
    with task.clock.stage("finding a tour"):
        if factor.status == "optimal":
            cycles = repair(costs, factor.cycles, 1, clock=task.clock)
            if cycles is None and (tour := complete_tour(costs, factor.cycles)) is not None:
                method, cycles = "greedy", [tour]
        if cycles is None:
            method, cycles = "greedy", greedy_cover(costs, 1)
    return _improved(task, relaxations, Outcome(method, cycles, relaxations.proof, notes=[note]))


def _improved(task: Task, relaxations: Relaxations, outcome: Outcome) -> Outcome:
    instance, clock, cycles = task.instance, task.clock, outcome.cycles
    if cycles is None or not task.improve or clock.expired:
        return outcome
    if proves_optimal(instance, weight := instance.cost_of(cycles), relaxations.proof.bound, maximize=True):
        return outcome
    with clock.stage("improving"):
        costs = minimised(instance, maximize=True)
        prices, effort = relaxations.factor.prices, default_effort(instance.n, maximize=True)
        position, found = improve_from(costs, cycles, prices=prices, clock=clock, seed=task.seed, effort=effort)
    if instance.cost_of(found) > weight:
        outcome.cycles = found
        if position < 0:
            outcome.notes.append(another_start_won(outcome.method))
    return outcome
