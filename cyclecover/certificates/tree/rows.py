"""The rows that every cover satisfies. All of them read "left side ≤ side".

A proof never states a row's coefficients. It gives a *description*, such as ``["subtour", [1, 2, 5]]``, and the
function of that kind in `ROW_KINDS` checks the description and builds the row. The exact search and the cut loop get
their rows from the same functions, so coefficients are written only here.
"""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from itertools import combinations, pairwise
from typing import Any

import numpy as np

from cyclecover.certificates.cycles import rows as on_cycles
from cyclecover.certificates.cycles.rows import CycleRow
from cyclecover.certificates.evidence import integers, items, require
from cyclecover.certificates.tree.box import Box
from cyclecover.certificates.tree.network import Integers, Network
from cyclecover.support.arrays import FloatArray, IntArray, Link, arcs_of, edge

SMALLEST_IN_LP = 1e-6
"""An LP is not given coefficients below this share of their row's largest, since the simplex method cannot use them."""


@dataclass(frozen=True, eq=False)
class Row:
    """A row with whole coefficients, which are worked out only for the variables that are asked for.

    A link's coefficient is the sum of: 1 if its tail is in ``leave``; 1 if its head is in ``enter``; 1 for each of
    ``sets`` that holds both of its ends; and its entry in ``singles``, which is keyed by the variable's number. If the
    row is ``halved``, the coefficient is half of that sum, rounded down. ``size`` is the number of nodes.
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


class _SetRow(Row):
    """A row on the links inside one set and on nothing else. Most rows are such, so it has a short cut."""

    def coefficients(self, box: Box) -> IntArray:
        inside = np.zeros(self.size + 1, dtype=np.intp)
        inside[list(self.sets[0])] = 1
        coefficients: IntArray = inside[box.tails] & inside[box.heads]
        return coefficients


@dataclass(frozen=True, eq=False)
class LiftedRow(Row):
    """Grötschel and Padberg's lifted cycle inequality D_k⁺ on the nodes v_1, …, v_k of ``order``:

        x(v_1, v_k) + Σ_{1<h≤k} x(v_h, v_{h−1}) + 2 Σ_{1<h<k} x(v_1, v_h) + Σ_{1<j<h<k} x(v_j, v_h) ≤ k − 1.

    With the ``direction`` −1 all arcs are reversed, which gives D_k⁻.
    """

    order: Sequence[int] = ()
    direction: int = 1

    def coefficients(self, box: Box) -> IntArray:
        return self.on_arcs(box.tails, box.heads)

    @property
    def arcs(self) -> list[Link]:
        """The arcs that have a coefficient: the cycle, and then its chords."""
        order = self.order
        arcs = [(order[0], order[-1]), *((v, u) for u, v in pairwise(order)), *combinations(order[:-1], 2)]
        return [(tail, head) if self.direction > 0 else (head, tail) for tail, head in arcs]

    def on_arcs(self, tails: IntArray, heads: IntArray) -> IntArray:
        """Return the coefficients of some arcs."""
        k, position = len(self.order), np.zeros(self.size + 1, dtype=np.intp)
        position[list(self.order)] = np.arange(1, k + 1)
        j, h = (position[tails], position[heads])[:: self.direction]
        on_cycle = ((j == 1) & (h == k)) | ((j == h + 1) & (h > 0))
        forward_chord = (j > 0) & (j < h) & (h < k)
        coefficients: IntArray = on_cycle + forward_chord * np.where(j == 1, 2, 1)
        return coefficients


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
        """Return the coefficients as doubles for an LP, without the tiniest. No proof rests on these."""
        numbers, doubles = self._doubles
        places, found = box.find(numbers)
        coefficients = np.zeros(len(box.numbers))
        coefficients[places] = doubles[found]
        return coefficients

    @cached_property
    def _doubles(self) -> tuple[IntArray, FloatArray]:
        doubles = np.array(list(map(float, self.singles.values())))
        return self._tables[0], doubles * (abs(doubles) >= SMALLEST_IN_LP * abs(doubles).max(initial=0.0))

    def dualise(self, box: Box, multiplier: int, reduced: Integers) -> int:
        """As `Row.dualise`. No variable is negative, so the row stays true with the left rounded down, the right up."""
        numbers, tops, bottoms = self._tables
        places, found = box.find(numbers)
        reduced[places] += (tops[found] * multiplier // bottoms[found]).astype(reduced.dtype)
        return -(-multiplier * self.side // 1)


def degree_sum(network: Network, numbers: Sequence[int]) -> Row:
    """Add up degree equations. Equation v says how often v is left, and equation N + v how often it is entered.

    With edges there is only equation v, which counts both.
    """
    size = network.size
    leave = [number for number in numbers if number < size]
    enter = [number - size for number in numbers if number >= size] if network.directed else leave
    return Row(size, int(network.visits[leave + enter].sum()), leave, enter)


def budget_row(network: Network) -> Row:
    """Σ r ≤ k − 1: besides the component of node 0, a cover has at most k − 1."""
    size = network.size
    return Row(size, network.k - 1, singles={size * size + v: 1 for v in range(1, size)})


def subtour_row(network: Network, listed: Any) -> Row:
    """The links inside a set are fewer than its visits, because some link must enter it.

    That fails only if the set is a union of components. Its complement is then one too. With roots, both would hold
    a root, so a set must have all roots or none. Without roots, the lowest node of the side that lacks node 0 would
    be the lowest of its component, so the row allows one more link if that node's r is 1.
    """
    size, members = network.size, integers(listed, network.size)
    inside = set(members)
    require(0 < len(inside) == len(members) < size, "a subtour row's set is empty, is everything, or repeats a node")
    visits, singles = int(network.visits[members].sum()), {}
    if network.roots is not None:
        require(network.roots <= inside or not network.roots & inside, "a subtour row's set separates two roots")
    elif network.unions is None or visits in network.unions:
        singles[size * size + next(v for v in range(size) if (v in inside) != (0 in inside))] = -1
    return (Row if singles else _SetRow)(size, visits - 1, sets=[members], singles=singles)


def upper_row(network: Network, variable: Any) -> Row:
    """The upper bound of a link or of an r, as a row that a halved row can use."""
    size = network.size
    (number,) = integers([variable], size * size + size)
    return Row(size, int(network.most.flat[number]) if number < size * size else 1, singles={number: 1})


def lifted_row(network: Network, listed: Any, direction: Any) -> Row:
    """A `LiftedRow`. It holds if each node is visited once, and no cycle of any cover lies within the sequence."""
    size, order, roots = network.size, integers(listed, network.size), network.roots
    require(network.directed and (network.visits == 1).all(), "lifted cycles are for arcs between single vertices")
    require(3 <= len(set(order)) == len(order) < size, "a lifted cycle is too short, too long, or repeats a node")
    require(network.k == 1 or (roots is not None and roots.isdisjoint(order)), "a lifted cycle could hold a cycle")
    require(integers([direction])[0] in (1, -1), "a lifted cycle's direction is not 1 or -1")
    return LiftedRow(size, len(order) - 1, order=order, direction=direction)


def lowest_row(network: Network, listed: Any) -> Row:
    """If all links of a path are used, its higher end is not the lowest of a component: r + Σ x ≤ the path's links.

    The other rows only ever push an r up. This one is needed where a user's row would gain from an r that is too large.
    """
    size, path = network.size, integers(listed, network.size)
    require(2 <= len(set(path)) == len(path), "a path in a row is too short, or repeats a node")
    links = [arc if network.directed else edge(*arc) for arc in pairwise(path)]
    require(all(network.most[link] <= 1 for link in links), "a path in a row has a link that can be used twice")
    singles = {u * size + v: 1 for u, v in links} | {size * size + max(path[0], path[-1]): 1}
    return Row(size, len(links), singles=singles)


def forbidden_row(network: Network, listed: Any) -> Row:
    """A 2-factor with the wrong cycles is no cover, and any other 2-factor lacks two of its edges."""
    size, cycles = network.size, [integers(cycle, network.size) for cycle in items(listed)]
    require(network.counts_cycles, "only m cycles on single vertices forbid a 2-factor")
    is_factor = sorted(v for cycle in cycles for v in cycle) == list(range(size)) and min(map(len, cycles)) >= 3
    require(is_factor, "the forbidden cycles are no 2-factor")
    is_cover = len(cycles) == network.k and not Counter(network.lengths) - Counter(map(len, cycles))
    require(not is_cover, "the forbidden 2-factor is a cover")
    return Row(size, size - 2, singles={u * size + v: 1 for u, v in (edge(*arc) for arc in arcs_of(cycles))})


ROW_KINDS: dict[str, tuple[Callable[..., Row | CycleRow], int]] = {
    "budget": (budget_row, 0),
    "subtour": (subtour_row, 1),
    "upper": (upper_row, 1),
    "lifted": (lifted_row, 2),
    "lowest": (lowest_row, 1),
    "forbidden": (forbidden_row, 1),
    "cycles": (on_cycles.cycles_row, 0),
    "length": (on_cycles.length_row, 1),
    "toll": (on_cycles.toll_row, 2),
    "spur": (on_cycles.spur_row, 2),
    "subset": (on_cycles.subset_row, 2),
}
"""For each kind: its function, and how many entries follow the kind in a description.

The other kinds refer to further rows, and so are not built from their description alone: `halved_row` here, the user's
rows, and those in ``user_cuts``.
"""

HALVABLE = ("budget", "subtour", "upper")
"""The kinds that a halved row may have for parts, besides degree equations."""


def described_row(network: Network, description: Sequence[Any]) -> Row | CycleRow:
    """Build the row of a description, or raise `Unsupported` if that row might not hold for every cover."""
    kind, *data = description or [None]
    require(isinstance(kind, str) and kind in ROW_KINDS, "a row is of no known kind")
    build, entries = ROW_KINDS[kind]
    require(len(data) == entries, f"a row of the kind {kind} has the wrong number of entries")
    return build(network, *data)


def require_halvable(description: Any) -> None:
    """Refuse a part of a halved row before it is built, so that halved rows cannot nest."""
    require(items(description)[:1] in [[kind] for kind in HALVABLE], "a halved row has a part that it may not have")


def halved_row(network: Network, degrees: Any, others: Sequence[object]) -> Row:
    """A {0, ½}-cut: half the sum of some rows, rounded down on both sides. It holds since the variables are whole.

    The rows are the degree equations with the numbers ``degrees``, and ``others`` of the `HALVABLE` kinds.
    """
    numbers = integers(degrees, network.size * (1 + network.directed))
    require(len(set(numbers)) == len(numbers), "a halved row lists a row twice")
    parts = [degree_sum(network, numbers), *(row for row in others if isinstance(row, Row))]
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
