"""The path sets behind two older approximations for Max TSP. ``kites.complete_classes`` makes tours of them."""

from collections.abc import Iterable

from cyclecover.errors import ensure
from cyclecover.support.arrays import Cycles, DisjointSets, FloatArray, Link, arcs_of, edge


def drop_lightest_edges(weights: FloatArray, cycles: Cycles) -> list[Link]:
    """Open each cycle at its lightest edge. Without negative weights, at least 2/3 of the weight is left."""
    return [link for cycle in cycles for link in _lightest_first(weights, cycle)[1:]]


def serdyukov_classes(weights: FloatArray, cycles: Cycles, matching: Iterable[Link]) -> tuple[list[Link], list[Link]]:
    """Move one edge of each cycle over to the matching, so that both become path sets (Serdyukov).

    The edge is the cycle's lightest that closes no cycle with the matching and the edges moved so far.
    """
    kept: list[Link] = []
    grown = list(matching)
    paths = DisjointSets(len(weights))
    for link in grown:
        paths.join(*link)
    for cycle in cycles:
        links = _lightest_first(weights, cycle)
        moved = next((link for link in links if paths.join(*link)), None)
        ensure(moved is not None, "one of the two edges at any vertex of a cycle can join the matching")
        for link in links:
            (grown if link == moved else kept).append(link)
    return kept, grown


def _lightest_first(weights: FloatArray, cycle: list[int]) -> list[Link]:
    return sorted((edge(*arc) for arc in arcs_of([cycle])), key=weights.item)
