"""The evidence of the approximations for exactly m cycles."""

from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np

from cyclecover.certificates.cover import check_cover
from cyclecover.certificates.evidence import Claim, Unsupported, entry, items, require, rows, vertex
from cyclecover.certificates.geometric_ratio import RATIO_STEP, largest_angle, obstacle_to_ratio, stated_ratio
from cyclecover.optimality import reported
from cyclecover.support.arrays import Cycles, Link
from cyclecover.support.conversion import distances


def _vertices(claim: Claim, names: Any) -> list[int]:
    return [vertex(claim.instance, name) for name in items(names)]


def _raw_cover(claim: Claim) -> tuple[Cycles, list[list[int]]]:
    """Check the raw cover and its weight. Return it, and the piece of the tour that each cycle spans."""
    instance, result = claim.instance, claim.result
    require(result.problem.undirected_cycles(instance), f"the method {result.method} is for undirected cycles")
    raw = [_vertices(claim, cycle) for cycle in items(entry(result.certificate, "raw_cycles"))]
    try:
        check_cover(instance, result.problem, raw)
    except Unsupported as failure:
        raise Unsupported(f"the raw cover is not feasible: {failure}") from None
    weight = instance.cost_of(raw)
    shown = reported(instance, weight)
    require(result.raw_value == shown, f"the raw cover weighs {shown}, not {result.raw_value}")
    no_worse = claim.value >= weight if result.problem.maximize else claim.value <= weight
    require(no_worse, "the cover is worse than the raw cover")
    claim.proven.append(f"The raw cover is feasible and weighs {shown}; the final cover is no worse.")
    tour = _tour(claim)
    position = tour.index(raw[0][0])
    twice, pieces = tour + tour, []
    for cycle in raw:
        pieces.append(twice[position : position + len(cycle)])
        position += len(cycle)
    return raw, pieces


def _tour(claim: Claim) -> list[int]:
    tour = _vertices(claim, entry(claim.result.certificate, "tour"))
    require(sorted(tour) == list(range(claim.instance.n)), "the tour does not list each vertex once")
    return tour


def _cut_tour(claim: Claim) -> Cycles:
    raw, pieces = _raw_cover(claim)
    require(raw == pieces, "the raw cycles are not consecutive pieces of the tour")
    claim.proven.append("Its cycles are consecutive pieces of the certificate's tour.")
    return raw


def _claims_no_guarantee(claim: Claim) -> None:
    require(claim.result.guarantee is None, f"the method {claim.result.method} has no guarantee to claim")


def _check_tour_split(claim: Claim) -> None:
    _claims_no_guarantee(claim)
    _cut_tour(claim)
    # A start that is a cover is saved as a list of cycles, and so has fewer entries than a tour to cut.
    given = items(claim.result.settings.get("start_tour") or ())
    if len(given) >= claim.instance.n:
        require(_vertices(claim, given) == _tour(claim), "the tour that was cut is not the start tour")


def _chorded_segments(claim: Claim) -> list[tuple[list[int], int]]:
    """Return each segment with its pivot: the index after which its cycle runs it backwards."""
    _claims_no_guarantee(claim)
    problem = claim.result.problem
    require(not problem.maximize and not problem.lengths, "chords serve a minimum without prescribed lengths")
    raw, segments = _raw_cover(claim)
    require(max(map(len, raw)) - min(map(len, raw)) <= 1, "the segments are not of nearly equal lengths")
    closed = []
    for cycle, path in zip(raw, segments, strict=True):
        pivot = cycle.index(path[-1]) - 1 if path[-1] in cycle else 0
        require(pivot > 0 and cycle == path[: pivot + 1] + path[:pivot:-1], "a raw cycle is not a closed segment")
        closed.append((path, pivot))
    claim.proven.append("Its cycles are segments of the certificate's tour, each closed by one or two chords.")
    return closed


def _check_best_chords(claim: Claim) -> None:
    _chorded_segments(claim)


def _check_random_chords(claim: Claim) -> None:
    closed = _chorded_segments(claim)
    if len(closed) == 1:
        return

    def light(u: int, v: int) -> bool:
        cost = claim.instance.costs.item(u, v)
        return cost <= 1 and Fraction(cost) ** 3 * claim.instance.n <= 1

    for path, pivot in closed:
        good = (i for i in range(1, len(path) - 2) if light(path[0], path[i + 1]) and light(path[i], path[-1]))
        require(next(good, None) == pivot, "a segment is not closed by its first two chords of weight at most p")
    claim.proven.append("Each segment is closed by its first two chords of weight at most n^(−1/3).")


def _check_geometric(claim: Claim) -> None:
    instance, result = claim.instance, claim.result
    require(result.problem.maximize, "the method geometric is for a maximum")
    raw = _cut_tour(claim)
    rungs, chains = _ladder(claim)
    if result.guarantee is None:
        return
    points = instance.points
    if points is None or not instance.euclidean or not np.array_equal(distances(points), instance.costs):
        raise Unsupported("the guarantee needs the unrounded Euclidean distances of points, and the costs are not")
    lengths = [instance.costs.item(rung) for rung in rungs]
    heavy = sorted(instance.costs.item(link) for chain in chains for link in chain)
    require(heavy == sorted(lengths)[len(chains) - 1 :], "the light edges are not the shortest of the matching")
    ratio = stated_ratio(instance, len(raw), len(chains) + 1, largest_angle(points, chains))
    # An angle in floating point may tip the last decimal. The proof below does not rest on it.
    require(abs(result.guarantee - ratio) < 1.5 * RATIO_STEP, f"the theorem gives {ratio}, not {result.guarantee}")
    obstacle = obstacle_to_ratio(instance, raw, rungs, entry(result.certificate, "matching_duals"), result.guarantee)
    require(obstacle is None, str(obstacle))
    claim.proven.append(
        f"The costs are Euclidean, so Lemma 5 bounds the optimum by the matching's duals; the raw cover weighs at "
        f"least {result.guarantee} times that bound."
    )


def _ladder(claim: Claim) -> tuple[list[Link], list[list[Link]]]:
    """Check that the tour is made from the matching. Return the matching, and its chains."""
    certificate, n = claim.result.certificate, claim.instance.n
    rungs = [(x, y) for x, y in (_vertices(claim, row) for row in rows(entry(certificate, "matching"), 2))]
    tour = _tour(claim)[: n - n % 2]
    require(rungs == list(zip(tour[: n // 2], tour[::-1], strict=False)), "the tour is not made from the matching")
    sizes = items(entry(certificate, "chain_sizes"))
    require(all(type(size) is int and size > 0 for size in sizes), "a chain's size is not a positive whole number")
    require(entry(certificate, "t") == len(sizes) + 1, "there are not t − 1 chains")
    require(sum(sizes) + len(sizes) - 1 == len(rungs), "the chains and the light edges are not the whole matching")
    chains, first = [], 0
    for size in sizes:
        chains.append(rungs[first : first + size])
        first += size + 1
    return rungs, chains


CHECKS: dict[str, Callable[[Claim], None]] = {
    "geometric": _check_geometric,
    "tour-split": _check_tour_split,
    "random-chords": _check_random_chords,
    "shifted-chords": _check_random_chords,
    "best-chords": _check_best_chords,
}
