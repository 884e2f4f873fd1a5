"""The bound that vertex prices and subtour multipliers prove, by weak duality."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any

from cyclecover.certificates.evidence import entry, number, require, rows, vertex_numbers, vertex_set
from cyclecover.certificates.reduced_costs import overcharge, with_sets_added
from cyclecover.cost_checks import negative_cycle
from cyclecover.instance import Instance, minimised
from cyclecover.optimality import exact_sum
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
    bound = exact_sum([*leave, *enter]) + paid_by_every_cover(instance, problem, cuts)
    # Entering a set is arriving in it, less lying inside it.
    inside = [(members, -y) for members, y in cuts]
    excess = overcharge(minimised(instance, problem.maximize), leave, with_sets_added(enter, cuts), inside)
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
        return exact_sum(y for members, y in cuts if set(roots).isdisjoint(members))
    by_lowest: dict[int, list[Fraction]] = {}
    for members, y in cuts:
        if members[0] != 0:
            by_lowest.setdefault(members[0], []).append(y)
    totals = [weights[0] if len(weights) == 1 else exact_sum(weights) for weights in by_lowest.values()]
    spared = problem.cycle_limit(instance) - 1
    return exact_sum(sorted(totals, reverse=True)[spared:] if spared else totals)
