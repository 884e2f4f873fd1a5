"""``check_model``: on small graphs, is each cover a solution at its true cost, and each whole solution a cover?

The graphs are complete and, if the model provides for that, some have missing links. All points are tried up to 7
vertices (8 on symmetric costs, 4 for walks), and beyond that a sample with each set of cycle lengths. On symmetric
costs, one direction of each cycle is enough.
"""

import math
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from itertools import product
from numbers import Integral
from typing import Any

import numpy as np

from cyclecover.clock import Clock, Progress
from cyclecover.comparison.custom import CustomModel
from cyclecover.comparison.findings import Counterexample, ModelCheck
from cyclecover.comparison.probing import Probe, link_counts, orientations
from cyclecover.comparison.request import Request
from cyclecover.comparison.row_spec import RowSpec
from cyclecover.comparison.small_covers import Candidate, candidates, is_exhaustive
from cyclecover.comparison.solving import row_name
from cyclecover.errors import InputError
from cyclecover.instance import Instance
from cyclecover.lp.point import VIOLATION, Oracle
from cyclecover.methods.further_rows import listed
from cyclecover.models.user_model import UserModel
from cyclecover.models.user_rules import Rule
from cyclecover.problem import LabelledLinks, Problem, whole_number
from cyclecover.separation.family import CutFamily
from cyclecover.support.arrays import FloatArray, Link

LARGEST_SIZE = 20
_SPARSE_UP_TO = 6
_OBJECTIVES = 12
"""So many random objectives draw generated rows out of a model before the covers are tried against them."""


def check_model(
    model: str | CustomModel | Callable[[Instance, Problem], Any],
    *,
    k: int | None = None,
    walks: bool = False,
    roots: Iterable[Hashable] | None = None,
    m: int | None = None,
    lengths: Iterable[int] | None = None,
    maximize: bool = False,
    force: LabelledLinks | None = None,
    forbid: LabelledLinks | None = None,
    open_path: bool = False,
    start: Hashable | None = None,
    end: Hashable | None = None,
    sizes: Iterable[int] | None = None,
    symmetric: bool = False,
    seed: int = 0,
    constraints: Iterable[Rule] = (),
    cuts: Iterable[Oracle | str | type[CutFamily]] = (),
    progress: Callable[[Progress], None] | None = None,
) -> ModelCheck:
    """Test a formulation against every cover of some small graphs, and show the smallest counterexample.

    x counts as integer, and the other variables are as they are declared. Passing is evidence, not a proof.

    Parameters
    ----------
    model
        A model of your own, as for ``bounds``, or the name of one of ours.
    k, walks, roots, m, lengths, maximize, force, forbid, open_path, start, end
        The problem, as for ``solve``. The vertices are called 0, 1, 2 and so on.
    sizes
        The numbers of vertices. By default 3 to 7, and on to the first size with room for one cycle too many.
    symmetric
        Use symmetric costs. With ``m``, or if x has each pair only once, they are anyway.
    constraints, cuts
        Rows to add to the model. They must hold for every cover too.

    Raises
    ------
    InputError
        If the model cannot be stated, is not linear, or has no ``x[i, j]``.

    Examples
    --------
    >>> print(check_model("assignment", sizes=[3, 4]).counterexample)
    On 4 vertices, this solution of the model is no cover, since it has 2 cycles, not 1:
      0 → 1 → 0  and  2 → 3 → 2
    """
    sides: dict[str, Any] = {"force": force, "forbid": forbid, "open_path": open_path, "start": start, "end": end}
    problem = Problem.of(k=k, walks=walks, roots=roots, m=m, lengths=lengths, maximize=maximize, **sides)
    clock, rng = Clock(None, progress), np.random.default_rng(whole_number(seed, "the seed", 0))
    rules, families, wanted = listed(constraints), listed(cuts), _sizes(problem, sizes)

    def request_on(costs: FloatArray) -> Request:
        instance = Instance.from_matrix(costs, name="the test graph")
        return Request.of(instance, problem, clock, seed, rules, families, true_costs=True)

    first = RowSpec.of(model, request_on(_costs(wanted[0], rng, symmetric or m is not None)))
    symmetric = symmetric or m is not None or _is_on_edges(first)
    tried, covers, others, found, gives_bounds, notes = [], 0, 0, None, True, list[str]()
    for n, sparse in product(wanted, (False, True)):
        if sparse and (notes or not 3 < n <= _SPARSE_UP_TO):
            continue
        spec = first.on(request_on(_costs(n, rng, symmetric, sparse=sparse)))
        try:
            with clock.stage(f"{n} vertices"), spec.naming_the_model():
                trial = _Trial(spec, rng)
                false_solution = None if found else trial.false_solution()
                faults = list(trial.wrong_covers())
                if (
                    sparse
                    and false_solution
                    and any(spec.request.instance.costs[link] == np.inf for link in false_solution.x if max(link) < n)
                ):
                    raise InputError("x may use links that are missing")
        except InputError as error:
            if not sparse:
                raise
            notes.append(f"Graphs with missing links were left out: {error}.")
            continue
        tried.append(n)
        covers, others = covers + len(trial.covers), others + len(trial.others) * (found is None)
        found = found or next((fault for fault, _ in faults), false_solution)
        if not (gives_bounds := not any(worse for _, worse in faults)):
            break
    if sampled := [n for n in tried if not is_exhaustive(request_on(_costs(n, rng, symmetric)))]:
        notes.append(f"From {sampled[0]} vertices on, only a sample of each shape of cycles was tried.")
    if not covers:
        raise InputError(f"the {problem} has no cover on {wanted[0]} to {wanted[-1]} vertices; give other sizes")
    tried = sorted(set(tried))
    return ModelCheck(row_name(first), problem, found, gives_bounds, (*tried,), covers, others, (*notes,))


def _sizes(problem: Problem, sizes: Iterable[int] | None) -> list[int]:
    """List the sizes at which the problem makes sense."""
    labels = [*(problem.roots if isinstance(problem.roots, tuple) else ()), problem.start, problem.end]
    labels = [label for label in (*labels, *sum((*problem.force, *problem.forbid), ())) if label is not None]
    if strangers := [label for label in labels if not (isinstance(label, Integral) and 0 <= int(label) < LARGEST_SIZE)]:
        raise InputError(f"the test graphs have no vertex {strangers[0]!r}; they call their vertices 0, 1, 2 and so on")
    count, shortest = problem.m or problem.k or 1, 2 if problem.m is None else 3
    free = count - len(problem.lengths)
    needed = sum(problem.lengths) + shortest * free if problem.m or isinstance(problem.roots, tuple) else 2
    least, most = max(needed, *(int(str(label)) + 1 for label in labels), 2), LARGEST_SIZE if free else needed
    if sizes is None:
        sizes = range(max(3, least), max(7 - problem.open_path, least + 1, shortest * (count + 1)) + 1)
    asked = sorted({whole_number(n, "a size", 2) for n in listed(sizes)})
    if not (fitting := [n for n in asked if least <= n <= min(most, LARGEST_SIZE)]):
        raise InputError(f"the {problem} can be checked on {least} to {most} vertices; give sizes in that range")
    return fitting


def _costs(n: int, rng: np.random.Generator, symmetric: bool, *, sparse: bool = False) -> FloatArray:
    """Draw costs that all differ. A sparse graph lacks a quarter of its links, but keeps one tour."""
    costs = 1.0 + rng.permutation(max(99, n * n))[: n * n].reshape(n, n)
    if sparse:
        steps = (np.arange(n)[:, None] - np.arange(n)) % n
        spare = np.argwhere(np.triu((steps > 1) & (steps < n - 1)) if symmetric else (steps > 0) & (steps < n - 1))
        costs[tuple(rng.permutation(spare)[: 1 + len(spare) // 4].T)] = np.inf
    return np.asarray(np.triu(costs, 1) + np.triu(costs, 1).T if symmetric else costs, dtype=np.float64)


def _is_on_edges(spec: RowSpec) -> bool:
    if spec.definition.on_edges is not None:
        return spec.definition.on_edges
    links = spec.setup().formulation.all_links()
    return spec.request.k == 1 and not spec.request.problem.walks and not {*links} & {(v, u) for u, v in links}


class _Trial:
    """One model on one graph. Its LP settles most questions, and its MILP the rest."""

    def __init__(self, spec: RowSpec, rng: np.random.Generator) -> None:
        spec.require_runnable()
        if spec.definition.why_no_rows(spec.request):
            raise InputError(f"{spec.name} is not one fixed model of the covers, so it cannot be checked; name another")
        self._choice, self._rng, request = spec, rng, spec.request
        if request.task.problem.walks and not spec.definition.revisits:
            # Such a model is one of visiting each vertex once, on the shortest paths.
            closure = Instance(request.once_costs.copy(), request.task.instance.labels)
            request = replace(
                request,
                task=replace(request.task, instance=closure, problem=replace(request.task.problem, walks=False)),
            )
        self._request, self._graph = request, request.task.instance
        self._lp = self._probe(integer=False)
        self._directed = self._lp.loop.formulation.directed
        variables = list(enumerate(self._lp.loop.bridge.variables))[len(self._lp.loop.links) :]
        self._integers = [column for column, variable in variables if not variable.is_continuous()]
        points = candidates(request, rng)
        self.covers = [point for point in points if point.fault is None]
        self.others = [point for point in points if point.fault is not None]

    def _probe(self, *, integer: bool) -> Probe:
        setup = self._choice.setup()
        setup.formulation.priceable = False
        if isinstance(setup.formulation, UserModel):
            setup.formulation.require_links("the check")
        return Probe(self._choice.loop(setup, integer=integer))

    @cached_property
    def _milp(self) -> Probe:
        return self._probe(integer=True)

    def false_solution(self) -> Counterexample | None:
        """Find a whole solution that is no cover: one with a wrong degree, or else one among those with the right."""
        for weights, least, most, fault in self._degree_tests():
            for sign, limit in ((1, least), (-1, -most)):
                if limit > -math.inf and (x := self._below(sign * weights, limit)) is not None:
                    return self._no_cover(x, None, fault)
        for point in self.others:
            for cycles in orientations(point.cycles, reversible=self._directed and self._graph.symmetric):
                if not isinstance(self._value(x := link_counts(cycles, directed=self._directed)), list):
                    return self._no_cover(x, cycles, point.fault)
        return None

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
        if self._least(self._lp, weights) > limit - 1 + VIOLATION or self._least(self._milp, weights) > limit - 0.5:
            return None
        loop = self._milp.loop
        return {link: whole for link, x in zip(loop.links, loop.solution.primal, strict=False) if (whole := round(x))}

    def _least(self, probe: Probe, weights: FloatArray) -> float:
        bridge, own = probe.loop.bridge, probe.loop.bridge.costs
        probe.box(-1, self._graph.n)
        bridge.set_costs(np.pad(weights, (0, len(own) - len(weights))))
        solved = probe.loop.iterate().status == "optimal"
        bridge.set_costs(own)
        return probe.loop.solution.value if solved else math.inf

    def _value(self, x: Mapping[Link, int], *, explain: bool = False) -> float | list[str]:
        """Return the model's least objective at x, or else a list, which can ``explain`` why it is infeasible."""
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
            self._least(self._lp, self._rng.random(len(loop.links)))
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
                if math.isclose(value, cost, rel_tol=1e-7, abs_tol=1e-6):
                    return None
                values.append(value)
        x = dict(link_counts(cover.cycles, directed=self._directed))
        if values:
            reason = f"this cover weighs {sign * cost:g}, but the model's objective is {sign * min(values):.10g}"
            return Counterexample("wrong cost", self._graph, x, cover.cycles, reason), min(values) > cost
        rows, reason = self._value(x, explain=True), "this cover is infeasible in the model"
        names = tuple(rows) if isinstance(rows, list) else ()
        return Counterexample("cover is infeasible", self._graph, x, cover.cycles, reason, names), True
