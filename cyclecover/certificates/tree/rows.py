"""Rows that every cover satisfies, each built from its description. All read "left side ≤ side"."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property

import numpy as np

from cyclecover.certificates.evidence import require
from cyclecover.certificates.tree.box import Box
from cyclecover.certificates.tree.network import Integers, Network
from cyclecover.problem import Problem
from cyclecover.support.arrays import Cycles, FloatArray, IntArray, arcs_of, edge


@dataclass(frozen=True, eq=False)
class Row:
    """A link counts once for its tail in ``leave``, its head in ``enter``, and each of ``sets`` with both its ends.

    ``singles`` adds to the coefficients of single variables. A halved row has half of that sum, rounded down.
    """

    size: int
    side: int
    leave: Sequence[int] = ()
    enter: Sequence[int] = ()
    sets: Sequence[Sequence[int]] = ()
    singles: Mapping[int, int] = field(default_factory=dict)
    halved: bool = False

    @cached_property
    def largest(self) -> int:
        """A number that no coefficient exceeds in size."""
        return 2 + len(self.sets) + max(map(abs, self.singles.values()), default=0)

    @cached_property
    def _tables(self) -> tuple[IntArray, IntArray, Integers, IntArray, IntArray]:
        leave, enter = (
            np.bincount(np.array(ends, dtype=np.intp), minlength=self.size + 1) for ends in (self.leave, self.enter)
        )
        # A node has one bit for each set that holds it, so the sets that hold a link are the bits of both its ends.
        bits = np.zeros((-(-len(self.sets) // 64), self.size + 1), dtype=np.uint64)
        for place, members in enumerate(self.sets):
            bits[place // 64, list(members)] |= np.uint64(1 << place % 64)
        numbers, values = np.array(list(self.singles.items()), dtype=np.intp).reshape(-1, 2).T
        return leave, enter, bits, numbers, values

    def coefficients(self, box: Box) -> IntArray:
        """Return the coefficient of each variable of a box."""
        leave, enter, bits, numbers, values = self._tables
        total = leave[box.tails] + enter[box.heads] if self.leave or self.enter else np.zeros_like(box.tails)
        for word in bits:
            total += np.bitwise_count(word[box.tails] & word[box.heads])
        if len(numbers):
            places, found = box.find(numbers)
            total[places] += values[found]
        return total >> 1 if self.halved else total

    def dualise(self, box: Box, multiplier: int, reduced: Integers) -> int:
        """Add the left side times a multiplier to the reduced costs, and return the side times it."""
        reduced += self.coefficients(box).astype(reduced.dtype, copy=False) * multiplier
        return multiplier * self.side


@dataclass(frozen=True, eq=False)
class UserRow:
    """A row of the problem itself, with a fraction for each variable."""

    singles: Mapping[int, Fraction]
    side: Fraction

    @cached_property
    def largest(self) -> int:
        """A number that no coefficient exceeds in size."""
        return 1 + int(max(map(abs, self.singles.values()), default=0))

    @cached_property
    def _tables(self) -> tuple[IntArray, Integers, Integers]:
        ratios = np.array([value.as_integer_ratio() for value in self.singles.values()], dtype=object).reshape(-1, 2)
        return np.array(list(self.singles), dtype=np.intp), ratios[:, 0], ratios[:, 1]

    def coefficients(self, box: Box) -> FloatArray:
        """Return the coefficients roughly, for an LP. No proof rests on these."""
        reduced = np.zeros(len(box.numbers), dtype=object)
        self.dualise(box, 2**28, reduced)
        return reduced.astype(np.float64) / 2**28

    def dualise(self, box: Box, multiplier: int, reduced: Integers) -> int:
        """As `Row.dualise`. No variable is negative, so the row stays true with the left rounded down, the right up."""
        numbers, tops, bottoms = self._tables
        places, found = box.find(numbers)
        reduced[places] += (tops[found] * multiplier // bottoms[found]).astype(reduced.dtype)
        return -(-multiplier * self.side // 1)


def degree_sum(network: Network, numbers: Sequence[int]) -> Row:
    """Add up degree equations. Row v says how often v is left, and row N + v how often it is entered.

    With edges there is only row v, which counts both.
    """
    size = network.size
    leave = [number for number in numbers if number < size]
    enter = [number - size for number in numbers if number >= size] if network.directed else leave
    return Row(size, int(network.visits[leave + enter].sum()), leave, enter)


def budget_row(network: Network) -> Row:
    """Besides that of node 0, a cover has at most k − 1 components."""
    size = network.size
    return Row(size, network.k - 1, singles={size * size + v: 1 for v in range(1, size)})


def subtour_row(network: Network, members: Sequence[int]) -> Row:
    """Fewer links lie inside a set than it has visits, unless it and its complement are unions of components.

    Then both hold a root; or, without roots, the lowest node of the one that lacks node 0 is that of a component.
    """
    size, inside = network.size, set(members)
    require(0 < len(inside) == len(members) < size, "a subtour row's set is empty, is everything, or repeats a node")
    visits, singles = int(network.visits[list(members)].sum()), {}
    if network.roots is not None:
        require(network.roots <= inside or not network.roots & inside, "a subtour row's set separates two roots")
    elif network.unions is None or visits in network.unions:
        singles[size * size + next(v for v in range(size) if (v in inside) != (0 in inside))] = -1
    return Row(size, visits - 1, sets=[members], singles=singles)


def upper_row(network: Network, number: int) -> Row:
    """A link is used at most as often as it can be, and r_v is at most 1."""
    size = network.size
    return Row(size, int(network.most.flat[number]) if number < size * size else 1, singles={number: 1})


def halved_row(network: Network, parts: Sequence[Row]) -> Row:
    """Half the sum of different rows, rounded down on both sides, holds wherever the variables are whole."""
    singles: Counter[int] = Counter()
    for part in parts:
        singles.update(part.singles)
    return Row(
        network.size,
        sum(part.side for part in parts) // 2,
        [node for part in parts for node in part.leave],
        [node for part in parts for node in part.enter],
        [members for part in parts for members in part.sets],
        singles,
        halved=True,
    )


def forbidden_row(network: Network, problem: Problem, cycles: Cycles) -> Row:
    """A 2-factor with the wrong cycles is no cover, and any other 2-factor lacks two of its edges."""
    size = network.size
    require(problem.m is not None and (network.visits == 1).all(), "only m cycles on single vertices forbid a 2-factor")
    is_factor = sorted(v for cycle in cycles for v in cycle) == list(range(size)) and min(map(len, cycles)) >= 3
    require(is_factor, "the forbidden cycles are no 2-factor")
    is_cover = len(cycles) == problem.m and not Counter(problem.lengths) - Counter(map(len, cycles))
    require(not is_cover, "the forbidden 2-factor is a cover")
    return Row(size, size - 2, singles={u * size + v: 1 for u, v in (edge(*arc) for arc in arcs_of(cycles))})
