"""Tours and covers as people hold them, turned into positions."""

from collections.abc import Hashable, Iterable, Mapping, Set
from contextlib import suppress
from typing import Any

from cyclecover.errors import InputError, warn
from cyclecover.instance import Instance
from cyclecover.support.arrays import Cycles
from cyclecover.support.conversion import LARGEST_EXACT_INTEGER

NUMBERINGS = ("labels", "from-0", "from-1")


def cycles_by_position(instance: Instance, tour: Any, numbering: str | None, is_path: bool) -> tuple[Cycles, str]:
    """Return the cycles without a closing vertex, and the first numbering that has a vertex for every entry."""
    if numbering not in (None, *NUMBERINGS):
        raise InputError(f"the numbering is {numbering!r}; choose from {', '.join(NUMBERINGS)}")
    # A file's 7 may be the label 7 or the label "7".
    labels = {key: position for spell in (str, _plain) for position, key in enumerate(map(spell, instance.labels))}
    if not isinstance(entries := _plain(tour), tuple) or not entries:
        raise InputError(f"the tour is {tour!r:.60}; give a list of vertices, or a list of such lists")
    nested = all(isinstance(entry, tuple) and entry not in labels for entry in entries)
    cycles = entries if nested else (entries,)
    tables = {"labels": labels} | {f"from-{first}": {first + i: i for i in range(instance.n)} for first in (0, 1)}
    readings = {
        name: [[_position(entry, tables[name]) for entry in cycle] for cycle in cycles]
        for name in ([numbering] if numbering else NUMBERINGS)
    }
    chosen = min(readings, key=lambda name: sum(cycle.count(-1) for cycle in readings[name]))
    for cycle, positions in zip(cycles, readings[chosen], strict=True):
        if -1 in positions:
            known = f"such as {instance.describe_vertices(range(min(3, instance.n)))}"
            raise InputError(
                f"the tour holds {cycle[positions.index(-1)]!r:.60}, which is no vertex; use the labels, {known}, "
                f"or count the {instance.n} vertices from 0 or from 1 throughout"
            )
    for other, reading in readings.items():
        if reading != readings[chosen] and set().union(*reading) == set(range(instance.n)):
            warn(f"the tour was read by labels, and by positions it is another; choose with --numbering {other}")
    closed = [not is_path and len(cycle) > 1 and cycle[0] == cycle[-1] for cycle in readings[chosen]]
    return [cycle[:-1] if ends else cycle for cycle, ends in zip(readings[chosen], closed, strict=True)], chosen


def _plain(data: Any) -> Any:
    """Turn arrays, tensors and lists into tuples, which can be looked up. A set or a dict has no order to keep."""
    if hasattr(data, "tolist"):
        data = data.tolist()
    is_list = isinstance(data, Iterable) and not isinstance(data, str | bytes | Set | Mapping)
    return tuple(map(_plain, data)) if is_list else data if isinstance(data, Hashable) else repr(data)


def _position(entry: Hashable, table: dict[Any, int]) -> int:
    """Look an entry up as it is, or else as the whole number that it spells. Return -1 if it is unknown."""
    spellings = [entry, str(entry)]
    with suppress(TypeError, ValueError):
        if (number := float(str(entry))).is_integer() and abs(number) < LARGEST_EXACT_INTEGER:
            spellings += [int(number), str(int(number))]
    return next((table[spelling] for spelling in spellings if spelling in table), -1)
