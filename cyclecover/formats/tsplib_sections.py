"""The grammar that TSPLIB's instance and tour files share: ``KEY : value`` lines, then sections of numbers."""

import re
from collections.abc import Collection, Iterator

from cyclecover.errors import InputError
from cyclecover.formats.source import Line, Source, quoted

_KEYS = "NAME|TYPE|COMMENT|DIMENSION|CAPACITY|(?:EDGE_WEIGHT|EDGE_DATA|NODE_COORD|DISPLAY_DATA)_(?:TYPE|FORMAT)"
_KEYWORD = re.compile(
    rf"\s*(?:(?P<section>[A-Z_]{{1,40}}_SECTION|EOF)\b\s*:?|(?P<key>(?:{_KEYS})\b|[A-Z_]{{1,40}}(?=\s*:))\s*[:=]?)",
    re.IGNORECASE,
)
_MOST_HEADER_LINES = 10_000


def looks_like_tsplib(lines: list[Line]) -> bool:
    """Whether the start of a file has a keyword that no table would have."""
    telling = re.compile(r"\s*(DIMENSION\s*:\s*\d+\s*$|EDGE_WEIGHT_TYPE\b|[A-Z_]{1,40}_SECTION\s*$)", re.IGNORECASE)
    return any(telling.match(line.text) for line in lines)


class Sections:
    """Walks through a file. Iterating yields each section's name; `numbers` then yields that section's text.

    Attributes
    ----------
    header
        The keys met so far, in capitals.
    line
        The number of the last line that was read.
    """

    def __init__(self, source: Source) -> None:
        self.header: dict[str, Line] = {}
        self.line = 1
        self._lines = source.lines
        self._pending: Line | None = None

    def __iter__(self) -> Iterator[str]:
        seen: set[str] = set()
        for _ in range(_MOST_HEADER_LINES):
            line, self._pending = self._pending or next(self._lines, None), None
            if line is None:
                return
            self.line = line.number
            if line.text.lstrip().startswith("#"):
                continue
            if (keyword := _KEYWORD.match(line.text)) is None:
                raise InputError(
                    f"line {line.number}: {quoted(line.text.strip())} is neither KEY : value nor in a section; "
                    "correct it, or name another kind of file with --format"
                )
            rest = Line(line.number, line.text[keyword.end() :].strip())
            if keyword["key"]:
                self._record(keyword["key"].upper(), rest)
                continue
            if (name := keyword["section"].upper()) == "EOF":
                self._refuse_data_after_the_end()
                return
            if name in seen:
                raise InputError(f"line {line.number}: this is a second {name}; keep one")
            seen.add(name)
            self._pending = rest if rest.text else None
            yield name
        raise InputError(f"line {self.line}: the header has over {_MOST_HEADER_LINES:,} lines; shorten the comments")

    def numbers(self) -> Iterator[tuple[int, list[str]]]:
        """Yield the line numbers and words of the current section."""
        line, self._pending = self._pending or next(self._lines, None), None
        while line is not None:
            words = line.text.split()
            if words[0][0].isalpha() and _KEYWORD.match(line.text):
                self._pending = line
                return
            self.line = line.number
            if words[-1].upper() == "EOF":
                self._pending = Line(line.number, words.pop())
            if not words[0].startswith("#"):
                yield line.number, words
            line = None if self._pending else next(self._lines, None)

    def choice(self, key: str, supported: Collection[str], default: str | None = None) -> str:
        """Return a key's value, which must be one of those supported. A remark may follow it."""
        if key not in self.header and default is not None:
            return default
        number, text = self._required(key, f"one of {', '.join(supported)}")
        value = text.partition("(")[0].strip().upper()
        if value not in supported:
            raise InputError(f"line {number}: {key} {quoted(text)} is not supported; use one of {', '.join(supported)}")
        return value

    def dimension(self) -> int:
        """Return the number of nodes that the header declares."""
        number, text = self._required("DIMENSION", "the number of nodes")
        if not re.fullmatch(r"\+?[0-9]{1,30}", text):
            raise InputError(f"line {number}: DIMENSION is {quoted(text)}; give the number of nodes")
        return int(text)

    def _required(self, key: str, wanted: str) -> Line:
        if key not in self.header:
            raise InputError(f"line {self.line}: no {key} has been given so far; add it to the header, with {wanted}")
        return self.header[key]

    def _record(self, key: str, value: Line) -> None:
        first = self.header.setdefault(key, value)
        if key != "COMMENT" and first.text.upper() != value.text.upper():
            raise InputError(f"line {value.number}: {key} was given differently on line {first.number}; keep one")

    def _refuse_data_after_the_end(self) -> None:
        # Reading to the very end also makes gzip compare its checksum.
        for count, line in enumerate(self._lines):
            if line.text.lstrip()[0].isdigit() or count > _MOST_HEADER_LINES:
                raise InputError(f"line {line.number}: data follows the EOF on line {self.line}; remove one of them")


def node_number(word: str, n: int, line: int) -> int:
    """Read a node's number, from 1 to n."""
    whole = re.fullmatch(r"\+?([0-9]{1,30})(\.0*)?", word)
    if whole is None or not 1 <= int(whole[1]) <= n:
        raise InputError(
            f"line {line}: expected a node number from 1 to {n} and found {quoted(word)}; "
            "correct it, or look for a missing or extra number before it"
        )
    return int(whole[1])
