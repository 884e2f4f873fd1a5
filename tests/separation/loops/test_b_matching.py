"""Perfect b-matching against networkx and exhaustive search."""

import itertools
import json
from collections import Counter
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

import cyclecover as cc
from cyclecover import Instance
from cyclecover.certificates.undirected_duals import b_matching_bound, perfect_matching_bound
from cyclecover.clock import Clock
from cyclecover.errors import InputError
from cyclecover.lp.loop import CutLoop
from cyclecover.lp.pricing import reduced_costs
from cyclecover.methods.proofs import b_matching_evidence, two_factor_proof
from cyclecover.methods.task import Task
from cyclecover.models.b_matching import BMatchingModel
from cyclecover.problem import Problem
from cyclecover.separation.blossoms import blossom_oracles
from cyclecover.separation.loops.b_matching import best_matching, best_two_factor, solve_b_matching
from tests.brute_force import covers, exact_costs
from tests.exact.branch_and_price.inputs import KINDS, planar, random_graph
from tests.public_data import DATA, needs_data


def assert_tight(instance, bound, value):
    """Whole costs must be proven after rounding, and others to a relative 1e-11."""
    assert abs(bound - value) < 1 if instance.integral else abs(bound - value) <= abs(value) / 10**11


def networkx_matching_weight(instance, maximize):
    rows = exact_costs(instance.costs)
    edges = {(u, v): rows[u][v] for u, v in itertools.combinations(range(instance.n), 2) if rows[u][v] != np.inf}
    scale = max(Fraction(weight).denominator for weight in edges.values()) * (1 if maximize else -1)
    graph = nx.Graph([(u, v, {"weight": int(weight * scale)}) for (u, v), weight in edges.items()])
    pairs = nx.max_weight_matching(graph, maxcardinality=True)
    return instance.cost_of_links(pairs) if len(pairs) == instance.n // 2 else None


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(("n", "maximize"), [(31, False), (34, False), (13, True), (32, True)])
def test_matchings_agree_with_networkx_and_are_proven(kind, n, maximize):
    instance = Instance.from_matrix(KINDS[kind](n, n))
    matching = best_matching(instance, maximize=maximize)
    assert len({vertex for pair in matching.pairs for vertex in pair}) == 2 * len(matching.pairs) == n - n % 2
    weight, expected = instance.cost_of_links(matching.pairs), networkx_matching_weight(instance, maximize)
    assert_tight(instance, weight, expected)
    bound = perfect_matching_bound(instance, json.loads(json.dumps(b_matching_evidence(instance, matching))), maximize)
    assert bound >= expected if maximize else bound <= expected
    assert_tight(instance, bound, weight)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("maximize", [False, True])
def test_two_factors_agree_with_exhaustive_search(kind, maximize):
    instance = Instance.from_matrix(KINDS[kind](3, 7))
    weights = [weight for weight, _ in covers(exact_costs(instance.costs), 3)]
    factor = best_two_factor(instance, maximize=maximize)
    assert factor.status == ("optimal" if weights else "infeasible")
    if weights:
        assert sorted(itertools.chain(*factor.cycles)) == list(range(7))
        assert_tight(instance, instance.cost_of(factor.cycles), (max if maximize else min)(weights))


def cheapest_b_matching(edges, degrees):
    """Try every subset of the edges, one edge at a time, keeping the best cost for each vector of degrees left."""
    best = {tuple(degrees): 0}
    for (u, v), cost in edges.items():
        for left, total in list(best.items()):
            if left[u] and left[v]:
                after = tuple(b - (vertex in (u, v)) for vertex, b in enumerate(left))
                best[after] = min(best.get(after, np.inf), total + cost)
    return best.get((0,) * len(degrees))


def test_mixed_degrees_with_auxiliary_vertices_agree_with_exhaustive_search():
    seen = Counter()
    for seed in range(200):
        rng = np.random.default_rng(seed)
        whole = np.rint(planar(seed, 9, clusters=3).costs * 100) + random_graph(seed, 9, high=2, density=0.7)
        instance, degrees = Instance.from_matrix(whole[:6, :6]), rng.choice([0, 1, 1, 1, 2, 2, 3], 9).tolist()
        degrees[0] += sum(degrees) % 2 if seed else 1 - sum(degrees) % 2
        edges = {(u, v): whole[u, v] for u, v in itertools.combinations(range(9), 2) if whole[u, v] < np.inf}
        extra = {link: cost for link, cost in edges.items() if link[1] >= 6}
        found, expected = solve_b_matching(instance.costs, degrees, extra), cheapest_b_matching(edges, degrees)
        assert found.status == ("infeasible" if expected is None else "optimal")
        seen[found.status] += 1
        if expected is not None:
            assert Counter(itertools.chain(*found.edges)) == +Counter(dict(enumerate(degrees)))
            evidence = b_matching_evidence(instance, found)
            assert sum(edges[link] for link in found.edges) == expected
            assert expected - 1e-9 < b_matching_bound(instance, evidence, instance.costs, degrees, extra) <= expected
            seen["teeth"] += any(teeth for _, teeth, _ in evidence["blossoms"])
            seen["auxiliary handle"] += any(isinstance(handle[-1], dict) for handle, _, _ in evidence["blossoms"])
    assert min(seen[key] for key in ("optimal", "infeasible", "teeth", "auxiliary handle")) >= 3


@pytest.mark.parametrize("degree", [1, 2])
def test_the_cut_tree_oracle_alone_reaches_the_integral_optimum(degree):
    """By Edmonds' theorem this fails if the oracle ever misses a violated blossom."""
    cuts = 0
    for seed in range(6):
        costs = planar(seed, 50).costs
        formulation = BMatchingModel(costs, degree)
        relaxation = CutLoop(formulation, blossom_oracles(formulation, Clock())[1:]).run()
        cuts += len(relaxation.cuts)
        assert relaxation.point.integral
        assert relaxation.value == pytest.approx(solve_b_matching(costs, degree).relaxation.value)
    assert cuts > 20


def test_pricing_agrees_with_the_reduced_costs_of_highs():
    formulation = BMatchingModel(planar(0, 40, clusters=7).costs, 2, prices=np.linspace(0, 0.01, 40))
    loop = CutLoop(formulation, blossom_oracles(formulation, Clock()))
    duals = loop.run().duals
    assert any(cut.links for cut, _ in duals.cuts)
    assert reduced_costs(formulation, duals)[loop.tails, loop.heads] == pytest.approx(loop.solution.reduced, abs=1e-12)


DEGENERATE = {
    "one point": np.zeros((40, 2)),
    "coincident": np.random.default_rng(0).random((5, 2))[np.arange(85) % 5],
    "collinear": np.random.default_rng(0).random((81, 1)) * [1, 2],
    "grid": np.array(list(itertools.product(range(9), repeat=2))),
    "simplex": np.eye(41),
    "tight clusters": np.eye(3)[np.arange(93) % 3] + np.random.default_rng(0).random((93, 3)) * 1e-6,
}


@pytest.mark.parametrize("name", DEGENERATE)
@pytest.mark.parametrize("maximize", [False, True])
def test_degenerate_points_end_integral_and_proven(name, maximize):
    check_both_are_proven(Instance.from_points(DEGENERATE[name]), maximize)


@needs_data
@pytest.mark.parametrize("name", ["brg180", "ts225", "gr202"])
def test_tsplib_files_with_many_ties_are_proven(name):
    check_both_are_proven(cc.read(DATA / "tsplib" / "tsp" / f"{name}.tsp"), maximize=True)


def test_costs_that_differ_in_the_twelfth_digit_do_not_defeat_the_solver():
    rng = np.random.default_rng(0)
    points = np.eye(3)[rng.integers(0, 3, 300)] + rng.random((300, 3)) * 1e-12
    check_both_are_proven(Instance.from_points(points), maximize=True)


def check_both_are_proven(instance, maximize):
    matching = best_matching(instance, maximize=maximize)
    bound = perfect_matching_bound(instance, b_matching_evidence(instance, matching), maximize)
    assert_tight(instance, bound, instance.cost_of_links(matching.pairs))
    factor = best_two_factor(instance, maximize=maximize)
    proof = two_factor_proof(Task(instance, Problem.of(m=1, maximize=maximize)), factor)
    assert_tight(instance, proof.bound, instance.cost_of(factor.cycles))


def test_odd_components_are_infeasible_although_the_degree_rows_are_not():
    triangles = np.where(np.kron(np.eye(2), np.ones((3, 3))), 1.0, np.inf)
    found = best_matching(Instance.from_matrix(triangles))
    assert (found.status, found.edges) == ("infeasible", [])
    assert found.relaxation.cuts


def test_a_warm_start_ignores_edges_that_were_removed():
    costs = planar(1, 40).costs
    first = solve_b_matching(costs, 2)
    fewer = costs.copy()
    for u, v in first.edges[:5]:
        fewer[u, v] = fewer[v, u] = np.inf
    warm = solve_b_matching(fewer, 2, prices=first.prices, core=first.core)
    assert warm.relaxation.value == pytest.approx(solve_b_matching(fewer, 2).relaxation.value)
    assert warm.relaxation.value > first.relaxation.value


@pytest.mark.parametrize(
    ("degrees", "extra", "message"),
    [(1.5, None, "degrees"), ([1, 1], None, "degrees"), (-1, None, "degrees"), (1, {(0, 1): 2.0}, "auxiliary")],
)
def test_a_malformed_graph_is_refused(degrees, extra, message):
    with pytest.raises(InputError, match=message):
        solve_b_matching(planar(0, 4).costs, degrees, extra)


def test_asymmetric_costs_are_refused_with_a_pair():
    with pytest.raises(InputError, match="0 → 1 costs 1 while 1 → 0 costs 2"):
        best_matching(Instance.from_matrix([[0, 1], [2, 0]]))
