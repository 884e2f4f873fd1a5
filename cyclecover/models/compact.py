"""What the models share that use further variables, instead of generated rows, to rule out subtours."""

from collections.abc import Iterable
from itertools import permutations
from typing import Any

import pyomo.core as pyo

from cyclecover.clock import Clock
from cyclecover.errors import InputError
from cyclecover.models.assignment import AssignmentModel
from cyclecover.models.formulation import Model, Prices, by_end, weighted
from cyclecover.support.arrays import FloatArray


class CompactModel(AssignmentModel):
    """Visit each vertex once, on cycles that each hold a root. With one root, that is a tour.

    Attributes
    ----------
    others
        The vertices that are not roots.
    clock
        The models that can take long to state raise `OutOfTime` from ``build`` once it has expired.
    """

    def __init__(
        self,
        costs: FloatArray,
        roots: Iterable[int] = (0,),
        offsets: Prices | None = None,
        *,
        clock: Clock | None = None,
    ) -> None:
        super().__init__(costs, offsets)
        self.roots = tuple(roots)
        self.others = sorted(set(range(self.n)).difference(self.roots))
        self.clock = clock or Clock()

    def poll(self) -> None:
        self.clock.check()

    def net_inflows(self, flow: Any) -> list[Any]:
        """Return, for each vertex, what a variable indexed by arcs brings in less what it takes out."""
        leaving, entering = by_end(flow, self.n)
        return [
            weighted([1] * len(into) + [-1] * len(out), into + out) for out, into in zip(leaving, entering, strict=True)
        ]


class DepotModel(CompactModel):
    """One tour, from the only root. ``model.pairs`` holds the ordered pairs of other vertices, with an arc or not."""

    priceable = False

    @property
    def depot(self) -> int:
        """The vertex that the tour starts from."""
        if len(self.roots) != 1:
            raise InputError(f"{self.name} is a model of one tour, but there are {len(self.roots)} roots; give one")
        return self.roots[0]

    def add_rows(self, model: Model) -> None:
        super().add_rows(model)
        self.poll()
        model.pairs = pyo.Set(initialize=list(permutations(self.others, 2)), dimen=2)

    def row(self, *terms: tuple[int, Any]) -> Any:
        """Sum (coefficient, variable) pairs, where None stands for the variable of a missing arc."""
        present = [term for term in terms if term[1] is not None]
        return weighted([factor for factor, _ in present], [variable for _, variable in present])
