"""The methods ``exact`` and ``milp`` for at most k directed cycles."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any, Literal, TypeAlias

from cyclecover.certificates.subsets import LARGEST_SUBSET_PROGRAM
from cyclecover.errors import OutOfTime
from cyclecover.exact.branch_and_cut import branch_and_cut
from cyclecover.exact.milp import milp_of_cycles, milp_of_walks
from cyclecover.exact.search_input import SearchInput, SearchResult
from cyclecover.exact.subset_program import search_subsets, subset_work
from cyclecover.exact.tree.nodes import TreeNode
from cyclecover.instance import Instance
from cyclecover.local_search.neighbours import estimate_prices
from cyclecover.lp.point import Relaxation
from cyclecover.methods.deferred import PartlyDeferred, deferred
from cyclecover.methods.exact_run import SHORT_PATH_VERTICES, ExactRun
from cyclecover.methods.k_cycles.run import KCycleRun
from cyclecover.methods.proofs import price_proof, strongest, subtour_proof
from cyclecover.methods.task import Outcome, Task
from cyclecover.problem import Problem
from cyclecover.rounding.directed import local_search
from cyclecover.rounding.undirected import greedy_cover
from cyclecover.support.arrays import arcs_of

Engine: TypeAlias = Literal["branch-and-cut", "subset-program", "milp"]

_ADDITIONS_PER_NODE = 4_000_000
"""Branching gets about as long as the subset program would take, before that takes over."""

_FEWEST_NODES = 20
"""If that allows fewer nodes, the subset program is so quick that only a search from scratch goes before it."""


@dataclass(frozen=True)
class ExactSteps(PartlyDeferred):
    """What an ``exact`` or ``milp`` run went through, with vertices as indices.

    Attributes
    ----------
    bounding
        The cut loop of the LP that the duals are for; None if the assignment's duals were enough. A small problem
        needs none beside its search, so the loop then runs when this is first read.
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
        self.from_scratch &= method == "exact"

    def solve(self) -> Outcome:
        """Go through all stages."""
        start, instance = self.start, self.task.instance
        with suppress(OutOfTime):
            # On symmetric costs the assignment is mostly pairs, and so of no use to a search on edges.
            if self.from_scratch and instance.complete and self.task.problem.undirected_cycles(instance):
                self.take_start()
                self.incumbent.offer(greedy_cover(start.costs, 1))
                self._close_gap()
                if not self.leaves_short_path():
                    return self.outcome()
            if (infeasible := start.assign(self.method)) is not None:
                return infeasible
            self.take_start()
            self.incumbent.offer(start.patched)
            if self.method == "milp":
                self._relax()
                self.search("milp")
            else:
                self._close_gap()
                if self.leaves_short_path():
                    self._close_gap()
        return self.outcome()

    def _close_gap(self) -> None:
        start, n = self.start, self.task.instance.n
        if not self.from_scratch:
            self._prepare()
        elif start.assignment is not None and self._meets_assignment():
            self.take_proof(price_proof(self.task, start.assignment.leave, start.assignment.enter))
        if n > LARGEST_SUBSET_PROGRAM or self.task.user_rows is not None or self.task.families:
            if not self.settled:
                self.search("branch-and-cut")
            return
        nodes = subset_work(n, start.k, start.roots) // _ADDITIONS_PER_NODE
        if not self.settled and (self.from_scratch or nodes >= _FEWEST_NODES):
            self.search("branch-and-cut", max(nodes, 1))
        if not self.settled:
            if nodes < _FEWEST_NODES:
                # So few nodes make no tree worth showing.
                self.tree = ()
            self.search("subset-program")

    def _prepare(self) -> None:
        """Give the search a good cover, and the links and rows of the LP. Either may settle the matter."""
        start, incumbent = self.start, self.incumbent
        if start.patched is not None:
            incumbent.offer(local_search(start.costs, start.patched, start.k, start.roots, clock=self.task.clock))
        # On a small graph the LP's bound comes so soon that progress needs no earlier one.
        if start.closure is None and (self.task.instance.n > SHORT_PATH_VERTICES or self._meets_assignment()):
            self.take_proof(start.proof)
        if not self.settled:
            self._relax()
        if not self.settled:
            for cover in start.guided_covers()[1:3]:
                incumbent.offer(local_search(start.costs, cover, start.k, start.roots, clock=self.task.clock))

    def _meets_assignment(self) -> bool:
        """Whether the assignment's duals are worth proving: only for a cover that weighs about as much."""
        assignment, value = self.start.assignment, self.incumbent.value
        return (
            assignment is not None
            and value is not None
            and math.isclose(value, math.fsum([*assignment.leave, *assignment.enter]), rel_tol=1e-6, abs_tol=1)
        )

    def _relax(self) -> None:
        self.start.relax()
        self.take_proof(self.start.proof)

    def search(self, engine: Engine, node_limit: float = math.inf) -> None:
        """Run one engine, with the prices of ``start``'s assignment if it has one."""
        with suppress(OutOfTime):
            self.clock.check()
            given = self._search_input()
            self.search_with_restarts(engine, lambda: self._run(engine, given, node_limit))

    def take_search(self, name: str, result: SearchResult) -> bool:
        self._engines.append(name)
        if result.duals is not None:
            self.take_proof(subtour_proof(self.task, result.duals, directed=True))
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
        if start.assignment is None:
            return self.search_input(start.costs, (estimate_prices(start.costs, self.clock),) * 2)
        prices = start.assignment.leave, start.assignment.enter
        if self.from_scratch:
            # Without these rows, the first LP would only find the assignment again.
            roots = set(start.roots or (0,))
            return self.search_input(start.costs, prices, (), list(filter(roots.isdisjoint, start.assignment.cycles)))
        core = [*start.core, *arcs_of(self.incumbent.cycles or [])]
        subtours: list[Sequence[int]] = []
        if (relaxation := start.relaxation) is not None and relaxation.point and relaxation.duals:
            core += relaxation.point.as_dict()
            subtours += [cut.vertices for cut, _ in relaxation.duals.cuts]
        return self.search_input(start.costs, prices, core, subtours)

    def outcome(self) -> Outcome:
        """Return the best cover and the best bounds so far."""
        start, incumbent = self.start, self.incumbent
        steps = ExactSteps(start.relaxation, tuple(self._engines), self.tree)
        search = self.search_evidence(self._best_engine)
        if self.from_scratch and self._engines:
            if self.settled_by_duals:
                search = None
            engines, tree = (steps.engines, steps.tree) if search else ((), ())
            skipped = partial(_skipped_lp, self.task.instance, self.task.problem, self.task.seed)
            steps = deferred(ExactSteps, skipped, engines=engines, tree=tree)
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


def _skipped_lp(instance: Instance, problem: Problem, seed: int) -> dict[str, Any]:
    """Work out the field of `ExactSteps` that the short path had no need of."""
    run = KCycleRun(Task(instance, problem, seed=seed))
    run.assign("exact")
    return {"bounding": run.relax()}
