"""Violated subtour rows: sets of vertices that too little of x enters.

One minimum-cut routine serves three callers: the oracles of the cut loop, their exact counterpart in fractions, and
the exact search.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction

import numpy as np

from cyclecover.certificates.tree.network import Network
from cyclecover.clock import Clock
from cyclecover.errors import ensure
from cyclecover.lp.point import VIOLATION, ZERO, Oracle, Point
from cyclecover.lp.rational import over_one_denominator
from cyclecover.models.at_most import AtMostModel
from cyclecover.models.cuts import Cut
from cyclecover.models.ordered import OrderedModel
from cyclecover.models.rooted import RootedModel
from cyclecover.models.subtour import SubtourModel
from cyclecover.separation.family import Description
from cyclecover.separation.near_tight import Shrunk, components
from cyclecover.support.arrays import BoolArray, DisjointSets, FloatArray, IntArray, Link

LEAST_VIOLATION = 1e-3
"""The exact search ignores subtour rows that a fractional point violates by less, since they would hardly move it."""

_FLOW_SLACK = 0.02
"""Its flows stop this far short of their need, which saves the many tiny paths at the end."""


def subtour_oracle(formulation: SubtourModel | RootedModel | OrderedModel) -> Oracle:
    """Return the exact oracle for a directed model's generated rows."""

    def separate(point: Point) -> Iterator[Cut]:
        if isinstance(formulation, OrderedModel):
            ensure(point.r is not None, "a point of the ordered model has root values")
            sets = violated_subtours(point, 1 - np.asarray(point.r))
        else:
            sets = violated_subtours(point, np.ones(point.n), formulation.roots)
        return map(formulation.cut, sets)

    return separate


def at_most_oracle(formulation: AtMostModel, *, exact: bool = True) -> Oracle:
    """Return the oracle for the subtour rows. Half of x in each direction makes a circulation.

    It first looks for sets that no edge with x = 1 crosses. That is far quicker, and misses nothing for m = 1
    (Padberg and Rinaldi) or at an integral point. Unless ``exact``, it looks no further.
    """

    def violated(point: Point, halves: FloatArray) -> list[list[int]]:
        tails, heads = np.concatenate([point.tails, point.heads]), np.concatenate([point.heads, point.tails])
        return violated_subtours(Point(point.n, tails, heads, np.tile(halves, 2)), 1 - np.asarray(point.r), (0,))

    def separate(point: Point) -> Iterator[Cut]:
        sets = violated(point, np.where(point.x > 1 - ZERO, 1.0, point.x / 2))
        if not sets and exact and formulation.m > 1 and not point.integral:
            sets = violated(point, point.x / 2)
        return map(formulation.cut, sets)

    return separate


def violated_subtours(point: Point, need: FloatArray, roots: Sequence[int] = ()) -> list[list[int]]:
    """Find sets U without a root that x enters with less than ``need[min U]``; at least one if any exists.

    x must be a circulation and no need may exceed 1. For each vertex in turn, flow is pushed to it from the roots
    and all lower vertices. The flow stays for the next vertex, whose paths are then short.
    """
    groups, residual = _contract(point)
    is_root = set(roots)
    is_source = [not is_root.isdisjoint(group) for group in groups]
    found = []
    for target, group in enumerate(groups):
        if not is_source[target]:
            side = min_cut_side(residual, is_source, target, float(need[group[0]]))
            if side is not None:
                found.append([vertex for node in side for vertex in groups[node]])
            is_source[target] = True
    return found


def _contract(point: Point) -> tuple[list[list[int]], list[dict[int, float]]]:
    """Merge the ends of arcs with x ≥ 1, which no violated set separates; return capacities by head, then tail."""
    merged = DisjointSets(point.n)
    arcs = point.as_dict()
    while heavy := [arc for arc, value in arcs.items() if value >= 1 - ZERO]:
        for arc in heavy:
            merged.join(*arc)
        remaining: dict[tuple[int, int], float] = {}
        for (tail, head), value in arcs.items():
            if value < 1 - ZERO and (arc := (merged.find(tail), merged.find(head)))[0] != arc[1]:
                remaining[arc] = remaining.get(arc, 0.0) + value
        arcs = remaining
    groups = merged.groups()
    node_of = {group[0]: node for node, group in enumerate(groups)}
    into: list[dict[int, float]] = [{} for _ in groups]
    for (tail, head), value in arcs.items():
        into[node_of[head]][node_of[tail]] = value
        into[node_of[tail]].setdefault(node_of[head], 0.0)
    return groups, into


def min_cut_side(into: list[dict[int, float]], is_source: list[bool], target: int, need: float) -> list[int] | None:
    """Push ``need`` units from the sources to the target, and return None if they fit.

    Otherwise return the target's side of a minimum cut. ``into[head][tail]`` is the residual capacity, and is updated.
    """
    while need > VIOLATION:
        towards = {target: target}
        queue = [target]
        source = -1
        for node in queue:
            for tail, capacity in into[node].items():
                if capacity > ZERO and tail not in towards:
                    towards[tail] = node
                    if is_source[tail]:
                        source = tail
                        break
                    queue.append(tail)
            if source >= 0:
                break
        else:
            return queue
        path = []
        while source != target:
            path.append((source, towards[source]))
            source = towards[source]
        amount = min(need, *(into[head][tail] for tail, head in path))
        for tail, head in path:
            into[head][tail] -= amount
            into[tail][head] += amount
        need -= amount
    return None


def exactly_violated_subtours(
    x: Mapping[Link, Fraction], needs: Sequence[Fraction], roots: Sequence[int], clock: Clock
) -> list[frozenset[int]]:
    """Return sets U without a root that x enters with less than ``needs[min U]``; none exactly when there is none."""
    whole, _ = over_one_denominator([*needs, *x.values()])
    into: list[dict[int, float]] = [{} for _ in needs]
    for (tail, head), value in zip(x, whole[len(needs) :], strict=True):
        into[head][tail] = value
        into[tail].setdefault(head, 0)
    found, is_source = [], [False] * len(needs)
    for root in roots:
        is_source[root] = True
    for target in range(len(needs)):
        clock.check()
        # On integers, the oracle's tolerances hide nothing.
        if not is_source[target] and (side := min_cut_side(into, is_source, target, whole[target])) is not None:
            found.append(frozenset(side))
        is_source[target] = True
    return found


def has_subtour_row(network: Network, sets: BoolArray) -> BoolArray:
    """Tell which of some sets, one a row, have a subtour row in a proof: those with all roots or none."""
    roots = sets[:, sorted(network.roots or (0,))]
    return np.asarray(roots.all(axis=1) | ~roots.any(axis=1))


def subtour_rows(network: Network, sets: Iterable[Iterable[int]]) -> list[Description]:
    """Describe the subtour rows of those sets that have one, each once and by its smaller side."""
    roots, size, sides = network.roots or {0}, network.size, []
    for members in map(set, sets):
        if 0 < len(members) < size and (roots <= members or roots.isdisjoint(members)):
            is_larger = 2 * len(members) + (0 in members) > size
            sides.append(tuple(sorted(set(range(size)) - members if is_larger else members)))
    return [("subtour", side) for side in sorted(dict.fromkeys(sides), key=len)]


def members_of(sets: BoolArray) -> list[list[int]]:
    """List the nodes of some sets, given one a row."""
    return [row.nonzero()[0].tolist() for row in sets]


def subtour_slacks(network: Network, point: Point, sets: BoolArray) -> tuple[FloatArray, BoolArray, IntArray]:
    """Return the slack of each set's row, which of the point's links lie inside it, and the node of its r, or 0."""
    by_node = np.ascontiguousarray(sets.T)
    inside = (by_node[point.tails] & by_node[point.heads]).T
    lowest = (sets != sets[:, :1]).argmax(axis=1)
    visits = sets @ network.visits.astype(np.float64)
    if network.unions is not None:
        lowest *= np.isin(visits, list(network.unions))
    slacks = visits - 1 - inside @ point.x
    return slacks if point.r is None else slacks + point.r[lowest] * (lowest > 0), inside, lowest


def subtours_for_search(
    network: Network, point: Point, positions: IntArray | None, *, thorough: bool
) -> list[Description]:
    """Describe violated subtour rows for the exact search. At a whole point that is no cover, there is always one.

    The point's components are tried first, and minimum cuts only if ``thorough``. ``positions`` gives each node its
    position in some cover, if one is known.
    """

    def violated(sets: BoolArray) -> list[Description]:
        if not len(sets):
            return []
        return subtour_rows(network, members_of(sets[subtour_slacks(network, point, sets)[0] < -LEAST_VIOLATION]))

    # A link whose value is mere noise must not join two cycles of a point that counts as whole.
    used = point.x >= VIOLATION
    part_of = components(point.n, point.tails[used], point.heads[used])
    if last := part_of.max():
        parts = part_of == np.arange(last + 1)[:, None]
        # Nothing enters a component, so only an r can keep its row from being violated.
        if found := subtour_rows(network, members_of(parts)) if point.r is None else violated(parts):
            return found
    if point.integral or not thorough:
        return []
    shrunk = Shrunk(point, network.visits)
    if point.r is None and positions is not None:
        # In the order of a tour, the flow to one node is soon rerouted to the next.
        shrunk.renumber(positions)
    flow = shrunk.circulation()
    need = np.ones(flow.n)
    if point.r is not None and network.unions is None:
        need -= point.r[np.unique(shrunk.unit_of, return_index=True)[1]]
    sides = violated_subtours(flow, need - _FLOW_SLACK, shrunk.unit_of[sorted(network.roots or (0,))].tolist())
    sets = np.zeros((len(sides), flow.n), dtype=bool)
    for row, side in zip(sets, sides, strict=True):
        row[side] = True
    return violated(sets[:, shrunk.unit_of])
