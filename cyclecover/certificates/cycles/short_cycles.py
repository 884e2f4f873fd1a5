"""The exhaustive search for cycles that pay less than a price.

Every cycle has one edge that comes first in `Turns.edges`. So each edge starts a path, which goes on along later edges
only, and all paths grow together by one vertex a round. A path is dropped for one of three reasons, none of which
loses a cheapest cycle:

1. It would visit a vertex twice.
2. What it has paid, with a lower bound on the way home, reaches the price. `_ways_home` gives that bound.
3. Another path can go on in all the same ways and has paid no more. `_undominated` finds those.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cyclecover.certificates.cycles.turns import Admit, Payments, Turns
from cyclecover.support.arrays import BoolArray, IntArray

# These constants trade time against memory. No value of theirs changes whether a cycle is found.
_FIRST_TABLE, _LATER_TABLE = 1_000_000, 8_000_000
"""The most entries in a table of ways home: for single edges, and for longer paths."""

_FEW, _GROWTH = 100, 4
"""The ways home are worked out again once the paths, counted as at least so few, have grown by this factor."""

_SHORT = 6
"""Up to this many vertices in a cycle, the first round goes without the ways home, which would prune too little."""


@dataclass(frozen=True, eq=False)
class _Paths:
    """Paths with equally many vertices, as parallel arrays.

    ``first`` and ``last`` are arcs, and ``counts`` are those of `Payments.visit`. A path's ``table_row`` is the row
    that it, or the shorter path that it grew from, has in the table of ways home.
    """

    vertices: NDArray[np.int16]
    first: IntArray
    last: IntArray
    paid: IntArray
    counts: NDArray[np.int8]
    table_row: IntArray

    def __len__(self) -> int:
        return len(self.last)

    def only(self, kept: NDArray[Any] | slice) -> "_Paths":
        return _Paths(*(array[kept] for array in vars(self).values()))


def short_cycles(
    payments: Payments, price: int, most: int, admit: Admit, *, exactly: bool = False
) -> Iterator[tuple[IntArray, NDArray[np.int16]]]:
    """Yield cycles of 3 to ``most`` vertices that pay less than the price; if there is any, a cheapest is among them.

    They come in batches, each a pair of what they pay and their vertices. With ``exactly``, only the cycles of
    ``most`` vertices are sure to be searched.
    """
    turns = Turns(payments, price)
    batch = 1 + _FIRST_TABLE // (1 + max(len(turns.tails) * (most if exactly else 1), 5 * turns.degree**2))
    for end in range(len(turns.edges), 0, -batch):
        paths = _single_edges(payments, turns, turns.edges[max(end - batch, 0) : end], admit)
        yield from _grow(payments, turns, paths, price, most, admit, exactly)


def _single_edges(payments: Payments, turns: Turns, firsts: IntArray, admit: Admit) -> _Paths:
    arc = firsts[admit(turns.tolls[firsts], 1 + len(payments.fees) // 8)]
    ends = np.column_stack([turns.tails[arc], turns.heads[arc]]).astype(np.int16)
    counts = payments.members[ends[:, 0]]
    return _Paths(ends, arc, arc, turns.tolls[arc] + payments.visit(counts, ends[:, 1]), counts, arc)


def _grow(
    payments: Payments, turns: Turns, paths: _Paths, price: int, most: int, admit: Admit, exactly: bool
) -> Iterator[tuple[IntArray, NDArray[np.int16]]]:
    """Add one vertex a round to all paths, and yield those that close into a cycle below the price."""
    paths_per_table = 0
    for size in range(2, most + 1):
        if not len(paths):
            return
        edges_left = most - size + 1
        layers = edges_left + 1 if exactly else 1
        looks_ahead = size > 2 or most > _SHORT
        # A table ignores the vertices that paths have gained since it was made, so it prunes less and less.
        if not paths_per_table or _GROWTH * paths_per_table < len(paths) <= _LATER_TABLE // (layers * len(turns.tails)):
            admit(paths.paid, layers * len(turns.tails) // 64)
            home, reachable = _ways_home(turns, paths, price, layers, edges_left - (not looks_ahead), admit)
            paths = replace(paths, table_row=np.arange(len(paths)))
            if paths_per_table:
                paths = _undominated(payments, paths, reachable)
            paths_per_table = 0

        parent, arc, paid = turns.extend(turns.rank[paths.first], paths.last, paths.paid, admit)
        # The way home runs backwards and ends on the new edge, whose toll the path has paid already.
        still_due = (home[layers - 1, paths.table_row[parent], turns.reverse[arc]] - turns.tolls[arc]) * looks_ahead
        at_least, closes = paid + still_due, turns.heads[arc] == paths.vertices[parent, 0]
        if (short := closes & (at_least < price)).any():
            yield at_least[short], paths.vertices[parent[short]]

        kept = np.flatnonzero(~closes & (at_least < price))
        kept = kept[admit(at_least[kept], 1 + (size + len(payments.fees)) // 8)]
        paths, end = paths.only(parent[kept]), turns.heads[arc[kept]].astype(np.int16)
        paid = paid[kept] + payments.visit(paths.counts, end)
        alive = (paid + still_due[kept] < price) & (paths.vertices != end[:, None]).all(axis=1)
        paths = replace(paths, vertices=np.column_stack([paths.vertices, end]), last=arc[kept], paid=paid).only(alive)
        paths_per_table = paths_per_table or max(len(paths), _FEW)


def _ways_home(
    turns: Turns, paths: _Paths, price: int, layers: int, most_edges: int, admit: Admit
) -> tuple[IntArray, BoolArray]:
    """Bound from below what each path must still pay, by Bellman and Ford's method.

    A way home is a walk that starts at the path's first vertex, runs away from the path along later edges, and ends
    if it meets the path. The rest of any cycle, read backwards, is such a walk. Since a walk may repeat vertices and
    pays no fees, the cheapest one is a lower bound.

    Return the least payment by layer, path and the walk's last arc, capped at what would reach the price. With several
    layers, a layer is the walk's number of edges. Also return the vertices off each path that some walk reaches.
    """
    path = np.arange(len(paths))
    on_path = np.zeros((len(paths), turns.size), dtype=bool)
    on_path[path[:, None], paths.vertices] = True
    reachable = np.zeros_like(on_path)
    least = np.empty((layers, len(paths), len(turns.tails)), dtype=np.intp)
    least[:] = (price - paths.paid)[:, None]
    rank, arc, paid = turns.rank[paths.first], turns.reverse[paths.first], np.zeros_like(path)
    for edges in range(1, most_edges + 1):
        if not len(arc):
            break
        parent, arc, paid = turns.extend(rank[path], arc, paid, admit)
        table, entry = least[min(edges, layers - 1)].ravel(), path[parent] * len(turns.tails) + arc
        better = paid < table[entry]
        np.minimum.at(table, entry[better], paid[better])
        path, arc = np.divmod(_distinct(entry[better]), len(turns.tails))
        goes_on = ~on_path[path, turns.heads[arc]]
        path, arc = path[goes_on], arc[goes_on]
        reachable[path, turns.heads[arc]] = True
        paid = table[path * len(turns.tails) + arc]
    return least, reachable


def _undominated(payments: Payments, paths: _Paths, reachable: BoolArray) -> _Paths:
    """Keep the cheapest of the paths that can go on in the same ways, at the same further payments.

    Those have the same first and last arc, the same ``reachable`` vertices, and the same counts in the sets that hold
    any such vertex.
    """
    open_counts = paths.counts * (reachable.astype(np.float32) @ payments.members.astype(np.float32) > 0)
    ends = np.column_stack([paths.first, paths.last]).view(np.uint8)
    order = np.argsort(paths.paid, kind="stable")
    keys = np.hstack([ends, np.packbits(reachable, axis=1), open_counts.view(np.uint8)])[order]
    return paths.only(order[np.unique(keys.view(f"V{keys.shape[1]}"), return_index=True)[1]])


def _distinct(numbers: IntArray) -> IntArray:
    """As `np.unique`, which is several times slower."""
    numbers = np.sort(numbers)
    return np.concatenate([numbers[:1], numbers[1:][numbers[1:] != numbers[:-1]]])
