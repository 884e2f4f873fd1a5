"""The table of our own instances is true."""

import json
import re
from itertools import permutations

import pytest

import cyclecover as cc
from cyclecover.cli.app import run
from tests.public_data import REPOSITORY

FOLDER = REPOSITORY / "instances"
ROW = r"^\| `(.+?)` \| .+? \| (?:`(.+?)`|none) \| (\S+) \| (\S+) \| `cyclecover (.+?)` \|$"
TABLE = re.findall(ROW, (FOLDER / "README.md").read_text("utf-8"), re.MULTILINE)
WORST_ROW = r"^\| `(.+?)` \| `(.+?)` \| `(.+?)` \| (\S+) \| (\S+) \| `worst .+?` \|$"
WORST = re.findall(WORST_ROW, (FOLDER / "README.md").read_text("utf-8"), re.MULTILINE)


def solved(name, **keywords):
    return cc.solve(cc.read(FOLDER / name), **keywords)


def test_the_table_lists_every_file():
    assert {row[0] for row in TABLE + WORST} == {path.name for path in FOLDER.iterdir()} - {"README.md"}


@pytest.mark.parametrize(("name", "flags", "bound", "optimum", "command"), TABLE, ids=[row[0] for row in TABLE])
def test_the_command_makes_the_file_and_the_numbers_hold(name, flags, bound, optimum, command, tmp_path, capsys):
    assert run([*command.split(), "-o", str(tmp_path / name)]) == 0
    assert (tmp_path / name).read_text("utf-8") == (FOLDER / name).read_text("utf-8")
    capsys.readouterr()
    for method, key, expected in (("approx", "bound", bound), ("exact", "value", optimum)):
        assert run(["solve", str(FOLDER / name), *flags.split(), "--method", method, "--json"]) == 0
        assert f"{json.loads(capsys.readouterr().out)[key]:.7g}" == expected


@pytest.mark.parametrize(("name", "model", "flags", "value", "optimum"), WORST, ids=[row[0] for row in WORST])
def test_a_worst_case_is_metric_and_its_numbers_hold(name, model, flags, value, optimum, capsys):
    costs = cc.read(FOLDER / name).costs
    assert all(costs[i, j] <= costs[i, k] + costs[k, j] for i, j, k in permutations(range(len(costs)), 3))
    assert run(["bounds", str(FOLDER / name), *flags.split(), "--only", model, "--exact", "--json"]) == 0
    table = json.loads(capsys.readouterr().out)
    assert (table["bounds"][0]["exact"], table["reference"]) == (
        value,
        {"value": int(optimum), "kind": "proven optimum"},
    )


def test_each_instance_shows_what_the_table_says():
    assert len(solved("roads.atsp", k=3).cycles) == 3
    assert any(value.denominator > 1 for value in solved("fractional.atsp").steps.cover.x.values())
    assert solved("crossing.atsp").steps.cover.uncrossing.moves
    assert any(call.depth > 0 for call in solved("recursion.atsp").steps.cover.calls)
    assert solved("sparse.csv", walks=True).value < solved("sparse.csv", method="exact").value
    skeleton = solved("twins.tsp", maximize=True).steps.run.skeleton
    one_foot, other_foot = (kite[0] for kite in skeleton.kites if len(kite) == 3)
    assert (skeleton.mate[one_foot], len(skeleton.kites)) == (other_foot, 4)
    assert solved("points.csv", m=4, maximize=True).method == "geometric"
