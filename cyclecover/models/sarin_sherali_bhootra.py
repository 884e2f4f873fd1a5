"""Sarin, Sherali and Bhootra's lifted linear ordering model L1ATSPxy, for one tour with the depot 0.

Roberti and Toth's survey means ``sarin-sherali-bhootra-2`` by SSB, and not this model.

d_ij ≥ 0 says that i comes before j. For all different i, j and k other than 0:

    the assignment rows
    x_ij ≤ d_ij,    d_ij + d_ji = 1,    x_0j + x_j0 ≤ 1 if n > 2
    d_ij + x_ji + d_jk + d_ki ≤ 2
"""

from typing import ClassVar

import pyomo.core as pyo

from cyclecover.models.formulation import Model
from cyclecover.models.precedence import PrecedenceModel


class SarinSheraliBhootraModel(PrecedenceModel):
    """The vertices after the depot are in a linear order, which every chosen arc follows."""

    name = "sarin-sherali-bhootra"
    triples: ClassVar = {"transitive": (2, [(1, "d", "ij"), (1, "x", "ji"), (1, "d", "jk"), (1, "d", "ki")])}

    def add_rows(self, model: Model) -> None:
        super().add_rows(model)
        model.d = pyo.Var(model.pairs, domain=pyo.NonNegativeReals)
        x, d, depot = dict(model.x.items()).get, model.d, self.depot

        def no_return(_: Model, j: int) -> object:
            return self.row((1, x((depot, j))), (1, x((j, depot)))) <= 1

        unordered = pyo.Set(initialize=[(i, j) for i, j in model.pairs if i < j], dimen=2)
        model.before = pyo.Constraint(model.pairs, rule=lambda _, i, j: self.row((1, x((i, j))), (-1, d[i, j])) <= 0)
        model.one_first = pyo.Constraint(unordered, rule=lambda _, i, j: self.row((1, d[i, j]), (1, d[j, i])) == 1)
        model.no_return = pyo.Constraint(self.others if self.n > 2 else [], rule=no_return)
