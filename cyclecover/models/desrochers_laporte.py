"""Desrochers and Laporte's lifting of the Miller–Tucker–Zemlin rows, with a root set S and M = n − |S|.

For all i ≠ j outside S, with x = 0 on missing arcs:

    the assignment rows,  1 ≤ u ≤ M
    u_i − u_j + M·x_ij + (M − 2)·x_ji ≤ M − 1
    u_i ≥ 2 − x(S, i) + (M − 2)·x(i, S)
    u_i ≤ M − 1 + x(i, S) − (M − 2)·x(S, i)

With several roots, the vertex before a root need not be the M-th, so the term (M − 2)·x(i, S) is left out.
"""

from collections.abc import Iterable
from typing import Any

import pyomo.core as pyo

from cyclecover.clock import Clock
from cyclecover.models.formulation import Model, Prices, weighted
from cyclecover.models.mtz import MTZModel
from cyclecover.support.arrays import BoolArray, FloatArray, Link


class DesrochersLaporteModel(MTZModel):
    """The Miller–Tucker–Zemlin model with each row made as tight as a tour allows.

    It can be priced. The arcs at a root are always in the model. Any other arc enters only ≤ rows, with
    coefficients of at least 0, so ignoring their duals can only make the arc look better than it is.
    """

    name = "desrochers-laporte"

    def __init__(
        self,
        costs: FloatArray,
        roots: Iterable[int] = (0,),
        offsets: Prices | None = None,
        *,
        clock: Clock | None = None,
    ) -> None:
        super().__init__(costs, roots, offsets, clock=clock)
        at_roots = [link for root in self.roots for v in self.others for link in ((root, v), (v, root))]
        self.required_links = [link for link in at_roots if costs[link] < float("inf")]

    def ordered_pairs(self) -> BoolArray:
        has_arc = super().ordered_pairs()
        return has_arc | has_arc.T

    def add_order(self, model: Model) -> None:
        most, u = len(self.others), model.u
        lift = most - 2

        def row(on_u: dict[int, int], on_x: dict[Link, int]) -> Any:
            present = [link for link in on_x if link in model.links]
            return weighted(
                [*on_u.values(), *(on_x[link] for link in present)],
                [*(u[v] for v in on_u), *(model.x[link] for link in present)],
            )

        def at_roots(v: int, first: int, last: int) -> dict[Link, int]:
            return {(root, v): first for root in self.roots} | {(v, root): last for root in self.roots}

        def order(_: Model, i: int, j: int) -> object:
            return row({i: 1, j: -1}, {(i, j): most, (j, i): lift}) <= most - 1

        def earliest(_: Model, v: int) -> object:
            return row({v: 1}, at_roots(v, 1, -lift if len(self.roots) == 1 else 0)) >= 2

        def latest(_: Model, v: int) -> object:
            return row({v: 1}, at_roots(v, lift, -1)) <= most - 1

        # An arc also tightens the row of its reverse, whether or not that is in the model.
        pairs = {pair for i, j in self.inner_links(model) for pair in ((i, j), (j, i))}
        model.order = pyo.Constraint(sorted(pairs), rule=order)
        model.earliest = pyo.Constraint(self.others, rule=earliest)
        model.latest = pyo.Constraint(self.others, rule=latest)
