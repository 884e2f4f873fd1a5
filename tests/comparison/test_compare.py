import csv
import io
import json
import signal
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

import cyclecover as cc
from cyclecover.cli.app import run
from cyclecover.comparison import InstanceRow, InstanceTable, Reference
from tests.comparison import own_models as own
from tests.comparison.test_table import LINE, PAIRS, SMALL

PLAIN = InstanceTable(
    [
        InstanceRow(
            "a_1", 4, {"one": 4, "t&o": 4372 / 3}, Reference(1473, "proven optimum"), exact={"one": Fraction(4)}
        ),
        InstanceRow("=b", 6, {"one": "stopped", "t&o": 20}, Reference(25, "best cover found")),
    ]
)


def test_each_cell_is_the_value_that_bounds_gives():
    keywords = {"only": ["subtour", "two-factor"], "models": {"mine": own.ordered_places}}
    table = cc.compare([SMALL, LINE], **keywords)
    frame = table.to_pandas()
    assert list(frame.columns) == ["subtour", "two-factor", "mine"]
    assert list(frame.loc["points"]) == [row.value for row in cc.bounds(LINE, **keywords)]
    assert np.isnan(frame.loc["pairs", "two-factor"])
    assert table.to_pandas("gaps").loc["points", "mine"] == 100 * table["points"]["mine"].gap > 0
    assert table["pairs"].to_pandas().loc["subtour", "value"] == 12


def test_latex_has_booktabs_rules_and_one_number_of_decimals_a_column():
    lines = PLAIN.to_latex().splitlines()
    assert lines[-7:-1] == [
        r"\toprule",
        r"instance & n & one & t\&o & optimum \\",
        r"\midrule",
        r"a\_1 & $4$ & $4$ & $1457.33$ & $1473$ \\",
        r"=b & $6$ & stopped & $20.00$ & $25$\rlap{$^*$} \\",
        r"\bottomrule",
    ]
    assert r"$99.7$ & $1.1$" in PLAIN.to_latex("gaps", decimals=1)


def test_csv_keeps_all_digits_and_markdown_keeps_names_as_text():
    first, second = csv.DictReader(io.StringIO(PLAIN.to_csv()))
    assert (float(first["t&o"]), second["one"], second["instance"]) == (4372 / 3, "", "'=b")
    assert r"| a\_1     |   4 |       4 | 1457.33 |    1473 |" in PLAIN.to_markdown()
    assert PLAIN.to_pandas("exact").loc["a_1", "one"] == Fraction(4)


def test_instances_with_one_name_are_numbered_and_optima_go_by_name_or_place():
    table = cc.compare([PAIRS, PAIRS], only="subtour", optima=[None, 16])
    assert [(row.name, row.reference.value) for row in table.rows] == [("matrix (1)", 12), ("matrix (2)", 16)]
    assert cc.compare({"p": PAIRS}, only="subtour", optima={"p": 16}).to_pandas("gaps").loc["p", "subtour"] == 25


@pytest.mark.parametrize(
    ("instances", "keywords", "message"),
    [
        ([], {}, "empty"),
        ([SMALL], {"only": "two-factor"}, "does not apply"),
        ([LINE, SMALL], {"m": 1}, "on pairs: -m needs symmetric"),
        ([SMALL], {"optima": [1, 2]}, "one for each"),
        ([SMALL], {"optima": {"other": 1}}, "such as 'pairs'"),
    ],
)
def test_a_bad_request_is_refused(instances, keywords, message):
    with pytest.raises(cc.InputError, match=message):
        cc.compare(instances, **keywords)


def test_ctrl_c_keeps_the_instances_so_far():
    def press(progress):
        if progress.stage == "points, subtour" and progress.detail.startswith("round 1,"):
            signal.raise_signal(signal.SIGINT)

    table = cc.compare([SMALL, LINE, PAIRS], only="subtour", progress=press)
    assert [row.values["subtour"] for row in table.rows] == [12, "stopped"]
    assert "left out 1 more" in str(table)


def test_ctrl_c_in_the_search_for_the_optimum_ends_the_table_too():
    pressed = []

    def press(progress):
        if progress.stage.endswith("a cover for the gaps") and not pressed:
            pressed.append(signal.raise_signal(signal.SIGINT))

    (table,) = cc.compare([SMALL, LINE], only="subtour", progress=press)
    assert (table.interrupted, table["subtour"].value) == (True, 12)


def test_several_files_in_one_command(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("p.csv").write_text("0,1,9,9\n1,0,5,9\n9,9,0,1\n5,9,1,0\n")
    Path("q.csv").write_text("source,target,weight\n1,2,2\n2,1,5\n")
    command = "bounds p.csv q.csv --only assignment,mtz --roots 1 --gaps --csv -o t.json"
    assert run(command.split()) == 0
    assert capsys.readouterr().out.splitlines()[2] == "q,2,0.0,0.0,7,proven optimum"
    assert [table["instance"]["n"] for table in json.loads(Path("t.json").read_text())["tables"]] == [4, 2]
    assert run(["bounds", "p.csv", "q.csv", "--only", "mtz", "--exact", "--markdown"]) == 0
    assert "| 28/3 |" in capsys.readouterr().out


def test_advice_on_a_file_says_whose_keywords_it_names(tmp_path):
    (path := tmp_path / "bare.csv").write_text("1,2,5\n2,3,6\n3,4,7\n4,1,8\n")
    with pytest.raises(cc.InputError, match=r"format='edges'.*give keywords to cyclecover\.read"):
        cc.compare([path])
    assert cc.compare([cc.read(path, format="edges")], only=["subtour"])[0]["subtour"].value == 26
