"""The LP value, round by round."""

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from cyclecover.instance import Instance
from cyclecover.lp.point import Relaxation
from cyclecover.plots.frame import axes_or_new, caption
from cyclecover.plots.sources import relaxation_of
from cyclecover.plots.style import BLUE, DASHED, FONT_SIZE, GREEN, GREY, INK, RED
from cyclecover.plots.text import counted, number
from cyclecover.result import Result


def plot_cut_rounds(
    instance: Instance, result: Result | Relaxation, *, ax: Axes | None = None, maximize: bool | None = None
) -> Axes:
    """Draw the LP value of each round of a cut loop, and what the round added.

    Cuts raise the value and priced links lower it, so only the last value is sure to be a bound.

    Parameters
    ----------
    maximize
        Whether the loop ran on negated costs, so that its values must be negated back. A result knows this itself.
    """
    relaxation = relaxation_of(instance, result)
    if maximize is None:
        maximize = isinstance(result, Result) and result.problem.maximize
    rounds = dict(enumerate(relaxation.rounds, start=1))
    values = {place: -step.value if maximize else step.value for place, step in rounds.items()}
    last, solved = len(rounds), relaxation.status == "optimal"
    ax = axes_or_new(ax, height=4)
    ax.plot(list(values), list(values.values()), color=GREY, lw=1.2, gid="values")
    size = 6 if last <= 40 else 3.5
    kinds = [
        ("cuts", [place for place in rounds if rounds[place].cuts], "o", size, BLUE, "cuts were added"),
        ("priced", [place for place in rounds if rounds[place].priced], "v", size, RED, "links were priced in"),
        ("bound", [last] * solved, "*", 13, GREEN, f"the bound, {number(values[last])}"),
    ]
    keys = []
    for gid, places, marker, points, colour, label in kinds:
        if places:
            heights = [values[place] for place in places]
            keys += ax.plot(places, heights, ls="", marker=marker, ms=points, color=colour, label=label, gid=gid)
    for place, step in rounds.items():
        if step.cuts and last <= 20:
            spot = (place, values[place])
            ax.annotate(f"+{len(step.cuts)}", spot, (4, -11), textcoords="offset points", size=FONT_SIZE, color=BLUE)
    if isinstance(result, Result) and result.value is not None:
        label = f"the cover, {number(result.value)}"
        keys.append(ax.axhline(result.value, color=INK, ls=DASHED, lw=1, label=label, gid="cover"))
    ax.set(xlabel="round", ylabel="LP value", xlim=(0.5 - 0.01 * last, 1.02 * last + 0.5))
    ax.margins(y=0.1)
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    ax.ticklabel_format(axis="y", useOffset=False, scilimits=(-4, 10))
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(axis="y", alpha=0.3)
    title = f"The cut loop: {counted(last, 'round')}, {counted(len(relaxation.cuts), 'cut')}"
    return caption(ax, title if solved else f"{title}, then {relaxation.status}", keys, drop=32)
