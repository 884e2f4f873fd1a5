"""Vertex prices to start an undirected LP from. Good ones let a few edges at each vertex hold the optimum."""

import math

import numpy as np

from cyclecover.clock import Clock
from cyclecover.models.b_matching import BMatchingModel
from cyclecover.support.arrays import FloatArray

_WEISZFELD_STEPS = 200
_FEWEST_TO_BALANCE = 30
_TEMPERATURES = 12
_COOLING = 4
_SCALING_STEPS = 60
_BAND_HEIGHT = 64


def fermat_weber_prices(points: FloatArray) -> FloatArray:
    """Return −|p − z| for each point p, where z nearly minimises the sum of these distances.

    By the triangle inequality they are dual feasible for the negated distances.
    """
    centred = points - points.mean(axis=0)
    centre = np.zeros(points.shape[1])
    radii = np.linalg.norm(centred, axis=1)
    if (floor := radii.max() * 1e-12) > 0:
        for _ in range(_WEISZFELD_STEPS):
            weights = floor / np.maximum(radii, floor)
            centre = weights @ centred / weights.sum()
            radii = np.linalg.norm(centred - centre, axis=1)
    return np.asarray(-radii)


def choose_offsets(formulation: BMatchingModel, guess: FloatArray | None, clock: Clock) -> FloatArray:
    """Set a formulation's offsets, and return the unrounded prices, by which to choose its core."""
    prices = starting_prices(formulation.costs, guess, clock)
    formulation.set_prices(_as_offsets(formulation, prices))
    return prices


def feasible_prices(costs: FloatArray, prices: FloatArray) -> FloatArray:
    """Move each price by half of its least reduced cost, after which no edge is overcharged."""
    least = np.array([(row - prices).min() for row in costs])
    return np.where(np.isfinite(least), (least + prices) / 2, 0.0)


def starting_prices(costs: FloatArray, guess: FloatArray | None, clock: Clock) -> FloatArray:
    """Return dual feasible prices under which each vertex has cheap edges of its own.

    Under poor prices all vertices want the same few partners, and pricing then takes many rounds. So the guess is
    balanced by Sinkhorn's scaling of exp(−reduced cost / temperature), cooled until few partners carry each row.
    """
    n = len(costs)
    first = prices = feasible_prices(costs, np.zeros(n) if guess is None else guess)
    sampled = slice(None, None, 1 + n // 32)
    reduced = costs[sampled] - prices[sampled, None] - prices
    reduced = reduced[np.isfinite(reduced)]
    temperature = float(np.median(reduced)) / _COOLING if len(reduced) else 0.0
    if n < _FEWEST_TO_BALANCE or temperature < 1e-250:
        return first
    kernel = np.empty((n, n), dtype=np.float32)
    for _ in range(_TEMPERATURES):
        for top in range(0, n, _BAND_HEIGHT):
            if clock.expired:
                return first
            band = slice(top, top + _BAND_HEIGHT)
            gain = prices[band, None] - costs[band] + prices
            # The limits keep single precision clear of overflow and of slow subnormal numbers.
            kernel[band] = np.clip(gain, -50 * temperature, 20 * temperature) / temperature
            np.exp(kernel[band], out=kernel[band])
        change, partners = _balance(kernel, clock)
        prices = prices + temperature * change
        if partners < 3:
            break
        temperature /= _COOLING
    prices = feasible_prices(costs, prices)
    return prices if (prices - first).sum() > 0 else first


def _balance(kernel: np.ndarray, clock: Clock) -> tuple[FloatArray, float]:
    """Return the logarithms of factors that bring the row sums near 1, and how many partners a typical row has."""
    logarithms, velocity = np.zeros(len(kernel)), np.zeros(len(kernel))
    for _ in range(_SCALING_STEPS):
        factors = np.exp(logarithms).astype(np.float32)
        sums = kernel @ factors
        # Without momentum a correction would creep from neighbour to neighbour.
        velocity = np.clip(0.9 * velocity - np.log(factors * sums) / 2, -1, 1)
        logarithms = np.clip(logarithms + velocity, -15, 15)
        if clock.expired:
            break
    sampled = slice(None, None, 1 + len(kernel) // 64)
    return logarithms, float(np.median(sums[sampled] / (kernel[sampled] * factors).max(axis=1)))


def _as_offsets(formulation: BMatchingModel, prices: FloatArray) -> FloatArray:
    """Round prices down to a coarse grid, and give the auxiliary vertices theirs if they have none.

    On the grid, subtracting the prices from large costs is exact. It also keeps the differences well above rounding
    noise, which the solver would otherwise scale up and take for data.
    """
    if (spread := float(np.ptp(prices))) > 0:
        unit = math.ldexp(1.0, max(math.frexp(spread)[1] - 14, -1000))
        prices = np.floor(prices / unit) * unit
    known = len(prices)
    offsets = np.concatenate([prices, np.full(formulation.size - known, np.inf)])
    for (u, v), cost in formulation.extra_links.items():
        if u < known <= v:
            offsets[v] = min(offsets[v], cost - prices[u])
    return np.where(np.isfinite(offsets), offsets, 0.0)
