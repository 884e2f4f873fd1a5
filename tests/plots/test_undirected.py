"""The pictures of the algorithms for Max TSP and for m cycles show their runs' data."""

from collections import Counter

import numpy as np
import pytest

import cyclecover as cc
from cyclecover import plots
from cyclecover.plots.arrangements import on_a_circle
from cyclecover.support.arrays import arcs_of
from tests.plots.reading import artists, drawn, edges, marked, regions, undirected


def test_the_kites_are_outlined_over_the_cover_and_the_matching(kites):
    skeleton, at = kites.steps.run.skeleton, kites.at
    ax = drawn(plots.plot_kites, kites.instance, kites.result)
    assert edges(ax, at, "cycle-cover") == undirected(arcs_of(skeleton.cycles))
    assert edges(ax, at, "matching") == Counter(skeleton.matching)
    for size in (3, 4):
        assert regions(ax, at, f"kite{size}") == {frozenset(kite) for kite in skeleton.kites if len(kite) == size}
    assert marked(ax, at, "feet") == {kite[0] for kite in skeleton.kites if len(kite) == 3}


def test_edges_and_half_edges_meet_every_vertex_twice_and_a_half_stops_midway(kites):
    ax = drawn(plots.plot_half_edges, kites.instance, kites.result)
    degree = Counter(end for link in edges(ax, kites.at, "outside", "whole").elements() for end in link)
    for line in artists(ax, "lone")[0].get_segments():
        near, far = (np.hypot(*(kites.at - spot).T).argmin() for spot in (line[0], 2 * line[-1] - line[0]))
        assert (near, far) in kites.steps.run.relaxed_cover.halves
        assert line[-1] == pytest.approx(kites.at[[near, far]].mean(axis=0))
        degree[near] += 1
    assert degree == dict.fromkeys(range(kites.instance.n), 2)


def test_the_exchange_shows_f1_and_f2(kites):
    exchange = kites.steps.run.paths.exchange
    ax = drawn(plots.plot_exchange, kites.instance, kites.steps)
    assert edges(ax, kites.at, "to-second") == undirected(exchange.to_second)
    assert edges(ax, kites.at, "exits", "to-first") == undirected(exchange.to_first)


def test_the_five_classes_differ_in_colour_and_in_dashes_and_each_completes_to_its_tour(kites):
    completed = kites.steps.completed
    ax = drawn(plots.plot_colour_classes, kites.instance, kites.result)
    for colour, links in enumerate(completed.classes):
        assert edges(ax, kites.at, f"class-{colour}") == undirected(links)
        alone = drawn(plots.plot_colour_classes, kites.instance, kites.result, colour=colour)
        assert edges(alone, kites.at, f"class-{colour}", "completion") == undirected(arcs_of([completed.tours[colour]]))
    classes = artists(ax, *(f"class-{colour}" for colour in range(5)))
    assert len({str(c.get_color()) for c in classes}) == len({str(c.get_linestyle()) for c in classes}) == 5


def test_the_chains_are_drawn_in_place_and_keep_their_directions_when_centred(geometric):
    run, at = geometric.steps.geometric, geometric.at
    placed = drawn(plots.plot_chains, geometric.instance, geometric.result)
    centred = drawn(plots.plot_chain_directions, geometric.instance, geometric.result)
    assert edges(placed, at, "light") == undirected(run.light)
    for index, chain in enumerate(run.chains):
        assert edges(placed, at, f"chain-{index}") == undirected(chain)
        for (u, v), (start, end) in zip(chain, artists(centred, f"chain-{index}")[0].get_segments(), strict=True):
            assert (*(end - start), *(start + end)) == pytest.approx((*(at[v] - at[u]), 0, 0))


@pytest.mark.parametrize(("m", "maximize"), [(1, False), (4, False), (1, True), (4, True)])
def test_kept_and_cut_edges_make_the_tour_and_kept_and_closing_edges_the_cover(m, maximize):
    instance = cc.generate("euclidean", 25)
    result = cc.solve(instance, m=m, maximize=maximize, improve=False)
    tour = (result.steps.geometric or result.steps).split.tour
    ax, at = drawn(plots.plot_tour_split, instance, result), on_a_circle(tour) if maximize else instance.points
    assert edges(ax, at, "kept", "cut") == undirected(arcs_of([tour]))
    assert edges(ax, at, "kept", "closing") == undirected(arcs_of(result.steps.raw_cycles))


def test_patching_leads_from_the_two_factor_to_the_tour():
    instance = cc.generate("clustered", 24)
    result = cc.solve(instance, m=2, improve=False)
    ax = drawn(plots.plot_patching, instance, result)
    assert len(result.steps.two_factor) > 1
    assert edges(ax, instance.points, "kept", "removed") == undirected(arcs_of(result.steps.two_factor))
    assert edges(ax, instance.points, "kept", "added") == undirected(arcs_of([result.steps.patching.tour]))


@pytest.mark.parametrize(("method", "m"), [("best-chords", 2), ("best-chords", 10), ("random-chords", 2)])
def test_kept_edges_and_chords_make_the_cover(method, m):
    instance = cc.Instance.from_matrix(cc.generate("uniform", 30).costs / 2)
    result = cc.solve(instance, m=m, method=method, improve=False)
    tour = [vertex for segment in result.steps.closing.segments for vertex in segment]
    ax, at = drawn(plots.plot_chords, instance, result), on_a_circle(tour)
    assert edges(ax, at, "kept", "removed") == undirected(arcs_of([result.steps.patching.tour]))
    assert edges(ax, at, "kept", "chords") == undirected(arcs_of(result.steps.raw_cycles))


def test_a_failed_run_shows_the_segments_that_have_no_chords():
    instance = cc.generate("uniform", 12)
    ax = drawn(plots.plot_chords, instance, cc.solve(instance, m=4, method="random-chords"))
    assert len(artists(ax, "failed")[0].get_segments()) == 8
    assert "no chords for 4 of 4" in ax.get_title().replace("\n", " ")
