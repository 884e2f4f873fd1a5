import itertools
import math
from fractions import Fraction

import numpy as np
import pyomo.core as pyo
import pytest

import cyclecover as cc
from cyclecover.certificates.reduced_costs import overcharge
from cyclecover.lp.assignment import Bottleneck, solve_assignment
from cyclecover.lp.bridge import Bridge
from cyclecover.lp.loop import CutLoop
from cyclecover.lp.point import Point
from cyclecover.models.ordered import OrderedModel
from cyclecover.models.rooted import RootedModel
from cyclecover.models.subtour import SubtourModel
from cyclecover.separation import best_two_factor
from cyclecover.separation.loops.directed import directed_loop
from cyclecover.separation.subtours import violated_subtours
from tests.brute_force import best_k_cover, random_digraph


def subsets(vertices):
    return [set(chosen) for size in range(1, len(vertices) + 1) for chosen in itertools.combinations(vertices, size)]


@pytest.mark.parametrize("seed", range(40))
def test_the_assignment_is_optimal_or_shows_halls_obstacle(seed):
    costs = cc.Instance.from_matrix(random_digraph(seed, 6, density=0.5, low=-9, high=9)).costs
    found = solve_assignment(costs)
    if isinstance(found, Bottleneck):
        assert len(np.flatnonzero(np.isfinite(costs[found.tails]).any(axis=0))) == len(found.heads) < len(found.tails)
        return
    assert costs[range(6), found.successor].sum() == found.leave.sum() + found.enter.sum() == best_k_cover(costs, 3)
    assert (found.leave[:, None] + found.enter <= costs).all()


@pytest.mark.parametrize("seed", range(60))
def test_the_oracle_finds_a_violated_set_exactly_when_one_exists(seed):
    rng = np.random.default_rng(seed)
    n, x = 7, np.zeros((7, 7))
    for _ in range(rng.integers(3, 12)):
        cycle = rng.permutation(n)[: rng.integers(2, n + 1)]
        x[cycle, np.roll(cycle, 1)] += rng.choice([0.25, 0.5])
    roots = [[], [0], [2, 5]][seed % 3]
    need = np.ones(n) if roots else np.array([0, *rng.choice([0, 0.5, 1], n - 1)])
    tails, heads = np.nonzero(x)
    violated = [
        members
        for members in subsets([v for v in range(n) if v not in roots])
        if sum(x[u, v] for u in range(n) if u not in members for v in members) < need[min(members)]
    ]
    found = violated_subtours(Point(n, tails, heads, x[tails, heads]), need, roots)
    assert bool(found) == bool(violated)
    assert all(set(members) in violated for members in found)


@pytest.mark.parametrize("core", [None, [], [(0, 1), (1, 0)]], ids=["default", "empty", "infeasible"])
@pytest.mark.parametrize("seed", range(8))
def test_cuts_and_pricing_reach_the_lp_with_every_row_and_arc(seed, core):
    costs = cc.Instance.from_matrix(random_digraph(seed, 7, density=0.75)).costs
    core = core and [arc for arc in core if costs[arc] < math.inf]
    for model in (
        SubtourModel(costs),
        RootedModel(costs, (1, 4)),
        OrderedModel(costs, 2),
        OrderedModel(costs, 2, walks=True),
    ):
        allowed = [v for v in range(7) if v not in getattr(model, "roots", ())]
        whole = CutLoop(model, cuts=map(model.cut, subsets(allowed))).run()
        generated = directed_loop(model, core).run()
        assert (generated.status, generated.value) == (whole.status, pytest.approx(whole.value))
        assert all(step.point.violation(cut) > 0 for step in generated.rounds for cut in step.cuts)


@pytest.mark.parametrize("scale", [1e-12, 1e18])
def test_the_lp_value_scales_with_the_costs(scale):
    costs = cc.Instance.from_matrix(random_digraph(1, 25, low=1, high=999)).costs
    scaled = directed_loop(RootedModel(costs * scale)).run().value
    assert scaled / scale == pytest.approx(directed_loop(RootedModel(costs)).run().value, rel=1e-12)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (lambda m: 1e16 * m.x >= 1, "coefficient 1e\\+16"),
        (lambda m: 1e-10 * m.x >= 1, "coefficient 1e-10"),
        (lambda m: m.x * m.x >= 1, "not linear"),
        (lambda m: m.x <= 1, "unbounded"),
    ],
)
def test_the_bridge_refuses_what_highs_would_get_wrong(row, message):
    model = pyo.ConcreteModel()
    model.x = pyo.Var()
    model.cost = pyo.Objective(expr=model.x)
    model.row = pyo.Constraint(rule=row)
    with pytest.raises(cc.InputError, match=message):
        Bridge(model).solve()


def test_a_constraint_that_pricing_would_lose_is_refused():
    loop = directed_loop(SubtourModel(cc.Instance.from_matrix(random_digraph(0, 5)).costs))
    loop.model.mine = pyo.Constraint(expr=loop.model.x[0, 1] == 1)
    with pytest.raises(cc.InputError, match="with_constraints"):
        loop.run()


@pytest.mark.parametrize("directed", [True, False])
@pytest.mark.parametrize("seed", range(20))
def test_the_overcharge_is_exact_even_below_double_precision(seed, directed):
    rng = np.random.default_rng(seed)
    costs = cc.Instance.from_matrix(random_digraph(seed, 6, high=4, density=0.9) * (1, 0.1)[seed % 2]).costs
    unit = Fraction(costs[np.isfinite(costs) & (costs > 0)].min())

    def price():
        return int(rng.integers(-1, 3)) * unit + Fraction(int(rng.integers(-1, 2)), 10**30)

    leave, enter = [price() for _ in range(6)], [price() for _ in range(6)]
    inside, links = [([0, 2, 3], price()), ([2, 3, 5], price())], {(0, 1): price(), (2, 3): price()}
    expected = sum(
        max(0, leave[u] + enter[v] + links.get((u, v), 0) + sum(y for s, y in inside if {u, v} <= set(s)) - Fraction(c))
        for (u, v), c in np.ndenumerate(costs)
        if c < math.inf and (directed or u < v)
    )
    assert overcharge(costs, leave, enter, inside, links, directed=directed) == expected


@pytest.mark.parametrize("width", [1e-9, 1e-12, 1e-15])
def test_costs_that_differ_in_their_last_digits_neither_stall_nor_fail(width):
    rng = np.random.default_rng(1)
    instance = cc.Instance.from_points(np.eye(3)[rng.integers(0, 3, 150)] + width * rng.random((150, 3)))
    factor = best_two_factor(instance, maximize=True)
    assert float(instance.cost_of(factor.cycles)) == pytest.approx(150 * math.sqrt(2))
