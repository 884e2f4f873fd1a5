"""pandas data frames, which are read by the rules of any other table."""

import io
from collections.abc import Hashable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from cyclecover.errors import InputError
from cyclecover.formats.npy import array_instance
from cyclecover.formats.numerals import Numerals, numeral
from cyclecover.formats.options import ReadOptions
from cyclecover.formats.rows import HEADER_LINE, filled_rows, in_rows
from cyclecover.formats.source import Source
from cyclecover.formats.tables import parse_table
from cyclecover.formats.vertex_names import Held
from cyclecover.instance import Instance
from cyclecover.support.column_names import column_order, counts, with_settled_axes

_NAMES_END = 12
"""In a wider frame, only this many columns are expected to hold names, which spares the rest a slow wrapper."""


def frame_instance(frame: Any, options: ReadOptions, warnings: list[str]) -> Instance:
    """Read a matrix, an edge list or points. Labels stay the objects that the frame holds."""
    if {"", "nan"} & {marker.casefold() for marker in options.markers}:
        options = replace(options, missing=(*options.markers, "", "nan"))
    if options.format in (None, "matrix", "labelled") and not (options.chosen or options.distance or options.rows):
        frame = with_settled_axes(frame)
        if instance := _plain_matrix(frame, options, warnings):
            return instance
    source = Source(io.BytesIO())
    levels = 0 if _is_default(frame.index) else frame.index.nlevels
    headings = [str(column) for column in frame.columns]
    # Numbers in the keyword are the frame's own column labels, if it has such.
    places = [str(levels + 1 + headings.index(name)) if name in headings else name for name in options.chosen]
    if any(name.isdigit() for name in options.chosen):
        options = replace(options, columns=places)
    rows = filled_rows(_records(frame, levels))
    try:
        instance = parse_table(rows, source, "table", options, Numerals(".", options.markers))
    except InputError as error:
        raise InputError(_in_frame(str(error))) from None
    warnings += map(_in_frame, source.assumptions)
    labels = tuple(label.value if isinstance(label, Held) else label for label in instance.labels)
    return replace(instance, labels=labels)


def _in_frame(message: str) -> str:
    return in_rows(message).replace(" is empty;", " is empty or NaN;")


def _is_default(axis: Any) -> bool:
    return bool(axis.name is None and axis.dtype.kind in "iu" and counts(axis, [0]))


def _plain_matrix(frame: Any, options: ReadOptions, warnings: list[str]) -> Instance | None:
    """Take the short way for a square of numbers with the same labels on both axes."""
    if (order := column_order(frame)) is None:
        return None
    if any(dtype.kind not in "fiu" or not isinstance(dtype, np.dtype) for dtype in frame.dtypes):
        return None
    values = np.asarray(frame)[:, order]
    # Gaps may make a triangle, and whole numbers beside fractions must not be rounded by their common type.
    gaps = np.isnan(values).sum() > np.isnan(np.diagonal(values)).sum() and "" not in options.markers
    if gaps or (frame.dtypes.nunique() > 1 and (np.abs(values[np.isfinite(values)]) >= 2**53).any()):
        return None
    named = not (_is_default(frame.index) and _is_default(frame.columns))
    return array_instance(values, "table", options, warnings, frame.index.tolist(), named=named)


def _records(frame: Any, levels: int) -> Iterator[tuple[int, list[str]]]:
    """Yield the cells that ``to_csv`` would write, less an index and a header that merely count."""
    if levels or not _is_default(frame.columns):
        names = [_cell(name) for name in frame.index.names[:levels]]
        if levels == 2 and not any(names) and frame.shape[1] == 1:
            yield HEADER_LINE, ["source", "target", "weight"]
        elif not _is_default(frame.columns) or column_order(frame) is not None:
            yield HEADER_LINE, names + [_cell(column) for column in frame.columns]
    absent = np.asarray(frame.isna())
    for number, (index, *values) in enumerate(frame.itertuples(name=None)):
        labels = [] if not levels else [index] if levels == 1 else index
        cells = [
            "" if gap else repr(value) if column >= _NAMES_END and type(value) in (int, float) else _cell(value)
            for column, (value, gap) in enumerate(zip(values, absent[number].tolist(), strict=True))
        ]
        yield number, [*map(_cell, labels), *cells]


def _cell(value: Any) -> str:
    if value is None:
        return ""
    value = value.item() if isinstance(value, np.number) else value
    if isinstance(value, float):
        return Held(numeral(value) if np.isfinite(value) else str(value), value)
    return Held(str(value).strip(), value) if isinstance(value, Hashable) else str(value)
