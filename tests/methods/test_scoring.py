"""``score`` accepts exactly the covers, and gives the gaps that enumeration gives."""

import itertools
import math
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

import cyclecover as cc
from cyclecover.formats import InputWarning
from cyclecover.methods.scoring import gap_text
from tests.public_data import REPOSITORY

RING = [[0, 1, 9, 9], [9, 0, 1, 9], [9, 9, 0, 1], [2, 9, 9, 0]]


def random_costs(seed, n, symmetric=False):
    costs = np.random.default_rng(seed).integers(1, 30, (n, n)).astype(float)
    costs[1, 3] = np.inf
    return np.maximum(costs, costs.T) if symmetric else costs


def candidates(n):
    """One cycle or two, through all vertices, and some with a vertex replaced or added."""
    for order in map(list, itertools.permutations(range(n))):
        yield [order]
        if order[0] < 2:
            yield from ([order[:cut], order[cut:]] for cut in (1, 2, 3))
            yield from ([[*order[:-1], order[1]]], [[*order, order[2]]])


def weight_by_definition(costs, cycles, *, k=1, m=None, roots=None, walks=False, force=(), forbid=(), **rest):
    """The weight, or None for what is no cover."""
    is_path, visits = "start" in rest or "open_path" in rest, [v for cycle in cycles for v in cycle]
    arcs = [arc for cycle in cycles for arc in itertools.pairwise(cycle if is_path else [*cycle, cycle[0]])]
    links = {*arcs, *((b, a) for a, b in arcs if m)}
    rules = [
        set(visits) == set(range(len(costs))) and (walks or len(visits) == len(costs)),
        len(cycles) == m if m else len(cycles) <= (len(roots) if roots else k),
        all(len(cycle) >= (3 if m else 2) and (not roots or set(roots) & set(cycle)) for cycle in cycles),
        set(force) <= links and not set(forbid) & links,
        rest.get("start", visits[0]) == visits[0] and rest.get("end", visits[-1]) == visits[-1],
        all(a != b and costs[a, b] < np.inf for a, b in arcs),
    ]
    return sum(costs[arc] for arc in arcs) if all(rules) else None


@pytest.mark.parametrize(
    ("symmetric", "problem"),
    [
        (False, {}),
        (False, {"k": 2, "maximize": True}),
        (False, {"roots": [0, 2]}),
        (False, {"force": [(0, 2)], "forbid": [(2, 1)]}),
        (False, {"start": 2, "end": 0}),
        (False, {"walks": True, "force": [(0, 2)]}),
        (True, {"force": [(0, 2)]}),
        (True, {"start": 2}),
        (True, {"open_path": True, "maximize": True}),
        (True, {"m": 1, "force": [(0, 2)], "forbid": [(2, 1)]}),
    ],
    ids=str,
)
def test_exactly_the_covers_are_accepted_and_their_gaps_are_those_of_enumeration(symmetric, problem):
    costs = random_costs(3, 5, symmetric)
    instance = cc.Instance.from_matrix(costs)
    result = cc.solve(instance, method="exact", **problem)
    weights = [(cycles, weight_by_definition(costs, cycles, **problem)) for cycles in candidates(5)]
    best = (max if problem.get("maximize") else min)(weight for _, weight in weights if weight is not None)
    for cycles, weight in weights[::3]:
        if weight is None:
            with pytest.raises(cc.InputError):
                cc.score(instance, cycles, against=result, **problem)
        else:
            score = cc.score(instance, cycles, against=result, **problem)
            assert (score.value, score.optimum, score.bound, score.optimal) == (weight, best, best, weight == best)
            assert score.gap == pytest.approx(abs(weight - best) / best)
    assert cc.score(instance, result.cycles, **problem).optimal


@pytest.mark.parametrize(
    ("tour", "numbering"),
    [
        ("abdc", None),
        (["a", "b", "d", "c", "a"], "labels"),
        ([["a", "b", "d", "c"]], "labels"),
        (np.array(list("abdc")), "labels"),
        ((0, 1, 3, 2), "from-0"),
        (np.array([[0.0, 1, 3, 2, 0]], np.float32), "from-0"),
        ([np.array([2, 4, 3, 1])], "from-1"),
        ([1, 2, 4, 3, 1], "from-1"),
    ],
    ids=str,
)
def test_a_tour_is_taken_as_people_hold_it(tour, numbering):
    score = cc.score(cc.Instance.from_matrix(RING, "abcd"), iter(tour) if numbering is None else tour)
    assert (score.value, score.optimum, score.gap, score.numbering) == (28, 5, 4.6, numbering or "labels")


@pytest.mark.parametrize("labels", [(1, 0, 2, 3), ("1", "0", "2", "3")])
def test_labels_come_first_and_a_second_reading_is_told(labels):
    instance = cc.Instance.from_matrix(RING, labels)
    with pytest.warns(InputWarning, match="read by labels.*from-0"):
        assert cc.score(instance, [1, 0, 2, 3]).value == 5
    assert cc.score(instance, [1, 0, 2, 3], numbering="labels").value == 5
    assert cc.score(instance, [1, 0, 2, 3], numbering="from-0").value == 28


def test_labels_may_be_pairs():
    grid = nx.grid_2d_graph(2, 2)
    nx.set_edge_attributes(grid, 1, "weight")
    assert cc.score(grid, [(0, 0), (0, 1), (1, 1), (1, 0)]).value == 4


@pytest.mark.parametrize(
    ("tour", "problem", "clue"),
    [
        ([0, 1, 2], {}, "misses 3"),
        ([0, 1, 2, 1], {}, "misses 3 and repeats 1"),
        ([0, 1, 2, 3, 0, 0], {}, "repeats 0"),
        ([0, 1, 2, 3, 0], {"open_path": True}, "repeats 0"),
        ([1, 2, 4], {}, "misses 2 .*counts from 1"),
        ([0, 1, 3, 2], {}, "1 → 3 is missing"),
        ([[0, 1], [2, 3]], {}, "2 cycles"),
        ([[0, 1, 2, 3], []], {"k": 2}, "fewer than 2"),
        ([0, 1, 2, 4], {}, "holds 4"),
        ([0, 1, 2, -1], {}, "holds -1"),
        ([0, 1, 2, 3.5], {}, "holds 3.5"),
        ([0, 1, 2, math.nan], {}, "holds nan"),
        ([0, 1, [2, 3]], {}, r"holds \(2, 3\)"),
        ({0, 1, 2, 3}, {}, "give a list"),
        ([], {}, "give a list"),
        (None, {}, "give a list"),
        ([0, 1, 2, 3], {"constraints": []}, "takes no constraints"),
    ],
    ids=str,
)
def test_what_is_no_cover_is_refused_by_name(tour, problem, clue):
    with pytest.raises(cc.InputError, match=clue):
        cc.score(random_costs(0, 4), tour, **problem)


def test_prescribed_lengths_and_a_fixed_edge_count():
    instance = cc.Instance.from_points(np.random.default_rng(0).random((8, 2)))
    with pytest.raises(cc.InputError, match="lengths"):
        cc.score(instance, [[0, 1, 2, 3], [4, 5, 6, 7]], m=2, lengths=[3])
    fixed = replace(instance, fixed_links=((0, 1),))
    assert cc.score(fixed, range(8)) == cc.score(fixed, range(7, -1, -1))
    with pytest.raises(cc.InputError, match="forced link"):
        cc.score(fixed, [0, 2, 1, 3, 4, 5, 6, 7])


@pytest.mark.parametrize(("shift", "gap"), [(1.25, math.inf), (2, 23 / 3)])
def test_the_gap_to_an_optimum_of_zero_or_less(shift, gap):
    costs = cc.Instance.from_matrix(np.array(RING) - shift)
    assert (cc.score(costs, [0, 1, 2, 3]).gap, cc.score(costs, [0, 1, 3, 2]).gap) == (0, gap)


def test_optimal_has_the_tolerance_of_a_result():
    costs = np.array([[0, 0.1, 0.1], [0.2, 0, 0.2], [0.3, 0.3 + 1e-12, 0]])
    assert [cc.score(costs, tour).optimal for tour in ([0, 1, 2], [0, 2, 1])] == [True, False]
    huge = 10**15 * (1 - np.eye(3)) + [[0, 0, 1], [0, 0, 0], [0, 0, 0]]
    assert not cc.score(huge, [0, 2, 1]).optimal
    assert (gap_text(0, 0), gap_text(1e-9, math.inf)) == ("0.00%", "between 1.0e-07% and infinite")


@pytest.mark.parametrize("maximize", [False, True])
@pytest.mark.parametrize("shift", [0, 9])
def test_without_time_the_range_holds_the_true_gap(maximize, shift):
    costs = random_costs(1, 30) - shift * (3 if maximize else 0.3)
    exact, hurried = (cc.score(costs, range(30), maximize=maximize, time_limit=limit) for limit in (None, 0))
    assert (hurried.optimum, hurried.gap, hurried.optimal) == (None, None, False)
    assert hurried.gap_range[0] <= exact.gap <= hurried.gap_range[1]
    assert "between" in str(hurried)


def test_a_result_counts_only_as_far_as_it_is_proven():
    instance = cc.read(REPOSITORY / "instances" / "gap.atsp")
    proven, unproven = (cc.solve(instance, method="exact", proof=proof) for proof in (True, False))
    assert cc.score(instance, proven.cycles, against=proven).optimal
    score = cc.score(instance, proven.cycles, against=unproven)
    assert (unproven.status, score.optimal, score.optimum) == ("optimal", False, None)
    assert score.bound < proven.value
    for false in (replace(proven, value=proven.value - 1), cc.solve(instance, k=2), cc.solve(RING)):
        with pytest.raises(cc.InputError, match="rejected"):
            cc.score(instance, proven.cycles, against=false)
