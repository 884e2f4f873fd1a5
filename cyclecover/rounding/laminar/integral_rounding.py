"""Rounding twice the rerouted circulation to whole numbers."""

from collections import Counter

from cyclecover.clock import Clock
from cyclecover.lp.rational import over_one_denominator
from cyclecover.rounding.laminar.circulation import Pipe, cheapest_circulation
from cyclecover.rounding.laminar.rerouting import Rerouting
from cyclecover.rounding.laminar.splitting import Copy, SplitArc
from cyclecover.rounding.laminar.vertebrate_pair import VertebratePair


def round_circulation(pair: VertebratePair, rerouting: Rerouting, clock: Clock | None = None) -> dict[SplitArc, int]:
    """Return a cheapest integer circulation with one unit through each gate and one or more through each anchor.

    No arc carries more than ⌈2z⌉, and no more enters an upper copy of a vertex than twice what did, rounded up.
    2z itself meets these bounds, so the result costs no more. Zeros are left out.
    """
    instance, arcs = pair.instance, list(rerouting.z)
    amounts, unit = over_one_denominator(rerouting.z.values())

    def doubled(amount: int) -> int:
        return -(-2 * amount // unit)

    inflow: Counter[Copy] = Counter()
    for arc, amount in zip(arcs, amounts, strict=True):
        inflow[arc.head] += amount
    bounds = {copy: (0, doubled(amount)) for copy, amount in inflow.items() if copy.level and copy.vertex < instance.n}
    bounds.update(dict.fromkeys(rerouting.gates, (1, 1)))
    bounds.update({anchor: (1, doubled(inflow[anchor])) for anchor in rerouting.anchors})
    # A copy with bounds becomes two nodes, joined by a pipe that has them.
    departure = {copy: node for node, copy in enumerate(inflow)}
    arrival = departure | {copy: node for node, copy in enumerate(bounds, start=len(inflow))}
    pipes = [
        Pipe(departure[tail], arrival[head], 0, doubled(amount), 0 if origin is None else instance.whole_costs[origin])
        for (tail, head, origin), amount in zip(arcs, amounts, strict=True)
    ]
    pipes += [Pipe(arrival[copy], departure[copy], lower, upper, 0) for copy, (lower, upper) in bounds.items()]
    flow = cheapest_circulation(len(inflow) + len(bounds), pipes, clock or Clock())
    return {arc: amount for arc, amount in zip(arcs, flow, strict=False) if amount}
