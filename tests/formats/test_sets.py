"""Sets of instances are read lazily, and a single instance is never taken for one."""

import gzip
import tracemalloc
from pathlib import Path

import numpy as np
import pytest

import cyclecover as cc
from cyclecover.formats import InputWarning
from cyclecover.formats.options import ReadOptions
from cyclecover.formats.sets import set_in

POINTS = np.random.default_rng(0).random((4, 5, 2))


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def lines(separator=" ", end="", points=POINTS):
    return "".join(separator.join(map(str, each.ravel())) + end + "\n" for each in points)


def saved(content, name="set.txt"):
    Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return name


def npy(array):
    np.save("set.npy", array)
    return "set.npy"


def npz(**arrays):
    np.savez_compressed("set.npz", **arrays)
    return "set.npz"


SOURCES = {
    "array": lambda: POINTS,
    "nested lists": POINTS.tolist,
    "npy": lambda: npy(POINTS),
    "Fortran order, big-endian": lambda: npy(np.asfortranarray(POINTS).astype(">f8")),
    "gzip": lambda: saved(gzip.compress(Path(npy(POINTS)).read_bytes()), "set.npy.gz"),
    "npz": lambda: npz(loc=POINTS, demand=np.ones((4, 5)), pickled=np.array([{}])),
    "three dimensions": lambda: np.pad(POINTS, ((0, 0), (0, 0), (0, 1))),
    "matrices": lambda: npy(np.linalg.norm(POINTS[:, None] - POINTS[:, :, None], axis=3)),
    "lines": lambda: saved("# seed 0\n" + lines()),
    "with tours": lambda: saved(lines(end=" output 1 2 3 4 5 1 \r")),
    "commas": lambda: saved(lines(",")),
    "decimal commas": lambda: saved(lines(";").replace(".", ",").encode("utf-16")),
    "a set and files": lambda: [npy(POINTS[:2]), saved("x,y\n" + lines(",", points=POINTS[2])), POINTS[3]],
}


@pytest.mark.parametrize("form", SOURCES)
def test_each_form_gives_the_same_instances(form):
    instances = cc.read_many(SOURCES[form]())
    assert len(instances) == 4
    for instance, points in zip([*instances[:3], instances[-1]], POINTS, strict=True):
        np.testing.assert_allclose(instance.costs, cc.Instance.from_points(points).costs, rtol=1e-15)


@pytest.mark.parametrize(
    ("source", "clue"),
    [
        (lambda: npy(np.ones((4, 3, 3))), "format='points' or format='matrix'"),
        (lambda: npy(np.ones((4, 2, 9))), r"\(4, 2, 9\)"),
        (lambda: np.ones((0, 5, 2)), r"\(0, 5, 2\)"),
        (lambda: npz(a=POINTS, b=POINTS), "a, b; name one with columns="),
        (lambda: npz(a=POINTS.astype(object)), "none"),
        (lambda: npy(POINTS.astype(object)), "pickled"),
        (lambda: saved(Path(npy(POINTS)).read_bytes()[:-8]), "expected 320 bytes"),
        (lambda: saved(Path(npz(a=POINTS)).read_bytes()[:-30]), "damaged"),
        (lambda: "absent.npy", "no such file"),
        (lambda: 7, "give an array"),
    ],
)
def test_a_bad_set_is_refused_with_the_remedy(source, clue):
    with pytest.raises(cc.InputError, match=clue):
        list(cc.read_many(source()))


def test_keywords_settle_what_the_shape_does_not():
    cube = np.arange(9.0).reshape(1, 3, 3)
    assert cc.read_many(cube, format="matrix")[0].costs[0, 1] == 1
    assert cc.read_many(cube, format="points")[0].costs[0, 1] == 27**0.5
    assert cc.read_many(cube, format="matrix", missing=1)[0].costs[0, 1] == np.inf
    assert len(cc.read_many(npz(a=POINTS, b=POINTS[:2]), columns="b")) == 2


@pytest.mark.parametrize(
    ("bad", "clue"), [("1 2 3", "3 numbers"), ("0,5 0,5 1,5 1,5", "'5 0' is not"), ("#N/A,1,2,3", "'#N/A' is not")]
)
def test_a_bad_line_spoils_only_its_own_instance(bad, clue):
    instances = cc.read_many(saved(f"{lines()}\n{bad}\n{lines()}"))
    assert [instance.n for instance in instances[5:]] == [5] * 4
    with pytest.raises(cc.InputError, match=f"line 6: .*{clue}"):
        instances[4]


def test_text_that_reads_as_one_instance_stays_one_unless_a_set_is_asked_for():
    square = saved(lines(points=np.random.default_rng(0).random((10, 5, 2))))
    assert set_in(square, ReadOptions()) is None
    assert len(set_in(square, ReadOptions(format="lines"))) == len(cc.read_many(square)) == 10
    assert set_in(saved(lines()), ReadOptions(format="points")) is None
    with pytest.warns(InputWarning, match="--format lines"):
        assert len(set_in(saved(lines()), ReadOptions())) == 4


def test_a_damaged_matrix_is_no_set():
    matrix = np.random.default_rng(0).integers(1, 99, (10, 10)) * (1 - np.eye(10, dtype=int))
    numbered = np.c_[1:10, matrix[:9, :9]]
    for rows in (matrix[:-1], numbered[:-2], np.r_[[range(10)], matrix[:-3]]):
        assert set_in(saved(lines(points=rows)), ReadOptions()) is None


def test_a_set_is_never_in_memory_as_a_whole():
    path = npy(np.ones((400, 50, 50)))
    tracemalloc.start()
    assert sum(instance.n for instance in cc.read_many(path)[::10]) == 2000
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < Path(path).stat().st_size / 4
