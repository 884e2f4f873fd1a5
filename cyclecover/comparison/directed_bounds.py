"""The bounds on arcs."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from importlib import import_module
from typing import TYPE_CHECKING, Any

from cyclecover.comparison.definition import Definition, Setup

if TYPE_CHECKING:
    from cyclecover.comparison.request import Request
    from cyclecover.comparison.table import Bound

_UNASKED_VERTICES = 500
_UNASKED_VARIABLES = 20_000
_UNASKED_ROOT_SETS = 2000
"""Beyond these sizes a model would hold up the whole table, so it runs only when it is named."""
_NOT_FOR_M = "for directed cycles (-k)"
_NEEDS_ROOTS = "for one cycle, or for given roots"


class AssignmentBound(Definition):
    """Each vertex is left and entered once. The other models that visit once grow from this."""

    name = "assignment"

    def why_not(self, request: Request) -> str | None:
        if request.task.problem.m is not None and request.extended:
            return "your rows are on edges, and this model is on arcs"
        if request.forced_edges:
            return "the forced edges have no direction, and this model is on arcs"
        if request.task.problem.walks and request.extended:
            return "your rows are on arcs, and with walks this model is on shortest paths"
        return None

    def setup(self, request: Request) -> Setup:
        from cyclecover.models.assignment import AssignmentModel

        return _visiting_once(AssignmentModel(request.once_costs, request.offsets), request)


class DirectedSubtour(AssignmentBound):
    """The Dantzig–Fulkerson–Johnson model, whose value is the Held–Karp bound."""

    name = "subtour"

    def why_not(self, request: Request) -> str | None:
        return _NEEDS_ROOTS if request.roots is None else super().why_not(request)

    def setup(self, request: Request) -> Setup:
        from cyclecover.models.subtour import SubtourModel

        model = SubtourModel(request.once_costs, request.roots or (), request.offsets)
        return _with_subtour_rows(_visiting_once(model, request))


@dataclass
class Compact(AssignmentBound):
    """A `CompactModel`, whose class ``model`` is in the file of ``models/`` that has this name.

    ``size`` counts the variables from the vertices and the arcs, if the model cannot be priced.
    """

    name: str = "compact"
    model: str = ""
    unasked_vertices: int | None = _UNASKED_VERTICES
    size: Callable[[int, int], int] | None = None
    one_tour: bool = False

    def __post_init__(self) -> None:
        self.stated_whole = self.size is not None

    def why_not(self, request: Request) -> str | None:
        if (request.task.problem.m or 1) > 1:
            return _NOT_FOR_M
        if self.one_tour and request.k > 1:
            return "for one cycle"
        return _NEEDS_ROOTS if request.roots is None else super().why_not(request)

    def variables(self, request: Request) -> int:
        arcs = super().variables(request)
        return arcs if self.size is None else self.size(request.task.instance.n, arcs)

    def setup(self, request: Request) -> Setup:
        model = getattr(import_module(f"cyclecover.models.{self.name.replace('-', '_')}"), self.model)
        costs, clock = request.once_costs, request.task.clock
        return _visiting_once(model(costs, request.roots or (), request.offsets, clock=clock), request)


class Flow(Compact):
    """A compact model whose size depends much on the number of arcs."""

    def why_large(self, request: Request) -> str | None:
        variables = self.variables(request)
        return f"about {variables:,} variables" if variables > _UNASKED_VARIABLES else None


class MultiFlow(Flow):
    """A flow for each vertex."""

    def why_impossible(self, request: Request, *, whole: bool) -> str | None:
        refusal = super().why_impossible(request, whole=whole)
        return refusal and f"{refusal}, or subtour, which has the same value"


class Ordered(Definition):
    """The relaxation for at most k cycles without roots, in which each cycle's lowest vertex acts as its root."""

    name = "ordered"
    counts_cycles = True
    revisits = True
    unasked_vertices = _UNASKED_VERTICES

    def why_not(self, request: Request) -> str | None:
        return None if request.task.problem.m is None else _NOT_FOR_M

    def why_large(self, request: Request) -> str | None:
        # Without roots this is the main LP, which always runs.
        return None if request.roots is None else super().why_large(request)

    def setup(self, request: Request) -> Setup:
        from cyclecover.models.ordered import OrderedModel

        if request.task.problem.walks:
            return _revisiting(OrderedModel(request.arc_costs, request.k, walks=True), request)
        model = OrderedModel(request.arc_costs, request.k, offsets=request.offsets)
        return _with_subtour_rows(_visiting_once(model, request))


class Rooted(Definition):
    """The first paper's relaxation P(S) for the roots S. It always allows revisits."""

    name = "rooted"
    revisits = True
    unasked_vertices = _UNASKED_VERTICES

    def why_not(self, request: Request) -> str | None:
        if request.task.problem.m is not None:
            return _NOT_FOR_M
        if request.task.problem.maximize:
            return "revisits make a maximum unbounded"
        if request.has_negative_cycle:
            return "revisits make a cycle of negative cost unbounded"
        return self._why_not_these_roots(request)

    def _why_not_these_roots(self, request: Request) -> str | None:
        return "one root set does not bound the problem without roots" if request.roots is None else None

    def setup(self, request: Request) -> Setup:
        from cyclecover.models.rooted import RootedModel

        if (roots := request.roots) is None:
            # If no root set is feasible, any of them shows it.
            roots = tuple(range(request.k)) if request.least_rooted is None else request.least_rooted.roots
        return _revisiting(RootedModel(request.arc_costs, roots), request)


class BestRooted(Rooted):
    """The least P(S) over all root sets. Its model is that of the best set."""

    name = "best-rooted"

    def _why_not_these_roots(self, request: Request) -> str | None:
        return "the roots are given" if isinstance(request.task.problem.roots, tuple) else None

    def why_no_rows(self, request: Request) -> str | None:
        return "the enumeration of root sets takes no further rows"

    def why_large(self, request: Request) -> str | None:
        if request.k > 1 and math.comb(request.task.instance.n, request.k) > _UNASKED_ROOT_SETS:
            return f"more than {_UNASKED_ROOT_SETS:,} root sets"
        return super().why_large(request)

    def why_impossible(self, request: Request, *, whole: bool) -> str | None:
        from cyclecover.methods.k_cycles.root_sets import MANY_ROOT_SETS, count_root_sets

        if count_root_sets(request.task) > MANY_ROOT_SETS:
            return f"best-rooted would try more than {MANY_ROOT_SETS:,} root sets; lower -k, or use ordered"
        return super().why_impossible(request, whole=whole)

    def describe(self, request: Request) -> str:
        if request.roots is None and (least := request.least_rooted) is not None:
            return f"the least over {least.sets:,} root sets, at {request.task.instance.describe_vertices(least.roots)}"
        return ""

    def settle(self, row: Bound, request: Request) -> Bound:
        """Report the least value over all root sets. The solved model of the best set must confirm it."""
        from cyclecover.comparison.precision import RELATIVE_ERROR, imprecise

        if request.roots is not None or (least := request.least_rooted) is None or row.value is None:
            return row
        if not math.isclose(least.bound, row.value, rel_tol=RELATIVE_ERROR, abs_tol=1e-9):
            return imprecise(row)
        if row.exact not in (None, least.bound):
            row = replace(row, exact=None, note=f"{row.note}; no exact value, since the other sets have none")
        counts = {"subtour": least.cuts} if least.cuts else {}
        value = request.signed(least.bound if abs(least.bound) > 2**40 else float(least.bound))
        return replace(row, value=value, rounds=least.rounds, cuts=least.cuts, cuts_by_family=counts)


def _visiting_once(model: Any, request: Request) -> Setup:
    core = request.core if model.priceable else []
    error = request.closure_error
    return Setup(model, core, exact_costs=request.exact_closure if error else None, cost_error=error)


def _revisiting(model: Any, request: Request) -> Setup:
    # For walks the core is one of shortest paths, which need not be arcs.
    return _with_subtour_rows(Setup(model, [arc for arc in request.core if model.costs[arc] < math.inf]))


def _with_subtour_rows(setup: Setup) -> Setup:
    from cyclecover.separation.subtours import subtour_oracle

    model: Any = setup.formulation
    return replace(setup, families=lambda _: [subtour_oracle(model)])
