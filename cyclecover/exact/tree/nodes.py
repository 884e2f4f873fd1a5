"""The nodes of a search, for plots and reports."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Literal, TypeAlias

from cyclecover.lp.point import Point

Ending: TypeAlias = Literal["branched", "bound", "cover", "infeasible", "undecided", "open"]


@dataclass(frozen=True, eq=False)
class TreeNode:
    """One node of branch-and-cut. Vertices are indices; of interchangeable ones, the first stands for all.

    Attributes
    ----------
    parent
        The position of the node that it was split from; None for the root.
    variable, relation, value
        What it adds to its parent, such as ("x", 3, 5), "≥", 1 for a link that must be used. ("r", v) says whether v
        is the lowest vertex of its cycle, and ("y", j) is the user's j-th variable. None for the root.
    bound
        No cover in it that beats ``best`` is better than this, in the problem's own sense. It is not rounded.
    best
        The best cover's value when the node ended.
    point
        Its last LP solution, if it reached one.
    ending
        ``bound``: it cannot beat ``best``. ``cover``: the same, and its LP solution is a cover. ``infeasible``: it
        holds no cover that could. ``undecided``: doubles were too coarse. ``open``: it was never finished.
    """

    parent: int | None
    variable: tuple[str | int, ...] | None
    relation: Literal["≤", "≥"] | None
    value: int | None
    bound: Fraction
    best: Fraction | None
    point: Point | None
    ending: Ending
