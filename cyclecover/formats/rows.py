"""Rows of text cells, which is what CSV, workbooks, JSON and data frames all become."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from cyclecover.errors import InputError
from cyclecover.formats.numerals import Numerals, is_numeral
from cyclecover.formats.options import ReadOptions
from cyclecover.formats.source import Source, quoted
from cyclecover.support.column_names import column_key, columns_called


class TableRow(NamedTuple):
    """The cells of one row, trimmed, and without the empty ones at its end, which only ``span`` counts."""

    line: int
    cells: list[str]
    span: int = 0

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
        return TableRow(self.line, self.cells[columns:] or [""], self.span - columns)

    def padded(self, width: int, because: str) -> list[str]:
        """Return exactly ``width`` cells, or refuse a row that has more."""
        if len(self.cells) > width:
            raise self.wrong_count(width, because, len(self.cells))
        return self.cells + [""] * (width - len(self.cells))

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

    def mapped(self, change: Callable[[TableRow], TableRow]) -> "Table":
        """Return a view in which each row has lost one cell. Only one of the two tables may be read."""
        return replace(self, preview=list(map(change, self.preview)), rows=map(change, self.rows), width=self.width - 1)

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

    def chosen_columns(self, header: TableRow | None, width: int) -> list[int]:
        """Return the positions of ``--columns``, which gives headings or numbers from 1."""
        first, chosen = self.preview[0], []
        for name in self.options.chosen:
            if _is_position(name):
                found = [int(name) - 1] if 1 <= int(name) <= width else []
            else:
                found = [] if header is None else _headed(header.cells, name)
            if len(found) != 1 or found[0] in chosen:
                known = ", ".join(map(quoted, header.cells[:12])) + ", or " if header else ""
                raise InputError(
                    f"line {first.line}: there is {'more than one' if found else 'no'} column {quoted(name)}; "
                    f"give --columns {known}numbers from 1 to {width}"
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


def is_header(row: TableRow) -> bool:
    """Whether a row has words only."""
    return not has_numeral(row.cells)


def in_rows(message: str) -> str:
    """Reword a message for data that has rows and no lines."""
    return re.sub(r"\bline (\d+)", r"row \1", message)
