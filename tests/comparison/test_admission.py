"""A user's model must admit a best cover, and a user's mistake is bad input and never a fault of ours."""

import itertools
import math

import numpy as np
import pyomo.environ as pyo
import pytest

import cyclecover as cc
from tests.comparison import own_models as own
from tests.comparison.test_export import optimum_of

POINTS = cc.Instance.from_points([[40, 4], [8, 11], [9, 40], [43, 29], [1, 4], [16, 21], [31, 23]])
TOO_TIGHT = own.ranks(lambda n: n - 2)


def value_of(model, instance=POINTS, **keywords):
    return cc.bounds(instance, only=[], models={"mine": model}, **keywords)[0].value


def adding(rule, build=own.ordered_places):
    return own.changed(build, lambda model: model.add_component("extra", pyo.Constraint(expr=rule(model))))


@pytest.mark.parametrize(
    "keywords", [{}, {"gaps": False}, {"optimum": 150}, {"constraints": [lambda model: model.x[0, 1].fix(0)]}], ids=list
)
def test_a_model_that_admits_no_tour_is_refused_although_its_value_is_below_the_optimum(keywords):
    assert cc.cut_loop(POINTS, TOO_TIGHT).run().value < cc.solve(POINTS, method="exact").value
    with pytest.raises(cc.InputError, match=r"the model mine .* rules out a cover.* is ruled out by order\[\d+\]"):
        value_of(TOO_TIGHT, **keywords)


def test_compare_refuses_it_too():
    with pytest.raises(cc.InputError, match="ruled out"):
        cc.compare([POINTS], only=["mtz"], models={"mine": TOO_TIGHT})


@pytest.mark.parametrize("gaps", [True, False])
def test_a_model_may_keep_just_one_of_several_best_covers(gaps):
    flat = cc.Instance.from_matrix(np.ones((5, 5)) + np.eye(5, k=2))
    for order in [(0, 1, 2, 3, 4), (0, 4, 3, 2, 1), (0, 3, 1, 4, 2)]:
        only_one = adding(lambda m, v=order: sum(m.x[arc] for arc in itertools.pairwise(v)) == 4)
        assert value_of(only_one, flat, gaps=gaps) == 5
    with pytest.raises(cc.InputError, match="extra"):
        value_of(adding(lambda m: m.x[0, 2] >= 0.001), flat, gaps=gaps)


def test_a_model_may_rule_out_every_cover_that_is_not_optimal():
    instance = cc.generate("euclidean", 25, seed=1)
    best = cc.solve(instance, method="exact").value
    assert cc.solve(instance, method="patching", improve=False).value > best + 1e-3
    assert value_of(adding(lambda m: m.length.expr <= best + 1e-4, own.assignment), instance, gaps=False) < best


@pytest.mark.parametrize("how", ["rows", "halves", "variable"])
def test_a_symmetric_model_with_x_in_both_orders_has_the_subtour_bound(how):
    assert value_of(own.mirrored(how)) == pytest.approx(cc.bounds(POINTS, only="subtour")[0].value)


@pytest.mark.parametrize("side", [{"end": 3}, {"forbid": [(0, 3), (3, 6)]}, {"force": [(0, 2)]}], ids=list)
def test_a_model_on_edges_stays_a_bound_under_side_constraints_on_arcs(side):
    assert value_of(own.undirected, **side) <= cc.solve(POINTS, method="exact", **side).value + 1e-9


def unset(model):
    model.p = pyo.Param(mutable=True)
    return model.p * model.x[0, 1] <= 1


MISTAKES = {
    "infinite constant": (lambda m: m.x[0, 1] + math.inf <= 3, "extra has a number that is not finite"),
    "infinite side": (lambda m: m.x[0, 1] >= math.inf, "extra"),
    "infinite coefficient": (lambda m: math.inf * m.x[0, 1] <= 1, "extra"),
    "not a number": (lambda m: m.x[0, 1] + math.nan <= 1, "extra has a number that is not finite"),
    "variable ends": (lambda m: pyo.inequality(m.x[0, 1], m.x[1, 2], m.x[2, 3]), "extra is a range with a variable"),
    "no value": (unset, "extra cannot be evaluated"),
}


@pytest.mark.parametrize("name", MISTAKES)
def test_a_bad_row_is_refused_by_name_wherever_it_comes_from(name, tmp_path):
    row, message = MISTAKES[name]

    def rule(model):
        model.extra = pyo.Constraint(expr=row(model))

    for call in (
        lambda: value_of(adding(row)),
        lambda: cc.check_model(adding(row), sizes=[4]),
        lambda: cc.export(POINTS, tmp_path / "m.mps", model=adding(row)),
        lambda: cc.bounds(POINTS, only="subtour", constraints=[rule]),
        lambda: cc.solve(POINTS, constraints=[rule]),
    ):
        with pytest.raises(cc.InputError, match=message):
            call()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda m: m.r[1].setlb(99), r"r\[1\] must lie between 99 and 6"),
        (lambda m: m.r[1].setlb(math.inf), r"r\[1\]"),
        (lambda m: m.r[1].fix(None), r"r\[1\] is fixed without a value"),
        (lambda m: m.add_component("far", pyo.Constraint(expr=m.r[1] >= 1e30)), "far has a side beyond"),
        (lambda m: m.add_component("odd", pyo.Constraint(expr=(2, m.r[1], 1))), "odd has the lower side 2"),
    ],
)
def test_an_impossible_range_is_refused_by_name(change, message):
    with pytest.raises(cc.InputError, match=message):
        value_of(own.changed(own.ordered_places, change))


def in_a_block(instance, problem):
    model = pyo.ConcreteModel()
    model.block = own.ordered_places(instance, problem)
    model.x = pyo.Reference(model.block.x)
    return model


def with_a_dormant_block(instance, problem):
    model = own.ordered_places(instance, problem)
    model.spare = pyo.Block()
    model.spare.y = pyo.Var(bounds=(0.25, 1))
    model.spare.never = pyo.Constraint(expr=model.spare.y >= 5)
    model.spare.deactivate()
    model.fixed = pyo.Var(initialize=2)
    model.fixed.fix()
    model.length.set_value(model.length.expr + 4 * model.spare.y - model.fixed / 2)
    return model


@pytest.mark.parametrize("ending", ["lp", "mps"])
@pytest.mark.parametrize("model", [in_a_block, with_a_dormant_block, own.mirrored("variable")])
def test_every_model_that_bounds_takes_is_exported(model, ending, tmp_path):
    assert optimum_of(cc.export(POINTS, tmp_path / f"m.{ending}", model=model).path) == pytest.approx(value_of(model))
    whole = cc.export(POINTS, tmp_path / f"whole.{ending}", model=model, integer=True)
    assert optimum_of(whole.path) == pytest.approx(cc.solve(POINTS, method="exact").value)


@pytest.mark.parametrize("model", ["mtz", own.ordered_places])
def test_a_maximum_in_mps_is_negated_with_a_warning_or_stated_as_such(model, tmp_path):
    value = cc.bounds(POINTS, only="mtz", maximize=True)[0].value
    with pytest.warns(cc.formats.InputWarning, match="objsense=True"):
        negated = cc.export(POINTS, tmp_path / "a.mps", model=model, maximize=True)
    stated = cc.export(POINTS, tmp_path / "b.mps", model=model, maximize=True, objsense=True)
    assert (negated.negated, stated.negated) == (True, False)
    assert (optimum_of(negated.path), optimum_of(stated.path)) == pytest.approx((-value, value))


@pytest.mark.parametrize(("name", "needs_engine"), [("Αθήνα", True), ("Москва", True), ("Łódź ≤ Köln", False)])
def test_a_latex_table_says_which_engine_its_names_need(name, needs_engine):
    table = cc.compare({name: POINTS}, only="assignment", gaps=False).to_latex()
    assert ("Compile with LuaLaTeX or XeLaTeX" in table) == needs_engine
