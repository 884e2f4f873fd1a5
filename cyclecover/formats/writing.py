"""Writing instances, tours and results."""

import zlib
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from cyclecover.errors import InputError, warn
from cyclecover.formats.cells import text_cell
from cyclecover.formats.npy import npy_bytes
from cyclecover.formats.numerals import numeral
from cyclecover.formats.objects import as_instance
from cyclecover.formats.output import PathLike, write_whole
from cyclecover.formats.reading import stem_and_suffix
from cyclecover.formats.source import located
from cyclecover.formats.tours import tour_text
from cyclecover.formats.tsplib import cost_row, tsplib_text
from cyclecover.formats.vertex_names import spelling
from cyclecover.instance import Instance
from cyclecover.result import Result
from cyclecover.support.column_names import column_key
from cyclecover.support.labels import printable
from cyclecover.support.totals import TOTALS


def write(instance: Instance, path: PathLike) -> None:
    """Write an instance so that ``read`` returns exactly the same costs.

    The suffix chooses the format: ``.tsp`` or ``.atsp``, ``.csv``, or ``.npy``, each with an optional ``.gz``.
    Only CSV keeps the vertices' names, and keeps Euclidean points as points. Only TSPLIB keeps fixed links.
    It gets a full matrix, with planar positions as display data. In CSV, a name that could start a spreadsheet formula
    gets an apostrophe, which reading removes. Symbolic links are followed, and permissions are kept.

    Warns
    -----
    InputWarning
        If a TSPLIB file holds costs that other programs misread, since the format has whole numbers only.
    """
    writer = writer_for(path)
    if instance.fixed_links and writer is not tsplib_text:
        raise InputError(located(path, "only TSPLIB keeps the instance's fixed links; end the name with .tsp or .atsp"))
    pieces = writer(instance)
    write_whole(path, _packed(pieces) if Path(path).suffix.lower() == ".gz" else pieces)
    if writer is tsplib_text and (faults := _beyond_tsplib(instance)):
        message = (
            f"the file holds {' and '.join(faults)}. cyclecover reads it back exactly, but other programs expect "
            f"32-bit whole numbers, and LKH may report a cost of 0; for them, {' and '.join(faults.values())}"
        )
        warn(located(path, message))


def _beyond_tsplib(instance: Instance) -> dict[str, str]:
    """Return what the costs hold that the format does not allow, each with its remedy."""
    rows = (row[np.isfinite(row)] for row in instance.costs)
    huge, fractional = np.any([((np.abs(row) >= 2**31).any(), (row != np.rint(row)).any()) for row in rows], axis=0)
    faults = {
        "inf": (not instance.complete, "give missing arcs a large cost"),
        "fractions": (fractional, "scale and round the costs"),
        "costs beyond ±2³¹": (huge, "scale the costs down"),
    }
    return {fault: remedy for fault, (present, remedy) in faults.items() if present}


def writer_for(path: PathLike) -> Callable[[Instance], Iterable[str | bytes]]:
    """Return the function that `write` would use, or refuse the path's suffix."""
    writers: dict[str, Callable[[Instance], Iterable[str | bytes]]]
    writers = {".tsp": tsplib_text, ".atsp": tsplib_text, ".csv": _csv_text, ".npy": npy_bytes}
    if (suffix := stem_and_suffix(path)[1]) not in writers:
        raise InputError(located(path, f"the suffix chooses the format; end the name with {', '.join(writers)}"))
    return writers[suffix]


def write_result(result: Result, path: PathLike) -> None:
    """Write a result as JSON."""
    write_whole(path, result.to_json())


def write_tour(instance: Any, result: Result, path: PathLike) -> None:
    """Write a result's cycles as a TSPLIB tour file: positions from 1, and -1 after each cycle.

    The format has no open paths. One is listed from its start to its end, and the comment says that it stays open.
    """
    instance = as_instance(instance, maximize=result.problem.maximize)
    if result.instance.hash != instance.fingerprint:
        raise InputError(f"the result is not for {printable(instance.name)}; pass the instance that was solved")
    if not result.cycles:
        raise InputError(f"the result has status {result.status} and no cycles; there is no tour to write")
    cycles = [[instance.index(label) for label in cycle] for cycle in result.cycles]
    comment = f"{result.problem}, {result.status}, weight {result.value}"
    if result.problem.open_path:
        comment += ", without the arc from the last node back to the first"
    write_whole(path, tour_text(instance, cycles, comment))


def _packed(pieces: Iterable[str | bytes]) -> Iterator[bytes]:
    packer = zlib.compressobj(wbits=16 + zlib.MAX_WBITS)
    for piece in pieces:
        yield packer.compress(piece.encode() if isinstance(piece, str) else piece)
    yield packer.flush()


def _csv_text(instance: Instance) -> Iterator[str]:
    named = instance.labels != tuple(range(instance.n))
    names = _names(instance) if named else []
    rows: Iterable[list[str]] = (cost_row(instance, vertex) for vertex in range(instance.n))
    header = list(map(text_cell, names))
    if instance.euclidean and instance.points is not None:
        dimension = instance.points.shape[1]
        axes = list("xyz"[:dimension]) if dimension in (2, 3) else [f"x{axis + 1}" for axis in range(dimension)]
        # Points that are named like their axes, or like a row of totals, would not read back as points.
        words = set(map(column_key, names))
        if not named or not (words <= set(axes) or words.intersection(TOTALS)):
            header, rows = axes, (list(map(numeral, point)) for point in instance.points.tolist())
    if header:
        # The mark tells Excel that the names are UTF-8.
        yield ("" if "".join(names).isascii() else "\ufeff") + ",".join(["name"] * named + header) + "\n"
    for vertex, cells in enumerate(rows):
        yield ",".join([text_cell(names[vertex]), *cells] if named else cells) + "\n"


def _names(instance: Instance) -> list[str]:
    names: dict[str, str] = {}
    for label in instance.labels:
        name = str(label)
        key = spelling(name)
        if not name or name != name.strip() or not name.isprintable() or key in names:
            raise InputError(
                f"the vertex name {label!r} would not read back from CSV; give names that differ as text and "
                "have no outer spaces or control characters, or write TSPLIB or .npy, which number the vertices"
            )
        names[key] = name
    return list(names.values())
