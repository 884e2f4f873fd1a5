"""A loop's Pyomo model in a user's hands: solutions are written to it, and edits are followed or refused.

Users' own models, and those stated on all arcs, take any linear edit but a new integer domain, a change of sense, or
one to a generated row. The others hold only some links, and are stated again when more enter. They take fixed variables
and narrower bounds; other changes belong in a rule. ``x[i, j]`` of a link that is left out reads 0, and enters when it
is edited.

The loop always minimises. The costs are the user's, unless they reach 10⁹: then ``formulation.offsets`` are taken off
them and off ``run().duals``, though not off the Suffix.
"""

import math
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import pyomo.core as pyo
from pyomo.core.base.var import IndexedVar

from cyclecover.errors import InputError
from cyclecover.lp.bridge import Bridge
from cyclecover.models.formulation import Formulation, Model
from cyclecover.models.user_model import require_linear_kinds
from cyclecover.support.arrays import FloatArray, Link
from cyclecover.support.labels import printable

_AS_A_RULE = "make the change in a rule, for constraints= or with_constraints, or pass a Cut to add_cuts"
_REPLACED_MODELS = 50
"""So many models' variables are remembered after they were replaced, in case their user still holds one."""


class _Range(NamedTuple):
    lower: float
    upper: float
    fixed: bool
    value: float | None
    continuous: bool

    @classmethod
    def of(cls, variable: Any) -> "_Range":
        lower, upper = variable.bounds
        sides = -math.inf if lower is None else lower, math.inf if upper is None else upper
        return cls(*sides, variable.fixed, variable.value if variable.fixed else None, variable.is_continuous())

    @property
    def span(self) -> tuple[float, float]:
        return (self.lower, self.upper) if self.value is None else (self.value, self.value)


class _EveryLink(IndexedVar):  # type: ignore[misc]
    """x of a priced model. A link that is not in the model yet has a stand-in at 0, and enters if that is edited."""

    def __getitem__(self, index: Any) -> Any:
        try:
            return super().__getitem__(index)
        except KeyError:
            size = len(self.is_link)
            if not (isinstance(index, tuple) and len(index) == 2 and all(end in range(size) for end in index)):
                raise
            if not self.is_link[link := (int(index[0]), int(index[1]))]:
                raise
            return self.outside.x[link]


class Watch:
    """Remembers a model as it was translated.

    A model on all links is translated again after any edit. One that is priced is stated afresh whenever links
    enter, and pricing rests on its rows and costs, so it can only follow narrower ranges of its variables.
    """

    def __init__(self, model: Model, formulation: Formulation) -> None:
        self._model, self._formulation = model, formulation
        self._outside: Model = None
        self._narrowed: dict[tuple[str, Any], tuple[_Range, _Range]] = {}
        self._replaced: deque[list[tuple[Any, _Range]]] = deque(maxlen=_REPLACED_MODELS)
        self._offer_every_link()
        self.look()

    def _offer_every_link(self) -> None:
        formulation, x = self._formulation, self._model.component("x")
        if formulation.priceable:
            self._outside = pyo.ConcreteModel()
            most = None if formulation.directed else 1
            self._outside.x = pyo.Var(pyo.Any, dense=False, bounds=(0, most), initialize=0.0)
            present = formulation.costs < math.inf
            x.__class__, x.outside = _EveryLink, self._outside
            x.is_link = present if formulation.directed else np.triu(present)

    def _stand_ins(self) -> list[tuple[Any, _Range]]:
        stated = _Range(0, math.inf if self._formulation.directed else 1, False, None, True)
        return [] if self._outside is None else [(variable, stated) for variable in self._outside.x.values()]

    def look(self) -> None:
        """Take the model as it is now for the one that was translated."""
        data = self._model.component_data_objects
        self._ranges = [(variable, _Range.of(variable)) for variable in data(pyo.Var)]
        self._rows = {id(row): (row, row.expr) for row in data(pyo.Constraint, active=True)}
        self._objectives = [(goal, goal.expr, goal.sense) for goal in data(pyo.Objective, active=True)]
        self._expressions = [(named, named.expr) for named in data(pyo.Expression)]
        mutable = [parameter for parameter in self._model.component_objects(pyo.Param) if parameter.mutable]
        self._parameters = [(entry, entry(exception=False)) for each in mutable for entry in each.values()]

    @property
    def edited_links(self) -> list[Link]:
        """The links whose range was changed, which must stay in the model."""
        return [index for name, index in self._narrowed if name == "x"]

    def accept(self, bridge: Bridge, generated: Sequence[Any], *, priced: bool, integer: bool) -> set[str]:
        """Return the kinds of edit since the last look, or raise `InputError` for one that cannot be honoured."""
        require_linear_kinds(self._model, "an edit to the loop's model")
        for variable, then in (pair for ranges in self._replaced for pair in ranges):
            if _Range.of(variable) != then:
                self._replaced.clear()
                raise InputError(
                    f"{_name(variable)} was edited after links had entered and it had been replaced; "
                    "look it up in loop.model again, and repeat the edit there"
                )
        kinds, ours = set(), set(map(id, generated))
        for kind, component in self._other_edits(bridge):
            if id(component) in ours:
                raise InputError(f"{_name(component)} is a generated row, which cannot be edited; use drop_cuts")
            if kind == "sense":
                raise InputError(f"the sense of {_name(component)} was changed; ask for a loop with maximize= instead")
            if priced:
                raise InputError(
                    f"the {kind} {_name(component)} was added, removed or changed in the loop's own model, where "
                    f"pricing would lose that; {_AS_A_RULE}"
                )
            kinds.add(kind)
        for variable, then in (*self._ranges, *self._stand_ins()):
            if (now := _Range.of(variable)) != then:
                self._accept_range(variable, then, now, priced=priced, integer=integer)
                kinds.add("range")
        return kinds

    def _other_edits(self, bridge: Bridge) -> Iterator[tuple[str, Any]]:
        data = self._model.component_data_objects
        objectives = list(data(pyo.Objective, active=True))
        for goal, expression, sense in self._objectives:
            yield from (("sense", other) for other in objectives if other.sense != sense)
            if goal.expr is not expression or list(map(id, objectives)) != [id(goal)]:
                yield "objective", (objectives or [goal])[-1]
        for kind, now, held in (
            ("constraint", data(pyo.Constraint, active=True), bridge.rows),
            ("variable", data(pyo.Var), bridge.variables),
        ):
            ours, theirs = {id(each): each for each in held}, {id(each): each for each in now}
            yield from ((kind, each) for key, each in theirs.items() if key not in ours)
            yield from ((kind, each) for key, each in ours.items() if key not in theirs)
        for row in bridge.rows:
            if self._rows.setdefault(id(row), (row, row.expr))[1] is not row.expr:
                yield "constraint", row
        yield from (("expression", named) for named, expression in self._expressions if named.expr is not expression)
        yield from (("parameter", entry) for entry, value in self._parameters if entry(exception=False) != value)

    def _accept_range(self, variable: Any, then: _Range, now: _Range, *, priced: bool, integer: bool) -> None:
        name = _name(variable)
        if now.fixed and now.value is None:
            raise InputError(f"{name} was fixed without a value; write .fix(0) or .fix(1)")
        if now.continuous != then.continuous and (priced if integer else then.continuous):
            raise InputError(
                f"the domain of {name} was changed, but a loop solves only LPs or only MILPs; "
                "give it bounds such as (0, 1), or use CutLoop(..., integer=True) or solve"
            )
        if now.lower > now.upper:
            raise InputError(f"{name} has the lower bound {now.lower} and the upper bound {now.upper}; swap them")
        if priced:
            key = (variable.parent_component().name, variable.index())
            stated = self._narrowed.get(key, (then,))[0]
            if now.span[0] < stated.span[0] or now.span[1] > stated.span[1]:
                raise InputError(
                    f"{name} was given values outside [{stated.span[0]:g}, {stated.span[1]:g}], on which pricing and "
                    f"the cuts rest; only narrow its range, or {_AS_A_RULE}"
                )
            self._narrowed[key] = (stated, now)

    def take_over(self, fresh: Model) -> Model:
        """Move a newly stated model's components into the watched one, which its user holds, and repeat the edits."""
        model = self._model
        for name, component in list(model.component_map().items()):
            if component.ctype is not pyo.Suffix or fresh.component(name) is not None:
                model.del_component(name)
        for name, component in list(fresh.component_map().items()):
            fresh.del_component(name)
            model.add_component(name, component)
        for (name, index), (_, wanted) in self._narrowed.items():
            variable = model.find_component(name)[index]
            variable.bounds = (wanted.lower, wanted.upper)
            if wanted.fixed:
                variable.fix(wanted.value, skip_validation=True)
        self._replaced.append([(each, _Range.of(each)) for each, _ in (*self._ranges, *self._stand_ins())])
        self._offer_every_link()
        self.look()
        return model


def load_values(variables: Iterable[Any], values: Iterable[Any]) -> None:
    """Write a solution to the variables that are not fixed."""
    for variable, value in zip(variables, values, strict=True):
        if not variable.fixed:
            variable.set_value(value, skip_validation=True)


def fill_suffix(model: Model, name: str, components: Iterable[Any], values: FloatArray | None) -> None:
    """Replace the contents of the model's imported Suffix of that name, if it has one."""
    if isinstance(suffix := model.component(name), pyo.Suffix) and suffix.import_enabled():
        suffix.clear()
        if values is not None:
            suffix.update(zip(components, (values + 0.0).tolist(), strict=True))


def _name(component: Any) -> str:
    if (parent := component.parent_component()) is None:
        return "that was deleted"
    return printable(
        component.name if parent.parent_block() is not None else f"{parent.local_name}[{component.index()}]"
    )
