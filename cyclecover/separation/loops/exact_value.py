"""A bound's value as a fraction: an exact vertex of the LP, tested against all links and all generated rows.

It has an exactly feasible x and a dual of equal value. Subtour rows and those on triples are also separated exactly;
the note says so if other rows that were never generated hold only to 1e-6. Costs count as the doubles that they are,
and a row's coefficient such as 1/3 as that fraction. ``best-rooted`` and ``cycle-columns`` can lack an exact value.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from cyclecover.lp.exact_vertex import Exact, Vertex, exact_vertex
from cyclecover.lp.loop import CutLoop
from cyclecover.lp.point import ZERO, Duals, Relaxation
from cyclecover.lp.pricing import outside_the_core, reduced_cost_bands
from cyclecover.lp.rational import as_fractions, as_meant, over_one_denominator, whole_matrix
from cyclecover.models.cuts import Cut
from cyclecover.models.cycle_columns import CycleColumnModel
from cyclecover.separation.subtours import exactly_violated_subtours
from cyclecover.support.arrays import IntArray, Link

_MOST_ROUNDS = 300
_LINKS_PER_VERTEX = 5
_SEEN_BY_ORACLES = 100_000
"""Up to this denominator, a row with whole coefficients is either met or broken by more than the oracles overlook."""


@dataclass(frozen=True)
class ExactValue:
    """``whole_families`` is False if rows that were never generated were tested in floating point only."""

    value: Fraction
    vertex: Vertex
    whole_families: bool


def exact_value(
    loop: CutLoop, run: Callable[[CutLoop], Relaxation], exact_costs: Callable[[], Any] | None, cost_error: float
) -> ExactValue | None:
    """Go on from a finished loop until exact arithmetic finds no row and no link to add; None if that fails.

    ``run`` solves the loop again after something was added. If the formulation's costs are rounded, by up to
    ``cost_error`` each, then ``exact_costs`` makes the matrix of the true ones.
    """
    matrix = None if exact_costs is None else exact_costs()
    for _ in range(_MOST_ROUNDS):
        costs, constant = _objective(loop, matrix)
        vertex = exact_vertex(loop.bridge, costs, loop.solution.primal, _estimated_duals(loop), loop.clock)
        if vertex is None:
            return None
        point = loop.point(vertex.primal.astype(float))
        fractions = list(map(Fraction, vertex.primal))
        if not (
            loop.add_cuts(_subtour_rows(loop, fractions)) or loop.separate(point) or loop.separate_lazily(fractions, 0)
        ):
            if not (links := _improving_links(loop, vertex.duals, matrix, cost_error)):
                if isinstance(loop.formulation, CycleColumnModel) and _has_cheap_cycle(loop, vertex.duals):
                    return None
                unseen = over_one_denominator(fractions)[1] > _SEEN_BY_ORACLES
                further = len(loop.oracles) > hasattr(loop.formulation, "cut")
                further |= loop.formulation.as_written and loop.formulation.lazy
                return ExactValue(vertex.value + constant, vertex, not (unseen and further))
            loop.rebuild([*loop.links, *links])
        if run(loop).value is None:
            loop.clock.check()
            return None
    return None


def whole_point_value(loop: CutLoop) -> Fraction | None:
    """Return the exact cost of the solver's point if it is whole, as when it is a cover."""
    primal = loop.solution.primal
    counted = (np.arange(len(primal)) < len(loop.links)) | (loop.bridge.costs != 0)
    if (abs(primal - primal.round())[counted] > ZERO).any():
        return None
    costs, constant = _objective(loop, None)
    return constant + sum(costs[column] * round(primal[column]) for column in np.flatnonzero(abs(primal) > 0.5))


def _objective(loop: CutLoop, matrix: Any) -> tuple[list[Fraction], Fraction]:
    """Return the costs without offsets, which rounding has touched, and the constant."""
    if matrix is None and not np.any(loop.formulation.offsets):
        return list(map(Fraction, loop.bridge.costs.tolist())), Fraction(loop.bridge.constant)
    others = [Fraction(0)] * (len(loop.bridge.variables) - len(loop.links))
    return [*_costs_of(loop, loop.tails, loop.heads, matrix), *others], Fraction(0)


def _costs_of(loop: CutLoop, tails: IntArray, heads: IntArray, matrix: Any) -> list[Fraction]:
    return list(map(Fraction, (loop.formulation.costs if matrix is None else matrix)[tails, heads].tolist()))


def _estimated_duals(loop: CutLoop) -> list[Fraction]:
    duals = as_fractions(loop.solution.duals)
    for row, offset in loop.formulation.offset_rows(loop.stated):
        duals[loop.bridge.row_numbers([row])[0]] += Fraction(offset)
    return duals


def _subtour_rows(loop: CutLoop, primal: list[Fraction]) -> Iterator[Cut]:
    formulation: Any = loop.formulation
    if hasattr(formulation, "cut"):
        x = {link: value for link, value in zip(loop.links, primal, strict=False) if value}
        if not formulation.directed:
            x = {arc: value / 2 for link, value in x.items() for arc in (link, link[::-1])}
        needs = [Fraction(1)] * formulation.n
        if hasattr(loop.stated, "r"):
            needs = [1 - primal[column] for column in loop.bridge.columns(loop.stated.r.values())]
        yield from map(
            formulation.cut, exactly_violated_subtours(x, needs, getattr(formulation, "roots", (0,)), loop.clock)
        )


def _reduced_costs(loop: CutLoop, duals: Duals, tails: IntArray, heads: IntArray, matrix: Any) -> tuple[Any, int]:
    """Return the exact reduced costs of some links as integers, and what 1 is among them."""
    size = loop.formulation.size
    weights: list[Any] = [weight for _, weight in duals.cuts]
    whole, unit = over_one_denominator([*duals.leave, *duals.enter, *weights, *_costs_of(loop, tails, heads, matrix)])
    leave, enter, weighed, reduced = np.split(np.array(whole, dtype=object), np.cumsum([size, size, len(weights)]))
    reduced = reduced - leave[tails] - enter[heads]
    for (cut, _), weight in zip(duals.cuts, weighed, strict=True):
        loop.clock.check()
        coefficients = cut.coefficients(size, tails, heads)
        for coefficient in np.unique(coefficients[coefficients != 0]).tolist():
            reduced[coefficients == coefficient] -= weight * as_meant(coefficient)
    return reduced, unit


def _improving_links(loop: CutLoop, multipliers: Exact, matrix: Any, cost_error: float) -> list[Link]:
    """Return some links whose exact reduced cost is negative, if any is. Doubles rule out most."""
    formulation = loop.formulation
    if not formulation.priceable:
        return []
    duals = loop.duals(multipliers)
    leave, enter = duals.leave.astype(float), duals.enter.astype(float)
    rough = Duals(
        leave - formulation.offsets[0], enter - formulation.offsets[1], tuple((cut, float(y)) for cut, y in duals.cuts)
    )
    charges = sum(abs(y) * _largest_coefficient(cut) for cut, y in rough.cuts)
    margin = 2.0**-36 * (charges + np.abs([leave, enter, *formulation.offsets]).max()) + formulation.n * cost_error
    found: list[tuple[Fraction, Link]] = []
    for band, reduced in outside_the_core(
        formulation, reduced_cost_bands(formulation, rough), (loop.tails, loop.heads)
    ):
        tails, heads = np.nonzero(reduced <= margin)
        tails = tails + band.start
        if not formulation.directed:
            tails, heads = tails[tails < heads], heads[tails < heads]
        exact, unit = _reduced_costs(loop, duals, tails, heads, matrix)
        found += [(Fraction(exact[at], unit), (int(tails[at]), int(heads[at]))) for at in np.flatnonzero(exact < 0)]
    return [link for _, link in sorted(found)[: _LINKS_PER_VERTEX * formulation.n]]


def _largest_coefficient(cut: Cut) -> float:
    of_terms = sum(abs(term.entering) + abs(term.leaving) + abs(term.inside) for term in cut.terms)
    return of_terms + sum(abs(link[2]) for link in cut.links)


def _has_cheap_cycle(loop: CutLoop, multipliers: Exact) -> bool:
    """Whether some cycle pays less than its price, in tolls and in reduced costs that could be tolls."""
    model, n = loop.stated, loop.formulation.n
    *tolls, price = multipliers[loop.bridge.row_numbers([*model.room.values(), model.enough_cycles])]
    if not price:
        return False
    tails, heads = np.nonzero(np.triu(loop.formulation.costs < np.inf))
    reduced, unit = _reduced_costs(loop, loop.duals(multipliers), tails, heads, None)
    shares = np.full((n, n), np.inf, dtype=object)
    shares[tails, heads] = shares[heads, tails] = np.maximum(reduced, 0) * Fraction(1, unit) / price
    for (u, v), toll in zip(model.room, tolls, strict=True):
        shares[u, v] = shares[v, u] = max(shares[u, v], Fraction(toll) / price)
    lengths, one, _ = whole_matrix(np.minimum(shares, 1))
    distance = lengths
    for top in range(n):
        loop.clock.check()
        closed = distance[:top, :top] + lengths[top, :top, None] + lengths[top, :top]
        if (closed[np.triu_indices(top, 1)] < one).any():
            return True
        distance = np.minimum(distance, distance[:, top, None] + distance[top])
    return False
