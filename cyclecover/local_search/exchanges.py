"""Exchanges of two links, which split a cycle or merge two."""

import math
from collections.abc import Iterable

from cyclecover.local_search.cover_string import BREAK, opened, rings, turned
from cyclecover.local_search.graph import Change, Graph


def exchanged(graph: Graph, text: str, tail: int, old_head: int, head: int, old_tail: int) -> Change:
    """Link ``tail`` to ``head``, and ``old_tail`` to ``old_head``, in place of the links that they had.

    Within one cycle, the two old links must run the same way round.
    """
    ring, rest = opened(text, chr(old_head))
    ring = ring if ring[-1] == chr(tail) else turned(ring)
    if (at := ring.find(chr(head))) >= 0:
        text = rest + ring[:at] + BREAK + ring[at:] + BREAK
    else:
        other, rest = opened(rest, chr(head))
        text = rest + ring + (other if other[-1] == chr(old_tail) else turned(other)) + BREAK
    rows = graph.rows
    terms = [rows[tail][head], rows[old_tail][old_head], -rows[tail][old_head], -rows[old_tail][head]]
    return Change(text, terms, [tail, old_head, head, old_tail])


def cheapest_merge(graph: Graph, text: str, among: Iterable[str]) -> Change | None:
    """Merge one of some cycles with any other, by the cheapest exchange that adds a candidate link."""
    rows, reversible = graph.rows, graph.rules.reversible
    least, ends = math.inf, None
    for ring in among:
        codes = list(map(ord, ring[-1] + ring + ring[0]))
        inside = set(codes)
        graph.steps += 1 + len(ring) // 3
        for before, tail, after in zip(codes, codes[1:], codes[2:], strict=False):
            row = rows[tail]
            for _, cost, head, letter in graph.links[tail]:
                if head in inside:
                    continue
                at = text.find(letter)
                previous = ord(text[at - 1]) or ord(text[text.find(BREAK, at) - 1])
                pairs: tuple[tuple[int, int], ...] = ((after, previous),)
                if reversible:
                    following = ord(text[at + 1]) or ord(text[text.rfind(BREAK, 0, at) + 1])
                    pairs += (before, previous), (after, following), (before, following)
                for old_head, old_tail in pairs:
                    if (change := cost - row[old_head] + rows[old_tail][old_head] - rows[old_tail][head]) < least:
                        least, ends = change, (tail, old_head, head, old_tail)
    return ends and exchanged(graph, text, *ends)


def cheapest_split(graph: Graph, text: str) -> Change | None:
    """Split a cycle by the cheapest exchange that adds a candidate link. Costs must be symmetric."""
    rows, shortest = graph.rows, graph.rules.shortest
    least, ends = math.inf, None
    for ring in rings(text):
        if (size := len(ring)) < 2 * shortest:
            continue
        graph.steps += size
        for way in ring, ring[::-1]:
            codes = list(map(ord, way))
            for place, old_head in enumerate(codes):
                tail = codes[place - 1]
                for _, cost, head, letter in graph.links[tail]:
                    if (at := way.find(letter)) >= 0 and shortest <= (at - place) % size <= size - shortest:
                        row = rows[codes[at - 1]]
                        if (change := cost - rows[tail][old_head] + row[old_head] - row[head]) < least:
                            least, ends = change, (tail, old_head, head, codes[at - 1])
    return ends and exchanged(graph, text, *ends)


def recounted(graph: Graph, text: str, *, more: bool) -> Change | None:
    """Make one cycle more, or one fewer, as cheaply as one exchange can."""
    return cheapest_split(graph, text) if more else cheapest_merge(graph, text, rings(text))
