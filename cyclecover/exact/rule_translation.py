"""What users' Pyomo rules add to a model, as exact rows that a search and the checker can use."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import Any

import pyomo.core as pyo
from pyomo.repn.standard_repn import generate_standard_repn

from cyclecover.certificates.user_rows import LARGEST_TOP, Key, UserInequality, UserSystem
from cyclecover.errors import InputError
from cyclecover.instance import Instance
from cyclecover.models.at_most import AtMostModel
from cyclecover.models.formulation import Formulation
from cyclecover.models.user_rules import run_rules
from cyclecover.problem import Problem
from cyclecover.separation.loops.directed import degree_model
from cyclecover.support.labels import printable

_PASSES = 20
"""How often bounds are passed along the rows."""


def model_for_rules(instance: Instance, problem: Problem) -> tuple[Formulation, bool]:
    """Return the formulation that rules and cut families see, as in ``bounds``, and whether it has the variables r."""
    costs = instance.signed_costs(problem.maximize)
    if problem.m is not None:
        return AtMostModel(costs, problem.m), True
    k, roots = problem.cycle_limit(instance), problem.root_indices(instance)
    return degree_model(costs, k, roots), roots is None and k > 1


@lru_cache(maxsize=4096)
def as_fraction(value: float) -> Fraction:
    """Read a double as the user meant it: 0.1 as 1/10, and 1/3 as a third."""
    simple = Fraction(float(value)).limit_denominator(10**6)
    return simple if float(simple) == value else Fraction(repr(float(value)))


def stated_by(rules: Sequence[Any], formulation: Formulation) -> UserSystem:
    """Run the rules on the whole model, and return the rows, bounds and variables that they added."""
    model = formulation.build()
    keys: dict[int, Any] = {id(variable): ("x", *link) for link, variable in model.x.items()}
    keys |= {id(variable): ("r", vertex) for vertex, variable in getattr(model, "r", {}).items()}
    cost = model.cost.expr
    added, changed = run_rules(model, rules, integer=True)
    objectives = list(model.component_data_objects(pyo.Objective, active=True))
    if len(objectives) != 1 or objectives[0].expr is not cost or not objectives[0].is_minimizing():
        raise InputError("a rule changes the objective, which solve takes from the instance; change the costs instead")
    forms = [generate_standard_repn(row.body, quadratic=False) for row in added]
    mentioned = {*keys, *(id(variable) for form in forms for variable in form.linear_vars)}
    # An unbounded variable that no row mentions can always be given a value.
    changed = [variable for variable in changed if id(variable) in mentioned or None not in variable.bounds]
    own = [variable for variable in changed if id(variable) not in keys]
    keys |= {id(variable): ("y", place) for place, variable in enumerate(own)}
    rows: list[UserInequality] = []
    for variable in changed:
        for lower, upper in [variable.bounds, *[(variable.value, variable.value)] * variable.fixed]:
            rows += _one_sided(f"the bounds of {variable.name}", {keys[id(variable)]: Fraction(1)}, lower, upper, 0)
    for row, form in zip(added, forms, strict=True):
        if not form.is_linear() or any(id(variable) not in keys for variable in form.linear_vars):
            raise InputError(f"{printable(row.name)} is not linear in the model's variables; state it as a sum of them")
        if not all(map(math.isfinite, [form.constant, *form.linear_coefs])):
            raise InputError(f"{printable(row.name)} has a number that is not finite; leave missing arcs out of it")
        terms = {keys[id(v)]: as_fraction(a) for v, a in zip(form.linear_vars, form.linear_coefs, strict=True) if a}
        rows += _one_sided(row.name, terms, row.lb, row.ub, form.constant)
    return _from_zero(rows, own)


def _one_sided(
    name: str, terms: dict[Key, Fraction], lower: Any, upper: Any, constant: float
) -> Iterator[UserInequality]:
    # Vertex 0 is always the lowest of its cycle.
    fixed = as_fraction(constant) + terms.pop(("r", 0), 0)
    for sign, side in ((1, upper), (-1, lower)):
        if side is not None:
            yield UserInequality(name, {key: sign * a for key, a in terms.items()}, sign * (as_fraction(side) - fixed))


def _from_zero(rows: list[UserInequality], own: list[Any]) -> UserSystem:
    """Shift each of the user's variables so that it runs from 0 to a whole number."""
    system, shifts = UserSystem(), {}
    for place, (variable, (lower, upper)) in enumerate(zip(own, _implied_bounds(rows, len(own)), strict=True)):
        if not upper - lower <= LARGEST_TOP - 2:
            raise InputError(
                f"the rules leave {printable(variable.name)} unbounded, and a proof needs every variable to have a "
                "range; give it one that loses no cover, as in pyo.Var(bounds=(0, 100))"
            )
        shifts["y", place] = shift = math.floor(lower)
        system.names.append(variable.name if not shift else f"{variable.name} − ({shift})")
        system.ranges.append((max(0, math.ceil(upper) - shift), variable.is_integer()))
    for row in rows:
        moved = sum(a * shifts[key] for key, a in row.terms.items() if key[0] == "y")
        system.rows.append(UserInequality(row.name, row.terms, row.side - moved))
    return system


def _implied_bounds(rows: list[UserInequality], count: int) -> list[list[Any]]:
    """Return the range of each of the user's variables that single rows imply. x and r are 0 or 1."""
    bounds: list[list[Any]] = [[-math.inf, math.inf] for _ in range(count)]
    mixed = [
        (row.side - sum(a for key, a in row.terms.items() if key[0] != "y" and a < 0), own)
        for row in rows
        if (own := [(key[1], a) for key, a in row.terms.items() if key[0] == "y"])
    ]
    for _ in range(_PASSES):
        unbounded = sum(math.isinf(side) for pair in bounds for side in pair)
        for side, own in mixed:
            least = [a * bounds[place][a < 0] for place, a in own]
            endless, rest = least.count(-math.inf), sum(term for term in least if term > -math.inf)
            for (place, a), term in zip(own, least, strict=True):
                if endless == (term == -math.inf):
                    reach = (side - rest + (0 if endless else term)) / a
                    bounds[place][a > 0] = (min if a > 0 else max)(bounds[place][a > 0], reach)
        if unbounded == sum(math.isinf(side) for pair in bounds for side in pair):
            break
    return bounds
