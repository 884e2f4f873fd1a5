import itertools

import numpy as np
import pyomo.environ as pyo
import pytest

import cyclecover as cc
from cyclecover.comparison import BOUNDS
from cyclecover.models import Cut
from cyclecover.models.cycle_columns import CycleColumnModel
from tests.comparison import own_models as own
from tests.exact.branch_and_price.inputs import every_cycle

RELAXATIONS = {"assignment": 4, "two-factor": 6, "rooted": 2}
NOT_ONE_MODEL = ("matching", "cycle-columns", "best-rooted")


@pytest.mark.parametrize("name", [name for name in BOUNDS if name not in NOT_ONE_MODEL])
def test_each_of_our_models_is_exact_or_else_a_relaxation(name):
    found = cc.check_model(name, sizes=range(3, 7) if name == "two-factor" else range(2, 6))
    assert found.gives_bounds
    assert (None if found.ok else found.counterexample.n) == RELAXATIONS.get(name)


@pytest.mark.parametrize(
    ("name", "problem"),
    [
        *((name, {"roots": [0, 2]}) for name in ("subtour", "mtz", "desrochers-laporte", "single-flow", "multi-flow")),
        *((name, {"roots": [2], "maximize": True}) for name in BOUNDS[-3:]),
        ("ordered", {"k": 2}),
        ("ordered", {"k": 2, "walks": True}),
        ("rooted", {"roots": [0, 1], "walks": True}),
        ("mtz", {"walks": True}),
        ("mtz", {"m": 1}),
        ("subtour", {"m": 1, "force": [(0, 2)], "forbid": [(0, 1)]}),
        ("subtour", {"start": 1, "force": [(0, 2)]}),
        ("subtour+lifted-cycles+2-matching", {}),
        ("mtz+zero-half", {}),
        ("ordered+zero-half", {"k": 2}),
        ("mtz+lifted-cycles", {"roots": [0, 1]}),
    ],
    ids=str,
)
def test_our_models_are_exact_for_their_other_problems(name, problem):
    assert cc.check_model(name, sizes=[4, 5], **problem).ok


@pytest.mark.parametrize("name", NOT_ONE_MODEL)
def test_a_bound_that_is_not_one_model_is_refused(name):
    with pytest.raises(cc.InputError, match="cannot be checked"):
        cc.check_model(name)


def test_the_cycle_columns_with_every_cycle_are_exact_where_the_subtour_rows_are_not():
    def every_column(instance, problem):
        return CycleColumnModel(instance.costs, problem.m, every_cycle(instance.costs)).build()

    assert cc.check_model(every_column, m=2, sizes=[6]).ok
    found = cc.check_model("subtour", m=2, sizes=[6])
    assert (found.gives_bounds, len(found.counterexample.cycles)) == (True, 1)


@pytest.mark.parametrize("model", [own.ordered_places, own.lazy_mtz, own.dfj])
def test_a_right_model_passes_on_every_tour(model):
    found = cc.check_model(model, sizes=[3, 5], maximize=True)
    assert (bool(found), found.counterexample, found.notes) == (True, None, ())
    assert found.covers > 2 + 24


def test_a_model_on_edges_is_checked_on_symmetric_costs():
    assert cc.check_model(own.undirected, sizes=[6]).ok
    assert cc.check_model(own.edges, sizes=[5, 6]).counterexample.n == 6


def row(rule):
    return lambda model: model.add_component("extra", pyo.Constraint(expr=rule(model)))


def parity(model):
    """Feasible at every tour as an LP, but only at some with a whole z."""
    model.z = pyo.Var(domain=pyo.Integers)
    model.extra = pyo.Constraint(expr=2 * model.z == model.x[0, 1])


def loose_from_five(model):
    if len(model.r) >= 4:
        model.cuts = 2 * len(model.r)
        model.order.deactivate()


@pytest.mark.parametrize(
    ("change", "n", "kind", "named"),
    [
        (lambda m: m.r[1].setub(2), 4, "cover is infeasible", "order"),
        (row(lambda m: m.x[0, 1] + m.x[1, 2] <= 1), 3, "cover is infeasible", "extra"),
        (lambda m: m.x[0, 1].fix(0), 3, "cover is infeasible", "x[0,1]"),
        (parity, 3, "cover is infeasible", ""),
        (lambda m: m.length.set_value(m.length.expr - m.x[2, 1]), 3, "wrong cost", "objective is"),
        (lambda m: m.length.set_value(m.length.expr + m.r[1]), 3, "wrong cost", "objective is"),
        (lambda m: m.into.deactivate(), 3, "solution is no cover", "not entered exactly once"),
        (loose_from_five, 5, "solution is no cover", "2 cycles"),
    ],
)
def test_an_erratum_is_found_at_its_smallest_size(change, n, kind, named):
    found = cc.check_model(own.changed(own.ordered_places, change), sizes=range(3, 6))
    assert (found.ok, found.counterexample.n, found.counterexample.kind) == (False, n, kind)
    assert named in str(found)


def test_too_low_a_cost_still_gives_bounds_and_too_high_a_cost_does_not():
    for shift in (-1, 1):
        model = own.changed(own.ordered_places, lambda m, s=shift: m.length.set_value(m.length.expr + s))
        assert cc.check_model(model, sizes=[3]).gives_bounds == (shift < 0)


def test_a_row_that_only_fractional_points_draw_out_is_tested_against_the_covers():
    def wrong_when_fractional(model):
        yield from own.order_rows(model)
        if any(0.01 < x.value < 0.99 for x in model.x.values()):
            yield sum(x for x in model.x.values() if x.value > 0.01) <= 1

    found = cc.check_model(cc.CustomModel(own.places, wrong_when_fractional), sizes=[6])
    assert "x.value > 0.01) <= 1" in found.counterexample.rows[0]


def test_a_users_cut_family_is_checked_too():
    def wrong(point):
        yield Cut("wrong", links=[(0, 1, 1), (1, 2, 1)], upper=1)

    assert "a wrong cut" in str(cc.check_model("subtour", cuts=[wrong]))


@pytest.mark.parametrize("missing", [np.inf, 1e6])
def test_a_model_for_complete_graphs_passes_with_a_note(missing):
    def complete(instance, problem):
        arcs = list(itertools.permutations(range(instance.n), 2))
        model = own.ordered_places(cc.Instance.from_matrix(np.ones((instance.n, instance.n))), problem)
        model.length.set_value(sum(np.nan_to_num(instance.costs[arc], posinf=missing) * model.x[arc] for arc in arcs))
        return model

    found = cc.check_model(complete, sizes=[4, 5], forbid=[(0, 1)], end=2)
    assert found.ok
    assert ["missing links were left out" in note for note in found.notes] == [True]


def test_a_model_of_tours_fails_for_walks_and_for_two_cycles():
    for problem in ({"walks": True}, {"k": 2}):
        assert cc.check_model(own.ordered_places, **problem).counterexample.kind == "cover is infeasible"


def test_a_model_without_x_has_a_bound_but_cannot_be_checked():
    def constant(instance, problem):
        model = pyo.ConcreteModel()
        model.y = pyo.Var(bounds=(1, 2))
        model.goal = pyo.Objective(expr=model.y + 2)
        return model

    row = cc.bounds([[0, 2], [5, 0]], only=[], models={"three": constant}, exact=True)[0]
    assert (row.exact, row.duals) == (3, {("lower", "y"): 1, "constant": 2})
    with pytest.raises(cc.InputError, match=r"no variable x\[i, j\]"):
        cc.check_model(constant)


@pytest.mark.parametrize(
    ("model", "keywords", "n", "costs", "kind"),
    [
        (own.arrival_times(), {}, 4, "zero", "solution is no cover"),
        (own.arrival_times(), {"costs": "positive,negative"}, 4, "negative", None),
        (own.arrival_times(1e4), {"costs": ["positive", "unequal"]}, 4, "unequal", "cover is infeasible"),
        (own.arrival_times(1e8), {"costs": ["positive", "large"]}, 4, "large", "cover is infeasible"),
        (own.small_sets_only, {}, 8, "positive", "solution is no cover"),
        (own.ranks(lambda n: 10), {}, 12, "positive", "cover is infeasible"),
    ],
)
def test_mistakes_that_need_odd_costs_or_more_vertices_are_found(model, keywords, n, costs, kind):
    found = cc.check_model(model, time_limit=None, **({"sizes": [3, 4, 5]} if n == 4 else {}), **keywords)
    assert (found.counterexample.n, found.counterexample.cost_kind) == (n, costs)
    assert kind in (None, found.counterexample.kind)
    assert ("The costs are:" in str(found)) == (costs != "positive")


def test_a_model_passes_on_the_costs_that_it_is_meant_for_and_the_verdict_names_them():
    found = cc.check_model(own.arrival_times(), sizes=[4, 5], costs=["positive", "fractional", "unequal", "large"])
    assert found.ok
    assert "asymmetric, of these kinds: positive, fractional, unequal, large." in str(found)


def test_sizes_that_do_not_fit_the_time_limit_are_left_out_and_the_verdict_says_so():
    found = cc.check_model(own.small_sets_only, time_limit=0, costs="positive")
    assert (found.ok, found.sizes) == (True, (3, 4, 5, 6, 7))
    assert "Sizes from 8 on were left out" in str(found)


def test_a_model_that_refuses_some_costs_passes_with_a_note():
    def careful(instance, problem):
        assert instance.costs.min() > 0, "positive costs only"
        return own.arrival_times()(instance, problem)

    found = cc.check_model(careful, sizes=[4])
    assert found.ok
    assert [note.partition(":")[0] for note in found.notes] == [
        "Zero costs were left out",
        "Negative costs were left out",
    ]


@pytest.mark.parametrize("how", ["rows", "variable"])
def test_x_in_both_orders_is_read_as_edges_if_the_two_are_equal(how):
    found = cc.check_model(own.mirrored(how), sizes=range(3, 7))
    assert (found.ok, found.symmetric) == (True, True)
    without_sets = own.changed(own.mirrored(how), lambda m: [r.deactivate() for r in m.rows.values() if not r.equality])
    assert len(cc.check_model(without_sets, sizes=[6]).counterexample.cycles) == 2


def test_a_counterexample_shows_its_loops():
    def with_loops(instance, problem):
        n, model = instance.n, pyo.ConcreteModel()
        model.x = pyo.Var(range(n), range(n), domain=pyo.Binary)
        model.cost = pyo.Objective(expr=sum(instance.costs[i, j] * model.x[i, j] for i, j in model.x if i != j))
        model.out = pyo.Constraint(range(n), rule=lambda m, v: sum(m.x[v, :]) == 1)
        model.into = pyo.Constraint(range(n), rule=lambda m, v: sum(m.x[:, v]) == 1)
        return model

    found = cc.check_model(with_loops, sizes=[3]).counterexample
    assert found.x[0, 0] == 1
    assert "it uses the loop x[0,0]" in str(found)
