"""The last steps that the families share."""

import numpy as np

from cyclecover.errors import ensure
from cyclecover.instance import Instance
from cyclecover.support.arrays import FloatArray

_FAR = 2**30 - 1
"""Stands for a missing arc; twice it still fits in 32 bits."""


def from_costs(costs: FloatArray, name: str, layout: FloatArray | None = None) -> Instance:
    """Make an instance of a fresh matrix, without copying it."""
    np.fill_diagonal(costs, np.inf)
    return Instance(costs, tuple(range(len(costs))), name, layout=layout)


def metric_closure(costs: FloatArray) -> FloatArray:
    """Return the distances in a strongly connected digraph with small whole costs, by Floyd–Warshall in 32 bits."""
    distances = np.minimum(costs, _FAR).astype(np.int32)
    np.fill_diagonal(distances, 0)
    detours = np.empty_like(distances)
    for via in range(len(distances)):
        np.minimum(distances, np.add(distances[:, via, None], distances[via], out=detours), out=distances)
    ensure(distances.max() < _FAR, "every generated vertex can reach every other")
    return distances.astype(np.float64)
