"""The incumbent, which is the best cover so far, with the cutoff that it gives a search."""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import cached_property

from cyclecover.clock import Clock
from cyclecover.instance import Instance
from cyclecover.optimality import (
    common_divisor,
    exact_sum,
    optimality_tolerance,
    proves_optimal,
    reported,
    reported_bound,
    sharpen,
)
from cyclecover.support.arrays import Cycles, arcs_of


class Incumbent:
    """Keeps the cheapest cover that it is offered, and reports progress. Its numbers are negated for a maximum.

    Parameters
    ----------
    expand
        For walks, turns cycles on the shortest-path distances into walks of the instance.
    admits
        Says whether a cover meets the user's rows. That can be slow, so it is asked only of one that would be the best.

    Attributes
    ----------
    cutoff
        Only a cover that costs this or less is worth finding: any dearer one is no better than the incumbent, or is
        better by less than the tolerance of "optimal". None while there is no cover.
    """

    def __init__(
        self,
        instance: Instance,
        maximize: bool = False,
        expand: Callable[[Cycles], Cycles] | None = None,
        admits: Callable[[Cycles], bool] | None = None,
        clock: Clock | None = None,
    ) -> None:
        self.cycles: Cycles | None = None
        self.value: Fraction | None = None
        self.cutoff: Fraction | None = None
        self._instance, self._walks = instance, Cycles()
        self._sign = -1 if maximize else 1
        self._expand, self._admits = expand or (lambda cycles: cycles), admits
        self._clock = clock or Clock()
        self._bound: Fraction | None = None

    @cached_property
    def step(self) -> Fraction:
        """Every cover's value is a multiple of this."""
        return common_divisor(self._instance.costs)

    @property
    def least_gain(self) -> Fraction:
        """The least by which a cover worth finding is better."""
        return self.step if self.value is None or self.cutoff is None else self.value - self.cutoff

    def is_beaten_by(self, cycles: Cycles) -> bool:
        """Whether a cover costs less than the incumbent, or there is none."""
        return self.value is None or self._sign * self._weight(self._expand(cycles)) < self.value

    def _weight(self, walks: Cycles) -> Fraction:
        return exact_sum(map(self._instance.costs.item, arcs_of(walks)))

    def offer(self, cycles: Cycles | None) -> bool:
        """Keep a cover if it is admitted and the best so far, and say whether it was."""
        if cycles is None:
            return False
        value = self._sign * self._weight(walks := self._expand(cycles))
        if (self.value is not None and value >= self.value) or (self._admits is not None and not self._admits(cycles)):
            return False
        self.cycles, self.value, self._walks = cycles, value, walks
        tolerance = optimality_tolerance(self._instance, self._sign * value, self._sign < 0, walks)
        # Half the tolerance leaves room for rounding the bound when it is reported.
        cutoff = value - max(self.step, tolerance / 2)
        self.cutoff = cutoff if self.cutoff is None else min(cutoff, self.cutoff)
        self._clock.advance(best=reported(self._instance, self._sign * value))
        return True

    def show(self, bound: Fraction | None, nodes: int = 0) -> None:
        """Report progress: a bound on the optimum, if it is the best so far, and a count of further nodes."""
        shown = None
        if bound is not None and (self._bound is None or bound > self._bound):
            self._bound, maximize = bound, self._sign < 0
            shown = reported_bound(self._instance, sharpen(self._instance, self._sign * bound, maximize), maximize)
        self._clock.advance(bound=shown, nodes=nodes)

    @property
    def target(self) -> float:
        """The best bound shown. A local search that reaches it may stop."""
        return -math.inf if self._bound is None else float(self._bound)

    def proven(self, bound: float | Fraction, offset: Fraction = Fraction(0)) -> Fraction | None:
        """Turn a search's bound, plus an offset, into a bound on the optimum; None if there is no cover.

        A search bounds only the covers up to the `cutoff`, and gives ``inf`` if there is none. All other covers cost
        more than the cutoff. The lesser of the two bounds is rounded up to a value that a cover can have.
        """
        steps = [] if bound == math.inf else [math.ceil((Fraction(bound) + offset) / self.step)]
        steps += [] if self.cutoff is None else [math.floor(self.cutoff / self.step) + 1]
        return min(steps) * self.step if steps else None

    def settled_by(self, bound: Fraction) -> bool:
        """Whether a bound on the optimum lets a result call the incumbent optimal.

        This does not round the bound up to a multiple of `step`, because the checker does that only for searches.
        """
        instance, sign = self._instance, self._sign
        if self.value is None:
            return False
        return proves_optimal(
            instance, sign * self.value, sharpen(instance, sign * bound, sign < 0), sign < 0, self._walks
        )
