"""Grötschel and Padberg's lifted cycle inequalities D_k⁺ and D_k⁻.

For a sequence v_1, …, v_k of k ≥ 3 vertices that holds no cycle of any cover, D_k⁺ reads

    x(v_1, v_k) + Σ_{1<h≤k} x(v_h, v_{h−1}) + 2 Σ_{1<h<k} x(v_1, v_h) + Σ_{1<j<h<k} x(v_j, v_h) ≤ k − 1.

D_k⁻ is the same on the reversed arcs. As in Fischetti and Toth (1997), sequences are enumerated with a bound. The
excess of the left side is x(v_2, v_1) − 1 + x(v_1, {v_2, …, v_k}), less the inflow that the row fails to count at
each of v_2, …, v_{k−1}. At most 1 leaves v_1, so that loss must stay below x(v_2, v_1).
"""

from collections.abc import Collection, Iterator
from itertools import combinations, pairwise

import numpy as np

from cyclecover.clock import Clock
from cyclecover.lp.point import VIOLATION, Point
from cyclecover.models.cuts import Cut

_STEPS_PER_ARC = 20_000


class LiftedCycleOracle:
    """Finds, for each first arc, a shortest violated row among the vertices that are not ``avoided``.

    ``complete`` says that the last call tried every sequence that could be violated.
    """

    def __init__(self, avoided: Collection[int], clock: Clock) -> None:
        self._avoided, self._clock = set(avoided), clock
        self.complete = True

    def __call__(self, point: Point) -> Iterator[Cut]:
        degrees = [np.bincount(ends, point.x, point.n) for ends in (point.tails, point.heads)]
        self.complete = bool(np.max(degrees) <= 1 + VIOLATION)
        arcs = {arc: value for arc, value in point.as_dict().items() if self._avoided.isdisjoint(arc)}
        for family, turn in (("D+", 1), ("D-", -1)):
            into: dict[int, dict[int, float]] = {v: {} for v in range(point.n) if v not in self._avoided}
            for arc, value in arcs.items():
                tail, head = arc[::turn]
                into[head][tail] = value
            for first, tails in into.items():
                self._clock.check()
                for second in tails:
                    if order := self._violated(into, first, second, point.n - 1):
                        links = tuple((*arc[::turn], factor) for arc, factor in _coefficients(order))
                        yield Cut(family, links=links, upper=len(order) - 1)  # type: ignore[arg-type]

    def _violated(self, into: dict[int, dict[int, float]], first: int, second: int, longest: int) -> list[int]:
        """Search breadth first. ``room`` is the loss that a sequence can still bear, and ``sent`` what v_1 sends it."""
        queue: list[tuple[tuple[int, ...], float, float]]
        queue = [((first, second), into[first][second], into[second].get(first, 0.0))]
        for order, room, sent in queue:
            if len(order) >= longest:
                continue
            if len(queue) > _STEPS_PER_ARC:
                self.complete = False
                break
            inflows = into[order[-1]]
            left = room - 1 + sum(value for tail, value in inflows.items() if tail in order)
            # A vertex without an arc to the last one can follow only if the loss allows that.
            for vertex in into if left > VIOLATION else inflows:
                if vertex not in order and (after := left + inflows.get(vertex, 0.0)) > VIOLATION:
                    reached = sent + into[vertex].get(first, 0.0)
                    if after + reached - 1 > VIOLATION:
                        return [*order, vertex]
                    queue.append(((*order, vertex), after, reached))
        return []


def _coefficients(order: list[int]) -> Iterator[tuple[tuple[int, int], int]]:
    first, *middle, last = order
    yield (first, last), 1
    yield from (((later, earlier), 1) for earlier, later in pairwise(order))
    yield from (((first, vertex), 2) for vertex in middle)
    yield from ((arc, 1) for arc in combinations(middle, 2))
