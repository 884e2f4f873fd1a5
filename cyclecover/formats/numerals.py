"""Numbers as people write them, and as we write them."""

import math
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial

import numpy as np

from cyclecover.errors import InputError
from cyclecover.formats.options import marker_value
from cyclecover.formats.source import quoted
from cyclecover.support.arrays import FloatArray
from cyclecover.support.conversion import LARGEST_COST, LARGEST_EXACT_INTEGER, exact_float

_INFINITY = frozenset({"inf", "+inf", "infinity", "+infinity", "∞", "+∞"})
_PLACEHOLDERS = frozenset({"", "-", "--", "–", "—", "nan", "na", "n/a", "#n/a", "null", "none"})
_NO_ARC = re.compile(r"[^\w{}\[\]']{1,9}|x+|m|no|nil|-inf(inity)?|missing|closed|blocked|forbidden")
_PAIR = re.compile(r"\(?([-+−]?[0-9]+(?:\.[0-9]+)?) *, *([-+−]?[0-9]+(?:\.[0-9]+)?)\)?")
_HUGE = "name it with --missing if it means no arc"
_GAPS = " \u00a0\u202f\u2009'’"


def _spelling(mark: str, group: str) -> re.Pattern[str]:
    grouped = rf"[1-9][0-9]{{0,2}}([{group}{_GAPS}])[0-9]{{3}}(?:\1[0-9]{{3}})*"
    # Programs write "5." for 5, but a comma after a number is a stray separator.
    fraction = r"\.[0-9]*" if mark == "." else ",[0-9]+"
    return re.compile(rf"[+-]?(?:(?:[0-9]+|{grouped})(?:{fraction})?|[{mark}][0-9]+)(?:e[+-]?[0-9]+)?")


_SPELLING = {".": _spelling(".", ","), ",": _spelling(",", ".")}


def _tidy(text: str) -> str:
    return text.strip().lower().replace("−", "-")


def is_numeral(text: str) -> bool:
    """Whether the text is a number or infinity, under either decimal mark."""
    text = _tidy(text)
    return text in _INFINITY or any(spelling.fullmatch(text) for spelling in _SPELLING.values())


def is_placeholder(text: str) -> bool:
    """Whether the text is what people and programs put where they have no number."""
    return len(text) < 5 and _tidy(text) in _PLACEHOLDERS


def is_pair(text: str) -> bool:
    """Whether the text is two numbers with a comma between them, as maps give a place."""
    return _PAIR.fullmatch(text) is not None


def split_pair(text: str, line: int) -> list[str]:
    """Return the two numbers of a pair."""
    if (pair := _PAIR.fullmatch(text)) is None:
        raise InputError(f"line {line}: the point is {quoted(text)}; write two numbers, such as 50.11,8.68")
    return list(pair.groups())


def numeral(value: float) -> str:
    """Write a double so that it reads back the same, and a whole one without a point."""
    return str(int(value)) if abs(value) <= LARGEST_EXACT_INTEGER and value == int(value) else repr(value)


class Numerals:
    """Reads the numbers of one file, which must all use the same decimal mark.

    ``1,5`` shows which mark that is. ``1,500`` does not: it is read as 1.5 for the time being, and `finish`
    refuses the file unless another number has confirmed that.

    Parameters
    ----------
    decimal
        The mark, if the user named it. The other one may then group thousands.
    markers
        The texts that stand for a missing arc. A number among them matches however it is spelled.
    points_are_decimal
        Whether ``1.500`` needs no confirmation, as in TSPLIB and comma-separated files.
    """

    def __init__(
        self, decimal: str | None = None, markers: Sequence[str] = (), *, points_are_decimal: bool = True
    ) -> None:
        self._words = {_tidy(marker) for marker in markers}
        self._absent = [value for marker in markers if (value := marker_value(marker)) is not None]
        self._given = decimal is not None
        self._mark = decimal
        self._confirmed = self._given
        self._points_are_decimal = points_are_decimal
        self._example = ""

    def read(self, texts: Sequence[str], place: Callable[[int], str]) -> FloatArray:
        """Convert costs to doubles. ``place`` describes the one at an index, for a message."""
        values = self._read_plain(texts)
        if values is None:
            values = np.full(len(texts), np.nan)
        unusual = np.flatnonzero(~(np.abs(values) < LARGEST_EXACT_INTEGER)).tolist()
        values[unusual] = [
            math.inf if texts[index] == "inf" else self.read_one(texts[index], partial(place, index))
            for index in unusual
        ]
        if self._absent:
            values[np.isin(values, self._absent)] = math.inf
        return values

    def glance(self, text: str) -> float:
        """Return roughly what a cell that is not a cost holds, or NaN. It is never refused and teaches nothing."""
        try:
            return float(_tidy(text).replace(",", "."))
        except ValueError:
            return math.nan

    def read_one(self, written: str, place: Callable[[], str]) -> float:
        """Convert one cost, or refuse it."""
        if self._words and (_tidy(written) in self._words or self._is_huge_marker(written)):
            return math.inf
        value = self._number(written, place)
        return math.inf if value in self._absent else value

    def _is_huge_marker(self, written: str) -> bool:
        return abs(value := self.glance(written)) >= LARGEST_EXACT_INTEGER and value in self._absent

    def _number(self, written: str, place: Callable[[], str]) -> float:
        if len(written) < 16 and written.isascii() and written.isdigit():
            return float(written)
        text = _tidy(written)
        if text in _INFINITY:
            return math.inf
        marks = [mark for mark, spelling in _SPELLING.items() if spelling.fullmatch(text)]
        if not marks:
            found = f"{quoted(written)}, which is not a number" if text else "empty"
            remedy = "write a plain number"
            # Any other word is more likely a name in the wrong place, which must not be turned into a missing arc.
            if is_placeholder(text) or _NO_ARC.fullmatch(text):
                marker = quoted(written) if text else '""'
                remedy += f", or pass --missing={marker} if it means no arc"
            raise InputError(f"{place()} is {found}; {remedy}")
        present = [mark for mark in ".," if mark in text]
        if present and not self._given:
            mark = marks[0] if len(marks) == 1 else present[0]
            self._learn(mark, len(marks) == 1, lambda: f"{place()} is {quoted(written)}")
        elif present and self._mark not in marks:
            raise InputError(f"{place()} is {quoted(written)}, but the decimal mark is '{self._mark}'; use one mark")
        mark = self._mark or "."
        digits = re.sub(f"[^0-9e+{mark}-]", "", text).replace(mark, ".")
        value = float(digits)
        if abs(value) > LARGEST_COST:
            raise InputError(f"{place()} is {quoted(written)}; keep numbers within ±{LARGEST_COST:g}, or {_HUGE}")
        if abs(value) >= LARGEST_EXACT_INTEGER and (whole := re.fullmatch(r"[+-]?0*([0-9]+)", digits)):
            try:
                exact_float(int(whole[1]), place())
            except InputError as error:
                raise InputError(f"{error}, or {_HUGE}") from None
        return value

    def read_coordinates(self, texts: Sequence[str], place: str) -> FloatArray:
        """Convert the coordinates of one point, for which ``inf`` means nothing."""
        for text in texts:
            if not is_numeral(text) or _tidy(text) in _INFINITY:
                raise InputError(f"{place} is {quoted(text) if text else 'empty'}; write a finite number")
        return np.array([self._number(text, lambda: place) for text in texts])

    def finish(self) -> None:
        """Refuse a file in which no number showed what its mark means."""
        if self._mark is not None and not self._confirmed:
            other = "," if self._mark == "." else "."
            raise InputError(
                f"{self._example}, where '{self._mark}' may mark decimals or thousands; "
                f"pass --decimal '{self._mark}' for decimals, or --decimal '{other}' for thousands"
            )

    def _read_plain(self, texts: Sequence[str]) -> FloatArray | None:
        """Take the short way when the texts can teach nothing about the mark."""
        joined = "\0".join(texts)
        marks = [mark for mark in ".," if mark in joined]
        if "_" in joined or not joined.isascii() or (marks and not (self._confirmed and marks == [self._mark])):
            return None
        with suppress(ValueError):
            plain = joined.replace(",", ".").split("\0") if marks == [","] else texts
            return np.fromiter(map(float, plain), np.float64, len(texts))
        return None

    def _learn(self, mark: str, certain: bool, example: Callable[[], str]) -> None:
        if self._mark is None:
            self._mark, self._example = mark, example()
        elif self._mark != mark:
            raise InputError(
                f"{example()}, while {self._example}, so the decimal mark is in doubt; "
                "use one mark, or name it with --decimal if the other groups thousands"
            )
        self._confirmed |= certain or (mark == "." and self._points_are_decimal)
