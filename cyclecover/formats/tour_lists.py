"""Files of other people's tours, read as they stand. Whether an entry is a cover is for ``score`` to say."""

import csv
import re
import sys
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from cyclecover.errors import InputError
from cyclecover.formats.npy import archived_array, array_header, read_array
from cyclecover.formats.output import PathLike
from cyclecover.formats.set_lines import TOUR_MARK, holds_data
from cyclecover.formats.source import NPY_MAGIC, Source, opened
from cyclecover.formats.tsplib_sections import Sections, looks_like_tsplib
from cyclecover.formats.workbooks import ZIP_MAGIC


class TourList(NamedTuple):
    """Rows of entries, and their ``numbering`` if the format fixes it."""

    rows: Any
    numbering: str | None = None


def read_tour_list(path: PathLike) -> TourList:
    """Read a TSPLIB tour file, text with a line for each tour, or an array with a row for each."""
    with opened(path) as source:
        if source.head.startswith(ZIP_MAGIC):
            with archived_array(path, None, (), dimensions=2) as inner:
                return TourList(_array_rows(inner))
        if source.head.startswith(NPY_MAGIC):
            return TourList(_array_rows(source))
        if looks_like_tsplib(preview := source.preview()):
            sections, words = Sections(source), []
            for section in sections:
                if section != "TOUR_SECTION":
                    raise InputError(f"line {sections.line}: a tour file has no {section}; name the tours last")
                words = [word for _, line in sections.numbers() for word in line]
            return TourList(_cycles_in(words), "from-1")
        marked, rows = any(TOUR_MARK.search(line.text) for line in preview), []
        for line in filter(holds_data, source.lines):
            rows.append(_entries(TOUR_MARK.split(line.text)[-1] if marked else line.text))
            source.accept(2 * len(rows[-1]))
        return TourList(rows, "from-1" if marked else None)


def covers_in(rows: Any, n: int, several_cycles: bool) -> list[list[list[Any]]]:
    """Return the covers that rows hold for one instance. Each row is one, unless all are too short for that."""
    longest = max(map(len, rows))
    if longest == 1 or (longest < n and len(rows) in (n, n + 1)):
        # One vertex a line, whose name may have spaces in it.
        rows = [[" ".join(map(str, row)) for row in rows]]
    elif several_cycles and all(len(set(row) - {-1, "-1"}) < n for row in rows):
        return [[cycle for row in rows for cycle in _cycles_in(row)]]
    return [_cycles_in(row) for row in rows]


def _cycles_in(row: Any) -> list[list[Any]]:
    """Split a row at each -1, which ends a cycle as in TSPLIB, and may pad an array's row."""
    return [list(cycle) for ends, cycle in groupby(row, lambda entry: entry in (-1, "-1")) if not ends]


def _array_rows(source: Source) -> Any:
    if len((header := array_header(source)).shape) not in (1, 2):
        raise InputError(f"the array has the shape {header.shape}; save the tours as (count, n), and name them last")
    return np.atleast_2d(read_array(source, header))


def _entries(text: str) -> list[str]:
    """Split a line at commas, semicolons or tabs, or else at spaces. It may be a list as Python prints it."""
    if (text := text.strip()).startswith("["):
        text = re.sub(r"\]\s*,\s*\[", ",-1,", text).strip("[]").replace("'", '"')
    separator = next((mark for mark in "\t;," if mark in text), " ")
    cells = next(csv.reader([text], delimiter=separator, skipinitialspace=True))
    return [sys.intern(cell.strip()) for cell in cells if cell.strip()]
