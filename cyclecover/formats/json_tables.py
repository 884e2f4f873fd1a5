"""JSON: a list of rows, or a routing server's table. It is decoded one row at a time, so that the limits hold."""

import json
import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from cyclecover.errors import InputError
from cyclecover.formats.numerals import Numerals
from cyclecover.formats.options import ReadOptions
from cyclecover.formats.rows import TableRow, filled_rows, in_rows
from cyclecover.formats.source import Source, quoted
from cyclecover.formats.tables import parse_table
from cyclecover.formats.vertex_names import Absent
from cyclecover.instance import Instance

_TABLES = ("durations", "distances", "duration_matrix", "time_matrix", "distance_matrix", "cost_matrix", "matrix")
_LONGEST_VALUE = 1 << 21
_MOST_KEYS = 1000
_NO_ARC = Absent("")
_SPACE = re.compile(r"\s*")


def looks_like_json(head: bytes) -> bool:
    """Whether a file begins as nested JSON does, in any of the Unicode encodings."""
    return re.match(rb'[\xef\xbb\xbf\xfe\xff\s]*(\[\s*[\[{]|\{\s*")', head[:4096].replace(b"\0", b"")) is not None


def parse_json(source: Source, name: str, options: ReadOptions) -> Instance:
    """Read a list of lists or of records as any other table, or the table that an object holds. null is no arc."""
    stream = _Stream(source)
    try:
        read = _routing_table if stream.peek() == "{" else _table
        instance = read(stream, name, options)
    except InputError as error:
        raise InputError(in_rows(str(error))) from None
    if stream.peek():
        raise stream.invalid("more text follows the table")
    source.assumptions[:] = map(in_rows, source.assumptions)
    return instance


def _table(stream: "_Stream", name: str, options: ReadOptions) -> Instance:
    return parse_table(_rows(stream), stream.source, name, options, Numerals(".", options.markers))


def _rows(stream: "_Stream") -> Iterator[TableRow]:
    def records() -> Iterator[tuple[int, list[str]]]:
        keys: list[str] = []
        for number, _ in enumerate(stream.items("[", "]"), start=1):
            row = stream.value()
            if isinstance(row, dict):
                if number == 1:
                    yield number, list(keys := list(row))
                if set(row) != set(keys):
                    raise InputError(f"row {number}: its keys differ from those of row 1; give every row the same")
                row = [row[key] for key in keys]
            if not isinstance(row, list):
                raise InputError(f"row {number} is not a list; give a list of lists, one for each row of the matrix")
            yield number, [cell if type(cell) is str else _NO_ARC if cell is None else json.dumps(cell) for cell in row]

    return filled_rows(records())


def _routing_table(stream: "_Stream", name: str, options: ReadOptions) -> Instance:
    if len(options.chosen) > 1:
        raise InputError("a JSON object's table is chosen by one key; give one, as in --columns distances")
    wanted, warnings = options.chosen or _TABLES, stream.source.assumptions
    as_matrix = replace(options, columns=None, format=options.format or "unlabelled")
    instance, used, keys, places = None, "", list[str](), dict[str, list[Any]]()
    for _ in stream.items("{", "}"):
        keys.append(key := stream.value())
        stream.expect(":")
        if not isinstance(key, str) or len(keys) > _MOST_KEYS:
            raise stream.invalid("this is not the key of a table")
        if stream.peek() != "[":
            if str(value := stream.value()).strip().casefold() not in ("ok", "200") and key == "code":
                raise InputError(f"the routing server answered {quoted(str(value))}; repeat the request")
        elif key in wanted and (not used or wanted.index(key) < wanted.index(used)):
            warnings.clear()
            stream.source.read_as.clear()
            instance, used = _table(stream, name, as_matrix), key
        else:
            kept = _skip(stream, options.max_vertices, key in _TABLES, key in ("sources", "destinations"))
            places |= {key: kept} if kept else {}
    if instance is None:
        raise InputError(
            f"the JSON has no table under {' or '.join(map(quoted, wanted[:2]))}, and its keys are "
            f"{', '.join(map(quoted, keys[:10])) or 'none'}; name the one that holds the matrix with --columns"
        )
    if not options.chosen and (others := [key for key in keys if key in _TABLES and key != used]):
        warnings.append(f"{quoted(used)} was read and {quoted(others[0])} ignored; --columns chooses between them")
    stream.source.read_as.append(f"key {quoted(used)}")
    return _with_places(instance, places)


def _skip(stream: "_Stream", max_vertices: int, is_table: bool, keep: bool) -> list[Any]:
    """Pass over a list. Return the names and locations in it, if they are to be kept."""
    kept = []
    for index, _ in enumerate(stream.items("[", "]")):
        item = stream.value()
        if index < max_vertices and is_table and isinstance(item, list):
            stream.source.accept(min(len(item), max_vertices))
        elif index <= max_vertices and keep:
            stream.source.accept(10)
            kept.append((item.get("name"), item.get("location")) if isinstance(item, dict) else (None, item))
    return kept


def _with_places(instance: Instance, places: dict[str, list[Any]]) -> Instance:
    """Name the vertices after the sources, if those have distinct names, and draw them at their locations."""
    sources = places.get("sources") or places.get("destinations") or []
    if [place for _, place in places.get("destinations", sources)] != [place for _, place in sources]:
        raise InputError("the table's sources and destinations differ; request it from all places to all, in one order")
    if len(sources) != instance.n:
        return instance
    names = [name for name, _ in sources if isinstance(name, str) and name]
    try:
        layout = np.array([place for _, place in sources], dtype=np.float64)
    except (TypeError, ValueError):
        layout = np.zeros(0)
    usable = layout.shape == (instance.n, 2) and bool((np.abs(layout) <= 360).all())
    labels = tuple(names) if len(set(names)) == instance.n else instance.labels
    return replace(instance, labels=labels, layout=layout if usable else None)


class _Stream:
    """JSON text, of which the outer brackets are walked by hand. Numbers stay text, for `Numerals` to check."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self._pieces, self._text, self._at, self._passed = source.pieces(), "", 0, 0
        self._decoder = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str)

    def _fill(self, wanted: int) -> None:
        while len(self._text) - self._at < wanted and (piece := next(self._pieces, None)) is not None:
            self._text, self._passed, self._at = self._text[self._at :] + piece, self._passed + self._at, 0

    def peek(self) -> str:
        """Return the next character that is not a space, or nothing at the end."""
        while True:
            self._fill(1)
            space = _SPACE.match(self._text, self._at)
            if space is None or space.end() == self._at:
                return self._text[self._at : self._at + 1]
            self._at = space.end()

    def expect(self, characters: str) -> str:
        """Consume and return one of the characters."""
        if not (found := self.peek()) or found not in characters:
            raise self.invalid(f"expected {' or '.join(characters)}")
        self._at += 1
        return found

    def items(self, opening: str, closing: str) -> Iterator[None]:
        """Stop before each item of a list or object, which the caller must consume."""
        self.expect(opening)
        if self.peek() == closing:
            self.expect(closing)
            return
        yield
        while self.expect("," + closing) == ",":
            yield

    def value(self) -> Any:
        """Decode the next value whole."""
        self.peek()
        self._fill(_LONGEST_VALUE)
        try:
            value, self._at = self._decoder.raw_decode(self._text, self._at)
        except json.JSONDecodeError as error:
            if error.pos - self._at >= _LONGEST_VALUE - 100:
                raise self.invalid(f"one row or value has over {_LONGEST_VALUE:,} characters") from None
            self._at = error.pos
            raise self.invalid(error.msg.lower()) from None
        except RecursionError:
            raise self.invalid("it is nested too deeply") from None
        return value

    def invalid(self, reason: str) -> InputError:
        """Return the refusal of the text at the current place."""
        return InputError(
            f"the JSON cannot be read at character {self._passed + self._at + 1:,}: {reason}; "
            "give a list of lists, or an object with durations or distances"
        )
