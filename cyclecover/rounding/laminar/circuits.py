"""Vygen's initialisations, which are ranked by their slack and improved one circuit at a time."""

from collections.abc import Iterable, Sequence
from fractions import Fraction

from cyclecover.errors import ensure
from cyclecover.rounding.laminar.constants import VygenConstants
from cyclecover.rounding.laminar.initialisation import Initialisation, Restart
from cyclecover.rounding.laminar.instance import LaminarInstance, Piece
from cyclecover.support.digraphs import euler_walks


def split_into_circuits(instance: LaminarInstance, arcs: Sequence[int]) -> list[Piece]:
    """Split balanced arcs, given by position, into circuits: cycles that repeat no vertex."""
    circuits = []
    for walk in euler_walks([instance.arcs[arc] for arc in arcs]):
        trail: list[int] = []
        place: dict[int, int] = {}
        for position in walk:
            tail, head = instance.arcs[arcs[position]]
            place[tail] = len(trail)
            trail.append(arcs[position])
            if head in place:
                closed = tuple(trail[place[head] :])
                circuits.append(Piece(frozenset(instance.arcs[arc][0] for arc in closed), closed))
                del trail[place[head] :]
                for vertex in circuits[-1].vertices:
                    del place[vertex]
    return circuits


class SlackInitialisation(Initialisation):
    """An initialisation whose ``parts`` T_1, T_2, … go by falling slack, so that ``allowance(j)`` is the slack s_j."""

    def worth(self, piece: Piece) -> Fraction:
        """Return the slack of a connected piece: the budget of its vertices, less the cost of its arcs."""
        return self.budgets(piece.vertices) - self.pair.instance.cost(piece.arcs)


def find_circuit_restart(
    start: SlackInitialisation, circuits: Iterable[Piece], constants: VygenConstants
) -> Restart | None:
    """Return a reason to begin again, if one of some neutral circuits off the spine gives one.

    No circuit may lie inside a single part of the initialisation.
    """
    instance = start.pair.instance
    for circuit in circuits:
        index = start.index(circuit.vertices)
        ensure(index > 0 and start.pair.are_loose(circuit.arcs), "a circuit that is tested is neutral, off the spine")
        part, slack, cost = start.parts[index], start.allowance(index), instance.cost(circuit.arcs)
        if cost > constants.stretch * instance.vertex_value(circuit.vertices & part.vertices):
            joined = Piece(circuit.vertices | part.vertices, circuit.arcs + part.arcs)
            budget = start.budgets(joined.vertices)
            return Restart("costly circuit", joined, index, instance.cost(joined.arcs), budget, slack)
        if start.worth(circuit) > slack + constants.delta * start.budgets(circuit.vertices - part.vertices):
            return Restart("slack circuit", circuit, index, cost, start.budgets(circuit.vertices), slack)
    return None


def slacker_initialisation(
    start: SlackInitialisation, restart: Restart, constants: VygenConstants
) -> SlackInitialisation:
    """Add D, keep each subtour whose slack pays for the vertices that it shares with D, and dissolve the others.

    If D's own T_i has less slack than any vertex has budget, only T_i is dissolved. Either way the sum of s_j^p, with
    p = ⌈2/δ⌉, rises by more than (min ℓ)^p, which bounds the number of restarts.
    """
    budgets, new, own = start.budgets, restart.subtour, start.parts[restart.index]
    ensure(
        start.worth(new) > start.worth(own) + constants.delta * budgets(new.vertices - own.vertices),
        "the subtour of a restart has more slack than all that it meets, by δ times the budget that it brings",
    )
    if start.worth(own) < min(budgets([vertex]) for part in start.parts[1:] for vertex in part.vertices):
        arcs = [arc for part in start.parts if part is not own for arc in part.arcs]
        return SlackInitialisation(start.pair, budgets, arcs)
    arcs = list(new.arcs)
    for part in start.parts:
        is_in_already = part is own and restart.reason == "costly circuit"
        if part.arcs and not is_in_already and budgets(part.vertices & new.vertices) <= start.worth(part):
            arcs += part.arcs
    return SlackInitialisation(start.pair, budgets, arcs)
