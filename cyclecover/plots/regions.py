"""Outlines of vertex sets that hold every member and no other vertex, whatever the positions.

A set whose convex hull is clear of other vertices gets that hull, padded. Any other set gets a padded spanning
tree, with a hole cut around each vertex that it would otherwise swallow. Lengths are in typographic points.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from contourpy import contour_generator
from matplotlib.path import Path

from cyclecover.plots.arrangements import distances
from cyclecover.support.arrays import BoolArray, FloatArray, Link, arcs_of, edge

_MOST_CELLS = 420
_MOST_FOR_DETOURS = 100


@dataclass(frozen=True)
class _Core:
    """What is padded: some segments, and some filled convex polygons. ``level`` counts the outlines inside."""

    members: frozenset[int]
    level: int
    segments: frozenset[Link]
    polygons: frozenset[tuple[int, ...]]


def outlines(
    places: FloatArray, sets: Sequence[frozenset[int]], pad: float, links: Collection[Link] = ()
) -> list[Path]:
    """Return a closed path for each set, ``pad`` or more from its members, and outside those of its subsets.

    Each outline also follows the ``links`` within its set, lest they seem to cross its boundary.
    Rows of ``places`` that are NaN stand for vertices that are not drawn.
    """
    by_size = sorted(set(sets), key=lambda members: (len(members), sorted(members)))
    levels: dict[frozenset[int], int] = {}
    for members in by_size:
        levels[members] = max((level + 1 for other, level in levels.items() if other & members), default=0)
    top = max(levels.values(), default=0) + 1
    cores: list[_Core] = []
    paths = {}
    for members in by_size:
        level = levels[members]
        reach = pad * (1 + level * min(0.4, 1.8 / top))
        others = np.delete(places, list(members), axis=0)
        others = others[np.isfinite(others[:, 0])]
        hull = _convex_hull(places, members)
        if (_distance_to_polygon(others, places[list(hull)]) > reach + 0.6 * pad).all():
            cores.append(_Core(members, level, frozenset(), frozenset([hull])))
            paths[members] = _padded_polygon(places[list(hull)], reach)
            continue
        inner = [core for core in cores if core.members < members]
        segments = frozenset(_spanning_tree(places, members, others, pad)).union(*(core.segments for core in inner))
        segments |= {edge(*link) for link in links if members.issuperset(link)}
        polygons = frozenset([hull] if (_distance_to_polygon(others, places[list(hull)]) > pad).all() else [])
        cores.append(_Core(members, level, segments, polygons.union(*(core.polygons for core in inner))))
        paths[members] = _traced(places, cores[-1], others, reach, pad, 1 - 0.45 * level / top)
    return [paths[members] for members in sets]


def _convex_hull(places: FloatArray, members: frozenset[int]) -> tuple[int, ...]:
    """Return the corners anticlockwise, by Andrew's monotone chain."""
    spots = {complex(*places[vertex]): vertex for vertex in sorted(members)}
    ordered = sorted(spots, key=lambda spot: (spot.real, spot.imag))
    corners: list[complex] = []
    for sweep in (ordered, ordered[::-1]):
        chain: list[complex] = []
        for spot in sweep:
            while len(chain) > 1 and ((chain[-1] - chain[-2]).conjugate() * (spot - chain[-1])).imag <= 1e-9:
                chain.pop()
            chain.append(spot)
        corners += chain[:-1]
    return tuple(spots[corner] for corner in corners or ordered)


def _distance_to_segment(spots: FloatArray, start: FloatArray, end: FloatArray) -> FloatArray:
    """The last axis of each argument holds the two coordinates; the other axes broadcast."""
    along, offset = end - start, spots - start
    share = np.clip((offset * along).sum(axis=-1) / np.maximum((along**2).sum(axis=-1), 1e-12), 0, 1)
    return np.asarray(np.linalg.norm(offset - share[..., None] * along, axis=-1))


def _inside(spots: FloatArray, corners: FloatArray) -> BoolArray:
    if len(corners) < 3 or not spots.size:
        return np.zeros(spots.shape[:-1], dtype=bool)
    return Path(corners).contains_points(spots.reshape(-1, 2)).reshape(spots.shape[:-1])


def _distance_to_polygon(spots: FloatArray, corners: FloatArray) -> FloatArray:
    to_sides = _distance_to_segment(spots[:, None], corners, np.roll(corners, -1, axis=0)).min(axis=1)
    return np.where(_inside(spots, corners), 0.0, to_sides)


def _padded_polygon(corners: FloatArray, reach: float) -> Path:
    angles = np.linspace(0, 2 * np.pi, 48, endpoint=False)
    disc = reach * np.column_stack([np.cos(angles), np.sin(angles)])
    cloud = (corners[:, None] + disc).reshape(-1, 2)
    rim = _convex_hull(cloud, frozenset(range(len(cloud))))
    return Path(cloud[[*rim, rim[0]]], closed=True)


def _spanning_tree(places: FloatArray, members: frozenset[int], others: FloatArray, pad: float) -> list[Link]:
    """Join the members by short segments, by Prim's algorithm; in a small graph, by ones that avoid other vertices."""
    vertices = sorted(members)
    own = places[vertices]
    lengths = distances(own)
    if len(places) <= _MOST_FOR_DETOURS:
        for other in others:
            lengths += 20 * np.maximum(2 * pad - _distance_to_segment(other, own[:, None], own), 0)
    best, source, waiting = lengths[0].copy(), np.zeros(len(own), dtype=int), np.arange(len(own)) > 0
    tree = [(vertices[0], vertices[0])]
    while waiting.any():
        joined = int(np.where(waiting, best, np.inf).argmin())
        tree.append(edge(vertices[source[joined]], vertices[joined]))
        waiting[joined] = False
        source[lengths[joined] < best] = joined
        best = np.minimum(best, lengths[joined])
    return tree


def _traced(places: FloatArray, core: _Core, others: FloatArray, reach: float, pad: float, hole: float) -> Path:
    """Sample the depth inside the region on a grid, and trace where it is 0. Outer sets have smaller holes."""
    own = places[list(core.members)]
    low, high = own.min(axis=0) - 1.5 * reach, own.max(axis=0) + 1.5 * reach
    cell = max(pad / 8, float((high - low).max()) / _MOST_CELLS)
    grid = np.stack(np.meshgrid(*map(np.arange, low, high + cell, (cell, cell)), indexing="ij"), axis=-1)
    depth = np.full(grid.shape[:2], -cell)

    def near(spots: FloatArray, margin: float) -> tuple[slice, slice]:
        first = np.maximum((spots.min(axis=0) - margin - low) / cell - 1, 0).astype(int)
        last = np.maximum((spots.max(axis=0) + margin - low) / cell + 3, 0).astype(int)
        return slice(first[0], last[0]), slice(first[1], last[1])

    for segment in core.segments.union(arcs_of(core.polygons)):
        window = near(ends := places[list(segment)], reach)
        depth[window] = np.maximum(depth[window], reach - _distance_to_segment(grid[window], *ends))
    for polygon in core.polygons:
        window = near(corners := places[list(polygon)], 0)
        depth[window][_inside(grid[window], corners)] = reach
    for other in others[((others > low - pad) & (others < high + pad)).all(axis=1)]:
        radius = hole * min(1.3 * pad, 0.5 * np.linalg.norm(own - other, axis=1).min())
        window = near(other[None], radius)
        depth[window] = np.minimum(depth[window], np.linalg.norm(grid[window] - other, axis=-1) - radius)
    traced: Any = contour_generator(grid[..., 0], grid[..., 1], depth, fill_type="OuterCode").filled(0, np.inf)
    return Path.make_compound_path(*map(Path, *traced))
