"""Branch-and-cut, on arcs or on edges: one tree, whose root drops the links that its duals rule out."""

import math
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from cyclecover.certificates.limits import is_affordable, scaled_cutoff
from cyclecover.certificates.tree.box import Box
from cyclecover.certificates.tree.network import Integers
from cyclecover.certificates.tree.rows import forbidden_row
from cyclecover.certificates.tree.steps import ProofStep, dual_bound
from cyclecover.errors import OutOfTime
from cyclecover.exact.decoding import walks_of
from cyclecover.exact.integer_costs import IntegerCosts
from cyclecover.exact.primal_heuristics import PrimalHeuristics
from cyclecover.exact.search_input import SearchInput, SearchResult
from cyclecover.exact.tree.node_lp import LP, DualStep, NodeLP
from cyclecover.exact.tree.nodes import TreeNode
from cyclecover.exact.tree.pool import CutPool, DescribedRow
from cyclecover.exact.tree.proof_log import ProofLog
from cyclecover.exact.tree.search import Node, TreeSearch
from cyclecover.exact.tree.separating import Separator
from cyclecover.exact.twins import spread, twin_groups, ungroup
from cyclecover.lp.point import Point
from cyclecover.support.arrays import Cycles, FloatArray, IntArray, Link, arcs_of

_CORE_PER_NODE = 4
_ROOT_SETS, _NODE_SETS = 800, 400
_SETS_PER_NODE = 4
_ROOT_CUTS, _NODE_CUTS = 40, 25
_POOL_LEAST, _POOL_MOST = 0.02, 30
"""At a fractional point, a row returns from the pool if it is broken by this much; and so many at a time."""

_STALE = 1000
"""Once a better cover has cut the gap by this factor, the search ends, to begin again on finer numbers."""


class _OutOfPatience(Exception):
    """The relaxation keeps yielding 2-factors with the wrong cycles, so forbidding them one by one is hopeless."""


def branch_and_cut(given: SearchInput, node_limit: float = math.inf, patience: float = math.inf) -> SearchResult:
    """Search until the incumbent is proven optimal, or until the clock or a limit stops the search.

    ``patience`` is the most 2-factors with the wrong cycles that may be forbidden, for exactly m cycles.
    """
    return BranchAndCut(given, patience).run(node_limit)


class BranchAndCut:
    """The rules of one search, in which a node of the network is a group of interchangeable vertices."""

    def __init__(self, given: SearchInput, patience: float) -> None:
        self.given, self._patience = given, patience
        instance, problem, user_rows = given.instance, given.problem, given.user_rows
        is_plain = user_rows is None and (problem.m or 1) == 1
        may_merge = is_plain and not given.textbook
        self.groups = twin_groups(given.costs) if may_merge else [[vertex] for vertex in range(instance.n)]
        self.merged = len(self.groups) < instance.n
        self._node_of = np.empty(instance.n, dtype=np.intp)
        for node, group in enumerate(self.groups):
            self._node_of[group] = node
        # With a variable for each edge, a cycle and its reverse are one solution, and the search is much shorter.
        self.directed = problem.m is None and not (is_plain and instance.symmetric)
        self.scaled = IntegerCosts.of(given, self.groups, self.directed)
        self.network = self.scaled.network
        self._separator = Separator(self.network, given.seed)
        self._cutoff: tuple[Fraction | None, int | None] = (None, None)
        self._first_cutoff = self.cutoff
        self._heuristics = PrimalHeuristics(given)
        self._order: tuple[Cycles | None, list[IntArray]] = (None, [])

    @property
    def cutoff(self) -> int | None:
        if self._cutoff[0] is not self.given.incumbent.cutoff:
            self._cutoff = self.given.incumbent.cutoff, self.scaled.cutoff
        return self._cutoff[1]

    @property
    def best(self) -> Fraction | None:
        return self.given.incumbent.value

    @property
    def favoured(self) -> float:
        # With at most k cycles, much of the gap lies in r. With exactly m, the rows on cycles close that part.
        return self.network.size**2 if self.given.problem.m is None else math.inf

    def run(self, node_limit: float) -> SearchResult:
        given, network, user_rows = self.given, self.network, self.given.user_rows
        record = ProofLog(given.proof_room)
        prices = [0] * len(self.scaled.prices)
        first = DualStep(np.array(prices), [], [], False, self.scaled.floor)
        box = Box.of(network, user_rows.forced_edges, user_rows.system.ranges) if user_rows else Box.of(network)
        if box is None or (self.cutoff is not None and first.bound > self.cutoff):
            if record.root is not None:
                record.add(record.root, first, network.size**2)
            return self._findings(math.inf, 0, record)
        first = DualStep(first.prices, [], [], False, dual_bound(network, box, ProofStep(prices, []))[0])
        given.clock.check()
        self.pool = CutPool(box)
        self.lp = self._first_lp(box)
        self.tree = tree = TreeSearch(self.lp, self, record, first, textbook=given.textbook)
        with suppress(_OutOfPatience, OutOfTime):
            while not (tree.finished or given.clock.expired or tree.nodes >= node_limit or self._is_stale()):
                before = tree.nodes
                tree.advance()
                given.incumbent.show(self.scaled.proven(tree.bound), tree.nodes - before)
        return replace(self._findings(tree.bound, tree.nodes, record), tree=tuple(map(self._shown, tree.shown)))

    def _shown(self, node: Node) -> TreeNode:
        sign, size, branch = -1 if self.given.problem.maximize else 1, self.network.size, node.branch
        firsts = np.array([group[0] for group in self.groups])
        point = None if node.support is None else self._point_of(*node.support)
        if point is not None and self.merged:
            point = Point(len(self._node_of), firsts[point.tails], firsts[point.heads], point.x)
        is_cover = node.ending == "bound" and point is not None and point.integral and self.given.textbook
        variable: tuple[str | int, ...] | None = None
        if branch is not None:
            row, column = divmod(branch.variable, size)
            variable = ("y", branch.variable - size * size - size)
            if row <= size:
                variable = ("x", *firsts[[row, column]].tolist()) if row < size else ("r", int(firsts[column]))
        return TreeNode(
            node.above,
            variable,
            None if branch is None else "≥" if node.side else "≤",
            None if branch is None else int(branch.value) + node.side,
            sign * self.scaled.value(node.bound),
            None if node.best is None else sign * node.best,
            point,
            "cover" if is_cover else node.ending,
        )

    def _first_lp(self, box: Box) -> LP:
        lp = NodeLP(self.network, self.pool, self._core(box), self.given.clock, self.given.seed)
        lp.add_rows(self._first_rows())
        return lp

    def _is_stale(self) -> bool:
        if self.cutoff is None or not self.scaled.coarse or self.given.textbook:
            return False
        return (
            self._first_cutoff is None
            or _STALE * (self.cutoff - self.scaled.floor) < self._first_cutoff - self.scaled.floor
        )

    def _findings(self, bound: float, nodes: int, record: ProofLog) -> SearchResult:
        given, scaled = self.given, self.scaled
        proven = scaled.proven(bound)
        claimed = proven if proven is None or not given.problem.maximize else -proven
        cutoff = scaled_cutoff(given.instance, given.problem, claimed, scaled.scale)
        with given.clock.stage("writing the proof"):
            written = record.proof(scaled.prices, None if cutoff is None else cutoff - scaled.offset)
        tree = None
        if written is not None:
            demands = written.numbers, written.work, written.held, written.depth
            tree = written.tree if is_affordable(given.instance, given.problem, scaled.scale, *demands) else None
        head: dict[str, Any] = {"scale": scaled.scale, "links": "arcs" if self.directed else "edges"}
        head |= {"groups": self.groups} if self.merged else {}
        return SearchResult(proven, {"nodes": nodes}, None if tree is None else head | tree, self._patience < 0)

    def _numbers(self, links: Iterable[Link]) -> IntArray:
        ends = self._node_of[np.array(list(links), dtype=np.intp).reshape(-1, 2)]
        tails, heads = (ends if self.directed else np.sort(ends)).T
        numbers: IntArray = tails * self.network.size + heads
        return numbers

    def _core(self, box: Box) -> IntArray:
        """Return the places of the links that an earlier LP used, of the cheapest at each node, and of all the rest."""
        chosen = box.tails == self.network.size
        chosen[box.find(self._numbers([*self.given.core, *arcs_of(self.given.incumbent.cycles or [])]))[0]] = True
        ranked = np.argsort(box.costs + np.random.default_rng(self.given.seed).random(len(box.costs)))
        for ends in (box.tails, box.heads):
            by_end = ranked[np.argsort(ends[ranked], kind="stable")]
            rank = np.arange(len(ends)) - np.searchsorted(ends[by_end], ends[by_end])
            chosen[by_end[rank < (1 if self.given.core else _CORE_PER_NODE)]] = True
        return np.flatnonzero(chosen)

    def _first_rows(self) -> list[DescribedRow]:
        sets = np.zeros((len(self.given.subtours), self.network.size), dtype=bool)
        for row, members in zip(sets, self.given.subtours, strict=True):
            row[self._node_of[list(members)]] = True
        return self._separator.rows_of(sets) + ([self._separator.budget] if self.network.roots is None else [])

    def _point(self, places: IntArray, values: FloatArray) -> Point:
        return self._point_of(self.pool.variables.numbers[places], values)

    def _point_of(self, numbers: IntArray, values: FloatArray) -> Point:
        size = self.network.size
        is_link, r = numbers < size * size, None
        if self.network.roots is None:
            is_root = ~is_link & (numbers < size * size + size)
            r = np.eye(1, size)[0]
            r[numbers[is_root] - size * size] = values[is_root]
        return Point(size, *np.divmod(numbers[is_link], size), values[is_link], r)

    def lazy_rows(self, places: IntArray, values: FloatArray, *, thorough: bool) -> list[DescribedRow]:
        given, point = self.given, self._point(places, values)
        if found := self.pool.violated(places, values, 1e-4 if point.integral else _POOL_LEAST, _POOL_MOST):
            return found
        if point.r is not None and point.r.sum() > self.network.k + 1e-6:
            return [self._separator.budget]
        if found := self._separator.subtours(point, next(iter(self._orders()), None), thorough=thorough):
            return found
        user_rows, numbers = given.user_rows, self.pool.variables.numbers[places]
        if user_rows is not None and (found := user_rows.violated(point, numbers, values)):
            return found
        return self._accept_or_forbid(point) if point.integral else []

    def _accept_or_forbid(self, point: Point) -> list[DescribedRow]:
        """Offer a whole point as a cover, or forbid it if it has the wrong cycles."""
        given = self.given
        cycles = ungroup(walks_of(point, self.directed), self.groups)
        if given.problem.m is None or given.accepts(cycles):
            given.incumbent.offer(cycles)
            return []
        self._patience -= 1
        if self._patience < 0:
            raise _OutOfPatience
        self._heuristics.near(point, list)
        row = forbidden_row(self.network, given.problem, cycles)
        return [DescribedRow(("forbidden", tuple(map(tuple, cycles))), row)]

    def _orders(self) -> list[IntArray]:
        """Return each node's place in the best cover, if there is one."""
        if (cycles := self.given.incumbent.cycles) is not self._order[0]:
            visited = self._node_of[[vertex for cycle in cycles or () for vertex in cycle]]
            self._order = cycles, [np.unique(visited, return_index=True)[1]]
        return self._order[1]

    def cuts(self, places: IntArray, values: FloatArray, *, at_root: bool) -> list[DescribedRow]:
        sets, cuts = (_ROOT_SETS, _ROOT_CUTS) if at_root else (_NODE_SETS, _NODE_CUTS)
        return self._separator.halves(
            self._point(places, values),
            self._orders(),
            self.lp.rows,
            min(sets, _SETS_PER_NODE * self.network.size),
            cuts,
        )

    def primal_heuristic(
        self, places: IntArray, values: FloatArray, bound: int, reduced: Integers, *, at_root: bool
    ) -> None:
        if at_root:
            self.given.incumbent.show(self.scaled.proven(bound))

        def promising() -> list[Link]:
            box, size = self.pool.variables, self.network.size
            # A basic dual gives many far-fetched links a reduced cost of 0, so their own cost counts a little.
            best = np.argsort(np.maximum(reduced, 0).astype(np.float64) + 0.05 * box.costs)[: 12 * size]
            ends = zip(box.tails[best].tolist(), box.heads[best].tolist(), strict=True)
            return [(self.groups[u][-1], self.groups[v][0]) for u, v in ends if u < size]

        point = self._point(places, values)
        self._heuristics.near(spread(point, self.groups) if self.merged else point, promising)
