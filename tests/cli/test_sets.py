"""``solve``, ``verify`` and ``score`` on sets, and ``score`` on the files in which people keep tours."""

import csv
import json
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext
from pathlib import Path

import numpy as np
import pytest

from cyclecover.cli.app import run
from cyclecover.experiments import batches
from cyclecover.experiments.workers import Workers

RING = np.array([[0, 1, 9, 9], [9, 0, 1, 9], [9, 9, 0, 1], [2, 9, 9, 0]], float)


class Thread(ThreadPoolExecutor, Workers):
    def capacity(self):
        return 2


@pytest.fixture(autouse=True)
def beside_a_set(tmp_path, monkeypatch):
    """The optima are 5, 10 and 15. A thread spares these tests the start of workers."""
    monkeypatch.chdir(tmp_path)
    np.save("set.npy", [RING, 2 * RING, 3 * RING])
    Path("ring.csv").write_text(",a,b c,d,e\na,0,1,9,9\nb c,9,0,1,9\nd,9,9,0,1\ne,2,9,9,0\n")
    with Thread(1) as workers:
        monkeypatch.setattr(batches, "open_executor", lambda jobs, scheduler: nullcontext(workers))
        yield


@pytest.fixture
def command(capsys):
    def printed(line, code=0):
        assert run(line.split()) == code
        return " ".join("".join(capsys.readouterr()).split())

    return printed


def test_each_kind_of_output_keeps_the_order_and_a_bad_instance_its_place(command):
    np.save("set.npy", [RING, RING * np.nan, 3 * RING])
    for suffix in ("csv", "npz", "jsonl"):
        assert "2 optimal, 1 failed mean value 10," in command(f"solve set.npy --method exact -o out.{suffix}", 2)
    rows = list(csv.DictReader(Path("out.csv").read_text().splitlines()))
    assert [(row["status"], row["value"]) for row in rows] == [("optimal", "5"), ("failed", ""), ("optimal", "15")]
    with np.load("out.npz") as arrays:
        np.testing.assert_array_equal([arrays["value"], arrays["bound"]], [[5, np.nan, 15]] * 2)
        assert arrays["status"].tolist() == ["optimal", "failed", "optimal"]
        assert arrays["tour"].tolist() == [[0, 1, 2, 3], [-1] * 4, [0, 1, 2, 3]]
    assert "2 proven, 1 failed" in command("verify set.npy out.jsonl", 2)
    assert "optimal 2 mean gap 0.00%" in command("score set.npy out.npz --against out.jsonl", 2)


def test_several_files_make_a_set(command):
    printed = command("solve ring.csv set.npy --json -o out.jsonl")
    assert printed == " ".join(Path("out.jsonl").read_text().split())
    assert [json.loads(line)["value"] for line in Path("out.jsonl").read_text().splitlines()] == [5, 5, 10, 15]
    assert "4 proven" in command("verify ring.csv set.npy out.jsonl --strict")
    assert "absent.csv failed no such file" in command("solve absent.csv ring.csv", 2)


def test_verify_and_score_take_a_set_that_was_cut_short_and_refuse_one_out_of_order(command):
    command("solve set.npy --method exact -o out.jsonl")
    first, second, third = Path("out.jsonl").read_text().splitlines(keepends=True)
    Path("tours.txt").write_text("0 1 2 3\n" * 3)
    Path("out.jsonl").write_text(first + second)
    assert "2 proven, 1 no result" in command("verify set.npy out.jsonl")
    command("verify set.npy out.jsonl --strict", 1)
    assert "optimal 3" in command("score set.npy tours.txt --against out.jsonl")
    assert "not for the problem" in command("score set.npy tours.txt --against out.jsonl --max", 2)
    Path("out.jsonl").write_text(first + third + second)
    assert "2 REJECTED, 1 proven" in command("verify set.npy out.jsonl", 1)
    assert "other costs" in command("score set.npy tours.txt --against out.jsonl", 2)
    assert "3 results for 1" in command("score ring.csv tours.txt --against out.jsonl", 2)


@pytest.mark.parametrize(
    ("line", "clue"),
    [
        ("solve set.npy -o out.json", ".jsonl, .csv, .npz"),
        ("solve set.npy --tour out.tour", "--tour saves one"),
        ("solve set.npy --method best -o old.csv", "no method 'best'"),
        ("solve set.npy old.csv -o old.csv", "overwritten"),
        ("score set.npy old.csv", "1 tour(s) for 3"),
        ("score ring.csv set.npy", "(count, n)"),
        ("verify ring.csv old.csv", "cyclecover score"),
        ("verify set.npy old.csv", "cyclecover score"),
        ("bounds set.npy", "A set of instances is for solve"),
    ],
)
def test_a_bad_request_names_the_remedy_and_overwrites_nothing(line, clue, command):
    Path("old.csv").write_text("1,2,3,4\n")
    assert clue in command(line, 2)
    assert Path("old.csv").read_text() == "1,2,3,4\n"


def test_a_row_that_is_no_cover_is_marked_and_left_out_of_the_mean(command):
    np.save("tours.npy", [[0, 1, 3, 2], [0, 1, 1, 3], [1, 2, 3, 0]])
    printed = command("score set.npy tours.npy", 1)
    assert "set[0] 28 5 460.00% set[1] no cover: the cover misses 2 and repeats 1 set[2] 15 15 0.00%" in printed
    assert "scored 2 of 3; the figures below leave the others out optimal 1 mean gap 230.00% worst gap 460" in printed


@pytest.mark.parametrize(
    ("text", "flags", "values"),
    [
        ("TYPE: TOUR\nTOUR_SECTION\n1\n2\n4\n3\n-1\nEOF\n", "", [28]),
        ("TOUR_SECTION\n1 2 4 3 -1\n1 2 3 4 -1\n-1\n", "", [28, 5]),
        ("TOUR_SECTION\n1 2 -1\n3 4 -1\n", "-k 2", [20]),
        ("TOUR_SECTION\n0 1 2 3 -1\n", "", [None]),
        ("a\nb c\ne\nd\n", "", [28]),
        ("# mine\na, b c, e, d, a\n1;2;3;4;;\n", "", [28, 5]),
        ("0.0e+00 1.0e+00 3.0e+00 2.0e+00\n", "", [28]),
        ("['a', 'b c', 'e', 'd']\n[[0, 1], [2, 3]]\n", "-k 2", [28, 20]),
        ("0 1\n2 3\n", "-k 2", [20]),
        ("0 1\n2 3\n", "", [None, None]),
        ("0.5 0.5 0.1 0.1 output 1 2 4 3 1\n", "", [28]),
        ("0 1 2 3\n", "--start a", [3]),
    ],
)
def test_tour_files_as_people_write_them(text, flags, values, capsys):
    Path("tours.txt").write_text(text)
    assert run(["score", "ring.csv", "tours.txt", "--json", *flags.split()]) == (None in values)
    assert [json.loads(line).get("value") for line in capsys.readouterr().out.splitlines()] == values


def test_a_single_result_serves_to_score_against(command):
    command("solve ring.csv --method exact -o best.json --tour best.tour")
    assert "ring 5 5 0.00%" in command("score ring.csv best.tour --against best.json")
