"""How a matching bounds a cover by undirected cycles.

The largest matchings of a cycle of length L use its edges evenly. So their mean weight is a share of the cycle's:
1/2 for even L, and (L − 1)/2L for odd L, where each misses one vertex.

    all cycles even, any signs        2 × the best perfect matching
    all of one odd length, any signs  2L/(L − 1) × the best matching that misses m vertices
    otherwise, weights ≥ 0            the best matching that misses a vertex for each cycle that can be odd, divided
                                      by the largest possible share for a minimum, and the least for a maximum

With free lengths those last factors are 2 and 3. The row's note states the form used.
"""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from cyclecover.instance import Instance
from cyclecover.problem import Problem
from cyclecover.support.arrays import FloatArray


@dataclass(frozen=True)
class MatchingShare:
    """The bound is ``factor`` times the weight of the best matching that misses ``missed`` vertices.

    Unless ``exactly``, it may also miss fewer.
    """

    factor: Fraction
    missed: int
    exactly: bool

    def padded(self, costs: FloatArray) -> FloatArray:
        """Return the graph whose best perfect matching weighs that much. Added vertices take the missed ones."""
        matrix = np.zeros((len(costs) + self.missed,) * 2)
        np.multiply(costs, float(self.factor), out=matrix[: len(costs), : len(costs)])
        if self.exactly:
            matrix[len(costs) :, len(costs) :] = np.inf
        np.fill_diagonal(matrix, np.inf)
        return matrix

    def padded_exactly(self, costs: FloatArray) -> Any:
        """Return the finite entries of `padded` as fractions."""
        distinct, place = np.unique(np.pad(np.where(costs < np.inf, costs, 0), (0, self.missed)), return_inverse=True)
        exact = np.array([Fraction(cost) * self.factor for cost in distinct.tolist()], dtype=object)
        return exact[place].reshape(len(costs) + self.missed, -1)

    def __str__(self) -> str:
        if not self.missed:
            return f"{self.factor} × the best perfect matching"
        vertices = "one vertex" if self.missed == 1 else f"{'' if self.exactly else 'at most '}{self.missed} vertices"
        return f"{self.factor} × the best matching that misses {vertices}"


def matching_share(instance: Instance, problem: Problem) -> MatchingShare | None:
    """Return the bound's form, or None if cycles may have different shares and weights of either sign."""
    lengths = list(problem.lengths)
    free, rest = (problem.m or 1) - len(lengths), instance.n - sum(lengths)
    if free == 1 or rest == 3 * free:
        lengths += [rest] if free == 1 else [3] * free
        free = rest = 0
    shares = {Fraction(length // 2, length) for length in lengths + [3, 4] * (free > 0)}
    if len(shares) > 1 and not instance.nonnegative:
        return None
    # The number of odd cycles among the free ones has the parity of their total length.
    missed = sum(length % 2 for length in lengths) + free - (rest - free) % 2
    return MatchingShare(1 / (min if problem.maximize else max)(shares), missed, exactly=not free)
