"""Which links the LP starts with, and which of the others it needs."""

from collections.abc import Iterable, Iterator

import numpy as np

from cyclecover.clock import Clock
from cyclecover.lp.point import Duals
from cyclecover.models.cuts import Cut
from cyclecover.models.formulation import Formulation
from cyclecover.support.arrays import FloatArray, IntArray, Link, edge

_CHUNK_ENTRIES = 1 << 20
"""Matrices are priced a band of rows at a time, so that memory stays near one copy of the costs."""


def _bands(n: int) -> Iterator[slice]:
    height = max(1, _CHUNK_ENTRIES // n)
    return (slice(top, min(n, top + height)) for top in range(0, n, height))


def _least_in_rows(matrix: FloatArray, count: int, below: float, rng: np.random.Generator) -> tuple[IntArray, IntArray]:
    """Return the rows and columns of each row's ``count`` least entries that lie below a threshold."""
    count = min(count, matrix.shape[1])
    width = matrix.shape[1]
    rows = np.flatnonzero(matrix.min(axis=1) < below)
    # Each row starts at a random column. Otherwise ties would send every vertex to the same few neighbours.
    order = (rng.permutation(width) + rng.integers(width, size=(len(rows), 1))) % width
    chosen = np.argpartition(matrix[rows[:, None], order], count - 1, axis=1)[:, :count]
    columns = np.take_along_axis(order, chosen, axis=1).ravel()
    rows = np.repeat(rows, count)
    keep = matrix[rows, columns] < below
    return rows[keep], columns[keep]


def cheapest_links(
    costs: FloatArray,
    prices: tuple[FloatArray, FloatArray],
    count: int,
    *,
    directed: bool = True,
    seed: int = 0,
    clock: Clock | None = None,
) -> list[Link]:
    """Return the ``count`` links out of and into each vertex that are cheapest once the prices are taken off."""
    rng = np.random.default_rng(seed)
    leave, enter = prices
    links: list[Link] = []
    for band in _bands(len(costs)):
        if clock is not None and band.start:
            clock.check()
        rows, columns = _least_in_rows(costs[band] - enter, count, np.inf, rng)
        links += zip((rows + band.start).tolist(), columns.tolist(), strict=True)
        if directed:
            rows, columns = _least_in_rows(costs.T[band] - leave, count, np.inf, rng)
            links += zip(columns.tolist(), (rows + band.start).tolist(), strict=True)
    return sorted(set(links) if directed else {edge(*link) for link in links})


def nearest_neighbour_order(costs: FloatArray, prices: FloatArray) -> list[int]:
    """Walk from vertex 0 to the nearest new vertex by reduced cost, jumping where no edge leads on."""
    # A visited vertex gets an infinite charge, so it is never the nearest again.
    charges = -prices
    order = [0]
    for _ in range(len(costs) - 1):
        charges[order[-1]] = np.inf
        onward = costs[order[-1]] + charges
        order.append(int((onward if onward.min() < np.inf else charges).argmin()))
    return order


def reduced_cost_bands(
    formulation: Formulation, duals: Duals, *, with_costs: bool = True
) -> Iterator[tuple[slice, FloatArray]]:
    """Yield the reduced costs of all links of the matrix, some rows at a time; ``inf`` for missing links.

    This is the only second statement of the model's coefficients. Without costs, it prices a Farkas ray.
    """
    n = formulation.n
    # A subclass may round its coefficients, and is then asked for each of them.
    summed = [pair for pair in duals.cuts if type(pair[0]).coefficients is Cut.coefficients]
    rounded = [pair for pair in duals.cuts if type(pair[0]).coefficients is not Cut.coefficients]
    weighted = [(term, dual) for cut, dual in summed for term in cut.terms]
    members = np.array([term.mask(formulation.size)[:n] for term, _ in weighted], dtype=np.float64).reshape(-1, n)
    entering, leaving, inside = (
        np.array([[dual * term.entering, dual * term.leaving, dual * term.inside] for term, dual in weighted])
        .reshape(-1, 3)
        .T
    )
    leave = duals.leave[:n] + leaving @ members
    enter = duals.enter[:n] + entering @ members
    both_ends = (inside - entering - leaving)[:, None] * members
    singles = [(u, v, dual * value) for cut, dual in summed for u, v, value in cut.links if max(u, v) < n]
    if not formulation.directed:
        singles += [(v, u, value) for u, v, value in singles]
    for band in _bands(n):
        costs = formulation.costs[band]
        if with_costs:
            reduced = costs - formulation.offsets[0][band, None] - formulation.offsets[1]
        else:
            reduced = np.where(np.isinf(costs), np.inf, 0.0)
        reduced -= leave[band, None]
        reduced -= enter
        if (met := members[:, band].any(axis=1)).any():
            reduced -= members[met, band].T @ both_ends[met]
        for tail, head, value in singles:
            if band.start <= tail < band.stop:
                reduced[tail - band.start, head] -= value
        if rounded:
            ends = np.indices(reduced.shape).reshape(2, -1) + np.array([[band.start], [0]])
            tails, heads = ends if formulation.directed else np.sort(ends, axis=0)
            for cut, dual in rounded:
                reduced -= dual * cut.coefficients(formulation.size, tails, heads).reshape(reduced.shape)
        yield band, reduced


def reduced_costs(formulation: Formulation, duals: Duals) -> FloatArray:
    """Return the whole matrix of reduced costs."""
    return np.concatenate([reduced for _, reduced in reduced_cost_bands(formulation, duals)])


def improving_links(
    formulation: Formulation,
    bands: Iterable[tuple[slice, FloatArray]],
    core: tuple[IntArray, IntArray],
    tolerance: float,
    rng: np.random.Generator,
    per_vertex: int = 3,
) -> list[Link]:
    """Return, for each vertex, the few links outside the core whose reduced cost is most negative."""
    links: list[Link] = []
    for band, reduced in outside_the_core(formulation, bands, core):
        rows, columns = _least_in_rows(reduced, per_vertex, -tolerance, rng)
        links += zip((rows + band.start).tolist(), columns.tolist(), strict=True)
    return links if formulation.directed else sorted({edge(*link) for link in links})


def outside_the_core(
    formulation: Formulation, bands: Iterable[tuple[slice, FloatArray]], core: tuple[IntArray, IntArray]
) -> Iterator[tuple[slice, FloatArray]]:
    """Pass on reduced costs with ``inf`` for the links of the core."""
    tails, heads = core
    if not formulation.directed:
        tails, heads = np.concatenate([tails, heads]), np.concatenate([heads, tails])
    for band, reduced in bands:
        held = (band.start <= tails) & (tails < band.stop) & (heads < formulation.n)
        reduced[tails[held] - band.start, heads[held]] = np.inf
        yield band, reduced
