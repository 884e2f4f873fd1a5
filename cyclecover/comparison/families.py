"""The standard cut families, which can be added to a row by name. Importing this loads no solver."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, Protocol

if TYPE_CHECKING:
    from collections.abc import Iterable

    from cyclecover.comparison.definition import Definition
    from cyclecover.comparison.request import Request
    from cyclecover.lp.loop import CutLoop
    from cyclecover.lp.point import Oracle, Point
    from cyclecover.models.cuts import Cut

_PATIENCE, _LEAST_SHARE = 10, 0.01
"""A heuristic has stalled when so many calls have brought at most this share of all that it has gained."""


class FamilyOracle(Protocol):
    """``complete`` says that the last call would have found a violated row if there was one."""

    complete: bool

    def __call__(self, point: Point) -> Iterable[Cut]: ...


class Family(ABC):
    """Rows that every cover satisfies, if it visits each vertex once."""

    name: str
    on_arcs = False

    @abstractmethod
    def why_not(self, request: Request, definition: Definition) -> str | None:
        """Return the reason if a cover of this problem could break the rows."""

    @abstractmethod
    def oracle(self, loop: CutLoop, request: Request) -> FamilyOracle:
        """Return the oracle for a loop."""


class LiftedCycles(Family):
    """D_k⁺ and D_k⁻."""

    name = "lifted-cycles"
    on_arcs = True

    def why_not(self, request: Request, definition: Definition) -> str | None:
        return "lifted cycles are for one cycle, or for given roots" if request.roots is None else None

    def oracle(self, loop: CutLoop, request: Request) -> FamilyOracle:
        from cyclecover.separation.lifted_cycles import LiftedCycleOracle

        return LiftedCycleOracle((request.roots or ()) if request.k > 1 else (), loop.clock)


class TwoMatching(Family):
    """The blossom rows of the 2-factor."""

    name = "2-matching"

    def why_not(self, request: Request, definition: Definition) -> str | None:
        two_cycles = request.task.problem.m is None and (request.k > 1 or request.task.instance.n < 3)
        return "2-matching rows rule out cycles of two vertices" if two_cycles else None

    def oracle(self, loop: CutLoop, request: Request) -> FamilyOracle:
        from cyclecover.separation.two_matching import TwoMatchingOracle

        return TwoMatchingOracle(loop.formulation, loop.clock)


class ZeroHalf(Family):
    """Caprara and Fischetti's {0, ½}-cuts from the degree and subtour rows."""

    name = "zero-half"

    def why_not(self, request: Request, definition: Definition) -> str | None:
        if request.roots is None and not definition.counts_cycles:
            return "for several cycles without roots, zero-half needs the variables r"
        return None

    def oracle(self, loop: CutLoop, request: Request) -> FamilyOracle:
        from cyclecover.exact.tree.oracle import zero_half_oracle

        model = loop.formulation
        oracle = zero_half_oracle(model.n, request.k, request.roots, directed=model.directed, seed=request.task.seed)
        return _UntilStalled(oracle, loop)


class _UntilStalled:
    """Ends a heuristic that could go on finding ever weaker rows."""

    complete = False

    def __init__(self, oracle: Oracle, loop: CutLoop) -> None:
        self._oracle, self._loop, self._values = oracle, loop, list[float]()

    def __call__(self, point: Point) -> Iterable[Cut]:
        values = self._values
        values.append(self._loop.solution.value)
        if len(values) > _PATIENCE and values[-1] - values[-_PATIENCE] <= _LEAST_SHARE * (values[-1] - values[0]):
            return ()
        return self._oracle(point)


FAMILIES: dict[str, Family] = {family.name: family for family in (LiftedCycles(), TwoMatching(), ZeroHalf())}
