"""Step 6: the colours 3 and 4 on the part of C2 + M that touches no kite (Lemmas 13 and 14)."""

from cyclecover.rounding.kites.colouring import SECOND_PALETTE, PathColouring
from cyclecover.rounding.kites.skeleton import Skeleton
from cyclecover.support.arrays import Cycles

_OPPOSITE = dict(zip(SECOND_PALETTE, reversed(SECOND_PALETTE), strict=True))


def colour_second_graph(skeleton: Skeleton, successor: dict[int, int], colouring: PathColouring) -> None:
    """Colour the outside edges and the M-edges between plain vertices, given the orientation D.

    An M-edge's label is its colour, and the edge that leaves a vertex takes the other one.
    """
    label: dict[int, int] = {}
    cycles, runs = _cycles_and_runs(skeleton, successor)
    for position, vertices in enumerate([*cycles, *runs]):
        _label_along(vertices, skeleton.mate, label)
        # With one label throughout, a cycle would get one colour throughout.
        uniform = position < len(cycles) and len({label[vertex] for vertex in vertices}) == 1
        for tail in vertices:
            link = (tail, successor[tail])
            if not skeleton.is_plain(link):
                continue
            if skeleton.mate.get(tail) == successor[tail]:
                colouring.add(link, SECOND_PALETTE)
            else:
                colouring.add(link, [label[tail] if uniform and tail == vertices[0] else _OPPOSITE[label[tail]]])
    for link in skeleton.matching:
        if skeleton.is_plain(link) and not colouring.colours(link, SECOND_PALETTE):
            colouring.add(link, [label[link[0]]])


def _cycles_and_runs(skeleton: Skeleton, successor: dict[int, int]) -> tuple[Cycles, list[list[int]]]:
    """Split the plain vertices into the directed cycles of D and its runs from one kite to the next."""
    seen = set(skeleton.kite_of)

    def follow(vertex: int) -> list[int]:
        passed = []
        while vertex not in seen:
            seen.add(vertex)
            passed.append(vertex)
            vertex = successor[vertex]
        return passed

    runs = [run for tail in skeleton.kite_of if tail in successor and (run := follow(successor[tail]))]
    return [cycle for vertex in range(skeleton.n) if (cycle := follow(vertex))], runs


def _label_along(vertices: list[int], mate: dict[int, int], label: dict[int, int]) -> None:
    present = {label[vertex] for vertex in vertices if vertex in label}
    lacking = [colour for colour in SECOND_PALETTE if colour not in present]
    for vertex in vertices:
        if vertex not in label:
            label[vertex] = label[mate.get(vertex, vertex)] = lacking.pop() if lacking else SECOND_PALETTE[0]
