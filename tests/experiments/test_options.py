"""How a plan's files are read, and its side constraints."""

import json
from itertools import pairwise, permutations
from pathlib import Path

import openpyxl
import pytest

import cyclecover as cc
from cyclecover.cli.app import run
from cyclecover.experiments import summarize
from cyclecover.formats import InputWarning
from tests.experiments.support import SQUARE

pytestmark = pytest.mark.usefixtures("in_process")

OUTPUT = Path("results.csv")
COSTS = [[int(cell) for cell in line.split(",")] for line in SQUARE.split()]
GAPS = "0,-1,3,4\n2,0,-1,7\n-1,5,0,1\n6,8,9,0\n"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("a.csv").write_text(SQUARE)
    Path("gaps.csv").write_text(GAPS)


@pytest.mark.parametrize(
    ("file", "options", "optimum"),
    [
        ("gaps.csv", {"missing": [-1, 99999]}, 14),
        ("book.xlsx", {"sheet": "Costs"}, 12),
        ("table.json", {}, 12),
        ("trips.csv", {"columns": ["a", "b", "minutes"]}, 60),
        ("trips.csv", {"columns": "a,b,km"}, 6),
        ("places.csv", {"distance": "great-circle", "columns": "p,q"}, pytest.approx(30_020, rel=2e-3)),
    ],
)
def test_files_are_read_with_the_plans_options_and_a_row_says_how(file, options, optimum):
    book = openpyxl.Workbook()
    book.active.append(["See the next sheet"])
    sheet = book.create_sheet("Costs")
    for line in COSTS:
        sheet.append(line)
    book.save("book.xlsx")
    Path("table.json").write_text(json.dumps({"durations": COSTS}))
    Path("trips.csv").write_text("a,b,km,minutes\nx,y,1,10\ny,z,2,20\nz,x,3,30\n")
    Path("places.csv").write_text("p,q\n0,0\n0,90\n90,0\n")
    plan = {"instances": file, "methods": "exact"} | options
    (row,) = cc.sweep(plan, OUTPUT).records()
    assert row.value == optimum
    assert cc.read(row.source, **json.loads(row.source_options)).fingerprint == row.instance_hash
    assert cc.sweep(plan, OUTPUT).performed == 0


def test_a_readers_warning_is_issued_once_and_kept_in_every_row_and_the_summary(capsys):
    with pytest.warns(InputWarning, match="gaps.csv.*pass missing=") as caught:
        rows = cc.sweep({"instances": "gaps.csv", "k": 1, "m": 1, "methods": "exact"}, OUTPUT).records()
    assert len(caught) == 1
    assert [row.status for row in rows] == ["optimal", "not_applicable"]
    assert all("pass --missing=" in row.warnings and row.warnings in row.notes for row in rows)
    assert run(["summary", str(OUTPUT)]) == 0
    assert "--missing" in capsys.readouterr().out


def test_flags_and_keywords_replace_the_plans_way_of_reading():
    Path("plan.toml").write_text('instances = "gaps.csv"\nmethods = "exact"\nmissing = "inf"\ndecimal = "."')
    assert run(["sweep", "plan.toml", "-o", str(OUTPUT)]) == 0
    assert run(["sweep", "plan.toml", "-o", str(OUTPUT), "--missing=-1"]) == 0
    state = cc.sweep("plan.toml", OUTPUT, missing=-1)
    assert (state.performed, [row.value for row in state.records()]) == (0, [5, 14])
    assert "decimal" in state.records()[1].source_options
    assert "gaps.csv, were read with different options" in summarize(OUTPUT).notes[0]
    with pytest.raises(cc.InputError, match="'time_limit'; put it in the plan"):
        cc.sweep("plan.toml", OUTPUT, time_limit=5)


def best_order(force=(), forbid=(), open_path=False, start=None, end=None):
    values = []
    for order in permutations(range(4)):
        arcs = set(pairwise(order if open_path else order + order[:1]))
        if set(force) <= arcs and not arcs & set(forbid) and start in (None, order[0]) and end in (None, order[-1]):
            values.append(sum(COSTS[i][j] for i, j in arcs))
    return min(values)


SIDES = [
    {},
    {"force": [(0, 2)]},
    {"forbid": [(1, 2), (3, 2)]},
    {"open_path": True},
    {"open_path": True, "start": 3, "end": 0},
    {"open_path": True, "end": 1, "force": [(0, 3)], "forbid": [(2, 1)]},
]


def test_side_constraints_make_problems_of_their_own_whichever_kind_the_labels_are():
    # The same costs with names that are text. One plan serves both files.
    Path("named.csv").write_text(
        "from,to,cost\n" + "".join(f"{i},{j},{COSTS[i][j]}\n" for i, j in permutations(range(4), 2))
    )
    for side in SIDES:
        state = cc.sweep({"instances": ["a.csv", "named.csv"], "methods": "exact", "bounds": "subtour"} | side, OUTPUT)
        assert state.performed == 4
        assert [row.value for row in state.records()[-4::2]] == [best_order(**side)] * 2
    last = state.records()[-1]
    assert (json.loads(last.force), last.open_path, last.start, last.end) == ([["0", "3"]], True, "", "1")
    lines = {line.name: line for line in summarize(OUTPUT, by="instance").bounds.rows}
    assert len(lines) == 2 * len(SIDES)
    assert lines["a (k = 1, path to 1, force 0,3, forbid 2,1)"].reference.value == best_order(**SIDES[-1])
    assert all(line.values["subtour"] <= line.reference.value for line in lines.values())


def test_paths_are_crossed_with_the_problems_that_have_them():
    rows = cc.sweep(
        {"instances": "a.csv", "k": [1, 2], "open_path": [False, True], "methods": "exact"}, OUTPUT
    ).records()
    assert [(row.k, row.open_path, row.value) for row in rows] == [(1, False, 12), (2, False, 4), (1, True, 7)]


def test_a_vertex_that_a_file_lacks_skips_only_that_file():
    plan = {"instances": "a.csv", "generate": {"family": "uniform", "sizes": 6}, "methods": "exact", "start": 5}
    lacking, having = cc.sweep(plan, OUTPUT).records()
    assert (lacking.status, having.status) == ("not_applicable", "optimal")
    assert "no vertex '5'" in lacking.cause


def test_a_file_with_fixed_links_does_not_borrow_the_optimum_of_its_costs():
    head = "TYPE: ATSP\nDIMENSION: 4\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: FULL_MATRIX\n"
    Path("fixed.atsp").write_text(
        f"{head}FIXED_EDGES_SECTION\n1 3\n-1\nEDGE_WEIGHT_SECTION\n{SQUARE.replace(',', ' ')}"
    )
    cc.sweep({"instances": ["a.csv", "fixed.atsp"], "methods": "exact", "bounds": "subtour"}, OUTPUT)
    summary = summarize(OUTPUT, by="instance")
    assert [line.reference.value for line in summary.bounds.rows] == [12, best_order(force=[(0, 2)])]
    assert summary.notes == ()


def test_a_proof_is_checked_since_no_row_can_hold_it():
    plan = {"generate": {"family": "cgk", "sizes": 15}, "k": [1, 7], "methods": "exact", "proof": [True, False]}
    rows = cc.sweep(plan, OUTPUT).records()
    instance = cc.generate("cgk", 15)
    complete = [cc.verify(instance, cc.solve(instance, k=k, method="exact", proof=True)).complete for k in (1, 7)]
    assert [row.verified for row in rows] == [complete[0], None, complete[1], None]
    (methods,) = summarize(OUTPUT).tables
    verified = {line[1:3]: line[methods.header.index("verified")] for line in methods.rows}
    assert (verified["k = 7", "exact (proof true)"], verified["k = 7", "exact (proof false)"]) == ("1", "0")
