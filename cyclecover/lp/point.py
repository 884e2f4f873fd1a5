"""What the cut loop knows after a solve, as plain data."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, TypeAlias

from cyclecover.models.cuts import Cut
from cyclecover.support.arrays import FloatArray, IntArray, Link

ZERO = 1e-9
"""Values of x below this are solver noise."""

VIOLATION = 1e-6
"""A row counts as violated from here on, which is ten times HiGHS's feasibility tolerance."""


@dataclass(frozen=True, eq=False)
class Point:
    """A solution of a relaxation: the links with x > 0, as parallel arrays. Oracles look for rows that it violates.

    ``r`` holds the ordered model's root variables, and is None for other models.
    """

    n: int
    tails: IntArray
    heads: IntArray
    x: FloatArray
    r: FloatArray | None = None

    def as_dict(self) -> dict[Link, float]:
        """Return x by link."""
        links = zip(self.tails.tolist(), self.heads.tolist(), strict=True)
        return dict(zip(links, self.x.tolist(), strict=True))

    @cached_property
    def integral(self) -> bool:
        """Whether x is whole, up to solver noise."""
        return bool((abs(self.x - self.x.round()) < VIOLATION).all())

    def violation(self, cut: Cut) -> float:
        """Return by how much this point breaks a row; 0 or less if it does not."""
        activity = float(cut.coefficients(self.n, self.tails, self.heads) @ self.x)
        if self.r is not None:
            activity += sum(coefficient * self.r[vertex] for vertex, coefficient in cut.roots)
        return max(cut.lower - activity, activity - cut.upper)


Oracle: TypeAlias = Callable[[Point], Iterable[Cut]]
"""A cut family: yields rows that the point violates, and nothing when there is none."""


@dataclass(frozen=True, eq=False)
class Duals:
    """The solver's multipliers, in floating point and without the formulation's offsets.

    ``leave`` and ``enter`` are what the fixed rows charge a link for its tail and its head. ``cuts`` pairs each
    generated row that has a multiplier with it.
    """

    leave: FloatArray
    enter: FloatArray
    cuts: tuple[tuple[Cut, float], ...]


@dataclass(frozen=True, eq=False)
class Round:
    """One solve of the cut loop and what was done about it.

    ``value`` is the optimum on the ``links`` links then in the model, so it need not be a bound until pricing
    finds nothing. ``cuts`` are the rows that ``point`` violated; ``priced`` counts the links added instead, and
    ``lazy`` the rows that the formulation generated on its own variables.
    """

    value: float
    point: Point
    links: int
    cuts: tuple[Cut, ...] = ()
    priced: int = 0
    lazy: int = 0


@dataclass(frozen=True, eq=False)
class Relaxation:
    """The end of a cut loop. ``value`` is the optimum over all links and rows, and None unless that was reached.

    After a stop, ``point`` and ``duals`` are those of the last finished solve, if there was one.
    """

    status: Literal["optimal", "infeasible", "stopped"]
    value: float | None
    point: Point | None
    duals: Duals | None
    rounds: tuple[Round, ...]
    cuts: tuple[Cut, ...]

    def __repr__(self) -> str:
        return f"Relaxation({self.status}, value={self.value}, {len(self.rounds)} rounds, {len(self.cuts)} cuts)"
