"""``worst_case``: metric costs on which a model's LP is as far below the optimum as the search can put it."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from itertools import count
from numbers import Real
from typing import Any

import numpy as np

from cyclecover.clock import Clock, Progress
from cyclecover.comparison.cheap_covers import covers_below
from cyclecover.comparison.contender import Contender, Polytope, plain_costs, request_on, searched_problem
from cyclecover.comparison.cost_search import CostSearch
from cyclecover.comparison.custom import CustomModel
from cyclecover.comparison.known_cover import KnownCover
from cyclecover.comparison.row_spec import RowSpec
from cyclecover.errors import InputError, OutOfTime
from cyclecover.instance import Instance
from cyclecover.lp.point import VIOLATION
from cyclecover.problem import Problem, whole_number
from cyclecover.support.arrays import FloatArray
from cyclecover.support.labels import printable

_TRIES = (30, 100, 300)
"""The vertices tried at each size in the passes from small sizes to n. With a time limit, the last pass is repeated."""


@dataclass(frozen=True)
class WorstCase:
    """An instance with whole metric costs, on which a model's LP has the exact value ``bound``.

    ``optimum`` is proven, so `ratio` is a theorem about this instance. That no other is worse is not proven.
    """

    model: str
    problem: Problem
    instance: Instance
    bound: Fraction
    optimum: Fraction

    @property
    def ratio(self) -> Fraction | float:
        """The optimum divided by the bound, which is ``math.inf`` if only the bound is 0."""
        return self.optimum / self.bound if self.bound > 0 else math.inf if self.optimum else Fraction(1)

    def __str__(self) -> str:
        costs = f"{'symmetric ' * self.instance.symmetric}metric costs on {self.instance.n} vertices"
        return (
            f"The worst case found for {printable(self.model)} and the {self.problem}, with {costs}\n\n"
            f"ratio    {self.ratio}{f' = {float(self.ratio):.4f}' * (self.ratio < math.inf)}\n"
            f"bound    {self.bound}\noptimum  {self.optimum}\n\n"
            "The bound is exact and the optimum is proven."
            + " That the search found no worse instance is only evidence."
            * (self.ratio < math.inf)
        )


def worst_case(
    model: str | CustomModel | Callable[[Instance, Problem], Any],
    n: int,
    *,
    symmetric: bool = False,
    target: float | Fraction = math.inf,
    time_limit: float | None = None,
    seed: int = 0,
    progress: Callable[[Progress], None] | None = None,
    **problem: Any,
) -> WorstCase:
    """Search for metric costs on n vertices, at most 20, with a large ratio of the optimum to a model's LP value.

    Parameters
    ----------
    model
        A bound's name, or a model of your own as for ``bounds``.
    symmetric
        Use symmetric costs. They are anyway with ``m``, or if the model's x is on edges.
    target
        Stop as soon as this ratio is reached.
    time_limit
        Search for this many seconds, or until Ctrl-C. Without a limit the effort is fixed, and a seed gives one result.
    progress
        Called with each progress report, whose ``best`` is the ratio that is confirmed so far.
    problem
        ``k``, ``walks``, ``roots`` or ``m``, as for ``solve``. The vertices are called 0, 1, 2 and so on.

    Examples
    --------
    >>> print(worst_case("subtour", n=5).ratio)
    5/4
    """
    wanted, least = searched_problem(problem, n)
    if not isinstance(target, Real) or not target >= 1:
        raise InputError(f"the target is {target!r}; give a ratio of 1 or more, or leave it out")
    clock, rng = Clock(time_limit, progress), np.random.default_rng(whole_number(seed, "the seed", 0))
    symmetric = symmetric or wanted.m is not None
    contender = Contender(RowSpec.of(model, request_on(plain_costs(n, symmetric=symmetric), wanted, Clock())))
    hunt = _Hunt(contender, range(least, n + 1), symmetric=symmetric or contender.symmetric)
    with clock.catching_ctrl_c(), suppress(OutOfTime):
        hunt.run(float(target), rng, clock)
    return hunt.conclusion()


class _Hunt:
    """A `CostSearch` for each size, and the worst case that is confirmed so far on the largest."""

    def __init__(self, contender: Contender, sizes: range, *, symmetric: bool) -> None:
        self._contender, self._sizes, self._symmetric = contender, sizes, symmetric
        self._problem = contender.spec.request.problem
        self._worst: WorstCase | None = None
        self._smaller_ratio, self._smaller_costs = 1.0, 1 - np.eye(sizes[0])

    def run(self, target: float, rng: np.random.Generator, clock: Clock) -> None:
        """Go up through the sizes, again and again, since good vertices grow from those of one size less."""
        searches: dict[int, CostSearch] = {}
        n, record = self._sizes[-1], 1.0
        for number in count() if clock.time_limit is not None else range(len(_TRIES)):
            for size in self._sizes:
                search = searches[size] = searches.get(size) or self._search(size, rng, clock)
                pools = (searches[other].pool if other in searches else [] for other in (size - 1, size + 1))
                with clock.stage(f"pass {number + 1}, {size} vertices"):
                    for find in search.finds(_TRIES[min(number, len(_TRIES) - 1)], *pools):
                        if size < n and find.ratio > self._smaller_ratio + VIOLATION:
                            self._smaller_ratio, self._smaller_costs = find.ratio, search.whole_costs(find)
                        if size == n and find.ratio > record + VIOLATION:
                            record = max(record, self._offer(search.whole_costs(find), clock))
                            clock.advance(best=record)
                        if record >= target:
                            return

    def conclusion(self) -> WorstCase:
        """Also try the best smaller instance, filled up with copies of a vertex, in case the search was cut short."""
        if self._worst is None or self._worst.ratio < self._smaller_ratio - VIOLATION:
            self._offer(np.pad(self._smaller_costs, (0, self._sizes[-1] - len(self._smaller_costs)), "edge"), Clock())
        if self._worst is None:
            raise InputError(f"no value of {self._contender.name} could be proven; give its rows simpler coefficients")
        return self._worst

    def _search(self, n: int, rng: np.random.Generator, clock: Clock) -> CostSearch:
        request = request_on(plain_costs(n, symmetric=self._symmetric), self._problem, clock)
        weaker, covers = Polytope(self._contender, request), partial(covers_below, request=request)
        roots = self._problem.root_indices(request.instance) or ()
        return CostSearch(n, weaker, covers, roots, rng, clock, symmetric=self._symmetric, metric=True)

    def _offer(self, costs: FloatArray, clock: Clock) -> float:
        """Prove the ratio of some costs and return it, or 1 if that fails. Keep them if they are the worst yet."""
        name = self._contender.name
        request = request_on(costs, self._problem, clock, f"worst-{name}-n{len(costs)}")
        known = KnownCover.find(request, clock.remaining)
        bound = self._contender.exact_value(request, known)
        if bound is None or known.reference is None or known.reference.kind != "proven optimum":
            return 1.0
        found = WorstCase(name, self._problem, request.instance, bound, Fraction(known.reference.value))
        if self._worst is None or found.ratio > self._worst.ratio:
            self._worst = found
        return float(found.ratio)
