"""Fox, Gavish and Graves's time-staged formulation, for one tour with the depot 0.

the assignment rows,    x_ij = Σ_t z_ijt,    z binary
Σ_ij z_ijt = 1                            for every step t
Σ_jt t·z_ijt − Σ_jt t·z_jit = 1           for every i other than 0
"""

from collections import defaultdict

import pyomo.core as pyo

from cyclecover.models.formulation import Model
from cyclecover.models.time_staged import TimeStagedModel


class FoxGavishGravesModel(TimeStagedModel):
    """Each vertex is left one step after it is entered, on average."""

    name = "fox-gavish-graves"

    def add_rows(self, model: Model) -> None:
        super().add_rows(model)
        at_step, stay = defaultdict(list), defaultdict(list)
        for (tail, head, step), z in model.z.items():
            at_step[step].append((1, z))
            stay[tail].append((step, z))
            stay[head].append((-step, z))
        model.one_arc = pyo.Constraint(range(1, self.n + 1), rule=lambda _, t: self.row(*at_step[t]) == 1)
        model.one_step_later = pyo.Constraint(self.others, rule=lambda _, v: self.row(*stay[v]) == 1)

    def make_integer(self, model: Model) -> None:
        super().make_integer(model)
        model.z.domain = pyo.Binary
