"""From a set and its spine to a vertebrate pair, and from that pair's solution back."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise

from cyclecover.errors import ensure
from cyclecover.rounding.laminar.instance import LaminarInstance, SetTree
from cyclecover.rounding.laminar.nice_paths import NicePaths
from cyclecover.rounding.laminar.spine import Spine
from cyclecover.rounding.laminar.vertebrate_pair import VertebratePair
from cyclecover.support.arrays import Link, arcs_of
from cyclecover.support.digraphs import euler_walks


@dataclass(frozen=True)
class Contraction:
    """A vertebrate pair that stands for a set W.

    Attributes
    ----------
    groups
        The original vertices behind each vertex of the pair, but for the outside.
    outside
        The pair's last vertex, which stands for all that is not in W; None if W is a whole component.
    origins
        The original ends of each arc of the pair.
    """

    pair: VertebratePair
    groups: tuple[frozenset[int], ...]
    outside: int | None
    origins: tuple[Link, ...]

    @property
    def contracted(self) -> list[frozenset[int]]:
        """The maximal sets that the spine misses, on which Algorithm A recurses."""
        return [group for group in self.groups if len(group) > 1]


def contract(paths: NicePaths, members: frozenset[int], spine: Spine) -> Contraction:
    """Contract each maximal set in W that the spine misses, and the outside of W.

    A contracted L weighs y_L + D_L/2 and W weighs D_W/2. So two arcs through the new vertex pay for the nice path
    that `lift` puts in its place.
    """
    instance = paths.instance
    groups, met = _split_by_spine(instance.tree, members, frozenset(spine.walk))
    place = {vertex: number for number, group in enumerate(groups) for vertex in group}
    outside = len(groups)
    arcs, x, origins = [], [], []
    for (tail, head), amount in zip(instance.arcs, instance.x, strict=True):
        if (arc := (place.get(tail, outside), place.get(head, outside)))[0] != arc[1]:
            arcs.append(arc)
            x.append(amount)
            origins.append((tail, head))
    y = {frozenset(place[vertex] for vertex in kept): instance.y[kept] for kept in met}
    for number, group in enumerate(groups):
        if group in instance.y:
            y[frozenset({number})] = instance.y[group] + (paths.diameter(group) / 2 if len(group) > 1 else Fraction(0))
    if has_outside := members not in instance.components:
        y[frozenset(range(outside))] = spine.diameter / 2
    pair = VertebratePair(LaminarInstance(outside + has_outside, arcs, x, y), (place[vertex] for vertex in spine.walk))
    return Contraction(pair, tuple(groups), outside if has_outside else None, tuple(origins))


def _split_by_spine(
    tree: SetTree, members: frozenset[int], spine: frozenset[int]
) -> tuple[list[frozenset[int]], list[frozenset[int]]]:
    """Return the sets in W that become vertices, and the larger sets that the spine meets."""
    groups, met = [], []
    nodes = list(tree.children[tree.node[members]])
    for node in nodes:
        if tree.children[node] and not spine.isdisjoint(tree.sets[node]):
            met.append(tree.sets[node])
            nodes += tree.children[node]
        else:
            groups.append(tree.sets[node])
    return sorted(groups, key=min), met


def lift(paths: NicePaths, contraction: Contraction, arcs: Sequence[int]) -> list[Link]:
    """Turn balanced arcs of the pair into balanced original arcs inside W, at no greater cost.

    Along an Euler walk of each component, a nice path crosses every contracted set, and another replaces every
    excursion to the outside.
    """
    contracted = contraction.pair.instance
    walks = [[arcs[position] for position in walk] for walk in euler_walks([contracted.arcs[arc] for arc in arcs])]
    lifted: list[Link] = []
    for arc, following in arcs_of(walks):
        (tail, head), (next_tail, next_head) = contraction.origins[arc], contraction.origins[following]
        if contracted.arcs[arc][1] == contraction.outside:
            lifted += pairwise(paths.path(tail, next_head))
            continue
        if contracted.arcs[arc][0] != contraction.outside:
            lifted.append((tail, head))
        lifted += pairwise(paths.path(head, next_tail))
    ensure(paths.instance.link_cost(lifted) <= contracted.cost(arcs), "lifting adds no cost")
    return lifted
