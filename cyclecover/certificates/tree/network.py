"""The graph that a proof speaks of, with costs as integers that are never above the true ones."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from cyclecover.certificates.evidence import require
from cyclecover.instance import Instance, minimised
from cyclecover.optimality import common_divisor
from cyclecover.problem import Problem
from cyclecover.support.arrays import BoolArray, FloatArray, IntArray

Integers: TypeAlias = NDArray[Any]
"""64-bit integers where nothing can overflow, and Python's unbounded ones elsewhere."""

SAFE = 2**62
"""Sums below this fit 64 bits."""


@dataclass(frozen=True, eq=False)
class Network:
    """Each cover is a multigraph here that visits node v ``visits[v]`` times and has at most ``k`` components.

    A node is one vertex, or a group of vertices that have been merged.

    Attributes
    ----------
    costs
        To be minimised, in units of 2^−scale.
    most
        How often a cover can use each link; 0 if it is missing. Edges stand above the diagonal.
    roots
        Nodes of which every component holds one; None if there are no such nodes.
    lengths
        The prescribed lengths, which may be none, if there must be exactly k undirected cycles. Otherwise None.
    """

    costs: Integers
    most: NDArray[np.int16]
    visits: IntArray
    directed: bool
    k: int
    roots: frozenset[int] | None
    lengths: tuple[int, ...] | None = None

    @property
    def size(self) -> int:
        """The number of nodes."""
        return len(self.visits)

    @property
    def counts_cycles(self) -> bool:
        """Whether the covers have exactly k cycles, and no vertices are merged, so that each component is one cycle."""
        return self.lengths is not None and bool((self.visits == 1).all())

    @cached_property
    def unions(self) -> frozenset[int] | None:
        """The numbers of vertices that some of a cover's cycles can have together; None without prescribed lengths.

        Such a union has any of the prescribed cycles. Of the free ones it has none, all, or, if there are several,
        some that have 3 vertices or more and leave 3 or more.
        """
        if not self.lengths:
            return None
        free = int(self.visits.sum()) - sum(self.lengths)
        sums = {0, free, *(range(3, free - 2) if self.k > len(self.lengths) + 1 else ())}
        for length in self.lengths:
            sums |= {total + length for total in sums}
        return frozenset(sums)


def network_of(instance: Instance, problem: Problem, scale: int, groups: list[list[int]], directed: bool) -> Network:
    """Build the network whose nodes are the groups, which are a partition of the vertices."""
    require(sorted(v for group in groups for v in group) == list(range(instance.n)), "the groups are no partition")
    require(all(groups), "a group is empty")
    require(directed or instance.symmetric, "edges stand for symmetric costs only")
    require(not directed or problem.m is None, "exactly m cycles are made of edges")
    costs, present = whole_costs(instance, problem, scale)
    visits = np.array([len(group) for group in groups])
    order, starts = [v for group in groups for v in group], np.cumsum(visits) - visits
    if order != list(range(len(groups))):
        # A link between two groups costs the least of the arcs that it stands for.
        costs = np.where(present, costs, costs.max())
        for axis in (0, 1):
            costs = np.minimum.reduceat(costs.take(order, axis), starts, axis)
            present = np.logical_or.reduceat(present.take(order, axis), starts, axis)
    k = problem.cycle_limit(instance)
    counts = visits.astype(np.int16)
    most = np.minimum.outer(counts, counts) * present
    if not directed:
        # An edge stands for two arcs. Between two single vertices, only a cycle of length 2 uses both.
        has_short_cycles = problem.m is None and (k > 1 or instance.n == 2)
        both_ways = has_short_cycles | np.logical_or.outer(counts > 1, counts > 1)
        most = np.triu(most) + np.triu(most, 1) * both_ways
    given = problem.root_indices(instance)
    roots = None if given is None else frozenset(g for g, group in enumerate(groups) if set(group) & set(given))
    lengths = None if problem.m is None else problem.lengths
    return Network(costs, most, visits, directed, k, frozenset([0]) if k == 1 else roots, lengths)


def whole_costs(instance: Instance, problem: Problem, scale: int) -> tuple[Integers, BoolArray]:
    """Return the costs times 2^scale, rounded down, and which exist. For walks they are those of shortest paths."""
    costs = minimised(instance, problem.maximize)
    present = np.isfinite(costs)
    if not problem.walks:
        return _rounded_down(costs, scale, 1), present
    # Rounding first could turn a cycle of cost 0 negative, so negative costs are kept exact until the end.
    fine = scale if instance.nonnegative else max(scale, common_divisor(costs).denominator.bit_length() - 1)
    distance = _rounded_down(costs, fine, 8 * instance.n)
    longest = instance.n * int(abs(distance).max()) + 1
    distance[~present] = 3 * longest
    for via in range(instance.n):
        np.minimum(distance, distance[:, via, None] + distance[via], out=distance)
        require(distance.diagonal().min() >= 0, "a cycle of negative cost makes the walks unbounded")
    present = (distance < longest) & ~np.eye(instance.n, dtype=bool)
    return np.where(present, distance, 0) >> (fine - scale), present


def _rounded_down(costs: FloatArray, scale: int, headroom: int) -> Integers:
    """Return ⌊cost · 2^scale⌋ exactly: in 64 bits if a sum of ``headroom`` of them fits, else as Python integers."""
    finite = np.where(np.isfinite(costs), costs, 0.0)
    exponent = int(np.frexp(abs(finite).max())[1]) + scale
    if scale >= 0 and exponent + headroom.bit_length() <= 61:
        # Doubling a double is exact.
        return np.floor(np.ldexp(finite, scale)).astype(np.int64)
    distinct, places = np.unique(finite, return_inverse=True)
    ratios = (cost.as_integer_ratio() for cost in distinct.tolist())
    whole = [(top << max(scale, 0)) // (bottom << max(-scale, 0)) for top, bottom in ratios]
    kind = np.int64 if exponent + headroom.bit_length() <= 61 else object
    return np.array(whole, dtype=kind)[places].reshape(costs.shape)
