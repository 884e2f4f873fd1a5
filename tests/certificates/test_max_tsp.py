"""Forged Max TSP results are rejected, and the tour bounds hold whatever the duals are."""

import json
import random
from fractions import Fraction
from functools import cache

import numpy as np
import pytest

import cyclecover as cc
from cyclecover.certificates.duals import bound_from_duals
from cyclecover.certificates.evidence import Unsupported
from cyclecover.certificates.tour_duals import gadget_bound, matching_bound
from cyclecover.methods.proofs import b_matching_evidence, cheapest_exits_proof
from cyclecover.methods.task import Task
from cyclecover.models.kite_gadgets import KiteGadgets
from cyclecover.separation.loops.b_matching import best_matching, solve_b_matching
from tests.methods.max_tsp.test_methods import MAX_TSP, forced
from tests.rounding.kites.structures import heaviest_tour, kite_rich_weights


@cache
def genuine(method):
    instance = cc.Instance.from_matrix(kite_rich_weights(1, 7 if method == "fallback" else 14))
    if method == "fallback":
        return instance, forced(instance, force_odd_fallback=True).to_json()
    return instance, cc.solve(instance, maximize=True, method=method).to_json()


def verdict_after(method, forge):
    instance, text = genuine(method)
    data = json.loads(text)
    forge(data, data["certificate"])
    return cc.verify(instance, cc.Result.from_dict(data))


def as_edges(cycle):
    return [[u, v] for u, v in zip(cycle, cycle[1:] + cycle[:1], strict=True)]


def use_weak_duals(result, certificate):
    certificate["duals"] = {"relaxation": "matching", "prices": [], "blossoms": []}
    result.update(bound=10**9, status="feasible")


FORGERIES = {
    "4 classes": lambda r, c: c["classes"].pop(),
    "has a cycle": lambda r, c: c["classes"].__setitem__(0, as_edges(c["cycle_cover"][0])),
    "repeated edge": lambda r, c: c["classes"].__setitem__(0, [[0, 1], [1, 0]]),
    "three edges": lambda r, c: c["classes"].__setitem__(0, [[0, 1], [0, 2], [0, 3]]),
    "impossible edge": lambda r, c: c["classes"][0].append([3, 3]),
    "weigh less": lambda r, c: c["classes"][4].clear(),
    "cycle_cover_weight": lambda r, c: c.update(cycle_cover_weight="1"),
    "matching_weight": lambda r, c: c.update(matching_weight="1"),
    "relaxed_cover_weight": lambda r, c: c.update(relaxed_cover_weight="1/2"),
    "C is no cover": lambda r, c: c["cycle_cover"].pop(),
    "M is no matching": lambda r, c: c["matching"].pop(),
    "C2 does not meet": lambda r, c: c["relaxed_cover"]["edges"].pop(),
    "in the kites alone": lambda r, c: c["relaxed_cover"]["edges"].append(c["kites"][0][:2]),
    "not those of C and M": lambda r, c: c["kites"].pop(),
    "tier": lambda r, c: c.update(tier=0),
    "completes no class": lambda r, c: c.update(raw_tour=list(range(14))),
    "the raw tour weighs": lambda r, c: r.update(raw_value=r["raw_value"] - 1),
    "guarantee of kites is 4/5": lambda r, c: r.update(guarantee=0.9),
    "less than 4/5 of the bound": use_weak_duals,
    "supports the bound": lambda r, c: r.update(bound=r["bound"] - 1),
    "no such search": lambda r, c: c.update(search={"kind": "odd-pairs", "bound": str(r["value"])}),
    "no such search is made": lambda r, c: c.update(search={"kind": "tour-enumeration", "bound": str(r["value"])}),
    "even number": lambda r, c: c.update(odd_pair={"vertex": 0, "pair": [1, 2]}),
}


@pytest.mark.parametrize("method", ["kites", "serdyukov", "cycle-cover", "fallback"])
def test_the_genuine_results_pass(method):
    assert verdict_after(method, lambda result, certificate: None).ok


@pytest.mark.parametrize("reason", FORGERIES)
def test_each_forgery_is_rejected_for_its_own_reason(reason):
    (rejection,) = verdict_after("kites", FORGERIES[reason]).rejected
    assert reason in rejection


@pytest.mark.parametrize(
    ("method", "forge", "reason"),
    [
        ("serdyukov", lambda r, c: c["classes"][1].pop(), "not the edges of C and M"),
        ("serdyukov", lambda r, c: r.update(guarantee=0.8), "is 3/4"),
        ("serdyukov", use_weak_duals, "less than 3/4"),
        ("cycle-cover", lambda r, c: c["classes"][0].pop(), "lightest edge"),
        ("cycle-cover", lambda r, c: r.update(guarantee=0.75), "is 2/3"),
        ("cycle-cover", lambda r, c: r.update(method="kites", guarantee=0.8), "1 classes"),
        ("fallback", lambda r, c: c["odd_pair"].update(matching_weight="0"), "matching_weight"),
        ("fallback", lambda r, c: c["odd_pair"].update(vertex=c["odd_pair"]["pair"][0]), "impossible edge"),
        ("fallback", lambda r, c: use_weak_duals(r, c) or c.pop("search"), "less than 4/5"),
    ],
)
def test_forged_baselines_and_fallbacks_are_rejected(method, forge, reason):
    (rejection,) = verdict_after(method, forge).rejected
    assert reason in rejection


def test_a_tour_below_the_raw_tour_is_rejected():
    weight = int(genuine("kites")[0].cost_of([range(14)]))
    verdict = verdict_after("kites", lambda r, c: r.update(cycles=[list(range(14))], value=weight, status="feasible"))
    assert "lighter than the raw tour" in verdict.rejected[0]


@pytest.mark.parametrize(("n", "method", "ratio"), [(5, "kites", 0.8), (8, "kites", 0.8), (8, "serdyukov", 0.75)])
def test_no_guarantee_is_accepted_with_a_negative_weight(n, method, ratio):
    weights = kite_rich_weights(1, n)
    weights[0, 1] = weights[1, 0] = -1
    instance = cc.Instance.from_matrix(weights)
    data = cc.solve(instance, maximize=True, method=method).to_dict() | {"guarantee": ratio}
    assert "no negative weight" in cc.verify(instance, cc.Result.from_dict(data)).rejected[0]


def test_three_quarters_is_not_accepted_for_odd_n():
    instance = cc.Instance.from_matrix(kite_rich_weights(1, 7))
    data = cc.solve(instance, maximize=True, method="serdyukov").to_dict() | {"guarantee": 0.75}
    assert "is 5/7" in cc.verify(instance, cc.Result.from_dict(data)).rejected[0]


def test_the_methods_evidence_is_refused_for_a_minimum():
    instance = genuine("kites")[0]
    duals = cheapest_exits_proof(Task(instance, cc.Problem())).duals

    def forge(result, certificate):
        result["problem"]["maximize"], certificate["duals"] = False, duals
        result.update(bound=0, status="feasible")

    assert "only for a heaviest tour" in verdict_after("kites", forge).rejected[0]


@pytest.mark.parametrize("method", ["kites", "serdyukov", "cycle-cover", "fallback"])
def test_junk_anywhere_in_a_certificate_gives_a_verdict(method):
    rng = random.Random(0)

    def forge(_, holder):
        while True:
            key = rng.choice(list(holder) if isinstance(holder, dict) else range(len(holder)))
            if not (isinstance(holder[key], dict | list) and holder[key] and rng.random() < 0.65):
                break
            holder = holder[key]
        holder[key] = rng.choice([None, [], {}, [[]], [[0]], "x", "1/0", -1, 3, 1.5, True, {"auxiliary": 10**9}])

    assert sum(not verdict_after(method, forge).ok for _ in range(200)) > 150


def gadget_duals(instance, kites):
    graph = KiteGadgets(instance.signed_costs(True), kites)
    solved = solve_b_matching(graph.costs, graph.degrees, graph.extra_links)
    return solved, {"relaxation": "kite-gadgets", "kites": kites, **b_matching_evidence(instance, solved)}


def test_gadgets_on_any_groups_bound_the_tour_and_the_checker_rebuilds_the_same_graph():
    """Theorem 2, also with negative weights and with an edge missing inside a group."""
    for seed in range(24):
        rng = random.Random(seed)
        weights = kite_rich_weights(seed, 9) - 500 * (seed % 2)
        order = rng.sample(range(9), 9)
        if seed % 3 == 0:
            weights[order[0], order[1]] = weights[order[1], order[0]] = np.inf
        instance = cc.Instance.from_matrix(weights)
        solved, duals = gadget_duals(instance, [order[: rng.choice([3, 4])], order[-rng.choice([3, 4]) :]])
        bound, optimum = gadget_bound(instance, MAX_TSP, duals), heaviest_tour(weights)
        assert bound >= optimum
        assert float(bound) == pytest.approx(-solved.relaxation.value)
        for row in rng.sample(duals["prices"], 5):
            row[1] = str(Fraction(row[1]) + rng.randint(-50, 50))
        assert gadget_bound(instance, MAX_TSP, duals) >= bound


@pytest.mark.parametrize("n", [3, 4, 7, 8])
def test_the_matching_bound_is_tight_on_equal_weights_of_either_sign(n):
    for weight in (-3, 5):
        instance = cc.Instance.from_matrix(np.full((n, n), weight))
        duals = b_matching_evidence(instance, best_matching(instance, maximize=True))
        assert matching_bound(instance, MAX_TSP, duals) == n * weight


@pytest.mark.parametrize("relaxation", ["matching", "kite-gadgets"])
def test_the_tour_bounds_are_refused_for_other_problems(relaxation):
    """Two heavy triangles outweigh every tour, and both bounds."""
    weights = np.kron(np.eye(2), np.ones((3, 3)))
    instance = cc.Instance.from_matrix(weights)
    duals = gadget_duals(instance, [[0, 1, 2], [3, 4, 5]])[1]
    if relaxation == "matching":
        duals = {"relaxation": relaxation, **b_matching_evidence(instance, best_matching(instance, maximize=True))}
    assert bound_from_duals(instance, MAX_TSP, duals) == 4
    assert bound_from_duals(instance, cc.Problem.of(m=1, maximize=True), duals) == 4
    others = [cc.Problem.of(m=2, maximize=True), cc.Problem.of(k=2, maximize=True), cc.Problem()]
    for given, problem in [*((instance, p) for p in others), (cc.Instance.from_matrix(np.triu(weights)), MAX_TSP)]:
        with pytest.raises(Unsupported, match="only for a heaviest tour"):
            bound_from_duals(given, problem, duals)


@pytest.mark.parametrize(
    ("n", "kites", "reason"),
    [
        (4, [[0, 1, 2, 3]], "every vertex"),
        (3, [[0, 1, 2]], "every vertex"),
        (7, [[0, 1, 2], [2, 3, 4]], "twice"),
        (7, [[0, 1, 2, 3, 4]], "neither 3 nor 4"),
    ],
)
def test_gadgets_that_would_cut_off_tours_are_refused(n, kites, reason):
    with pytest.raises(Unsupported, match=reason):
        gadget_bound(cc.Instance.from_matrix(np.ones((n, n))), MAX_TSP, {"kites": kites, "prices": [], "blossoms": []})


def test_the_model_refuses_overlapping_kites():
    with pytest.raises(cc.InputError, match="disjoint"):
        KiteGadgets(np.ones((7, 7)), [[0, 1, 2], [2, 3, 4]])
