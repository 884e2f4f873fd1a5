"""A result as a networkx graph."""

import networkx as nx
import pytest

import cyclecover as cc

POINTS = cc.Instance.from_points([(0, 0), (3, 0), (0, 4), (12, 0), (15, 4), (12, 4)], "abcdef")
STAR = cc.Instance.from_networkx(nx.star_graph(3), weight=None)


@pytest.mark.parametrize(
    ("instance", "problem", "kind", "links", "parts"),
    [
        (POINTS, {"k": 2}, nx.DiGraph, 6, 2),
        (POINTS, {"m": 2}, nx.Graph, 6, 2),
        (POINTS, {"start": "c"}, nx.DiGraph, 5, 1),
        (STAR, {"walks": True}, nx.MultiDiGraph, 6, 1),
        (STAR, {}, nx.DiGraph, 0, 0),
    ],
)
def test_the_graph_has_the_covers_links_and_weight(instance, problem, kind, links, parts):
    result = cc.solve(instance, method="exact", **problem)
    graph = result.to_networkx(instance)
    assert (type(graph), graph.size(), graph.size("weight")) == (kind, links, pytest.approx(result.value or 0))
    assert nx.number_connected_components(graph.to_undirected()) == parts
    assert all(tail in result.cycles[number] for tail, _, number in result.to_networkx().edges(data="cycle"))


def test_the_weights_of_another_instance_are_refused():
    with pytest.raises(cc.InputError, match="not for"):
        cc.solve(POINTS).to_networkx(STAR)
