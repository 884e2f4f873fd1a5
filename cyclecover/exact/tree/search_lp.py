"""What the tree asks of its LP, and the bookkeeping that both LPs share."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cyclecover.certificates.tree.box import Box
from cyclecover.certificates.tree.network import Integers, Network
from cyclecover.certificates.tree.rows import UserRow
from cyclecover.clock import Clock
from cyclecover.exact.tree.pool import CutPool
from cyclecover.lp.highs import LostPrecision, Program, Solution
from cyclecover.separation.family import DescribedRow
from cyclecover.support.arrays import BoolArray, FloatArray, IntArray

_RAY_SIZE = 2.0**36
"""A ray has no scale of its own. It is made this large, so that rounding it to integers loses next to nothing."""


@dataclass(frozen=True, eq=False)
class DualStep:
    """One step of a proof, with the ``bound`` that the checker will derive from it.

    ``prices`` belong to the degree equations, and ``multipliers`` to the ``rows``. For a ``ray``, a positive bound
    shows infeasibility. ``work`` is what the checker will spend on the step's rows on cycles.
    """

    prices: Integers
    rows: list[DescribedRow]
    multipliers: list[int]
    ray: bool
    bound: int
    work: int = 0


class SearchLP(ABC):
    """The warm LP that all nodes of one search share. It holds few of the variables and rows, and prices the rest.

    Its answers only ever suggest multipliers. What they prove is decided in `dual_bound`, by the checker's code.

    Attributes
    ----------
    columns
        The places, in the pool's box, of the variables that it holds.
    rows
        The rows that it holds after the ``degrees`` degree equations.
    """

    _program: Program

    def __init__(self, network: Network, pool: CutPool, clock: Clock) -> None:
        self.network, self.pool, self._clock = network, pool, clock
        self.degrees = network.size * (1 + network.directed)
        self.columns: IntArray = np.zeros(0, dtype=np.intp)
        self.rows: list[DescribedRow] = []
        self.takes_user_rows = True
        # For each row and each column of the program, the last solve at which it was of use.
        self._row_used_at: IntArray = np.zeros(0, dtype=np.intp)
        self._column_used_at: IntArray = np.zeros(0, dtype=np.intp)

    @abstractmethod
    def add_rows(self, found: Sequence[DescribedRow]) -> int:
        """Add those rows that it lacks, and return how many they were."""

    @abstractmethod
    def add_columns(self, places: IntArray) -> None:
        """Add variables that it lacks."""

    @abstractmethod
    def solve(self, box: Box, cutoff: int | None, iterations: int | None = None) -> Solution:
        """Solve within a box. The solve may end early above the cutoff, or after ``iterations`` in strong branching."""

    @abstractmethod
    def dual_bound(self, box: Box, solution: Solution) -> tuple[DualStep, Integers] | None:
        """Round a solve's duals or ray to a step. Return it with all reduced costs, or None if HiGHS gave neither."""

    @abstractmethod
    def price(self, box: Box, step: DualStep, reduced: Integers, cutoff: int | None) -> bool:
        """Add columns whose absence weakens the step's bound. Return whether the LP should be solved again."""

    @abstractmethod
    def purge(self, row_age: int, column_age: int) -> None:
        """Drop the rows and columns that have been idle for so many solves, if they are enough to be worth the work."""

    @abstractmethod
    def tight_columns(self) -> IntArray:
        """Return the places of the variables that the last solve used or had in its basis."""

    @abstractmethod
    def forget_fixed(self) -> BoolArray:
        """Make the pool forget the variables that are 0 in the whole search. Return which ones stay."""

    @abstractmethod
    def checkpoint(self, box: Box) -> object:
        """Return the state to `resume` from after strong branching has tried a part of the box."""

    @abstractmethod
    def resume(self, checkpoint: object) -> None:
        """Go back to a checkpoint."""

    def outside(self, wanted: BoolArray) -> IntArray:
        """Return the places of those of the wanted variables that it lacks."""
        wanted = wanted.copy()
        wanted[self.columns] = False
        return np.flatnonzero(wanted)

    def _hold_forced(self, box: Box) -> None:
        """A variable outside the LP counts as 0, so those that the box keeps above 0 must be in it."""
        if len(forced := self.outside(box.lower > 0)):
            self.add_columns(forced)

    def lacking(self, found: Sequence[DescribedRow]) -> list[DescribedRow]:
        """Register rows with the pool, and return its copies of those that the LP lacks and would take."""
        if not found:
            return []
        held = set(self.rows)
        new = [each for each in self.pool.register(found) if each not in held]
        return new if self.takes_user_rows else [each for each in new if not isinstance(each.row, UserRow)]

    def drop_user_rows(self) -> bool:
        """Remove the user's rows, and take none until ``takes_user_rows`` is set again. Say whether there were any."""
        doomed = np.array([isinstance(each.row, UserRow) for each in self.rows], dtype=bool)
        self.takes_user_rows = False
        if doomed.any():
            self._drop_rows(doomed)
        return bool(doomed.any())

    @abstractmethod
    def _drop_rows(self, doomed: BoolArray) -> None:
        """Remove some of the ``rows``."""

    def _solve_program(self, cutoff: float, iterations: int | None) -> Solution:
        """Run HiGHS. If the user's rows are too much for it, that is an outcome and no fault of ours."""
        try:
            return self._program.solve(self._clock, cutoff=cutoff, iterations=iterations)
        except LostPrecision:
            if not any(isinstance(each.row, UserRow) for each in self.rows):
                raise
            return Solution("unknown")

    def _note_rows(self, new: list[DescribedRow]) -> None:
        self.rows += new
        self._row_used_at = np.append(self._row_used_at, np.full(len(new), self.pool.now))

    def _mark_use(self, solution: Solution) -> None:
        """Count a solve, and note which rows had a multiplier and which columns were used or basic."""
        now = self.pool.now = self.pool.now + 1
        active = solution.duals[self.degrees :] != 0
        self._row_used_at[active] = now
        self._column_used_at[(solution.primal > 0) | (solution.reduced == 0)] = now
        for each, is_active in zip(self.rows, active.tolist(), strict=True):
            each.used_at, each.useful = now, each.useful or is_active

    def _duals_or_ray(self, solution: Solution) -> FloatArray | None:
        """Return a multiplier for each row: the Farkas ray if the LP was infeasible, and else its duals."""
        found = self._ray() if solution.status == "infeasible" else solution.duals
        return found if found is not None and len(found) and (abs(found) < 2.0**200).all() else None

    def _ray(self) -> FloatArray | None:
        ray = self._program.farkas_ray() if len(self._program.costs) else None
        if ray is None:
            # HiGHS gives no ray for a row without entries, which is its own proof.
            held = self._program.row_block()
            empty = np.diff(held.starts, append=len(held.values)) == 0
            ray = np.where(empty, (held.lower > 0) * 1.0 - (held.upper < 0), 0.0)
        return ray * (_RAY_SIZE / abs(ray).max()) if ray.any() else None
