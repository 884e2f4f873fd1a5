"""The best cover and the bound of an exact solve, against time."""

from typing import Any

from matplotlib.axes import Axes

from cyclecover.errors import InputError
from cyclecover.plots.frame import axes_or_new, caption
from cyclecover.plots.style import BLUE, DASHED, RED, SOLID
from cyclecover.plots.text import counted, number
from cyclecover.result import Result
from cyclecover.support.labels import printable


def plot_progress(result: Result, *, ax: Axes | None = None) -> Axes:
    """Draw ``result.history`` as two staircases, between which the optimum lies. A saved result will do."""
    remedy = 'pass the result of solve(instance, method="exact")'
    if not isinstance(result, Result):
        raise InputError(f"this picture is drawn from a result alone, not from this {type(result).__name__}; {remedy}")
    history, maximize = result.history, result.problem.maximize
    if all(moment.best is None and moment.bound is None for moment in history):
        raise InputError(f"this {printable(result.method)} result has no history of covers and bounds; {remedy}")
    ax, keys = axes_or_new(ax, height=4), []
    lines = [("best", "best cover", BLUE, SOLID), ("bound", f"{'upper' if maximize else 'lower'} bound", RED, DASHED)]
    for field, name, colour, dashes in lines:
        known = [(moment.seconds, value) for moment in history if (value := getattr(moment, field)) is not None]
        if known:
            seconds, values = zip(*known, strict=True)
            style: dict[str, Any] = {"color": colour, "ls": dashes, "marker": "o", "ms": 4, "markevery": [-1]}
            keys += ax.step(seconds, values, where="post", label=f"{name}, {number(values[-1])}", gid=field, **style)
    ax.set(xlabel="seconds", ylabel="weight" if maximize else "cost")
    ax.set_xlim(left=0)
    ax.ticklabel_format(axis="y", useOffset=False, scilimits=(-4, 10))
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(axis="y", alpha=0.3)
    ending = f"A gap of {100 * result.gap:.3g}%" if result.gap else result.status.capitalize().replace("_", " ")
    effort = f" and {counted(nodes, 'node')}" if (nodes := history[-1].nodes) else ""
    return caption(ax, f"{ending} after {history[-1].seconds:.3g} seconds{effort}", keys, drop=32)
