"""Names and numbers as a picture shows them."""

from collections.abc import Collection
from fractions import Fraction
from typing import Any

from matplotlib import font_manager, rcParams

from cyclecover.instance import Instance
from cyclecover.support.labels import printable

LITERAL: dict[str, Any] = {"parse_math": False, "usetex": False}
"""Keywords for every text that may hold a user's words."""


def shown(name: object, most: int = 16) -> str:
    """Escape what cannot be printed or what the fonts lack, and shorten a long name in the middle."""
    families = (font_manager.FontProperties(family=[family]) for family in rcParams["font.family"])
    fonts = [font_manager.get_font(font_manager.findfont(family)) for family in families]
    text = str(name)
    if len(text) > 2 * most:
        text = text[:most] + text[-most:]
    pieces = [
        printable(char) if any(font.get_char_index(ord(char)) for font in fonts) else ascii(char)[1:-1] for char in text
    ]
    if sum(map(len, pieces)) <= most:
        return "".join(pieces)
    while sum(map(len, pieces)) >= most and len(pieces) > 2:
        del pieces[len(pieces) // 2]
    half = (len(pieces) + 1) // 2
    return "".join([*pieces[:half], "…", *pieces[half:]])


def listed(instance: Instance, vertices: Collection[int]) -> str:
    """Write a set by its members if that is short, and otherwise by its size."""
    if len(vertices) <= 8:
        members = ", ".join(shown(instance.labels[vertex]) for vertex in sorted(vertices))
        if len(members) <= 28:
            return f"{{{members}}}"
    return counted(len(vertices), "vertex", "vertices")


def counted(count: int, singular: str, plural: str | None = None) -> str:
    """Write a count with its noun."""
    return f"{count} {singular if count == 1 else plural or singular + 's'}"


def number(value: float | Fraction, digits: int = 6) -> str:
    """Round to some significant digits, but keep every digit before the point in numbers of ordinary size."""
    rough = float(value) + 0.0
    return f"{rough:.0f}" if 10**digits <= abs(rough) + 0.5 < 1e15 else f"{rough:.{digits}g}"


def brief(value: float | Fraction) -> str:
    """Write a number for a small label: in full if that is short, and otherwise to three digits."""
    full = number(value)
    return full if len(full) <= 6 else number(value, 3)


def amount(value: float | Fraction) -> str:
    """Write a value of x as a simple fraction if it is one, up to solver noise."""
    simple = Fraction(value).limit_denominator(24)
    return str(simple) if abs(float(simple) - float(value)) < 1e-7 else number(value, 2)
