"""The relaxation P(S) of Khachai, Neznakhina and Ryzhenko, with their numbering.

(2)  min c·x
(3)  x(δ⁻(v)) = x(δ⁺(v))    for every vertex v
(4)  x(δ(U)) ≥ 2            for every non-empty U ⊆ V∖S, and U = {s} for s in S
(5)  x ≥ 0                  (integer in the problem itself)

This is the LP that is rounded. With several roots it bounds only the problem with those roots.
"""

from collections.abc import Iterable

import pyomo.core as pyo

from cyclecover.models.cuts import Cut, Term
from cyclecover.models.formulation import DualReader, Formulation, Model, Prices, by_end, total, weighted
from cyclecover.support.arrays import FloatArray


class RootedModel(Formulation):
    """Closed walks that together visit every vertex, each through a root."""

    name = "rooted"
    priceable = True

    def __init__(self, costs: FloatArray, roots: Iterable[int] = (0,)) -> None:
        super().__init__(costs)
        self.roots = tuple(roots)

    def add_rows(self, model: Model) -> None:
        leaving, entering = add_balance(model, self.n)
        # The single-vertex cases of (4) are stated at once; larger sets are generated.
        model.visit = pyo.Constraint(model.vertices, rule=lambda _, v: total(leaving[v] + entering[v]) >= 2)

    def cut(self, vertices: Iterable[int]) -> Cut:
        """Return row (4) for one set U."""
        return Cut("subtour", (Term(vertices, entering=1, leaving=1),), lower=2)

    def vertex_prices(self, model: Model, duals: DualReader) -> Prices:
        potential, visit = duals(model.balance), duals(model.visit)
        return visit - potential, visit + potential


def add_balance(model: Model, n: int) -> tuple[list[list[object]], list[list[object]]]:
    """State rows (3), and return the variables that leave and that enter each vertex."""
    leaving, entering = by_end(model.x, n)

    def balance(_: Model, v: int) -> object:
        return weighted([1] * len(entering[v]) + [-1] * len(leaving[v]), entering[v] + leaving[v]) == 0

    model.balance = pyo.Constraint(model.vertices, rule=balance)
    return leaving, entering
