"""Weak duality, the one argument that a proof is made of.

A cover meets the degree equations and every row "left side ≤ side". Take any price for each equation, and any
multiplier y ≥ 0 for each row. Moving the rows into the objective in this way, or *dualising* them, gives

    cost ≥ Σ price · visits − Σ y · side + Σ reduced · variable,    reduced = cost − prices + Σ y · coefficient.

The last sum is least when each variable sits at one end of its range in the box.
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
    """A price for each degree equation, and multipliers for some rows.

    A ``ray`` takes all costs to be 0. A positive bound then shows that the box holds no cover at all (Farkas).
    """

    prices: Sequence[int]
    rows: Sequence[tuple[DualisedRow, int]]
    ray: bool = False

    def magnitude(self, box: Box) -> int:
        """Return a number that no reduced cost exceeds in size, nor any partial sum of one."""
        charges = 2 * max(map(abs, self.prices)) + sum(row.largest * abs(y) for row, y in self.rows)
        return charges + int(abs(box.costs).max(initial=0))


def dual_bound(network: Network, box: Box, step: ProofStep) -> tuple[int, Integers]:
    """Return a lower bound on the cost of every cover in the box, and the reduced costs."""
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
    """Return a smaller box that still holds every cover up to the cutoff, or None if the step shows that there is none.

    Without a cutoff all covers count, so only a ray can do anything.
    """
    if (cutoff := 0 if step.ray else cutoff) is None:
        return box
    bound, reduced = dual_bound(network, box, step)
    if bound > cutoff:
        return None
    box = box.fixed_by(reduced, cutoff - bound)
    return box.only(box.upper > 0)
