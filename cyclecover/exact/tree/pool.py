"""The rows that a search has found, with their coefficients on all variables that are still in play."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from cyclecover.certificates.cycles.rows import CycleRow
from cyclecover.certificates.tree import rows
from cyclecover.certificates.tree.box import Box
from cyclecover.certificates.tree.network import Integers, Network
from cyclecover.certificates.tree.rows import Row, UserRow
from cyclecover.certificates.tree.steps import DualisedRow
from cyclecover.support.arrays import BoolArray, FloatArray, IntArray

_TABLE_BYTES = 200_000_000
_MOST_SLOTS = 4_000
_FEWEST_SLOTS = 1_500
"""With so many variables that fewer rows fit the table, coefficients are worked out each time."""


@dataclass(eq=False, slots=True)
class DescribedRow:
    """A row as a proof describes it: its kind, then its data. A halved row lists degree rows and other rows.

    ``row`` is always made by the checker's own code, so the search cannot use one that the checker would refuse.
    """

    description: tuple[Any, ...]
    row: Row | UserRow | CycleRow
    slot: int = -1
    used_at: int = 0
    useful: bool = False

    @property
    def linear(self) -> Row | UserRow:
        """The row, which must not be one on cycles."""
        assert not isinstance(self.row, CycleRow)
        return self.row


def subtour(network: Network, members: Sequence[int]) -> DescribedRow:
    """Return the subtour row of a set."""
    return DescribedRow(("subtour", tuple(members)), rows.subtour_row(network, members))


def halved(network: Network, leave: Sequence[int], enter: Sequence[int], parts: Sequence[DescribedRow]) -> DescribedRow:
    """Return half the sum of other rows and of the degree rows for leaving and entering nodes; for edges, the first."""
    degrees = (*leave, *(network.size + node for node in enter))
    summed = [rows.degree_sum(network, degrees), *(part.row for part in parts if isinstance(part.row, Row))]
    return DescribedRow(
        ("halved", degrees, tuple(part.description for part in parts)), rows.halved_row(network, summed)
    )


@dataclass(frozen=True, eq=False)
class _PooledRows:
    """Rows of the table with their multipliers, as one row."""

    coefficients: Integers
    multipliers: IntArray
    side: int
    largest: int

    def dualise(self, box: Box, multiplier: int, reduced: Integers) -> int:
        reduced += np.einsum("i,ij->j", self.multipliers, self.coefficients)
        return self.side


class CutPool:
    """Keeps each row in a slot of one table. When that is full, the row that has been idle longest makes room.

    Attributes
    ----------
    variables
        The box of the whole search.
    now
        A counter that `Inequality.used_at` refers to.
    """

    def __init__(self, variables: Box) -> None:
        self.variables = variables
        self.now = 0
        self._known: dict[Hashable, DescribedRow] = {}
        self._held: list[DescribedRow] = []
        self._table = np.zeros((0, len(variables.numbers)), dtype=np.int8)
        self._sides = np.zeros(_MOST_SLOTS)

    def keep_only(self, kept: BoolArray) -> None:
        """Forget the other variables."""
        self.variables = self.variables.only(kept)
        self._table = np.ascontiguousarray(self._table[: len(self._held)].compress(kept, axis=1))

    def register(self, found: Sequence[DescribedRow]) -> list[DescribedRow]:
        """Return the pool's own copy of each different row."""
        if len(self._known) > 2 * _MOST_SLOTS:
            self._known = {key: each for key, each in self._known.items() if each.slot >= 0 or each.used_at == self.now}
        own = list(dict.fromkeys(self._known.setdefault(each.description, each) for each in found))
        for each in own:
            each.used_at = self.now
        slots = min(_MOST_SLOTS, _TABLE_BYTES // max(1, len(self.variables.numbers)))
        new = [each for each in own if each.slot < 0 and isinstance(each.row, Row) and each.row.largest < 127]
        if slots >= _FEWEST_SLOTS:
            for each, slot in zip(new, self._free_slots(len(new), slots), strict=False):
                assert isinstance(each.row, Row)
                each.slot, self._table[slot], self._sides[slot] = (
                    slot,
                    each.row.coefficients(self.variables),
                    each.row.side,
                )
                self._held[slot : slot + 1] = [each]
        return own

    def _free_slots(self, count: int, slots: int) -> list[int]:
        if not count:
            return []
        # A row that never had a multiplier is not worth its slot.
        free = [each.slot for each in self._held if not each.useful and each.used_at < self.now - 30][:count]
        fresh = range(len(self._held), min(slots, len(self._held) + count - len(free)))
        if lacking := count - len(free) - len(fresh):
            idle = sorted((each.used_at, each.slot) for each in self._held if each.slot not in free)[:lacking]
            free += [slot for used_at, slot in idle if used_at < self.now]
        for slot in free:
            self._held[slot].slot = -1
            self._known.pop(self._held[slot].description, None)
        if fresh and fresh[-1] >= len(self._table):
            grown = np.zeros((min(slots, 2 * fresh[-1] + 50), self._table.shape[1]), dtype=np.int8)
            grown[: len(self._held)] = self._table[: len(self._held)]
            self._table = grown
        return [*free, *fresh]

    def block(self, chosen: Sequence[DescribedRow], places: IntArray) -> FloatArray:
        """Return the coefficients of some rows on the variables at some places."""
        slots = np.array([each.slot for each in chosen], dtype=np.intp)
        block = np.zeros((len(chosen), len(places)))
        block[slots >= 0] = self._table[slots[slots >= 0, None], places]
        if (slots < 0).any():
            order = np.argsort(places)
            some = self.variables.only(places[order])
            for position in np.flatnonzero(slots < 0).tolist():
                block[position, order] = chosen[position].linear.coefficients(some)
        return block

    def violated(self, places: IntArray, values: FloatArray, least: float, most: int) -> list[DescribedRow]:
        """Return the rows that a point breaks most."""
        count = len(self._held)
        excess = self._table[:count].take(places, axis=1) @ values.astype(np.float32) - self._sides[:count]
        broken = np.flatnonzero(excess > least)
        return [self._held[slot] for slot in broken[np.argsort(-excess[broken], kind="stable")[:most]].tolist()]

    def dualised(self, chosen: Sequence[DescribedRow], multipliers: Sequence[int]) -> list[tuple[DualisedRow, int]]:
        """Return rows with their multipliers for a step on all `variables`, those of the table as one."""
        pairs = list(zip(chosen, multipliers, strict=True))
        held = [(each, y) for each, y in pairs if each.slot >= 0]
        if not held or (largest := sum(each.linear.largest * y for each, y in held)) >= 2**60:
            return [(each.linear, y) for each, y in pairs]
        batch = _PooledRows(
            self._table[[each.slot for each, _ in held]],
            np.array([y for _, y in held], dtype=np.intp),
            sum(int(each.row.side) * y for each, y in held),
            largest,
        )
        return [(batch, 1), *((each.linear, y) for each, y in pairs if each.slot < 0)]
