"""The graphs on which ``check_model`` tries a model. Each kind of costs is there to expose one kind of mistake."""

from collections.abc import Callable

import numpy as np

from cyclecover.errors import InputError
from cyclecover.methods.further_rows import listed
from cyclecover.problem import Problem
from cyclecover.support.arrays import FloatArray


def _with_zeros(costs: FloatArray, rng: np.random.Generator) -> FloatArray:
    """Put the vertices at two addresses. A model that orders them by arrival time then allows a cycle at each."""
    address = np.arange(len(costs)) < len(costs) // 2
    return np.where(address[:, None] == address, 0.0, costs)


COST_KINDS: dict[str, Callable[[FloatArray, np.random.Generator], FloatArray]] = {
    "positive": lambda costs, rng: costs,
    "zero": _with_zeros,
    "negative": lambda costs, rng: costs - np.median(costs) // 1 - 10,
    # All are below 1, against a model that takes 1 for the least step. Like the others, they are exact as doubles.
    "fractional": lambda costs, rng: costs / 512,
    # These two are against a fixed big M.
    "unequal": lambda costs, rng: costs * 4.0 ** rng.integers(0, 8, costs.shape),
    "large": lambda costs, rng: costs * 2.0**24,
}
"""Each kind as a change to different positive whole numbers."""


def cost_kinds(given: object, problem: Problem) -> list[str]:
    """Check the keyword ``costs``. Walks are unbounded on a negative cycle, so they never get negative costs."""
    allowed = [kind for kind in COST_KINDS if kind != "negative" or not problem.walks]
    kinds = allowed if given is None else given.split(",") if isinstance(given, str) else listed(given)
    if not kinds or any(kind not in allowed for kind in kinds):
        raise InputError(f"costs is {given!r}; for this problem, choose from {', '.join(allowed)}")
    return [kind for kind in allowed if kind in kinds]


def draw_costs(n: int, rng: np.random.Generator, kind: str, *, symmetric: bool, sparse: bool = False) -> FloatArray:
    """Draw a matrix. A sparse graph lacks a quarter of its links, but keeps one tour."""
    different = 1 + rng.permutation(max(99, n * n))[: n * n].reshape(n, n)
    costs = COST_KINDS[kind](different.astype(np.float64), rng)
    if sparse:
        steps = (np.arange(n)[:, None] - np.arange(n)) % n
        spare = np.argwhere(np.triu((steps > 1) & (steps < n - 1)) if symmetric else (steps > 0) & (steps < n - 1))
        costs[tuple(rng.permutation(spare)[: 1 + len(spare) // 4].T)] = np.inf
    return np.asarray(np.triu(costs, 1) + np.triu(costs, 1).T if symmetric else costs, dtype=np.float64)
