"""Instances from the objects in which Python programs hold their data."""

import math
import os
from collections.abc import Hashable, Mapping
from numbers import Real
from typing import Any

import numpy as np

from cyclecover.errors import InputError, warn
from cyclecover.formats.cost_warnings import listed_instance
from cyclecover.formats.frames import frame_instance
from cyclecover.formats.npy import array_instance
from cyclecover.formats.options import Columns, Missing, ReadOptions, marker_value, with_keywords
from cyclecover.instance import Instance
from cyclecover.problem import require_symmetric
from cyclecover.support import conversion
from cyclecover.support.column_names import is_frame
from cyclecover.support.conversion import MAX_VERTICES


def as_instance(
    data: Any,
    *,
    maximize: bool = False,
    format: str | None = None,
    undirected: bool = False,
    missing: Missing = (),
    columns: Columns = None,
    distance: str | None = None,
    max_vertices: int = MAX_VERTICES,
    rows: str | None = None,
) -> Instance:
    """Return an instance as it is, and convert any other data, keeping its labels.

    Parameters
    ----------
    data
        A pandas data frame, read as a CSV table would be; a networkx graph; a square array or list of lists; a SciPy
        sparse matrix, in which what is not stored is missing; ``{(tail, head): cost}``; or ``{tail: {head: cost}}``.
    maximize
        Whether the best of a multigraph's parallel links is the dearest, and not the cheapest.
    format, undirected, missing, columns, distance, max_vertices, rows
        As for `read`. A data frame's rows count from 0. An instance or a graph takes only ``max_vertices``.

    Examples
    --------
    >>> as_instance({("a", "b"): 2, ("b", "a"): 5}).labels
    ('a', 'b')
    """
    options = ReadOptions(format, undirected, None, None, max_vertices, missing, columns, None, distance, rows)
    if isinstance(data, Instance) or hasattr(data, "is_directed"):
        if options != ReadOptions(max_vertices=max_vertices):
            raise InputError("an instance or a graph is taken as it is; drop the keywords that say how to read it")
        instance = data if isinstance(data, Instance) else Instance.from_networkx(data, max_vertices=max_vertices)
        return instance._for_maximum() if maximize else instance
    notes: list[str] = []
    try:
        instance = _converted(data, options, notes)
        if undirected:
            require_symmetric(instance, "--undirected", "correct the cost, or drop --undirected")
    except InputError as error:
        raise InputError(_with_own_keywords(str(error))) from None
    for note in notes:
        warn(_with_own_keywords(note))
    return instance


def _with_own_keywords(message: str) -> str:
    """Say whose keywords a message names, since ``solve`` and others pass their data here and take none of them."""
    reworded = with_keywords(message)
    if reworded == message:
        return message
    return f"{reworded} (give keywords to cyclecover.formats.as_instance, and use its result in place of the data)"


def _converted(data: Any, options: ReadOptions, notes: list[str]) -> Instance:
    if isinstance(data, str | bytes | os.PathLike) or not (hasattr(data, "__len__") or hasattr(data, "__array__")):
        raise InputError(
            f"the instance is a {type(data).__name__}; give a matrix, a data frame, a graph or a dict of costs, "
            "or make one of a file with read"
        )
    if is_frame(data):
        return frame_instance(data, options, notes)
    options.refuse("anything but a data frame", "rows")
    if options.format == "points" or options.distance:
        return array_instance(data, "points", options, notes, list(data) if isinstance(data, Mapping) else None)
    options.refuse("anything but a data frame", "columns")
    if hasattr(data, "tocoo"):
        data = conversion.sparse_matrix(data, options.max_vertices)
    elif hasattr(data, "items"):
        return _from_arcs(data, options, notes)
    return array_instance(data, "matrix", options, notes, in_program=True)


def _from_arcs(data: Any, options: ReadOptions, notes: list[str]) -> Instance:
    """Read a dict of pairs or of dicts. Vertices come in the order of the outer keys, then of their first mention."""
    entries = list(data.items())
    nested = all(isinstance(value, Mapping) for _, value in entries)
    paired = all(isinstance(key, tuple) and len(key) == 2 for key, _ in entries)
    # Vertices may be pairs themselves, as in a grid.
    if nested and not (paired and all("weight" in value for _, value in entries)):
        arcs = [((tail, head), cost) for tail, heads in entries for head, cost in heads.items()]
        vertices = [tail for tail, _ in entries]
        if arcs and set(vertices).isdisjoint(head for (_, head), _ in arcs) and not options.undirected:
            raise InputError(
                f"no inner key, such as {arcs[0][0][1]!r}, is also an outer key; name each vertex in one way, "
                "or use Instance.from_points for coordinates"
            )
    elif paired:
        arcs, vertices = entries, []
    else:
        raise InputError(
            "the dict is neither {(tail, head): cost} nor {tail: {head: cost}}; "
            "give one of those, or use Instance.from_points for coordinates"
        )
    labels: list[Hashable] = list(dict.fromkeys([*vertices, *(end for arc, _ in arcs for end in arc)]))
    conversion.check_vertex_count(len(labels), options.max_vertices)
    position = {label: index for index, label in enumerate(labels)}
    costs, listed = np.full((len(labels), len(labels)), np.inf), {arc for arc, _ in arcs if options.undirected}
    for (tail, head), value in arcs:
        if tail != head:
            cost = _cost(value, f"the cost from {tail!r} to {head!r}", options)
            costs[position[tail], position[head]] = cost
            if options.undirected and (head, tail) not in listed:
                costs[position[head], position[tail]] = cost
    return listed_instance(costs, labels, "graph", options, notes)


def _cost(value: Any, place: str, options: ReadOptions) -> float:
    if isinstance(value, Mapping) and "weight" in value:
        value = value["weight"]
    for marker in options.markers:
        if marker == ("" if value is None else str(value)) or (
            isinstance(value, Real) and value == marker_value(marker)
        ):
            return math.inf
    return conversion.exact_float(value, place)
