"""The sets of the dual before and after uncrossing."""

from typing import Literal

from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from cyclecover.instance import Instance
from cyclecover.plots.canvas import Canvas
from cyclecover.plots.laminar_sets import heaviest_sets
from cyclecover.plots.layout import chosen_positions
from cyclecover.plots.sources import LaminarSource, laminar_cover, one_of
from cyclecover.plots.style import BACKGROUND, BLUE, ORANGE, Pen, nth_pen
from cyclecover.plots.text import counted, listed, number
from cyclecover.support.arrays import edge

_MOST_CHANGED = 6


def plot_uncrossing(
    instance: Instance,
    result: LaminarSource,
    *,
    ax: Axes | None = None,
    stage: Literal["before", "after"] = "before",
    positions: ArrayLike | None = None,
    labels: bool | None = None,
) -> Axes:
    """Draw the sets whose weight uncrossing changes, as they are ``"before"`` or ``"after"`` it.

    A set keeps its pen in both pictures. Where many change, those of the earliest moves are drawn. If the solver's
    dual was laminar already, the picture shows its sets and says so.
    """
    one_of(stage, ("before", "after"), "stage")
    cover = laminar_cover(instance, result)
    uncrossing = cover.uncrossing
    dual = uncrossing.before if stage == "before" else uncrossing.after
    canvas = Canvas(ax, chosen_positions(instance, result, positions), instance.labels, labels)
    canvas.links("x", sorted({edge(*arc) for arc in cover.x}), BACKGROUND, "x > 0", under=True)
    canvas.mark("roots", cover.roots, "s", ORANGE, "root")
    if not uncrossing.moves:
        sets, remark = heaviest_sets(dual.y)
        canvas.regions("set", sets, Pen(BLUE, width=1.1), f"a set with y > 0{remark}")
        return canvas.finish(f"No two sets cross, so there is nothing to uncross: Σ 2y = {number(dual.value)}")
    moved = (
        members for move in uncrossing.moves for members in (move.first, move.second, move.intersection, move.union)
    )
    changed = [s for s in dict.fromkeys(moved) if uncrossing.before.y.get(s, 0) != uncrossing.after.y.get(s, 0)]
    for index, members in enumerate(changed[:_MOST_CHANGED]):
        if members in dual.y:
            letter = "ABCDEF"[index]
            label = f"{letter} = {listed(instance, members)}, y = {number(dual.y[members], 4)}"
            canvas.regions(f"set-{letter}", [members], nth_pen(index, 1.6), label, tags={members: letter})
    title = f"{stage.capitalize()} {counted(len(uncrossing.moves), 'uncrossing move')}: Σ 2y = {number(dual.value)}"
    if len(changed) > _MOST_CHANGED:
        title += f"\nThe first {_MOST_CHANGED} of the {len(changed)} sets that change, where their y > 0"
    return canvas.finish(title)
