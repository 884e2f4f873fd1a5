"""Positions for graphs without coordinates. Nothing here is random, and neighbours end up about 1 apart."""

import math
from collections.abc import Collection, Iterable, Sequence
from functools import lru_cache

import numpy as np

from cyclecover.support.arrays import FloatArray, Link

_MOST_FOR_STRESS = 1000
_BOUNDARY = 0.55
"""How much further apart two vertices are drawn for each set that parts them."""


def on_a_circle(order: Sequence[int]) -> FloatArray:
    """Place the vertices 0..n−1 anticlockwise in the given order, from the top."""
    positions = np.zeros((len(order), 2))
    positions[list(order)] = _ring(len(order), math.pi / 2)
    return positions


def as_rings(cycles: Sequence[Sequence[int]]) -> FloatArray:
    """Draw each of some cycles, which partition 0..n−1, as a regular polygon of its own."""
    if len(cycles) == 1:
        return on_a_circle(cycles[0])
    radii = np.array([_radius(len(cycle)) + 0.45 for cycle in cycles])
    centres = _round_about(radii) if len(cycles) <= 9 else _on_shelves(radii)
    positions = np.zeros((sum(map(len, cycles)), 2))
    for cycle, centre in zip(cycles, centres, strict=True):
        # Each first vertex faces the middle, slightly turned so that edges between rings are seldom collinear.
        positions[list(cycle)] = centre + _ring(len(cycle), math.atan2(-centre[1], -centre[0]) + 0.2)
    return positions


def _radius(count: int) -> float:
    return 0.5 / math.sin(math.pi / max(count, 2))


def _ring(count: int, first: float) -> FloatArray:
    angles = first + 2 * np.pi * np.arange(count) / count
    return np.asarray(_radius(count) * np.column_stack([np.cos(angles), np.sin(angles)]))


def _round_about(radii: FloatArray) -> FloatArray:
    angles = 2 * np.pi * (np.cumsum(radii) - radii / 2 - radii[0] / 2) / radii.sum()
    directions = -np.column_stack([np.cos(angles), np.sin(angles)])
    first, second = np.triu_indices(len(radii), 1)
    return np.asarray(directions * ((radii[first] + radii[second]) / distances(directions)[first, second]).max())


def _on_shelves(radii: FloatArray) -> FloatArray:
    width = max(2 * radii.max(), 2.4 * math.sqrt((radii**2).sum()))
    centres = np.zeros((len(radii), 2))
    left = top = height = 0.0
    for ring in np.argsort(-radii, kind="stable"):
        if left + 2 * radii[ring] > width:
            left, top, height = 0.0, top - height, 0.0
        height = max(height, 2 * radii[ring])
        centres[ring] = left + radii[ring], top - height / 2
        left += 2 * radii[ring]
    return np.asarray(centres - centres.mean(axis=0))


def distances(positions: FloatArray) -> FloatArray:
    """Return the distance of every two positions."""
    x, y = positions.T
    return np.asarray(np.hypot(x[:, None] - x, y[:, None] - y))


def uncrowded(positions: FloatArray) -> FloatArray:
    """Push apart the vertices that are too close for their names and arrows. The others stay where they are."""
    n, span = len(positions), np.ptp(positions, axis=0).max()
    least = 0.62 * span / math.sqrt(n)
    crowded = (distances(positions) < least).sum(axis=1) > 1
    if not crowded.any():
        return positions
    # The nudge gives vertices on one spot a direction in which to part.
    spread = positions + 1e-3 * least * crowded[:, None] * _ring(n, 0) / _radius(n)
    for _ in range(100):
        apart = np.maximum(distances(spread), 1e-9 * least)
        push = 0.2 * np.maximum(least - apart, 0) / apart
        spread += (push[..., None] * (spread[:, None] - spread)).sum(axis=1)
    return np.asarray(spread)


def depth_first(n: int, links: Iterable[Link]) -> list[int]:
    """List the vertices so that most follow a neighbour. Earlier links are tried first."""
    heads: list[list[int]] = [[] for _ in range(n)]
    for tail, head in links:
        heads[tail].append(head)
    seen: dict[int, None] = {}
    stack = list(reversed(range(n)))
    while stack:
        if (vertex := stack.pop()) not in seen:
            seen[vertex] = None
            stack += reversed(heads[vertex])
    return list(seen)


def nested_order(order: Sequence[int], sets: Iterable[frozenset[int]]) -> list[int]:
    """Rearrange an order of the vertices until every set of a laminar family is one stretch of it."""
    rank = {vertex: place for place, vertex in enumerate(order)}
    keys: dict[int, list[int]] = {vertex: [] for vertex in order}
    for members in sorted(sets, key=len, reverse=True):
        first = min(rank[vertex] for vertex in members)
        for vertex in members:
            keys[vertex].append(first)
    return sorted(order, key=lambda vertex: [*keys[vertex], rank[vertex]])


def as_graph(n: int, links: Sequence[Link], sets: Collection[frozenset[int]] = ()) -> FloatArray:
    """Draw linked vertices near each other, and leave room for the boundary of each set of a laminar family.

    This minimises stress by majorisation (Gansner, Koren and North). A large graph goes on a circle instead, where
    each set is one arc.
    """
    return _as_graph(n, tuple(links), tuple(sets)).copy()


@lru_cache(maxsize=4)
def _as_graph(n: int, links: tuple[Link, ...], sets: tuple[frozenset[int], ...]) -> FloatArray:
    circle = on_a_circle(nested_order(depth_first(n, links), sets))
    if not 3 < n <= _MOST_FOR_STRESS:
        return circle
    inside = np.zeros((n, len(sets)))
    for column, members in enumerate(sets):
        inside[list(members), column] = 1
    left = inside @ (1 - inside).T
    wanted = _hops(n, links) + _BOUNDARY * (left + left.T)
    weights = np.divide(1, wanted**2, out=np.zeros((n, n)), where=wanted > 0)
    inverse = np.linalg.inv(np.diag(weights.sum(axis=1)) - weights + 1 / n)
    squares = wanted**2 - (wanted**2).mean(axis=0)
    values, vectors = np.linalg.eigh((squares.mean(axis=1, keepdims=True) - squares) / 2)
    # Classical scaling is the start. It puts twin vertices on one spot, and a little of the circle parts them.
    positions = vectors[:, -2:] * np.sqrt(np.abs(values[-2:])) + 0.3 * circle / _radius(n)
    for _ in range(min(150, 30_000 // n)):
        pull = weights * wanted / np.maximum(distances(positions), 1e-9)
        positions = inverse @ (pull.sum(axis=1, keepdims=True) * positions - pull @ positions)
    return principal_plane(positions)


def _hops(n: int, links: Sequence[Link]) -> FloatArray:
    """Count the links between every two vertices. Separate components are kept just clear of each other."""
    hops = np.full((n, n), np.inf, dtype=np.float32)
    for tail, head in links:
        hops[tail, head] = hops[head, tail] = 1
    np.fill_diagonal(hops, 0)
    for via in range(n):
        np.minimum(hops, hops[:, via, None] + hops[via], out=hops)
    reach = np.where(np.isinf(hops), 0, hops).max(axis=1)
    return np.where(np.isinf(hops), 1.5 + 0.55 * (reach[:, None] + reach), hops).astype(np.float64)


def principal_plane(points: FloatArray) -> FloatArray:
    """Project onto the two directions of greatest spread, the greater one horizontal."""
    centred = points - points.mean(axis=0)
    directions = np.linalg.svd(centred, full_matrices=False).Vh[:2]
    signs = np.sign(directions[[0, 1], np.abs(directions).argmax(axis=1)])
    return np.asarray(centred @ directions.T * signs)
