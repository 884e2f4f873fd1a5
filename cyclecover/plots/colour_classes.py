"""The five path sets of the 4/5-approximation."""

from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from cyclecover.instance import Instance
from cyclecover.plots.canvas import Canvas
from cyclecover.plots.layout import chosen_positions
from cyclecover.plots.sources import KiteSource, kite_steps, position
from cyclecover.plots.style import DOTTED, GREY, Pen, nth_pen
from cyclecover.plots.text import number
from cyclecover.support.arrays import arcs_of, edge


def plot_colour_classes(
    instance: Instance,
    result: KiteSource,
    *,
    ax: Axes | None = None,
    colour: int | None = None,
    positions: ArrayLike | None = None,
    labels: bool | None = None,
) -> Axes:
    """Draw the five colour classes, each a set of disjoint paths.

    Parameters
    ----------
    colour
        From 0 to 4: draw only that class, with the edges that complete it to a tour.
    """
    completed = kite_steps(instance, result).completed
    index = None if colour is None else position(completed.classes, colour, "colour")
    canvas = Canvas(ax, chosen_positions(instance, result, positions), instance.labels, labels)
    weights = completed.class_weights
    if index is None:
        for index, links in enumerate(completed.classes):
            canvas.links(f"class-{index}", links, nth_pen(index, 1.6), f"class {index}: {number(weights[index])}")
        return canvas.finish(f"Five path sets weigh {number(sum(weights))}, so one has at least a fifth of that")
    links = completed.classes[index]
    added = sorted({edge(*arc) for arc in arcs_of([completed.tours[index]])}.difference(links))
    canvas.links(f"class-{index}", links, Pen(nth_pen(index).colour, width=2.8), f"class {index}")
    canvas.links("completion", added, Pen(GREY, DOTTED, 1.2), "added to make a tour")
    return canvas.finish(
        f"Class {index} weighs {number(weights[index])}, its tour {number(completed.tour_weights[index])}"
    )
