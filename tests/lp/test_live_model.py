"""A loop's model behaves as a Pyomo model does."""

import numpy as np
import pyomo.environ as pyo
import pytest

import cyclecover as cc
from tests.comparison import own_models as own
from tests.comparison.test_values import two_cycles_pay

COSTS = two_cycles_pay(6, 30)
GRAPH = cc.Instance.from_matrix(COSTS)
SMALL = cc.Instance.from_matrix(two_cycles_pay(1, 7))


def support(model):
    return [link for link, x in model.x.items() if x.value > 1e-6]


@pytest.mark.parametrize("shift", [0, 1e10])
def test_the_model_that_a_user_holds_gets_values_and_duals_through_pricing(shift):
    loop = cc.cut_loop(cc.Instance.from_matrix(COSTS + shift), "subtour")
    loop.rebuild([(v, (v + 1) % 30) for v in range(30)])
    model = loop.model
    model.dual, model.rc = (pyo.Suffix(direction=pyo.Suffix.IMPORT) for _ in range(2))
    relaxation = loop.run()
    assert loop.model is model
    assert any(step.priced for step in relaxation.rounds)
    assert pyo.value(model.cost) == pytest.approx(relaxation.value, abs=1e-3)
    assert sum(model.dual[row] for row in model.component_data_objects(pyo.Constraint)) == pytest.approx(
        relaxation.value, abs=1e-3
    )
    assert all(abs(model.rc[model.x[link]]) < 1e-6 for link in support(model))


@pytest.mark.parametrize("name", ["subtour", "mtz", "single-flow"])
def test_fixed_arcs_are_honoured_on_all_links_until_they_are_freed(name):
    loop = cc.cut_loop(GRAPH, name)
    before = loop.run().value
    used = support(loop.model)
    for link in used:
        loop.model.x[link].fix(0)
    without = COSTS.copy()
    without[tuple(np.transpose(used))] = np.inf
    assert loop.run().value == pytest.approx(cc.bounds(without, only=name, gaps=False)[0].value)
    loop.model.x.unfix()
    assert loop.run().value == pytest.approx(before)


@pytest.mark.parametrize("problem", [{}, {"m": 1}], ids=str)
def test_a_link_outside_the_core_can_be_read_and_forced(problem):
    instance = cc.Instance.from_matrix(np.minimum(COSTS, COSTS.T)) if problem else GRAPH
    loop = cc.cut_loop(instance, "subtour", **problem)
    before = loop.run().value
    links = loop.formulation.all_links()
    assert sum(instance.costs[link] * loop.model.x[link].value for link in links) == pytest.approx(before)
    link = next(link for link in links if link not in loop.links)
    loop.model.x[link].fix(1)
    forced = cc.bounds(instance, only="subtour", force=[link], gaps=False, **problem)[0].value
    assert loop.run().value == pytest.approx(forced) != before
    assert loop.model.clone().x[link].fixed
    loop.model.x[link].unfix()
    assert loop.run().value == pytest.approx(before)
    with pytest.raises(KeyError):
        loop.model.x[3, 3]


def test_an_infeasible_edit_leaves_no_old_values():
    loop = cc.cut_loop(SMALL, "subtour")
    loop.run()
    loop.model.x[0, 1].setlb(0.75)
    loop.model.x[0, 2].setlb(0.75)
    assert (loop.run().status, loop.model.x[1, 0].value) == ("infeasible", None)


EDITS = {
    "parameter": lambda m: m.cuts.set_value(4),
    "objective": lambda m: m.length.set_value(m.length.expr + 50 * m.r[2]),
    "bound": lambda m: m.x[0, 1].setlb(0.9),
    "fixed": lambda m: m.x[0, 1].fix(1),
    "domain": lambda m: setattr(m.x, "domain", pyo.Reals) or m.x.setlb(-1),
    "deactivated": lambda m: m.order.deactivate(),
    "rewritten": lambda m: m.out[0].set_value(m.x[0, 1] == 1),
    "added": lambda m: m.add_component("new", pyo.Constraint(expr=m.x[0, 1] >= 0.9)),
}


@pytest.mark.parametrize("edit", EDITS)
@pytest.mark.parametrize("maximize", [False, True])
def test_any_edit_to_a_users_own_model_gives_what_pyomo_gives(edit, maximize):
    loop = cc.cut_loop(SMALL, own.ordered_places, maximize=maximize)
    before = loop.run().value
    EDITS[edit](loop.model)
    theirs = loop.model.clone()
    for variable in theirs.component_data_objects(pyo.Var):
        variable.bounds, variable.domain = variable.bounds, pyo.Reals
    pyo.SolverFactory("appsi_highs").solve(theirs)
    after = loop.run().value
    assert after == pytest.approx(pyo.value(theirs.length) * (-1 if maximize else 1))
    assert pyo.value(loop.model.length) == pytest.approx(pyo.value(theirs.length))
    assert after != pytest.approx(before) or maximize


def budget(model):
    model.least = pyo.Param(initialize=0.5, mutable=True)
    model.budget = pyo.Constraint(expr=model.x[0, 1] >= model.least)


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda m: m.least.set_value(1), "parameter least"),
        (lambda m: m.cost.set_value(2 * m.cost.expr), "objective cost"),
        (lambda m: m.cost.set_sense(pyo.maximize), "sense of cost"),
        (lambda m: m.leave_once[2].deactivate(), r"constraint leave_once\[2\]"),
        (lambda m: m.del_component("budget"), "constraint budget"),
        (lambda m: m.cuts[1].deactivate(), r"cuts\[1\] is a generated row"),
        (lambda m: m.add_component("y", pyo.Var()), "variable y"),
        (lambda m: setattr(m.x[0, 1], "domain", pyo.Binary), r"domain of x\[0,1\]"),
        (lambda m: setattr(m.x[0, 1], "domain", pyo.Reals), r"x\[0,1\] was given values outside"),
        (lambda m: m.x[0, 1].fix(None), "without a value"),
    ],
)
def test_an_edit_that_pricing_cannot_follow_is_refused_by_name_every_time(edit, message):
    loop = cc.cut_loop(SMALL, "subtour", constraints=[budget])
    loop.run()
    edit(loop.model)
    for _ in range(2):
        with pytest.raises(cc.InputError, match=message):
            loop.run()


def test_an_edit_to_a_variable_that_has_been_replaced_is_not_lost_in_silence():
    loop = cc.cut_loop(SMALL, "subtour")
    x = loop.model.x
    loop.rebuild(loop.formulation.all_links())
    next(iter(x.values())).fix(0)
    with pytest.raises(cc.InputError, match=r"x\[.*look it up in loop.model again"):
        loop.run()
