"""One model as ``rank`` and ``worst_case`` use it: quickly in floating point to search, and exactly to confirm."""

from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from cyclecover.clock import Clock
from cyclecover.comparison.checking import LARGEST_SIZE, form_of_x
from cyclecover.comparison.known_cover import KnownCover
from cyclecover.comparison.request import Request
from cyclecover.comparison.row_spec import RowSpec
from cyclecover.comparison.solving import PARTLY_EXACT, solved_row
from cyclecover.comparison.trial_graphs import draw_costs
from cyclecover.comparison.undirected_bounds import CycleColumns, Matching
from cyclecover.errors import InputError
from cyclecover.instance import Instance
from cyclecover.models.user_model import UserModel
from cyclecover.problem import Problem, whole_number
from cyclecover.support.arrays import FloatArray

_CUTS_PER_VERTEX = 8
"""Cuts found for other costs are mostly slack, so beyond this many they are all dropped."""


def searched_problem(keywords: dict[str, Any], largest: object) -> tuple[Problem, int]:
    """Check the problem's keywords and a size. Return the problem, and the fewest vertices that it needs."""
    problem = Problem.of(**keywords)
    if problem.maximize or problem.lengths or problem.has_side_constraints:
        raise InputError(
            "the search is for cheapest covers without side constraints; use only -k, -m, --roots, --walks"
        )
    if (n := whole_number(largest, "the number of vertices", 3)) > LARGEST_SIZE:
        raise InputError(f"the search proves its findings on at most {LARGEST_SIZE} vertices, not {n}; use fewer")
    roots = problem.root_indices(graph := Instance.from_matrix(np.ones((n, n)), name="the search's graph")) or ()
    problem.check(graph)
    if n < 2 * len(roots):
        raise InputError(f"cycles for {len(roots)} roots need {2 * len(roots)} vertices, not {n}; use more")
    return problem, max(3, 3 * (problem.m or 1), 2 * len(roots), max(roots, default=0) + 1)


def request_on(costs: FloatArray, problem: Problem, clock: Clock, name: str = "the search's graph") -> Request:
    """Pose the problem on some costs."""
    return Request.of(Instance.from_matrix(costs, name=name), problem, clock, 0, (), (), true_costs=True)


def plain_costs(n: int, *, symmetric: bool) -> FloatArray:
    """Return metric costs to state a model on, before any others are known."""
    return draw_costs(n, np.random.default_rng(0), "positive", symmetric=symmetric) + 99 + n * n


class Contender:
    """A row of ``bounds``. ``symmetric`` says that its x is on edges, so that it takes only symmetric costs."""

    def __init__(self, spec: RowSpec) -> None:
        spec.require_runnable()
        if isinstance(spec.definition, Matching | CycleColumns):
            raise InputError(f"{spec.name} is not one fixed model of the covers, which the search needs; leave it out")
        self.spec, self.name = spec, spec.name
        on_edges, self.mirrored = form_of_x(spec)
        self.symmetric = on_edges or self.mirrored

    def exact_value(self, request: Request, known: KnownCover) -> Fraction | None:
        """Build the model afresh, and prove the value of its whole LP. A user's must admit the ``known`` cover."""
        row = solved_row(self.spec.on(request), known, exact=True)
        request.task.clock.check()
        if row.heuristic:
            raise InputError(
                f"the rows of {self.name} are separated heuristically, so no instance can prove it weak; leave it out"
            )
        return None if PARTLY_EXACT in row.note else row.exact


class Polytope:
    """A contender's LP, stated once on the request's costs and then solved for others.

    If a user's rows depend on the costs, this is only a guide, which is why every finding is confirmed afresh.
    """

    def __init__(self, contender: Contender, request: Request) -> None:
        self._spec = spec = contender.spec.on(request)
        with spec.naming_the_model():
            setup = spec.setup()
            setup.formulation.priceable = False
            if isinstance(setup.formulation, UserModel):
                setup.formulation.require_links("the search")
                if contender.mirrored:
                    setup.formulation.fold()
            self._loop = spec.loop(replace(setup, core=[]))

    def best_point(self, costs: FloatArray) -> FloatArray:
        """Return, as a matrix, a vertex x that is optimal for a matrix of costs."""
        loop, n = self._loop, len(costs)
        if len(loop.cuts) > _CUTS_PER_VERTEX * n:
            loop.drop_cuts(loop.cuts)
        loop.rounds.clear()
        weights = np.zeros(len(loop.bridge.costs))
        weights[: len(loop.links)] = costs[loop.tails, loop.heads]
        loop.bridge.set_costs(weights)
        with self._spec.naming_the_model():
            point = loop.iterate().point
            loop.clock.check()
            if point is None:
                raise InputError(f"the LP is infeasible on {n} vertices; cyclecover check shows a cover that it lacks")
        x = np.zeros((n, n))
        x[point.tails, point.heads] = point.x
        return x if loop.formulation.directed else (x + x.T) / 2

    def points_below(self, limit: float, costs: FloatArray) -> list[FloatArray]:
        """Return the best point if it costs less than a limit, and otherwise none."""
        x = self.best_point(costs)
        return [x] if np.vdot(costs, x) < limit else []
