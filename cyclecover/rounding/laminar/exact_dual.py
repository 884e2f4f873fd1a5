"""From a nearly optimal dual to the exact vertex next to it."""

from collections.abc import Collection, Sequence
from fractions import Fraction

import numpy as np

from cyclecover.clock import Clock
from cyclecover.lp.rational import solve_exactly
from cyclecover.models.formulation import ends_of
from cyclecover.rounding.laminar.dual import Dual, dual_from_prices, small_slacks
from cyclecover.support.arrays import FloatArray, Link

_NEW_ARCS_PER_VERTEX = 3


def exact_dual(
    costs: FloatArray, estimate: Dual, support: Collection[Link], noise: Fraction, clock: Clock
) -> Dual | None:
    """Move the estimate so that it is feasible on all arcs and tight on ``support``; None if that fails.

    Weights and slacks below ``noise`` are taken to be 0, which gives a system of equations. Costs with many ties
    give far more of them than are needed, so a sample is solved, and the arcs that it overcharges are added.
    """
    estimate = Dual(estimate.potentials, {members: y for members, y in estimate.y.items() if y > noise})
    arcs = [*support, *_some_arcs_below(costs, estimate, noise, clock)]
    while True:
        dual = _solve_tight_system(costs, estimate, list(dict.fromkeys(arcs)), clock)
        if dual is None or min(dual.y.values(), default=0) < 0:
            return None
        if not (overcharged := _some_arcs_below(costs, dual, Fraction(0), clock)):
            return dual
        # An overcharged arc is independent of the equations so far, or contradicts them: the loop ends.
        arcs += overcharged


def _some_arcs_below(costs: FloatArray, dual: Dual, limit: Fraction, clock: Clock) -> list[Link]:
    """Return the arcs whose slack is below the limit, or a sample of them from each band of rows."""
    rng = np.random.default_rng(0)
    arcs: list[Link] = []
    for band in small_slacks(costs, dual, limit, clock):
        below = band.numerators * limit.denominator < np.array(limit.numerator * band.scale, dtype=object)
        chosen = rng.permutation(np.flatnonzero(below))[: _NEW_ARCS_PER_VERTEX * len(costs)]
        arcs += zip(band.tails[chosen].tolist(), band.heads[chosen].tolist(), strict=True)
    return arcs


def _solve_tight_system(costs: FloatArray, estimate: Dual, arcs: Sequence[Link], clock: Clock) -> Dual | None:
    """Make the arcs tight with the estimate's sets alone. The unknowns are those of `dual_from_prices`."""
    n, sets = len(costs), estimate.larger_sets
    rows = [{tail: 1, n + head: 1} for tail, head in arcs]
    for unknown, crossing in enumerate(estimate.crossings(*ends_of(arcs)), start=2 * n):
        for position in crossing.tolist():
            rows[position][unknown] = 1
    equations = [(row, Fraction(costs[arc])) for row, arc in zip(rows, arcs, strict=True)]
    equations += [({v: 1, n + v: 1}, Fraction(0)) for v in range(n) if frozenset({v}) not in estimate.y]
    prices = solve_exactly(equations, [*estimate.vertex_prices(), *map(estimate.y.__getitem__, sets)], clock)
    return None if prices is None else dual_from_prices(prices, sets)
