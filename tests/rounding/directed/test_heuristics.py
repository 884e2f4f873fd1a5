import itertools
import math

import numpy as np
import pytest

import cyclecover as cc
from cyclecover.certificates.cover import check_cover
from cyclecover.lp.point import Point
from cyclecover.rounding.directed import guided_cover, improve, local_search, patch, repeated_assignment, shortest_paths
from cyclecover.support.arrays import arcs_of, cycles_of
from tests.brute_force import best_k_cover, closure, exact_costs, random_digraph

PAIRS = [[v, v + 1] for v in range(0, 14, 2)]


def textbook_patching(costs, cycles, k):
    successor = dict(arcs_of(cycles))
    while len(cycles) > k:
        a, b = min(
            (pair for one, other in itertools.combinations(cycles, 2) for pair in itertools.product(one, other)),
            key=lambda pair: sum(costs[u, successor[v]] - costs[u, successor[u]] for u, v in (pair, pair[::-1])),
        )
        successor[a], successor[b] = successor[b], successor[a]
        cycles = cycles_of([successor[v] for v in range(len(costs))])
    return cycles


@pytest.mark.parametrize("seed", range(20))
def test_patching_takes_the_cheapest_exchange_each_time(seed):
    costs = cc.Instance.from_matrix(np.random.default_rng(seed).random((14, 14))).costs
    assert patch(costs, PAIRS, 1 + seed % 3) == textbook_patching(costs, PAIRS, 1 + seed % 3)


@pytest.mark.parametrize("roots", [None, [0, 1, 9]])
@pytest.mark.parametrize("seed", range(20))
def test_local_search_keeps_a_cover_and_never_makes_it_dearer(seed, roots):
    instance = cc.Instance.from_matrix(random_digraph(seed, 14, low=-5))
    start = patch(instance.costs, PAIRS, 3, roots)
    for cycles in (start, local_search(instance.costs, start, 3, roots), improve(instance.costs, start, 3, roots)):
        check_cover(instance, cc.Problem.of(k=3, roots=roots), cycles)
        assert instance.cost_of(cycles) <= instance.cost_of(start)


def test_a_cycle_splits_only_while_cycles_are_to_spare():
    costs = cc.Instance.from_points([0, 1, 100, 101, 200, 201]).costs
    assert [len(local_search(costs, [list(range(6))], k)) for k in (1, 2, 3)] == [1, 2, 3]


def test_an_integral_x_is_returned_as_it_is():
    cycles = [[0, 3], [1, 4, 2]]
    tails, heads = np.array(list(arcs_of(cycles))).T
    costs = cc.Instance.from_matrix(random_digraph(0, 5)).costs
    assert guided_cover(costs, Point(5, tails, heads, np.ones(5)), 2) == cycles


@pytest.mark.parametrize("seed", range(20))
def test_closure_arcs_expand_to_walks_of_equal_cost(seed):
    """Zero cycles and negative arcs are the cases that mislead a path search."""
    potentials = np.random.default_rng(seed).integers(0, 9, 8)
    costs = random_digraph(seed, 8, high=3, density=0.5) + potentials[:, None] - potentials
    instance = cc.Instance.from_matrix(costs)
    paths = shortest_paths(instance.costs)
    assert exact_costs(paths.costs) == closure(costs)
    for u, v in itertools.combinations(range(8), 2):
        if (there_and_back := paths.costs[u, v] + paths.costs[v, u]) < math.inf:
            assert instance.cost_of(paths.expand([[u, v]])) == there_and_back


@pytest.mark.parametrize("seed", range(15))
def test_repeated_assignment_is_within_its_ratio(seed):
    instance = cc.Instance.from_matrix(closure(random_digraph(seed, 7)))
    (walk,) = repeated_assignment(instance.costs, 1)
    assert set(walk) == set(range(7))
    assert instance.cost_of([walk]) <= 3 * best_k_cover(instance.costs, 1)


def test_a_vertex_alone_in_its_strong_component_sits_out():
    costs = np.full((6, 6), math.inf)
    costs[:2, :], costs[2:, 2:] = 1, cc.Instance.from_points([0, 1, 50, 51]).costs
    walks = repeated_assignment(cc.Instance.from_matrix(costs).costs, 2, [[0, 1], [2, 3, 4, 5]])
    assert sorted(sorted(set(walk)) for walk in walks) == [[0, 1], [2, 3, 4, 5]]
