"""Random changes among nearby vertices, which lead out of a local optimum."""

import math
from random import Random

from cyclecover.local_search.cover_string import opened, rings, turned
from cyclecover.local_search.exchanges import exchanged
from cyclecover.local_search.graph import Change, Graph
from cyclecover.local_search.transfers import rotated

_ATTEMPTS = 6
"""A random change may use a missing link or break a rule. After so many such draws, that part of a kick is skipped."""


class Kicks:
    """Draws kicks. A kick has up to ``most`` parts, and each stays within a random walk of ``reach`` candidate links.

    With the probability ``swaps``, a part swaps two vertices. Otherwise it makes one or two exchanges of two links.
    Within one cycle, two exchanges are a split and a merge, which together make the classic double bridge.
    """

    def __init__(self, graph: Graph, rng: Random, most: int, reach: int, swaps: float) -> None:
        self._graph, self._random = graph, rng.random
        self._most, self._reach, self._swaps = most, reach, swaps

    def _below(self, limit: int) -> int:
        return int(self._random() * limit)

    def _wander(self, vertex: int) -> int:
        near, random = self._graph.near, self._random
        for _ in range(1 + self._below(self._reach)):
            heads = near[vertex]
            vertex = heads[int(random() * len(heads))]
        return vertex

    def draw(self, text: str) -> Change:
        """Return a kick that keeps to the rules; it changes nothing if none was found."""
        kick, vertex = Change(text, [], []), 1 + self._below(self._graph.n)
        for _ in range(1 + self._below(self._most)):
            for _ in range(_ATTEMPTS):
                self._graph.steps += 1
                part = (self._swap if self._random() < self._swaps else self._exchanges)(kick.text, vertex)
                if part is not None and self._allowed(part):
                    kick = kick.then(part)
                    break
            vertex = self._wander(vertex)
        return kick

    def _allowed(self, change: Change) -> bool:
        graph = self._graph
        return (
            graph.penalty_of(change.text) < math.inf
            and math.inf not in change.terms
            and min(map(len, rings(change.text))) >= graph.rules.shortest
            and graph.keeps_roots_and_lengths(change.text)
        )

    def _swap(self, text: str, vertex: int) -> Change | None:
        ring, _ = opened(text, chr(vertex))
        other = self._wander(vertex)
        return None if chr(other) in ring[-1] + ring[:2] else rotated(self._graph, text, (vertex, other))

    def _exchanges(self, text: str, vertex: int) -> Change | None:
        first = self._exchange(text, vertex)
        if first is None or (self._graph.penalty_of(first.text) < math.inf and self._random() < 0.5):
            return first
        for _ in range(_ATTEMPTS):
            second = self._exchange(first.text, vertex := self._wander(vertex))
            if second is not None and self._graph.penalty_of(second.text) < math.inf:
                return first.then(second)
        return None

    def _exchange(self, text: str, tail: int) -> Change | None:
        self._graph.steps += 2
        ring, rest = opened(text, chr(tail))
        head = self._wander(tail)
        if (at := ring.find(chr(head))) < 0:
            other, _ = opened(rest, chr(head))
            old_tail = (turned(other) if self._graph.rules.reversible and self._random() < 0.5 else other)[-1]
        elif at > 2:
            old_tail = ring[at - 1]
        else:
            return None
        change = exchanged(self._graph, text, tail, ord(ring[1]), head, ord(old_tail))
        return None if math.inf in change.terms else change
