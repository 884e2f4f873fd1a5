"""Rows that count the cycles of a cover by exactly m. Besides the edges x, they have t_C = 1 for each cycle C of it.

    cycles           −Σ t ≤ −m
    length L         −Σ_{|C|=L} t ≤ −(how often L is prescribed)
    toll u v         Σ_{C∋uv} t − x_uv ≤ 0
    spur u v         Σ_{C∋u, C∌uv} t + x_uv ≤ 1
    subset d S       Σ ⌊|C ∩ S| / d⌋ t ≤ ⌊|S| / d⌋

No t is ever stored. A step is accepted only if none has a negative reduced cost, and then they can all be left out.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from cyclecover.certificates.cycles.short_cycles import Lengths, short_cycles
from cyclecover.certificates.evidence import Unsupported, integers, require
from cyclecover.certificates.girth import LARGEST_GIRTH_CHECK
from cyclecover.certificates.tree.box import Box
from cyclecover.certificates.tree.network import Integers, Network
from cyclecover.problem import Problem
from cyclecover.support.arrays import IntArray, edge

KINDS = ("cycles", "length", "toll", "spur", "subset")
LARGEST_DIVISOR = 100
LARGEST_TOTAL = 2**59
"""The multipliers of a step's cycle rows add up to less, so that lengths fit 64 bits."""

MOST_TURNS = 4_000_000
"""Pairs of edges that meet, and have tolls below what a cycle earns."""

MOST_AT_ONCE = 2_000_000
"""Work on paths of one size."""

CALL_WORK, DEARER = 300, 10
"""The work of one round on paths, and what work on paths costs beside an entry of an array."""


@dataclass(frozen=True)
class CycleRow:
    """``vertices`` are u and v, or the set. ``number`` is the divisor or the length, which is 0 for all cycles."""

    kind: str
    side: int
    vertices: tuple[int, ...] = ()
    number: int = 0


def known_lengths(network: Network, problem: Problem) -> list[int]:
    """Return the prescribed lengths, with the last cycle's if only that is free."""
    rest = [network.size - sum(problem.lengths)] if len(problem.lengths) + 1 == network.k else []
    return sorted([*problem.lengths, *rest])


def cycle_row(network: Network, problem: Problem, description: Sequence[Any]) -> CycleRow:
    """Build a row from its kind and data."""
    size = network.size
    require(problem.m is not None and (network.visits == 1).all(), "only m cycles on single vertices are counted")
    require(size <= LARGEST_GIRTH_CHECK, f"cycles are counted on up to {LARGEST_GIRTH_CHECK} vertices")
    match description:
        case ["cycles"]:
            return CycleRow("cycles", -network.k)
        case ["length", length]:
            count = known_lengths(network, problem).count(*integers([length]))
            require(count, "a row counts cycles of a length that is not prescribed")
            return CycleRow("length", -count, number=length)
        case ["toll" | "spur" as kind, u, v]:
            require(len(set(integers([u, v], size))) == 2, "an edge in a row has only one end")
            return CycleRow(kind, 1, (u, v)) if kind == "spur" else CycleRow(kind, 0, edge(u, v))
        case ["subset", divisor, members]:
            require(integers([divisor], LARGEST_DIVISOR + 1)[0] >= 2, "a subset row's divisor is less than 2")
            vertices = set(integers(members, size))
            return CycleRow("subset", len(vertices) // divisor, tuple(sorted(vertices)), divisor)
    raise Unsupported("a row on cycles has the wrong number of entries")


def turns_below(lengths: Lengths, price: int) -> int:
    """Count the ways to enter and leave a vertex on edges with tolls below a price."""
    return int(((lengths.tolls < price).sum(axis=0) ** 2).sum())


class CycleCharge:
    """A step's cycle rows with their multipliers, as one row that comes after all others.

    ``prices`` has what a cycle earns at each prescribed length, and under 0 at any. ``spend`` is told of the work.
    """

    def __init__(self, network: Network, rows: Sequence[tuple[CycleRow, int]], spend: Callable[[int], None]) -> None:
        require(all(y >= 0 for _, y in rows), "a row on cycles has a negative multiplier")
        require(len({row for row, _ in rows}) == len(rows), "a step has a row on cycles twice")
        self.largest = sum(y for _, y in rows)
        require(self.largest < LARGEST_TOTAL, "the multipliers of the rows on cycles are too large")
        self._size, self._rows, self._spend = network.size, rows, spend
        self.longest = network.size - 3 * (network.k - 1)
        self.side = sum(row.side * y for row, y in rows)
        each = sum(y for row, y in rows if row.kind == "cycles")
        self.prices = {0: each} | {row.number: each + y for row, y in rows if row.kind == "length"}

    def dualise(self, box: Box, multiplier: int, reduced: Integers) -> int:
        """As `Row.dualise`, with the multiplier 1."""
        lengths = self.take(box, reduced)
        for size, price in self.prices.items():
            require((turns := turns_below(lengths, price)) <= MOST_TURNS, "too many edges have low tolls")
            self._pay(turns + self._size**2 // 50)
            found = short_cycles(lengths, price, size or self.longest, self._admit, exactly=size > 0)
            require(next(found, None) is None, "a cycle pays less than it earns in a step of the proof")
        return self.side

    def take(self, box: Box, reduced: Integers) -> Lengths:
        """Charge the edges, and return what cycles pay. An edge without a toll row has its reduced cost for a toll."""
        size, top = self._size, max(self.prices.values())
        spurs, given = np.zeros((size, size), dtype=np.intp), np.full((size, size), -1)
        subsets = [(row, y) for row, y in self._rows if row.kind == "subset"]
        members = np.zeros((size, len(subsets)), dtype=np.int8)
        for column, (row, _) in zip(members.T, subsets, strict=True):
            column[list(row.vertices)] = 1
        for row, y in self._rows:
            if row.kind == "spur":
                spurs[row.vertices] = y
            elif row.kind == "toll":
                given[row.vertices] = y
        edges = np.flatnonzero((box.tails < size) & (box.upper > 0))
        ends = box.tails[edges], box.heads[edges]
        charged = reduced[edges] + (spurs[ends] + spurs[ends[::-1]]).astype(reduced.dtype)
        paid = np.where(given[ends] < 0, np.clip(charged, 0, top).astype(np.intp), given[ends])
        reduced[edges] = charged - paid.astype(reduced.dtype)
        tolls = np.full((size, size), top)
        tolls[ends] = tolls[ends[::-1]] = paid
        divisors = np.array([row.number for row, _ in subsets], dtype=np.int8)
        return Lengths(tolls, spurs, members, divisors, np.array([y for _, y in subsets], dtype=np.intp))

    def _admit(self, lengths: IntArray, work: IntArray | int) -> slice:
        total = int(np.broadcast_to(work, lengths.shape).sum())
        require(total <= MOST_AT_ONCE, "too many paths are shorter than a cycle's price")
        self._pay(total + CALL_WORK)
        return slice(None)

    def _pay(self, work: int) -> None:
        self._spend(DEARER * work)
