"""Every command that takes a file treats it alike."""

import gzip
from pathlib import Path

import pytest

from cyclecover.cli.app import run

COMMANDS = {
    "solve": [],
    "bounds": [],
    "verify": ["result.json"],
    "explain": ["--method", "exact", "-o", "out.html"],
    "export": ["--model", "subtour", "-o", "out.lp"],
}
CLEAN = ",Genève,Bern,Chur\nGenève,0,1.5,inf\nBern,4,0,0\nChur,2.25,7,0\n"
HEADER = "TYPE: {}\nDIMENSION: {}\nEDGE_WEIGHT_TYPE: {}\n"
MATRIX = "EDGE_WEIGHT_FORMAT: FULL_MATRIX\nEDGE_WEIGHT_SECTION\n"
POINTS = "NODE_COORD_SECTION\n1 0 0\n2 1 0\n3 0 1\n"

BAD = {
    "NaN": ("0,1,2,3\n1,0,nan,3\n1,2,0,3\n1,2,3,0\n", "line 2"),
    "text": ("0,1,2,3\n1,0,2,3\n1,far,0,3\n1,2,3,0\n", "far"),
    "ragged": ("0,1,2,3\n1,0,2,3\n1,2,0\n1,2,3,0\n", "line 3"),
    "one vertex": (HEADER.format("ATSP", 1, "EXPLICIT") + MATRIX + "0\n", "at least 2"),
    "empty": ("", "empty"),
    "ambiguous": ("0,0\n1,0\n0,1\n", "--format"),
    "too few numbers": (HEADER.format("ATSP", 2, "EXPLICIT") + MATRIX + "0 1 2\nEOF\n", "4"),
    "asymmetric under TSP": (HEADER.format("TSP", 2, "EXPLICIT") + MATRIX + "0 1 2 0\n", "ATSP"),
    "repeated node": (HEADER.format("TSP", 3, "EUC_2D") + POINTS.replace("3 0 1", "2 0 1"), "line 7"),
    "unknown weights": (HEADER.format("TSP", 3, "GEOM") + POINTS, "EUC_2D"),
    "another problem": (HEADER.format("CVRP", 3, "EUC_2D") + POINTS, "ATSP"),
    "fixed edges": (HEADER.format("TSP", 3, "EUC_2D") + "FIXED_EDGES_SECTION\n1 9\n-1\n" + POINTS, "node number"),
    "too big": (HEADER.format("TSP", 85900, "EUC_2D") + POINTS, "--max-vertices"),
}
SAVED = {
    "CRLF and a byte-order mark": CLEAN.replace("\n", "\r\n").encode("utf-8-sig"),
    "UTF-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "semicolons in a code page": ("Fares\n\n" + CLEAN.replace(",", ";").replace(".", ",")).encode("cp1252"),
    "gzip": gzip.compress(CLEAN.encode()),
    "another diagonal": CLEAN.replace("Bern,4,0", "Bern,4,nan").encode(),
}


@pytest.fixture(autouse=True)
def beside_a_result_of_the_clean_file(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("clean.csv").write_text(CLEAN, encoding="utf-8")
    assert run(["solve", "clean.csv", "-o", "result.json"]) == 0
    capsys.readouterr()


@pytest.mark.parametrize("command", COMMANDS)
@pytest.mark.parametrize("fault", BAD)
def test_a_bad_file_is_refused_by_name_and_nothing_is_written(fault, command, capsys):
    text, clue = BAD[fault]
    Path("input.txt").write_text(text)
    assert run([command, "input.txt", *COMMANDS[command]]) == 2
    printed = capsys.readouterr()
    assert "input.txt" in printed.err
    assert clue in printed.err
    assert (printed.out, list(Path().glob("out.*"))) == ("", [])


@pytest.mark.parametrize("command", COMMANDS)
@pytest.mark.parametrize("form", SAVED)
def test_a_file_as_people_save_it_gives_the_clean_answer(form, command, capsys):
    Path("input.csv").write_bytes(SAVED[form])
    assert run([command, "input.csv", *COMMANDS[command]]) == 0
    output = "".join(capsys.readouterr()) + "".join(path.read_text("utf-8") for path in Path().glob("out.*"))
    assert "3.75" in output
    assert "Genève" in output or command not in ("solve", "explain")
    assert "\nread as      labelled matrix\n" in f"\n{output}"
