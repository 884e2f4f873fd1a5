"""The warm LP that all nodes of a search share. It holds few of the variables and rows, and prices the others."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress
from typing import Protocol

import numpy as np

from cyclecover.certificates.tree.box import Box
from cyclecover.certificates.tree.network import Integers, Network
from cyclecover.certificates.tree.steps import ProofStep, dual_bound
from cyclecover.clock import Clock
from cyclecover.exact.tree.pool import CutPool, DescribedRow
from cyclecover.lp.highs import Program, Rows, Solution
from cyclecover.support.arrays import BoolArray, FloatArray, IntArray

_RAY_SIZE = 2.0**36
_PURGE_BATCH = 15
_MANY_VARIABLES = 200_000


@dataclass(frozen=True, eq=False)
class DualStep:
    """One step of a proof, the bound that it shows, and the checker's work on its cycles."""

    prices: Integers
    rows: list[DescribedRow]
    multipliers: list[int]
    ray: bool
    bound: int
    work: int = 0


@dataclass(frozen=True)
class _Glance:
    """An empty row that looks at the clock, since a step on millions of variables takes seconds."""

    clock: Clock
    largest: int = 0

    def dualise(self, box: Box, multiplier: int, reduced: Integers) -> int:
        self.clock.check()
        return 0


class LP(Protocol):
    """What a search needs of its LP; see `NodeLP`."""

    network: Network
    pool: CutPool
    columns: IntArray
    rows: list[DescribedRow]

    def add_rows(self, found: Sequence[DescribedRow]) -> int: ...
    def add_columns(self, places: IntArray) -> None: ...
    def price(self, box: Box, step: DualStep, reduced: Integers, cutoff: int | None) -> bool: ...
    def outside(self, wanted: BoolArray) -> IntArray: ...
    def purge(self, row_age: int, column_age: int) -> None: ...
    def tight_columns(self) -> IntArray: ...
    def forget_fixed(self) -> BoolArray: ...
    def solve(self, box: Box, cutoff: int | None, iterations: int | None = None) -> Solution: ...
    def probing(self, box: Box) -> object: ...
    def resume(self, basis: object) -> None: ...
    def dual_bound(self, box: Box, solution: Solution) -> tuple[DualStep, Integers] | None: ...


class NodeLP:
    """Solves the relaxation within boxes of the pool's variables. Its answers only ever suggest multipliers.

    Attributes
    ----------
    columns, rows
        The places of the variables that it holds, and its rows besides the degree rows.
    """

    def __init__(self, network: Network, pool: CutPool, core: IntArray, clock: Clock, seed: int) -> None:
        self.network, self.pool, self._clock = network, pool, clock
        self.columns, self.rows = core, list[DescribedRow]()
        size = network.size
        self._first_entering = size if network.directed else 0
        self._sides = np.tile(network.visits, 2) if network.directed else 2 * network.visits
        self._degrees = len(self._sides)
        self._shifts = np.zeros((0, self._degrees + 1), dtype=np.float32)
        self._lower, self._upper = pool.variables.lower[core], pool.variables.upper[core]
        self._program = Program(self._costs(core), self._lower.astype(float), self._upper.astype(float), seed=seed)
        # Steepest-edge weights cost more to set up after each change than they save in the few pivots that follow.
        self._program.set_options(
            simplex_dual_edge_weight_strategy=1, simplex_scale_strategy=0, dual_feasibility_tolerance=1e-9
        )
        self._program.append(Rows.of(self._degree_block(core), self._sides, self._sides))
        self._row_used_at = np.zeros(0, dtype=np.intp)
        self._column_used_at = np.zeros(len(core), dtype=np.intp)

    def _costs(self, places: IntArray) -> FloatArray:
        return self.pool.variables.costs[places].astype(np.float64)

    def _degree_rows(self, places: IntArray) -> tuple[IntArray, IntArray]:
        """Return the two degree rows of each variable. One that is no link gets a row beyond the last."""
        tails, heads = self.pool.variables.tails[places], self.pool.variables.heads[places]
        is_link = tails < self.network.size
        return np.where(is_link, tails, self._degrees), np.where(is_link, heads + self._first_entering, self._degrees)

    def _degree_block(self, places: IntArray) -> Integers:
        block = np.zeros((self._degrees + 1, len(places)), dtype=np.int8)
        for rows in self._degree_rows(places):
            block[rows, np.arange(len(places))] += 1
        return block[:-1]

    def add_rows(self, found: Sequence[DescribedRow]) -> int:
        """Add those rows that it lacks, and return how many they were."""
        held = set(self.rows)
        if not (new := [each for each in self.pool.register(found) if each not in held]):
            return 0
        block = self.pool.block(new, self.columns)
        shifts = self._sparser(block)
        sides = np.array([float(each.row.side) for each in new]) - shifts[:, :-1].astype(float) @ self._sides
        self._program.append(Rows.of(block, np.full(len(new), -np.inf), sides))
        self.rows += new
        self._shifts = np.vstack([self._shifts, shifts])
        self._row_used_at = np.append(self._row_used_at, np.full(len(new), self.pool.now))
        return len(new)

    def _sparser(self, block: FloatArray) -> Integers:
        """Take multiples of degree rows off the rows where that leaves fewer entries, and return the multiples.

        The links inside a large set are many, but those that cross its boundary are few.
        """
        width, (leaving, entering) = self._degrees + 1, self._degree_rows(self.columns)
        shifts, rest = np.zeros((len(block), width), dtype=np.float32), block
        for ends in [[leaving], [entering]] if self.network.directed else [[leaving, entering]]:
            rows, columns = np.nonzero(rest)
            totals = sum(np.bincount(rows * width + end[columns], rest[rows, columns], shifts.size) for end in ends)
            counts = sum(np.bincount(end, minlength=width) for end in ends)
            shifts += np.rint(np.reshape(totals, shifts.shape) / np.maximum(counts, 1)) / len(ends)
            shifts[:, -1] = 0
            rest = block - shifts[:, leaving] - shifts[:, entering]
        better = np.count_nonzero(rest, axis=1) < np.count_nonzero(block, axis=1)
        block[better] = rest[better]
        shifts[~better] = 0
        return shifts

    def add_columns(self, places: IntArray) -> None:
        """Add variables that it lacks."""
        leaving, entering = self._degree_rows(places)
        block = self.pool.block(self.rows, places) - self._shifts[:, leaving] - self._shifts[:, entering]
        lower, upper = self.pool.variables.lower[places], self.pool.variables.upper[places]
        entries = Rows.of(np.vstack([self._degree_block(places), block]).T, lower, upper)
        self._program.append_columns(self._costs(places), entries)
        self.columns = np.append(self.columns, places)
        self._lower, self._upper = np.append(self._lower, lower), np.append(self._upper, upper)
        self._column_used_at = np.append(self._column_used_at, np.full(len(places), self.pool.now))

    def price(self, box: Box, step: DualStep, reduced: Integers, cutoff: int | None) -> bool:
        """Add the variables that the LP lacks and that lower its bound most. Say whether there were any."""
        wanted = self.outside((reduced < 0) & (box.upper > 0))
        rates = reduced[wanted].astype(np.float64)
        loss, size = -float(rates.sum()), self.network.size
        if not len(wanted) or (
            loss < 4 * size and not step.ray and not (cutoff is not None and step.bound + loss > cutoff)
        ):
            return False
        self.add_columns(wanted[np.argsort(rates, kind="stable")[: max(size, 50)]])
        return True

    def outside(self, wanted: BoolArray) -> IntArray:
        """Return the places of the wanted variables that it lacks."""
        wanted = wanted.copy()
        wanted[self.columns] = False
        return np.flatnonzero(wanted)

    def purge(self, row_age: int, column_age: int) -> None:
        """Drop the rows and columns that have been idle for some solves, if they are enough to be worth the work."""
        rows = self._row_used_at < self.pool.now - row_age
        columns = self._column_used_at < self.pool.now - column_age
        columns &= self.pool.variables.tails[self.columns] < self.network.size
        many_columns = columns.sum() >= max(_PURGE_BATCH, len(columns) // 10)
        if rows.sum() < _PURGE_BATCH and not many_columns:
            return
        # Without the wrong ones the basis would be lost.
        basic_columns, basic_rows = self._program.basic()
        rows &= basic_rows[self._degrees :]
        self._program.delete((np.flatnonzero(rows) + self._degrees).tolist())
        self.rows = list(compress(self.rows, (~rows).tolist()))
        self._shifts, self._row_used_at = self._shifts[~rows], self._row_used_at[~rows]
        if many_columns:
            self._drop_columns(columns & ~basic_columns)

    def tight_columns(self) -> IntArray:
        """Return the places of the columns that the last solve used or had in its basis."""
        return self.columns[np.flatnonzero(self._column_used_at == self.pool.now)]

    def _drop_columns(self, doomed: BoolArray) -> None:
        self._program.delete_columns(np.flatnonzero(doomed))
        self.columns, self._lower, self._upper, self._column_used_at = (
            array[~doomed] for array in (self.columns, self._lower, self._upper, self._column_used_at)
        )

    def forget_fixed(self) -> BoolArray:
        """Make the pool forget the variables that are 0 in the whole search. Return which ones stay."""
        kept = self.pool.variables.upper > 0
        kept[self.tight_columns()] = True
        self._drop_columns(~kept[self.columns])
        self.pool.keep_only(kept)
        self.columns = (np.cumsum(kept) - 1)[self.columns]
        return kept

    def solve(self, box: Box, cutoff: int | None, iterations: int | None = None) -> Solution:
        """Solve on the columns that it holds. The solve may end early above the limit, or after some iterations."""
        self._hold_required(box)
        lower, upper = box.lower[self.columns], box.upper[self.columns]
        if len(changed := np.flatnonzero((lower != self._lower) | (upper != self._upper))):
            self._program.set_bounds(changed, lower[changed], upper[changed])
            self._lower, self._upper = lower, upper
        # The margin lets the bound pass the limit even after its multipliers are rounded.
        stop_at = math.inf if cutoff is None else cutoff + 32 * self.network.size + 1e-9 * abs(cutoff)
        solution = self._program.solve(self._clock, cutoff=stop_at, iterations=iterations)
        if iterations is None and len(solution.duals):
            now = self.pool.now = self.pool.now + 1
            active = solution.duals[self._degrees :] != 0
            self._row_used_at[active] = now
            self._column_used_at[(solution.primal > 0) | (solution.reduced == 0)] = now
            for each, is_active in zip(self.rows, active.tolist(), strict=True):
                each.used_at, each.useful = now, each.useful or is_active
        return solution

    def _hold_required(self, box: Box) -> None:
        if len(required := self.outside(box.lower > 0)):
            self.add_columns(required)

    def probing(self, box: Box) -> object:
        """Return the basis, to `resume` from after trying a branch of a box."""
        self._hold_required(box)
        return self._program.basis()

    def resume(self, basis: object) -> None:
        """Go back to a basis."""
        self._program.restore(basis)

    def dual_bound(self, box: Box, solution: Solution) -> tuple[DualStep, Integers] | None:
        """Round a solve's duals, or its ray. Return what the checker will make of them, with all reduced costs."""
        is_ray = solution.status == "infeasible"
        duals = scaled_ray(self._program) if is_ray else solution.duals
        if duals is None or not len(duals) or not (abs(duals) < 2.0**200).all():
            return None
        on_rows = np.maximum(np.rint(-duals[self._degrees :]), 0.0)
        used = np.flatnonzero(on_rows)
        prices = np.rint(duals[: self._degrees] + on_rows[used] @ self._shifts[used, :-1])
        whole, multipliers = list(map(int, prices.tolist())), list(map(int, on_rows[used].tolist()))
        rows = [self.rows[position] for position in used.tolist()]
        dualised = self.pool.dualised(rows, multipliers)
        if len(box.numbers) > _MANY_VARIABLES:
            dualised = [each for pair in dualised for each in (pair, (_Glance(self._clock), 0))]
        bound, reduced = dual_bound(self.network, box, ProofStep(whole, dualised, is_ray))
        return DualStep(prices, rows, multipliers, is_ray, bound), reduced


def scaled_ray(program: Program) -> FloatArray | None:
    """Return multipliers that show an LP to be infeasible, large enough to be rounded to whole numbers."""
    ray = program.farkas_ray() if len(program.costs) else None
    if ray is None:
        # HiGHS gives no ray for a row without entries, which is its own proof.
        held = program.row_block()
        empty = np.diff(held.starts, append=len(held.values)) == 0
        ray = np.where(empty, (held.lower > 0) * 1.0 - (held.upper < 0), 0.0)
    return ray * (_RAY_SIZE / abs(ray).max()) if ray.any() else None
