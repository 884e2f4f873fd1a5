"""What the headings of a table say about its columns, in files and in pandas data frames alike."""

import math
import re
from collections.abc import Collection, Iterable, Sequence
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np

from cyclecover.errors import InputError, warn

SOURCES = ("source", "from", "tail", "origin", "src", "u", "i", "node1", "fromnode")
TARGETS = ("target", "to", "head", "destination", "dst", "dest", "v", "j", "node2", "tonode")
WEIGHTS = ("weight", "cost", "distance", "dist", "length", "time", "w")
NAMES = ("name", "label", "city", "vertex", "node", "point", "id", "index", "")

_ROUNDING_ERROR = 1e-5
"""Distances by dot products or arc cosines leave up to this fraction of a cost on the diagonal."""

_THING = "(?:node|vertex|city|town|point|place|location|loc|site|stop|station|customer|zone|airport|address)"
_ID = "(?:v?id|idx|index|no|nr|num|number|code|key)"
_TAG = f"{_THING}?(?:{_ID}|name|label)?"
_UNIT = "(?:km|m|mi|miles?|met(?:er|re)s?|kilomet(?:er|re)s?|s|secs?|seconds?|mins?|minutes?|h|hours?)"
_PAIRED = f"(?:{_THING}|id|name|v|n|var)"
_ENDS = (
    rf"{_TAG}(?:source|from|tail|origin|orig|src|start|begin|input){_TAG}|{_PAIRED}[1a]{_ID}?|level0|row|oid",
    rf"{_TAG}(?:target|to|head|destination|dst|dest|tgt|end|finish){_TAG}|{_PAIRED}[2b]{_ID}?|level1|col(?:umn)?|did",
)
_MEASURE = rf"(?:travel|driving|drive|road|edge|arc|agg)?(?:{'|'.join(WEIGHTS)}|duration|value|price){_UNIT}?|{_UNIT}"
_POSITION = "(?:coord(?:inate)?|pos(?:ition)?|loc(?:ation)?|point|utm)"
_DEGREES = (r"lat(?:itude)?", r"(?:lon|lng|long|longitude)")


def column_key(cell: str) -> str:
    """Reduce a heading to its word: ``X (km)`` and ``# x`` are both ``x``. pandas calls an empty one Unnamed."""
    key = re.sub(r"[\W_]", "", re.split(r"[(\[]", cell.casefold())[0])
    return "" if re.fullmatch(r"unnamed\d+", key) else key


def columns_called(keys: Sequence[str], words: Collection[str]) -> list[int]:
    """Return the positions of the columns that have one of the words as their key."""
    return [position for position, key in enumerate(keys) if key in words]


def _matching(keys: Sequence[str], pattern: str) -> list[int]:
    return [position for position, key in enumerate(keys) if len(key) < 40 and re.fullmatch(pattern, key)]


def is_id(heading: str) -> bool:
    """Whether a column with this heading names or numbers its rows, as ``id``, ``CityId`` and ``stop_no`` do."""
    key = column_key(heading)
    known = _matching([key], rf"(?:{_THING}|edge|arc|link|row|cust|object|[fg])?(?:{_ID}|name|label)|{_THING}|edge|arc")
    return bool(key in NAMES or known or re.search(r"[\W_](?i:id)$|[a-z]I[dD]$", heading))


def end_columns(keys: Sequence[str]) -> tuple[list[int], list[int]]:
    """Return the columns that may hold the sources, and those that may hold the targets. Ids go before names."""
    ends = []
    for words, pattern in zip((SOURCES, TARGETS), _ENDS, strict=True):
        found = columns_called(keys, words) or _matching(keys, pattern)
        ends.append([column for column in found if keys[column].endswith("id")] or found)
    return ends[0], ends[1]


def weight_columns(keys: Sequence[str]) -> list[int]:
    """Return the columns with the best claim to hold the weights."""
    measures = columns_called(keys, WEIGHTS) or _matching(keys, _MEASURE)
    two_way = [column for column in measures if reverse_column(keys, column) is not None]
    return columns_called(keys, ["weight"]) or two_way or measures


def reverse_column(keys: Sequence[str], weight: int) -> int | None:
    """Return the column with the weights of the opposite arcs, as ``reverse_cost`` is for ``cost``."""
    key = re.escape(keys[weight])
    return next(iter(_matching(keys, rf"(?:reverse|rev|r|backward){key}|{key}(?:reverse|rev)")), None) if key else None


def axis_letter(key: str) -> str:
    """Return x, y, z or w for a heading such as ``pos_x`` or ``easting``, and any other key as it is."""
    if compass := re.fullmatch(rf"{_POSITION}?(east|north)(?:ing)?{_UNIT}?", key):
        return "x" if compass[1] == "east" else "y"
    letter = re.fullmatch(rf"{_POSITION}?([xyzw])(?:{_POSITION}|km|m)?", key)
    return letter[1] if letter else key


def axis_columns(keys: Sequence[str]) -> list[int]:
    """Return the positions of the coordinates: x, y, z, or x1, x2 and so on. A w counts beside a z."""
    keys = [axis_letter(key) for key in keys]
    letters = "xyzw" if "z" in keys else "xy"
    return sorted(_matching(keys, rf"[{letters}]|x\d+"), key=lambda position: letters.index(keys[position][0]))


def degree_columns(keys: Sequence[str]) -> list[int]:
    """Return the columns of latitude and longitude, in that order, if there is one of each."""
    found = [_matching(keys, rf"(?:{_THING}|gps|geo|decimal)?{word}(?:deg|degrees|dd|wgs84)?") for word in _DEGREES]
    return [found[0][0], found[1][0]] if len(found[0]) == len(found[1]) == 1 else []


def names_columns(cells: Sequence[str]) -> str | None:
    """Return ``"edges"`` or ``"points"`` if a row is the header of such a list."""
    keys = [column_key(cell) for cell in cells]
    sources, targets = end_columns(keys)
    # V1, V2, V3 and so on number the columns of a matrix.
    series = any(keys[column][:-1] + last in keys for column in targets for last in "3c" if keys[column][-1] in "2b")
    if sources and targets and (keys[targets[0]] in TARGETS or not series):
        # Vertices, too, may be called u and v; then a weight follows them.
        return None if any(key.isdigit() for key in keys[:-1]) or _is_cost(cells[-1], keys) else "edges"
    if _has_axes(keys):
        return None if any(key.isdigit() for key in keys) else "points"
    return "points" if degree_columns(keys) else None


def _is_cost(last: str, keys: Sequence[str]) -> bool:
    """Whether a row ends with a number that is not the 0 with which pandas heads a stacked matrix's values."""
    return keys[-1].isdigit() and not (last == "0" and "level1" in keys)


def is_plain_header(cells: Sequence[str]) -> bool:
    """Whether a list's header has the plainest words. Others, such as start and end, may well name vertices."""
    keys = [column_key(cell) for cell in cells]
    ends = columns_called(keys, SOURCES) and columns_called(keys, TARGETS)
    axes = _matching(keys, r"[xy](coord(inate)?)?|x\d+")
    return bool(ends or degree_columns(keys) or (axes and set(axes) >= set(axis_columns(keys)[:2]) and _has_axes(keys)))


def _has_axes(keys: Sequence[str]) -> bool:
    axes = axis_columns(keys)
    return bool(axes) and (len(axes) > 1 or len(axes) + len(columns_called(keys, NAMES)) == len(keys))


def counts(values: Iterable[object], starts: Collection[int] | None = (0, 1)) -> bool:
    """Whether the values are whole numbers that go up by one, from one of the starts or, given None, from any."""
    texts = [re.sub(r"\.0*$", "", str(value)) for value in values]
    if not texts or not all(re.fullmatch("[0-9]{1,15}", text) for text in texts):
        return False
    first = int(texts[0])
    return (starts is None or first in starts) and list(map(int, texts)) == list(range(first, first + len(texts)))


def is_frame(data: Any) -> bool:
    """Whether the data is a pandas data frame. Asking this way does not import pandas."""
    return hasattr(data, "columns") and hasattr(data, "iloc")


def column_order(frame: Any) -> list[int] | None:
    """Return each row's column in a frame with the same labels on both axes, even if one axis has them as text."""
    for key in (lambda label: label, lambda label: str(label).strip().removesuffix(".0")):
        columns = {key(label): position for position, label in enumerate(frame.columns)}
        order = [columns.get(key(label), -1) for label in frame.index]
        if sorted(order) == list(range(frame.shape[1])):
            return order
    return None


def plainer_diagonal(by_position: Iterable[Any], by_label: Iterable[Any]) -> str | None:
    """Return ``"position"`` or ``"label"`` if one of two readings has much the likelier diagonal.

    That is the one with a single value; failing that, the one with zeros up to rounding error, inf or blanks.
    """
    readings = {"position": _magnitudes(by_position), "label": _magnitudes(by_label)}
    even = [reading for reading, diagonal in readings.items() if len(set(diagonal)) == 1]
    noise = _ROUNDING_ERROR * max(map(max, readings.values()))
    zeros = [reading for reading, diagonal in readings.items() if max(diagonal) <= noise]
    likely = even if len(even) == 1 else zeros
    return likely[0] if len(likely) == 1 else None


def _magnitudes(cells: Iterable[Any]) -> list[float]:
    return [abs(float(cell)) if isinstance(cell, Real | Decimal) and math.isfinite(cell) else 0.0 for cell in cells]


def with_settled_axes(frame: Any) -> Any:
    """Return a square frame in which pandas' default numbers, on one axis, stand only where they are labels.

    After ``sort_values`` the rows keep their numbers, and a matrix that is then computed gets columns 0, 1, 2 that
    merely count. The same labels result from reordering a finished matrix. Only the diagonal tells the two apart.
    """
    order, positions = column_order(frame), list(range(len(frame)))
    counting = [axis.name is None and counts(axis, [0]) for axis in (frame.index, frame.columns)]
    if order is None or order == positions or not any(counting):
        return frame
    values = np.asarray(frame)
    reading = plainer_diagonal(values[positions, positions], values[positions, order])
    if reading == "position":
        return frame.set_axis(frame.columns, axis=0) if counting[0] else frame.set_axis(frame.index, axis=1)
    if reading is None and not np.array_equal(values, values[:, order]):
        raise InputError(
            f"the frame's {'rows' if counting[0] else 'columns'} are numbered 0, 1, 2, which may or may not be labels, "
            "and its diagonal does not tell; pass frame.to_numpy() to match rows and columns by position, or "
            "frame.sort_index().sort_index(axis=1) to match them by number"
        )
    return frame


def aligned(frame: Any) -> Any:
    """Return a matrix with its columns in the order of its rows, as far as the labels tell."""
    frame = with_settled_axes(frame)
    if (order := column_order(frame)) is not None:
        return frame.iloc[:, order]
    if frame.shape[0] == frame.shape[1] and not (counts(frame.index) or counts(frame.columns)):
        warn("the frame's rows and columns have different labels, and were matched by position; give both the same")
    return frame


def coordinate_columns(frame: Any) -> Any:
    """Drop a frame's ids and names. Every other column is a coordinate, with a warning if it does not look it."""
    headings = [str(column) for column in frame.columns]
    keys = [column_key(heading) for heading in headings]
    axes = axis_columns(keys) or degree_columns(keys)
    kept = [
        at
        for at, heading in enumerate(headings)
        if at in axes or not (is_id(heading) or all(isinstance(cell, str) for cell in frame.iloc[:, at]))
    ]
    if axes and kept[0] not in axes and len(frame) > 2 and counts(frame.iloc[:, kept[0]], None):
        warn(f"the column {headings[kept.pop(0)]!r} counts upwards, and was not used as a coordinate")
    if axes and (others := [headings[at] for at in kept if at not in axes]):
        warn(f"the column {others[0]!r} was used as a coordinate; if it is none, pass only the columns that are")
    if degree_columns(keys) and not axis_columns(keys):
        warn("degrees were used as planar coordinates; for great circles in km, pass the frame to solve as it is")
    return frame.iloc[:, kept]
