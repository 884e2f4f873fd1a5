"""TSPLIB's distance functions and matrix layouts.

The formulas keep the specification's order of operations: `numpy.hypot`, `numpy.rint` or a better π each change
some distance in the library by 1.
"""

from collections.abc import Callable

import numpy as np

from cyclecover.support.arrays import FloatArray

_PI = 3.141592
_EARTH_RADIUS = 6378.388


def _nint(values: FloatArray) -> FloatArray:
    return np.floor(values + 0.5)


def _squared(axes: FloatArray, point: FloatArray) -> FloatArray:
    squares: FloatArray = np.square(axes[0] - point[0])
    for axis, coordinate in zip(axes[1:], point[1:], strict=True):
        squares += np.square(axis - coordinate)
    return squares


def _euclidean(axes: FloatArray, point: FloatArray) -> FloatArray:
    return _nint(np.sqrt(_squared(axes, point)))


def _ceiling(axes: FloatArray, point: FloatArray) -> FloatArray:
    return np.ceil(np.sqrt(_squared(axes, point)))


def _pseudo_euclidean(axes: FloatArray, point: FloatArray) -> FloatArray:
    return np.ceil(np.sqrt(_squared(axes, point) / 10))


def _manhattan(axes: FloatArray, point: FloatArray) -> FloatArray:
    return _nint(np.abs(axes - point).sum(axis=0))


def _maximum(axes: FloatArray, point: FloatArray) -> FloatArray:
    return _nint(np.abs(axes - point).max(axis=0))


def _geographical(axes: FloatArray, point: FloatArray) -> FloatArray:
    across = np.cos(np.abs(axes[1] - point[1]))
    apart, together = np.cos(np.abs(axes[0] - point[0])), np.cos(axes[0] + point[0])
    cosine = np.clip(0.5 * ((1 + across) * apart - (1 - across) * together), -1, 1)
    distances: FloatArray = np.trunc(_EARTH_RADIUS * np.arccos(cosine) + 1)
    return distances


DISTANCES: dict[str, tuple[int, Callable[[FloatArray, FloatArray], FloatArray]]] = {
    "EUC_2D": (2, _euclidean),
    "EUC_3D": (3, _euclidean),
    "CEIL_2D": (2, _ceiling),
    "MAN_2D": (2, _manhattan),
    "MAN_3D": (3, _manhattan),
    "MAX_2D": (2, _maximum),
    "MAX_3D": (3, _maximum),
    "ATT": (2, _pseudo_euclidean),
    "GEO": (2, _geographical),
}
"""For each EDGE_WEIGHT_TYPE, the number of coordinates and the distances from one point to all."""


def degrees(values: FloatArray) -> FloatArray:
    """Convert degrees.minutes to degrees. The specification prints rounding, but its optima need truncation."""
    whole = np.trunc(values)
    return whole + 5 * (values - whole) / 3


def distance_matrix(weight_type: str, points: FloatArray) -> FloatArray:
    """Compute all distances a row at a time, so that the result is the only n × n array."""
    distances_from = DISTANCES[weight_type][1]
    axes = np.ascontiguousarray((_PI * degrees(points) / 180 if weight_type == "GEO" else points).T)
    matrix = np.empty((len(points), len(points)))
    for vertex in range(len(points)):
        matrix[vertex] = distances_from(axes, axes[:, vertex, None])
    return matrix


_ROW_LAYOUTS: dict[str, Callable[[int, int], range]] = {
    "FULL_MATRIX": lambda row, n: range(n),
    "UPPER_ROW": lambda row, n: range(row + 1, n),
    "LOWER_ROW": lambda row, n: range(row),
    "UPPER_DIAG_ROW": lambda row, n: range(row, n),
    "LOWER_DIAG_ROW": lambda row, n: range(row + 1),
}
LAYOUTS = _ROW_LAYOUTS | {
    "UPPER_COL": _ROW_LAYOUTS["LOWER_ROW"],
    "LOWER_COL": _ROW_LAYOUTS["UPPER_ROW"],
    "UPPER_DIAG_COL": _ROW_LAYOUTS["LOWER_DIAG_ROW"],
    "LOWER_DIAG_COL": _ROW_LAYOUTS["UPPER_DIAG_ROW"],
}
"""For each EDGE_WEIGHT_FORMAT, the columns listed in a row. A triangle by columns is the other one by rows."""
