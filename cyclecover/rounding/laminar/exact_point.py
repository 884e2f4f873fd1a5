"""From the solver's x to fractions that satisfy (3) and (4) exactly."""

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction

import numpy as np

from cyclecover.clock import Clock
from cyclecover.errors import ensure
from cyclecover.lp.point import Point
from cyclecover.lp.rational import Row, as_fractions, over_one_denominator, solve_exactly, total
from cyclecover.separation.subtours import exactly_violated_subtours
from cyclecover.support.arrays import Link
from cyclecover.support.digraphs import neighbours

_TIGHT = 1e-8


def exact_point(point: Point, sets: Iterable[Iterable[int]], clock: Clock | None = None) -> dict[Link, Fraction]:
    """Return the vertex of the LP that ``point`` approximates, where the LP has rows (4) for ``sets``.

    Small denominators are read off the doubles. If those fractions miss a row that the point meets with equality,
    all such rows are solved exactly.
    """
    equations = _tight_rows(point, sets)
    x = as_fractions(point.x)
    whole, unit = over_one_denominator(x)
    if any(sum(sign * whole[arc] for arc, sign in row.items()) != side * unit for row, side in equations):
        x = solve_exactly(equations, x, clock or Clock()) or []
    ensure(x and min(x) >= 0, "the tight rows of the LP define a non-negative x")
    return {arc: value for arc, value in sorted(zip(point.as_dict(), x, strict=True)) if value}


def _tight_rows(point: Point, sets: Iterable[Iterable[int]]) -> list[tuple[Row, Fraction]]:
    """State (3), and x(δ⁻(U)) = 1 for the tight sets, over the positions of the point's arcs."""
    balance: list[Row] = [{} for _ in range(point.n)]
    for position, (tail, head) in enumerate(point.as_dict()):
        balance[tail][position], balance[head][position] = -1, 1
    entering = [[position for position, sign in row.items() if sign > 0] for row in balance]
    for members in sets:
        inside = np.zeros(point.n, dtype=bool)
        inside[list(members)] = True
        entering.append(np.flatnonzero(inside[point.heads] & ~inside[point.tails]).tolist())
    x = point.x.tolist()
    tight = [arcs for arcs in entering if abs(sum(x[arc] for arc in arcs) - 1) < _TIGHT]
    return [(row, Fraction(0)) for row in balance] + [(dict.fromkeys(arcs, 1), Fraction(1)) for arcs in tight]


def violated_sets(n: int, x: Mapping[Link, Fraction], roots: Sequence[int], clock: Clock) -> list[frozenset[int]]:
    """Return sets whose row (4) a circulation breaks, by however little; none exactly when x is feasible."""
    starved = [root for root in roots if total(value for (_, head), value in x.items() if head == root) < 1]
    return [*(frozenset({root}) for root in starved), *exactly_violated_subtours(x, [Fraction(1)] * n, roots, clock)]


def tight_sets(x: Mapping[Link, Fraction], sets: Iterable[frozenset[int]]) -> set[frozenset[int]]:
    """Return those of the sets that a circulation crosses with x(δ(U)) = 2 exactly."""
    whole, unit = over_one_denominator(x.values())
    heads = [head for _, head in x]
    leaving = neighbours((tail, position) for position, (tail, _) in enumerate(x))
    return {
        members
        for members in sets
        if sum(whole[arc] for tail in members for arc in leaving.get(tail, ()) if heads[arc] not in members) == unit
    }
