"""A 2-factor that can be changed by exchanging edges."""

from collections.abc import Sequence
from functools import cache
from typing import TypeAlias

import numpy as np

from cyclecover.support.arrays import Cycles, IntArray

Piece: TypeAlias = tuple[int, int, int, bool]
"""A path left by an exchange: its cycle, first position, number of vertices, and whether it is run forwards."""


@cache
def closed_walks(*sizes: int) -> tuple[int, ...]:
    """Return the ``mates`` of an exchange made of alternating closed walks with these numbers of ends."""
    mates: list[int] = []
    for size in sizes:
        first = len(mates)
        mates += [first + (index + (1 if index % 2 else -1)) % size for index in range(size)]
    return tuple(mates)


class Factor:
    """Disjoint cycles, with each vertex's cycle, position and two neighbours.

    An exchange is given by ``ends`` and ``mates``. It removes the distinct edges (ends[0], ends[1]),
    (ends[2], ends[3]), …, and joins each ends[i] to ends[mates[i]].
    """

    def __init__(self, cycles: Cycles) -> None:
        self.cycles: dict[int, IntArray] = {}
        self._table = np.empty((4, sum(map(len, cycles))), dtype=np.intp)
        self.label, self.position, self.successor, self.predecessor = self._table
        # Views of the same memory that yield plain ints, several times faster for one entry at a time.
        self.label_of, self.position_of, self.after, self.before = (row.data for row in self._table)
        for cycle in cycles:
            self._add(np.array(cycle, dtype=np.intp))

    def _add(self, cycle: IntArray) -> None:
        """A cycle is labelled by its first vertex, which no other cycle holds."""
        label = int(cycle[0])
        self.cycles[label] = cycle
        self.label[cycle] = label
        self.position[cycle] = np.arange(len(cycle))
        following = np.concatenate((cycle[1:], cycle[:1]))
        self.successor[cycle] = following
        self.predecessor[following] = cycle

    def as_lists(self) -> Cycles:
        """Return the cycles in a new list, ordered by label."""
        return [self.cycles[label].tolist() for label in sorted(self.cycles)]

    def trace(self, ends: Sequence[int], mates: Sequence[int]) -> list[list[Piece]]:
        """Return the cycles that an exchange would make. The time does not depend on their lengths."""
        cuts = []
        for index in range(0, len(ends), 2):
            tail = index if self.after[ends[index]] == ends[index + 1] else index + 1
            cuts.append((self.label_of[ends[tail]], self.position_of[ends[tail]], tail))
        cuts.sort()
        leads_to: dict[int, tuple[int, Piece]] = {}
        first = 0
        for index, (label, position, tail) in enumerate(cuts, start=1):
            if index == len(cuts) or cuts[index][0] != label:
                index, first = first, index
            _, stop, next_tail = cuts[index]
            size = (stop - position - 1) % len(self.cycles[label]) + 1
            leads_to[tail ^ 1] = next_tail, (label, position + 1, size, True)
            leads_to[next_tail] = tail ^ 1, (label, position + 1, size, False)
        made = []
        while leads_to:
            end, pieces = next(iter(leads_to)), []
            while end in leads_to:
                far, piece = leads_to.pop(end)
                del leads_to[far]
                pieces.append(piece)
                end = mates[far]
            made.append(pieces)
        return made

    def rebuild(self, made: list[list[Piece]]) -> None:
        """Carry out the exchange that `trace` described."""
        old = {label: self.cycles.pop(label) for label in {piece[0] for pieces in made for piece in pieces}}
        twice = {label: np.concatenate((cycle, cycle)) for label, cycle in old.items()}
        for pieces in made:
            paths = [twice[label][at : at + size][:: 1 if forwards else -1] for label, at, size, forwards in pieces]
            self._add(np.concatenate(paths))
