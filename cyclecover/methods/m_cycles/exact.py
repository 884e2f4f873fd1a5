"""The method ``exact`` for exactly m undirected cycles, and so for the symmetric TSP."""

from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from cyclecover.certificates.cycles.rows import LARGEST_COUNTED
from cyclecover.errors import OutOfTime, ensure
from cyclecover.exact.branch_and_cut import branch_and_cut
from cyclecover.exact.branch_and_price.search import branch_and_price
from cyclecover.exact.primal_heuristics import cover_from_factor, cover_from_point
from cyclecover.exact.search_input import SearchInput, SearchResult
from cyclecover.exact.tree.nodes import TreeNode
from cyclecover.instance import Instance, minimised
from cyclecover.local_search.neighbours import estimate_prices
from cyclecover.lp.point import Relaxation
from cyclecover.methods.deferred import PartlyDeferred, deferred
from cyclecover.methods.exact_run import ExactRun
from cyclecover.methods.proofs import subtour_proof, two_factor_proof, undirected_proof
from cyclecover.methods.task import Outcome, Proof, Task
from cyclecover.models.at_most import AtMostModel
from cyclecover.models.cuts import Cut
from cyclecover.problem import Problem
from cyclecover.rounding.undirected import greedy_cover
from cyclecover.separation.loops.b_matching import BMatching, best_two_factor, run_until_stopped
from cyclecover.separation.loops.undirected import undirected_loop
from cyclecover.support.arrays import Cycles

_FIRST_PATIENCE = 3
"""Branch-and-cut hands over to branch-and-price once it has met this many 2-factors with too few cycles."""

_LAST_PATIENCE = 2000
"""Where cycles cannot be priced, branch-and-cut has the last word, and gives up after this many."""


@dataclass(frozen=True)
class ExactSteps(PartlyDeferred):
    """The stages that an exact solve went through. It ends as soon as a bound meets the best cover.

    A small tour needs no stage before the search. Those stages then run when one of their fields is first read.

    Attributes
    ----------
    two_factor
        The best cover by any number of cycles.
    relaxations
        The LPs that were solved, by name, with their rounds. Their values are of the minimised costs, less ``offset``.
    bounds
        What each stage proved about the optimum, in the problem's own sense.
    nodes
        The nodes of all search trees.
    rounds
        Always empty.
    tree
        The first nodes of the last search tree.
    """

    two_factor: Cycles
    relaxations: dict[str, Relaxation]
    offset: Fraction
    bounds: dict[str, Fraction]
    nodes: int
    rounds: tuple[Any, ...] = ()
    tree: tuple[TreeNode, ...] = ()


def solve_exactly(task: Task) -> Outcome:
    """Find the best cover for any problem whose ``undirected_cycles`` is set."""
    run = _MCycleExactRun(task)
    with suppress(OutOfTime):
        run.stages()
    return run.outcome()


class _MCycleExactRun(ExactRun):
    """The stages for exactly m cycles. The attributes that they add are those of `ExactSteps`."""

    def __init__(self, task: Task) -> None:
        super().__init__(task)
        self.m = task.problem.undirected_cycles(task.instance) or 0
        ensure(self.m, "the undirected exact method is given an undirected problem")
        self.lengths = task.problem.lengths if self.m > 1 else ()
        self.notes: list[str] = []
        self.two_factor: Cycles = []
        self.relaxations: dict[str, Relaxation] = {}
        self.offset = Fraction(0)
        self.bounds: dict[str, Fraction] = {}
        self.can_price = self.m > 1 and task.instance.n <= LARGEST_COUNTED
        # A heaviest tour is mostly settled by the 2-factor.
        self.from_scratch &= not task.problem.maximize

    def stages(self) -> None:
        task = self.task
        costs = minimised(task.instance, task.problem.maximize)
        self.take_start()
        self.incumbent.offer(greedy_cover(costs, self.m, self.lengths))
        self.clock.check()
        if self.from_scratch:
            guessed = estimate_prices(costs, self.clock)
            self._search("branch-and-cut", self.search_input(costs, (guessed, guessed)), _LAST_PATIENCE)
            if not self.leaves_short_path():
                return
        if (given := self.relax()) is None:
            return
        if self.can_price:
            if len(self.two_factor) > self.m and not self.lengths:
                self._search("branch-and-cut", given, _FIRST_PATIENCE)
            self._search("branch-and-price", given, _LAST_PATIENCE)
        self._search("branch-and-cut", given, _LAST_PATIENCE)
        if not (self.settled or self.clock.expired):
            self.notes.append(
                self.why_undecided
                or "The search reached a limit on its size or precision before it had a proof; "
                "these are the best cover and bound that it found."
            )

    def relax(self) -> SearchInput | None:
        """Solve the 2-factor, and the subtour LP if that can help. Return what to search with, if anything is left."""
        task = self.task
        costs = minimised(task.instance, task.problem.maximize)
        with self.clock.stage("2-factor"):
            factor = best_two_factor(task.instance, maximize=task.problem.maximize, clock=self.clock, seed=task.seed)
        if factor.status == "infeasible":
            # So far that rests on HiGHS's word, and the tree gives a proof.
            self._search("branch-and-cut", self.search_input(costs, (np.zeros(len(costs)),) * 2), _LAST_PATIENCE)
            return None
        self._add_proof("two-factor", two_factor_proof(task, factor))
        if factor.status == "stopped":
            return None
        self.two_factor = factor.cycles
        given = self.search_input(costs, (factor.formulation.prices,) * 2)
        with self.clock.stage("local search"):
            self.incumbent.offer(cover_from_factor(given, self.two_factor))
        if not self.settled and (len(self.two_factor) > self.m or not self.can_price):
            return self._subtour_lp(given, factor)
        return given

    def _subtour_lp(self, given: SearchInput, factor: BMatching) -> SearchInput:
        """Keep what the LP proves and the cover that it suggests. Return the setting with its links and sets."""
        self.clock.check()
        prices = given.prices[0]
        self.offset = 2 * sum(map(Fraction, prices.tolist()), Fraction(0))
        formulation = AtMostModel(given.costs - (prices[:, None] + prices), self.m)
        with self.clock.stage("subtour LP"):
            cuts = _binding(factor.relaxation)
            loop = undirected_loop(formulation, factor.core, cuts=cuts, clock=self.clock, seed=given.seed)
            self.relaxations["subtour"] = relaxation = run_until_stopped(loop)
        if relaxation.duals is not None:
            self._add_proof("subtour", undirected_proof(self.task, prices, relaxation.duals))
        self.clock.check()
        if not self.settled and relaxation.point is not None:
            with self.clock.stage("local search"):
                self.incumbent.offer(cover_from_point(given, relaxation.point))
        subtours = [cut.vertices for cut in _binding(relaxation) if cut.family == "subtour"]
        return replace(given, core=loop.links, subtours=subtours)

    def _search(self, name: str, given: SearchInput, patience: int) -> None:
        search = branch_and_price if name == "branch-and-price" else branch_and_cut
        if not self.settled:
            self.search_with_restarts(name, lambda: search(given, patience=patience))

    def take_search(self, name: str, result: SearchResult) -> bool:
        if result.duals is not None:
            self.take_proof(subtour_proof(self.task, result.duals, directed=False))
        if (improves := super().take_search(name, result)) and result.bound is not None:
            self.bounds[name] = self.sign * result.bound
        return improves

    def _add_proof(self, name: str, proof: Proof) -> None:
        self.bounds[name] = proof.bound
        self.take_proof(proof)

    def outcome(self) -> Outcome:
        search = self.search_evidence("branch-and-cut")
        if self.infeasible:
            self.notes.append(f"No cover exists: the edges allow no {self.task.problem}.")
        elif self.settled_by_duals or (
            self.proof and search and search.bound is not None and self.sign * (search.bound - self.proof.bound) <= 0
        ):
            # The duals prove as much, and are far quicker to check.
            search = None
        nodes, task = self.work["nodes"], self.task
        steps = ExactSteps(self.two_factor, self.relaxations, self.offset, self.bounds, nodes, (), self.tree)
        if self.from_scratch and self.searched is not None:
            skipped = partial(_skipped_stages, task.instance, task.problem, task.seed, self.bounds if search else {})
            # A root that only solved the subtour LP stands for that stage, and is no tree.
            nodes, tree = (nodes, self.tree) if search or nodes > 1 else (0, ())
            steps = deferred(ExactSteps, skipped, nodes=nodes, rounds=(), tree=tree)
        cycles = self.incumbent.cycles
        return Outcome("exact", cycles, self.proof, search, infeasible=self.infeasible, notes=self.notes, steps=steps)


def _skipped_stages(instance: Instance, problem: Problem, seed: int, searched: dict[str, Fraction]) -> dict[str, Any]:
    """Work out the fields of `ExactSteps` that the short path had no need of."""
    run = _MCycleExactRun(Task(instance, problem, seed=seed))
    run.from_scratch = False
    run.relax()
    bounds = run.bounds | searched
    return {"two_factor": run.two_factor, "relaxations": run.relaxations, "offset": run.offset, "bounds": bounds}


def _binding(relaxation: Relaxation) -> list[Cut]:
    return [] if relaxation.duals is None else [cut for cut, _ in relaxation.duals.cuts]
