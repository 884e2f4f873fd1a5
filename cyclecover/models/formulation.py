"""What every formulation provides, and the pieces that they share."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pyomo.core as pyo
from pyomo.core.expr import LinearExpression, MonomialTermExpression

from cyclecover.support.arrays import FloatArray, IntArray, Link

Model: TypeAlias = Any
"""A ``pyomo.core.ConcreteModel``. Pyomo ships no type information."""

Prices: TypeAlias = tuple[FloatArray, FloatArray]
"""For each vertex, a price on leaving it and a price on entering it."""

DualReader: TypeAlias = Callable[[Any], FloatArray]
"""Returns the duals of an indexed Pyomo constraint, in index order."""


class LazyRow(NamedTuple):
    """A Pyomo inequality or equation, with the name that it is counted under and the place that it came from."""

    family: str
    row: Any
    origin: str = "a generated row"


class Formulation(ABC):
    """Builds a Pyomo model that minimises cost over any subset of the links, which are arcs or edges.

    The model has ``x`` indexed by ``links``, the objective ``cost``, and ``cuts`` for generated rows.

    Parameters
    ----------
    costs
        A square matrix with ``inf`` for the diagonal and for missing links, such as ``Instance.costs``.
    offsets
        Prices to take off each link's cost and add back as a constant. Where degrees are fixed this changes no
        solution's value, and it leaves the solver small numbers even if the costs are large and close together.

    Attributes
    ----------
    priceable
        Whether `vertex_prices` accounts for every fixed row that a further link would enter. If not, the model
        is only ever solved with all links.
    size
        The number of vertices, which exceeds ``n`` if ``extra_links`` reach auxiliary ones.
    extra_links
        Links at auxiliary vertices, with their costs. They are always in the model.
    required_links
        Links of the matrix that must always be in the model.
    forced_links
        Those of ``required_links`` that have x ≥ 1.
    lazy
        Whether `lazy_rows` has rows to generate. Such a model cannot be priced.
    as_written
        Whether the model is a user's own, which may declare integers, maximise, and call anything ``r``.
    numbered
        The components whose last index is no vertex, but for instance a step of the tour.
    """

    name = "formulation"
    directed = True
    priceable = False
    lazy = False
    as_written = False
    forced_links: Sequence[Link] = ()
    numbered: Sequence[str] = ()

    def __init__(self, costs: FloatArray, offsets: Prices | None = None) -> None:
        self.costs = costs
        self.n = self.size = len(costs)
        self.offsets = offsets or (np.zeros(self.n), np.zeros(self.n))
        self.extra_links: dict[Link, float] = {}
        self.required_links: list[Link] = []

    @abstractmethod
    def add_rows(self, model: Model) -> None:
        """State the fixed constraints, and any variables besides ``x``."""

    def vertex_prices(self, model: Model, duals: DualReader) -> Prices:
        """Return what the fixed rows' duals charge a link for its tail and for its head, if ``priceable``."""
        return np.zeros(self.size), np.zeros(self.size)

    def lazy_rows(self, model: Model) -> Iterable[LazyRow]:
        """Read the values of a solved model, and yield rows on any of its variables that they may violate."""
        return ()

    def completed(self) -> "Formulation":
        """Return the formulation with all of its `lazy_rows` stated from the start, if they are few enough."""
        return self

    def rows_left_out(self, model: Model) -> int:
        """Count the rows of a polynomial family that ``model`` lacks, because of pricing or lazy generation."""
        return 0

    def link_variables(self, model: Model) -> list[Any]:
        """Return ``x`` in the order of the links that the model was built on."""
        return list(model.x.values())

    def make_integer(self, model: Model) -> None:
        """Declare ``x`` integer."""
        model.x.domain = pyo.NonNegativeIntegers

    def poll(self) -> None:
        """Raise `OutOfTime`, if the model is one that takes long to state and its clock has expired."""
        return

    def offset_rows(self, model: Model) -> list[tuple[Any, float]]:
        """Pair each degree row with its offset, by which its dual for the true costs is larger."""
        names = ("leave_once", "enter_once") if self.directed else ("degree",)
        return [
            (model.component(name)[vertex], offset)
            for name, offsets in zip(names, self.offsets, strict=False)
            for vertex, offset in enumerate(offsets.tolist())
            if offset
        ]

    @property
    def constant(self) -> float:
        """What ``offsets`` take off every feasible solution; here, for one visit to each vertex."""
        return math.fsum([*self.offsets[0], *self.offsets[1]])

    def all_links(self) -> list[Link]:
        """List every link of the cost matrix."""
        present = np.isfinite(self.costs)
        tails, heads = np.nonzero(present if self.directed else np.triu(present))
        return list(zip(tails.tolist(), heads.tolist(), strict=True))

    def link_costs(self, links: Sequence[Link]) -> FloatArray:
        """Return the objective's coefficients."""
        tails, heads = ends_of(links)
        regular = np.maximum(tails, heads) < self.n
        tails, heads = tails[regular], heads[regular]
        costs = np.empty(len(links))
        costs[regular] = self.costs[tails, heads] - self.offsets[0][tails] - self.offsets[1][heads]
        costs[~regular] = [self.extra_links[links[index]] for index in np.flatnonzero(~regular).tolist()]
        return costs

    def build(self, links: Sequence[Link] | None = None) -> Model:
        """Return the model on the given links, or on all of them."""
        links = [*self.all_links(), *self.extra_links] if links is None else links
        model = pyo.ConcreteModel(self.name)
        model.vertices = pyo.RangeSet(0, self.size - 1)
        model.links = pyo.Set(initialize=links, dimen=2)
        model.x = pyo.Var(model.links, domain=pyo.NonNegativeReals)
        cost = weighted(self.link_costs(links).tolist(), model.x.values())
        model.cost = pyo.Objective(expr=cost + self.constant, sense=pyo.minimize)
        self.add_rows(model)
        for link in self.forced_links:
            model.x[link].lower = 1
        model.cuts = pyo.ConstraintList()
        return model


def ends_of(links: Sequence[Link]) -> tuple[IntArray, IntArray]:
    """Split links into an array of tails and an array of heads."""
    tails, heads = np.array(links, dtype=np.intp).reshape(-1, 2).T.copy()
    return tails, heads


def total(variables: Iterable[Any]) -> Any:
    """Sum variables. Unlike ``sum``, this is fast, and an empty total still makes a constraint."""
    return LinearExpression(list(variables))


def weighted(coefficients: Iterable[float], variables: Iterable[Any]) -> Any:
    """Sum variables times numbers, in the way of `total`."""
    pairs = zip(coefficients, variables, strict=True)
    return LinearExpression([pair[1] if pair[0] == 1 else MonomialTermExpression(pair) for pair in pairs if pair[0]])


def by_end(variable: Any, size: int) -> tuple[list[list[Any]], list[list[Any]]]:
    """Group a variable indexed by links: for each vertex, the entries that leave it and those that enter it."""
    leaving: list[list[Any]] = [[] for _ in range(size)]
    entering: list[list[Any]] = [[] for _ in range(size)]
    for (tail, head), entry in variable.items():
        leaving[tail].append(entry)
        entering[head].append(entry)
    return leaving, entering
