"""Positions in which distances are the costs, so that zones and moats can be drawn to scale."""

import math

import numpy as np

from cyclecover.instance import Instance
from cyclecover.plots.arrangements import distances, principal_plane
from cyclecover.support.arrays import FloatArray

_MOST_ERROR = 0.02
"""As a share of the largest cost. It allows for rounding, and for the curve of the earth across a country."""
_MOST_TO_EMBED = 1000


def to_scale(instance: Instance) -> tuple[FloatArray, float] | None:
    """Return a plane drawing in the units of the costs, with the most by which a cost differs from its distance.

    It is the instance's points, magnified if need be, or else recovered from the costs. None if there is no such
    drawing.

    Examples
    --------
    >>> positions, error = to_scale(Instance.from_matrix([[0, 3, 4], [3, 0, 5], [4, 5, 0]]))
    >>> round(float(np.hypot(*(positions[1] - positions[2]))), 9), error
    (5.0, 0.0)
    """
    points = instance.points
    planar = None if points is None or points.shape[1] > 2 else np.pad(points, [(0, 0), (0, 2 - points.shape[1])])
    if planar is not None and instance.euclidean:
        return planar, 0.0
    present = np.isfinite(instance.costs)
    if not (instance.symmetric and instance.nonnegative and instance.costs[present].any()):
        return None
    costs, fits = instance.costs[present], []
    if planar is not None and (apart := distances(planar)[present]).any():
        # Rounding moves a whole cost by less than 1, however small the instance.
        if (error := float(np.abs(apart - costs).max())) <= instance.integral:
            return planar, _rounded_up(error, costs)
        fits.append(planar * float(apart @ costs / (apart @ apart)))
    if instance.complete and 3 <= instance.n <= _MOST_TO_EMBED:
        fits.append(_embedded(np.where(present, instance.costs, 0), instance.layout if planar is None else planar))
    errors = [float(np.abs(distances(fit)[present] - costs).max()) for fit in fits]
    if not errors or min(errors) > _MOST_ERROR * costs.max():
        return None
    return fits[errors.index(min(errors))], _rounded_up(min(errors), costs)


def _rounded_up(error: float, costs: FloatArray) -> float:
    """Keep two digits of an error, and nothing of mere floating point."""
    if error <= 1e-9 * costs.max():
        return 0.0
    unit = 10.0 ** (math.floor(math.log10(error)) - 1)
    return float(f"{math.ceil(error / unit) * unit:.2g}")


def _embedded(costs: FloatArray, guide: FloatArray | None) -> FloatArray:
    """Recover positions by classical scaling, and turn them to lie as the guide does."""
    size = costs.max()
    squares = (costs / size) ** 2
    squares -= squares.mean(axis=0)
    values, vectors = np.linalg.eigh((squares.mean(axis=1, keepdims=True) - squares) / 2)
    positions = size * vectors[:, -2:] * np.sqrt(np.maximum(values[-2:], 0))
    if guide is None:
        return principal_plane(positions)
    left, _, right = np.linalg.svd(positions.T @ (guide - guide.mean(axis=0)))
    return np.asarray(positions @ left @ right)
