"""A user's plain Pyomo model as a formulation. It is solved as it is written, on the links that it has."""

import inspect
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from numbers import Integral
from typing import Any

import numpy as np
import pyomo.core as pyo
from pyomo.common.modeling import unique_component_name
from pyomo.repn.standard_repn import generate_standard_repn

from cyclecover.clock import Clock
from cyclecover.errors import InputError
from cyclecover.instance import Instance
from cyclecover.models.formulation import Formulation, LazyRow, Model, total
from cyclecover.problem import Problem
from cyclecover.support.arrays import FloatArray, Link, edge
from cyclecover.support.labels import printable
from cyclecover.support.user_code import blaming, definition_of, function_name, line_of

_LINEAR_KINDS = (
    *(pyo.Var, pyo.Constraint, pyo.Objective, pyo.Expression, pyo.Param, pyo.Block, pyo.Suffix),
    *(pyo.Set, pyo.RangeSet, pyo.SetOf, pyo.BuildAction, pyo.BuildCheck),
)


class UserModel(Formulation):
    """What ``state(instance, problem)`` returns, with the rows that ``separate(model)`` yields.

    Its x is on edges if the problem is undirected and no pair occurs in both orders. ``who`` names it in messages.
    Links that ``instance`` has and ``costs`` lacks are closed by rows, since a model may expect a complete graph.
    """

    as_written = True

    def __init__(
        self,
        name: str,
        state: Callable[[Instance, Problem], Any],
        separate: Callable[[Any], Iterable[Any]] | None,
        instance: Instance,
        problem: Problem,
        costs: FloatArray,
        clock: Clock,
    ) -> None:
        super().__init__(costs)
        self.name, self.lazy = name, separate is not None
        self.who = f"the model {printable(name)} ({definition_of(state)})"
        self._state, self._separate, self._instance, self._problem = state, separate, instance, problem
        self.clock = clock
        first = self._checked_model()
        self._unused, self._copies = [first], dict[Link, Any]()
        pairs = self._pairs(first)
        one_way = len({edge(*pair) for pair in pairs}) == len(pairs)
        self.directed = not (one_way and problem.undirected_cycles(instance))
        self._index_of = {pair if self.directed else edge(*pair): pair for pair in pairs}

    def fold(self) -> None:
        """Read x as edges, in a model that holds x[i, j] and x[j, i] equal."""
        self.directed = False
        self._index_of = {edge(*pair): pair for pair in sorted(self._index_of.values(), reverse=True)}

    def loop_variables(self, model: Model) -> dict[Link, Any]:
        """Return the entries x[i, i], which are no links and so are not among the `link_variables`."""
        return {(v, v): model.x[v, v] for v in range(self.n) if (v, v) in model.x}

    def _checked_model(self) -> Model:
        with blaming(f"the model {printable(self.name)} failed"):
            model = self._state(self._instance, self._problem)
        if not (isinstance(model, pyo.Block) and model.is_constructed()):
            found = "nothing" if model is None else f"a {type(model).__name__}"
            raise InputError(f"{self.who} returns {found}; end it with return model, for a pyo.ConcreteModel")
        require_linear_kinds(model, self.who)
        objectives = list(model.component_data_objects(pyo.Objective, active=True))
        if len(objectives) != 1:
            raise InputError(f"{self.who} has {len(objectives)} active objectives; give it exactly one")
        if objectives[0].is_minimizing() == self._problem.maximize:
            raise InputError(
                f"{self.who} {'minimises' if self._problem.maximize else 'maximises'} {objectives[0].name}, but the "
                f"problem is the {self._problem}; write sense=pyo.maximize if problem.maximize else pyo.minimize"
            )
        return model

    def _pairs(self, model: Model) -> list[Link]:
        """List the indices of x but for the diagonal; none if the model has no such variable."""
        x = model.component("x")
        if x is None or x.ctype is not pyo.Var or not all(isinstance(key, tuple) and len(key) == 2 for key in x):
            return []
        for key in x:
            if not all(isinstance(end, Integral) and 0 <= int(end) < self.n for end in key):
                raise InputError(
                    f"{self.who} has {printable(x[key].name)}; index x by positions from 0 to {self.n - 1}, not labels"
                )
        return [(int(tail), int(head)) for tail, head in x if tail != head]

    def require_links(self, purpose: str) -> None:
        """Refuse a model that does not say which links it uses."""
        if not self._index_of and self.costs.min() < float("inf"):
            raise InputError(
                f"{self.who} has no variable x[i, j], which {purpose} needs; add one, with rows that tie it to yours"
            )

    def poll(self) -> None:
        self.clock.check()

    def all_links(self) -> list[Link]:
        return list(self._index_of)

    def build(self, links: Sequence[Link] | None = None) -> Model:
        if links is not None and list(links) != self.all_links():
            raise InputError(f"{self.who} is stated on its own links only; fix x to 0 on those that you do not want")
        model = self._unused.pop() if self._unused else self._checked_model()
        self._untie_shared_variables(model)
        self.add_rows(model)
        return model

    def _untie_shared_variables(self, model: Model) -> None:
        """Through ``pyo.Reference``, several links can have one variable.

        Each needs a column, so the others get copies.
        """
        seen, self._copies = set[int](), {}
        for index in self._index_of.values():
            if id(shared := model.x[index]) in seen:
                model.add_component(unique_component_name(model, "x_copy_{}_{}".format(*index)), copy := pyo.Block())
                copy.x = self._copies[index] = pyo.Var(bounds=shared.bounds)
                copy.same = pyo.Constraint(expr=copy.x == shared)
            seen.add(id(shared))

    def add_rows(self, model: Model) -> None:
        """Add the side constraints, and the sets that rules expect."""
        closed = np.isinf(self.costs) & np.isfinite(self._instance.costs)
        if not self.directed:
            # An edge stays as long as a cover may use it in one direction.
            closed &= closed.T
        if self.forced_links or closed.any():
            self.require_links("a side constraint")
            x = dict(zip(self._index_of, self.link_variables(model), strict=True))
            model.add_component(unique_component_name(model, "side_constraints"), rows := pyo.ConstraintList())
            for link in x:
                if closed[link]:
                    rows.add(x[link] == 0)
            for a, b in self.forced_links:
                rows.add(total(x[link] for link in ((a, b), (b, a)) if link in x) >= 1)
        if not hasattr(model, "vertices"):
            model.vertices = pyo.RangeSet(0, self.n - 1)
        if not hasattr(model, "links"):
            model.links = pyo.Set(initialize=list(self._index_of.values()), dimen=2)

    def link_variables(self, model: Model) -> list[Any]:
        return [self._copies.get(index, model.x[index]) for index in self._index_of.values()]

    def make_integer(self, model: Model) -> None:
        for x in self.link_variables(model):
            x.bounds, x.domain = x.bounds, pyo.Integers

    def lazy_rows(self, model: Model) -> Iterator[LazyRow]:
        assert self._separate is not None
        family, places = function_name(self._separate), dict[tuple[str, int], str]()
        anywhere = f"a row from {family} ({definition_of(self._separate)})"
        found = []
        with blaming(f"the rows of the model {printable(self.name)} failed"):
            rows = self._separate(model)
            for row in rows if (is_list := isinstance(rows, Iterable) and not hasattr(rows, "is_indexed")) else ():
                origin = anywhere
                if inspect.isgenerator(rows) and (frame := rows.gi_frame) is not None:
                    place = (frame.f_code.co_filename, frame.f_lineno)
                    origin = places.get(place) or places.setdefault(place, f"the row from {line_of(*place)}")
                found.append(LazyRow(family, row, origin))
        if not is_list:
            returned = "nothing" if rows is None else f"a {type(rows).__name__}"
            raise InputError(
                f"{family} ({definition_of(self._separate)}) returns {returned}; yield each row, or return a list of "
                "them, and do not add them to the model"
            )
        return iter(found)


def require_linear_kinds(model: Model, who: str) -> None:
    """Refuse a component that the translation would pass over."""
    for component in model.component_objects(active=True):
        if component.ctype not in _LINEAR_KINDS:
            raise InputError(
                f"{who} adds the {component.ctype.__name__} {printable(component.name)}, which an LP cannot hold; "
                "use linear rows"
            )


def linear_row(row: Any, name: str | None = None) -> tuple[float, Any, float]:
    """Return a constraint's lower side, Pyomo's linear form of its terms, and its upper side, or refuse it by name."""
    name = printable(name or row.name)
    try:
        least, body, most = row.to_bounded_expression(evaluate_bounds=True)
        form = generate_standard_repn(body, quadratic=False)
    except (ArithmeticError, TypeError, ValueError) as error:
        reason = " ".join(str(error).split())
        if "variable" in reason and "Ranged" in reason:
            raise InputError(f"{name} is a range with a variable at an end; write it as two rows") from error
        raise InputError(
            f"{name} cannot be evaluated; give each of its numbers a finite value. Pyomo says: {reason}"
        ) from error
    if not form.is_linear():
        raise InputError(f"{name} is not linear; state it with sums of variables times numbers")
    if not all(map(math.isfinite, [form.constant, *form.linear_coefs])):
        raise InputError(f"{name} has a number that is not finite; leave missing arcs and the diagonal out of it")
    lower, upper = -math.inf if least is None else least, math.inf if most is None else most
    if not lower <= upper:
        raise InputError(f"{name} has the lower side {lower} and the upper side {upper}; give two numbers in order")
    return lower, form, upper
