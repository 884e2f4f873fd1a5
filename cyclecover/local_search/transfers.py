"""Ejection chains: each vertex takes the place of the next, which is pushed out to take the place of a third.

The last vertex either takes the first one's place, which keeps every cycle's length, or is inserted into a cycle. These
moves serve covers whose cycles are so short, or so fixed in length, that few exchanges of links are allowed.
"""

import math
from heapq import heappop, heappush

from cyclecover.local_search.cover_string import BREAK, opened, rings, turned
from cyclecover.local_search.graph import Change, Graph

_NEIGHBOURS = 6
"""A vertex only moves next to one of its first few candidates, since the chains multiply by this at each step."""

_Place = tuple[int, int, float, float, float]
"""A place next to a vertex v, now held by its neighbour u, which is followed by w.

The entries are u, w, the cost of the link vu, the cost of vu and uw together, and twice the price of u.
"""


class Transfers:
    """A search, cheapest chain first, that looks at ``reach`` vertices at most. Costs must be symmetric."""

    def __init__(self, graph: Graph, reach: int) -> None:
        self._graph, self._reach = graph, reach
        self._near = [heads[:_NEIGHBOURS] for heads in graph.near]
        self._places: list[tuple[_Place, ...]] = [()] * (graph.n + 1)
        self._text = ""
        self._rings: set[str] = set()

    def _note_places(self, text: str) -> None:
        if text is not self._text:
            known, self._text, self._rings = self._rings, text, set(rings(text))
            for ring in self._rings - known:
                codes = list(map(ord, ring[-2:] + ring + ring[:2]))
                for at, vertex in enumerate(codes[2:-2]):
                    self._places[vertex] = (
                        self._place(vertex, codes[at + 1], codes[at]),
                        self._place(vertex, codes[at + 3], codes[at + 4]),
                    )
                self._graph.steps += len(ring) // 4

    def _place(self, vertex: int, other: int, beyond: int) -> _Place:
        row = self._graph.rows[other]
        return other, beyond, row[vertex], row[vertex] + row[beyond], 2 * self._graph.enter[other]

    def search(self, text: str, first: int) -> Change | None:
        """Seek an improving chain that begins by taking a vertex out of its cycle."""
        self._note_places(text)
        graph, places = self._graph, self._places
        rows, price = graph.rows, graph.enter
        (a, beyond_a, *_), (b, *_) = places[first]
        at_a, at_b = rows[a], rows[b]
        # The first vertex leaves a hole between a and b. Linking those two is possible unless its cycle is a triangle.
        hole = at_a[first] + at_b[first]
        freed = None if beyond_a == b else hole - at_a[b]
        ceiling = hole - price[a] - price[b] + graph.scale
        # No two places of a chain touch, so each one's cost can be judged on the cover as it stands.
        heap: list[tuple[float, float, tuple[int, ...], tuple[int, ...]]] = [(0.0, 0.0, (first,), (a, first, b))]
        cheapest = {first: 0.0}
        best = 0.0
        ending: tuple[tuple[int, ...], tuple[int, int] | None] | None = None
        stop = graph.steps + self._reach
        while heap and graph.steps < stop and ending is None:
            _, so_far, chain, used = heappop(heap)
            if so_far > cheapest[mover := chain[-1]]:
                continue
            graph.steps += 1
            at_mover = rows[mover]
            for near in self._near[mover]:
                linked = so_far + at_mover[near]
                if near in used:
                    continue
                for other, beyond, one_link, both_links, worth in places[near]:
                    if freed is not None and other not in used:
                        total = linked + at_mover[other] - one_link - freed
                        if total < best:
                            best, ending = total, (chain, (near, other))
                    change = linked + at_mover[beyond] - both_links
                    if change + worth >= ceiling or other in used or beyond in used:
                        continue
                    if (total := change + at_a[other] + at_b[other] - hole) < best:
                        best, ending = total, ((*chain, other), None)
                    if change < cheapest.get(other, math.inf):
                        cheapest[other] = change
                        heappush(heap, (change + worth, change, (*chain, other), (*used, near, other, beyond)))
        if ending is None:
            return None
        made = self._carry_out(text, *ending)
        return made if math.fsum(made.terms) < 0 and graph.keeps_roots_and_lengths(made.text) else None

    def _carry_out(self, text: str, chain: tuple[int, ...], gap: tuple[int, int] | None) -> Change:
        if gap is None:
            return rotated(self._graph, text, chain)
        # The last vertex passes through the first one's place, and leaves it for the gap.
        rows, (u, v), last = self._graph.rows, gap, chain[-1]
        (a, *_), (b, *_) = self._places[chain[0]]
        moved = rotated(self._graph, text, chain, fill=False)
        ring, rest = opened(moved.text.replace(chr(last), ""), chr(u))
        ring = ring if ring[-1] == chr(v) else turned(ring)
        terms = [rows[a][b], rows[last][u], rows[last][v], -rows[u][v]]
        return moved.then(Change(rest + ring + chr(last) + BREAK, terms, [u, v]))


def rotated(graph: Graph, text: str, chain: tuple[int, ...], *, fill: bool = True) -> Change:
    """Put each vertex in the next one's place, and the last in the first one's. No two of them may be adjacent.

    Without ``fill``, the terms leave out the links of that last move.
    """
    letters, touched = list(text), list(chain)
    terms: list[float] = []
    for index, vertex in enumerate(chain):
        mover, at = chain[index - 1], text.find(chr(vertex))
        letters[at] = chr(mover)
        ring, _ = opened(text, chr(vertex))
        for side in ord(ring[-1]), ord(ring[1]):
            terms += -graph.rows[vertex][side], graph.rows[mover][side] if fill or index else 0.0
            touched.append(side)
    graph.steps += len(chain) + graph.n // 200
    return Change("".join(letters), terms, touched)
