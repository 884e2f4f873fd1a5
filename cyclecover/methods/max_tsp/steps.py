"""The intermediate objects of a ``kites`` run, with vertices as indices."""

from dataclasses import dataclass
from fractions import Fraction

from cyclecover.rounding.kites import CompletedClasses, PathClasses, RelaxedCover, Skeleton
from cyclecover.support.arrays import Link


@dataclass(frozen=True)
class KiteRun:
    """Steps 1 to 6 on one instance.

    Attributes
    ----------
    skeleton
        The cycle cover C, the matching M and the kites.
    relaxed_cover
        C2.
    paths
        The exchange sets and the five path sets.
    bound
        What the duals prove about this instance's tours: the least of w(C), w(C2) and w(M)·n/⌊n/2⌋.
    """

    skeleton: Skeleton
    relaxed_cover: RelaxedCover
    paths: PathClasses
    cycle_cover_weight: Fraction
    matching_weight: Fraction
    relaxed_cover_weight: Fraction
    bound: Fraction

    @property
    def promised_total(self) -> Fraction:
        """2 w(C) + w(C2) + 2 w(M), which the five classes reach. For even n it is at least four times the optimum."""
        return 2 * self.cycle_cover_weight + self.relaxed_cover_weight + 2 * self.matching_weight


@dataclass(frozen=True)
class OddPair:
    """The smaller instance whose classes won the odd fallback: ``pair`` stood for the path through ``vertex``."""

    vertex: int
    pair: Link
    run: KiteRun


@dataclass(frozen=True)
class KiteSteps:
    """``Result.steps`` for the method ``kites``. It is None when the tours of a tiny instance were enumerated.

    Attributes
    ----------
    run
        Steps 1 to 6 on the input itself.
    completed
        Step 7. Its classes are those of ``run``, or lifted from ``odd_pair`` if that is set.
    """

    run: KiteRun
    completed: CompletedClasses
    odd_pair: OddPair | None = None
