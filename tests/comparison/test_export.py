import signal

import highspy
import numpy as np
import pyomo.core as pyo
import pytest

import cyclecover as cc
from cyclecover.comparison import exporting
from cyclecover.models.cuts import Cut, Term
from tests.brute_force import best_k_cover, random_digraph
from tests.comparison.test_values import symmetric, two_cycles_pay

DIRECTED = cc.Instance.from_matrix(two_cycles_pay(1, 7))
UNDIRECTED = cc.Instance.from_matrix(symmetric(random_digraph(5, 9, high=100)) / 7)
both_formats = pytest.mark.parametrize("ending", ["lp", "mps"])


def read_back(path):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    assert highs.readModel(str(path)) == highspy.HighsStatus.kOk
    highs.run()
    return highs


def optimum_of(path):
    highs = read_back(path)
    if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        return None
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getObjectiveValue()


@both_formats
@pytest.mark.parametrize(
    ("instance", "problem"),
    [
        (DIRECTED, {}),
        (DIRECTED, {"k": 2}),
        (DIRECTED, {"maximize": True}),
        (DIRECTED, {"roots": [2, 3], "walks": True}),
        (UNDIRECTED, {"m": 1}),
        (UNDIRECTED, {"m": 3}),
        (UNDIRECTED, {"m": 2, "maximize": True}),
        (cc.Instance.from_matrix([[0, 2], [5, 0]]), {}),
        (cc.Instance.from_matrix(np.zeros((3, 3))), {"maximize": True}),
        (cc.Instance.from_matrix([[0, 1, 1], [1, 0, 1], [np.inf, np.inf, 0]]), {}),
    ],
    ids=str,
)
def test_every_model_reads_back_with_the_value_in_the_table(instance, problem, ending, tmp_path):
    rows = [row for row in cc.bounds(instance, **problem, gaps=False) if row.status != "not_applicable"]
    assert len(rows) >= 3
    for row in rows:
        written = cc.export(instance, tmp_path / f"{row.name}.{ending}", model=row.name, **problem)
        assert written.negated == (ending == "mps" and "maximize" in problem)
        assert optimum_of(written.path) == pytest.approx(-row.value if written.negated else row.value), row.name
        assert written.status == "unsolved" or written.value == pytest.approx(row.value)


@both_formats
@pytest.mark.parametrize("maximize", [False, True])
def test_the_file_has_all_links_and_their_exact_costs(ending, maximize, tmp_path):
    instance = cc.Instance.from_matrix(random_digraph(0, 30, density=0.9) / 7 + 1e9)
    written = cc.export(instance, tmp_path / f"m.{ending}", model="subtour", maximize=maximize)
    lp = read_back(written.path).getLp()
    arcs = np.argwhere(np.isfinite(instance.costs)).tolist()
    costs = instance.signed_costs(written.negated)
    assert dict(zip(lp.col_names_, lp.col_cost_, strict=True)) == {f"x_{i}_{j}": costs[i, j] for i, j in arcs}
    assert (lp.sense_ == highspy.ObjSense.kMaximize, lp.offset_) == (maximize and ending == "lp", 0)
    assert (written.variables, written.rows) == (lp.num_col_, lp.num_row_) == (len(arcs), 60 + written.cuts)


@both_formats
@pytest.mark.parametrize("model", ["mtz", "desrochers-laporte", "single-flow", "multi-flow"])
def test_a_compact_model_with_integer_x_gives_the_optimum(model, ending, tmp_path):
    path = cc.export(DIRECTED, tmp_path / f"m.{ending}", model=model, integer=True).path
    assert optimum_of(path) == pytest.approx(best_k_cover(DIRECTED.costs, 1))
    assert sum(kind == highspy.HighsVarType.kInteger for kind in read_back(path).getLp().integrality_) == 42


@both_formats
def test_an_integer_walk_may_use_an_arc_twice(ending, tmp_path):
    costs = np.full((4, 4), np.inf)
    costs[[0, 1, 1, 2, 3], [1, 2, 3, 0, 0]] = 1
    written = cc.export(
        cc.Instance.from_matrix(costs), tmp_path / f"m.{ending}", model="rooted", walks=True, integer=True
    )
    assert optimum_of(written.path) == pytest.approx(6)


@both_formats
def test_users_rows_are_written_whatever_they_are_called(ending, tmp_path):
    def awkward(model):
        keys = ["a b", "a\nb", "a:b", "é" * 500]
        model.end = pyo.Var(bounds=(0.25, 1))
        model.inflow = pyo.Var(keys, bounds=(0.1, 1))
        model.e1 = pyo.Constraint(keys, rule=lambda m, key: m.x[0, 1 + keys.index(key)] >= m.inflow[key])
        model.add_component("x_0_6", pyo.Var(bounds=(0.2, 1)))
        model.st = pyo.Constraint(expr=model.x[0, 6] >= model.end + model.x_0_6)

    def ranged(_):
        yield Cut("ranged", [Term({1, 2, 3}, leaving=1)], lower=2.5, upper=2.75)

    own = {"constraints": [awkward], "cuts": [ranged]}
    written = cc.export(DIRECTED, tmp_path / f"m.{ending}", model="mtz", **own)
    value = cc.bounds(DIRECTED, only="mtz", **own)[0].value
    assert optimum_of(written.path) == pytest.approx(value) == written.value
    assert value > cc.bounds(DIRECTED, only="mtz")[0].value


@both_formats
def test_vertex_names_appear_only_in_comments(ending, tmp_path):
    labels = ["*\\\nend", "a\rENDATA", "\u2028b", "ü\x00", "c" * 5000, "x_0_1 >= 1", ("t", 1)]
    named = cc.Instance.from_matrix(DIRECTED.costs, labels, name="a\nmax\nobj: x_0_1")
    paths = [
        cc.export(instance, tmp_path / f"{number}.{ending}", model="subtour", roots=instance.labels[:1]).path
        for number, instance in enumerate([named, DIRECTED])
    ]
    ours, plain = (path.read_bytes().decode("ascii").splitlines() for path in paths)
    assert [line for line in ours if not line.startswith(("*", "\\"))] == [
        line for line in plain if not line.startswith(("*", "\\"))
    ]
    assert max(map(len, ours)) < 255
    assert optimum_of(paths[0]) == optimum_of(paths[1])


def test_a_failure_while_writing_leaves_the_old_file(tmp_path, monkeypatch):
    def half(*_):
        yield "min\n"
        raise KeyboardInterrupt

    (path := tmp_path / "m.lp").write_text("old")
    monkeypatch.setattr(exporting, "model_text", half)
    with pytest.raises(KeyboardInterrupt):
        cc.export(DIRECTED, path, model="subtour")
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("m.lp", "old")]


def test_cuts_that_are_too_dense_shrink_to_those_that_keep_the_value(tmp_path, monkeypatch):
    instance = cc.Instance.from_matrix(two_cycles_pay(0, 20))
    full = cc.export(instance, tmp_path / "full.lp", model="subtour")
    monkeypatch.setattr(exporting, "_MOST_COEFFICIENTS", read_back(full.path).getNumNz() - 2 * full.variables - 1)
    lean = cc.export(instance, tmp_path / "lean.lp", model="subtour")
    assert lean.cuts < full.cuts
    assert optimum_of(lean.path) == pytest.approx(full.value)
    monkeypatch.setattr(exporting, "_MOST_COEFFICIENTS", 10)
    with pytest.raises(cc.InputError, match="coefficients"):
        cc.export(instance, tmp_path / "none.lp", model="subtour")


def press_in_first_round(progress):
    if progress.detail.startswith("round 1,"):
        signal.raise_signal(signal.SIGINT)


def test_a_stopped_export_writes_the_cuts_so_far_and_claims_no_value(tmp_path):
    written = cc.export(DIRECTED, tmp_path / "m.lp", model="subtour", progress=press_in_first_round)
    assert (written.status, written.value) == ("stopped", None)
    assert written.cuts > 0
    assert optimum_of(written.path) <= cc.bounds(DIRECTED, only="subtour")[0].value + 1e-9


def test_unfinished_column_generation_is_no_relaxation_and_is_not_written(tmp_path):
    with pytest.raises(cc.OutOfTime):
        cc.export(UNDIRECTED, tmp_path / "m.lp", model="cycle-columns", m=3, progress=press_in_first_round)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("name", "keywords", "message"),
    [
        ("m.txt", {"model": "subtour"}, "end it in .lp or .mps"),
        ("m.lp", {"model": "dantzig"}, "choose from"),
        ("m.lp", {"model": "rooted", "k": 2}, "does not apply"),
        ("m.lp", {"model": "cycle-columns", "integer": True}, "no bound"),
        ("absent/m.lp", {"model": "subtour"}, "folder does not exist"),
    ],
)
def test_a_bad_request_writes_nothing(name, keywords, message, tmp_path):
    with pytest.raises(cc.InputError, match=message):
        cc.export(UNDIRECTED, tmp_path / name, **keywords)
    assert not list(tmp_path.iterdir())
