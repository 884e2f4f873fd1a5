"""The keywords ``constraints`` and ``cuts``, which ``solve``, ``bounds`` and their relatives all take."""

import inspect
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from cyclecover.errors import InputError
from cyclecover.lp.point import Oracle
from cyclecover.methods.catalogue import CUT_FAMILIES, cut_family
from cyclecover.models.user_rules import Rule
from cyclecover.separation.family import CutFamily, is_provable


@dataclass(frozen=True)
class FurtherRows:
    """What was asked for beyond a problem's own rows.

    Attributes
    ----------
    rules, oracles
        The user's functions. They may rule covers out, so they are a part of the problem.
    families
        Cut families, whose rows every cover satisfies. They change how the problem is solved, and not what it is.
    """

    rules: tuple[Rule, ...] = ()
    oracles: tuple[Oracle, ...] = ()
    families: tuple[type[CutFamily], ...] = ()

    @classmethod
    def of(cls, constraints: object, cuts: object) -> "FurtherRows":
        """Check the two keywords. Each takes one thing or several."""
        families, oracles = [], []
        for each in listed(cuts):
            if isinstance(each, str):
                families.append(cut_family(each))
            elif isinstance(each, CutFamily) or (isinstance(each, type) and issubclass(each, CutFamily)):
                families.append(_checked_family(each))
            else:
                oracles.append(each)
        rules = _functions(listed(constraints), "constraints")
        return cls(rules, _functions(oracles, "cuts"), tuple(dict.fromkeys(families)))


def listed(given: object) -> list[Any]:
    """Take one thing, several, or None for none."""
    if given is None:
        return []
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]


def _functions(functions: list[Any], keyword: str) -> tuple[Any, ...]:
    for function in functions:
        if not callable(function):
            raise InputError(f"{keyword} holds {repr(function)[:40]}; give a list of functions")
    return tuple(functions)


def _checked_family(family: Any) -> type[CutFamily]:
    if not isinstance(family, type):
        raise InputError(f"cuts holds an object of the class {type(family).__name__}; give the class itself")
    name = getattr(family, "name", None)
    if name in CUT_FAMILIES and family is cut_family(name):
        return family
    if not isinstance(name, str) or not name or "+" in name or name in CUT_FAMILIES:
        raise InputError(
            f'the cut family {family.__name__} has the name {name!r}; give it one of its own, as in name = "combs"'
        )
    if inspect.isabstract(family) or not is_provable(family):
        raise InputError(
            f"the cut family {family.__name__} yields no descriptions; define separate(self, point, hints)"
        )
    return family
