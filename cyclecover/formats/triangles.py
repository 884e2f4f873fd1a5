"""Tables that hold half of a symmetric matrix: the other half is blank, or the rows are simply ragged."""

from array import array
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cyclecover.errors import InputError
from cyclecover.formats.cost_warnings import listed_instance, mirror
from cyclecover.formats.numerals import is_numeral, is_placeholder
from cyclecover.formats.rows import Table, TableRow, has_numeral, mostly_numerals, stated_counts
from cyclecover.formats.source import quoted
from cyclecover.formats.vertex_names import DistinctNames, refuse_beyond_limit, spelling
from cyclecover.instance import Instance
from cyclecover.support.arrays import FloatArray
from cyclecover.support.column_names import counts, names_columns
from cyclecover.support.conversion import check_vertex_count


class _Run(NamedTuple):
    """A row's name, if rows have names, and its entries from the first to the last that is not blank."""

    name: str
    column: int
    cells: list[str]


def _run(row: TableRow, named: bool) -> _Run:
    start = row.indent + named
    end = len(row.cells)
    while start < end and is_placeholder(row.cells[start]):
        start += 1
    while start < end and is_placeholder(row.cells[end - 1]):
        end -= 1
    return _Run(row.cells[row.indent] if named else "", start, row.cells[start:end])


@dataclass(frozen=True)
class Triangle:
    """Where a triangle begins, and what stands above it.

    Attributes
    ----------
    step
        1 if the rows grow, which makes it the lower triangle, and -1 if they shrink.
    bare
        A row with a name and no costs, with which a lower triangle without a diagonal begins.
    """

    start: int
    step: int
    named: bool
    bare: TableRow | None
    header: TableRow | None
    count: int | None


def find_triangle(table: Table) -> Triangle | None:
    """Recognise at least three rows that each have one entry more, or each one fewer, than the row before."""
    shapes = (_find(table, named, step) for named in (False, True) for step in (1, -1))
    return next(filter(None, shapes), None)


def _find(table: Table, named: bool, step: int) -> Triangle | None:
    """Try one kind of triangle: find its rows, then account for each row above them, from the bottom up."""
    runs = [_run(row, named) for row in table.preview]
    start, stairs = _last_stairs(runs, step)
    # A lower triangle without a diagonal has only two rows of costs for three vertices.
    two_suffice = named and step == 1 and start > 0 and not has_numeral(run.name for run in stairs)
    if len(stairs) < (2 if two_suffice else 3) or not _is_triangular(stairs, step, table.whole):
        return None
    above, bare, header, count = table.preview[:start], None, None, None
    if above and step == 1 and not runs[start - 1].cells:
        bare = above.pop()
    if above and len(above[-1].filled) > 1 and _may_be_header(above[-1].filled, stairs, table.whole):
        header = above.pop()
    if above and len(set(stated := stated_counts(above[-1]))) == 1:
        count = stated[0]
        above.pop()
    only_titles_remain = not any(mostly_numerals(row.filled) or names_columns(row.cells) for row in above)
    fits = _begin_with_names(stairs, header) if named else _begin_with_costs(stairs, header, step, table.whole)
    return Triangle(start, step, named, bare if named else None, header, count) if fits and only_titles_remain else None


def _last_stairs(runs: list[_Run], step: int) -> tuple[int, list[_Run]]:
    """Return the last rows whose lengths change by ``step``, and the position of the first of them."""
    # An upper triangle without a diagonal may end with a bare name.
    end = len(runs) - (step == -1 and not runs[-1].cells)
    start = end - 1
    while start > 0 and _precedes(runs[start - 1].cells, runs[start].cells, step):
        start -= 1
    if step == -1 and end - start > 3 and _numbers_the_columns(runs[start], runs[start + 1]):
        start += 1
    return start, runs[start:end]


def _is_triangular(stairs: list[_Run], step: int, whole: bool) -> bool:
    """Whether the rows come to a tip of one entry, and line up along one side."""
    starts, ends = {run.column for run in stairs}, {run.column + len(run.cells) for run in stairs}
    if step == 1:
        return len(stairs[0].cells) == 1 and len(starts) == 1
    # The tip of a long upper triangle has not been seen yet.
    has_tip = len(stairs[-1].cells) == 1 if whole else bool(stairs[-1].cells)
    return has_tip and (len(starts) == 1 or len(ends) == 1)


def _begin_with_names(stairs: list[_Run], header: TableRow | None) -> bool:
    """Whether the rows' first cells can be names. Numbers must count upwards, or stand in the header too."""
    names = [run.name for run in stairs]
    unlisted = [name for name in names if header is None or name not in header.cells]
    return not mostly_numerals(names) or counts(names, None) or len(unlisted) <= 1


def _begin_with_costs(stairs: list[_Run], header: TableRow | None, step: int, whole: bool) -> bool:
    """Whether the rows' first cells can be costs, and are not words, row numbers or the header's names."""
    firsts = [run.cells[0] for run in stairs]
    words = len(set(firsts)) > 1 and not mostly_numerals(firsts)
    row_numbers = step == -1 and not whole and counts(firsts) and all(run.cells[1:2] == ["0"] for run in stairs)
    headings = header is not None and header.filled[: len(firsts)] == firsts and stairs[-1].cells[-1] != "0"
    return not (words or row_numbers or headings)


def _precedes(above: list[str], below: list[str], step: int) -> bool:
    # The shortest row may hold nothing but a word on the diagonal.
    return bool(above) and len(below) - len(above) == step and (has_numeral(above) or above == below[-1:])


def _numbers_the_columns(first: _Run, second: _Run) -> bool:
    """Whether a row that fits an upper triangle as its longest is in fact the header."""
    if second.name:
        return first.cells[0] == second.name and not is_numeral(first.name)
    return counts(first.cells, [0]) and second.column > first.column and second.cells[0] != "0"


def _may_be_header(cells: list[str], stairs: list[_Run], whole: bool) -> bool:
    if sum(run.name in cells for run in stairs) >= len(stairs) - 1:
        return True
    if names_columns(cells):
        return False
    fits = not whole or len(cells) - len(stairs) in (0, 1)
    return not has_numeral(cells) or (fits and counts(cells, None))


def parse_triangle(table: Table, triangle: Triangle, name: str) -> Instance:
    """Read a triangle. Whether it includes the diagonal is decided at the end, when its size is known."""
    lower, bare = triangle.step == 1, triangle.bare
    for _ in range(triangle.start):
        next(table.rows)
    # The entry nearest to the diagonal is kept as text, since on the diagonal it may be anything.
    inner, edge, side, width = array("d"), list[TableRow](), list[TableRow](), 0
    for row in table.rows:
        run = _run(row, triangle.named)
        if edge and len(run.cells) != width + triangle.step:
            raise row.wrong_count(width + triangle.step, "in a triangle", len(run.cells))
        refuse_beyond_limit(max(width := len(run.cells), len(edge) + bool(run.cells)), table.options, row.line)
        if not run.cells:
            bare = row
            continue
        edge.append(TableRow(row.line, [run.cells.pop(-1 if lower else 0)]))
        side.append(TableRow(row.line, [run.name]))
        inner.frombytes(_costs(table, run, row.line, skipped=not lower).tobytes())
        table.source.accept(width)
    if not lower and width > 1:
        raise InputError(f"line {edge[-1].line}: the triangle ends with a row of {width} entries; add the other rows")
    extra = _extra_name(triangle, bare, side)
    diagonal = _has_diagonal(table, triangle, edge, np.frombuffer(inner), extra)
    check_vertex_count(n := len(edge) + (not diagonal), table.options.max_vertices)
    costs, values, done = np.zeros((n, n)), np.frombuffer(inner), 0
    for index, row in enumerate(edge):
        nearest = 0.0 if diagonal else table.numerals.read_one(row.cells[0], f"line {row.line}: an entry".__str__)
        length = index if lower else len(edge) - 1 - index
        part, done = values[done : done + length], done + length
        if lower:
            costs[index + (not diagonal), : length + 1] = np.append(part, nearest)
        else:
            costs[n - length - 1 :, index] = np.append(nearest, part)
    table.numerals.finish()
    mirror(costs)
    if extra is not None and not diagonal:
        side.insert(0 if lower else len(side), extra)
    half = "lower" if lower else "upper"
    table.source.read_as.append(f"{half} triangle {'with' if diagonal else 'without'} its diagonal")
    return listed_instance(costs, _labels(triangle, side, n), name, table.options, table.source.assumptions)


def _costs(table: Table, run: _Run, line: int, skipped: bool) -> FloatArray:
    return table.numerals.read(
        run.cells, lambda at: f"line {line}: the entry in column {run.column + skipped + at + 1}"
    )


def _extra_name(triangle: Triangle, bare: TableRow | None, side: list[TableRow]) -> TableRow | None:
    """Return the name of the vertex that has no costs in its row, and so may have no row."""
    if not triangle.named:
        return None
    if bare is not None:
        return TableRow(bare.line, bare.filled[:1])
    if triangle.header is None:
        return None
    top, names = triangle.header.filled, [row.cells[0] for row in side]
    if triangle.step == -1:
        return None if top[-1] in names or top[-2] != names[-1] else TableRow(triangle.header.line, top[-1:])
    before = top.index(names[0]) - 1 if names[0] in top else -1
    # A word above the row names is the corner, and names no vertex.
    is_corner = triangle.header.indent + before == 0 and top[-1] == names[-1]
    return None if before < 0 or is_corner else TableRow(triangle.header.line, [top[before]])


def _has_diagonal(
    table: Table, triangle: Triangle, edge: list[TableRow], inner: FloatArray, extra: TableRow | None
) -> bool:
    rows, line = len(edge), edge[0].line
    if triangle.count is not None:
        if triangle.count not in (rows, rows + 1):
            raise InputError(
                f"line {line}: {rows} rows make no triangle of {triangle.count} vertices; correct the count"
            )
        return triangle.count == rows
    texts = {row.cells[0] for row in edge}
    values = {table.numerals.glance(text) for text in texts}
    uniform = len(values) == 1 or (len(texts) == 1 and not has_numeral(texts))
    if uniform and not 0 < min(values) <= inner.max(where=np.isfinite(inner), initial=0):
        return True
    if extra is not None:
        return False
    if triangle.header is not None and (spare := len(triangle.header.filled) - rows) in (0, 1):
        return triangle.named or not spare
    if triangle.named or uniform or counts([row.cells[0] for row in table.preview[triangle.start :]]):
        raise InputError(
            f"line {line}: it is in doubt whether the triangle includes its diagonal; "
            "put 0 on the diagonal, or the number of vertices on a line above the triangle"
        )
    return False


def _labels(triangle: Triangle, side: list[TableRow], n: int) -> list[str] | range:
    names, header = DistinctNames(), triangle.header
    top = [] if header is None else header.filled
    own = [row.cells[0] for row in side] if triangle.named else []
    shared = {spelling(name).casefold() for name in own} & {spelling(name).casefold() for name in top}
    if header is not None and len(top) - n in (0, bool(own)) and (not own or (counts(own) and not shared)):
        side = [TableRow(header.line, [cell]) for cell in top[-n:]]
    elif len(own) < n:
        return range(n)
    elif header is not None and shared:
        across, down = ([key for name in row if (key := spelling(name).casefold()) in shared] for row in (top, own))
        if across != down or len(shared) < n - 2:
            raise InputError(
                f"line {header.line}: the triangle's columns, from {quoted(top[0])}, are not named as its rows are; "
                "give both the same names in the same order"
            )
    return [names.add(row.cells[0], row.line) for row in side]
