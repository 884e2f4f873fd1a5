"""The whole rounding, from costs to closed walks."""

import math
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest

from cyclecover.clock import Clock
from cyclecover.errors import InputError, InternalError, OutOfTime
from cyclecover.models.subtour import SubtourModel
from cyclecover.rounding.laminar import LaminarInstance, Uncrossing, cover, ratio, round_relaxation
from cyclecover.separation.loops.directed import directed_loop
from cyclecover.support.arrays import arcs_of
from tests.brute_force import best_k_cover, random_digraph
from tests.rounding.laminar.claims import assert_calls, assert_optimal, is_laminar
from tests.rounding.laminar.generated import eventful_costs, planar_costs, relax


def assert_cover(costs, roots, found):
    assert_optimal(costs, roots, found.x, found.potentials, found.laminar)
    assert is_laminar(found.laminar)
    assert Counter(arcs_of(found.walks)) == Counter(found.arcs)
    assert sorted(vertex for walk in found.walks for vertex in set(walk)) == list(range(len(costs)))
    assert all(walk[0] in roots for walk in found.walks)
    assert len(found.spines) == len(found.walks)
    assert sum(Fraction(costs[arc]) for arc in found.arcs) == found.cost <= ratio(len(roots)) * found.lp_value
    assert_calls(LaminarInstance(len(costs), list(found.x), list(found.x.values()), found.strong_dual.y), found.calls)


@pytest.mark.parametrize("seed", range(42))
def test_the_rooted_optimum_lies_between_the_lp_and_the_cover(seed):
    n = 2 + seed % 6
    costs = random_digraph(seed, n, density=0.6 if seed % 4 == 0 else 1, high=3 if seed % 5 == 0 else 30)
    np.fill_diagonal(costs, np.inf)
    roots = np.random.default_rng(seed).permutation(n)[: 1 + seed // 6].tolist()
    relaxation, optimum = relax(costs, roots), best_k_cover(costs, len(roots), walks=True, roots=roots)
    if optimum is None:
        with pytest.raises(InputError, match="infeasible"):
            round_relaxation(costs, roots, relaxation)
    else:
        found = round_relaxation(costs, roots, relaxation)
        assert found.lp_value <= optimum <= found.cost
        assert_cover(costs, roots, found)


@pytest.mark.parametrize(("seed", "n"), [(108, 16), (127, 16), (93, 20)])
@pytest.mark.parametrize("scale", [1, 2.0**-30])
def test_costs_that_need_uncrossing_and_recursion(seed, n, scale):
    costs = eventful_costs(seed, n) * scale
    found = round_relaxation(costs, [0], relax(costs))
    assert_cover(costs, [0], found)


def test_each_component_of_the_support_gets_its_own_spine_and_roots():
    costs = np.full((32, 32), np.inf)
    costs[:16, :16], costs[16:, 16:] = planar_costs(108, 16), planar_costs(127, 16) / 7
    found = round_relaxation(costs, [0, 16], relax(costs, [0, 16]))
    assert [call.roots for call in found.calls if call.depth == 0] == [(0,), (16,)]
    assert_cover(costs, [0, 16], found)


def clock_that_stops_in(stage):
    def interrupt(progress):
        clock.interrupted |= progress.stage == stage

    clock = Clock(progress=interrupt)
    return clock


def test_the_clock_can_stop_every_stage():
    costs = eventful_costs(108, 16)
    relaxation, free = relax(costs), Clock()
    found = round_relaxation(costs, [0], relaxation, clock=free)
    assert all("arcs" in repr(call.contraction.pair) for call in found.calls)
    assert "1 walk" in repr(found)
    assert len(free.stage_seconds) == 8
    for stage in free.stage_seconds:
        with pytest.raises(OutOfTime):
            round_relaxation(costs, [0], relaxation, clock=clock_that_stops_in(stage))


def test_a_faulty_step_is_an_internal_error(monkeypatch):
    costs = eventful_costs(108, 16)
    monkeypatch.setattr(cover, "uncross", lambda dual, _: Uncrossing(dual, (), dual))
    monkeypatch.setattr(cover, "strongly_connect", lambda dual, *_: dual)
    with pytest.raises(InternalError, match="crosses another"):
        round_relaxation(costs, [0], relax(costs))


@pytest.mark.parametrize("epsilon", [0, -1, math.nan, math.inf, "1", True])
def test_epsilon_must_be_a_positive_number(epsilon):
    with pytest.raises(InputError, match="epsilon"):
        ratio(1, epsilon)


def test_arguments_that_do_not_fit_are_refused():
    costs = planar_costs(0, 12)
    relaxation = relax(costs)
    for roots in ([], [0, 0], [12]):
        with pytest.raises(InputError, match="distinct indices"):
            round_relaxation(costs, roots, relaxation)
    with pytest.raises(InputError, match="0 or more"):
        round_relaxation(costs - 50, [0], relaxation)
    for other in (relax(planar_costs(0, 13)), directed_loop(SubtourModel(costs)).run()):
        with pytest.raises(InputError, match="another model"):
            round_relaxation(costs, [0], other)
