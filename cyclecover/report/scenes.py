"""The parts of a graph, as the JSON from which a page's script draws it."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np

from cyclecover.instance import Instance
from cyclecover.plots.arrangements import as_graph, uncrowded
from cyclecover.plots.layout import own_positions
from cyclecover.plots.text import amount
from cyclecover.report.content import Number
from cyclecover.support.arrays import FloatArray, Link
from cyclecover.support.labels import printable

_LONGEST_NAME = 14
_MOST_TO_SPREAD = 200


def short_names(instance: Instance) -> list[str]:
    """Return names that fit a formula and tell the vertices apart. A long one loses its middle."""
    names = [printable(label).strip() or "␣" for label in instance.labels]
    short = [name if len(name) <= _LONGEST_NAME else f"{name[:8]}…{name[-5:]}" for name in names]
    counts = Counter(short)
    return [name if counts[name] == 1 else f"{name} ({place})" for place, name in enumerate(short, start=1)]


def schematic(instance: Instance, links: Sequence[Link], sets: Collection[frozenset[int]] = ()) -> FloatArray:
    """Place vertices that need not be to scale, with room for their names and for some sets."""
    positions = own_positions(instance) if instance.points is not None or instance.n > _MOST_TO_SPREAD else None
    positions = as_graph(instance.n, links, sets) if positions is None else positions
    return uncrowded(uncrowded(positions)) if instance.n <= _MOST_TO_SPREAD else positions


def drawn_vertices(instance: Instance, positions: FloatArray) -> dict[str, Any]:
    """Return the names, and the positions shrunk to span 1."""
    unit = (positions - positions.min(axis=0)) / (float(np.ptp(positions, axis=0).max()) or 1.0)
    return {"names": short_names(instance), "positions": unit.round(6).tolist()}


def drawn_links(x: Mapping[Link, Number]) -> list[tuple[int, int, str]]:
    """Return each link with its value as it is written."""
    return [(tail, head, amount(value)) for (tail, head), value in x.items()]
