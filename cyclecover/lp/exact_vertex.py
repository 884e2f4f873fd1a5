"""The optimum of a solved LP in exact arithmetic.

The solver's basis defines a point and a dual, which are computed as fractions. If either is infeasible, by however
little, an LP for the magnified error gives a better basis (iterative refinement; Gleixner, Steffy and Wolter, 2016).
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np

from cyclecover.clock import Clock
from cyclecover.errors import InputError, ensure
from cyclecover.lp.bridge import Bridge, bounds_of
from cyclecover.lp.highs import Program, Rows
from cyclecover.lp.rational import as_fractions, as_meant, over_one_denominator, solve_exactly, total
from cyclecover.support.arrays import FloatArray

Exact: TypeAlias = Any
"""An array of integers and fractions, with a float only for an infinite bound."""

_BASIC, _AT_UPPER = 1, 2
_MOST_REFINEMENTS = 80
_WINDOW = 2**20
"""What is this many times larger than the error is cut off there, since the solver could not resolve both."""


@dataclass(frozen=True)
class Vertex:
    """A feasible point and a feasible dual of the same ``value``, by column and by row of the bridge."""

    value: Fraction
    primal: Exact
    duals: Exact
    reduced: Exact


def exact_vertex(
    bridge: Bridge, costs: Sequence[Fraction], primal: FloatArray, duals: Sequence[Fraction], clock: Clock
) -> Vertex | None:
    """Prove an optimum for these costs, starting from the bridge's basis and solution; None if refinement fails."""
    lp = _ExactLP(bridge, costs)
    if not lp.width:
        return Vertex(Fraction(0), _exact([]), _exact([0] * lp.height), _exact([]))
    x, y = _exact(as_fractions(primal)), _exact(duals)
    basis, kept = bridge.basis(), np.zeros(lp.height, dtype=bool)
    statuses = [*basis.col_status, *basis.row_status]
    for attempt in range(_MOST_REFINEMENTS):
        if attempt:
            codes = np.array(list(map(int, statuses)))
            x, y = lp.point_of(codes, x, clock), lp.dual_of(codes, kept, y, clock)
            if x is None or y is None:
                return None
        # A row's activity counts as one more column, whose reduced cost is the row's dual.
        z, reduced = np.concatenate([x, lp.activities(x)]), np.concatenate([lp.costs - lp.charges(y), y])
        outside = max([*(lp.lower - z)[z < lp.lower], *(z - lp.upper)[z > lp.upper]], default=0)
        wrong = max(abs(reduced[((reduced > 0) & (z > lp.lower)) | ((reduced < 0) & (z < lp.upper))]), default=0)
        if not outside and not wrong:
            value = total((lp.costs * x)[x != 0])
            ensure(value == total((reduced * z)[reduced != 0]), "x and the dual have the same value")
            return Vertex(value, x, y, reduced[: lp.width])
        if attempt:
            if (basis := lp.better_basis(statuses, z, reduced, outside or 1, wrong, clock)) is None:
                return None
            statuses, kept = basis.col_status, np.array([int(each) == _BASIC for each in basis.row_status], dtype=bool)
            # A row that the solver made basic stands for its activity's column.
            for row in np.flatnonzero(kept).tolist():
                statuses[lp.width + row] = type(statuses[0])(_BASIC)
    return None


class _ExactLP:
    """A bridge's rows as integers over ``unit``. The bounds are those of the columns, and then of the rows."""

    def __init__(self, bridge: Bridge, costs: Sequence[Fraction]) -> None:
        self.block = block = bridge.row_block()
        self.costs, self.width, self.height = _exact(costs), len(costs), len(block.lower)
        self.rows = np.repeat(np.arange(self.height), np.diff(block.starts, append=len(block.values)))
        self.columns = block.columns
        distinct, place = np.unique(block.values, return_inverse=True)
        whole, self.unit = over_one_denominator(Fraction(as_meant(value)) for value in distinct.tolist())
        self.values = _exact(whole)[place]
        lower, upper = bounds_of(bridge.variables)
        self.lower, self.upper = _sides([*lower, *block.lower]), _sides([*upper, *block.upper])

    def activities(self, x: Exact) -> Exact:
        return self._product(x, self.columns, self.rows, self.height)

    def charges(self, y: Exact) -> Exact:
        return self._product(y, self.rows, self.columns, self.width)

    def _product(self, vector: Exact, source: Any, target: Any, size: int) -> Exact:
        whole, scale = over_one_denominator(vector)
        used = (vector != 0)[source]
        sums = np.zeros(size, dtype=object)
        np.add.at(sums, target[used], self.values[used] * _exact(whole)[source[used]])
        return _exact([Fraction(entry, scale * self.unit) if entry else 0 for entry in sums])

    def point_of(self, codes: Any, guess: Exact, clock: Clock) -> Exact | None:
        """Put the columns outside the basis at their bounds, and solve the tight rows for the others."""
        at: Exact = np.where(codes == _AT_UPPER, self.upper, self.lower)
        at[(codes == _BASIC) | (abs(at) == math.inf)] = 0
        free, tight = codes[: self.width] == _BASIC, codes[self.width :] != _BASIC
        sides = at[self.width :] - self.activities(at[: self.width])
        found = self._solve(self.rows, tight, sides, self.columns, free, guess, clock)
        return None if found is None else np.where(free, found, at[: self.width])

    def dual_of(self, codes: Any, kept: Any, guess: Exact, clock: Clock) -> Exact | None:
        """Give the basic columns a reduced cost of 0. The rows that are ``kept`` keep their dual."""
        basic, free = codes[: self.width] == _BASIC, codes[self.width :] != _BASIC
        settled = np.where(kept, guess, 0)
        found = self._solve(self.columns, basic, self.costs - self.charges(settled), self.rows, free, guess, clock)
        return None if found is None else np.where(free, found, settled)

    def _solve(self, of: Any, stated: Any, sides: Exact, on: Any, free: Any, guess: Exact, clock: Clock) -> Exact:
        equations: dict[int, dict[int, int]] = {number: {} for number in np.flatnonzero(stated).tolist()}
        used = stated[of] & free[on]
        for number, unknown, value in zip(of[used].tolist(), on[used].tolist(), self.values[used], strict=True):
            equations[number][unknown] = value
        system = [(row, Fraction(sides[number] * self.unit)) for number, row in equations.items()]
        found = solve_exactly(system, list(guess), clock)
        return None if found is None else _exact(found)

    def better_basis(
        self, statuses: list[Any], z: Exact, reduced: Exact, outside: Any, wrong: Any, clock: Clock
    ) -> Any:
        """Solve for the change to z, in units of its infeasibility and at the reduced costs in units of theirs."""
        wrong = wrong or min(abs(reduced[reduced != 0]), default=1)
        lower, upper = (
            np.array([side if isinstance(side, float) else _cut_off((side - at) / outside) for side, at in pairs])
            for pairs in (zip(self.lower, z, strict=True), zip(self.upper, z, strict=True))
        )
        program = Program(np.array([_cut_off(cost / wrong) for cost in reduced]), lower, upper)
        starts, numbers = self.block.starts, np.arange(self.height, dtype=np.int32)
        columns = np.insert(self.columns, starts, self.width + numbers)
        zeros = np.zeros(self.height)
        program.append(Rows(zeros, zeros, starts + numbers, columns, np.insert(self.block.values, starts, -1.0)))
        basis = program.basis()
        basis.col_status, basis.row_status = statuses, [type(statuses[0])(0)] * self.height
        program.restore(basis)
        try:
            solved = program.solve(clock).status == "optimal"
        except InputError:
            # Costs that were cut off can make this LP unbounded although the true one is not.
            solved = False
        clock.check()
        return program.basis() if solved else None


def _exact(numbers: Sequence[Any]) -> Exact:
    return np.array(numbers, dtype=object)


def _sides(bounds: Sequence[float]) -> Exact:
    distinct, place = np.unique(bounds, return_inverse=True)
    return _exact([side if math.isinf(side) else as_meant(side) for side in distinct.tolist()])[place]


def _cut_off(number: Any) -> float:
    return float(max(-_WINDOW, min(_WINDOW, number)))
