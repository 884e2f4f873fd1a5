"""An exactly optimal primal and dual solution of P(S), from the solver's approximate ones.

Tightness tests and flows break on doubles, so nothing is rounded before the optimum is exact. A float cost counts as
the fraction that it is.

1. Fractions with a small common denominator are read off the solver's values.
2. If they miss an equation, the tight rows and arcs are solved by sparse elimination in integers.
3. x is checked against every cut by integer flows, and the dual against every arc of the matrix.
4. The solver works to a tolerance, so its basis need not be optimal: on costs such as 10⁹ + small, or floats that tie
   in decimal but not in binary, it often is not. Then the LP is solved again on what the dual leaves of the costs,
   magnified. After this iterative refinement, x may differ from the relaxation's point.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from cyclecover.clock import Clock
from cyclecover.errors import InputError, InternalError, ensure
from cyclecover.lp.point import Duals, Point, Relaxation
from cyclecover.lp.pricing import reduced_costs
from cyclecover.lp.rational import as_fractions, total
from cyclecover.models.rooted import RootedModel
from cyclecover.rounding.laminar.dual import Dual, dual_from_prices, small_slacks, violation
from cyclecover.rounding.laminar.exact_dual import exact_dual
from cyclecover.rounding.laminar.exact_point import exact_point, tight_sets, violated_sets
from cyclecover.separation.loops.directed import directed_loop
from cyclecover.support.arrays import FloatArray, Link

_MOST_SOLVES = 100
_NOISE_PER_VIOLATION = 256


@dataclass(frozen=True)
class Optimum:
    """A feasible x and a dual that is feasible on all arcs, of the same ``value``.

    ``x`` holds only positive entries. ``refinements`` counts the further LPs that had to be solved.
    """

    x: dict[Link, Fraction]
    dual: Dual
    value: Fraction
    refinements: int


@dataclass(frozen=True)
class _Remainder:
    """An LP whose dual, times ``unit`` and added to ``base``, is a dual for the true costs."""

    model: RootedModel
    base: Dual
    unit: Fraction


def exact_optimum(
    costs: FloatArray, roots: Sequence[int], relaxation: Relaxation, clock: Clock | None = None
) -> Optimum:
    """Turn the end of a cut loop on ``RootedModel(costs, roots)`` into an optimum that is proven in exact arithmetic.

    Raises
    ------
    InputError
        If a cost is negative, or the relaxation is not a finished one of this model.
    """
    clock, n = clock or Clock(), len(costs)
    remainder = _Remainder(RootedModel(costs, roots), Dual([Fraction(0)] * n, {}), Fraction(1))
    _require_solved(remainder.model, relaxation)
    stretch = 16 * n
    for refinements in range(_MOST_SOLVES):
        point, duals = _solution(relaxation)
        sets = [frozenset(cut.vertices) for cut in relaxation.cuts]
        x = exact_point(point, sets, clock)
        if not (missed := violated_sets(n, x, roots, clock)):
            estimate = _estimate(remainder, duals, x)
            error = violation(costs, estimate, x, clock)
            dual = exact_dual(costs, estimate, x, _NOISE_PER_VIOLATION * error, clock) if error else estimate
            if dual is not None:
                value = total(Fraction(costs[arc]) * amount for arc, amount in x.items())
                ensure(value == dual.value, "x and the dual have the same value")
                return Optimum(x, dual, value, refinements)
            remainder = _magnify(costs, roots, estimate, stretch * error, clock)
            stretch *= 2
        relaxation = _solve_again(remainder.model, [*sets, *missed], clock)
    raise InternalError(f"P(S) has no exact optimum after {_MOST_SOLVES} refinements")


def _require_solved(model: RootedModel, relaxation: Relaxation) -> None:
    roots = set(model.roots)
    if not roots or len(roots) < len(model.roots) or not roots <= set(range(model.n)):
        raise InputError(f"the roots are {list(model.roots)}; give one or more distinct indices below {model.n}")
    if model.costs.min() < 0:
        raise InputError(f"a cost is {model.costs.min():g}, but the laminar rounding needs costs of 0 or more")
    if relaxation.status != "optimal":
        raise InputError(f"the relaxation is {relaxation.status}; only an optimal one can be rounded")
    rows_fit = all(roots.isdisjoint(cut.vertices) and cut == model.cut(cut.vertices) for cut in relaxation.cuts)
    point, _ = _solution(relaxation)
    if not rows_fit or point.n != model.n or not np.isfinite(model.costs[point.tails, point.heads]).all():
        raise InputError("the relaxation is of another model; pass directed_loop(RootedModel(costs, roots)).run()")


def _solution(relaxation: Relaxation) -> tuple[Point, Duals]:
    if relaxation.status != "optimal" or relaxation.point is None or relaxation.duals is None:
        raise InternalError("P(S) was feasible, yet solving it again gave no optimum with duals")
    return relaxation.point, relaxation.duals


def _estimate(remainder: _Remainder, duals: Duals, x: dict[Link, Fraction]) -> Dual:
    """Read the solver's duals as fractions, and keep the positive weights of tight sets."""
    prices = as_fractions([*duals.leave, *duals.enter, *(weight for _, weight in duals.cuts)])
    found = dual_from_prices([remainder.unit * p for p in prices], [frozenset(cut.vertices) for cut, _ in duals.cuts])
    y = dict(remainder.base.y)
    for members, weight in found.y.items():
        y[members] = y.get(members, 0) + weight
    tight = tight_sets(x, y)
    return Dual(
        [a + b for a, b in zip(remainder.base.potentials, found.potentials, strict=True)],
        {members: weight for members, weight in y.items() if weight > 0 and members in tight},
    )


def _magnify(costs: FloatArray, roots: Sequence[int], estimate: Dual, window: Fraction, clock: Clock) -> _Remainder:
    """Return the LP that looks for an optimal dual within ``window`` of the estimate.

    Each weight is fixed but for its top ``window``, and each slack is capped there. A window of more than n times
    the estimate's violation leaves no cycle of negative cost.
    """
    unit = Fraction(2) ** (window.numerator.bit_length() - window.denominator.bit_length() + 1)
    fixed = {members: y - unit for members, y in estimate.y.items() if y > unit}
    loose = Dual(
        [Fraction(0)] * len(costs), {members: -min(y / unit, Fraction(1)) for members, y in estimate.y.items()}
    )
    capped = np.where(np.isfinite(costs), 1.0, np.inf)
    for near in small_slacks(costs, estimate, unit, clock):
        capped[near.tails, near.heads] = near.in_units(unit)
    model = RootedModel(capped)
    left = reduced_costs(model, loose.in_doubles(model))
    return _Remainder(RootedModel(left, roots), Dual(estimate.potentials, fixed), unit)


def _solve_again(model: RootedModel, sets: Iterable[frozenset[int]], clock: Clock) -> Relaxation:
    loop = directed_loop(model, clock=clock)
    loop.add_cuts(map(model.cut, sets))
    loop.bridge.set_options(primal_feasibility_tolerance=1e-10)
    relaxation = loop.run()
    clock.check()
    return relaxation
