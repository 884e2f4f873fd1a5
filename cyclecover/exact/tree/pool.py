"""The cut pool: the rows that a search has found, with their coefficients on all variables that are still in play.

Keeping the coefficients in one table makes two frequent jobs a single matrix product each: finding the old rows that
a point violates, and pricing all variables against a node's multipliers.
"""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np

from cyclecover.certificates.tree.box import Box
from cyclecover.certificates.tree.network import Integers
from cyclecover.certificates.tree.rows import Row
from cyclecover.certificates.tree.steps import DualisedRow
from cyclecover.separation.family import DescribedRow
from cyclecover.support.arrays import BoolArray, FloatArray, IntArray

_TABLE_BYTES, _MOST_SLOTS = 200_000_000, 4_000
"""The table has a byte for each row and variable. More rows than this would make each scan of it too slow."""

_FEWEST_SLOTS = 1_500
"""If fewer rows fit, they would keep pushing each other out. Coefficients are then worked out each time instead."""

_IDLE_SOLVES = 30
"""A row that has never had a multiplier gives up its slot after so many solves outside the LP."""


@dataclass(frozen=True, eq=False)
class _PooledRows:
    """Rows of the table with their multipliers, dualised together in one product."""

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
        The number of LP solves so far, which `DescribedRow.used_at` refers to.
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
        """Take rows in, and return the pool's own object for each different one, so that rows compare by identity."""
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
        free = [each.slot for each in self._held if not each.useful and each.used_at < self.now - _IDLE_SOLVES][:count]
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
        if (slots >= 0).all():
            return self._table[slots[:, None], places].astype(np.float64)
        block = np.zeros((len(chosen), len(places)))
        block[slots >= 0] = self._table[slots[slots >= 0, None], places]
        order = np.argsort(places)
        some = self.variables.only(places[order])
        for position in np.flatnonzero(slots < 0).tolist():
            block[position, order] = chosen[position].linear.coefficients(some)
        return block

    def violated(self, places: IntArray, values: FloatArray, least: float, most: int) -> list[DescribedRow]:
        """Return up to ``most`` rows of the table that a point violates by more than ``least``, the worst first."""
        if not (count := len(self._held)):
            return []
        excess = self._table[:count].take(places, axis=1) @ values.astype(np.float32) - self._sides[:count]
        broken = np.flatnonzero(excess > least)
        return [self._held[slot] for slot in broken[np.argsort(-excess[broken], kind="stable")[:most]].tolist()]

    def dualised(self, chosen: Sequence[DescribedRow], multipliers: Sequence[int]) -> list[tuple[DualisedRow, int]]:
        """Pair rows with their multipliers for a `ProofStep` on all `variables`.

        Those in the table count as one row.
        """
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
