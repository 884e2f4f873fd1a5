"""A pivot table's totals are no vertex, and a matrix that merely resembles one is read as it is."""

import itertools
import warnings

import numpy as np
import pandas as pd
import pytest

import cyclecover as cc
from cyclecover.formats import InputWarning
from tests.formats.samples import holds, lines, random_costs, with_totals


@pytest.mark.parametrize("n", [2, 3, 6])
@pytest.mark.parametrize("word", ["Grand Total", "Yhteensä"])
def test_totals_are_known_by_their_sums_wherever_they_stand(load, n, word):
    rows = with_totals((random_costs(n) / 4).tolist(), word)
    totals_first = [[row[0], row[-1], *row[1:-1]] for row in [rows[0], rows[-1], *rows[1:-1]]]
    for table in (rows, totals_first):
        with pytest.raises(cc.InputError, match=f"'{word}' hold the totals"):
            load(lines(table))
    with pytest.warns(InputWarning, match=f"'{word}' were read as a vertex"):
        assert load(lines(rows), format="labelled").n == n + 1


@pytest.mark.parametrize("summary", ["sum", "mean", "max"])
def test_the_margins_of_a_pandas_pivot_table_are_refused(summary):
    arcs = pd.DataFrame(random_costs(5), [*"abcde"], [*"abcde"]).stack().reset_index(name="km")
    for convert in (cc.solve, cc.Instance.from_matrix):
        with pytest.raises(cc.InputError, match="'All' hold the totals"):
            convert(arcs.pivot_table("km", "level_0", "level_1", aggfunc=summary, margins=True))


@pytest.mark.parametrize("corner", ["", "-"])
def test_sums_without_a_grand_total_are_refused(load, corner):
    rows = with_totals(random_costs(5).tolist(), "Yhteensä")
    rows[-1][-1] = corner
    with pytest.raises(cc.InputError, match="hold the totals"):
        load(lines(rows))


def test_one_sign_alone_is_only_mentioned(load):
    hub = with_totals(random_costs(5).tolist(), "Hub")
    hub[-1][-1] = 0
    station = [["", "a", "b", "Total"], ["a", 0, 1, 7], ["b", 3, 0, 4], ["Total", 5, 6, 0]]
    for rows in (hub, station):
        with pytest.warns(InputWarning, match="were read as a vertex"):
            assert holds(load(lines(rows)), [row[1:] for row in rows[1:]])


def honest_matrices():
    for n in range(3, 7):
        places, apart = np.arange(n), 1 - np.eye(n, dtype=int)
        yield from (0 * apart, apart, abs(places - places[:, None]), (places + places[:, None]) * apart)
        yield np.where((places == n - 1) | (places[:, None] == n - 1), n - 2, 1) * apart
        # As in TSPLIB's ftv files, the last diagonal entry differs from the others.
        yield apart + np.diag([9999] * (n - 1) + [0])
    for upper in itertools.product(range(3), repeat=6):
        costs = np.zeros((4, 4), dtype=int)
        costs[np.triu_indices(4, 1)] = upper
        yield costs + costs.T


def test_a_matrix_that_adds_up_by_chance_is_read_without_a_word_of_totals(load):
    for costs in honest_matrices():
        names = "abcdef"[: len(costs)]
        with warnings.catch_warnings(record=True, action="always") as caught:
            instance = load(lines([["", *names], *([name, *row] for name, row in zip(names, costs, strict=True))]))
        assert holds(instance, costs)
        assert not any("totals" in str(warning.message) for warning in caught)
