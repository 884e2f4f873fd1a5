"""Data frames, graphs, arrays, sparse matrices and dicts."""

import io
import subprocess
import sys
from math import inf, nan

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import cyclecover as cc
from cyclecover.formats import InputWarning, as_instance
from tests.formats.samples import TABLES, holds, random_costs

pytestmark = pytest.mark.filterwarnings("error::cyclecover.formats.InputWarning")

COSTS = [[0, 12, 31, 45, 18], [15, 0, 22, 37, 40], [33, 19, 0, 14, 28], [41, 35, 17, 0, 11], [21, 44, 26, 13, 0]]
LABELS = {
    "words": ["Mill", "Farm", "Port", " Dock", "'=Yard"],
    "ids": [105, 101, 7, 0, 3],
    "pairs": [(i, 1) for i in range(5)],
}


def holders(labels):
    axis = pd.Index(labels, tupleize_cols=False)
    frame = pd.DataFrame(COSTS, axis, axis)
    pairs = {(a, b): COSTS[i][j] for i, a in enumerate(labels) for j, b in enumerate(labels) if i != j}
    edges = pd.DataFrame([(*pair, cost) for pair, cost in pairs.items()], columns=["from", "to", "km"])
    graph = nx.DiGraph([(*pair, {"weight": cost}) for pair, cost in pairs.items()])
    return {
        "frame": frame,
        "shuffled columns": frame.iloc[:, [3, 0, 4, 2, 1]],
        "nullable": frame.astype("Int64").iloc[:, ::-1],
        "names in a column": frame.reset_index(),
        "names on top": frame.reset_index(drop=True),
        "edges": edges,
        "sorted edges": edges.sort_values("km"),
        "indexed edges": edges.set_index(["from", "to"]),
        "series": edges.set_index(["from", "to"])["km"],
        "graph": graph,
        "pairs": pairs,
        "dicts": {a: {b: pairs[a, b] for b in labels if b != a} for a in labels},
        "adjacency": nx.to_dict_of_dicts(graph),
    }


@pytest.mark.parametrize("labels", LABELS.values(), ids=LABELS)
def test_every_holder_gives_the_same_costs_under_the_same_labels(labels):
    for kind, data in holders(labels).items():
        instance = as_instance(data)
        order = [instance.index(label) for label in labels]
        assert [instance.labels[vertex] for vertex in order] == labels, kind
        assert {type(label) for label in instance.labels} == {type(labels[0])}, kind
        assert holds(cc.Instance.from_matrix(instance.costs[np.ix_(order, order)]), COSTS), kind


def test_solve_verify_and_explain_align_a_frames_columns():
    frame = holders(LABELS["words"])["shuffled columns"]
    result = cc.solve(frame)
    assert (result.value, set(result.cycles[0])) == (80, set(frame.index))
    assert cc.verify(frame, result).ok
    assert cc.explain(frame, result=result).instance.labels == tuple(frame.index)


@pytest.mark.parametrize("kind", ["labelled", "edges", "points"])
@pytest.mark.parametrize("index", [None, 0])
def test_a_frame_is_read_as_its_csv_is(load, kind, index):
    instance, clean = as_instance(pd.read_csv(io.StringIO(TABLES[kind]), index_col=index)), load(TABLES[kind])
    assert (instance.labels, instance.fingerprint) == (clean.labels, clean.fingerprint)


@pytest.mark.parametrize("n", [3, 5, 40])
def test_gaps_in_a_frame_are_a_triangle_or_missing_on_request(n):
    costs = random_costs(n, symmetric=True).astype(float)
    for axis in (range(n), [f"s{i}" for i in range(n)]):
        assert holds(as_instance(pd.DataFrame(costs, axis, axis).where(np.tri(n, dtype=bool))), costs)
        frame = pd.DataFrame(costs.copy(), axis, axis)
        frame.iloc[0, 1] = nan
        with pytest.raises(cc.InputError, match=r"NaN.*missing=''.*as_instance"):
            as_instance(frame)
        for missing in (nan, ""):
            assert holds(as_instance(frame, missing=missing), frame.fillna(inf))


def test_keywords_settle_a_frames_doubts():
    frame = pd.DataFrame({"name": ["a", "b"], "x": [0, 3], "y": [0, 4], "demand": [1, 2]})
    with pytest.raises(cc.InputError, match="'demand' may or may not be a coordinate"):
        as_instance(frame)
    assert as_instance(frame, columns=["x", "y"]).costs[0, 1] == 5
    assert as_instance(pd.DataFrame([[9, 0, 0], [7, 3, 4]]), columns=[1, 2]).costs[0, 1] == 5
    assert as_instance(pd.DataFrame({"lat": [0, 0], "lon": [0, 180]})).costs[0, 1] == pytest.approx(np.pi * 6371)


def test_from_matrix_aligns_columns_and_numbers_by_position():
    frame = holders(LABELS["ids"])["shuffled columns"]
    for data in (frame, frame.rename(columns=str)):
        instance = cc.Instance.from_matrix(data)
        assert holds(instance, COSTS)
        assert instance.labels == (0, 1, 2, 3, 4)
    assert holds(cc.Instance.from_matrix(pd.DataFrame(COSTS, columns=list("edcba"))), COSTS)
    with pytest.warns(InputWarning, match="matched by position"):
        cc.Instance.from_matrix(frame.rename(columns={7: 8}))


def test_from_points_takes_values_and_no_ids():
    for points in ({(9, 9): (0, 0), (1, 2): (3, 4)}, {(9, 9): {"y": 0, "x": 0}, (1, 2): {"x": 3, "y": 4}}):
        instance = cc.Instance.from_points(points)
        assert (instance.labels, instance.costs[0, 1]) == (((9, 9), (1, 2)), 5)
    for heading in ("id", "CityId", "Unnamed: 0", "customer_no"):
        assert cc.Instance.from_points(pd.DataFrame({heading: [7, 90], "a": [0, 3], "b": [0, 4]})).costs[0, 1] == 5
    with pytest.warns(InputWarning, match="first column counts upwards"):
        cc.Instance.from_points([[i, i * i, 5] for i in range(6)])


@pytest.mark.parametrize("kind", [sparse.csr_array, sparse.coo_matrix, sparse.csc_array])
def test_a_sparse_matrix_has_only_its_stored_arcs(kind):
    matrix = kind(([0, 5, 3, 4], ([0, 1, 2, 2], [1, 2, 0, 0])), shape=(3, 3))
    stored = matrix.nnz
    assert holds(as_instance(matrix), [[0, 0, inf], [inf, 0, 5], [7, inf, 0]])
    assert (cc.solve(matrix).value, matrix.nnz) == (12, stored)


def test_a_zero_is_doubted_in_a_frame_and_not_in_a_bare_array_which_is_not_changed():
    costs = nx.to_numpy_array(nx.cycle_graph(5)) * 7
    assert cc.solve(costs).value == cc.solve(costs.tolist()).value == 0
    with pytest.warns(InputWarning, match="missing=0 ") as caught:
        assert cc.solve(pd.DataFrame(costs)).value == 0
    assert caught[0].filename == __file__
    assert cc.solve(as_instance(costs, missing=0)).value == 35
    assert costs.max() == 7
    assert as_instance([[0, None], [2, 0]], missing=[None]).costs[0, 1] == inf


def test_pairs_listed_once_need_undirected():
    pairs = {("a", "b"): 1, ("a", "c"): 2, ("b", "c"): 3}
    with pytest.warns(InputWarning, match="undirected=True"):
        assert cc.solve(pairs).status == "infeasible"
    assert cc.solve(as_instance(pairs, undirected=True)).value == 6


@pytest.mark.parametrize("kind", [nx.MultiGraph, nx.MultiDiGraph])
def test_the_best_parallel_link_depends_on_the_objective(kind):
    graph = kind()
    for weight in (5, 1, 9, 3):
        nx.add_cycle(graph, "abc", weight=weight)
    for data in (graph, cc.Instance.from_networkx(graph)):
        results = cc.solve(data), cc.solve(data, maximize=True)
        assert [result.value for result in results] == [3, 27]
        assert all(cc.verify(data, result).ok for result in results)
    assert cc.solve(cc.Instance.from_networkx(graph, weight=None), maximize=True).value == 3


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ("roads.csv", "with read"),
        (None, "NoneType"),
        (np.zeros((5, 2)), "from_points"),
        ({"a": (0, 0), "b": (3, 4)}, "from_points"),
        ({"a": {"x": 0, "y": 0}, "b": {"x": 3, "y": 4}}, "no inner key, such as 'x'"),
        ({(0, 1): "far", (1, 0): 2}, "the cost from 0 to 1 is 'far'"),
        ({}, "0 vertices"),
        (sparse.eye(3, 4), r"shape \(3, 4\)"),
        (sparse.eye(20_000), "over the limit"),
        (pd.DataFrame(), "0 vertices"),
        (pd.DataFrame(COSTS, list("abcde"), list("abcdf")), "'e' has no column"),
        (pd.DataFrame({"a": [0, 2**53 + 1], "b": [0.5, 0]}, index=["a", "b"]), "cannot hold exactly"),
    ],
)
def test_other_data_is_refused_with_the_remedy(data, message):
    with pytest.raises(cc.InputError, match=message):
        as_instance(data)


def test_no_optional_library_is_imported_unasked():
    code = (
        "import sys, cyclecover.formats as f; f.as_instance([[0, 1], [2, 0]]); f.as_instance({0: {1: 1}, 1: {0: 2}});"
        "print({'pandas', 'scipy', 'openpyxl', 'networkx'} & set(sys.modules))"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout == "set()\n"
