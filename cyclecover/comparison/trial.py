"""One model on one small graph: is each cover a solution at its true cost, and is each whole solution a cover?"""

import math
from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any

import numpy as np

from cyclecover.clock import Clock
from cyclecover.comparison.findings import Counterexample
from cyclecover.comparison.probing import Probe, link_counts, orientations
from cyclecover.comparison.row_spec import RowSpec
from cyclecover.comparison.small_covers import Candidate, candidates
from cyclecover.errors import InputError
from cyclecover.lp.point import VIOLATION
from cyclecover.models.user_model import UserModel
from cyclecover.support.arrays import FloatArray, Link, arcs_of

_OBJECTIVES = 12
"""So many random objectives draw generated rows out of a model before the covers are tried against them."""


class Trial:
    """The model's LP settles most questions, and its MILP the rest.

    Parameters
    ----------
    mirrored
        Whether x[i, j] and x[j, i] together stand for one edge.
    deadline
        If given, only a few points are tried, and `OutOfTime` is raised between two of them when it has expired.

    Attributes
    ----------
    covers, others
        The test points: whole, with the right degrees, and a cover or not.
    """

    def __init__(
        self, spec: RowSpec, rng: np.random.Generator, *, mirrored: bool = False, deadline: Clock | None = None
    ) -> None:
        spec.require_runnable()
        if spec.definition.why_no_rows(spec.request):
            raise InputError(f"{spec.name} is not one fixed model of the covers, so it cannot be checked; name another")
        self._choice, self._rng, request = spec, rng, spec.request
        self._mirrored, self._deadline = mirrored, deadline or Clock()
        if request.task.problem.walks and not spec.definition.revisits:
            request = request.on_closure()
        self._request, self._graph = request, request.task.instance
        self._lp = self._probe(integer=False)
        self._directed = self._lp.loop.formulation.directed
        variables = list(enumerate(self._lp.loop.bridge.variables))[len(self._lp.loop.links) :]
        self._integers = [column for column, variable in variables if not variable.is_continuous()]
        points = candidates(request, rng, few=deadline is not None)
        self.covers = [point for point in points if point.fault is None]
        self.others = [point for point in points if point.fault is not None]

    def _probe(self, *, integer: bool) -> Probe:
        setup = self._choice.setup()
        setup.formulation.priceable = False
        if isinstance(setup.formulation, UserModel):
            setup.formulation.require_links("the check")
            if self._mirrored:
                setup.formulation.fold()
        return Probe(self._choice.loop(setup, integer=integer))

    @cached_property
    def _milp(self) -> Probe:
        return self._probe(integer=True)

    def false_solution(self) -> Counterexample | None:
        """Find a whole solution that is no cover: one with a wrong degree, or else one among those with the right."""
        for weights, least, most, fault in self._degree_tests():
            for sign, limit in ((1, least), (-1, -most)):
                if limit > -math.inf and (x := self._below(sign * weights, limit)) is not None:
                    loops = self._loops_used()
                    reason = f"it uses the loop x[{min(loops)[0]},{min(loops)[0]}], and so {fault}" if loops else fault
                    return self._no_cover(dict(sorted((x | loops).items())), None, reason)
        for point in self.others:
            for cycles in orientations(point.cycles, reversible=self._directed and self._graph.symmetric):
                if not isinstance(self._value(x := link_counts(cycles, directed=self._directed)), list):
                    return self._no_cover(x, cycles, point.fault)
        return None

    def _loops_used(self) -> dict[Link, int]:
        """Return the entries x[i, i] that the MILP's last solution uses, if the model has any."""
        loop = self._milp.loop
        loops = loop.formulation.loop_variables(loop.stated) if isinstance(loop.formulation, UserModel) else {}
        values = loop.solution.primal[loop.bridge.columns(loops.values())].tolist()
        return {link: round(value) for link, value in zip(loops, values, strict=True) if round(value)}

    def _no_cover(self, x: Mapping[Link, int], cycles: Any, fault: str | None) -> Counterexample:
        reason = f"this solution of the model is no cover, since {fault}"
        return Counterexample("solution is no cover", self._graph, dict(x), cycles, reason)

    def _degree_tests(self) -> Iterator[tuple[FloatArray, float, float, str]]:
        """Yield sums of x with the range that they have in every cover."""
        tails, heads = self._lp.loop.tails, self._lp.loop.heads
        for column in np.flatnonzero(self._lp.lower < 0):
            yield 1.0 * (np.arange(len(tails)) == column), 0, math.inf, "x is negative"
        for vertex in range(self._graph.n):
            leaving, entering = 1.0 * (tails == vertex), 1.0 * (heads == vertex)
            if not self._directed:
                yield leaving + entering, 2, 2, f"vertex {vertex} is not on exactly two edges"
            elif self._request.task.problem.walks:
                yield leaving - entering, 0, 0, f"vertex {vertex} is not left as often as it is entered"
                yield entering, 1, math.inf, f"vertex {vertex} is not visited"
            else:
                yield leaving, 1, 1, f"vertex {vertex} is not left exactly once"
                yield entering, 1, 1, f"vertex {vertex} is not entered exactly once"

    def _below(self, weights: FloatArray, limit: float) -> dict[Link, int] | None:
        """Return a whole solution whose weighted sum of x is below a whole limit, if there is one."""
        if self._lp.least(weights) > limit - 1 + VIOLATION or self._milp.least(weights) > limit - 0.5:
            return None
        loop = self._milp.loop
        return {link: whole for link, x in zip(loop.links, loop.solution.primal, strict=False) if (whole := round(x))}

    def _value(self, x: Mapping[Link, int], *, explain: bool = False) -> float | list[str]:
        """Return the model's least objective at x, or else a list, which can ``explain`` why it is infeasible."""
        self._deadline.check()
        probe = self._lp
        while True:
            if obstacle := probe.fix(x):
                return [obstacle]
            probe.loop.rounds.clear()
            if (value := probe.loop.iterate().value) is None:
                return probe.conflicting_rows() if explain else []
            others = probe.loop.solution.primal[self._integers]
            if probe.loop.integer or (abs(others - others.round()) < VIOLATION).all():
                return value
            probe = self._milp

    def wrong_covers(self) -> Iterator[tuple[Counterexample, bool]]:
        """Yield the first cover that is too cheap and the first that is too dear or infeasible, saying which."""
        loop = self._lp.loop
        for _ in range(_OBJECTIVES if loop.oracles or loop.formulation.lazy else 0):
            self._lp.least(self._rng.random(len(loop.links)))
        too_cheap = False
        # A row that was generated at one cover may rule out an earlier one.
        for _ in range(2):
            rows = len(loop.bridge.rows)
            for cover in self.covers:
                if (fault := self._judge(cover)) is not None and (fault[1] or not too_cheap):
                    yield fault
                    if fault[1]:
                        return
                    too_cheap = True
            if rows == len(loop.bridge.rows):
                return

    def _judge(self, cover: Candidate) -> tuple[Counterexample, bool] | None:
        sign = -1 if self._request.problem.maximize else 1
        cost, values = sign * float(self._graph.cost_of(cover.cycles)), []
        for cycles in orientations(cover.cycles, reversible=self._directed and self._graph.symmetric):
            if not isinstance(value := self._value(link_counts(cycles, directed=self._directed)), list):
                if abs(value - cost) <= 1e-6 + 1e-7 * sum(abs(self._graph.costs[arc]) for arc in arcs_of(cycles)):
                    return None
                values.append(value)
        x = dict(link_counts(cover.cycles, directed=self._directed))
        if values:
            reason = f"this cover weighs {sign * cost:.12g}, but the model's objective is {sign * min(values):.12g}"
            return Counterexample("wrong cost", self._graph, x, cover.cycles, reason), min(values) > cost
        rows, reason = self._value(x, explain=True), "this cover is infeasible in the model"
        names = tuple(rows) if isinstance(rows, list) else ()
        return Counterexample("cover is infeasible", self._graph, x, cover.cycles, reason, names), True
