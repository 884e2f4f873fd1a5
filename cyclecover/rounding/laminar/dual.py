"""The dual of P(S), and its slack on the arcs of a dense graph.

max Σ 2y_U   subject to   a_w − a_v + Σ{y_U : (v, w) ∈ δ(U)} ≤ c(v, w),   y ≥ 0
"""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from cyclecover.clock import Clock
from cyclecover.lp.point import Duals
from cyclecover.lp.pricing import reduced_cost_bands
from cyclecover.lp.rational import over_one_denominator, total
from cyclecover.models.formulation import ends_of
from cyclecover.models.rooted import RootedModel
from cyclecover.support.arrays import FloatArray, IntArray, Link


@dataclass(frozen=True)
class Dual:
    """A potential a_v for each vertex, and a weight y_U for some sets, single vertices among them."""

    potentials: list[Fraction]
    y: dict[frozenset[int], Fraction]

    @property
    def value(self) -> Fraction:
        """The objective Σ 2y_U."""
        return 2 * total(self.y.values())

    @property
    def larger_sets(self) -> list[frozenset[int]]:
        """The sets of two or more vertices."""
        return [members for members in self.y if len(members) > 1]

    def vertex_prices(self) -> list[Fraction]:
        """Return y_v − a_v, the price of leaving v, for every vertex; and then y_v + a_v, that of entering it."""
        own = [self.y.get(frozenset({vertex}), Fraction(0)) for vertex in range(len(self.potentials))]
        pairs = list(zip(own, self.potentials, strict=True))
        return [y - a for y, a in pairs] + [y + a for y, a in pairs]

    def in_doubles(self, model: RootedModel) -> Duals:
        """Round to the form that pricing takes."""
        leave, enter = np.array([float(price) for price in self.vertex_prices()]).reshape(2, -1)
        return Duals(leave, enter, tuple((model.cut(members), float(self.y[members])) for members in self.larger_sets))

    def crossings(self, tails: IntArray, heads: IntArray) -> Iterator[IntArray]:
        """Yield, for each of the `larger_sets`, the positions of the given arcs that cross it."""
        for members in self.larger_sets:
            inside = np.zeros(len(self.potentials), dtype=bool)
            inside[list(members)] = True
            yield np.flatnonzero(inside[tails] != inside[heads])


def dual_from_prices(prices: Sequence[Fraction], sets: Sequence[frozenset[int]]) -> Dual:
    """Invert `Dual.vertex_prices`. The weights of ``sets`` follow the prices; weights of 0 are left out."""
    n = (len(prices) - len(sets)) // 2
    pairs = list(zip(prices[:n], prices[n : 2 * n], strict=True))
    y = {frozenset({vertex}): (leave + enter) / 2 for vertex, (leave, enter) in enumerate(pairs)}
    for members, weight in zip(sets, prices[2 * n :], strict=True):
        y[members] = y.get(members, 0) + weight
    return Dual([(enter - leave) / 2 for leave, enter in pairs], {members: y[members] for members in y if y[members]})


@dataclass(frozen=True, eq=False)
class Slacks:
    """Cost less charge on some arcs, exactly: Python integers in ``numerators``, over ``scale``."""

    tails: IntArray
    heads: IntArray
    numerators: np.ndarray
    scale: int

    def in_units(self, unit: Fraction) -> FloatArray:
        """Return the slacks as multiples of a unit, capped at 1."""
        denominator = self.scale * unit.numerator
        capped = np.minimum(self.numerators * unit.denominator, np.array(denominator, dtype=object))
        return np.asarray(capped / denominator, dtype=np.float64)


def slacks(costs: FloatArray, dual: Dual, tails: IntArray, heads: IntArray, clock: Clock) -> Slacks:
    """Return the slack of the given arcs."""
    n, sets = len(costs), dual.larger_sets
    distinct, which = np.unique(costs[tails, heads], return_inverse=True)
    whole, scale = over_one_denominator([*dual.vertex_prices(), *map(dual.y.__getitem__, sets), *distinct.tolist()])
    leave, enter, weights, lengths = np.split(np.array(whole, dtype=object), [n, 2 * n, 2 * n + len(sets)])
    numerators = lengths[which] - leave[tails] - enter[heads]
    for weight, crossing in zip(weights, dual.crossings(tails, heads), strict=True):
        clock.check()
        numerators[crossing] -= np.array(weight, dtype=object)
    return Slacks(tails, heads, numerators, scale)


def small_slacks(costs: FloatArray, dual: Dual, limit: Fraction, clock: Clock) -> Iterator[Slacks]:
    """Yield, some rows at a time, every slack of at most ``limit``, and perhaps some that are barely more."""
    model = RootedModel(costs)
    rough = dual.in_doubles(model)
    magnitude = abs(rough.leave).max() + abs(rough.enter).max() + 4 * sum(abs(y) for _, y in rough.cuts) + float(limit)
    # Doubles only rule arcs out, with room for their worst rounding error.
    threshold = float(limit) + (len(rough.cuts) + 8) * 2.0**-50 * magnitude + 1e-300
    for band, reduced in reduced_cost_bands(model, rough):
        clock.check()
        tails, heads = np.nonzero(reduced <= threshold)
        yield slacks(costs, dual, tails + band.start, heads, clock)


def is_tight(costs: FloatArray, dual: Dual, arcs: Collection[Link], clock: Clock) -> bool:
    """Whether the dual charges each of the arcs exactly its cost."""
    return not slacks(costs, dual, *ends_of(list(arcs)), clock).numerators.any()


def violation(costs: FloatArray, dual: Dual, support: Collection[Link], clock: Clock) -> Fraction:
    """Return the most by which any arc is overcharged, or an arc of x's support undercharged."""
    bands = small_slacks(costs, dual, Fraction(0), clock)
    overcharge = max(Fraction(-band.numerators.min(initial=0), band.scale) for band in bands)
    used = slacks(costs, dual, *ends_of(list(support)), clock)
    return max(overcharge, Fraction(used.numerators.max(), used.scale))
