"""Rerouting half a unit around each core, through a new vertex that the rounding can force a whole unit through."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from cyclecover.clock import Clock
from cyclecover.errors import InternalError, ensure
from cyclecover.lp.rational import over_one_denominator
from cyclecover.rounding.laminar.splitting import Copy, SplitArc, SplitFlow


@dataclass(frozen=True)
class Rerouting:
    """A circulation ``z`` that sends exactly 1/2 into each of the ``gates``, the copy a_i^q for core i.

    The ``anchors`` of `anchor_or_reroute` carry 1/2 or more. Their subtours have no gate, and i does not count them.
    """

    z: SplitFlow
    gates: tuple[Copy, ...]
    anchors: tuple[Copy, ...] = ()


class _Flow:
    """A changing circulation in integers, with each copy's arcs at hand."""

    def __init__(self) -> None:
        self.amount: dict[SplitArc, int] = {}
        self.leaving: dict[Copy, list[SplitArc]] = defaultdict(list)
        self.entering: dict[Copy, list[SplitArc]] = defaultdict(list)

    def add(self, arc: SplitArc, amount: int) -> None:
        if arc not in self.amount:
            self.leaving[arc.tail].append(arc)
            self.entering[arc.head].append(arc)
        self.amount[arc] = self.amount.get(arc, 0) + amount

    def way_out(self, entry: SplitArc, core: frozenset[int]) -> list[SplitArc]:
        """Extend an arc into the core, along arcs with flow, to a path that ends as soon as it leaves the core."""
        via = {entry.head: entry}
        queue = [entry.head]
        for copy in queue:
            for arc in self.leaving[copy]:
                if not self.amount[arc] or arc.head in via:
                    continue
                if arc.head.vertex not in core:
                    path = [arc]
                    while path[-1] != entry:
                        path.append(via[path[-1].tail])
                    return path[::-1]
                via[arc.head] = arc
                queue.append(arc.head)
        raise InternalError("internal check failed: flow that enters a core leaves it again")


def reroute(n: int, z: SplitFlow, cores: Sequence[frozenset[int]], clock: Clock | None = None) -> Rerouting:
    """Take half a unit that passes through each core on its way, and send it through a_i instead.

    The arcs into and out of a_i keep their origins, so the cost does not rise. The flow enters on one level, and
    leaves on the level on which it left the core before. ``n`` is the number of the pair's vertices.
    """
    clock = clock or Clock()
    (half, *amounts), unit = over_one_denominator([Fraction(1, 2), *z.values()])
    flow = _Flow()
    for arc, amount in zip(z, amounts, strict=True):
        flow.add(arc, amount)
    gates = [_divert(flow, core, n + number, half, clock) for number, core in enumerate(cores)]
    return Rerouting({arc: Fraction(amount, unit) for arc, amount in flow.amount.items() if amount}, tuple(gates))


def _divert(flow: _Flow, core: frozenset[int], new_vertex: int, wanted: int, clock: Clock) -> Copy:
    entries = [
        [arc for vertex in sorted(core) for arc in flow.entering[Copy(vertex, level)] if arc.tail.vertex not in core]
        for level in (0, 1)
    ]
    gate = Copy(new_vertex, 0 if sum(flow.amount[arc] for arc in entries[0]) >= wanted else 1)
    for entry in entries[gate.level]:
        while wanted and flow.amount[entry]:
            clock.check()
            path = flow.way_out(entry, core)
            amount = min(wanted, *(flow.amount[arc] for arc in path))
            for arc in path:
                flow.add(arc, -amount)
            last = path[-1]
            door = Copy(new_vertex, last.tail.level)
            flow.add(SplitArc(entry.tail, gate, entry.origin), amount)
            if door != gate:
                flow.add(SplitArc(gate, door, None), amount)
            flow.add(SplitArc(door, last.head, last.origin), amount)
            wanted -= amount
    ensure(not wanted, "half a unit enters each core on one level")
    return gate
