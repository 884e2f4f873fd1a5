"""The keywords that say how to read a file or a Python object."""

import math
import re
import sys
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from numbers import Integral, Real
from typing import Any

from cyclecover.errors import InputError
from cyclecover.problem import whole_number
from cyclecover.support.conversion import MAX_VERTICES

MATRIX_FORMATS = ("matrix", "labelled", "unlabelled")
FORMATS = ("tsplib", *MATRIX_FORMATS, "edges", "points", "npy", "lines")
"""The values of ``format``. ``labelled`` and ``unlabelled`` are the two kinds of ``matrix``; ``lines`` is a set."""

DISTANCE_NAMES = ("euclidean", "great-circle")

Missing = str | float | None | Sequence[str | float | None]
Columns = str | Sequence[str | int] | None

_RANGE = re.compile(r"\s*([0-9]{0,9})\s*:\s*([0-9]{0,9})\s*")
_FLAG = re.compile(
    r"(?<![^ ])--(?:(?P<keyword>format|distance|missing|decimal|sheet|columns|rows)[ =]"
    rf"(?P<value>'[^']*'|\"\"|[-\d:][-+\w.:,]*(?<![.,])|(?:{'|'.join((*FORMATS, *DISTANCE_NAMES, 'inf'))})\b)"
    r"|(?P<alone>format|distance|missing|decimal|sheet|columns|rows|encoding|undirected|max-vertices)\b)"
)


@dataclass(frozen=True)
class ReadOptions:
    """The keywords of `read`, checked before any file is opened. ``missing`` and ``columns`` become tuples of text."""

    format: str | None = None
    undirected: bool = False
    encoding: str | None = None
    decimal: str | None = None
    max_vertices: int = MAX_VERTICES
    missing: Missing = ()
    columns: Columns = None
    sheet: str | int | None = None
    distance: str | None = None
    rows: str | None = None

    def __post_init__(self) -> None:
        if self.format is not None and self.format not in FORMATS:
            raise InputError(f"there is no format {self.format!r}; choose from {', '.join(FORMATS)}")
        if self.undirected not in (True, False):
            raise InputError(f"undirected is {self.undirected!r}; give true or false")
        if self.decimal not in (None, ".", ","):
            raise InputError(f"the decimal mark is {self.decimal!r}; give '.' or ','")
        whole_number(self.max_vertices, "the vertex limit", 2)
        try:
            "0".encode("utf-8" if self.encoding is None else self.encoding)
        except (LookupError, TypeError, ValueError):
            raise InputError(f"there is no encoding {self.encoding!r}; give one such as utf-8 or cp1250") from None
        if self.distance is not None and self.distance not in DISTANCE_NAMES:
            raise InputError(f"there is no distance {self.distance!r}; choose from {', '.join(DISTANCE_NAMES)}")
        if isinstance(self.sheet, bool) or not isinstance(self.sheet, str | Integral | None):
            raise InputError(f"the sheet is {self.sheet!r}; give its name, or its number from 1")
        object.__setattr__(self, "missing", () if self.missing is None else _texts(self.missing, "missing"))
        if self.columns is not None:
            columns = _texts(self.columns.split(",") if isinstance(self.columns, str) else self.columns, "columns")
            if not columns or not all(columns) or len(set(columns)) < len(columns):
                raise InputError(f"the columns are {self.columns!r}; name each once, as in from,to,km")
            object.__setattr__(self, "columns", columns)
        if self.rows is not None and not (isinstance(self.rows, str) and _span(self.rows)):
            raise InputError(f"the rows are {self.rows!r}; give the first and the last, as in '3:20' or '3:'")

    @property
    def row_span(self) -> range:
        """The numbers of the rows to read."""
        return _span(self.rows or ":")

    @property
    def column_span(self) -> range:
        """The numbers of the columns to read if ``columns`` is FIRST:LAST, and otherwise none."""
        return _span(self.chosen[0], 1) if len(self.chosen) == 1 else range(0)

    def rows_flag(self, first: int | None = None, last: int | None = None) -> str:
        """Return the flag that moves one end of the rows to read."""
        old_first, _, old_last = (self.rows or ":").replace(" ", "").partition(":")
        return f"--rows {old_first if first is None else first}:{old_last if last is None else last}"

    @property
    def markers(self) -> tuple[str, ...]:
        """The texts that stand for a missing arc."""
        return _texts(self.missing, "missing")

    @property
    def chosen(self) -> tuple[str, ...]:
        """The columns to use, or none if they are to be found."""
        return () if self.columns is None else _texts(self.columns, "columns")

    def refuse(self, what: str, *keywords: str) -> None:
        """Refuse options that mean nothing for this kind of data, since ignoring them would mislead."""
        for keyword in keywords:
            if getattr(self, keyword) is not None:
                raise InputError(f"--{keyword} does not apply to {what}; drop it")


def _span(text: str, least: int = 0) -> range:
    """Read FIRST:LAST, which includes both, and of which either may be left out. Other text gives no numbers."""
    ends = _RANGE.fullmatch(text)
    return range(max(int(ends[1] or 0), least), int(ends[2]) + 1 if ends[2] else sys.maxsize) if ends else range(0)


def with_keywords(message: str) -> str:
    """Reword a message for Python, where each flag for reading is a keyword.

    Examples
    --------
    >>> with_keywords("pass --undirected, --missing=-1 or --format edges, or name them with --columns")
    "pass undirected=True, missing=-1 or format='edges', or name them with columns="
    """

    def keyword(flag: re.Match[str]) -> str:
        if flag["alone"]:
            return "undirected=True" if flag["alone"] == "undirected" else f"{flag['alone'].replace('-', '_')}="
        value = flag["value"].strip("'\"")
        is_number = flag["keyword"] == "missing" and re.fullmatch(r"-?[0-9.]+(e\+[0-9]+)?", value)
        return f"{flag['keyword']}={value if is_number else repr(value)}"

    return _FLAG.sub(keyword, message.replace(" (max_vertices= in Python)", ""))


def _texts(given: Any, keyword: str) -> tuple[str, ...]:
    values = list(given) if isinstance(given, Iterable) and not isinstance(given, str | bytes | dict) else [given]
    if any(isinstance(value, bool) or not isinstance(value, str | Real | None) for value in values):
        raise InputError(f"{keyword} is {given!r}; give a text or a number, or a list of them")
    return tuple("" if value is None else str(value).strip() for value in values)


@cache
def marker_value(marker: str) -> float | None:
    """Return the finite number that a value of ``missing`` spells, if it does."""
    try:
        value = float(marker.replace(",", ".").replace("−", "-"))
    except ValueError:
        return None
    return value if math.isfinite(value) else None
