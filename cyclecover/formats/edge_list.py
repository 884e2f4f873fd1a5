"""Tables with one arc a row."""

import re
import unicodedata
from array import array

import numpy as np

from cyclecover.errors import InputError
from cyclecover.formats.cost_warnings import listed_instance
from cyclecover.formats.options import ReadOptions
from cyclecover.formats.rows import Table, TableRow, has_numeral
from cyclecover.formats.source import quoted
from cyclecover.formats.vertex_names import refuse_beyond_limit, spelling, vertex_name
from cyclecover.instance import Instance
from cyclecover.support.column_names import column_key, end_columns, is_id, reverse_column, weight_columns
from cyclecover.support.conversion import check_vertex_count


def parse_edges(table: Table, header: TableRow | None, name: str) -> tuple[Instance, int]:
    """Read an edge list, and count its rows. Vertices come in the order of their first mention."""
    width = len(header.cells) if header else table.width if table.options.chosen else 3
    source, target, weight, *reverse = _columns(table, header, width)
    arcs, rows = _ListedArcs(table.options), 0
    for row in table.rows:
        cells = row.padded(width, "in source,target,weight" if header is None else "in the header")
        ends = arcs.vertex(cells[source], row.line), arcs.vertex(cells[target], row.line)
        added = arcs.add(row.line, *ends, cells[weight], table, bool(reverse))
        if reverse and ends[0] != ends[1]:
            added |= arcs.add(row.line, ends[1], ends[0], cells[reverse[0]], table, True)
        table.source.accept(added * max(4, min(width, 20)))
        rows += 1
    table.numerals.finish()
    direction = "undirected" if table.options.undirected else "directed"
    table.report("edge list", header, [source, target, weight, *reverse], direction)
    if alike := arcs.lookalikes():
        table.source.assumptions.append(
            f"{quoted(alike[0])} and {quoted(alike[1])} were read as two vertices; if they are one, spell it one way"
        )
    return arcs.instance(name, table.source.assumptions), rows


def _columns(table: Table, header: TableRow | None, width: int) -> list[int]:
    """Return the columns of the source, the target, the weight and, if there is one, the reverse weight."""
    chosen = table.chosen_columns(header, width)
    if chosen and len(chosen) not in (3, 4):
        raise InputError("an edge list needs three columns; give --columns SOURCE,TARGET,WEIGHT")
    if header is None:
        return chosen or [0, 1, 2]
    keys = [column_key(cell) for cell in header.cells]
    columns = chosen or _found(table, header, keys)
    reverse = reverse_column(keys, columns[2])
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
    body = table.preview[1:]
    numeric = [at for at in others if has_numeral(cell for row in body for cell in row.cells[at : at + 1])]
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

    def __init__(self, options: ReadOptions) -> None:
        self._options = options
        self._names: list[str] = []
        self._index: dict[str, int] = {}
        self._head_bits: list[int] = []
        self._tails, self._heads, self._lines, self._costs = array("i"), array("i"), array("q"), array("d")

    def add(self, line: int, tail: int, head: int, weight: str, table: Table, two_way: bool) -> bool:
        """Add an arc and return True, unless it is negative in a table of both directions, which means no arc."""

        def place() -> str:
            return f"line {line}: the weight of {self._edge(tail, head)}"

        cost = np.inf if tail == head else table.numerals.read_one(weight, place)
        if two_way and (cost < 0 or cost == np.inf):
            return False
        if self._head_bits[tail] >> head & 1:
            raise InputError(
                f"line {line}: {self._edge(tail, head)} is already on line {self._line_of(tail, head)}; "
                "keep one of the parallel edges"
            )
        self._head_bits[tail] |= 1 << head
        self._tails.append(tail)
        self._heads.append(head)
        self._lines.append(line)
        self._costs.append(cost)
        return True

    def instance(self, name: str, warnings: list[str]) -> Instance:
        undirected = self._options.undirected
        check_vertex_count(n := len(self._names), self._options.max_vertices)
        tails, heads, costs = np.array(self._tails), np.array(self._heads), np.array(self._costs)
        matrix = np.full((n, n), np.inf)
        if undirected:
            matrix[heads, tails] = costs
        matrix[tails, heads] = costs
        if undirected and (differing := np.flatnonzero(matrix[heads, tails] != costs)).size:
            tail, head = int(tails[differing[0]]), int(heads[differing[0]])
            raise InputError(
                f"line {self._line_of(head, tail)}: {self._edge(head, tail)} has another weight on line "
                f"{self._line_of(tail, head)}; keep one of them, or drop --undirected"
            )
        return listed_instance(matrix, self._names, name, self._options, warnings)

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

    def _line_of(self, tail: int, head: int) -> int:
        return self._lines[int(((np.array(self._tails) == tail) & (np.array(self._heads) == head)).argmax())]
