"""A cover that takes only seconds to find. Gaps are measured against it, and users' models are tested with it."""

import math
from dataclasses import dataclass, field, replace
from numbers import Real
from typing import Any

import numpy as np

from cyclecover.clock import Progress
from cyclecover.comparison.probing import link_counts
from cyclecover.comparison.request import Request
from cyclecover.comparison.table import BoundTable, Reference
from cyclecover.errors import InputError, OutOfTime, ensure
from cyclecover.lp.loop import CutLoop
from cyclecover.lp.point import VIOLATION, Point
from cyclecover.methods.dispatch import solve
from cyclecover.models.formulation import ends_of
from cyclecover.separation.user_cuts import CheckedOracle
from cyclecover.support.arrays import Cycles
from cyclecover.support.labels import printable

QUICK_SECONDS = 5.0
_EXACT_VERTICES = 1000
"""Beyond this size, the seconds are better spent on improving a cover than on proving it."""


@dataclass(frozen=True)
class KnownCover:
    """What a quick solve found. ``cycles`` are on the graph that the models are stated on.

    ``objections`` names the user's cut families that have ruled it out.
    """

    reference: Reference | None
    cycles: Cycles
    infeasible: bool
    cut_short: bool
    objections: list[str] = field(default_factory=list)

    @classmethod
    def find(cls, request: Request, seconds: float, *, best: bool = True) -> "KnownCover":
        """Seek the optimum if the ``best`` cover is wanted, or else any cover."""
        instance, problem, clock = request.instance, request.problem, request.task.clock
        keywords: dict[str, Any] = {key: getattr(problem, key) for key in problem.to_dict()}
        keywords["roots"] = None if problem.roots == "all" else problem.roots
        exact = best and instance.n <= _EXACT_VERTICES

        keywords |= {"method": "exact", "proof": False} if exact else {"improve": best}
        if not best and problem.m is None and not problem.walks:
            keywords["method"] = "patching"
        was_interrupted = clock.interrupted

        def relay(report: Progress) -> None:
            clock.report(report.stage)
            # The solve has a clock of its own, which does not see the Ctrl-C that ours has caught.
            if clock.interrupted and not was_interrupted:
                clock.check()

        try:
            with clock.catching_ctrl_c(), clock.stage("a cover for the gaps" if best else "a cover to test against"):
                result = solve(instance, **keywords, time_limit=seconds, seed=request.task.seed, progress=relay)
        except OutOfTime:
            return cls(None, [], False, True)
        if result.value is None:
            return cls(None, [], result.status == "infeasible", False)
        proven = result.status == "optimal"
        cycles = request.reduction.lift([[instance.index(label) for label in cycle] for cycle in result.cycles or ()])
        reference = Reference(result.value, "proven optimum" if proven else "best cover found")
        return cls(reference, cycles, False, not proven and (result.seconds >= seconds or clock.interrupted))

    def is_passed_by(self, bound: float, request: Request) -> bool:
        """Whether a value lies on the wrong side of the cover by more than rounding explains."""
        if self.reference is None:
            return False
        scale = sum(abs(request.task.instance.costs[arc]) for arc in link_counts(self.cycles, directed=True))
        beyond = self.reference.value - bound if request.problem.maximize else bound - self.reference.value
        return bool(beyond > 1e-8 * max(scale, abs(bound)))

    def take_objections(self, loop: CutLoop) -> None:
        """Note the user's families with a row that the cover breaks. They may be meant as side constraints."""
        if self.reference is None:
            return
        x = link_counts(self.cycles, directed=loop.formulation.directed)
        lowest = np.isin(np.arange(loop.formulation.n), list(map(min, self.cycles)))
        point = Point(len(lowest), *ends_of(list(x)), np.array(list(x.values()), dtype=float), lowest.astype(float))
        for oracle in loop.oracles:
            if isinstance(oracle, CheckedOracle) and any(point.violation(cut) > VIOLATION for cut in oracle.cuts):
                self.objections.append(oracle.who)

    def describe(self, request: Request) -> str:
        """Show the start of the cover."""
        graph = request.task.instance
        return f"the cover ({' | '.join(map(graph.describe_vertices, self.cycles[:4]))}) of {printable(graph.name)}"


def given_optimum(optimum: float) -> Reference:
    """Check the user's optimum."""
    if isinstance(optimum, bool) or not isinstance(optimum, Real) or not abs(optimum) < 1e300:
        raise InputError(f"the optimum is {optimum!r}; give a finite number, or leave it out")
    return Reference(float(optimum), "given optimum")


def with_gaps_to_cover(table: BoundTable, request: Request, known: KnownCover) -> BoundTable:
    """Measure the gaps against a cover of ours. A bound on its wrong side, but for rounding, is a fault of ours."""
    if (reference := known.reference) is None:
        finding = "showed that no cover exists" if known.infeasible else "found no cover"
        return noted(table, f"There are no gaps, since a quick solve {finding}.")
    passing = [row.name for row in table if row.value is not None and known.is_passed_by(row.value, request)]
    if passing and request.extended:
        return noted(table, f"There are no gaps, since {passing[0]} rules out {known.describe(request)}.")
    ensure(not passing, f"no cover beats the bounds {passing}")
    weaker = max if table.problem.maximize else min
    rows = [
        replace(row, value=float(reference.value))
        if row.value is not None and weaker(row.value, reference.value) != row.value
        else row
        for row in table
    ]
    table = _with_gaps(replace(table, rows=tuple(rows)), reference)
    if known.cut_short:
        return noted(table, "The search for the optimum was cut short, so the gaps may be too large; give the optimum.")
    return table


def with_gaps_to_optimum(table: BoundTable, reference: Reference) -> BoundTable:
    """Measure the gaps against the user's optimum, and point out the bounds that rule it out."""
    table = _with_gaps(table, reference)
    sign = -1 if table.problem.maximize else 1
    passing = [
        row.name
        for row in table
        if row.value is not None
        and sign * (row.value - reference.value) > 0
        and not math.isclose(row.value, reference.value, abs_tol=0 if reference.value else 1e-9)
    ]
    if passing:
        return noted(table, f"The given optimum cannot be right: it is ruled out by {', '.join(passing)}.")
    return table


def _with_gaps(table: BoundTable, reference: Reference) -> BoundTable:
    maximize = table.problem.maximize
    rows = (row if row.value is None else replace(row, gap=reference.gap(row.value, maximize)) for row in table)
    return replace(table, rows=tuple(rows), reference=reference)


def noted(table: BoundTable, note: str) -> BoundTable:
    """Add a note."""
    return replace(table, notes=(*table.notes, note))
