"""Column generation for exactly m cycles: the cut loop alternates with a search for cycles that pay too few tolls."""

from dataclasses import dataclass, replace

import numpy as np

from cyclecover.clock import Clock
from cyclecover.errors import OutOfTime, ensure
from cyclecover.lp.loop import CutLoop
from cyclecover.lp.point import Duals, Relaxation
from cyclecover.lp.pricing import reduced_cost_bands
from cyclecover.models.cycle_columns import CycleColumnModel, edges_of
from cyclecover.separation.loops.b_matching import run_until_stopped
from cyclecover.support.arrays import Cycles, FloatArray, Link

_NOISE = 1e-9
"""A cycle must undercut the price by this share of it."""


@dataclass(frozen=True, eq=False)
class CyclePrices:
    """The duals of the rows that cycle columns enter: what a cycle earns, and what it pays on each edge."""

    price: float
    tolls: dict[Link, float]

    def toll_matrix(self, n: int) -> FloatArray:
        """Return the tolls as a symmetric matrix, with 0 where there is none."""
        matrix = np.zeros((n, n))
        for (u, v), toll in self.tolls.items():
            matrix[u, v] = matrix[v, u] = toll
        return matrix


@dataclass(frozen=True, eq=False)
class ColumnGeneration:
    """The end of column generation. ``prices`` belong with ``relaxation.duals``, also after a stop.

    ``formulation`` holds the generated cycles, and ``loop`` the generated rows.
    """

    formulation: CycleColumnModel
    loop: CutLoop
    relaxation: Relaxation
    prices: CyclePrices


def generate_columns(formulation: CycleColumnModel, loop: CutLoop, seed: int = 0) -> ColumnGeneration:
    """Add rows, edges and cycles until none is wanted, or until the clock stops the loop."""
    rng = np.random.default_rng(seed)
    known = {tuple(edges_of([cycle])) for cycle in formulation.cycles}
    duals: Duals | None = None
    prices = CyclePrices(0.0, {})
    # Rows found before the columns have settled would mostly be wasted.
    oracles, cutting = loop.oracles, False
    while True:
        loop.oracles = oracles if cutting else []
        relaxation = run_until_stopped(loop)
        if relaxation.status == "stopped":
            break
        feasible = relaxation.status == "optimal"
        multipliers = loop.solution.duals if feasible else _ray(loop)
        if multipliers is None:
            return ColumnGeneration(formulation, loop, relaxation, prices)
        current = _cycle_prices(loop, multipliers)
        if feasible:
            duals, prices = relaxation.duals, current
        bands = reduced_cost_bands(formulation, loop.duals(multipliers), with_costs=feasible)
        # An edge's reduced cost could be turned into a toll for free, so a useful cycle must afford that too.
        lengths = np.maximum(np.concatenate([reduced for _, reduced in bands]), current.toll_matrix(formulation.n))
        order = rng.permutation(formulation.n)
        try:
            found, _ = cycles_shorter_than(lengths[np.ix_(order, order)], current.price * (1 - _NOISE), loop.clock)
        except OutOfTime:
            break
        fresh = [cycle for cycle in (order[cycle].tolist() for cycle in found) if tuple(edges_of([cycle])) not in known]
        if not fresh and (cutting or not feasible):
            return ColumnGeneration(formulation, loop, relaxation, prices)
        cutting = not fresh
        known.update(tuple(edges_of([cycle])) for cycle in fresh)
        if fresh:
            _add_cycles(formulation, loop, fresh)
    loop.oracles = oracles
    return ColumnGeneration(formulation, loop, replace(relaxation, status="stopped", value=None, duals=duals), prices)


def _ray(loop: CutLoop) -> FloatArray | None:
    """Return the multipliers that show the LP to be infeasible, or None if it has no edge at all."""
    if not loop.links:
        return None
    if (ray := loop.bridge.farkas_ray()) is None and not loop.stated.t:
        # HiGHS gives no ray for a row without entries, which is its own proof.
        ray = np.zeros(len(loop.bridge.rows))
        ray[loop.bridge.row_numbers([loop.stated.enough_cycles])] = 1
    ensure(ray is not None, "an infeasible LP has a ray")
    return None if ray is None else ray / float(np.abs(ray).max())


def _cycle_prices(loop: CutLoop, multipliers: FloatArray) -> CyclePrices:
    *tolls, price = multipliers[
        loop.bridge.row_numbers([*loop.stated.room.values(), loop.stated.enough_cycles])
    ].tolist()
    return CyclePrices(
        max(price, 0.0), {link: toll for link, toll in zip(loop.stated.room, tolls, strict=True) if toll > 0}
    )


def _add_cycles(formulation: CycleColumnModel, loop: CutLoop, cycles: Cycles) -> None:
    """State the model again with further cycles, and go on from the old basis."""
    basis = loop.bridge.basis()
    old_links, old_rows = loop.links, _row_keys(loop)
    formulation.cycles += cycles
    formulation.required_links = sorted({*formulation.required_links, *edges_of(cycles)})
    loop.rebuild([*old_links, *formulation.required_links])
    if basis.valid and old_links:
        columns = basis.col_status
        status = type(columns[0])
        by_row = dict(zip(old_rows, basis.row_status, strict=True))
        at_zero = [status.kLower] * (len(loop.links) - len(old_links))
        columns[len(old_links) : len(old_links)] = at_zero
        basis.col_status = columns + [status.kLower] * len(cycles)
        basis.row_status = [by_row.get(key, status.kBasic) for key in _row_keys(loop)]
        loop.bridge.restore(basis)


def _row_keys(loop: CutLoop) -> list[object]:
    """Name the bridge's rows in a way that lasts through a rebuild."""
    fixed = loop.bridge.rows[: len(loop.bridge.rows) - len(loop.cuts)]
    return [*((row.parent_component().local_name, row.index()) for row in fixed), *loop.cuts]


_STEPS = 2.0**46
"""Lengths are counted in this many steps of the limit. Sums are exact and no edge is free, so paths are simple."""


def cycles_shorter_than(lengths: FloatArray, limit: float, clock: Clock) -> tuple[Cycles, float]:
    """Return, for each vertex, the shortest cycle in which it is the highest, if that is shorter than the limit.

    Also return a number, at most the limit, that no cycle of 3 or more vertices undercuts. This is Floyd–Warshall:
    just before the pivot k, shortest paths pass through lower vertices only. Takes O(n³) time.
    """
    if limit <= 0:
        return [], 0.0
    n = len(lengths)
    steps = np.floor(np.minimum(lengths, limit) / limit * _STEPS) + 1
    distance = steps.copy()
    onward = np.tile(np.arange(n), (n, 1))
    cycles, least = [], _STEPS
    for top in range(n):
        clock.check()
        if len(near := np.flatnonzero(steps[top, :top] < _STEPS)) >= 2:
            closed = distance[np.ix_(near, near)] + steps[top, near, None] + steps[top, near]
            np.fill_diagonal(closed, np.inf)
            if (length := float(closed.min())) < _STEPS:
                least = min(least, length)
                first, last = near[list(divmod(int(closed.argmin()), len(near)))].tolist()
                cycle = [top, first]
                while cycle[-1] != last:
                    cycle.append(int(onward[cycle[-1], last]))
                cycles.append(cycle)
        reach = np.flatnonzero(distance[top] < _STEPS)
        block = np.ix_(reach, reach)
        through = distance[reach, top, None] + distance[top, reach]
        onward[block] = np.where(through < distance[block], onward[reach, top, None], onward[block])
        distance[block] = np.minimum(distance[block], through)
    return cycles, max(least - 2 * n, 0.0) / _STEPS * limit
