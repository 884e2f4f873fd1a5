"""The methods ``exact`` and ``milp`` for at most k directed cycles."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

from cyclecover.certificates.subsets import LARGEST_SUBSET_PROGRAM
from cyclecover.errors import OutOfTime
from cyclecover.exact.branch_and_cut import branch_and_cut
from cyclecover.exact.milp import milp_of_cycles, milp_of_walks
from cyclecover.exact.search_input import SearchInput, SearchResult
from cyclecover.exact.subset_program import search_subsets, subset_work
from cyclecover.exact.tree.nodes import TreeNode
from cyclecover.lp.point import Relaxation
from cyclecover.methods.exact_run import ExactRun
from cyclecover.methods.k_cycles.run import KCycleRun
from cyclecover.methods.proofs import strongest
from cyclecover.methods.task import Outcome, Task
from cyclecover.rounding.directed import local_search
from cyclecover.support.arrays import arcs_of

Engine: TypeAlias = Literal["branch-and-cut", "subset-program", "milp"]

_ADDITIONS_PER_NODE = 4_000_000
"""Branching gets about as long as the subset program would take, before that takes over."""

_FEWEST_NODES = 20
"""If that allows fewer nodes, the subset program is so quick that it runs at once."""

_SMALL = 200
"""Up to this many vertices the LP's bound comes so soon that progress needs no earlier one."""


@dataclass(frozen=True)
class ExactSteps:
    """What an ``exact`` or ``milp`` run went through, with vertices as indices.

    Attributes
    ----------
    bounding
        The cut loop behind the duals; None if the assignment's duals were enough.
    engines
        The searches that ran, in order; none if the duals prove the cover optimal.
    tree
        The first 200 nodes of branch-and-cut, if that ran, each after its parent.
    """

    bounding: Relaxation | None
    engines: tuple[Engine, ...]
    tree: tuple[TreeNode, ...] = ()


def solve_exactly(task: Task) -> Outcome:
    """Try the assignment, then the LP, and search only if a gap remains."""
    on_arcs = task.user_rows is not None or any(family.on_arcs for family in task.families)
    if task.instance.n > LARGEST_SUBSET_PROGRAM and task.problem.undirected_cycles(task.instance) and not on_arcs:
        # The 2-factor is a far better start there than the assignment.
        from cyclecover.methods.m_cycles.exact import solve_exactly as solve_undirected

        return solve_undirected(task)
    return KCycleExactRun(task, "exact").solve()


def solve_by_milp(task: Task) -> Outcome:
    """Run HiGHS's own MILP solver in the cut loop, even where the duals would settle the matter."""
    return KCycleExactRun(task, "milp").solve()


class KCycleExactRun(ExactRun):
    """The stages for at most k cycles. ``start`` holds the assignment and the LP, as in the approximations."""

    def __init__(self, task: Task, method: str) -> None:
        self.start = start = KCycleRun(task)
        super().__init__(task, start.as_answer)
        self.method = method
        self._best_engine = "branch-and-cut"
        self._engines: list[Any] = []

    def solve(self) -> Outcome:
        """Go through all stages."""
        with suppress(OutOfTime):
            if (infeasible := self.start.assign(self.method)) is not None:
                return infeasible
            self.take_start()
            self.incumbent.offer(self.start.patched)
            if self.method == "milp":
                self._relax()
                self.search("milp")
            else:
                self._close_gap()
        return self.outcome()

    def _close_gap(self) -> None:
        start, incumbent, n = self.start, self.incumbent, self.task.instance.n
        if start.patched is not None:
            incumbent.offer(local_search(start.costs, start.patched, start.k, start.roots, clock=self.task.clock))
        if start.closure is None and (n > _SMALL or self._meets_assignment()):
            self.take_proof(start.proof)
        if not self.settled:
            self._relax()
        if not self.settled:
            for cover in start.guided_covers()[1:3]:
                incumbent.offer(local_search(start.costs, cover, start.k, start.roots, clock=self.task.clock))
        if n > LARGEST_SUBSET_PROGRAM or self.task.user_rows is not None or self.task.families:
            if not self.settled:
                self.search("branch-and-cut")
            return
        nodes = subset_work(n, start.k, start.roots) // _ADDITIONS_PER_NODE
        if not self.settled and nodes >= _FEWEST_NODES:
            self.search("branch-and-cut", nodes)
        if not self.settled:
            self.search("subset-program")

    def _meets_assignment(self) -> bool:
        """Whether the assignment's duals are worth proving: only for a cover that weighs about as much."""
        assignment, value = self.start.assignment, self.incumbent.value
        assert assignment is not None
        return value is not None and math.isclose(
            value, math.fsum([*assignment.leave, *assignment.enter]), rel_tol=1e-6, abs_tol=1
        )

    def _relax(self) -> None:
        self.start.relax()
        self.take_proof(self.start.proof)

    def search(self, engine: Engine, node_limit: float = math.inf) -> None:
        """Run one engine, once ``start`` has its assignment."""
        with suppress(OutOfTime):
            self.clock.check()
            given = self._search_input()
            self.search_with_restarts(engine, lambda: self._run(engine, given, node_limit))

    def take_search(self, name: str, result: SearchResult) -> bool:
        self._engines.append(name)
        if improves := super().take_search(name, result):
            self._best_engine = name
        return improves

    def _run(self, engine: Engine, given: SearchInput, node_limit: float) -> SearchResult:
        if engine == "branch-and-cut":
            return branch_and_cut(given, node_limit - self.work["nodes"])
        if engine == "subset-program":
            return search_subsets(given)
        closure = self.start.closure
        return milp_of_cycles(given) if closure is None else milp_of_walks(given, closure.original)

    def _search_input(self) -> SearchInput:
        start = self.start
        assert start.assignment is not None
        core = [*start.core, *arcs_of(self.incumbent.cycles or [])]
        subtours: list[Sequence[int]] = []
        if (relaxation := start.relaxation) is not None and relaxation.point and relaxation.duals:
            core += relaxation.point.as_dict()
            subtours += [cut.vertices for cut, _ in relaxation.duals.cuts]
        return self.search_input(start.costs, (start.assignment.leave, start.assignment.enter), core, subtours)

    def outcome(self) -> Outcome:
        """Return the best cover and the best bounds so far."""
        start, incumbent = self.start, self.incumbent
        steps = ExactSteps(start.relaxation, tuple(self._engines), self.tree)
        search = self.search_evidence(self._best_engine)
        if self.infeasible:
            return Outcome(self.method, search=search, infeasible=True, notes=[self._no_cover()], steps=steps)
        if self.task.clock.expired and not (self._engines or self.settled or self.task.user_rows):
            outcome = start.cut_short(self.method)
            if incumbent.cycles is not None:
                covers = [start.as_answer(incumbent.cycles), *filter(None, [outcome.cycles])]
                outcome.cycles = start.best_of(covers)
            outcome.proof = strongest(self.task, self.proof, outcome.proof)
            return outcome
        cycles = None if incumbent.cycles is None else start.as_answer(incumbent.cycles)
        outcome = Outcome(self.method, cycles, self.proof, search, steps=steps)
        if not self.settled and not self.task.clock.expired:
            outcome.notes.append(
                self.why_undecided
                or "The costs span too many digits for double precision to close the gap; the bound is what is proven. "
                "Write a forbidden arc as inf rather than as a huge cost, or round the costs."
            )
        return outcome

    def _no_cover(self) -> str:
        if self.task.user_rows is not None:
            return "The search showed that no cover meets the user's rows."
        remedy = "" if self.task.problem.maximize else " With --walks, vertices may be revisited, and a cover exists."
        return f"The search showed that the arcs of the graph allow no such cover.{remedy}"
