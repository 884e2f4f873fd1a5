"""One row of a table as it was asked for, such as ``subtour+zero-half``: a model, and the cut families added to it."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

from cyclecover.comparison.custom import ModelSource, custom_model, is_file_and_name
from cyclecover.comparison.custom_bound import Custom
from cyclecover.comparison.definition import Definition, Setup
from cyclecover.comparison.names import BOUNDS, DEFINITIONS, known_name, model_name
from cyclecover.comparison.request import Request
from cyclecover.comparison.users_graph import OracleOnUsersGraph, rule_on_users_graph
from cyclecover.errors import InputError
from cyclecover.lp.highs import LostPrecision
from cyclecover.lp.loop import CutLoop
from cyclecover.methods.catalogue import cut_family
from cyclecover.models.formulation import Formulation
from cyclecover.models.user_model import UserModel
from cyclecover.models.user_rules import with_constraints
from cyclecover.separation.family import CutFamily, FamilyOracle, is_provable
from cyclecover.separation.loops.b_matching import run_until_stopped
from cyclecover.support.labels import printable
from cyclecover.support.user_code import definition_of, function_name


@dataclass(frozen=True)
class RowSpec:
    """A bound's definition with its cut families, on one request. It sets up the row's cut loop."""

    request: Request
    definition: Definition
    families: tuple[type[CutFamily], ...]

    @classmethod
    def named(cls, name: str, request: Request, models: Mapping[str, Definition] | None = None) -> "RowSpec":
        """Look up a name that `known_name` returned."""
        first, *added = name.split("+")
        for_all = {family.name: family for family in request.families}
        families = tuple(for_all.get(name) or cut_family(name) for name in dict.fromkeys([*added, *for_all]))
        definition = {**DEFINITIONS, **(models or {})}[first]
        return cls(request, definition.variant(request, on_arcs=any(each.on_arcs for each in families)), families)

    @classmethod
    def of(cls, model: Any, request: Request) -> "RowSpec":
        """Take a bound's name, or anything that `custom_model` takes."""
        if isinstance(model, str) and not is_file_and_name(model):
            return cls.named(known_name(model), request)
        source = ModelSource.read(model) if isinstance(model, str) else model
        custom = custom_model(source)
        name = source.name if isinstance(source, ModelSource) else function_name(custom.build).replace("+", " ")
        return cls.named(name, request, {name: Custom(custom, name)})

    def on(self, request: Request) -> "RowSpec":
        """Return the same row of another request."""
        name = self.definition.name
        return self.named(self.name, request, {name: self.definition} if isinstance(self.definition, Custom) else None)

    @property
    def name(self) -> str:
        """The model and the standard families."""
        return "+".join([self.definition.name, *(family.name for family in self.families)])

    @property
    def whole(self) -> bool:
        """Whether the model will be stated on all links."""
        return self.definition.stated_whole or bool(self.request.rules)

    def why_not(self) -> str | None:
        """Return why this row is no bound on the problem, or None if it is one."""
        request, definition = self.request, self.definition
        if reason := definition.why_not(request):
            return reason
        if (request.extended or request.forced_edges or self.families) and (reason := definition.why_no_rows(request)):
            return reason
        for family in self.families:
            if request.task.problem.walks and definition.revisits:
                return f"{family.name} is for models that visit each vertex once"
            if family.on_arcs and definition.on_edges:
                return f"{family.name} is on arcs, and this model is on edges"
            if reason := family.why_not(request.task.instance, request.task.problem):
                return reason
            if is_provable(family) and request.roots is None and not definition.counts_cycles:
                return f"for several cycles without roots, {family.name} needs the variables r"
        return None

    def require_runnable(self, *, whole: bool = False) -> None:
        """Refuse a model that does not apply, or is too large ever to finish. ``whole`` asks for it on all links."""
        if (reason := self.why_not()) is not None:
            others = ", ".join(name for name in BOUNDS if RowSpec.named(name, self.request).why_not() is None)
            remedy = f"use {others}" if others else "leave the cut families out"
            raise InputError(f"{self.name} does not apply to the {self.request.problem} ({reason}); {remedy}")
        if refusal := self.definition.why_impossible(self.request, whole=whole or self.whole):
            raise InputError(refusal)

    def setup(self) -> Setup:
        """Choose the formulation, and how to run it."""
        setup = self.definition.setup(self.request)
        return replace(setup, run=setup.run or run_until_stopped)

    def loop(self, setup: Setup, *, integer: bool = False) -> CutLoop:
        """State the model with the user's rows. The oracles are its own, the standard families, and the user's."""
        request, formulation = self.request, setup.formulation
        for family in self.families:
            if isinstance(formulation, UserModel):
                formulation.require_links(family.name)
            if family.on_arcs and not formulation.directed:
                raise InputError(f"{family.name} is on arcs, and x in {self.definition.name} is on edges; leave it out")
        if request.rules:
            formulation = self.with_rules(formulation)
        core = None if integer else setup.core
        loop = CutLoop(formulation, (), core, integer=integer, clock=request.task.clock, seed=request.task.seed)
        loop.oracles = [
            *([] if setup.families is None else setup.families(loop)),
            *(FamilyOracle(family, loop, request.k, request.roots, request.task.seed) for family in self.families),
            *(OracleOnUsersGraph(oracle, formulation, request) for oracle in request.oracles),
        ]
        return loop

    def milp(self) -> CutLoop:
        """State the model afresh, on all links and with x integer. A polynomial model gets all of its rows."""
        setup = self.setup()
        return self.loop(replace(setup, formulation=setup.formulation.completed()), integer=True)

    def with_rules(self, formulation: Formulation) -> Formulation:
        """Return a copy that also states the user's rules."""
        rules = [rule_on_users_graph(rule, self.request, formulation) for rule in self.request.rules]
        return with_constraints(formulation, *rules)

    @contextmanager
    def naming_the_model(self) -> Iterator[None]:
        """Inside the block, put the name of the user's model into any `InputError` that lacks it."""
        try:
            yield
        except LostPrecision as error:
            if not (isinstance(self.definition, Custom) or self.request.extended):
                raise
            raise InputError(
                f"{printable(self.name)} is beyond the LP solver's precision ({error}); "
                "bring the coefficients of your rows closer together, and make any big M as small as it can be"
            ) from error
        except InputError as error:
            who = f"the model {printable(self.definition.name)}"
            if not isinstance(self.definition, Custom) or who in str(error):
                raise
            raise InputError(f"in {who} ({definition_of(self.definition.model.build)}), {error}") from error


def custom_definitions(models: object) -> dict[str, Definition]:
    """Check the keyword ``models``."""
    if models is None:
        return {}
    if not isinstance(models, Mapping):
        raise InputError(f'models is a {type(models).__name__}; give a name to each, as in models={{"mine": build}}')
    return {model_name(name): Custom(custom_model(model), name) for name, model in models.items()}
