"""The exact amount by which prices overcharge the links of a dense graph."""

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction

import numpy as np

from cyclecover.certificates.evidence import require
from cyclecover.support.arrays import FloatArray, Link

_CHUNK_ENTRIES = 1 << 19


def overcharge(
    costs: FloatArray,
    leave: Sequence[Fraction],
    enter: Sequence[Fraction],
    inside: Sequence[tuple[Sequence[int], Fraction]] = (),
    links: Mapping[Link, Fraction] | None = None,
    *,
    directed: bool = True,
) -> Fraction:
    """Return Σ max(0, charge − cost) over all links, exactly. It is 0 when the prices are dual feasible.

    The link (u, v) is charged ``leave[u] + enter[v] + links[u, v]``, plus the weight of every set in ``inside``
    that holds both ends. Undirected links have u < v.

    Doubles, with a margin that covers their worst rounding error, clear the links whose cost is well above their
    charge. All others are settled in integers.
    """
    n, links = len(costs), links or {}
    weights = [weight for _, weight in inside]
    scale = _common_denominator([*leave, *enter, *weights, *links.values()])
    members = np.zeros((len(inside), n), dtype=bool)
    for row, (vertices, _) in zip(members, inside, strict=True):
        row[list(vertices)] = True
    rough_leave, rough_enter, rough_weights = (np.array(list(map(float, part))) for part in (leave, enter, weights))
    weighted_members = rough_weights[:, None] * members
    magnitude = np.abs(rough_leave).max() + np.abs(rough_enter).max() + np.abs(rough_weights).sum()
    margin = (len(inside) + 8) * 2.0**-51 * magnitude + 1e-300
    # Small multiples of one power of two add up without error, and then the many links at a tie need no second look.
    exact = scale.bit_count() == 1 and scale < 2**52 and magnitude * scale < 2**52
    whole_leave, whole_enter, whole_weights = (
        np.array([value.numerator * (scale // value.denominator) for value in part], dtype=object)
        for part in (leave, enter, weights)
    )
    excess = Fraction(0)
    height = max(1, _CHUNK_ENTRIES // n)
    for top in range(0, n, height):
        band = slice(top, top + height)
        met = np.flatnonzero(members[:, band].any(axis=1))
        charge = rough_leave[band, None] + rough_enter
        if len(met):
            charge += members[met, band].T.astype(np.float64) @ weighted_members[met]
        doubtful = costs[band] < charge if exact else costs[band] <= np.add(charge, margin, out=charge)
        singles = {link: value for link, value in links.items() if top <= link[0] < top + height}
        for tail, head in singles:
            doubtful[tail - top, head] = costs[tail, head] < np.inf
        tails, heads = np.divmod(np.flatnonzero(doubtful) + top * n, n)
        if not directed:
            tails, heads = tails[tails < heads], heads[tails < heads]
        charges = whole_leave[tails] + whole_enter[heads]
        for index in met.tolist():
            charges[members[index, tails] & members[index, heads]] += whole_weights[index]
        if singles:
            for position, link in enumerate(zip(tails.tolist(), heads.tolist(), strict=True)):
                charges[position] += int(singles.get(link, 0) * scale)
        excess += _positive_part(charges, scale, costs[tails, heads])
    return excess


def with_sets_added(prices: Sequence[Fraction], sets: Sequence[tuple[Sequence[int], Fraction]]) -> list[Fraction]:
    """Return each vertex's price plus the weights of the sets that hold it."""
    if not sets:
        return list(prices)
    scale = _common_denominator([*prices, *(weight for _, weight in sets)])
    whole = [price.numerator * (scale // price.denominator) for price in prices]
    for members, weight in sets:
        units = weight.numerator * (scale // weight.denominator)
        for vertex in members:
            whole[vertex] += units
    return [Fraction(units, scale) for units in whole]


def _common_denominator(values: Sequence[Fraction]) -> int:
    scale = 1
    for denominator in {value.denominator for value in values}:
        scale = math.lcm(scale, denominator)
        require(scale.bit_length() < 10_000, "the certificate's numbers have no usable common denominator")
    return scale


def _positive_part(charges: np.ndarray, scale: int, costs: FloatArray) -> Fraction:
    """Sum max(0, charge/scale − cost). Every double is an integer over a power of two."""
    distinct, positions = np.unique(costs, return_inverse=True)
    ratios = [cost.as_integer_ratio() for cost in distinct.tolist()]
    power = max((denominator for _, denominator in ratios), default=1)
    whole_costs = np.array([top * (power // bottom) * scale for top, bottom in ratios], dtype=object)
    differences = charges * power - whole_costs[positions]
    return Fraction(sum(differences[differences > 0].tolist()), scale * power)
