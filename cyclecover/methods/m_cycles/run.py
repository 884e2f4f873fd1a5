"""What the approximations for m cycles share: the 2-factor and its bound, the tour, the improvement, the fallback."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

from cyclecover.errors import OutOfTime
from cyclecover.instance import minimised
from cyclecover.methods.proofs import named, named_rows, two_factor_proof
from cyclecover.methods.task import Outcome, Task, another_start_won
from cyclecover.optimality import proves_optimal
from cyclecover.rounding.chords import CappedTour, Closing, Patching, patch_to_tour
from cyclecover.rounding.chords.capping import capped_tour
from cyclecover.rounding.chords.patching import patch_between
from cyclecover.rounding.geometric import GeometricRun
from cyclecover.rounding.tour_split import Split
from cyclecover.rounding.undirected import greedy_cover, repair
from cyclecover.rounding.undirected.improvement import default_effort, improve_from
from cyclecover.separation.loops.b_matching import BMatching, best_two_factor
from cyclecover.support.arrays import Cycles, FloatArray


@dataclass(frozen=True)
class CoverSteps:
    """The ``steps`` of an approximation for m cycles. Vertices are indices; a stage that did not run is None.

    Attributes
    ----------
    two_factor
        The best cover by any number of cycles, whose weight is the bound.
    patching
        The tour made from it. Its changes are in the minimised costs, so they are negated for a maximum. After
        ``capped``, a single patch holds all that differs between the 2-factor and the tour.
    split, geometric, closing
        The work of ``tour-split``, of ``geometric``, and of the two chord methods.
    raw_cycles
        The algorithm's own cover.
    improved_from
        The cover that the improvement pass began with.
    capped
        How ``random-chords`` or ``shifted-chords`` found its tour, on a complete graph with weights in [0, 1].
    """

    two_factor: Cycles | None = None
    patching: Patching | None = None
    split: Split | None = None
    geometric: GeometricRun | None = None
    closing: Closing | None = None
    raw_cycles: Cycles | None = None
    improved_from: Cycles | None = None
    capped: CappedTour | None = None


class MCycleRun:
    """One method at work. The algorithm fills in ``outcome``, and hands its cover to `deliver`."""

    def __init__(self, task: Task, method: str) -> None:
        self.task = task
        self.m = task.problem.undirected_cycles(task.instance) or 1
        self.outcome = Outcome(method, steps=CoverSteps())
        self.other_starts: dict[str, Cycles] = {}
        """Further covers that the improvement pass may begin with, each under the words that a note uses for it."""

    def carry_out(self, algorithm: Callable[["MCycleRun"], None]) -> Outcome:
        """Run the algorithm, bound the optimum, and improve the cover; or fall back if time runs out first."""
        task, outcome = self.task, self.outcome
        try:
            task.clock.check()
            algorithm(self)
        except OutOfTime:
            if outcome.cycles is None:
                self._fall_back()
                return outcome
        if outcome.cycles is not None and not task.clock.expired:
            factor = self.two_factor
            if task.improve and factor.status == "optimal":
                with task.clock.stage("improving"):
                    outcome.cycles = self._improved(outcome.cycles, factor)
        return outcome

    @cached_property
    def costs(self) -> FloatArray:
        """The matrix to minimise."""
        return minimised(self.task.instance, self.task.problem.maximize)

    @cached_property
    def two_factor(self) -> BMatching:
        """The best 2-factor. Solving for it also proves the outcome's bound."""
        task = self.task
        with task.clock.stage("2-factor"):
            factor = best_two_factor(task.instance, maximize=task.problem.maximize, clock=task.clock, seed=task.seed)
        if factor.status != "infeasible":
            self.outcome.proof = two_factor_proof(task, factor)
        if factor.status == "optimal":
            self.record(two_factor=factor.cycles)
        return factor

    def signed_cost(self, cycles: Cycles) -> Fraction:
        """Weigh a cover exactly, so that less is better."""
        return self.task.instance.cost_of(cycles) * (-1 if self.task.problem.maximize else 1)

    def record(self, **steps: object) -> None:
        """Set fields of the outcome's `CoverSteps`."""
        self.outcome.steps = replace(self.outcome.steps, **steps)

    def patched_tour(self) -> list[int] | None:
        """Return the 2-factor patched into a tour, or None if missing edges prevent that."""
        factor, clock = self.two_factor, self.task.clock
        if factor.status == "infeasible":
            return None
        clock.check()
        # For a minimum the nearest neighbours are the useful ones; for a maximum only reduced costs tell.
        prices = factor.prices if self.task.problem.maximize else None
        with clock.stage("patching"):
            patching = patch_to_tour(self.costs, factor.cycles, prices=prices, clock=clock)
        self.record(patching=patching)
        return None if patching is None else patching.tour

    def tour_from_capped_weights(self) -> list[int]:
        """Return the tour for which A_2 is proven. The true 2-factor gives the bound, and has no part in the tour."""
        factor, task = self.two_factor, self.task
        task.clock.check()
        capped = capped_tour(self.costs, task.clock, task.seed)
        patch = patch_between(self.costs, factor.cycles, capped.tour)
        self.record(capped=capped, patching=Patching(capped.tour, [patch] if patch.added else []))
        return capped.tour

    def deliver(self, tour: list[int], cycles: Cycles) -> None:
        """Take the algorithm's own cover, and the tour that it came from."""
        instance, outcome = self.task.instance, self.outcome
        outcome.cycles, outcome.raw_value = cycles, instance.cost_of(cycles)
        outcome.evidence |= {"tour": named(instance, tour), "raw_cycles": named_rows(instance, cycles)}
        self.record(raw_cycles=cycles)

    def give_up(self, what: str) -> None:
        """Note that missing edges stopped the algorithm."""
        self.outcome.notes.append(
            f"Missing edges kept {self.outcome.method} from {what}; --method exact finds a cover if there is one."
        )

    def _fall_back(self) -> None:
        task, outcome = self.task, self.outcome
        with task.clock.stage("greedy cover"):
            outcome.cycles = greedy_cover(self.costs, self.m, task.problem.lengths)
        if outcome.cycles is not None:
            outcome.notes.append(f"{outcome.method} had no cover yet when it was stopped, so a greedy one was made.")
            outcome.method = "greedy"

    def _is_optimal(self, cycles: Cycles) -> bool:
        instance, proof = self.task.instance, self.outcome.proof
        maximize = self.task.problem.maximize
        return proof is not None and proves_optimal(instance, instance.cost_of(cycles), proof.bound, maximize)

    def _improved(self, raw: Cycles, factor: BMatching) -> Cycles:
        if self._is_optimal(raw):
            return raw
        task, lengths = self.task, self.task.problem.lengths
        starts = {"": raw, **self.other_starts}
        repaired = repair(self.costs, factor.cycles, self.m, clock=task.clock)
        if repaired is not None and Counter(lengths) <= Counter(map(len, repaired)):
            starts["the 2-factor, merged or split to the number of cycles asked for"] = repaired
        origin = min(starts, key=lambda name: self.signed_cost(starts[name]))
        if origin:
            self.outcome.notes.append(f"The improvement began from {origin}, which was better than the raw cover.")
        self.record(improved_from=starts[origin])
        if self._is_optimal(starts[origin]):
            return starts[origin]
        target = float(self.signed_cost(factor.cycles))
        position, cycles = improve_from(
            self.costs,
            starts[origin],
            lengths,
            prices=factor.prices,
            clock=task.clock,
            seed=task.seed,
            target=target,
            effort=default_effort(task.instance.n, task.problem.maximize),
        )
        if position == 0:
            return cycles
        if self.signed_cost(cycles) >= self.signed_cost(starts[origin]):
            return starts[origin]
        self.outcome.notes.append(another_start_won(self.outcome.method))
        return cycles
