"""What "optimal" means, for the solvers and the checker alike."""

import math
from fractions import Fraction

import numpy as np

from cyclecover.instance import Instance
from cyclecover.side_constraints import Restated
from cyclecover.support.arrays import Cycles, FloatArray, arcs_of
from cyclecover.support.conversion import LARGEST_EXACT_INTEGER

RELATIVE_TOLERANCE = Fraction(1, 10**9)


def optimality_tolerance(instance: Instance, value: Fraction, maximize: bool, cycles: Cycles | None = None) -> Fraction:
    """Return how far a bound may lie from a cover's value while that cover is called optimal.

    Whole costs get none, unless the cover's ``cycles`` use one beyond 2^53, where doubles skip whole numbers. Other
    costs get 1e-9 of the part of the value that is open to choice: its distance from the sum of each vertex's best way
    out. So adding a constant to all costs does not loosen the test.
    """
    if instance.integral or (
        has_whole_costs(instance)
        and all(abs(instance.costs[arc]) <= LARGEST_EXACT_INTEGER for arc in arcs_of(cycles or ()))
    ):
        return Fraction(0)
    return RELATIVE_TOLERANCE * min(abs(value - _unavoidable(instance, maximize)), abs(value))


def has_whole_costs(instance: Instance) -> bool:
    """Whether all costs are whole numbers. Unlike `Instance.integral`, this allows those beyond 2^53."""
    return instance.integral or all(bool((row == np.rint(row)).all()) for row in instance.costs)


def _unavoidable(instance: Instance, maximize: bool) -> Fraction:
    """Sum each vertex's best way out. The free links of added vertices do not count, nor a path's last exit."""
    costs = instance.original.costs if isinstance(instance, Restated) else instance.costs
    rows = (row[np.isfinite(row)] for row in costs)
    exits = sorted((float(row.max() if maximize else row.min()) for row in rows if len(row)), reverse=maximize)
    if isinstance(instance, Restated) and instance.open_path:
        del exits[len(costs) - 1 :]
    return sum(map(Fraction, exits), Fraction(0))


def proves_optimal(
    instance: Instance, value: Fraction, bound: Fraction, maximize: bool, cycles: Cycles | None = None
) -> bool:
    """Whether a valid bound closes the gap to a cover's value."""
    gap = bound - value if maximize else value - bound
    return gap <= 0 or gap <= optimality_tolerance(instance, value, maximize, cycles)


def sharpen(instance: Instance, bound: Fraction, maximize: bool) -> Fraction:
    """Round a bound to the next value that a cover can have, when the costs are whole."""
    if not has_whole_costs(instance):
        return bound
    return Fraction(math.floor(bound) if maximize else math.ceil(bound))


def reported(instance: Instance, value: Fraction) -> float:
    """Write an exact weight as a result does: an int for whole costs, else the nearest double."""
    return int(value) if instance.integral and value.denominator == 1 else float(value)


def reported_bound(instance: Instance, bound: Fraction, maximize: bool) -> float:
    """Write a bound as a result does, rounded to the side on which it stays true."""
    shown = reported(instance, bound)
    if shown < bound if maximize else shown > bound:
        return math.nextafter(shown, math.inf if maximize else -math.inf)
    return shown


def common_divisor(costs: FloatArray) -> Fraction:
    """Return the greatest number of which all costs are whole multiples, or 1 if they are all 0.

    Examples
    --------
    >>> common_divisor(np.array([[np.inf, 1.5], [-2.25, np.inf]]))
    Fraction(3, 4)
    """
    odd_part, exponents = 0, []
    for row in costs:
        if len(entries := row[np.isfinite(row) & (row != 0)]):
            fractions, powers = np.frexp(np.abs(entries))
            whole = np.ldexp(fractions, 53).astype(np.int64)
            lowest_bit = whole & -whole
            exponents.append(int((powers + np.frexp(lowest_bit)[1]).min()) - 54)
            if odd_part != 1:
                odd_part = math.gcd(odd_part, int(np.gcd.reduce(whole // lowest_bit)))
    return odd_part * Fraction(2) ** min(exponents) if exponents else Fraction(1)
