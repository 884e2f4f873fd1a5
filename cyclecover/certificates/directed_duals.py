"""The bound that vertex prices and subtour multipliers prove, by weak duality."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any

from cyclecover.certificates.evidence import entry, number, require, rows, vertex_numbers, vertex_set
from cyclecover.certificates.reduced_costs import overcharge
from cyclecover.cost_checks import negative_cycle
from cyclecover.instance import Instance, minimised
from cyclecover.problem import Problem


def directed_bound(instance: Instance, problem: Problem, duals: Any) -> Fraction:
    """Return the bound that ``leave``, ``enter`` and ``cuts`` prove. For a maximum they price the negated costs.

    A cover pays ``leave[v] + enter[v]`` on each visit to v, and y_U on each arc into U. It enters every U, unless
    U holds whole cycles. An undirected cover can be oriented, so the bound holds for exactly m cycles too.
    """
    leave = vertex_numbers(instance, entry(duals, "leave"))
    enter = vertex_numbers(instance, entry(duals, "enter"))
    cuts = [(vertex_set(instance, names), number(y)) for names, y in rows(entry(duals, "cuts"), 2)]
    require(all(y >= 0 for _, y in cuts), "a cut has a negative multiplier")
    if problem.walks:
        require(all(p + q >= 0 for p, q in zip(leave, enter, strict=True)), "a walk would gain by revisiting a vertex")
    bound = sum(leave) + sum(enter) + paid_by_every_cover(instance, problem, cuts)
    for members, y in cuts:
        for vertex in members:
            enter[vertex] += y
    inside = [(members, -y) for members, y in cuts]
    excess = overcharge(minimised(instance, problem.maximize), leave, enter, inside)
    if problem.walks and excess:
        # Some optimum joins n vertices by simple paths, and so uses no arc more than n times.
        require(negative_cycle(instance) is None, "a cycle of negative cost makes the walks unbounded")
        excess *= instance.n
    return excess - bound if problem.maximize else bound - excess


def paid_by_every_cover(
    instance: Instance, problem: Problem, cuts: Iterable[tuple[Sequence[int], Fraction]]
) -> Fraction:
    """Return the least total weight of the sets, each sorted, that a cover must enter.

    A set that is not entered is a union of cycles. So it holds a root; or, without roots, its lowest vertex is the
    lowest of a cycle. Vertex 0 is one such, and there are at most k − 1 others.
    """
    if (roots := problem.root_indices(instance)) is not None:
        return sum((y for members, y in cuts if set(roots).isdisjoint(members)), Fraction(0))
    by_lowest: dict[int, Fraction] = {}
    for members, y in cuts:
        if members[0] != 0:
            by_lowest[members[0]] = by_lowest.get(members[0], Fraction(0)) + y
    return sum(sorted(by_lowest.values(), reverse=True)[problem.cycle_limit(instance) - 1 :], Fraction(0))
