"""Whether a solver's "optimal" can be believed.

HiGHS accepts duals that miss feasibility by a fixed tolerance. If costs span very many orders of magnitude, that
can be more than the costs that matter, and the value may then lie on the wrong side of the optimum.

The error is estimated from the duals on all links and the size of the terms. With whole costs, a value that close to
a whole number is shown as that number. If the error may exceed 0.01, or 1e-8 of the value, the value is recomputed
exactly or withheld as ``imprecise``. A huge cost for a forbidden link can cause that; ``inf`` does not.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from cyclecover.comparison.definition import Setup
from cyclecover.comparison.table import Bound
from cyclecover.lp.bridge import bounds_of
from cyclecover.lp.loop import CutLoop
from cyclecover.lp.point import VIOLATION, Relaxation
from cyclecover.lp.pricing import improving_links, outside_the_core, reduced_cost_bands
from cyclecover.support.arrays import FloatArray, Link

IMPRECISE = "the costs span too many orders of magnitude for the LP solver; leave forbidden links out, or write inf"

RELATIVE_ERROR = 1e-6
"""If the duals' error is a larger share of the value, the solver cannot have seen the costs that matter."""

_REFINEMENTS, _TIGHTEST = 5, 1e-10
"""How often a loop is run again, and the finest dual tolerance that HiGHS accepts."""

_ROUNDING = 2.0**-50
"""The relative error of a sum of doubles, taken as four times that of one."""

_VISIBLE = 1e-13
"""In its own units, HiGHS reports duals that are much smaller than this as 0."""


def run_precisely(loop: CutLoop, setup: Setup) -> Relaxation:
    """Run a loop. If its duals use up the solver's usual tolerance, go on with the tightest that it offers."""
    assert setup.run is not None
    relaxation = setup.run(loop)
    for _ in range(_REFINEMENTS):
        if relaxation.value is None:
            break
        tolerance = 10 * _TIGHTEST / loop.bridge.scale
        if links := _overcharged_links(loop, tolerance):
            loop.rebuild([*loop.links, *links])
        elif _misplaced_dual(loop) <= tolerance:
            break
        loop.bridge.set_options(dual_feasibility_tolerance=_TIGHTEST)
        relaxation = setup.run(loop)
    return relaxation


@dataclass(frozen=True)
class Accuracy:
    """How far a finished loop's value may lie from the LP's true optimum.

    The error comes ``from_duals`` that are not quite feasible, and ``from_rounding`` in the sums. It is judged against
    the ``size`` of the value.
    """

    from_duals: float
    from_rounding: float
    size: float

    @classmethod
    def of(cls, loop: CutLoop, value: float, cost_error: float = 0.0) -> "Accuracy":
        """Measure the duals' infeasibility on all links, and the terms that were summed."""
        formulation, bridge, solution = loop.formulation, loop.bridge, loop.solution
        worst = max(_misplaced_dual(loop), _overcharge(loop), _VISIBLE / bridge.scale if bridge.costs.any() else 0.0)
        terms = (bridge.costs * solution.primal, solution.duals, *formulation.offsets, [bridge.constant])
        rounding = _ROUNDING * sum(float(np.abs(each).sum()) for each in terms) + formulation.n * cost_error
        # A value near 0 is measured against the least cost instead.
        costs = np.abs(formulation.costs[loop.tails, loop.heads])
        return cls(formulation.n * worst, rounding, max(abs(value), costs[costs > 0].min(initial=1.0)))

    @property
    def error(self) -> float:
        """Both parts together."""
        return self.from_duals + self.from_rounding

    @property
    def meaningful(self) -> bool:
        """Whether the solver saw the costs that matter."""
        return self.from_duals <= RELATIVE_ERROR * self.size

    @property
    def trusted(self) -> bool:
        """Whether the error is so small that the value can be shown as it is, without exact arithmetic."""
        return self.error <= min(0.01, 1e-8 * self.size)


def imprecise(row: Bound) -> Bound:
    """Withhold a row's value."""
    return Bound(row.name, "imprecise", rounds=row.rounds, cuts=row.cuts, note=IMPRECISE)


def _misplaced_dual(loop: CutLoop) -> float:
    """Return the largest dual or reduced cost that breaks complementary slackness, or has the wrong sign."""
    primal, reduced, duals = loop.solution.primal, loop.solution.reduced, loop.solution.duals
    if not len(primal):
        return 0.0
    pushed = np.flatnonzero((reduced < 0) | ((reduced > 0) & (primal != 0)))
    lower, upper = bounds_of([loop.bridge.variables[column] for column in pushed.tolist()])
    loose = abs(np.where(reduced[pushed] < 0, upper, lower) - primal[pushed]) > VIOLATION
    rows = loop.bridge.row_block()
    unbacked = np.isinf(np.where(duals > 0, rows.lower, rows.upper))
    return float(np.abs(np.concatenate([reduced[pushed][loose], duals[unbacked]])).max(initial=0.0))


def _overcharge(loop: CutLoop) -> float:
    """Return how far below 0 the reduced cost of a link outside the LP is, at worst."""
    if not loop.formulation.priceable:
        return 0.0
    bands = outside_the_core(loop.formulation, _bands(loop), (loop.tails, loop.heads))
    return max(0.0, *(-float(reduced.min()) for _, reduced in bands))


def _overcharged_links(loop: CutLoop, tolerance: float) -> list[Link]:
    if not loop.formulation.priceable:
        return []
    return improving_links(
        loop.formulation, _bands(loop), (loop.tails, loop.heads), tolerance, np.random.default_rng(0)
    )


def _bands(loop: CutLoop) -> Iterator[tuple[slice, FloatArray]]:
    for band in reduced_cost_bands(loop.formulation, loop.duals(loop.solution.duals)):
        loop.clock.check()
        yield band
