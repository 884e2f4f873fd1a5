"""The whole rounding, from a solved relaxation P(S) to closed walks through the roots."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from cyclecover.clock import Clock
from cyclecover.errors import InputError, InternalError, ensure
from cyclecover.lp.point import Relaxation
from cyclecover.lp.rational import total
from cyclecover.rounding.laminar.constants import Constants, constants_of
from cyclecover.rounding.laminar.dual import Dual, is_tight
from cyclecover.rounding.laminar.instance import LaminarInstance
from cyclecover.rounding.laminar.nice_paths import NicePaths
from cyclecover.rounding.laminar.optimum import exact_optimum
from cyclecover.rounding.laminar.recursion import Call, algorithm_a
from cyclecover.rounding.laminar.strong_sets import strongly_connect
from cyclecover.rounding.laminar.uncrossing import Uncrossing, uncross
from cyclecover.support.arrays import Cycles, FloatArray, Link
from cyclecover.support.digraphs import euler_walks


@dataclass(frozen=True, repr=False)
class LaminarCover:
    """An Eulerian cover with all the steps that made it. Numbers are exact and in the units of the costs.

    Attributes
    ----------
    x, lp_value
        An optimum of P(S), without its zeros, and its cost.
    potentials, laminar
        The uncrossed dual (a, y). It is feasible on all arcs, and Σ 2y is ``lp_value``.
    spines
        The spine of each component of x's support.
    arcs, cost
        The multiset F, with repeats, and its cost: at most ``ratio`` times ``lp_value``.
    walks
        An Euler walk of each component of F, starting at a root.
    refinements
        How many further LPs it took to make the solver's optimum exact.
    uncrossing
        The dual before uncrossing, and the moves.
    strong_dual
        The dual whose sets are strongly connected. It is feasible on x's support only.
    calls
        The calls of Algorithm A, each before those that it made.
    """

    roots: tuple[int, ...]
    x: dict[Link, Fraction]
    lp_value: Fraction
    potentials: list[Fraction]
    laminar: dict[frozenset[int], Fraction]
    spines: list[list[int]]
    arcs: list[Link]
    cost: Fraction
    ratio: Fraction
    walks: Cycles
    constants: Constants
    refinements: int
    uncrossing: Uncrossing
    strong_dual: Dual
    calls: list[Call]

    def __repr__(self) -> str:
        return f"LaminarCover({len(self.walks)} walk(s), cost {float(self.cost):.10g}, LP {float(self.lp_value):.10g})"


def round_relaxation(
    costs: FloatArray,
    roots: Sequence[int],
    relaxation: Relaxation,
    *,
    epsilon: float = 1.0,
    clock: Clock | None = None,
    method: str = "laminar",
) -> LaminarCover:
    """Round P(S) to closed walks that visit every vertex and cost at most `ratio` times its value.

    Parameters
    ----------
    costs
        Non-negative, with ``inf`` for the diagonal and for missing arcs. The triangle inequality is not needed.
    relaxation
        The optimal result of ``directed_loop(RootedModel(costs, roots)).run()``.
    method
        ``"laminar"``, whose ratio is max(22 + ε, 4 + |S|), or ``"vygen"``, with max(12 + 2√2 + ε, 4 + |S|).

    Raises
    ------
    OutOfTime
        If the clock stops the run.

    Examples
    --------
    >>> from cyclecover import Instance
    >>> from cyclecover.models.rooted import RootedModel
    >>> from cyclecover.separation.loops.directed import directed_loop
    >>> costs = Instance.from_matrix([[0, 1, 9, 9], [1, 0, 5, 9], [9, 9, 0, 1], [5, 9, 1, 0]]).costs
    >>> cover = round_relaxation(costs, [0], directed_loop(RootedModel(costs, [0])).run())
    >>> print(cover.lp_value, cover.cost <= 23 * cover.lp_value)
    12 True
    """
    constants, clock, roots = constants_of(method, epsilon), clock or Clock(), tuple(map(int, roots))
    with clock.stage("making the LP exact"):
        optimum = exact_optimum(costs, roots, relaxation, clock)
    x = optimum.x
    with clock.stage("uncrossing"):
        uncrossing = uncross(optimum.dual, clock)
    with clock.stage("making sets strongly connected"):
        strong = strongly_connect(uncrossing.after, x, clock)
        ensure(is_tight(costs, strong, x, clock), "y and the potentials make up the cost of each arc of the support")
    try:
        with clock.stage("finding nice paths"):
            instance = LaminarInstance(len(costs), list(x), list(x.values()), strong.y)
            paths = NicePaths(instance, clock)
        calls = algorithm_a(paths, roots, constants, clock)
    except InputError as error:
        # The steps refuse data that breaks their conditions. Here that data was our own.
        raise InternalError(f"internal check failed: {error}") from error
    arcs = [arc for call in calls for arc in call.arcs]
    cost, ratio = total(costs[arc] for arc in arcs), constants.ratio(len(roots))
    ensure(cost == instance.link_cost(arcs), "balanced arcs cost the same under the true and the induced costs")
    ensure(cost <= ratio * optimum.value, "the cover is within the theorem's ratio of P(S)")
    walks = eulerian_cover(len(costs), arcs, roots)
    return LaminarCover(
        roots=roots,
        x=x,
        lp_value=optimum.value,
        potentials=uncrossing.after.potentials,
        laminar=uncrossing.after.y,
        spines=[call.spine.walk for call in calls if call.depth == 0],
        arcs=arcs,
        cost=cost,
        ratio=ratio,
        walks=walks,
        constants=constants,
        refinements=optimum.refinements,
        uncrossing=uncrossing,
        strong_dual=strong,
        calls=calls,
    )


def eulerian_cover(n: int, arcs: Sequence[Link], roots: Sequence[int]) -> Cycles:
    """Write balanced arcs that visit all n vertices as one closed walk for each component, starting at a root."""
    walks, is_root = [], set(roots)
    for positions in euler_walks(arcs):
        walk = [arcs[position][0] for position in positions]
        ensure(not is_root.isdisjoint(walk), "every component of the cover holds a root")
        first = walk.index(min(is_root.intersection(walk)))
        walks.append(walk[first:] + walk[:first])
    ensure(len({vertex for walk in walks for vertex in walk}) == n, "the cover visits every vertex")
    return walks
