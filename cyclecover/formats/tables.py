"""Which kind of table some rows make. Where two readings are plausible, the user is asked.

These make no difference: commas, semicolons, tabs, bars or spaces between cells; a ``sep=;`` line; title rows, blank
lines and empty columns around the table; the row numbers that pandas and R write; the order and case of a header, and
units in brackets; spaces around a name; decimal commas; line ends; and UTF-8, UTF-16 or UTF-32, with or without a
byte-order mark.

A first line may give the number of vertices, or of vertices and edges. It is checked, and stands in for a header.
"""

from collections import Counter
from collections.abc import Iterator
from itertools import chain, islice

from cyclecover.errors import InputError
from cyclecover.formats.edge_list import parse_edges
from cyclecover.formats.labelling import (
    find_labelling,
    has_even_diagonal,
    plainly_a_matrix,
    top_matches_side,
    without_index,
)
from cyclecover.formats.matrix_table import parse_matrix
from cyclecover.formats.numerals import Numerals, is_numeral
from cyclecover.formats.options import ReadOptions
from cyclecover.formats.point_list import parse_points
from cyclecover.formats.rows import Table, TableRow, has_numeral, is_header
from cyclecover.formats.source import Source, quoted
from cyclecover.formats.table_search import begin_table, without_surroundings
from cyclecover.formats.triangles import find_triangle, parse_triangle
from cyclecover.instance import Instance
from cyclecover.support.column_names import counts, is_id, is_plain_header, names_columns


def parse_table(
    rows: Iterator[TableRow], source: Source, name: str, options: ReadOptions, numerals: Numerals
) -> Instance:
    """Read a matrix, a triangle, an edge list or points, from a text, a workbook, JSON or a data frame."""
    table = begin_table(rows, source, options, numerals)
    listed = options.format in ("edges", "points") or options.chosen or options.distance
    if not listed and "" not in options.markers and (triangle := find_triangle(table)):
        return parse_triangle(table, triangle, name)
    table = without_surroundings(table)
    try:
        return _parse(table, name)
    except InputError as error:
        holes = any(min(row.span, table.width) - len(row.filled) > 1 for row in table.preview)
        explained = listed or "" in options.markers or "--missing" in str(error)
        if holes and not explained and not names_columns(table.preview[0].cells):
            raise InputError(f'{error}. If an empty cell means that there is no arc, pass --missing=""') from None
        raise


def _parse(table: Table, name: str) -> Instance:
    options = table.options
    bare = table if options.chosen or options.format in ("edges", "points") else without_index(table)
    kind = options.format or _kind(table, bare)
    if kind == "points":
        instance = parse_points(table, _list_header(table), name)
        _check_count(table, [instance.n], f"{instance.n} points")
    elif kind == "edges":
        options.refuse("an edge list", "distance")
        instance, edges = parse_edges(table, _list_header(table), name)
        stated = table.stated
        if len(stated) == 2 and stated != [instance.n, edges]:
            _check_count(table, [], f"{instance.n} vertices and {edges} edges")
        _check_count(table, [instance.n, edges], f"{instance.n} vertices and {edges} edges")
    else:
        options.refuse("a matrix", "distance", "columns")
        instance = parse_matrix(bare, find_labelling(bare, kind), name)
        _check_count(table, [instance.n], f"{instance.n} rows")
    return instance


def _check_count(table: Table, allowed: list[int], found: str) -> None:
    if table.count is not None and table.stated[0] not in allowed:
        raise InputError(
            f"line {table.count.line}: the line announces {quoted(' '.join(table.count.filled))}, but {found} follow; "
            "correct the line, or add what is missing"
        )


def _kind(table: Table, bare: Table) -> str:
    """Choose between matrix, edges and points. ``bare`` is the table without its row numbers."""
    first = table.preview[0]
    if table.options.chosen:
        return _kind_of_chosen(table)
    if not any(has_numeral(row.cells) for row in table.preview) and not names_columns(first.cells):
        raise InputError(
            f"line {first.line}: no costs or coordinates were found; give a table with a matrix, "
            "with the columns source,target,weight, or with x,y"
        )
    # Numbers may match by chance, as in the edge list 1,2,3 / 2,3,4 / 3,1,5.
    if top_matches_side(bare) and not all(map(is_numeral, bare.preview[0].cells)):
        return "matrix"
    if kind := names_columns(first.cells):
        return "matrix" if has_even_diagonal(bare, 1, 0) and not is_plain_header(first.cells) else kind
    if kind := _kind_by_count(table):
        return kind
    if table.options.distance and not any(has_even_diagonal(bare, top, side) for top in (0, 1) for side in (0, 1)):
        return "points"
    if is_header(first) and first.cells[0] and is_id(first.cells[0]) and not has_even_diagonal(table, 1, 1):
        numbered = counts([row.cells[0] for row in table.preview[1:]], None)
        oblong = table.whole and len(table.preview) not in (table.width, table.width + 1)
        if (numbered or oblong) and not has_even_diagonal(table, 1, 0):
            raise _unknown_columns(first)
    if bare.width <= 4 and not plainly_a_matrix(bare):
        raise InputError(
            f"line {first.line}: without a header such as source,target,weight or x,y, the kind of table is in doubt; "
            f"add one, pass --format {'points or matrix' if table.width < 3 else 'edges, points or matrix'}, "
            "or name the columns to use with --columns"
        )
    return "matrix"


def _unknown_columns(header: TableRow) -> InputError:
    return InputError(
        f"line {header.line}: the table seems to be a list, but {quoted(','.join(header.cells))} does not say of what; "
        "name the coordinates, or the source, target and weight, with --columns, or pass --format matrix"
    )


def _kind_by_count(table: Table) -> str | None:
    """Use a first line with the number of vertices, or with those of vertices and edges."""
    stated, width = table.stated, table.width
    if not stated or (width - stated[0] in (0, 1) and any(has_even_diagonal(table, 0, side) for side in (0, 1))):
        return None
    if len(stated) == 2 and width == 3 and (stated[1] != 3 or len(table.preview) == stated[0] == 3):
        return None if stated == [3, 3] else "edges"
    if width == 2:
        return "points"
    if width != 3:
        return None
    firsts, seconds = ([row.cells[column] for row in table.preview if len(row.cells) > column] for column in (0, 1))
    if len(set(firsts)) < len(firsts) and _may_be_edges(table, [0, 1]) and table.whole:
        return "edges" if stated[0] == len(set(firsts + seconds)) < len(firsts) else None
    named = counts(firsts, None) or not has_numeral(firsts)
    return "points" if named and has_numeral(seconds) and not set(seconds) <= set(firsts) else None


def _kind_of_chosen(table: Table) -> str:
    """Tell ``--columns from,to,km`` from ``--columns east,north,height``, by the headings or else by the cells."""
    first = table.preview[0]
    header = first if table.names_chosen(first) or is_header(first) else None
    chosen = table.chosen_columns(header, max(table.width, len(first.cells)))
    if header is not None and (kind := names_columns([header.cells[column] for column in chosen])):
        return kind
    if len(chosen) not in (3, 4) or table.options.distance:
        return "points"
    body = table.preview[header is not None :]
    worded = [not has_numeral(cell for row in body for cell in row.cells[at : at + 1]) for at in chosen[:2]]
    if any(worded):
        return "edges" if all(worded) else "points"
    edges = len(chosen) == 3 and _may_be_edges(table, chosen[:2], skip=header is not None)
    kind, other = ("edges", "points") if edges else ("points", "edges")
    if len(chosen) == 3:
        table.warn(first, f"the columns were read as {kind}; pass --format {other} if they are not, or --format {kind}")
    return kind


def _may_be_edges(table: Table, ends: list[int], skip: bool = False) -> bool:
    """Whether two columns of numbers can be the ends of edges: a cover meets every vertex twice."""
    rows = list(islice(table.rows, table.options.max_vertices + 2))
    table.rows = chain(rows, table.rows)
    mentions = Counter(cell for row in rows[skip:] for at in ends for cell in row.cells[at : at + 1])
    return len(rows) > table.options.max_vertices + skip or min(mentions.values(), default=0) > 1


def _list_header(table: Table) -> TableRow | None:
    """Consume and return the header of a list. Nothing would show a lost row here, so each guess is mentioned."""
    first = table.preview[0]
    if names_columns(first.cells) or table.names_chosen(first):
        return next(table.rows)
    for row in [*table.titles, first] if is_header(first) and not table.options.chosen else table.titles:
        table.warn(row, f"{quoted(','.join(row.cells))} was read as a heading; if it is data, correct it")
    if not is_header(first) and counts(first.filled, [0]) and len(first.filled) > 1 and first.cells[0] == "":
        # pandas numbers the columns that have no names.
        table.preview[0] = first = TableRow(first.line, ["", *(f"column {cell}" for cell in first.filled)])
        next(table.rows)
        return first
    return next(table.rows) if is_header(first) else None
