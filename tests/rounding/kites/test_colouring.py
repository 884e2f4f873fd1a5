"""Steps 3 to 6 on structures drawn without weights."""

import inspect
import random
import sys
from collections import Counter
from fractions import Fraction
from itertools import combinations

import pytest

from cyclecover import Clock, InputError, InternalError, OutOfTime
from cyclecover.rounding.kites import RelaxedCover, exchange, find_kites, path_classes, two_colouring
from cyclecover.rounding.kites.colouring import ALL_COLOURS, PathColouring
from cyclecover.rounding.kites.orientation import orient
from cyclecover.rounding.kites.three_colouring import colour_plain_part
from tests.rounding.kites.special_cases import EXAMPLES, recording_cases
from tests.rounding.kites.structures import (
    SHAPES,
    certifies,
    is_path_set,
    random_skeleton,
    random_structure,
    short_walks,
)


def structures(count):
    return (random_structure(seed, 6 + seed % 35, list(SHAPES)[seed % 4]) for seed in range(count))


def degrees(links):
    return Counter(vertex for link in links for vertex in link)


def test_kites_are_listed_in_their_local_order():
    """The foot comes first, and a 4-kite's matching edges are its sides 01 and 23, also if they were diagonals."""
    cycles = [[2, 1, 0], [3, 4, 5, 6], [7, 8, 9, 10], [11, 12, 13, 14], [15, 16, 17]]
    skeleton = find_kites(cycles, [(0, 2), (3, 6), (4, 5), (7, 9), (8, 10), (11, 12), (13, 15), (14, 16), (1, 17)])
    assert skeleton.kites == ((1, 0, 2), (4, 5, 6, 3), (7, 8, 9, 10))
    assert {(7, 8), (9, 10), (4, 5), (3, 6)} <= set(skeleton.matching)
    assert len(skeleton.matching) == 9


def test_the_orientation_balances_every_vertex_and_every_kite():
    for skeleton, cover, _ in structures(100):
        successor = orient(skeleton, cover)
        assert sorted(tuple(sorted(arc)) for arc in successor.items()) == sorted(cover.outside)
        heads = set(successor.values())
        assert len(heads) == len(successor)
        for kite in skeleton.kites:
            assert len(heads.intersection(kite)) == len(successor.keys() & set(kite)) >= 1


def test_every_structure_splits_into_five_heavy_path_sets():
    """Also Lemma 6: the exchange leaves degrees of at most 6 and 4."""
    for skeleton, cover, weight in structures(500):
        paths = path_classes(skeleton, cover, weight)
        assert certifies(skeleton, cover, weight, paths.classes)
        assert max(degrees(paths.exchange.first.elements()).values()) <= 6
        assert max(degrees(paths.exchange.second.elements()).values()) <= 4
        assert (paths.tier, paths.kite_tiers) == (bool(skeleton.kites), (1,) * len(skeleton.kites))


@pytest.mark.parametrize("seed", range(30))
def test_the_exchange_has_the_properties_of_lemma_6_that_concern_one_kite(seed):
    skeleton, cover, weight = random_structure(seed, 20, "kites")
    exchange = path_classes(skeleton, cover, weight).exchange
    assert max(exchange.second.values()) <= 2
    assert set(exchange.to_first) <= {*cover.outside, *(link for trade in exchange.kites for link in trade.kept)}
    gained, lost = (Counter(end for link in links for end in link) for links in (exchange.to_first, exchange.to_second))
    for kite in skeleton.kites:
        sides, returned = (
            [link for link in links if set(link) <= set(kite)] for links in (exchange.to_second, exchange.to_first)
        )
        assert (len(sides), len(returned)) in [(1, 0), (2, 1)][: len(kite) - 2]
        assert set(returned).isdisjoint(skeleton.matching)
        leaving = {tuple(sorted((v, exchange.successor[v]))) for v in kite if v in exchange.successor}
        assert len(leaving & set(exchange.to_first)) == 1
        assert all(gained[vertex] <= lost[vertex] + 1 for vertex in kite)


def test_the_plain_classes_hold_exactly_the_edges_that_touch_no_kite():
    for skeleton, cover, weight in structures(200):
        paths = path_classes(skeleton, cover, weight)
        assert all(map(is_path_set, paths.plain_classes))
        in_kites = {vertex for kite in skeleton.kites for vertex in kite}
        for classes, graph in (
            (paths.plain_classes[:3], 2 * skeleton.cover_edges + skeleton.matching),
            (paths.plain_classes[3:], cover.outside + skeleton.matching),
        ):
            assert sorted(link for links in classes for link in links) == sorted(filter(in_kites.isdisjoint, graph))


def test_without_kites_three_colours_suffice_for_2c_plus_m():
    """Lemmas 3 and 4, on many short cycles, where labels are scarcest."""
    checked = 0
    for seed in range(3000):
        skeleton = random_skeleton(random.Random(seed), 6 + seed % 11, "plain")
        if not skeleton.kites:
            colouring = PathColouring(skeleton.n)
            colour_plain_part(skeleton, colouring)
            assert all(map(is_path_set, colouring.classes()))
            assert sum(map(len, colouring.classes())) == 2 * skeleton.n + skeleton.n // 2
            checked += 1
    assert checked > 1000


def test_the_heavier_way_of_rounding_lone_halves_is_taken():
    skeleton = find_kites([[0, 1, 2], [3, 4, 5, 6, 7]], [(1, 2), (0, 3), (4, 5), (6, 7)])
    cover = RelaxedCover(((0, 3), (0, 4), (1, 5), (2, 6), (3, 7), (4, 5), (6, 7)), ((1, 0), (2, 1)))
    for heavy in ((0, 1), (1, 2)):
        paths = path_classes(skeleton, cover, lambda link, heavy=heavy: Fraction(link == heavy))
        assert paths.exchange.kites[0].kept == (heavy,)


@pytest.mark.parametrize("case", EXAMPLES)
def test_each_special_case_of_the_proof_is_reached(case):
    structure = random_structure(*EXAMPLES[case])
    with recording_cases() as met:
        paths = path_classes(*structure)
    assert met[case]
    assert certifies(*structure, paths.classes)


def test_a_structure_on_which_a_locally_best_exchange_leaves_g2_without_two_colours():
    """A tail is also in C2, which no table on one kite can see."""
    structure = random_structure(3223, 8)
    paths = path_classes(*structure)
    assert certifies(*structure, paths.classes)
    assert Counter(paths.classes[3] + paths.classes[4]) == paths.exchange.second


def test_without_turns_a_colour_closes_a_cycle_and_the_run_notices(monkeypatch):
    step = two_colouring._Walker._step
    monkeypatch.setattr(two_colouring._Walker, "_step", lambda *args, turn=False, **keywords: step(*args, **keywords))
    with pytest.raises(InternalError, match="set of paths"):
        [path_classes(*structure) for structure in structures(100)]


def test_without_the_matching_an_odd_walk_would_have_to_alternate(monkeypatch):
    monkeypatch.setattr(exchange, "match_odd_walks", lambda *_: {})
    with pytest.raises(InternalError, match="is even"):
        path_classes(*short_walks(400, 3))


@pytest.mark.parametrize(("triangles", "length"), [(1000, 3), (400, 4)])
def test_many_short_walks_need_no_deep_recursion(triangles, length):
    structure, limit = short_walks(triangles, length), sys.getrecursionlimit()
    sys.setrecursionlimit(len(inspect.stack(0)) + 60)
    try:
        paths = path_classes(*structure)
    finally:
        sys.setrecursionlimit(limit)
    assert certifies(*structure, paths.classes)


def test_a_colouring_knows_what_fits():
    rng, pairs = random.Random(0), list(combinations(range(7), 2))
    for colour in ALL_COLOURS:
        colouring = PathColouring(7)
        for link in rng.sample(pairs, len(pairs)):
            if colouring.allows(link, colour):
                colouring.add(link, [colour])
            held = colouring.classes()[colour]
            assert all(colouring.allows(pair, colour) == is_path_set([*held, pair]) for pair in pairs)


def test_the_arguments_about_tiers_are_accepted_and_change_nothing():
    structure = random_structure(1, 12, "kites")
    assert path_classes(*structure, first_tier=4, node_limit=1) == path_classes(*structure)
    with pytest.raises(InputError, match="first_tier"):
        path_classes(*structure, first_tier=5)


def test_the_steps_heed_the_clock():
    with pytest.raises(OutOfTime):
        path_classes(*random_structure(1, 12, "kites"), Clock(0))
