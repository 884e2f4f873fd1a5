"""Damaged and oversized files end in a valid read or in our own error."""

import gzip
import json
import os
import re
import subprocess
import sys
import tracemalloc

import numpy as np
import pytest

import cyclecover as cc
from tests.formats.samples import (
    MATRIX,
    TABLES,
    coordinates,
    explicit,
    mutations,
    npy,
    rewritten,
    with_shared_strings,
    workbook,
)

SEEDS = {
    **{f"{kind}.csv": text.encode() for kind, text in TABLES.items()},
    "semicolons.csv": b"Title\n" + TABLES["labelled"].replace(",", ";").replace(".", ",").encode("cp1252"),
    "wide.csv": TABLES["edges"].encode("utf-16"),
    "packed.csv.gz": gzip.compress(MATRIX.encode(), mtime=0),
    "full.atsp": explicit("0 1 2\n3 0 4\n5 6 0").encode(),
    "upper.tsp": explicit("1 2\n3\nDISPLAY_DATA_SECTION\n1 0 0\n2 1 1\n3 2 0", 3, "UPPER_ROW", "TSP").encode(),
    "geo.tsp": coordinates([(1.5, 2), (3, -4.25), (5, 6)], "GEO").encode(),
    "triangle.csv": b",a,b,c,d\na,0,1,2,3\nb,,0,4,5\nc,,,0,6\nd,,,,0\n",
    "ragged.csv": b"4\na\nb 1\nc 2 4\nd 3 5 6\n",
    "counted.csv": b"3 3\n1 2 5\n2 3 6\n3 1 7\n",
    "indexed.csv": b",index,a,b,c\n0,a,0,1,2\n1,b,3,0,4\n2,c,5,6,0\n",
    "roads.csv": b"id,source,target,cost,reverse_cost\n1,1,2,4,4\n2,2,3,5,-1\n3,3,1,6,7\n",
    "globe.csv": b"city,lat,lon\na,50,8\nb,51,9\nc,52,7\n",
    "rows.json": b"[[0, 1, null], [3, 0, 4.5], [5, 6, 0]]",
    "osrm.json": b'{"code": "Ok", "durations": [[0, 1], [2, 0]], "sources": [{"name": "a", "location": [8, 50]}, {}]}',
    "keyed.json": b'{"a": {"b": 1, "c": {"s": 2}}, "b": {"a": 3, "c": null}, "c": {"a": 5, "b": 6}}',
    "stops.json": b'{"v": 1, "stops": [{"x": 1, "y": 2}, {"x": 3, "y": 4}], "sources": [{"id": 1}, [2]]}',
    "objects.json": b'{"rows": [{"elements": [{"s": 0}, {"s": {"value": 1}}]}, {"elements": [{"s": 2}, {}]}]}',
    "wrapped.csv": b"3\n0 1\n2\n3 0\n4\n5 6\n0\n",
    "pivot.csv": b"from,a,b,Total\na,0,1,1\nb,2,0,2\nTotal,2,1,3\n",
    "book.xlsx": workbook(costs=[[0, 1], [2, 0]]),
    "doubles.npy": npy(np.arange(9.0).reshape(3, 3)),
    "singles.npy": npy(np.arange(9, dtype="f4").reshape(3, 3)),
}
OTHERS = [{"missing": ["", "-", 0]}, {"missing": ""}, {"columns": "1,2,3"}, {"undirected": True}]
OTHERS += (
    [{"distance": "great-circle"}]
    + [{}] * 8
    + [{"rows": "2:4"}, {"columns": "2:"}, {"columns": "2"}, {"columns": "x,y"}]
)


@pytest.mark.filterwarnings("ignore::cyclecover.formats.InputWarning")
@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", SEEDS)
def test_a_mutated_file_is_read_or_refused_in_one_line(load, name):
    formats = [None, None, None, *cc.formats.FORMATS] if name.endswith(".csv") else [None, None, "points"]
    refusals = []
    for number, data in enumerate(mutations(SEEDS[name], int(os.environ.get("CYCLECOVER_MUTATIONS", 400)), name)):
        try:
            instance = load(data, name, format=formats[number % len(formats)], **OTHERS[number % len(OTHERS)])
        except cc.InputError as error:
            refusals.append(str(error))
        else:
            assert instance.n >= 2
            assert not np.isnan(instance.costs).any()
    assert refusals
    assert [text for text in refusals if name not in text or not text.isprintable()] == []


def test_a_mutated_tour_is_read_or_refused(tmp_path):
    instance, path, read = cc.Instance.from_matrix(np.ones((4, 4))), tmp_path / "a.tour", 0
    for data in mutations(b"TYPE: TOUR\nDIMENSION: 4\nTOUR_SECTION\n1 2\n-1\n3\n4\n-1\nEOF\n", 400, 0):
        path.write_bytes(data)
        try:
            cycles = cc.read_tour(path, instance)
        except cc.InputError:
            continue
        read += 1
        assert set().union(*cycles) == {0, 1, 2, 3}
    assert read


def endless(start, repeated):
    """A small gzip file that expands to 4 GB."""
    return gzip.compress(start) + gzip.compress(repeated * (2**22 // len(repeated))) * 1000


def array_header(shape):
    text = f"{{'descr': '<f8', 'fortran_order': False, 'shape': {shape}}}\n".encode()
    return b"\x93NUMPY\x01\x00" + len(text).to_bytes(2, "little") + text


def swollen(part, before, added):
    """A small workbook with more text in one of its parts."""
    return rewritten(SEEDS["book.xlsx"], part, lambda xml: xml.replace(before, added + before))


CAPPED_READER = """
import json, resource, sys
resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30))
import cyclecover as cc
for path in sys.argv[1:]:
    try:
        print(json.dumps(str(cc.read(path))))
    except cc.InputError as error:
        print(json.dumps(str(error)))
"""


@pytest.mark.skipif(sys.platform != "linux", reason="needs a cap on the address space")
def test_oversized_lying_and_endless_files_are_refused_within_one_gigabyte(tmp_path):
    weights = explicit("").encode().removesuffix(b"EOF\n")
    cases = {
        "huge.tsp": (explicit("1 2 3", 10**12).encode(), "over the limit"),
        "lying.atsp": (explicit("1 2 3", 10_000).encode(), "expected 100,000,000 numbers"),
        "lying.tsp": (coordinates([(0, 0)]).replace(": 1", ": 10000").encode(), "1 of the 10000 nodes"),
        "huge.npy": (array_header((10**6, 10**6)), "over the limit"),
        "lying.npy": (array_header((10_000, 10_000)), "expected 800,000,000 bytes"),
        "header.npy": (b"\x93NUMPY\x02\x00\xff\xff\xff\xff{", "header is damaged"),
        "wide.csv": (b"1," * 10_000 + b"1\n", "over the limit"),
        "lying.csv": ((b"1," * 9_999 + b"1\n") * 2, "expected 10000 rows"),
        "points.csv": (b"x,y\n" + b"1,2\n" * 10_001, "limit of 10,000"),
        "edges.csv": (b"from,to,cost\n" + b"".join(b"%d,%d,1\n" % (v, v + 1) for v in range(10_000)), "limit of"),
        "zeros.gz": (endless(b"", b"\0"), "not text"),
        "digits.gz": (endless(b"", b"7"), "the line has over"),
        "row.gz": (endless(b"", b"1, "), "over the limit"),
        "spaces.gz": (endless(weights, b" "), "far more text"),
        "lines.gz": (endless(b"x,y\n1,2\n", b"\n"), "far more text"),
        "numbers.gz": (endless(weights, b"1 "), "expected 9 numbers"),
        "comments.tsp.gz": (endless(b"", b"COMMENT: more\n"), "the header has over"),
        "edges.gz": (endless(b"from,to,cost\n", b"a,a,1\n"), "already on line"),
        "rows.json.gz": (endless(b"[", b"[0,1],"), "found more|in doubt"),
        "row.json.gz": (endless(b"[[", b"1,"), "one row or value has over"),
        "deep.json.gz": (endless(b"", b"["), "nested too deeply"),
        "wide.json": (b"[[" + b"1," * 10_000 + b"1]]", "over the limit"),
        "other.json.gz": (endless(b'{"other": [', b'"' + b"a" * 1021 + b'",'), "far more text"),
        "spaces.xlsx": (swollen("sheet1", b"</sheetData>", b" " * 10**7), "far more text"),
        "cells.xlsx": (swollen("sheet1", b"</row>", b'<c t="n"></c>' * 10**6), "far more text"),
        "styles.xlsx": (swollen("styles", b"</cellXfs>", b'<xf numFmtId="0"/>' * 10**6), "far more text"),
        "string.xlsx": (
            with_shared_strings(SEEDS["book.xlsx"], b"<si>" + b"<r><t>%s</t></r>" % (b"a" * 100) * 10**5),
            "far more text",
        ),
        "keys.json.gz": (endless(b"{", b'"a": "' + b"a" * 1015 + b'", '), "far more text"),
        "far.xlsx": (swollen("sheet1", b"</sheetData>", b'<row r="9999999999"></row>'), "far more text"),
        "entities.xlsx": (swollen("sheet1", b"<worksheet", b"<!DOCTYPE a []>"), "XML entities"),
        "array.gz": (endless(array_header((3, 3)), b"\0"), "found more"),
    }
    for name, (data, _) in cases.items():
        (tmp_path / name).write_bytes(data)
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    command = [sys.executable, "-c", CAPPED_READER, *cases]
    output = subprocess.run(command, cwd=tmp_path, env=environment, check=True, capture_output=True, timeout=300)
    for line, (name, (_, expected)) in zip(output.stdout.splitlines(), cases.items(), strict=True):
        assert re.search(expected, json.loads(line)), name


def test_a_real_matrix_may_compress_a_thousandfold(load):
    assert load(gzip.compress((b"1.000000000000000000e+00," * 699 + b"1\n") * 700)).n == 700


def test_distances_are_computed_without_a_second_matrix(load):
    text = coordinates(np.random.default_rng(0).integers(0, 90, (1200, 2)).tolist(), "GEO")
    load(coordinates([(0, 0), (1, 1)]))
    tracemalloc.start()
    try:
        size = load(text).costs.nbytes
        assert tracemalloc.get_traced_memory()[1] < 1.2 * size
    finally:
        tracemalloc.stop()


def test_a_missing_file_or_a_folder_is_refused(tmp_path):
    for path, reason in ((tmp_path / "absent.tsp", "no such file"), (tmp_path, "directory|denied"), (3, "path is 3")):
        with pytest.raises(cc.InputError, match=reason):
            cc.read(path)
