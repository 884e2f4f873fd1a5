"""The witness flow, which leads from every forward arc to the spine, and the cores that it picks in the subtours."""

from collections.abc import Sequence
from fractions import Fraction

from cyclecover.clock import Clock
from cyclecover.errors import ensure
from cyclecover.lp.rational import over_one_denominator
from cyclecover.rounding.laminar.circulation import Pipe, cheapest_circulation
from cyclecover.rounding.laminar.vertebrate_pair import VertebratePair
from cyclecover.support.digraphs import first_strong_component, is_acyclic, neighbours


def witness_flow(
    pair: VertebratePair, subtours: Sequence[frozenset[int]], clock: Clock | None = None
) -> tuple[Fraction, ...]:
    """Return f by arc: x on forward arcs, 0 on backward ones, and between the two on neutral ones.

    Flow may start anywhere but ends only on the spine. Of all such flows, f crosses the boundaries of the
    ``subtours`` least, and no smaller one is a witness flow; so it has no cycle.
    """
    clock, arcs = clock or Clock(), pair.instance.arcs
    x, unit = over_one_denominator(pair.instance.x)
    owner = {vertex: number for number, members in enumerate(subtours) for vertex in members}
    crossings = [(tail in owner) + (head in owner) if owner.get(tail) != owner.get(head) else 0 for tail, head in arcs]
    f = _cheapest_witness(pair, [flow * (rise >= 0) for flow, rise in zip(x, pair.rise, strict=True)], crossings, clock)
    f = _cheapest_witness(pair, f, [1] * len(arcs), clock)
    ensure(is_acyclic([arc for arc, flow in zip(arcs, f, strict=True) if flow]), "the witness flow has no cycle")
    return tuple(Fraction(flow, unit) for flow in f)


def _cheapest_witness(pair: VertebratePair, capacities: list[int], costs: list[int], clock: Clock) -> list[int]:
    """Close the flow into a circulation through a hub, which feeds every vertex and drains the spine."""
    hub, plenty = pair.instance.n, sum(capacities)
    pipes = [
        Pipe(tail, head, capacity if rise > 0 else 0, capacity, cost)
        for (tail, head), rise, capacity, cost in zip(pair.instance.arcs, pair.rise, capacities, costs, strict=True)
    ]
    # A least flow starts only where a forward arc does, so the hub need feed no other vertex.
    pipes += [Pipe(hub, vertex, 0, plenty, 0) for vertex in sorted({pipe.tail for pipe in pipes if pipe.lower})]
    pipes += [Pipe(vertex, hub, 0, plenty, 0) for vertex in sorted(pair.spine)]
    return cheapest_circulation(hub + 1, pipes, clock)[: len(capacities)]


def cores(
    pair: VertebratePair, witness: Sequence[Fraction], subtours: Sequence[frozenset[int]]
) -> list[frozenset[int]]:
    """Return, in each subtour, a strong component of f's residual graph that the rest of the subtour cannot enter."""
    residual = []
    for (tail, head), x, f in zip(pair.instance.arcs, pair.instance.x, witness, strict=True):
        if f != x:
            residual.append((tail, head))
        if f:
            residual.append((head, tail))
    successors, predecessors = neighbours(residual), neighbours((head, tail) for tail, head in residual)
    return [first_strong_component(members, successors, predecessors) for members in subtours]
