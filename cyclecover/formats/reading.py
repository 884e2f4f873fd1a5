"""Reading instances, tours and results: which parser a file gets."""

import re
from collections.abc import Hashable
from pathlib import Path
from typing import NamedTuple

from cyclecover.errors import InputError, warn
from cyclecover.formats.delimited import parse_text
from cyclecover.formats.json_tables import looks_like_json, parse_json
from cyclecover.formats.npy import parse_npy
from cyclecover.formats.options import Columns, Missing, with_keywords
from cyclecover.formats.options import ReadOptions as ReadOptions
from cyclecover.formats.output import PathLike
from cyclecover.formats.source import NPY_MAGIC, Line, Source, located, opened, quoted
from cyclecover.formats.tours import parse_tour
from cyclecover.formats.tsplib import parse_tsplib
from cyclecover.formats.tsplib_sections import looks_like_tsplib
from cyclecover.formats.workbooks import ZIP_MAGIC, parse_workbook
from cyclecover.instance import Instance
from cyclecover.problem import require_symmetric
from cyclecover.result import Result
from cyclecover.support.conversion import MAX_VERTICES

_TSPLIB_SUFFIXES = (".tsp", ".atsp", ".tour", ".sop", ".hcp", ".vrp")
_LARGEST_RESULT = 200_000_000
_MATLAB = "a MATLAB file, which is not read; save the matrix with writematrix(D, 'costs.csv')"
_LANGUAGES = {
    r"\s*(data\s*;|(param|set)\b[^,;#]{0,1000}:=|param\b[\w ]{0,80}:(\s|$))": (
        "AMPL or GMPL data, which is not read; save the costs as CSV, as a matrix or as source,target,weight"
    ),
    r"\s*[A-Za-z]\w{0,62}\s*=\s*\[\s*([-+.\d]|Inf|$)": _MATLAB,
}


class Reading(NamedTuple):
    """An instance, the assumptions that it rests on, and a few words on how its file was read."""

    instance: Instance
    assumptions: list[str]
    read_as: str


def read(
    path: PathLike,
    *,
    format: str | None = None,
    undirected: bool = False,
    encoding: str | None = None,
    decimal: str | None = None,
    max_vertices: int = MAX_VERTICES,
    missing: Missing = (),
    columns: Columns = None,
    sheet: str | int | None = None,
    distance: str | None = None,
    rows: str | None = None,
) -> Instance:
    """Read an instance from a TSPLIB, CSV, Excel, JSON or .npy file, which may be packed with gzip.

    TSPLIB numbers its vertices from 1. Tables and arrays without names number them from 0. Names stay text.

    Parameters
    ----------
    format
        One of `FORMATS`, needed only when the file leaves a doubt.
    undirected
        Each row of an edge list gives both arcs, and a triangle of zeros is filled from the other one.
        Any other file must be symmetric already.
    encoding
        The text's encoding. UTF-8, UTF-16 and UTF-32 are recognised without it.
    decimal
        ``"."`` or ``","``, needed only when no number shows which of them marks decimals.
    max_vertices
        A larger instance is refused before its matrix is allocated.
    missing
        A text or number that stands for a missing arc, or a list of them. ``""`` is an empty cell.
    columns
        The coordinates, or the source, target and weight, by heading or by number from 1; or ``"FIRST:LAST"``, the
        numbers of the columns that hold the table. In JSON, also the table's key, and the field of a cell.
    sheet
        A workbook's sheet, by name or by number from 1. By default the first visible one with numbers.
    distance
        ``"great-circle"``, in km, which a latitude and longitude header implies; or unrounded ``"euclidean"``.
        In a great circle, x is the longitude.
    rows
        ``"FIRST:LAST"``, the numbers of the lines or rows that hold the table and its header. Both are included, and
        either may be left out.

    Raises
    ------
    InputError
        If the file is unreadable, malformed or ambiguous. The message names the line and the remedy.

    Warns
    -----
    InputWarning
        If the read rests on an assumption, or the file holds a likely mistake such as 99999 for a missing arc.
    """
    options = ReadOptions(format, undirected, encoding, decimal, max_vertices, missing, columns, sheet, distance, rows)
    try:
        instance, assumptions, _ = parse(path, None, options)
    except InputError as error:
        raise InputError(with_keywords(str(error))) from None
    for assumption in assumptions:
        warn(with_keywords(assumption))
    return instance


def parse(path: PathLike, content: bytes | None, options: ReadOptions) -> Reading:
    """Do the work of `read`, on the file or on its given content."""
    with opened(path, options.encoding, content) as source:
        instance = _parse_source(source, *stem_and_suffix(path), options)
        if options.undirected:
            require_symmetric(instance, "--undirected", "correct the cost, or drop --undirected")
    assumptions = [located(path, assumption) for assumption in _assumptions(source, instance)]
    if options.rows:
        source.read_as.append(f"rows {options.rows}")
    if options.column_span and f"key {quoted(options.chosen[0])}" not in source.read_as:
        source.read_as.append(f"columns {options.chosen[0]}")
    return Reading(instance, assumptions, ", ".join(source.read_as))


def _parse_source(source: Source, stem: str, suffix: str, options: ReadOptions) -> Instance:
    format, head = options.format, source.head
    if format == "lines":
        raise InputError("one instance a line makes a set, which is for solve, score, verify, sweep and read_many")
    if head.startswith(ZIP_MAGIC) and format not in ("tsplib", "npy"):
        return parse_workbook(source, stem, options)
    options.refuse("anything but an Excel workbook", "sheet")
    is_array = head.startswith(NPY_MAGIC) and format not in ("tsplib", "edges", "labelled")
    if is_array or format == "npy" or (format is None and suffix == ".npy"):
        options.refuse("a .npy file", "columns", "rows")
        return parse_npy(source, stem, options)
    # The oldest binary files have no mark of their own, and text saved by MATLAB may have the same suffix.
    if re.match(rb"MATLAB [\d.]+ MAT-file", head) or (suffix == ".mat" and b"\0\0\0\0" in head[:20]):
        raise InputError(f"the file is {_MATLAB}")
    if format != "tsplib" and (looks_like_json(head) or (suffix == ".json" and b"[" in head)):
        return parse_json(source, stem, options)
    if not (preview := source.preview()):
        raise InputError("the file is empty; give a matrix, an edge list or points, with at least 2 vertices")
    named_tsplib = suffix in _TSPLIB_SUFFIXES and not (options.rows or options.chosen)
    if format == "tsplib" or (format is None and (named_tsplib or looks_like_tsplib(preview))):
        options.refuse("a TSPLIB file", "columns", "rows")
        return parse_tsplib(source, stem, options)
    _refuse_other_languages(preview)
    return parse_text(source, stem, options)


def _refuse_other_languages(lines: list[Line]) -> None:
    for pattern, description in _LANGUAGES.items():
        for line in lines:
            if re.match(pattern, line.text):
                raise InputError(f"line {line.number}: the file is {description}")


def stem_and_suffix(path: PathLike) -> tuple[str, str]:
    """Split a file's name, looking through ``.gz``. The suffix is in lower case."""
    name = Path(path)
    if name.suffix.lower() == ".gz":
        name = Path(name.stem)
    return name.stem, name.suffix.lower()


def _assumptions(source: Source, instance: Instance) -> list[str]:
    accented = [label for label in instance.labels if isinstance(label, str) and not label.isascii()]
    if not (source.guessed_encoding and accented):
        return source.assumptions
    return [
        *source.assumptions,
        f"the text is not UTF-8 and was read as Windows-1252, giving names such as {quoted(accented[0])}; "
        "if they look wrong, pass --encoding",
    ]


def read_tour(path: PathLike, instance: Instance) -> list[list[Hashable]]:
    """Read a TSPLIB tour file, and return its cycles as the instance's labels."""
    with opened(path) as source:
        return [[instance.labels[vertex] for vertex in cycle] for cycle in parse_tour(source, instance)]


def read_result(path: PathLike) -> Result:
    """Read a result's JSON. This checks its shape; ``verify`` checks its claims."""
    with opened(path) as source:
        return Result.from_json(source.text(_LARGEST_RESULT))
