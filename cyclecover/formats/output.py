"""Writing a file whole or not at all."""

import errno
import os
import secrets
import stat
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TypeAlias

from cyclecover.errors import InputError
from cyclecover.support.labels import printable

PathLike: TypeAlias = str | os.PathLike[str]


def write_whole(path: PathLike, content: str | bytes | Iterable[str | bytes]) -> None:
    """Write text (as UTF-8), bytes, or a stream of either, so that a failure leaves the old file as it was.

    A symbolic link is followed, and a file that is replaced keeps its permissions. Pipes and devices, such as
    ``/dev/stdout``, cannot be replaced and are written directly.
    """
    pieces = [content] if isinstance(content, str | bytes) else content
    chunks = (piece.encode(errors="backslashreplace") if isinstance(piece, str) else piece for piece in pieces)
    with refusing_unwritable(path):
        existing = _writable_status(path)
        descriptor = existing and _standard_stream(existing)
        if descriptor:
            (sys.stdout if descriptor == 1 else sys.stderr).flush()
        if descriptor or (existing and not stat.S_ISREG(existing.st_mode)):
            with open(descriptor or path, "wb", closefd=not descriptor) as stream:
                stream.writelines(chunks)
            return
        target = Path(os.path.realpath(path))
        with _sibling(target) as temporary:
            with temporary.open("wb") as stream:
                if existing:
                    temporary.chmod(stat.S_IMODE(existing.st_mode))
                stream.writelines(chunks)
                stream.flush()
                os.fsync(stream.fileno())
            temporary.replace(target)


def check_writable(path: PathLike) -> None:
    """Refuse now, before long work, a path that `write_whole` would refuse afterwards. This leaves no file."""
    with refusing_unwritable(path):
        existing = _writable_status(path)
        if existing is None or (stat.S_ISREG(existing.st_mode) and not _standard_stream(existing)):
            with _sibling(Path(os.path.realpath(path))):
                pass


@contextmanager
def refusing_unwritable(path: PathLike) -> Iterator[None]:
    """Turn the system's refusal to write into an `InputError`."""
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        reason, remedy = {
            errno.ENOENT: ("its folder does not exist", "create the folder, or choose another path"),
            errno.EISDIR: ("it is a folder", "add a file name"),
            errno.ENOSPC: ("the disk is full", "free some space, or choose another disk"),
        }.get(error.errno or 0, (str(error.strerror or error).lower(), "choose another path"))
        raise InputError(f"cannot write {printable(os.fspath(path))}: {reason}; {remedy}") from None


def _writable_status(path: PathLike) -> os.stat_result | None:
    name = os.fspath(path)
    if "\0" in name:
        raise OSError(errno.EINVAL, "the path holds a NUL character")
    if not os.path.basename(name) or os.path.isdir(name):
        raise OSError(errno.EISDIR, "")
    try:
        status = os.stat(name)
    except FileNotFoundError:
        return None
    if not _standard_stream(status) and not os.access(name, os.W_OK):
        raise OSError(errno.EACCES, "the file is read-only")
    return status


def _standard_stream(status: os.stat_result) -> int | None:
    """Return 1 or 2 if this is the file behind stdout or stderr, which the shell may have opened to append."""
    for descriptor in (1, 2):
        with suppress(OSError):
            if status.st_ino and os.path.samestat(status, os.fstat(descriptor)):
                return descriptor
    return None


@contextmanager
def _sibling(target: Path) -> Iterator[Path]:
    """Make an empty file on the target's own file system, where a rename is atomic, and remove what is left of it."""
    temporary = target.with_name(f".cyclecover-{secrets.token_hex(8)}.tmp")
    temporary.touch(exist_ok=False)
    try:
        yield temporary
    finally:
        temporary.unlink(missing_ok=True)
