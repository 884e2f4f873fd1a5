"""The 4/5-approximation for Max TSP of Dudycz, Marcinkowski, Paluch and Rybicki, from its b-matchings to a tour.

1. Solve for the cycle cover C and the matching M, and list the kites: ``skeleton.py``.
2. Solve a b-matching on the gadget graph for C2 (Theorem 2, Lemmas 16 and 17): ``relaxed_cover.py``.
3. Orient C2, round its half-edges, and give each kite an exit and a plan: ``orientation.py``, ``exchange.py``. The
   search on one kite builds up through ``interiors.py``, ``moves.py``, ``strands.py``, ``plans.py`` and ``tables.py``.
4. Give G2 = C2 + M two colours, which settles the exchange sets F1 and F2: ``walks.py``, ``two_colouring.py``.
5. Give G1 = 2C + M three colours away from the kites (Lemmas 1 to 4): ``three_colouring.py``.
6. Give the same three colours to the edges at the kites: ``parents.py``.
7. Complete each colour class to a tour, heaviest edge first: ``tour.py``.

Steps 3, 4 and 6 are our own, in place of the paper's Lemmas 6 to 15; ``docs/max-tsp.md`` has their proof.
`path_classes` runs Steps 3 to 6 on any C, M and C2.

>>> from fractions import Fraction
>>> skeleton = find_kites([[0, 1, 2], [3, 4, 5]], [(0, 3), (1, 2), (4, 5)])
>>> cover = RelaxedCover(outside=((0, 3), (0, 4), (1, 4), (1, 5), (2, 3), (2, 5)))
>>> paths = path_classes(skeleton, cover, lambda link: Fraction(1))
>>> len(paths.classes), sum(map(len, paths.classes))
(5, 24)
"""

from cyclecover.rounding.kites.classes import PathClasses, path_classes
from cyclecover.rounding.kites.exchange import Exchange, KiteExchange
from cyclecover.rounding.kites.relaxed_cover import RelaxedCover
from cyclecover.rounding.kites.skeleton import Skeleton, find_kites
from cyclecover.rounding.kites.tour import CompletedClasses, complete_classes

__all__ = [
    "CompletedClasses",
    "Exchange",
    "KiteExchange",
    "PathClasses",
    "RelaxedCover",
    "Skeleton",
    "complete_classes",
    "find_kites",
    "path_classes",
]
