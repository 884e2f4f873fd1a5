"""Seeded laminar instances, vertebrate pairs and cost matrices, built to reach the rare steps of the rounding."""

import random
from collections import Counter
from fractions import Fraction
from itertools import pairwise

import networkx as nx
import numpy as np

from cyclecover.models.rooted import RootedModel
from cyclecover.rounding.laminar import LaminarInstance, VertebratePair, round_relaxation
from cyclecover.separation.loops.directed import directed_loop
from cyclecover.support.arrays import arcs_of

UNEVEN = [1, 1, 1, 2, 5, 30, 400]


def instance_of(n, x, y):
    return LaminarInstance(n, list(x), list(x.values()), y)


def regular_pair(seed):
    """A well-connected d-regular graph with x = 1/d both ways, very uneven y, and one vertex as the spine."""
    rng = random.Random(seed)
    degree, n = rng.choice([3, 3, 4]), 2 * rng.randint(3, 12)
    graph = nx.Graph()
    while graph.number_of_edges() < degree * n // 2 or nx.edge_connectivity(graph) < degree:
        matchings = (rng.sample(range(n), n) for _ in range(degree))
        graph = nx.Graph([edge for order in matchings for edge in zip(order[::2], order[1::2], strict=True)])
    x = dict.fromkeys(sorted(graph.to_directed().edges), Fraction(1, degree))
    y = {frozenset({vertex}): Fraction(rng.choice(UNEVEN)) for vertex in range(n)}
    return VertebratePair(instance_of(n, x, y), [0])


def _random_tree(rng, vertices):
    if len(vertices) <= 3:
        return vertices
    cuts = [0, *sorted(rng.sample(range(1, len(vertices)), rng.randint(2, min(4, len(vertices) - 1)))), len(vertices)]
    parts = [vertices[start:end] for start, end in pairwise(cuts)]
    return [part[0] if len(part) == 1 else _random_tree(rng, part) for part in parts]


def _shuffled_leaves(rng, tree, sets):
    if isinstance(tree, int):
        return [tree]
    leaves = [leaf for child in rng.sample(tree, len(tree)) for leaf in _shuffled_leaves(rng, child, sets)]
    sets.add(frozenset(leaves))
    return leaves


def nested_instance(seed, n=None):
    """A mean of random tours that each pass the sets of one random tree in a single stretch."""
    rng = random.Random(seed)
    n = n or rng.randint(6, 30)
    tree, sets, x = _random_tree(rng, list(range(n))), set(), Counter()
    shares = [rng.randint(1, 3) for _ in range(rng.randint(3, 7))]
    for share in shares:
        for arc in arcs_of([_shuffled_leaves(rng, tree, sets)]):
            x[arc] += Fraction(share, sum(shares))
    support = nx.DiGraph(list(x))
    family = [s for s in sorted(sets, key=sorted) if len(s) < n and nx.is_strongly_connected(support.subgraph(s))]
    family += [frozenset({vertex}) for vertex in range(n) if rng.random() < 0.9]
    return instance_of(n, x, {members: Fraction(rng.choice(UNEVEN), rng.choice([1, 1, 3])) for members in family})


def nested_pair(seed):
    """A `nested_instance` with a few random vertices as its spine, less the sets that they miss."""
    rng, instance = random.Random(seed), nested_instance(seed)
    spine = rng.sample(range(instance.n), rng.randint(1, 3))
    y = {members: y for members, y in instance.y.items() if len(members) == 1 or not members.isdisjoint(spine)}
    return VertebratePair(LaminarInstance(instance.n, instance.arcs, instance.x, y), spine)


def random_subtours(pair, seed):
    """Some short cycles of neutral arcs off the spine, as positions."""
    rng = random.Random(seed)
    position = {arc: number for number, arc in enumerate(pair.instance.arcs) if pair.are_loose([number])}
    cycles = sorted(nx.simple_cycles(nx.DiGraph(list(position)), length_bound=3))
    return [position[arc] for arc in arcs_of(cycle for cycle in cycles if rng.random() < 0.4)]


def onion(layers):
    """Nested sets, each made of the one before and three vertices that outweigh it, so spines miss it."""
    n, x, y = 3 * layers + 1, Counter(), {}
    for tour in range(6):
        order = [0]
        for layer in range(layers):
            a, b, c = (3 * layer + 1 + (tour + shift) % 3 for shift in range(3))
            order = [*order, a, b, c] if tour < 3 else [c, b, a, *order]
        for arc in arcs_of([order]):
            x[arc] += Fraction(1, 6)
    for layer in range(1, layers):
        y[frozenset(range(3 * layer + 1))] = Fraction(1)
    return instance_of(n, x, y | {frozenset({vertex}): Fraction(4 ** ((vertex + 2) // 3)) for vertex in range(n)})


def planar_costs(seed, n):
    """Whole, nearly symmetric distances between random points."""
    rng = np.random.default_rng(seed)
    points = 100 * rng.random((n, 2))
    costs = np.ceil(np.linalg.norm(points[:, None] - points, axis=2) * (1 + 0.1 * rng.random((n, n))))
    np.fill_diagonal(costs, np.inf)
    return costs


def relax(costs, roots=(0,)):
    return directed_loop(RootedModel(costs, roots)).run()


def eventful_costs(first_seed, n):
    """The first `planar_costs` from a seed on that need uncrossing and recursion; the solver's ties decide which."""
    for seed in range(first_seed, first_seed + 1000):
        costs = planar_costs(seed, n)
        cover = round_relaxation(costs, [0], relax(costs))
        if cover.uncrossing.moves and len(cover.calls) > 1:
            return costs
    raise AssertionError("no costs needed both uncrossing and recursion")
