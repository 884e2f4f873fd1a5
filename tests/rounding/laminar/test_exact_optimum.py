"""The solver's doubles become an optimum that is proven in exact arithmetic."""

import random
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

from cyclecover.clock import Clock
from cyclecover.errors import InternalError
from cyclecover.lp.loop import CutLoop
from cyclecover.lp.rational import solve_exactly
from cyclecover.models.rooted import RootedModel
from cyclecover.rounding.laminar import Dual, exact_dual, exact_optimum, optimum
from cyclecover.rounding.laminar.exact_point import exact_point, violated_sets
from tests.rounding.laminar.claims import assert_optimal
from tests.rounding.laminar.generated import planar_costs, relax

CHANGES = {
    "whole": lambda costs, rng: costs,
    "floats": lambda costs, rng: costs * (1 + rng.random(costs.shape)),
    "zero": lambda costs, rng: np.where(costs < np.inf, 0.0, np.inf),
    "many zeros": lambda costs, rng: np.floor(costs / 40),
    "tenths with ties": lambda costs, rng: np.ceil(costs / 10) * 0.1,
    "tiny": lambda costs, rng: costs * 1e-9,
    "shifted": lambda costs, rng: costs + 1e9,
    "shifted floats": lambda costs, rng: costs * 0.01 + 1e9,
    "ties broken below the tolerance": lambda costs, rng: np.ceil(costs / 20) + 1e-11 * rng.random(costs.shape),
    "all magnitudes": lambda costs, rng: costs * 10.0 ** rng.integers(-12, 12, costs.shape),
}


def assert_exact(costs, roots, found):
    assert_optimal(costs, roots, found.x, found.dual.potentials, found.dual.y)
    assert found.value == found.dual.value


@pytest.mark.parametrize("change", CHANGES)
@pytest.mark.parametrize("seed", range(4))
def test_primal_and_dual_are_exactly_optimal(change, seed):
    costs, roots = CHANGES[change](planar_costs(seed, 18), np.random.default_rng(seed)), [0, 5, 9][: 1 + seed % 3]
    assert_exact(costs, roots, exact_optimum(costs, roots, relax(costs, roots)))


def test_a_shift_that_hides_the_costs_from_the_solver_is_refined_away():
    costs = planar_costs(3, 20)
    plain, shifted = (exact_optimum(c, [0], relax(c)) for c in (costs, costs + 1e14))
    assert plain.refinements == 0 < shifted.refinements
    assert shifted.value == plain.value + 20 * 10**14


def test_a_point_that_breaks_an_unknown_row_is_not_taken_on_trust():
    costs = planar_costs(0, 12)
    found = exact_optimum(costs, [0], CutLoop(RootedModel(costs)).run())
    assert found.refinements == 1
    assert_exact(costs, [0], found)


def test_x_is_solved_for_when_its_doubles_do_not_show_the_fractions():
    costs = planar_costs(93, 20)
    relaxation = relax(costs)
    point, sets = relaxation.point, [cut.vertices for cut in relaxation.cuts]
    noisy = replace(point, x=point.x + 1e-10 * np.random.default_rng(0).random(len(point.x)))
    assert not point.integral
    assert exact_point(noisy, sets) == exact_point(point, sets)


@pytest.mark.parametrize(("gap", "expected"), [(0, []), (Fraction(1, 10**30), [{2, 3}])])
def test_the_smallest_violation_of_a_cut_is_seen(gap, expected):
    x = dict.fromkeys([(0, 1), (1, 0), (2, 3), (3, 2)], Fraction(1)) | dict.fromkeys([(1, 2), (2, 1)], 1 - gap)
    assert violated_sets(4, x, [0], Clock()) == expected


def test_arcs_left_out_of_the_sample_are_added_when_overcharged(monkeypatch):
    """With all costs equal, every arc is nearly tight; one equation a vertex leaves most prices at their noise."""
    monkeypatch.setattr(exact_dual, "_NEW_ARCS_PER_VERTEX", 1)
    n, rng = 12, random.Random(1)
    costs = np.where(np.eye(n), np.inf, 2.0)
    x = {(v, (v + 1) % n): Fraction(1) for v in range(n)}
    noise = [Fraction(rng.randint(-99, 99), 10**15) for _ in range(2 * n)]
    estimate = Dual(noise[:n], {frozenset({v}): 1 + noise[n + v] for v in range(n)})
    dual = exact_dual.exact_dual(costs, estimate, x, Fraction(1, 10**10), Clock())
    assert_optimal(costs, [0], x, dual.potentials, dual.y)


@pytest.mark.parametrize("seed", range(20))
def test_sparse_systems_are_solved_or_found_contradictory(seed):
    rng = random.Random(seed)
    truth = [Fraction(rng.randint(-(10**12), 10**12), rng.randint(1, 10**9)) for _ in range(15)]
    rows = [{v: rng.choice([-3, -1, 1, 2]) for v in rng.sample(range(15), 3)} for _ in range(5 + 2 * seed)]
    equations = [(row, sum(factor * truth[v] for v, factor in row.items())) for row in rows]
    values = solve_exactly(equations, [Fraction(7)] * 16, Clock())
    assert all(sum(factor * values[v] for v, factor in row.items()) == side for row, side in equations)
    assert values[15] == 7
    assert solve_exactly([*equations, (rows[0], equations[0][1] + 1)], truth, Clock()) is None


def test_refinement_that_fails_is_an_error_and_not_an_inexact_answer(monkeypatch):
    costs = planar_costs(3, 20) + 1e14
    relaxation = relax(costs)
    monkeypatch.setattr(optimum, "_MOST_SOLVES", 1)
    with pytest.raises(InternalError, match="no exact optimum"):
        exact_optimum(costs, [0], relaxation)
    with pytest.raises(InternalError, match="no optimum with duals"):
        exact_optimum(costs, [0], replace(relaxation, duals=None))
