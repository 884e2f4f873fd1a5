"""Programs written for a release keep working, and what they saved keeps opening."""

import csv
import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import cyclecover as cc
from cyclecover.experiments.functions import hashed_module
from tests.project.surface import exported, surface

RELEASED = Path(__file__).parent / "released"


def accepts_every_call_of(now, then):
    """Whether each call that fitted the old parameters fits the new ones."""
    by_name = {each.strip("*="): each for each in now}
    positional = [each.rstrip("=") for each in then if not each.startswith("*")]
    required = {name for name, each in by_name.items() if not each.endswith("=")}
    return (
        [each.rstrip("=") for each in now[: len(positional)]] == positional
        and all(each.strip("*=") in by_name for each in then)
        and required <= {each.lstrip("*") for each in then}
    )


@pytest.mark.parametrize(
    ("now", "compatible"),
    [
        (["a", "b=", "*c=", "*d="], True),
        (["a=", "b=", "c="], True),
        (["b=", "a", "*c="], False),
        (["a", "b", "*c="], False),
        (["a", "b="], False),
        (["a", "b=", "*c=", "*d"], False),
    ],
)
def test_the_comparison_tells_a_break_from_an_addition(now, compatible):
    assert accepts_every_call_of(now, ["a", "b=", "*c="]) == compatible


@pytest.mark.parametrize("snapshot", sorted(RELEASED.glob("surface-*.json")), ids=lambda path: path.stem)
def test_every_released_name_argument_and_flag_remains(snapshot):
    now, then = surface(), json.loads(snapshot.read_text())
    assert [name for name in then if name not in now or not accepts_every_call_of(now[name], then[name])] == []


@pytest.mark.parametrize("saved", sorted(RELEASED.glob("results-*.jsonl")), ids=lambda path: path.stem)
def test_every_saved_result_opens_whole_and_verifies(saved):
    instances = {instance.fingerprint: instance for instance in map(cc.read, RELEASED.glob("*.csv"))}
    for line in saved.read_text("utf-8").splitlines():
        result, stored = cc.Result.from_json(line), json.loads(line)
        loaded = json.loads(result.to_json())
        assert {key: loaded[key] for key in stored} == stored
        verdict = cc.verify(instances[result.instance.hash], result)
        assert verdict.ok
        assert verdict.complete or "proof" not in result.certificate


@pytest.mark.parametrize("folder", sorted(RELEASED.glob("sweep-*")), ids=lambda path: path.name)
def test_every_saved_sweep_opens_whole_and_has_nothing_left_to_run(folder, tmp_path):
    copy = shutil.copytree(folder, tmp_path / "copy")
    rows = list(csv.DictReader((folder / "results.csv").read_text("utf-8").splitlines()))
    state = cc.sweep(copy / "plan.toml", copy / "results.csv")
    assert (state.performed, state.earlier) == (0, len(rows))
    for row, record in zip(rows, state.records(), strict=True):
        values = {column: getattr(record, column) for column, cell in row.items() if cell}
        assert values == {key: row[key] if isinstance(v, str) else json.loads(row[key]) for key, v in values.items()}


@pytest.mark.skipif(sys.version_info[:2] != (3, 11), reason="the saved hashes are of Python 3.11's bytecode")
def test_a_saved_sweep_of_functions_has_nothing_left_to_run(tmp_path):
    copy = shutil.copytree(RELEASED / "function-sweep-0.2.0", tmp_path / "copy")
    finished = subprocess.run([sys.executable, "run.py"], cwd=copy, capture_output=True, text=True, check=True)
    performed, earlier = map(int, finished.stdout.split())
    assert (performed, earlier) == (0, 2)


@pytest.mark.parametrize("snapshot", sorted(RELEASED.glob("modules-*.json")), ids=lambda path: path.stem)
def test_every_released_name_counts_in_a_models_hash_as_it_did(snapshot):
    now, then = exported(), json.loads(snapshot.read_text())
    assert {name: hashed_module(now[name]) for name in then} == then


def test_a_later_format_is_refused_with_the_remedy():
    with pytest.raises(cc.InputError, match=r"format 2.*upgrade"):
        cc.Result.from_json('{"format": 2}')
