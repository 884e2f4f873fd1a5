import math
from fractions import Fraction

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import cyclecover as cc
from cyclecover.cost_checks import negative_cycle, violating_triple
from tests.brute_force import closure, covers, exact_costs, random_digraph


@pytest.mark.parametrize("diagonal", [0, -5, 9999, math.inf, math.nan, None, "-"])
def test_any_diagonal_is_ignored(diagonal):
    instance = cc.Instance.from_matrix([[diagonal, 0], [3, diagonal]])
    assert instance.costs.tolist() == [[math.inf, 0], [3, math.inf]]
    assert instance.fingerprint == cc.Instance.from_matrix([[1, -0.0], [3, 1]]).fingerprint


def test_the_callers_array_is_neither_changed_nor_shared():
    costs = np.ones((3, 3))
    instance = cc.Instance.from_matrix(costs)
    costs[0, 1] = 7
    assert costs[0, 0] == 1
    assert instance.costs[0, 1] == 1
    with pytest.raises(ValueError, match="read-only"):
        instance.costs[0, 1] = 2


@pytest.mark.parametrize(
    ("costs", "message"),
    [
        ([], "0 vertices"),
        ([[0]], "1 vertex"),
        (5, "dense array"),
        ([1, 2], "row 0 has no entries"),
        ([[0, 1, 2], [1, 0], [1, 2, 0]], "row 1 has 2 entries"),
        (np.zeros((4, 2)), "from_points"),
        (np.zeros((2, 2, 2)), "not a number"),
        ([[0, math.nan], [1, 0]], "from 0 to 1 is nan"),
        ([[0, 1], [-math.inf, 0]], "from 1 to 0 is -inf"),
        ([[0, "7"], [1, 0]], "row 0, column 1 is '7'"),
        ([[0, 1j], [1, 0]], "not a number"),
        ([[0, 1e200], [1, 0]], "within"),
        ([[0, 10**400], [1, 0]], "cannot be stored"),
        ([[0, 2**53 + 1], [1, 0]], "cannot hold exactly"),
        (np.array([[0, 2**53 + 1], [1, 0]]), "cannot hold exactly"),
        (np.ma.masked_equal([[0, 1], [2, 0]], 2), "filled"),
    ],
)
def test_a_bad_matrix_is_refused_with_its_place(costs, message):
    with pytest.raises(cc.InputError, match=message):
        cc.Instance.from_matrix(costs)


@pytest.mark.parametrize(
    ("points", "message"),
    [([[0, 0], [1]], "point 1 has 1"), ([[0, 0], [1, math.nan]], "point 1 is"), ([[0], ["a"]], "row 1, column 0")],
)
def test_bad_points_are_refused_with_their_place(points, message):
    with pytest.raises(cc.InputError, match=message):
        cc.Instance.from_points(points)


def test_the_vertex_limit_is_checked_before_allocating():
    with pytest.raises(cc.InputError, match=r"85,900 vertices.*59\.0 GB.*--max-vertices"):
        cc.Instance.from_points(np.zeros((85_900, 2)))


@pytest.mark.parametrize("scale", [1e-200, 1, 1e100])
def test_distances_are_unrounded_at_any_scale(scale):
    points = np.random.default_rng(0).random((6, 3)) * scale
    costs = cc.Instance.from_points(points).costs
    assert costs[1, 4] == pytest.approx(math.dist(points[1], points[4]), rel=1e-15, abs=0)
    assert cc.Instance.from_points([0, 3, 10]).costs[1, 2] == 7


def test_labels_must_be_distinct_and_as_many_as_the_vertices():
    for labels, message in ((["a"], "1 labels for 2"), (["a", "a"], "two vertices are named 'a'")):
        with pytest.raises(cc.InputError, match=message):
            cc.Instance.from_matrix(np.ones((2, 2)), labels)


def test_a_graph_keeps_mixed_labels_and_zero_weights():
    labels = ["b", (1, "x"), 1, "1", frozenset({2})]
    graph = nx.DiGraph()
    nx.add_cycle(graph, labels, length=0)
    graph.add_edge("b", "b")
    before = nx.to_dict_of_dicts(graph)
    instance = cc.Instance.from_networkx(graph, weight="length")
    result = cc.solve(instance, roots=[(1, "x")])
    assert (result.cycles, result.value) == ([labels[1:] + labels[:1]], 0)
    assert cc.verify(instance, cc.Result.from_json(result.to_json())).ok
    assert nx.to_dict_of_dicts(graph) == before


def test_an_undirected_graph_gives_both_arcs():
    instance = cc.Instance.from_networkx(nx.Graph([(0, 1, {"weight": 2}), (1, 2, {"weight": 3})]))
    assert instance.symmetric
    assert instance.costs[2].tolist() == [math.inf, 3, math.inf]


@pytest.mark.parametrize(
    ("graph", "message"),
    [
        (nx.DiGraph([("a", "b")]), r"edge \('a', 'b'\) has no 'weight'"),
        (nx.MultiGraph([(0, 1, {"weight": 1}), (1, 0, {"weight": math.nan})]), "is nan"),
        (nx.Graph([(0, 1, {"weight": "far"})]), "'far'"),
        ({0: [1]}, "give a networkx"),
    ],
)
def test_a_bad_graph_is_refused_with_its_edge(graph, message):
    with pytest.raises(cc.InputError, match=message):
        cc.Instance.from_networkx(graph)


def test_weights_are_summed_exactly():
    instance = cc.Instance.from_matrix([[0, 2**53, 0], [0, 0, 1], [1, 0, 0]])
    assert instance.cost_of([[0, 1, 2]]) == 2**53 + 2
    assert cc.Instance.from_matrix([[0, 0.1], [0.2, 0]]).cost_of([[0, 1]]) == Fraction(0.1) + Fraction(0.2)


@pytest.mark.parametrize("seed", range(30))
def test_a_violating_triple_is_found_exactly_when_a_detour_is_cheaper(seed):
    costs = random_digraph(seed, 4, low=8, high=20, density=0.95) / (1, 8)[seed % 2]
    triple = violating_triple(cc.Instance.from_matrix(costs))
    assert (triple is None) == (closure(costs) == exact_costs(costs))
    if triple is not None:
        u, v, w = triple
        assert costs[u, w] > costs[u, v] + costs[v, w]


@pytest.mark.parametrize("seed", range(40))
def test_a_negative_cycle_is_found_exactly_when_there_is_one(seed):
    costs = random_digraph(seed, 5, low=-6, high=20, density=0.7) * (1, 0.1)[seed % 2]
    instance = cc.Instance.from_matrix(costs)
    # With free loops, a cover has negative weight exactly when some cycle has.
    with_loops = [[0 if i == j else c for j, c in enumerate(row)] for i, row in enumerate(exact_costs(costs))]
    cycle = negative_cycle(instance)
    assert (cycle is not None) == (min(weight for weight, _ in covers(with_loops, 1)) < 0)
    assert cycle is None or instance.cost_of([cycle]) < 0


@pytest.mark.parametrize("scale", [1e-30, 1, 1e20])
def test_distances_are_the_same_doubles_with_and_without_rescaling(scale):
    points = np.random.default_rng(0).random((9, 3)) * scale
    instance, tiny = cc.Instance.from_points(points), cc.Instance.from_points(points * 2.0**-500)
    assert np.array_equal(instance.costs, tiny.costs * 2.0**500)
    unassuming = cc.Instance.from_matrix(instance.costs)
    for fact in ("complete", "nonnegative", "asymmetric_pair"):
        assert getattr(instance, fact) == getattr(unassuming, fact)


@pytest.mark.parametrize("pair", [(0, 1), (63, 64), (70, 149), (130, 131)])
def test_an_asymmetric_pair_is_found_anywhere(pair):
    costs = np.ones((150, 150))
    costs[pair[::-1]] = 2
    assert cc.Instance.from_matrix(costs).asymmetric_pair == pair


SQUARE = cc.Instance.from_matrix([[0, 12, 19, 23], [12, 0, 31, 26], [19, 31, 0, np.inf], [23, 26, 14, 0]], "abcd")


@pytest.mark.parametrize(
    ("cycles", "cost"),
    [([[0, 1, 3, 2]], 71), ([[0, 1, 3, 2, 0]], 71), (np.array([[0, 1, 3, 2, 0]]), 71), ([(0, 1, 0)], 24), ([], 0)],
)
def test_a_cycle_costs_the_same_closed_or_not_and_a_cover_may_be_partial(cycles, cost):
    assert SQUARE.cost_of(cycles) == cost


@pytest.mark.parametrize(
    ("cycles", "message"),
    [
        ([[1, 2, 4, 3]], "no position 4; count the vertices from 0 to 3"),
        ([[0, 1, -1]], "no position -1"),
        ([["a", "b"]], r"no position 'a'.*instance\.index"),
        ([[0, 2, 3]], "the arc c → d is missing"),
        ([[0, 1, 1, 2]], "the arc b → b is missing"),
        ([0, 1, 2], "give a list of cycles"),
    ],
)
def test_a_bad_position_or_a_missing_arc_has_no_cost(cycles, message):
    with pytest.raises(cc.InputError, match=message):
        SQUARE.cost_of(cycles)


def sorted_places(n):
    places = pd.DataFrame(np.random.default_rng(n).random((n, 2)) * 100, columns=["x", "y"]).sort_values("x")
    points = places.to_numpy()
    return places.index, np.linalg.norm(points[:, None] - points[None], axis=2).round()


@pytest.mark.parametrize("n", [3, 8, 40])
@pytest.mark.parametrize("diagonal", [0, np.inf, np.nan, 9999, "rounding error"])
def test_the_diagonal_shows_whether_default_numbers_are_labels(n, diagonal, tmp_path):
    order, costs = sorted_places(n)
    np.fill_diagonal(costs, np.arange(n) * 1e-9 if diagonal == "rounding error" else diagonal)
    expected = cc.Instance.from_matrix(costs).costs
    labelled = pd.DataFrame(costs, order, order)
    counting, reordered = pd.DataFrame(costs, index=order), labelled.sort_index(axis=1)
    for frame in (counting, reordered, counting.fillna(0).astype("Float64")):
        assert np.array_equal(cc.Instance.from_matrix(frame).costs, expected)
        instance = cc.formats.as_instance(frame)
        assert np.array_equal(instance.costs, expected)
        assert instance.labels == tuple(order)
    assert np.array_equal(cc.formats.as_instance(pd.DataFrame(costs, columns=order)).costs, expected)
    counting.to_csv(tmp_path / "sorted.csv")
    assert np.array_equal(cc.read(tmp_path / "sorted.csv", format="labelled").costs, expected)


def test_default_numbers_are_refused_where_the_diagonal_cannot_tell_and_it_matters():
    frame = pd.DataFrame(np.arange(1, 10).reshape(3, 3), index=[2, 0, 1])
    for convert in (cc.Instance.from_matrix, cc.solve):
        with pytest.raises(cc.InputError, match=r"may or may not be labels.*to_numpy\(\).*sort_index"):
            convert(frame)
    assert cc.Instance.from_matrix(frame.to_numpy()).costs[0, 1] == 2
    assert cc.Instance.from_matrix(frame.sort_index().sort_index(axis=1)).costs[0, 1] == 5
    assert cc.solve(pd.DataFrame(np.ones((3, 3)), index=[2, 0, 1])).value == 3
