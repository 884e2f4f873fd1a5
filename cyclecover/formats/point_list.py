"""Tables with one point a row."""

from collections.abc import Hashable, Sequence
from itertools import pairwise

import numpy as np

from cyclecover.errors import InputError
from cyclecover.formats.numerals import is_numeral
from cyclecover.formats.rows import Table, TableRow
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

TOTALS = ("total", "totals", "grandtotal", "sum", "mean", "average")


def parse_points(table: Table, header: TableRow | None, name: str) -> Instance:
    """Read points. Under ``--format points``, every numeric column but the names is a coordinate."""
    options, columns = table.options, _PointColumns(table, header)
    label, axes, on_globe = columns.label, columns.axes, columns.on_globe
    points, names = list[FloatArray](), DistinctNames()
    for row in table.rows:
        refuse_beyond_limit(len(points) + 1, options, row.line)
        cells = row.padded(columns.width, "in the other rows" if header is None else "in the header")
        points.append(table.numerals.read_coordinates([cells[axis] for axis in axes], f"line {row.line}: a coordinate"))
        if label is not None:
            names.add(cells[label], row.line)
            if options.format is None and column_key(cells[label]) in TOTALS:
                raise InputError(
                    f"line {row.line}: {quoted(cells[label])} looks like a spreadsheet's last row and not a point; "
                    "delete the row, or pass --format points to keep it"
                )
        if on_globe:
            _check_degrees(points[-1], f"line {row.line}")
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
    return point_instance(coordinates, range(len(points)) if label is None else names.names, name, on_globe)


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
        self._table, self._first = table, table.preview[0]
        self._body = [row.cells for row in table.preview[header is not None :]]
        self.width = table.width if header is None else len(header.cells)
        self._headings = [] if header is None else header.cells
        self._keys = [column_key(cell) for cell in self._headings]
        self._filled = [
            [cells[column] for cells in self._body if column < len(cells) and cells[column]]
            for column in range(self.width)
        ]
        self._used = [column for column in range(self.width) if self._filled[column]]
        self._ids = [column for column, cell in enumerate(self._headings) if column in self._used and is_id(cell)]
        self.on_globe = table.options.distance == "great-circle"
        chosen = table.chosen_columns(header, self.width)
        self.label, self.axes = self._among(chosen) if chosen else self._found()
        if self.on_globe:
            self.axes = self._latitude_first(self.axes)

    def _is_numeric(self, column: int) -> bool:
        # Most cells decide a column's kind, so that one mistyped coordinate is refused and not taken for a name.
        return 2 * sum(map(is_numeral, self._filled[column])) >= len(self._filled[column])

    def _label(self, others: list[int]) -> int | None:
        named = [column for word in NAMES for column in columns_called(self._keys, [word]) if column in others]
        # Remarks repeat or are left blank, and names do neither.
        distinct = [column for column in others if len(set(self._filled[column])) == len(self._body)]
        texts = [column for column in others if not self._is_numeric(column) and (column == 0 or column in distinct)]
        return next(iter(named + texts + [column for column in self._ids if column in distinct]), None)

    def _among(self, chosen: list[int]) -> tuple[int | None, list[int]]:
        names = [column for column in chosen if column in self._ids or not self._is_numeric(column)][:1]
        axes = [column for column in chosen if column not in names]
        if not axes:
            raise InputError(f"line {self._first.line}: no column of --columns holds coordinates; name those that do")
        degrees = degree_columns(self._keys)
        self.on_globe |= self._table.options.distance is None and set(degrees) == set(axes)
        return names[0] if names else self._label([column for column in self._used if column not in axes]), axes

    def _found(self) -> tuple[int | None, list[int]]:
        table, line, options = self._table, self._first.line, self._table.options
        insisted = options.format is not None or not self._headings
        axes, degrees = axis_columns(self._keys), degree_columns(self._keys)
        if len({axis_letter(self._keys[axis]) for axis in axes}) < len(axes):
            raise InputError(f"line {line}: two coordinates have the same heading; choose the axes with --columns")
        self.on_globe |= bool(degrees) and not axes and not insisted and options.distance is None
        if degrees and (self.on_globe or not (axes or insisted)):
            axes = degrees if self.on_globe else sorted(degrees)
        elif degrees and not axes and options.distance is None:
            table.warn(self._first, "the degrees were read as planar coordinates; pass --distance great-circle for km")
        numeric = [column for column in self._used if self._is_numeric(column) and column not in axes]
        unexplained = [column for column in numeric if column not in self._ids]
        if self._numbers_the_points(unexplained, axes):
            self._ids.append(unexplained.pop(0))
        if degrees and set(degrees) == set(axes):
            unexplained = []
        if unexplained and not insisted and (axes or options.distance is None):
            raise InputError(
                f"line {line}: the column {quoted(self._headings[unexplained[0]])} may or may not be a coordinate; "
                "name the coordinates with --columns, or pass --format points to use it as one"
            )
        if not axes + unexplained:
            raise InputError(f"line {line}: no column holds coordinates; give columns of numbers, headed x and y")
        others = [column for column in self._used if column not in axes + unexplained]
        label = self._label(others)
        ignored = [column for column in others if column != label and not (column in self._ids and column in numeric)]
        if ignored and not (axes or self._headings):
            raise InputError(f"line {line}: column {ignored[0] + 1} holds text; name the coordinates with --columns")
        if not insisted and [axis_letter(self._keys[axis]) for axis in axes] in (["x"], ["y"]):
            raise InputError(f"line {line}: there is one coordinate; add the other, or pass --format points for a line")
        table.mention_ignored(self._headings, ignored)
        return label, axes + unexplained

    def _numbers_the_points(self, unexplained: list[int], axes: list[int]) -> bool:
        """Whether the first column counts the rows. One that merely might hold ids is mentioned."""
        cells = self._filled[0]
        if unexplained[:1] != [0] or len(unexplained + axes) < 3 or len(cells) < 3 or self._ids:
            return False
        every = ",".join(str(column + 1) for column in sorted(unexplained + axes))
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
            raise InputError(
                f"line {self._first.line}: great circles need a latitude and a longitude, and there are {len(axes)} "
                "coordinates; name the two with --columns"
            )
        for order in (degree_columns(self._keys), axis_columns(self._keys)[1::-1]):
            if set(order) == set(axes):
                return order
        if not self._table.options.chosen:
            self._table.warn(
                self._first,
                f"column {axes[0] + 1} was read as the latitude; pass --columns {axes[1] + 1},{axes[0] + 1} "
                "if it is the longitude",
            )
        return axes
