"""Tables with one arc a row."""

import re
import unicodedata
from array import array

import numpy as np

from cyclecover.errors import InputError
from cyclecover.formats.cost_warnings import listed_instance
from cyclecover.formats.rows import Table, TableRow, has_numeral
from cyclecover.formats.selection import listed_rows
from cyclecover.formats.source import quoted
from cyclecover.formats.vertex_names import refuse_beyond_limit, spelling, vertex_name
from cyclecover.instance import Instance
from cyclecover.support.column_names import column_key, end_columns, is_id, reverse_column, weight_columns
from cyclecover.support.conversion import check_vertex_count

_SPARE_REPEATS = 100_000
"""Repeated arcs are kept until the end, so their number is limited: once each, and this many more."""


def parse_edges(table: Table, header: TableRow | None, name: str) -> tuple[Instance, int]:
    """Read an edge list, and count its rows. Vertices come in the order of their first mention."""
    width = len(header.cells) if header else table.width if table.options.chosen else 3
    columns = _columns(table, header, width)
    arcs, rows = _ListedArcs(table), 0
    for line, (source, target, weight, *reverse) in listed_rows(table, header, width, columns):
        tail, head = arcs.vertex(source, line), arcs.vertex(target, line)
        added = arcs.add(line, tail, head, weight, bool(reverse))
        if reverse and tail != head:
            added |= arcs.add(line, head, tail, reverse[0], True)
        table.source.accept(added * max(4, min(width, 20)))
        rows += 1
    table.numerals.finish()
    direction = "undirected" if table.options.undirected else "directed"
    table.report("edge list", header, columns, direction)
    if alike := arcs.lookalikes():
        table.source.assumptions.append(
            f"{quoted(alike[0])} and {quoted(alike[1])} were read as two vertices; if they are one, spell it one way"
        )
    return arcs.instance(name), rows


def _columns(table: Table, header: TableRow | None, width: int) -> list[int]:
    """Return the columns of the source, the target, the weight and, if there is one, the reverse weight."""
    chosen = table.chosen_columns(header)
    if chosen and len(chosen) not in (3, 4):
        raise InputError("an edge list needs three columns; name the source, target and weight with --columns")
    if header is None:
        return chosen or [0, 1, 2]
    keys = [column_key(cell) for cell in header.cells]
    columns = chosen or _found(table, header, keys)
    reverse = reverse_column(keys, columns[2]) if columns[2] < len(keys) else None
    if len(columns) == 3 and reverse is not None and reverse not in columns:
        if chosen:
            table.mention_ignored(header.cells, [reverse])
        else:
            columns.append(reverse)
    if not chosen:
        unused = [column for column in range(width) if column not in columns]
        table.mention_ignored(header.cells, [column for column in unused if not is_id(header.cells[column])])
    return columns


def _found(table: Table, header: TableRow, keys: list[str]) -> list[int]:
    sources, targets = end_columns(keys)
    if not (sources and targets) and (len(keys) == 3 or (len(keys) == 4 and not keys[0])):
        sources, targets = [len(keys) - 3], [len(keys) - 2]
    others = [at for at, cell in enumerate(header.cells) if at not in sources + targets and not is_id(cell)]
    numeric = [at for at in others if has_numeral(table.column(at, skip=1))]
    weights = weight_columns(keys) or numeric or others
    if not weights and len(weights := [at for at, key in enumerate(keys) if key and at not in sources + targets]) == 1:
        table.warn(
            header, f"the column {quoted(header.cells[weights[0]])} was read as the weight; --columns confirms it"
        )
    for role, found in (("source", sources), ("target", targets), ("weight", weights)):
        if len(found) != 1:
            doubt = " or ".join(quoted(header.cells[column]) for column in found[:4])
            raise InputError(
                f"line {header.line}: {f'the {role} could be {doubt}' if found else f'no column holds the {role}'}; "
                "name the source, target and weight with --columns"
            )
    if len({sources[0], targets[0], weights[0]}) < 3:
        raise InputError(f"line {header.line}: the columns are in doubt; name the three with --columns")
    return [sources[0], targets[0], weights[0]]


class _ListedArcs:
    """Arcs in flat arrays, since the matrix has to wait until the number of vertices is known."""

    def __init__(self, table: Table) -> None:
        self._table, self._options, self._distinct = table, table.options, 0
        self._names: list[str] = []
        self._index: dict[str, int] = {}
        self._head_bits: list[int] = []
        self._tails, self._heads, self._lines, self._costs = array("i"), array("i"), array("q"), array("d")

    def add(self, line: int, tail: int, head: int, weight: str, two_way: bool) -> bool:
        """Add an arc, and return whether it is new. In a table of both directions, a negative cost means no arc."""

        def place() -> str:
            return f"line {line}: the weight of {self._edge(tail, head)}"

        cost = np.inf if tail == head else self._table.numerals.read_one(weight, place)
        if two_way and (cost < 0 or cost == np.inf):
            return False
        new = not self._head_bits[tail] >> head & 1
        self._distinct += new
        if len(self._costs) > 2 * self._distinct + _SPARE_REPEATS:
            raise InputError(
                f"line {line}: {self._edge(tail, head)} is already on line {self._lines_of(tail, head)[0]}, "
                f"and over {_SPARE_REPEATS:,} rows are such repeats; list each arc once"
            )
        self._head_bits[tail] |= 1 << head
        self._tails.append(tail)
        self._heads.append(head)
        self._lines.append(line)
        self._costs.append(cost)
        return new

    def instance(self, name: str) -> Instance:
        """Fill the matrix. An arc may be given several times, if always with the same cost."""
        check_vertex_count(n := len(self._names), self._options.max_vertices)
        tails, heads, costs = np.array(self._tails), np.array(self._heads), np.array(self._costs)
        matrix = np.full((n, n), np.inf)
        if self._options.undirected:
            matrix[heads, tails] = costs
        matrix[tails, heads] = costs
        if (overwritten := np.flatnonzero(matrix[tails, heads] != costs)).size:
            arc, earlier = (self._tails[overwritten[0]], self._heads[overwritten[0]]), self._lines[overwritten[0]]
            raise InputError(
                f"line {self._lines_of(*arc)[-1]}: {self._edge(*arc)} is already on line {earlier}, "
                "with another weight; keep one of the parallel edges"
            )
        if self._options.undirected and (differing := np.flatnonzero(matrix[heads, tails] != costs)).size:
            tail, head = self._tails[differing[0]], self._heads[differing[0]]
            raise InputError(
                f"line {self._lines_of(head, tail)[0]}: {self._edge(head, tail)} has another weight on line "
                f"{self._lines[differing[0]]}; keep one of them, or drop --undirected"
            )
        return listed_instance(matrix, self._names, name, self._options, self._table.source.assumptions)

    def lookalikes(self) -> tuple[str, str] | None:
        """Return two names that may be one, spelled carelessly: Bern and BERN, or 7 and 7.0."""
        first: dict[str, str] = {}
        for name in self._names:
            plain = re.sub(r"^0+(?=\d)|\s|\.0*$", "", unicodedata.normalize("NFKC", name).casefold())
            if first.setdefault(plain, name) != name:
                return first[plain], name
        return None

    def vertex(self, cell: str, line: int) -> int:
        key = spelling(name := vertex_name(cell, line))
        if key not in self._index:
            refuse_beyond_limit(len(self._names) + 1, self._options, line)
            self._index[key] = len(self._names)
            self._names.append(name)
            self._head_bits.append(0)
        return self._index[key]

    def _edge(self, tail: int, head: int) -> str:
        return f"the edge from {quoted(self._names[tail])} to {quoted(self._names[head])}"

    def _lines_of(self, tail: int, head: int) -> list[int]:
        return list(np.array(self._lines)[(np.array(self._tails) == tail) & (np.array(self._heads) == head)])
