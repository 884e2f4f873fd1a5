"""Reading a certificate that may be forged. Every function here checks the shape of what it returns."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from cyclecover.errors import InputError, InternalError
from cyclecover.instance import Instance
from cyclecover.result import Result
from cyclecover.support.arrays import Cycles

_NUMBER = re.compile(r"-?[0-9]{1,800}(\.[0-9]{1,800}|/0{0,9}[1-9][0-9]{0,800})?")
_ZERO = Fraction(0)
_LARGEST = 10**200
_LONGEST = 2**1800


class Unsupported(InternalError):
    """The evidence does not support a claim. ``verify`` reports it; anywhere else it is our own failure."""


def require(holds: object, otherwise: str) -> None:
    """Reject the claim under test unless a condition holds."""
    if not holds:
        raise Unsupported(otherwise)


def entry(data: Any, key: str) -> Any:
    """Return a required key of a JSON object."""
    require(isinstance(data, Mapping) and key in data, f"the certificate lacks {key!r}")
    return data[key]


def items(data: Any) -> list[Any]:
    """Return a JSON list."""
    if not isinstance(data, (list, tuple)):
        raise Unsupported(f"the certificate has {repr(data)[:40]} where a list belongs")
    return list(data)


def rows(data: Any, width: int) -> list[list[Any]]:
    """Return a JSON list of lists, each of the given width."""
    table = [items(row) for row in items(data)]
    require(all(len(row) == width for row in table), f"the certificate has a row that is not {width} entries long")
    return table


def integers(data: Any, below: int | None = None) -> list[int]:
    """Return a JSON list of integers: positions from 0 to ``below`` − 1, or else any of a bearable length."""
    values = items(data)
    require(set(map(type, values)) <= {int}, "the certificate has something else where whole numbers belong")
    least, most = (-_LONGEST, _LONGEST) if below is None else (0, below)
    require(not values or least <= min(values) <= max(values) < most, "the certificate has a number out of range")
    return values


def number(text: Any) -> Fraction:
    """Return an exact number, written as an integer or as a string such as "7/3"."""
    if not (type(text) is int or (isinstance(text, str) and _NUMBER.fullmatch(text))):
        raise Unsupported(f'the certificate has {repr(text)[:40]} where an exact number such as "7/3" belongs')
    # Fraction would match the text against a pattern of its own, which takes longer than all else here.
    value = Fraction(*map(int, text.split("/"))) if isinstance(text, str) and "." not in text else Fraction(text)
    require(abs(value.numerator) < _LARGEST * value.denominator, "the certificate has a number beyond 1e200")
    return value


def vertex(instance: Instance, name: Any) -> int:
    """Return the index of a named vertex."""
    try:
        return instance.index(name)
    except InputError:
        raise Unsupported(f"the instance has no vertex {repr(name)[:40]}") from None


def vertex_set(instance: Instance, names: Any) -> list[int]:
    """Return the sorted indices of a non-empty list of distinct vertices."""
    members = sorted(vertex(instance, name) for name in items(names))
    require(members and len(set(members)) == len(members), "a set in the certificate is empty or repeats a vertex")
    return members


def vertex_numbers(instance: Instance, pairs: Any) -> list[Fraction]:
    """Return a number for each vertex from [vertex, number] rows; 0 where there is no row."""
    table = rows(pairs, 2)
    given = {vertex(instance, name): number(text) for name, text in table}
    require(len(given) == len(table), "the certificate gives a vertex two values")
    return [given.get(index, _ZERO) for index in range(instance.n)]


@dataclass(frozen=True)
class Claim:
    """A result whose cover and duals have passed, handed on to the check of its method.

    ``value`` is the exact weight of ``cycles``; ``bound`` is what the evidence proves, in the problem's own sense.
    A method's check appends sentences to ``proven`` and ``unchecked``, and raises `Unsupported` to reject. If the
    result claims a guarantee, the check must prove it, list it as unchecked, or reject it.
    """

    instance: Instance
    result: Result
    cycles: Cycles
    value: Fraction
    bound: Fraction
    proven: list[str] = field(default_factory=list)
    unchecked: list[str] = field(default_factory=list)
