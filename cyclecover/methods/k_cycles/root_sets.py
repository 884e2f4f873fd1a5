"""Choosing the root set S: from the ordered LP, or as the least P(S) over all sets."""

import math
from collections.abc import Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any

import numpy as np

from cyclecover.certificates.directed_duals import directed_bound
from cyclecover.certificates.limits import count_numbers
from cyclecover.certificates.root_sets import MOST_ROOT_SETS
from cyclecover.clock import Clock
from cyclecover.errors import ensure
from cyclecover.instance import Instance
from cyclecover.lp.assignment import Assignment, solve_assignment
from cyclecover.lp.point import Relaxation
from cyclecover.methods.obstacles import strong_components
from cyclecover.methods.proofs import directed_proof, named_rows
from cyclecover.methods.task import Search, Task
from cyclecover.models.rooted import RootedModel
from cyclecover.problem import Problem
from cyclecover.separation.loops.directed import directed_core, directed_loop
from cyclecover.support.arrays import FloatArray, Link

MANY_ROOT_SETS = MOST_ROOT_SETS
"""Beyond this, an enumeration may take hours."""

_BATCHES = 16
_MEMORY = 64
"""How many recent dual solutions are tried on a root set before its LP is solved."""


@dataclass(frozen=True)
class LeastRooted:
    """The root set of least P(S), with that LP's ``value`` and a safe ``bound`` on P(S) for every set.

    Of the ``sets`` root sets, ``solved`` needed an LP; the duals of those ruled out the rest. ``duals`` has them
    with their roots, or is None if they were too many to keep.
    """

    roots: tuple[int, ...]
    value: float
    bound: Fraction
    sets: int
    solved: int
    rounds: int
    cuts: int
    duals: list[dict[str, Any]] | None = field(default=None, repr=False, compare=False)

    def as_search(self, task: Task) -> Search:
        """Return the bound with its proof, if there is room for that."""
        proof = None
        if self.duals is not None:
            parts = named_rows(task.instance, strong_components(np.isfinite(task.instance.costs)))
            proof = {"parts": parts, "sets": self.duals}
        fits = proof is not None and count_numbers(proof) <= task.proof_room
        return Search("root-sets", self.bound, {"sets": self.sets, "solved": self.solved}, proof if fits else None)


def largest_roots(r: FloatArray, k: int) -> tuple[int, ...]:
    """Return the k vertices of largest r. Every other r is then at most 1 − 1/k, so k·x is feasible for P(S)."""
    return tuple(sorted(np.argsort(-np.round(r, 9), kind="stable")[:k].tolist()))


def count_root_sets(task: Task) -> int:
    """Return C(n, k)."""
    return math.comb(task.instance.n, task.problem.cycle_limit(task.instance))


def root_sets_from(n: int, k: int, rank: int) -> Iterator[tuple[int, ...]]:
    """Yield the k-subsets of 0..n−1 in lexicographic order, skipping the first ``rank`` without visiting them."""
    roots, vertex = [], 0
    for still_to_choose in reversed(range(k)):
        while rank >= (skipped := math.comb(n - vertex - 1, still_to_choose)):
            rank, vertex = rank - skipped, vertex + 1
        roots.append(vertex)
        vertex += 1
    while True:
        yield tuple(roots)
        last = next((place for place in reversed(range(k)) if roots[place] < n - k + place), None)
        if last is None:
            return
        roots[last:] = range(roots[last] + 1, roots[last] + 1 + k - last)


def rooted_relaxation(
    instance: Instance, roots: tuple[int, ...], core: list[Link], clock: Clock, seed: int
) -> Relaxation:
    """Solve P(S) for a set with a root in each strong component."""
    relaxation = directed_loop(RootedModel(instance.costs, roots), core, clock=clock, seed=seed).run()
    if relaxation.status == "stopped":
        clock.check()
    ensure(relaxation.status == "optimal", "P(S) is feasible when every strong component holds a root")
    return relaxation


def least_rooted(task: Task) -> LeastRooted:
    """Try every root set, on ``task.executor`` if there is one. Walks must be feasible and bounded.

    The batches do not depend on the executor, and so neither does the answer. Raises `OutOfTime` if stopped.
    """
    instance, clock = task.instance, task.clock
    sets = count_root_sets(task)
    assignment = solve_assignment(instance.costs, clock)
    core = directed_core(instance.costs, assignment if isinstance(assignment, Assignment) else None, task.seed)
    size = max(200, -(-sets // _BATCHES))
    k = task.problem.cycle_limit(instance)
    room = task.proof_room if sets <= MOST_ROOT_SETS else 0
    batches = [_Batch(instance, k, core, task.seed, start, start + size, sets, room) for start in range(0, sets, size)]
    found = []
    for done, best in enumerate(_run_batches(task, batches), start=1):
        clock.report(f"{done / len(batches):.1%} done")
        found += [best] if best is not None else []
    ensure(found, "some root set meets every strong component")
    duals = [dual for best in found for dual in best.duals or ()]
    return replace(
        min(found, key=lambda best: (best.bound, best.roots)),
        sets=sets,
        solved=sum(best.solved for best in found),
        rounds=sum(best.rounds for best in found),
        cuts=sum(best.cuts for best in found),
        duals=sorted(duals, key=lambda dual: dual["roots"]) if all(best.duals for best in found) else None,
    )


@dataclass(frozen=True)
class _Batch:
    instance: Instance
    k: int
    core: list[Link]
    seed: int
    start: int
    stop: int
    sets: int
    room: int


def _run_batches(task: Task, batches: list[_Batch]) -> Iterator[LeastRooted | None]:
    if task.executor is None:
        yield from (_least_in(batch, task.clock) for batch in batches)
        return
    pending: set[Future[LeastRooted | None]] = {
        task.executor.submit(_least_elsewhere, batch, task.clock.remaining) for batch in batches
    }
    try:
        while pending:
            task.clock.check()
            done, pending = wait(pending, timeout=0.2, return_when=FIRST_COMPLETED)
            yield from (future.result() for future in done)
    finally:
        for future in pending:
            future.cancel()


def _least_elsewhere(batch: _Batch, seconds: float) -> LeastRooted | None:
    return _least_in(batch, Clock(seconds))


def _least_in(batch: _Batch, clock: Clock) -> LeastRooted | None:
    instance = batch.instance
    parts = [] if instance.complete else [set(part) for part in strong_components(np.isfinite(instance.costs))]
    known: list[_ReusableDual] = []
    best: tuple[Fraction, tuple[int, ...], float] | None = None
    solved = rounds = cuts = numbers = 0
    kept: list[dict[str, Any]] = []
    sets = root_sets_from(instance.n, batch.k, batch.start)
    for rank, roots in zip(range(batch.start, batch.stop), sets, strict=False):
        clock.check()
        if any(part.isdisjoint(roots) for part in parts):
            continue
        if best is not None and any(dual.reaches(roots, best[0]) for dual in reversed(known)):
            continue
        clock.report(f"{rank / batch.sets:.1%} done")
        relaxation = rooted_relaxation(instance, roots, batch.core, clock, batch.seed)
        known = [*known[1 - _MEMORY :], _ReusableDual(instance, roots, relaxation)]
        solved, rounds, cuts = solved + 1, rounds + len(relaxation.rounds), cuts + len(relaxation.cuts)
        if (numbers := numbers + count_numbers(known[-1].duals)) <= batch.room:
            kept.append({"roots": list(roots), "duals": known[-1].duals})
        if best is None or known[-1].bound < best[0]:
            best = (known[-1].bound, roots, relaxation.rounds[-1].value)
    duals = kept if numbers <= batch.room else None
    return None if best is None else LeastRooted(best[1], best[2], best[0], 0, solved, rounds, cuts, duals)


class _ReusableDual:
    """A dual of one P(S). Less the sets that hold a root of S′, it is feasible for P(S′) too."""

    def __init__(self, instance: Instance, roots: tuple[int, ...], relaxation: Relaxation) -> None:
        problem = Problem.of(walks=True, roots=[instance.labels[root] for root in roots])
        assert relaxation.duals is not None
        self.duals = duals = directed_proof(Task(instance, problem), relaxation.duals).duals
        self.bound = directed_bound(instance, problem, duals)
        weights = [Fraction(y) for _, y in duals["cuts"]]
        self._scale = math.lcm(self.bound.denominator, *(y.denominator for y in weights))
        self._whole_bound = int(self.bound * self._scale)
        self._weights = [int(y * self._scale) for y in weights]
        self._sets_at: list[set[int]] = [set() for _ in range(instance.n)]
        for number, (names, _) in enumerate(duals["cuts"]):
            for name in names:
                self._sets_at[instance.index(name)].add(number)

    def reaches(self, roots: tuple[int, ...], level: Fraction) -> bool:
        """Whether this dual shows that P(roots) is at least ``level``."""
        lost = sum(self._weights[number] for number in set().union(*(self._sets_at[root] for root in roots)))
        return (self._whole_bound - lost) * level.denominator >= level.numerator * self._scale
