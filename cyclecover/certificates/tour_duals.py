"""Two bounds that hold for a heaviest tour, but not for covers by several cycles."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import combinations, permutations
from typing import Any

import numpy as np

from cyclecover.certificates.evidence import entry, items, require, vertex
from cyclecover.certificates.undirected_duals import b_matching_bound, perfect_matching_bound
from cyclecover.instance import Instance
from cyclecover.problem import Problem
from cyclecover.support.arrays import Link


def require_max_tsp(instance: Instance, problem: Problem, subject: str) -> None:
    """Reject evidence that is offered for anything but a heaviest tour on symmetric costs."""
    is_max_tsp = problem.maximize and problem.undirected_cycles(instance) == 1
    require(is_max_tsp, f"{subject} is only for a heaviest tour on symmetric costs")


def matching_bound(instance: Instance, problem: Problem, duals: Any) -> Fraction:
    """Return the bound on a tour that the duals of the heaviest matching prove, for weights of any sign.

    Every other edge of a tour, starting anywhere, gives a matching of ⌊n/2⌋ edges. Averaged over the n starts, that
    matching has the share ⌊n/2⌋/n of the tour's weight.
    """
    require_max_tsp(instance, problem, "the matching bound")
    return perfect_matching_bound(instance, duals, True) * Fraction(instance.n, instance.n // 2)


def gadget_bound(instance: Instance, problem: Problem, duals: Any) -> Fraction:
    """Return the bound on a tour that the duals of the gadget graph prove. The graph is rebuilt from ``kites``.

    The groups need not be the kites of any cover. A tour meets a group that is not the whole graph in paths, and the
    group's gadget can copy any paths at their own weight.
    """
    require_max_tsp(instance, problem, "the bound from kite gadgets")
    costs = instance.signed_costs(True)
    degrees = [2] * instance.n
    links: dict[Link, Fraction] = {}
    for kite in read_kites(instance, entry(duals, "kites")):
        require(len(kite) < instance.n, "a kite holds every vertex, so its gadget would forbid a tour")
        first = len(degrees)
        for node, (a, b) in enumerate(permutations(kite, 2), start=first):
            if costs[a, b] < np.inf:
                links[a, node] = Fraction(costs.item(a, b)) / 2
        links.update(((first + a, first + b), Fraction(0)) for a, b in _free_links(len(kite)))
        degrees += [1] * 8 if len(kite) == 3 else [1] * 12 + [2] * 5
        costs[np.ix_(kite, kite)] = np.inf
    return -b_matching_bound(instance, duals, costs, degrees, links)


def read_kites(instance: Instance, data: Any) -> list[list[int]]:
    """Return disjoint triples and quadruples of vertices, in their given order."""
    kites = [[vertex(instance, name) for name in items(kite)] for kite in items(data)]
    require(all(len(kite) in (3, 4) for kite in kites), "a kite has neither 3 nor 4 vertices")
    require(len({v for kite in kites for v in kite}) == sum(map(len, kites)), "a vertex occurs twice in the kites")
    return kites


def _free_links(size: int) -> Iterator[Link]:
    """Yield a gadget's edges of weight 0. Its nodes are the x(a,b) by position in the kite, then the p, then q."""
    x = {pair: node for node, pair in enumerate(permutations(range(size), 2))}
    for a, b in combinations(range(size), 2):
        if b - a in (1, size - 1):
            yield x[a, b], x[b, a]
    for (a, b), node in x.items():
        yield node, len(x) + (int(a > b) if size == 3 else a)
    if size == 4:
        yield from ((len(x) + a, len(x) + size) for a in range(size))
