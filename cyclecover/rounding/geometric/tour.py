"""From chains to the tour of A_g."""

from collections.abc import Sequence

from cyclecover.support.arrays import FloatArray, Link


def interleave(chains: Sequence[Sequence[Link]], light: Sequence[Link]) -> list[Link]:
    """Line the matching up: a chain, a light edge, a chain, …, a chain."""
    order = list(chains[0])
    for separator, chain in zip(light, chains[1:], strict=True):
        order += [separator, *chain]
    return order


def orient(distances: FloatArray, order: Sequence[Link]) -> list[tuple[int, int]]:
    """Name each edge's ends (x, y) so that x–x and y–y is the heavier way to join it to the edge before."""
    rungs = [order[0]]
    for x, y in order[1:]:
        last_x, last_y = rungs[-1]
        swap = distances[last_x, y] + distances[last_y, x] > distances[last_x, x] + distances[last_y, y]
        rungs.append((y, x) if swap else (x, y))
    return rungs


def ladder_tour(rungs: Sequence[tuple[int, int]], n: int) -> list[int]:
    """Go up along the x's and down along the y's, then through the unmatched vertex if n is odd."""
    tour = [x for x, _ in rungs] + [y for _, y in reversed(rungs)]
    return tour + sorted(set(range(n)).difference(tour))
