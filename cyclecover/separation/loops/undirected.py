"""The undirected subtour relaxation as a cut loop."""

from collections.abc import Iterable

from cyclecover.clock import Clock
from cyclecover.lp.loop import CutLoop
from cyclecover.models.at_most import AtMostModel
from cyclecover.models.cuts import Cut
from cyclecover.separation.blossoms import blossom_oracles
from cyclecover.separation.subtours import at_most_oracle
from cyclecover.support.arrays import Link


def undirected_loop(
    formulation: AtMostModel,
    core: Iterable[Link],
    *,
    blossoms: bool = False,
    cuts: Iterable[Cut] = (),
    clock: Clock | None = None,
    seed: int = 0,
) -> CutLoop:
    """Return a cut loop that is ready to run. With blossom rows, run it through `run_until_stopped`."""
    loop = CutLoop(formulation, [at_most_oracle(formulation)], core, cuts=cuts, clock=clock, seed=seed)
    if blossoms:
        loop.oracles += blossom_oracles(formulation, loop.clock, loop)
    return loop
