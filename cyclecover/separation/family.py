"""The one interface for cut families, which serves the cut loop, the exact search and the proof alike.

A family looks at a fractional `Point` and yields *descriptions* of violated rows. The checker's own code turns each
description into a row, or refuses it if some cover might break it. The exact search puts that row in its LP and the
description in its proof. The cut loop gets the same row as a `Cut`, through `FamilyOracle`.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, ClassVar, Literal, TypeAlias

import numpy as np

from cyclecover.certificates.cycles.rows import CycleRow
from cyclecover.certificates.evidence import Unsupported, require
from cyclecover.certificates.tree.network import Network
from cyclecover.certificates.tree.rows import (
    HALVABLE,
    LiftedRow,
    Row,
    UserRow,
    described_row,
    halved_row,
    require_halvable,
)
from cyclecover.clock import Clock
from cyclecover.errors import InputError
from cyclecover.instance import Instance
from cyclecover.lp.loop import CutLoop
from cyclecover.lp.point import VIOLATION, Point
from cyclecover.models.cuts import Cut, Term
from cyclecover.models.formulation import ends_of
from cyclecover.problem import Problem
from cyclecover.support.arrays import FloatArray, IntArray
from cyclecover.support.labels import printable
from cyclecover.support.user_code import blaming

Description: TypeAlias = tuple[Any, ...]
"""A row's kind and then its data, as in ``("subtour", (1, 2, 5))``. All sequences in it are tuples."""

_CACHED_ROWS = 5000
"""The same sets are nearly tight round after round, so the rows that can be halved are worth remembering."""

_REMEMBERED = 200
"""In a cut loop, a family is told of this many of the rows that it found last."""

_TAILING_ROUNDS, _TAILING_SHARE = 10, 0.01
"""A family has tailed off when so many rounds have brought at most this share of all that the bound has gained."""


@dataclass(eq=False, slots=True)
class DescribedRow:
    """A row with its description. The other attributes belong to the exact search's `CutPool`.

    Attributes
    ----------
    slot
        Where the pool keeps the row's coefficients, or −1.
    used_at, useful
        The last solve at which the row was in the LP, and whether it has ever had a multiplier there.
    """

    description: Description
    row: Row | UserRow | CycleRow
    slot: int = -1
    used_at: int = 0
    useful: bool = False

    @property
    def linear(self) -> Row | UserRow:
        """The row, which must be one on the listed variables and not one on cycles."""
        assert not isinstance(self.row, CycleRow)
        return self.row


class RowBuilder:
    """Builds the rows of one network from their descriptions, always with the checker's code."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self._cached = lru_cache(maxsize=_CACHED_ROWS)(self._build)

    def __call__(self, description: Description) -> DescribedRow:
        return self._cached(description) if description[0] in HALVABLE else self._build(description)

    def _build(self, description: Description) -> DescribedRow:
        if description[0] != "halved":
            return DescribedRow(description, described_row(self.network, description))
        _, degrees, parts = description
        for part in parts:
            require_halvable(part)
        require(len(set(parts)) == len(parts), "a halved row lists a row twice")
        return DescribedRow(description, halved_row(self.network, degrees, [self(part).row for part in parts]))


@dataclass(frozen=True)
class Hints:
    """What the caller of a family knows beyond the point. See `CutFamily.separate`."""

    stage: Literal["cut loop", "root", "node"]
    rows: Sequence[DescribedRow] = ()
    positions: IntArray | None = None


class CutFamily(ABC):
    """Rows that every cover satisfies, with a way to find those that a point violates.

    Subclass it, and pass the class under ``cuts`` to ``solve``, ``bounds`` or their relatives. The rows are built and
    checked from descriptions, so a family cannot make a bound wrong, and the proof is one for the plain problem.

    Attributes
    ----------
    name
        What tables and notes call the family.
    on_arcs
        Set it if the rows tell an arc from its reverse. Symmetric costs are then searched on arcs too.
    tails_off
        Whether the family could go on finding ever weaker rows. A cut loop then stops asking it when the bound stalls.
    complete
        Set it in `separate` if that call would have found a violated row had there been one.
    n, directed, k, roots
        The number of vertices; whether the links are arcs; the most cycles; and vertices of which every cycle holds
        one, or None if there are no such vertices.
    clock, rng
        The time limit, which a slow family should ``check``, and a seeded random generator.

    Examples
    --------
    >>> import cyclecover as cc
    >>> class TwoCycles(CutFamily):
    ...     name, on_arcs = "two-cycles", True
    ...     def separate(self, point, hints):
    ...         x = point.as_dict()
    ...         return [("subtour", (u, v)) for u, v in x if u < v and x[u, v] + x.get((v, u), 0) > 1.001]
    >>> pairs = [[0, 1, 9, 9], [1, 0, 5, 9], [9, 9, 0, 1], [5, 9, 1, 0]]
    >>> cc.bounds(pairs, only=["assignment"], cuts=[TwoCycles])["assignment+two-cycles"].value
    12.0
    """

    name: ClassVar[str]
    on_arcs: ClassVar[bool] = False
    tails_off: ClassVar[bool] = True
    _provable: ClassVar[bool] = True
    """False for a family of ours that yields `Cut` objects, and so serves the cut loop only."""

    def __init__(self, build: RowBuilder, clock: Clock, seed: int) -> None:
        self._build, self._network = build, build.network
        self.n, self.directed, self.k = self._network.size, self._network.directed, self._network.k
        self.roots = self._network.roots
        self.clock, self.rng = clock, np.random.default_rng(seed)
        self.complete = False

    @classmethod
    def why_not(cls, instance: Instance, problem: Problem) -> str | None:
        """Return the reason if the family does not apply to a problem."""
        return None

    @abstractmethod
    def separate(self, point: Point, hints: Hints) -> Iterable[Any]:
        """Yield descriptions of rows that the point violates.

        They are the entries of a proof's ``rows``, written as tuples: ``("subtour", vertices)``, ``("lifted", vertices,
        direction)`` and so on. A halved row is ``("halved", degrees, parts)``, with the numbers of its degree
        equations and the descriptions of its other rows.

        The ``hints`` may be ignored. ``hints.stage`` is ``"cut loop"``, or in the exact search ``"root"`` or
        ``"node"``, and says how much time is well spent. ``hints.positions`` has each vertex's position in the best
        cover, if any.
        """

    def _cut_name(self, description: Description) -> str:
        """Return the name under which a row is counted in tables."""
        return "subtour" if description[0] == "subtour" else self.name


def is_provable(family: type[CutFamily]) -> bool:
    """Whether a family yields descriptions, which the exact search needs for its proof."""
    return family._provable


def violated_rows_of(family: CutFamily, point: Point, hints: Hints) -> list[DescribedRow]:
    """Ask a provable family, and build its rows. A user's family is told what is wrong with them."""
    if type(family).__module__.startswith("cyclecover."):
        return list(map(family._build, family.separate(point, hints)))
    who, rows = f"the cut family {printable(family.name)}", []
    with blaming(f"{who} failed"):
        found = list(family.separate(point, hints))
    for description in found:
        try:
            rows.append(family._build(_as_tuples(description)))
            require(isinstance(rows[-1].row, Row), "a family may not give rows on cycles")
        except (Unsupported, LookupError, TypeError, ValueError) as refusal:
            reason = refusal if isinstance(refusal, Unsupported) else "that is no description of a row"
            raise InputError(
                f"{who} gave {repr(description)[:80]}, but {reason}; see help(CutFamily.separate), and why_not for "
                "the problems that it does not serve"
            ) from None
    return rows


def _as_tuples(data: Any) -> Any:
    """Replace lists, arrays and NumPy's integers, so that a description can be hashed and saved."""
    if isinstance(data, np.ndarray | np.integer):
        data = data.tolist()
    return tuple(map(_as_tuples, data)) if isinstance(data, tuple | list | range) else data


class FamilyOracle:
    """A family as an oracle of a `CutLoop`, whose model visits each vertex once, in at most ``k`` cycles.

    Without ``roots`` and with k > 1, the model must have the variables r. Undirected cycles have 3 vertices or more.
    """

    def __init__(self, family: type[CutFamily], loop: CutLoop, k: int, roots: Sequence[int] | None, seed: int) -> None:
        n, directed = loop.formulation.n, loop.formulation.directed
        once = np.broadcast_to(np.int16(1), (n, n))
        given = frozenset([0]) if k == 1 else None if roots is None else frozenset(roots)
        network = Network(once, once, np.ones(n, dtype=np.intp), directed, k, given)
        self._family, self._loop = family(RowBuilder(network), loop.clock, seed), loop
        self._found: list[DescribedRow] = []
        self._values: list[float] = []

    @property
    def complete(self) -> bool:
        """Whether the last call would have found a violated row had there been one."""
        return self._family.complete

    def __call__(self, point: Point) -> list[Cut]:
        family, hints = self._family, Hints("cut loop", self._found)
        if family.tails_off and self._has_tailed_off():
            family.complete = False
            return []
        if not family._provable:
            return list(family.separate(point, hints))
        seen = Point(family.n, point.tails, point.heads, point.x, point.r if family.roots is None else None)
        rows = violated_rows_of(family, seen, hints)
        self._found = [*self._found, *rows][-_REMEMBERED:]
        cuts = (as_cut(each.row, family._cut_name(each.description), family.directed) for each in rows)
        return [cut for cut in cuts if point.violation(cut) > VIOLATION]

    def _has_tailed_off(self) -> bool:
        values = self._values
        values.append(self._loop.solution.value)
        recent_gain = values[-1] - values[-_TAILING_ROUNDS] if len(values) > _TAILING_ROUNDS else np.inf
        return recent_gain <= _TAILING_SHARE * (values[-1] - values[0])


class HalvedCut(Cut):
    """A row whose coefficients on links are half those of its terms and links, rounded down."""

    def coefficients(self, size: int, tails: IntArray, heads: IntArray) -> FloatArray:
        return np.floor(super().coefficients(size, tails, heads) / 2)


def as_cut(row: object, name: str, directed: bool) -> Cut:
    """Restate one of the checker's rows for a cut loop."""
    assert isinstance(row, Row)
    if isinstance(row, LiftedRow):
        arcs = zip(row.arcs, row.on_arcs(*ends_of(row.arcs)).tolist(), strict=True)
        return Cut(name, links=tuple((*arc, coefficient) for arc, coefficient in arcs), upper=row.side)
    n, divisor = row.size, 2 if row.halved else 1
    ends = [Term(row.leave, leaving=1, inside=1), Term(row.enter, entering=1, inside=1)]
    terms = ends if directed else [Term(row.leave, entering=1, leaving=1, inside=2)]
    terms = [term for term in [*terms, *(Term(members, inside=1) for members in row.sets)] if term.vertices]
    links = [(*divmod(number, n), value) for number, value in row.singles.items() if number < n * n]
    roots = [(number - n * n, value // divisor) for number, value in row.singles.items() if number >= n * n]
    kind = HalvedCut if row.halved else Cut
    return kind(name, tuple(terms), tuple(links), tuple(pair for pair in roots if pair[1]), upper=row.side)
