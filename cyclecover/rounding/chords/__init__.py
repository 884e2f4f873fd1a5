"""Gimadi and Rykov's A_2 for random weights: turn a 2-factor into a tour, then close its segments with chords.

On weights in [0, 1] the tour comes from ``capping.py``, which has a proof. Otherwise it comes from the beam search of
`patch_to_tour`, which has none. A segment s₀ … s_{L−1} is closed at an index i from 1 to L − 3 by the chords
s₀–s_{i+1} and s_i–s_{L−1}.
"""

from cyclecover.rounding.chords.capping import CappedTour
from cyclecover.rounding.chords.closing import (
    Closing,
    close_with_best_chords,
    close_with_light_chords,
    close_with_shifted_chords,
)
from cyclecover.rounding.chords.patching import Patch, Patching, patch_to_tour

__all__ = [
    "CappedTour",
    "Closing",
    "Patch",
    "Patching",
    "close_with_best_chords",
    "close_with_light_chords",
    "close_with_shifted_chords",
    "patch_to_tour",
]
