"""A_2's tour on weights in [0, 1]: the rotations, the two searches for a join, and the cap."""

import math
from itertools import pairwise

import numpy as np
import pytest

import cyclecover as cc
from cyclecover.methods.m_cycles import METHODS
from cyclecover.methods.task import Task
from cyclecover.rounding.chords import close_with_light_chords, joining, patch_to_tour
from cyclecover.rounding.chords.capping import capped_tour, failure_bound, weight_cap
from cyclecover.rounding.chords.end_search import PathLayout
from cyclecover.rounding.chords.joining import _Joiner, join_to_tour, open_into_paths
from tests.methods.m_cycles.inputs import edges_of, is_cover, pieces, shuffled, uniform_weights, weight


def links_of(paths):
    return {frozenset(link) for path in paths for link in pairwise(path)}


def total(costs, links):
    return sum(costs[tuple(link)] for link in links)


def light_edges(costs, reach):
    return [[(other, cost) for other, cost in enumerate(row) if cost <= reach] for row in costs.tolist()]


def test_opening_deletes_the_capped_edges_or_else_the_heaviest():
    costs = np.full((7, 7), 0.1)
    for u, v, cost in ((0, 1, 0.5), (1, 2, 0.5), (5, 6, 0.3)):
        costs[u, v] = costs[v, u] = cost
    assert open_into_paths(costs, [[0, 1, 2, 3], [4, 5, 6]], 0.5) == [[1], [2, 3, 0], [6, 4, 5]]


@pytest.mark.parametrize("lengths", [[40], [1, 2, 17, 20], [1, 1, 38]])
@pytest.mark.parametrize("hold", [False, True])
def test_each_end_reached_comes_with_paths_that_have_it_at_the_stated_cost(lengths, hold):
    costs, paths = uniform_weights(1, 40).costs, pieces(shuffled(1, 40), lengths)
    layout, depth, reach = PathLayout(costs, paths), 4, 0.15
    held = 39 if hold else None
    roots = layout.ends if not hold else [end for end in layout.ends if end < 40 - lengths[-1]] or [0]
    reached = layout.search(roots, light_edges(costs, reach), depth, cc.Clock(), held)
    assert len(reached) > 20
    for end, state in reached.items():
        rotated = layout.written_out(state)
        added, dropped = links_of(rotated) - links_of(paths), links_of(paths) - links_of(rotated)
        assert sorted(vertex for path in rotated for vertex in path) == list(range(40))
        assert (len(rotated), rotated[0][-1]) == (len(paths), layout.order[end])
        assert len(added) <= depth
        assert all(costs[tuple(link)] <= reach for link in added)
        assert state.change == pytest.approx(total(costs, added) - total(costs, dropped))
        if hold:
            assert any(layout.order[39] in (path[0], path[-1]) for path in rotated[1:] or rotated)


def test_one_rotation_reaches_exactly_the_ends_that_its_definition_gives():
    costs, (own, other) = uniform_weights(2, 30).costs, pieces(range(30), [14, 16])
    near = [vertex for vertex in range(30) if costs[13, vertex] <= 0.3]
    expected = {vertex + 1 for vertex in near if vertex in own}
    expected |= {vertex + step for vertex in near if vertex in other for step in (-1, 1)} & set(other)
    assert set(PathLayout(costs, [own, other]).search([13], light_edges(costs, 0.3), 1, cc.Clock())) == {13, *expected}


def two_paths_that_both_have_to_rotate():
    """The paths 0–3 and 4–7. The edges 03 and 47 make 1 and 5 ends, and 15 is too heavy for a rotation."""
    costs = np.ones((8, 8))
    for u, v, cost in ((0, 3, 0.1), (4, 7, 0.1), (1, 5, 0.2), *((v, v + 1, 0.05) for v in (0, 1, 2, 4, 5, 6))):
        costs[u, v] = costs[v, u] = cost
    return cc.Instance.from_matrix(costs).costs, [[0, 1, 2, 3], [4, 5, 6, 7]]


def test_the_second_search_finds_a_join_that_the_first_cannot():
    costs, paths = two_paths_that_both_have_to_rotate()
    joiner, layout = _Joiner(costs, 0.1, cc.Clock()), PathLayout(costs, paths)
    assert joiner.join_one_end(layout, 1) is None
    assert links_of(joiner.join_two_ends(layout, 1)) == links_of([[0, 3, 2, 1, 5, 6, 7, 4]])
    costs = np.where(costs == 0.2, 0.21, costs)
    assert _Joiner(costs, 0.1, cc.Clock()).join_two_ends(layout, 1) is None


@pytest.mark.parametrize("second_search_only", [False, True])
@pytest.mark.parametrize(("n", "length"), [(3, 3), (12, 1), (30, 3), (60, 20)])
def test_the_reach_doubles_until_any_paths_are_joined(monkeypatch, n, length, second_search_only):
    reaches, make = [], _Joiner.__init__
    monkeypatch.setattr(joining, "_FIRST_DEGREE", 0.01)
    monkeypatch.setattr(_Joiner, "__init__", lambda *arguments: (reaches.append(arguments[2]), make(*arguments))[1])
    if second_search_only:
        monkeypatch.setattr(_Joiner, "join_one_end", lambda *_: None)
    costs, paths = uniform_weights(n, n).costs, pieces(shuffled(0, n), [length] * (n // length))
    tour = join_to_tour(costs, paths, cc.Clock())
    assert is_cover([tour], n, 1)
    assert len(reaches) > 3
    assert max(costs[tuple(link)] for link in links_of([[*tour, tour[0]]]) - links_of(paths)) <= 2 * reaches[-1]


@pytest.mark.parametrize(("n", "scale"), [(6, 1), (30, 1), (100, 1), (200, 1), (60, 6)])
def test_redrawing_the_weights_above_the_cap_leaves_the_tour_unchanged(n, scale):
    """With the larger scale so few weights are below the cap that the tour needs some of the others."""
    for seed in range(3):
        costs, cap = np.minimum(uniform_weights(seed, n).costs * scale, 1), weight_cap(n)
        redrawn = np.where(costs < cap, costs, cap + (1 - cap) * uniform_weights(seed + 10, n).costs)
        first, second = (
            cc.solve(cc.Instance.from_matrix(matrix), m=2, method="random-chords", improve=False).certificate["tour"]
            for matrix in (costs, redrawn)
        )
        assert first == second


def test_the_beams_tour_is_kept_only_if_it_is_lighter_and_has_no_capped_edge():
    winners = set()
    for seed in range(12):
        costs = uniform_weights(seed, 60).costs
        found = capped_tour(costs, cc.Clock())
        assert weight(costs, [found.tour]) <= weight(costs, [found.joined])
        winners.add(found.tour == found.joined)
    assert winners == {True, False}
    clusters = np.where(np.arange(60)[:, None] % 3 == np.arange(60) % 3, uniform_weights(0, 60).costs / 4, 1)
    found = capped_tour(clusters, cc.Clock())
    assert found.tour == found.joined


def test_the_joined_tour_is_close_to_the_two_factor_and_the_recorded_patch_leads_to_the_tour():
    instance = uniform_weights(0, 300)
    result = cc.solve(instance, m=2, method="shifted-chords", improve=False)
    steps = result.steps
    assert instance.cost_of([steps.capped.joined]) < 1.05 * result.bound
    (patch,) = steps.patching.patches
    removed, added = (set(map(frozenset, links)) for links in (patch.removed, patch.added))
    assert edges_of([steps.capped.tour]) == edges_of(steps.two_factor) - removed | added
    assert patch.change == pytest.approx(instance.cost_of([steps.patching.tour]) - instance.cost_of(steps.two_factor))


@pytest.mark.parametrize(
    ("method", "entry"),
    [("random-chords", 1.5), ("random-chords", -0.1), ("shifted-chords", np.inf), ("best-chords", 1), ("approx", 1)],
)
def test_other_inputs_and_methods_take_the_beams_tour_on_the_true_weights(method, entry):
    costs = np.array(uniform_weights(0, 120).costs)
    costs[0, 1] = costs[1, 0] = entry
    result = cc.solve(cc.Instance.from_matrix(costs), m=2, method=method, improve=False)
    assert result.steps.capped is None
    assert result.steps.patching == patch_to_tour(costs, result.steps.two_factor)


def test_the_bound_on_failure_is_given_only_where_it_says_something():
    assert all((weight_cap(n) < n ** (-1 / 3)) == (n >= 94) for n in range(7, 3000))
    assert failure_bound(1000, 2) == pytest.approx(2 * (1 - (0.1 - math.log(1000) ** 2 / 1000) ** 2) ** 497)
    assert [failure_bound(*case) for case in ((50, 2), (94, 2), (1000, 1), (1000, 10))] == [None] * 4


def test_the_chords_fail_less_often_than_the_bound_says_even_if_no_chord_is_below_the_cap():
    n, rng = 1000, np.random.default_rng(0)
    costs, ends, failures = np.ones((n, n)), [0, 499, 500, 999], 0
    for _ in range(400):
        costs[ends] = rng.uniform(weight_cap(n), 1, (4, n))
        failures += close_with_light_chords(costs, range(n), 2).cycles is None
    assert 0.6 * failure_bound(n, 2) < failures / 400 < failure_bound(n, 2)


def test_the_note_gives_the_bound_for_the_capped_tour_alone():
    def notes(costs, **request):
        request = {"m": 2, "method": "random-chords", "improve": False} | request
        result = cc.solve(cc.Instance.from_matrix(costs), **request)
        assert result.guarantee is None
        return " ".join(result.notes)

    costs = uniform_weights(0, 800).costs
    assert 0.68 < failure_bound(800, 2) < 0.69
    assert "a probability of at most 0.69. That is a statement about the distribution" in notes(costs)
    for text in (notes(costs * 1.01), notes(costs, m=1), notes(costs, time_limit=0), notes(costs[:99, :99])):
        assert "probability" not in text


def test_a_note_says_when_the_tour_had_to_take_weights_that_it_never_saw():
    instance = cc.Instance.from_matrix(0.5 + uniform_weights(0, 40).costs / 2)
    assert "40 of its 40 edges weigh more" in cc.solve(instance, m=1, method="random-chords").notes[1]


@pytest.mark.parametrize("method", ["random-chords", "shifted-chords"])
def test_a_blind_tour_that_cannot_be_closed_gives_way_to_one_on_the_true_weights(method):
    places = np.random.default_rng(0).random(60) ** 4
    costs = abs(places[:, None] - places) / np.ptp(places)
    result = cc.solve(costs, m=3, method=method, improve=False)
    assert is_cover(result.cycles, 60, 3)
    assert result.steps.capped is None
    assert "for which nothing is proven" in result.notes[0]
    assert cc.verify(costs, result).ok


@pytest.mark.parametrize("stage", ["2-factor", "capped 2-factor", "joining paths", "patching"])
def test_a_stop_in_any_stage_leaves_a_greedy_cover_that_claims_nothing(stage):
    def press_ctrl_c(progress):
        clock.interrupted |= progress.stage == stage

    clock = cc.Clock(progress=press_ctrl_c)
    outcome = METHODS["random-chords"](Task(uniform_weights(0, 100), cc.Problem.of(m=2), clock))
    assert (outcome.method, outcome.raw_value, outcome.steps.capped) == ("greedy", None, None)
    assert is_cover(outcome.cycles, 100, 2)
