"""What a bound is: a name, where it applies, its size, and how it is set up.

The command line lists the names, so a definition loads a solver only when it is set up.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from cyclecover.comparison.request import Request
    from cyclecover.comparison.table import Bound
    from cyclecover.lp.loop import CutLoop
    from cyclecover.lp.point import Oracle, Relaxation
    from cyclecover.models.formulation import Formulation
    from cyclecover.support.arrays import Link


@dataclass(frozen=True)
class Setup:
    """What a bound's cut loop is made from.

    Attributes
    ----------
    formulation, core
        The model, and the links that it starts with. Pricing adds the others.
    families
        Given the loop, returns the oracles for the model's own generated rows. None if it has no such rows.
    run
        Runs the loop, for a model that generates more than rows and links.
    exact_costs, cost_error
        If the formulation's costs are rounded, a function that returns the true ones, and the largest error in one.
    """

    formulation: Formulation
    core: list[Link]
    families: Callable[[CutLoop], list[Oracle]] | None = None
    run: Callable[[CutLoop], Relaxation] | None = None
    exact_costs: Callable[[], Any] | None = None
    cost_error: float = 0.0


class Definition(ABC):
    """One bound, whether ours or a user's.

    Attributes
    ----------
    on_edges
        Whether x is on edges; None if only the stated model tells.
    revisits
        Whether the model itself lets walks revisit a vertex. If not, it is stated on the shortest-path distances.
    counts_cycles
        Whether it has the variables r, which mark the lowest vertex of each cycle and so limit their number.
    stated_whole
        Whether it cannot be priced, and so is stated on all links at once.
    unasked_vertices
        Beyond this size it runs only when it is named.
    """

    name: str
    on_edges: bool | None = False
    revisits = False
    counts_cycles = False
    stated_whole = False
    heuristic = False
    unasked_vertices: int | None = None

    def variant(self, request: Request, *, on_arcs: bool = False) -> Definition:
        """Return the definition that this name means on a problem.

        Given the choice, ``on_arcs`` asks for a directed one.
        """
        return self

    @abstractmethod
    def why_not(self, request: Request) -> str | None:
        """Return the reason if this is no bound on the problem."""

    def why_no_rows(self, request: Request) -> str | None:
        """Return the reason if the model takes no further rows, because its x does not range over the covers."""
        return None

    def why_large(self, request: Request) -> str | None:
        """Return the model's size, if it is so large that it should run only when the user names it."""
        most = self.unasked_vertices
        return f"more than {most:,} vertices" if most is not None and request.task.instance.n > most else None

    def why_impossible(self, request: Request, *, whole: bool) -> str | None:
        """Return a message, if the model is too large to run even when named. ``whole`` asks for it on all links."""
        if (whole or self.stated_whole) and (count := self.variables(request)) > MOST_VARIABLES:
            return (
                f"{self.name} would have about {count:,} variables on all links, and at most {MOST_VARIABLES:,} are "
                "stated; use a smaller instance"
            )
        return None

    def variables(self, request: Request) -> int:
        """Estimate the variables of the model on all links."""
        n = request.task.instance.n
        arcs = n * (n - 1) if request.task.problem.walks and not self.revisits else request.arc_count
        return arcs // 2 if self.on_edges else arcs

    @abstractmethod
    def setup(self, request: Request) -> Setup:
        """Choose the formulation for a problem that it applies to."""

    def describe(self, request: Request) -> str:
        """Say what the value is of, where the name does not. The model must have been set up."""
        return "on the shortest-path closure" if request.task.problem.walks and not self.revisits else ""

    def settle(self, row: Bound, request: Request) -> Bound:
        """Return the bound's row, given the solved row of its model.

        They differ only where many models make one bound.
        """
        return row


MOST_VARIABLES = 2_000_000
"""A variable and its rows take one to three kilobytes, so no model is stated whole beyond this."""
