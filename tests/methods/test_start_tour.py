"""A start tour: no result is worse, every result verifies, and a start that breaks a rule is refused by name."""

import subprocess
import sys

import numpy as np
import pyomo.environ as pyo
import pytest

import cyclecover as cc
from cyclecover.methods.catalogue import METHODS
from cyclecover.methods.start_tour import without_revisits

POINTS = cc.Instance.from_points(np.random.default_rng(3).random((12, 2)))
ROADS = cc.generate("asymmetric-metric", 12, seed=4)
CASES = [
    *((ROADS, {"k": 2}, method) for method in METHODS["k_cycles"]),
    *((POINTS, {"m": 3, "maximize": method == "geometric"}, method) for method in METHODS["m_cycles"]),
    *((POINTS, {"maximize": True}, method) for method in METHODS["max_tsp"]),
    *(
        (instance, problem, method)
        for method in ("approx", "exact")
        for instance, problem in [
            (ROADS, {"walks": True, "k": 2}),
            (ROADS, {"roots": ROADS.labels[:2]}),
            (ROADS, {"start": ROADS.labels[3], "force": [ROADS.labels[:2]]}),
            (POINTS, {"end": 4}),
            (POINTS, {"force": [(0, 5)]}),
            (POINTS, {"m": 1}),
            (POINTS, {"m": 2, "force": [(0, 5)], "forbid": [(1, 2)]}),
            (POINTS, {"m": 2, "lengths": [5], "force": [(0, 5)]}),
        ]
    ),
]


def checked(instance, **keywords):
    result = cc.solve(instance, **keywords)
    verdict = cc.verify(instance, cc.Result.from_json(result.to_json()))
    assert verdict.ok, str(verdict)
    return result


@pytest.mark.parametrize(("instance", "problem", "method"), CASES)
def test_no_result_is_worse_than_an_optimal_start(instance, problem, method):
    best = cc.solve(instance, method="exact", **problem)
    for how in ({"improve": False}, {"time_limit": 0}):
        result = checked(instance, method=method, start_tour=best.cycles, **problem, **how)
        assert result.value == pytest.approx(best.value, rel=1e-12)


def test_the_raw_value_and_the_guarantee_stay_the_algorithms():
    alone = cc.solve(POINTS, maximize=True, method="cycle-cover", improve=False)
    best = cc.solve(POINTS, maximize=True, method="exact")
    result = checked(POINTS, maximize=True, method="cycle-cover", improve=False, start_tour=best.cycles[0])
    assert (result.raw_value, result.guarantee) == (alone.raw_value, alone.guarantee)
    assert result.value == best.value > alone.value
    assert "This is the start tour" in result.notes[-1]


def test_the_local_search_begins_from_the_start_where_the_method_fails():
    heavy = cc.Instance.from_matrix(POINTS.costs + 5)
    start = [list(range(6)), list(range(6, 12))]
    assert cc.solve(heavy, m=2, method="random-chords").status == "no_solution"
    result = checked(heavy, m=2, method="random-chords", start_tour=start)
    assert result.method == "start-tour"
    assert result.value < heavy.cost_of(start)
    assert "from the start tour" in result.notes[-1]
    assert cc.solve(heavy, m=2, **result.settings).cycles == result.cycles


def test_the_exact_search_has_the_start_as_its_first_cover():
    result = checked(POINTS, method="exact", start_tour=np.array([*range(12), 0]))
    assert result.history[0].best == float(POINTS.cost_of([range(12)]))
    assert result.value == cc.solve(POINTS, method="exact").value
    assert not result.notes


def test_labels_that_are_tuples_are_not_taken_for_cycles():
    corners = [(0, 0), (0, 1), (1, 1), (1, 0)]
    square = cc.Instance.from_points(corners, labels=corners)
    assert checked(square, start_tour=corners, time_limit=0).value == 4
    assert checked(square, k=2, start_tour=[corners[:2], corners[2:]], time_limit=0).value == 4


def test_walks_that_meet_become_one_cycle():
    assert without_revisits([[0, 1], [2, 3], [4, 1, 4, 3], [5, 6]]) == [[4, 1, 0, 3, 2], [5, 6]]


@pytest.mark.parametrize(
    ("keywords", "start", "message"),
    [
        ({}, range(11), "misses 11"),
        ({}, [], "fewer than 2"),
        ({}, [*range(12), 3], "repeats 3"),
        ({}, [*range(11), 12], "no vertex 12"),
        ({}, [range(6), range(6, 12)], "2 cycles, more than allowed"),
        ({"m": 2, "method": "exact"}, range(12), "1 cycles, not 2"),
        ({"m": 2, "lengths": [5]}, [range(6), range(6, 12)], r"lengths \[5\]"),
        ({"roots": [0, 1]}, [range(6), range(6, 12)], "no root"),
        ({"forbid": [(3, 4)]}, range(12), "forbidden link 3, 4"),
        ({"force": [(4, 3)]}, range(12), "forced link 4, 3"),
        ({"start": 2}, range(12), "does not start at 2"),
        ({"open_path": True}, range(11), "misses 11"),
        ({"open_path": True}, [*range(12), 0], "repeats 0"),
    ],
)
def test_a_start_that_breaks_a_rule_is_refused_by_name(keywords, start, message):
    with pytest.raises(cc.InputError, match=message):
        cc.solve(POINTS, start_tour=start, **keywords)


def not_both(model):
    model.not_both = pyo.Constraint(expr=model.x[0, 1] + model.x[1, 2] <= 1)


def not_both_by_a_switch(model):
    model.switch = pyo.Var(domain=pyo.Binary)
    model.first = pyo.Constraint(expr=model.x[0, 1] <= model.switch)
    model.second = pyo.Constraint(expr=model.x[1, 2] <= 1 - model.switch)


@pytest.mark.parametrize(("rule", "message"), [(not_both, "row not_both"), (not_both_by_a_switch, "user's rows")])
def test_a_start_is_held_to_the_users_rules_even_without_time(rule, message):
    with pytest.raises(cc.InputError, match=message):
        cc.solve(POINTS, constraints=[rule], start_tour=range(12), time_limit=0)
    start = [0, 1, *range(3, 12), 2]
    assert checked(POINTS, constraints=[rule], start_tour=start, time_limit=0).cycles == [start]
    assert checked(POINTS, constraints=[rule], start_tour=start).value == cc.solve(POINTS, constraints=[rule]).value


def test_a_note_says_when_a_forbidden_arc_is_used_backwards():
    a, b, *_ = cc.solve(POINTS, method="exact").cycles[0]
    (note,) = cc.solve(POINTS, method="exact", forbid=[(a, b)]).notes
    assert f"--forbid {a},{b} --forbid {b},{a}" in note
    assert not cc.solve(POINTS, method="exact", forbid=[(a, b), (b, a)]).notes
    assert not cc.solve(POINTS, method="exact", m=1, forbid=[(a, b)]).notes


def test_the_command_takes_a_file_with_several_cycles(tmp_path):
    best = cc.solve(POINTS, m=3, method="exact")
    points, tour = tmp_path / "points.npy", tmp_path / "best.tour"
    np.save(points, POINTS.costs)
    tour.write_text("TOUR_SECTION\n" + "".join(f"{v + 1}\n" for cycle in best.cycles for v in [*cycle, -2]))
    command = ["solve", points, "-m", "3", "--start-tour", tour, "--time-limit", "0"]
    printed = subprocess.run([sys.executable, "-m", "cyclecover", *command], capture_output=True, text=True, check=True)
    assert str(best.value) in printed.stdout


def test_a_report_credits_the_start_and_does_not_call_it_the_tour_that_was_cut():
    points = cc.generate("euclidean", 20, seed=1)
    best = cc.solve(points, m=4, method="exact").cycles
    text = cc.explain(points, m=4, method="tour-split", improve=False, start_tour=best).html
    assert "owed to the start that was given" in text
    assert "The tour was given" not in text
