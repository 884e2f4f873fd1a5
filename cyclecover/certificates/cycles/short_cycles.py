"""The cycles that are shorter than a limit, where a cycle pays on its edges, at its vertices and in some sets.

Paths grow from each cycle's dearest edge. No payment is negative, so a path is dropped once it and the cheapest walk
home reach the limit together.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from cyclecover.support.arrays import BoolArray, IntArray

_FIRST_TABLE, _LATER_TABLE = 1_000_000, 8_000_000
"""Entries in a table of walks home."""

_FEW, _GROWTH, _SHORT = 100, 4, 6
"""These, and the tables' sizes, change the speed only."""

Admit: TypeAlias = Callable[[IntArray, IntArray | int], IntArray | slice]
"""Given the lengths of some paths and the work that each asks for, says which need go on. The checker says all."""


@dataclass(frozen=True, eq=False)
class Lengths:
    """A cycle pays ``tolls[u, v]`` on each edge, and at each vertex u all ``spurs[u, v]`` of edges that it lacks.

    It pays ``fees[j]`` for each ``divisors[j]`` of its vertices that column j of ``members`` holds.
    """

    tolls: IntArray
    spurs: IntArray
    members: NDArray[np.int8]
    divisors: NDArray[np.int8]
    fees: IntArray


@dataclass(frozen=True, eq=False)
class _Paths:
    """Parallel arrays. ``first`` and ``last`` are arcs, ``counts`` are of the sets, and ``row`` is of `_walks_home`."""

    vertices: NDArray[np.int16]
    first: IntArray
    last: IntArray
    length: IntArray
    counts: NDArray[np.int8]
    row: IntArray

    def only(self, kept: NDArray[Any] | slice) -> "_Paths":
        return _Paths(*(array[kept] for array in vars(self).values()))


def short_cycles(
    lengths: Lengths, limit: int, most: int, admit: Admit, *, exactly: bool = False
) -> Iterator[tuple[IntArray, NDArray[np.int16]]]:
    """Yield lengths and vertices of cycles below the limit that have 3 to ``most`` vertices, among them a shortest.

    With ``exactly``, only those with ``most`` are sought.
    """
    arcs = _Arcs(lengths, limit)
    height = 1 + _FIRST_TABLE // (1 + max(len(arcs.tails) * (most if exactly else 1), 5 * arcs.degree**2))
    for end in range(len(arcs.edges), 0, -height):
        firsts = arcs.edges[max(end - height, 0) : end]
        yield from _from_edges(lengths, arcs, firsts, limit, most, admit, exactly)


def _from_edges(
    lengths: Lengths, arcs: "_Arcs", firsts: IntArray, limit: int, most: int, admit: Admit, exactly: bool
) -> Iterator[tuple[IntArray, NDArray[np.int16]]]:
    """Grow all paths from some first edges together, by one vertex a round."""
    arc = firsts[admit(arcs.tolls[firsts], 1 + len(lengths.fees) // 8)]
    ends = np.column_stack([arcs.tails[arc], arcs.heads[arc]]).astype(np.int16)
    counts = lengths.members[ends[:, 0]]
    paths = _Paths(ends, arc, arc, arcs.tolls[arc] + _enter(lengths, counts, ends[:, 1]), counts, arc)
    fewest = 0
    for size in range(2, most + 1):
        if not len(paths.last):
            return
        layers = most - size + 2 if exactly else 1
        # For short cycles in a dense graph, the walks' last edge would cost more than it prunes.
        is_blind = size == 2 and most <= _SHORT
        # Walks that may cross a path prune badly, so they are worked out again whenever the paths have multiplied.
        if not fewest or _GROWTH * fewest < len(paths.last) <= _LATER_TABLE // (layers * len(arcs.tails)):
            admit(paths.length, layers * len(arcs.tails) // 64)
            home, free = _walks_home(arcs, paths, limit, layers, most - size + 1 - is_blind, admit)
            paths = replace(paths, row=np.arange(len(paths.last)))
            paths, fewest = _shortest_of_alike(lengths, paths, free) if fewest else paths, 0
        parent, arc, length = arcs.onward(arcs.rank[paths.first], paths.last, paths.length, admit)
        rest = (home[layers - 1, paths.row[parent], arcs.back[arc]] - arcs.tolls[arc]) * (not is_blind)
        least, closes = length + rest, arcs.heads[arc] == paths.vertices[parent, 0]
        if (short := closes & (least < limit)).any():
            yield least[short], paths.vertices[parent[short]]
        kept = np.flatnonzero(~closes & (least < limit))
        kept = kept[admit(least[kept], 1 + (size + len(lengths.fees)) // 8)]
        paths, end = paths.only(parent[kept]), arcs.heads[arc[kept]].astype(np.int16)
        length = length[kept] + _enter(lengths, paths.counts, end)
        alive = (length + rest[kept] < limit) & (paths.vertices != end[:, None]).all(axis=1)
        vertices = np.column_stack([paths.vertices, end])
        paths = replace(paths, vertices=vertices, last=arc[kept], length=length).only(alive)
        fewest = fewest or max(len(paths.last), _FEW)


class _Arcs:
    """The ``edges`` below the limit in both directions, and the turns between them. The dearest has the first rank."""

    def __init__(self, lengths: Lengths, limit: int) -> None:
        self.size = len(lengths.tolls)
        self.tails, self.heads = tails, heads = np.nonzero(lengths.tolls < limit)
        self.tolls, self.back = lengths.tolls[tails, heads], np.lexsort((tails, heads))
        spurs = lengths.spurs[tails, heads]
        edges = np.flatnonzero(tails < heads)
        self.edges = edges[np.argsort(-(self.tolls + spurs + spurs[self.back])[edges], kind="stable")]
        self.rank = np.empty_like(tails)
        self.rank[self.edges] = self.rank[self.back[self.edges]] = np.arange(len(edges))
        before, after = _spans(np.searchsorted(tails, heads), np.bincount(tails)[heads])
        costs = (lengths.spurs.sum(axis=1)[heads] - spurs[self.back])[before] + (self.tolls - spurs)[after]
        turns = (after != self.back[before]) & (self.tolls[before] + costs < limit)
        self._after, self._costs = after[turns], costs[turns]
        self._count = np.bincount(before[turns], minlength=len(tails))
        self.degree = len(self._after) // max(len(tails), 1)
        self._first = np.cumsum(self._count) - self._count

    def onward(
        self, rank: IntArray, last: IntArray, length: IntArray, admit: Admit
    ) -> tuple[IntArray, IntArray, IntArray]:
        """Extend each walk in every way by an edge beyond its rank. Return the old places, last arcs and lengths."""
        count = self._count[last]
        if not isinstance(walks := admit(length, count), slice):
            count = count * np.bincount(walks, minlength=len(count))
        parent, turn = _spans(self._first[last], count)
        allowed = self.rank[self._after[turn]] > rank[parent]
        parent, turn = parent[allowed], turn[allowed]
        return parent, self._after[turn], length[parent] + self._costs[turn]


def _spans(first: IntArray, count: IntArray) -> tuple[IntArray, IntArray]:
    """List ``count`` numbers from each ``first`` on, with the place that each came from."""
    place = np.arange(len(count)).repeat(count)
    return place, np.arange(len(place)) + (first + count - count.cumsum())[place]


def _walks_home(
    arcs: _Arcs, paths: _Paths, limit: int, layers: int, most: int, admit: Admit
) -> tuple[IntArray, BoolArray]:
    """Return for each path and arc the least that a walk adds which leads backwards from the path to end on that arc.

    It has at most ``most`` edges, stops when it meets the path, and pays no fees (Bellman and Ford). With several
    layers, the first index is its number of edges. What would reach the limit counts as just that.
    Also return which vertices are free for each path: off it, and met by such a walk.
    """
    row = np.arange(len(paths.first))
    on_path = np.zeros((len(row), arcs.size), dtype=bool)
    on_path[row[:, None], paths.vertices] = True
    free = np.zeros_like(on_path)
    least = np.empty((layers, len(row), len(arcs.tails)), dtype=np.intp)
    least[:] = (limit - paths.length)[:, None]
    rank, arc, length = arcs.rank[paths.first], arcs.back[paths.first], np.zeros_like(row)
    for edges in range(1, most + 1):
        if not len(arc):
            break
        parent, arc, length = arcs.onward(rank[row], arc, length, admit)
        table, state = least[min(edges, layers - 1)].ravel(), row[parent] * len(arcs.tails) + arc
        better = length < table[state]
        state, length = state[better], length[better]
        np.minimum.at(table, state, length)
        row, arc = np.divmod(_distinct(state), len(arcs.tails))
        goes_on = ~on_path[row, arcs.heads[arc]]
        row, arc = row[goes_on], arc[goes_on]
        free[row, arcs.heads[arc]] = True
        length = table[row * len(arcs.tails) + arc]
    return least, free


def _shortest_of_alike(lengths: Lengths, paths: _Paths, free: BoolArray) -> _Paths:
    """Keep one of the paths that can go on in the same ways: with the same ends, ``free`` vertices and open counts."""
    counts = paths.counts * (free.astype(np.float32) @ lengths.members.astype(np.float32) > 0)
    ends = np.column_stack([paths.first, paths.last]).view(np.uint8)
    order = np.argsort(paths.length, kind="stable")
    keys = np.hstack([ends, np.packbits(free, axis=1), counts.view(np.uint8)])[order]
    return paths.only(order[np.unique(keys.view(f"V{keys.shape[1]}"), return_index=True)[1]])


def _distinct(numbers: IntArray) -> IntArray:
    """As `np.unique`, which is several times slower."""
    numbers = np.sort(numbers)
    return np.concatenate([numbers[:1], numbers[1:][numbers[1:] != numbers[:-1]]])


def _enter(lengths: Lengths, counts: NDArray[np.int8], vertices: NDArray[Any]) -> IntArray:
    """Count a further vertex of each path in the sets, and return the fees of the counts that are full."""
    counts += lengths.members[vertices]
    paths, sets = np.nonzero(counts == lengths.divisors)
    counts[paths, sets] = 0
    fees = np.zeros(len(counts), dtype=np.intp)
    np.add.at(fees, paths, lengths.fees[sets])
    return fees
