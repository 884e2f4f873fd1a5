"""The method ``tour-split``."""

from cyclecover.methods.m_cycles.run import MCycleRun
from cyclecover.methods.task import Outcome, Task
from cyclecover.rounding.tour_split import Split, best_shift, split_tour
from cyclecover.rounding.tour_split.dynamic_program import affordable_rotations
from cyclecover.rounding.undirected import plan_lengths


def solve_by_tour_split(task: Task) -> Outcome:
    """Cut the user's tour, or the patched 2-factor, into m cycles."""
    return MCycleRun(task, "tour-split").carry_out(_split_a_tour)


def _split_a_tour(run: MCycleRun) -> None:
    task = run.task
    if (tour := task.start_tour or run.patched_tour()) is None:
        run.give_up("finding a tour")
        return
    with task.clock.stage("splitting the tour"):
        split = _best_split(run, tour)
    if split is None:
        run.give_up("closing the pieces of its tour")
        return
    run.record(split=split)
    run.deliver(tour, split.cycles)
    run.outcome.evidence["rotations"] = {"tried": split.tried, "needed": split.needed}
    if split.tried < split.needed:
        run.outcome.notes.append(
            f"The dynamic program tried {split.tried} of the {split.needed} rotations that it needs to be exact, "
            "so the tour may have a better cut than the raw cover."
        )


def _best_split(run: MCycleRun, tour: list[int]) -> Split | None:
    n, lengths, clock = len(tour), run.task.problem.lengths, run.task.clock
    if not lengths:
        return split_tour(run.costs, tour, run.m, rotations=affordable_rotations(n, run.m), clock=clock)
    plans = dict.fromkeys(tuple(plan_lengths(n, run.m, lengths, even=even)) for even in (False, True))
    splits = [split for plan in plans if (split := best_shift(run.costs, tour, plan, clock))]
    return min(splits, key=lambda split: run.signed_cost(split.cycles), default=None)
