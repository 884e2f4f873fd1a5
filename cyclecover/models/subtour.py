"""The subtour relaxation in degree form (Dantzig, Fulkerson and Johnson), with a root set S.

the assignment rows
x(δ⁻(U)) ≥ 1    for every non-empty U ⊆ V∖S

With one root it bounds the shortest tour.
"""

from collections.abc import Iterable

from cyclecover.models.assignment import AssignmentModel
from cyclecover.models.cuts import Cut, Term
from cyclecover.models.formulation import Prices
from cyclecover.support.arrays import FloatArray


class SubtourModel(AssignmentModel):
    """Visit each vertex once, on cycles that each hold a root."""

    name = "subtour"

    def __init__(self, costs: FloatArray, roots: Iterable[int] = (0,), offsets: Prices | None = None) -> None:
        super().__init__(costs, offsets)
        self.roots = tuple(roots)

    def cut(self, vertices: Iterable[int]) -> Cut:
        """Return the row for one set U."""
        return Cut("subtour", (Term(vertices, entering=1),), lower=1)
