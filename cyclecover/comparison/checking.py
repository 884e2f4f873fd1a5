"""``check_model``: which graphs a model is tried on, and in which order.

First come the small sizes, on which all points are tried. Two of them also get every kind of costs, and some get a
graph with missing links. If the model passes all that, larger sizes are sampled for as long as time allows.
"""

from collections.abc import Callable, Hashable, Iterable
from dataclasses import replace
from numbers import Integral
from typing import Any

import numpy as np

from cyclecover.clock import Clock, Progress
from cyclecover.comparison.custom import CustomModel
from cyclecover.comparison.findings import Counterexample, ModelCheck
from cyclecover.comparison.probing import Probe
from cyclecover.comparison.request import Request
from cyclecover.comparison.row_spec import RowSpec
from cyclecover.comparison.small_covers import is_exhaustive
from cyclecover.comparison.solving import row_name
from cyclecover.comparison.trial import Trial
from cyclecover.comparison.trial_graphs import cost_kinds, draw_costs
from cyclecover.errors import InputError, OutOfTime
from cyclecover.instance import Instance
from cyclecover.lp.loop import CutLoop
from cyclecover.lp.point import Oracle
from cyclecover.methods.further_rows import listed
from cyclecover.models.user_rules import Rule
from cyclecover.problem import LabelledLinks, Problem, whole_number
from cyclecover.separation.family import CutFamily
from cyclecover.support.arrays import FloatArray

LARGEST_SIZE = 20
_SPARSE_UP_TO = 6
_SAMPLED_UP_TO = 15

_GROWTH = 2.5
"""A model is taken to need this many times as long for one more vertex, as one with a row for each set does."""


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
    costs: Iterable[str] | None = None,
    time_limit: float | None = 8.0,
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
        The numbers of vertices. By default these are 3 to 7, and on to the first size with room for one cycle too
        many. Sizes up to 15 are then sampled too, as far as ``time_limit`` allows.
    symmetric
        Use symmetric costs. They are anyway with ``m``, if x has each pair only once, or if x[i, j] = x[j, i].
    costs
        The kinds of costs to try, from ``"positive"``, ``"zero"``, ``"negative"``, ``"fractional"``, ``"unequal"`` and
        ``"large"``. By default all that the problem allows. Name fewer for a model that is meant only for those.
    time_limit
        The seconds after which no further size is sampled. The small sizes, and any that you name, always run.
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
    wanted, kinds = _sizes(problem, sizes), cost_kinds(costs, problem)
    clock, deadline, rules, families = Clock(None, progress), Clock(time_limit), listed(constraints), listed(cuts)

    def request_on(matrix: FloatArray) -> Request:
        instance = Instance.from_matrix(matrix, name="the test graph")
        return Request.of(instance, problem, clock, seed, rules, families, true_costs=True)

    check = _Check(model, request_on, wanted, whole_number(seed, "the seed", 0), symmetric=symmetric or m is not None)
    check.try_sizes(wanted, kinds)
    if not check.covers:
        raise InputError(f"the {problem} has no cover on {wanted[0]} to {wanted[-1]} vertices; give other sizes")
    if sizes is None:
        check.sample(
            [n for n in _sizes(problem, range(2, LARGEST_SIZE + 1)) if wanted[-1] < n <= _SAMPLED_UP_TO],
            kinds[0],
            deadline,
        )
    return check.verdict(problem)


class _Check:
    """The trials of one model so far, and what they have found."""

    def __init__(
        self, model: Any, request_on: Callable[[FloatArray], Request], sizes: list[int], seed: int, *, symmetric: bool
    ) -> None:
        self._request_on, self._rng = request_on, np.random.default_rng(seed)
        n = next((n for n in sizes if n > 2), sizes[0])
        self._spec = RowSpec.of(model, request_on(draw_costs(n, self._rng, "positive", symmetric=symmetric)))
        on_edges, self._mirrored = form_of_x(self._spec)
        self._symmetric = symmetric or on_edges or self._mirrored
        self.covers = self._others = 0
        self._found: Counterexample | None = None
        self._gives_bounds = True
        self._sizes: set[int] = set()
        self._sampled: set[int] = set()
        self._kinds: dict[str, None] = {}
        self._left_out: dict[str, str] = {}

    def try_sizes(self, sizes: list[int], kinds: list[str]) -> None:
        """Try each size with the first kind of costs, and two sizes that have room for two cycles with all kinds."""
        varied = [n for n in sizes if n > 3][:2] or sizes[-1:]
        for n in sizes:
            self._try(n, kinds[0])
            for kind in kinds[1:] if n in varied else ():
                self._try_if_it_applies(f"{kind.capitalize()} costs", n, kind)
            if 3 < n <= _SPARSE_UP_TO:
                self._try_if_it_applies("Graphs with missing links", n, kinds[0], sparse=True)

    def sample(self, sizes: list[int], kind: str, deadline: Clock) -> None:
        """Try a few points at each further size. The user's function cannot be stopped, so its time is foreseen."""
        last_seconds = 0.0
        for n in sizes:
            if self._found is not None:
                return
            start = deadline.elapsed
            try:
                if _GROWTH * last_seconds >= deadline.remaining:
                    raise OutOfTime
                self._try_if_it_applies("Larger sizes", n, kind, deadline=deadline)
            except OutOfTime:
                self._left_out[f"Sizes from {n} on"] = "they would not fit the time limit"
                return
            last_seconds = deadline.elapsed - start

    def _try_if_it_applies(self, what: str, n: int, kind: str, **options: Any) -> None:
        """A model may refuse such a graph. That is no counterexample, but the verdict has to mention it."""
        if what not in self._left_out:
            try:
                self._try(n, kind, **options)
            except InputError as error:
                self._left_out[what] = str(error)

    def _try(self, n: int, kind: str, *, sparse: bool = False, deadline: Clock | None = None) -> None:
        if not self._gives_bounds:
            return
        request = self._request_on(draw_costs(n, self._rng, kind, symmetric=self._symmetric, sparse=sparse))
        spec = self._spec.on(request)
        with request.task.clock.stage(f"{n} vertices, {kind} costs"), spec.naming_the_model():
            trial = Trial(spec, self._rng, mirrored=self._mirrored, deadline=deadline)
            no_cover = None if self._found else trial.false_solution()
            faults = list(trial.wrong_covers())
            links = [link for link in (no_cover.x if no_cover else ()) if link[0] != link[1] and max(link) < n]
            if sparse and any(request.instance.costs[link] == np.inf for link in links):
                raise InputError("x may use links that are missing")
        self._sizes.add(n)
        self._sampled.update([] if is_exhaustive(request) else [n])
        self._kinds[kind] = None
        self.covers += len(trial.covers)
        self._gives_bounds = not any(is_worse for _, is_worse in faults)
        if self._found is None:
            self._others += len(trial.others)
            found = next((fault for fault, _ in faults), no_cover)
            self._found = found and replace(found, cost_kind=kind)

    def verdict(self, problem: Problem) -> ModelCheck:
        notes = [f"{what} were left out: {why}." for what, why in self._left_out.items()]
        if self._sampled:
            notes.append(f"From {min(self._sampled)} vertices on, only a sample of each shape of cycles was tried.")
        tried = tuple(sorted(self._sizes)), self.covers, self._others, tuple(notes), tuple(self._kinds), self._symmetric
        return ModelCheck(row_name(self._spec), problem, self._found, self._gives_bounds, *tried)


def form_of_x(spec: RowSpec) -> tuple[bool, bool]:
    """Return whether x has each pair of vertices once, and whether it has both orders but holds them equal."""
    problem = spec.request.task.problem
    if spec.definition.on_edges is not None or problem.walks or (problem.m is None and spec.request.k > 1):
        return bool(spec.definition.on_edges), False
    with spec.naming_the_model():
        formulation = spec.setup().formulation
        if not {*(links := formulation.all_links())} & {(v, u) for u, v in links}:
            return True, False
        return False, Probe(CutLoop(formulation)).is_mirrored()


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
