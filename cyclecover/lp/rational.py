"""Exact arithmetic for LPs: from the solver's doubles to fractions, and Gaussian elimination on sparse systems."""

import heapq
import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np

from cyclecover.clock import Clock

_LARGEST_NEAT_DENOMINATOR = 10**6


def as_fractions(values: Iterable[float]) -> list[Fraction]:
    """Return fractions that differ from the values by solver noise at most, and share a denominator.

    The denominator is small if a small one fits, and a power of two otherwise. Nothing is proven here: whoever
    uses the fractions checks them.

    Examples
    --------
    >>> [str(value) for value in as_fractions([0.33333333333333337, 2.5, -1e-17])]
    ['1/3', '5/2', '0']
    """
    numbers = np.array(list(values), dtype=np.float64)
    largest = float(np.abs(numbers).max(initial=0.0))
    noise = min(largest * 2.0**-44, 1e-9)
    denominator = 1
    while denominator <= _LARGEST_NEAT_DENOMINATOR:
        scaled = numbers * denominator
        misfits = np.abs(scaled - np.rint(scaled)) > noise * denominator
        if not misfits.any():
            return [Fraction(int(numerator), denominator) for numerator in np.rint(scaled).tolist()]
        factor = Fraction(scaled[misfits.argmax()]).limit_denominator(10**4).denominator
        if factor == 1:
            break
        denominator *= factor
    exponent = math.frexp(largest)[1] - 64
    unit = Fraction(2) ** exponent
    return [int(numerator) * unit for numerator in np.rint(np.ldexp(numbers, -exponent)).tolist()]


def over_one_denominator(values: Iterable[Fraction]) -> tuple[list[int], int]:
    """Return the numerators, and the least denominator that serves them all.

    Examples
    --------
    >>> over_one_denominator([Fraction(1, 2), Fraction(2, 3)])
    ([3, 4], 6)
    """
    pairs = [value.as_integer_ratio() for value in values]
    scale = math.lcm(*{denominator for _, denominator in pairs})
    return [numerator * (scale // denominator) for numerator, denominator in pairs], scale


def total(values: Iterable[Fraction]) -> Fraction:
    """Add fractions, reducing only once."""
    numerators, scale = over_one_denominator(values)
    return Fraction(sum(numerators), scale)


def as_meant(number: float) -> Fraction | int:
    """Return the simple fraction that rounds to this double, such as 1/3, or else the double's own value."""
    if number == int(number):
        return int(number)
    simple = Fraction(number).limit_denominator(_LARGEST_NEAT_DENOMINATOR)
    return simple if float(simple) == number else Fraction(number)


def whole_matrix(matrix: Any) -> tuple[Any, int, int]:
    """Return exact numbers or doubles as integers, what 1 is among them, and what stands for ``inf``.

    That is so large that no path along the other entries comes near it.
    """
    present = matrix < math.inf
    whole, unit = over_one_denominator(matrix[present].tolist())
    absent = 4 * len(matrix) * max(map(abs, whole), default=0) + 1
    integers = np.full(matrix.shape, absent, dtype=object)
    integers[present] = np.array(whole, dtype=object)
    return integers, unit, absent


Row: TypeAlias = dict[int, int]
"""Non-zero coefficients by unknown."""

_RIGHT = -1
"""The key under which a row holds its right-hand side."""


def solve_exactly(
    equations: Sequence[tuple[Row, Fraction]], guess: Sequence[Fraction], clock: Clock
) -> list[Fraction] | None:
    """Solve the equations, or return None if they contradict each other. Undetermined unknowns keep their guess."""
    sides, scale = over_one_denominator(side for _, side in equations)
    pivots = _eliminate([{**row, _RIGHT: side} for (row, _), side in zip(equations, sides, strict=True)], clock)
    if pivots is None:
        return None
    values = list(guess)
    for unknown, row in reversed(pivots):
        clock.check()
        coefficient, side = row.pop(unknown), Fraction(row.pop(_RIGHT), scale)
        values[unknown] = (side - total(factor * values[other] for other, factor in row.items())) / coefficient
    return values


def _eliminate(rows: list[Row], clock: Clock) -> list[tuple[int, Row]] | None:
    """Bring the rows to triangular form. Pivoting on the shortest row and its rarest unknown keeps them sparse."""
    holders: dict[int, set[int]] = {}
    for number, row in enumerate(rows):
        for unknown in row.keys() - {_RIGHT}:
            holders.setdefault(unknown, set()).add(number)
    queue = sorted((len(row), number) for number, row in enumerate(rows))
    pivots = []
    while queue:
        length, number = heapq.heappop(queue)
        row = rows[number]
        if length != len(row):
            continue
        clock.check()
        rows[number] = {}
        if not (unknowns := row.keys() - {_RIGHT}):
            if row[_RIGHT]:
                return None
            continue
        for unknown in unknowns:
            holders[unknown].remove(number)
        pivot = min(unknowns, key=lambda unknown: (len(holders[unknown]), unknown))
        pivots.append((pivot, row))
        for other in list(holders[pivot]):
            rows[other] = reduced = _cancel(rows[other], row, pivot)
            for unknown in unknowns:
                (holders[unknown].add if unknown in reduced else holders[unknown].discard)(other)
            heapq.heappush(queue, (len(reduced), other))
    return pivots


def _cancel(target: Row, source: Row, pivot: int) -> Row:
    """Return the smallest whole combination of two rows that lacks the pivot."""
    keep, take = source[pivot], target[pivot]
    row = {unknown: keep * factor for unknown, factor in target.items()}
    for unknown, factor in source.items():
        row[unknown] = row.get(unknown, 0) - take * factor
    divisor = math.gcd(*row.values()) or 1
    return {unknown: factor // divisor for unknown, factor in row.items() if factor or unknown == _RIGHT}
