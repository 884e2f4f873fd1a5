"""The test points of ``check_model``: whole points with the right degrees, each with the reason if it is no cover."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import permutations, product

import numpy as np

from cyclecover.comparison.request import Request
from cyclecover.exact.decoding import walks_of
from cyclecover.lp.point import Point
from cyclecover.support.arrays import Cycles, Link, arcs_of, cycles_of, edge
from cyclecover.support.digraphs import euler_walks

_EVERY_ARC_SET = 7
_EVERY_EDGE_SET = 8
_EVERY_WALK = 4
"""Up to these sizes all points are tried, which takes about a second."""

_SAMPLES_PER_SHAPE = 40
"""Beyond them, so many points for each list of cycle lengths. If few are wanted, shapes of many cycles get fewer."""


@dataclass(frozen=True)
class Candidate:
    """Closed walks, and why they are no cover, if they are none."""

    cycles: Cycles
    fault: str | None


def is_exhaustive(request: Request) -> bool:
    """Whether `candidates` lists all points of this size, rather than some of each shape."""
    instance, problem = request.task.instance, request.task.problem
    return instance.n <= (_EVERY_WALK if problem.walks else _EVERY_EDGE_SET if instance.symmetric else _EVERY_ARC_SET)


def candidates(request: Request, rng: np.random.Generator, *, few: bool = False) -> list[Candidate]:
    """List the points. On symmetric costs, those that differ only in the direction of some cycles count as one."""
    instance = request.task.instance
    if request.task.problem.walks and is_exhaustive(request):
        found = _closed_walks(instance.n)
    else:
        successors = permutations(range(instance.n)) if is_exhaustive(request) else _sampled(instance.n, rng, few)
        found = (cycles for each in successors if min(map(len, cycles := cycles_of(each))) > 1)
    distinct: dict[tuple[Link, ...], Cycles] = {}
    for cycles in found:
        links = [edge(*arc) if instance.symmetric else arc for arc in arcs_of(cycles)]
        distinct.setdefault(tuple(sorted(links)), cycles)
    return [Candidate(cycles, why_no_cover(cycles, request)) for cycles in distinct.values()]


def _sampled(n: int, rng: np.random.Generator, few: bool) -> Iterator[list[int]]:
    for shape in _shapes(n, 2):
        for _ in range(max(2, _SAMPLES_PER_SHAPE // len(shape) ** 3) if few else _SAMPLES_PER_SHAPE):
            cycles = np.split(rng.permutation(n), np.cumsum(shape)[:-1])
            yield [head for _, head in sorted(arcs_of(cycle.tolist() for cycle in cycles))]


def _shapes(n: int, least: int) -> Iterator[list[int]]:
    """Yield the ways to write n as a sum of lengths that do not decrease."""
    yield [n]
    for first in range(least, n // 2 + 1):
        yield from ([first, *rest] for rest in _shapes(n - first, first))


def _closed_walks(n: int) -> Iterator[Cycles]:
    """Yield the balanced ways to visit every vertex that use an arc at most twice on three vertices, else once."""
    arcs = list(permutations(range(n), 2))
    for counts in product(range(3 if n <= 3 else 2), repeat=len(arcs)):
        used = list(Counter(dict(zip(arcs, counts, strict=True))).elements())
        tails = Counter(tail for tail, _ in used)
        if len(tails) == n and tails == Counter(head for _, head in used):
            yield [[used[position][0] for position in walk] for walk in euler_walks(used)]


def cover_of(point: Point, request: Request, *, directed: bool) -> Cycles | None:
    """Return the cycles of a point if it is a cover, and else None."""
    if not point.integral:
        return None
    leaving, entering = (np.bincount(ends, point.x.round(), point.n) for ends in (point.tails, point.heads))
    visits = (leaving + entering) / 2
    if (directed and (leaving != entering).any()) or (visits % 1).any() or visits.min() < 1:
        return None
    if visits.max() > 1 and not request.task.problem.walks:
        return None
    cycles = walks_of(point, directed)
    return cycles if why_no_cover(cycles, request) is None else None


def why_no_cover(cycles: Cycles, request: Request) -> str | None:
    """Return why closed walks that visit every vertex are no cover for the request, or None if they are one."""
    instance, problem = request.task.instance, request.task.problem
    arcs, sizes = list(arcs_of(cycles)), Counter(map(len, cycles))
    if missing := [arc for arc in arcs if instance.costs[arc] == np.inf]:
        return f"it uses the link {missing[0]}, which is missing or ruled out"
    if unused := set(request.forced_edges).difference(edge(*arc) for arc in arcs):
        return f"it lacks the forced edge {min(unused)}"
    if problem.m is not None and sizes[2]:
        return "it has a cycle of two vertices"
    if len(cycles) > request.k or len(cycles) < (problem.m or 1):
        wanted = f"{'at most ' * (problem.m is None and request.k > 1)}{request.k}"
        return f"it has {len(cycles)} cycle{'s' * (len(cycles) > 1)}, not {wanted}"
    if Counter(problem.lengths) - sizes:
        return f"its cycles lack the lengths {', '.join(map(str, problem.lengths))}"
    roots = problem.root_indices(instance)
    return "one of its cycles has no root" if roots and any(set(roots).isdisjoint(c) for c in cycles) else None
