"""The three b-matchings behind the Max TSP approximations. Each one also bounds the heaviest tour."""

from cyclecover.errors import ensure
from cyclecover.methods.proofs import b_matching_evidence, named_rows, prove, strongest, two_factor_proof
from cyclecover.methods.task import Proof, Task
from cyclecover.models.kite_gadgets import KiteGadgets
from cyclecover.rounding.kites import RelaxedCover, Skeleton
from cyclecover.separation.loops.b_matching import BMatching, best_matching, best_two_factor, solve_b_matching
from cyclecover.support.arrays import Cycles, Link


class Relaxations:
    """Solves for C at once, and for M and C2 on request. It keeps every bound, so a stopped run has the best so far.

    The methods raise `OutOfTime` if the clock stopped the solve that they need.
    """

    def __init__(self, task: Task) -> None:
        self._task = task
        with task.clock.stage("cycle cover"):
            self.factor = best_two_factor(task.instance, maximize=True, clock=task.clock, seed=task.seed)
        self._proofs = [] if self.factor.status == "infeasible" else [two_factor_proof(task, self.factor)]

    @property
    def proof(self) -> Proof:
        """The tightest bound so far."""
        return strongest(self._task, *self._proofs)

    def cycle_cover(self) -> Cycles:
        """Return the heaviest cycle cover C."""
        self._require_optimum(self.factor)
        return self.factor.cycles

    def matching(self) -> list[Link]:
        """Return the heaviest matching M that misses at most one vertex."""
        task = self._task
        with task.clock.stage("matching"):
            task.clock.check()
            matching = best_matching(task.instance, maximize=True, clock=task.clock, seed=task.seed)
        self._require_optimum(matching)
        self._proofs.append(prove(task, {"relaxation": "matching", **b_matching_evidence(task.instance, matching)}))
        return matching.pairs

    def relaxed_cover(self, skeleton: Skeleton) -> RelaxedCover:
        """Return the heaviest relaxed cover C2, which is C if there is no kite."""
        if not skeleton.kites:
            return RelaxedCover(skeleton.cover_edges)
        task, instance = self._task, self._task.instance
        with task.clock.stage("relaxed cover"):
            task.clock.check()
            graph = KiteGadgets(instance.signed_costs(maximize=True), skeleton.kites)
            solved = solve_b_matching(
                graph.costs,
                graph.degrees,
                graph.extra_links,
                prices=self.factor.prices,
                core=self.factor.core,
                clock=task.clock,
                seed=task.seed,
            )
        self._require_optimum(solved)
        kites = named_rows(instance, skeleton.kites)
        duals = {"relaxation": "kite-gadgets", "kites": kites, **b_matching_evidence(instance, solved)}
        self._proofs.append(prove(task, duals))
        halves = [graph.halves[link] for link in solved.edges if link in graph.halves]
        return RelaxedCover(tuple(solved.pairs), tuple(halves))

    def _require_optimum(self, solved: BMatching) -> None:
        if solved.status == "stopped":
            self._task.clock.check()
        ensure(solved.status == "optimal", "a complete graph has each of the three b-matchings")
