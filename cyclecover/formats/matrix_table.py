"""Tables that hold a square matrix, with names along the top, down the side, both or neither."""

import re
from array import array

import numpy as np

from cyclecover.errors import InputError
from cyclecover.formats.cost_warnings import has_ids_in_border, listed_instance, varied_diagonal
from cyclecover.formats.labelling import Labelling
from cyclecover.formats.rows import Table, TableRow
from cyclecover.formats.source import quoted
from cyclecover.formats.vertex_names import DistinctNames, loose_spelling, spelling
from cyclecover.instance import Instance
from cyclecover.support.arrays import FloatArray
from cyclecover.support.column_names import counts, plainer_diagonal
from cyclecover.support.conversion import check_vertex_count
from cyclecover.support.totals import names_totals, totals_doubt


def parse_matrix(table: Table, labelling: Labelling, name: str) -> Instance:
    """Read a matrix. Where both have names, rows are matched to columns by name and may come in any order."""
    first, options = table.preview[0], table.options
    if all(labelling) and _has_default_heading(table):
        next(table.rows)
        labelling = Labelling(top=False, side=True)
    columns = _Columns(next(table.rows), table, labelling.side) if labelling.top else None
    n = len(columns.names) if columns else table.width - labelling.side
    check_vertex_count(n, table.options.max_vertices)
    because = f"line {first.line} names {n} columns" if columns else "in the other rows"
    side, order, values = DistinctNames(), list[int](), array("d")
    diagonal, lines = list[float](), [first.line]
    for row in table.rows:
        if len(order) == n:
            totals = options.rows_flag(last=lines[-1]) if names_totals(row.cells[0]) else ""
            raise _not_square(row.line, "more", n, labelling, totals)
        vertex = len(order)
        if labelling.side:
            label = side.add(row.cells[0], row.line)
            vertex = columns.position(label, row.line, order) if columns else vertex
        values.frombytes(_costs(table, row, vertex, n, labelling.side, columns, because))
        diagonal += map(table.numerals.glance, row.pick([vertex + labelling.side]))
        order.append(vertex)
        table.source.accept(n)
        lines.append(row.line)
    if len(order) < n:
        totals = first.columns_flag(n - 1 + labelling.side) if names_totals(first.cells[-1]) else ""
        raise _not_square(lines[-1], str(len(order)), n, labelling, totals)
    table.numerals.finish()
    matrix = np.frombuffer(values).reshape(n, n)
    if order != sorted(order):
        matrix, diagonal = matrix[np.argsort(order)], [diagonal[row] for row in np.argsort(order)]
    np.fill_diagonal(matrix, np.inf)
    _doubt_the_shape(table, labelling, matrix, diagonal)
    labels = (
        [side.names[row] for row in np.argsort(order)] if labelling.side else columns.names if columns else range(n)
    )
    outermost = f"pass {options.rows_flag(last=lines[-2])} {first.columns_flag(n - 1 + labelling.side)}"
    remedy = outermost if order[-1] == n - 1 and not table.indexed else "delete them"
    warnings = table.source.assumptions
    warnings += totals_doubt(matrix, diagonal, labels, remedy, insisted=options.format is not None)
    table.source.read_as.append("labelled matrix" if any(labelling) else "matrix without names")
    return listed_instance(matrix, labels, name, options, warnings)


def _doubt_the_shape(table: Table, labelling: Labelling, matrix: FloatArray, diagonal: list[float]) -> None:
    """Warn of a square table that may be points, or may have numbers for names."""
    format = table.options.format
    if format is None and not all(labelling):
        table.source.assumptions += varied_diagonal(diagonal, matrix)
    if format in (None, "matrix") and not any(labelling) and has_ids_in_border(matrix):
        table.warn(
            table.preview[0],
            "the first row and column count upwards or look like ids, and were read as costs; "
            "pass --format labelled if they number the vertices, or --format unlabelled if not",
        )


def _has_default_heading(table: Table) -> bool:
    """Whether 0, 1, 2 along the top only counts the columns of a sorted data frame, as the diagonal shows."""
    header, *body = table.preview
    if not (counts(header.cells[1:], [0]) and all(re.fullmatch("[0-9]{1,9}", row.cells[0]) for row in body)):
        return False
    by_position = [table.numerals.glance(*row.pick([at + 1])) for at, row in enumerate(body)]
    by_label = [table.numerals.glance(*row.pick([int(row.cells[0]) + 1])) for row in body]
    return bool(body) and plainer_diagonal(by_position, by_label) == "position"


def _costs(
    table: Table, row: TableRow, vertex: int, n: int, side: bool, columns: "_Columns | None", because: str
) -> bytes:
    # Unless blanks are missing arcs, only an empty diagonal entry can be left off the end of a row.
    if max(len(row.cells), row.span) - side < n - (vertex == n - 1) and "" not in table.options.markers:
        raise row.wrong_count(n + side, because, len(row.cells))
    cells = row.padded(n + side, because)[side:]
    cells[vertex] = "0"

    def place(column: int) -> str:
        if columns is None:
            return f"line {row.line}: the entry in column {column + side + 1}"
        return f"line {row.line}: the cost from {quoted(columns.names[vertex])} to {quoted(columns.names[column])}"

    return table.numerals.read(cells, place).tobytes()


def _not_square(line: int, rows: str, n: int, labelling: Labelling, without_totals: str) -> InputError:
    other = "" if all(labelling) else ", or say what the table is with --format or --columns"
    if without_totals:
        other = f", or pass {without_totals} to leave out the totals"
    return InputError(
        f"line {line}: expected {n} rows for {n} columns, and found {rows}; make the matrix square{other}"
    )


class _Columns:
    """The names along the top."""

    def __init__(self, header: TableRow, table: Table, side: bool) -> None:
        names = DistinctNames()
        for cell in header.cells[side and has_corner(header, table) :]:
            names.add(cell, header.line)
        self.names = names.names
        self._exact = {spelling(name): position for position, name in enumerate(self.names)}
        self._folded = {loose_spelling(key): position for key, position in self._exact.items()}
        self._line = header.line

    def position(self, name: str, line: int, taken: list[int]) -> int:
        position = self._exact.get(spelling(name))
        if position is None and len(self._folded) == len(self._exact):
            position = self._folded.get(loose_spelling(name), self._folded.get(loose_spelling(f"X{name}")))
        if position is None or position in taken:
            raise InputError(
                f"line {line}: the row {quoted(name)} has no column of its own on line {self._line}; "
                "give rows and columns the same names"
            )
        return position


def has_corner(header: TableRow, table: Table) -> bool:
    """Whether the header has a cell above the row names. R, and text aligned with spaces, leave it out."""
    side = {loose_spelling(row.cells[0]) for row in table.preview[1:]}
    return not (len(header.cells) == table.width - 1 and loose_spelling(header.cells[0]) in side)
