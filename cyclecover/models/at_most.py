"""The undirected subtour relaxation of a cover by at most m cycles.

r_v = 1 says that v is the lowest-numbered vertex of its cycle.

    the rows of the 2-factor
    r_0 = 1,  Σ r ≤ m,  0 ≤ r ≤ 1
    x(δ(S)) + 2 r_{min S} ≥ 2    for every non-empty S without vertex 0

It is exact once x is integer. With m = 1 it is the subtour relaxation of the symmetric TSP.
"""

from collections.abc import Iterable

from cyclecover.models.b_matching import BMatchingModel
from cyclecover.models.cuts import Cut, Term
from cyclecover.models.formulation import Model
from cyclecover.models.ordered import add_root_budget
from cyclecover.support.arrays import FloatArray


class AtMostModel(BMatchingModel):
    """At most ``m`` undirected cycles. Even Σ r = m would not force m of them."""

    name = "subtour"

    def __init__(self, costs: FloatArray, m: int, prices: FloatArray | None = None) -> None:
        super().__init__(costs, 2, prices=prices)
        self.m = m

    def add_rows(self, model: Model) -> None:
        super().add_rows(model)
        add_root_budget(model, self.m)

    def cut(self, vertices: Iterable[int]) -> Cut:
        """Return the row for one set S."""
        term = Term(vertices, entering=1, leaving=1)
        return Cut("subtour", (term,), roots=((term.vertices[0], 2),), lower=2)
