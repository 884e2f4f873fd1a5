"""The pictures of covers, cut loops and bounds show their data."""

from collections import Counter
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

import cyclecover as cc
from cyclecover import plots
from cyclecover.comparison import cut_loop
from cyclecover.support.arrays import arcs_of
from tests.plots.reading import arcs, artists, drawn, marked, regions, texts


@pytest.mark.parametrize("walks", [False, True])
def test_a_saved_result_is_drawn_cycle_by_cycle_with_its_roots(walks):
    instance = cc.generate("sparse", 16, seed=2)
    result = cc.Result.from_json(cc.solve(instance, roots=[0, 5], walks=walks).to_json())
    ax, at = drawn(plots.plot_cover, instance, result), plots.vertex_positions(instance, result)
    for index, cycle in enumerate(result.cycles):
        assert arcs(ax, at, f"cycle-{index}") == Counter(arcs_of([cycle]))
    assert marked(ax, at, "roots") == {0, 5}
    assert str(result.value) in ax.get_title()


def test_an_open_path_has_no_closing_arc_and_shows_its_ends_and_forced_arcs():
    instance = cc.generate("euclidean", 9)
    result = cc.solve(instance, start=2, force=[(4, 7)])
    ax, at, (path,) = drawn(plots.plot_cover, instance, result), instance.points, result.cycles
    assert arcs(ax, at, "cycle-0") == Counter(pairwise(path))
    assert (marked(ax, at, "ends"), arcs(ax, at, "forced")) == ({2, path[-1]}, {(4, 7): 1})
    assert artists(ax, "cycle-0-heads")
    assert ax.get_title().startswith("A path of cost")
    with pytest.raises(cc.InputError, match="changed graph"):
        drawn(plots.plot_spine, instance, result)


def test_progress_is_drawn_from_the_moment_that_each_figure_is_known():
    result = cc.solve(cc.generate("euclidean", 6))
    history = [cc.Progress("", "", *figures) for figures in [(0.1, None, 2), (0.5, 9, 2), (2, 7, 6.5, 12)]]
    ax = drawn(plots.plot_progress, replace(result, history=tuple(history)))
    assert artists(ax, "best")[0].get_xydata().tolist() == [[0.5, 9], [2, 7]]
    assert artists(ax, "bound")[0].get_xydata().tolist() == [[0.1, 2], [0.5, 2], [2, 6.5]]
    assert ax.get_title().endswith("after 2 seconds and 12 nodes")
    for source in (result, cc.generate("euclidean", 6)):
        with pytest.raises(cc.InputError, match='method="exact"'):
            drawn(plots.plot_progress, source)


def test_arrowheads_point_from_tail_to_head_and_only_asymmetric_costs_have_them():
    triangle = cc.Instance.from_points([[0, 0], [4, 0], [0, 3]])
    assert not artists(drawn(plots.plot_cover, triangle, [[0, 1, 2]]), "cycle-0-heads")
    (heads,) = artists(drawn(plots.plot_cover, triangle, [[0, 1, 2]], directed=True), "cycle-0-heads")
    tips = np.array([path.vertices[0] / np.hypot(*path.vertices[0]) for path in heads.get_paths()])
    assert tips == pytest.approx(np.array([[1, 0], [-0.8, 0.6], [0, -1]]))


def test_every_round_shows_its_x_and_a_set_that_x_enters_too_little(recursive):
    for index, step in enumerate(recursive.steps.bounding.rounds):
        ax = drawn(plots.plot_fractional, recursive.instance, recursive.result, round=index)
        counted, x = arcs(ax, recursive.at, "counted", "counted-fractional"), step.point.as_dict()
        assert counted + arcs(ax, recursive.at, "x", "x-fractional") == Counter(list(x))
        sets = regions(ax, recursive.at, "cut")
        assert len(sets) == bool(step.cuts)
        for members in sets:
            assert set(counted) == {(u, v) for u, v in x if u not in members and v in members}
            assert sum(x[arc] for arc in counted) < 1 - 1e-6


def test_a_point_is_drawn_with_a_cut_of_ones_choice_and_edges_have_no_arrows():
    instance = cc.generate("clustered", 12)
    loop = cut_loop(instance, "subtour", m=1).run()
    cut = loop.rounds[0].cuts[0]
    ax = drawn(plots.plot_fractional, instance, loop.point, cut=cut)
    assert "at least 2, and x gives" in ax.get_title()
    assert not artists(ax, "x-heads")


@pytest.mark.parametrize("maximize", [False, True])
def test_the_rounds_end_at_the_bound_in_the_problems_own_sign(maximize):
    instance = cc.generate("clustered-metric", 14)
    loop = cut_loop(instance, "subtour", maximize=maximize).run()
    ax = drawn(plots.plot_cut_rounds, instance, loop, maximize=maximize)
    assert list(artists(ax, "values")[0].get_ydata()) == [abs(step.value) for step in loop.rounds]
    bound = cc.bounds(instance, only=["subtour"], maximize=maximize, gaps=False)["subtour"].value
    assert artists(ax, "bound")[0].get_ydata() == pytest.approx([bound])


@pytest.mark.parametrize("maximize", [False, True])
def test_bounds_stand_beside_their_names_from_weakest_to_strongest(maximize):
    instance = cc.generate("clustered-metric", 9)
    table = cc.bounds(instance, only=["subtour", "mtz", "assignment", "single-flow"], maximize=maximize)
    ax = drawn(plots.plot_bounds, instance, table)
    values = list(artists(ax, "bounds")[0].get_xdata())
    assert values == [table[label.get_text()].value for label in ax.get_yticklabels()]
    assert values == pytest.approx(sorted(values, reverse=maximize))
    assert artists(ax, "reference")[0].get_xdata()[0] == table.reference.value
    assert ("upper bound" if maximize else "lower bound") in texts(ax)
