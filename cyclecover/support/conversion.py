"""Checked conversion of users' arrays and graphs into cost matrices."""

import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from decimal import Decimal
from numbers import Integral, Real
from typing import Any

import numpy as np

from cyclecover.errors import InputError, warn
from cyclecover.support.arrays import FloatArray, Link
from cyclecover.support.column_names import aligned, axis_columns, column_key, coordinate_columns, counts, is_frame
from cyclecover.support.labels import name_key
from cyclecover.support.totals import totals_doubt

MAX_VERTICES = 10_000
LARGEST_EXACT_INTEGER = 2**53
LARGEST_COST = 1e150
"""Far enough below the largest double that no sum or square overflows."""
EARTH_RADIUS = 6371.0
"""The mean radius in km."""


def check_vertex_count(n: int, max_vertices: int) -> None:
    """Refuse a size that has no cycle, or whose matrix should not be allocated."""
    if n < 2:
        raise InputError(f"the instance has {n} {'vertex' if n == 1 else 'vertices'}; a cycle needs at least 2")
    if n > max_vertices:
        size = f", and its cost matrix would take {8 * n * n / 1e9:,.1f} GB" if 4000 < n < 10**9 else ""
        raise InputError(
            f"the instance has {n:,} vertices, over the limit of {max_vertices:,}{size}; "
            "raise the limit with --max-vertices (max_vertices= in Python)"
        )


def check_labels(labels: Sequence[Hashable], n: int) -> None:
    """Require one distinct name for each vertex."""
    if len(labels) != n:
        raise InputError(f"there are {len(labels)} labels for {n} vertices; give one label for each")
    seen = set()
    for label in labels:
        if (key := name_key(label)) in seen:
            raise InputError(f"two vertices are named {label!r}; give each vertex a name of its own")
        seen.add(key)


def check_costs(costs: FloatArray, labels: Sequence[Hashable]) -> None:
    """Require a square matrix of doubles with an infinite diagonal and no unusable entry."""
    n = len(labels)
    if not isinstance(costs, np.ndarray) or costs.dtype != np.float64 or costs.shape != (n, n):
        raise InputError("costs must be a square array of doubles; use Instance.from_matrix, which converts it")
    check_vertex_count(n, n)
    if not (np.diagonal(costs) == np.inf).all():
        raise InputError("the diagonal of costs must be inf; use Instance.from_matrix, which sets it")
    for tail, row in enumerate(costs):
        if row.min() >= -LARGEST_COST and np.count_nonzero(row > LARGEST_COST) == 1:
            continue
        usable = (np.abs(row) <= LARGEST_COST) | (row == np.inf)
        if not usable.all():
            head = int(usable.argmin())
            raise InputError(
                f"the cost from {labels[tail]!r} to {labels[head]!r} is {row[head]}; "
                f"give a number within ±{LARGEST_COST:g}, or inf for a missing arc"
            )


def checked_links(links: Iterable[Any], costs: FloatArray, labels: Sequence[Hashable]) -> tuple[Link, ...]:
    """Return fixed links as pairs of positions, each once. Every one must be an arc of the matrix."""
    pairs: dict[Link, None] = {}
    for link in links:
        if _width(link) != 2 or not all(isinstance(end, Integral) and 0 <= int(end) < len(labels) for end in link):
            raise InputError(f"the fixed link {link!r} is not two positions from 0 to {len(labels) - 1}; correct it")
        tail, head = map(int, link)
        if costs[tail, head] == np.inf:
            raise InputError(
                f"the link from {labels[tail]!r} to {labels[head]!r} is fixed, but there is no such arc; "
                "give it a cost, or do not fix it"
            )
        pairs[tail, head] = None
    return tuple(pairs)


def exact_float(value: object, place: str) -> float:
    """Convert one number, refusing text and integers that a double would change."""
    if not isinstance(value, Real | Decimal | np.bool_):
        raise InputError(f"{place} is {value!r}, which is not a number; give a number, or inf for a missing arc")
    try:
        number = float(value)
    except (OverflowError, ValueError):
        raise InputError(f"{place} cannot be stored as a double; give a number within ±{LARGEST_COST:g}") from None
    if isinstance(value, Integral) and int(number) != int(value):
        raise InputError(
            f"{place} is {value}, which a double cannot hold exactly; keep whole costs within ±2^53 "
            "by scaling or shifting them, and write a missing arc as inf"
        )
    return number


def _row_count(data: Any, what: str, max_vertices: int) -> int:
    try:
        n = len(data)
    except TypeError:
        raise InputError(f"the {what} are a {type(data).__name__}; give a dense array, one row a vertex") from None
    check_vertex_count(n, max_vertices)
    return n


def _float_row(row: Any, index: int, ignored: int | None) -> FloatArray:
    if isinstance(row, np.ndarray) and row.ndim == 1 and row.dtype.kind in "fiub":
        converted = row.astype(np.float64)
        for column in np.flatnonzero(np.abs(converted) >= LARGEST_EXACT_INTEGER).tolist():
            if column != ignored and row.dtype.kind != "f":
                exact_float(row[column], f"the entry in row {index}, column {column}")
        return converted
    return np.array(
        [
            value
            if type(value) is float
            else 0.0
            if column == ignored
            else exact_float(value, f"the entry in row {index}, column {column}")
            for column, value in enumerate(row)
        ],
        dtype=np.float64,
    )


def _as_rows(data: Any) -> Any:
    if isinstance(data, np.ma.MaskedArray):
        raise InputError("a masked array is ambiguous; pass array.filled(numpy.inf) to forbid the masked arcs")
    return np.asarray(data) if hasattr(data, "__array__") else data


def _width(row: Any) -> int | None:
    return len(row) if isinstance(row, list | tuple | range) or getattr(row, "ndim", 0) >= 1 else None


def sparse_matrix(data: Any, max_vertices: int) -> FloatArray:
    """Copy a SciPy sparse matrix. A stored 0 is an arc, and what is not stored is missing."""
    if len(data.shape) != 2 or data.shape[0] != data.shape[1]:
        raise InputError(f"the sparse matrix has the shape {data.shape}; give a square one")
    check_vertex_count(n := data.shape[0], max_vertices)
    entries = data.tocoo(copy=True)
    entries.sum_duplicates()
    arcs = entries.row != entries.col
    tails, heads, values = entries.row[arcs], entries.col[arcs], entries.data[arcs]
    doubtful = np.abs(values) >= LARGEST_EXACT_INTEGER if values.dtype.kind in "fiub" else np.ones(len(values), bool)
    for entry in np.flatnonzero(doubtful):
        exact_float(values[entry], f"the entry in row {tails[entry]}, column {heads[entry]}")
    matrix = np.full((n, n), np.inf)
    matrix[tails, heads] = values
    return matrix


def cost_matrix(data: Any, max_vertices: int) -> FloatArray:
    """Copy a square table of numbers into a matrix with an infinite diagonal."""
    if hasattr(data, "tocoo"):
        return sparse_matrix(data, max_vertices)
    if isinstance(data, Mapping):
        raise InputError("the costs are a dict; pass it to solve as it is, or to cyclecover.formats.as_instance")
    rows = _as_rows(aligned(data) if is_frame(data) else data)
    n = _row_count(rows, "costs", max_vertices)
    for index, row in enumerate(rows):
        if _width(row) != n:
            raise InputError(
                f"the cost matrix has {n} rows, but row {index} has {_width(row) or 'no'} entries; "
                "give a square matrix, or use Instance.from_points for coordinates"
            )
    matrix = np.empty((n, n))
    for index, row in enumerate(rows):
        matrix[index] = _float_row(row, index, ignored=index)
    diagonal = np.diagonal(matrix).tolist()
    np.fill_diagonal(matrix, np.inf)
    if is_frame(data):
        for doubt in totals_doubt(matrix, diagonal, data.index.tolist(), "drop them", insisted=False):
            warn(doubt)
    return matrix


def _coordinates(point: Any) -> Any:
    """Return a point that is given as ``{"x": 1, "y": 2}`` as a list, and any other as it is."""
    if not isinstance(point, Mapping):
        return point
    axes = axis_columns([column_key(str(key)) for key in point])
    if not axes:
        raise InputError(f"a point has the keys {list(point)!r:.60}; give x and y, or a tuple of coordinates")
    return [list(point.values())[axis] for axis in axes]


def counting_column(points: FloatArray) -> list[str]:
    """Warn of a first coordinate that looks like the points' numbers."""
    if points.shape[1] < 3 or len(points) < 4 or not counts(points[:, 0].tolist()):
        return []
    return ["the first column counts upwards, and was used as a coordinate; if it numbers the points, leave it out"]


def point_array(data: Any, max_vertices: int) -> FloatArray:
    """Copy coordinates into an n × d array. A flat list is read as points on a line."""
    if isinstance(data, Mapping):
        data = [_coordinates(point) for point in data.values()]
    rows = _as_rows(coordinate_columns(data) if is_frame(data) else data)
    _row_count(rows, "points", max_vertices)
    numeric = isinstance(rows, np.ndarray) and rows.ndim == 2 and rows.size and rows.dtype == np.float64
    if numeric and (np.abs(rows) <= LARGEST_COST / 10).all():
        return np.array(rows, order="C")
    rows = [row if _width(row) is not None else [row] for row in rows]
    points = []
    for index, row in enumerate(rows):
        if not len(row) or len(row) != len(rows[0]):
            raise InputError(
                f"point {index} has {len(row)} coordinates and point 0 has {len(rows[0])}; "
                "give every point the same number, at least 1"
            )
        points.append(_float_row(row, index, ignored=None))
        if not (np.abs(points[-1]) <= LARGEST_COST / 10).all():
            raise InputError(f"point {index} is {points[-1].tolist()}; give finite coordinates within ±1e149")
    return np.array(points)


def distances(points: FloatArray) -> FloatArray:
    """Return Euclidean distances, summed axis by axis so that every machine gets the same doubles."""
    n = len(points)
    # Scaling by a power of two changes no digit, and keeps the squares of tiny differences from vanishing.
    exponent = math.frexp(float(np.ptp(points, axis=0).max()))[1]
    axes = np.ascontiguousarray(points.T)
    # Within this range the scaling changes no result, unless a difference is tiny, and it would double the time.
    smallest = min(float(gaps[gaps > 0].min(initial=1)) for gaps in np.diff(np.sort(axes), axis=1))
    scaled = not (abs(exponent) < 100 and smallest > 1e-100)
    matrix, total, difference = np.empty((n, n)), np.empty(n), np.empty(n)
    for row, point in zip(matrix, points, strict=True):
        total.fill(0)
        for axis, coordinate in zip(axes, point, strict=True):
            np.subtract(axis, coordinate, out=difference)
            if scaled:
                np.ldexp(difference, -exponent, out=difference)
            total += np.square(difference, out=difference)
        np.sqrt(total, out=row)
        if scaled:
            np.ldexp(row, exponent, out=row)
    np.fill_diagonal(matrix, np.inf)
    return matrix


def great_circle_distances(degrees: FloatArray) -> FloatArray:
    """Return the distances in km between latitudes and longitudes, on a sphere and unrounded."""
    latitude, longitude = np.radians(degrees.T)
    across = np.cos(latitude)
    # The chord between two unit vectors gives the angle accurately however small it is, and exactly symmetric.
    matrix = distances(np.column_stack([across * np.cos(longitude), across * np.sin(longitude), np.sin(latitude)]))
    for row in matrix:
        row[:] = 2 * EARTH_RADIUS * np.arcsin(np.minimum(row / 2, 1))
    np.fill_diagonal(matrix, np.inf)
    return matrix


def graph_matrix(
    graph: Any, weight: str | None, max_vertices: int
) -> tuple[FloatArray, tuple[Hashable, ...], dict[Link, float]]:
    """Read a networkx graph without changing it.

    Return the matrix of its cheapest links, its labels, and the dearest cost wherever parallel links differ.
    """
    if not hasattr(graph, "is_directed"):
        raise InputError(f"the graph is a {type(graph).__name__}; give a networkx Graph or DiGraph")
    labels = tuple(graph.nodes)
    check_vertex_count(len(labels), max_vertices)
    position = {label: index for index, label in enumerate(labels)}
    matrix = np.full((len(labels), len(labels)), np.inf)
    dearest: dict[Link, float] = {}
    for tail, head, attributes in graph.edges(data=True):
        i, j = position[tail], position[head]
        if i == j:
            continue
        place = f"edge ({tail!r}, {head!r})"
        if weight is not None and weight not in attributes:
            raise InputError(
                f"{place} has no {weight!r} attribute; add it, or give Instance.from_networkx the right one as "
                "weight=, or weight=None for a cost of 1"
            )
        cost = 1.0 if weight is None else exact_float(attributes[weight], f"the {weight} of {place}")
        if not (abs(cost) <= LARGEST_COST or cost == np.inf):
            raise InputError(f"the {weight} of {place} is {cost}; give a number within ±{LARGEST_COST:g}, or inf")
        for arc in [(i, j)] if graph.is_directed() else [(i, j), (j, i)]:
            known = matrix.item(arc)
            if known != cost and max(known, cost) < np.inf:
                dearest[arc] = max(known, cost, dearest.get(arc, cost))
            matrix[arc] = min(known, cost)
    return matrix, labels, dearest
