"""TSPLIB instances of type TSP and ATSP."""

import re
from array import array
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from dataclasses import replace
from itertools import accumulate

import numpy as np

from cyclecover.errors import InputError
from cyclecover.formats.cost_warnings import listed_instance
from cyclecover.formats.numerals import Numerals, is_numeral, numeral
from cyclecover.formats.options import ReadOptions
from cyclecover.formats.point_list import point_instance
from cyclecover.formats.source import Source, quoted
from cyclecover.formats.tsplib_distances import DISTANCES, LAYOUTS, degrees, distance_matrix
from cyclecover.formats.tsplib_sections import Sections, node_number
from cyclecover.instance import Instance, measured
from cyclecover.problem import require_symmetric
from cyclecover.support.arrays import FloatArray, Link
from cyclecover.support.conversion import check_vertex_count, point_array
from cyclecover.support.labels import printable

_WEIGHTS, _COORDINATES, _DISPLAY = "EDGE_WEIGHT_SECTION", "NODE_COORD_SECTION", "DISPLAY_DATA_SECTION"
_FIXED = "FIXED_EDGES_SECTION"
_BATCH = 20_000
_COARSE = 10
"""Where no distance reaches this, rounding changes the instance beyond recognition."""


def parse_tsplib(source: Source, name: str, options: ReadOptions) -> Instance:
    """Read an instance. Nothing of the size that the header claims is allocated until the data has borne it out."""
    sections, numerals, max_vertices = (
        Sections(source),
        Numerals(options.decimal, options.markers),
        options.max_vertices,
    )
    data: dict[str, FloatArray] = {}
    fixed: list[Link] = []
    for section in sections:
        n, weight_type = _check_header(sections, max_vertices)
        if section == _WEIGHTS and weight_type == "EXPLICIT":
            layout = sections.choice("EDGE_WEIGHT_FORMAT", LAYOUTS)
            data[section] = _Weights(layout, n, numerals).read(sections, source)
        elif section in (_COORDINATES, _DISPLAY):
            width = 2 if section == _DISPLAY else _coordinate_count(sections, weight_type)
            data[section] = _coordinates(sections, section, n, width, numerals, source)
        elif section == _FIXED:
            fixed = _fixed_links(sections, n)
        else:
            raise InputError(f"line {sections.line}: {_why_refused(section, weight_type)}")
    numerals.finish()
    n, weight_type = _check_header(sections, max_vertices)
    needed = _WEIGHTS if weight_type == "EXPLICIT" else _COORDINATES
    if needed not in data:
        raise InputError(f"line {sections.line}: the file ends without the {needed} that {weight_type} needs; add it")
    if "NAME" in sections.header:
        name = re.sub(r"(?i)\.a?tsp$", "", sections.header["NAME"].text) or name
    labels, drawing = range(1, n + 1), _layout(data, weight_type)
    kind = sections.choice("TYPE", ("TSP", "ATSP"), default="ATSP")
    if weight_type == "EXPLICIT":
        options.refuse("a file of listed costs", "distance")
        instance = listed_instance(data[_WEIGHTS], labels, name, options, source.assumptions, benchmark=True)
        source.read_as.append(f"TSPLIB {sections.choice('EDGE_WEIGHT_FORMAT', LAYOUTS)}")
        if kind == "TSP":
            require_symmetric(instance, "TYPE TSP", "correct the cost, or write TYPE : ATSP")
    else:
        instance = _from_coordinates(data[_COORDINATES], weight_type, name, options.distance, source.assumptions)
        source.read_as.append(f"TSPLIB coordinates; {options.distance or weight_type} distances")
    if kind == "ATSP" and len(fixed) > 1 and instance.symmetric:
        source.assumptions.append("the costs are symmetric, so a method may use the fixed arcs in either direction")
    return replace(instance, layout=drawing, fixed_links=tuple(fixed)) if fixed or drawing is not None else instance


def _from_coordinates(
    points: FloatArray, weight_type: str, name: str, distance: str | None, warnings: list[str]
) -> Instance:
    """Compute the costs as the file says, or unrounded as ``distance`` says."""
    labels = tuple(range(1, len(points) + 1))
    if distance == "great-circle" and weight_type != "GEO":
        raise InputError(f"{weight_type} does not say which axis is the latitude; drop --distance, or use a CSV file")
    if distance is not None:
        on_globe = distance == "great-circle"
        return point_instance(degrees(points) if on_globe else points, labels, name, on_globe)
    costs = distance_matrix(weight_type, points)
    small = weight_type != "GEO" and 0 < np.ptp(points, axis=0).max() < 4 * _COARSE
    if small and (points != np.rint(points)).any() and (longest := costs.max()) < _COARSE:
        warnings.append(
            f"{weight_type} rounds distances to whole numbers, and here all round to {longest:g}"
            f"{' or less' * bool(longest)}; scale the coordinates up, or pass --distance euclidean"
        )
    np.fill_diagonal(costs, np.inf)
    # Methods take points to lie in flat space, which latitudes and longitudes do not.
    return measured(Instance(costs, labels, name, None if weight_type == "GEO" else points))


def _check_header(sections: Sections, max_vertices: int) -> tuple[int, str]:
    sections.choice("TYPE", ("TSP", "ATSP"), default="ATSP")
    check_vertex_count(n := sections.dimension(), max_vertices)
    return n, sections.choice("EDGE_WEIGHT_TYPE", ["EXPLICIT", *DISTANCES])


def _why_refused(section: str, weight_type: str) -> str:
    if section == _WEIGHTS:
        return f"the file lists weights, but {weight_type} computes them; write EDGE_WEIGHT_TYPE : EXPLICIT"
    return f"{section} is not supported; use {_WEIGHTS} or {_COORDINATES}, and {_DISPLAY} for drawing"


def _fixed_links(sections: Sections, n: int) -> list[Link]:
    """Read pairs of node numbers, up to a -1 or the next keyword."""
    ends: list[int] = []
    closed = False
    for line, words in sections.numbers():
        for word in words:
            if word == "-1":
                closed = True
            elif closed:
                raise InputError(f"line {line}: {_FIXED} goes on after its -1; put the -1 last")
            else:
                ends.append(node_number(word, n, line) - 1)
    if len(ends) % 2:
        raise InputError(f"line {sections.line}: the last fixed edge has one end; list two nodes for each")
    return list(zip(ends[::2], ends[1::2], strict=True))


def _coordinate_count(sections: Sections, weight_type: str) -> int:
    if weight_type in DISTANCES:
        sections.choice("EDGE_WEIGHT_FORMAT", ["FUNCTION", *LAYOUTS], default="FUNCTION")
        return DISTANCES[weight_type][0]
    kind = sections.choice("NODE_COORD_TYPE", ("TWOD_COORDS", "THREED_COORDS"), default="TWOD_COORDS")
    return 3 if kind == "THREED_COORDS" else 2


def _layout(data: dict[str, FloatArray], weight_type: str) -> FloatArray | None:
    if _DISPLAY in data:
        return data[_DISPLAY]
    if weight_type == "GEO":
        return degrees(data[_COORDINATES][:, ::-1])
    return data[_COORDINATES][:, :2] if weight_type == "EXPLICIT" and _COORDINATES in data else None


def _coordinates(
    sections: Sections, section: str, n: int, width: int, numerals: Numerals, source: Source
) -> FloatArray:
    """Read n records of a node number and its coordinates, in any order and however they are wrapped."""
    points: dict[int, FloatArray] = {}
    record, names = list[str](), list[str]()
    for line, words in sections.numbers():
        for position, word in enumerate(words):
            if position and not record and not is_numeral(word):
                names.append(f"line {line}: the names after the coordinates, such as {quoted(word)}, were ignored")
                break
            if not record and len(points) == n:
                raise InputError(f"line {line}: {section} goes on after the {n} nodes expected; correct DIMENSION")
            if not record and (node := node_number(word, n, line)) in points:
                raise InputError(
                    f"line {line}: node {node} is listed twice in {section}; list nodes 1 to {n} once each, "
                    f"with {width} coordinates"
                )
            record.append(word)
            if len(record) > width:
                place = f"line {line}: a coordinate of node {node}"
                points[node], record = numerals.read_coordinates(record[1:], place), []
                source.accept(1 + width)
    source.assumptions += names[:1]
    if len(points) < n:
        missing = next(node for node in range(1, n + 1) if node not in points)
        raise InputError(
            f"line {sections.line}: {section} ends with {len(points)} of the {n} nodes expected, and node {missing} "
            "is missing or incomplete; add it, or correct DIMENSION"
        )
    return point_array([points[node] for node in range(1, n + 1)], n)


class _Weights:
    """An EDGE_WEIGHT_SECTION: a stream of numbers in which line breaks mean nothing."""

    def __init__(self, layout: str, n: int, numerals: Numerals) -> None:
        self._layout, self._numerals = layout, numerals
        self._columns = [LAYOUTS[layout](row, n) for row in range(n)]
        self._starts = [0, *accumulate(map(len, self._columns))]
        self._diagonal = [
            self._starts[row] + columns.index(row) for row, columns in enumerate(self._columns) if row in columns
        ]
        self._values = array("d")

    def read(self, sections: Sections, source: Source) -> FloatArray:
        expected, found, lines, ends = self._starts[-1], 0, [], []
        words: list[str] = []
        for line, more in sections.numbers():
            words += more
            found += len(more)
            lines.append(line)
            ends.append(len(words))
            if found > expected + _BATCH:
                raise self._wrong_count(line, f"at least {found:,}")
            if len(words) >= _BATCH and found <= expected:
                source.accept(len(words))
                self._convert(words, lines, ends)
                words, lines, ends = [], [], []
        if found != expected:
            raise self._wrong_count(sections.line, f"{found:,}")
        self._convert(words, lines, ends)
        return self._matrix()

    def _wrong_count(self, line: int, found: str) -> InputError:
        return InputError(
            f"line {line}: expected {self._starts[-1]:,} numbers for {self._layout} with DIMENSION "
            f"{len(self._columns)}, and found {found}; correct the numbers, DIMENSION or EDGE_WEIGHT_FORMAT"
        )

    def _convert(self, words: list[str], lines: list[int], ends: list[int]) -> None:
        done, diagonal = len(self._values), self._diagonal
        for position in diagonal[bisect_left(diagonal, done) : bisect_left(diagonal, done + len(words))]:
            words[position - done] = "0"

        def place(index: int) -> str:
            row = bisect_right(self._starts, done + index) - 1
            column = self._columns[row][done + index - self._starts[row]]
            return f"line {lines[bisect_right(ends, index)]}: the cost from {row + 1} to {column + 1}"

        self._values.frombytes(self._numerals.read(words, place).tobytes())

    def _matrix(self) -> FloatArray:
        n, values = len(self._columns), np.frombuffer(self._values)
        if self._layout == "FULL_MATRIX":
            return values.reshape(n, n)
        matrix = np.zeros((n, n))
        for row, (start, columns) in enumerate(zip(self._starts, self._columns, strict=False)):
            span = slice(columns.start, columns.stop)
            matrix[row, span] = matrix[span, row] = values[start : start + len(columns)]
        return matrix


def tsplib_text(instance: Instance) -> Iterator[str]:
    """Yield the lines of a file with a full matrix, since each of TSPLIB's distance functions rounds."""
    drawing = instance.points if instance.layout is None else instance.layout
    if drawing is not None and drawing.shape[1] != 2:
        drawing = None
    yield f"NAME : {printable(instance.name)}\nTYPE : {'TSP' if instance.symmetric else 'ATSP'}\n"
    yield f"DIMENSION : {instance.n}\nEDGE_WEIGHT_TYPE : EXPLICIT\nEDGE_WEIGHT_FORMAT : FULL_MATRIX\n"
    if drawing is not None:
        yield "DISPLAY_DATA_TYPE : TWOD_DISPLAY\n"
    if instance.fixed_links:
        yield f"{_FIXED}\n" + "".join(f"{tail + 1} {head + 1}\n" for tail, head in instance.fixed_links) + "-1\n"
    yield f"{_WEIGHTS}\n"
    for vertex in range(instance.n):
        yield " ".join(cost_row(instance, vertex)) + "\n"
    if drawing is not None:
        yield f"{_DISPLAY}\n"
        for node, (x, y) in enumerate(drawing.tolist(), start=1):
            yield f"{node} {numeral(x)} {numeral(y)}\n"
    yield "EOF\n"


def cost_row(instance: Instance, vertex: int) -> list[str]:
    """Write the costs out of one vertex, with the customary 0 on the diagonal."""
    cells = list(map(numeral, instance.costs[vertex].tolist()))
    cells[vertex] = "0"
    return cells
