"""Picard and Queyranne's time-staged formulation, for one tour with the depot 0.

Arcs out of the depot have only the first step, arcs into it only the last, and the others the steps between.

    the assignment rows,    x_ij = Σ_t z_ijt,    z ≥ 0
    Σ_j z_jit = Σ_j z_ij(t+1)    for every i other than 0, and every step t but the last
"""

from collections import defaultdict
from collections.abc import Iterable

import pyomo.core as pyo

from cyclecover.models.formulation import Model
from cyclecover.models.time_staged import TimeStagedModel


class PicardQueyranneModel(TimeStagedModel):
    """The tour is a path through a network with one copy of the vertices for each step."""

    name = "picard-queyranne"

    def steps(self, tail: int, head: int) -> Iterable[int]:
        return [1] if tail == self.depot else [self.n] if head == self.depot else range(2, self.n)

    def add_rows(self, model: Model) -> None:
        super().add_rows(model)
        passing = defaultdict(list)
        for (tail, head, step), z in model.z.items():
            passing[head, step].append((1, z))
            passing[tail, step - 1].append((-1, z))
        model.go_on = pyo.Constraint(self.others, range(1, self.n), rule=lambda _, *at: self.row(*passing[at]) == 0)
