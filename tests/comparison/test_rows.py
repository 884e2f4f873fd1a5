"""What a row holds besides its value: x, duals and the exact fraction."""

import itertools
import json
from fractions import Fraction

import numpy as np
import pyomo.core as pyo
import pytest

import cyclecover as cc
from cyclecover.comparison import solving
from cyclecover.models import Cut, Term
from cyclecover.separation.loops import exact_value
from tests.brute_force import best_m_cover, random_digraph
from tests.comparison.test_values import brute_force, symmetric, two_cycles_pay
from tests.public_data import DATA, needs_data, reference_rows

GRAPH = cc.Instance.from_matrix(two_cycles_pay(2, 9), labels="abcdefghi")
EDGES = cc.Instance.from_matrix(symmetric(random_digraph(7, 9, high=100)) / 7, labels="abcdefghi")
CASES = [
    (GRAPH, {}),
    (GRAPH, {"maximize": True}),
    (GRAPH, {"k": 2}),
    (GRAPH, {"k": 2, "walks": True}),
    (EDGES, {"walks": True}),
    (EDGES, {"m": 2}),
    (EDGES, {"m": 3, "maximize": True}),
]


@pytest.mark.parametrize("exact", [False, True])
@pytest.mark.parametrize(("instance", "problem"), CASES, ids=str)
def test_duals_sum_to_the_value_and_x_costs_as_much(instance, problem, exact):
    table = cc.bounds(instance, **problem, exact=exact, gaps=False)
    for row in (row for row in table if row.status != "not_applicable"):
        assert sum(row.duals.values()) == pytest.approx(row.value, abs=1e-9), row.name
        assert sum(row.cuts_by_family.values()) == row.cuts
        assert row.exact == (pytest.approx(row.value, rel=1e-14) if exact else None), row.name
        if not row.note:
            costs = [instance.costs[instance.index(a), instance.index(b)] * x for (a, b), x in row.x.items()]
            assert sum(costs) == pytest.approx(row.value), row.name
    assert json.loads(table.to_json())["bounds"][0]["exact"] == (str(table[0].exact) if exact else None)


@pytest.mark.parametrize("sign", [1, -1])
def test_the_duals_of_the_subtour_lp_are_feasible_for_the_users_costs_on_all_arcs(sign):
    instance = cc.Instance.from_matrix(sign * two_cycles_pay(3, 25), labels=[f"v{v}" for v in range(25)])
    row = cc.bounds(instance, only="subtour", maximize=sign < 0, gaps=False)[0]
    sets = {key[1]: price for key, price in row.prices.items() if key[0] == "subtour"}
    assert min(sign * price for price in sets.values()) > 0
    for a, b in itertools.permutations(instance.labels, 2):
        charge = row.prices.get(("leave_once", a), 0) + row.prices.get(("enter_once", b), 0)
        charge += sum(price for members, price in sets.items() if a not in members and b in members)
        slack = sign * (instance.costs[instance.index(a), instance.index(b)] - charge)
        assert -1e-9 < slack < (1e-9 if (a, b) in row.x else np.inf)


@pytest.mark.parametrize("maximize", [False, True])
def test_the_price_of_a_users_row_is_the_slope_of_the_value(maximize):
    unused = next(
        j for j in range(1, 9) if ("a", GRAPH.labels[j]) not in cc.bounds(GRAPH, only="mtz", maximize=maximize)[0].x
    )

    def solved(side):
        def rule(model):
            model.mine = pyo.Constraint(["first"], rule=lambda m, _: 2 * m.x[0, unused] >= side)

        return cc.bounds(GRAPH, only="mtz", maximize=maximize, constraints=[rule])[0]

    row = solved(1.5)
    assert row.prices["mine", "first"] == pytest.approx((solved(1.501).value - row.value) / 0.001)
    assert row.duals["mine", "first"] == 1.5 * row.prices["mine", "first"] != 0
    assert sum(row.duals.values()) == pytest.approx(row.value)


@pytest.mark.parametrize("seed", range(2))
def test_three_statements_of_one_lp_have_one_exact_value_on_fractional_costs(seed):
    costs = two_cycles_pay(seed, 9) + np.random.default_rng(seed).random((9, 9))
    table = cc.bounds(costs, only="subtour,ordered,multi-flow", exact=True, gaps=False)
    assert len({row.exact for row in table}) == 1
    assert table[0].exact.denominator > 2**40


def test_a_coefficient_of_one_third_is_one_third():
    def third(model):
        model.third = pyo.Constraint(expr=model.x[0, 2] >= 1 / 3)

    costs = [[0, 1, 2], [2, 0, 1], [1, 2, 0]]
    assert cc.bounds(costs, only="assignment", constraints=[third], exact=True)[0].exact == 4


def test_rows_and_links_that_doubles_cannot_see_are_found_exactly():
    """The rule leaves room to break a subtour row by 1e-8, and the second graph hides differences of 2⁻⁵⁰."""

    def nearly(model):
        model.nearly = pyo.Constraint(expr=sum(model.x[i, j] for i in (0, 1) for j in (2, 3)) >= 1 - 2**-27)

    pairs = [[0, 1, 9, 9], [1, 0, 5, 9], [9, 9, 0, 1], [5, 9, 1, 0]]
    assert cc.bounds(pairs, only="subtour", constraints=[nearly], exact=True)[0].exact == 12
    small = two_cycles_pay(5, 20)
    noisy = np.where(random_digraph(5, 20, high=4) > 0, 1.0, 2.0)
    first, second = (cc.bounds(noisy + small * 2.0**-e, only="assignment", exact=True)[0].exact for e in (20, 50))
    assert (first - 20) * 2**20 == (second - 20) * 2**50 > 0


def near_the_limit_of_doubles(seed, n=6):
    rng = np.random.default_rng(seed)
    small, potential = rng.integers(0, 20, (n, n)), rng.integers(-(2**51), 2**51, n)
    kinds = [
        rng.choice([-1, 1], (n, n)) * (2**53 - small),
        rng.choice([-1, 0, 1], (n, n)) * 2**52 + small,
        potential[:, None] - potential + small,
    ]
    return kinds[seed % 3].astype(float)


@pytest.mark.parametrize("problem", [{}, {"k": 2}, {"maximize": True}, {"m": 1}], ids=str)
@pytest.mark.parametrize("seed", range(3))
def test_no_row_passes_a_cover_with_mixed_signs_near_two_to_the_53(seed, problem):
    costs = symmetric(near_the_limit_of_doubles(seed)) if "m" in problem else near_the_limit_of_doubles(seed)
    optimum = best_m_cover(costs, 1) if "m" in problem else brute_force(costs, problem)
    sign = -1 if "maximize" in problem else 1
    table = cc.bounds(cc.Instance.from_matrix(costs), **problem, gaps=False)
    values = [Fraction(row.value) for row in table if row.status == "solved"]
    assert max((sign * (value - optimum) for value in values), default=0) <= 0
    assert values or seed % 3 == 2


def test_a_bound_that_a_cover_reaches_is_not_a_last_digit_beyond_it():
    costs = np.random.default_rng(4).random((6, 6))
    assert max(row.value or 0 for row in cc.bounds(costs, gaps=False)) == float(brute_force(costs, {}))


def test_a_value_stays_if_only_its_fraction_is_out_of_reach(monkeypatch):
    monkeypatch.setattr(exact_value, "exact_vertex", lambda *_: None)
    row = cc.bounds(GRAPH, only="subtour", exact=True)[0]
    assert (row.status, row.exact, row.note[:14]) == ("solved", None, "no exact value")
    assert cc.bounds(cc.Instance.from_matrix(near_the_limit_of_doubles(0)), only="subtour")[0].status == "imprecise"


def test_a_model_that_cannot_be_stated_in_time_is_not_begun(monkeypatch):
    monkeypatch.setattr(solving, "_seconds_per_variable", lambda: 1.0)
    table = cc.bounds(random_digraph(0, 50, low=1), only="multi-flow,subtour", time_limit=100, gaps=False)
    assert [row.status for row in table] == ["stopped", "solved"]


def test_a_row_names_its_cuts_and_is_still_found_by_its_model():
    def mine(point):
        yield Cut("pair", [Term({1, 2}, entering=1)], lower=1)

    mine.heuristic = True
    table = cc.bounds(GRAPH, only=["assignment"], cuts=["2-matching", mine])
    assert table["assignment"].name == "assignment+2-matching+mine"
    assert "the separation of mine is heuristic" in str(table)


@needs_data
def test_the_subtour_bound_of_ftv35_is_4372_thirds():
    instance = cc.read(DATA / "tsplib" / "atsp" / "ftv35.atsp")
    table = cc.bounds(instance, only="subtour", exact=True)
    assert (table[0].exact, table.reference.value, table.reference.kind) == (Fraction(4372, 3), 1473, "proven optimum")
    duals = cc.cut_loop(instance, "subtour").run().duals
    assert duals.leave.sum() + duals.enter.sum() + sum(y for _, y in duals.cuts) == pytest.approx(4372 / 3)


@needs_data
@pytest.mark.parametrize("row", reference_rows("reference/formulations.csv"), ids=lambda row: row["instance"])
def test_the_reference_values_of_the_lifted_formulations(row):
    instance = cc.read(DATA / "tsplib" / "atsp" / f"{row.pop('instance')}.atsp")
    values = {bound.name: bound.value for bound in cc.bounds(instance, only=list(row), gaps=False)}
    assert values == pytest.approx({name: float(value) for name, value in row.items()}, abs=1e-4)
