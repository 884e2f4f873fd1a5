"""Miller, Tucker and Zemlin's formulation, with a root set S and M = n − |S|.

u_v is the number of steps from the last root to v.

    the assignment rows
    u_i − u_j + M·x_ij ≤ M − 1    for every arc (i, j) between vertices outside S
    1 ≤ u ≤ M
"""

import numpy as np
import pyomo.core as pyo

from cyclecover.models.compact import CompactModel
from cyclecover.models.formulation import Model, weighted
from cyclecover.support.arrays import BoolArray, Link


class MTZModel(CompactModel):
    """Number the vertices along each cycle, which is impossible on a cycle without a root.

    It can be priced. The row of an arc that is left out reads u_i − u_j ≤ M − 1, which the bounds on u imply, so
    that row's dual may be taken as 0.
    """

    name = "mtz"

    def add_rows(self, model: Model) -> None:
        super().add_rows(model)
        model.u = pyo.Var(self.others, bounds=(1, len(self.others)))
        self.add_order(model)

    def add_order(self, model: Model) -> None:
        """State that u grows along every chosen arc."""
        most, u, x = len(self.others), model.u, model.x

        def order(_: Model, i: int, j: int) -> object:
            return weighted([1, -1, most], [u[i], u[j], x[i, j]]) <= most - 1

        model.order = pyo.Constraint(self.inner_links(model), rule=order)

    def rows_left_out(self, model: Model) -> int:
        return int(np.count_nonzero(self.ordered_pairs())) - len(model.order)

    def ordered_pairs(self) -> BoolArray:
        """Tell which pairs of vertices outside S have a row in the model on all arcs."""
        return np.isfinite(self.costs[np.ix_(self.others, self.others)])

    def inner_links(self, model: Model) -> list[Link]:
        """List the model's arcs that have no root at either end."""
        roots = set(self.roots)
        return [link for link in model.links if roots.isdisjoint(link)]
