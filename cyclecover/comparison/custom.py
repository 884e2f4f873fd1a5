"""Users' own formulations, as functions or as files. Importing this loads no solver."""

import hashlib
import linecache
import os
import sys
import tokenize
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from pathlib import Path
from types import ModuleType
from typing import Any

from cyclecover.errors import InputError
from cyclecover.instance import Instance
from cyclecover.problem import Problem
from cyclecover.support.labels import printable
from cyclecover.support.user_code import blaming


@dataclass(frozen=True)
class CustomModel:
    """A formulation in plain Pyomo.

    Attributes
    ----------
    build
        Takes the instance and the problem, and returns a linear ``ConcreteModel`` with one objective.
        ``model.x[i, j]`` is the link between the vertices in those positions. For a bound, integrality is relaxed.
    separate
        Takes the solved model, reads its values, and yields rows on any of its variables that they violate.
    heuristic
        Say so if ``separate`` may miss violated rows; tables then do.
    """

    build: Callable[[Instance, Problem], Any]
    separate: Callable[[Any], Iterable[Any]] | None = None
    heuristic: bool = False

    def __post_init__(self) -> None:
        if not callable(self.build) or hasattr(self.build, "component_objects"):
            raise InputError(
                f"the model is a {type(self.build).__name__}; "
                "give a function that takes (instance, problem) and returns a Pyomo model"
            )
        if self.separate is not None and not callable(self.separate):
            raise InputError(
                f"separate is a {type(self.separate).__name__}; give a function that takes the model and yields rows"
            )


@dataclass(frozen=True)
class ModelSource:
    """A model's ``name`` in the Python file ``path``, with that file's ``text``, so that it can travel."""

    path: str
    name: str
    text: str = field(repr=False)

    @classmethod
    def read(cls, spec: str, folder: str | os.PathLike[str] = "") -> "ModelSource":
        """Read the file of ``"mine.py:lifted"``, which is relative to ``folder``, without running it."""
        file, _, name = spec.rpartition(":")
        if not file or not name.isidentifier():
            raise InputError(f"the model {spec!r} is not a file and a name in it; write it as mine.py:lifted")
        path = Path(folder, os.path.expanduser(file))
        try:
            with tokenize.open(path) as stream:
                return cls(str(path), name, stream.read())
        except OSError as error:
            reason = str(error.strerror or error).lower()
            raise InputError(f"cannot read the model file {printable(path)}: {reason}; check the path") from None
        except (SyntaxError, ValueError):
            raise InputError(f"the model file {printable(path)} is not text in UTF-8; save it as that") from None

    @property
    def digest(self) -> str:
        """The SHA-256 of the name and the text."""
        return hashlib.sha256(f"{self.name}\n{self.text}".encode()).hexdigest()

    def load(self) -> CustomModel:
        """Run the text as a module, which may import the files beside it, and return the model."""
        module = ModuleType(f"cyclecover_model_{self.digest[:16]}")
        module.__file__ = self.path
        # Dataclasses look their module up, and messages quote lines of a file that may be on another machine.
        sys.modules[module.__name__] = module
        linecache.cache[self.path] = (len(self.text), None, self.text.splitlines(keepends=True), self.path)
        sys.path.append(folder := os.path.dirname(os.path.abspath(self.path)))
        try:
            with blaming(f"the model file {printable(self.path)} does not import"):
                exec(compile(self.text, self.path, "exec", dont_inherit=True), vars(module))
        finally:
            sys.path.remove(folder)
        if (found := vars(module).get(self.name)) is None:
            own = [
                name
                for name, value in vars(module).items()
                if isinstance(value, CustomModel) or getattr(value, "__module__", None) == module.__name__
            ]
            remedy = f"choose from {', '.join(own)}" if own else f"define {self.name}(instance, problem) in it"
            raise InputError(f"{printable(self.path)} has no {self.name}; {remedy}")
        return found if isinstance(found, CustomModel) else CustomModel(found)


def is_file_and_name(text: str) -> bool:
    """Whether a text is meant as ``mine.py:lifted``, rather than as the name of a bound."""
    return ":" in text or text.endswith(".py")


def custom_model(given: Any) -> CustomModel:
    """Take a function, a `CustomModel`, a `ModelSource` or ``"mine.py:lifted"``."""
    if isinstance(given, str):
        given = ModelSource.read(given)
    if isinstance(given, ModelSource):
        return given.load()
    return given if isinstance(given, CustomModel) else CustomModel(given)
