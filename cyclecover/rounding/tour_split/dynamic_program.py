"""Problem (1.2) of Gimadi and Rykov: the best cut of a tour into m paths of free lengths."""

from collections import deque
from collections.abc import Sequence
from itertools import accumulate

import numpy as np

from cyclecover.clock import Clock
from cyclecover.errors import OutOfTime
from cyclecover.problem import whole_number
from cyclecover.rounding.tour_split.pieces import Split
from cyclecover.rounding.tour_split.shifts import best_shift
from cyclecover.rounding.undirected.lengths import plan_lengths
from cyclecover.support.arrays import FloatArray

_AFFORDABLE_ENTRIES = 600_000_000
_BAND = 64


def affordable_rotations(n: int, m: int) -> int:
    """Return how many rotations fit a fixed budget of arithmetic. Up to n = 300 that is all of them, for every m."""
    width = n - 3 * m + 1
    entries = n if m <= 2 else 2 * n * n + (m - 2) * width * (width + _BAND) // 2
    return max(1, _AFFORDABLE_ENTRIES // entries)


def split_tour(
    costs: FloatArray, tour: Sequence[int], m: int, *, rotations: int | None = None, clock: Clock | None = None
) -> Split | None:
    """Cut a tour into m paths of 3 or more vertices so that closing them costs least.

    One rotation fixes where a path begins, and takes O(mn²) time. Among any n − 3(m − 1) consecutive positions a
    path begins, so that many rotations give the optimum. With a limit on ``rotations``, or when the clock
    expires after the first, fewer are tried and the result says how many.

    Returns None if every cut that was tried needs a missing edge.

    Examples
    --------
    >>> from cyclecover import Instance
    >>> line = Instance.from_points([0, 1, 2, 3, 50, 51, 52])
    >>> sorted(split_tour(line.costs, [2, 3, 4, 5, 6, 0, 1], 2).cycles)
    [[0, 1, 2, 3], [4, 5, 6]]
    """
    n, clock = len(tour), clock or Clock()
    some_lengths = plan_lengths(n, m)
    if m == 1:
        return best_shift(costs, tour, some_lengths, clock)
    needed = n - 3 * (m - 1)
    limit = needed if rotations is None else min(needed, whole_number(rotations, "rotations", 1))
    changes = _closing_changes(costs, tour, clock)
    # Short of a full window, begin where the cheapest paths do, and move on to the cuts of each new best.
    queue = deque(range(needed) if limit == needed else np.argsort(changes.min(axis=0), kind="stable").tolist())
    tried: set[int] = set()
    least, best = np.inf, None
    while len(tried) < limit:
        if (start := queue.popleft()) in tried:
            continue
        try:
            change, lengths = _best_from(changes, start, m, clock)
        except OutOfTime:
            if best is None:
                raise
            break
        tried.add(start)
        if change < least:
            least, best = change, (start, lengths)
            if limit < needed:
                queue.appendleft(list(accumulate(lengths, initial=start))[m // 2] % n)
    return None if best is None else Split(list(tour), *best, len(tried), needed)


def _closing_changes(costs: FloatArray, tour: Sequence[int], clock: Clock) -> FloatArray:
    """Entry [last, first] is the cost of closing the path between these positions, less that of the link after it."""
    n, order = len(tour), np.array(tour)
    links = costs[order, np.roll(order, -1)]
    gaps = np.flatnonzero(np.isinf(links))
    links[gaps] = 0.0
    changes = np.full((n, n), np.inf)
    for last in range(n):
        clock.check()
        longest = int(((last - 1 - gaps) % n).min(initial=n - 1)) + 1
        firsts = np.arange(last - longest + 1, last - 1)
        changes[last, firsts] = costs[order[last], order[firsts]] - links[last]
    return changes


def _best_from(changes: FloatArray, start: int, m: int, clock: Clock) -> tuple[float, list[int]]:
    """Solve one rotation. In layer k, entry b is the best change for k paths that hold 3k + b vertices."""
    clock.check()
    n = len(changes)
    slack = np.arange(n - 3 * m + 1)
    layer = changes[(start + 2 + slack) % n, start]
    choices = []
    if m > 2:
        rotated = np.roll(changes, (-start, -start), axis=(0, 1))
        # No path may run past the start.
        rotated[~np.tri(n, dtype=bool)] = np.inf
        for done in range(3, 3 * (m - 1), 3):
            clock.check()
            previous, layer, choice = layer, np.empty(len(slack)), np.empty_like(slack)
            for top in range(0, len(slack), _BAND):
                stop = min(top + _BAND, len(slack))
                totals = rotated[done + 2 + top : done + 2 + stop, done : done + stop] + previous[:stop]
                choice[top:stop] = totals.argmin(axis=1)
                layer[top:stop] = totals[slack[: stop - top], choice[top:stop]]
            choices.append(choice)
    totals = layer + changes[start - 1, (start + 3 * (m - 1) + slack) % n]
    used = [len(slack) - 1, int(totals.argmin())]
    for choice in reversed(choices):
        used.append(int(choice[used[-1]]))
    return float(totals.min()), (3 + np.diff([0, *used[::-1]])).tolist()
