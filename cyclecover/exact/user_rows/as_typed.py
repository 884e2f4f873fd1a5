"""Reading the numbers of a row as its author meant them, so that 0.1 + 0.2 <= 0.3 holds."""

import math
from collections import defaultdict
from dataclasses import dataclass, field
from fractions import Fraction
from functools import lru_cache
from typing import Any

import pyomo.core as pyo
from pyomo.core import expr
from pyomo.repn.standard_repn import generate_standard_repn

_SIMPLE = 10**10
"""A fraction is simple if its numerator times its denominator is below this. Few doubles are such by chance."""

_NOISE = 2.0**-49
"""A few additions or products move a double by at most this share, as from 0.8 to 0.7 + 0.1."""

_ROUNDING = 2.0**-50
"""A number that was computed, such as a square root, is taken to be right to within this share."""


@lru_cache(maxsize=4096)
def as_typed(value: float) -> tuple[Fraction, float]:
    """Return what a double stands for, and by how much that may be off. Only a computed number may be off at all.

    Examples
    --------
    >>> [str(as_typed(value)[0]) for value in (0.1, 0.7 + 0.1, 1 / 3, 1e-9)]
    ['1/10', '4/5', '1/3', '1/1000000000']
    >>> as_typed(2**0.5)[1] > 0
    True
    """
    if value == int(value):
        return Fraction(int(value)), 0.0
    value = float(value)
    simple = Fraction(value).limit_denominator(10**6)
    if float(simple) == value and abs(simple.numerator) * simple.denominator < _SIMPLE:
        return simple, 0.0
    # Every decimal of up to 15 digits survives being stored as a double.
    if float(typed := f"{value:.15g}") == value or math.isclose(float(typed := f"{value:.12g}"), value, rel_tol=_NOISE):
        return Fraction(typed), 0.0
    return Fraction(value), _ROUNDING * abs(value)


@dataclass
class ExactSum:
    """Σ coefficient · variable, with the constant under the key None, and how far each coefficient may be off."""

    terms: defaultdict[Any, Fraction] = field(default_factory=lambda: defaultdict(Fraction))
    errors: defaultdict[Any, float] = field(default_factory=lambda: defaultdict(float))

    @classmethod
    def of(cls, number: float, key: Any = None) -> "ExactSum":
        """Return one number, or one number times a variable."""
        term = cls()
        term.add_term(number, key)
        return term

    def add_term(self, number: float, key: Any = None) -> None:
        """Add a number, or a number times a variable."""
        meant, error = as_typed(number)
        self.terms[key] += meant
        self.errors[key] += error

    def add(self, other: "ExactSum", factor: Fraction | int = 1, factor_error: float = 0.0) -> "ExactSum":
        """Add a multiple of another sum, and return this one."""
        for key, coefficient in other.terms.items():
            self.terms[key] += factor * coefficient
            self.errors[key] += abs(float(factor)) * other.errors[key] + factor_error * abs(float(coefficient))
        return self

    @property
    def is_constant(self) -> bool:
        """Whether no variable has a coefficient."""
        return not any(coefficient for key, coefficient in self.terms.items() if key is not None)


class ExactReader(expr.StreamBasedExpressionVisitor):  # type: ignore[misc]
    """Multiplies a linear Pyomo expression out in fractions, keyed by the ids of its variables.

    Pyomo would do that in doubles, where ``0.3 - 1e9 * (1 - x)`` loses half the digits of 0.3.
    """

    def read(self, expression: Any) -> ExactSum:
        """Return an expression that is known to be linear and finite."""
        leaf = self._leaf(expression)
        return self.walk_expression(expression) if leaf is None else leaf

    def _leaf(self, node: Any) -> ExactSum | None:
        if not hasattr(node, "is_expression_type"):
            return ExactSum.of(node)
        if node.is_expression_type():
            return None
        return ExactSum.of(pyo.value(node)) if node.is_fixed() else ExactSum.of(1, id(node))

    def beforeChild(self, node: Any, child: Any, position: int) -> tuple[bool, ExactSum | None]:
        leaf = self._leaf(child)
        return leaf is None, leaf

    def exitNode(self, node: Any, parts: list[ExactSum]) -> ExactSum:
        total = ExactSum()
        if isinstance(node, expr.SumExpression) or node.is_named_expression_type():
            for part in parts:
                total.add(part)
            return total
        if isinstance(node, expr.NegationExpression):
            return total.add(parts[0], -1)
        if isinstance(node, expr.ProductExpression) and any(part.is_constant for part in parts):
            factor, other = parts if parts[0].is_constant else parts[::-1]
            return total.add(other, factor.terms[None], factor.errors[None])
        if isinstance(node, expr.DivisionExpression) and parts[1].is_constant:
            divisor, error = parts[1].terms[None], parts[1].errors[None]
            return total.add(parts[0], 1 / divisor, error / float(divisor) ** 2)
        # What is left, such as a power or a function of numbers, has no exact reading.
        form = generate_standard_repn(node, quadratic=False)
        total.add_term(form.constant)
        for variable, coefficient in zip(form.linear_vars, form.linear_coefs, strict=True):
            total.add_term(coefficient, id(variable))
        return total
