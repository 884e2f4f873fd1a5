"""Seeded inputs for the tests and the stress run, and a check of path classes that shares no code with the package.

A *structure* is a triple (C, M, C2) drawn without regard to weights. Most could never be optimal for any weights,
which makes them harder on the colouring than real inputs.
"""

import random
from collections import Counter
from fractions import Fraction
from functools import cache
from itertools import combinations, permutations, product

import numpy as np

from cyclecover.models.kite_gadgets import KiteGadgets
from cyclecover.rounding.kites import RelaxedCover, find_kites

SHAPES = {"mixed": (3, 3, 3, 4, 4, 5, 6, 8), "kites": (3, 4), "triangles": (3,), "plain": (3, 4, 4, 5, 6)}
WEIGHT_KINDS = ("planted", "zero-one", "ties", "zeros", "float")


@cache
def traces(size):
    """Every set of half-edges, at most two a vertex, that the model's gadget can complete to a perfect b-matching."""
    gadget = KiteGadgets(np.ones((size, size)), [tuple(range(size))])
    free = [link for link in gadget.extra_links if link not in gadget.halves]
    node_of = {half: node for (_, node), half in gadget.halves.items()}
    choices = [
        [halves for count in range(3) for halves in combinations([(a, b) for b in range(size) if b != a], count)]
        for a in range(size)
    ]
    found = []
    for choice in product(*choices):
        trace = frozenset(half for halves in choice for half in halves)
        need = Counter(dict(enumerate(gadget.degrees[size:], start=size)))
        need.subtract(node_of[half] for half in trace)
        if _can_match(+need, free):
            found.append(trace)
    return found


def _can_match(need, links):
    if not need:
        return True
    node = min(need)
    usable = [link for link in links if link[0] in need and link[1] in need]
    return any(
        _can_match(need - Counter(link), [other for other in usable if other != link])
        for link in usable
        if node in link
    )


def random_skeleton(rng, n, shape):
    """Cycles of the shape's lengths. Short ones become kites on purpose, unless the shape is "plain"."""
    order = rng.sample(range(n), n)
    cycles = []
    while order:
        size = rng.choice(SHAPES[shape])
        size = len(order) if len(order) - size < 3 else size
        cycles.append([order.pop() for _ in range(size)])
    matching, free = [], []
    for cycle in cycles:
        vertices = rng.sample(cycle, len(cycle))
        if len(cycle) <= 4 and rng.random() < {"mixed": 0.7, "plain": 0}.get(shape, 1):
            matching += [(vertices.pop(), vertices.pop()) for _ in range(len(cycle) // 2)]
        elif len(cycle) > 3 and rng.random() < 0.3:
            matching.append((vertices.pop(), vertices.pop()))
        free += vertices
    rng.shuffle(free)
    return find_kites(cycles, matching + list(zip(free[::2], free[1::2], strict=False)))


def random_structure(seed, n, shape="mixed"):
    """Return C and M with their kites, a relaxed cover, and a weight function that has nothing to do with them."""
    rng = random.Random(seed)
    skeleton = random_skeleton(rng, n, shape)
    cover = None
    while cover is None:
        cover = _random_relaxed_cover(rng, skeleton)
    return skeleton, cover, lambda link: Fraction(hash((seed, *link)) % 7)


def _random_relaxed_cover(rng, skeleton):
    halves = [(kite[a], kite[b]) for kite in skeleton.kites for a, b in sorted(rng.choice(traces(len(kite))))]
    used = Counter(near for near, _ in halves)
    outside = set()

    def take(u, v):
        link = (min(u, v), max(u, v))
        if u == v or link in outside or v in skeleton.kite_of.get(u, ()) or max(used[u], used[v]) == 2:
            return False
        outside.add(link)
        used.update(link)
        return True

    # Real covers share many edges, and an edge of high multiplicity is the hardest to colour.
    share = rng.choice([0, 0.3, 0.6])
    for link in skeleton.matching + skeleton.cover_edges:
        if rng.random() < share:
            take(*link)
    ends = [vertex for vertex in range(skeleton.n) for _ in range(2 - used[vertex])]
    rng.shuffle(ends)
    while ends:
        u = ends.pop()
        if (v := next((v for v in reversed(ends) if take(u, v)), None)) is None:
            return None
        ends.remove(v)
    return RelaxedCover(tuple(sorted(outside)), tuple(halves))


def short_walks(triangles, length):
    """Twins without half-edges, whose relaxed cover has cycles of one length. With 3, each needs a kite of its own."""
    rng, n = random.Random(1), 3 * triangles
    feet = range(0, n, 3)
    matching = [(foot + 1, foot + 2) for foot in feet] + list(zip(feet[::2], feet[1::2], strict=False))
    skeleton = find_kites([[foot, foot + 1, foot + 2] for foot in feet], matching)
    while True:
        order = rng.sample(range(n), n)
        walks = [order[start : start + length] for start in range(0, n, length)]
        outside = sorted(tuple(sorted((walk[i - 1], walk[i]))) for walk in walks for i in range(length))
        if all(u // 3 != v // 3 for u, v in outside):
            return skeleton, RelaxedCover(tuple(outside)), lambda link: Fraction(1)


def kite_rich_weights(seed, n, kind="planted"):
    """A symmetric matrix in which a random cover and matching with many kites are heavier than the other edges."""
    rng = np.random.default_rng(seed)
    skeleton = random_skeleton(random.Random(seed), n, ("mixed", "kites")[seed % 2])
    noise, cover, matched = {
        "planted": (rng.integers(0, 700, (n, n)), 700, 300),
        "zero-one": (rng.random((n, n)) < rng.random() / n, 1, 1),
        "ties": (rng.integers(0, 3, (n, n)), 2, 1),
        "zeros": (np.zeros((n, n)), 3, 1),
        "float": (rng.random((n, n)) * 0.7, 0.7, 0.3),
    }[kind]
    weights = np.triu(noise, 1).astype(float)
    for link in skeleton.cover_edges:
        weights[link] = weights[link] // 4 + cover if kind != "float" else weights[link] / 4 + cover
    for link in skeleton.matching:
        weights[link] += matched
    return np.minimum(weights + weights.T, 1 if kind == "zero-one" else np.inf)


def heaviest_tour(weights):
    """The exact optimum by Held and Karp's recursion, or None. Meant for n up to 12."""
    rows = [[None if w == np.inf else int(w) if w == int(w) else Fraction(w) for w in row] for row in weights.tolist()]
    layer = {(1, 0): 0}
    for _ in range(len(rows) - 1):
        longer = {}
        for (seen, last), weight in layer.items():
            for onward, step in enumerate(rows[last]):
                if step is not None and not seen >> onward & 1:
                    key = (seen | 1 << onward, onward)
                    longer[key] = max(longer.get(key, weight + step), weight + step)
        layer = longer
    return max((w + rows[last][0] for (_, last), w in layer.items() if rows[last][0] is not None), default=None)


def is_path_set(links):
    """Whether the edges form disjoint paths: degrees of at most 2, and nothing left after peeling off the ends."""
    neighbours = {}
    for link in links:
        for u, v in permutations(link):
            neighbours.setdefault(u, []).append(v)
    if any(len(others) > 2 for others in neighbours.values()):
        return False
    for vertex in neighbours:
        while len(neighbours[vertex]) == 1:
            vertex, previous = neighbours[vertex].pop(), vertex
            neighbours[vertex].remove(previous)
    return not any(neighbours.values())


def certifies(skeleton, cover, weight, classes):
    """Whether there are five path sets that hold 2C + 2M and C2's outside edges, and weigh as much as with all C2."""
    held = Counter(link for links in classes for link in links)
    owed = Counter(2 * (skeleton.cover_edges + skeleton.matching) + cover.outside)
    in_halves = sum(weight((min(half), max(half))) for half in cover.halves)
    rounded = list((held - owed).elements())
    return (
        len(classes) == 5
        and all(map(is_path_set, classes))
        and held >= owed
        and all(link in cover.halves or link[::-1] in cover.halves for link in rounded)
        and 2 * sum(map(weight, rounded)) >= in_halves
    )
