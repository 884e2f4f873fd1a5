"""The methods ``exact`` and ``milp`` for at most k directed cycles."""

import math
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Literal, TypeAlias

from cyclecover.certificates.subsets import LARGEST_SUBSET_PROGRAM
from cyclecover.errors import OutOfTime, ensure
from cyclecover.exact.branch_and_cut import branch_and_cut
from cyclecover.exact.incumbent import Incumbent
from cyclecover.exact.milp import milp_of_cycles, milp_of_walks
from cyclecover.exact.search_input import SearchInput, SearchResult
from cyclecover.exact.subset_program import search_subsets, subset_work
from cyclecover.exact.tree.nodes import TreeNode
from cyclecover.lp.point import Relaxation
from cyclecover.methods.k_cycles.run import KCycleRun
from cyclecover.methods.proofs import strongest
from cyclecover.methods.task import Outcome, Proof, Search, Task
from cyclecover.rounding.directed import local_search
from cyclecover.support.arrays import arcs_of

Engine: TypeAlias = Literal["branch-and-cut", "subset-program", "milp"]

_ADDITIONS_PER_NODE = 4_000_000
"""Branching gets about as long as the subset program would take, before that takes over."""

_FEWEST_NODES = 20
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
    if (
        task.instance.n > LARGEST_SUBSET_PROGRAM
        and task.problem.undirected_cycles(task.instance)
        and not task.user_rows
    ):
        # The 2-factor is a far better start there than the assignment.
        from cyclecover.methods.m_cycles.exact import solve_exactly as solve_undirected

        return solve_undirected(task)
    return ExactRun(task, "exact").solve()


def solve_by_milp(task: Task) -> Outcome:
    """Run HiGHS's own MILP solver in the cut loop, even where the duals would settle the matter."""
    return ExactRun(task, "milp").solve()


class ExactRun:
    """The state of one solve, from which `outcome` can be taken at any moment."""

    def __init__(self, task: Task, method: str) -> None:
        self.task, self.method = task, method
        self.start = start = KCycleRun(task)
        self.incumbent = Incumbent(
            task.instance,
            task.problem.maximize,
            lambda cycles: task.instance.cost_of(start.as_answer(cycles)),
            None if task.user_rows is None else task.user_rows.admits,
            task.clock,
        )
        self._sign = -1 if task.problem.maximize else 1
        self._proof: Proof | None = None
        self._findings: SearchResult | None = None
        self._kind: Engine = "branch-and-cut"
        self._tree: tuple[TreeNode, ...] = ()
        self._engines: list[Engine] = []
        self._work: Counter[str] = Counter()

    def solve(self) -> Outcome:
        """Go through all stages."""
        with suppress(OutOfTime):
            if (infeasible := self.start.assign(self.method)) is not None:
                return infeasible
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
            self._take(start.proof)
        if not self._settled:
            self._relax()
        if not self._settled:
            for cover in start.guided_covers()[1:3]:
                incumbent.offer(local_search(start.costs, cover, start.k, start.roots, clock=self.task.clock))
        if n > LARGEST_SUBSET_PROGRAM or self.task.user_rows is not None:
            if not self._settled:
                self.search("branch-and-cut")
            return
        nodes = subset_work(n, start.k, start.roots) // _ADDITIONS_PER_NODE
        if not self._settled and nodes >= _FEWEST_NODES:
            self.search("branch-and-cut", nodes)
        if not self._settled:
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
        self._take(self.start.proof)

    def _take(self, proof: Proof) -> None:
        self._proof = strongest(self.task, self._proof, proof)
        self.incumbent.show(self._sign * self._proof.bound)

    @property
    def _settled(self) -> bool:
        if self._findings is not None and (
            self._findings.bound is None or self.incumbent.settled_by(self._findings.bound)
        ):
            return True
        return self._proof is not None and self.incumbent.settled_by(self._sign * self._proof.bound)

    def search(self, engine: Engine, node_limit: float = float("inf")) -> None:
        """Run one engine, once ``start`` has its assignment."""
        clock, incumbent = self.task.clock, self.incumbent
        with clock.stage(engine), suppress(OutOfTime):
            clock.check()
            given = self._search_input()
            while True:
                clock.check()
                before = incumbent.value
                self._record(engine, self._run(engine, given, node_limit))
                # A better cover rules out more arcs of huge cost, and without them doubles may close the gap.
                if self._settled or incumbent.value == before or self._work["nodes"] >= node_limit:
                    return

    def _run(self, engine: Engine, given: SearchInput, node_limit: float) -> SearchResult:
        if engine == "branch-and-cut":
            return branch_and_cut(given, node_limit - self._work["nodes"])
        if engine == "subset-program":
            return search_subsets(given)
        closure = self.start.closure
        return milp_of_cycles(given) if closure is None else milp_of_walks(given, closure.original)

    def _search_input(self) -> SearchInput:
        start, task = self.start, self.task
        assert start.assignment is not None
        core = [*start.core, *arcs_of(self.incumbent.cycles or [])]
        subtours: list[Sequence[int]] = []
        if (relaxation := start.relaxation) is not None and relaxation.point and relaxation.duals:
            core += relaxation.point.as_dict()
            subtours += [cut.vertices for cut, _ in relaxation.duals.cuts]
        prices = (start.assignment.leave, start.assignment.enter)
        return SearchInput(
            task.instance,
            task.problem,
            start.costs,
            prices,
            self.incumbent,
            task.clock,
            task.seed,
            core,
            subtours,
            task.user_rows,
            task.proof_room,
        )

    def _record(self, engine: Engine, findings: SearchResult) -> None:
        self._engines.append(engine)
        self._tree = findings.tree or self._tree
        self._work.update(findings.statistics)
        earlier = None if self._findings is None else self._findings.bound
        if earlier is None or findings.bound is None or findings.bound > earlier:
            self._findings, self._kind = findings, engine
            self.incumbent.show(findings.bound)

    def outcome(self) -> Outcome:
        """Return the best cover and the best bounds so far."""
        start, incumbent = self.start, self.incumbent
        steps = ExactSteps(start.relaxation, tuple(self._engines), self._tree)
        search = None
        if self._findings is not None:
            bound = None if self._findings.bound is None else self._sign * self._findings.bound
            search = Search(self._kind, bound, dict(self._work), self._findings.proof)
            if bound is None:
                ensure(incumbent.cycles is None, "no cover was found where none exists")
                return Outcome(self.method, search=search, infeasible=True, notes=[self._no_cover()], steps=steps)
        if self.task.clock.expired and not (self._engines or self._settled or self.task.user_rows):
            outcome = start.cut_short(self.method)
            if incumbent.cycles is not None:
                covers = [start.as_answer(incumbent.cycles), *filter(None, [outcome.cycles])]
                outcome.cycles = start.best_of(covers)
            outcome.proof = strongest(self.task, self._proof, outcome.proof)
            return outcome
        cycles = None if incumbent.cycles is None else start.as_answer(incumbent.cycles)
        outcome = Outcome(self.method, cycles, self._proof, search, steps=steps)
        if not self._settled and not self.task.clock.expired:
            outcome.notes.append(
                "The costs span too many digits for double precision to close the gap; the bound is what is proven. "
                "Write a forbidden arc as inf rather than as a huge cost, or round the costs."
            )
        return outcome

    def _no_cover(self) -> str:
        if self.task.user_rows is not None:
            return "The search showed that no cover meets the user's rows."
        remedy = "" if self.task.problem.maximize else " With --walks, vertices may be revisited, and a cover exists."
        return f"The search showed that the arcs of the graph allow no such cover.{remedy}"
