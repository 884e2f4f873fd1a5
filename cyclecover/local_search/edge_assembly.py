"""Crossing two covers, by the edge assembly crossover (EAX) of Nagata and Kobayashi.

The links in which two covers differ fall into closed walks that alternate between them, which that paper calls
AB-cycles. A child takes the first cover, and exchanges the links of one such walk. Every vertex then has two links
again, but there may be too many cycles, and those are merged greedily.
"""

from random import Random

from cyclecover.local_search.cover_string import BREAK, opened, rings, turned
from cyclecover.local_search.exchanges import cheapest_merge
from cyclecover.local_search.graph import Change, Graph

Sides = list[tuple[int, int]]
"""Each vertex's predecessor and successor."""


def sides_of(graph: Graph, text: str) -> Sides:
    """List each vertex's neighbours in a cover; the lower one first, if direction does not matter."""
    sides, reversible = [(0, 0)] * (graph.n + 1), graph.rules.reversible
    for ring in rings(text):
        codes = list(map(ord, ring[-1] + ring + ring[0]))
        for before, vertex, after in zip(codes, codes[1:], codes[2:], strict=False):
            sides[vertex] = (after, before) if reversible and after < before else (before, after)
    graph.steps += graph.n // 16
    return sides


def alternating_walks(graph: Graph, ours: Sides, theirs: Sides, rng: Random) -> list[list[int]]:
    """Split the differing links into closed walks, each of which takes one of ours first, and theirs backwards."""
    unused: tuple[dict[int, list[int]], dict[int, list[int]]] = {}, {}
    reversible = graph.rules.reversible
    for vertex in [vertex for vertex, pair in enumerate(ours) if pair != theirs[vertex]]:
        (a, b), (c, d) = ours[vertex], theirs[vertex]
        if not reversible:
            only = [b] * (b != d), [c] * (a != c)
        elif a in (c, d):
            only = [b], [c + d - a]
        else:
            only = ([a], [c + d - b]) if b in (c, d) else ([a, b], [c, d])
        unused[0][vertex], unused[1][vertex] = only
    graph.steps += 1 + len(unused[0]) // 2
    walks = []
    for first in unused[0]:
        walk, place_of = [first], {(first, 0): 0}
        while onward := (links := unused[(len(walk) - 1) % 2])[walk[-1]]:
            vertex = onward.pop(len(onward) > 1 and rng.random() < 0.5)
            if reversible:
                links[vertex].remove(walk[-1])
            if (place := place_of.setdefault((vertex, len(walk) % 2), len(walk))) == len(walk):
                walk.append(vertex)
                continue
            walks.append([*walk[place + 1 :], vertex] if place % 2 else walk[place:])
            while len(walk) > place + 1:
                del place_of[walk.pop(), len(walk) % 2]
    return walks


def crossed(graph: Graph, text: str, walk: list[int]) -> Change | None:
    """Exchange the links of an alternating walk, and merge the shortest cycles until the result is a cover."""
    rows, rules = graph.rows, graph.rules
    end, start = walk[:2]
    path, rest = opened(text, chr(start))
    path = path if path[-1] == chr(end) else turned(path)
    terms = [-rows[end][start]]
    for head, new_end in zip(walk[:2:-2], walk[-2:1:-2], strict=True):
        terms += rows[end][head], -rows[new_end][head]
        end = new_end
        if (at := path.find(chr(head))) < 0:
            ring, rest = opened(rest, chr(head))
            path += ring if ring[-1] == chr(end) else turned(ring)
        elif at and path[at - 1] == chr(end):
            path, rest = path[:at], rest + path[at:] + BREAK
        else:
            path = path[: at + 1] + path[:at:-1]
    graph.steps += 2 + len(walk) // 4
    child = Change(rest + path + BREAK, [*terms, rows[end][start]], walk)
    while True:
        cycles = rings(child.text)
        if len(cycles) < rules.fewest:
            return None
        if not (surplus := cycles if len(cycles) > rules.most else [ring for ring in cycles if not graph.rooted(ring)]):
            return child if graph.keeps_roots_and_lengths(child.text) else None
        if (merge := cheapest_merge(graph, child.text, [min(surplus, key=len)])) is None:
            return None
        child = child.then(merge)
