"""The bound that holds whichever k vertices are the roots."""

import math
from bisect import bisect_right
from fractions import Fraction
from itertools import chain, combinations
from typing import Any

from cyclecover.certificates.directed_duals import directed_bound
from cyclecover.certificates.evidence import entry, integers, items, number, require, rows, vertex_set
from cyclecover.certificates.limits import MOST_NUMBERS, count_numbers
from cyclecover.certificates.obstacles import closed_parts
from cyclecover.instance import Instance
from cyclecover.optimality import has_whole_costs
from cyclecover.problem import Problem

MOST_ROOT_SETS = 10_000_000
_TRIES_PER_SET = 65


def check_root_sets(instance: Instance, problem: Problem, proof: Any, bound: Fraction) -> None:
    """Raise `Unsupported` unless, for each set of k roots, one of the duals bounds the walks from those roots.

    Every cover is a cover by such walks. A set that misses one of the ``parts`` has no cover at all.
    """
    n, k = instance.n, problem.cycle_limit(instance)
    require(not problem.maximize, "root sets bound a minimum only")
    require(math.comb(n, k) <= MOST_ROOT_SETS, f"at most {MOST_ROOT_SETS:,} root sets are checked")
    require(count_numbers(proof) <= MOST_NUMBERS, f"the proof holds more than {MOST_NUMBERS:,} numbers")
    parts = [set(part) for part in closed_parts(instance, entry(proof, "parts"))]
    listed = items(entry(proof, "sets"))
    solved = [tuple(integers(entry(each, "roots"), n)) for each in listed]
    duals = [_Dual(instance, entry(each, "duals"), bound) for each in listed]
    tries = _TRIES_PER_SET * math.comb(n, k)
    for roots in combinations(range(n), k):
        if any(part.isdisjoint(roots) for part in parts):
            continue
        # Any dual will do. Those of the sets just before this one are the likeliest.
        near = bisect_right(solved, roots)
        for place in chain(reversed(range(near)), range(near, len(duals))):
            require((tries := tries - 1) >= 0, "the proof asks for more work than its size allows")
            if duals[place].suffices(roots):
                break
        else:
            require(False, f"no dual shows the bound for the roots {instance.describe_vertices(roots)}")


class _Dual:
    """Duals for walks. They lose the multiplier of each set that holds a root."""

    def __init__(self, instance: Instance, duals: Any, bound: Fraction) -> None:
        unrooted = directed_bound(instance, Problem(instance.n, walks=True, roots=()), duals)
        cuts = [(vertex_set(instance, names), number(y)) for names, y in rows(entry(duals, "cuts"), 2)]
        unit = math.lcm(*(y.denominator for _, y in cuts))
        self._weights = [int(y * unit) for _, y in cuts]
        # With whole costs, anything above the next lower whole number rounds up to the bound.
        if has_whole_costs(instance):
            self._spare = math.ceil((unrooted - math.ceil(bound) + 1) * unit) - 1
        else:
            self._spare = math.floor((unrooted - bound) * unit)
        self._sets_at = [0] * instance.n
        for place, (members, _) in enumerate(cuts):
            for vertex in members:
                self._sets_at[vertex] |= 1 << place

    def suffices(self, roots: tuple[int, ...]) -> bool:
        hit, lost = 0, 0
        for root in roots:
            hit |= self._sets_at[root]
        while hit:
            lost += self._weights[(place := hit.bit_length() - 1)]
            hit ^= 1 << place
        return lost <= self._spare
