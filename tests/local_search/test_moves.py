"""Every kind of move yields a cover, and states its change in cost and the vertices that it touches truly."""

import math
from collections import Counter
from itertools import combinations
from random import Random

import numpy as np
import pytest

from cyclecover import Clock, Instance
from cyclecover.local_search.cover_string import read, written
from cyclecover.local_search.cycle_pool import CyclePool
from cyclecover.local_search.edge_assembly import alternating_walks, crossed, sides_of
from cyclecover.local_search.exchanges import recounted
from cyclecover.local_search.graph import CoverRules, Graph
from cyclecover.local_search.kicks import Kicks
from cyclecover.local_search.lin_kernighan import chain_search
from cyclecover.local_search.neighbours import candidate_lists
from cyclecover.local_search.transfers import Transfers
from cyclecover.support.arrays import arcs_of
from tests.brute_force import random_digraph
from tests.methods.m_cycles.inputs import all_cuts, all_merges, is_cover, pieces, shuffled, symmetric, weight

# The rules, and the lengths of a first cover.
KINDS = {
    "arcs": (CoverRules(1, 1, 2, False), [20]),
    "k cycles": (CoverRules(1, 8, 2, False), [2, 2, 2, 3, 11]),
    "roots": (CoverRules(1, 3, 2, False, roots=[0, 7, 9]), [20]),
    "tour": (CoverRules(1, 1, 3, True), [20]),
    "doubled edges": (CoverRules(1, 8, 2, True), [2, 2, 2, 2, 2, 3, 7]),
    "rooted edges": (CoverRules(1, 3, 2, True, roots=[0, 7, 9]), [20]),
    "m cycles": (CoverRules(3, 3, 3, True), [3, 7, 10]),
    "triangles": (CoverRules(6, 6, 3, True), [3, 3, 3, 3, 3, 5]),
    "lengths": (CoverRules(4, 4, 3, True, lengths=[4, 6]), [4, 6, 3, 7]),
    "wide letters": (CoverRules(2, 2, 3, True), [100, 200]),
}


def graph_of(costs, rules):
    zero = np.zeros(len(costs))
    return Graph(costs, rules, (zero, zero), candidate_lists(costs, zero, (), Clock(), reversible=rules.reversible))


def setting(kind, seed):
    rules, sizes = KINDS[kind]
    n = sum(sizes)
    instance = symmetric(seed, n, low=-9) if rules.reversible else Instance.from_matrix(random_digraph(seed, n, low=-9))
    return instance.costs, graph_of(instance.costs, rules), written(pieces(shuffled(seed, n), sizes))


def links_of(text, rules):
    return Counter(tuple(sorted(arc)) if rules.reversible else arc for arc in arcs_of(read(text)))


def check(costs, rules, text, change):
    cycles = read(change.text)
    assert sorted(vertex for cycle in cycles for vertex in cycle) == list(range(len(costs)))
    assert rules.fewest <= len(cycles) <= rules.most
    assert min(map(len, cycles)) >= rules.shortest
    assert Counter(rules.lengths) <= Counter(map(len, cycles))
    assert rules.roots is None or all(set(rules.roots) & set(cycle) for cycle in cycles)
    assert math.fsum(change.terms) == weight(costs, cycles) - weight(costs, read(text))
    new_links = links_of(change.text, rules) - links_of(text, rules)
    assert {vertex + 1 for link in new_links for vertex in link} <= set(change.touched)
    return change.text


@pytest.mark.parametrize("kind", KINDS)
def test_chains_transfers_and_kicks(kind):
    made = Counter()
    for seed in range(4):
        costs, graph, text = setting(kind, seed)
        rng = Random(seed)
        searches = {"chain": chain_search(graph)}
        if graph.rules.fewest > 1:
            searches["transfer"] = Transfers(graph, 30).search
        kicks = Kicks(graph, rng, most=2, reach=4, swaps=0.3 * (graph.rules.fewest > 1))
        for _ in range(40):
            kick = kicks.draw(text)
            made["kick"] += kick.text != text
            text = check(costs, graph.rules, text, kick)
            for name, search in searches.items():
                if change := search(text, rng.randint(1, graph.n)):
                    assert math.fsum(change.terms) < 0
                    text = check(costs, graph.rules, text, change)
                    made[name] += 1
    assert min(made[name] for name in ["kick", *searches]) > 20


@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind != "wide letters"])
def test_alternating_walks_hold_each_differing_link_once_and_give_covers(kind):
    children = 0
    for seed in range(20):
        costs, graph, text = setting(kind, seed)
        rules, rng, other = graph.rules, Random(seed), text
        for _ in range(1 + seed):
            other = Kicks(graph, rng, most=1, reach=4, swaps=0).draw(other).text
        text, other = (other, text) if seed % 2 else (text, other)
        walks = alternating_walks(graph, sides_of(graph, text), sides_of(graph, other), rng)
        taken = Counter(), Counter()
        for walk in walks:
            for place, (u, v) in enumerate(arcs_of([[code - 1 for code in walk]])):
                taken[place % 2][tuple(sorted((u, v))) if rules.reversible else (v, u) if place % 2 else (u, v)] += 1
            if child := crossed(graph, text, walk):
                check(costs, rules, text, child)
                children += 1
        ours, theirs = links_of(text, rules), links_of(other, rules)
        assert taken == (ours - theirs, theirs - ours)
    assert children >= 2


@pytest.mark.parametrize("seed", range(10))
def test_recounting_takes_the_cheapest_exchange_when_every_edge_is_a_candidate(seed):
    costs, cycles = symmetric(seed, 11).costs, pieces(shuffled(seed, 11), [3, 8])
    graph = graph_of(costs, CoverRules(2, 2, 3, True))
    splits = [[cycles[0], *halves] for halves in all_cuts(cycles[1], 2)]
    for more, choices in (True, splits), (False, all_merges(cycles)):
        found = read(recounted(graph, written(cycles), more=more).text)
        assert weight(costs, found) == min(weight(costs, choice) for choice in choices)


def test_the_pool_assembles_the_cheapest_cover_of_its_cycles():
    improved = 0
    for seed in range(15):
        costs = symmetric(seed, 9, high=100).costs
        covers = [pieces(shuffled(100 * seed + draw, 9), [3, 3, 3]) for draw in range(20)]
        pool = CyclePool(graph_of(costs, CoverRules(3, 3, 3, True)), Clock())
        for cover in covers:
            pool.add(written(cover))
        triangles = {tuple(sorted(cycle)) for cover in covers for cycle in cover}
        least = min(weight(costs, choice) for choice in combinations(triangles, 3) if len(set().union(*choice)) == 9)
        found = read(pool.best_cover(written(covers[0])))
        assert is_cover(found, 9, 3)
        assert weight(costs, found) == least
        improved += least < min(weight(costs, cover) for cover in covers)
    assert improved >= 3
