"""HiGHS keeps state for the whole process. Ours must neither depend on it nor disturb it."""

import multiprocessing
import subprocess
import sys

import numpy as np
import pytest

import cyclecover as cc
from cyclecover.lp.bridge import Bridge
from cyclecover.models import AssignmentModel
from tests.exact.engines import planar

SCRIPT = """
import multiprocessing
import highspy
import cyclecover as cc

def users_own_call():
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 4)
    highs.addVar(0, 1)
    highs.changeColIntegrality(0, highspy.HighsVarType.kInteger)
    assert highs.run() == highspy.HighsStatus.kOk

def solve(keywords):
    return cc.solve(cc.generate("euclidean", 14, seed=1), **keywords).value

requests = [{"method": "milp"}, {"m": 4, "method": "exact"}]
values = list(map(solve, requests))
users_own_call()
with multiprocessing.get_context("fork").Pool(1) as pool:
    assert pool.map_async(solve, requests).get(120) == values
assert list(map(solve, requests)) == values
users_own_call()
"""


@pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="this system cannot fork")
def test_solves_work_in_a_forked_child_and_beside_the_users_own_threads():
    finished = subprocess.run([sys.executable, "-c", SCRIPT], capture_output=True, text=True)
    assert finished.returncode == 0, finished.stderr


def test_a_long_lp_stops_between_pivots_and_can_go_on(monkeypatch):
    costs = cc.Instance.from_matrix(planar(0, 120)).costs
    bridge, looks = Bridge(AssignmentModel(costs).build()), iter(range(10**6))
    with monkeypatch.context() as patch:
        patch.setattr(cc.Clock, "remaining", property(lambda _: np.inf if next(looks) < 3 else 0.0))
        assert bridge.solve(cc.Clock()).status == "stopped"
    assert bridge.solve().value == pytest.approx(cc.solve(costs, k=60, method="exact").value)
