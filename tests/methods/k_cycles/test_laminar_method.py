import itertools
import math
import re
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

import cyclecover as cc
from cyclecover.methods.k_cycles import laminar
from cyclecover.methods.k_cycles.root_sets import root_sets_from
from cyclecover.methods.k_cycles.run import KCycleRun
from cyclecover.models.ordered import OrderedModel
from cyclecover.models.rooted import RootedModel
from cyclecover.separation.loops.directed import directed_loop
from tests.brute_force import best_k_cover, closure, random_digraph
from tests.public_data import DATA, REPOSITORY, needs_data, reference_rows

INF = math.inf


def solved_and_verified(instance, **keywords):
    result = cc.solve(instance, **keywords)
    verdict = cc.verify(instance, cc.Result.from_json(result.to_json()))
    assert verdict.ok, verdict
    return result


def assert_brackets(result, optimum):
    if optimum is None:
        assert result.status == "infeasible"
        return
    sign = -1 if result.problem.maximize else 1
    assert sign * result.bound <= sign * optimum
    assert sign * float(optimum) <= sign * result.value
    if result.status == "optimal":
        assert result.value == pytest.approx(float(optimum), rel=1e-9, abs=0)
    if result.guarantee is not None:
        assert result.value <= result.guarantee * optimum


def ring_of_free_pairs(pairs):
    costs = np.full((2 * pairs, 2 * pairs), INF)
    for first in range(0, 2 * pairs, 2):
        costs[first, first + 1] = costs[first + 1, first] = 0
        costs[first, (first + 2) % (2 * pairs)] = 1
    return cc.Instance.from_matrix(costs)


@pytest.mark.parametrize("walks", [False, True])
@pytest.mark.parametrize("seed", range(24))
def test_bound_optimum_and_value_are_in_order_for_every_k(seed, walks):
    n = 2 + seed % 6
    costs = random_digraph(seed, n, density=(1, 0.5, 0.7, 1)[seed % 4], high=(30, 3, 1000)[seed % 3])
    costs = [costs, costs / 7, costs * 1e-9, costs + 1e9, np.array(closure(costs), dtype=float)][seed % 5]
    instance = cc.Instance.from_matrix(costs)
    requests = [{"k": k} for k in range(1, n // 2 + 2)] + [{"k": 2, "roots": "all"}, {"k": 2, "roots": [n - 1, 0]}]
    for request in requests:
        result = solved_and_verified(instance, walks=walks, **request)
        roots = None if request.get("roots") == "all" else request.get("roots")
        assert_brackets(result, best_k_cover(costs, request["k"], walks=walks, roots=roots))
        if result.method == "laminar" and result.cycles:
            assert result.raw_value <= 23 * Fraction(result.certificate["lp_value"])
            assert result.guarantee == 23 or not walks


@pytest.mark.parametrize("seed", range(10))
def test_vygen_serves_what_laminar_does_within_its_own_ratio(seed):
    n = 3 + seed % 5
    costs = random_digraph(seed, n, density=(1, 0.6)[seed % 2], high=(30, 3, 1000)[seed % 3])
    instance = cc.Instance.from_matrix(costs := costs / 7 if seed % 4 == 0 else costs)
    for walks, (k, roots) in itertools.product((False, True), [(1, None), (2, None), (2, "all"), (2, [n - 1, 0])]):
        result = solved_and_verified(instance, method="vygen", walks=walks, k=k, roots=roots)
        assert_brackets(result, best_k_cover(costs, k, walks=walks, roots=None if roots == "all" else roots))
        if walks and result.cycles:
            assert (result.method, round(result.guarantee, 4)) == ("vygen", 14.9525)
            assert result.raw_value <= 14.953 * Fraction(result.certificate["lp_value"])


@pytest.mark.parametrize(("k", "epsilon", "ratio"), [(1, 1e-6, 14.8284), (10, 1, 14.9525), (11, 1, 15), (20, 0.01, 24)])
def test_the_guarantee_of_vygen_is_accepted_for_no_other_method(k, epsilon, ratio):
    instance = cc.generate("asymmetric-metric", 44)
    result = solved_and_verified(instance, method="vygen", k=k, epsilon=epsilon, improve=False)
    assert round(result.guarantee, 4) == ratio
    assert cc.verify(instance, replace(result, method="laminar")).ok == (k == 20)
    assert not cc.verify(instance, replace(result, guarantee=result.guarantee - 1e-9)).ok


def test_vygen_names_itself_when_it_refuses():
    with pytest.raises(cc.InputError, match="vygen needs costs of 0 or more"):
        cc.solve(cc.Instance.from_matrix([[0, -1], [2, 0]]), method="vygen")
    with pytest.raises(cc.InputError, match="vygen only minimises"):
        cc.solve(cc.Instance.from_matrix([[0, 1], [2, 0]]), method="vygen", maximize=True)


@pytest.mark.parametrize("method", ["patching", "repeated-assignment"])
@pytest.mark.parametrize("seed", range(12))
def test_baselines_bracket_the_optimum_and_never_call_a_failure_infeasible(seed, method):
    costs = random_digraph(seed, 7, density=(1, 0.45)[seed % 2])
    for k, walks in itertools.product((1, 2), (False, True)):
        result = solved_and_verified(cc.Instance.from_matrix(costs), k=k, walks=walks, method=method)
        if result.status == "no_solution":
            assert not walks
            assert "--walks" in result.notes[0]
        else:
            assert_brackets(result, best_k_cover(costs, k, walks=walks))
            if walks and result.cycles:
                assert result.guarantee == (3 if (method, k) == ("repeated-assignment", 1) else None)


@pytest.mark.parametrize("maximize", [False, True])
@pytest.mark.parametrize("seed", range(8))
def test_approx_says_when_it_cannot_use_laminar(seed, maximize):
    costs = random_digraph(seed, 7, low=-20, density=(1, 0.6)[seed % 2])
    result = solved_and_verified(cc.Instance.from_matrix(costs), k=2, maximize=maximize)
    assert_brackets(result, best_k_cover(costs, 2, maximize=maximize))
    assert result.guarantee is None
    assert result.status == "infeasible" or (result.method in ("patching", "exact") and result.notes)


def test_walks_with_negative_arcs_but_no_negative_cycle():
    potentials = np.arange(6) * 11
    costs = random_digraph(3, 6) + potentials[:, None] - potentials
    assert_brackets(solved_and_verified(cc.Instance.from_matrix(costs), walks=True), best_k_cover(costs, 1, walks=True))


def test_non_metric_costs_get_no_guarantee_and_a_violating_triple():
    instance = cc.Instance.from_matrix([[0, 1, 1], [1, 0, 9], [1, 9, 0]], "abc")
    once, walks = solved_and_verified(instance), solved_and_verified(instance, walks=True)
    assert (once.value, once.guarantee, walks.value, walks.guarantee) == (11, None, 4, 23)
    assert "b → c costs 9, but b → a costs 1 and a → c costs 1" in once.notes[0]


@pytest.mark.parametrize(("k", "epsilon", "ratio"), [(1, 0.25, 22.25), (19, 0.5, 23), (21, 1, 25)])
def test_the_guarantee_is_the_papers_ratio(k, epsilon, ratio):
    assert solved_and_verified(cc.generate("asymmetric-metric", 44), k=k, epsilon=epsilon).guarantee == ratio


@pytest.mark.parametrize("walks", [False, True])
@pytest.mark.parametrize(
    ("method", "position", "origin"),
    [
        ("laminar", 0, None),
        ("laminar", 1, "the patched assignment"),
        ("vygen", 2, "follows the LP"),
        ("laminar", -1, "crossing"),
        ("patching", 0, None),
        ("repeated-assignment", -1, "crossing"),
    ],
)
def test_a_note_names_the_start_that_won_unless_it_is_the_algorithms(monkeypatch, method, position, origin, walks):
    instance, search = cc.read(REPOSITORY / "instances" / "roads.atsp"), KCycleRun.improved_from
    monkeypatch.setattr(KCycleRun, "improved_from", lambda *arguments: (position, search(*arguments)[1]))
    own, improved = (cc.solve(instance, method=method, walks=walks, improve=on) for on in (False, True))
    assert improved.value < own.value
    assert own.notes == []
    assert [origin in note and f"cover of {method}" in note for note in improved.notes] == [True] * bool(origin)


def test_a_start_that_is_optimal_already_gets_the_credit_and_a_tie_goes_to_the_algorithm():
    ring = np.where(np.roll(np.eye(12), 1, axis=1), 1, 2)
    assert cc.solve(cc.Instance.from_matrix(ring), method="vygen").notes == []
    instance = cc.generate("uniform-directed", 20, seed=5)
    result = cc.solve(instance, k=10)
    assert cc.solve(instance, k=10, improve=False).value > result.value
    assert cc.solve(instance, k=10, method="patching", improve=False).value == result.value
    assert "from the patched assignment" in result.notes[-1]


def test_without_improvement_the_cover_is_the_raw_walk_less_its_repeats():
    instance = cc.generate("asymmetric-metric", 30, seed=2)
    result = solved_and_verified(instance, k=2, improve=False)
    assert result.cycles == [[instance.labels[v] for v in dict.fromkeys(walk)] for walk in result.steps.cover.walks]
    assert cc.solve(instance, k=2).value <= result.value <= result.raw_value


@pytest.mark.parametrize("k", [2, 3, 5])
def test_the_ordered_bound_can_be_k_times_too_low_where_enumeration_is_tight(k):
    instance = ring_of_free_pairs(k + 1)
    assert directed_loop(OrderedModel(instance.costs, k, walks=True)).run().value == pytest.approx((k + 1) / k)
    result = solved_and_verified(instance, k=k, walks=True, roots="all")
    assert (result.value, result.bound, result.status) == (k + 1, k + 1, "optimal")
    assert not cc.verify(instance, result).unchecked
    unproven = solved_and_verified(instance, k=k, walks=True, roots="all", proof=False)
    assert any("not independently checked" in line for line in cc.verify(instance, unproven).unchecked)


def test_a_ratio_that_the_ordered_bound_misses_is_reached_by_enumeration_or_weakened(monkeypatch):
    """No known input misses the ratio 23, so the test lowers it."""
    monkeypatch.setattr(laminar, "ratio", lambda k, epsilon, method: Fraction(3, 2))
    enumerated = cc.solve(ring_of_free_pairs(4), k=3, walks=True)
    assert (enumerated.guarantee, enumerated.certificate["search"]["kind"]) == (1.5, "root-sets")
    monkeypatch.setattr(laminar, "_FEW_ROOT_SETS", 0)
    weakened = cc.solve(ring_of_free_pairs(4), k=3, walks=True)
    assert weakened.guarantee == 4.5
    assert "--roots all" in weakened.notes[0]


@pytest.mark.parametrize("seed", range(3))
def test_roots_all_rounds_the_least_rooted_lp_on_any_executor(seed):
    instance = cc.Instance.from_matrix(random_digraph(seed, 12, high=200))
    least = min(directed_loop(RootedModel(instance.costs, s)).run().value for s in itertools.combinations(range(12), 3))
    alone = cc.solve(instance, k=3, roots="all")
    with ThreadPoolExecutor(1) as executor:
        spread = cc.solve(instance, k=3, roots="all", executor=executor)
    assert float(Fraction(alone.certificate["lp_value"])) == pytest.approx(least)
    assert alone.certificate["search"]["solved"] < alone.certificate["search"]["sets"] == 220
    assert spread.certificate == alone.certificate


def test_root_sets_resume_at_any_rank():
    for n, k in ((5, 1), (7, 3), (4, 4)):
        expected = list(itertools.combinations(range(n), k))
        assert all(list(root_sets_from(n, k, rank)) == expected[rank:] for rank in range(len(expected)))
    assert list(root_sets_from(200, 50, math.comb(200, 50) - 1)) == [tuple(range(150, 200))]


def test_an_enumeration_that_cannot_end_warns_and_stops_at_the_limit():
    with pytest.warns(UserWarning, match="without --roots all"):
        result = solved_and_verified(cc.generate("euclidean", 60), k=20, roots="all", time_limit=0.5)
    assert (result.raw_value, result.guarantee, "search" in result.certificate) == (None, None, False)


@pytest.mark.parametrize(
    ("arcs", "keywords", "message"),
    [
        ("ab ba bc", {"k": 2}, "no cycle passes through c"),
        ("ab ba cd dc bc", {"walks": True}, "2 strong components.*{a, b}; {c, d}"),
        ("ab ba cd dc", {"roots": ["a", "b"]}, "through a root can reach c, d"),
        ("ab ba ac ca ad da cd", {"k": 2}, "vertices b, d need different successors, but their arcs lead only to a"),
    ],
)
def test_an_infeasible_instance_names_the_vertices_at_fault(arcs, keywords, message):
    labels = sorted(set(arcs) - {" "})
    costs = [[1 if u + v in arcs.split() else INF for v in labels] for u in labels]
    result = solved_and_verified(cc.Instance.from_matrix(costs, labels), **keywords)
    assert (result.status, result.cycles, result.value, result.bound) == ("infeasible", [], None, None)
    assert re.search(message, result.notes[0])


@needs_data
def test_tsplib_bounds_and_tours():
    excess = []
    for row in reference_rows("reference/atsp.csv"):
        result = solved_and_verified(cc.read(DATA / "tsplib" / "atsp" / f"{row['instance']}.atsp"))
        assert float(Fraction(result.certificate["lp_value"])) == pytest.approx(float(row["lp_walks"]), abs=1e-5)
        assert float(row["lp_once"]) <= result.bound <= int(row["optimum_once"]) <= result.value
        assert result.guarantee == (23 if row["metric"] == "true" else None)
        excess.append(result.value / int(row["optimum_once"]) - 1)
    assert len(excess) == 19
    assert np.mean(excess) <= 0.01
    assert max(excess) <= 0.03


@needs_data
@pytest.mark.parametrize("n", range(7, 20))
def test_hard_instances_run(n):
    result = solved_and_verified(cc.read(DATA / "hardatsplib" / f"HardATSPLIB_{n}.atsp"))
    assert result.method == "laminar"
    assert result.bound < result.value
