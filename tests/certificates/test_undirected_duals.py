"""Undirected duals prove true bounds whatever their numbers are, and malformed ones are rejected."""

import copy
import dataclasses
import functools
from fractions import Fraction

import numpy as np
import pytest

import cyclecover as cc
from cyclecover import Instance
from cyclecover.certificates.evidence import Unsupported
from cyclecover.certificates.undirected_duals import perfect_matching_bound, undirected_bound
from cyclecover.methods.proofs import undirected_proof
from cyclecover.methods.task import Task
from cyclecover.problem import Problem
from tests.exact.branch_and_price.inputs import cycle_column_bound, optima_by_lengths, planar, random_graph, rounded


@functools.cache
def proven(seed, m, clusters=0):
    """An instance, its problem, the cycle-column LP's value, and its duals as evidence."""
    instance, problem = planar(seed, 10, clusters=clusters), Problem.of(m=m)
    columns = cycle_column_bound(instance.costs, m)
    task = Task(instance, problem)
    duals = undirected_proof(task, columns.formulation.prices, columns.relaxation.duals).duals
    # Results of release 0.1.0 have these.
    if columns.prices.price > 0:
        tolls = [[u, v, str(Fraction(toll))] for (u, v), toll in columns.prices.tolls.items()]
        duals["cycles"] = {"price": str(Fraction(columns.prices.price)), "tolls": tolls}
    return instance, problem, columns.relaxation.value, duals


def scrambled(evidence, rng):
    """Change some of the numbers at random, keeping their signs."""
    if isinstance(evidence, dict):
        return {key: part if key == "relaxation" else scrambled(part, rng) for key, part in evidence.items()}
    if isinstance(evidence, list):
        return [scrambled(part, rng) for part in evidence]
    if isinstance(evidence, str) and rng.random() < 0.3:
        return str(Fraction(evidence) * Fraction(int(rng.integers(90, 120)), 100))
    return evidence


def test_the_checker_recovers_the_lp_value_and_no_change_of_numbers_beats_it():
    kinds = set()
    for seed, m, clusters in [(0, 3, 0), (1, 3, 0), (2, 2, 3), (3, 2, 3), (4, 1, 3), (5, 2, 0)]:
        instance, problem, value, duals = proven(seed, m, clusters)
        assert float(undirected_bound(instance, problem, duals)) == pytest.approx(value, rel=1e-9)
        optimum = min(cost for sizes, cost in optima_by_lengths(instance.costs).items() if len(sizes) == m)
        rng = np.random.default_rng(seed)
        assert all(undirected_bound(instance, problem, scrambled(duals, rng)) <= optimum for _ in range(20))
        kinds.update(key for key in duals if duals[key])
    assert kinds >= {"blossoms", "cuts", "cycles"}


def test_an_inflated_cycle_price_proves_no_more():
    instance, problem, value, duals = proven(0, 3)
    inflated = duals | {"cycles": duals["cycles"] | {"price": "1000"}}
    assert float(undirected_bound(instance, problem, inflated)) == pytest.approx(value, rel=1e-9)


def test_duals_for_one_m_prove_only_true_bounds_for_another():
    for instance, _, _, duals in (proven(0, 3), proven(4, 1, 3)):
        for sizes, optimum in optima_by_lengths(instance.costs).items():
            assert undirected_bound(instance, Problem.of(m=len(sizes)), duals) <= optimum


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"blossoms": [[[0, 1, 2], [], "1"]]}, "not odd"),
        ({"blossoms": [[[0, 1, 2], [[0, 3], [3, 0]], "-1"]]}, "negative"),
        ({"blossoms": [[[0, 1, 2], [[0, 3], [3, 0], [1, 4]], "1"]]}, "not odd"),
        ({"blossoms": [[[0, 1, 2], [[0, 1]], "1"]]}, "does not leave"),
        ({"blossoms": [[[0, {"auxiliary": 0}], [[0, 1]], "1"]]}, "auxiliary"),
        ({"blossoms": [[[0, 99], [[0, 1]], "1"]]}, "no vertex"),
        ({"blossoms": [[0, 1]]}, "entries"),
        ({"blossoms": None}, "list"),
        ({"prices": [[0, "1"], [0, "2"]]}, "two values"),
        ({"prices": [[0, 0.5]]}, "exact number"),
        ({"cuts": [[[1, 2, 3], "-1"]]}, "negative"),
        ({"cuts": [[[], "1"]]}, "empty"),
        ({"cycles": {"price": "-1", "tolls": []}}, "negative"),
        ({"cycles": {"price": "1", "tolls": [[0, 1, "-1"]]}}, "negative"),
        ({"cycles": {"price": "1", "tolls": [[1, 1, "1"]]}}, "no edge"),
        ({"cycles": []}, "lacks"),
    ],
)
def test_malformed_duals_are_rejected(change, message):
    instance, problem, _, duals = proven(0, 3)
    with pytest.raises(Unsupported, match=message):
        undirected_bound(instance, problem, duals | change)


@pytest.mark.parametrize("keywords", [{"k": 2}, {"walks": True}])
def test_undirected_duals_are_refused_where_two_cycles_or_revisits_are_allowed(keywords):
    instance, _, _, duals = proven(0, 3)
    with pytest.raises(Unsupported, match="directed cycles or walks"):
        undirected_bound(instance, Problem.of(**keywords), duals)


def test_duals_are_refused_on_asymmetric_costs():
    instance, duals = Instance.from_matrix(np.triu(random_graph(0, 4))), {"prices": [], "blossoms": []}
    with pytest.raises(Unsupported, match="directed cycles"):
        undirected_bound(instance, Problem.of(), duals)
    with pytest.raises(Unsupported, match="asymmetric"):
        perfect_matching_bound(instance, duals, maximize=False)


def test_cycle_prices_are_refused_where_checking_them_would_take_long():
    duals = {"prices": [], "blossoms": [], "cycles": {"price": "1", "tolls": []}}
    with pytest.raises(Unsupported, match="up to 400 vertices"):
        undirected_bound(planar(0, 401), Problem.of(m=2), duals)


def test_verify_proves_optimality_from_duals_and_rejects_it_without_them():
    instance = rounded(planar(2, 12, clusters=3))
    result = cc.solve(instance, m=1, method="exact")
    assert not cc.verify(instance, result).unchecked
    certificate = copy.deepcopy(result.certificate)
    certificate["duals"]["cuts"] = []
    assert not cc.verify(instance, dataclasses.replace(result, certificate=certificate)).ok
