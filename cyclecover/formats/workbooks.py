"""Excel workbooks. openpyxl decodes them, and all that it unpacks counts against the file's allowance."""

import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from itertools import islice
from typing import Any

from cyclecover.errors import InputError
from cyclecover.formats.numerals import Numerals, numeral
from cyclecover.formats.options import ReadOptions
from cyclecover.formats.rows import TableRow, filled_rows, has_numeral, in_rows
from cyclecover.formats.source import Extent, Source, quoted
from cyclecover.formats.tables import parse_table
from cyclecover.instance import Instance

ZIP_MAGIC = b"PK\x03\x04"

_LARGEST_FILE = 200_000_000
_FIRST_ROWS = 30
_MARKUP = 5
"""A cell with its XML and its formula may take this many times the text of a value in CSV."""
_STYLE_COST = 4
"""Styles become large objects, so each of their bytes counts this many times."""
_SHARED_TEXT = 100_000_000
_TAG_COST = 20
"""The text of all sheets is stored together and loaded whole. It has its own allowance, and a tag costs extra."""
_SMALLEST_TABLE = 4


def parse_workbook(source: Source, name: str, options: ReadOptions) -> Instance:
    """Read the sheet that is named, or else the first visible one that has numbers near its top."""
    # openpyxl warns of the features that it drops, none of which holds a value.
    with warnings.catch_warnings(action="ignore"):
        sheets = _sheets(source)
        chosen = _choose(sheets, options.sheet, source)
        others = [sheet.title for sheet in chosen[1:]]
        remark = f"; to read another, pass --sheet {quoted(others[0])}" if others else ""
        source.generosity = _MARKUP
        try:
            instance = _Sheet(chosen[0], source, options.decimal).parse(name, options)
        except InputError as error:
            again = f". This is the first sheet with numbers{remark}" if others else ""
            reason = in_rows(str(error))
            place = f"sheet {quoted(chosen[0].title)}{',' if reason.startswith('row ') else ':'}"
            raise InputError(f"{place} {reason}{again}") from None
    source.assumptions[:] = map(in_rows, source.assumptions)
    source.read_as.append(f"sheet {quoted(chosen[0].title)}")
    if others:
        source.assumptions.append(f"the sheet {quoted(chosen[0].title)} was read{remark}")
    return instance


@contextmanager
def _decoding() -> Iterator[None]:
    """openpyxl has no error of its own for a damaged file, and raises whatever the damage leads to."""
    try:
        yield
    except MemoryError:
        raise
    except Exception as error:
        cause = error if isinstance(error, InputError) else error.__cause__
        if isinstance(cause, InputError):
            raise cause from None
        raise InputError(
            f"the Excel workbook or zip archive is damaged ({quoted(str(error))}); save it again as .xlsx or CSV"
        ) from None


def _sheets(source: Source) -> list[Any]:
    content = io.BytesIO()
    for chunk in source.chunks():
        if content.write(chunk) and content.tell() > _LARGEST_FILE:
            raise InputError(f"the workbook has over {_LARGEST_FILE:,} bytes; save the sheet as CSV")
    with _decoding():
        archive = _Archive(content, source)
        if not any(re.fullmatch(r"xl/workbook\d*\.xml", part) for part in archive.namelist()):
            raise InputError(
                "the file is a zip archive, such as .npz, .ods or .xlsb, and not an Excel .xlsx workbook; "
                "unpack it, or save the table as .xlsx, CSV or .npy"
            )
        from openpyxl.reader.excel import ExcelReader

        reader = ExcelReader(content, read_only=True, data_only=True, keep_links=False)
        reader.archive = archive
        reader.read()
    archive.loading = False
    return list(reader.wb.worksheets)


def _choose(sheets: list[Any], wanted: str | int | None, source: Source) -> list[Any]:
    """Return the sheet to read, and after it one that might have been meant instead."""
    if wanted is None:
        visible = [sheet for sheet in sheets if sheet.sheet_state == "visible"]
        filled = list(islice((sheet for sheet in visible if _Sheet(sheet, source).has_numbers()), 2))
        if not filled:
            raise InputError(
                "no sheet has numbers near its top; give a matrix, an edge list or points, or name one with --sheet"
            )
        return filled
    named = [sheet for sheet in sheets if isinstance(wanted, str) and sheet.title.casefold() == wanted.casefold()]
    numbered = [sheet for number, sheet in enumerate(sheets, start=1) if str(number) == str(wanted)]
    if not named + numbered:
        titles = ", ".join(quoted(sheet.title) for sheet in sheets[:12])
        raise InputError(f"there is no sheet {quoted(str(wanted))}; in --sheet, give {titles}, or a number from 1")
    return (named + numbered)[:1]


class _Sheet:
    """A sheet's rows, and what has been seen of its formulas, whose values only a spreadsheet program computes."""

    def __init__(self, sheet: Any, source: Source, decimal: str | None = None) -> None:
        self._sheet, self._source, self._decimal = sheet, source, decimal
        self._uncomputed: list[tuple[int, int]] = []
        self._formulas = self._zeros = 0

    def has_numbers(self) -> bool:
        """Whether the first rows hold a number, or enough formulas without a value to be a table."""
        numbers = any(has_numeral(row.cells) for row in islice(self._rows(), _FIRST_ROWS))
        return numbers or len(self._uncomputed) >= _SMALLEST_TABLE

    def parse(self, name: str, options: ReadOptions) -> Instance:
        """Read the table, unless a formula without a value stands where it could be part of it."""
        source, numerals = self._source, Numerals(options.decimal, options.markers)
        try:
            instance = parse_table(self._rows(), source, name, options, numerals)
        except InputError:
            self._refuse_uncomputed(options, Extent(columns=source.extent.columns) if options.chosen else Extent())
            raise
        self._refuse_uncomputed(options, source.extent)
        if 0 < self._formulas == self._zeros:
            source.assumptions.append(
                "every formula holds 0, as in a workbook that a program wrote; to compute them, open the workbook in "
                "a spreadsheet program, recalculate it, and save it"
            )
        return instance

    def _refuse_uncomputed(self, options: ReadOptions, extent: Extent) -> None:
        from openpyxl.utils import get_column_letter

        rows, columns = options.row_span, options.column_span
        for row, column in self._uncomputed:
            # A row of nothing but such formulas looks empty, so the row below the table counts too.
            chosen = row in rows and (column in columns or not columns)
            if chosen and extent.first <= row <= extent.last + 1 and column - 1 in extent.columns:
                raise InputError(
                    f"row {row}: the cell {get_column_letter(column)}{row} holds a formula whose value was never "
                    "computed; open the workbook in a spreadsheet program and save it"
                )

    def _rows(self) -> Iterator[TableRow]:
        return filled_rows(self._records())

    def _records(self) -> Iterator[tuple[int, list[str]]]:
        # openpyxl's sheets give either the values or the formulas. Only their parser sees both at once.
        from openpyxl.worksheet._reader import WorkSheetParser

        book, previous = self._sheet.parent, 0
        with _decoding(), self._sheet._get_source() as part:
            strings = self._sheet._shared_strings
            parser = WorkSheetParser(part, strings, True, book.epoch, book._date_formats, book._timedelta_formats)
            parser.parse_cell = partial(self._noting_formulas, parser.parse_cell)
            for number, cells in parser.parse():
                texts = {cell["column"]: self._text(cell["value"]) for cell in cells}
                width = max(texts, default=0)
                # The empty rows and cells before one that is far away are not stored, and must count as text too.
                self._source.spend(4 * max(number - previous, 1) + width // 4)
                yield (previous := number), [texts.get(column, "") for column in range(1, width + 1)]
                self._source.forfeit()

    def _noting_formulas(self, parse_cell: Callable[[Any], dict[str, Any]], element: Any) -> dict[str, Any]:
        cell = parse_cell(element)
        if len(element) and element[0].tag.endswith("}f"):
            self._formulas += 1
            self._zeros += cell["value"] == 0
            # A formula that has given empty text, as IF(A1=B1,"",…) does, is marked as text and has an empty value.
            if cell["value"] is None and not (element.get("t") == "str" and len(element) > 1):
                self._uncomputed.append((cell["row"], cell["column"]))
        return cell

    def _text(self, value: object) -> str:
        if isinstance(value, float):
            # A stored number has no decimal mark, so it is spelled in a way that --decimal cannot misread.
            return numeral(value).replace(".", self._decimal or ".") if abs(value) < float("inf") else str(value)
        return "" if value is None else str(value).strip()


class _Archive(zipfile.ZipFile):
    """A zip archive that unpacks no more than its source allows."""

    def __init__(self, content: io.BytesIO, source: Source) -> None:
        super().__init__(content)
        self.loading = True
        self._source = source

    def open(self, name: Any, *arguments: Any, **keywords: Any) -> Any:
        # On loading, openpyxl would read each sheet for a size that is often absent or wrong.
        if self.loading and re.fullmatch(r"xl/worksheets/[^/]*", str(name)):
            return io.BytesIO(b"<worksheet/>")
        return _Part(super().open(name, *arguments, **keywords), self._source, str(name))


class _Part(io.RawIOBase):
    """One file in the archive."""

    def __init__(self, stream: Any, source: Source, name: str) -> None:
        self._stream, self._source, self._tail = stream, source, b""
        self._cost = _STYLE_COST if "styles" in name else 1
        self._own_allowance = _SHARED_TEXT if "sharedstrings" in name.lower() else 0

    def read(self, size: int = -1) -> bytes:
        if size < 0:
            return self.readall()
        data: bytes = self._stream.read(size)
        # Only a piece in which a string ends is excused, since one endless string would be held with all its markup.
        if self._own_allowance > 0 and b"si>" in data:
            self._own_allowance -= len(data) + _TAG_COST * (data.count(b"<") + data.count(b"="))
        else:
            self._source.spend(self._cost * len(data))
        text = self._tail + data.replace(b"\0", b"")
        if b"<!DOCTYPE" in text:
            raise InputError("the workbook declares XML entities, which may expand without end; save it again as .xlsx")
        self._tail = text[-10:]
        return data
