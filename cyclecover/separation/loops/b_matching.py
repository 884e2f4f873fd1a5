"""Exact perfect b-matching by the cut loop: blossom rows and pricing, until the LP's own optimum is integral."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from cyclecover.clock import Clock
from cyclecover.errors import OutOfTime, ensure
from cyclecover.instance import Instance, minimised
from cyclecover.lp.loop import CutLoop
from cyclecover.lp.point import Duals, Point, Relaxation
from cyclecover.lp.pricing import cheapest_links, nearest_neighbour_order
from cyclecover.models.b_matching import BMatchingModel
from cyclecover.problem import require_symmetric
from cyclecover.separation.blossoms import blossom_oracles
from cyclecover.separation.loops.edge_prices import choose_offsets, fermat_weber_prices
from cyclecover.support.arrays import Cycles, FloatArray, Link, arcs_of, edge

_EDGES_PER_VERTEX = 8


@dataclass(frozen=True, eq=False)
class BMatching:
    """The end of a b-matching solve.

    Attributes
    ----------
    edges
        The optimal edges, each with its lower end first. Empty unless the status is ``optimal``.
    formulation
        The graph, with the prices that were taken off its costs.
    relaxation
        The LP's value, duals, rounds and blossom rows. Its costs are the ones that were minimised.
    core
        The edges that the LP ended with. With `prices`, they start a solve on a similar graph.
    """

    edges: list[Link]
    formulation: BMatchingModel
    relaxation: Relaxation
    core: list[Link]

    @property
    def status(self) -> Literal["optimal", "infeasible", "stopped"]:
        """Whether the solve found the optimum, showed that there is none, or met the time limit."""
        return self.relaxation.status

    @property
    def pairs(self) -> list[Link]:
        """The edges without an auxiliary end."""
        return [link for link in self.edges if link[1] < self.formulation.n]

    @property
    def cycles(self) -> Cycles:
        """The cycles of a 2-factor."""
        return undirected_cycles_of(self.edges)

    @property
    def prices(self) -> FloatArray:
        """The best known price of each vertex of the matrix."""
        prices, duals = self.formulation.prices, self.relaxation.duals
        return (prices if duals is None else prices + duals.leave)[: self.formulation.n]


def solve_b_matching(
    costs: FloatArray,
    degrees: ArrayLike,
    extra_links: Mapping[Link, float] | None = None,
    *,
    prices: FloatArray | None = None,
    core: Iterable[Link] = (),
    clock: Clock | None = None,
    seed: int = 0,
) -> BMatching:
    """Find a perfect b-matching of least cost. The time limit gives the status ``stopped``, not an error.

    Parameters
    ----------
    costs, degrees, extra_links
        The graph, as for `BMatchingModel`.
    prices
        A guess at the duals of the matrix's vertices.
    core
        Edges that are likely to be needed. Those that the matrix lacks are ignored.

    Examples
    --------
    >>> from cyclecover import Instance
    >>> line = Instance.from_points([[0], [1], [3], [7]])
    >>> solve_b_matching(line.costs, 1).edges
    [(0, 1), (2, 3)]
    """
    clock = clock or Clock()
    formulation = BMatchingModel(costs, degrees, extra_links)
    if formulation.degrees.sum() % 2:
        return BMatching([], formulation, Relaxation("infeasible", None, None, None, (), ()), [])
    prices = choose_offsets(formulation, prices, clock)
    try:
        clock.check()
        cheapest = undirected_core(costs, prices, seed, clock)
    except OutOfTime:
        return BMatching([], formulation, Relaxation("stopped", None, None, None, (), ()), [])
    given = [edge(u, v) for u, v in core if max(u, v) < len(costs) and costs[u, v] < np.inf]
    loop = CutLoop(formulation, (), [*cheapest, *given], clock=clock, seed=seed)
    # Blossoms found before the core has settled would mostly be wasted.
    relaxation = loop.run()
    if relaxation.status == "optimal" and not (relaxation.point and relaxation.point.integral):
        loop.oracles = blossom_oracles(formulation, clock, loop)
        relaxation = run_until_stopped(loop, relaxation.duals)
    edges = []
    if relaxation.status == "optimal" and (point := relaxation.point) is not None:
        ensure(point.integral, "a vertex of the LP that violates no blossom row is integral")
        edges = chosen_edges(point)
    return BMatching(edges, formulation, relaxation, loop.links)


def run_until_stopped(loop: CutLoop, known: Duals | None = None) -> Relaxation:
    """Run a loop whose oracles may raise `OutOfTime`. After a stop without duals, report the ``known`` ones."""
    try:
        relaxation = loop.run()
        if relaxation.status != "stopped" or relaxation.duals is not None:
            return relaxation
    except OutOfTime:
        known = known if loop.integer else loop.duals(loop.solution.duals)
    return Relaxation("stopped", None, None, known, tuple(loop.rounds), tuple(loop.cuts))


def chosen_edges(point: Point) -> list[Link]:
    """List the edges of an integral point."""
    return sorted(link for link, x in point.as_dict().items() if x > 0.5)


def undirected_cycles_of(edges: Iterable[Link]) -> Cycles:
    """Split edges that meet each of their vertices twice into cycles, each starting at its lowest vertex."""
    neighbours: dict[int, list[int]] = {}
    for u, v in edges:
        neighbours.setdefault(u, []).append(v)
        neighbours.setdefault(v, []).append(u)
    ensure(all(len(pair) == 2 for pair in neighbours.values()), "the edges of cycles meet each vertex twice")
    cycles = []
    for start in sorted(neighbours):
        if start in neighbours:
            cycle, vertex = [start], min(neighbours.pop(start))
            while vertex != start:
                following = sum(neighbours.pop(vertex)) - cycle[-1]
                cycle.append(vertex)
                vertex = following
            cycles.append(cycle)
    return cycles


def undirected_core(costs: FloatArray, prices: FloatArray, seed: int = 0, clock: Clock | None = None) -> list[Link]:
    """Return each vertex's cheapest edges by reduced cost, and a greedy tour to keep the LP feasible."""
    core = cheapest_links(costs, (prices, prices), _EDGES_PER_VERTEX, directed=False, seed=seed, clock=clock)
    core += _near_ties(costs, prices, seed)
    return core + [edge(*arc) for arc in arcs_of([nearest_neighbour_order(costs, prices)]) if costs[arc] < np.inf]


def _near_ties(costs: FloatArray, prices: FloatArray, seed: int) -> list[Link]:
    """Draw from the almost cheapest edges of each vertex that has very many.

    Among groups of coincident points, a vertex's cheapest edges all lead to one group, where the LP needs several.
    """
    rng, width = np.random.default_rng(seed), float(np.ptp(prices)) / 2**14
    links = []
    for vertex, row in enumerate(costs):
        reduced = row - prices
        if len(tied := np.flatnonzero(reduced < reduced.min() + width)) > 4 * _EDGES_PER_VERTEX:
            links += [edge(vertex, other) for other in tied[rng.integers(len(tied), size=4)].tolist()]
    return links


def best_matching(
    instance: Instance, *, maximize: bool = False, clock: Clock | None = None, seed: int = 0
) -> BMatching:
    """Find the lightest or heaviest perfect matching; read it from ``pairs``.

    For odd n it misses one vertex, which is matched at no cost to the auxiliary vertex n.
    """
    n = instance.n
    spare = {(vertex, n): 0.0 for vertex in range(n)} if n % 2 else {}
    return _solve_on(instance, [1] * (n + n % 2), spare, maximize, clock, seed)


def best_two_factor(
    instance: Instance, *, maximize: bool = False, clock: Clock | None = None, seed: int = 0
) -> BMatching:
    """Find the lightest or heaviest cover by any number of cycles of 3 or more vertices; read it from ``cycles``."""
    return _solve_on(instance, [2] * instance.n, {}, maximize, clock, seed)


def _solve_on(
    instance: Instance, degrees: list[int], spare: dict[Link, float], maximize: bool, clock: Clock | None, seed: int
) -> BMatching:
    require_symmetric(instance, "a matching or 2-factor", "use the assignment for directed cycles")
    prices = fermat_weber_prices(instance.points) if maximize and instance.points is not None else None
    return solve_b_matching(minimised(instance, maximize), degrees, spare, prices=prices, clock=clock, seed=seed)
