"""Stopping early, infeasibility, repeatability, and what the result says about them."""

import itertools
import math

import numpy as np
import pytest

import cyclecover as cc
from cyclecover.clock import Clock
from cyclecover.exact.twins import twin_groups
from tests.exact.engines import ENGINES, clustered, planar, solve_with, with_twins, without_further_cuts


def stop_after(polls, monkeypatch):
    """Make every clock run out once it has been read that often. Return the counter of readings."""
    readings = itertools.count()
    monkeypatch.setattr(Clock, "remaining", property(lambda _: math.inf if next(readings) < polls else 0.0))
    return readings


@pytest.mark.parametrize(
    ("seed", "n", "keywords"),
    [
        (4, 26, {"method": "exact"}),
        (4, 22, {"method": "exact", "k": 2, "walks": True}),
        (1, 16, {"method": "exact"}),
        (4, 10, {"method": "milp"}),
    ],
)
def test_a_run_stopped_at_any_moment_has_a_cover_and_a_true_bound(seed, n, keywords, monkeypatch):
    # What large instances do must be as safe to stop.
    monkeypatch.setattr("cyclecover.exact.tree.node_lp._MANY_VARIABLES", 0 if n == 22 else 10**6)
    monkeypatch.setattr("cyclecover.exact.primal_heuristics._LARGE", 0 if n == 22 else 450)
    instance = cc.Instance.from_matrix(clustered(seed, n))
    readings = stop_after(math.inf, monkeypatch)
    finished = cc.solve(instance, **keywords)
    assert "search" in finished.certificate
    statuses = set()
    for polls in np.linspace(0, next(readings), 12):
        stop_after(polls, monkeypatch)
        result = cc.solve(instance, **keywords)
        assert result.bound <= finished.value <= result.value
        assert cc.verify(instance, result).complete or keywords["method"] == "milp"
        assert cc.verify(instance, result).ok
        assert result.status == "optimal" or "stopped the run" in result.notes[-1]
        statuses.add(result.status)
    assert statuses == {"feasible", "optimal"}


def test_the_bound_of_an_unfinished_tree_rises_to_the_optimum(monkeypatch):
    without_further_cuts(monkeypatch)
    instance = cc.Instance.from_matrix(clustered(1, 16))
    best = solve_with("subset-program", instance).value
    bounds = [solve_with("branch-and-cut", instance, node_limit=limit).bound for limit in (1, 2, 4, 8, 1000)]
    assert bounds == sorted(bounds)
    assert bounds[0] < bounds[-1] == best


def test_the_petersen_graph_has_no_tour_although_its_lp_is_feasible():
    costs = np.full((10, 10), np.inf)
    for i in range(5):
        for u, v in ((i, (i + 1) % 5), (i, i + 5), (i + 5, (i + 2) % 5 + 5)):
            costs[u, v], costs[v, u] = 1, 2
    instance = cc.Instance.from_matrix(costs)
    for engine in ENGINES:
        result = solve_with(engine, instance)
        assert (result.status, result.certificate["search"]["kind"]) == ("infeasible", engine)
        assert cc.verify(instance, result).complete == (engine != "milp")
    assert cc.solve(instance, method="exact", walks=True).value == cc.solve(instance, method="milp", walks=True).value


@pytest.mark.parametrize("method", ["exact", "milp"])
def test_a_star_is_infeasible_by_its_assignment(method):
    instance = cc.Instance.from_matrix([[0, 1, 2], [3, 0, np.inf], [4, np.inf, 0]])
    result = cc.solve(instance, method=method)
    assert (result.status, result.certificate["obstacle"]["kind"]) == ("infeasible", "bottleneck")
    assert cc.solve(instance, method=method, walks=True).value == 10


def test_the_assignment_alone_settles_a_cover_by_any_number_of_cycles():
    instance = cc.Instance.from_matrix(planar(0, 30))
    result = cc.solve(instance, k=15, method="exact")
    assert (result.status, result.steps.bounding, result.steps.engines) == ("optimal", None, ())
    assert not cc.verify(instance, result).unchecked


def test_the_same_seed_gives_the_same_result():
    instance = cc.Instance.from_matrix(clustered(4, 26))
    first, second = (cc.solve(instance, method="exact", seed=3) for _ in range(2))
    assert first.steps.engines == ("branch-and-cut",)
    assert (first.cycles, first.certificate) == (second.cycles, second.certificate)


def test_twins_are_exactly_the_pairs_that_can_be_swapped():
    for seed in range(20):
        rng = np.random.default_rng(seed)
        costs = cc.Instance.from_matrix(with_twins(rng.integers(0, 2, (7, 7)).astype(float), rng)).costs
        found = {pair for group in twin_groups(costs) for pair in itertools.combinations(group, 2)}
        for u, v in itertools.combinations(range(7), 2):
            swap = [{u: v, v: u}.get(vertex, vertex) for vertex in range(7)]
            assert ((u, v) in found) == (costs[np.ix_(swap, swap)] == costs).all()
