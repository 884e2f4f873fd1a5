"""Step 7, tier 4: a path-5-colouring of the whole multigraph from a MILP."""

from collections.abc import Iterator, Mapping

from cyclecover.clock import Clock
from cyclecover.errors import InternalError, OutOfTime
from cyclecover.lp.loop import CutLoop
from cyclecover.lp.point import Point
from cyclecover.models.cuts import Cut
from cyclecover.models.path_colouring import PathColouringModel
from cyclecover.rounding.kites.colouring import ALL_COLOURS, PathColouring
from cyclecover.support.arrays import DisjointSets, Link


def colour_exactly(n: int, multiplicities: Mapping[Link, int], clock: Clock) -> PathColouring:
    """Split a multigraph into five path sets. This can take exponential time.

    Raises
    ------
    InternalError
        If there is no such split, which would contradict the paper's theorem for the multigraphs of Step 4.
    """
    model = PathColouringModel(n, multiplicities, len(ALL_COLOURS))

    def one_coloured_cycles(point: Point) -> Iterator[Cut]:
        components = DisjointSets(point.n)
        closing = [link for link in _chosen(point) if not components.join(*link)]
        cyclic = {components.find(node) for node, _ in closing}
        for group in components.groups():
            if group[0] in cyclic:
                yield from model.cuts_against(group)

    ending = CutLoop(model, [one_coloured_cycles], integer=True, clock=clock).run()
    if ending.status == "stopped":
        raise OutOfTime(f"{clock.reason} stopped the colouring")
    if ending.point is None:
        raise InternalError("internal check failed: 2C + C2 + 2M splits into five path sets")
    colouring = PathColouring(n)
    for u, v in _chosen(ending.point):
        colouring.add((u % n, v % n), [u // n])
    return colouring


def _chosen(point: Point) -> list[Link]:
    return [link for link, value in point.as_dict().items() if value > 0.5]
