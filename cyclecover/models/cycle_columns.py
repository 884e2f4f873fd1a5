"""The cycle-column relaxation of a cover by exactly m cycles: x must have room for m edge-disjoint cycles.

the rows for at most m cycles
x_e − Σ_{C∋e} t_C ≥ 0    for each edge e of a column; its dual is the edge's toll
Σ t_C ≥ m                its dual is the price of a cycle
t ≥ 0

With a column for every cycle it is exact once x is integer. With only some, it bounds nothing until pricing finds no
cycle whose tolls are less than the price.
"""

from collections.abc import Iterable, Sequence
from typing import Any

import pyomo.core as pyo

from cyclecover.models.at_most import AtMostModel
from cyclecover.models.formulation import Model, total, weighted
from cyclecover.support.arrays import FloatArray, Link, arcs_of, edge


class CycleColumnModel(AtMostModel):
    """Exactly ``m`` cycles, with a column for each of ``cycles``. Their edges must be among the model's links."""

    name = "cycle-columns"
    numbered = ("t",)

    def __init__(
        self, costs: FloatArray, m: int, cycles: Iterable[Sequence[int]] = (), prices: FloatArray | None = None
    ) -> None:
        super().__init__(costs, m, prices)
        self.cycles = [list(cycle) for cycle in cycles]
        self.required_links = edges_of(self.cycles)

    def add_rows(self, model: Model) -> None:
        super().add_rows(model)
        model.t = pyo.Var(pyo.NonNegativeIntegers, domain=pyo.NonNegativeReals, dense=False)
        columns = [model.t[number] for number in range(len(self.cycles))]
        through: dict[Link, list[Any]] = {link: [] for link in edges_of(self.cycles)}
        for cycle, column in zip(self.cycles, columns, strict=True):
            for arc in arcs_of([cycle]):
                through[edge(*arc)].append(column)

        def room(_: Model, u: int, v: int) -> object:
            return weighted([1] + [-1] * len(through[u, v]), [model.x[u, v], *through[u, v]]) >= 0

        model.room = pyo.Constraint(pyo.Set(initialize=list(through), dimen=2), rule=room)
        model.enough_cycles = pyo.Constraint(expr=total(columns) >= self.m)


def edges_of(cycles: Iterable[Sequence[int]]) -> list[Link]:
    """List the edges that cycles use, each once."""
    return sorted({edge(*arc) for arc in arcs_of(cycles)})
