"""Generated rows on any of a model's variables, tested before they are stated."""

import math
from collections.abc import Hashable, Iterable, Sequence
from types import SimpleNamespace
from typing import Any

import pyomo.core as pyo
from pyomo.core.expr.relational_expr import RelationalExpression

from cyclecover.errors import InputError
from cyclecover.lp.bridge import Bridge, linear_parts
from cyclecover.lp.rational import as_meant
from cyclecover.models.formulation import LazyRow


def violated_rows(
    candidates: Iterable[LazyRow], bridge: Bridge, values: Sequence[Any], tolerance: float, seen: set[Hashable]
) -> list[LazyRow]:
    """Return the rows that the values break, but not those ``seen`` before. With no tolerance, the test is exact."""
    scratch = pyo.ConcreteModel()
    scratch.row = pyo.Constraint()
    found = []
    for lazy in candidates:
        if lazy.row is True or lazy.row is pyo.Constraint.Skip or lazy.row is pyo.Constraint.Feasible:
            continue
        least, body, most = _sides(lazy, scratch.row)
        columns, factors, constant = linear_parts(body, bridge.column_of, SimpleNamespace(name=lazy.origin))
        if not all(map(math.isfinite, [constant, *factors])):
            raise InputError(f"{lazy.origin} has a number that is not finite; leave missing arcs out of it")
        sides = [None if side is None else side - constant for side in (least, most)]
        lower, upper = sides if tolerance else [None if side is None else as_meant(side) for side in sides]
        pairs = zip(factors if tolerance else map(as_meant, factors), columns, strict=True)
        activity = sum(factor * values[column] for factor, column in pairs)
        broken = (lower is not None and lower - activity > tolerance) or (
            upper is not None and activity - upper > tolerance
        )
        if broken and (key := (*sides, *sorted(zip(columns, factors, strict=True)))) not in seen:
            seen.add(key)
            found.append(lazy)
    return found


def _sides(lazy: LazyRow, scratch: Any) -> Any:
    if not isinstance(lazy.row, RelationalExpression | tuple):
        hint = "; use the variables in it, not their values" if type(lazy.row).__name__.startswith("bool") else ""
        raise InputError(
            f"{lazy.origin} is a {type(lazy.row).__name__}, not a row such as model.x[0, 1] + model.x[1, 0] <= 1{hint}"
        )
    try:
        scratch.set_value(lazy.row)
        return scratch.to_bounded_expression(evaluate_bounds=True)
    except (ValueError, TypeError) as error:
        reason = " ".join(str(error).split())
        raise InputError(f"{lazy.origin} is not a row with <=, >= or ==. Pyomo says: {reason}") from error
