"""A tour cut into consecutive paths."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise

from cyclecover.support.arrays import Cycles


@dataclass(frozen=True)
class Split:
    """The best way found to cut a tour.

    Attributes
    ----------
    start, lengths
        The position in ``tour`` at which the first path begins, and the number of vertices of each path.
    tried, needed
        How many values of ``start`` were tried, and how many it takes to be sure of the best.
    """

    tour: list[int]
    start: int
    lengths: list[int]
    tried: int
    needed: int

    @property
    def cycles(self) -> Cycles:
        """The paths, each read as a cycle."""
        return cut(self.tour, self.start, self.lengths)


def cut(tour: Sequence[int], start: int, lengths: Sequence[int]) -> Cycles:
    """Return consecutive paths of the given lengths, the first beginning at the position ``start``."""
    rotated = [*tour[start:], *tour[:start]]
    return [rotated[first:stop] for first, stop in pairwise(accumulate(lengths, initial=0))]
