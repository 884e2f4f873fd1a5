import gzip
import re
import unicodedata
from math import inf

import pytest

from cyclecover import InputError
from cyclecover.formats import InputWarning
from tests.formats.samples import COSTS, EDGES, LABELLED, MATRIX, NAMES, POINTS, TABLES

pytestmark = pytest.mark.filterwarnings("error")


def each_line(text, pattern):
    return "".join(pattern.format(line) + "\n" for line in text.splitlines())


SAVED_AS = {
    "utf-8 with a mark": lambda text: text.encode("utf-8-sig"),
    **{name: lambda text, name=name: text.encode(name) for name in ("utf-16", "utf-16-le", "utf-16-be", "utf-32")},
    "utf-32 without a mark": lambda text: text.encode("utf-32-le"),
    "gzip of utf-16": lambda text: gzip.compress(text.encode("utf-16")),
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "no last newline": str.rstrip,
    "blank lines": lambda text: "\n" + text.replace("\n", "\n \n,,\n"),
    "semicolons": lambda text: text.replace(",", ";"),
    "decimal commas": lambda text: text.replace(",", ";").replace(".", ","),
    "quoted decimal commas": lambda text: re.sub(r"(\d+)\.(\d+)", r'"\1,\2"', text),
    "tabs": lambda text: text.replace(",", "\t"),
    "tabs and decimal commas": lambda text: text.replace(",", "\t").replace(".", ","),
    "spaces": lambda text: text.replace(",", "   "),
    "commas and tabs": lambda text: text.replace(",", ",\t"),
    "padding": lambda text: text.replace(",", " , "),
    "separator line": lambda text: "sep=;\n" + text.replace(",", ";"),
    "all quoted": lambda text: each_line(text.replace(",", '","'), '"{}"'),
    "title": lambda text: "Distances in 2024\n\n" + text,
    "padded titles": lambda text: "Roads,,,\nExported,by hand,,\n,,,\n" + text,
    "title with commas": lambda text: "Roads; by car, in km\n" + text.replace(",", ";"),
    "comment": lambda text: "# made by a script, version 2, in May\n" + text,
    "margin": lambda text: each_line(text, ",,{},,"),
    "spaced thousands": lambda text: text.replace(",", ";").replace("1200", "1\u00a0200"),
    "typeset minus": lambda text: text.replace("-", "−"),
    "capitals": lambda text: text.replace("source,target,weight", "From,TO,Cost (km)").replace("name,x,y", "ID,X,Y"),
}


def test_the_clean_tables_hold_what_they_say(load):
    assert (load(MATRIX).labels, load(MATRIX).costs.tolist()) == ((0, 1, 2, 3), COSTS)
    for text in (LABELLED, EDGES):
        assert (load(text).labels, load(text).costs.tolist()) == (NAMES, COSTS)
    points = load(POINTS)
    assert (points.labels, points.euclidean, points.costs[0, 1]) == (NAMES, True, 5)


@pytest.mark.parametrize("way", SAVED_AS)
@pytest.mark.parametrize("kind", TABLES)
def test_a_table_reads_the_same_however_it_was_saved(load, kind, way):
    clean, saved = load(TABLES[kind]), load(SAVED_AS[way](TABLES[kind]))
    assert (saved.labels, saved.fingerprint) == (clean.labels, clean.fingerprint)


def test_a_legacy_code_page_is_read_with_a_warning_unless_it_is_named(load):
    with pytest.warns(InputWarning, match="Windows-1252, giving names such as 'Zürich'"):
        assert load(EDGES.encode("cp1252")).labels == NAMES
    assert load(EDGES.encode("mac-roman"), encoding="mac-roman").labels == NAMES
    assert load(EDGES.encode("utf-16-be"), encoding="utf-16").labels == NAMES


def test_an_accent_is_one_letter_however_it_is_stored(load):
    assert load(EDGES.replace("Köln,", unicodedata.normalize("NFD", "Köln,"), 1)).costs.tolist() == COSTS


@pytest.mark.parametrize(
    ("text", "labels"),
    [
        (",a,b,c\na,0,1,2\nb,3,0,4\nc,5,6,0", "abc"),
        ("from/to,a,b,c\nc,5,6,\na,,1,2\nb,3,-,4", "abc"),
        ("NAME,A,B,C\na,0,1,2\nb,3,0,4\nc,5,6,0", "abc"),
        ("a,b,c\na,0,1,2\nb,3,0,4\nc,5,6,0", "abc"),
        ("a,b,c\n0,1,2\n3,0,4\n5,6,0", "abc"),
        ("a,0,1,2\nb,3,0,4\nc,5,6,0", "abc"),
        (",x,y,z\nx,0,1,2\ny,3,0,4\nz,5,6,0", "xyz"),
        ("name,x,y,inf\nx,0,1,2\ny,3,0,4\ninf,5,6,0", ["x", "y", "inf"]),
        (",u,v,w\nu,0,1,2\nv,3,0,4\nw,5,6,0", "uvw"),
        (",0,1,2\n0,0,1,2\n1,3,0,4\n2,5,6,0", "012"),
        ("id,07,08,09\n07,0,1,2\n08,3,0,4\n09,5,6,0", ["07", "08", "09"]),
        ("0,1,2\n3,0,4\n5,6,0", range(3)),
        ("nan,1,2\n3,inf,4\n5,6,7", range(3)),
        ("-,1,2\n3,-,4\n5,6,-", range(3)),
        (",1,2\n3,,4\n5,6,", range(3)),
    ],
)
def test_names_are_found_wherever_a_matrix_has_them(load, text, labels):
    instance = load(text)
    assert instance.labels == tuple(labels)
    assert instance.costs.tolist() == [[inf, 1, 2], [3, inf, 4], [5, 6, inf]]


def test_a_symmetric_matrix_is_not_taken_for_a_labelled_one(load):
    assert load("0,1,2\n1,0,3\n2,3,0").n == 3
    with pytest.warns(InputWarning, match="count upwards"):
        assert load("\n".join(",".join(str(abs(i - j)) for j in range(6)) for i in range(6))).n == 6


@pytest.mark.parametrize(
    ("text", "cost"),
    [("0;1,500\n2,5;0", 1.5), ("0;1.234,5\n2;0", 1234.5), ("0,1.500\n2,0", 1.5), ("0;0,500\n2;0", 0.5)],
)
def test_one_telling_number_settles_the_decimal_mark(load, text, cost):
    assert load(text).costs[0, 1] == cost


def test_an_edge_list_is_directed_unless_told_otherwise(load):
    text = "weight,id,target,source\n5,,b,a\n0,free,c,b\nnan,a loop,c,c\n"
    assert load(text).costs.tolist() == [[inf, 5, inf], [inf, inf, 0], [inf, inf, inf]]
    assert load(text + "5,,a,b", undirected=True).costs.tolist() == [[inf, 5, inf], [5, inf, 0], [inf, 0, inf]]


def test_names_stay_as_they_are_written(load):
    assert load('source,target,weight\n007,NA,1\n"a, b",1e3,2').labels == ("007", "NA", "a, b", "1e3")


@pytest.mark.parametrize("other", ["BERN", "Bern."])
def test_names_that_look_alike_get_a_warning(load, other):
    with pytest.warns(InputWarning, match="read as two vertices"):
        assert load(f"{EDGES}{other},Köln,1").n == 5


def test_a_row_that_is_taken_for_a_heading_is_mentioned(load):
    with pytest.warns(InputWarning, match="line 1: 'a,b,far' was read as a heading"):
        assert load("a,b,far\nb,c,1\nc,b,2", format="edges").n == 2


def test_points_may_have_any_dimension_and_remarks(load):
    assert load("x1,x2,x3,x4\n0,0,0,0\n1,1,1,1").costs[0, 1] == 2
    with pytest.warns(InputWarning, match="the column 'remark' was ignored"):
        instance = load("y,x,remark\n1,2,ok\n3,4,ok")
    assert (instance.labels, instance.points.tolist()) == ((0, 1), [[2, 1], [4, 3]])


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (MATRIX.replace("1.25", "NaN"), {}, "input.csv, line 3: the entry in column 2 is 'NaN'"),
        (MATRIX.replace("3.5", "far"), {}, "line 1: the entry in column 2 is 'far'"),
        ("0,nan\n1,0", {}, "line 1: the entry in column 2 is 'nan'"),
        ("0,1,abc\n3,0,4\n5,6,0", {}, "line 1: the entry in column 3 is 'abc'"),
        (LABELLED.replace("1.25", ""), {}, "line 4: the cost from 'Bern' to 'Genève' is empty"),
        (MATRIX.replace("2,0,0,6", "2,0,0"), {}, "line 2: expected 4 entries.* found 3"),
        (MATRIX.replace("2,0,0,6", "2,0,0,6,1"), {}, "line 2: expected 4 entries.* found 5"),
        ("0,1,2\n3,0\n5,6,0", {}, "line 2: expected 3 entries.* found 2"),
        (MATRIX + "1,1,1,1", {}, "line 5: expected 4 rows for 4 columns, and found more"),
        (MATRIX.replace("inf,6,2,0\n", ""), {}, "expected 4 rows for 4 columns, and found 3"),
        (LABELLED.replace("\nBern", "\nBasel"), {}, "line 4: the row 'Basel' has no column"),
        (LABELLED.replace("Bern", "Köln"), {}, "'Köln' is already used"),
        (MATRIX, {"undirected": True}, "0 → 1 costs 3.5 while 1 → 0 costs 2"),
        (EDGES + "Zürich,Bern,8", {}, "line 13: the edge from 'Zürich' to 'Bern' is already on line 3"),
        (EDGES, {"undirected": True}, "has another weight on line"),
        (EDGES + "Köln,Zürich", {}, "the weight of the edge from 'Köln' to 'Zürich' is empty"),
        (EDGES + "Köln,Zürich,1,5", {}, "expected 3 entries"),
        (EDGES + '"Köln,Zürich,1\n"Bern,Basel,2', {}, "unclosed quote"),
        ("source,target\na,b", {}, "no column holds the weight"),
        ("from,to,time,distance\na,b,1,2", {}, "the weight could be 'time' or 'distance'"),
        (POINTS.replace("-4", "?"), {}, "line 4: a coordinate is '\\?'"),
        (POINTS.replace("Bern", "Köln"), {}, "line 5: the name 'Köln' is already used on line 4"),
        ("x,y\n1,5,2,5\n3,5,4,5", {}, "line 2: expected 2 entries"),
        ("x,y\n1,2", {}, "1 vertex"),
        ("", {}, "empty"),
        ("Dear reader,\nthis is a letter.", {}, "no costs or coordinates"),
        (b"PK\x03\x04", {}, "Excel"),
        (EDGES.encode() + b"\xe9,Bern,1", {}, "line 13: the text is not valid utf-8; .*--encoding"),
        (gzip.compress(EDGES.encode())[:-6], {}, "gzip data is damaged"),
        (MATRIX, {"format": "excel"}, "there is no format 'excel'"),
        (MATRIX, {"encoding": "zip"}, "there is no encoding 'zip'"),
        *((text, {"max_vertices": 3}, "limit of 3") for text in TABLES.values()),
    ],
)
def test_a_bad_table_is_refused_with_its_place(load, text, options, message):
    with pytest.raises(InputError, match=message):
        load(text, **options)
