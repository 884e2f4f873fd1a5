"""The errors that the package raises, and its one warning."""

import sys
import warnings


class CycleCoverError(Exception):
    """The base of every error raised on purpose."""


class InputError(CycleCoverError, ValueError):
    """Bad data or a bad request. The message names the place and the remedy; the command line exits with 2."""


class InternalError(CycleCoverError, RuntimeError):
    """One of our own checks failed, so no answer can be trusted. The command line exits with 3."""


class OutOfTime(CycleCoverError):
    """A stage met the time limit or Ctrl-C. ``solve`` turns this into the best answer so far."""


def ensure(holds: object, claim: str) -> None:
    """Raise `InternalError` unless an invariant holds. Unlike ``assert``, this survives ``python -O``."""
    if not holds:
        raise InternalError(f"internal check failed: {claim}")


class InputWarning(UserWarning):
    """Data was taken under an assumption. The message states it, and names the option that overrides it."""


def warn(message: str) -> None:
    """Issue an `InputWarning` that points at the user's own line."""
    frame, level = sys._getframe(), 1
    while frame.f_back is not None and frame.f_globals.get("__name__", "").startswith("cyclecover."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, InputWarning, stacklevel=level)
