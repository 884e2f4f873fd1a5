"""The assignment problem by shortest augmenting paths, in numpy so that scipy's slow import is not needed."""

from dataclasses import dataclass

import numpy as np

from cyclecover.clock import Clock
from cyclecover.support.arrays import Cycles, FloatArray, IntArray, cycles_of


@dataclass(frozen=True)
class Assignment:
    """A cheapest cover by any number of directed cycles.

    Its duals satisfy ``leave[i] + enter[j] <= costs[i, j]``, with equality on the chosen arcs.
    """

    successor: IntArray
    leave: FloatArray
    enter: FloatArray

    @property
    def cycles(self) -> Cycles:
        """The cycles of the permutation."""
        return cycles_of(self.successor.tolist())


@dataclass(frozen=True)
class Bottleneck:
    """Hall's obstacle to an assignment: all arcs from ``tails`` end in the smaller set ``heads``."""

    tails: list[int]
    heads: list[int]


def solve_assignment(costs: FloatArray, clock: Clock | None = None) -> Assignment | Bottleneck:
    """Give each row a column of its own at least total cost; ``inf`` forbids a pair. Takes O(n³) time at worst."""
    n, clock = len(costs), clock or Clock()
    enter = costs.min(axis=0)
    enter[np.isinf(enter)] = 0.0
    leave = np.zeros(n)
    successor = np.full(n, -1, dtype=np.intp)
    owner = np.full(n, -1, dtype=np.intp)
    for row in range(n):
        if row % 256 == 255:
            clock.check()
        reduced = costs[row] - enter
        least = reduced.min()
        if least == np.inf:
            return Bottleneck([row], [])
        leave[row] = least
        open_ties = (reduced == least) & (owner < 0)
        if open_ties[column := open_ties.argmax()]:
            successor[row], owner[column] = column, row
    state = Assignment(successor, leave, enter)
    for row in np.flatnonzero(successor < 0).tolist():
        clock.check()
        if (obstacle := _augment(costs, state, owner, row)) is not None:
            return obstacle
    return state


def _augment(costs: FloatArray, state: Assignment, owner: IntArray, start: int) -> Bottleneck | None:
    """Run Dijkstra from a free row to the nearest free column, then update the duals and the matching."""
    leave, enter, successor = state.leave, state.enter, state.successor
    distance = np.full(len(costs), np.inf)
    # A scanned column gets an infinite offset, which keeps it from being reached again.
    offset = -enter
    previous = np.empty(len(costs), dtype=np.intp)
    free = np.flatnonzero(owner < 0)
    scanned: list[int] = []
    reached: list[float] = []
    row, radius = start, 0.0
    while True:
        through = costs[row] + offset
        through += radius - leave[row]
        previous[through < distance] = row
        np.minimum(distance, through, out=distance)
        column = int(distance.argmin())
        radius = float(distance[column])
        if radius == np.inf:
            return Bottleneck(sorted([start, *owner[scanned].tolist()]), sorted(scanned))
        nearest_free = int(free[distance[free].argmin()])
        if distance[nearest_free] == radius:
            column = nearest_free
            break
        scanned.append(column)
        reached.append(radius)
        distance[column] = offset[column] = np.inf
        row = int(owner[column])
    slack = radius - np.array(reached)
    leave[start] += radius
    leave[owner[scanned]] += slack
    enter[scanned] -= slack
    while column >= 0:
        row = int(previous[column])
        owner[column] = row
        successor[row], column = column, int(successor[row])
    return None
