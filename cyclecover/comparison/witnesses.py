"""``rank``: for each pair of models, a small instance on which the first has the strictly better LP bound."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from itertools import permutations
from typing import Any

import numpy as np

from cyclecover.clock import Clock, Progress
from cyclecover.comparison.checking import LARGEST_SIZE
from cyclecover.comparison.contender import Contender, Polytope, plain_costs, request_on, searched_problem
from cyclecover.comparison.cost_search import CostSearch
from cyclecover.comparison.known_cover import KnownCover
from cyclecover.comparison.one_instance import chosen_rows
from cyclecover.comparison.ranking import Ranking, Witness
from cyclecover.comparison.row_spec import custom_definitions
from cyclecover.comparison.theorems import theorems_on
from cyclecover.errors import InputError, OutOfTime, ensure
from cyclecover.lp.point import VIOLATION
from cyclecover.methods.further_rows import listed
from cyclecover.problem import Problem, whole_number
from cyclecover.support.arrays import FloatArray

_DRAWS, _TRIES = 150, 60
"""At each size, so many random costs go to all models, and then so many vertices are tried for each open pair."""
_COST_RANGES = (2, 4, 30)
_DRAWS_PER_STATEMENT = 4
"""A user's rows may depend on the costs, so such a model is stated afresh after this many draws."""


def rank(
    only: Iterable[str] = (),
    *,
    models: Mapping[str, Any] | None = None,
    sizes: Iterable[int] | None = None,
    symmetric: bool = False,
    time_limit: float | None = None,
    seed: int = 0,
    progress: Callable[[Progress], None] | None = None,
    **problem: Any,
) -> Ranking:
    """For each pair of models, seek an instance on which the first has the strictly better LP bound.

    A witness is confirmed with exact values, so it is a theorem. That none was found is only evidence.

    Parameters
    ----------
    only, models
        Our bounds by name, and your own models, as for ``bounds``.
    sizes
        The numbers of vertices, at most 20. By default 4 to 7, or from the least that the problem needs.
    symmetric
        Use symmetric costs. They are anyway with ``m``, or if some model's x is on edges.
    time_limit
        Seconds after which the open pairs are left undecided. Ctrl-C does the same.
    problem
        ``k``, ``walks``, ``roots`` or ``m``, as for ``solve``. The vertices are called 0, 1, 2 and so on.

    Examples
    --------
    >>> ranking = rank(["MTZ", "DFJ"], sizes=[4])
    >>> ranking.witness("DFJ", "MTZ").n, ranking.witness("MTZ", "DFJ")
    (4, None)
    """
    asked = None if sizes is None else sorted({whole_number(n, "a size", 3) for n in listed(sizes)})
    if asked == []:
        raise InputError("the list of sizes is empty; give some, or leave it out")
    wanted, least = searched_problem(problem, LARGEST_SIZE if asked is None else asked[-1])
    least = max(least, 4 if asked is None else 3)
    tried = list(range(least, min(least + 3, LARGEST_SIZE) + 1)) if asked is None else [n for n in asked if n >= least]
    clock, rng = Clock(time_limit, progress), np.random.default_rng(whole_number(seed, "the seed", 0))
    symmetric, custom = symmetric or wanted.m is not None, custom_definitions(models)
    request = request_on(plain_costs(tried[0], symmetric=symmetric), wanted, Clock())
    contenders = {spec.name: Contender(spec) for spec in chosen_rows(request, only, custom)}
    if len(contenders) < 2:
        raise InputError("a ranking needs two models or more; name further bounds, or add a model of your own")
    symmetric = symmetric or any(contender.symmetric for contender in contenders.values())
    contest = _Contest(contenders, wanted, rng, clock, symmetric=symmetric)
    theorems = theorems_on([name for name in contenders if name not in custom], wanted)
    unsearched = [pair for pair in permutations(contenders, 2) if pair not in theorems]
    with clock.catching_ctrl_c(), suppress(OutOfTime):
        for n in tried:
            with clock.stage(f"{len(contest.witnesses)} witnesses so far, now {n} vertices"):
                contest.run(n, unsearched)
        unsearched = []
    ensure(theorems.keys().isdisjoint(contest.witnesses), "no witness contradicts a theorem")
    undecided = frozenset({*unsearched, *contest.unproven} - contest.witnesses.keys() - theorems.keys())
    return Ranking(tuple(contenders), wanted, tuple(tried), symmetric, contest.witnesses, theorems, undecided)


class _Contest:
    """The witnesses so far, and the pairs that are ``unproven``: they differed, but had no exact values."""

    def __init__(
        self,
        contenders: dict[str, Contender],
        problem: Problem,
        rng: np.random.Generator,
        clock: Clock,
        *,
        symmetric: bool,
    ) -> None:
        self._contenders, self._problem, self._symmetric = contenders, problem, symmetric
        self._rng, self._clock = rng, clock
        self._polytopes: dict[str, Polytope] = {}
        self.witnesses: dict[tuple[str, str], Witness] = {}
        self.unproven: set[tuple[str, str]] = set()

    def run(self, n: int, pairs: list[tuple[str, str]]) -> None:
        """Try random costs on n vertices, and then search for each of the pairs that still lacks a witness."""
        request = request_on(plain_costs(n, symmetric=self._symmetric), self._problem, self._clock)
        self._polytopes = {name: Polytope(contender, request) for name, contender in self._contenders.items()}
        for draw in range(_DRAWS):
            if self.witnesses.keys() >= set(pairs):
                return
            costs = self._rng.integers(_COST_RANGES[draw % len(_COST_RANGES)], size=(n, n)).astype(np.float64)
            costs = np.triu(costs) + np.triu(costs).T if self._symmetric else costs
            self._offer(costs, restate=draw % _DRAWS_PER_STATEMENT == 0)
        for better, than in pairs:
            if (better, than) in self.witnesses:
                continue
            weaker, points = self._polytopes[than], self._polytopes[better].points_below
            search = CostSearch(
                n,
                weaker,
                points,
                request.roots or (),
                self._rng,
                self._clock,
                symmetric=self._symmetric,
                metric=self._problem.walks,
            )
            for find in search.finds(_TRIES):
                if find.ratio > 1 + 100 * VIOLATION:
                    self._offer(search.whole_costs(find), restate=True)
                if (better, than) in self.witnesses:
                    break

    def _offer(self, costs: FloatArray, *, restate: bool) -> None:
        """Solve all models on some costs, and confirm each difference that would be new."""
        request = request_on(costs, self._problem, self._clock, "witness")
        for name, contender in self._contenders.items() if restate else ():
            if contender.spec.definition.on_edges is None:
                self._polytopes[name] = Polytope(contender, request)
        costs = np.nan_to_num(request.once_costs, posinf=0)
        values = {name: np.vdot(costs, polytope.best_point(costs)) for name, polytope in self._polytopes.items()}
        ahead = [(a, b) for a, b in permutations(values, 2) if values[a] > values[b] + 10 * VIOLATION * (1 + values[b])]
        if not (new := [pair for pair in ahead if pair not in self.witnesses]):
            return
        known = KnownCover.find(request, self._clock.remaining)
        exact = {name: contender.exact_value(request, known) for name, contender in self._contenders.items()}
        self.unproven.update(pair for pair in new if None in map(exact.get, pair))
        proven = {name: value for name, value in exact.items() if value is not None}
        for better, than in permutations(proven, 2):
            if proven[better] > proven[than]:
                self.witnesses.setdefault((better, than), Witness(request.instance, proven[better], proven[than]))
