"""The check of a result from the dynamic program over subsets: run it again, with code of the checker's own."""

from fractions import Fraction
from typing import Any

import numpy as np

from cyclecover.certificates.evidence import entry, integers, require
from cyclecover.certificates.limits import read_scale, scaled_cutoff
from cyclecover.certificates.tree.network import Integers, whole_costs
from cyclecover.instance import Instance
from cyclecover.problem import Problem

LARGEST_SUBSET_PROGRAM = 20
"""The most vertices. The table then takes 80 MB, and doubles with each further one."""

DEAREST = 2**56
"""Costs are lowered to this, once the prices are off."""

NEVER = 2**61
"""The cost of what is impossible. Twice this still fits 64 bits."""


def check_subsets(instance: Instance, problem: Problem, proof: Any, bound: Fraction | None) -> None:
    """Raise `Unsupported` unless no cover beats the bound; with None, unless there is none."""
    n, scale = instance.n, read_scale(proof)
    require(len(prices := integers(entry(proof, "prices"))) == 2 * n, "the proof lacks two prices for each vertex")
    costs, present = whole_costs(instance, problem, scale)
    leave, enter = np.array(prices, dtype=object).reshape(2, n)
    reduced = costs - leave[:, None] - enter
    require((reduced[present] >= 0).all(), "the prices overcharge an arc")
    steps = np.where(present, np.minimum(reduced, DEAREST), NEVER).astype(np.int64)
    roots = problem.root_indices(instance)
    order = sorted(range(n), key=lambda vertex: roots is not None and vertex in roots)
    best = _cheapest_cover(steps[np.ix_(order, order)], problem.cycle_limit(instance), roots is not None)
    cutoff = scaled_cutoff(instance, problem, bound, scale)
    require(
        best >= NEVER or (cutoff is not None and best + sum(prices) > cutoff), "the subset program finds a better cover"
    )


def _cheapest_cover(steps: Integers, k: int, rooted: bool) -> int:
    """Each cycle starts at its highest vertex, in rising order of those. If rooted, the k highest are the roots."""
    n = len(steps)
    covered = np.full(2**n, NEVER)
    covered[0] = 0
    counted = not rooted and k < n // 2
    for left in range(k if counted else 1, 0, -1):
        # Where cycles need no counting, a pass may build on its own.
        before = covered.copy() if counted else covered
        for start in [n - 1] if counted and left == 1 else range(n - k if rooted else 1, n):
            paths = np.full((start, 2**start), NEVER)
            sizes = np.bitwise_count(np.arange(2**start))
            for size in range(start):
                sets = np.flatnonzero(sizes == size)
                reached = paths[:, sets]
                for v in range(start):
                    best = np.minimum(before[sets] + steps[start, v], NEVER)
                    for u in range(start):
                        np.minimum(best, reached[u] + steps[u, v], out=best)
                    free = sets >> v & 1 == 0
                    paths[v, sets[free] | 1 << v] = best[free]
            ending = covered[2**start : 2 ** (start + 1)]
            for v in range(start):
                np.minimum(ending, paths[v] + steps[v, start], out=ending)
    return int(covered[-1])
