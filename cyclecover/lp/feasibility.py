"""Whether some rows have a solution, decided in fractions.

This is the simplex method of Dutertre and de Moura (2006), which has no objective and suits small, sparse systems. Each
row gets a variable for its left side. While some basic variable is outside its range, it is pivoted with a non-basic
one that can move it back. If there is none, that row of the tableau is a Farkas proof of infeasibility.
"""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeAlias

from cyclecover.clock import Clock

ExactRow: TypeAlias = tuple[Mapping[int, Fraction], Fraction]
"""Σ coefficient · variable ≤ side, as its non-zero coefficients by variable, and its side."""


@dataclass(frozen=True)
class Infeasible:
    """Multipliers of some rows, by position, whose sum no values within the variables' ranges satisfy."""

    multipliers: dict[int, Fraction]


def solve_in_fractions(
    rows: Sequence[ExactRow], ranges: Sequence[tuple[int, int]], clock: Clock
) -> list[Fraction] | Infeasible:
    """Return values within the ranges that satisfy all rows, or the proof that there are none."""
    tableau = _Tableau(ranges)
    for position, (terms, side) in enumerate(rows):
        if (infeasible := tableau.add(position, terms, side)) is not None:
            return infeasible
    return tableau.solve(clock)


class _Tableau:
    """Variables are numbered from 0, the rows' own after the given ones. Each bound remembers the row that gave it."""

    def __init__(self, ranges: Sequence[tuple[int, int]]) -> None:
        self._given = len(ranges)
        self._bounds: list[list[Fraction | float]] = [[Fraction(low), Fraction(high)] for low, high in ranges]
        # By variable and by end, 0 for lower and 1 for upper: a row's position, and the multiple of it that is the
        # bound.
        self._reasons: dict[tuple[int, int], tuple[int, Fraction]] = {}
        self._basic: dict[int, dict[int, Fraction]] = {}

    def add(self, position: int, terms: Mapping[int, Fraction], side: Fraction) -> Infeasible | None:
        """Take a row in. One on a single variable is only a bound, which spares the tableau a row."""
        if not terms:
            return Infeasible({position: Fraction(1)}) if side < 0 else None
        if len(terms) > 1:
            self._basic[len(self._bounds)] = dict(terms)
            self._reasons[len(self._bounds), 1] = position, Fraction(1)
            self._bounds.append([-math.inf, side])
            return None
        ((variable, coefficient),) = terms.items()
        end, bound, known = int(coefficient > 0), side / coefficient, self._bounds[variable]
        if bound < known[1] if end else bound > known[0]:
            known[end], self._reasons[variable, end] = bound, (position, 1 / abs(coefficient))
        return self._proof({(variable, 0): Fraction(1), (variable, 1): Fraction(1)}) if known[0] > known[1] else None

    def solve(self, clock: Clock) -> list[Fraction] | Infeasible:
        bounds, basic = self._bounds, self._basic
        values = [Fraction(low) for low, _ in bounds[: self._given]]
        values += [sum((a * values[v] for v, a in row.items()), Fraction(0)) for row in basic.values()]
        # Taking the lowest number at both choices is Bland's rule, which cannot cycle.
        while outside := [v for v in basic if not bounds[v][0] <= values[v] <= bounds[v][1]]:
            clock.check()
            leaving = min(outside)
            broken_end, row = int(values[leaving] > bounds[leaving][1]), basic[leaving]
            # The end towards which each variable would have to move.
            towards = {v: int((a > 0) != bool(broken_end)) for v, a in row.items()}
            if not (movable := [v for v, end in towards.items() if values[v] != bounds[v][end]]):
                used = {(v, end): abs(row[v]) for v, end in towards.items()}
                return self._proof({(leaving, broken_end): Fraction(1)} | used)
            entering = min(movable)
            change = (Fraction(bounds[leaving][broken_end]) - values[leaving]) / row[entering]
            values[entering] += change
            for variable, other in basic.items():
                if entering in other:
                    values[variable] += other[entering] * change
            self._pivot(leaving, entering)
        return values[: self._given]

    def _pivot(self, leaving: int, entering: int) -> None:
        row = self._basic.pop(leaving)
        pivot = row.pop(entering)
        solved = {variable: -a / pivot for variable, a in row.items()} | {leaving: 1 / pivot}
        for other in self._basic.values():
            if factor := other.pop(entering, 0):
                for variable, a in solved.items():
                    if total := other.pop(variable, 0) + factor * a:
                        other[variable] = total
        self._basic[entering] = solved

    def _proof(self, used: Mapping[tuple[int, int], Fraction]) -> Infeasible:
        """Turn multiples of bounds that contradict each other into multiples of the rows behind them."""
        multipliers: defaultdict[int, Fraction] = defaultdict(Fraction)
        for bound, weight in used.items():
            if bound in self._reasons:
                position, factor = self._reasons[bound]
                multipliers[position] += weight * factor
        return Infeasible(dict(multipliers))
