"""From Pyomo to HiGHS: a model's linear expressions are translated to arrays once, and later rows follow."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import chain, islice
from typing import Any

import numpy as np
import pyomo.core as pyo
from pyomo.core.expr import LinearExpression, MonomialTermExpression
from pyomo.repn.standard_repn import generate_standard_repn

from cyclecover.errors import InputError
from cyclecover.lp.highs import Program, Rows
from cyclecover.models.formulation import Model
from cyclecover.models.user_model import linear_row
from cyclecover.support.arrays import BoolArray, FloatArray

_ROWS_AT_ONCE = 20_000
"""Between blocks of this many rows, the time limit is checked."""

_INFINITE = 1e20
"""HiGHS takes a bound of this size for infinite."""


class Bridge(Program):
    """A live HiGHS copy of a linear Pyomo model that minimises. Integer variables make it a MILP, unless ``relax``.

    ``variables`` and ``rows`` list the Pyomo objects in HiGHS's order, with the variables ``first`` at the front and
    without the rows ``later``. Changes to the model reach HiGHS only through this class's methods. With
    ``any_sense`` a maximum is negated, and ``sign`` is then −1. ``poll`` is called between blocks of rows.
    """

    def __init__(
        self,
        model: Model,
        *,
        seed: int = 0,
        first: Iterable[Any] = (),
        later: Iterable[Any] = (),
        relax: bool = False,
        any_sense: bool = False,
        poll: Callable[[], None] = lambda: None,
    ) -> None:
        entries = chain(first, *(variable.values() for variable in model.component_objects(pyo.Var)))
        self.variables = list({id(entry): entry for entry in entries}.values())
        self.rows: list[Any] = []
        self.column_of = {id(variable): column for column, variable in enumerate(self.variables)}
        self._row_of: dict[int, int] = {}
        objectives = list(model.component_data_objects(pyo.Objective, active=True))
        if len(objectives) != 1 or not (any_sense or objectives[0].is_minimizing()):
            raise InputError("the model needs exactly one active objective, to be minimised; negate one to maximise")
        (self.objective,) = objectives
        self.sign = 1 if self.objective.is_minimizing() else -1
        poll()
        columns, values, constant = linear_parts(self.objective.expr, self.column_of, self.objective)
        self.constant = self.sign * constant
        costs = np.zeros(len(self.variables))
        costs[columns] = self.sign * np.array(values)
        if not (np.isfinite(costs).all() and np.isfinite(constant)):
            culprits = [f" on {self.variables[column].name}" for column in np.flatnonzero(~np.isfinite(costs))[:1]]
            raise InputError(
                f"the objective has a coefficient that is not finite{''.join(culprits)}; "
                "leave missing arcs and the diagonal out"
            )
        poll()
        integers = [] if relax else [column for column, v in enumerate(self.variables) if not v.is_continuous()]
        super().__init__(costs, *_checked_bounds(self.variables), integers, seed=seed)
        left_out = set(map(id, later))
        rows = (row for row in model.component_data_objects(pyo.Constraint, active=True) if id(row) not in left_out)
        while block := list(islice(rows, _ROWS_AT_ONCE)):
            poll()
            self.add_rows(block)

    def set_costs(self, costs: FloatArray) -> None:
        """Change the objective in HiGHS alone, to costs that need no scaling."""
        self.costs, self.scale = costs, 1.0
        self._call("changeColsCost", len(costs), np.arange(len(costs), dtype=np.int32), costs)

    def columns(self, variables: Iterable[Any]) -> list[int]:
        """Return the positions of variables in `Solution.primal`."""
        return [self.column_of[id(variable)] for variable in variables]

    def row_numbers(self, constraints: Iterable[Any]) -> list[int]:
        """Return the positions of constraints in `Solution.duals`."""
        return [self._row_of[id(constraint)] for constraint in constraints]

    def add_rows(self, constraints: Iterable[Any]) -> None:
        """Append constraints that were added to the Pyomo model."""
        added = list(constraints)
        block = rows_of(added, self.column_of)
        if len(unusable_rows := np.flatnonzero(_is_unusable(block.lower, block.upper))):
            linear_row(row := added[unusable_rows[0]])
            raise InputError(
                f"{row.name} has a side beyond ±{_INFINITE:g}, which HiGHS takes for infinite; scale the row"
            )
        sizes = np.abs(block.values)
        if (unusable := ~((sizes > 1e-9) & (sizes < 1e15)) & (sizes != 0)).any():
            entry = int(unusable.argmax())
            culprit = added[int(np.searchsorted(block.starts, entry, side="right")) - 1]
            raise InputError(
                f"{culprit.name} has the coefficient {block.values[entry]:g}, which HiGHS would drop or refuse; "
                "scale the row so that its coefficients lie between 1e-9 and 1e15"
            )
        self.append(block)
        self._row_of.update((id(constraint), row) for row, constraint in enumerate(added, start=len(self.rows)))
        self.rows += added

    def remove_rows(self, constraints: Iterable[Any]) -> None:
        """Delete rows. The basis survives if they were slack."""
        doomed = set(self.row_numbers(constraints))
        self.delete(list(doomed))
        self.rows = [constraint for row, constraint in enumerate(self.rows) if row not in doomed]
        self._row_of = {id(constraint): row for row, constraint in enumerate(self.rows)}


def linear_parts(expression: Any, column_of: Mapping[int, int], owner: Any) -> tuple[list[int], list[float], float]:
    """Return an expression's columns, coefficients and constant. ``column_of`` is keyed by each variable's id."""
    if type(expression) is LinearExpression and (plain := _plain_sum(expression.args, column_of)) is not None:
        return plain
    try:
        form = generate_standard_repn(expression, quadratic=False)
    except (ArithmeticError, TypeError, ValueError) as error:
        reason = " ".join(str(error).split())
        raise InputError(
            f"{owner.name} cannot be evaluated; give each of its numbers a value. Pyomo says: {reason}"
        ) from error
    if not form.is_linear():
        raise InputError(f"{owner.name} is not linear; state it with sums of variables times numbers")
    try:
        columns = [column_of[id(variable)] for variable in form.linear_vars]
    except KeyError:
        raise InputError(f"{owner.name} uses a variable of another model; use this model's own") from None
    return columns, [float(value) for value in form.linear_coefs], float(form.constant)


def _plain_sum(terms: Sequence[Any], column_of: Mapping[int, int]) -> tuple[list[int], list[float], float] | None:
    """Read a flat sum of distinct variables directly, which is several times faster than Pyomo's general walker."""
    columns, values, constant = [], [], 0.0
    for term in terms:
        column = column_of.get(id(term))
        value = 1.0
        if column is None:
            if isinstance(term, float | int):
                constant += term
                continue
            if type(term) is not MonomialTermExpression:
                return None
            value, variable = term.args
            column = column_of.get(id(variable))
            if column is None or not isinstance(value, float | int):
                return None
        columns.append(column)
        values.append(value)
    return (columns, values, constant) if len(set(columns)) == len(columns) else None


def rows_of(constraints: Sequence[Any], column_of: Mapping[int, int]) -> Rows:
    """Translate constraints, in order."""
    lower, upper, starts = [], [], []
    columns: list[int] = []
    values: list[float] = []
    for constraint in constraints:
        try:
            least, body, most = constraint.to_bounded_expression(evaluate_bounds=True)
        except (ArithmeticError, TypeError, ValueError):
            # That function words the refusal. It is too slow to ask about every row.
            linear_row(constraint)
            raise
        row_columns, row_values, constant = linear_parts(body, column_of, constraint)
        lower.append(-math.inf if least is None else least - constant)
        upper.append(math.inf if most is None else most - constant)
        starts.append(len(columns))
        columns += row_columns
        values += row_values
    return Rows(
        np.array(lower, dtype=np.float64),
        np.array(upper, dtype=np.float64),
        np.array(starts, dtype=np.int32),
        np.array(columns, dtype=np.int32),
        np.array(values, dtype=np.float64),
    )


def bounds_of(variables: Sequence[Any]) -> tuple[FloatArray, FloatArray]:
    """Return the variables' lower and upper bounds, a fixed variable having both at its value."""
    pairs = [(variable.value, variable.value) if variable.fixed else variable.bounds for variable in variables]
    # numpy reads Pyomo's None, for "no bound", as NaN.
    lower, upper = np.array(pairs, dtype=np.float64).reshape(-1, 2).T
    return np.where(np.isnan(lower), -np.inf, lower), np.where(np.isnan(upper), np.inf, upper)


def _checked_bounds(variables: Sequence[Any]) -> tuple[FloatArray, FloatArray]:
    """Return `bounds_of` some variables, or refuse by name one that can have no value."""
    try:
        lower, upper = bounds_of(variables)
        suspects = [variables[column] for column in np.flatnonzero(_is_unusable(lower, upper)).tolist()]
    except (ArithmeticError, TypeError, ValueError):
        suspects = list(variables)
    for variable in suspects + [variable for variable in variables if variable.fixed and variable.value is None]:
        try:
            low, high = bounds_of([variable])
        except (ArithmeticError, TypeError, ValueError) as error:
            raise InputError(f"a bound of {variable.name} is not a finite number; give it one, or None") from error
        if variable.fixed and variable.value is None:
            raise InputError(f"{variable.name} is fixed without a value; write .fix(0) or .fix(1)")
        if _is_unusable(low, high).any():
            raise InputError(
                f"{variable.name} must lie between {low[0]:g} and {high[0]:g}; give it bounds that leave a value"
            )
    return lower, upper


def _is_unusable(lower: FloatArray, upper: FloatArray) -> BoolArray:
    """Tell which ranges HiGHS would refuse: those that are reversed, lie at infinity, or are not numbers."""
    return ~((lower <= upper) & (lower < _INFINITE) & (upper > -_INFINITE))
