"""What the models share in which z_ijt = 1 says that the tour takes the arc (i, j) as its step t, from 1 to n."""

from collections.abc import Iterable

import pyomo.core as pyo

from cyclecover.models.compact import DepotModel
from cyclecover.models.formulation import Model


class TimeStagedModel(DepotModel):
    """The assignment rows, z ≥ 0, and x_ij = Σ_t z_ijt."""

    numbered = ("z", "one_arc", "go_on")

    def steps(self, tail: int, head: int) -> Iterable[int]:
        """Return the steps at which an arc may be taken."""
        return range(1, self.n + 1)

    def add_rows(self, model: Model) -> None:
        super().add_rows(model)
        model.z = pyo.Var([(*arc, t) for arc in model.links for t in self.steps(*arc)], domain=pyo.NonNegativeReals)

        def at_some_step(_: Model, i: int, j: int) -> object:
            self.poll()
            return self.row((-1, model.x[i, j]), *((1, model.z[i, j, t]) for t in self.steps(i, j))) == 0

        model.at_some_step = pyo.Constraint(model.links, rule=at_some_step)
