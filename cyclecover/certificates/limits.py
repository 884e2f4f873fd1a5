"""What a proof may ask of the checker. The limits keep a hostile one under 1 GB, and its time in step with its size.

*Work* is counted in entries of 64-bit arrays that are passed over. A proof earns some for each number that it holds,
and each step, row and branch spends some.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from cyclecover.certificates.evidence import entry, require
from cyclecover.certificates.tree.rows import Row
from cyclecover.instance import Instance
from cyclecover.optimality import common_divisor
from cyclecover.problem import Problem

MOST_NUMBERS = 8_000_000
LARGEST_PROOF = 1_500
"""The most vertices."""

_LARGEST_SCALE = 1_200
"""Enough to make the smallest double a whole number."""

_DEEPEST = 2_000
_MOST_HELD = 4_000_000
"""Machine words in one array of numbers, and variables in all boxes that wait."""

_MOST_TABLE = 4_000_000
"""Rows times nodes, in one step or one halved row."""

_MOST_PARTS = 1_000
"""Rows in one halved row, besides the degree rows."""

_FREE_WORK = 300_000_000
_WORK_PER_NUMBER = 3_000
_MOST_WORK = 5_000_000_000
"""The work that any proof may ask for, what each of its numbers adds, and the most in all: about half a minute."""


def read_scale(proof: Any) -> int:
    """Return the power of two that a proof's costs are multiplied by."""
    scale = entry(proof, "scale")
    require(type(scale) is int and abs(scale) <= _LARGEST_SCALE, f"the scale must be whole, within ±{_LARGEST_SCALE}")
    return int(scale)


def scaled_cutoff(instance: Instance, problem: Problem, bound: Fraction | None, scale: int) -> int | None:
    """Return the most that a cover which beats the bound can cost, times 2^scale; None if any cover would.

    Every cover costs a multiple of the costs' common divisor, so this is the last such multiple below the bound.
    """
    if bound is None:
        return None
    step = common_divisor(instance.costs)
    return math.floor((math.ceil((-bound if problem.maximize else bound) / step) - 1) * step * Fraction(2) ** scale)


def count_numbers(data: Any) -> int:
    """Return how many values JSON data holds, a list or an object counting as eight; or a count beyond the limit."""
    count, waiting = 0, [data]
    while waiting and count <= MOST_NUMBERS:
        values = waiting.pop()
        values = values.values() if isinstance(values, dict) else values
        count += 8 + len(values)
        if set(map(type, values)) != {int}:
            count += 8 * sum(isinstance(value, str) for value in values)
            waiting += [value for value in values if isinstance(value, list | tuple | dict)]
    return count


def _words(magnitude_bits: int) -> int:
    """Return how many times as much time and memory an integer of this length takes as one of 64 bits."""
    return 1 if magnitude_bits <= 62 else 6 + magnitude_bits // 32


def _cost_words(instance: Instance, problem: Problem, scale: int) -> int:
    largest = float(np.abs(instance.costs[np.isfinite(instance.costs)]).max(initial=0.0))
    return _words(math.frexp(largest)[1] + scale + (8 * instance.n).bit_length() * problem.walks)


def _work_allowed(n: int, problem: Problem, numbers: int) -> int:
    if (problem.m or 1) > 1:
        # A few numbers can rightly ask for a long search through cycles.
        return _MOST_WORK
    return min(_FREE_WORK + _WORK_PER_NUMBER * (numbers + n * n), _MOST_WORK)


def step_work(variables: int, passes: int) -> int:
    """Return the work of a step in 64 bits. A row takes one pass over the variables, or more if it is intricate."""
    return (variables + 1000) * (10 + passes)


def is_affordable(
    instance: Instance, problem: Problem, scale: int, numbers: int, work: int, held: int, depth: int
) -> bool:
    """Whether the checker will accept a tree's size. A search asks this before it saves its proof.

    The tree has so many ``numbers``, its steps take this ``work``, the boxes that wait at any one time have ``held``
    variables, and at most ``depth`` of them wait.
    """
    n, words = instance.n, _cost_words(instance, problem, scale)
    # A third is kept for building rows and for branches.
    fits = 1.5 * work * words <= _work_allowed(n, problem, numbers) and abs(scale) <= _LARGEST_SCALE
    return fits and max(n * n * (words + (words > 1)), held) <= _MOST_HELD and depth < _DEEPEST


class Allowance:
    """Counts the work of checking one tree, in entries of arrays."""

    def __init__(self, instance: Instance, problem: Problem, proof: Any, scale: int) -> None:
        n = instance.n
        require(n <= LARGEST_PROOF, f"proofs are checked up to {LARGEST_PROOF:,} vertices")
        numbers = count_numbers(proof)
        require(numbers <= MOST_NUMBERS, f"the proof holds more than {MOST_NUMBERS:,} numbers")
        words = _cost_words(instance, problem, scale)
        require(n * n * words <= _MOST_HELD, "the proof's numbers are too long for a graph of this size")
        self._left = _work_allowed(n, problem, numbers)

    def spend(self, work: int) -> None:
        """Pay for some work."""
        self._left -= work
        require(self._left >= 0, "the proof asks for more work than its size allows")

    def rows(self, count: int, nodes: int) -> None:
        """Pay for reading the rows of one step."""
        require(count * nodes <= _MOST_TABLE, "a step has too many rows")

    def parts(self, count: int, nodes: int) -> None:
        """Pay for building one halved row."""
        require(count <= 2 * nodes + _MOST_PARTS, "a halved row has too many parts")
        self.spend(count * 100 + 20 * nodes)

    def step(self, variables: int, rows: Sequence[tuple[object, int]], magnitude: int) -> None:
        """Pay for one step."""
        words = _words(magnitude.bit_length())
        require(variables * words <= _MOST_HELD, "the proof's numbers are too long for a graph of this size")
        passes = sum(1 + len(row.sets) // 64 if isinstance(row, Row) else 10 for row, _ in rows)
        self.spend(step_work(variables, passes) * words)

    def hold(self, boxes: list[int], depth: int) -> None:
        """Pay for a branch, given the sizes of the boxes that wait."""
        require(depth <= _DEEPEST, f"the tree is more than {_DEEPEST:,} deep")
        require(sum(boxes[:-1]) <= _MOST_HELD, "too much of the tree waits at once")
        self.spend(sum(boxes[-2:]) + 10 * depth)
