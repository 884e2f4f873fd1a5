"""The results file: each row is appended at once, by one sweep at a time."""

import codecs
import os
import stat
import sys
from collections import defaultdict
from collections.abc import Collection, Hashable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import BinaryIO

from cyclecover.errors import InputError
from cyclecover.experiments.records import (
    COLUMNS,
    FIRST_COLUMNS,
    FORMAT,
    LAYOUTS,
    LaterFormat,
    Record,
    contents,
    ours_among,
    split_line,
)
from cyclecover.formats.cells import text_cell
from cyclecover.formats.output import PathLike, check_writable, refusing_unwritable, write_whole
from cyclecover.formats.source import located, naming_file

_HEADER = (",".join(COLUMNS) + "\n").encode()
_LONGEST_ROW = 1 << 20


class _Scan:
    """One pass over a results file.

    Attributes
    ----------
    end
        The offset after the last whole row read. What follows it, once all rows are read, was torn by a crash.
    """

    def __init__(self, stream: BinaryIO) -> None:
        stream.seek(0)
        self._lines = iter(partial(stream.readline, _LONGEST_ROW), b"")
        self.header = next(self._lines, b"")
        if self.header != _HEADER and _HEADER.startswith(self.header):
            self.header = b""
        self.columns = _columns(self.header or _HEADER)
        self.end = len(self.header)

    def __iter__(self) -> Iterator[tuple[Record, bytes]]:
        for number, line in enumerate(self._lines, start=2):
            if line.strip(b", \r\n"):
                try:
                    record = Record.from_line(line.decode(), self.columns)
                except LaterFormat as error:
                    raise InputError(f"line {number}: {error}; upgrade cyclecover") from None
                except ValueError as error:
                    ours = line.startswith(f"{FORMAT},".encode()) or not line.endswith(b"\n")
                    if ours and next(self._lines, None) is None:
                        return
                    raise InputError(
                        f"line {number}: the row is damaged ({error}); delete that line, and a sweep will redo its run"
                    ) from None
                yield record, line
            self.end += len(line)


def _columns(header: bytes) -> list[str]:
    try:
        columns = split_line(header.decode("utf-8-sig"))
    except ValueError:
        columns = []
    # With only some of the added columns, rows with side constraints or models would pass for plain ones.
    expected = LAYOUTS[1] if {"fixed_links", "model_hash"} & set(columns) else FIRST_COLUMNS
    if not set(expected) <= set(columns):
        raise InputError("this is not a results file as cyclecover sweep writes it, and was left alone; name another")
    return columns


def _widened(header: bytes, missing: list[str]) -> bytes:
    """Add the later columns. One of the user's own that has such a name gives way."""
    if set(columns := _columns(header)) & set(missing):
        names = [text_cell(f"{name} (own)" if name in missing else name) for name in columns]
        header = codecs.BOM_UTF8 * header.startswith(codecs.BOM_UTF8) + ",".join(names).encode() + b"\n"
    return _extended(header, ",".join(["", *missing]).encode())


def _extended(line: bytes, cells: bytes) -> bytes:
    body = line.rstrip(b"\r\n")
    return body + cells + line[len(body) :]


def read_records(path: PathLike) -> list[Record]:
    """Read the rows that ``sweep`` saved, also while it is running. A torn last row is left out."""
    with naming_file(path), open(path, "rb") as stream:
        return [record for record, _ in _Scan(stream)]


class Store:
    """A results file that is locked and whole.

    Attributes
    ----------
    statuses
        The status of each run that the file held when it was opened.
    outdated
        The runs whose file or model has other content in a later row.
    is_narrow
        Whether the file lacks columns that later releases added.
    """

    def __init__(self, path: PathLike, stream: BinaryIO) -> None:
        self._path, self._stream = path, stream
        with naming_file(path):
            scan = _Scan(stream)
            self.statuses: dict[str, str] = {}
            users: defaultdict[tuple[Hashable, str], list[str]] = defaultdict(list)
            latest: dict[Hashable, str] = {}
            for record, _ in scan:
                self.statuses[record.run] = sys.intern(record.status)
                for name, digest in contents(record):
                    users[name, digest].append(record.run)
                    latest[name] = digest
        self.outdated = {run for (name, digest), runs in users.items() if latest[name] != digest for run in runs}
        self._missing = [name for name in COLUMNS if name not in ours_among(tuple(scan.columns))]
        self.is_narrow = bool(self._missing)
        self._columns = scan.columns
        with refusing_unwritable(path):
            if stream.seek(0, os.SEEK_END) != scan.end:
                stream.truncate(scan.end)
        stream.seek(max(0, scan.end - 1))
        if (last := stream.read(1)) != b"\n":
            self._write(b"\n" if last else _HEADER)

    def append(self, record: Record) -> None:
        """Save one row, on the disk and not just in a buffer."""
        self._write(record.to_line(self._columns).encode())

    def rewrite(self, without: Collection[str], last: Collection[str]) -> None:
        """Replace the file by one with all columns, ``without`` some runs and with others ``last``.

        The store must then be opened again.
        """
        blanks = b"," * len(self._missing)

        def lines() -> Iterator[bytes]:
            # Windows replaces no file that is open, so ours is closed once its last line is copied.
            with self._stream:
                header = _Scan(self._stream).header
                yield _widened(header, self._missing) if self.is_narrow else header
                for moved in (False, True) if last else (False,):
                    for record, line in _Scan(self._stream):
                        if record.run not in without and (record.run in last) == moved:
                            yield _extended(line, blanks)

        write_whole(self._path, lines())

    def _write(self, data: bytes) -> None:
        with refusing_unwritable(self._path):
            while data:
                data = data[os.write(self._stream.fileno(), data) :]
            os.fsync(self._stream.fileno())
            # Some file systems count no links at all, so the name is looked up too.
            if not os.fstat(self._stream.fileno()).st_nlink and not _is_named(self._stream.fileno(), self._path):
                raise InputError(located(self._path, "the file was replaced or deleted meanwhile; run the sweep again"))


@contextmanager
def open_store(path: PathLike) -> Iterator[Store]:
    """Open or create a results file, and keep other sweeps out of it until the block ends."""
    check_writable(path)
    if os.path.exists(path) and not stat.S_ISREG(os.stat(path).st_mode):
        raise InputError(located(path, "a sweep must be able to read its results again; name a regular file"))
    with refusing_unwritable(path):
        descriptor = os.open(path, os.O_RDWR | os.O_APPEND | os.O_CREAT | getattr(os, "O_BINARY", 0), 0o666)
    with open(descriptor, "rb+") as stream:
        with refusing_unwritable(path):
            # Another sweep may have replaced the file between our opening and our locking it.
            mine = _lock(descriptor) and _is_named(descriptor, path)
        if not mine:
            raise InputError(located(path, "another sweep is writing to this file; wait for it, or name another"))
        yield Store(path, stream)


def _is_named(descriptor: int, path: PathLike) -> bool:
    return os.path.exists(path) and os.path.samestat(os.fstat(descriptor), os.stat(path))


def _lock(descriptor: int) -> bool:
    """Try to take a lock that the system releases when this process ends, however it ends."""
    try:
        if sys.platform == "win32":
            import msvcrt

            # Windows locks also stop readers, so lock a byte that no file reaches.
            os.lseek(descriptor, 2**31 - 2, os.SEEK_SET)
            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
            os.lseek(descriptor, 0, os.SEEK_SET)
        else:
            import fcntl

            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        return False
    return True
