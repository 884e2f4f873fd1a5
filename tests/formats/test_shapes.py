"""The shapes in which people and programs save a matrix or a list. Sizes of 40 outrun the rows that are previewed."""

import itertools
import math

import numpy as np
import pandas as pd
import pytest

from cyclecover import InputError
from cyclecover.formats import InputWarning
from tests.formats.samples import coordinates, explicit, holds, lines, npy, random_costs

pytestmark = pytest.mark.filterwarnings("error")
sizes = pytest.mark.parametrize("n", [4, 5, 40])


def names(n):
    return [f"Stop {chr(65 + i % 26)}{'z' * (i // 26)}" for i in range(n)]


@sizes
@pytest.mark.parametrize("labels", ["none", "both", "top", "side", "numbers", "count"])
@pytest.mark.parametrize("filler", ["", "NA", "-", None])
def test_a_triangle_gives_both_directions(load, n, labels, filler):
    costs = random_costs(n, symmetric=True)
    words = [str(101 + i) for i in range(n)] if labels == "numbers" else names(n)
    top, side = labels in ("both", "top", "numbers"), labels in ("both", "side", "numbers")
    for lower, diagonal, separator in itertools.product((True, False), (True, False), ",;\t"):
        kept = np.tri(n, k=diagonal - 1, dtype=bool)
        rows = [
            [cost if keep else filler for cost, keep in zip(row, mask, strict=True) if keep or filler is not None]
            for row, mask in zip(costs, kept if lower else kept.T, strict=True)
        ]
        rows = [[word, *row] for word, row in zip(words, rows, strict=True)] if side else rows
        above = [[""] * side + words] if top else [[n]] * (labels == "count")
        instance = load(lines(above + rows, separator))
        assert holds(instance, costs), (lower, diagonal, separator)
        assert list(instance.labels) == (words if top or side else list(range(n))), (lower, diagonal, separator)


@pytest.mark.parametrize(
    "text",
    [
        "4\na\nb 1\nc 2 4\nd 3 5 6",
        "  a b c\nb 1\nc 2 4\nd 3 5 6",
        "Distances in km\na 0\nb 1 0\nc 2 4 0\nd 3 5 6 0",
        "from/to,a,b,c,d\na,x\nb,1,x\nc,2,4,x\nd,3,5,6,x",
        ",b,c,d\na,1,2,3\nb,,4,5\nc,,,6",
        "a b c d\n9999 1 2 3\n9999 4 5\n9999 6\n9999",
        ",a,b,c,d\n0,0,1,2,3\n1,,0,4,5\n2,,,0,6\n3,,,,0",
    ],
)
def test_triangles_as_atlases_phylip_and_r_print_them(load, text):
    instance = load(text)
    assert instance.labels == tuple("abcd")
    assert holds(instance, [[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 6], [3, 5, 6, 0]])


@sizes
@pytest.mark.parametrize("half", [np.tril, np.triu])
def test_a_triangle_of_zeros_is_filled_only_on_request(load, n, half):
    costs = random_costs(n, symmetric=True)
    for content in (
        lines(half(costs)),
        npy(half(costs)),
        str(half(costs).tolist()),
        explicit(lines(half(costs), " "), n),
    ):
        with pytest.warns(InputWarning, match="--undirected"):
            assert holds(load(content), half(costs))
        assert holds(load(content, undirected=True), costs)


WRITERS = {
    "pandas": lambda frame: frame.to_csv(),
    "no index": lambda frame: frame.to_csv(index=False),
    "no header": lambda frame: frame.to_csv(header=False),
    "reset": lambda frame: frame.reset_index().to_csv(),
    "reset and sorted": lambda frame: frame.reset_index().iloc[::-1].to_csv(),
    "numbered rows": lambda frame: frame.reset_index(drop=True).to_csv(),
    "saved twice": lambda frame: frame.reset_index(names="Unnamed: 0").to_csv(),
    "printed": lambda frame: frame.rename(index=compact, columns=compact).to_string(),
    "R": lambda frame: for_r(frame, "V").to_csv(quoting=2),
    "R without row names": lambda frame: for_r(frame, "V").to_csv(index=False),
    "R's write.table": lambda frame: for_r(frame, "V").to_csv(sep=" ", index_label=False),
    "R's headings": lambda frame: frame.rename(columns=lambda name: str(name).replace(" ", ".")).to_csv(),
    "count": lambda frame: f"{len(frame)}\n" + frame.to_csv(header=False, index=False, sep=" "),
    "count and header": lambda frame: f"{len(frame)}\n" + frame.to_csv(),
    "shape": lambda frame: f"{len(frame)} {len(frame)}\n" + frame.to_csv(header=False, index=False, sep=" "),
    "stacked": lambda frame: frame.stack().reset_index().to_csv(index=False),
}


def compact(name):
    return str(name).replace(" ", "")


def for_r(frame, prefix):
    numbers = range(1, len(frame) + 1)
    return pd.DataFrame(frame.to_numpy(), numbers, [f"{prefix}{number}" for number in numbers])


@pytest.mark.parametrize("n", [3, 4, 5, 40])
@pytest.mark.parametrize("labels", ["words", "positions", "ids"])
@pytest.mark.parametrize("writer", WRITERS)
def test_a_matrix_reads_whatever_pandas_or_r_put_around_it(load, n, labels, writer):
    costs, axis = random_costs(n), {"words": names(n), "positions": range(n), "ids": range(101, 101 + n)}[labels]
    assert holds(load(WRITERS[writer](pd.DataFrame(costs, axis, axis))), costs)


@sizes
@pytest.mark.parametrize("labelled", [False, True])
@pytest.mark.parametrize("marker", ["", "-", "NA", "x", "0", "-1", "99999", "9223372036854775807", "1e308"])
def test_a_marker_is_a_missing_arc_on_request_and_never_passes_in_silence(load, n, labelled, marker):
    costs = random_costs(n)
    kept = np.isin(np.subtract.outer(range(n), range(n)) % n, [1, n - 1])
    rows = np.where(kept, costs.astype(str), marker).tolist()
    text = lines(
        [["", *names(n)], *([name, *row] for name, row in zip(names(n), rows, strict=True))] if labelled else rows
    )
    assert holds(load(text, missing=marker), np.where(kept, costs, math.inf))
    if marker in ("0", "-1", "99999"):
        with pytest.warns(InputWarning, match=f"--missing={marker} "):
            assert holds(load(text), np.where(kept, costs, int(marker)))
        assert load(text, missing="inf").complete
    else:
        with pytest.raises(InputError, match="--missing"):
            load(text)


def test_markers_are_matched_by_value_in_every_format_and_spare_names_and_coordinates(load):
    rows, expected = [[0, -1.0, 7], [9999, 0, 0], [5, 6, 0]], [[0, math.inf, 7], [math.inf, 0, 0], [5, 6, 0]]
    for content in (lines(rows), str(rows), npy(np.array(rows)), explicit(lines(rows, " "))):
        assert holds(load(content, missing=[-1, "9999.0"]), expected)
    instance = load("from,to,km\nNA,DE,3\nDE,NA,NA", missing="NA")
    assert (instance.labels, instance.costs[1, 0]) == (("NA", "DE"), math.inf)
    assert load("x,y\n0,0\n3,4", missing=0).costs[0, 1] == 5


@pytest.mark.parametrize(
    "header",
    [
        *("from_id,to_id,distance", "start_vid,end_vid,agg_cost", "Origin ID,Destination ID,Travel time (min)"),
        *("V1,V2,weight", "city1,city2,miles", "node_a,node_b,length_m", "InputID,TargetID,Distance"),
        *("Var1,Var2,value", "row,col,data", "FromCity,ToCity,Fare", "start,end,km", "id_from,id_to,duration"),
    ],
)
def test_the_usual_headers_of_an_edge_list(load, header):
    rows = [header.split(","), [1, 2, 5], [2, 3, 6], [3, 1, 7]]
    for order in (rows, [[row[2], row[0], row[1]] for row in rows], [[i or "", *row] for i, row in enumerate(rows)]):
        assert holds(load(lines(order)), [[0, 5, math.inf], [math.inf, 0, 6], [7, math.inf, 0]])


@pytest.mark.parametrize(
    "header", ["CityId,X,Y", "stop_no,pos_x,pos_y", "CUST NO.,XCOORD.,YCOORD.", "id,easting,northing"]
)
def test_the_usual_headers_of_points(load, header):
    instance = load(f"{header}\n7,0,0\n2,3,4\n9,1,1")
    assert (instance.labels, instance.costs[0, 1]) == (("7", "2", "9"), 5)


@pytest.mark.parametrize("header", ["start,mill,end", "north,east,south", "V1,V2,V3", "city1,city2,city3"])
def test_vertices_may_be_called_what_columns_are(load, header):
    assert load(f"{header}\n0,1,2\n3,0,4\n5,6,0").labels == tuple(header.split(","))


@pytest.mark.parametrize("text", [",33,117\n33,0,2\n117,3,0", "33,117\n33,0,2\n117,3,0", ",2,7\n3,,5\n6,4,"])
def test_two_numbers_on_the_first_line_need_not_be_counts(load, text):
    assert load(text, format="matrix").costs[:2, :2].tolist() == [[math.inf, 2], [3, math.inf]]


def test_a_matrix_that_lost_a_row_is_not_taken_for_one_with_row_numbers(load):
    with pytest.raises(InputError, match="expected 6 rows for 6 columns, and found 5"):
        load(lines(abs(np.subtract.outer(range(5), range(6)))))


def test_a_reverse_cost_gives_the_opposite_arc_and_a_negative_cost_none(load):
    text = "id,source,target,cost,reverse_cost\n1,a,b,1,2\n2,b,c,3,-1\n3,c,b,4,-1\n4,a,c,-1,0\n"
    assert holds(load(text), [[0, 1, math.inf], [2, 0, 3], [0, 4, 0]])
    with pytest.raises(InputError, match="line 6: the edge from 'b' to 'a' is already on line 2"):
        load(text + "5,b,a,9,-1")


def test_columns_are_chosen_by_heading_or_number_and_the_others_are_named(load):
    text = "Report\nfrom,to,cost,Time (s),toll\na,b,1,10,0\nb,a,2,20,0\n"
    for columns in ("from,to,Time (s)", "FROM, to, time", "1,2,4", ["from", 2, 4]):
        assert load(text, columns=columns).costs[0, 1] == 10
    assert load(text, columns="to,from,cost").labels == ("b", "a")
    with pytest.warns(InputWarning, match="the column 'toll' was ignored"):
        assert load("from,to,cost,toll\na,b,1,0\nb,a,2,0").costs[0, 1] == 1
    for columns in ("x,y", "name,x,y"):
        instance = load("name,demand,x,y\na,9,0,0\nb,1,3,4", columns=columns)
        assert (instance.labels, instance.costs[0, 1]) == (("a", "b"), 5)


def test_three_unknown_columns_are_told_apart_by_their_cells(load):
    assert load("p,q,r\na,b,5\nb,a,6", columns="p,q,r").costs[0, 1] == 5
    with pytest.warns(InputWarning, match="read as edges; pass --format points"):
        assert load("p,q,r\n1,2,5\n2,3,6\n3,1,7", columns="p,q,r").costs[0, 1] == 5
    with pytest.warns(InputWarning, match="read as points; pass --format edges"):
        assert load("p,q,r\n0,0,0\n3,4,12\n9,8,7", columns="p,q,r").costs[0, 1] == 13


@sizes
def test_a_count_on_the_first_line_says_what_follows(load, n):
    points, costs = random_costs(n)[:, :2] + 0.5, random_costs(n)
    assert np.array_equal(load(f"{n}\n" + lines(points, " ")).points, points)
    with pytest.warns(InputWarning, match="first column"):
        assert np.array_equal(load(f"{n}\n" + lines(([i + 1, *p] for i, p in enumerate(points)), " ")).points, points)
    arcs = [(i, j, costs[i, j]) for i, j in itertools.permutations(range(n), 2)]
    assert holds(load(f"{n} {len(arcs)}\n" + lines(arcs, " ")), costs)
    for wrong in (f"{n + 1}\n" + lines(points), f"{n} {len(arcs)}\n" + lines(arcs[:-1]), f"{n + 1}\n" + lines(costs)):
        with pytest.raises(InputError, match="line 1: the line announces"):
            load(wrong)


@pytest.mark.parametrize("n", [4, 9, 160])
@pytest.mark.parametrize("words", [False, True])
def test_an_edge_list_under_a_count_reads_at_any_length(load, n, words):
    costs, vertices = random_costs(n, symmetric=True), [f"v{i}" if words else i + 1 for i in range(n)]
    edges = [(vertices[i], vertices[j], costs[i, j]) for i, j in itertools.combinations(range(n), 2)]
    assert holds(load(f"{n}\n" + lines(edges, " "), undirected=True), costs)


@pytest.mark.parametrize("n", [4, 6, 11, 40])
@pytest.mark.parametrize("width", [1, 3, 10, 2000])
def test_the_rows_of_a_matrix_under_a_count_may_wrap(load, n, width):
    costs = random_costs(n)
    for rows in (costs, [costs.ravel()]):
        wrapped = [row[start : start + width] for row in rows for start in range(0, len(row), width)]
        assert holds(load(f"{n}\n" + lines(wrapped, " ")), costs)


def test_a_list_with_as_many_numbers_as_a_matrix_stays_a_list(load):
    arcs = [(i, (i + step) % 6, 10 + i) for i in range(6) for step in (1, 2)]
    assert load("6\n" + lines(arcs, " ")).costs[5, 0] == 15


def test_an_arc_may_be_given_twice_with_the_same_cost(load):
    assert holds(load("source,target,cost,reverse_cost\na,b,3,8\nb,a,8,3\na,b,3.0,-1"), [[0, 3], [8, 0]])


def test_degrees_give_great_circles_in_km(load):
    """From the pole to the equator is a quarter of a circle, and so is 90° along the equator."""
    quarter = math.pi * 6371 / 2
    for text, options in (
        ("lat,lon\n90,0\n0,170\n0,-100", {}),
        ("Longitude,Latitude\n0,90\n170,0\n-100,0", {}),
        ("x,y\n0,90\n170,0\n-100,0", {"distance": "great-circle"}),
        ("b,a\n0,90\n170,0\n-100,0", {"distance": "great-circle", "columns": "a,b"}),
        (coordinates([(90, 0), (0, 170), (0, -100)], "GEO"), {"distance": "great-circle"}),
    ):
        instance = load(text, **options)
        assert instance.costs[np.triu_indices(3, 1)] == pytest.approx([quarter] * 3, rel=1e-12)
        assert (instance.symmetric, instance.points, instance.layout[1].tolist()) == (True, None, [170, 0])
    with pytest.warns(InputWarning, match="--distance great-circle"):
        assert load("lat,lon\n0,0\n3,4", format="points").costs[0, 1] == 5
    assert load("lat,lon\n0,0\n3,4", distance="euclidean").costs[0, 1] == 5


@pytest.mark.parametrize(
    ("text", "warning", "options", "n"),
    [
        (
            "a,b,c,d,e\n" + lines(random_costs(5) + np.diag(range(5))),
            "diagonal.*--format points",
            {"format": "matrix"},
            5,
        ),
        ("0,17,230,41\n17,0,1,2\n230,3,0,4\n41,5,6,0", "--format labelled", {"format": "labelled"}, 3),
        ("0,170,230,410\n170,0,1,2\n230,1,0,4\n410,2,4,0", "--format labelled", {"format": "unlabelled"}, 4),
        (coordinates([(0, 0), (0.2, 0.1), (0.1, 0.3)]), "all round to 0.*--distance", {"distance": "euclidean"}, 3),
        ("0,52,11,37,25\n52,0,12,31,40\n11,12,0,22,33\n37,31,22,0,14\n25,40,33,14,0", "ids", {"format": "labelled"}, 4),
        ("0,2,0,1,3\n2,0,3,0,0\n0,3,0,1,0\n1,0,1,0,2\n3,0,0,2,0", "--missing=0", {"missing": 0}, 5),
        (explicit("0 5 1e9 5 0 7 1e9 7 0"), "--missing=1000000000", {"missing": 1e9}, 3),
        ("from,to,km\na,b,5\nb,c,6\na,c,7", "--undirected", {"undirected": True}, 3),
        ("lat,lon,people\n0,0,5\n1,1,6", "the column 'people' was ignored", {"columns": "lat,lon"}, 2),
        (
            ",X1,X2,X3,X4\n" + lines([i + 1, *row] for i, row in enumerate(random_costs(4))),
            "as points",
            {"format": "matrix"},
            4,
        ),
    ],
)
def test_a_likely_mistake_is_mentioned_and_its_flag_ends_the_warning(load, text, warning, options, n):
    with pytest.warns(InputWarning, match=warning):
        load(text)
    assert load(text, **options).n == n


def test_zeros_between_vertices_at_one_place_are_no_cause_for_doubt(load):
    twins = [0, 0, 1, 2, 3, 3, 4]
    assert load(lines(random_costs(5)[np.ix_(twins, twins)])).costs[0, 1] == 0


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("0\n1 0\n2 4 0\n" + "3 5 6 0\n4 4 far 4 0", {}, "line 5: the entry in column 3 is 'far'"),
        ("9\n0\n1 0\n2 4 0", {}, "no triangle of 9 vertices"),
        ("1\n1 1\n1 1 1", {}, "whether the triangle includes its diagonal"),
        (",a,c,b\na,0\nb,1,0\nc,2,3,0", {}, "same names in the same order"),
        ("id,f,g,h\n1,3,9,1\n2,8,2,6\n3,1,5,9\n4,7,7,3", {}, "--columns"),
        ("x,y\n0,0\n1,1", {"columns": "x,q"}, "no column 'q'; in --columns, give one of 'x', 'y'"),
        ("x,y\n0,0\n1,1", {"columns": "x,x"}, "name each once"),
        ("x,y\n0,0\n1,100", {"distance": "great-circle"}, "line 3: the latitude is 100"),
        ("x,y\n0,0\n1,1", {"distance": "crow"}, "there is no distance 'crow'"),
        ("x,y\n0,0\n1,1", {"sheet": "a"}, "--sheet does not apply"),
        ("0,1\n2,0", {"distance": "great-circle"}, "--distance does not apply to a matrix"),
        (b"MATLAB 7.3 MAT-file\0\0", {}, "MATLAB"),
        ("% costs\nD = [0 1 2;\n3 0 4;\n5 6 0];", {}, "MATLAB"),
        ("param n := 2;\nparam : E : c :=\n1 2 5\n2 1 6;", {}, "AMPL"),
    ],
)
def test_what_cannot_be_read_is_refused_with_the_remedy(load, text, options, message):
    with pytest.raises(InputError, match=message):
        load(text, **options)
