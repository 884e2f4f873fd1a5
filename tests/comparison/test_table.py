import csv
import io
import json
import signal

import numpy as np
import pyomo.core as pyo
import pytest

import cyclecover as cc
from cyclecover.comparison import BOUNDS, Reference, cut_loop, known_cover, one_instance
from cyclecover.comparison.request import Request
from cyclecover.models.cuts import Cut, Term
from tests.brute_force import best_k_cover, random_digraph

PAIRS = [[0, 1, 9, 9], [1, 0, 5, 9], [9, 9, 0, 1], [5, 9, 1, 0]]
SMALL = cc.Instance.from_matrix(PAIRS, labels="abcd", name="pairs")
LINE = cc.Instance.from_points([[0], [1], [2], [10], [11], [13]])


def large(n):
    return cc.Instance.from_matrix(random_digraph(0, n, high=1000))


def test_every_name_has_a_row_with_a_value_or_a_reason():
    table = cc.bounds(SMALL, k=2)
    assert [row.name for row in table] == list(BOUNDS)
    assert all((row.value is None) == (row.status != "solved") for row in table)
    assert all(row.note for row in table if row.value is None)
    assert table["rooted"].status == "not_applicable"
    assert "one root set" in str(table)


def test_a_table_is_a_collection_of_rows():
    table = cc.bounds(SMALL, only="Subtour, assignment,subtour")
    assert (len(table), table[0].name, table["assignment"].value) == (2, "subtour", 4)
    assert "subtour" in table
    assert "mtz" not in table
    assert (table["subtour"].rounds, table["subtour"].cuts) == (2, 1)
    assert repr(table) == "BoundTable(subtour=12.0, assignment=4.0)"
    with pytest.raises(KeyError, match="subtour, assignment"):
        table["mtz"]


@pytest.mark.parametrize(
    ("instance", "keywords", "message"),
    [
        (SMALL, {"only": ["karp-held"]}, "choose from assignment"),
        (SMALL, {"only": []}, "empty"),
        (SMALL, {"only": 3}, "no bound or model 3"),
        (SMALL, {"only": ["rooted"], "k": 2}, "one root set.*use assignment, ordered, best-rooted"),
        (SMALL, {"only": ["mtz"], "k": 2}, "one cycle"),
        (SMALL, {"only": ["rooted"], "maximize": True}, "unbounded"),
        (SMALL, {"only": ["best-rooted"], "roots": ["a"]}, "roots are given"),
        (SMALL, {"only": ["two-factor"]}, "undirected"),
        (SMALL, {"m": 1}, "symmetric"),
        (SMALL, {"optimum": float("nan")}, "finite"),
        (SMALL, {"optimum": "12"}, "finite"),
        (SMALL, {"time_limit": -1}, "time limit"),
        (SMALL, {"constraints": ["x <= 1"]}, "list of functions"),
        (SMALL, {"only": ["subtour+combs"]}, "no cut family 'combs'; choose from lifted-cycles"),
        (SMALL, {"only": ["ordered+lifted-cycles"], "k": 2}, "one cycle, or for given roots"),
        (SMALL, {"only": ["ordered+2-matching"], "k": 2}, "two vertices"),
        (SMALL, {"only": ["gouveia-pires"], "roots": ["a", "c"]}, "for one cycle"),
        (LINE, {"m": 2, "only": ["ordered"]}, "directed"),
        (cc.Instance.from_matrix([[0, -2], [1, 0]]), {"walks": True}, "unbounded"),
        (cc.Instance.from_matrix([[0, -2], [1, 0]]), {"only": ["rooted"]}, "negative cost"),
        (cc.Instance.from_matrix(-np.ones((7, 7))), {"m": 2, "only": ["matching"]}, "negative weights"),
        (large(200), {"only": ["multi-flow"]}, "subtour, which has the same value"),
        (large(200), {"only": ["best-rooted"], "k": 6}, "lower -k"),
    ],
)
def test_a_bad_request_is_refused_with_the_reason(instance, keywords, message):
    with pytest.raises(cc.InputError, match=message):
        cc.bounds(instance, **keywords)


def test_a_large_model_runs_only_when_it_is_named(monkeypatch):
    assert cc.bounds(large(70), k=2, gaps=False)["best-rooted"].status == "too_large"
    monkeypatch.setattr("cyclecover.comparison.directed_bounds._UNASKED_VARIABLES", 30)
    table = cc.bounds(SMALL)
    assert (table["single-flow"].status, table["multi-flow"].status) == ("solved", "too_large")
    assert "Too large to run unless named with --only: multi-flow (about 48 variables)" in str(table)
    assert cc.bounds(SMALL, only=["multi-flow"])["multi-flow"].value == 12


def test_gaps_say_what_they_are_measured_against():
    given = cc.bounds(SMALL, optimum=16)
    assert (given["assignment"].gap, given["subtour"].gap) == (0.75, 0.25)
    assert "Gaps are to the given optimum, 16." in str(given)
    assert cc.bounds(SMALL).reference == Reference(12, "proven optimum")
    assert cc.bounds(SMALL, gaps=False)["subtour"].gap is None
    heaviest = cc.bounds(SMALL, maximize=True, optimum=20, only="assignment")[0]
    assert heaviest.gap == (heaviest.value - 20) / 20 > 0


def test_a_cover_that_is_not_proven_best_is_not_called_an_optimum(monkeypatch):
    instance = cc.Instance.from_matrix(random_digraph(0, 40, high=1000))
    assert cc.bounds(instance, only="subtour").reference.kind == "proven optimum"
    monkeypatch.setattr(known_cover, "_EXACT_VERTICES", 39)
    table = cc.bounds(instance, only="subtour")
    assert table.reference.kind == "best cover found"
    assert table["subtour"].gap > 0


def test_a_quick_solve_that_was_cut_short_is_pointed_out(monkeypatch):
    monkeypatch.setattr(one_instance, "QUICK_SECONDS", 0.0)
    assert "cut short" in cc.bounds(large(40), only="subtour").notes[0]


def test_an_optimum_that_the_bounds_rule_out_is_pointed_out():
    table = cc.bounds(SMALL, optimum=10, only=["assignment", "subtour"])
    assert table["subtour"].gap < 0
    assert table.notes == ("The given optimum cannot be right: it is ruled out by subtour.",)


def test_a_bound_beyond_a_cover_of_our_own_is_an_internal_error():
    request = Request.of(SMALL, cc.Problem.of(), cc.Clock(), 0, (), ())
    cover = known_cover.KnownCover(Reference(11, "best cover found"), [[0, 1, 2, 3]], False, False)
    with pytest.raises(cc.InternalError, match="subtour"):
        known_cover.with_gaps_to_cover(cc.bounds(SMALL, gaps=False), request, cover)


def test_an_optimum_of_zero_has_no_relative_gap():
    table = cc.bounds(cc.Instance.from_matrix(np.array(PAIRS) - 3), only=["assignment", "subtour"])
    assert [row["gap"] for row in json.loads(table.to_json())["bounds"]] == [None, 0]


@pytest.mark.parametrize(("instance", "problem"), [(SMALL, {}), (SMALL, {"k": 2, "walks": True}), (LINE, {"m": 2})])
def test_no_time_gives_no_values(instance, problem):
    table = cc.bounds(instance, **problem, time_limit=0)
    assert {row.status for row in table} == {"stopped", "not_applicable"}
    assert "The time limit stopped" in str(table)
    assert not table.interrupted


def test_ctrl_c_keeps_the_finished_rows_and_hides_the_value_of_an_unfinished_one():
    def press_in_first_round(progress):
        if progress.stage == "subtour" and progress.detail.startswith("round 1,"):
            signal.raise_signal(signal.SIGINT)

    table = cc.bounds(SMALL, only=["assignment", "subtour", "mtz"], progress=press_in_first_round)
    assert [(row.status, row.value, row.rounds) for row in table] == [
        ("solved", 4, 1),
        ("stopped", None, 1),
        ("stopped", None, 0),
    ]
    assert table.interrupted
    assert "Ctrl-C" in str(table)


def test_json_lists_only_rows_with_a_value_as_bounds():
    table = cc.bounds(SMALL, k=2)
    data = json.loads(table.to_json())
    assert [row["name"] for row in data["bounds"]] == ["assignment", "ordered", "best-rooted"]
    assert all({"name", "value", "seconds", "rounds", "cuts"} <= set(row) for row in data["bounds"])
    assert len(data["others"]) == len(BOUNDS) - 3
    assert data["instance"]["hash"] == SMALL.fingerprint


def test_csv_keeps_every_digit():
    table = cc.bounds(large(9))
    rows = list(csv.DictReader(io.StringIO(table.to_csv())))
    assert [float(row["value"]) if row["value"] else None for row in rows] == [row.value for row in table]
    assert [row["note"] for row in rows] == [row.note for row in table]


def test_latex_writes_numbers_as_mathematics():
    tiny = cc.Instance.from_matrix(np.array(PAIRS) * -1e-9)
    text = cc.bounds(tiny, maximize=True, only="assignment", optimum=-12e-9).to_latex()
    assert r"assignment & $-4 \cdot 10^{-9}$ & $66.67$\% &" in text
    assert "gap to given optimum" in text


def test_names_stay_text_in_every_form():
    name = "<script>\n\\input{x}\r\x1b[2J"
    table = cc.bounds(cc.Instance.from_matrix(PAIRS, [name, "b", name + "2", "d"], name=name), k=2)
    assert "script" in table["best-rooted"].note
    assert "<script>" not in table._repr_html_()
    assert "\x1b" not in str(table)
    assert all(line.startswith("%") for line in table.to_latex().splitlines() if "input" in line)
    assert len(table.to_csv().splitlines()) == 1 + len(BOUNDS)


def test_a_users_constraint_reaches_every_model_on_arcs():
    costs = random_digraph(3, 7)
    (cycle,) = cc.solve(instance := cc.Instance.from_matrix(costs), method="exact").cycles
    costs[cycle[0], cycle[1]] = np.inf

    def forbid(model):
        model.forbid = pyo.Constraint(expr=model.x[cycle[0], cycle[1]] <= 0)

    table, without = cc.bounds(instance, constraints=[forbid]), cc.bounds(cc.Instance.from_matrix(costs))
    solved = {row.name: row.value for row in table if row.value is not None}
    assert solved == pytest.approx({row.name: row.value for row in without if row.name in solved})
    assert len(solved) == 11
    assert cc.bounds(instance)["subtour"].value < solved["subtour"] <= best_k_cover(costs, 1)
    assert table.reference is None


def test_a_users_rows_never_reach_a_model_whose_x_means_something_else():
    def ran(instance, **problem):
        table = cc.bounds(instance, **problem, cuts=[lambda _: []])
        return {row.name for row in table if row.value is not None}

    assert ran(SMALL, walks=True) == {"ordered", "rooted"}
    assert ran(LINE, m=1) == {"two-factor", "subtour"}
    assert "two-factor" not in ran(LINE)
    assert cut_loop(LINE, "subtour", constraints=[lambda model: model.x[5, 0].fix(1)]).formulation.directed


def test_users_rows_on_edges():
    def joined(_):
        yield Cut("joined", [Term({0, 1, 2}, entering=1, leaving=1)], lower=2)

    tour = cc.bounds(LINE, m=1, only="subtour")[0].value
    assert cc.bounds(LINE, m=2, only="two-factor")[0].value < tour
    assert cc.bounds(LINE, m=2, only="two-factor", cuts=[joined])[0].value == tour
    assert cc.bounds(LINE, m=2, only="subtour", constraints=[lambda model: model.x[0, 5].fix(1)])[0].value == tour
    for cut, message in [
        (Cut("c", [Term({0}, entering=1)], lower=1), "same value"),
        (Cut("c", links=[(2, 1, 1)], lower=1), "u < v"),
    ]:
        with pytest.raises(cc.InputError, match=message):
            cc.bounds(LINE, m=2, cuts=[lambda _, cut=cut: [cut]])


def test_a_ready_loop_gives_the_value_in_the_table():
    instance = cc.Instance.from_points(np.random.default_rng(0).random((9, 2)))
    for row in cc.bounds(instance, gaps=False):
        if row.name != "cycle-columns":
            assert cut_loop(instance, row.name).run().value == pytest.approx(row.value)
    with pytest.raises(cc.InputError, match="call bounds"):
        cut_loop(instance, "cycle-columns")
