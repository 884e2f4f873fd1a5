"""Excel workbooks. openpyxl decodes them, and all that it unpacks counts against the file's allowance."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from typing import Any

from cyclecover.errors import InputError
from cyclecover.formats.numerals import Numerals, numeral
from cyclecover.formats.options import ReadOptions
from cyclecover.formats.rows import TableRow, filled_rows, has_numeral, in_rows
from cyclecover.formats.source import Source, quoted
from cyclecover.formats.tables import parse_table
from cyclecover.instance import Instance

ZIP_MAGIC = b"PK\x03\x04"

_LARGEST_FILE = 200_000_000
_FIRST_ROWS = 30
_MARKUP = 5
"""A cell with its XML and its formula may take this many times the text of a value in CSV."""
_STYLE_COST = 4
"""Styles become large objects, so each of their bytes counts this many times."""


def parse_workbook(source: Source, name: str, options: ReadOptions) -> Instance:
    """Read the sheet that is named, or else the first visible one that has numbers near its top."""
    # openpyxl warns of the features that it drops, none of which holds a value.
    with warnings.catch_warnings(action="ignore"):
        sheets = _sheets(source)
        chosen = _choose(sheets, options.sheet, source)
        others = [sheet.title for sheet in chosen[1:]]
        remark = f"; --sheet chooses another, such as {quoted(others[0])}" if others else ""
        source.generosity = _MARKUP
        try:
            numerals = Numerals(options.decimal, options.markers)
            instance = parse_table(_rows(chosen[0], source, options.decimal), source, name, options, numerals)
        except InputError as error:
            again = f". This is the first sheet with numbers{remark}" if others else ""
            raise InputError(f"sheet {quoted(chosen[0].title)}, {in_rows(str(error))}{again}") from None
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
        filled = list(islice((sheet for sheet in visible if _has_numbers(sheet, source)), 2))
        if not filled:
            raise InputError(
                "no sheet has numbers near its top; give a matrix, an edge list or points, or name one with --sheet"
            )
        return filled
    named = [sheet for sheet in sheets if isinstance(wanted, str) and sheet.title.casefold() == wanted.casefold()]
    numbered = [sheet for number, sheet in enumerate(sheets, start=1) if str(number) == str(wanted)]
    if not named + numbered:
        titles = ", ".join(quoted(sheet.title) for sheet in sheets[:12])
        raise InputError(f"there is no sheet {quoted(str(wanted))}; give --sheet {titles}, or a number from 1")
    return (named + numbered)[:1]


def _has_numbers(sheet: Any, source: Source) -> bool:
    return any(has_numeral(row.cells) for row in islice(_rows(sheet, source, None), _FIRST_ROWS))


def _rows(sheet: Any, source: Source, decimal: str | None) -> Iterator[TableRow]:
    def text(value: object) -> str:
        if isinstance(value, float):
            # A stored number has no decimal mark, so it is spelled in a way that --decimal cannot misread.
            return numeral(value).replace(".", decimal or ".") if abs(value) < float("inf") else str(value)
        return "" if value is None else str(value).strip()

    def records() -> Iterator[tuple[int, list[str]]]:
        with _decoding():
            for number, values in enumerate(sheet.values, start=1):
                # A row or column number far away makes openpyxl yield all the empty ones before it.
                source.spend(4 + len(values) // 4)
                yield number, list(map(text, values))
                source.forfeit()

    return filled_rows(records())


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
        cost = _STYLE_COST if "styles" in str(name) else 1
        return _Part(super().open(name, *arguments, **keywords), self._source, cost)


class _Part(io.RawIOBase):
    """One file in the archive."""

    def __init__(self, stream: Any, source: Source, cost: int) -> None:
        self._stream, self._source, self._cost, self._tail = stream, source, cost, b""

    def read(self, size: int = -1) -> bytes:
        if size < 0:
            return self.readall()
        data: bytes = self._stream.read(size)
        self._source.spend(self._cost * len(data))
        text = self._tail + data.replace(b"\0", b"")
        if b"<!DOCTYPE" in text:
            raise InputError("the workbook declares XML entities, which may expand without end; save it again as .xlsx")
        self._tail = text[-10:]
        return data
