"""What the table as a whole adds to the refusal of one row or cell: mostly, that it lies outside the table."""

import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice, takewhile

from cyclecover.errors import InputError
from cyclecover.formats.rows import Table, TableRow, has_numeral, is_header
from cyclecover.support.column_names import names_columns

_FOOTNOTES = 30
"""More short rows than this at the end of a table are no footnotes."""
_LABEL_COLUMNS = 5


def follow_extent(table: Table) -> None:
    """Keep the source's extent up to date. Without a header, a table may have lost its outermost row or column."""
    first, extent = table.preview[0], table.source.extent
    margin = int(not is_header(first))
    extent.first = first.line - margin
    extent.columns = range(first.offset - margin, first.offset + max(table.width, len(first.cells)) + margin)

    def followed(rows: Iterator[TableRow]) -> Iterator[TableRow]:
        for row in rows:
            if _looks_like_data(row, table):
                extent.last = row.line
            yield row

    table.rows = followed(table.rows)


def further_advice(table: Table, refusal: str, listed: bool) -> str:
    """Return a sentence to add to a refusal, or nothing. A ``listed`` table is known to be no matrix."""
    first = table.preview[0]
    line = int(place[1]) if (place := re.match(r"line (\d+)", refusal)) else first.line
    if rows := _opening_lines(table, line) or _footnotes(table, line):
        return rows
    if listed or names_columns(first.cells):
        return ""
    if columns := _side_columns(table):
        return columns
    holes = any(min(row.span, table.width) - len(row.filled) > 1 for row in table.preview)
    unexplained = holes and "" not in table.options.markers and "--missing" not in refusal
    return '. If an empty cell means that there is no arc, pass --missing=""' if unexplained else ""


def _looks_like_data(row: TableRow, table: Table) -> bool:
    """Opening lines and footnotes reach across no more than half of a table."""
    return 2 * len(row.cells) > table.width


def _opening_lines(table: Table, line: int) -> str:
    opening = list(takewhile(lambda row: not _looks_like_data(row, table), table.preview))
    # Short rows among indented ones belong to a sparse matrix.
    if not opening or line > (last := opening[-1].line) or any(row.indent for row in table.preview):
        return ""
    return f". If the table begins after line {last}, pass {table.options.rows_flag(first=last + 1)}"


def _footnotes(table: Table, line: int) -> str:
    with suppress(InputError):
        rest, last = list(islice(table.rows, _FOOTNOTES)), table.source.extent.last
        # A refusal of the table as a whole names its first line.
        at_fault = rest[-1].line if rest and line == table.preview[0].line else line
        if len(rest) < _FOOTNOTES and at_fault > last:
            return f". If the table ends with line {last}, pass {table.options.rows_flag(last=last)}"
    return ""


def _side_columns(table: Table) -> str:
    """Look for a labelled matrix among other columns: names, and next to them numbers that those names head."""
    header = table.preview[0]
    for side in range(min(len(header.cells) - 1, _LABEL_COLUMNS)):
        if is_header(header) and header.cells[side + 1] in table.column(side, skip=1):
            others = range(side + 1, len(header.cells))
            n = len(list(takewhile(lambda at: header.cells[at] and has_numeral(table.column(at, skip=1)), others)))
            if 1 < n < len(header.cells) - 1:
                return (
                    f". If it is a matrix with other columns beside it, pass {header.without(side).columns_flag(n + 1)}"
                )
    return ""
