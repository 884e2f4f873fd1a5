"""From a 2-factor to a tour, on the plan of Frieze (2004): join two cycles into a path, rotate it, and close it."""

import math
from dataclasses import dataclass
from itertools import product

import numpy as np

from cyclecover.clock import Clock
from cyclecover.local_search.neighbours import nearest
from cyclecover.rounding.chords.rotations import Paths, Rings
from cyclecover.rounding.undirected.factor import Factor
from cyclecover.support.arrays import Cycles, FloatArray, IntArray, Link, arcs_of, edge

_BEAM = 200
_ROTATIONS = 3
_NEIGHBOURS = 10
_BAND_ENTRIES = 1 << 18


@dataclass(frozen=True)
class Patch:
    """The merger of cycles into one: the edges it removed and added, and what that did to the cost."""

    removed: list[Link]
    added: list[Link]
    change: float


@dataclass(frozen=True)
class Patching:
    """A tour, and the patches that led to it from the 2-factor, in order."""

    tour: list[int]
    patches: list[Patch]


def patch_to_tour(
    costs: FloatArray, cycles: Cycles, *, prices: FloatArray | None = None, clock: Clock | None = None
) -> Patching | None:
    """Merge the shortest cycle into another until one is left. The costs are symmetric and minimised.

    A merger opens two cycles into a path, rotates it up to three times and closes it; a beam search picks the
    cheapest. Rotations use each vertex's nearest neighbours, by reduced cost if ``prices`` are given.

    Returns None if missing edges get in the way.
    """
    clock, patches = clock or Clock(), []
    prices = np.zeros(len(costs)) if prices is None else prices
    near = nearest(costs, prices, _NEIGHBOURS, clock)
    while len(cycles) > 1:
        clock.report(f"{len(cycles)} cycles")
        joins = _joins(costs, prices, Rings(Factor(cycles)), np.array(min(cycles, key=len)), clock)
        if (merged := _cheapest_closing(costs, prices, joins, near)) is None:
            return None
        members = set(merged)
        patches.append(patch_between(costs, [cycle for cycle in cycles if cycle[0] in members], merged))
        cycles = [merged, *(cycle for cycle in cycles if cycle[0] not in members)]
    return Patching(list(cycles[0]), patches)


def patch_between(costs: FloatArray, cycles: Cycles, merged: list[int]) -> Patch:
    """Return the patch that turns some cycles into one cycle on the same vertices."""
    old, new = ({edge(*arc) for arc in arcs_of(group)} for group in (cycles, [merged]))
    removed, added = sorted(old - new), sorted(new - old)
    return Patch(removed, added, math.fsum([*map(costs.item, added), *(-costs.item(link) for link in removed)]))


def _joins(costs: FloatArray, prices: FloatArray, rings: Rings, cycle: IntArray, clock: Clock) -> Paths:
    """Return, for each way round the two cycles, the cheapest open paths and the one that is cheapest when closed."""
    others = np.flatnonzero(rings.label != rings.label[cycle[0]])
    found = []
    for band in np.array_split(cycle, min(len(cycle), 1 + len(cycle) * len(others) // _BAND_ENTRIES)):
        clock.check()
        across = costs[np.ix_(band, others)]
        for a_way, b_way in product((1, -1), repeat=2):
            firsts, lasts = rings.step(band, np.array(a_way)), rings.step(others, np.array(-b_way))
            change = across - costs[band, firsts][:, None] - costs[others, lasts]
            promise = (change + prices[firsts, None] + prices[lasts]).ravel()
            count = min(_BEAM // 4, promise.size)
            closed = change + costs[np.ix_(firsts, lasts)]
            chosen = np.union1d(np.argpartition(promise, count - 1)[:count], [closed.argmin()])
            rows, columns = np.divmod(chosen, len(others))
            ways = np.full(len(rows), a_way), np.full(len(rows), b_way)
            found.append((band[rows], ways[0], others[columns], ways[1], change[rows, columns]))
    a, a_ways, b, b_ways, changes = (np.concatenate(column)[:, None] for column in zip(*found, strict=True))
    return Paths(rings, a, a_ways, b, b_ways, changes)


def _cheapest_closing(costs: FloatArray, prices: FloatArray, paths: Paths, near: IntArray) -> list[int] | None:
    least, best = np.inf, None
    reached: dict[Link, float] = {}
    for rotations in range(_ROTATIONS + 1):
        firsts, lasts = (column.ravel() for column in paths.ends())
        change = paths.change.ravel()
        closed = change + costs[firsts, lasts]
        if closed.min(initial=np.inf) < least:
            least, best = closed.min(), paths.take(np.array([closed.argmin()]))
        if rotations == _ROTATIONS:
            break
        beam: list[int] = []
        for index in np.argsort(change + prices[firsts] + prices[lasts], kind="stable").tolist():
            ends = edge(firsts.item(index), lasts.item(index))
            if change.item(index) < reached.get(ends, np.inf):
                reached[ends] = change.item(index)
                beam.append(index)
                if len(beam) == _BEAM:
                    break
        if not beam:
            break
        paths = paths.take(np.array(beam)).rotated(costs, near)
    return None if best is None else best.vertex_at(np.arange(best.last.item() + 1))[0].tolist()
