"""The tour for A_2 on weights in [0, 1], which is found without a look at any weight above the *cap* τ = ln²n/n.

On independent uniform weights, that leaves the chords independent of the tour, as the paper's Lemma 7 needs. The tour
is then within o(1) of the lightest 2-factor with high probability. The algorithm and the proof are our own, and
``docs/m-cycles.md`` has both.
"""

import math
from dataclasses import dataclass

import numpy as np

from cyclecover.clock import Clock
from cyclecover.errors import ensure
from cyclecover.instance import Instance
from cyclecover.rounding.chords.closing import chord_limit
from cyclecover.rounding.chords.joining import join_to_tour, open_into_paths
from cyclecover.rounding.chords.patching import patch_to_tour
from cyclecover.separation.loops.b_matching import best_two_factor
from cyclecover.support.arrays import FloatArray

_FIRST_N_WITH_CAP_BELOW_P = 94


@dataclass(frozen=True)
class CappedTour:
    """A tour made from the capped weights alone.

    Attributes
    ----------
    cap
        τ, to which every heavier weight was lowered.
    paths
        The number of paths that the capped 2-factor was opened into.
    joined
        The tour that joining them gave. It is ``tour``, unless the beam search found a lighter one.
    """

    tour: list[int]
    cap: float
    paths: int
    joined: list[int]


def can_be_capped(instance: Instance) -> bool:
    """Whether the graph is complete, with all weights in [0, 1]."""
    return instance.complete and instance.nonnegative and not ((instance.costs > 1) & (instance.costs < np.inf)).any()


def weight_cap(n: int) -> float:
    """Return τ = ln²n/n."""
    return math.log(n) ** 2 / n


def capped_tour(costs: FloatArray, clock: Clock, seed: int = 0) -> CappedTour:
    """Solve the 2-factor on the capped weights, and make a tour of it. Nothing else reads the true weights."""
    cap = weight_cap(len(costs))
    capped = Instance.from_matrix(np.minimum(costs, cap))
    with clock.stage("capped 2-factor"):
        # In units of the cap, the many tied weights are whole numbers, on which the LP is quicker.
        factor = best_two_factor(Instance.from_matrix(capped.costs / cap), clock=clock, seed=seed)
        clock.check()
    ensure(factor.status == "optimal", "a complete graph has a 2-factor")
    with clock.stage("joining paths"):
        paths = open_into_paths(capped.costs, factor.cycles, cap)
        tour = joined = join_to_tour(capped.costs, paths, clock)
    with clock.stage("patching"):
        patching = patch_to_tour(capped.costs, factor.cycles, clock=clock)
    # A capped edge hides its true weight, so a tour with one is not known to be lighter.
    if patching is not None and capped.costs[patching.tour, np.roll(patching.tour, 1)].max() < cap:
        tour = min(joined, patching.tour, key=lambda order: capped.cost_of([order]))
    return CappedTour(tour, cap, len(paths), joined)


def failure_bound(n: int, m: int) -> float | None:
    """Bound the share of inputs with independent uniform weights on which A_{p,m} fails after the capped tour.

    Each of a segment's q − 3 or more places has two chords of its own, and given the capped weights each chord is at
    most p with a probability of at least p − τ. Returns None where this says nothing, and for m = 1, which cannot fail.
    """
    if m == 1 or n < _FIRST_N_WITH_CAP_BELOW_P:
        return None
    bound = m * (1 - (chord_limit(n) - weight_cap(n)) ** 2) ** (n // m - 3)
    return bound if bound < 1 else None
