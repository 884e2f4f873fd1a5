"""The one argument that a proof is made of: what multipliers for some rows show within a box.

A cover meets the degree equations and every row. With any prices for the first and any y ≥ 0 for the others,

    cost ≥ Σ price · visits − Σ y · side + Σ reduced · variable,    reduced = cost − prices + Σ y · coefficient.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from cyclecover.certificates.evidence import require
from cyclecover.certificates.tree.box import Box
from cyclecover.certificates.tree.network import SAFE, Integers, Network


class DualisedRow(Protocol):
    """What a step needs of a row; see `Row`."""

    @property
    def largest(self) -> int: ...

    def dualise(self, box: Box, multiplier: int, reduced: Integers) -> int: ...


@dataclass(frozen=True, eq=False)
class ProofStep:
    """A price for each degree row, and multipliers for other rows. A ``ray`` takes all costs to be 0."""

    prices: Sequence[int]
    rows: Sequence[tuple[DualisedRow, int]]
    ray: bool = False

    def magnitude(self, box: Box) -> int:
        """Return a number that no reduced cost exceeds in size, nor any partial sum of one."""
        charges = 2 * max(map(abs, self.prices)) + sum(row.largest * abs(y) for row, y in self.rows)
        return charges + int(abs(box.costs).max(initial=0))


def dual_bound(network: Network, box: Box, step: ProofStep) -> tuple[int, Integers]:
    """Return the least cost of a cover in the box, as far as a step shows, and the reduced costs."""
    size = network.size
    require(len(step.prices) == (2 * size if network.directed else size), "a step lacks a price for each degree row")
    require(all(y >= 0 for _, y in step.rows), "a row has a negative multiplier")
    kind = np.int64 if step.magnitude(box) < SAFE else object
    leave, enter = step.prices[:size], step.prices[-size:]
    reduced = box.costs.astype(kind) * (not step.ray)
    reduced -= np.array([*leave, 0], dtype=kind)[box.tails] + np.array([*enter, 0], dtype=kind)[box.heads]
    paid = sum(visits * (p + q) for visits, p, q in zip(network.visits.tolist(), leave, enter, strict=True))
    paid -= sum(row.dualise(box, y, reduced) for row, y in step.rows)
    return paid + box.least(reduced), reduced


def apply_step(network: Network, box: Box, step: ProofStep, cutoff: int | None) -> Box | None:
    """Return a box that still holds every cover that costs ``cutoff`` or less, or None if there is no such cover.

    Without a limit, all covers count.
    """
    if (cutoff := 0 if step.ray else cutoff) is None:
        return box
    bound, reduced = dual_bound(network, box, step)
    if bound > cutoff:
        return None
    box = box.within(reduced, cutoff - bound)
    return box.only(box.upper > 0)
