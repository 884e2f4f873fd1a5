import csv
import datetime
import gzip
import io
import json
import re
from math import inf

import openpyxl
import pytest

from cyclecover import InputError
from cyclecover.formats import InputWarning
from cyclecover.formats.reading import ReadOptions, parse
from tests.formats.samples import TABLES, holds, random_costs, rewritten, with_shared_strings, workbook

pytestmark = pytest.mark.filterwarnings("error")


def typed(text):
    """The rows of a CSV text, with numbers as numbers."""
    return [[float(cell) if cell[-1:].isdigit() else cell for cell in row] for row in csv.reader(text.splitlines())]


@pytest.mark.parametrize("kind", TABLES)
def test_a_table_is_the_same_in_a_workbook_and_in_json(load, kind):
    clean, rows = load(TABLES[kind]), typed(TABLES[kind])
    placed = workbook(empty=[], costs=[["Roads"], [], *([None, None, *row] for row in rows)])
    text = json.dumps(rows, indent=1)
    for content in (workbook(costs=rows), placed, gzip.compress(placed), text, text.encode("utf-16")):
        instance = load(content)
        assert (instance.labels, instance.fingerprint) == (clean.labels, clean.fingerprint)


def test_a_sheet_is_chosen_by_name_or_number_and_a_choice_is_mentioned(load):
    book = workbook(Time=[[0, 1], [2, 0]], Distance=[[0, 3.125], [4, 0]], Notes=[["by car"]])
    with pytest.warns(InputWarning, match="the sheet 'Time' was read; .*--sheet 'Distance'"):
        assert load(book).costs[0, 1] == 1
    for options in ({"sheet": "distance"}, {"sheet": 2}, {"sheet": "2", "decimal": ","}):
        assert load(book, **options).costs[0, 1] == 3.125
    with pytest.raises(InputError, match="no sheet 'Cost'; in --sheet, give 'Time', 'Distance', 'Notes'"):
        load(book, sheet="Cost")
    assert load(workbook(Notes=[["by car"]], Time=[[0, 1], [2, 0]])).n == 2
    with pytest.raises(InputError, match=r"sheet 'Notes', row 1: .*--sheet"):
        load(workbook(Notes=[["year", 2024]], Time=[[0, 1], [2, 0]]))


@pytest.mark.parametrize("cell", [datetime.date(2024, 5, 1), True, "#DIV/0!"])
def test_a_cell_without_a_number_is_no_cost(load, cell):
    with pytest.raises(InputError, match="sheet 'costs', row 2: the entry in column 1"):
        load(workbook(costs=[[0, 1, 2], [cell, 0, 4], [5, 6, 0]]))


def test_a_sheet_that_states_no_size_is_read_whole(load):
    costs, book, saved = random_costs(50), openpyxl.Workbook(write_only=True), io.BytesIO()
    sheet = book.create_sheet()
    for row in costs.tolist():
        sheet.append(row)
    book.save(saved)
    assert holds(load(saved.getvalue()), costs)


def test_a_sheet_earns_its_text_row_by_row_and_cannot_save_it_up(load, monkeypatch):
    monkeypatch.setattr("cyclecover.formats.source._FREE_CHARACTERS", 80_000)
    costs = random_costs(80)
    assert holds(load(workbook(costs=costs.tolist()), missing=""), costs)
    with pytest.raises(InputError, match="far more text"):
        load(workbook(costs=[*costs.tolist(), [1] * 5000]))


def computed(content, value):
    """The workbook with a stored value in each formula."""
    kind = b' t="str"' if value == b"" else b""
    return rewritten(
        content, "sheet1", lambda xml: re.sub(rb"><f>(.*?)</f><v ?/>", kind + rb"><f>\1</f><v>" + value + b"</v>", xml)
    )


@pytest.mark.parametrize(
    ("rows", "options", "cell"),
    [
        ([[0, 1, 2], ["=B1", 0, 4], ["=C1", "=C2", 0]], {}, "A2"),
        ([[0, 1, 2], ["=B1", 0, 4], [5, 6, 0]], {"missing": ""}, "A2"),
        ([[None, "a", "b"], ["a", "=0", "=1"], ["b", "=2", "=0"]], {}, "B2"),
        ([[0, 1, "=2"], [3, 0, "=4"], ["=5", "=6", "=0"]], {}, "C1"),
        ([["x", "y"], [0, 0], [3, 4], ["=A3*2", "=B3*2"]], {}, "A4"),
        ([["x", "y"], [0, 0], ["=A4/2", "=B4/2"], [3, 4]], {"columns": "x,y"}, "A3"),
        ([[0, 0, "=1"], [3, 4, "=2"]], {"format": "points"}, "C1"),
        ([["from", "to", "km"], ["a", "b", 1], ["b", "a", "=C2"]], {"missing": ""}, "C3"),
    ],
)
def test_a_formula_without_a_value_is_refused_by_its_cell(load, rows, options, cell):
    with pytest.raises(InputError, match=f"sheet 'costs', .*the cell {cell} holds a formula.*open the workbook"):
        load(workbook(costs=rows, other=[["x", "y"], [0, 0], [1, 1]]), **options)


def test_a_formula_without_a_value_does_no_harm_outside_the_table(load):
    rows = [["=TODAY()"], ["x", "y", "sum"], [0, 0, "=A3+B3"], [3, 4, "=A4+B4"], [], ["=SUM(A3:A4)"]]
    for options in ({}, {"columns": "x,y"}, {"columns": "1:2", "rows": "2:4"}):
        assert load(workbook(cover=[["Made on", "=TODAY()"]], places=rows), **options).costs[0, 1] == 5


def test_stored_values_are_read_and_a_warning_says_when_all_are_zero(load):
    book = workbook(costs=[[0, "=A2+1"], [2, 0]])
    assert load(computed(book, b"3")).costs[0, 1] == 3
    assert load(computed(book, b""), missing="", format="matrix").costs[0, 1] == inf
    with pytest.warns(InputWarning, match="every formula holds 0"):
        assert load(computed(book, b"0")).costs[0, 1] == 0


def test_the_text_of_other_sheets_does_not_count_against_the_table(load, monkeypatch):
    monkeypatch.setattr("cyclecover.formats.source._FREE_CHARACTERS", 80_000)
    orders = b"".join(b"<si><t>Order %d</t></si>" % number for number in range(10_000))
    assert load(with_shared_strings(workbook(costs=[[0, 1], [2, 0]]), orders)).n == 2


PLACES = [{"name": name, "location": [8 + i, 50]} for i, name in enumerate(["Mill", "Farm", "Port"])]
DURATIONS, DISTANCES = [[0, None, 2.5], [3, 0, 4], [5, 6, 0]], [[0, 10, 20], [30, 0, 40], [50, 60, 0]]


def test_a_routing_table_keeps_its_places_and_null_is_no_arc(load):
    instance = load(json.dumps({"code": "Ok", "sources": PLACES, "durations": DURATIONS, "destinations": PLACES}))
    assert holds(instance, [[0, inf, 2.5], [3, 0, 4], [5, 6, 0]])
    assert (instance.labels, instance.layout[2].tolist()) == (("Mill", "Farm", "Port"), [10, 50])
    streets = [place | {"name": "High Street"} for place in PLACES]
    assert load(json.dumps({"distances": DISTANCES, "sources": streets})).labels == (0, 1, 2)


@pytest.mark.parametrize("order", [1, -1])
def test_of_two_tables_durations_are_read_unless_the_other_is_chosen(load, order):
    text = json.dumps(dict([("durations", DURATIONS), ("distances", DISTANCES)][::order]))
    with pytest.warns(InputWarning, match="'durations' was read and 'distances' ignored; --columns"):
        assert load(text).costs[1, 0] == 3
    assert holds(load(text, columns="distances"), DISTANCES)


NAMED = dict(zip(["Mill", "Farm", "Port"], DURATIONS, strict=True))
GOOGLE = [
    {"elements": [{"status": "ZERO_RESULTS"} if s is None else {"duration": {"text": "", "value": s}} for s in row]}
    for row in DURATIONS
]


@pytest.mark.parametrize(
    ("data", "columns"),
    [
        ({tail: dict(zip(NAMED, row, strict=True)) for tail, row in NAMED.items()}, None),
        (
            {tail: {head: {"s": s, "m": 1} for head, s in zip(NAMED, row, strict=True)} for tail, row in NAMED.items()},
            "s",
        ),
        ({"unit": "s", "times": {tail: dict(zip(NAMED, row, strict=True)) for tail, row in NAMED.items()}}, None),
        (NAMED, None),
        ({"origin_addresses": [*NAMED], "destination_addresses": [*NAMED], "rows": GOOGLE, "status": "OK"}, "duration"),
        ({"sources": PLACES, "sources_to_targets": [[{"time": s, "km": 1} for s in row] for row in DURATIONS]}, "time"),
    ],
)
def test_costs_keyed_by_names_or_held_in_objects(load, data, columns):
    instance = load(json.dumps(data), columns=columns)
    assert holds(instance, [[0, inf, 2.5], [3, 0, 4], [5, 6, 0]])
    assert instance.labels == tuple(NAMED)


@pytest.mark.parametrize("n", [3, 1200])
def test_points_keyed_by_names_or_listed_under_a_key(load, n):
    records = [{"name": f"p{i}", "x": i, "y": i * i} for i in range(n)]
    for data, options in (
        ({record["name"]: {"y": record["y"], "x": record["x"]} for record in records}, {}),
        ({record["name"]: [record["x"], record["y"]] for record in records}, {"format": "points"}),
        ({key: [record[key] for record in records] for key in records[0]}, {}),
        ({key: dict(enumerate(record[key] for record in records)) for key in records[0]}, {"columns": "x,y"}),
        ({"version": 2, "stops": records}, {}),
        ({"depots": records[:2], "stops": records}, {"columns": "stops,x,y"}),
    ):
        instance = load(json.dumps(data), **options)
        assert (instance.n, instance.labels[2], instance.points[2].tolist()) == (n, "p2", [2, 4])


@pytest.mark.parametrize("fields", [["name"], ["id"], ["lat", "lon"]])
def test_destinations_in_another_order_are_refused_however_places_are_identified(load, fields):
    places = [dict.fromkeys(fields, f"{number}") for number in (1, 2, 3)]
    assert load(json.dumps({"durations": DURATIONS, "sources": places, "destinations": places})).n == 3
    with pytest.raises(InputError, match="destinations differ"):
        load(json.dumps({"durations": DURATIONS, "sources": places, "destinations": places[::-1]}))


def test_records_are_rows_and_long_text_is_read_in_pieces(load):
    assert load('[{"from": 1, "to": 2, "km": 5}, {"km": 6, "to": 1, "from": 2}]').costs[1, 0] == 6
    costs = random_costs(300) / 7
    assert holds(load(json.dumps({"durations": costs.tolist()}, indent=4)), costs)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"code": "TooBig", "message": "Too many"}', "answered 'TooBig'"),
        ('{"rows": [1], "status": "OK"}', "its keys are 'rows', 'status'; .*--columns"),
        (json.dumps({"durations": DURATIONS, "sources": PLACES, "destinations": PLACES[::-1]}), "destinations differ"),
        (json.dumps({"durations": DISTANCES[:2]}), "expected 3 rows"),
        ("[[0, true, 1], [1, 0, 1], [1, 1, 0]]", "row 1: the entry in column 2 is 'true'"),
        ("[[0, 9007199254740993], [1, 0]]", "cannot hold exactly"),
        ("[[0, 1], [2, 0]", "character 16: expected , or ]"),
        ("[[0, 1], [2, 0]] [", "more text follows"),
    ],
)
def test_bad_json_is_refused_with_its_place(load, text, message):
    with pytest.raises(InputError, match=message):
        load(text)


def test_a_key_that_looks_like_a_range_of_columns_is_still_a_key(tmp_path):
    path = tmp_path / "hours.json"
    path.write_text('{"08:00": [[0, 1], [2, 0]], "10:30": [[0, 5], [7, 0]]}')
    instance, _, read_as = parse(path, None, ReadOptions(columns="10:30"))
    assert (instance.cost_of([[0, 1]]), read_as) == (12, "matrix without names, key '10:30'")
