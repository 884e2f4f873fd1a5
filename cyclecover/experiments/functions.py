"""Sending users' functions to other processes, and knowing them again in a later program."""

import hashlib
import io
import sys
from contextlib import suppress
from functools import lru_cache
from importlib import import_module
from types import CodeType, FunctionType, MappingProxyType, ModuleType
from typing import Any

from cyclecover.errors import InputError
from cyclecover.support.labels import printable
from cyclecover.support.user_code import is_theirs

_BOOKKEEPING = ("_abc_impl", "__dict__", "__weakref__", "__module__", "__doc__", "__firstlineno__", "__slotnames__")

_FIRST_HOMES = {
    "comparison.comparing": ["comparison.one_instance.bounds"],
    "comparison.several": ["comparison.many_instances.compare"],
    "comparison.rows": ["comparison.table.Bound", "comparison.table.Reference"],
    "cautions": ["errors.InputWarning"],
    "separation.b_matching": [
        f"separation.loops.b_matching.{name}"
        for name in ("BMatching", "best_matching", "best_two_factor", "solve_b_matching")
    ],
    "separation.connectivity": ["separation.subtours.subtour_oracle"],
    "separation.directed": ["separation.loops.directed.directed_loop"],
    "separation.extension": ["models.user_rules.with_constraints"],
    "separation.loop": ["lp.loop.CutLoop"],
    "separation.point": ["lp.point.Duals", "lp.point.Point", "lp.point.Relaxation", "lp.point.Round"],
    "separation.pricing": ["lp.pricing.reduced_costs"],
}
"""For each module that a released name has left, where those names are now.

A saved sweep knows a model by a hash of the names that it uses, with their modules. So a name that moves must keep
hashing under the module that it was released in, or all such runs would be done again.
"""
_FIRST_HOME_OF = {f"cyclecover.{now}": f"cyclecover.{then}" for then, moved in _FIRST_HOMES.items() for now in moved}


def freeze(value: object) -> tuple[bytes, str]:
    """Return a pickle that needs none of the user's files, and a SHA-256 of the code and data that it holds.

    The pickle's own hash would not do: it changes with file names, line numbers and the order within sets.
    """
    cloudpickle = import_module("cloudpickle")

    class Pickler(cloudpickle.Pickler):  # type: ignore[misc, name-defined]
        def reducer_override(self, part: Any) -> Any:
            # Left to itself, a cached function is pickled by name, and the worker has no such name.
            if _is_cached(part) and description.is_own(part.__module__):
                return _cached, (part.__wrapped__, part.cache_parameters())
            return super().reducer_override(part)

    description, registered = _Description(), []
    try:
        digest = description.of(value)
        for name in description.own_modules - cloudpickle.list_registry_pickle_by_value():
            cloudpickle.register_pickle_by_value(sys.modules[name])
            registered.append(sys.modules[name])
        Pickler(stream := io.BytesIO()).dump(value)
        return stream.getvalue(), digest
    except Exception as error:
        raise InputError(
            f"it cannot be sent to a worker ({type(error).__name__}: {printable(error)[:200]}); "
            'put it in a file, and give that as "mine.py:lifted"'
        ) from None
    finally:
        for module in registered:
            cloudpickle.unregister_pickle_by_value(module)


def hashed_module(value: FunctionType | type) -> str:
    """Return the module under which a library's function or class counts in a hash."""
    return _FIRST_HOME_OF.get(f"{value.__module__}.{value.__qualname__}", value.__module__)


def _is_cached(value: object) -> bool:
    return hasattr(type(value), "cache_info") and hasattr(value, "__wrapped__")


def _cached(function: FunctionType, parameters: dict[str, Any]) -> object:
    return lru_cache(**parameters)(function)


class _Description:
    """Hashes a value with all that it refers to. A library's function, class or module counts by its name alone."""

    def __init__(self) -> None:
        self.own_modules: set[str] = set()
        # Each value is kept beside its hash, lest another take its id.
        self._seen: dict[int, tuple[object, str]] = {}

    def of(self, value: Any) -> str:
        if value is None or value is ... or type(value) in (bool, int, float, complex, str):
            return repr(value)
        if type(value) in (bytes, bytearray):
            return hashlib.sha256(value).hexdigest()
        if id(value) not in self._seen:
            self._seen[id(value)] = value, "itself"
            parts = [self.of(part) for part in self._parts(value)]
            text = ",".join([type(value).__name__, *(sorted(parts) if type(value) in (set, frozenset) else parts)])
            self._seen[id(value)] = value, hashlib.sha256(text.encode()).hexdigest()
        return self._seen[id(value)][1]

    def _parts(self, value: Any) -> Any:
        if type(value) in (tuple, list, set, frozenset):
            return value
        if type(value) in (dict, MappingProxyType):
            return value.items()
        if isinstance(value, CodeType):
            return value.co_code, value.co_consts, value.co_names, value.co_varnames, value.co_exceptiontable
        if isinstance(value, ModuleType):
            if not self.is_own(value.__name__):
                return [value.__name__]
            return [item for item in vars(value).items() if not item[0].startswith("__")]
        if isinstance(value, FunctionType | type):
            if not self.is_own(value.__module__) and "<" not in value.__qualname__:
                return hashed_module(value), value.__qualname__
            if isinstance(value, FunctionType):
                return _parts_of_function(value)
            return value.__bases__, [item for item in vars(value).items() if item[0] not in _BOOKKEEPING]
        if isinstance(value, property):
            return [value.fget]
        if isinstance(value, classmethod | staticmethod) or _is_cached(value):
            return [value.__wrapped__]
        try:
            recipe = value.__reduce_ex__(4)
        except TypeError:
            # These are parts of a class, such as its slots, or else cloudpickle will refuse them.
            return []
        return [recipe] if isinstance(recipe, str) else [*recipe[:3], *(list(items or ()) for items in recipe[3:5])]

    def is_own(self, module: str) -> bool:
        """Whether a module is the user's, as a script or a notebook is."""
        if module == "__main__" or module not in sys.modules:
            return True
        if (file := getattr(sys.modules[module], "__file__", None)) and file.endswith(".py") and is_theirs(file):
            self.own_modules.add(module)
        return module in self.own_modules


def _parts_of_function(function: FunctionType) -> list[object]:
    names, codes = set[str](), [function.__code__]
    while codes:
        names.update((code := codes.pop()).co_names)
        codes += [constant for constant in code.co_consts if isinstance(constant, CodeType)]
    used = [(name, function.__globals__[name]) for name in sorted(names) if name in function.__globals__]
    for cell in function.__closure__ or ():
        # A cell may be empty still.
        with suppress(ValueError):
            used.append(("", cell.cell_contents))
    return [function.__code__, function.__defaults__, function.__kwdefaults__, vars(function), used]
