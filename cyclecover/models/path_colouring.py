"""Splitting a multigraph into path sets, as a feasibility MILP.

Σ_c x[e, c] = multiplicity of e     for every edge e
x(δ(v), c) ≤ 2                      for every vertex v and colour c
x(E(T), c) ≤ |T| − 1                for every vertex set T and colour c
x binary

Each colour has its own copy of the graph, in which the vertex v is the node c·n + v. So the last rows are ordinary
cuts, and the cut loop can generate them.
"""

from collections.abc import Iterable, Mapping

import numpy as np
import pyomo.core as pyo

from cyclecover.models.cuts import Cut, Term
from cyclecover.models.formulation import Formulation, Model, by_end, total
from cyclecover.support.arrays import Link


class PathColouringModel(Formulation):
    """Give each edge as many different colours as its multiplicity, so that every colour forms disjoint paths."""

    name = "path-colouring"
    directed = False

    def __init__(self, vertices: int, multiplicities: Mapping[Link, int], colours: int) -> None:
        super().__init__(np.empty((0, 0)))
        self.size = vertices * colours
        self._multiplicities = multiplicities
        self._shifts = range(0, self.size, vertices)
        self.extra_links = {(u + shift, v + shift): 0.0 for u, v in multiplicities for shift in self._shifts}

    def add_rows(self, model: Model) -> None:
        model.x.setub(1)
        lower, upper = by_end(model.x, self.size)
        model.edges = pyo.Set(initialize=list(self._multiplicities), dimen=2)

        def colour_every_copy(_: Model, u: int, v: int) -> object:
            return total(model.x[u + shift, v + shift] for shift in self._shifts) == self._multiplicities[u, v]

        model.colour_every_copy = pyo.Constraint(model.edges, rule=colour_every_copy)
        model.at_most_two = pyo.Constraint(model.vertices, rule=lambda _, node: total(lower[node] + upper[node]) <= 2)

    def cuts_against(self, cycle: Iterable[int]) -> list[Cut]:
        """Return the rows that forbid a cycle on these nodes' vertices, in every colour."""
        vertices = [node % self._shifts.step for node in cycle]
        return [
            Cut("no-cycle", (Term((vertex + shift for vertex in vertices), inside=1),), upper=len(vertices) - 1)
            for shift in self._shifts
        ]
