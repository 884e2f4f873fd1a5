"""The whole search, through the two functions that offer it."""

import math
import os
import subprocess
import sys

import numpy as np
import pytest

import cyclecover as cc
from cyclecover.certificates.cover import check_cover
from cyclecover.rounding import directed, undirected
from cyclecover.support.arrays import arcs_of
from tests.brute_force import best_k_cover, best_m_cover, random_digraph
from tests.methods.m_cycles.inputs import SHAPES, edges_of, is_cover, pieces, points, shuffled, symmetric, weight
from tests.public_data import REPOSITORY


class CountingClock(cc.Clock):
    """Expires after a number of looks at it."""

    def __init__(self, looks):
        super().__init__()
        self.looks = looks

    @property
    def remaining(self):
        self.looks -= 1
        return math.inf if self.looks >= 0 else 0.0


@pytest.mark.parametrize("two_way", [False, True])
@pytest.mark.parametrize(("k", "roots"), [(1, None), (3, None), (2, [0, 4])])
def test_tiny_directed_optima_are_nearly_always_found(two_way, k, roots):
    hits = 0
    for seed in range(10):
        instance = symmetric(seed, 7, low=-9) if two_way else cc.Instance.from_matrix(random_digraph(seed, 7, low=-9))
        cycles = directed.improve(instance.costs, [list(range(7))], k, roots)
        check_cover(instance, cc.Problem.of(k=k, roots=roots), cycles)
        hits += instance.cost_of(cycles) == best_k_cover(instance.costs, k, roots=roots)
    assert hits >= 9


@pytest.mark.parametrize("sizes", [[8], [3, 5]])
def test_tiny_undirected_optima_are_found(sizes):
    for seed in range(3):
        costs = symmetric(seed, 8).costs
        assert weight(costs, undirected.improve(costs, pieces(range(8), sizes))) == best_m_cover(costs, len(sizes))


@pytest.mark.parametrize("n", [2, 3, 4])
def test_the_smallest_inputs(n):
    for costs in symmetric(n, n).costs, cc.Instance.from_matrix(random_digraph(n, n)).costs:
        assert weight(costs, directed.improve(costs, [list(range(n))], 2, effort=9)) == best_k_cover(costs, 2)


@pytest.mark.parametrize("maximize", [False, True])
@pytest.mark.parametrize("shape", SHAPES)
def test_degenerate_points_keep_their_covers(shape, maximize):
    costs = points(shape, 0, 34).signed_costs(maximize)
    for sizes in [34], [17, 17], [4] * 7 + [6], [3] * 10 + [4]:
        start = pieces(shuffled(0, 34), sizes)
        cycles = undirected.improve(costs, start, effort=0.3)
        assert is_cover(cycles, 34, len(sizes))
        assert weight(costs, cycles) <= weight(costs, start)


@pytest.mark.parametrize("seed", range(10))
def test_a_sparse_digraph_keeps_a_cover(seed):
    costs, tour = random_digraph(seed, 30, density=0.04 * seed), [shuffled(seed, 30)]
    if seed % 2:
        costs = np.minimum(costs, costs.T + 1)
    for arc in arcs_of(tour):
        costs[arc] = 40
    instance = cc.Instance.from_matrix(costs)
    cycles = directed.improve(instance.costs, tour, 2, effort=0.5)
    check_cover(instance, cc.Problem.of(k=2), cycles)
    assert instance.cost_of(cycles) <= 1200


def test_a_start_with_a_missing_link_is_mended():
    costs = symmetric(0, 12).costs.copy()
    costs[[0, 1, 5, 6], [1, 0, 6, 5]] = np.inf
    assert weight(costs, undirected.improve(costs, [list(range(12))])) < np.inf
    assert weight(costs, directed.local_search(costs, [list(range(12))], 1)) < np.inf


def test_prohibitive_costs_do_not_hide_small_gains():
    costs = cc.Instance.from_matrix(random_digraph(1, 7)).costs.copy()
    costs[[0, 1, 2], [1, 2, 3]] = 1e140
    assert weight(costs, directed.improve(costs, [list(range(7))], 1, effort=3)) == best_k_cover(costs, 1)


def test_a_candidate_of_the_caller_is_tried():
    """Each vertex's cheapest arcs lead nowhere, since no tour can use them; the caller knows a better tour."""
    n, rng = 40, np.random.default_rng(0)
    costs = np.full((n, n), 100.0) + rng.random((n, n))
    costs[:, :12] = 0
    better = [[*range(20), *range(26, 33), *range(20, 26), *range(33, 40)]]
    for arc in arcs_of([range(n)]):
        costs[arc] = min(costs[arc], 90)
    costs[19, 26] = costs[32, 20] = costs[25, 33] = 89
    costs = cc.Instance.from_matrix(costs).costs
    cycles = directed.improve(costs, [list(range(n))], 1, effort=0, candidates=arcs_of(better))
    assert weight(costs, cycles) <= weight(costs, better) < weight(costs, [range(n)])


def test_nearly_symmetric_costs_get_a_tour_that_needs_long_reversals():
    angles = np.arange(60) * np.pi / 30
    costs = cc.Instance.from_points(np.column_stack([np.cos(angles), np.sin(angles)])).costs.copy()
    costs[np.arange(60), np.arange(60) - 1] *= 0.95
    (tour,) = directed.improve(costs, [list(range(60))], 1, effort=0.3)
    assert tour == [0, *range(59, 0, -1)]


def test_the_search_stops_at_its_target():
    costs, start = points("uniform", 0, 60).costs, [list(range(60))]
    descended = undirected.improve(costs, start, effort=0)
    assert edges_of(undirected.improve(costs, start, effort=1e9, target=weight(costs, start))) == edges_of(descended)
    assert directed.improve(costs, start, 2, effort=1e9, target=math.inf) == directed.local_search(costs, start, 2)


@pytest.mark.parametrize("sizes", [[36], [18, 18], [6] * 6, [3] * 12])
def test_a_stop_at_any_moment_leaves_a_cover(sizes):
    costs, start = points("uniform", 1, 36).costs, pieces(shuffled(1, 36), sizes)
    one_way = cc.Instance.from_matrix(costs + np.random.default_rng(0).random((36, 36)) / 50)
    for looks in (0, 5, 13, 20, 50, 130, 400, 1100):
        cycles = undirected.improve(costs, start, clock=(clock := CountingClock(looks)), effort=9)
        assert is_cover(cycles, 36, len(sizes))
        assert weight(costs, cycles) <= weight(costs, start)
        assert -20 < clock.looks < 0
        cycles = directed.improve(one_way.costs, start, len(sizes), clock=CountingClock(looks), effort=9)
        check_cover(one_way, cc.Problem.of(k=len(sizes)), cycles)


def test_the_result_does_not_depend_on_how_strings_are_hashed():
    program = (
        "from cyclecover.rounding.undirected import improve; from tests.methods.m_cycles.inputs import *\n"
        "print([improve(symmetric(0, 24, high=9).costs, pieces(range(24), [s] * (24 // s))) for s in (3, 4)])"
    )
    outputs = {
        subprocess.check_output([sys.executable, "-c", program], cwd=REPOSITORY, env=os.environ | {"PYTHONHASHSEED": s})
        for s in "12"
    }
    assert len(outputs) == 1
