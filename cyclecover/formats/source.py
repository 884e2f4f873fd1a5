"""The one place where files are opened, unpacked and decoded. Parsers see numbered lines of text."""

import codecs
import gzip
import io
import os
import sys
import zlib
from collections.abc import Container, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import chain
from typing import NamedTuple

from cyclecover.errors import InputError
from cyclecover.formats.output import PathLike
from cyclecover.support.labels import printable

NPY_MAGIC = b"\x93NUMPY"
LEGACY_ENCODING = "cp1252"

_CHUNK = 1 << 18
_LONGEST_LINE = 1 << 21
_FREE_CHARACTERS = 4 * _LONGEST_LINE
_CHARACTERS_PER_VALUE = 100

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
_OTHER_FILES = {
    b"PK\x03\x04": "a zip archive or Excel workbook, and not text; unpack it, or read it as a table",
    b"\xd0\xcf\x11\xe0": "an old or encrypted Excel workbook; save the sheet as .xlsx or CSV",
    b"\xfd7zXZ": "packed with xz; unpack it, or use gzip",
    b"BZh91AY": "packed with bzip2; unpack it, or use gzip",
    b"\x1f\x8b": "packed with gzip twice; unpack it once",
    b"\x80\x04\x95": "a pickle, which could run code and is never loaded; save the costs with numpy.save",
    b"\x80\x05\x95": "a pickle, which could run code and is never loaded; save the costs with numpy.save",
    NPY_MAGIC: "a NumPy array and not text; read it with --format npy",
}


class Line(NamedTuple):
    """A line that is not blank. A very long one comes in several pieces, cut at spaces, with the same number."""

    number: int
    text: str


@dataclass
class Extent:
    """The rows, and the columns from 0, in which a cell would be part of the table. They narrow as it is read."""

    first: int = 0
    last: int = sys.maxsize
    columns: Container[int] = range(sys.maxsize)


def quoted(text: str) -> str:
    """Show a piece of a file in a message."""
    return f"'{printable(text if len(text) <= 40 else text[:37] + '...')}'"


class _Rewound(io.RawIOBase):
    """A stream with its first bytes put back. Pipes cannot seek."""

    def __init__(self, head: bytes, rest: io.BufferedIOBase) -> None:
        self._head, self._rest = io.BytesIO(head), rest

    def readable(self) -> bool:
        return True

    def read(self, size: int = -1) -> bytes:
        return self._head.read(size) or self._rest.read(size)


class Source:
    """An open file, to be read once from start to end.

    A file may hold only so much text for each value that its parser has accepted. That stops a gzip stream
    that expands without end, yet lets through a real matrix that compresses a thousandfold.

    Attributes
    ----------
    head
        The first bytes, after unpacking.
    lines
        The lines not yet consumed.
    assumptions
        Sentences that parsers add, to be issued as warnings if the read succeeds.
    read_as
        Phrases that parsers add, which say how they read the file.
    extent, separator
        Where the table stands in the file, and what stands between its cells if it is delimited text.
    guessed_encoding
        Whether the text was not UTF-8 and was taken for the commonest legacy code page.
    generosity
        How many times the usual text a value may take.
    """

    def __init__(self, stream: io.BufferedIOBase, encoding: str | None = None) -> None:
        self.head = stream.read(_CHUNK)
        if self.head.startswith(b"\x1f\x8b"):
            stream = gzip.GzipFile(fileobj=_Rewound(self.head, stream))
            self.head = stream.read(_CHUNK)
        self.assumptions: list[str] = []
        self.read_as: list[str] = []
        self.extent, self.separator = Extent(), ""
        self.guessed_encoding = False
        self.generosity = 1
        self._stream = stream
        self._encoding = encoding
        self._allowance = _FREE_CHARACTERS
        self.lines = self._split_lines()

    def accept(self, values: int) -> None:
        """Record that the parser has used this many more values."""
        self._allowance += self._earnings(values)

    def excuse(self, values: int) -> None:
        """Record values that the user asked to leave out. They pay for their own text, and save nothing up."""
        self._allowance = max(self._allowance, min(self._allowance + self._earnings(values), _FREE_CHARACTERS))

    def _earnings(self, values: int) -> int:
        return _CHARACTERS_PER_VALUE * self.generosity * values

    def forfeit(self) -> None:
        """Give up what has been saved, for a parser that would hold all the next row's text in memory."""
        self._allowance = min(self._allowance, _FREE_CHARACTERS)

    def spend(self, characters: int) -> None:
        """Record that this much more text has been unpacked, or refuse it."""
        self._allowance -= characters
        if self._allowance < 0:
            raise InputError(
                "the file holds far more text than its data can need, so reading stopped; "
                "check that it is the right file, and remove any padding"
            )

    def chunks(self) -> Iterator[bytes]:
        """Yield the unpacked bytes."""
        return chain([self.head], iter(lambda: self._stream.read(_CHUNK), b""))

    def preview(self) -> list[Line]:
        """Return the first few dozen lines without consuming them."""
        lines, size = [], 0
        for line in self.lines:
            lines.append(line)
            size += len(line.text)
            if len(lines) == 60 or size > _LONGEST_LINE:
                break
        self.lines = chain(list(lines), self.lines)
        return lines

    def text(self, most: int) -> str:
        """Return all the text, which may have about ``most`` characters."""
        self._allowance = most
        return "".join(self.pieces())

    def _split_lines(self) -> Iterator[Line]:
        number, pending = 1, ""
        for text in self.pieces():
            *complete, pending = (pending + text).split("\n")
            for offset, line in enumerate(complete):
                if line and not line.isspace():
                    yield Line(number + offset, line)
            number += len(complete)
            if len(pending) > _LONGEST_LINE:
                cut = max(pending.rfind(" "), pending.rfind("\t"))
                if cut < len(pending) // 2:
                    raise line_too_long(number)
                if not pending[:cut].isspace():
                    yield Line(number, pending[:cut])
                pending = pending[cut:]
        # Old DOS editors end a file with Ctrl-Z.
        if (pending := pending.rstrip("\x1a")).strip():
            yield Line(number, pending)

    def pieces(self) -> Iterator[str]:
        """Yield the text in pieces of any length, for a format in which lines mean nothing."""
        line_ends = io.IncrementalNewlineDecoder(None, translate=True)
        for text in self._decode(self.chunks()):
            if "\0" in text:
                raise InputError("the file is not text; save it as CSV, or name its encoding with --encoding")
            self.spend(len(text))
            yield line_ends.decode(text.replace("\ufeff", ""))
        yield line_ends.decode("", final=True)

    def _decode(self, chunks: Iterable[bytes]) -> Iterator[str]:
        declared = self._declared_encoding()
        encoding = declared or "utf-8"
        decoder = codecs.getincrementaldecoder(encoding)()
        only_ascii, line = True, 1
        for chunk in chain(chunks, [b""]):
            while True:
                try:
                    text = decoder.decode(chunk, final=not chunk)
                    break
                except UnicodeDecodeError as error:
                    # Legacy text almost never holds a valid UTF-8 accent; a file that does is mixed or damaged.
                    mixed = not (only_ascii and error.object.decode(errors="ignore").isascii())
                    if declared or self.guessed_encoding or mixed:
                        line += error.object[: error.start].count(b"\n")
                        raise InputError(
                            f"line {line}: the text is not valid {encoding}; "
                            "save it as UTF-8, or name an instance's encoding with --encoding (such as cp1250)"
                        ) from None
                    self.guessed_encoding, encoding, chunk = True, LEGACY_ENCODING, error.object
                    decoder = codecs.getincrementaldecoder(encoding)()
                except UnicodeError as error:
                    raise InputError(f"the text is not valid {encoding} ({error}); correct --encoding") from None
            only_ascii &= text.isascii()
            line += text.count("\n")
            yield text

    def _declared_encoding(self) -> str | None:
        for magic, description in _OTHER_FILES.items():
            if self.head.startswith(magic):
                raise InputError(f"the file is {description}")
        for mark, encoding in _BYTE_ORDER_MARKS.items():
            if self.head.startswith(mark):
                return encoding
        wide = _wide_encoding(self.head[:4096])
        if self._encoding is None:
            return wide
        name = codecs.lookup(self._encoding).name
        # Python's plain utf-16 insists on a byte-order mark.
        return wide if wide and wide.startswith(name) else name


def _wide_encoding(head: bytes) -> str | None:
    """Recognise UTF-16 and UTF-32 without a mark: digits and separators leave zero bytes at fixed places."""
    zeros = tuple(head[start::4].count(0) > len(head) / 12 for start in range(4))
    return {
        (False, True, False, True): "utf-16-le",
        (True, False, True, False): "utf-16-be",
        (False, True, True, True): "utf-32-le",
        (True, True, True, False): "utf-32-be",
    }.get((zeros[0], zeros[1], zeros[2], zeros[3]))


def line_too_long(number: int) -> InputError:
    """Return the refusal of a line that no table within any workable vertex limit has."""
    return InputError(f"line {number}: the line has over {_LONGEST_LINE:,} characters; put one row on each line")


@contextmanager
def opened(path: PathLike, encoding: str | None = None, content: bytes | None = None) -> Iterator[Source]:
    """Open a file, or its given content, with `naming_file` around the block."""
    with naming_file(path), open(path, "rb") if content is None else io.BytesIO(content) as stream:
        yield Source(stream, encoding)


@contextmanager
def naming_file(path: PathLike) -> Iterator[None]:
    """Turn every failure to read a file into an `InputError` that begins with its path."""
    if not isinstance(path, str | os.PathLike) or "\0" in os.fspath(path):
        raise InputError(f"the path is {path!r:.60}; give the name of a file")
    try:
        yield
        return
    except InputError as error:
        reason = str(error)
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        reason = f"the gzip data is damaged or cut short ({error}); fetch or pack the file again"
    except OSError as error:
        reason = f"{str(error.strerror or error).lower()}; give the path of a file that you can read"
    except MemoryError:
        reason = "there is not enough memory to hold it; use a smaller instance, or allow more memory"
    raise InputError(located(path, reason))


def located(path: PathLike, message: str) -> str:
    """Put a file's name before a message, which may begin with a line number."""
    return f"{printable(os.fspath(path))}{',' if message.startswith(('line ', 'row ', 'sheet ')) else ':'} {message}"
