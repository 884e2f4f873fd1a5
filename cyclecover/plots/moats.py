"""The dual as zones and moats, after Jünger and Pulleyblank.

On symmetric costs the dual rows of (v, w) and (w, v) add up to Σ{y_U : U parts v from w} ≤ c(v, w): the potentials
cancel. So discs of radius y_v, and bands of width y_U around the sets, never overlap.
"""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import EllipseCollection
from matplotlib.patches import Patch

from cyclecover.errors import InputError
from cyclecover.instance import Instance
from cyclecover.plots.canvas import Canvas
from cyclecover.plots.scale import to_scale
from cyclecover.plots.sources import LaminarSource, laminar_cover
from cyclecover.plots.style import INK, Pen
from cyclecover.plots.text import number
from cyclecover.support.arrays import FloatArray, edge

_ZONE = "#A9D6F0"
_MOATS = ("#FBE9BF", "#F3C770")
_RIM = "#8A7B5C"


def plot_moats(
    instance: Instance, result: LaminarSource, *, ax: Axes | None = None, labels: bool | None = None
) -> Axes:
    """Draw the laminar dual of planar points to scale: a zone of radius y_v at each vertex, a moat of width y_U.

    Every cover with the run's roots crosses each zone and each moat at least twice, so it is at least Σ 2y long.
    The links of x run through zones and moats only, and never over open ground. Where the costs are rounded distances,
    the title says by how much the drawing may be off; the sums use the costs.
    """
    cover = laminar_cover(instance, result)
    if (drawing := to_scale(instance)) is None:
        raise InputError(
            "zones and moats are drawn to scale, so the costs must be nearly the distances of points in the plane; "
            "use plot_laminar_sets"
        )
    plane, error = drawing
    canvas = Canvas(ax, plane, instance.labels, labels, to_scale=True)
    radii, levels = np.zeros(instance.n), np.zeros(instance.n, dtype=int)
    for members in sorted(cover.laminar, key=lambda members: (len(members), min(members))):
        inside = sorted(members)
        radii[inside] += float(cover.laminar[members])
        level = levels[inside] = 0 if len(inside) == 1 else levels[inside].max() + 1
        # A moat is a union of discs, of which the sets inside it paint over all but a band.
        name, colour = ("moat", _MOATS[level % 2]) if level else ("zone", _ZONE)
        style = {"zorder": 1 / (1 + level), "gid": f"{name}-{inside[0]}-{len(inside)}"}
        _add_discs(canvas.ax, plane[inside], radii[inside], colour, style)
    canvas.ax.update_datalim(np.vstack([plane - radii[:, None], plane + radii[:, None]]))
    zones = 2 * sum(y for members, y in cover.laminar.items() if len(members) == 1)
    canvas.keys.append(Patch(fc=_ZONE, ec=_RIM, lw=0.5, label=f"zones: Σ 2y = {number(zones, 4)}"))
    if levels.any():
        canvas.keys.append(
            Patch(fc=_MOATS[1], ec=_RIM, lw=0.5, label=f"moats: Σ 2y = {number(cover.lp_value - zones, 4)}")
        )
    both_ways = {edge(u, v): value + cover.x.get((v, u), 0) for (u, v), value in cover.x.items()}
    canvas.flow("x", both_ways, Pen(INK, width=1.3), "x")
    what = "tour" if len(cover.roots) == 1 else "cover with these roots"
    title = f"Every {what} crosses each zone and moat at least twice: Σ 2y = {number(cover.lp_value)}"
    return canvas.finish(title + (f"\nCosts differ from the drawn distances by up to {error:g}" if error else ""))


def _add_discs(ax: Axes, centres: FloatArray, radii: FloatArray, colour: str, style: dict[str, Any]) -> None:
    """Fill a union of discs. Their rims go first, so that only the union's own rim stays visible."""
    for look in ({"fc": "none", "ec": _RIM, "lw": 0.9, "gid": None}, {"fc": colour, "lw": 0}):
        discs = EllipseCollection(2 * radii, 2 * radii, 0, units="xy", offsets=centres, offset_transform=ax.transData)
        discs.set(**style | look)
        ax.add_collection(discs, autolim=False)
