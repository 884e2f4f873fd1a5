"""The 2-matching inequalities, for any model of cycles that have three vertices or more.

With y = x on edges, or y_ij = x_ij + x_ji on arcs, such a cover is a 2-factor. So y ≤ 1 and the blossom rows hold.
"""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from cyclecover.clock import Clock
from cyclecover.lp.point import VIOLATION, Point
from cyclecover.models.b_matching import BMatchingModel
from cyclecover.models.cuts import Cut
from cyclecover.models.formulation import Formulation, ends_of
from cyclecover.separation.blossoms import blossom_oracles
from cyclecover.support.arrays import Link, edge


class TwoMatchingOracle:
    """``complete`` says that the last point had degree 2 everywhere, in which case no violated row is missed."""

    def __init__(self, formulation: Formulation, clock: Clock) -> None:
        self._directed = formulation.directed
        self._oracles = blossom_oracles(BMatchingModel(formulation.costs, 2), clock)
        self.complete = True

    def __call__(self, point: Point) -> list[Cut]:
        y: dict[Link, float] = defaultdict(float)
        for link, value in point.as_dict().items():
            y[edge(*link)] += value
        folded = Point(point.n, *ends_of(list(y)), np.minimum(list(y.values()), 1.0))
        degrees = sum(np.bincount(ends, folded.x, point.n) for ends in (folded.tails, folded.heads))
        self.complete = bool(np.abs(degrees - 2).max() <= VIOLATION)
        cuts = [Cut("2-matching", links=((*link, 1),), upper=1) for link, value in y.items() if value > 1 + VIOLATION]
        for oracle in self._oracles:
            cuts = cuts or list(oracle(folded))
        return [
            replace(
                cut, family="2-matching", links=cut.links + tuple((v, u, c) for u, v, c in cut.links if self._directed)
            )
            for cut in cuts
        ]
