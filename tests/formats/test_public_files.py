"""Public benchmarks and users' files, against their published values."""

import csv
import re
import warnings

import pytest

import cyclecover as cc
from cyclecover.formats.options import with_keywords
from tests.public_data import DATA, needs_data

pytestmark = [needs_data, pytest.mark.filterwarnings("error")]

TSP = DATA / "tsplib" / "tsp"
FILES = sorted([*DATA.glob("tsplib/*/*.*tsp"), *DATA.glob("hardatsplib/*.*tsp")])
REFUSED = {"usa13509": "over the limit of 10,000"}


def by_name(path):
    return path.name


@pytest.mark.parametrize("path", FILES, ids=by_name)
def test_every_file_is_read_or_refused_for_a_stated_reason(path):
    if path.stem in REFUSED:
        with pytest.raises(cc.InputError, match=REFUSED[path.stem]):
            cc.read(path)
        return
    instance = cc.read(path)
    assert instance.n == int(re.search(r"DIMENSION *: *(\d+)", path.read_text())[1])
    assert instance.complete
    assert instance.integral
    assert instance.symmetric == (path.suffix == ".tsp")


@pytest.mark.parametrize("path", sorted(TSP.glob("*.opt.tour")), ids=by_name)
def test_every_optimal_tour_measures_its_listed_optimum(path):
    name = path.name.removesuffix(".opt.tour")
    optima = dict(re.findall(r"(\w+) *: *(\d+)", (TSP / "bestSolutions.txt").read_text()))
    instance = cc.read(TSP / f"{name}.tsp")
    (tour,) = cc.read_tour(path, instance)
    assert len(tour) == instance.n
    assert instance.cost_of([[instance.index(label) for label in tour]]) == int(optima[name])


@pytest.mark.parametrize(
    ("name", "length"),
    {
        "pcb442": 221440,
        "gr666": 423710,
        "att532": 309636,
        "burma14": 4562,
        "att48": 49840,
        "berlin52": 22205,
        "gr17": 4722,
        "bayg29": 4625,
        "si175": 26361,
        "br17": 167,
    }.items(),
)
def test_the_tour_in_file_order_has_its_check_value(name, length):
    instance = cc.read(next(path for path in FILES if path.stem == name))
    assert instance.cost_of([list(range(instance.n))]) == length


@pytest.mark.parametrize(("name", "i", "j", "distance"), [("gr96", 3, 95, 9849), ("tsp225", 75, 111, 143)])
def test_distances_that_a_better_pi_or_hypot_would_change(name, i, j, distance):
    assert cc.read(TSP / f"{name}.tsp").costs[i - 1, j - 1] == distance


@pytest.mark.parametrize("path", sorted([*DATA.glob("dimacs/*tsp"), *DATA.glob("roads/*tsp.gz")]), ids=by_name)
def test_real_zeros_and_large_costs_raise_no_alarm(path):
    assert cc.read(path).complete


def test_linhp318_fixes_one_edge_of_lin318():
    fixed, free = cc.read(TSP / "linhp318.tsp"), cc.read(TSP / "lin318.tsp")
    assert (fixed.fixed_links, fixed.costs[0, 213], fixed.fingerprint) == (((0, 213),), 3869, free.fingerprint)


def expectations():
    table = DATA / "user-files" / "expected.csv"
    return list(csv.DictReader(table.read_text().splitlines())) if table.exists() else []


@pytest.mark.parametrize("row", expectations(), ids=lambda row: row["file"] + row["flag"])
def test_each_users_file_gives_its_optimum_or_its_refusal(row):
    keyword, given, value = row["flag"].removeprefix("--").partition("=")
    path, options = DATA / "user-files" / row["file"], {keyword: value if given else True} if keyword else {}
    mention = with_keywords(row["message_mentions"])
    if row["optimum"] == "refused":
        with pytest.raises(cc.InputError, match=mention):
            cc.read(path, **options)
        return
    with warnings.catch_warnings(record=True, action="always") as caught:
        result = cc.solve(cc.read(path, **options))
    assert mention in " ".join(str(warning.message) for warning in caught)
    assert mention or row["flag"] or not caught
    if row["optimum"] == "infeasible":
        assert result.status == "infeasible"
    else:
        assert (result.status, result.value) == ("optimal", pytest.approx(float(row["optimum"]), rel=2e-5))
