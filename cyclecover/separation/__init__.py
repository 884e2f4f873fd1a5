"""Finding violated rows: the cut families, and the ready-made cut loops that use them.

`CutFamily` is the interface, and each family is one file. The cut loop's own classes are exported here too.
"""

from cyclecover.lp.loop import CutLoop
from cyclecover.lp.point import Duals, Point, Relaxation, Round
from cyclecover.lp.pricing import reduced_costs
from cyclecover.models.user_rules import with_constraints
from cyclecover.separation.family import CutFamily
from cyclecover.separation.loops.b_matching import BMatching, best_matching, best_two_factor, solve_b_matching
from cyclecover.separation.loops.directed import directed_loop
from cyclecover.separation.subtours import subtour_oracle
from cyclecover.separation.user_cuts import checked_oracle

__all__ = [
    "BMatching",
    "CutFamily",
    "CutLoop",
    "Duals",
    "Point",
    "Relaxation",
    "Round",
    "best_matching",
    "best_two_factor",
    "checked_oracle",
    "directed_loop",
    "reduced_costs",
    "solve_b_matching",
    "subtour_oracle",
    "with_constraints",
]
