"""The bounds on edges."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from cyclecover.comparison.definition import Definition, Setup
from cyclecover.comparison.directed_bounds import DirectedSubtour
from cyclecover.comparison.matching_share import matching_share

if TYPE_CHECKING:
    from cyclecover.comparison.request import Request
    from cyclecover.models.b_matching import BMatchingModel
    from cyclecover.support.arrays import FloatArray


class TwoFactor(Definition):
    """The best cover by any number of cycles. The other models on edges grow from this."""

    name = "two-factor"
    on_edges = True
    unasked_vertices: int | None = 2000

    def why_not(self, request: Request) -> str | None:
        if request.task.problem.undirected_cycles(request.task.instance) is None:
            return "for undirected cycles: -m, or a tour on symmetric costs"
        if request.undirected_cycles is None:
            return "your rows are on arcs, and this model is on edges; with -m 1 they are on edges too"
        return None

    def setup(self, request: Request) -> Setup:
        return _b_matching(request.arc_costs, 2, request)


class Matching(TwoFactor):
    """A multiple of the best matching."""

    name = "matching"

    def why_not(self, request: Request) -> str | None:
        if reason := super().why_not(request):
            return reason
        if matching_share(request.task.instance, request.task.problem) is None:
            return "with negative weights, a matching bounds only cycles that are all even or all of one length"
        return None

    def why_no_rows(self, request: Request) -> str | None:
        return "further rows are on the cover, and this model holds only a part of it"

    def setup(self, request: Request) -> Setup:
        share = matching_share(request.task.instance, request.task.problem)
        assert share is not None
        setup = _b_matching(share.padded(request.arc_costs), 1, request)
        return replace(setup, exact_costs=partial(share.padded_exactly, request.arc_costs))

    def describe(self, request: Request) -> str:
        return str(matching_share(request.task.instance, request.task.problem))


class Subtour(TwoFactor):
    """At most m undirected cycles; on other problems, the directed model."""

    name = "subtour"
    counts_cycles = True
    unasked_vertices = None

    def variant(self, request: Request, *, on_arcs: bool = False) -> Definition:
        directed = request.undirected_cycles is None or (on_arcs and request.k == 1)
        return DirectedSubtour() if directed else self

    def setup(self, request: Request) -> Setup:
        from cyclecover.models.at_most import AtMostModel
        from cyclecover.separation.subtours import at_most_oracle

        model = AtMostModel(request.arc_costs, request.k)
        return replace(_on_a_core(model, request), families=lambda _: [at_most_oracle(model)])


class CycleColumns(TwoFactor):
    """Exactly m cycles, by column generation."""

    name = "cycle-columns"
    unasked_vertices = 100

    def why_no_rows(self, request: Request) -> str | None:
        return "column generation takes no further rows"

    def setup(self, request: Request) -> Setup:
        from cyclecover.models.cycle_columns import CycleColumnModel
        from cyclecover.rounding.undirected import greedy_cover
        from cyclecover.separation.blossoms import blossom_oracles
        from cyclecover.separation.loops.cycle_columns import generate_columns
        from cyclecover.separation.subtours import at_most_oracle

        costs, task = request.arc_costs, request.task
        # Without m cycles to start from, the LP would first have to be made feasible, with no regard for cost.
        model = CycleColumnModel(costs, request.k, greedy_cover(costs, request.k) or ())
        return replace(
            _on_a_core(model, request),
            families=lambda loop: [at_most_oracle(model), *blossom_oracles(model, task.clock, loop)],
            run=lambda loop: generate_columns(model, loop, task.seed).relaxation,
        )


def _b_matching(costs: FloatArray, degree: int, request: Request) -> Setup:
    from cyclecover.models.b_matching import BMatchingModel
    from cyclecover.separation.blossoms import blossom_oracles

    model = BMatchingModel(costs, degree)
    return replace(_on_a_core(model, request), families=partial(blossom_oracles, model, request.task.clock))


def _on_a_core(model: BMatchingModel, request: Request) -> Setup:
    from cyclecover.separation.loops.b_matching import undirected_core
    from cyclecover.separation.loops.edge_prices import choose_offsets

    request.task.clock.check()
    prices = choose_offsets(model, None, request.task.clock)
    request.task.clock.check()
    if not request.takes_off(model.prices):
        model.set_prices(0 * model.prices)
    model.forced_links = request.forced_edges
    model.required_links = [*model.required_links, *request.forced_edges]
    return Setup(model, undirected_core(model.costs, prices, request.task.seed, request.task.clock))
