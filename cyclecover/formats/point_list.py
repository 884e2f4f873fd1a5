"""Tables with one point a row."""

import re
from collections.abc import Hashable, Sequence
from itertools import pairwise

import numpy as np

from cyclecover.errors import InputError
from cyclecover.formats.numerals import is_numeral, is_pair, split_pair
from cyclecover.formats.rows import Table, TableRow
from cyclecover.formats.selection import listed_rows
from cyclecover.formats.source import quoted
from cyclecover.formats.vertex_names import DistinctNames, refuse_beyond_limit
from cyclecover.instance import Instance, measured
from cyclecover.support.arrays import FloatArray
from cyclecover.support.column_names import (
    NAMES,
    axis_columns,
    axis_letter,
    column_key,
    columns_called,
    counts,
    degree_columns,
    is_id,
)
from cyclecover.support.conversion import distances, great_circle_distances, point_array
from cyclecover.support.totals import TOTALS


def parse_points(table: Table, header: TableRow | None, name: str) -> Instance:
    """Read points. Under ``--format points``, every numeric column but the names is a coordinate."""
    options, columns = table.options, _PointColumns(table, header)
    axes, on_globe, label = columns.axes, columns.on_globe, [] if columns.label is None else [columns.label]
    points, names = list[FloatArray](), list[TableRow]()
    for line, cells in listed_rows(table, header, columns.width, axes + label):
        refuse_beyond_limit(len(points) + 1, options, line)
        if label:
            names.append(TableRow(line, [cells.pop()]))
        if columns.paired:
            cells = split_pair(cells[0], line)[:: -1 if columns.longitude_first else 1]
        points.append(table.numerals.read_coordinates(cells, f"line {line}: a coordinate"))
        if on_globe:
            _check_degrees(points[-1], f"line {line}")
        table.source.accept(columns.width)
    table.numerals.finish()
    coordinates = point_array(np.array(points), options.max_vertices)
    first = table.preview[0]
    # pandas heads columns that have no names with 0, 1, 2.
    numbered = columns.width > 1 and first.cells == list(map(str, range(columns.width))) and first.line >= 1
    if header is None and (numbered or first.cells == [str(len(points) - 1), "2"]):
        table.warn(first, "this row was read as a point; if it numbers the columns or gives the size, delete it")
    if options.format is None and coordinates.shape[1] == len(points) > 3 and not np.diagonal(coordinates).any():
        table.warn(first, "the rows were read as points; pass --format matrix if they are costs")
    table.report("points", header, axes, "great circles in km" if on_globe else "Euclidean distances")
    return point_instance(coordinates, _labels(names, table) or range(len(points)), name, on_globe)


def _labels(rows: list[TableRow], table: Table) -> list[str]:
    """Return the points' names. Beside chosen columns, names that are repeated or left out are no reason to refuse."""
    names, options = DistinctNames(), table.options
    for row in rows:
        if options.format is None and column_key(row.cells[0]) in TOTALS:
            leave_out = f"pass {options.rows_flag(last=row.line - 1)}" if row is rows[-1] else "delete it"
            raise InputError(
                f"line {row.line}: {quoted(row.cells[0])} looks like a spreadsheet's last row and not a point; "
                f"{leave_out} to leave it out, or pass --format points to keep it"
            )
    try:
        return [names.add(row.cells[0], row.line) for row in rows]
    except InputError as error:
        if not options.chosen:
            raise
        table.source.assumptions.append(f"{error}. For now, the points are numbered from 0")
        return []


def point_instance(points: FloatArray, labels: Sequence[Hashable], name: str, on_globe: bool) -> Instance:
    """Make an instance of coordinates, which on the globe are latitude and longitude."""
    if not on_globe:
        return measured(Instance(distances(points), tuple(labels), name, points, euclidean=True))
    if points.shape[1] != 2:
        raise InputError(f"the points have {points.shape[1]} coordinates; give a latitude and a longitude")
    for label, point in zip(labels, points, strict=True):
        _check_degrees(point, f"point {label!r}")
    # Methods take points to lie in flat space, so these serve for drawing only.
    return measured(Instance(great_circle_distances(points), tuple(labels), name, layout=points[:, ::-1].copy()))


def _check_degrees(point: FloatArray, place: str) -> None:
    for word, value, most in zip(("latitude", "longitude"), point.tolist(), (90, 360), strict=True):
        if abs(value) > most:
            raise InputError(
                f"{place}: the {word} is {value:g}, beyond ±{most}°; give decimal degrees, "
                "name the latitude first in --columns, or pass --distance euclidean"
            )


class _PointColumns:
    """Which column names the points, and which are coordinates. On the globe, the latitude comes first."""

    def __init__(self, table: Table, header: TableRow | None) -> None:
        self._table, self._first, options = table, table.preview[0], table.options
        self._headings = [] if header is None else header.cells
        self._keys = [column_key(cell) for cell in self._headings]
        self._degrees = degree_columns(self._keys)
        chosen = table.chosen_columns(header)
        self.width = max([len(self._headings) or table.width, *(column + 1 for column in chosen)])
        body = [row for row in table.preview[header is not None :] if not chosen or any(row.pick(chosen))]
        self._row_count = len(body)
        self._filled = [[cell for row in body for cell in row.cells[at : at + 1] if cell] for at in range(self.width)]
        self._used = [column for column in range(self.width) if self._filled[column]]
        self._ids = [column for column, cell in enumerate(self._headings) if column in self._used and is_id(cell)]
        self.on_globe, self.paired, self.longitude_first = options.distance == "great-circle", False, False
        self.label, self.axes = self._among(chosen) if chosen else self._found()
        if self.on_globe and not self.paired:
            self.axes = self._latitude_first(self.axes)

    def _refusal(self, message: str) -> InputError:
        return InputError(f"line {self._first.line}: {message}")

    def _is_numeric(self, column: int) -> bool:
        # Most cells decide a column's kind, so that one mistyped coordinate is refused and not taken for a name.
        return 2 * sum(map(is_numeral, self._filled[column])) >= len(self._filled[column])

    def _label(self, others: list[int]) -> int | None:
        named = [column for word in NAMES for column in columns_called(self._keys, [word]) if column in others]
        # Remarks repeat or are left blank, and names do neither.
        distinct = [column for column in others if len(set(self._filled[column])) == self._row_count]
        texts = [column for column in others if not self._is_numeric(column) and (column == 0 or column in distinct)]
        return next(iter(named + texts + [column for column in self._ids if column in distinct]), None)

    def _among(self, chosen: list[int]) -> tuple[int | None, list[int]]:
        """Return the label and the axes. The label is one of the chosen columns, or else another that is full."""
        worded = [column for column in chosen if column in self._ids or not self._is_numeric(column)]
        names = [] if len(chosen) == 1 and self._holds_pairs(chosen[0]) else worded[:1]
        axes = [column for column in chosen if column not in names]
        if not axes:
            raise self._refusal("no column of --columns holds coordinates; name those that do")
        if len(axes) == 1 and self._holds_pairs(axes[0]):
            self._read_as_pairs(axes[0])
        self.on_globe |= self._table.options.distance is None and set(self._degrees) == set(axes)
        full = [column for column in self._used if column not in axes and len(self._filled[column]) == self._row_count]
        return names[0] if names else self._label(full), axes

    def _holds_pairs(self, column: int) -> bool:
        # 50,8 is one number with a decimal comma, unless it has to give a place on the globe.
        pairs = [cell for cell in self._filled[column] if is_pair(cell)]
        return bool(pairs) and (self.on_globe or not all(map(is_numeral, pairs)))

    def _read_as_pairs(self, column: int) -> None:
        """Take both coordinates from one column, whose heading may name them, as ``lon,lat`` does."""
        heading = self._headings[column] if column < len(self._headings) else ""
        keys = re.findall(r"[^\W_]+", heading.casefold())
        degrees, axes = degree_columns(keys), axis_columns(keys)
        self.paired, unsettled = True, self._table.options.distance is None
        self.on_globe |= unsettled and bool(degrees)
        order = degrees or axes[1::-1]
        self.longitude_first = self.on_globe and order != sorted(order)
        if unsettled and not order:
            raise self._refusal(
                "each point is a pair of numbers; pass --distance great-circle if they are a latitude and "
                "a longitude, or --distance euclidean"
            )

    def _found(self) -> tuple[int | None, list[int]]:
        """Return the label and the axes: those that the headings name, and other numbers where that is safe."""
        options = self._table.options
        # With a format, or with no headings to go by, every column of numbers is meant.
        take_all = options.format is not None or not self._headings
        headed = self._headed_axes(take_all)
        further = self._further_numbers(headed)
        if further and not take_all and (headed or options.distance is None):
            raise self._refusal(
                f"the column {quoted(self._headings[further[0]])} may or may not be a coordinate; "
                "name the coordinates with --columns, or pass --format points to use it as one"
            )
        if not (axes := headed + further):
            raise self._refusal("no column holds coordinates; give columns of numbers, headed x and y")
        if not take_all and [axis_letter(self._keys[axis]) for axis in headed] in (["x"], ["y"]):
            raise self._refusal("there is one coordinate; add the other, or pass --format points for a line")
        others = [column for column in self._used if column not in axes]
        label = self._label(others)
        ignored = [at for at in others if at != label and not (at in self._ids and self._is_numeric(at))]
        if ignored and not self._headings:
            raise self._refusal(f"column {ignored[0] + 1} holds text; name the coordinates with --columns")
        self._table.mention_ignored(self._headings, ignored)
        return label, axes

    def _headed_axes(self, take_all: bool) -> list[int]:
        """Return the columns headed x, y and so on, or else those of latitude and longitude."""
        axes, distance = axis_columns(self._keys), self._table.options.distance
        if len({axis_letter(self._keys[axis]) for axis in axes}) < len(axes):
            raise self._refusal("two coordinates have the same heading; choose the axes with --columns")
        if self._degrees and self.on_globe:
            return self._degrees
        if axes or not self._degrees:
            return axes
        if not take_all:
            self.on_globe = distance is None
            return self._degrees if self.on_globe else sorted(self._degrees)
        if distance is None:
            self._table.warn(
                self._first, "the degrees were read as planar coordinates; pass --distance great-circle for km"
            )
        return []

    def _further_numbers(self, axes: list[int]) -> list[int]:
        """Return the columns of numbers that are neither axes nor ids. Beside degrees, none can be a coordinate."""
        further = [column for column in self._used if self._is_numeric(column) and column not in axes + self._ids]
        if self._numbers_the_points(further, axes):
            self._ids.append(further.pop(0))
        return [] if self._degrees and set(self._degrees) == set(axes) else further

    def _numbers_the_points(self, further: list[int], axes: list[int]) -> bool:
        """Whether the first column counts the rows. One that merely might hold ids is mentioned."""
        cells = self._filled[0]
        if further[:1] != [0] or len(further + axes) < 3 or len(cells) < 3 or self._ids:
            return False
        every = ",".join(str(column + 1) for column in sorted(further + axes))
        if counts(cells, None):
            self._table.warn(
                self._first,
                f"the first column counts upwards, and was read as the points' names; pass --columns {every} "
                "if it is a coordinate",
            )
            return True
        numbers = [int(cell) for cell in cells if cell.isascii() and cell.isdigit() and len(cell) < 16]
        ordered = all(low < high for low, high in pairwise(numbers)) or counts(sorted(numbers))
        if not axes and len(numbers) == len(cells) > 4 and ordered:
            self._table.warn(
                self._first,
                f"the first column was read as a coordinate; pass --columns {every[2:]} if it numbers the points",
            )
        return False

    def _latitude_first(self, axes: list[int]) -> list[int]:
        if len(axes) != 2:
            raise self._refusal(
                f"great circles need a latitude and a longitude, and there are {len(axes)} coordinates; "
                "name the two with --columns"
            )
        for order in (self._degrees, axis_columns(self._keys)[1::-1]):
            if set(order) == set(axes):
                return order
        if not self._table.options.chosen:
            self._table.warn(
                self._first,
                f"column {axes[0] + 1} was read as the latitude; pass --columns {axes[1] + 1},{axes[0] + 1} "
                "if it is the longitude",
            )
        return axes
