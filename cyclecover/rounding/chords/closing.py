"""A_{p,m}: closing each of m nearly equal segments of a tour with two chords."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate

import numpy as np

from cyclecover.clock import Clock
from cyclecover.rounding.tour_split.pieces import cut
from cyclecover.rounding.undirected.lengths import plan_lengths
from cyclecover.support.arrays import Cycles, FloatArray, IntArray


@dataclass(frozen=True)
class Closing:
    """The segments of a tour, and how each was closed.

    Attributes
    ----------
    start
        The position in the tour at which the first segment begins.
    pivots
        For each segment s, the index i that makes it the cycle s[0], …, s[i], s[L−1], s[L−2], …, s[i+1]; or None if
        there is no such index. Up to L − 3 this takes two chords; L − 2 stands for the one chord s[0]–s[L−1].
    p
        The weight that no chord may exceed, if there is such a limit.
    """

    start: int
    segments: list[list[int]]
    pivots: list[int | None]
    p: float | None = None

    @property
    def cycles(self) -> Cycles | None:
        """The cover, or None if a segment could not be closed."""
        pairs = zip(self.segments, self.pivots, strict=True)
        closed = [path[: pivot + 1] + path[:pivot:-1] for path, pivot in pairs if pivot is not None]
        return closed if len(closed) == len(self.segments) else None


def chord_limit(n: int) -> float:
    """Return p = n^(−1/3), rounded down to a double so that comparing a weight with it is exact."""
    p = math.cbrt(1 / n) * (1 + 2.0**-48)
    while Fraction(p) ** 3 * n > 1:
        p = math.nextafter(p, 0)
    return p


def most_cycles_in_theory(n: int) -> float:
    """Return n^(1/3)/ln n, the largest m for which condition (4.3) holds."""
    return math.cbrt(n) / math.log(n)


def close_with_light_chords(costs: FloatArray, tour: Sequence[int], m: int) -> Closing:
    """Run A_{p,m}: in each segment take the first index whose two chords both weigh at most p = n^(−1/3).

    It fails if a segment has no such index, as one of 3 vertices never has. For m = 1 the tour is kept.
    """
    n, p = len(tour), chord_limit(len(tour))
    segments = cut(tour, 0, plan_lengths(n, m))
    if m == 1:
        return Closing(0, segments, [n - 2], p)
    return Closing(0, segments, [_first_good_index(costs, np.array(path), p) for path in segments], p)


def close_with_shifted_chords(costs: FloatArray, tour: Sequence[int], m: int, clock: Clock | None = None) -> Closing:
    """Run A_{p,m} at all n cyclic shifts of the segments, as the paper's closing remark suggests, in O(n²) time.

    The lightest cover wins, and the earliest on a tie. If every shift fails, the failure of the first is returned.
    The tour must not use a missing edge.
    """
    unshifted = close_with_light_chords(costs, tour, m)
    if m == 1:
        return unshifted
    n, p, clock = len(tour), chord_limit(len(tour)), clock or Clock()
    lengths, order = plan_lengths(n, m), np.array([*tour, *tour])
    # A segment is known by its first position and its length, and serves many shifts.
    closed: dict[tuple[int, int], tuple[int, list[float]]] = {}
    for first in range(n):
        clock.check()
        for length in set(lengths):
            path = order[first : first + length]
            if (i := _first_good_index(costs, path, p)) is not None:
                chords = [costs[path[0], path[i + 1]], costs[path[i], path[-1]]]
                removed = [costs[path[i], path[i + 1]], costs[path[-1], order[first + length]]]
                closed[first, length] = i, [*chords, *(-weight for weight in removed)]
    offsets = list(accumulate(lengths[:-1], initial=0))
    options = []
    for start in range(n):
        clock.check()
        keys = [((start + offset) % n, length) for offset, length in zip(offsets, lengths, strict=True)]
        if all(key in closed for key in keys):
            change = math.fsum(term for key in keys for term in closed[key][1])
            options.append((change, start, list[int | None](closed[key][0] for key in keys)))
    if not options:
        return unshifted
    _, start, pivots = min(options, key=lambda option: option[0])
    return Closing(start, cut(tour, start, lengths), pivots, p)


def _first_good_index(costs: FloatArray, path: IntArray, p: float) -> int | None:
    good = (costs[path[0], path[2:-1]] <= p) & (costs[path[-1], path[1:-2]] <= p)
    return 1 + int(good.argmax()) if good.any() else None


def close_with_best_chords(costs: FloatArray, tour: Sequence[int], m: int, clock: Clock | None = None) -> Closing:
    """Close each segment in its cheapest way, by two chords or by one, at the best of ⌈n/m⌉ shifts.

    This fails only where edges are missing. The tour itself must not use a missing edge.
    """
    n, clock = len(tour), clock or Clock()
    lengths = plan_lengths(n, m)
    order = np.array([*tour, *tour])
    links = costs[order, np.roll(order, -1)]
    options = []
    for start in range(-(-n // m)):
        clock.check()
        total, first, pivots = 0.0, start, list[int | None]()
        for length in lengths:
            last = first + length - 1
            path = order[first : last + 1]
            # At the last index the second chord is the link that it replaces, which leaves the single chord.
            change = costs[path[0], path[2:]] + (costs[path[-1], path[1:-1]] - links[first + 1 : last])
            pivots.append(1 + int(change.argmin()) if change.min() < np.inf else None)
            total, first = total + (change.min() - links[last]), last + 1
        options.append((total, start, pivots))
    _, start, pivots = min(options, key=lambda option: option[0])
    return Closing(start, cut(tour, start, lengths), pivots)
