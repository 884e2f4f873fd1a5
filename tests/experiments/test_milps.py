"""Sweeps of MILPs, also into a file that was saved before they had columns."""

import csv
import shutil
import tomllib

import pytest

import cyclecover as cc
from cyclecover.experiments import summarize
from tests.project.test_released import RELEASED


def test_an_older_file_gains_the_columns_and_keeps_its_rows(tmp_path):
    copy = shutil.copytree(RELEASED / "sweep-0.2.0", tmp_path / "copy")
    results = copy / "results.csv"
    header, *lines = results.read_text("utf-8").splitlines()
    results.write_text("\n".join([f"{header},solver", *(f"{line},mine" for line in lines), ""]), "utf-8")
    before = cc.sweep(copy / "plan.toml", results).records()
    plan = {"generate": {"family": "clustered-metric", "sizes": 6}, "bounds": ["DL", "AP"], "integer": True}
    *kept, first, second = cc.sweep(plan, results).records()
    assert kept == before
    assert {(row.method, row.milp_status) for row in (first, second)} == {
        ("desrochers-laporte", "optimal"),
        ("assignment", "no_cover"),
    }
    assert next(csv.DictReader(results.read_text("utf-8").splitlines()))["solver (own)"] == "mine"
    assert cc.sweep(plan, results).performed == cc.sweep(copy / "plan.toml", results).performed == 0
    text = summarize([first, second], by="instance").to_markdown()
    assert "MILP seconds" in text
    assert "median nodes" in text


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("integer = true", "add bounds"),
        ('bounds = "DL"\ninteger = true\nsolver = "nothing"', "not installed"),
        ('bounds = "DL"\ninteger = 3', "integer"),
    ],
)
def test_a_bad_plan_is_refused(keys, message, tmp_path):
    with pytest.raises(cc.InputError, match=message):
        cc.sweep(tomllib.loads(keys) | {"generate": {"family": "uniform", "sizes": 5}}, tmp_path / "results.csv")
