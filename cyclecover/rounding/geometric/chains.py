"""Sorting the matching into light edges and chains of nearly parallel heavy edges, the paper's α-sets."""

from bisect import bisect_left
from collections.abc import Sequence

import numpy as np

from cyclecover.clock import Clock
from cyclecover.errors import InputError
from cyclecover.problem import whole_number
from cyclecover.rounding.geometric.angles import directions, pairwise_cosines
from cyclecover.rounding.undirected.greedy import join_paths
from cyclecover.support.arrays import FloatArray, Link


def chain_parameter(n: int, dimension: int, wanted: int | None = None) -> int:
    """Return t: the one wanted, if it is admissible, or by default ⌈n^((d−1)/(d+1))⌉ kept within what is.

    There are t − 2 light edges, and the rest of the ⌊n/2⌋ must fill t − 1 chains.

    Examples
    --------
    >>> chain_parameter(1000, 1), chain_parameter(1000, 2), chain_parameter(1000, 10)
    (2, 10, 251)
    """
    most = (n // 2 + 3) // 2
    if wanted is None:
        return 2 + bisect_left(range(2, most), n ** (dimension - 1), key=lambda t: t ** (dimension + 1))
    if whole_number(wanted, "chains", 2) > most:
        raise InputError(f"chains is {wanted}, but {n} points allow 2 to {most}; lower --chains, or leave it out")
    return wanted


def light_and_heavy(distances: FloatArray, matching: Sequence[Link], t: int) -> tuple[list[Link], list[Link]]:
    """Return the t − 2 shortest edges, and the others."""
    by_length = sorted(matching, key=distances.item)
    return by_length[: t - 2], by_length[t - 2 :]


def form_chains(points: FloatArray, heavy: Sequence[Link], t: int, clock: Clock) -> list[list[Link]]:
    """Join the heavy edges end to end, the pairs of least angle first, until t − 1 chains are left."""
    cosines = pairwise_cosines(directions(points, heavy))
    paths = join_paths(np.negative(cosines, out=cosines), [], t - 1, clock)
    return [[heavy[index] for index in path] for path in paths]
