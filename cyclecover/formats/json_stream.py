"""JSON text that is decoded one row at a time, so that the limits hold."""

import json
import re
from collections.abc import Iterator
from typing import Any

from cyclecover.errors import InputError
from cyclecover.formats.source import Source

_LONGEST_VALUE = 1 << 21
_SPACE = re.compile(r"\s*")


class JsonStream:
    """JSON text, of which the outer brackets are walked by hand. Numbers stay text, for `Numerals` to check."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self._pieces, self._text, self._at, self._passed = source.pieces(), "", 0, 0
        self._decoder = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str)

    def _fill(self, wanted: int) -> None:
        while len(self._text) - self._at < wanted and (piece := next(self._pieces, None)) is not None:
            self._text, self._passed, self._at = self._text[self._at :] + piece, self._passed + self._at, 0

    @property
    def position(self) -> int:
        """The number of characters consumed."""
        return self._passed + self._at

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

    def values(self) -> Iterator[Any]:
        """Yield the items of a list."""
        return (self.value() for _ in self._items("[", "]"))

    def keys(self) -> Iterator[str]:
        """Yield the keys of an object. The caller must consume each one's value."""
        for _ in self._items("{", "}"):
            if not isinstance(key := self.value(), str):
                raise self.invalid("this is not a key")
            self.expect(":")
            yield key

    def _items(self, opening: str, closing: str) -> Iterator[None]:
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
            f"the JSON cannot be read at character {self.position + 1:,}: {reason}; "
            "correct it, or save the table as CSV"
        )
