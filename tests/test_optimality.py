"""When a cover may be called optimal, and a verdict complete."""

from dataclasses import replace

import numpy as np
import pytest

import cyclecover as cc
from tests.brute_force import best_k_cover, best_m_cover


def with_one_huge_cost(seed, n, symmetric=False):
    """Whole costs whose differences are far below 1e-9 of any cover, and one that no good cover uses."""
    costs = np.random.default_rng(seed).integers(1, 100, (n, n)).astype(float)
    costs[:, 0] += 1e12
    costs[0, 1] = 1e18
    return np.maximum(costs, costs.T) if symmetric else costs


@pytest.mark.parametrize("problem", [{}, {"k": 2}, {"walks": True}, {"m": 2}], ids=str)
@pytest.mark.parametrize("method", ["approx", "exact"])
def test_a_huge_unused_cost_gives_whole_costs_no_tolerance(problem, method):
    for seed in range(6):
        costs = with_one_huge_cost(seed, 7, symmetric="m" in problem)
        best = best_m_cover(costs, 2) if "m" in problem else best_k_cover(costs, **{"k": 1} | problem)
        result = cc.solve(costs, method=method, improve=False, **problem)
        assert result.status == "optimal" or method == "approx"
        assert result.bound <= best <= result.value
        assert result.status != "optimal" or result.bound == result.value
        assert cc.verify(costs, result).complete


def test_verify_rejects_optimal_for_a_cover_that_is_only_nearly_so():
    costs = with_one_huge_cost(0, 6)
    result = cc.solve(costs, method="exact")
    value = int(cc.Instance.from_matrix(costs).cost_of([tour := [0, 2, 1, 3, 4, 5]]))
    assert 0 < value - result.value < 1e-9 * value
    assert "a gap remains" in cc.verify(costs, replace(result, cycles=[tour], value=float(value))).rejected[0]


def test_a_cover_that_must_use_huge_costs_keeps_the_tolerance():
    costs = with_one_huge_cost(0, 25)
    costs[:, 0] = 1e18
    assert cc.solve(costs, method="exact").status == "optimal"


@pytest.mark.parametrize("bound", [{}, {"bound": None}])
def test_a_result_without_an_answer_is_never_complete(bound):
    costs = with_one_huge_cost(0, 6)
    result = replace(cc.solve(costs, method="exact"), status="no_solution", cycles=[], value=None, **bound)
    verdict = cc.verify(costs, result)
    assert (verdict.ok, verdict.complete) == (True, False)
