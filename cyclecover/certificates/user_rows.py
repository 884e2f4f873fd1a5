"""The user's own rows and variables, as a certificate states them. They are part of the problem."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, Literal, TypeAlias

from cyclecover.certificates.evidence import entry, integers, items, number, require, rows
from cyclecover.certificates.tree.rows import UserRow
from cyclecover.support.arrays import Cycles, arcs_of, edge

Key: TypeAlias = tuple[Literal["x"], int, int] | tuple[Literal["r", "y"], int]
"""The link (u, v), the root variable of a vertex, or one of the user's own variables."""

LARGEST_TOP = 2**40
NEARLY = Fraction(1, 10**6)
"""Release 0.2.0 took the values of real variables from an LP, so its rows can be missed by this share of their largest
coefficient. Such a result is not rejected, but the row is reported as not checked.
"""


@dataclass(frozen=True)
class UserInequality:
    """Σ coefficient · variable ≤ side."""

    name: str
    terms: dict[Key, Fraction]
    side: Fraction

    def excess(self, values: dict[Key, Fraction]) -> Fraction:
        """Return by how much some values break the row; those that are not given are 0."""
        fewer, more = sorted((self.terms, values), key=len)
        return sum((factor * more[key] for key, factor in fewer.items() if key in more), -self.side)

    def numbered(self, factor: Fraction, size: int) -> UserRow:
        """Return a positive multiple of the row, on the variables of a proof with ``size`` nodes."""
        return UserRow({variable_number(key, size): a * factor for key, a in self.terms.items()}, self.side * factor)


def variable_number(key: Key, size: int) -> int:
    """Return the number that a variable has in a proof with ``size`` nodes."""
    if key[0] == "x":
        return key[1] * size + key[2]
    return size * size + key[1] + (size if key[0] == "y" else 0)


def values_of(cycles: Cycles, directed: bool) -> dict[Key, Fraction]:
    """Return the x and r of a cover that are not 0."""
    links = Counter(arc if directed else edge(*arc) for arc in arcs_of(cycles))
    values: dict[Key, Fraction] = {("x", u, v): Fraction(count) for (u, v), count in links.items()}
    values.update((("r", min(cycle)), Fraction(1)) for cycle in cycles)
    return values


@dataclass
class UserSystem:
    """The user's rows, and the variables that the user's rules have added.

    Each such variable has a name and a range. The range runs from 0 to a whole *top*, and says whether only whole
    values are allowed.
    """

    rows: list[UserInequality] = field(default_factory=list)
    names: list[str] = field(default_factory=list)
    ranges: list[tuple[int, bool]] = field(default_factory=list)

    def top(self, key: Key) -> int:
        """Return a variable's greatest value. With users' rows no vertices are merged, so an x or r is 0 or 1."""
        return self.ranges[key[1]][0] if key[0] == "y" else 1

    def is_whole(self, key: Key) -> bool:
        """Whether a variable takes whole values only."""
        return key[0] != "y" or self.ranges[key[1]][1]

    def combination(self, positions: Sequence[int], multipliers: Sequence[int]) -> UserInequality:
        """Return a sum of multiples of some rows."""
        terms: defaultdict[Key, Fraction] = defaultdict(Fraction)
        side = Fraction(0)
        for position, multiplier in zip(positions, multipliers, strict=True):
            side += multiplier * self.rows[position].side
            for key, a in self.rows[position].terms.items():
                terms[key] += multiplier * a
        return UserInequality("a sum of rows", dict(terms), side)

    def broken(self, cycles: Cycles, directed: bool, own: list[Fraction]) -> tuple[list[str], list[str]]:
        """Name the rows that a cover breaks with these values of the user's variables, and those `NEARLY` kept."""
        values = values_of(cycles, directed)
        values.update((("y", j), value) for j, value in enumerate(own) if value)
        ranges = zip(self.names, self.ranges, own, strict=True)
        broken = [name for name, (top, whole), y in ranges if not 0 <= y <= top or (whole and y.denominator > 1)]
        nearly: list[str] = []
        for row in self.rows:
            if (excess := row.excess(values)) > 0:
                is_real = any(key[0] == "y" and not self.ranges[key[1]][1] for key in row.terms)
                is_near = is_real and excess <= NEARLY * max(map(abs, row.terms.values()))
                (nearly if is_near else broken).append(row.name)
        return broken, nearly

    def to_dict(self) -> dict[str, Any]:
        """Return the JSON form."""
        return {
            "variables": [[name, top, whole] for name, (top, whole) in zip(self.names, self.ranges, strict=True)],
            "rows": [[row.name, [[*key, str(a)] for key, a in row.terms.items()], str(row.side)] for row in self.rows],
        }

    @classmethod
    def from_dict(cls, data: Any, n: int, rooted: bool) -> "UserSystem":
        """Read the JSON form, for a graph of n vertices."""
        system = cls()
        for name, top, whole in rows(entry(data, "variables"), 3):
            require(type(whole) is bool, "a user's variable must be said to be whole or not")
            system.names.append(str(name))
            system.ranges.append((integers([top], LARGEST_TOP + 1)[0], whole))
        for name, listed, side in rows(entry(data, "rows"), 3):
            terms: dict[Any, Fraction] = {}
            for term in map(items, items(listed)):
                require((term[:1], len(term)) in ((["x"], 4), (["r"], 3), (["y"], 3)), "a user's row has an odd term")
                key = (term[0], *integers(term[1:-1], len(system.ranges) if term[0] == "y" else n))
                require(key[0] != "r" or (key[1] and not rooted), "a user's row has an r that does not exist")
                require(key not in terms, "a user's row names a variable twice")
                terms[key] = number(term[-1])
            system.rows.append(UserInequality(str(name), terms, number(side)))
        return system
