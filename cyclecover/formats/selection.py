"""The part of a table that ``--rows`` and ``--columns`` point at. What lies outside it cannot matter.

A range, FIRST:LAST, counts the file's own rows or columns, and cuts them before anything is guessed. A list of columns
also says what each is for, so it is looked up in the table's header, and cuts each row as it is read.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import TypeVar

from cyclecover.errors import InputError
from cyclecover.formats.rows import HEADER_LINE, Table, TableRow, filled_rows, has_numeral, mostly_numerals
from cyclecover.formats.source import Line, Source
from cyclecover.support.column_names import counts

_Numbered = TypeVar("_Numbered", Line, TableRow)
_ROWS_OF_A_SHEET = 2**20
_VALUES_A_ROW = 20
"""What is left out counts as data only up to these sizes, so that an endless file is still stopped."""


def lines_within(lines: Iterable[_Numbered], source: Source, numbers: range) -> Iterator[_Numbered]:
    """Yield the lines of text, or the rows, that have one of the numbers. A header without a number stays."""
    for line in lines:
        if line[0] >= numbers.stop:
            return
        if line[0] in numbers or line[0] == HEADER_LINE:
            yield line
        else:
            _pass_over(line[0], source)


def cells_within(rows: Iterable[TableRow], source: Source, numbers: range) -> Iterator[TableRow]:
    """Yield the rows with only the columns that have one of the numbers."""
    for row in rows:
        cells = row.pick(range(numbers.start - 1, min(numbers.stop - 1, row.span)))
        _pass_over(row.line, source)
        yield from (cut._replace(offset=numbers.start - 1) for cut in filled_rows([(row.line, cells)]))


def with_columns(table: Table, columns: list[int]) -> Table:
    """Return the table that some columns make by themselves."""

    def cut(rows: Iterable[TableRow]) -> Iterator[TableRow]:
        kept = filled_rows((row.line, row.pick(columns)) for row in rows)
        return (row._replace(offset=table.preview[0].offset + min(columns)) for row in kept)

    options, preview = replace(table.options, columns=None), list(cut(table.preview))
    if not preview:
        raise InputError("the columns in --columns are empty; name others")
    return replace(table, options=options, preview=preview, rows=cut(table.rows), width=len(columns))


def listed_rows(
    table: Table, header: TableRow | None, width: int, columns: list[int]
) -> Iterator[tuple[int, list[str]]]:
    """Yield the line of each edge or point, and its cells in some columns. Other cells must fit the header's width.

    If the columns were chosen, the other cells may hold anything, and a row with nothing else is passed over.
    """
    chosen, source = table.options.chosen, table.source
    if chosen or (header is not None and table.options.format != "points"):
        source.extent.columns = {table.preview[0].offset + column for column in columns}
    end = table.width if header is None else header.span
    ends_with_words = not mostly_numerals(table.column(end - 1, skip=header is not None) or ["0"])
    # R writes no heading above its row numbers, which shifts every row.
    if header is not None and table.width > end and source.separator and counts(table.column(0, skip=1)):
        chosen = ()
    for row in table.rows:
        if len(row.cells) > width and (not chosen or (source.separator and _is_shifted(row, end, ends_with_words))):
            row.padded(width, "in the other rows" if header is None else "in the header")
        if any(cells := row.pick(columns)) or not chosen:
            yield row.line, cells
        else:
            _pass_over(row.line, source)


def _pass_over(line: int, source: Source) -> None:
    if line <= _ROWS_OF_A_SHEET:
        source.excuse(_VALUES_A_ROW)


def _is_shifted(row: TableRow, end: int, ends_with_words: bool) -> bool:
    """Whether a separator in an entry has pushed a number past the last column, or into a last one of words."""
    return len(row.cells) > end and has_numeral(row.cells[end - ends_with_words : end + 1])
