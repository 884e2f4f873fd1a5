"""Witnesses and worst cases are theorems, so each is confirmed here by other means."""

import itertools
import math
import signal
from fractions import Fraction

import numpy as np
import pytest

import cyclecover as cc
from cyclecover import plots
from cyclecover.cli.app import run
from cyclecover.comparison import rank, worst_case
from cyclecover.comparison.cheap_covers import covers_below
from cyclecover.comparison.contender import request_on
from cyclecover.comparison.theorems import theorems_on
from tests.brute_force import best_k_cover, best_m_cover
from tests.comparison import own_models as own
from tests.plots.reading import drawn


@pytest.fixture(scope="module")
def ranking():
    return rank(["MTZ", "DL", "GG", "FCG"], models={"SSB": own.ordered_places}, sizes=[4, 5])


def test_each_witness_has_the_values_that_it_claims(ranking):
    for (better, than), found in ranking.witnesses.items():
        table = cc.bounds(found.instance, only=[better, than], models={"SSB": own.ordered_places}, gaps=False)
        assert [table[better].value, table[than].value] == pytest.approx([found.better, found.worse])
        assert found.better > found.worse
    assert ranking.witness("DL", "gg").n == 4
    assert ranking.witness("MTZ", "DL") is ranking.witness("SSB", "mtz") is None


def test_theorems_are_only_for_our_models_of_one_tour(ranking):
    assert ranking.theorems["mtz", "desrochers-laporte"] == ("Desrochers and Laporte 1991",)
    assert not any("SSB" in pair for pair in ranking.theorems)
    assert "only evidence" in " ".join(str(ranking).split())
    assert theorems_on(["mtz", "subtour"], cc.Problem.of(roots=[0, 1])) == {}


def test_the_diagram_tells_proven_from_observed(ranking):
    ax = drawn(plots.plot_ranking, ranking)
    boxes = {text.get_position(): text.get_text() for text in ax.texts if text.get_text()}
    arrows = {
        (boxes[text.xyann], boxes[text.xy]): text.arrow_patch.get_linestyle() == "-"
        for text in ax.texts
        if not text.get_text()
    }
    assert arrows["mtz", "single-flow\n= finke-claus-gunn"]
    assert [solid for pair, solid in arrows.items() if "SSB" in pair] == [False]


def test_the_search_finds_a_witness_without_random_costs(monkeypatch):
    monkeypatch.setattr("cyclecover.comparison.witnesses._DRAWS", 0)
    assert rank(["DFJ", "DL"], sizes=[5, 6, 7]).witnesses.keys() == set(
        itertools.permutations(["subtour", "desrochers-laporte"])
    )


def test_a_stopped_ranking_claims_nothing():
    stopped = rank(["DL", "GG"], time_limit=0)
    assert len(stopped.undecided) == 2
    assert not stopped.order().edges


@pytest.mark.parametrize("problem", [{}, {"k": 2}, {"k": 3}, {"roots": [1, 3]}, {"m": 1}, {"m": 2}], ids=str)
def test_the_beam_finds_the_best_cover_and_none_below_it(problem):
    for seed in range(3):
        costs = np.random.default_rng(seed).integers(0, 30, (7, 7)).astype(float)
        costs = costs + costs.T if "m" in problem else costs
        request = request_on(costs, cc.Problem.of(**problem), cc.Clock())
        arguments = request.instance.costs, request.k
        best = float(
            best_m_cover(*arguments) if "m" in problem else best_k_cover(*arguments, roots=problem.get("roots"))
        )
        assert np.vdot(costs, covers_below(best + 9, costs, request)[0]) == best
        assert covers_below(best - 0.5, costs, request) == []


@pytest.mark.parametrize(
    ("model", "n", "keywords", "ratio"),
    [
        ("DFJ", 6, {}, Fraction(4, 3)),
        ("subtour", 6, {"symmetric": True}, Fraction(10, 9)),
        ("GG", 5, {}, 2),
        (own.ordered_places, 5, {}, math.inf),
        (own.dfj, 5, {}, Fraction(5, 4)),
        ("ordered", 6, {"k": 2}, Fraction(5, 4)),
        ("subtour", 6, {"m": 2}, Fraction(10, 9)),
    ],
)
def test_a_worst_case_is_metric_and_has_its_ratio(model, n, keywords, ratio):
    found = worst_case(model, n, target=ratio, **keywords)
    costs = found.instance.costs
    assert found.ratio >= ratio
    assert (found.instance.n, found.instance.integral) == (n, True)
    assert all(costs[i, j] <= costs[i, k] + costs[k, j] for i, j, k in itertools.permutations(range(n), 3))
    problem = {key: keywords[key] for key in keywords.keys() - {"symmetric"}}
    assert found.optimum == (best_m_cover(costs, 2) if "m" in problem else best_k_cover(costs, problem.get("k", 1)))
    assert cc.cut_loop(found.instance, model, **problem).run().value == pytest.approx(found.bound)


def test_rows_that_depend_on_the_costs_are_stated_afresh():
    found = worst_case(model := own.arrival_times(), 4)
    assert cc.cut_loop(found.instance, model).run().value == pytest.approx(found.bound)


def test_a_seed_gives_one_result():
    first, second = (worst_case("DL", 4, seed=3).instance for _ in range(2))
    assert first.fingerprint == second.fingerprint


def test_ctrl_c_returns_the_best_so_far_on_the_size_asked_for():
    def interrupt(report):
        if report.stage == "pass 1, 7 vertices" and not sent:
            sent.append(signal.raise_signal(signal.SIGINT))

    sent = []
    found = worst_case("subtour", 12, time_limit=600, progress=interrupt)
    assert (found.instance.n, found.ratio > 1) == (12, True)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("worst subtour -n 21", "at most 20 vertices"),
        ("worst subtour -n 6 --max", "cheapest covers"),
        ("worst subtour -n 5 -m 2", "lower -m"),
        ("worst subtour -n 6 --target much", "give a ratio"),
        ("worst subtour+zero-half -n 5", "heuristically"),
        ("worst cycle-columns -n 6 -m 2", "not one fixed model"),
        ("worst mtz -n 6 -k 2", "does not apply"),
        ("rank DFJ subtour", "two models or more"),
        ("rank MTZ DL --sizes 4,21", "at most 20 vertices"),
        ("rank MTZ DL -o order.txt", "no kind of picture"),
    ],
)
def test_a_bad_request_is_refused_with_the_reason(arguments, message, capsys):
    assert run(arguments.split()) == 2
    assert message in capsys.readouterr().err


def test_a_model_that_rules_out_a_tour_is_not_ranked_as_stronger():
    with pytest.raises(cc.InputError, match="check"):
        rank(["DFJ"], models={"wrong": own.invalid}, sizes=[4])


def test_the_commands_save_what_they_find(tmp_path):
    assert run(["rank", "MTZ", "DFJ", "--sizes", "4", "-o", str(tmp_path / "order.svg")]) == 0
    assert (tmp_path / "order.svg").read_text().count("<svg") == 1
    table = cc.bounds(cc.read(tmp_path / "order-witnesses" / "2-subtour_beats_1-mtz.atsp"), only=["DFJ", "MTZ"])
    assert table[0].value > table[1].value
    assert run(["worst", "DFJ", "-n", "4", "--target", "6/5", "-o", str(tmp_path / "hard.atsp")]) == 0
    assert cc.bounds(cc.read(tmp_path / "hard.atsp"), only=["DFJ"])[0].gap == pytest.approx(1 / 6)
