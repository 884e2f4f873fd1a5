"""From a 2-factor to a tour, and from a tour to m cycles."""

from collections.abc import Sequence
from itertools import pairwise

from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from cyclecover.instance import Instance
from cyclecover.plots.arrangements import on_a_circle
from cyclecover.plots.canvas import Canvas
from cyclecover.plots.layout import chosen_positions, for_cycles, own_positions
from cyclecover.plots.sources import CoverSource, part_of, require_same, steps_of
from cyclecover.plots.style import ADDED, BLUE, REMOVED, Pen
from cyclecover.plots.text import counted, number
from cyclecover.result import Result
from cyclecover.rounding.chords import Patching
from cyclecover.rounding.geometric import GeometricRun
from cyclecover.rounding.tour_split import Split
from cyclecover.support.arrays import Cycles, Link, arcs_of, edge


def plot_patching(
    instance: Instance,
    result: CoverSource,
    *,
    ax: Axes | None = None,
    positions: ArrayLike | None = None,
    labels: bool | None = None,
) -> Axes:
    """Draw the best 2-factor, with the edges that were removed and added to merge its cycles into a tour."""
    remedy = 'pass the result of solve(instance, m=..., method="tour-split") without a start_tour'
    tour = part_of(instance, result, Patching, "patching", remedy).tour
    factor: Cycles = part_of(instance, steps_of(result), list, "two_factor", remedy)
    require_same(instance, len(tour))
    layout = for_cycles(instance, factor) if positions is None else chosen_positions(instance, result, positions)
    canvas = Canvas(ax, layout, instance.labels, labels)
    before, after = ({edge(*arc) for arc in arcs_of(cycles)} for cycles in (factor, [tour]))
    canvas.links("kept", sorted(before & after), Pen(BLUE), "kept")
    canvas.links("removed", sorted(before - after), REMOVED, "removed", bold=True, crossed=True)
    canvas.links("added", sorted(after - before), ADDED, "added", bold=True)
    return canvas.finish(
        f"A 2-factor of {counted(len(factor), 'cycle')} and weight {number(instance.cost_of(factor))} "
        f"becomes a tour of weight {number(instance.cost_of([tour]))}"
    )


def plot_tour_split(
    instance: Instance,
    result: CoverSource,
    *,
    ax: Axes | None = None,
    positions: ArrayLike | None = None,
    labels: bool | None = None,
) -> Axes:
    """Draw a tour with the edges at which it was cut, and the edges that close its pieces into cycles.

    A heavy tour of points crosses itself everywhere, so by default it is drawn round a circle, in its own order. So
    is a tour without coordinates.
    """
    remedy = 'pass the result of solve(instance, m=...) with the method "tour-split" or "geometric"'
    geometric = isinstance(getattr(steps_of(result), "geometric", None), GeometricRun)
    source = part_of(instance, result, GeometricRun, "geometric", remedy) if geometric else result
    split = part_of(instance, source, Split, "split", remedy)
    require_same(instance, len(split.tour))
    heavy = geometric or (isinstance(result, Result) and result.problem.maximize)
    circular = positions is None and (heavy or own_positions(instance) is None)
    pieces = split.cycles
    layout = on_a_circle(split.tour) if circular else chosen_positions(instance, result, positions)
    canvas = Canvas(ax, layout, instance.labels, labels)
    cuts = cuts_between(pieces)
    closing = [(piece[0], piece[-1]) for piece in pieces] if cuts else []
    kept = [link for piece in pieces for link in pairwise(piece)] if cuts else arcs_of(pieces)
    canvas.links("kept", kept, Pen(BLUE), "kept")
    canvas.links("cut", cuts, REMOVED, f"cut: {number(instance.cost_of_links(cuts))}", bold=True, crossed=True)
    label, bow = f"closing: {number(instance.cost_of_links(closing))}", chord_bow(pieces) if circular else 0
    canvas.links("closing", closing, ADDED, label, bow=bow, bold=True)
    title = f"A tour of weight {number(instance.cost_of([split.tour]))} becomes "
    title += f"{counted(len(pieces), 'cycle')} of weight {number(instance.cost_of(pieces))}"
    return canvas.finish(title + "\nThe vertices are drawn in the tour's order" * circular)


def cuts_between(pieces: Sequence[Sequence[int]]) -> list[Link]:
    """Return the edges of a tour between its consecutive pieces; none if it is in one piece."""
    return [(first[-1], second[0]) for first, second in pairwise([*pieces, pieces[0]])] if len(pieces) > 1 else []


def chord_bow(pieces: Sequence[Sequence[int]]) -> float:
    """Return how far chords bend into the circle. Those of many short pieces would otherwise hug it."""
    return min(0.05 * len(pieces), 0.5)
