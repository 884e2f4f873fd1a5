"""Where a square table has names or row numbers: along the top, down the side, both or neither."""

from typing import NamedTuple

from cyclecover.errors import InputError
from cyclecover.formats.numerals import is_numeral, is_placeholder
from cyclecover.formats.rows import Table, TableRow
from cyclecover.formats.vertex_names import loose_spelling
from cyclecover.support.column_names import column_key, counts


class Labelling(NamedTuple):
    """Where a matrix has names."""

    top: bool
    side: bool


def top_matches_side(table: Table) -> bool:
    """Whether the rows begin with distinct entries that all stand in the first row too."""
    header, *body = table.preview
    top = {loose_spelling(cell) for cell in header.cells[len(header.cells) >= table.width :]}
    side = [row.cells[0] for row in body]
    if len(set(side)) < max(len(side), 2):
        return False
    # R writes an X before a heading that begins with a digit, but x1, x2 and so on head coordinates.
    prefix = "X" if not counts(side) and all(f"X{name}" in header.cells for name in side) else ""
    return all(name and loose_spelling(prefix + name) in top for name in side)


def without_index(table: Table) -> Table:
    """Drop the row numbers that pandas and R write under an empty heading, unless they name a matrix's vertices."""
    header, *body = table.preview
    if len(body) < 2 or any(len(row.cells) < 2 for row in table.preview):
        return table
    if top_matches_side(table) and not _heads_an_index(header.cells[1]):
        return table
    cornerless = len(header.cells) == table.width - 1 and are_names(header.cells) and header.cells[0] != "#"
    if not cornerless and not (_heads_an_index(header.cells[0]) and all(header.cells[1:])):
        return table
    if table.options.format == "unlabelled" or not all(is_numeral(row.cells[0]) for row in body):
        return table
    rest = table.mapped(lambda row: row if cornerless and row.line == header.line else row.without(1), table.width - 1)
    if not (counts(row.cells[0] for row in body) or top_matches_side(rest)):
        return table
    # A matrix without names may have a blank diagonal, and then costs that happen to count.
    if all(map(is_numeral, header.cells[1:])) and not has_even_diagonal(rest, 1, 0):
        return table
    if has_even_diagonal(table, 1, 0) and not cornerless:
        return table
    if header.cells[1:] == [row.cells[0] for row in body] or _diagonal(table, 0, 0) == {header.cells[0]}:
        return table
    rest.indexed = True
    return without_index(rest)


def _heads_an_index(cell: str) -> bool:
    return column_key(cell) in ("", "index")


def _diagonal(table: Table, top: int, side: int) -> set[str]:
    body = [row.cells[side:] for row in table.preview[top:]]
    cells = {cells[vertex] if vertex < len(cells) else "" for vertex, cells in enumerate(body)}
    return {cell.rstrip("0").rstrip(".,") or "0" if "." in cell or "," in cell else cell for cell in cells}


def has_even_diagonal(table: Table, top: int, side: int) -> bool:
    """Whether, less that many rows and columns, the table is square with one value all along its diagonal."""
    rows, n = len(table.preview) - top, table.width - side
    return (rows == n if table.whole else rows <= n) and rows > 1 and len(_diagonal(table, top, side)) == 1


def plainly_a_matrix(table: Table) -> bool:
    """Whether a narrow table is square, with a diagonal that edges or points would hardly have."""
    top, side = _text_labelling(table)
    body, n = [row.cells[side:] for row in table.preview[top:]], table.width - side
    if len(body) != n:
        # A matrix with a row too few or too many is better told so.
        numbered = _numbered(table)
        return n == 4 or (numbered is not None and n - numbered.side > 2) or (table.indexed and len(body) == n + 1)
    diagonal = _diagonal(table, top, side)
    finite = all(is_numeral(cell) and cell[-1].isdigit() for cell in diagonal)
    return n == 4 or len(diagonal) == 1 or (not finite and (n == 2 or not side) and _all_numeric_off_diagonal(body))


def _all_numeric_off_diagonal(body: list[list[str]]) -> bool:
    return all(is_numeral(cell) for row, cells in enumerate(body) for column, cell in enumerate(cells) if column != row)


def _text_labelling(table: Table) -> Labelling:
    """Find names that are words. The corner tells nothing, since a diagonal entry may hold anything."""
    return Labelling(are_names(table.preview[0].cells), are_names([row.cells[0] for row in table.preview]))


def are_names(cells: list[str]) -> bool:
    """A lone word, a repeated one, or words such as NaN, are bad costs, to be refused in their place."""
    words = [not (is_numeral(cell) or is_placeholder(cell) or cell.casefold() == "-inf") for cell in cells]
    distinct = {cell for cell, word in zip(cells, words, strict=True) if word}
    return len(distinct) >= 2 and 2 * sum(words[1:]) > len(cells) - 1


def _numbered(table: Table) -> Labelling | None:
    """Find numbers as names on one border only. They show in a row or column too many, which shifts the diagonal."""
    if len(_diagonal(table, 0, 0)) == 1:
        return None
    top, side = table.preview[0].cells, [row.cells[0] for row in table.preview]
    for labelling, ids in ((Labelling(True, False), top), (Labelling(False, True), side)):
        if not all(cell.isdigit() for cell in ids) or len(set(ids)) < len(ids):
            continue
        one_more = table.whole and len(side) - labelling.top == table.width - labelling.side
        if has_even_diagonal(table, *labelling) or (labelling.top and one_more and counts(ids, [0]) and len(ids) > 4):
            return labelling
    return None


def find_labelling(table: Table, kind: str) -> Labelling:
    """Find the names of a matrix, unless the format says where they are."""
    if table.indexed and not top_matches_side(table):
        return Labelling(True, False)
    if kind != "matrix":
        return Labelling(kind == "labelled", kind == "labelled")
    first, *body = table.preview
    labelling = _text_labelling(table)
    if not top_matches_side(table):
        return labelling if any(labelling) else _numbered(table) or labelling
    corner = first.cells[0]
    if any(labelling) or len(first.cells) == table.width - 1 or not all(is_numeral(row.cells[0]) for row in body):
        return Labelling(True, True)
    # The first row and column of a symmetric matrix match as well, so only the corner can show numbers to be names.
    if is_numeral(corner):
        return _numbered(table) or labelling
    if corner not in _diagonal(table, 1, 1):
        return labelling if corner.casefold() == "nan" else Labelling(True, True)
    if corner:
        return labelling
    raise _numbers_or_costs(first)


def _numbers_or_costs(first: TableRow) -> InputError:
    return InputError(
        f"line {first.line}: the first row and column may be vertex numbers or costs; "
        "pass --format labelled or --format unlabelled"
    )
