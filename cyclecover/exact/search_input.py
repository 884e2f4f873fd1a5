"""What each exact search is given, and what it hands back."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from cyclecover.clock import Clock
from cyclecover.exact.incumbent import Incumbent
from cyclecover.exact.tree.nodes import TreeNode
from cyclecover.instance import Instance
from cyclecover.models.formulation import Prices
from cyclecover.problem import Problem
from cyclecover.separation.family import CutFamily
from cyclecover.support.arrays import Cycles, FloatArray, Link

if TYPE_CHECKING:
    from cyclecover.exact.user_rows.keeper import UserRows


@dataclass(frozen=True, eq=False)
class SearchInput:
    """A search for cycles that visit each vertex once. Better covers go to the ``incumbent``.

    Attributes
    ----------
    costs
        To be minimised; for walks, those of shortest paths. They guide the search, but no bound rests on them.
    prices
        The duals of the assignment or the 2-factor, or a guess. Any are correct; good ones leave small reduced costs.
    core, subtours
        The links and the subtour rows that an earlier LP found useful, to start from.
    user_rows
        Forced edges and the user's own rows, if the problem has any.
    proof_room
        The most numbers that a proof may have. With 0, none is recorded.
    textbook
        Merge no vertices, and use subtour rows alone, as a lesson wants.
    families
        Cut families to separate besides ``zero-half``.
    from_scratch
        No LP and no local search came before. The root then solves the subtour LP on all links to its end, and the
        result has that LP's duals. Vertices are not merged.
    """

    instance: Instance
    problem: Problem
    costs: FloatArray
    prices: Prices
    incumbent: Incumbent
    clock: Clock = field(default_factory=Clock)
    seed: int = 0
    core: Sequence[Link] = ()
    subtours: Sequence[Sequence[int]] = ()
    user_rows: "UserRows | None" = None
    proof_room: int = 0
    textbook: bool = False
    families: Sequence[type[CutFamily]] = ()
    from_scratch: bool = False

    @property
    def k(self) -> int:
        """The most cycles."""
        return self.problem.cycle_limit(self.instance)

    @property
    def roots(self) -> tuple[int, ...] | None:
        """The given roots."""
        return self.problem.root_indices(self.instance)

    def accepts(self, factor: Cycles) -> bool:
        """Whether a 2-factor has the number of cycles and the lengths that ``m`` asks for."""
        return len(factor) == self.k and not Counter(self.problem.lengths) - Counter(map(len, factor))


@dataclass(frozen=True)
class SubtourDuals:
    """Duals of the subtour LP, in units of 2^−``scale``.

    A link is charged ``leave`` at its tail and ``enter`` at its head, less the multiplier of each of the ``sets`` that
    holds both ends. ``full_edges`` has the multipliers of the bounds x ≤ 1, for a search on edges.
    """

    scale: int
    leave: list[int]
    enter: list[int]
    sets: list[tuple[Sequence[int], int]]
    full_edges: list[tuple[Link, int]]


@dataclass(frozen=True)
class SearchResult:
    """What a search has shown.

    Attributes
    ----------
    bound
        A lower bound on the optimum, or None if there is no cover.
    statistics, proof, tree
        Counts of the work done, the proof if one was recorded, and the first nodes for reports.
    gave_up
        Whether it met its limit on nodes, or on 2-factors with the wrong cycles. Running it again would not help.
    duals
        For a search ``from_scratch``, those of its root before any cuts.
    """

    bound: Fraction | None
    statistics: dict[str, int] = field(default_factory=dict)
    proof: dict[str, Any] | None = None
    gave_up: bool = False
    tree: tuple[TreeNode, ...] = ()
    duals: SubtourDuals | None = None
