"""Step 2: the relaxed cover C2, which closes no kite but may hold halves of a kite's edges."""

from dataclasses import dataclass
from fractions import Fraction

from cyclecover.rounding.kites.skeleton import Kite, Skeleton, Weight, weight_of
from cyclecover.rounding.kites.tables import Trace
from cyclecover.support.arrays import Link, edge


@dataclass(frozen=True)
class RelaxedCover:
    """Edges and half-edges that meet every vertex twice.

    Attributes
    ----------
    outside
        The edges that do not lie inside one kite.
    halves
        (a, b) is the half at a of the pair ab inside a kite. It weighs half of the edge ab.
    """

    outside: tuple[Link, ...]
    halves: tuple[tuple[int, int], ...] = ()

    def weight(self, weight: Weight) -> Fraction:
        """Return w(C2)."""
        return weight_of(self.outside, weight) + weight_of((edge(*half) for half in self.halves), weight) / 2

    def traces(self, skeleton: Skeleton) -> dict[Kite, Trace]:
        """Return each kite's half-edges in its local numbers."""
        found: dict[Kite, set[tuple[int, int]]] = {kite: set() for kite in skeleton.kites}
        for near, far in self.halves:
            kite = skeleton.kite_of[near]
            found[kite].add((kite.index(near), kite.index(far)))
        return {kite: frozenset(halves) for kite, halves in found.items()}
