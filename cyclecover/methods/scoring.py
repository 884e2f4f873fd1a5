"""``score``: whether someone else's tour is a cover, what it costs, and how far that is from the optimum."""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from inspect import signature
from itertools import chain
from typing import Any

from cyclecover.certificates import verify
from cyclecover.certificates.cover import check_cover, check_side_constraints
from cyclecover.certificates.duals import bound_from_duals
from cyclecover.certificates.evidence import Unsupported, require
from cyclecover.errors import InputError, ensure
from cyclecover.formats.objects import as_instance
from cyclecover.instance import Instance
from cyclecover.methods.given_covers import cycles_by_position
from cyclecover.optimality import proves_optimal, reported, reported_bound
from cyclecover.problem import Problem
from cyclecover.result import Result
from cyclecover.side_constraints import reduce
from cyclecover.support.arrays import Cycles, arcs_of


@dataclass(frozen=True)
class Score:
    """How good a cover is.

    Attributes
    ----------
    value, optimum, bound
        The cover's weight; the optimum, or None unless it is proven; and a proven bound on the optimum.
    gap
        (value − optimum) / |optimum|, or the reverse difference for a maximum; None unless the optimum is proven.
        Where the optimum is 0, any worse cover has an infinite gap.
    gap_range
        The least and the most that the gap can be. Both are ``gap`` if that is known.
    optimal
        Whether the cover is proven optimal, in the sense of a result's status.
    numbering
        How the vertices were read: ``labels``, or as positions ``from-0`` or ``from-1``.
    note
        Why the optimum is not known, if it is not.
    """

    value: float
    optimum: float | None
    bound: float
    gap: float | None
    gap_range: tuple[float, float]
    optimal: bool
    numbering: str
    note: str = ""

    def __str__(self) -> str:
        optimum = f"not proven; the bound is {self.bound}" if self.optimum is None else self.optimum
        gap = gap_text(*self.gap_range) + (" (optimal)" if self.optimal else "")
        rows = {"value": self.value, "optimum": optimum, "gap": gap, "numbering": self.numbering, "note": self.note}
        return "\n".join(f"{name:<13}{text}" for name, text in rows.items() if text != "")


def gap_text(least: float, most: float) -> str:
    """Write a gap, or its range, in per cent. Only 0 is shown as zero."""
    ends = (
        "infinite" if gap == math.inf else f"{100 * gap:{'.1e' if 0 < gap < 1e-4 else '.2f'}}%" for gap in (least, most)
    )
    return next(ends) if least == most else "between {} and {}".format(*ends)


def score(
    instance: Any,
    tour: Iterable[Any],
    *,
    against: Result | None = None,
    numbering: str | None = None,
    time_limit: float | None = None,
    **problem: Any,
) -> Score:
    """Check a tour or a cover, and measure it against the optimum, which is found by an exact solve.

    Parameters
    ----------
    instance
        An `Instance`, or any data that ``solve`` takes.
    tour
        A list or an array of vertices, or a list of such cycles. A cycle may repeat its first vertex at the end.
    against
        A result for this instance and problem, which saves solving. Only what ``verify`` proves of it is used.
    numbering
        ``"labels"``, or positions ``"from-0"`` or ``"from-1"``. By default the first of those that fits.
    time_limit
        Seconds for the exact solve. If they run out, or on Ctrl-C, the gap is known only as a range.
    problem
        The keywords of ``solve`` that state the problem, such as ``k``, ``m``, ``maximize`` or ``start``.

    Raises
    ------
    InputError
        If the tour is no cover for the problem, or ``against`` fails its check.

    Examples
    --------
    >>> score([[0, 1, 9], [9, 0, 1], [2, 9, 0]], [0, 2, 1]).gap
    5.75
    """
    if unknown := problem.keys() - signature(Problem.of).parameters.keys():
        raise InputError(f"score takes no {min(unknown)}; give it only the keywords that state a problem")
    asked = Problem.of(**problem)
    return Yardstick(as_instance(instance, maximize=asked.maximize), asked, against, time_limit).score(tour, numbering)


class NoCover(InputError):
    """A tour does not answer the problem."""


@dataclass(frozen=True)
class _Known:
    """What is proven of the optimum: it lies between the bound and the best cover's value."""

    bound: Fraction
    best: Fraction | None
    is_optimum: bool
    doubt: str


class Yardstick:
    """Scores any number of covers of one instance, and solves it at most once."""

    def __init__(self, instance: Instance, problem: Problem, against: Result | None, time_limit: float | None) -> None:
        self._instance, self._asked, self._problem = instance, problem, problem.on(instance)
        self._against, self._time_limit = against, time_limit
        self._reduction = reduce(instance, self._problem)
        if against is not None:
            self._verdict = verify(instance, against, problem=problem)
            if not self._verdict.ok:
                raise InputError(f"the result to score against is rejected: {self._verdict.rejected[0]}")

    def score(self, tour: Iterable[Any], numbering: str | None) -> Score:
        """Score one cover, or raise `NoCover`."""
        try:
            given, numbering = cycles_by_position(self._instance, tour, numbering, self._problem.open_path)
            cycles = self._checked(given)
        except InputError as fault:
            raise NoCover(str(fault)) from None
        except Unsupported as fault:
            by_label = f" (these are labels, while the tour counts {numbering})" * (numbering != "labels")
            raise NoCover(f"{fault}{by_label.replace('-', ' ')}") from None
        instance, maximize, known = self._reduction.instance, self._problem.maximize, self._known
        value, sign = instance.cost_of(cycles), -1 if maximize else 1
        ensure(sign * known.bound <= sign * value, "no cover is better than the proven bound")
        best = value if known.best is None else sign * min(sign * value, sign * known.best)
        optimal = proves_optimal(instance, value, known.bound, maximize, cycles) or (known.is_optimum and value == best)
        settled = optimal or known.is_optimum
        gaps = [0.0] if optimal else [_gap(value, optimum) for optimum in (best, best if settled else known.bound)]
        if not settled and known.bound * best < 0:
            gaps.append(math.inf)
        return Score(
            value=reported(instance, value),
            optimum=reported(instance, best) if settled else None,
            bound=reported_bound(instance, known.bound, maximize),
            gap=gaps[0] if settled else None,
            gap_range=(min(gaps), max(gaps)),
            optimal=optimal,
            numbering=numbering,
            note="" if settled else f"The gap is a range, since {known.doubt}.",
        )

    def _checked(self, cycles: Cycles) -> Cycles:
        """Return a cover as one of the graph that the side constraints leave, or raise `Unsupported`."""
        instance, visits = self._instance, Counter(chain(*cycles))
        # One wrong entry makes both faults, and it takes both names to find it.
        missed = instance.describe_vertices(vertex for vertex in range(instance.n) if vertex not in visits)
        repeated = instance.describe_vertices(vertex for vertex, count in visits.items() if count > 1)
        require(self._problem.walks or not (missed and repeated), f"the cover misses {missed} and repeats {repeated}")
        # A symmetric file fixes edges. One alone is solved as an arc, and a cover may run the other way.
        if instance.fixed_links and instance.symmetric and self._problem.m is None and not self._asked.force:
            cycles = cycles if instance.fixed_links[0] in arcs_of(cycles) else [cycle[::-1] for cycle in cycles]
        lifted = self._reduction.lift(cycles)
        check_side_constraints(instance, self._problem, cycles)
        check_cover(self._reduction.instance, self._reduction.problem, lifted)
        return lifted

    @cached_property
    def _known(self) -> _Known:
        instance, result = self._reduction.instance, self._against
        trusted, doubt = True, "the result to score against does not prove the optimum"
        if result is None:
            from cyclecover.methods.dispatch import solve

            keywords = {name: getattr(self._asked, name) for name in signature(Problem.of).parameters}
            result = solve(self._instance, **keywords, method="exact", proof=False, time_limit=self._time_limit)
            ensure(result.status != "infeasible", "a problem that has a cover is not called infeasible")
            doubt = "the search was stopped before it had proven the optimum"
        elif result.bound is None:
            raise InputError(f"the result to score against is {result.status}, with no bound; solve again")
        else:
            trusted = self._verdict.complete
        cycles = self._reduction.lift([list(map(self._instance.index, cycle)) for cycle in result.cycles])
        if trusted and result.bound is not None:
            bound = Fraction(result.bound)
        else:
            bound = bound_from_duals(instance, self._reduction.problem, result.certificate["duals"])
        return _Known(
            bound, instance.cost_of(cycles) if cycles else None, trusted and result.status == "optimal", doubt
        )


def _gap(value: Fraction, optimum: Fraction) -> float:
    if value == optimum:
        return 0.0
    return float(abs(value - optimum)) / abs(float(optimum)) if optimum else math.inf
