import math
import os
import signal

import numpy as np
import pytest

import cyclecover as cc
from tests.brute_force import random_digraph

SYMMETRIC = cc.Instance.from_points(np.random.default_rng(0).random((10, 2)))
DIRECTED = cc.Instance.from_matrix(random_digraph(0, 10))


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"k": 0}, "k is 0"),
        ({"k": 1.5}, "whole number"),
        ({"k": 2, "m": 2}, "drop -k"),
        ({"m": 4}, "allow 1 to 3 cycles"),
        ({"m": 2, "lengths": [2]}, "3 or more"),
        ({"m": 2, "lengths": [8]}, "between 3 and 7"),
        ({"m": 2, "lengths": [3, 3]}, "must sum to the 10"),
        ({"m": 1, "lengths": [5, 5]}, "at most 1"),
        ({"lengths": [3]}, "add -m"),
        ({"walks": True, "maximize": True}, "unbounded"),
        ({"k": 3, "roots": [0, 1]}, "number of roots is 2"),
        ({"roots": [0, 0]}, "twice"),
        ({"roots": []}, "empty"),
        ({"roots": "0"}, "list of vertex names"),
        ({"roots": [10]}, "no vertex 10"),
        ({"method": "magic"}, "choose from approx"),
        ({"method": "kites"}, "is for Max TSP.*use approx, laminar"),
        ({"method": "laminar", "m": 2}, "use approx, tour-split"),
        ({"method": "laminar", "maximize": True}, "only minimises"),
        ({"method": "repeated-assignment", "roots": [1]}, "use --method patching"),
        ({"time_limit": -1}, "time limit"),
        ({"time_limit": math.nan}, "time limit"),
        ({"epsilon": 0}, "epsilon"),
        ({"seed": -1}, "seed"),
        ({"chains": 3}, "only for geometric"),
        ({"start_tour": 3}, "list of vertex names"),
        ({"m": 2, "start_tour": [0, 1, 1]}, "each of the 10"),
    ],
)
def test_a_contradictory_request_is_refused_with_the_remedy(keywords, message):
    with pytest.raises(cc.InputError, match=message):
        cc.solve(SYMMETRIC, **keywords)


@pytest.mark.parametrize("keywords", [{"m": 2}, {"maximize": True, "method": "kites"}])
def test_a_symmetric_method_names_a_pair_that_differs(keywords):
    with pytest.raises(cc.InputError, match=r"0 → 2 costs 15 while 2 → 0 costs 8"):
        cc.solve(DIRECTED, **keywords)


def test_a_bare_matrix_is_an_instance():
    assert cc.solve([[0, 1], [2, 0]]).value == 3


def test_unbounded_walks_name_the_cycle():
    instance = cc.Instance.from_matrix([[0, -3, 5], [1, 0, 5], [5, 5, 0]], "abc")
    with pytest.raises(cc.InputError, match=r"cycle through (a, b|b, a) costs -2"):
        cc.solve(instance, walks=True)


def test_a_saved_result_holds_enough_to_repeat_the_run():
    first = cc.solve(DIRECTED, roots=[2, 5], seed=7, epsilon=0.5, improve=False).to_dict()
    again = cc.solve(DIRECTED, **first["problem"], **first["settings"], seed=first["seed"]).to_dict()
    timing = {"seconds": 0, "stage_seconds": {}}
    assert first | timing == again | timing


def test_ctrl_c_returns_the_best_so_far_and_restores_the_handler():
    pressed = []

    def press_once_during_the_lp(progress):
        if progress.detail.startswith("round") and not pressed:
            pressed.append(True)
            os.kill(os.getpid(), signal.SIGINT)

    instance = cc.generate("clustered", 60)
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        result = cc.solve(instance, progress=press_once_during_the_lp)
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        signal.signal(signal.SIGINT, previous)
    assert (result.status, result.method, result.raw_value, result.guarantee) == ("feasible", "patching", None, None)
    assert "Ctrl-C" in result.notes[-1]
    assert cc.verify(instance, result).ok


def test_names_stay_text_in_the_summary_and_in_html():
    result = cc.solve(cc.Instance.from_matrix(np.ones((2, 2)), ["<b>", "\x1b[2J\n"]))
    assert "&lt;b&gt;" in result._repr_html_()
    assert r"<b>, \x1b[2J\n" in str(result)


def test_walks_whose_negative_cycles_could_not_be_ruled_out_in_time_are_refused(monkeypatch):
    monkeypatch.setattr(cc.Clock, "remaining", 0.0)
    with pytest.raises(cc.InputError, match="raise the limit"):
        cc.solve([[0, -3, 5], [4, 0, 5], [5, 5, 0]], walks=True)
