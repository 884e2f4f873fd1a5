"""A refusal that names a flag is followed to the letter, on the command line and in Python, and the reading is checked.

Each case says which piece of advice it takes:

    --rows               the flag, with the value that the message gives it
    --format edges       one of several values that the message offers
    --columns <a,b,c>    the flag, with a value that only the user can know
    drop --undirected    no longer passing the flag
"""

import ast
import json
import re
import shlex
from math import inf, pi

import numpy as np
import pandas as pd
import pytest

import cyclecover as cc
from cyclecover.cli.app import run
from cyclecover.formats import as_instance
from cyclecover.formats.options import with_keywords
from tests.formats.samples import coordinates, explicit, lines, npy, with_totals, workbook
from tests.public_data import REPOSITORY

pytestmark = pytest.mark.filterwarnings("ignore::cyclecover.formats.InputWarning")

COSTS = [[0, 1, 2], [3, 0, 4], [5, 6, 0]]
GAP = [[0, 1, 2], [3, 0, inf], [5, 6, 0]]
RING = [[0, 5, inf], [inf, 0, 3], [4, inf, 0]]
PLANE = [[0, 5, 4], [5, 0, 3], [4, 3, 0]]
GLOBE = (1 - np.eye(3)) * 6371 * pi / 2
MATRIX = ",a,b,c\na,0,1,2\nb,3,0,4\nc,5,6,0\n"
POINTS = "name,x,y\na,0,0\nb,3,4\nc,0,4\n"
EDGES = "from,to,km\na,b,5\nb,c,3\nc,a,4\n"
OBJECTS = [[{"distance": cost, "time": 60 * cost} for cost in row] for row in COSTS]
RECORDS = [{"x": 0, "y": 0}, {"x": 3, "y": 4}, {"x": 0, "y": 4}]

CASES = [
    # The kind of table
    ("0,1,5\n1,2,3\n2,0,4", {}, "--format edges", RING),
    ("0,1,5\n1,2,3\n2,0,4", {}, "--format matrix", [[0, 1, 5], [1, 0, 3], [2, 0, 0]]),
    ("1,2,5\n2,3,3\n3,1,4", {}, "--columns <1,2,3>", RING),
    ("a,b,5\nb,c,3\nc,a,4", {}, "--format edges", RING),
    ("0,0\n3,4\n0,4", {}, "--format points", PLANE),
    ("a,0,0\nb,3,4\nc,0,4", {}, "--format points", PLANE),
    (",1,2\n1,,3\n2,3,", {}, "--format labelled", [[0, 3], [3, 0]]),
    (",1,2\n1,,3\n2,3,", {}, "--format unlabelled", [[0, 1, 2], [1, 0, 3], [2, 3, 0]]),
    ("id,f,g\n1,0,0\n2,3,4\n3,0,4", {}, "--columns <f,g>", PLANE),
    ("id,f,g\n1,1,2\n2,0,4\n3,6,0", {}, "--format matrix", [[0, 1, 2], [2, 0, 4], [3, 6, 0]]),
    ("von,nach,weg,ab,an\n0,1,5,a,b\n1,2,3,b,c\n2,0,4,c,a", {}, "--columns <von,nach,weg>", RING),
    ("0,0,1,1,1\n3,4,1,1,1\n0,4,1,1,1", {}, "--format <points>", PLANE),
    (npy(np.array([[0, 0], [3, 4], [0, 4]])), {}, "--format", PLANE),
    (npy(np.array(COSTS)), {"format": "edges"}, "--format", COSTS),
    (npy(np.array(COSTS)), {"format": "labelled"}, "--format", COSTS),
    (POINTS, {"format": "tsplib"}, "--format <points>", PLANE),
    # Columns
    ("x,y,demand\n0,0,9\n3,4,1\n0,4,7", {}, "--columns <x,y>", PLANE),
    ("x,y,depth\n0,0,0\n3,0,4\n0,0,4", {}, "--format", PLANE),
    ("name,x\na,0\nb,3", {}, "--format", [[0, 3], [3, 0]]),
    ("x,y,X\n0,0,7\n3,4,7\n0,4,7", {}, "--columns <1,2>", PLANE),
    ("0,0,far\n3,4,far\n0,4,near", {"format": "points"}, "--columns <1,2>", PLANE),
    ("from,to,time,distance\na,b,9,5\nb,c,9,3\nc,a,9,4", {}, "--columns <from,to,distance>", RING),
    ("cost,p,q\n5,a,b\n3,b,c\n4,c,a", {"format": "edges"}, "--columns <p,q,cost>", RING),
    ("r,cost,q\n5,a,b\n3,b,c\n4,c,a", {"format": "edges"}, "--columns <2,3,1>", RING),
    (EDGES, {"columns": "from,to", "format": "edges"}, "--columns <from,to,km>", RING),
    (POINTS, {"columns": "x,q"}, "--columns <x,y>", PLANE),
    (POINTS, {"columns": "name"}, "--columns <x,y>", PLANE),
    ("a,,0,1\nb,,2,0", {"columns": "2", "format": "matrix"}, "--columns <3,4>", [[0, 1], [2, 0]]),
    # Degrees
    ("x,y\n0,100\n3,104\n0,104", {"distance": "great-circle"}, "--distance", PLANE),
    ("p,q\n0,90\n170,0\n-100,0", {"distance": "great-circle"}, "--columns <q,p>", GLOBE),
    ("p,q,r\n90,0,7\n0,170,2\n0,-100,5", {"distance": "great-circle"}, "--columns <p,q>", GLOBE),
    ("n;at\na;90.0,0\nb;0.0,170\nc;0.0,-100", {"columns": "at"}, "--distance great-circle", GLOBE),
    ("n;at\na;0.0,0\nb;3.0,4\nc;0.0,4", {"columns": "at"}, "--distance euclidean", PLANE),
    (coordinates([(0, 0), (3, 4), (0, 4)]), {"distance": "great-circle"}, "drop --distance", PLANE),
    # What stands around the table
    ("3\n12\n0 0\n3 4\n0 4", {"format": "points"}, "--rows", PLANE),
    ("Roads\n3\n12\n" + lines(COSTS), {"rows": "2:"}, "--rows", COSTS),
    (POINTS + "\nSurveyed in May\n", {}, "--rows", PLANE),
    (EDGES + "\nSurveyed in May\nby bicycle", {}, "--rows", RING),
    ("Roads\n" + MATRIX + "Surveyed in May", {"rows": "2:"}, "--rows", COSTS),
    (POINTS + "Total,3,8", {}, "--rows", PLANE),
    ("name,x,y\na,0,0\nTotal,3,4\nc,0,4", {}, "--format", PLANE),
    (POINTS.replace("3,4", "3,4,,best so far,12"), {}, "--columns", PLANE),
    (workbook(s=[[None, None, *row] for row in [[0, 1, 2], [3, 0, 4, None, "km"], [5, 6, 0]]]), {}, "--columns", COSTS),
    (lines(with_totals(COSTS, "Grand Total")), {}, "--rows --columns", COSTS),
    (workbook(s=[["Pivot"], [], *([None, *row] for row in with_totals(COSTS, "Σ"))]), {}, "--rows --columns", COSTS),
    (MATRIX + "Total,8,7,6", {"format": "matrix"}, "--rows", COSTS),
    (lines(with_totals(COSTS, "Total")[:-1]), {}, "--columns", COSTS),
    (explicit("0 1 2 3 0 4 5 6 0"), {"rows": "2:"}, "drop --rows", COSTS),
    (",a,b,c,,in km\na,0,1,2\nb,3,0,4\nc,5,6,0", {}, "--columns", COSTS),
    ("zone,town,a,b,c,remark\nN,a,0,1,2,far\nN,b,3,0,4,near\nS,c,5,6,0,far", {}, "--columns 2:5", COSTS),
    (POINTS, {"columns": "x,y", "rows": "2:"}, "--rows <1:>", PLANE),
    ('n,"x,y"\na,"0.0,0"\nb,"3.0,4"\nc,"0.0,4"', {}, "--columns <2>", PLANE),
    (json.dumps({"data": {"stops": RECORDS}}), {}, "--columns <data,stops>", PLANE),
    (json.dumps({"names": [*"abc"], "costs": COSTS}), {}, "--columns", COSTS),
    (MATRIX, {"sheet": "1"}, "drop --sheet", COSTS),
    # Numbers
    ("0;1,500\n2;0", {}, "--decimal ,", [[0, 1.5], [2, 0]]),
    ("0;1,500\n2;0", {}, "--decimal .", [[0, 1500], [2, 0]]),
    ("0;1.500\n2;0", {}, "--decimal ,", [[0, 1500], [2, 0]]),
    ("0;1.500\n2,5;0", {}, "--decimal <,>", [[0, 1500], [2.5, 0]]),
    *((MATRIX.replace("0,4", f"0,{mark}"), {}, "--missing", GAP) for mark in ("", "-", "NA", "x", "?", "#N/A", "-inf")),
    (MATRIX.replace("0,4", "0,1e308"), {}, "--missing <1e308>", GAP),
    (
        "0,1,,\n,0,,2\n3,,0,\n,,4,",
        {},
        "--missing",
        [[0, 1, inf, inf], [inf, 0, inf, 2], [3, inf, 0, inf], [inf, inf, 4, 0]],
    ),
    (MATRIX, {"undirected": True}, "drop --undirected", COSTS),
    ("from,to,km\na,b,1\nb,a,2", {"undirected": True}, "drop --undirected", [[0, 1], [2, 0]]),
    (MATRIX, {"max_vertices": 2}, "--max-vertices <3>", COSTS),
    (POINTS, {"max_vertices": 2}, "--max-vertices <3>", PLANE),
    # Text, sheets and keys
    (MATRIX.replace("a", "Ť").encode("cp1250"), {}, "--encoding <cp1250>", COSTS),
    (MATRIX.encode(), {"encoding": "utf-16"}, "--encoding <utf-8>", COSTS),
    (("東京大阪" * 40 + "\n" + MATRIX).encode("utf-16-le"), {}, "--encoding <utf-16-le>", COSTS),
    (("一" * 30 + "　\n" + MATRIX).encode("utf-16-le"), {"encoding": "latin-1"}, "--encoding <utf-16-le>", COSTS),
    (workbook(notes=[["year", 2024]], costs=COSTS), {}, "--sheet", COSTS),
    (workbook(costs=COSTS), {"sheet": "km"}, "--sheet <costs>", COSTS),
    (workbook(costs=[["Roads"]] * 29 + [["in km"]] + COSTS), {"rows": "31:"}, "--sheet <costs>", COSTS),
    (json.dumps({"sources_to_targets": OBJECTS}), {}, "--columns sources_to_targets,distance", COSTS),
    (json.dumps(OBJECTS), {"columns": "km"}, "--columns distance", COSTS),
    (json.dumps({"depots": RECORDS[:2], "stops": RECORDS}), {}, "--columns stops", PLANE),
    (json.dumps({"matrix": RECORDS}), {"columns": "x,y"}, "--columns <matrix,x,y>", PLANE),
    (json.dumps([*RECORDS[:2], RECORDS[2] | {"closed": True}]), {}, "--columns <x,y>", PLANE),
]
IDS = [f"{number} {advice}" for number, (_, _, advice, _) in enumerate(CASES)]


def followed(message, options, advice, offered):
    """Return the options after the advice. ``offered`` lists the values that a message gives a keyword."""
    options = dict(options)
    for drop, flag, wanted in re.findall(r"(drop )?--([a-z-]+) ?((?!--)\S*)", advice):
        keyword = flag.replace("-", "_")
        values = offered(message, keyword)
        assert values, f"{flag} is not named in: {message}"
        if drop:
            assert re.search(rf"drop (it|(--)?{flag})", message)
            del options[keyword]
        elif wanted.startswith("<"):
            options[keyword] = int(wanted[1:-1]) if keyword == "max_vertices" else wanted[1:-1]
        else:
            (options[keyword],) = [value for value in values if value is not None and wanted in ("", value)]
    return options


def flag_values(message, keyword):
    words = re.findall(rf"--{keyword.replace('_', '-')}\b(?:[ =]('[^']*'|[^ ,;]+))?", message)
    return [shlex.split(word.rstrip("."))[0] if word else None for word in words]


def keyword_values(message, keyword):
    assert "--" not in message
    words = re.findall(rf"\b{keyword}=('[^']*'|[-\w.+]*)", message)
    return [ast.literal_eval(word) if word else None for word in words]


def refusal(read, *arguments, **options):
    with pytest.raises(cc.InputError) as caught:
        read(*arguments, **options)
    return str(caught.value)


def assert_costs(instance, costs):
    assert instance.costs == pytest.approx(np.where(np.eye(len(costs), dtype=bool), inf, costs))


@pytest.mark.parametrize(("content", "options", "advice", "costs"), CASES, ids=IDS)
def test_following_a_refusal_gives_the_right_reading(load, tmp_path, content, options, advice, costs):
    message = refusal(load, content, **options)
    assert_costs(load(content, **followed(message, options, advice, flag_values)), costs)
    path = tmp_path / "input.csv"
    message = refusal(cc.read, path, **options)
    assert_costs(cc.read(path, **followed(message, options, advice, keyword_values)), costs)


def first_of_set(folder, content, **options):
    path = folder / "set.npz"
    if isinstance(content, dict):
        np.savez(path, **content)
    else:
        path.write_text(content)
    return cc.read_many(path, **options)[0]


SET_CASES = [
    ({"costs": [COSTS]}, {}, "--format matrix", COSTS),
    ({"a": [[[0, 0], [3, 4], [0, 4]]], "b": [COSTS]}, {}, "--columns <a>", PLANE),
    ("0,0 0,0 3,0 4,0 0,0 4,0", {"format": "lines"}, "--decimal <,>", PLANE),
]


@pytest.mark.parametrize(("content", "options", "advice", "costs"), SET_CASES)
def test_following_a_sets_refusal_gives_the_right_reading(tmp_path, content, options, advice, costs):
    message = refusal(first_of_set, tmp_path, content, **options)
    assert_costs(first_of_set(tmp_path, content, **followed(message, options, advice, keyword_values)), costs)


def advice_in_refusals():
    """Yield each piece of text that names a flag in a refusal of the readers, which is anywhere but in a warning."""
    for path in sorted((REPOSITORY / "cyclecover" / "formats").glob("*.py")):
        pending = [] if path.stem in ("cost_warnings", "options") else [ast.parse(path.read_text("utf-8"))]
        while pending:
            node = pending.pop()
            is_docstring = isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)
            is_warning = isinstance(node, ast.Call) and re.search(
                r"(warn|(assumptions|warnings)\.append)$", ast.unparse(node.func)
            )
            is_warning = is_warning or getattr(node, "name", "") == "_assumptions"
            if isinstance(node, ast.Constant) and re.search(r"--[a-z]", str(node.value)):
                yield node.value
            elif not (is_docstring or is_warning):
                pending += ast.iter_child_nodes(node)


def test_every_piece_of_advice_has_a_case(load, tmp_path):
    messages = "\n".join(refusal(load, content, **options) for content, options, _, _ in CASES)
    pieces = set(advice_in_refusals())
    assert len(pieces) > 30
    messages += refusal(as_instance, COSTS, format="edges")
    messages += "".join(refusal(first_of_set, tmp_path, content, **options) for content, options, _, _ in SET_CASES)
    assert [piece for piece in pieces if piece not in messages and with_keywords(piece) not in messages] == []


@pytest.mark.parametrize(
    ("data", "options", "advice", "costs"),
    [
        (pd.DataFrame({"x": [0, 3, 0], "y": [0, 4, 4], "demand": [9, 1, 7]}), {}, "--columns <x,y>", PLANE),
        (pd.DataFrame([[0, 0], [3, 4], [0, 4]]), {}, "--format points", PLANE),
        (pd.DataFrame(GAP).replace(inf, np.nan), {}, "--missing", GAP),
        (pd.DataFrame({"name": [*"abc", "Total"], "x": [0, 3, 0, 3], "y": [0, 4, 4, 8]}), {}, "--rows", PLANE),
        (pd.DataFrame((rows := with_totals(COSTS, "All"))[1:], columns=rows[0]), {}, "--rows --columns", COSTS),
        (COSTS, {"format": "edges"}, "drop --format", COSTS),
        (COSTS, {"undirected": True}, "drop --undirected", COSTS),
        (COSTS, {"max_vertices": 2}, "--max-vertices <3>", COSTS),
    ],
)
def test_a_refusal_of_python_data_names_a_keyword_and_the_function_that_takes_it(data, options, advice, costs):
    message = refusal(as_instance, data, **options) if options else refusal(cc.solve, data)
    assert "cyclecover.formats.as_instance" in message
    assert_costs(as_instance(data, **followed(message, options, advice, keyword_values)), costs)


@pytest.mark.parametrize(
    "text", [MATRIX.replace("0,4", "0,Bern"), MATRIX.replace("0,4", "0,B"), "[[0, 1], [{}, 0]]", "[[0, [1]], [2, 0]]"]
)
def test_a_name_or_an_object_is_never_offered_as_a_missing_arc(load, text):
    assert "--missing" not in refusal(load, text)


def test_a_bad_row_among_good_ones_is_not_offered_as_the_end_of_the_table(load):
    assert "--rows" not in refusal(load, POINTS.replace("b,3,4", "b"))


def test_a_path_that_ends_where_it_starts_is_sent_to_roots(tmp_path, capsys):
    (path := tmp_path / "costs.csv").write_text(MATRIX.replace("b", "Old Mill"))
    assert run(["solve", str(path), "--start", "Old Mill", "--end", "Old Mill"]) == 2
    flag = shlex.split(re.search(r"--roots '.*?'", capsys.readouterr().err)[0])
    assert run(["solve", str(path), *flag, "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["cycles"] == [["Old Mill", "c", "a"]]
