"""The chords with which Gimadi and Rykov's A_{p,m} closes the segments of a tour."""

from itertools import pairwise

from matplotlib.axes import Axes

from cyclecover.instance import Instance
from cyclecover.plots.arrangements import on_a_circle
from cyclecover.plots.canvas import Canvas
from cyclecover.plots.sources import CoverSource, part_of, require_same
from cyclecover.plots.style import ADDED, BLUE, ORANGE, REMOVED, Pen
from cyclecover.plots.text import brief, counted, number
from cyclecover.plots.tour_split import chord_bow, cuts_between
from cyclecover.rounding.chords import Closing
from cyclecover.support.arrays import Link


def plot_chords(instance: Instance, result: CoverSource, *, ax: Axes | None = None, labels: bool | None = None) -> Axes:
    """Draw a tour round a circle, cut into segments, with the chords that close each; or the segments that have none.

    Two chords, one from each end of a segment, replace one edge inside it. ``best-chords`` may join the ends instead.
    """
    remedy = 'pass the result of solve(instance, m=...) with a method such as "random-chords" or "best-chords"'
    closing = part_of(instance, result, Closing, "closing", remedy)
    segments = closing.segments
    tour = [vertex for segment in segments for vertex in segment]
    require_same(instance, len(tour))
    kept: list[Link] = []
    failed: list[Link] = []
    removed, chords = cuts_between(segments), list[Link]()
    for segment, pivot in zip(segments, closing.pivots, strict=True):
        links = list(pairwise(segment))
        if pivot is None:
            failed += links
            continue
        if pivot < len(segment) - 2:
            removed.append(links.pop(pivot))
            chords.append((segment[pivot], segment[-1]))
        chords.append((segment[0], segment[pivot + 1]))
        kept += links
    canvas = Canvas(ax, on_a_circle(tour), instance.labels, labels)
    canvas.links("kept", kept, Pen(BLUE), "kept")
    canvas.links("failed", failed, Pen(ORANGE, width=5), "segment that cannot be closed")
    canvas.links("removed", removed, REMOVED, "removed", bold=True, crossed=True)
    weights = [brief(instance.costs[chord]) for chord in chords]
    limit = "" if closing.p is None else f" of weight ≤ p = {closing.p:.3g}"
    canvas.links("chords", chords, ADDED, f"chord{limit}", bow=chord_bow(segments), notes=weights, bold=True)
    title = f"A tour of weight {number(instance.cost_of([tour]))}, drawn in its order, "
    if (cycles := closing.cycles) is None:
        return canvas.finish(f"{title}has no chords for {closing.pivots.count(None)} of {len(segments)} segments")
    return canvas.finish(f"{title}becomes {counted(len(cycles), 'cycle')} of weight {number(instance.cost_of(cycles))}")
