"""Whether a lesson applies, and the computing that comes before its words."""

from collections.abc import Mapping, Sequence
from dataclasses import fields
from typing import Any

import numpy as np

from cyclecover.errors import InputError
from cyclecover.exact.decoding import walks_of
from cyclecover.instance import Instance
from cyclecover.lp.point import Point
from cyclecover.models.formulation import ends_of
from cyclecover.plots.layout import cycles_by_index
from cyclecover.problem import Problem
from cyclecover.report.content import Step
from cyclecover.report.lesson.links import Links
from cyclecover.report.lesson.rounds import cut_rounds
from cyclecover.report.lesson.steps import Lesson
from cyclecover.result import Result
from cyclecover.support.labels import printable

MOST_VERTICES = 200
"""The page holds every link, and checks them all whenever the student moves."""

_SECONDS = 30.0
_FLAGS = {"k": "-k", "m": "-m", "maximize": "--max", "constraints": "constraints=", "cuts": "cuts="}


def lesson_keywords(instance: Instance, keywords: Mapping[str, Any]) -> dict[str, Any]:
    """Refuse a request that has no lesson. Return the keywords with which ``solve`` finds the lesson's tour."""
    _refuse_others(instance, keywords)
    method, seconds = keywords.get("method", "approx"), keywords.get("time_limit")
    chosen = {"method": "exact" if method == "approx" else method}
    return {**keywords, **chosen, "time_limit": _SECONDS if seconds is None else seconds}


def _refuse_others(instance: Instance, asked: Mapping[str, Any]) -> None:
    def is_given(name: str) -> bool:
        value = asked.get(name)
        if name in ("k", "m"):
            return value not in (None, 1)
        return not (value is None or value is False or (isinstance(value, tuple | list) and not value))

    given = [field.name for field in fields(Problem) if is_given(field.name)]
    if given:
        flags = ", ".join(_FLAGS.get(name, "--" + name.replace("_", "-")) for name in given)
        raise InputError(
            f"a lesson is about the shortest tour, and does not apply with {flags}; "
            "leave that out, or leave out --lesson for a report of this problem"
        )
    name = printable(instance.name)
    if instance.fixed_links:
        raise InputError(f"a lesson is about the shortest tour, and {name} fixes links; remove its FIXED_EDGES_SECTION")
    if not 3 <= instance.n <= MOST_VERTICES:
        raise InputError(
            f"a lesson takes 3 to {MOST_VERTICES} vertices, and {name} has {instance.n}; 10 to 30 suit a class, "
            "as from cyclecover generate euclidean -n 15"
        )


def lesson_steps(instance: Instance, result: Result, caveats: Sequence[str]) -> tuple[Step, ...]:
    """Teach with the tour of this result. The bound is the lesson's own."""
    _refuse_others(instance, vars(result.problem))
    if result.status == "infeasible":
        raise InputError(
            f"{printable(instance.name)} has no tour, so it has no lesson; without --lesson, a report says why"
        )
    if not result.cycles:
        raise InputError("a lesson needs a tour, and this run found none; give it more time with --time-limit")
    (tour,) = cycles_by_index(instance, result)
    links = Links.of(instance, tour)
    rounds = cut_rounds(links)
    if set((x := rounds[-1].x).values()) == {1}:
        # The LP's own tour may beat a heuristic's, and of equal ones it keeps the pictures alike.
        (own,) = walks_of(Point(instance.n, *ends_of(list(x)), np.ones(len(x))), links.directed)
        tour = min(own, tour, key=lambda cycle: instance.cost_of([cycle]))
    searched = result.status == "optimal" and not caveats
    return tuple(Lesson(instance, links, rounds, tour, searched=searched).steps())
