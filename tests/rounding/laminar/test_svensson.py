"""Svensson's algorithm, with its restarts and cheap cycles."""

import math
from fractions import Fraction
from itertools import pairwise

import pytest

from cyclecover.rounding.laminar import Constants, VertebratePair, cheap_cycle, svensson
from cyclecover.support.arrays import arcs_of
from tests.rounding.laminar.claims import (
    assert_connection,
    assert_extension,
    balanced,
    cheapest_crossing_cycle,
    components,
    crosses,
    induced_cost,
    lp_and_y,
    singles_value,
)
from tests.rounding.laminar.generated import nested_pair, regular_pair

MARGIN = Fraction(6, 91)
CASES = [(regular_pair, seed) for seed in [*range(14), 22, 27, 34, 36, 37, 44]]
CASES += [(nested_pair, seed) for seed in [*range(10), 16, 20, 30, 33, 40, 42, 82, 106]]


@pytest.fixture(scope="module")
def runs():
    return [(pair, svensson(pair)) for pair in (make(seed) for make, seed in CASES)]


def budget(pair, vertices):
    lp, off_spine = lp_and_y(pair)
    return sum(
        (2 * lp + off_spine) / len(pair.spine)
        if v in pair.spine
        else 6 * (1 + MARGIN) * singles_value(pair.instance.y, [v]) + MARGIN * off_spine / pair.instance.n
        for v in vertices
    )


def steps(runs):
    return ((pair, *both) for pair, run in runs for both in pairwise([*run.iterations, None]))


def test_the_result_is_connected_and_within_its_bound(runs):
    for pair, run in runs:
        assert_connection(pair, run)


@pytest.mark.parametrize("epsilon", [Fraction(1, 1000), Fraction(100)])
@pytest.mark.parametrize("seed", [0, 1, 27])
def test_the_bound_holds_for_any_epsilon(seed, epsilon):
    pair = regular_pair(seed)
    assert_connection(pair, svensson(pair, Constants(epsilon)), epsilon)


def test_a_restart_has_a_light_subtour_and_raises_the_potential(runs):
    power = 1 + math.log((2 + MARGIN) / MARGIN, 1 + MARGIN)
    seen = set()
    for pair, iteration, following in steps(runs):
        if (restart := iteration.restart) is None:
            continue
        instance, new = pair.instance, restart.subtour.vertices
        arcs = [instance.arcs[arc] for arc in restart.subtour.arcs]
        met = [part for part in iteration.start.parts if part.vertices & new]
        assert balanced(arcs)
        assert components((), arcs) == [new]
        assert induced_cost(instance.y, arcs) <= 2 * budget(pair, new) / (2 + MARGIN)
        assert budget(pair, new) > (1 + MARGIN) * max(budget(pair, part.vertices) for part in met)
        assert following.held == following.start.arcs
        before, after = ({part.vertices for part in step.start.parts[1:]} for step in (iteration, following))
        rise = [
            sign * float(budget(pair, s) / budget(pair, new)) ** power
            for sign, sets in ((1, after - before), (-1, before - after))
            for s in sets
        ]
        assert math.fsum(rise) > 0
        for part in following.start.parts[1:]:
            assert induced_cost(instance.y, [instance.arcs[arc] for arc in part.arcs]) <= budget(pair, part.vertices)
        seen.add(restart.reason)
        seen.update(any(new | part.vertices <= s for s in after) for part in met if part.arcs and part.vertices - new)
    assert seen == {"costly group", "large component", True, False}, "both restarts, and subtours kept and dissolved"


def test_an_iteration_adds_cycles_of_a_sixth_of_the_budget_and_then_the_component_of_largest_index(runs):
    cheap = unfinished = 0
    for pair, iteration, following in steps(runs):
        if iteration.restart is not None:
            continue
        assert_extension(pair, iteration, lambda part, pair=pair: budget(pair, part.vertices) / 6)
        budgets = [budget(pair, part.vertices) for part in iteration.start.parts[1:]]
        assert budgets == sorted(budgets, reverse=True)
        cheap += bool(iteration.cycles)
        unfinished += following is not None
    assert cheap
    assert unfinished


@pytest.mark.parametrize(("make", "seed"), [(make, seed) for make in (regular_pair, nested_pair) for seed in range(4)])
def test_a_cheap_cycle_is_found_exactly_when_the_limit_allows_one(make, seed):
    pair = make(seed)
    instance = pair.instance
    members = frozenset(range(0, instance.n, 3))
    least = cheapest_crossing_cycle(pair, members)
    cycle = [instance.arcs[arc] for arc in cheap_cycle(pair, members, least)]
    assert cycle == list(arcs_of([[tail for tail, _ in cycle]]))
    assert not any(pair.rise[instance.arcs.index(arc)] for arc in cycle)
    assert any(crosses(arc, members) for arc in cycle)
    assert induced_cost(instance.y, cycle) == least
    assert cheap_cycle(pair, members, least - Fraction(1, 10**9)) is None


def test_a_spine_through_every_vertex_needs_nothing():
    instance = regular_pair(0).instance
    assert svensson(VertebratePair(instance, range(instance.n))).arcs == ()
