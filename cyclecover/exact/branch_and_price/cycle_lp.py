"""The LP of branch-and-price, with a column t for each cycle that has been generated.

The tree and the proof speak of edges x. HiGHS holds x = y + Σ t instead: an edge is used on its own, as y, or by some
of the cycles that count towards m. This form has no row that ties each edge to its cycles, and so is far smaller. Its
price is that bounds on x are not bounds on a column, and two kinds of row are added when they are needed:

* x ≤ 1 follows from the spur rows, which are added once they are violated.
* x ≥ 1, for an edge that the node forces, is a row of its own. It is kept under the edge's toll row, because
  `SafeDuals` turns its dual into that row's multiplier.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import compress
from typing import Any

import numpy as np

from cyclecover.certificates.cycles.rows import CycleRow, known_lengths
from cyclecover.certificates.tree.box import Box
from cyclecover.certificates.tree.network import Integers, Network
from cyclecover.certificates.tree.rows import described_row
from cyclecover.clock import Clock
from cyclecover.exact.branch_and_price.columns import CycleColumnSet
from cyclecover.exact.branch_and_price.pricing import Pricer
from cyclecover.exact.branch_and_price.safe_duals import SafeDuals, attractive_edges
from cyclecover.exact.tree.pool import CutPool
from cyclecover.exact.tree.search_lp import DualStep, SearchLP
from cyclecover.lp.highs import Program, Rows, Solution
from cyclecover.lp.point import VIOLATION
from cyclecover.separation.family import DescribedRow
from cyclecover.separation.subset_rows import broken_subsets
from cyclecover.support.arrays import BoolArray, Cycles, FloatArray, IntArray

_PURGE_BATCH = 20
"""Each change to the LP costs HiGHS a new factorisation, so idle rows and columns are dropped this many at once."""

_COLUMN_AGE = 20
"""Cycles are dense columns, and it is cheaper to find an idle one again than to keep it."""

_ROW_PATIENCE = 3
"""A node takes several solves here, so a row may be idle this many times as long as in the search on edges."""

_EASY_LENGTH = 12
"""Cycles of one exact length are quick to price up to about this length."""

_NOT_SUMMED = ("cycles", "length", "spur", "subset")
"""The rows in which a cycle's coefficient is not the sum of those of its edges."""


class CycleLP(SearchLP):
    """A `SearchLP` whose solutions are given in terms of x.

    HiGHS holds the y and the t mixed, in the order in which they came, and ``_is_cycle`` tells them apart.
    ``_toll_edges`` has the edge's number for each toll row, and −1 for other rows. ``_full`` lists the edges at 1 in
    the last solution. ``_postponed_at`` is that solution's value if the search for long cycles was postponed.
    """

    def __init__(self, network: Network, pool: CutPool, core: IntArray, clock: Clock, seed: int) -> None:
        super().__init__(network, pool, clock)
        self._cycles, self._wanted = CycleColumnSet.of([], pool.variables.numbers, 1), Cycles()
        self._is_cycle: BoolArray = np.zeros(0, dtype=bool)
        self._lower: FloatArray = np.zeros(0)
        self._upper: FloatArray = np.zeros(0)
        self._sides, self._toll_edges = np.zeros(0), np.zeros(0, dtype=np.intp)
        self._t, self._full = np.zeros(0), np.zeros(0, dtype=np.intp)
        self._cutoff: int | None = None
        self.pricer, self._urgent, self._postponed_at = Pricer(clock), False, -math.inf
        box, size = pool.variables, network.size
        self._program = Program(
            box.costs[core].astype(float), np.zeros(len(core)), box.upper[core].astype(float), seed=seed
        )
        self._program.set_options(
            simplex_strategy=0,
            simplex_dual_edge_weight_strategy=1,
            simplex_scale_strategy=0,
            dual_feasibility_tolerance=1e-9,
        )
        self._note_columns(box.upper[core], is_cycle=False)
        self.columns = core
        self._program.append(Rows.of(self._degrees(core), np.full(size, 2), np.full(size, 2)))
        # The greatest of m prescribed lengths follows from the others, and long cycles are hard to price.
        counted = [
            length
            for place, length in enumerate(known_lengths(network))
            if place + 1 < network.k or length <= _EASY_LENGTH
        ]
        self._counts = self.add_rows([self._row("cycles"), *(self._row("length", length) for length in counted)])

    def _row(self, *description: Any) -> DescribedRow:
        return DescribedRow(description, described_row(self.network, description))

    def _degrees(self, places: IntArray) -> BoolArray:
        vertices, box = np.arange(self.network.size)[:, None], self.pool.variables
        return np.asarray((vertices == box.tails[places]) | (vertices == box.heads[places]))

    def _on_edges(self, rows: Sequence[DescribedRow], places: IntArray) -> FloatArray:
        """Return the coefficients of the y at some places.

        Half a degree equation is taken off a spur row, so it has no t.
        """
        block = np.zeros((len(rows), len(places)), dtype=np.float64)
        plain = np.array([not isinstance(each.row, CycleRow) for each in rows], dtype=bool)
        block[plain] = self.pool.block(list(compress(rows, plain)), places)
        tails, heads = self.pool.variables.tails[places], self.pool.variables.heads[places]
        for kind in ("spur", "toll"):
            if chosen := [place for place, each in enumerate(rows) if each.description[0] == kind]:
                u, v = np.array([rows[place].description[1:] for place in chosen]).T[:, :, None]
                is_edge = (tails == np.minimum(u, v)) & (heads == np.maximum(u, v))
                block[chosen] = is_edge - 0.5 * ((tails == u) | (heads == u)) if kind == "spur" else -1.0 * is_edge
        return block

    def _on_cycles(self, rows: Sequence[DescribedRow], cycles: CycleColumnSet) -> FloatArray:
        block = np.zeros((len(rows), len(cycles)))
        summed = [place for place, each in enumerate(rows) if each.description[0] not in _NOT_SUMMED]
        if summed:
            used = np.bincount(cycles.edges) > 0
            on_edges = self._on_edges([rows[place] for place in summed], np.flatnonzero(used))
            block[summed] = cycles.sums(on_edges[:, (np.cumsum(used) - 1)[cycles.edges]])
        members = cycles.members(self.network.size)
        for place, row in enumerate(each.row for each in rows):
            if isinstance(row, CycleRow) and row.kind == "subset":
                block[place] = members[:, list(row.vertices)].sum(axis=1) // row.number
            elif isinstance(row, CycleRow) and row.kind in ("cycles", "length"):
                block[place] = -1.0 * ((cycles.sizes == row.number) | (row.kind == "cycles"))
        return block

    def add_rows(self, found: Sequence[DescribedRow]) -> int:
        if not found or not (new := self.lacking(found)):
            return 0
        block = np.empty((len(new), len(self._is_cycle)))
        block[:, ~self._is_cycle] = self._on_edges(new, self.columns)
        block[:, self._is_cycle] = self._on_cycles(new, self._cycles)
        sides = np.array([0.0 if each.description[0] == "spur" else float(each.row.side) for each in new])
        self._program.append(Rows.of(block, np.full(len(new), -np.inf), sides))
        size = self.network.size
        ends = [each.description[1:] if each.description[0] == "toll" else (0, -1) for each in new]
        self._toll_edges = np.append(self._toll_edges, [u * size + v for u, v in ends])
        self._sides = np.append(self._sides, sides)
        self._note_rows(new)
        return len(new)

    def _note_columns(self, upper: Any, *, is_cycle: bool) -> None:
        self._is_cycle = np.append(self._is_cycle, np.full(len(upper), is_cycle))
        self._lower, self._upper = np.append(self._lower, np.zeros(len(upper))), np.append(self._upper, upper)
        self._column_used_at = np.append(self._column_used_at, np.full(len(upper), self.pool.now))

    def _append(self, costs: FloatArray, block: FloatArray, upper: Any, *, is_cycle: bool) -> None:
        if len(costs):
            self._program.append_columns(costs, Rows.of(block.T, np.zeros(len(costs)), upper))
            self._note_columns(upper, is_cycle=is_cycle)

    def add_columns(self, places: IntArray) -> None:
        if len(places):
            box, block = self.pool.variables, np.vstack([self._degrees(places), self._on_edges(self.rows, places)])
            self._append(box.costs[places].astype(float), block, box.upper[places], is_cycle=False)
            self.columns = np.append(self.columns, places)

    def add_cycles(self, cycles: Cycles) -> int:
        """Add those cycles that it lacks, with their edges, and return how many they were."""
        box, size = self.pool.variables, self.network.size
        new = CycleColumnSet.of(cycles, box.numbers, size)
        if len(new):
            rivals = self._cycles.only(np.isin(self._cycles.sums(self._cycles.edges), new.sums(new.edges)))
            known = set(rivals.keys())
            new = new.only(np.array([key not in known for key in new.keys()]))  # noqa: SIM118
        if len(new):
            self.add_columns(np.setdiff1d(new.edges, self.columns))
            block = np.vstack([2.0 * new.members(size).T, self._on_cycles(self.rows, new)])
            self._append(new.sums(box.costs[new.edges]), block, np.full(len(new), np.inf), is_cycle=True)
            self._cycles += new
        return len(new)

    def purge(self, row_age: int, column_age: int) -> None:
        rows = self._row_used_at < self.pool.now - _ROW_PATIENCE * row_age
        rows[: self._counts] = False
        columns = self._column_used_at < self.pool.now - min(column_age, _COLUMN_AGE)
        columns[~self._is_cycle] &= self.pool.variables.tails[self.columns] < self.network.size
        if rows.sum() >= _PURGE_BATCH or columns[self._is_cycle].sum() >= max(_PURGE_BATCH, len(columns) // 10):
            basic_columns, basic_rows = self._program.basic()
            self._drop_rows(rows & basic_rows[self.network.size :])
            self._drop_columns(columns & ~basic_columns)

    def _drop_rows(self, doomed: BoolArray) -> None:
        if doomed.any():
            self._program.delete((np.flatnonzero(doomed) + self.network.size).tolist())
            self.rows = list(compress(self.rows, (~doomed).tolist()))
            self._row_used_at, self._toll_edges = self._row_used_at[~doomed], self._toll_edges[~doomed]
            self._sides = self._sides[~doomed]

    def _drop_columns(self, doomed: BoolArray) -> None:
        """Drop columns, but no edge of a cycle that stays."""
        self._cycles = self._cycles.only(~doomed[self._is_cycle])
        doomed[~self._is_cycle] &= ~np.isin(self.columns, self._cycles.edges)
        self._program.delete_columns(np.flatnonzero(doomed))
        self.columns = self.columns[~doomed[~self._is_cycle]]
        self._is_cycle, self._column_used_at = self._is_cycle[~doomed], self._column_used_at[~doomed]
        self._lower, self._upper = self._lower[~doomed], self._upper[~doomed]

    def tight_columns(self) -> IntArray:
        return self.columns[np.flatnonzero(self._column_used_at[~self._is_cycle] == self.pool.now)]

    def forget_fixed(self) -> BoolArray:
        kept = self.pool.variables.upper > 0
        kept[self.tight_columns()] = True
        doomed = np.empty(len(self._is_cycle), dtype=bool)
        doomed[~self._is_cycle], doomed[self._is_cycle] = (
            ~kept[self.columns],
            self._cycles.sums(~kept[self._cycles.edges]) > 0,
        )
        self._drop_columns(doomed)
        self.pool.keep_only(kept)
        moved = np.cumsum(kept) - 1
        self.columns, self._cycles = moved[self.columns], replace(self._cycles, edges=moved[self._cycles.edges])
        return kept

    def solve(self, box: Box, cutoff: int | None, iterations: int | None = None) -> Solution:
        self._hold_forced(box)
        self._cutoff = cutoff
        # Only strong branching stops at the cutoff. The further a node's value lies beyond it, the less pricing it
        # needs.
        stop_at = math.inf if cutoff is None or iterations is None else cutoff
        self.add_rows(self._rows_for_forced_edges(box))
        while True:
            self._apply_box(box)
            solution = self._solve_program(stop_at, iterations)
            if not len(solution.primal):
                return solution
            y, t = solution.primal[~self._is_cycle], solution.primal[self._is_cycle]
            on_cycles = np.repeat(t, self._cycles.sizes)
            x = y + np.bincount(self._cycles.edges, on_cycles, len(box.numbers))[self.columns]
            if iterations is not None:
                return solution
            self._t, self._full = t, box.numbers[self.columns[x > 1 - VIOLATION / 10]]
            self._mark_use(solution)
            counted = np.bincount(self._cycles.vertices, on_cycles, self.network.size + 1).astype(float)
            if solution.status != "optimal" or not self.add_rows(
                [*self._spurs(box, y, counted), *self._rows_for_forced_edges(box)]
            ):
                return replace(solution, primal=x, reduced=solution.reduced[~self._is_cycle])

    def _rows_for_forced_edges(self, box: Box) -> list[DescribedRow]:
        """Return the rows for edges that the box forces, and that the last solution did not use in full."""
        size = self.network.size
        forced = box.numbers[(box.lower > 0) & (box.tails < size)]
        lacking = set(forced.tolist()).difference(self._full.tolist(), self._toll_edges.tolist())
        ends = [divmod(number, size) for number in sorted(lacking)]
        return [self._row(*row) for u, v in ends for row in (("toll", u, v), ("spur", u, v), ("spur", v, u))]

    def _spurs(self, box: Box, y: FloatArray, counted: FloatArray) -> list[DescribedRow]:
        """Return the violated spur rows, given how much each vertex is ``counted`` by cycles."""
        ends = np.array([box.tails[self.columns], box.heads[self.columns]])
        side, place = np.nonzero((y + counted[ends] > 1 + VIOLATION / 10) & (ends < self.network.size))
        return [
            self._row("spur", *pair)
            for pair in zip(ends[side, place].tolist(), ends[1 - side, place].tolist(), strict=True)
        ]

    def _apply_box(self, box: Box) -> None:
        """Give HiGHS a node's bounds. A cycle through an edge that is fixed at 0 is fixed too."""
        lower, upper = np.zeros(len(self._upper)), np.empty(len(self._upper))
        lower[~self._is_cycle] = (box.lower * (box.tails == self.network.size))[self.columns]
        upper[~self._is_cycle] = box.upper[self.columns]
        upper[self._is_cycle] = np.where(self._cycles.sums(box.upper[self._cycles.edges] == 0), 0, np.inf)
        if len(changed := np.flatnonzero((lower != self._lower) | (upper != self._upper))):
            self._program.set_bounds(changed, lower[changed], upper[changed])
            self._lower, self._upper = lower, upper
        sides = np.where(
            self._toll_edges < 0, self._sides, -1.0 * np.isin(self._toll_edges, box.numbers[box.lower > 0])
        )
        for row in np.flatnonzero(sides != self._sides).tolist():
            self._program.set_side(self.network.size + row, sides[row])
        self._sides = sides

    def checkpoint(self, box: Box) -> object:
        self._hold_forced(box)
        return len(self.rows), self._program.basis()

    def resume(self, checkpoint: Any) -> None:
        row_count, basis = checkpoint
        self._drop_rows(np.arange(len(self.rows)) >= row_count)
        self._program.restore(basis)

    def subsets(self) -> list[DescribedRow]:
        """Return subset rows that the last solution breaks."""
        fractional = (self._t > VIOLATION) & (self._t < 1 - VIOLATION)
        if not fractional.any():
            return []
        found = broken_subsets(self._cycles.only(fractional).members(self.network.size), self._t[fractional])
        return [self._row("subset", divisor, vertices) for divisor, vertices in found]

    def price(self, box: Box, step: DualStep, reduced: Integers, cutoff: int | None) -> bool:
        """Add the edges and cycles that the last `dual_bound` found to have negative reduced costs."""
        edges = attractive_edges(box, reduced, self._absent(), step.ray)[: max(self.network.size, 50)]
        self.add_columns(edges)
        added = self.add_cycles(self._wanted) + len(edges) > 0
        # If the search for long cycles was postponed, and the node might be pruned after it, solve again and insist.
        self._urgent = not added and cutoff is not None and self._postponed_at >= cutoff
        return added or self._urgent

    def _absent(self) -> IntArray:
        return self.outside(np.ones(len(self.pool.variables.numbers), dtype=bool))

    def dual_bound(self, box: Box, solution: Solution) -> tuple[DualStep, Integers] | None:
        """Round the duals, and lower what cycles earn until the checker will accept the step.

        That also prices cycles.
        """
        if (duals := self._duals_or_ray(solution)) is None:
            return None
        is_ray = solution.status == "infeasible"
        safe = SafeDuals(self.network, self.pool, box, self.rows, duals, ray=is_ray)
        bounded = safe.step(self.pricer, self._absent(), self._cutoff, urgent=self._urgent)
        self._wanted, self._postponed_at = safe.cycles, solution.value if safe.postponed else -math.inf
        return bounded
