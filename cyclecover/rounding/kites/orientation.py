"""Step 3: the orientation D of the relaxed cover's outside edges."""

from collections import Counter, defaultdict

from cyclecover.errors import ensure
from cyclecover.rounding.kites.relaxed_cover import RelaxedCover
from cyclecover.rounding.kites.skeleton import Skeleton


def orient(skeleton: Skeleton, cover: RelaxedCover) -> dict[int, int]:
    """Return the head of the outside edge that leaves each vertex, for the vertices that have one.

    A vertex with two outside edges gets one in and one out, and each kite gets as many in as out.
    """
    degree = Counter(vertex for link in cover.outside for vertex in link)
    # Within a kite, the vertices of degree 1 share a node. That makes all degrees even.
    node = {vertex: vertex for vertex in degree}
    for kite in skeleton.kites:
        single = [vertex for vertex in kite if degree[vertex] == 1]
        node.update((vertex, single[0]) for vertex in single)
    unused: defaultdict[int, list[tuple[int, int]]] = defaultdict(list)
    for u, v in cover.outside:
        unused[node[u]].append((u, v))
        unused[node[v]].append((v, u))
    successor = {}
    for start in list(unused):
        here = start
        while unused[here]:
            tail, head = unused[here].pop()
            successor[tail] = head
            here = node[head]
            unused[here].remove((head, tail))
        ensure(here == start, "the outside edges split into closed walks")
    return successor
