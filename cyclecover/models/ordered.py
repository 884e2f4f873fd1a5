"""The ordered relaxation of a cover by at most k cycles, which needs no root set.

r_v = 1 says that v is the lowest-numbered vertex of its cycle.

    once:   the assignment rows
    walks:  x(δ⁻(v)) = x(δ⁺(v)),  x(δ⁻(v)) ≥ 1    for every vertex v
    r_0 = 1,  Σ r ≤ k,  0 ≤ r ≤ 1
    x(δ⁻(U)) + r_{min U} ≥ 1                      for every non-empty U

It is exact once x is integer; r may stay real.
"""

from collections.abc import Iterable

import pyomo.core as pyo

from cyclecover.errors import InputError
from cyclecover.models.assignment import AssignmentModel
from cyclecover.models.cuts import Cut, Term
from cyclecover.models.formulation import DualReader, Model, Prices, total
from cyclecover.models.rooted import add_balance
from cyclecover.support.arrays import FloatArray


class OrderedModel(AssignmentModel):
    """At most ``k`` cycles, or at most ``k`` closed walks."""

    name = "ordered"

    def __init__(self, costs: FloatArray, k: int, *, walks: bool = False, offsets: Prices | None = None) -> None:
        if walks and offsets is not None:
            raise InputError("offsets change the cost of a walk that revisits a vertex; leave them out with walks")
        super().__init__(costs, offsets)
        self.k = k
        self.walks = walks

    def add_rows(self, model: Model) -> None:
        if self.walks:
            _, entering = add_balance(model, self.n)
            # Without this row a vertex with r = 1 could stay isolated at no cost.
            model.visit = pyo.Constraint(model.vertices, rule=lambda _, v: total(entering[v]) >= 1)
        else:
            super().add_rows(model)
        add_root_budget(model, self.k)

    def cut(self, vertices: Iterable[int]) -> Cut:
        """Return the row for one set U."""
        term = Term(vertices, entering=1)
        return Cut("subtour", (term,), roots=((term.vertices[0], 1),), lower=1)

    def vertex_prices(self, model: Model, duals: DualReader) -> Prices:
        if not self.walks:
            return super().vertex_prices(model, duals)
        potential = duals(model.balance)
        return -potential, potential + duals(model.visit)


def add_root_budget(model: Model, k: int) -> None:
    """Add the variables r, with r_0 = 1 and Σ r ≤ k."""
    model.r = pyo.Var(model.vertices, bounds=(0, 1))
    model.r[0].setlb(1)
    model.root_budget = pyo.Constraint(expr=total(model.r.values()) <= k)
