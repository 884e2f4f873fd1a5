"""Which kind of table some rows make. Where two readings are plausible, the user is asked."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from cyclecover.errors import InputError
from cyclecover.formats.advice import follow_extent, further_advice
from cyclecover.formats.edge_list import parse_edges
from cyclecover.formats.labelling import (
    are_names,
    find_labelling,
    has_even_diagonal,
    plainly_a_matrix,
    top_matches_side,
    without_index,
)
from cyclecover.formats.matrix_table import parse_matrix
from cyclecover.formats.numerals import Numerals, is_numeral
from cyclecover.formats.options import MATRIX_FORMATS, ReadOptions
from cyclecover.formats.point_list import parse_points
from cyclecover.formats.rows import Table, TableRow, has_numeral, is_header
from cyclecover.formats.selection import cells_within, lines_within, with_columns
from cyclecover.formats.source import Source, quoted
from cyclecover.formats.table_search import begin_table, unwrapped, without_surroundings
from cyclecover.formats.triangles import find_triangle, parse_triangle
from cyclecover.instance import Instance
from cyclecover.support.column_names import counts, is_id, is_plain_header, names_columns

_WIDEST_LIST = 50
"""Columns of names are looked for only this far, which spares a wide matrix the search."""


def parse_table(
    rows: Iterator[TableRow], source: Source, name: str, options: ReadOptions, numerals: Numerals
) -> Instance:
    """Read a matrix, a triangle, an edge list or points, from a text, a workbook, JSON or a data frame."""
    if options.rows:
        rows = lines_within(rows, source, options.row_span)
    if options.column_span:
        rows, options = cells_within(rows, source, options.column_span), replace(options, columns=None)
    table = begin_table(rows, source, options, numerals)
    if options.chosen:
        table = without_surroundings(table)
        if options.format in MATRIX_FORMATS:
            table = _chosen_matrix(table)
            options = table.options
    source.extent.first = table.preview[0].line - 1
    listed = options.format in ("edges", "points") or options.chosen or options.distance
    if not listed and "" not in options.markers and (triangle := find_triangle(table)):
        return parse_triangle(table, triangle, name)
    if not options.chosen:
        table = without_surroundings(table if listed or options.format == "labelled" else unwrapped(table))
    follow_extent(table)
    try:
        return _parse(table, name)
    except InputError as error:
        raise InputError(f"{error}{further_advice(table, str(error), bool(listed))}") from None


def _chosen_matrix(table: Table) -> Table:
    """Return the chosen columns as a table, with the first column too if it holds their names."""
    header = table.chosen_header()
    chosen = table.chosen_columns(header)
    named = 0 not in chosen and table.options.format != "unlabelled" and _head_rows_too(table, header, chosen)
    return with_columns(table, [0, *chosen] if named else chosen)


def _head_rows_too(table: Table, header: TableRow | None, columns: list[int]) -> bool:
    return header is not None and len(set(header.pick(columns)) & set(table.column(0, skip=1))) > 1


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
        fits = len(table.stated) != 2 or table.stated == [instance.n, edges]
        _check_count(table, [instance.n, edges] if fits else [], f"{instance.n} vertices and {edges} edges")
    else:
        options.refuse("a matrix", "distance")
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
            "with the columns source,target,weight, or with x,y, or point at them with --columns"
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
            raise _unknown_columns(first, ", or pass --format matrix")
    if bare.width <= 4 and not plainly_a_matrix(bare):
        raise InputError(
            f"line {first.line}: without a header such as source,target,weight or x,y, the kind of table is in doubt; "
            f"add one, pass {'--format edges, ' * (table.width > 2)}--format points or --format matrix, "
            "or name the columns to use with --columns"
        )
    if any(are_names(bare.column(column, skip=1)) for column in range(1, min(bare.width, _WIDEST_LIST))):
        raise _unknown_columns(first, "")
    return "matrix"


def _unknown_columns(first: TableRow, alternative: str) -> InputError:
    return InputError(
        f"line {first.line}: the table seems to be a list, but {quoted(','.join(first.cells))} does not say of what; "
        f"name the coordinates, or the source, target and weight, with --columns{alternative}"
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
    ends = [row.pick([0, 1]) for row in table.look_ahead()]
    if len({source for source, _ in ends}) < len(ends) and (table.whole or not table.options.distance):
        # Sources repeat, so these are edges or points in space. Points have a row each, and no words for coordinates.
        vertices = {end for pair in ends for end in pair}
        all_seen = len(ends) <= table.options.max_vertices
        fits = stated[0] < len(ends) and (stated[0] == len(vertices) or not all_seen)
        return "edges" if fits or not has_numeral(vertices) else None
    firsts, seconds = table.column(0), table.column(1)
    if not has_numeral(firsts + seconds):
        return "edges"
    named = counts(firsts, None) or not has_numeral(firsts)
    return "points" if named and has_numeral(seconds) and not set(seconds) <= set(firsts) else None


def _kind_of_chosen(table: Table) -> str:
    """Tell ``--columns from,to,km`` from ``--columns east,north,height``, by the headings or else by the cells."""
    header = table.chosen_header()
    chosen, skip = table.chosen_columns(header), int(header is not None)
    if header is not None and (kind := names_columns(header.pick(chosen))):
        return kind
    if _head_rows_too(table, header, chosen) and has_numeral(table.column(chosen[1], skip)):
        table.warn(table.preview[0], "the rows were read as a list; pass --format matrix if they are a matrix")
    if len(chosen) not in (3, 4) or table.options.distance:
        return "points"
    worded = [not has_numeral(table.column(column, skip)) for column in chosen[:2]]
    if any(worded) or len(chosen) == 4:
        return "edges" if all(worded) else "points"
    # A cover meets every vertex twice, so the ends of edges repeat.
    rows = table.look_ahead()[skip:]
    mentions = Counter(cell for row in rows for cell in row.pick(chosen[:2]) if cell)
    edges = len(rows) > table.options.max_vertices or min(mentions.values(), default=0) > 1
    kind, other = ("edges", "points") if edges else ("points", "edges")
    table.warn(
        table.preview[0], f"the columns were read as {kind}; pass --format {other} if they are not, or --format {kind}"
    )
    return kind


def _list_header(table: Table) -> TableRow | None:
    """Consume and return the header of a list. Nothing would show a lost row here, so each guess is mentioned."""
    first = table.preview[0]
    if names_columns(first.cells) or table.names_chosen(first):
        return next(table.rows)
    headed = table.chosen_header() is not None
    for row in [*table.titles, first] if headed and not table.options.chosen else table.titles:
        table.warn(row, f"{quoted(','.join(row.cells))} was read as a heading; if it is data, correct it")
    if not headed and counts(first.filled, [0]) and len(first.filled) > 1 and first.cells[0] == "":
        # pandas numbers the columns that have no names.
        table.preview[0] = first = first._replace(cells=["", *(f"column {cell}" for cell in first.filled)])
        next(table.rows)
        return first
    return next(table.rows) if headed else None
