"""Finke, Claus and Gunn's two-commodity flow formulation, for one tour with the depot 0.

The traveller leaves with n − 1 units of p, and at each other vertex exchanges one of them for a unit of q.

    the assignment rows
    p(δ⁻(v)) − p(δ⁺(v)) = 1,    q(δ⁻(v)) − q(δ⁺(v)) = −1    for every v other than 0
    p_ij + q_ij = (n − 1)·x_ij,    p, q ≥ 0                 for every arc
"""

import pyomo.core as pyo

from cyclecover.models.compact import DepotModel
from cyclecover.models.formulation import Model


class FinkeClausGunnModel(DepotModel):
    """Two flows that together fill every chosen arc."""

    name = "finke-claus-gunn"

    def add_rows(self, model: Model) -> None:
        super().add_rows(model)
        model.p = pyo.Var(model.links, domain=pyo.NonNegativeReals)
        model.q = pyo.Var(model.links, domain=pyo.NonNegativeReals)
        delivered, collected = self.net_inflows(model.p), self.net_inflows(model.q)

        def load(_: Model, *arc: int) -> object:
            return self.row((1, model.p[arc]), (1, model.q[arc]), (1 - self.n, model.x[arc])) == 0

        self.poll()
        model.deliver = pyo.Constraint(self.others, rule=lambda _, v: delivered[v] == 1)
        model.collect = pyo.Constraint(self.others, rule=lambda _, v: collected[v] == -1)
        model.full_load = pyo.Constraint(model.links, rule=load)
