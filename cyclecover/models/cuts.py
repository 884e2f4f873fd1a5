"""Generated rows, described by vertex sets so that they have a coefficient on every link, in the model or not."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from cyclecover.support.arrays import BoolArray, FloatArray, IntArray

_FEW_LINKS = 12
"""Up to here, one pass for each link is quicker than a search."""


@dataclass(frozen=True, init=False)
class Term:
    """Coefficients for the arcs that enter, leave or lie inside a set of vertex indices.

    In an undirected model give ``entering`` and ``leaving`` the same value: that of an edge with one end in the set.
    """

    vertices: tuple[int, ...]
    entering: float
    leaving: float
    inside: float

    def __init__(self, vertices: Iterable[int], *, entering: float = 0, leaving: float = 0, inside: float = 0) -> None:
        members = tuple(sorted(set(map(int, vertices))))
        vars(self).update(vertices=members, entering=entering, leaving=leaving, inside=inside)

    def mask(self, size: int) -> BoolArray:
        """Return the set's indicator vector."""
        members = np.zeros(size, dtype=bool)
        members[list(self.vertices)] = True
        return members


@dataclass(frozen=True)
class Cut:
    """The row ``lower <= terms + links + roots <= upper``.

    It has a coefficient on every link, so the value is that of the LP on all links, although the solver sees only some.

    Attributes
    ----------
    family
        A name for tables and plots.
    terms
        Each ``Term(U, entering=a, leaving=b, inside=c)`` adds a·x(δ⁻(U)) + b·x(δ⁺(U)) + c·x(arcs within U).
    links
        (tail, head, coefficient) for single arcs, or for edges with the lower end first.
    roots
        (vertex, coefficient) for the ordered model's variables ``r``, where ``point.r`` is not None.

    Examples
    --------
    At least one arc enters {1, 2}:

    >>> cut = Cut("subtour", (Term({1, 2}, entering=1),), lower=1)
    >>> cut.coefficients(3, np.array([0, 1, 2]), np.array([1, 2, 0]))
    array([1., 0., 0.])
    """

    family: str
    terms: tuple[Term, ...] = ()
    links: tuple[tuple[int, int, float], ...] = ()
    roots: tuple[tuple[int, float], ...] = ()
    lower: float = -math.inf
    upper: float = math.inf

    def __post_init__(self) -> None:
        # Cuts are dictionary keys, so lists that a user passed must become tuples.
        vars(self).update(
            terms=tuple(self.terms), links=tuple(map(tuple, self.links)), roots=tuple(map(tuple, self.roots))
        )

    @property
    def vertices(self) -> tuple[int, ...]:
        """The set of the first term, which is the one to draw."""
        return self.terms[0].vertices if self.terms else ()

    def coefficients(self, size: int, tails: IntArray, heads: IntArray) -> FloatArray:
        """Return the row's coefficient on each of the given links of a graph with ``size`` vertices."""
        row = np.zeros(len(tails))
        for term in self.terms:
            members = term.mask(size).view(np.uint8)
            by_position = np.array([0.0, term.entering, term.leaving, term.inside])
            row += by_position[2 * members[tails] + members[heads]]
        if len(self.links) <= _FEW_LINKS:
            for tail, head, coefficient in self.links:
                row[(tails == tail) & (heads == head)] += coefficient
            return row
        entries = np.array(self.links, dtype=np.float64)
        known, place = np.unique(entries[:, 0] * size + entries[:, 1], return_inverse=True)
        asked = tails * size + heads
        nearest = np.minimum(np.searchsorted(known, asked), len(known) - 1)
        row += np.where(known[nearest] == asked, np.bincount(place, entries[:, 2])[nearest], 0.0)
        return row
