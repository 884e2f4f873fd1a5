"""Searches in sparse digraphs, none of them recursive."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import TypeAlias

from cyclecover.errors import ensure
from cyclecover.support.arrays import Link

Neighbours: TypeAlias = Mapping[int, Sequence[int]]


def is_balanced(arcs: Collection[Link]) -> bool:
    """Whether as many arcs enter each vertex as leave it."""
    return Counter(tail for tail, _ in arcs) == Counter(head for _, head in arcs)


def is_acyclic(arcs: Collection[Link]) -> bool:
    """Whether the arcs hold no directed cycle."""
    successors = neighbours(arcs)
    waiting = Counter(head for _, head in arcs)
    free = [vertex for vertex in successors if not waiting[vertex]]
    for vertex in free:
        for head in successors.get(vertex, ()):
            waiting[head] -= 1
            if not waiting[head]:
                free.append(head)
    return not waiting.total()


def neighbours(arcs: Iterable[Link]) -> dict[int, list[int]]:
    """List the heads by tail."""
    heads: dict[int, list[int]] = {}
    for tail, head in arcs:
        heads.setdefault(tail, []).append(head)
    return heads


def search(start: int, successors: Neighbours, allowed: Collection[int]) -> dict[int, int]:
    """Search breadth first among the allowed vertices, and map each one reached to the one before it."""
    before = {start: start}
    queue = [start]
    for vertex in queue:
        for head in successors.get(vertex, ()):
            if head not in before and head in allowed:
                before[head] = vertex
                queue.append(head)
    return before


def first_strong_component(
    vertices: frozenset[int], successors: Neighbours, predecessors: Neighbours
) -> frozenset[int]:
    """Return a strong component of the induced subgraph that no arc enters from the other ``vertices``."""
    unseen = set(vertices)
    while unseen:
        start = min(unseen)
        unseen.difference_update(search(start, successors, unseen))
    # No earlier search reached the last start, so whatever reaches it was also reached from it.
    return frozenset(search(start, predecessors, vertices))


def euler_walks(arcs: Sequence[Link]) -> list[list[int]]:
    """Return an Euler walk of each component of a balanced multigraph, as positions in ``arcs``.

    Examples
    --------
    >>> euler_walks([(0, 1), (1, 0), (1, 2), (2, 1), (3, 4), (4, 3)])
    [[0, 2, 3, 1], [4, 5]]
    """
    ensure(is_balanced(arcs), "an Euler walk is asked of balanced arcs")
    unused = neighbours((arcs[position][0], position) for position in reversed(range(len(arcs))))
    walks = []
    for start in sorted(unused):
        walk, trail = [], unused[start][-1:]
        del unused[start][-1:]
        while trail:
            if onward := unused[arcs[trail[-1]][1]]:
                trail.append(onward.pop())
            else:
                walk.append(trail.pop())
        if walk:
            walks.append(walk[::-1])
    return walks
