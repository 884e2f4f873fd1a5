"""Users' models as runs carry them: complete enough for a worker elsewhere, with a hash of what they do."""

import ast
import hashlib
import importlib.util
import linecache
import os
import pickle
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from pathlib import Path
from types import ModuleType
from typing import Any

from cyclecover.comparison.custom import ModelSource, custom_model
from cyclecover.errors import InputError
from cyclecover.experiments.functions import freeze
from cyclecover.support.user_code import blaming, function_name


@dataclass(frozen=True)
class PackedModel:
    """A model on its way to a worker. Making one runs none of the user's code.

    Attributes
    ----------
    origin, digest
        The columns ``model`` and ``model_hash``.
    content
        The file, or the pickle of a model that was given as functions.
    helpers
        The files beside the model's that it imports, each with its module's name.
    """

    origin: str
    digest: str
    content: ModelSource | bytes = field(compare=False, repr=False)
    helpers: tuple[ModelSource, ...] = field(default=(), compare=False, repr=False)

    @classmethod
    def of(cls, given: Any, folder: Path) -> "PackedModel":
        """Take what ``bounds`` takes as a model. A file's path starts from ``folder``."""
        if isinstance(given, str | ModelSource):
            source = ModelSource.read(given, folder) if isinstance(given, str) else given
            helpers = _helpers_of(source)
            digest = hashlib.sha256(" ".join(file.digest for file in (source, *helpers)).encode()).hexdigest()
            return cls(given if isinstance(given, str) else f"{source.path}:{source.name}", digest, source, helpers)
        if not callable(getattr(given, "build", given)):
            raise InputError(f'it is {given!r}; give a file and a name in it, such as "mine.py:lifted"')
        model = custom_model(given)
        pickled, digest = freeze(model)
        return cls(function_name(model.build), digest, pickled)

    @contextmanager
    def unpacked(self) -> Iterator[Any]:
        """Give the model as ``bounds`` takes it. Inside the block, its helpers are imported from what was sent."""
        if isinstance(self.content, bytes):
            with blaming(f"the model {self.origin} does not load on the worker"):
                model = pickle.loads(self.content)
            yield model
            return
        sys.meta_path.insert(0, importer := _Importer({helper.name: helper for helper in self.helpers}))
        try:
            yield self.content
        finally:
            sys.meta_path.remove(importer)
            # The next model may have other helpers of the same names.
            for helper in self.helpers:
                sys.modules.pop(helper.name, None)


def _helpers_of(source: ModelSource) -> tuple[ModelSource, ...]:
    folder = Path(source.path).absolute().parent
    helpers: dict[str, ModelSource] = {}
    unread = [source]
    while unread:
        for name in sorted(_imported_names(unread.pop().text) - set(helpers)):
            if (path := folder / f"{name}.py").is_file() and not _is_found_elsewhere(name, path):
                helpers[name] = ModelSource.read(f"{path}:{name}")
                unread.append(helpers[name])
    return tuple(helpers.values())


def _imported_names(text: str) -> set[str]:
    names: set[str] = set()
    # A file that does not parse imports nothing, and its runs will say what is wrong with it.
    with suppress(SyntaxError, ValueError, RecursionError):
        for node in ast.walk(ast.parse(text)):
            if isinstance(node, ast.Import):
                names.update(alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
                names.add(node.module)
    return {name for name in names if name.isidentifier()}


def _is_found_elsewhere(name: str, path: Path) -> bool:
    """A model's folder is searched last, so a library of the same name wins."""
    try:
        spec = importlib.util.find_spec(name)
    except ValueError:
        return True
    return spec is not None and spec.origin is not None and os.path.realpath(spec.origin) != os.path.realpath(path)


class _Importer(MetaPathFinder, Loader):
    def __init__(self, files: Mapping[str, ModelSource]) -> None:
        self._files = files

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in self._files else None

    def exec_module(self, module: ModuleType) -> None:
        file = self._files[module.__name__]
        module.__file__ = file.path
        linecache.cache[file.path] = (len(file.text), None, file.text.splitlines(keepends=True), file.path)
        exec(compile(file.text, file.path, "exec", dont_inherit=True), vars(module))
