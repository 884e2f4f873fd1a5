"""Max TSP from ``solve`` to ``verify``, against exact optima."""

import math
from collections import Counter
from dataclasses import replace
from fractions import Fraction
from itertools import count

import numpy as np
import pytest

import cyclecover as cc
from cyclecover.methods.catalogue import METHODS as CATALOGUE
from cyclecover.methods.conclusion import conclude
from cyclecover.methods.max_tsp import METHODS, approximation, kites
from cyclecover.methods.max_tsp.approximation import why_no_guarantee
from cyclecover.methods.proofs import cheapest_exits_proof
from cyclecover.methods.task import Task
from cyclecover.rounding.kites.odd import Bypass
from tests.brute_force import best_m_cover
from tests.public_data import DATA, needs_data, reference_rows
from tests.rounding.kites.structures import WEIGHT_KINDS, heaviest_tour, is_path_set, kite_rich_weights

APPROXIMATIONS = ["kites", "serdyukov", "cycle-cover"]
MAX_TSP = cc.Problem(maximize=True)


def verified(instance, result):
    """Pass a result through JSON and the checker."""
    verdict = cc.verify(instance, cc.Result.from_json(result.to_json()))
    assert verdict.ok, str(verdict)
    return verdict


def solved(weights, **options):
    instance = cc.Instance.from_matrix(weights)
    result = cc.solve(instance, maximize=True, **options)
    verified(instance, result)
    return result


def forced(instance, clock=None, **options):
    task = Task(instance, MAX_TSP, clock or cc.Clock(), improve=False)
    return conclude(task, kites.solve_by_kites(task, **options), {})


def stopping_at(stage, occurrence=1):
    """A clock that runs out when a stage begins."""
    previous, entries = [None], count(1)

    def listen(progress):
        if progress.stage == stage != previous[0] and next(entries) == occurrence:
            clock.time_limit = 0
        previous[0] = progress.stage

    clock = cc.Clock(progress=listen)
    return clock


def test_the_table_has_the_catalogues_methods():
    assert tuple(METHODS) == CATALOGUE["max_tsp"]


def test_the_reference_optimum_agrees_with_brute_force():
    for seed, kind in enumerate(WEIGHT_KINDS):
        weights = kite_rich_weights(seed, 7, kind)
        assert heaviest_tour(weights) == best_m_cover(weights, 1, maximize=True)


@needs_data
@pytest.mark.parametrize("row", reference_rows("kites/expected.csv"), ids=lambda row: row["file"])
def test_the_reference_files_give_their_weights_and_kites(row):
    instance = cc.read(DATA / "kites" / row["file"])
    result = cc.solve(instance, maximize=True)
    weights = [result.certificate[f"{name}_weight"] for name in ("cycle_cover", "matching", "relaxed_cover")]
    assert list(map(Fraction, weights)) == [Fraction(row[key]) for key in ("w_cmax", "w_matching", "w_relaxed_cover")]
    sizes = Counter(map(len, result.certificate["kites"]))
    assert (sizes[3], sizes[4]) == (int(row["three_kites"]), int(row["four_kites"]))
    assert 0.8 * result.bound <= result.raw_value <= result.value <= int(row["optimum"]) <= result.bound
    assert (result.method, result.guarantee) == ("kites", 0.8)
    assert not verified(instance, result).unchecked


@pytest.mark.parametrize("kind", WEIGHT_KINDS)
def test_kites_reaches_four_fifths_and_each_relaxation_bounds_the_optimum(kind):
    with_kites = 0
    for seed in range(36):
        n = 6 + seed // 2 % 6
        weights = kite_rich_weights(seed, n, kind)
        instance, optimum = cc.Instance.from_matrix(weights), heaviest_tour(weights)
        result = cc.solve(instance, maximize=True, improve=False)
        run, completed = result.steps.run, result.steps.completed
        bounds = [run.cycle_cover_weight, run.relaxed_cover_weight, run.matching_weight * Fraction(n, n // 2)]
        assert min(bounds) >= optimum
        assert result.bound >= optimum
        assert result.bound == pytest.approx(float(min(bounds)) if kind == "float" else math.floor(min(bounds)))
        assert all(map(is_path_set, completed.classes))
        assert sum(completed.class_weights) >= run.promised_total >= (4 - Fraction(n % 2, n)) * optimum
        assert 5 * completed.weight >= 4 * optimum
        assert (result.method, result.guarantee, result.value) == ("kites", 0.8, result.raw_value)
        assert not verified(instance, result).unchecked
        with_kites += bool(run.skeleton.kites)
    assert with_kites >= 12


@pytest.mark.parametrize("method", ["serdyukov", "cycle-cover"])
def test_the_baselines_claim_and_reach_their_ratio_for_this_n(method):
    for seed in range(40):
        n = 3 + seed % 8
        weights = kite_rich_weights(seed, n, WEIGHT_KINDS[seed % 5])
        result = solved(weights, method=method, improve=False)
        ratio = Fraction(2, 3) if method == "cycle-cover" else Fraction(3 * n - n % 2, 4 * n)
        assert (result.method, result.guarantee) == (method, float(ratio))
        assert result.bound >= heaviest_tour(weights) <= result.steps.completed.weight / ratio


@needs_data
def test_serdyukov_can_miss_three_quarters_for_odd_n():
    result = cc.solve(cc.read(DATA / "kites/k11-odd-serdyukov-trap-n7.tsp"), maximize=True, method="serdyukov")
    assert result.guarantee <= result.raw_value / 5212 < 0.75


def test_two_heavy_triangles_hold_the_cycle_cover_method_to_two_thirds_of_its_bound():
    result = solved(np.kron(np.eye(2), np.ones((3, 3))), method="cycle-cover")
    assert (result.raw_value, result.bound, result.guarantee) == (4, 6, 2 / 3)


def test_the_relaxed_cover_proves_what_the_cycle_cover_and_the_matching_cannot():
    weights = np.kron(np.eye(2), [[0, 1, 1], [1, 0, 2], [1, 2, 0]])
    result = solved(weights)
    assert (result.certificate["cycle_cover_weight"], result.certificate["matching_weight"]) == ("8", "4")
    assert (result.value, result.status, result.certificate["duals"]["relaxation"]) == (6, "optimal", "kite-gadgets")


def test_the_improvement_pass_keeps_the_raw_value_and_gains_weight():
    weights = kite_rich_weights(2, 40)
    plain, improved = solved(weights, improve=False), solved(weights)
    assert improved.value > improved.raw_value == plain.raw_value == plain.value
    assert solved(weights).certificate == improved.certificate


@pytest.mark.parametrize("tier", [1, 2, 3, 4])
def test_a_saved_result_with_any_tier_verifies(tier):
    instance = cc.Instance.from_matrix(kite_rich_weights(1, 14))
    result = forced(instance)
    assert (result.certificate["tier"], result.guarantee) == (1, 0.8)
    assert not verified(instance, replace(result, certificate=result.certificate | {"tier": tier})).unchecked


@pytest.mark.parametrize("kind", WEIGHT_KINDS)
def test_the_odd_fallback_alone_reaches_four_fifths(kind):
    weights = kite_rich_weights(3, 7, kind)
    instance, optimum = cc.Instance.from_matrix(weights), heaviest_tour(weights)
    result, default = forced(instance, force_odd_fallback=True), forced(instance)
    search, steps = result.certificate["search"], result.steps
    assert (search["kind"], search["pairs"], result.guarantee) == ("odd-pairs", 15, 0.8)
    assert 5 * steps.completed.weight >= 4 * Fraction(search["bound"]) >= 4 * optimum
    assert sum(steps.completed.class_weights) >= steps.odd_pair.run.promised_total
    for key in ("cycle_cover_weight", "matching_weight", "relaxed_cover_weight", "kites"):
        assert result.certificate[key] == default.certificate[key]
    verified(instance, result)


def test_weak_duals_start_the_odd_fallback_and_verify_says_what_it_cannot_check(monkeypatch):
    """A heavy star makes the solver-free bound useless; with only that one, the ratio rests on the enumeration."""
    weights = kite_rich_weights(3, 7)
    weights[0, :] = weights[:, 0] = 5000
    instance = cc.Instance.from_matrix(weights)

    class WeakOnTheInput(kites.Relaxations):
        @property
        def proof(self):
            return cheapest_exits_proof(self._task) if self._task.instance is instance else super().proof

    monkeypatch.setattr("cyclecover.methods.max_tsp.approximation.Relaxations", WeakOnTheInput)
    result = cc.solve(instance, maximize=True)
    assert result.guarantee == 0.8
    assert result.bound >= heaviest_tour(weights)
    assert "The ratio 4/5 rests on a search (odd-pairs); it was not independently checked." in (
        verified(instance, result).unchecked
    )


def test_the_odd_fallback_stops_once_the_ratio_is_proven(monkeypatch):
    instance = cc.Instance.from_matrix(kite_rich_weights(3, 9))
    complete, calls = kites.complete_classes, []

    def first_time_badly(*arguments):
        calls.append(completed := complete(*arguments))
        return replace(completed, tour_weights=(Fraction(0),) * 5) if len(calls) == 1 else completed

    monkeypatch.setattr(kites, "complete_classes", first_time_badly)
    result = cc.solve(instance, maximize=True)
    assert 2 <= len(calls) < 29
    assert "odd_pair" in result.certificate
    assert "search" not in result.certificate
    assert result.guarantee == 0.8
    assert not verified(instance, result).unchecked


def test_a_bypass_never_understates_the_weight_of_its_detour():
    instance = cc.Instance.from_matrix(kite_rich_weights(0, 9, "float"))
    excess = [Fraction((b := Bypass(instance, (0, y))).smaller.costs[0, y]) - b.weight((0, y)) for y in range(1, 8)]
    assert 0 <= min(excess) <= max(excess) < 1e-15
    assert any(excess)


@pytest.mark.parametrize("n", [3, 4, 5])
def test_tiny_instances_are_solved_optimally_even_without_time(n):
    weights = kite_rich_weights(n, n)
    for time_limit in (None, 0):
        result = solved(weights, time_limit=time_limit)
        assert (result.status, result.value, result.guarantee) == ("optimal", heaviest_tour(weights), 0.8)
        assert result.certificate["search"]["kind"] == "tour-enumeration"


def test_verify_says_when_optimality_rests_on_the_enumeration_of_tours():
    instance = cc.Instance.from_matrix(kite_rich_weights(5, 5))
    result = cc.solve(instance, maximize=True)
    assert not verified(instance, result).unchecked
    weak = {**result.certificate, "duals": cheapest_exits_proof(Task(instance, MAX_TSP)).duals}
    unchecked = " ".join(verified(instance, replace(result, certificate=weak)).unchecked)
    assert "(tour-enumeration); it was not independently checked" in unchecked


@pytest.mark.parametrize("method", APPROXIMATIONS)
@pytest.mark.parametrize("n", [6, 7])
def test_all_zero_weights_are_optimal(method, n):
    result = solved(np.zeros((n, n)), method=method)
    assert (result.status, result.value, result.guarantee is None) == ("optimal", 0, False)


@pytest.mark.parametrize(("scale", "shift"), [(1e-9, 0), (1e-300, 0), (1e40, 0), (1, 2.0**50), (0.1, 1e6)])
def test_weights_of_any_size_keep_the_guarantee_and_a_true_bound(scale, shift):
    for n in (8, 9):
        weights = kite_rich_weights(1, n) * scale + shift
        result = solved(weights)
        assert result.guarantee == 0.8
        assert result.bound >= heaviest_tour(weights)


def test_a_ratio_that_the_bound_misses_by_a_hair_is_not_claimed():
    instance = cc.Instance.from_matrix(np.ones((6, 6)))
    assert why_no_guarantee(instance, Fraction(4, 5), Fraction(4), Fraction(5)) is None
    assert "inexact" in why_no_guarantee(instance, Fraction(4, 5), Fraction(4), 5 + Fraction(1, 10**30))


@pytest.mark.parametrize("method", APPROXIMATIONS)
def test_negative_weights_get_a_tour_a_bound_and_a_note(method):
    for seed, n in enumerate([4, 6, 7, 8, 9]):
        weights = kite_rich_weights(seed, n) - (900 if seed % 2 else 5000)
        result = solved(weights, method=method)
        assert result.value <= heaviest_tour(weights) <= result.bound
        assert (result.method, result.guarantee) == (method, None)
        assert any("weights of 0 or more" in note for note in result.notes)


@pytest.mark.parametrize("method", ["approx", "serdyukov"])
def test_missing_edges_get_a_tour_if_there_is_one(method):
    finders = set()
    for seed in range(60):
        n = 4 + seed % 7
        absent = np.triu(np.random.default_rng(seed).random((n, n)) < 0.45)
        weights = np.where(absent | absent.T, np.inf, kite_rich_weights(seed, n))
        result, optimum = solved(weights, method=method), heaviest_tour(weights)
        assert (result.status == "infeasible") == (optimum is None)
        if optimum is not None and not cc.Instance.from_matrix(weights).complete:
            assert result.value <= optimum <= result.bound
            assert result.guarantee is None
            assert any("needs every edge" in note for note in result.notes)
            finders.add(result.method)
    assert "patching" in finders


def test_the_exact_method_decides_what_no_heuristic_can():
    """Petersen's graph has cycle covers but no tour, and K(2,3) has neither."""
    petersen, bipartite = np.full((10, 10), np.inf), np.full((5, 5), np.inf)
    for i in range(5):
        for u, v in ((i, (i + 1) % 5), (i, i + 5), (i + 5, (i + 2) % 5 + 5)):
            petersen[u, v] = petersen[v, u] = 1
    bipartite[:2, 2:] = bipartite[2:, :2] = 1
    result = solved(petersen)
    assert (result.status, result.method) == ("infeasible", "exact")
    assert solved(bipartite).status == "infeasible"


@pytest.mark.parametrize("method", APPROXIMATIONS)
def test_no_time_gives_a_greedy_tour_and_no_guarantee(method):
    weights = kite_rich_weights(1, 10)
    result = solved(weights, method=method, time_limit=0)
    assert (result.method, result.raw_value, result.guarantee) == ("greedy", None, None)
    assert result.value <= heaviest_tour(weights) <= result.bound
    assert any("no guarantee" in note for note in result.notes)


@pytest.mark.parametrize(
    "stage", ["cycle cover", "matching", "relaxed cover", "exchange sets", "finishing kites", "completing tours"]
)
def test_a_stop_in_any_stage_leaves_a_tour_and_a_true_bound(stage):
    weights = kite_rich_weights(1, 10)
    instance = cc.Instance.from_matrix(weights)
    result = forced(instance, stopping_at(stage))
    assert (result.method, result.raw_value, result.guarantee) == ("greedy", None, None)
    assert result.value <= heaviest_tour(weights) <= result.bound
    verified(instance, result)


def test_a_stop_in_the_odd_fallback_keeps_the_tour_and_claims_nothing():
    instance = cc.Instance.from_matrix(kite_rich_weights(3, 7))
    result = forced(instance, stopping_at("exchange sets", 4), force_odd_fallback=True)
    assert (result.method, result.guarantee) == ("kites", None)
    assert "search" not in result.certificate
    verified(instance, result)


def test_vertices_keep_their_names_in_the_evidence():
    labels = [*"abcd", 7, (1, 2), 2.5, "0"]
    instance = cc.Instance.from_matrix(kite_rich_weights(1, 8), labels)
    result = cc.solve(instance, maximize=True)
    verified(instance, result)
    assert all(name in instance.json_names for kite in result.certificate["kites"] for name in kite)
    assert set(result.cycles[0]) == set(labels)


def test_exact_and_geometric_serve_max_tsp():
    instance = cc.Instance.from_points(np.random.default_rng(0).random((10, 2)))
    optimum = heaviest_tour(instance.costs)
    exact, geometric = (cc.solve(instance, maximize=True, method=method) for method in ("exact", "geometric"))
    assert (exact.status, exact.value) == ("optimal", pytest.approx(float(optimum)))
    assert geometric.method == "geometric"
    assert geometric.value <= exact.value <= geometric.bound
    verified(instance, exact)
    verified(instance, geometric)


@pytest.mark.parametrize("position", [0, -1])
def test_a_note_says_when_the_improved_tour_came_from_another_start(monkeypatch, position):
    instance, search = cc.generate("uniform", 30), approximation.improve_from
    monkeypatch.setattr(approximation, "improve_from", lambda *given, **named: (position, search(*given, **named)[1]))
    result = cc.solve(instance, maximize=True, method="cycle-cover")
    assert result.value > result.raw_value
    assert [note.startswith("Another start won") for note in result.notes] == [True] * (position < 0)
