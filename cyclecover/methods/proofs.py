"""From a solver's duals to evidence, directed or undirected, and from evidence to the bound that a result reports."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from cyclecover.certificates.duals import bound_from_duals
from cyclecover.exact.search_input import SubtourDuals
from cyclecover.instance import Instance, minimised
from cyclecover.lp.point import Duals
from cyclecover.lp.rational import as_fractions
from cyclecover.methods.task import Proof, Task
from cyclecover.models.formulation import Prices
from cyclecover.separation.loops.b_matching import BMatching
from cyclecover.support.arrays import FloatArray


def prove(task: Task, duals: dict[str, Any]) -> Proof:
    """Ask the checker what the duals prove, so that a reported bound never rests on the solver's word."""
    with task.clock.stage("proving the bound"):
        return Proof(bound_from_duals(task.instance, task.problem, duals), duals)


def strongest(task: Task, *proofs: Proof | None) -> Proof:
    """Return the tightest of some proofs; with none, the one that needs no solver."""
    given = [proof for proof in proofs if proof is not None] or [cheapest_exits_proof(task)]
    return (min if task.problem.maximize else max)(given, key=lambda proof: proof.bound)


def named_numbers(instance: Instance, values: Sequence[Fraction]) -> list[list[Any]]:
    """Write one number a vertex as [vertex, number] rows."""
    return [[name, str(value)] for name, value in zip(instance.json_names, values, strict=True)]


def named(instance: Instance, vertices: Sequence[int]) -> list[Any]:
    """Write vertices by name."""
    return [instance.json_names[vertex] for vertex in vertices]


def named_rows(instance: Instance, groups: Iterable[Sequence[int]]) -> list[list[Any]]:
    """Write edges, cycles or kites by vertex name."""
    return [named(instance, group) for group in groups]


def directed_proof(task: Task, duals: Duals, offsets: Prices | None = None) -> Proof:
    """Prove a bound from the duals of a directed model whose generated rows are all subtour rows."""
    n = task.instance.n
    exact = as_fractions([*duals.leave, *duals.enter, *(dual for _, dual in duals.cuts)])
    leave, enter = exact[:n], exact[n : 2 * n]
    if offsets is not None:
        leave = [price + Fraction(offset) for price, offset in zip(leave, offsets[0].tolist(), strict=True)]
        enter = [price + Fraction(offset) for price, offset in zip(enter, offsets[1].tolist(), strict=True)]
    cuts = []
    for (cut, _), dual in zip(duals.cuts, exact[2 * n :], strict=True):
        (term,) = cut.terms
        # Any row on one set is a multiple of "arcs into the set" plus prices on the set's vertices.
        if (weight := dual * int(term.entering + term.leaving - term.inside)) <= 0:
            continue
        cuts.append([named(task.instance, term.vertices), str(weight)])
        if term.leaving or term.inside:
            on_leaving, on_entering = dual * int(term.leaving), dual * int(term.inside - term.leaving)
            for vertex in term.vertices:
                leave[vertex] += on_leaving
                enter[vertex] += on_entering
    if task.problem.walks:
        enter = [max(price, -other) for price, other in zip(enter, leave, strict=True)]
    prices = {"leave": named_numbers(task.instance, leave), "enter": named_numbers(task.instance, enter)}
    return prove(task, {"relaxation": "directed", **prices, "cuts": cuts})


def subtour_proof(task: Task, duals: SubtourDuals, *, directed: bool) -> Proof:
    """Prove a bound from the duals of a search's root, written for the directed or for the undirected relaxation.

    The search has rows on the links inside a set, and the evidence has rows on those that enter a set without a root.
    The degree equations turn one into the other.
    """
    instance, root = task.instance, (task.problem.root_indices(task.instance) or (0,))[0] if directed else 0
    leave, enter, cuts = list(duals.leave), list(duals.enter), []
    # The directed relaxation has no bound on an edge. The subtour row of its two ends says the same.
    for members, y in [*duals.sets, *duals.full_edges] if directed else duals.sets:
        for vertex in members:
            (leave if root in members else enter)[vertex] -= y
        cuts.append((sorted(set(range(instance.n)).difference(members)) if root in members else members, y))

    def exact(units: int, scale: int) -> Fraction:
        return Fraction(units << max(-scale, 0), 1 << max(scale, 0))

    # An edge stands for half an arc in each direction.
    scale = duals.scale + (not directed)
    sides = {"leave": leave, "enter": enter} if directed else {"prices": list(map(int.__add__, leave, enter))}
    evidence: dict[str, Any] = {"relaxation": "directed"} if directed else {"relaxation": "undirected", "blossoms": []}
    evidence |= {key: named_numbers(instance, [exact(price, scale) for price in side]) for key, side in sides.items()}
    return prove(task, evidence | {"cuts": [[named(instance, members), str(exact(y, scale))] for members, y in cuts]})


def price_proof(task: Task, leave: FloatArray, enter: FloatArray) -> Proof:
    """Prove a bound from vertex prices alone, such as the assignment's duals."""
    zero = np.zeros(task.instance.n)
    return directed_proof(task, Duals(zero, zero, ()), (leave, enter))


def cheapest_exits_proof(task: Task) -> Proof:
    """Charge each vertex its best way out: the bound that is left when there is no time for any other."""
    exits = minimised(task.instance, task.problem.maximize).min(axis=1)
    return price_proof(task, np.where(np.isfinite(exits), exits, 0.0), np.zeros(task.instance.n))


def two_factor_proof(task: Task, factor: BMatching) -> Proof:
    """Prove a bound on the task's covers from a 2-factor solve, even one that the clock stopped."""
    proof = prove(task, {"relaxation": "undirected", **b_matching_evidence(task.instance, factor)})
    if factor.status == "optimal" or factor.relaxation.duals is None:
        return proof
    # Duals from before the end of pricing can prove less than the prices that the solve started from.
    return strongest(task, proof, undirected_proof(task, factor.formulation.prices, None))


def undirected_proof(task: Task, offsets: FloatArray, duals: Duals | None) -> Proof:
    """Prove a bound from the duals of degree, blossom and subtour rows, for an LP with ``offsets`` off its costs."""
    return prove(task, {"relaxation": "undirected", **_evidence(task.instance, offsets, duals)})


def b_matching_evidence(instance: Instance, matching: BMatching) -> dict[str, Any]:
    """Write ``prices`` and ``blossoms`` for `b_matching_bound` or `perfect_matching_bound`."""
    return _evidence(instance, matching.formulation.prices, matching.relaxation.duals)


def _evidence(instance: Instance, offsets: FloatArray, duals: Duals | None) -> dict[str, Any]:
    size = len(offsets)
    names = [*instance.json_names, *({"auxiliary": place} for place in range(size - instance.n))]
    prices = [Fraction(offset) for offset in offsets.tolist()]
    blossoms, cuts = [], []
    if duals is not None:
        exact = as_fractions([*duals.leave, *(dual for _, dual in duals.cuts)])
        prices = [offset + price for offset, price in zip(prices, exact[:size], strict=True)]
        for (cut, _), weight in zip(duals.cuts, exact[size:], strict=True):
            members = [names[vertex] for vertex in cut.vertices]
            if weight > 0 and cut.family == "blossom":
                blossoms.append([members, [[names[u], names[v]] for u, v, _ in cut.links], str(weight)])
            elif weight > 0:
                cuts.append([members, str(weight)])
    evidence = {"prices": [[name, str(price)] for name, price in zip(names, prices, strict=True)], "blossoms": blossoms}
    return evidence | ({"cuts": cuts} if cuts else {})
