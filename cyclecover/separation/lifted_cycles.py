"""The family ``lifted-cycles``: Grötschel and Padberg's inequalities D_k⁺ and D_k⁻, which `LiftedRow` states.

As in Fischetti and Toth (1997), sequences v_1, …, v_k are enumerated with a bound. The left side of D_k⁺ exceeds its
right side by x(v_2, v_1) − 1 + x(v_1, {v_2, …, v_k}), less the inflow that the row fails to count at each of v_2, …,
v_{k−1}. At most 1 leaves v_1, so a sequence can lead to a violated row only while that loss stays below x(v_2, v_1).
"""

from collections.abc import Iterator

import numpy as np

from cyclecover.instance import Instance
from cyclecover.lp.point import VIOLATION, Point
from cyclecover.problem import Problem
from cyclecover.separation.family import CutFamily, Description, Hints

_STEPS_PER_ARC = 20_000
"""The most sequences that are tried from one first arc. A cut loop is after the family's full bound."""

_STEPS_IN_A_SEARCH = 100
"""The exact search can branch instead, so it takes only the rows that come cheaply."""


class LiftedCycles(CutFamily):
    """Finds, for each first arc, a shortest violated row. With several cycles, the sequences avoid the roots."""

    name = "lifted-cycles"
    on_arcs = True
    tails_off = False

    @classmethod
    def why_not(cls, instance: Instance, problem: Problem) -> str | None:
        unrooted = problem.cycle_limit(instance) > 1 and problem.root_indices(instance) is None
        return "lifted cycles are for one cycle, or for given roots" if unrooted else None

    def separate(self, point: Point, hints: Hints) -> Iterator[Description]:
        # The bound on sequences rests on the degree rows, which a user's model may lack.
        degrees = [np.bincount(ends, point.x, point.n) for ends in (point.tails, point.heads)]
        self.complete = bool(np.max(degrees) <= 1 + VIOLATION)
        avoided = (self.roots or frozenset()) if self.k > 1 else frozenset()
        arcs = {arc: value for arc, value in point.as_dict().items() if avoided.isdisjoint(arc)}
        most_steps = _STEPS_PER_ARC if hints.stage == "cut loop" else _STEPS_IN_A_SEARCH
        for direction in (1, -1):
            into: dict[int, dict[int, float]] = {v: {} for v in range(point.n) if v not in avoided}
            for arc, value in arcs.items():
                tail, head = arc[::direction]
                into[head][tail] = value
            for first, tails in into.items():
                self.clock.check()
                for second in tails:
                    if order := self._violated(into, first, second, most_steps):
                        yield ("lifted", order, direction)

    def _violated(self, into: dict[int, dict[int, float]], first: int, second: int, most_steps: int) -> tuple[int, ...]:
        """Search breadth first. ``room`` is the loss that a sequence can still bear, and ``sent`` what v_1 sends it."""
        queue: list[tuple[tuple[int, ...], float, float]]
        queue = [((first, second), into[first][second], into[second].get(first, 0.0))]
        for order, room, sent in queue:
            if len(order) >= self.n - 1:
                continue
            if len(queue) > most_steps:
                self.complete = False
                break
            inflows = into[order[-1]]
            left = room - 1 + sum(value for tail, value in inflows.items() if tail in order)
            # A vertex without an arc to the last one can follow only if the loss allows that.
            for vertex in into if left > VIOLATION else inflows:
                if vertex not in order and (after := left + inflows.get(vertex, 0.0)) > VIOLATION:
                    reached = sent + into[vertex].get(first, 0.0)
                    if after + reached - 1 > VIOLATION:
                        return (*order, vertex)
                    queue.append(((*order, vertex), after, reached))
        return ()

    def _cut_name(self, description: Description) -> str:
        return "D+" if description[2] > 0 else "D-"
