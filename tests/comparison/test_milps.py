"""Models as MILPs, by HiGHS, CBC and GLPK, and by a solver that lies."""

import csv
import json
import os
import shutil
from dataclasses import replace

import numpy as np
import pytest

import cyclecover as cc
from cyclecover.cli.app import run
from cyclecover.comparison import milp
from cyclecover.comparison.table import MILP_COLUMNS
from cyclecover.lp.highs import Solution
from tests.brute_force import best_k_cover, best_m_cover
from tests.comparison import own_models as own
from tests.comparison.test_export import DIRECTED, UNDIRECTED
from tests.public_data import REPOSITORY

PAIRS = cc.Instance.from_matrix([[0, 1, 9, 9], [1, 0, 5, 9], [9, 9, 0, 1], [5, 9, 1, 0]], labels="abcd", name="pairs")
FRACTIONAL = str(REPOSITORY / "instances" / "fractional.atsp")


@pytest.fixture(params=["highs", "cbc", "glpk"])
def solver(request):
    if request.param != "highs" and not shutil.which(program := request.param.replace("glpk", "glpsol")):
        (pytest.fail if os.environ.get("CYCLECOVER_REQUIRE_SOLVERS") else pytest.skip)(f"{program} is not installed")
    return request.param


@pytest.mark.parametrize("maximize", [False, True])
def test_each_kind_of_model_finds_the_optimum(solver, maximize):
    models = {"own": own.ordered_places, "lazy": own.dfj}
    table = cc.bounds(DIRECTED, only=["DL", "DFJ", "GP"], models=models, maximize=maximize, integer=True, solver=solver)
    best = best_k_cover(DIRECTED.costs, 1, maximize=maximize)
    for row in table:
        assert (row.milp.status, row.milp.value, row.milp.bound) == ("optimal", best, best), row.name
        assert DIRECTED.cost_of(row.milp.cycles) == best


def test_other_problems_get_their_own_covers():
    def solved(instance, name, **problem):
        return cc.bounds(instance, only=[name], integer=True, **problem)[0].milp

    assert solved(DIRECTED, "ordered", k=2).value == best_k_cover(DIRECTED.costs, 2)
    assert solved(UNDIRECTED, "subtour", m=1).value == pytest.approx(float(best_m_cover(UNDIRECTED.costs, 1)))
    assert solved(PAIRS, "mtz", start="a").cycles == [["a", "b", "c", "d"]]
    star = cc.Instance.from_matrix([[0, 1, 1], [1, 0, 9], [1, 9, 0]])
    for name in ("mtz", "rooted"):
        walk = solved(star, name, walks=True)
        assert (walk.status, walk.value, sorted(walk.cycles[0])) == ("optimal", 4, [0, 0, 1, 2])


def test_an_optimum_that_is_no_cover_is_not_called_optimal(solver):
    table = cc.bounds(PAIRS, only=["AP", "best-rooted"], integer=True, solver=solver)
    assert (table[0].milp.status, table[0].milp.value, table[0].milp.cycles) == ("no_cover", 4, None)
    assert table[1].milp.status == "not_applicable"
    assert "no cover" in str(table)


def test_an_infeasible_milp_is_reported(solver):
    costs = np.where(np.kron(np.eye(2), np.ones((2, 2))), 1, np.inf)
    assert cc.bounds(costs, only=["GG"], integer=True, solver=solver)[0].milp.status == "infeasible"


def dearest_tour(bridge, *arguments, solve=milp.solve_once):
    costs = bridge.costs
    bridge.set_costs(-costs)
    answer = solve(bridge, *arguments)
    bridge.set_costs(costs)
    return answer


@pytest.mark.parametrize(
    ("lie", "status", "note"),
    [
        (dearest_tour, "wrong", "optimal, but our proven optimum is 12"),
        (lambda *_: Solution("infeasible"), "wrong", "calls it infeasible"),
        (lambda *_: Solution("stopped", bound=99.0), "wrong", "claims the bound 99"),
        (lambda *_: Solution("optimal"), "failed", "has no solution"),
    ],
)
def test_a_solver_that_lies_is_found_out(lie, status, note, monkeypatch):
    monkeypatch.setattr(milp, "solve_once", lie)
    table = cc.bounds(PAIRS, only=["mtz"], integer=True, gaps=False)
    assert table[0].milp.status == status
    assert note in " ".join(str(table).split())


def test_an_objective_that_is_not_the_covers_cost_is_wrong():
    model = own.changed(own.ordered_places, lambda model: model.length.set_value(model.length.expr - 1))
    found = cc.bounds(PAIRS, only=[], models={"cheap": model}, integer=True)[0].milp
    assert (found.status, found.note) == ("wrong", "its objective is 11, but its cover weighs 12")


def test_the_time_limit_is_for_each_milp_and_leaves_a_valid_bound():
    for row in cc.bounds(cc.read(FRACTIONAL), only=["GP", "SSB"], integer=True, time_limit=0.5):
        assert row.milp.status == "stopped"
        assert (row.milp.bound or 0) <= 17913 <= (row.milp.value or 17913)


def test_every_form_has_the_figures_but_only_when_asked():
    table = cc.bounds(PAIRS, only=["mtz"], integer=True)
    (line,) = csv.DictReader(table.to_csv().splitlines())
    assert [line[name] for name in MILP_COLUMNS[:4]] == ["15", "14", "optimal", "12.0"]
    assert table.to_pandas().loc["mtz", "milp_value"] == 12
    (entry,) = json.loads(table.to_json())["bounds"]
    assert (entry["size"], entry["milp"]["cycles"]) == ({"variables": 15, "rows": 14}, [["a", "b", "c", "d"]])
    several = cc.compare([PAIRS, replace(PAIRS, name="again")], only=["mtz"], integer=True)
    assert list(several.to_pandas()["mtz milp_status"]) == ["optimal"] * 2
    assert [line["mtz milp_value"] for line in csv.DictReader(several.to_csv().splitlines())] == ["12.0"] * 2
    plain = cc.bounds(PAIRS, only=["mtz"]), cc.compare([PAIRS], only=["mtz"])
    for form in ("__str__", "to_markdown", "to_latex", "_repr_html_", "to_csv"):
        assert all("milp" in getattr(each, form)().lower() for each in (table, several))
        assert all("milp" not in getattr(each, form)().lower() for each in plain)


@pytest.mark.parametrize("name", ["nothing", "_mock_cplex"])
def test_a_missing_solver_is_refused_with_those_that_are_installed(name, capsys):
    assert run(["bounds", FRACTIONAL, "--integer", "--solver", name]) == 2
    assert "is not installed; choose from highs" in capsys.readouterr().err
