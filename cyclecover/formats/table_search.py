"""Finding a table among rows: its margin and width, the titles above it, and a line that announces its size."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain, islice, pairwise

from cyclecover.errors import InputError
from cyclecover.formats.numerals import Numerals, is_numeral
from cyclecover.formats.options import ReadOptions, marker_value
from cyclecover.formats.rows import Table, TableRow, has_numeral, is_header, mostly_numerals, stated_counts
from cyclecover.formats.source import Source
from cyclecover.formats.vertex_names import Absent
from cyclecover.support.column_names import names_columns

_PREVIEW_ROWS = 30
_PREVIEW_CELLS = 200_000


def begin_table(rows: Iterator[TableRow], source: Source, options: ReadOptions, numerals: Numerals) -> Table:
    """Look at the first rows. Words that stand for a missing arc are numbers from here on."""
    if words := {marker.casefold() for marker in options.markers if marker and marker_value(marker) is None}:
        rows = (
            row._replace(cells=[Absent(cell) if cell.casefold() in words else cell for cell in row.cells])
            for row in rows
        )
    preview, cells = [], 0
    # Where blanks are missing arcs, it takes many rows to show which columns are in use.
    for row in islice(rows, 20 * _PREVIEW_ROWS if "" in options.markers else _PREVIEW_ROWS):
        preview.append(row)
        source.accept(min(len(row.cells), options.max_vertices))
        if (cells := cells + len(row.cells)) > _PREVIEW_CELLS:
            break
    if not preview:
        raise InputError("the table, or the chosen part of it, is empty; give a matrix, an edge list or points")
    following = list(islice(rows, int(cells <= _PREVIEW_CELLS)))
    whole = cells <= _PREVIEW_CELLS and not following
    return Table(source, options, numerals, preview, whole, chain(preview, following, rows))


def unwrapped(table: Table) -> Table:
    """Return a matrix whose rows run over several lines, under a line with its size, with one row a line.

    Lists hold n² numbers too, now and then, so the diagonal must have one value unless the format says matrix.
    """
    options = table.options
    start = next((at for at, row in enumerate(table.preview) if mostly_numerals(row.filled)), 0)
    stated, body = stated_counts(table.preview[start]), table.preview[start + 1 :]
    n = stated[0] if len(set(stated)) == 1 else 0
    if not (body and 2 < n <= options.max_vertices) or len(body[0].cells) in (n, n + 1):
        return table
    seen, numbers = [], list[str]()
    for row in table.rows:
        seen.append(row)
        numbers += _words(row) if len(seen) > start + 1 else []
        if len(numbers) > min(n * n, _PREVIEW_CELLS):
            break
    rows = chain(seen, table.rows)
    fits = len(numbers) == n * n or _PREVIEW_CELLS < len(numbers) < n * n
    even = len(set(map(table.numerals.glance, numbers[:: n + 1]))) == 1 or len(set(numbers[:: n + 1])) == 1
    if not (fits and (even or options.format)):
        return replace(table, rows=rows)
    as_matrix = replace(options, format="unlabelled")
    return begin_table(_in_rows_of(n, islice(rows, start + 1, None)), table.source, as_matrix, table.numerals)


def _words(row: TableRow) -> list[str]:
    """Split what the separator left whole: where many lines hold one number, spaces do not show as the separator."""
    return row.cells[0].split() if len(row.cells) == 1 else row.filled


def _in_rows_of(n: int, lines: Iterable[TableRow]) -> Iterator[TableRow]:
    cells: list[str] = []
    for line in lines:
        cells += _words(line)
        while len(cells) >= n:
            yield TableRow(line.line, cells[:n], n)
            del cells[:n]
    if cells:
        yield TableRow(line.line, cells)


def without_surroundings(table: Table) -> Table:
    """Return the table proper."""
    preview, rows, sparse = table.preview, table.rows, "" in table.options.markers
    measure = _full_width if sparse else _usual_width
    margin = min(row.indent for row in preview[0 if sparse else len(preview) // 2 :])
    width = measure(preview) - margin
    start = next((index for index, row in enumerate(preview) if table.names_chosen(row)), None)
    if start is None:
        shifted = [row._replace(cells=row.cells[margin:]) for row in preview]
        start = _start(list(map(replace(table, width=width).at_a_glance, shifted)), width, sparse)
    count = None
    if start + 2 < len(preview) and _announces_size(preview[start], preview[start + 1 :], width, sparse):
        count = preview[start]
        start += 1
    titles, preview = [row for row in preview[:start] if row is not count], preview[start:]
    rows = islice(rows, start, None)
    unnamed_and_long = sparse and not table.whole and len(preview[0].filled) < width - 1
    if not unnamed_and_long and (margin := min(row.indent for row in preview)):
        strict = not table.options.chosen
        preview, rows = [row.without(margin) for row in preview], _without_margin(rows, margin, strict)
    width = max(row.span for row in preview) if unnamed_and_long else measure(preview)
    return replace(table, preview=preview, rows=rows, width=width, titles=titles, count=count)


def _announces_size(row: TableRow, below: list[TableRow], width: int, sparse: bool) -> bool:
    stated = stated_counts(row)
    # A full row of the table's separators with one cost in it is a row of a sparse matrix.
    if sparse and row.span >= width and stated != [len(below)]:
        return False
    # Two numbers may also name the columns of a matrix, or follow the blank on its diagonal.
    if len(stated) == 2 and (len(below) == 2 or row.indent > min(other.indent for other in below)):
        return False
    return 0 < len(stated) < width and stated[0] > 1 and len(below[0].cells) - below[0].indent > 1


def _usual_width(rows: list[TableRow]) -> int:
    counts = Counter(len(row.cells) for row in [row for row in rows if has_numeral(row.cells[-3:])] or rows)
    return max(counts, key=lambda width: (counts[width], width))


def _full_width(rows: list[TableRow]) -> int:
    return max(len(row.cells) for row in rows)


def _without_margin(rows: Iterable[TableRow], margin: int, strict: bool) -> Iterator[TableRow]:
    for row in rows:
        if strict and row.indent < margin:
            raise InputError(f"line {row.line}: the row starts left of those above it; line up the columns")
        yield row.without(margin)


def _start(rows: list[TableRow], width: int, sparse: bool) -> int:
    """Return the number of title rows. A row with a full set of entries is a title only above a header."""
    for index, (row, below) in enumerate(pairwise(rows)):
        filled = row.filled
        if names_columns(row.cells) and (len(filled) > 1 or width == 1):
            return index
        if len(filled) == 1 and stated_counts(row):
            return index
        if not filled or (len(filled) == 1 < width and not is_numeral(filled[0])):
            continue
        if mostly_numerals(filled) or (is_numeral(filled[0]) and len(filled) > 1):
            return index
        heads_a_table = is_header(below) or (below.cells[:1] == [""] and len(below.cells) == width)
        if width - 1 <= len(filled) <= width + 1 and not (heads_a_table or filled[0].startswith("# ")):
            return index
        if len(filled) == width and is_numeral(filled[-1]) and not (heads_a_table and len(below.cells) == width):
            return index
        if sparse and not heads_a_table and all(map(is_numeral, filled[1:])):
            return index
    return len(rows) - 1
