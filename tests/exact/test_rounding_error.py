"""The numbers that the searches prune on are compared with exact arithmetic."""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

import cyclecover as cc
from cyclecover.certificates.tree.network import whole_costs
from cyclecover.exact.incumbent import Incumbent
from cyclecover.lp.highs import Program, Solution
from tests.brute_force import best_k_cover, closure, exact_costs
from tests.exact.engines import instance_of, solve_with

ARCS = [(i, j) for i in range(7) for j in range(7) if i != j]


@pytest.mark.parametrize("kind", ["sparse float", "negative", "huge-M", "tiny"])
@pytest.mark.parametrize("scale", [-3, 0, 20, 70])
def test_whole_costs_are_never_above_the_true_ones_and_hardly_below(kind, scale):
    instance = instance_of(kind, 3, 7)
    for walks, exact in ((False, exact_costs(instance.costs)), (True, closure(instance.costs))):
        costs, present = whole_costs(instance, cc.Problem.of(walks=walks), scale)
        for i, j in ARCS:
            assert present[i, j] == (exact[i][j] < math.inf)
            assert not present[i, j] or 0 <= exact[i][j] * Fraction(2) ** scale - int(costs[i, j]) < 7


def test_whole_costs_are_pruned_only_above_the_next_lower_value():
    incumbent = Incumbent(cc.Instance.from_matrix([[0, 30], [50, 0]]))
    incumbent.offer([[0, 1]])
    assert not incumbent.settled_by(Fraction(70))
    assert (incumbent.proven(70.0), incumbent.proven(70.001), incumbent.proven(math.inf)) == (70, 80, 80)


@pytest.mark.parametrize("lie", ["value", "cutoff", "infeasible"])
def test_a_wrong_answer_from_the_lp_solver_discards_no_cover(lie, monkeypatch):
    honest, rng = Program.solve, np.random.default_rng(0)

    def solve(bridge, *arguments, **keywords):
        solution = honest(bridge, *arguments, **keywords)
        if not keywords or solution.status != "optimal" or rng.random() < 0.4:
            return solution
        if lie == "infeasible":
            return Solution("infeasible")
        noise = abs(solution.duals).max() * rng.normal(size=len(solution.duals))
        wrong = replace(solution, value=1e15, duals=solution.duals + noise)
        return replace(wrong, status="cutoff") if lie == "cutoff" else wrong

    monkeypatch.setattr(Program, "solve", solve)
    for seed in range(8):
        instance = instance_of("whole", seed, 7)
        result = solve_with("branch-and-cut", instance, patched=seed % 2 == 0)
        assert result.status != "infeasible"
        verdict = cc.verify(instance, result)
        assert (verdict.ok, verdict.unchecked) == (True, ())
        assert result.bound <= best_k_cover(instance.costs, 1)
