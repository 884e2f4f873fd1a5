"""The angles between the lines of matching edges."""

from collections.abc import Sequence

import numpy as np

from cyclecover.support.arrays import FloatArray, Link


def directions(points: FloatArray, edges: Sequence[Link]) -> FloatArray:
    """Return a unit vector along each edge, or the zero vector if its ends coincide."""
    ends = np.array(edges)
    vectors = points[ends[:, 1]] - points[ends[:, 0]]
    # Dividing by the largest coordinate first keeps the squares of a tiny edge from vanishing.
    largest = np.abs(vectors).max(axis=1, keepdims=True)
    vectors /= np.where(largest > 0, largest, 1.0)
    return np.asarray(vectors / np.maximum(np.linalg.norm(vectors, axis=1, keepdims=True), 1.0))


def pairwise_cosines(units: FloatArray) -> FloatArray:
    """Return the cosine of the angle of every two lines. An edge of length zero is parallel to all others."""
    cosines = np.zeros((len(units), len(units)))
    # Row by row, so that the table is exactly symmetric and the same with every linear algebra library.
    for row, unit in zip(cosines, units, strict=True):
        row[:] = np.abs((units * unit).sum(axis=1))
    null = ~units.any(axis=1)
    cosines[null] = cosines[:, null] = 1.0
    return np.minimum(cosines, 1.0, out=cosines)


def angle_between(first: FloatArray, second: FloatArray) -> float:
    """Return the angle of two lines in radians, from 0 to π/2. Unlike an arc cosine, this is accurate near 0."""
    if not (first.any() and second.any()):
        return 0.0
    shorter, longer = sorted(float(np.linalg.norm(diagonal)) for diagonal in (first - second, first + second))
    return 2 * float(np.arctan2(shorter, longer))
