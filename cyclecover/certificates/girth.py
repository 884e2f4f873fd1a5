"""The shortest cycle under reduced costs, against which the dual of the row "at least m cycles" is checked.

Only results saved by release 0.1.0 hold such duals. Newer ones count cycles in their tree: see ``cycles/``.
"""

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction

import numpy as np

from cyclecover.certificates.evidence import require
from cyclecover.support.arrays import FloatArray, Link

LARGEST_GIRTH_CHECK = 400
"""The check takes O(n³) time, so it is refused beyond this many vertices."""

_STEPS = 1 << 60
"""Slacks are rounded down to this many steps of the claimed price, so that three of them add up within 64 bits."""


def least_cycle_slack(
    costs: FloatArray,
    prices: Sequence[Fraction],
    inside: Sequence[tuple[Sequence[int], Fraction]],
    singles: Mapping[Link, Fraction],
    tolls: Mapping[Link, Fraction],
    claimed: Fraction,
) -> Fraction:
    """Return a number, at most ``claimed``, that the slacks add up to on every cycle of 3 or more vertices.

    An edge's slack is its cost less its charge (as in `overcharge`), or its toll if that is more, and at least 0.
    """
    require(claimed >= 0, "the price of a cycle is negative")
    if not claimed:
        return claimed
    # Rounding costs down and charges up can only lower a slack.
    unit = claimed / _STEPS
    present = np.isfinite(costs)
    distinct, positions = np.unique(np.where(present, costs, 0.0), return_inverse=True)
    slack = np.array([Fraction(cost) // unit for cost in distinct.tolist()], dtype=object)[positions]
    ends = np.array([math.ceil(price / unit) for price in prices], dtype=object)
    slack = slack.reshape(costs.shape) - ends[:, None] - ends
    for members, weight in inside:
        slack[np.ix_(members, members)] -= math.ceil(weight / unit)
    for (u, v), charge in singles.items():
        slack[u, v] = slack[v, u] = slack[u, v] - math.ceil(charge / unit)
    for (u, v), toll in tolls.items():
        slack[u, v] = slack[v, u] = max(slack[u, v], toll // unit)
    lengths = np.where(present, np.clip(slack, 0, _STEPS), _STEPS).astype(np.int64)
    return _girth(lengths) * unit


def _girth(lengths: np.ndarray) -> int:
    """Floyd–Warshall: before the pivot k, distances use lower vertices only, and so close the cycles whose top is k."""
    distance = lengths.copy()
    least = _STEPS
    for top in range(len(lengths)):
        closed = distance[:top, :top] + lengths[top, :top, None] + lengths[top, :top]
        np.fill_diagonal(closed, _STEPS)
        least = int(closed.min(initial=least))
        np.minimum(distance, distance[:, top, None] + distance[top], out=distance)
    return least
