"""Making every set of a laminar dual strongly connected in the support of x."""

from collections.abc import Collection

from cyclecover.clock import Clock
from cyclecover.rounding.laminar.dual import Dual
from cyclecover.support.arrays import Link
from cyclecover.support.digraphs import first_strong_component, neighbours


def strongly_connect(dual: Dual, support: Collection[Link], clock: Clock | None = None) -> Dual:
    """Replace each set L by the first strong component K of the subgraph that it induces.

    L is tight and a whole unit of x enters K, so every arc into L ends in K. Lowering the potentials on L∖K
    therefore leaves the charge on each arc of ``support`` as it was. Other arcs may become overcharged.
    """
    clock = clock or Clock()
    successors, predecessors = neighbours(support), neighbours((head, tail) for tail, head in support)
    potentials = list(dual.potentials)
    y = {members: weight for members, weight in dual.y.items() if len(members) == 1}
    for members in sorted(dual.larger_sets, key=len):
        clock.check()
        first = first_strong_component(members, successors, predecessors)
        for vertex in members - first:
            potentials[vertex] -= dual.y[members]
        # An unchanged set keeps its object, so that the duals of a trace share their memory.
        kept = members if first == members else first
        y[kept] = y.get(kept, 0) + dual.y[members]
    return Dual(potentials, y)
