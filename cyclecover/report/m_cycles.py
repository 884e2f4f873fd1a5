"""The steps of the reports for exactly m cycles: from the 2-factor to a tour, and from the tour to a cover."""

import math
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from functools import partial

from cyclecover import plots
from cyclecover.instance import Instance
from cyclecover.methods.m_cycles import CoverSteps
from cyclecover.methods.start_tour import FROM_THE_START, IS_THE_START
from cyclecover.plots.layout import cycles_by_index
from cyclecover.plots.text import counted
from cyclecover.plots.tour_split import cuts_between
from cyclecover.report.b_matchings import programs_step, slackness_step, two_factor
from cyclecover.report.chords import chord_step
from cyclecover.report.content import Comparison, Expense, Picture, Step, prose
from cyclecover.report.geometric import GeometricAccount
from cyclecover.report.overview import guarantee_sentence
from cyclecover.report.wording import figure
from cyclecover.result import Result
from cyclecover.rounding.chords import CappedTour, Patching
from cyclecover.rounding.tour_split import Split
from cyclecover.support.arrays import Cycles, arcs_of


def cover_steps(instance: Instance, result: Result, steps: CoverSteps) -> Iterator[Step]:
    """Tell the stages that ran; a time limit or a missing edge may have ended the run at any of them."""
    account = None if steps.geometric is None else GeometricAccount(instance, result, steps.geometric)
    if account is not None:
        yield from account.construction()
    if steps.two_factor is not None:
        yield programs_step(two_factor(instance, steps.two_factor, result.problem.maximize))
        yield _two_factor(instance, result, steps.two_factor)
        if steps.patching is not None:
            yield _patching(instance, result, steps.two_factor, steps.patching, steps.capped)
    if steps.split is not None:
        yield _splitting(instance, result, steps.split)
    if steps.closing is not None:
        yield chord_step(instance, result, steps.closing)
    if account is not None:
        yield account.budget()
    elif steps.raw_cycles is not None:
        yield _gap(instance, result, steps, steps.raw_cycles)


def _two_factor(instance: Instance, result: Result, cycles: Cycles) -> Step:
    maximize, count = result.problem.maximize, counted(len(cycles), "cycle")
    picture = Picture(f"The best 2-factor, with {count}.", partial(plots.plot_cover, instance, cycles))
    step = slackness_step(instance, two_factor(instance, cycles, maximize), result.certificate["duals"], picture)
    opening = (
        "Every cover is a 2-factor, so the best one bounds the optimum for any number of cycles. Here it has "
        f"{count}, and gives the reported bound."
    )
    return replace(step, title="Bound the optimum by a 2-factor", paragraphs=[opening, *step.paragraphs])


def _patching(
    instance: Instance, result: Result, factor: Cycles, patching: Patching, capped: CappedTour | None
) -> Step:
    patches = patching.patches
    removed = instance.cost_of_links(link for patch in patches for link in patch.removed)
    added = instance.cost_of_links(link for patch in patches for link in patch.added)
    before = instance.cost_of(factor)
    balance = Comparison(
        ("weight of the tour", instance.cost_of([patching.tour])),
        "=",
        ("2-factor − removed edges + added edges", before - removed + added),
        f"{figure(before)} − {figure(removed)} + {figure(added)}",
    )
    paragraphs = _about_mergers(len(patches)) if capped is None else _about_capped_tour(instance, capped)
    alt = "The 2-factor, with the edges that were removed and added to make the tour."
    picture = Picture(alt, partial(plots.plot_patching, instance, result))
    return Step("patching", "Patch the 2-factor into a tour", paragraphs, [balance], [picture])


def _about_mergers(count: int) -> list[str]:
    return [
        prose(
            "Gimadi and Rykov make $m$ cycles out of a good tour. To get one, the shortest cycle of the 2-factor is "
            "opened and joined to another, and the path is rotated a few times in search of a good closing edge."
        ),
        f"This run took {counted(count, 'such merger')}. The procedure follows Frieze's plan but is not his "
        "algorithm, so his theorem does not apply to it."
        if count
        else "Here the 2-factor is a tour already, so nothing changes.",
    ]


def _about_capped_tour(instance: Instance, capped: CappedTour) -> list[str]:
    joined = figure(instance.cost_of([capped.joined]))
    return [
        prose(
            "Gimadi and Rykov make $m$ cycles out of a good tour, which must not depend on the weights of the chords. "
            rf"So all weights above the cap $(\ln n)^2 / n$, here {figure(capped.cap)}, are lowered to it, and the "
            "tour is built from the best 2-factor for these capped weights."
        ),
        f"That 2-factor was opened into {counted(capped.paths, 'path')}. A rotation links the end of a path to "
        "another vertex by a light edge, and drops an edge there, which makes a new end. Rotating until two ends are "
        f"close, and linking those, led to a tour of weight {joined}. A beam search on the same capped weights found "
        + ("no lighter one below the cap." if capped.tour == capped.joined else "a lighter one, which is used."),
        "On independent uniform weights, the tour's excess over the 2-factor tends to 0 with high probability. This "
        "procedure and its proof are cyclecover's own, in place of Frieze's, and promise nothing for one input.",
    ]


def _exists(instance: Instance, tour: list[int]) -> bool:
    return all(instance.costs[arc] < math.inf for arc in arcs_of([tour]))


def _splitting(instance: Instance, result: Result, split: Split) -> Step:
    cycles, m = split.cycles, len(split.lengths)
    if m == 1:
        how = "With m = 1 the tour is the cover."
    elif result.problem.lengths:
        how = f"Since lengths are prescribed, all the cuts shift together; {split.tried} shifts were compared."
    else:
        how = f"A dynamic program places the cuts, starting from {split.tried} of the {split.needed} rotations it needs"
        how += " to be exact." if split.tried < split.needed else ". So no other way to cut this tour is better."
    # A start that is a cover is saved as a list of cycles, and is not what was cut.
    was_given = len(result.settings.get("start_tour") or ()) == instance.n
    paragraphs = [
        prose(
            "The tour is cut into $m$ paths of 3 or more vertices, and each path is closed by the edge between its "
            "ends." + " The tour was given." * was_given
        ),
        f"{how} Another tour might give a better cover.",
    ]
    cover = ("weight of the cover", instance.cost_of(cycles))
    if _exists(instance, split.tour):
        cuts = cuts_between(cycles)
        tour, removed = instance.cost_of([split.tour]), instance.cost_of_links(cuts)
        added = instance.cost_of_links((cycle[0], cycle[-1]) for cycle in cycles if cuts)
        working = f"{figure(tour)} − {figure(removed)} + {figure(added)}"
        comparison = Comparison(cover, "=", ("tour − cut edges + closing edges", tour - removed + added), working)
        draw = partial(plots.plot_tour_split, instance, result)
    else:
        paragraphs.append("The tour uses missing edges, so it has no weight; the cuts remove them all.")
        comparison = Comparison(cover, "≤" if result.problem.maximize else "≥", ("bound", result.bound or 0))
        draw = partial(plots.plot_cover, instance, cycles)
    picture = Picture(f"The tour cut and closed into {counted(m, 'cycle')}.", draw)
    return Step("cutting", "Cut the tour and close the pieces", paragraphs, [comparison], [picture])


def _gap(instance: Instance, result: Result, steps: CoverSteps, raw: Cycles) -> Step:
    """Account for the distance from the bound, which no theorem limits for these methods."""
    maximize, bound = result.problem.maximize, Fraction(result.bound or 0)
    own, final = instance.cost_of(raw), instance.cost_of(cycles_by_index(instance, result))
    stages = {} if steps.patching is None else {"The tour": instance.cost_of([steps.patching.tour])}
    stages |= {"The algorithm's own cover": own, "The final cover": final}
    side, sign = ("below", -1) if maximize else ("above", 1)
    expenses = [Expense(f"{stage}, {side} the bound by", sign * (weight - bound)) for stage, weight in stages.items()]
    paragraphs = [
        f"No theorem limits what {result.method} may lose on one input, so there is no budget to spend. The bars show "
        f"how far each stage is from the bound of {figure(bound)}. Part of that may be the bound's fault, for it "
        "ignores the number of cycles.",
        guarantee_sentence(result),
    ]
    if any(note in (IS_THE_START, FROM_THE_START) for note in result.notes):
        paragraphs.insert(1, "The final cover is owed to the start that was given, and not to the algorithm.")
    elif steps.improved_from is not None:
        start = "the algorithm's own cover" if steps.improved_from == raw else "the 2-factor, merged or split to fit"
        paragraphs.insert(1, f"The final cover comes from an improvement pass, which began with {start}.")
    if steps.closing is not None and (p := steps.closing.p) is not None and steps.patching is not None:
        expenses.append(Expense("The chords, against Lemma 8", own - stages["The tour"], 2 * len(raw) * Fraction(p)))
    better = Comparison(("final cover", final), "≥" if maximize else "≤", ("the algorithm's own cover", own))
    return Step("budget", "Where the gap came from", paragraphs, [better], expenses=expenses)
