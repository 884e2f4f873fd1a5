"""The textbook method: let HiGHS solve a MILP, add the subtour rows that its solution violates, and repeat.

It shares neither the tree nor the further cuts with branch-and-cut, so each checks the other. Its bound is
HiGHS's own, less a margin for HiGHS's tolerances.
"""

from fractions import Fraction

import numpy as np

from cyclecover.exact.decoding import walks_of
from cyclecover.exact.integer_costs import IntegerCosts
from cyclecover.exact.search_input import SearchInput, SearchResult
from cyclecover.lp.loop import CutLoop
from cyclecover.lp.point import Point
from cyclecover.models.cuts import Cut
from cyclecover.models.ordered import OrderedModel
from cyclecover.models.rooted import RootedModel
from cyclecover.models.subtour import SubtourModel
from cyclecover.separation.loops.directed import degree_model, walk_model
from cyclecover.support.arrays import FloatArray

_EPSILON = 2.0**-52
_TOLERANCE = 1e-8
"""HiGHS's tolerance on rows, whole numbers and the objective, in its own scaled units."""


def milp_of_cycles(given: SearchInput) -> SearchResult:
    """Solve the subtour or the ordered model, on all arcs that the assignment's duals do not rule out."""
    scaled = _scaled(given)
    model = degree_model(scaled.float_costs, given.k, given.roots)
    bound, statistics = _solve(given, model)
    return SearchResult(scaled.proven(max(scaled.floor, bound)), statistics)


def _scaled(given: SearchInput) -> IntegerCosts:
    return IntegerCosts.of(given, [[vertex] for vertex in range(given.instance.n)], True)


def milp_of_walks(given: SearchInput, arc_costs: FloatArray) -> SearchResult:
    """Solve (2)–(5), or without roots the ordered model, on the graph whose closure is ``setting.costs``.

    The incumbent is offered walks, which are cycles of the closure with some vertices repeated.
    """
    scaled = _scaled(given)
    relief, costs = np.zeros(len(arc_costs)), arc_costs
    if arc_costs.min() >= 0 and given.incumbent.value is not None:
        # Huge costs would swamp HiGHS's tolerances. Every walk pays each vertex's cheapest exit once, and what the
        # incumbent costs beyond that is all that a better walk can spend. So arcs far dearer than their exit go, and
        # a huge exit is lowered to twice that amount, at which a second visit is still too dear.
        exits = arc_costs.min(axis=1)
        enough = 2 * float(given.incumbent.value - sum(map(Fraction, exits.tolist())))
        relief = np.maximum(exits - enough - 2 * _EPSILON * exits, 0.0)
        costs = np.where(relief[:, None] > 0, np.nextafter(arc_costs - relief[:, None], -np.inf), arc_costs)
        costs[arc_costs - exits[:, None] > enough] = np.inf
    # No best walk takes an arc for which there is a clearly shorter path.
    longest = np.abs(given.costs[np.isfinite(given.costs)]).max()
    costs = np.where(arc_costs > given.costs + 1e-6 * longest, np.inf, costs)
    bound, statistics = _solve(given, walk_model(costs, given.k, given.roots))
    found = (
        None if bound == -np.inf else given.incumbent.proven(bound, sum(map(Fraction, relief.tolist()), Fraction(0)))
    )
    floor = scaled.proven(scaled.floor)
    return SearchResult(floor if found is None or floor is None else max(found, floor), statistics)


def _solve(given: SearchInput, model: SubtourModel | RootedModel | OrderedModel) -> tuple[float, dict[str, int]]:
    """Return HiGHS's bound on the model's costs, less a margin for its tolerances, and counts of the work."""
    incumbent = given.incumbent

    def rows_against(point: Point) -> list[Cut]:
        walks = walks_of(point)
        rootless = [walk for walk in walks if set(given.roots or (0,)).isdisjoint(walk)]
        if len(walks) <= given.k and not (given.roots and rootless):
            incumbent.offer(walks)
            return []
        return [model.cut(walk) for walk in rootless]

    def separate(point: Point) -> list[Cut]:
        # The solutions that HiGHS met on its way give rows too, which saves rounds.
        earlier = [cut for primal in loop.solution.incumbents for cut in rows_against(loop.point(primal))]
        return (rows := rows_against(point)) and rows + earlier

    given.clock.check()
    cuts = map(model.cut, given.subtours)
    loop = CutLoop(model, [separate], cuts=cuts, integer=True, clock=given.clock, seed=given.seed)
    loop.bridge.set_options(mip_feasibility_tolerance=_TOLERANCE)
    # Some best walk joins the vertices by simple paths, and so uses no arc more than n times.
    arcs = len(loop.links)
    loop.bridge.set_bounds(np.arange(arcs), np.zeros(arcs), np.full(arcs, model.n))
    relaxation = loop.run()
    statistics = {"rounds": len(relaxation.rounds), "cuts": len(relaxation.cuts)}
    if relaxation.status == "infeasible":
        return np.inf, statistics
    for primal in loop.solution.incumbents if relaxation.status == "stopped" else ():
        rows_against(loop.point(primal))
    claimed = max([loop.solution.bound, *(past.value for past in relaxation.rounds)])
    largest = float(np.abs(loop.bridge.costs).max(initial=0.0))
    margin = 2 * _TOLERANCE / loop.bridge.scale + 64 * model.n * _EPSILON * largest
    return claimed - margin, statistics
