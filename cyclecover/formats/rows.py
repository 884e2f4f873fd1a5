"""Rows of text cells, which is what CSV, workbooks, JSON and data frames all become."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from itertools import chain, islice
from typing import NamedTuple

from cyclecover.errors import InputError
from cyclecover.formats.numerals import Numerals, is_numeral, is_pair
from cyclecover.formats.options import ReadOptions
from cyclecover.formats.source import Source, quoted
from cyclecover.support.column_names import column_key, columns_called, names_columns

HEADER_LINE = -1
"""The number of a header that is no row of the data: a data frame's columns, or the keys of JSON records."""


class TableRow(NamedTuple):
    """The cells of one row, trimmed, and without the empty ones at its end, which only ``span`` counts.

    ``offset`` is the number of the file's columns that stand before the first cell.
    """

    line: int
    cells: list[str]
    span: int = 0
    offset: int = 0

    @property
    def filled(self) -> list[str]:
        """The cells that are not empty."""
        return [cell for cell in self.cells if cell]

    @property
    def indent(self) -> int:
        """The number of empty cells at the start."""
        return next((column for column, cell in enumerate(self.cells) if cell), 0)

    def without(self, columns: int) -> "TableRow":
        """Drop the first columns."""
        return TableRow(self.line, self.cells[columns:] or [""], self.span - columns, self.offset + columns)

    def pick(self, columns: Iterable[int]) -> list[str]:
        """Return the cells in some columns."""
        return [self.cells[column] if column < len(self.cells) else "" for column in columns]

    def padded(self, width: int, because: str) -> list[str]:
        """Return exactly ``width`` cells, or refuse a row that has more."""
        if len(self.cells) <= width:
            return self.cells + [""] * (width - len(self.cells))
        error = self.wrong_count(width, because, len(self.cells))
        if self.cells[width]:
            raise error
        raise InputError(f"{error}. To leave out notes beside the table, pass {self.columns_flag(width)}")

    def columns_flag(self, width: int) -> str:
        """Return the flag that keeps this many columns of the row."""
        return f"--columns {self.offset + 1}:{self.offset + width}"

    def wrong_count(self, width: int, because: str, found: int) -> InputError:
        """Return the refusal of this row's length."""
        return InputError(
            f"line {self.line}: expected {width} entries, as {because}, and found {found}; "
            "give every row its columns, and quote any entry that holds the separator"
        )


def filled_rows(records: Iterable[tuple[int, list[str]]]) -> Iterator[TableRow]:
    """Make rows of numbered lists of trimmed cells, and skip the empty ones."""
    for line, cells in records:
        span = len(cells)
        if any(cells):
            while not cells[-1]:
                cells.pop()
            yield TableRow(line, cells, span)


@dataclass
class Table:
    """A table that is being read.

    Attributes
    ----------
    preview
        Its first rows, the header included if there is one.
    whole
        Whether there are no others.
    rows
        All its rows, from the first, to be read once.
    width
        The usual number of cells in a row.
    titles, count
        The rows of words above it, and the row that announces its size.
    indexed
        Whether a column of row numbers has been dropped, which leaves a header on top.
    """

    source: Source
    options: ReadOptions
    numerals: Numerals
    preview: list[TableRow]
    whole: bool
    rows: Iterator[TableRow]
    width: int = 0
    titles: list[TableRow] = field(default_factory=list)
    count: TableRow | None = None
    indexed: bool = False

    @property
    def stated(self) -> list[int]:
        """The sizes that the first line announces."""
        return [] if self.count is None else stated_counts(self.count)

    def mapped(self, change: Callable[[TableRow], TableRow], width: int) -> "Table":
        """Return a view with other columns. Only one of the two tables may be read."""
        return replace(self, preview=list(map(change, self.preview)), rows=map(change, self.rows), width=width)

    def column(self, position: int, skip: int = 0) -> list[str]:
        """Return what the first rows, less ``skip`` of them, hold in a column."""
        return [cell for row in self.preview[skip:] for cell in row.cells[position : position + 1] if cell]

    def look_ahead(self) -> list[TableRow]:
        """Return the rows, without consuming them, up to more than a list of points could have."""
        rows = list(islice(self.rows, self.options.max_vertices + 2))
        self.rows = chain(rows, self.rows)
        return rows

    def at_a_glance(self, row: TableRow) -> TableRow:
        """Return a row as it counts in telling titles and headers from data, where columns are chosen.

        Notes beyond an empty cell to the right of the table are dropped, and a pair such as 50.1,8.7 is a number.
        """
        chosen, cells = self.options.chosen, row.cells
        if chosen and cells[self.width : self.width + 1] == [""]:
            cells = cells[: self.width]
        return row._replace(cells=["0" if len(chosen) == 1 and is_pair(cell) else cell for cell in cells])

    def warn(self, row: TableRow, message: str) -> None:
        """Record an assumption about a row."""
        self.source.assumptions.append(f"line {row.line}: {message}")

    def mention_ignored(self, headings: list[str], columns: list[int]) -> None:
        """Name the columns that were not used."""
        if columns:
            names = ", ".join(quoted(headings[column]) if headings[column] else str(column + 1) for column in columns)
            subject = f"the column {names} was" if len(columns) == 1 else f"the columns {names} were"
            self.warn(self.preview[0], f"{subject} ignored; --columns names the ones to use")

    def report(self, kind: str, header: TableRow | None, columns: list[int], remark: str) -> None:
        """Say which columns a list was read from."""
        headings = [] if header is None else header.cells
        names = [headings[at] if at < len(headings) and headings[at] else str(at + 1) for at in columns]
        listed = ", ".join(name[:40] for name in names[:6]) + f" and {len(names) - 6} more" * (len(names) > 6)
        self.source.read_as.append(f"{kind} from the column{'s' * (len(names) > 1)} {listed}; {remark}")

    def names_chosen(self, row: TableRow) -> bool:
        """Whether the row has the headings that ``--columns`` asks for, if it asks for any."""
        wanted = [name for name in self.options.chosen if not _is_position(name)]
        return bool(wanted) and all(_headed(row.cells, name) for name in wanted)

    def chosen_header(self) -> TableRow | None:
        """Return the first row if it heads the chosen columns."""
        first = self.preview[0]
        numbered = first.pick(int(name) - 1 for name in self.options.chosen if _is_position(name) and int(name))
        heads = self.names_chosen(first) or is_header(self.at_a_glance(first)) or names_columns(numbered)
        return first if heads else None

    def chosen_columns(self, header: TableRow | None) -> list[int]:
        """Return the positions of ``--columns``, which gives headings or numbers from 1."""
        first, chosen = self.preview[0], []
        width = max(self.width, len(first.cells))
        for name in self.options.chosen:
            if _is_position(name):
                found = [int(name) - 1] if 1 <= int(name) <= width else []
            else:
                found = [] if header is None else _headed(header.cells, name)
            if len(found) != 1 or found[0] in chosen:
                known = f"one of {', '.join(map(quoted, header.filled[:12]))}, or " if header else ""
                inside = ". The header must be one of the --rows" if self.options.rows and header is None else ""
                raise InputError(
                    f"line {first.line}: there is {'more than one' if found else 'no'} column {quoted(name)}; "
                    f"in --columns, give {known}numbers from 1 to {width}{inside}"
                )
            chosen += found
        return chosen


def _is_position(name: str) -> bool:
    return re.fullmatch("[0-9]{1,9}", name) is not None


def _headed(headings: list[str], name: str) -> list[int]:
    keys = [column_key(heading) for heading in headings]
    exact = columns_called(headings, [name]) or columns_called(
        [cell.casefold() for cell in headings], [name.casefold()]
    )
    return exact or (columns_called(keys, [column_key(name)]) if column_key(name) else [])


def stated_counts(row: TableRow) -> list[int]:
    """Return the one or two whole numbers that are all that a row holds, if they are."""
    words = " ".join(row.filled[:3]).split()
    return list(map(int, words)) if len(words) <= 2 and all(map(_is_position, words)) else []


def has_numeral(cells: Iterable[str]) -> bool:
    """Whether any of the cells is a number."""
    return any(map(is_numeral, cells))


def mostly_numerals(cells: list[str]) -> bool:
    """Whether more than half of the cells are numbers."""
    return 2 * sum(map(is_numeral, cells)) > len(cells)


def is_header(row: TableRow) -> bool:
    """Whether a row has words only."""
    return not has_numeral(row.cells)


def in_rows(message: str) -> str:
    """Reword a message for data that has rows and no lines."""
    return re.sub(r"\bline (\d+)", r"row \1", message.replace(f"line {HEADER_LINE}", "the header"))
