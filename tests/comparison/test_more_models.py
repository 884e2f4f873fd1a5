"""The literature's names, and the five models that run only when they are named."""

import itertools
import math

import pytest

import cyclecover as cc
from cyclecover.comparison import BOUNDS
from cyclecover.comparison.names import DEFINITIONS
from cyclecover.comparison.paper_names import IN_PAPERS
from tests.brute_force import best_k_cover, random_digraph
from tests.comparison import own_models as own
from tests.comparison.test_export import DIRECTED, read_back
from tests.public_data import REPOSITORY

FURTHER = ["SSB", "FCG", "FGG", "PQ", "SST"]
FRACTIONAL = cc.read(REPOSITORY / "instances" / "fractional.atsp")


def test_a_name_from_a_paper_is_accepted_in_any_case_and_tables_print_ours():
    table = cc.bounds(DIRECTED, only=["AP", "dfj", "Held-Karp", "dl", "MCF", "gg+lifted-cycles"], gaps=False)
    names = ["assignment", "subtour", "desrochers-laporte", "multi-flow", "single-flow+lifted-cycles"]
    assert [row.name for row in table] == names
    assert table["CLAUS"] is table["multi-flow"]
    assert set(IN_PAPERS.values()) <= set(DEFINITIONS)
    assert not {IN_PAPERS[name] for name in FURTHER} & set(BOUNDS)


@pytest.mark.parametrize("name", ["MTZ", "DL", "SSB", "picard-queyranne"])
def test_a_users_model_keeps_such_a_name(name):
    table = cc.bounds(DIRECTED, only=[name, "subtour"], models={name: own.assignment}, gaps=False)
    assert table[name].value == cc.bounds(DIRECTED, only=["assignment"], gaps=False)[0].value < table["subtour"].value


def test_our_model_is_never_replaced_by_a_users_of_its_name():
    with pytest.raises(cc.InputError, match="PQ is our picard-queyranne"):
        cc.bounds(DIRECTED, only=["PQ"], models={"picard-queyranne": own.assignment})


@pytest.mark.parametrize("name", FURTHER)
def test_each_is_an_exact_model_whatever_the_depot(name):
    assert cc.check_model(name, sizes=[2, 3, 4, 5], costs=["positive"]).ok
    assert cc.check_model(name, sizes=[4], costs=["negative"], roots=[2], maximize=True).ok


def test_the_values_are_in_the_proven_order_and_the_duals_sum_to_them():
    table = cc.bounds(FRACTIONAL, only=["GG", "DFJ", "GP", *FURTHER], gaps=False)
    value = {name: table[name].value for name in ("GG", "DFJ", "GP", *FURTHER)}
    assert value["FCG"] == pytest.approx(value["GG"])
    assert value["GG"] < value["FGG"] < value["PQ"]
    assert max(value["DFJ"], value["GP"], value["SSB"]) < value["SST"]
    assert [sum(row.duals.values()) for row in table] == pytest.approx([row.value for row in table])


def test_a_step_of_the_tour_is_not_taken_for_a_vertex():
    row = cc.bounds(cc.Instance.from_matrix(DIRECTED.costs, labels="abcdefg"), only=["PQ"], gaps=False)[0]
    keys = [key for key in row.prices if key[0] == "go_on"]
    assert keys
    assert all(vertex in "bcdefg" and step in range(1, 7) for _, vertex, step in keys)


@pytest.mark.parametrize("name", ["GP", "sarin-sherali-bhootra", "SSB", "SST"])
def test_an_exported_model_has_every_row_on_triples(name, tmp_path):
    written = cc.export(DIRECTED, tmp_path / "m.lp", model=name, integer=True)
    assert (written.complete, written.cuts) == (True, 0)
    assert written.rows > math.perm(DIRECTED.n - 1, 3)
    assert read_back(written.path).getObjectiveValue() == pytest.approx(best_k_cover(DIRECTED.costs, 1))


def test_the_size_is_that_of_the_model_on_all_links(tmp_path):
    sparse = cc.Instance.from_matrix(random_digraph(2, 30, density=0.8))
    cases = [*itertools.product([sparse], ["AP", "MTZ", "DL", "DFJ"]), (DIRECTED, "GP"), (DIRECTED, "FGG")]
    for instance, name in cases:
        size = cc.bounds(instance, only=[name], gaps=False)[0].size
        written = cc.export(instance, tmp_path / "m.lp", model=name)
        assert size.variables == written.variables
        assert size.rows == written.rows or name == "DFJ"
