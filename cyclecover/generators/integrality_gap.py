"""The digraphs of Charikar, Goemans and Karloff, on which the subtour LP is far from the optimum.

G₁ is a path on r + 2 vertices with arcs of cost 1 both ways; its ends are its source and sink. Gₖ joins a new source
s and sink t to r copies of Gₖ₋₁ by two paths with arcs of cost rᵏ⁻¹: one from s through the copies' sources to t,
and one from t back through their sinks to s. The instance Lₖ leaves out s and t, and closes each path into a ring.

Two arcs enter and two leave each vertex of Lₖ, and ½ on every arc satisfies the subtour LP. A tour has to retrace
most of the paths, so as r grows the ratio of optimum to LP approaches (2k − 1)/k.

With two levels and n = 8, 15 and 24, the LP is 10, 21 and 36, and the optimum 10, 26 and 50.
"""

from itertools import count, pairwise

import numpy as np

from cyclecover.errors import InputError
from cyclecover.generators.matrices import from_costs, metric_closure
from cyclecover.instance import Instance
from cyclecover.problem import whole_number
from cyclecover.support.arrays import FloatArray, arcs_of

_MOST_LEVELS = 12


def cgk(n: int, *, levels: int = 2) -> Instance:
    """The shortest-path distances of Lₖ, with k = ``levels``. Nothing in it is random.

    Only some sizes exist, one for each r ≥ 2: with two levels n = r(r + 2), that is 8, 15, 24, 35, 48 and so on;
    with three, 20, 51, 104, 185 and so on.
    """
    r = cgk_width(n, levels)
    costs, layout = np.full((n, n), np.inf), np.zeros((n, 2))
    ends = [_build(costs, layout, copy * (n // r), levels - 1, r) for copy in range(r)]
    sources, sinks = zip(*ends, strict=True)
    for arc in arcs_of([sources, sinks[::-1]]):
        costs[arc] = r ** (levels - 1)
    _stack(layout, r, n // r, levels)
    if levels == 2:
        # Drawn as spokes, the copies leave room for both rings.
        radius, angle = r / 2 + layout[:, 0], 2 * np.pi * (np.arange(n) // (r + 2)) / r
        layout = np.column_stack([radius * np.cos(angle), radius * np.sin(angle)])
    return from_costs(metric_closure(costs), f"cgk-n{n}", layout)


def cgk_width(n: int, levels: int = 2) -> int:
    """Return the r that gives n vertices, or refuse n and name the nearest sizes."""
    whole_number(n, "n", 2)
    if whole_number(levels, "levels", 2) > _MOST_LEVELS:
        raise InputError(f"levels is {levels}; give at most {_MOST_LEVELS}")
    r = next(r for r in count(2) if r * _size(levels - 1, r) >= n)
    if r * _size(levels - 1, r) != n:
        sizes = ", ".join(str(width * _size(levels - 1, width)) for width in range(max(2, r - 2), r + 3))
        raise InputError(f"cgk with {levels} levels has no instance of {n} vertices; the nearest sizes are {sizes}")
    return r


def _size(level: int, r: int) -> int:
    return r + 2 if level == 1 else r * _size(level - 1, r) + 2


def _build(costs: FloatArray, layout: FloatArray, first: int, level: int, r: int) -> tuple[int, int]:
    """Put G of this level on consecutive vertices, of which the first is its source and the last its sink."""
    source, sink = first, first + _size(level, r) - 1
    if level == 1:
        sources = sinks = tuple(range(source + 1, sink))
        layout[source : sink + 1, 0] = range(r + 2)
    else:
        size = _size(level - 1, r)
        ends = [_build(costs, layout, first + 1 + copy * size, level - 1, r) for copy in range(r)]
        sources, sinks = zip(*ends, strict=True)
        inner = layout[source + 1 : sink]
        _stack(inner, r, size, level)
        layout[source] = layout[sink] = inner.mean(axis=0)
        along = 1 - level % 2
        layout[source, along], layout[sink, along] = inner[:, along].min() - 1, inner[:, along].max() + 1
    for path in ([source, *sources, sink], [sink, *sinks[::-1], source]):
        for arc in pairwise(path):
            costs[arc] = r ** (level - 1)
    return source, sink


def _stack(layout: FloatArray, r: int, size: int, level: int) -> None:
    """Move r drawings apart, across the direction in which each runs from its source to its sink."""
    along = 1 - level % 2
    layout[:, along] += np.repeat(np.arange(r), size) * (np.ptp(layout[:size, along]) + 1)
