"""What ``check_model`` returns."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

from cyclecover.instance import Instance
from cyclecover.problem import Problem
from cyclecover.support.arrays import Cycles, Link
from cyclecover.support.labels import printable


@dataclass(frozen=True)
class Counterexample:
    """A whole x on which a model and the problem disagree. Vertices are positions.

    Attributes
    ----------
    kind
        A cover is infeasible in the model, or feasible at another cost; or a solution of the model is no cover.
    instance
        The graph. Side constraints are built into it.
    x, cycles
        The links with their values and, if they form closed walks, those.
    rows
        For an infeasible cover, the rows that rule it out, as far as the solver can tell.
    cost_kind
        Which of the kinds of costs that ``check_model`` tries the graph has.
    """

    kind: Literal["cover is infeasible", "wrong cost", "solution is no cover"]
    instance: Instance
    x: Mapping[Link, int]
    cycles: Cycles | None
    reason: str
    rows: tuple[str, ...] = ()
    cost_kind: str = "positive"

    @property
    def n(self) -> int:
        """The number of vertices."""
        return self.instance.n

    def to_dict(self) -> dict[str, Any]:
        """Return the JSON form, with null for a missing link."""
        costs = [[None if cost == float("inf") else cost for cost in row] for row in self.instance.costs.tolist()]
        x = [[*link, value] for link, value in self.x.items()]
        return {"kind": self.kind, "n": self.n, "costs": costs, "x": x, "cycles": self.cycles} | {
            "reason": self.reason,
            "rows": list(self.rows),
            "cost_kind": self.cost_kind,
        }

    def __str__(self) -> str:
        if self.cycles is None:
            point = ", ".join(f"x[{tail},{head}] = {value}" for (tail, head), value in self.x.items()) or "x = 0"
        else:
            point = "  and  ".join(" → ".join(map(str, [*cycle, cycle[0]])) for cycle in self.cycles)
        lines = [f"On {self.n} vertices, {self.reason}:", f"  {point}"]
        if self.rows:
            lines += ["Within the bounds of the variables, it is ruled out by:", *(f"  {row}" for row in self.rows)]
        if self.kind == "wrong cost" or self.cost_kind != "positive" or not self.instance.complete:
            costs = [["-" if cost == float("inf") else f"{cost:.12g}" for cost in row] for row in self.instance.costs]
            width = max(4, 1 + max(len(cost) for row in costs for cost in row))
            lines += ["The costs are:", *("".join(cost.rjust(width) for cost in row) for row in costs)]
        return "\n".join(lines)


@dataclass(frozen=True)
class ModelCheck:
    """The outcome of ``check_model``. It is true if no counterexample was found.

    Attributes
    ----------
    counterexample
        One on the fewest vertices.
    gives_bounds
        Whether every cover was feasible at no worse than its true cost. A relaxation has that without being ``ok``.
    sizes, covers, others
        The numbers of vertices that were tried, and how many covers and other whole points.
    costs, symmetric
        The kinds of costs that were tried, and whether they were symmetric.
    """

    model: str
    problem: Problem
    counterexample: Counterexample | None
    gives_bounds: bool
    sizes: tuple[int, ...]
    covers: int
    others: int
    notes: tuple[str, ...] = ()
    costs: tuple[str, ...] = ("positive",)
    symmetric: bool = False

    @property
    def ok(self) -> bool:
        """Whether the model's whole solutions were exactly the covers, at their true costs."""
        return self.counterexample is None

    def __bool__(self) -> bool:
        return self.ok

    def to_dict(self) -> dict[str, Any]:
        """Return the JSON form."""
        found = None if self.counterexample is None else self.counterexample.to_dict()
        return {"ok": self.ok, **vars(self), "problem": self.problem.to_dict(), "counterexample": found}

    def __str__(self) -> str:
        name, sizes = printable(self.model), ", ".join(map(str, self.sizes))
        if len(self.sizes) > 5 and self.sizes[-1] - self.sizes[0] == len(self.sizes) - 1:
            sizes = f"{self.sizes[0]} to {self.sizes[-1]}"
        if self.counterexample is None:
            lines = [
                f"{name} passed as a model of the {self.problem}, on {sizes} vertices.",
                f"All {self.covers:,} covers are feasible at their true cost, and no other whole solution was found.",
                f"The costs were {'a' * (not self.symmetric)}symmetric, of these kinds: {', '.join(self.costs)}.",
            ]
        else:
            lines = [f"{name} is not a model of the {self.problem}.", str(self.counterexample)]
            if self.gives_bounds:
                lines.append(f"It admits all {self.covers:,} covers on {sizes} vertices, so it may still give bounds.")
            if (kind := self.counterexample.cost_kind) != self.costs[0]:
                others = ", ".join(self.costs[: self.costs.index(kind)])
                lines.append(
                    f"That graph has {kind} costs. If the model is not meant for those, name the kinds to try, "
                    f"such as {others}, with --costs (costs= in Python)."
                )
        return "\n".join([*lines, *self.notes])
