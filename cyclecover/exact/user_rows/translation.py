"""What the user's Pyomo rules and cuts state, as exact rows that a search and the checker can use."""

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

import numpy as np
import pyomo.core as pyo

from cyclecover.certificates.user_rows import LARGEST_TOP, Key, UserInequality, UserSystem
from cyclecover.errors import InputError
from cyclecover.exact.user_rows.as_typed import ExactReader, ExactSum
from cyclecover.instance import Instance
from cyclecover.models.at_most import AtMostModel
from cyclecover.models.cuts import Cut
from cyclecover.models.formulation import Formulation
from cyclecover.models.user_model import linear_row
from cyclecover.models.user_rules import run_rules
from cyclecover.problem import Problem
from cyclecover.separation.loops.directed import degree_model
from cyclecover.support.arrays import IntArray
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
    sums = list(map(_exact_sides, added))
    mentioned = {*keys, *(key for sides in sums for side in sides for key, a in side.terms.items() if a)}
    # An unbounded variable that no row mentions can always be given a value.
    changed = [variable for variable in changed if id(variable) in mentioned or None not in variable.bounds]
    own = [variable for variable in changed if id(variable) not in keys]
    keys |= {id(variable): ("y", place) for place, variable in enumerate(own)}
    rows = []
    for variable in changed:
        for lower, upper in [variable.bounds, *[(variable.value, variable.value)] * variable.fixed]:
            sides = _at_most_zero(ExactSum.of(1, keys[id(variable)]), _number(lower), _number(upper))
            rows += [_inequality(f"the bounds of {variable.name}", side) for side in sides]
    for row, sides in zip(added, sums, strict=True):
        if any(a and key is not None and key not in keys for side in sides for key, a in side.terms.items()):
            raise InputError(f"{printable(row.name)} uses a variable of another model; use this model's own")
        rows += [_inequality(row.name, side, keys) for side in sides]
    return _from_zero(rows, own)


def rows_of_cut(name: str, cut: Cut, n: int, links: tuple[IntArray, IntArray]) -> list[UserInequality]:
    """Return a cut as one or two exact rows on the given links."""
    body = ExactSum()
    # Each part is read by itself, since adding their doubles would round.
    for part in [*(Cut("", (term,)) for term in cut.terms), Cut("", links=cut.links)] if type(cut) is Cut else [cut]:
        coefficients = part.coefficients(n, *links)
        used = np.flatnonzero(coefficients)
        for u, v, a in zip(*(ends[used].tolist() for ends in links), coefficients[used].tolist(), strict=True):
            body.add_term(a, ("x", u, v))
    for vertex, a in cut.roots:
        body.add_term(a, ("r", int(vertex)))
    return [_inequality(name, side)[0] for side in _at_most_zero(body, _number(cut.lower), _number(cut.upper))]


def _exact_sides(row: Any) -> list[ExactSum]:
    """Return a Pyomo constraint as one or two sums that must not be positive."""
    linear_row(row)
    lower, body, upper = row.to_bounded_expression()
    reader = ExactReader()
    sides = (None if side is None or math.isinf(pyo.value(side)) else reader.read(side) for side in (lower, upper))
    return _at_most_zero(reader.read(body), *sides)


def _number(side: float | None) -> ExactSum | None:
    return None if side is None or math.isinf(side) else ExactSum.of(side)


def _at_most_zero(body: ExactSum, lower: ExactSum | None, upper: ExactSum | None) -> list[ExactSum]:
    ends = ((1, upper), (-1, lower))
    return [ExactSum().add(body, sign).add(side, -sign) for sign, side in ends if side is not None]


def _inequality(
    name: str, total: ExactSum, keys: Mapping[int, Key] | None = None
) -> tuple[UserInequality, dict[int, float]]:
    """Return the row ``total`` ≤ 0, with its side raised by the rounding error that its computed numbers may carry.

    For a variable of the user's, that depends on a range which is not known yet. So those errors are returned too.
    """
    keyed = {key if keys is None else keys[key]: key for key, a in total.terms.items() if a and key is not None}
    terms = {key: total.terms[given] for key, given in keyed.items()}
    error = total.errors[None] + sum(total.errors[given] for key, given in keyed.items() if key[0] != "y")
    # Vertex 0 is always the lowest of its cycle.
    side = Fraction(error) - total.terms[None] - terms.pop(("r", 0), 0)
    own_errors = {key[1]: total.errors[given] for key, given in keyed.items() if key[0] == "y"}
    return UserInequality(name, terms, side), own_errors


def _from_zero(rows: list[tuple[UserInequality, dict[int, float]]], own: list[Any]) -> UserSystem:
    """Shift each of the user's variables so that it runs from 0 to a whole number."""
    system, shifts, sizes = UserSystem(), [], []
    for variable, (lower, upper) in zip(own, _implied_bounds([row for row, _ in rows], len(own)), strict=True):
        if not upper - lower <= LARGEST_TOP - 2:
            raise InputError(
                f"the rules leave {printable(variable.name)} unbounded, and a proof needs every variable to have a "
                "range; give it one that loses no cover, as in pyo.Var(bounds=(0, 100))"
            )
        shifts.append(shift := math.floor(lower))
        sizes.append(float(max(abs(lower), abs(upper))))
        system.names.append(variable.name if not shift else f"{variable.name} − ({shift})")
        system.ranges.append((max(0, math.ceil(upper) - shift), variable.is_integer()))
    for row, errors in rows:
        moved = sum(a * shifts[key[1]] for key, a in row.terms.items() if key[0] == "y")
        error = Fraction(sum(error * sizes[place] for place, error in errors.items()))
        system.rows.append(UserInequality(row.name, row.terms, row.side - moved + error))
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
