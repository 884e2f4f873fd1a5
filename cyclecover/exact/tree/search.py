"""The search tree: best bound first, with dives. Only the checker's arithmetic ever discards a cover."""

import heapq
import itertools
import math
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Protocol

import numpy as np

from cyclecover.certificates.tree.box import Box
from cyclecover.certificates.tree.network import Integers
from cyclecover.exact.tree.branching import Branch, PseudoCosts
from cyclecover.exact.tree.node_lp import LP, DualStep
from cyclecover.exact.tree.nodes import Ending
from cyclecover.exact.tree.pool import DescribedRow
from cyclecover.exact.tree.proof_log import NodeLog, ProofLog
from cyclecover.lp.highs import Solution
from cyclecover.lp.point import VIOLATION
from cyclecover.support.arrays import FloatArray, IntArray

_OPEN_BYTES = 200_000_000
"""When the open nodes take this much memory, the search goes depth first, which adds few more."""

_ROW_BYTES = 400
"""Roughly what the rows that an open node keeps alive take, for each vertex."""

_ROOT_ROUNDS = 300
_ROOT_WINDOW = 40
_ROOT_STALL = 0.03
"""The root's cuts end when the last two rounds, and one more for so many vertices, closed less of the gap."""

_NODE_ROUNDS = 4
_NODE_STALL = 0.1
_DIVE = 0.5
"""A child is solved next, on its parent's basis, if its bound lies in this lower share of the gap."""

_FLOW_ROUNDS = 4
"""Flows are slow, and the nearly tight sets find most subtour rows. So flows run at the root alone, this seldom."""

_SHOWN = 200
_ROW_AGE = 4
_COLUMN_AGE = 60


class SearchCallbacks(Protocol):
    """What a search needs to know of its problem. A point is given as the places and values of its support."""

    @property
    def cutoff(self) -> int | None:
        """The most that a cover worth looking for costs; None while any is."""

    @property
    def best(self) -> Fraction | None:
        """The best cover's value."""

    @property
    def favoured(self) -> float:
        """The number from which on variables are the likelier ones to branch on."""

    def lazy_rows(self, places: IntArray, values: FloatArray, *, thorough: bool) -> list[DescribedRow]:
        """Return violated rows. Where there are none, a whole point must be a cover, and has been offered."""

    def cuts(self, places: IntArray, values: FloatArray, *, at_root: bool) -> list[DescribedRow]:
        """Return violated rows that only raise the bound."""

    def primal_heuristic(
        self, places: IntArray, values: FloatArray, bound: int, reduced: Integers, *, at_root: bool
    ) -> None:
        """Perhaps look for a better cover near a fractional point."""


@dataclass(frozen=True, eq=False)
class _Ranges:
    """A box in little memory, with the rows and columns that its LP needed."""

    numbers: IntArray
    lower: Integers
    upper: Integers
    rows: list[DescribedRow]
    columns: IntArray


@dataclass(eq=False)
class Node:
    """The part ``side`` of ``parent`` after ``branch``. Siblings share their parent's ranges.

    ``levels`` are the LP's values in its rounds of cuts, and ``support`` the numbers and values of its last solution.
    """

    bound: int
    log: NodeLog
    parent: _Ranges | None = None
    branch: Branch | None = None
    side: int = 0
    parent_level: float = 0.0
    levels: list[float] = field(default_factory=list)
    above: int | None = None
    place: int | None = None
    support: tuple[IntArray, FloatArray] | None = None
    ending: Ending = "open"
    best: Fraction | None = None


class TreeSearch:
    """Looks for covers within the rules' limit, given a first step that bounds all of them.

    A ``textbook`` search solves each LP to its end, with all subtour rows and no other cuts, and never guesses.

    Attributes
    ----------
    nodes
        How many nodes were solved.
    shown
        The first nodes that were made, each at its ``place``.
    """

    def __init__(
        self, lp: LP, rules: SearchCallbacks, record: ProofLog, first: DualStep, *, textbook: bool = False
    ) -> None:
        self.nodes, self._textbook = 0, textbook
        self._lp, self._pool, self._callbacks, self._log = lp, lp.pool, rules, record
        self._pseudo_costs = PseudoCosts(rules.favoured)
        self._root = Node(first.bound, record.root or NodeLog(), place=0)
        self.shown = [self._root]
        record.add(self._root.log, first, lp.network.size**2)
        self._root_step: tuple[DualStep, Integers] | None = None
        self._root_cutoff: int | None = None
        self._heap: list[tuple[int, int, Node]] = []
        self._stack = [self._root]
        self._order = itertools.count()
        self._undecided = math.inf

    @property
    def bound(self) -> float:
        """A bound on every cover that is within the limit."""
        return min([self._undecided, *(node.bound for node in self._stack), *(entry[0] for entry in self._heap[:1])])

    @property
    def finished(self) -> bool:
        """Whether no node is left. `bound` may still be within the limit, if doubles were too coarse for some node."""
        return not (self._stack or self._heap)

    def advance(self) -> None:
        """Solve one node. If the clock or an error stops that, the node stays open."""
        if not self._stack:
            self._stack.append(heapq.heappop(self._heap)[2])
        node = self._stack[-1]
        children = [] if self._beyond(node.bound) else self._process(node)
        if children is None:
            return
        self._stack.pop()
        node.parent, node.best = None, self._callbacks.best
        if node.ending == "open":
            node.ending = "branched" if children else "bound" if self._beyond(node.bound) else "infeasible"
        if node.place is not None and len(self.shown) < _SHOWN:
            for child in sorted(children, key=lambda child: child.side):
                child.above, child.place = node.place, len(self.shown)
                self.shown.append(child)
        if len(self._heap) * (len(self._pool.variables.numbers) + _ROW_BYTES * self._lp.network.size) >= _OPEN_BYTES:
            self._stack += children
            return
        least, cutoff = min(node.bound, self.bound), self._callbacks.cutoff
        if children and (cutoff is None or node.bound - least <= _DIVE * (cutoff - least)):
            self._stack.append(children.pop())
        for child in children:
            heapq.heappush(self._heap, (child.bound, -next(self._order), child))

    def _beyond(self, bound: int) -> bool:
        return (cutoff := self._callbacks.cutoff) is not None and bound > cutoff

    def _process(self, node: Node) -> list[Node] | None:
        """Return the node's children, or None if the clock stopped the work."""
        if (box := self._load(node)) is None:
            return []
        self.nodes += 1
        lp, at_root = self._lp, node is self._root
        best: DualStep | None = None
        early = not self._textbook
        try:
            while True:
                solution = lp.solve(box, self._callbacks.cutoff if early else None)
                if solution.status == "stopped":
                    return None
                solved = solution.status == "optimal" and not (early and self._beyond(math.floor(solution.value)))
                support = solution.primal > VIOLATION / 100
                places, values = lp.columns[support], solution.primal[support]
                if solution.status == "optimal":
                    node.support = box.numbers[places], values
                thorough = self._textbook or (at_root and len(node.levels) % _FLOW_ROUNDS == 0)
                if solved and lp.add_rows(self._callbacks.lazy_rows(places, values, thorough=thorough)):
                    continue
                if (weighed := lp.dual_bound(box, solution)) is None:
                    break
                step, reduced = weighed
                if step.bound > 0 if step.ray else self._beyond(step.bound):
                    node.bound, best = node.bound if step.ray else step.bound, step
                    return []
                if not step.ray and step.bound > node.bound:
                    node.bound, best = step.bound, step
                if lp.price(box, step, reduced, self._callbacks.cutoff):
                    continue
                if early and not solved and not step.ray:
                    # HiGHS's value was beyond the limit, and its duals are not.
                    early = False
                    continue
                fractional = box.whole[places] & (abs(values - values.round()) > VIOLATION)
                if solution.status != "optimal" or not fractional.any():
                    break
                self._learn(node, solution.value)
                if not self._textbook:
                    self._callbacks.primal_heuristic(places, values, node.bound, reduced, at_root=at_root)
                if self._beyond(node.bound):
                    return []
                if not self._textbook and self._worth_cutting(node) and self._cut(places, values, at_root):
                    if at_root:
                        box = self._shrink_root(box, step, reduced, enough=0.2)
                    continue
                variables = box.numbers[places[fractional]]
                self._log.add(node.log, step, int(np.count_nonzero(box.upper)))
                box = self._shrink_root(box, step, reduced, enough=0.0) if at_root else self._within(box, step, reduced)
                return self._branch(node, box, step, variables, values[fractional], solution)
            self._undecided, node.ending = min(self._undecided, node.bound), "undecided"
            return []
        finally:
            if best is not None:
                self._log.add(node.log, best, int(np.count_nonzero(box.upper)))

    def _load(self, node: Node) -> Box | None:
        """Return the node's box, cut down to what the root's step leaves under the present limit."""
        self._tighten_root()
        box, parent = self._pool.variables, node.parent
        if parent is None or node.branch is None:
            return box
        same = parent.numbers is box.numbers
        places = slice(None) if same else np.searchsorted(parent.numbers, box.numbers)
        lower, upper = np.maximum(parent.lower[places], box.lower), np.minimum(parent.upper[places], box.upper)
        if (lower > upper).any() or (not same and parent.lower[places].sum() < parent.lower.sum()):
            return None
        self._lp.purge(_ROW_AGE, _COLUMN_AGE)
        wanted = np.zeros(len(lower), dtype=bool)
        wanted[box.find(parent.columns)[0]] = True
        if len(lacking := self._lp.outside(wanted)):
            self._lp.add_columns(lacking)
        self._lp.add_rows(parent.rows)
        return replace(box, lower=lower, upper=upper).split(node.branch.variable, int(node.branch.value))[node.side]

    def _learn(self, node: Node, level: float) -> None:
        if node.branch is not None and not node.levels:
            self._pseudo_costs.record(node.branch.variable, node.branch.value, node.side, level - node.parent_level)
        node.levels.append(level)

    def _worth_cutting(self, node: Node) -> bool:
        levels, cutoff = node.levels, self._callbacks.cutoff
        rounds, window, stall = (
            (_ROOT_ROUNDS, 2 + self._lp.network.size // _ROOT_WINDOW, _ROOT_STALL)
            if node is self._root
            else (_NODE_ROUNDS, 1, _NODE_STALL)
        )
        if len(levels) <= window:
            return True
        gap = abs(levels[-1]) if cutoff is None else cutoff - levels[-1]
        return len(levels) <= rounds and levels[-1] - levels[-1 - window] > stall * gap

    def _cut(self, places: IntArray, values: FloatArray, at_root: bool) -> bool:
        found = self._callbacks.cuts(places, values, at_root=at_root)
        self._lp.purge(_ROW_AGE, _COLUMN_AGE)
        return bool(self._lp.add_rows(found))

    def _within(self, box: Box, step: DualStep, reduced: Integers) -> Box:
        cutoff = self._callbacks.cutoff
        return box if cutoff is None or cutoff < step.bound else box.within(reduced, cutoff - step.bound)

    def _shrink_root(self, box: Box, step: DualStep, reduced: Integers, enough: float) -> Box:
        """Drop from the whole search what a step rules out, if that is a large enough share of the variables."""
        smaller = self._within(box, step, reduced)
        if np.count_nonzero(smaller.upper) > (1 - enough) * len(box.upper):
            return box
        self._log.add(self._root.log, step, int(np.count_nonzero(box.upper)))
        self._pool.variables, self._root_cutoff = smaller, self._callbacks.cutoff
        self._root_step = step, reduced[self._lp.forget_fixed()]
        return self._pool.variables

    def _tighten_root(self) -> None:
        if self._root_step is not None and self._root_cutoff != self._callbacks.cutoff:
            self._shrink_root(self._pool.variables, *self._root_step, enough=0.0)

    def _branch(
        self, node: Node, box: Box, step: DualStep, variables: IntArray, values: FloatArray, solution: Solution
    ) -> list[Node]:
        small = np.min_scalar_type(int(box.upper.max()))
        columns = box.numbers[self._lp.tight_columns()]
        ranges = _Ranges(box.numbers, box.lower.astype(small), box.upper.astype(small), step.rows, columns)
        branch = self._pseudo_costs.choose(self._lp, box, variables, values, solution.value, self._callbacks.cutoff)
        logs = self._log.split(node.log, branch.variable, int(branch.value))
        children = [Node(node.bound, logs[side], ranges, branch, side, solution.value) for side in (0, 1)]
        return children[::-1] if branch.gains[0] < branch.gains[1] / 2 else children
