"""Placing short texts where they hide the least."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

from cyclecover.plots.style import FONT_SIZE
from cyclecover.plots.text import LITERAL
from cyclecover.support.arrays import FloatArray

_SIDES = np.array([(1, 0), (0, 1), (-1, 0), (0, -1), (0.8, 0.8), (-0.8, 0.8), (0.8, -0.8), (-0.8, -0.8)])
_CLASH = 1000
"""Covering a vertex or another text counts as much as covering this many samples of lines."""


class Lettering:
    """The space that a picture has used so far, in points.

    Parameters
    ----------
    scale
        Points for each unit of the data.
    """

    def __init__(self, ax: Axes, scale: float) -> None:
        self._ax, self._scale = ax, scale
        self._boxes = np.zeros((0, 4))
        self._lines = np.zeros((0, 2))

    def avoid_lines(self, samples: FloatArray) -> None:
        """Prefer not to cover these spots, given in data units."""
        self._lines = np.vstack([self._lines, samples.reshape(-1, 2) * self._scale])

    def avoid_vertices(self, positions: FloatArray, radius: float) -> None:
        """Never cover a disc of so many points around these positions."""
        self._boxes = np.vstack([self._boxes, np.hstack([positions * self._scale, np.full(positions.shape, radius)])])

    def beside(self, text: str, position: FloatArray, gap: float, *, always: bool, **style: Any) -> None:
        """Write on the freest side of a position. Unless ``always``, leave the text out if no side is free."""
        offsets = _SIDES * _half_size(text) + np.sign(_SIDES) * (gap + 0.5)
        self._write(text, np.tile(position, (len(offsets), 1)), offsets, always, style)

    def on_outline(self, text: str, rim: FloatArray, *, always: bool, **style: Any) -> None:
        """Write across an outline if there is room, and otherwise just outside it."""
        if not self._write(text, rim, np.zeros(rim.shape), False, style):
            outward = rim - rim.mean(axis=0)
            outward /= np.maximum(np.abs(outward).max(axis=1, keepdims=True), 1e-300)
            self._write(text, rim, outward * _half_size(text), always, style)

    def upon(self, text: str, positions: FloatArray, **style: Any) -> None:
        """Write on the freest of some positions, of which earlier ones are preferred."""
        self._write(text, positions, np.zeros(positions.shape), False, style)

    def _write(self, text: str, positions: FloatArray, offsets: FloatArray, always: bool, style: Any) -> bool:
        half = _half_size(text)
        centres = positions * self._scale + offsets
        clashes = (np.abs(centres[:, None] - self._boxes[:, :2]) < half + self._boxes[:, 2:]).all(axis=2).sum(axis=1)
        crossed = (np.abs(centres[:, None] - self._lines) < half + 1).all(axis=2).sum(axis=1)
        best = int((_CLASH * clashes + crossed).argmin())
        if clashes[best] and not always:
            return False
        self._boxes = np.vstack([self._boxes, [*centres[best], *half]])
        placing = {"textcoords": "offset points", "ha": "center", "va": "center", "size": FONT_SIZE, "zorder": 6}
        self._ax.annotate(text, tuple(positions[best]), tuple(offsets[best]), **placing | style, **LITERAL)
        return True


def _half_size(text: str) -> FloatArray:
    width = text_to_path.get_text_width_height_descent(text, FontProperties(size=FONT_SIZE), ismath=False)[0]
    return np.array([width / 2 + 2, 0.62 * FONT_SIZE])
