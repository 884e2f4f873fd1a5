"""Perfect b-matching: each edge is used at most once, and each vertex v is met exactly b(v) times.

min c·x
x(δ(v)) = b(v)                         for every vertex v
0 ≤ x ≤ 1
x(δ(S)∖T) + Σ_{e∈T} (1 − x_e) ≥ 1      for every S and T ⊆ δ(S) with b(S) + |T| odd (the blossom rows)

With the blossom rows every vertex of the polytope is integral (Edmonds). b = 1 is the perfect matching, and b = 2
the 2-factor.
"""

import math
from collections.abc import Iterable, Mapping, Sequence

import numpy as np
import pyomo.core as pyo
from numpy.typing import ArrayLike

from cyclecover.errors import InputError
from cyclecover.models.cuts import Cut, Term
from cyclecover.models.formulation import DualReader, Formulation, Model, Prices, by_end, ends_of, total
from cyclecover.support.arrays import FloatArray, IntArray, Link, edge


class BMatchingModel(Formulation):
    """A perfect b-matching of a dense graph with some auxiliary vertices attached.

    Parameters
    ----------
    costs
        A symmetric matrix, with ``inf`` for the diagonal and for missing edges.
    degrees
        b: one number for all vertices, or one for each. Those beyond the matrix are auxiliary.
    extra_links
        The cost of each edge that has an auxiliary end.
    prices
        One offset for each vertex, the auxiliary ones included.
    """

    name = "b-matching"
    directed = False
    priceable = True

    def __init__(
        self,
        costs: FloatArray,
        degrees: ArrayLike,
        extra_links: Mapping[Link, float] | None = None,
        prices: FloatArray | None = None,
    ) -> None:
        super().__init__(costs)
        self.degrees = _degree_array(degrees, self.n)
        self.size = len(self.degrees)
        for (u, v), cost in (extra_links or {}).items():
            if not (0 <= min(u, v) < max(u, v) and self.n <= max(u, v) < self.size and math.isfinite(cost)):
                raise InputError(
                    f"the extra link {(u, v)} of cost {cost} is unusable; give it a finite cost and two different "
                    f"ends below {self.size}, at least one of them auxiliary ({self.n} or more)"
                )
            self.extra_links[edge(u, v)] = float(cost)
        self.set_prices(np.zeros(self.size) if prices is None else prices)

    def set_prices(self, prices: FloatArray) -> None:
        """Choose the offsets of the models built from now on."""
        if len(prices) != self.size:
            raise InputError(f"there are {len(prices)} prices for {self.size} vertices; give one for each")
        self.prices = prices
        self.offsets = (prices[: self.n], prices[: self.n])

    @property
    def constant(self) -> float:
        return math.fsum(self.degrees * self.prices)

    def link_costs(self, links: Sequence[Link]) -> FloatArray:
        costs = super().link_costs(links)
        tails, heads = ends_of(links)
        extra = heads >= self.n
        costs[extra] = costs[extra] - self.prices[tails[extra]] - self.prices[heads[extra]]
        return costs

    def capped(self, tails: IntArray, heads: IntArray) -> np.ndarray:
        """Tell which edges need the bound x ≤ 1. At a vertex with b = 1 the degree row implies it."""
        return np.asarray(np.minimum(self.degrees[tails], self.degrees[heads]) > 1)

    def add_rows(self, model: Model) -> None:
        degrees = self.degrees.tolist()
        for (u, v), x in model.x.items():
            if degrees[u] > 1 and degrees[v] > 1:
                x.upper = 1
        lower, higher = by_end(model.x, self.size)
        model.degree = pyo.Constraint(model.vertices, rule=lambda _, v: total(lower[v] + higher[v]) == degrees[v])

    def vertex_prices(self, model: Model, duals: DualReader) -> Prices:
        prices = duals(model.degree)
        return prices, prices

    def blossom(self, handle: Iterable[int], teeth: Iterable[Link] = ()) -> Cut:
        """Return the blossom row for S and T."""
        links = tuple((u, v, -2.0) for u, v in sorted(teeth))
        return Cut("blossom", (Term(handle, entering=1, leaving=1),), links, lower=1 - len(links))


def _degree_array(degrees: ArrayLike, n: int) -> IntArray:
    given = np.asarray(degrees)
    if given.ndim == 0:
        given = np.full(n, given)
    if given.ndim != 1 or len(given) < n or given.dtype.kind not in "iu" or (given < 0).any():
        raise InputError(f"the degrees do not fit; give a whole number, 0 or more, or at least {n} of them")
    return given.astype(np.intp)
