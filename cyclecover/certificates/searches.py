"""Claims that rest on a search.

One that comes with a proof is followed. One without is reported as not checked, or rejected if it is plainly false.
"""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from cyclecover.certificates.evidence import entry, number, require
from cyclecover.certificates.girth import LARGEST_GIRTH_CHECK
from cyclecover.certificates.root_sets import check_root_sets
from cyclecover.certificates.subsets import LARGEST_SUBSET_PROGRAM, check_subsets
from cyclecover.certificates.tree.check import check_tree
from cyclecover.certificates.user_rows import UserSystem
from cyclecover.instance import Instance
from cyclecover.result import Result
from cyclecover.support.arrays import Link

_SEARCHES = {
    "exact": ("branch-and-cut", "subset-program", "milp", "cycle-enumeration"),
    "milp": ("milp",),
    "laminar": ("root-sets",),
    "vygen": ("root-sets",),
    "kites": ("odd-pairs", "tour-enumeration"),
}
"""The methods that may rest a bound on a search, and on which."""


@dataclass(frozen=True)
class Searched:
    """What a search claims: a bound, or None for no cover. ``proof`` names what showed it, if anything did."""

    kind: str
    bound: Fraction | None
    proof: str | None


def check_search(instance: Instance, result: Result, forced: tuple[Link, ...], own: UserSystem | None) -> Searched:
    """Check a result's search, given the edges that are still forced and the user's rows."""
    problem, search = result.problem, entry(result.certificate, "search")
    kind, stated = entry(search, "kind"), entry(search, "bound")
    require(kind in _SEARCHES.get(result.method, ()), f"the method {result.method!r} makes no such search")
    bound = None if stated is None else number(stated)
    require(
        _can_run(instance, result, kind), f"no such search is made for this problem on {instance.n} vertices: {kind}"
    )
    if bound is None and own is None and not forced:
        require(
            not _has_plain_cover(instance, result), "a cover plainly exists, since every vertex reaches every other"
        )
    if "proof" not in result.certificate:
        return Searched(kind, bound, None)
    proof = result.certificate["proof"]
    if kind == "branch-and-cut":
        nodes = check_tree(instance, problem, proof, bound, forced, own)
        return Searched(kind, bound, f"A search tree of {nodes:,} node{'s' * (nodes > 1)}")
    if kind == "subset-program":
        check_subsets(instance, problem, proof, bound)
        return Searched(kind, bound, "The program over subsets")
    require(kind == "root-sets" and bound is not None, f"a search of the kind {kind} has no proof")
    check_root_sets(instance, problem, proof, number(stated))
    return Searched(kind, bound, "A dual for each set of roots")


def _can_run(instance: Instance, result: Result, kind: str) -> bool:
    n, problem = instance.n, result.problem
    return {
        "subset-program": n <= LARGEST_SUBSET_PROGRAM and problem.m is None,
        "cycle-enumeration": n <= LARGEST_GIRTH_CHECK and (problem.m or 0) > 1,
        "root-sets": problem.cycle_limit(instance) > 1 and not isinstance(problem.roots, tuple),
        "tour-enumeration": n <= 5,
        "odd-pairs": n % 2 == 1,
    }.get(kind, True)


def _has_plain_cover(instance: Instance, result: Result) -> bool:
    """Whether the graph is complete, or strongly connected with revisits allowed."""
    if instance.complete or not result.problem.walks:
        return instance.complete
    present = np.isfinite(instance.costs)
    for arcs in (present, present.T):
        reached = frontier = np.arange(instance.n) == 0
        while (frontier := arcs[frontier].any(axis=0) & ~reached).any():
            reached = reached | frontier
        if not reached.all():
            return False
    return True
