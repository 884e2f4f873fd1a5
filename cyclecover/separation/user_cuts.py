"""Users' own cut families, checked before their rows reach the solver and pricing."""

import math
from collections.abc import Iterable, Iterator
from numbers import Integral, Real

import numpy as np

from cyclecover.errors import InputError
from cyclecover.lp.point import VIOLATION, Oracle, Point
from cyclecover.models.cuts import Cut, Term
from cyclecover.models.formulation import Formulation
from cyclecover.support.user_code import definition_of, function_name


def checked_oracle(oracle: Oracle, formulation: Formulation) -> Oracle:
    """Wrap a cut family so that a malformed row raises `InputError`, and a row that holds already is skipped.

    Whether every cover satisfies the rows cannot be checked; that is for the family's author to prove.
    """
    if not callable(oracle):
        raise InputError(
            f"a cut family is a {type(oracle).__name__}; give a function that takes a Point and yields Cuts"
        )
    return CheckedOracle(oracle, formulation)


class CheckedOracle:
    """A user's family. ``cuts`` lists the rows that were passed on; its attribute ``heuristic`` is passed on."""

    def __init__(self, oracle: Oracle, formulation: Formulation) -> None:
        self.function, self.formulation = oracle, formulation
        self.who = f"the cut family {function_name(oracle)} ({definition_of(oracle)})"
        self.name, self.complete = function_name(oracle), not getattr(oracle, "heuristic", False)
        self.cuts: list[Cut] = []

    def __call__(self, point: Point) -> Iterator[Cut]:
        for cut in self.candidates(point):
            if point.violation(cut) > VIOLATION:
                self.cuts.append(cut)
                yield cut

    def candidates(self, point: Point) -> Iterator[Cut]:
        """Yield all that the function yields, violated or not, but refuse a malformed row."""
        who = self.who
        found = self.function(point)
        if not isinstance(found, Iterable):
            raise InputError(f"{who} returned a {type(found).__name__}; yield each Cut, or return a list of them")
        for cut in found:
            if fault := next(_faults(cut, self.formulation, has_roots=point.r is not None), None):
                raise InputError(f"{who} gave {fault}")
            yield cut


def without_added_vertices(point: Point, n: int) -> Point:
    """Return a point on the user's own ``n`` vertices, without those that side constraints have added after them."""
    own = np.maximum(point.tails, point.heads) < n
    return Point(n, point.tails[own], point.heads[own], point.x[own], None if point.r is None else point.r[:n])


def _faults(cut: object, formulation: Formulation, *, has_roots: bool) -> Iterator[str]:
    """Yield what is wrong with a row, and the remedy. Take only the first: later tests rely on earlier ones."""
    if not isinstance(cut, Cut):
        yield f"a {type(cut).__name__}; yield Cut objects, such as Cut('mine', [Term(U, entering=1)], lower=1)"
        return
    if not all(isinstance(term, Term) for term in cut.terms):
        yield "a Cut whose terms are not all Term objects; write Term(U, entering=1) for the arcs into U"
    if any(len(link) != 3 for link in cut.links) or any(len(root) != 2 for root in cut.roots):
        yield "a Cut with a malformed entry; links are (tail, head, coefficient) and roots are (vertex, coefficient)"
    if cut.roots and not has_roots:
        yield "a Cut with roots, but only the ordered models have the variables r; leave them out if point.r is None"
    singles = [*cut.links, *cut.roots]
    for vertex in [*(v for term in cut.terms for v in term.vertices), *(v for entry in singles for v in entry[:-1])]:
        if isinstance(vertex, bool) or not (isinstance(vertex, Integral) and 0 <= int(vertex) < formulation.size):
            yield f"a Cut with the vertex {vertex!r}; use indices from 0 to {formulation.size - 1}, not labels"
    of_terms = [value for term in cut.terms for value in (term.entering, term.leaving, term.inside)]
    for value in [*of_terms, *(entry[-1] for entry in singles)]:
        if not (isinstance(value, Real) and math.isfinite(value)):
            yield f"a Cut with the coefficient {value!r}; give finite numbers"
    sides = (cut.lower, cut.upper)
    if not (
        all(isinstance(side, Real) for side in sides) and cut.lower <= cut.upper and any(map(math.isfinite, sides))
    ):
        yield f"a Cut with lower={cut.lower!r} and upper={cut.upper!r}; give one or both as numbers, in that order"
    if not formulation.directed:
        if any(term.entering != term.leaving for term in cut.terms):
            yield "a Term with a direction to an undirected model; give entering and leaving the same value"
        if any(u > v for u, v, _ in cut.links):
            yield "an edge with its higher end first; write (u, v, coefficient) with u < v"
