"""The two classical baselines, each reported beside the same LP bound as the main algorithm."""

from collections.abc import Callable
from contextlib import suppress

import numpy as np

from cyclecover.errors import InputError, OutOfTime
from cyclecover.methods.k_cycles.run import KCycleRun, improve_with_credit
from cyclecover.methods.obstacles import strong_components
from cyclecover.methods.proofs import named_rows
from cyclecover.methods.task import Outcome, Task
from cyclecover.rounding.directed import repeated_assignment, skip_repeats
from cyclecover.support.arrays import Cycles


def solve_by_patching(task: Task) -> Outcome:
    """Run Karp's patching, which has no ratio."""
    return _run_baseline(KCycleRun(task), "patching", lambda run: run.patched)


def solve_by_repeated_assignment(task: Task) -> Outcome:
    """Run the algorithm of Frieze, Galbiati and Maffioli, whose ratio for one cycle is ⌈log₂ n⌉."""
    instance = task.instance
    if task.problem.maximize or task.problem.roots is not None:
        raise InputError("repeated-assignment is for a minimum without roots; use --method patching or exact")

    def construct(run: KCycleRun) -> Cycles | None:
        parts = None if instance.complete else strong_components(np.isfinite(instance.costs))
        return repeated_assignment(run.costs, run.k, parts, clock=task.clock)

    run = KCycleRun(task)
    outcome = _run_baseline(run, "repeated-assignment", construct)
    if outcome.raw_value is None or outcome.cycles is None or outcome.proof is None or run.k > 1:
        return outcome
    ratio = (instance.n - 1).bit_length()
    if reason := run.why_no_ratio() if instance.nonnegative else "No guarantee: some costs are negative.":
        outcome.notes.insert(0, reason)
    elif instance.cost_of(outcome.cycles) <= ratio * outcome.proof.bound:
        # Each round costs at most the subtour LP, so this fails only if that LP was cut short.
        outcome.guarantee = float(ratio)
    return outcome


def _run_baseline(run: KCycleRun, method: str, construct: Callable[[KCycleRun], Cycles | None]) -> Outcome:
    task = run.task
    try:
        if (infeasible := run.assign(method)) is not None:
            return infeasible
        with task.clock.stage(method):
            raw = construct(run)
    except OutOfTime:
        return run.cut_short(method)
    with suppress(OutOfTime):
        run.relax()
    outcome = Outcome(method, proof=(proof := run.proof))
    if raw is None or not run.exists(cycles := skip_repeats(raw)):
        outcome.notes.append(
            f"Missing arcs kept {method} from finding a cover, though one may exist. Use --method exact, or --walks."
        )
        return outcome
    walks = run.as_answer(raw)
    outcome.raw_value = task.instance.cost_of(walks)
    outcome.evidence["raw_walks"] = named_rows(task.instance, walks)
    outcome.cycles = run.as_answer(cycles)
    if task.improve:
        improve_with_credit(run, outcome, [cycles], proof.bound)
    return outcome
