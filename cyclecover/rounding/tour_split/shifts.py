"""Cutting a tour into paths of fixed lengths. This is also the second stage of A_1."""

from collections.abc import Sequence
from itertools import accumulate, pairwise

import numpy as np

from cyclecover.clock import Clock
from cyclecover.errors import InputError
from cyclecover.rounding.tour_split.pieces import Split
from cyclecover.support.arrays import FloatArray


def best_shift(
    costs: FloatArray, tour: Sequence[int], lengths: Sequence[int], clock: Clock | None = None
) -> Split | None:
    """Cut a tour into paths of these lengths, in this order, at the best of all n shifts. Takes O(nm) time.

    Returns None if every shift needs a missing edge.
    """
    n, clock = len(tour), clock or Clock()
    if sum(lengths) != n or min(lengths) < 3:
        raise InputError(f"the lengths are {list(lengths)}; give lengths of 3 or more that sum to {n}")
    order = np.array([*tour, *tour])
    links = costs[order, np.roll(order, -1)]
    missing = np.isinf(links)
    links[missing] = 0.0
    change, missing_left = np.zeros(n), np.full(n, missing[:n].sum())
    for first, stop in pairwise(accumulate(lengths, initial=0)):
        clock.check()
        lasts = slice(stop - 1, stop - 1 + n)
        change += costs[order[first : first + n], order[lasts]] - links[lasts]
        missing_left -= missing[lasts]
    change[missing_left > 0] = np.inf
    start = int(change.argmin())
    return None if change[start] == np.inf else Split(list(tour), start, list(lengths), n, n)
