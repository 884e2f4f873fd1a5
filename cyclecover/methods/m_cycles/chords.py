"""The methods ``random-chords``, which is A_2, and its variants ``shifted-chords`` and ``best-chords``."""

from collections.abc import Iterator
from decimal import ROUND_CEILING, Context
from fractions import Fraction

from cyclecover.errors import InputError, ensure
from cyclecover.methods.m_cycles.run import MCycleRun
from cyclecover.methods.proofs import named
from cyclecover.methods.task import Outcome, Task
from cyclecover.rounding.chords import (
    Closing,
    close_with_best_chords,
    close_with_light_chords,
    close_with_shifted_chords,
)
from cyclecover.rounding.chords.capping import can_be_capped, failure_bound, weight_cap
from cyclecover.rounding.chords.closing import chord_limit, most_cycles_in_theory
from cyclecover.support.arrays import arcs_of
from cyclecover.support.labels import printable


def solve_by_random_chords(task: Task) -> Outcome:
    """Run A_2. If a segment has no two light chords, the outcome has no cover."""
    return _checked_run(task, "random-chords").carry_out(_light_chords)


def solve_by_shifted_chords(task: Task) -> Outcome:
    """Run A_2 with A_{p,m} at every cyclic shift. If all of them fail, the outcome has no cover."""
    return _checked_run(task, "shifted-chords").carry_out(_light_chords)


def solve_by_best_chords(task: Task) -> Outcome:
    """Run the variant of A_2 that takes the cheapest chords, whatever they weigh."""
    return _checked_run(task, "best-chords").carry_out(_best_chords)


def _checked_run(task: Task, method: str) -> MCycleRun:
    if task.problem.maximize:
        raise InputError(f"the method {method} looks for light edges, so it cannot serve --max; use tour-split")
    if task.problem.lengths:
        raise InputError(f"the method {method} makes cycles of equal lengths; drop --lengths, or use tour-split")
    return MCycleRun(task, method)


def _light_chords(run: MCycleRun) -> None:
    instance, outcome = run.task.instance, run.outcome
    capped = can_be_capped(instance)
    if (tour := run.tour_from_capped_weights() if capped else run.patched_tour()) is None:
        run.give_up("finding a tour")
        return
    closing = _close_segments(run, tour)
    if capped and closing.cycles is None and _edges_above_cap(run, tour) and (second := _try_true_weights(run)):
        (tour, closing), capped = second, False
    run.record(closing=closing)
    if (cycles := closing.cycles) is None:
        _report_failure(run, tour, closing)
    else:
        if instance.nonnegative:
            allowance = 2 * run.m * Fraction(chord_limit(instance.n))
            ensure(instance.cost_of(cycles) <= instance.cost_of([tour]) + allowance, "Lemma 8: cover ≤ tour + 2mp")
        run.deliver(tour, cycles)
    most = most_cycles_in_theory(instance.n)
    outcome.evidence |= {"p": str(Fraction(chord_limit(instance.n))), "condition_4_3": run.m <= most}
    outcome.notes.append(
        f"The paper's condition (4.3), m ≤ n^(1/3)/ln n = {most:.3f}, {'holds' if run.m <= most else 'does not hold'}. "
        "Its theorem is asymptotic and about independent uniform weights in (0, 1), so it guarantees nothing for "
        "one input."
    )
    if capped:
        outcome.notes += _notes_on_capped_tour(run, tour)


def _close_segments(run: MCycleRun, tour: list[int]) -> Closing:
    if run.outcome.method != "shifted-chords":
        return close_with_light_chords(run.costs, tour, run.m)
    with run.task.clock.stage("closing the segments"):
        return close_with_shifted_chords(run.costs, tour, run.m, run.task.clock)


def _try_true_weights(run: MCycleRun) -> tuple[list[int], Closing] | None:
    """Close the beam search's tour, for on weights far from uniform the cap hides what makes a tour easy to close.

    If that fails as well, the run's steps stay those of the capped tour.
    """
    capped_steps = run.outcome.steps
    run.record(capped=None)
    if (tour := run.patched_tour()) is None or (closing := _close_segments(run, tour)).cycles is None:
        run.outcome.steps = capped_steps
        return None
    run.outcome.notes.append(
        "The tour from the capped weights has edges above the cap, and its segments could not be closed. This cover "
        "comes from the beam search's tour on the true weights, for which nothing is proven."
    )
    return tour, closing


def _edges_above_cap(run: MCycleRun, tour: list[int]) -> int:
    cap = weight_cap(len(tour))
    return sum(run.costs.item(arc) > cap for arc in arcs_of([tour]))


def _notes_on_capped_tour(run: MCycleRun, tour: list[int]) -> Iterator[str]:
    n, cap = len(tour), weight_cap(len(tour))
    if (bound := failure_bound(n, run.m)) is not None:
        rounded_up = float(Context(prec=2, rounding=ROUND_CEILING).create_decimal(bound))
        yield (
            f"Over all inputs with independent uniform weights in (0, 1), n = {n} and m = {run.m}, this method fails "
            f"with a probability of at most {rounded_up:g}. That is a statement about the distribution, not about "
            "this input."
        )
    if unseen := _edges_above_cap(run, tour):
        yield (
            f"The tour was chosen without regard to weights above ln²n/n = {cap:.4g}, and {unseen} of its {n} edges "
            "weigh more. The methods best-chords and tour-split look at all weights, and may do much better."
        )


def _report_failure(run: MCycleRun, tour: list[int], closing: Closing) -> None:
    instance, failed = run.task.instance, closing.pivots.index(None)
    segment = closing.segments[failed]
    first, last = (printable(instance.labels[end]) for end in (segment[0], segment[-1]))
    run.outcome.evidence |= {"tour": named(instance, tour), "failed_segment": named(instance, segment)}
    opening, remedy = "failed:", "shifted-chords, which tries every shift, or best-chords"
    if run.outcome.method == "shifted-chords":
        opening, remedy = f"failed at all {instance.n} shifts. At the first,", "best-chords"
    run.outcome.notes.append(
        f"A_{{p,m}} {opening} segment {failed + 1} of {run.m}, the {len(segment)} vertices from {first} to {last}, has "
        f"no two closing chords of weight at most p = {closing.p:.4g}. Use --method {remedy}, which has no limit."
    )


def _best_chords(run: MCycleRun) -> None:
    if (tour := run.patched_tour()) is None:
        run.give_up("finding a tour")
        return
    with run.task.clock.stage("closing the segments"):
        closing = close_with_best_chords(run.costs, tour, run.m, run.task.clock)
    run.record(closing=closing)
    if (cycles := closing.cycles) is None:
        run.give_up("closing the segments of its tour")
    else:
        run.deliver(tour, cycles)
