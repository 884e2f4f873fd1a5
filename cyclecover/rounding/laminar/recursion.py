"""Algorithm A: a spine, Svensson's algorithm around it, and the same again inside each set that the spine misses."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from cyclecover.clock import Clock
from cyclecover.errors import ensure
from cyclecover.rounding.laminar.circuit_connection import vygen
from cyclecover.rounding.laminar.connection import Connection, svensson
from cyclecover.rounding.laminar.constants import Constants, VygenConstants
from cyclecover.rounding.laminar.contraction import Contraction, contract, lift
from cyclecover.rounding.laminar.nice_paths import NicePaths
from cyclecover.rounding.laminar.spine import Spine, build_spine
from cyclecover.support.arrays import Link


@dataclass(frozen=True)
class Call:
    """One call of Algorithm A, on the set W of ``vertices``.

    Attributes
    ----------
    depth
        0 for a whole component.
    value
        value(W).
    connection
        The run of Svensson's algorithm on ``contraction.pair``.
    lifted, lifted_cost
        Its arcs in the original graph, which cost at most ``connection.cost``.
    cost, budget
        What this call and all below it spent, and the most that the analysis allows them.
    """

    vertices: frozenset[int]
    roots: tuple[int, ...]
    depth: int
    value: Fraction
    spine: Spine
    contraction: Contraction
    connection: Connection
    lifted: list[Link]
    lifted_cost: Fraction
    cost: Fraction
    budget: Fraction

    @property
    def arcs(self) -> list[Link]:
        """The arcs that this call itself adds to the cover."""
        return self.spine.arcs + self.lifted


def algorithm_a(
    paths: NicePaths, roots: Sequence[int], constants: Constants | None = None, clock: Clock | None = None
) -> list[Call]:
    """Cover each component of the instance by one closed walk. Return the calls, each before those that it made.

    The arcs of all calls together are the cover. Sets may nest as deep as there are vertices, so the recursion
    keeps a stack of its own. Each pair is connected by `svensson`, or with `VygenConstants` by `vygen`.
    """
    constants, clock = constants or Constants(), clock or Clock()
    pending = [(component, 0) for component in reversed(paths.instance.components)]
    calls = []
    while pending:
        members, depth = pending.pop()
        own_roots = tuple(root for root in roots if depth == 0 and root in members)
        calls.append(call := _one_call(paths, members, own_roots, depth, constants, clock))
        pending += [(inner, depth + 1) for inner in reversed(call.contraction.contracted)]
    finished: dict[frozenset[int], Call] = {}
    for call in reversed(calls):
        cost = call.cost + sum(finished[inner].cost for inner in call.contraction.contracted)
        ensure(cost <= call.budget, "a call of Algorithm A stays within its budget")
        finished[call.vertices] = replace(call, cost=cost)
    return list(reversed(finished.values()))


def _one_call(
    paths: NicePaths, members: frozenset[int], roots: tuple[int, ...], depth: int, constants: Constants, clock: Clock
) -> Call:
    """Do all of a call but the recursion; its cost is that of its own arcs."""
    with clock.stage("building spines"):
        spine = build_spine(paths, members, roots)
        contraction = contract(paths, members, spine)
    with clock.stage("Svensson's algorithm"):
        if isinstance(constants, VygenConstants):
            connection = vygen(contraction.pair, constants, clock)
        else:
            connection = svensson(contraction.pair, constants, clock)
    with clock.stage("lifting"):
        lifted = lift(paths, contraction, connection.arcs)
    value, lifted_cost = paths.instance.tree.value(members), paths.instance.link_cost(lifted)
    if depth:
        budget = constants.inner_budget(value, spine.diameter)
    else:
        budget = constants.top_budget(value, spine.diameter, len(roots))
    cost = spine.cost + lifted_cost
    return Call(members, roots, depth, value, spine, contraction, connection, lifted, lifted_cost, cost, budget)
