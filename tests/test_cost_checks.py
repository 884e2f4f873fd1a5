"""The search for a negative cycle, against the enumeration of all cycles in exact numbers."""

import itertools
from fractions import Fraction

import numpy as np
import pytest

import cyclecover as cc
from cyclecover.cost_checks import heights, negative_cycle
from cyclecover.errors import OutOfTime
from cyclecover.support.arrays import arcs_of
from tests.brute_force import random_digraph

CYCLES = [c for size in range(2, 6) for c in itertools.permutations(range(5), size) if c[0] == min(c)]


@pytest.mark.parametrize("unit", [1, 0.1, 1e-310, 3e14 + 1, 2.0**50 + 1, 1e140 / 3])
def test_a_cycle_is_found_exactly_when_one_is_negative(unit):
    """Heights make many cycles cost nothing, so that the last digit of the costs decides."""
    outcomes = set()
    for seed in range(60):
        height = np.random.default_rng(seed).integers(0, 4, 5) * unit
        costs = random_digraph(seed, 5, low=-(seed % 4 == 0), high=2, density=0.7) * unit + height[:, None] - height
        instance = cc.Instance.from_matrix(costs)
        present = [cycle for cycle in CYCLES if all(instance.costs[arc] < np.inf for arc in arcs_of([cycle]))]
        exists = any(sum(Fraction(costs[arc]) for arc in arcs_of([cycle])) < 0 for cycle in present)
        cycle, level = negative_cycle(instance), heights(instance)
        assert (cycle is not None) == exists == (level is None)
        if exists:
            assert instance.cost_of([cycle]) < 0
        else:
            assert (level - level[:, None] <= instance.costs + 1e-12 * unit).all()
        outcomes.add(exists)
    assert outcomes == {False, True}


def test_a_stopped_search_is_not_taken_for_an_answer():
    instance = cc.Instance.from_matrix([[0, -2], [1, 0]])
    with pytest.raises(OutOfTime):
        negative_cycle(instance, cc.Clock(0))
    assert sorted(negative_cycle(instance)) == [0, 1]


def test_walks_with_negative_arcs_get_the_bound_0_when_there_is_no_time():
    height = np.arange(6) * 10
    instance = cc.Instance.from_matrix(random_digraph(0, 6, low=1, high=5) + height[:, None] - height)
    result = cc.solve(instance, walks=True, time_limit=0)
    assert result.bound == 0
    assert cc.verify(instance, result)
