"""What a method is given and what it hands back."""

from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TYPE_CHECKING, Any, TypeAlias

from cyclecover.certificates.limits import LARGEST_PROOF, MOST_NUMBERS
from cyclecover.clock import Clock
from cyclecover.instance import Instance
from cyclecover.problem import Problem
from cyclecover.support.arrays import Cycles

if TYPE_CHECKING:
    from cyclecover.exact.user_rows.keeper import UserRows
    from cyclecover.separation.family import CutFamily

USUAL_NUMBERS = 2_000_000
"""Unless a proof is insisted on, one with more numbers is left out."""


@dataclass(frozen=True)
class Task:
    """One call of ``solve``, already checked, with vertices as indices.

    ``start_tour`` is a tour for ``tour-split`` to cut. The result must be no worse than ``start_cover``.
    """

    instance: Instance
    problem: Problem
    clock: Clock = field(default_factory=Clock)
    seed: int = 0
    epsilon: float = 1.0
    improve: bool = True
    start_tour: list[int] | None = None
    chains: int | None = None
    executor: Executor | None = None
    proof: bool | None = None
    user_rows: "UserRows | None" = None
    families: "tuple[type[CutFamily], ...]" = ()
    start_cover: Cycles | None = None

    @property
    def proof_room(self) -> int:
        """The most numbers that a search may record for its proof."""
        if self.proof is False or self.instance.n > LARGEST_PROOF:
            return 0
        return MOST_NUMBERS if self.proof else USUAL_NUMBERS


@dataclass(frozen=True)
class Proof:
    """Duals in their JSON form, and the exact bound that the checker derives from them."""

    bound: Fraction
    duals: dict[str, Any]


@dataclass(frozen=True)
class Search:
    """A bound that rests on branching or enumeration.

    ``bound`` is in the problem's own sense. It is None when the search showed that no cover exists.
    ``proof`` is what lets the checker follow the search, if that was recorded.
    """

    kind: str
    bound: Fraction | None
    statistics: dict[str, int] = field(default_factory=dict)
    proof: dict[str, Any] | None = None


@dataclass
class Outcome:
    """A method's findings. The status, value and bound of the result are derived from them in one place.

    ``evidence`` is merged into the certificate, so it is plain JSON data with vertices by name.
    """

    method: str
    cycles: Cycles | None = None
    proof: Proof | None = None
    search: Search | None = None
    raw_value: Fraction | None = None
    guarantee: float | None = None
    infeasible: bool = False
    notes: list[str] = field(default_factory=list)
    evidence: dict[str, Any] = field(default_factory=dict)
    steps: Any = None


Method: TypeAlias = Callable[[Task], Outcome]

ANOTHER_START_WON = "Another start won"


def another_start_won(method: str, origin: str = "by crossing several covers, or from a random one") -> str:
    """Say where the local search found its cover, and how to get the algorithm's."""
    return (
        f"{ANOTHER_START_WON}: the local search reached this cover {origin}. "
        f"--no-improve gives the cover of {method} itself."
    )
