"""The one place where a method's findings become a result, and so where "optimal" is decided."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import Any

from cyclecover.certificates.cover import check_cover, check_side_constraints
from cyclecover.certificates.limits import LARGEST_PROOF
from cyclecover.errors import ensure
from cyclecover.instance import Instance
from cyclecover.methods.proofs import strongest
from cyclecover.methods.task import Outcome, Task
from cyclecover.optimality import proves_optimal, reported, reported_bound, sharpen
from cyclecover.problem import Problem
from cyclecover.result import InstanceInfo, Result, Status
from cyclecover.side_constraints import Reduction, positions
from cyclecover.support.arrays import Cycles, arcs_of
from cyclecover.support.labels import printable

_PROVABLE = ("branch-and-cut", "subset-program", "root-sets")


def conclude(task: Task, outcome: Outcome, settings: dict[str, Any]) -> Result:
    """Check the cover, weigh it exactly, and compare it with the proven bound."""
    instance, problem, search = task.instance, task.problem, outcome.search
    sign = -1 if problem.maximize else 1
    certificate = dict(outcome.evidence)
    notes = list(outcome.notes)
    value = bound = searched = None
    proof_needed = False
    status: Status = "infeasible" if outcome.infeasible else "no_solution"
    if outcome.infeasible:
        ensure(outcome.cycles is None and (search or "obstacle" in certificate), "infeasibility comes with a reason")
    else:
        proof = strongest(task, outcome.proof)
        certificate["duals"], bound = proof.duals, proof.bound
        if search is not None and search.bound is not None:
            searched = sharpen(instance, search.bound, problem.maximize)
            proof_needed = sign * searched > sign * bound
            bound = sign * max(sign * bound, sign * searched)
    if search is not None and (outcome.infeasible or searched is not None):
        exact = None if searched is None else str(searched)
        certificate["search"] = {"kind": search.kind, "bound": exact, **search.statistics}
        if search.proof is not None and (proof_needed or outcome.infeasible):
            certificate["proof"] = search.proof
        elif search.kind in _PROVABLE and task.proof is not False and (proof_needed or outcome.infeasible):
            notes.append(_why_no_proof(task))
    if outcome.cycles is not None and bound is not None:
        check_cover(instance, problem, outcome.cycles)
        value = instance.cost_of(outcome.cycles)
        ensure(sign * bound <= sign * value, "no cover is better than the proven bound")
        status = "optimal" if proves_optimal(instance, value, bound, problem.maximize, outcome.cycles) else "feasible"
    if task.clock.expired and status in ("feasible", "no_solution"):
        found = "these are the best cover and bound so far" if status == "feasible" else "no cover had been found yet"
        notes.append(f"{task.clock.reason} stopped the run; {found}.")
    shown_value = None if value is None else reported(instance, value)
    shown_bound = None if bound is None else reported_bound(instance, bound, problem.maximize)
    return Result(
        problem=problem,
        method=outcome.method,
        status=status,
        cycles=[[instance.labels[vertex] for vertex in cycle] for cycle in _from_roots(task, outcome.cycles or [])],
        value=shown_value,
        raw_value=None if outcome.raw_value is None else reported(instance, outcome.raw_value),
        bound=shown_bound,
        guarantee=outcome.guarantee,
        notes=notes,
        instance=InstanceInfo(instance.name, instance.n, instance.fingerprint),
        seed=task.seed,
        settings=settings,
        seconds=task.clock.elapsed,
        stage_seconds=dict(task.clock.stage_seconds),
        certificate=certificate,
        steps=outcome.steps,
        history=task.clock.closed_history(shown_value, shown_bound),
    )


def _why_no_proof(task: Task) -> str:
    if task.instance.n > LARGEST_PROOF:
        return f"The search's proof is left out, since verify follows proofs up to {LARGEST_PROOF:,} vertices."
    if task.proof:
        return "The search's proof is left out, since it is beyond the limits within which verify follows one."
    return "The search's proof is left out, since it is large. --proof asks for it."


def in_users_terms(result: Result, instance: Instance, problem: Problem, reduction: Reduction) -> Result:
    """Turn the result of a reduced problem into that of the problem asked. The evidence stays as it is."""
    if not problem.has_side_constraints:
        return result
    cycles = reduction.restore([list(map(reduction.instance.index, cycle)) for cycle in result.cycles])
    if cycles:
        check_side_constraints(instance, problem, cycles)
    notes = [*result.notes, *_reversed_arc_notes(instance, problem, cycles)]
    if result.status == "infeasible":
        notes = [*notes, "That is in the graph that the side constraints leave."]
    return replace(
        result,
        problem=problem,
        cycles=[[instance.labels[vertex] for vertex in cycle] for cycle in cycles],
        instance=InstanceInfo(instance.name, instance.n, instance.fingerprint),
        notes=notes,
        # Plots and reports would draw them on the wrong graph.
        steps=None,
    )


def _reversed_arc_notes(instance: Instance, problem: Problem, cycles: Cycles) -> Iterator[str]:
    """Warn that forbidding one direction may have changed nothing, since on symmetric costs the other is as good."""
    if problem.m is not None or not problem.forbid or not instance.symmetric:
        return
    used = set(pairwise(cycles[0]) if problem.open_path and cycles else arcs_of(cycles))
    for tail, head in positions(instance, problem, problem.forbid):
        if (head, tail) in used:
            a, b = printable(instance.labels[tail]), printable(instance.labels[head])
            yield (
                f"{a} → {b} is forbidden, but the cover uses {b} → {a}, which costs the same. To forbid the edge, "
                f"forbid both directions: --forbid {a},{b} --forbid {b},{a}."
            )


def _from_roots(task: Task, cycles: Cycles) -> Cycles:
    """Start each cycle at a root, and list the cycles in the order in which the roots were given."""
    remaining, ordered = list(cycles), []
    for root in task.problem.root_indices(task.instance) or ():
        if (cycle := next((cycle for cycle in remaining if root in cycle), None)) is not None:
            remaining.remove(cycle)
            ordered.append(cycle[cycle.index(root) :] + cycle[: cycle.index(root)])
    return ordered + remaining
