"""From lines of text to rows of cells, whatever separates them."""

import csv
import re
from collections.abc import Iterable, Iterator

from cyclecover.errors import InputError
from cyclecover.formats.numerals import Numerals, is_numeral, is_pair
from cyclecover.formats.options import ReadOptions
from cyclecover.formats.rows import filled_rows, has_numeral
from cyclecover.formats.selection import lines_within
from cyclecover.formats.source import Line, Source, line_too_long
from cyclecover.formats.tables import parse_table
from cyclecover.instance import Instance

_MARKS = re.compile("[,;|\t]")
_QUOTED = re.compile(r'(?:"[^"]*")+')


def parse_text(source: Source, name: str, options: ReadOptions) -> Instance:
    """Read a table of delimited text."""
    if hint := re.fullmatch(r'(?i)\s*"?sep=(.)"?[,; ]*', source.preview()[0].text):
        next(source.lines)
    # Lines outside the rows must have no say in the separator, and may hold unclosed quotes.
    if options.rows:
        source.lines = lines_within(source.lines, source, options.row_span)
    separator = source.separator = hint[1] if hint and hint[1] != '"' else _separator(source.preview(), options.decimal)
    # Spreadsheets that group thousands with points separate columns with semicolons or tabs.
    numerals = Numerals(options.decimal, options.markers, points_are_decimal=separator not in ";\t")
    return parse_table(filled_rows(_records(source.lines, separator)), source, name, options, numerals)


def _separator(lines: list[Line], decimal: str | None) -> str:
    """Pick the first candidate that frees a number in most rows. Commas come late, as they may mark decimals."""
    filled = [line for line in lines if line.text.strip(",;|\t ")]
    # The last row of an upper triangle is a lone number or name, which shows no separator.
    last = filled[-1].text[:2000] if len(filled) > 2 else ","
    lone = not _MARKS.search(last) and sum(map(is_numeral, last.split())) < 2
    if lone and (len(last.split()) == 1 or _MARKS.search(filled[-2].text)):
        filled.pop()
    body = [Line(line.number, _QUOTED.sub(_masked, line.text[:2000])) for line in filled[len(filled) // 2 :]]
    for separator in "\t;| ," if decimal == "," else "\t;|, ":
        rows = [row.cells for line in body for row in filled_rows(_records([line], separator))]
        plausible = [
            cells
            for cells in rows
            if len(cells) > 1
            and (has_numeral(cells) or (cells[0] and any(map(is_pair, cells))))
            and not any(cell.endswith((",", ";")) for cell in cells[:-1])
        ]
        if 2 * len(plausible) > len(rows):
            return separator
    return next((separator for separator in "\t;" if body and separator in body[-1].text), ",")


def _masked(quotation: re.Match[str]) -> str:
    """Hide what is in quotes, where no separator counts, but keep a number a number."""
    return "0" if is_numeral(quotation[0].strip('"')) else "text"


def _records(lines: Iterable[Line], separator: str) -> Iterator[tuple[int, list[str]]]:
    numbers: list[int] = []

    def texts() -> Iterator[str]:
        previous = 0
        for number, text in lines:
            if number == previous:
                raise line_too_long(number)
            numbers.append(previous := number)
            yield (text.replace("\t", " ").strip() if separator == " " else text) + "\n"

    try:
        for record in csv.reader(texts(), delimiter=separator, skipinitialspace=True):
            if any(record):
                yield numbers[0], list(map(str.strip, record))
            numbers.clear()
    except csv.Error as error:
        raise InputError(f"line {numbers[0]}: the row is not valid CSV ({error}); look for an unclosed quote") from None
