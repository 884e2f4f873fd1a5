"""The method ``kites``: Max TSP within 4/5, after Dudycz, Marcinkowski, Paluch and Rybicki."""

from dataclasses import replace
from fractions import Fraction
from itertools import combinations, permutations
from typing import Any

import numpy as np

from cyclecover.certificates.max_tsp import LARGEST_ENUMERATED, promised_ratio
from cyclecover.errors import OutOfTime, ensure
from cyclecover.instance import Instance
from cyclecover.methods.max_tsp.approximation import Draft, approximate, why_no_guarantee
from cyclecover.methods.max_tsp.relaxations import Relaxations
from cyclecover.methods.max_tsp.steps import KiteRun, KiteSteps, OddPair
from cyclecover.methods.proofs import named, named_rows
from cyclecover.methods.task import Outcome, Search, Task
from cyclecover.rounding.kites import complete_classes, find_kites, path_classes
from cyclecover.rounding.kites.odd import Bypass
from cyclecover.rounding.kites.skeleton import Weight, weight_of
from cyclecover.support.arrays import arcs_of


def solve_by_kites(task: Task, *, force_odd_fallback: bool = False) -> Outcome:
    """Split two cycle covers and a matching into five path sets, and complete the best one to a tour.

    Parameters
    ----------
    force_odd_fallback
        For odd n, set the default's tour aside and try every pair, even once the ratio is proven.
    """
    instance = task.instance
    if instance.n <= LARGEST_ENUMERATED:
        return _enumerate_tours(task)

    def algorithm(relaxations: Relaxations) -> Draft:
        run = _run_steps(task, relaxations, lambda link: instance.cost_of_links([link]))
        steps = KiteSteps(run, complete_classes(instance, run.paths.classes, task.clock))
        if instance.n % 2 and instance.nonnegative and (force_odd_fallback or not _proves_ratio(steps)):
            return _try_odd_pairs(task, steps, force_odd_fallback)
        return _draft(instance, steps)

    return approximate(task, "kites", algorithm)


def _run_steps(task: Task, relaxations: Relaxations, weight: Weight) -> KiteRun:
    skeleton = find_kites(relaxations.cycle_cover(), relaxations.matching())
    cover = relaxations.relaxed_cover(skeleton)
    paths = path_classes(skeleton, cover, weight, task.clock)
    weights = weight_of(skeleton.cover_edges, weight), weight_of(skeleton.matching, weight), cover.weight(weight)
    run = KiteRun(skeleton, cover, paths, *weights, relaxations.proof.bound)
    total = sum(weight_of(links, weight) for links in paths.classes)
    ensure(total >= run.promised_total, "the five classes weigh at least 2 w(C) + w(C2) + 2 w(M)")
    return run


def _proves_ratio(steps: KiteSteps) -> bool:
    return steps.completed.weight >= promised_ratio("kites", steps.run.skeleton.n) * steps.run.bound


def _try_odd_pairs(task: Task, steps: KiteSteps, forced: bool) -> Draft:
    """Guess the last vertex's two neighbours in a heaviest tour, and lift the classes of each smaller instance."""
    instance = task.instance
    bounds: list[Fraction] = []
    try:
        for pair in combinations(range(instance.n - 1), 2):
            bypass = Bypass(instance, pair)
            smaller = replace(task, instance=bypass.smaller)
            run = _run_steps(smaller, Relaxations(smaller), bypass.weight)
            completed = complete_classes(instance, [bypass.lift(links) for links in run.paths.classes], task.clock)
            if completed.weight > steps.completed.weight or (forced and not bounds):
                steps = KiteSteps(steps.run, completed, OddPair(bypass.vertex, pair, run))
            if _proves_ratio(steps) and not forced:
                return _draft(instance, steps)
            bounds.append(run.bound)
    except OutOfTime:
        return replace(_draft(instance, steps), finished=False)
    return replace(_draft(instance, steps), search=Search("odd-pairs", max(bounds), {"pairs": len(bounds)}))


def _draft(instance: Instance, steps: KiteSteps) -> Draft:
    evidence = _covers(instance, steps.run) | {"tier": steps.run.paths.tier}
    if (odd := steps.odd_pair) is not None:
        place = {"vertex": instance.json_names[odd.vertex], "pair": named(instance, odd.pair)}
        evidence |= {"tier": odd.run.paths.tier, "odd_pair": place | _covers(instance, odd.run)}
    return Draft(steps.completed, evidence, steps)


def _covers(instance: Instance, run: KiteRun) -> dict[str, Any]:
    return {
        "cycle_cover_weight": str(run.cycle_cover_weight),
        "matching_weight": str(run.matching_weight),
        "relaxed_cover_weight": str(run.relaxed_cover_weight),
        "kites": named_rows(instance, run.skeleton.kites),
        "cycle_cover": named_rows(instance, run.skeleton.cycles),
        "matching": named_rows(instance, run.skeleton.matching),
        "relaxed_cover": {
            "edges": named_rows(instance, run.relaxed_cover.outside),
            "half_edges": named_rows(instance, run.relaxed_cover.halves),
        },
    }


def _enumerate_tours(task: Task) -> Outcome:
    """Try the at most 12 tours. Every cycle cover is one of them, so its duals usually confirm the optimum."""
    instance = task.instance
    orders = ([0, *rest] for rest in permutations(range(1, instance.n)) if rest[0] < rest[-1])
    tours = [[tour] for tour in orders if all(instance.costs[arc] < np.inf for arc in arcs_of([tour]))]
    if not tours:
        note = "No tour exists: every order of the vertices needs a missing edge."
        return Outcome("kites", search=Search("tour-enumeration", None), infeasible=True, notes=[note])
    best = max(tours, key=instance.cost_of)
    weight, ratio = instance.cost_of(best), promised_ratio("kites", instance.n)
    doubt = why_no_guarantee(instance, ratio, weight, weight)
    return Outcome(
        "kites",
        best,
        Relaxations(task).proof,
        Search("tour-enumeration", weight, {"tours": len(tours)}),
        raw_value=weight,
        guarantee=None if doubt else float(ratio),
        notes=[f"With only {instance.n} vertices, every tour was tried.", *filter(None, [doubt])],
    )
