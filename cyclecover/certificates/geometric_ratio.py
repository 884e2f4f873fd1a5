"""The guarantee of A_1: the number that the theorem gives, and its proof for one input in exact arithmetic."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from cyclecover.certificates.undirected_duals import perfect_matching_bound
from cyclecover.instance import Instance
from cyclecover.support.arrays import Cycles, FloatArray, Link

RATIO_STEP = 1e-6
_MATCHING_TOLERANCE = Fraction(1, 10**7)


def stated_ratio(instance: Instance, m: int, t: int, alpha: float) -> float:
    """Return (1 − m/n)² (1 − (t − 2)/⌊n/2⌋) cos(α/2), rounded down to six decimals with room for rounding errors.

    If all points coincide, every cover is optimal and the ratio is 1.
    """
    n = instance.n
    if not instance.costs[0, 1:].any():
        return 1.0
    ratio = (1 - m / n) ** 2 * (1 - (t - 2) / (n // 2)) * math.cos(alpha / 2)
    return math.floor(ratio * 10**6 - 0.2) / 10**6


def optimum_ceiling(instance: Instance, m: int, matching_bound: Fraction) -> Fraction:
    """Apply Lemma 5: bound the heaviest cover of points by m cycles, given a bound on the heaviest matching.

    By the triangle inequality, a cycle that gives up the cover's lightest edge can join another at no further loss.
    After m − 1 such steps, and one deletion if n is odd, what is left is two matchings. Each step loses at most 1/n
    of the weight, plus three times the error with which a double holds a distance.
    """
    n = instance.n
    dimension = 0 if instance.points is None else instance.points.shape[1]
    # No distance exceeds twice the largest from one point; the factor also covers the errors in those.
    longest = 4 * Fraction(instance.costs[0, 1:].max())
    error = (dimension + 4) * longest / 2**52 + Fraction(math.ulp(0.0)) if longest else 0
    return (2 * matching_bound + 3 * (m - 1) * error) / (1 - Fraction(m - 1 + n % 2, n))


def obstacle_to_ratio(
    instance: Instance, cover: Cycles, matching: Sequence[Link], duals: Any, ratio: float
) -> str | None:
    """Return None if the matching's duals prove that a cover of points reaches the ratio, and else what is lacking."""
    heaviest = perfect_matching_bound(instance, duals, maximize=True)
    if instance.cost_of_links(matching) < (1 - _MATCHING_TOLERANCE) * heaviest:
        return "the duals do not show that the matching is a heaviest one"
    if instance.cost_of(cover) < Fraction(ratio) * optimum_ceiling(instance, len(cover), heaviest):
        return f"the duals do not show that the raw cover weighs {ratio} times the optimum"
    return None


def largest_angle(points: FloatArray, chains: Sequence[Sequence[Link]]) -> float:
    """Return α, the largest angle between the lines of two neighbours in a chain, in floating point."""
    least = 1.0
    for chain in chains:
        previous = None
        for x, y in chain:
            length = math.dist(points[x], points[y])
            unit = (points[y] - points[x]) / length if length else None
            if unit is not None and previous is not None:
                least = min(least, abs(float(unit @ previous)))
            previous = unit
    return math.acos(least)
