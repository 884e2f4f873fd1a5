"""Sets on the workers: in order, whatever the number of jobs, and with nothing lost that was done."""

import os
import re
import signal
import subprocess
import sys
import time
from dataclasses import replace
from functools import partial

import numpy as np
import pytest

import cyclecover as cc
from cyclecover.experiments import batches, read_records, summarize
from cyclecover.formats import InputWarning
from cyclecover.formats.saved_sets import Failure
from tests.experiments.support import SQUARE

POINTS = np.random.default_rng(0).random((12, 7, 2))


def timeless(result):
    return replace(result, seconds=0, stage_seconds={}, history=())


def test_results_are_those_of_solve_and_a_bad_instance_keeps_its_place():
    points, reports = POINTS.copy(), []
    points[[0, 5], 1] = np.nan
    with pytest.warns(InputWarning, match=r"2 of 12 .* set\[0\]: point 1"):
        results = cc.solve_many(points, method="exact", k=2, jobs=2, progress=reports.append)
    assert reports[-1].detail == "12 of 12"
    for index, result in enumerate(results):
        if index in (0, 5):
            assert (result.status, result.value, result.instance.name) == ("no_solution", None, f"set[{index}]")
        else:
            assert timeless(result) == timeless(cc.solve(cc.read_many(points)[index], method="exact", k=2))


def test_a_request_that_suits_no_instance_is_an_error():
    with pytest.raises(cc.InputError, match="no method 'best'"):
        cc.solve_many(POINTS[:2], method="best", jobs=1)
    with pytest.raises(TypeError, match="metod"):
        cc.solve_many(POINTS, metod="exact")
    assert cc.solve_many([]) == []


def test_a_script_needs_no_guard_and_may_define_its_own_rule(tmp_path):
    (tmp_path / "script.py").write_text(
        "import cyclecover as cc\n"
        "import pyomo.environ as pyo\n"
        "def rule(model):\n    model.avoid = pyo.Constraint(expr=model.x[0, 1] == 0)\n"
        "costs = [[0, 1, 9], [9, 0, 1], [1, 9, 0]]\n"
        "print([each.value for each in cc.solve_many([costs] * 2, constraints=[rule], method='exact', jobs=1)])\n"
    )
    finished = subprocess.run([sys.executable, tmp_path / "script.py"], capture_output=True, text=True)
    assert finished.stdout == "[27, 27]\n", finished.stderr


def test_a_death_in_a_batch_fails_only_the_instance_that_caused_it():
    def work(instance):
        return os._exit(9) if instance.name == "set[50]" else instance.name

    answers = dict(batches.for_each(cc.read_many(np.ones((99, 4, 4))), [work] * 99, 1, None))
    assert answers.pop("set[50]") == Failure("the worker process ended with exit code 9", 3)
    assert list(answers.values()) == [f"set[{index}]" for index in range(99) if index != 50]


def test_ctrl_c_keeps_the_answers_that_waited_behind_a_slow_instance(monkeypatch):
    def work(parent, instance):
        if instance.name == "set[5]":
            os.kill(parent, signal.SIGINT)
        if instance.name in ("set[1]", "set[5]"):
            time.sleep(600)
        return instance.n

    monkeypatch.setattr(batches, "_GRACE_SECONDS", 1)
    rows = list(batches.for_each(cc.read_many(POINTS[:6]), [partial(work, os.getpid())] * 6, 2, None))
    assert rows == [(f"set[{index}]", batches.INTERRUPTED if index == 1 else 7) for index in range(5)]


def test_a_sweep_takes_a_set_and_files_in_natural_order(tmp_path, monkeypatch, in_process):
    monkeypatch.chdir(tmp_path)
    np.save("tsp7.npy", POINTS[:2])
    for name in ("a10.csv", "a2.csv"):
        (tmp_path / name).write_text(SQUARE)
    # Plain order knows this file as a10.csv, and saved sweeps hold that name.
    (tmp_path / "a3.csv").symlink_to("a10.csv")
    plan = {"instances": ["a*.csv", "tsp7.npy"], "methods": "exact"}
    assert [cc.sweep(plan, "results.csv").performed for _ in range(2)] == [4, 0]
    rows = read_records("results.csv")
    assert [row.source for row in rows] == ["a2.csv", "a10.csv", "tsp7.npy[0]", "tsp7.npy[1]"]
    alone = cc.solve(cc.Instance.from_points(POINTS[1]), method="exact")
    assert (rows[3].instance, rows[3].family, rows[3].value) == ("tsp7[1]", "tsp7", alone.value)


def test_a_summary_lists_names_in_natural_order(tmp_path, in_process):
    np.save(tmp_path / "tsp.npy", POINTS[:11])
    cc.sweep({"instances": [tmp_path / "tsp.npy"], "bounds": "assignment"}, tmp_path / "results.csv")
    text = summarize(tmp_path / "results.csv", by="instance").to_markdown()
    # The table of bounds and that of their times each list all instances.
    assert re.findall(r"tsp\W+(\d+)", text) == list(map(str, range(11))) * 2
