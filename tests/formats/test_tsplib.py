import itertools
import math
from math import inf

import numpy as np
import pytest

import cyclecover as cc
from cyclecover import InputError
from cyclecover.formats import InputWarning
from tests.formats.samples import coordinates, explicit

PLAIN = explicit("0 1 2\n3 0 0\n5 6 0")
PLANE = coordinates([(0, 0), (3, 4), (6, 8)])


def nint(x):
    return math.floor(x + 0.5)


def geo(p, q):
    lat1, lon1, lat2, lon2 = (3.141592 * (int(v) + 5 * (v - int(v)) / 3) / 180 for v in (*p, *q))
    a, b, c = math.cos(lon1 - lon2), math.cos(lat1 - lat2), math.cos(lat1 + lat2)
    return int(6378.388 * math.acos(0.5 * ((1 + a) * b - (1 - a) * c)) + 1)


def att(p, q):
    s = math.sqrt(sum((a - b) ** 2 for a, b in zip(p, q, strict=True)) / 10)
    return nint(s) + (nint(s) < s)


FORMULAS = {
    "EUC": lambda p, q: nint(math.dist(p, q)),
    "CEIL": lambda p, q: math.ceil(math.dist(p, q)),
    "MAN": lambda p, q: nint(sum(abs(a - b) for a, b in zip(p, q, strict=True))),
    "MAX": lambda p, q: max(nint(abs(a - b)) for a, b in zip(p, q, strict=True)),
    "ATT": att,
    "GEO": geo,
}


@pytest.mark.parametrize("kind", ["EUC_2D", "EUC_3D", "CEIL_2D", "MAN_2D", "MAN_3D", "MAX_2D", "MAX_3D", "ATT", "GEO"])
def test_each_distance_follows_the_specification(load, kind):
    points = np.random.default_rng(1).uniform(-80, 80, (25, 3 if "3D" in kind else 2)).round(2).tolist()
    instance = load(coordinates(points, kind), "a.tsp")
    for i, j in itertools.permutations(range(25), 2):
        assert instance.costs[i, j] == FORMULAS[kind.split("_")[0]](points[i], points[j])
    assert instance.labels == tuple(range(1, 26))
    assert not instance.euclidean
    assert instance.points is None if kind == "GEO" else instance.points.tolist() == points


def test_names_after_the_coordinates_are_ignored_with_a_warning(load):
    with pytest.warns(InputWarning, match="line 6: the names after the coordinates, such as 'Old', were ignored"):
        instance = load(coordinates([(0, 0, "Old Mill 2"), (3, 4), (6, 8, "5th Avenue")]))
    assert (instance.labels, instance.fingerprint) == ((1, 2, 3), load(PLANE).fingerprint)


def test_halves_round_up_and_not_to_even(load):
    assert load(coordinates([(0, 0), (2.5, 0)])).costs[0, 1] == 3


@pytest.mark.parametrize(("kind", "distance"), [("EUC_2D", 0), ("GEO", 1)])
def test_coinciding_points_are_joined_by_a_real_arc(load, kind, distance):
    assert load(coordinates([(5.75, 5), (5.75, 5)], kind)).costs.tolist() == [[inf, distance], [distance, inf]]


def test_geographical_files_are_drawn_with_north_up(load):
    assert load(coordinates([(10.30, -20.0), (50.0, 7.45)], "GEO")).layout == pytest.approx(
        np.array([[-20, 10.5], [7.75, 50]])
    )


@pytest.mark.parametrize("half", ["UPPER", "LOWER"])
@pytest.mark.parametrize("diagonal", ["", "DIAG_"])
@pytest.mark.parametrize("order", ["ROW", "COL"])
def test_each_triangle_is_read_in_its_own_order(load, half, diagonal, order):
    cells = [(a, b) if order == "ROW" else (b, a) for a in range(5) for b in range(5)]
    listed = [(i, j) for i, j in cells if (diagonal if i == j else (i < j) == (half == "UPPER"))]
    numbers = " ".join(str(10 * min(cell) + max(cell)) for cell in listed)
    costs = load(explicit(numbers, 5, f"{half}_{diagonal}{order}", "TSP")).costs
    assert costs.tolist() == [[inf if i == j else 10 * min(i, j) + max(i, j) for j in range(5)] for i in range(5)]


@pytest.mark.parametrize(
    "text",
    [
        PLAIN.replace(": ", " : "),
        PLAIN.replace(": ", ":"),
        PLAIN.replace(": ", "  "),
        PLAIN.replace("\n", "  \n").replace("EOF", " EOF"),
        PLAIN.replace("ATSP", "ATSP (a remark)"),
        "COMMENT: one: two\nCOMMENT : EOF of the EDGE_WEIGHT_SECTION\n" + PLAIN,
        PLAIN.replace("sample", "sample.atsp"),
        PLAIN.replace("\nEOF\n", ""),
        PLAIN.replace("\nEOF", " EOF"),
        PLAIN + "\n\n",
        PLAIN + "\x1a",
        PLAIN.lower(),
        PLAIN.replace("SECTION\n", "SECTION: "),
        explicit("0 1\n2 3 0 0 5\n\n6 0"),
        explicit("0\n1\n2\n3\n0\n0\n5\n6\n0"),
        explicit("0\t1\t2\t3\t0\t0\t5\t6\t0"),
        explicit("100000000 1 2 3 9999 0 5 6 0"),
        explicit("nan 1 2\n3 - 0\n5 6 99999999999999999999"),
        explicit("0 1.0 2e0 +3 0 0 5 6 0"),
    ],
)
def test_the_quirks_of_real_files_change_nothing(load, text):
    instance = load(text, "no-suffix")
    assert instance.costs.tolist() == [[inf, 1, 2], [3, inf, 0], [5, 6, inf]]
    assert instance.name == "sample"


def test_nodes_are_placed_by_their_numbers(load):
    text = PLANE.replace("1 0 0\n2 3 4\n3 6 8", "0003 6.0e+00 8 0001 -0\n0 2 3 4")
    assert load(text).fingerprint == load(PLANE).fingerprint


def test_display_data_is_for_drawing_only(load):
    instance = load(PLAIN.replace("EOF", "DISPLAY_DATA_SECTION\n1 0 0\n2 50 0\n3 0 70\nEOF"))
    assert instance.fingerprint == load(PLAIN).fingerprint
    assert instance.points is None
    assert instance.layout.tolist() == [[0, 0], [50, 0], [0, 70]]


def test_a_matrix_on_one_very_long_line_is_read_in_pieces(load):
    costs = np.random.default_rng(0).integers(10**9, 10**10, (500, 500))
    read = load(explicit(" ".join(map(str, costs.ravel())), 500))
    assert read.fingerprint == cc.Instance.from_matrix(costs).fingerprint


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (explicit("0 1 2 3 0 4 5 6"), r"a\.tsp, line 7: expected 9 numbers .* found 8"),
        (explicit("0 1 2 3 0 4 5 6 0\n7"), r"line 8: expected 9 numbers .* found 10"),
        (explicit("0 1 2\n3 0 nan\n5 6 0"), "line 8: the cost from 2 to 3 is 'nan'"),
        (explicit("0 1 2\nfar 0 1\n5 6 0"), "line 8: the cost from 2 to 1 is 'far'"),
        (explicit("0 1_0 2 3 0 4 5 6 0"), "'1_0', which is not a number"),
        (explicit("0 1e999 2 3 0 4 5 6 0"), "'1e999'; keep numbers within"),
        (explicit("0 -inf 2 3 0 4 5 6 0"), "'-inf', which is not a number"),
        (explicit("0 9007199254740993 2 3 0 4 5 6 0"), "cannot hold exactly"),
        (PLAIN.replace("ATSP", "TSP"), "1 → 2 costs 1 while 2 → 1 costs 3"),
        (PLAIN.replace("FULL_MATRIX", "FUNCTION"), "line 5: .*'FUNCTION' is not supported; use one of FULL_MATRIX"),
        (PLAIN.replace("EXPLICIT", "EUC_2D"), "lists weights, but EUC_2D"),
        (PLAIN.replace("DIMENSION: 3\n", ""), "no DIMENSION"),
        (PLAIN.replace("DIMENSION: 3", "DIMENSION: 3\nDIMENSION: 4"), "line 4: DIMENSION was given differently"),
        (PLAIN + PLAIN, "data follows the EOF"),
        (explicit("0", 1), "at least 2"),
        *((PLAIN.replace("ATSP", kind), f"'{kind}' is not supported; .*TSP, ATSP") for kind in ("SOP", "HCP", "CVRP")),
        *((PLANE.replace("EUC_2D", kind), f"'{kind}' is not supported") for kind in ("GEOM", "XRAY1", "SPECIAL")),
        (PLANE.replace("NODE_COORD", "FIXED_EDGES_SECTION\n1 2 1\n-1\nNODE_COORD"), "line 7: .* has one end"),
        (PLANE.replace("3 6 8", "2 6 8"), "line 8: node 2 is listed twice"),
        (PLANE.replace("2 3 4\n", ""), "2 of the 3 nodes expected, and node 2"),
        (PLANE.replace("EOF", "4 1 1"), "line 9: .* after the 3 nodes"),
        (PLANE.replace("1 0 0", "0 0 0"), "line 6: expected a node number from 1 to 3"),
        (PLANE.replace("3 6 8", "3 inf 8"), "line 8: a coordinate of node 3 is 'inf'"),
        (PLANE.replace("DIMENSION: 3", "DIMENSION: 85900"), "85,900 vertices, over the limit of 10,000.* 59.0 GB"),
    ],
)
def test_a_bad_file_is_refused_with_its_place(load, text, message):
    with pytest.raises(InputError, match=message):
        load(text, "a.tsp")


@pytest.mark.parametrize(
    ("body", "cycles"),
    [
        ("DIMENSION: 4\nTOUR_SECTION\n1\n3\n2\n4\n-1\n-1\nEOF\n", ["acbd"]),
        ("TOUR_SECTION\n 1 3 2\n 4", ["acbd"]),
        ("TOUR_SECTION\n1 3 2 4 1 -1", ["acbd"]),
        ("TOUR_SECTION\n1 3 -1 2 4 -1 EOF", ["ac", "bd"]),
    ],
)
def test_a_tour_file_gives_labels_by_position(tmp_path, body, cycles):
    (tmp_path / "a.tour").write_text("TYPE : TOUR\n" + body)
    instance = cc.Instance.from_matrix(np.ones((4, 4)), "abcd")
    assert cc.read_tour(tmp_path / "a.tour", instance) == list(map(list, cycles))


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("DIMENSION: 5\nTOUR_SECTION\n1 2 3 4 5 -1", "for 5 nodes, but matrix has 4"),
        ("TOUR_SECTION\n1 2 4 -1", "3 of the 4 nodes .* node 3"),
        ("TOUR_SECTION\n0 1 2 3 -1", "line 2: expected a node number from 1 to 4"),
        ("NAME: nothing", "lists no tour"),
        (PLAIN, "'ATSP' is not supported"),
    ],
)
def test_a_tour_that_does_not_fit_is_refused(tmp_path, body, message):
    (tmp_path / "a.tour").write_text(body)
    with pytest.raises(InputError, match=message):
        cc.read_tour(tmp_path / "a.tour", cc.Instance.from_matrix(np.ones((4, 4))))
