"""The oracles for blossom rows: odd components first, then the exact method of Letchford, Reinelt and Theis.

An edge that crosses the handle S adds x to the row's left side, or 1 − x as a tooth. So it weighs the lesser of
the two, and a violated row is a cut that weighs less than 1 and has the right parity.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from cyclecover.clock import Clock
from cyclecover.instance import Instance
from cyclecover.lp.loop import CutLoop
from cyclecover.lp.point import VIOLATION, ZERO, Oracle, Point
from cyclecover.models.b_matching import BMatchingModel
from cyclecover.models.cuts import Cut
from cyclecover.models.formulation import ends_of
from cyclecover.problem import Problem
from cyclecover.separation.family import CutFamily, Hints
from cyclecover.separation.subtours import min_cut_side
from cyclecover.support.arrays import DisjointSets, IntArray, Link, edge


def blossom_oracles(formulation: BMatchingModel, clock: Clock, loop: CutLoop | None = None) -> list[Oracle]:
    """Return a quick oracle and an exact one, in the order in which to ask them.

    The exact one raises `OutOfTime` rather than report that it found nothing. Given the loop that asks, the quick
    one also draws on the reduced costs of its last run.
    """

    def odd_components(point: Point) -> Iterator[Cut]:
        if point.integral:
            return
        support = _Support(formulation, point)
        for level in (ZERO, 0.2, 0.4):
            yield from support.violated(support.components(level))
        if loop is None:
            return
        # Within an odd cluster x can dodge small blossoms for hundreds of rounds. The tight edges span all of it.
        solution = loop.solution
        noise = max(VIOLATION / loop.bridge.scale, 1e-12 * abs(solution.duals).max(initial=0.0))
        tight = np.flatnonzero(abs(solution.reduced[: len(loop.links)]) < noise)
        yield from support.violated(support.unsettled_parts(loop.tails[tight], loop.heads[tight]))
        if formulation.extra_links:
            # The spare vertex of an odd matching is tight with several clusters at once.
            tight = tight[loop.heads[tight] < formulation.n]
            yield from support.violated(support.unsettled_parts(loop.tails[tight], loop.heads[tight]))

    def cut_trees(point: Point) -> Iterator[Cut]:
        support = _Support(formulation, point)
        for component in support.components(ZERO):
            sides = _cut_tree_sides(support.capacities(component), clock)
            yield from support.violated([component, *([component[node] for node in side] for side in sides)])

    return [odd_components, cut_trees]


class _Support:
    """The edges with x > 0, weighed for blossom rows."""

    def __init__(self, formulation: BMatchingModel, point: Point) -> None:
        self.formulation, self.point = formulation, point
        capped = formulation.capped(point.tails, point.heads)
        self.is_tooth = capped & (point.x > 0.5)
        self.weights = np.where(self.is_tooth, 1 - point.x, point.x)
        self.flip_costs = np.where(capped, abs(1 - 2 * point.x), np.inf)
        fractional = abs(point.x - point.x.round()) > ZERO
        self.unsettled = {*point.tails[fractional].tolist(), *point.heads[fractional].tolist()}

    def components(self, level: float) -> list[list[int]]:
        """List the unsettled components of the edges that weigh more than a level."""
        heavy = self.weights > level
        return self.unsettled_parts(self.point.tails[heavy], self.point.heads[heavy])

    def unsettled_parts(self, tails: IntArray, heads: IntArray) -> list[list[int]]:
        """List the components of some edges, but for those at which x is whole."""
        parts = DisjointSets(self.point.n)
        for u, v in zip(tails.tolist(), heads.tolist(), strict=True):
            parts.join(u, v)
        return [part for part in parts.groups() if len(part) > 1 and not self.unsettled.isdisjoint(part)]

    def capacities(self, component: list[int]) -> list[dict[int, float]]:
        """Return the weights inside a component, with vertices numbered by their place in it."""
        node_of = {vertex: node for node, vertex in enumerate(component)}
        graph: list[dict[int, float]] = [{} for _ in component]
        inside = np.isin(self.point.tails, component) & (self.weights > ZERO)
        for u, v, weight in zip(
            *(column[inside].tolist() for column in (self.point.tails, self.point.heads, self.weights)), strict=True
        ):
            graph[node_of[u]][node_of[v]] = graph[node_of[v]][node_of[u]] = weight
        return graph

    def violated(self, handles: Iterable[list[int]]) -> Iterator[Cut]:
        """Give each handle its best teeth, and yield the rows that the point then breaks."""
        tails, heads = self.point.tails, self.point.heads
        for handle in handles:
            members = np.zeros(self.point.n, dtype=bool)
            members[handle] = True
            crossing = np.flatnonzero(members[tails] != members[heads])
            left_side, is_tooth = self.weights[crossing].sum(), self.is_tooth[crossing]
            if (self.formulation.degrees[handle].sum() + is_tooth.sum()) % 2 == 0:
                if not len(crossing):
                    continue
                flipped = self.flip_costs[crossing].argmin()
                left_side += self.flip_costs[crossing[flipped]]
                is_tooth[flipped] ^= True
            if left_side < 1 - VIOLATION:
                teeth = crossing[is_tooth]
                yield self.formulation.blossom(handle, zip(tails[teeth].tolist(), heads[teeth].tolist(), strict=True))


def _cut_tree_sides(graph: list[dict[int, float]], clock: Clock) -> Iterator[list[int]]:
    """Yield the smaller side of each cut lighter than 1 in a Gomory–Hu tree, built by Gusfield's method."""
    size = len(graph)
    parent, value = [0] * size, [0.0] * size
    for node in range(1, size):
        clock.check()
        other = parent[node]
        is_source = [False] * size
        is_source[other] = True
        side = set(min_cut_side([dict(row) for row in graph], is_source, node, math.inf) or ())
        value[node] = sum(weight for u in side for v, weight in graph[u].items() if v not in side)
        for member in side:
            if member != node and parent[member] == other:
                parent[member] = node
        if parent[other] in side:
            parent[node], parent[other] = parent[other], node
            value[node], value[other] = value[other], value[node]
    children: list[list[int]] = [[] for _ in graph]
    for node in range(1, size):
        children[parent[node]].append(node)
    for node in range(1, size):
        if value[node] < 1 - VIOLATION:
            below = [node]
            for member in below:
                below += children[member]
            yield below if 2 * len(below) <= size else sorted(set(range(size)).difference(below))


class TwoMatching(CutFamily):
    """The family ``2-matching``, for any model whose cycles have three vertices or more. It serves the cut loop only.

    With y = x on edges, or y_ij = x_ij + x_ji on arcs, such a cover is a 2-factor. So y ≤ 1 and the blossom rows hold.
    No violated row is missed if the point has degree 2 everywhere.
    """

    name = "2-matching"
    tails_off = False
    _provable = False

    @classmethod
    def why_not(cls, instance: Instance, problem: Problem) -> str | None:
        two_cycles = problem.m is None and (problem.cycle_limit(instance) > 1 or instance.n < 3)
        return "2-matching rows rule out cycles of two vertices" if two_cycles else None

    def separate(self, point: Point, hints: Hints) -> list[Cut]:
        y: dict[Link, float] = defaultdict(float)
        for link, value in point.as_dict().items():
            y[edge(*link)] += value
        folded = Point(point.n, *ends_of(list(y)), np.minimum(list(y.values()), 1.0))
        degrees = sum(np.bincount(ends, folded.x, point.n) for ends in (folded.tails, folded.heads))
        self.complete = bool(np.abs(degrees - 2).max() <= VIOLATION)
        cuts = [Cut(self.name, links=((*link, 1),), upper=1) for link, value in y.items() if value > 1 + VIOLATION]
        # Blossom rows do not depend on the costs.
        for oracle in blossom_oracles(BMatchingModel(np.broadcast_to(0.0, (self.n, self.n)), 2), self.clock):
            cuts = cuts or list(oracle(folded))
        return [
            replace(cut, family=self.name, links=cut.links + tuple((v, u, c) for u, v, c in cut.links if self.directed))
            for cut in cuts
        ]
