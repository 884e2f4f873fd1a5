"""Links as curves. Links between the same two vertices fan out, so that none hides another."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.path import Path
from matplotlib.transforms import Affine2D, IdentityTransform
from numpy.typing import NDArray

from cyclecover.plots.style import INK, Pen
from cyclecover.support.arrays import FloatArray, Link, edge

SAMPLES = 21
_SWERVES = np.array([0, 0.05, -0.05, 0.1, -0.1, 0.16, -0.16, 0.24, -0.24])
_ARROW = Path([(0.6, 0), (-0.5, 0.4), (-0.28, 0), (-0.5, -0.4), (0.6, 0)], closed=True)


@dataclass(frozen=True)
class Stroke:
    """Links that are drawn alike, as one collection with this ``gid``.

    Attributes
    ----------
    under
        Draw them beneath all others, which do not make way for them.
    bold
        They are few and they matter, so they stay thick in a large graph.
    crossed
        Strike each out with a cross.
    bow
        How far each bends to its left, as a share of its length.
    reach
        The share of the way from tail to head that is drawn.
    notes
        A short text for each link, written where there is room.
    """

    gid: str
    links: Sequence[Link]
    pen: Pen
    directed: bool = False
    under: bool = False
    bold: bool = False
    crossed: bool = False
    bow: float = 0.0
    reach: float = 1.0
    notes: Sequence[str] = ()


def curves_of(strokes: Sequence[Stroke], positions: FloatArray, lane: float, obstacles: FloatArray) -> list[FloatArray]:
    """Return for each stroke `SAMPLES` spots along each link.

    Parallel links pass ``lane`` apart, and a link swerves if it would seem to end at one of the ``obstacles``.
    """

    def bundle(stroke: Stroke, link: Link) -> tuple[Link, bool]:
        # Bowed arcs in opposite directions are apart already.
        return (link, True) if stroke.bow else (edge(*link), False)

    fanned = [(stroke, link) for stroke in strokes if not stroke.under for link in stroke.links]
    total, taken = Counter(bundle(*pair) for pair in fanned), Counter[tuple[Link, bool]]()
    curves = []
    for stroke in strokes:
        lanes = np.zeros(len(stroke.links))
        for row, link in enumerate(() if stroke.under else stroke.links):
            key = bundle(stroke, link)
            lanes[row] = (taken[key] - (total[key] - 1) / 2) * (1 if key[0] == link else -1)
            taken[key] += 1
        tails, heads = (positions[list(ends)] @ np.array([1, 1j]) for ends in zip(*stroke.links, strict=True))
        along = heads - tails
        bend = stroke.bow + lanes * lane / np.maximum(np.abs(along), 4 * lane)
        if stroke.bow:
            # Even the shortest link must leave the line of its neighbours.
            bend += lane / np.maximum(np.abs(along), 4 * lane)
        elif len(obstacles):
            bend += [_swerve(link, positions, obstacles, 1.8 * lane) for link in stroke.links]
        spots = tails[:, None] + along[:, None] * _arch(bend, np.linspace(0, stroke.reach, SAMPLES))
        curves.append(np.stack([spots.real, spots.imag], axis=-1))
    return curves


def _arch(bends: FloatArray, t: FloatArray) -> NDArray[np.complex128]:
    """Return parabolas from 0 to 1 in the complex plane, one a row."""
    return np.asarray(t + 4j * bends[:, None] * t * (1 - t))


def _swerve(link: Link, positions: FloatArray, obstacles: FloatArray, clearance: float) -> float:
    """Return the least bend that clears the obstacles, or failing that the one that comes closest to it."""
    tail, head = positions[list(edge(*link))] @ np.array([1, 1j])
    others = obstacles @ np.array([1, 1j])
    others = others[(others != tail) & (others != head)]
    spots = tail + (head - tail) * _arch(_SWERVES, np.linspace(0, 1, 41))
    gaps = np.abs(spots[..., None] - others).min(axis=(1, 2), initial=clearance)
    return float(_SWERVES[gaps.argmax()]) * (1 if link == edge(*link) else -1)


def draw_stroke(ax: Axes, stroke: Stroke, curves: FloatArray, scale: float, thinning: float) -> None:
    """Add the lines, and an arrowhead past the middle of each directed one that is long enough to carry it."""
    pen, order = stroke.pen, 2 if stroke.under else 3
    thinning = thinning**0.4 if stroke.bold else thinning
    chords = curves[:, -1] - curves[:, 0]
    bulges = np.hypot(*(curves[:, SAMPLES // 2] - curves[:, 0] - chords / 2).T) * scale
    lines = [curve if bulge > 0.1 else curve[[0, -1]] for curve, bulge in zip(curves, bulges, strict=True)]
    width = pen.width * thinning
    ax.add_collection(
        LineCollection(
            lines, colors=pen.colour, linewidths=width, linestyles=[pen.dashes], zorder=order, gid=stroke.gid
        )
    )
    if stroke.crossed:
        x, y = curves[:, SAMPLES // 2].T
        ax.scatter(x, y, s=45 * thinning, c=INK, marker="x", linewidths=1.4, zorder=5, gid=f"{stroke.gid}-crosses")
    size = (5 + 1.8 * pen.width) * thinning**0.7
    long = curves[np.hypot(*chords.T) * scale > 1.2 * size / thinning]
    if stroke.directed and len(long):
        at = SAMPLES * 11 // 20
        across, up = (long[:, at + 1] - long[:, at - 1]).T
        heads = [_ARROW.transformed(Affine2D().rotate(angle)) for angle in np.arctan2(up, across)]
        arrows = PathCollection(heads, [size**2], offsets=long[:, at], offset_transform=ax.transData)
        arrows.set(
            transform=IdentityTransform(), color=pen.colour, linewidth=0, zorder=order, gid=f"{stroke.gid}-heads"
        )
        ax.add_collection(arrows, autolim=False)
