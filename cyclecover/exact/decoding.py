"""Reading the cycles off a whole point."""

from cyclecover.lp.point import Point
from cyclecover.support.arrays import Cycles, Link
from cyclecover.support.digraphs import euler_walks


def walks_of(point: Point, directed: bool = True) -> Cycles:
    """Return one closed walk for each component, using each link x times."""
    links = [link for link, uses in point.as_dict().items() for _ in range(round(uses))]
    arcs = links if directed else _oriented(links, point.n)
    return [[arcs[position][0] for position in walk] for walk in euler_walks(arcs)]


def _oriented(edges: list[Link], n: int) -> list[Link]:
    """Follow closed trails. All degrees are even, so a trail can only end where it began."""
    neighbours: list[list[int]] = [[] for _ in range(n)]
    for u, v in edges:
        neighbours[u].append(v)
        neighbours[v].append(u)
    arcs = []
    for tail in range(n):
        while neighbours[tail]:
            head = neighbours[tail].pop()
            neighbours[head].remove(tail)
            arcs.append((tail, head))
            tail = head
    return arcs
