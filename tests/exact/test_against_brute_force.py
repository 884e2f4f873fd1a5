"""Every engine, on its own, against exhaustive search and against the others."""

from fractions import Fraction

import numpy as np
import pytest

import cyclecover as cc
from cyclecover.optimality import optimality_tolerance
from tests.brute_force import best_k_cover
from tests.exact.engines import COSTS, ENGINES, clustered, instance_of, planar, solve_with, without_further_cuts

VARIANTS = [
    {"k": 1},
    {"k": 2},
    {"k": 9},
    {"roots": [4, 1]},
    {"k": 1, "maximize": True},
    {"k": 2, "maximize": True},
    {"roots": [0, 3], "maximize": True},
    {"k": 1, "walks": True},
    {"k": 2, "walks": True},
    {"roots": [2, 5], "walks": True},
]


def assert_is_optimum(instance, result, best):
    verdict = cc.verify(instance, cc.Result.from_json(result.to_json()))
    assert verdict.ok
    assert verdict.complete or result.certificate["search"]["kind"] == "milp"
    if best is None:
        assert result.status == "infeasible"
        return
    maximize = result.problem.maximize
    value = instance.cost_of(result.cycles)
    assert result.status == "optimal"
    assert abs(value - best) <= optimality_tolerance(instance, value, maximize, result.cycles)
    assert result.bound >= best if maximize else result.bound <= best


@pytest.mark.parametrize("kind", COSTS)
def test_each_engine_agrees_with_brute_force(kind):
    for number, variant in enumerate(VARIANTS):
        instance = instance_of(kind, 100 * len(kind) + number, 6 + (number % 3 == 0))
        best = best_k_cover(instance.costs, **{"k": 2, **variant})
        for engine in ENGINES:
            assert_is_optimum(instance, solve_with(engine, instance, patched=number % 2 == 1, **variant), best)
        assert_is_optimum(instance, cc.solve(instance, method="exact", **variant), best)


@pytest.mark.parametrize("n", [2, 3])
@pytest.mark.parametrize("variant", [{}, {"k": 2}, {"roots": [0, 1]}, {"walks": True}, {"maximize": True}])
def test_the_smallest_graphs(n, variant):
    instance = instance_of("float", 1, n)
    best = best_k_cover(instance.costs, **{"k": len(variant.get("roots", [0])), **variant})
    for engine in ENGINES:
        assert_is_optimum(instance, solve_with(engine, instance, **variant), best)
    for method in ("exact", "milp"):
        assert_is_optimum(instance, cc.solve(instance, method=method, **variant), best)


def test_costs_of_both_signs():
    for seed in range(4):
        instance = cc.Instance.from_matrix((clustered(seed, 7) - 40) / 3)
        best = best_k_cover(instance.costs, 1 + seed % 2)
        for engine in ENGINES:
            assert_is_optimum(instance, solve_with(engine, instance, k=1 + seed % 2), best)


@pytest.mark.parametrize("unit", [1000, 0.25])
def test_a_gap_below_the_common_divisor_of_the_costs_is_closed_by_a_search(unit):
    """The duals then leave no room for a better cover, but the checker rounds them to whole numbers at most."""
    searched = 0
    for seed in range(25):
        result = cc.solve(cc.Instance.from_matrix(clustered(seed, 10) // 8 * unit), method="exact")
        assert (result.status, result.bound) == ("optimal", result.value)
        searched += "search" in result.certificate
    assert searched


def test_all_root_sets_is_the_unrooted_problem():
    instance = instance_of("whole", 3, 7)
    assert_is_optimum(instance, cc.solve(instance, k=2, roots="all", method="exact"), best_k_cover(instance.costs, 2))


@pytest.mark.parametrize("further_cuts", [True, False])
def test_branching_agrees_with_the_subset_program(further_cuts, monkeypatch):
    """Few arcs at first, and no room for a table or for open nodes, bring the rarer paths into play."""
    if not further_cuts:
        without_further_cuts(monkeypatch)
        monkeypatch.setattr("cyclecover.exact.branch_and_cut._CORE_PER_NODE", 1)
        monkeypatch.setattr("cyclecover.exact.tree.pool._TABLE_BYTES", 0)
        monkeypatch.setattr("cyclecover.exact.tree.search._OPEN_BYTES", 3000)
    branched = 0
    for seed, kind in enumerate([*COSTS, *COSTS]):
        instance, variant = instance_of(kind, seed, 13), VARIANTS[7 * seed % len(VARIANTS)]
        program = solve_with("subset-program", instance, **variant)
        result = solve_with("branch-and-cut", instance, **variant)
        assert_is_optimum(instance, result, instance.cost_of(program.cycles) if program.cycles else None)
        branched += result.certificate.get("search", {}).get("nodes", 0) > 2
    assert further_cuts or branched >= 5


@pytest.mark.parametrize("variant", [{}, {"k": 2}, {"roots": [3, 9]}, {"walks": True}])
def test_exact_and_milp_agree_beyond_the_subset_program(variant):
    instance = cc.Instance.from_matrix(planar(6, 21))
    exact, milp = (cc.solve(instance, method=method, **variant) for method in ("exact", "milp"))
    assert (exact.status, milp.status, exact.value) == ("optimal", "optimal", milp.value)
    assert milp.certificate["search"]["kind"] == "milp"


@pytest.mark.parametrize("kind", COSTS)
def test_the_search_on_edges_agrees_with_the_subset_program(kind):
    for number, variant in enumerate(VARIANTS):
        costs = instance_of(kind, number, 6 + number % 5).costs
        if kind == "negative" and variant.get("walks"):
            continue
        instance = cc.Instance.from_matrix(np.minimum(costs, costs.T))
        program = solve_with("subset-program", instance, **variant)
        result = solve_with("branch-and-cut", instance, patched=number % 2 == 0, **variant)
        assert result.certificate.get("proof", {"links": "edges"})["links"] == "edges"
        assert_is_optimum(instance, result, instance.cost_of(program.cycles) if program.cycles else None)


@pytest.mark.parametrize("variant", [{}, {"roots": [5]}, {"k": 3}, {"roots": [5, 9]}, {"walks": True}])
def test_symmetric_costs_agree_with_milp_beyond_the_subset_program(variant):
    costs = planar(2, 21)
    instance = cc.Instance.from_matrix(costs + costs.T)
    best = cc.solve(instance, method="milp", **variant).value
    assert_is_optimum(instance, cc.solve(instance, method="exact", **variant), best)


@pytest.mark.parametrize("huge", [1e9, 1e15])
def test_huge_costs_that_every_cover_needs_never_give_a_false_claim(huge):
    """Doubles may then fail to close the gap, and the result says so. The subset program works in integers."""
    for seed in range(3):
        side = np.arange(7) % 3
        instance = cc.Instance.from_matrix(clustered(seed, 7) + huge * (side[:, None] != side))
        best = best_k_cover(instance.costs, 1)
        assert_is_optimum(instance, cc.solve(instance, method="exact"), best)
        for engine in ENGINES:
            result = solve_with(engine, instance)
            assert Fraction(result.bound) <= best
            if result.status == "optimal" or huge < 1e10:
                assert_is_optimum(instance, result, best)
            else:
                assert "double precision" in result.notes[-1]
