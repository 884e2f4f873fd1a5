"""Faults in users' own Python, reported by their own file and line."""

import inspect
import linecache
import sysconfig
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from cyclecover.errors import InputError, InternalError, OutOfTime
from cyclecover.support.labels import printable

_PACKAGE = str(Path(__file__).parent.parent / "_")[:-1]
_LIBRARIES = (_PACKAGE, "<frozen", *(sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib")))


def function_name(function: object) -> str:
    """Return what its author calls a function, looking through ``functools.partial``."""
    function = getattr(function, "func", function)
    return printable(getattr(function, "__name__", type(function).__name__))


def line_of(file: str, number: int | None) -> str:
    """Name a line, and quote it if its text is known."""
    text = linecache.getline(file, number or 0).strip()
    return printable(f"{file}, line {number}" + (f" ({text[:120]})" if text else ""))


def definition_of(function: object) -> str:
    """Name the place where a function starts."""
    code = getattr(inspect.unwrap(getattr(function, "func", function)), "__code__", None)  # type: ignore[arg-type]
    return function_name(function) if code is None else printable(f"{code.co_filename}, line {code.co_firstlineno}")


@contextmanager
def blaming(failure: str) -> Iterator[None]:
    """Turn what users' code raises into an `InputError` that starts with ``failure`` and names their last line."""
    try:
        yield
    except (InternalError, OutOfTime, MemoryError, BrokenPipeError):
        raise
    except (Exception, SystemExit) as error:
        frames = traceback.extract_tb(error.__traceback__)
        places = [line_of(frame.filename, frame.lineno) for frame in frames if is_theirs(frame.filename)]
        reason = str(error)
        if isinstance(error, SyntaxError) and error.filename:
            places.append(line_of(error.filename, error.lineno))
            reason = error.msg
        place = f"{places[-1]}: " if places else ""
        reason = printable(" ".join(reason.split())[:400])
        raise InputError(f"{failure}: {place}{type(error).__name__}{': ' * bool(reason)}{reason}") from error


def is_theirs(file: str) -> bool:
    """Whether a file is a user's own, rather than a library's."""
    return not file.startswith(_LIBRARIES) and "site-packages" not in file and not file.endswith(".pyx")
