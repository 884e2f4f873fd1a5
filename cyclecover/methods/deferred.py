"""Steps that a run had no need of, worked out when somebody asks for them."""

from collections.abc import Callable
from typing import Any, TypeVar

_Steps = TypeVar("_Steps", bound="PartlyDeferred")


class PartlyDeferred:
    """A base for a frozen dataclass, of which some fields without a default may be filled in on first use."""

    def __getattr__(self, name: str) -> Any:
        # Python comes here only for an attribute that it has not found.
        known = vars(self)
        if "_work_out" not in known or name not in getattr(type(self), "__dataclass_fields__", ()):
            raise AttributeError(f"{type(self).__name__!r} object has no attribute {name!r}")
        known.update(known["_work_out"]())
        return known[name]


def deferred(kind: type[_Steps], work_out: Callable[[], dict[str, Any]], **known: Any) -> _Steps:
    """Make steps from the ``known`` fields. ``work_out`` gives the others by name, and is pickled with the steps."""
    steps = object.__new__(kind)
    vars(steps).update(known, _work_out=work_out)
    return steps
