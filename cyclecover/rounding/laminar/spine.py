"""The spine, or backbone: a cheap closed walk that meets as much weight as any nice path."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from cyclecover.errors import ensure
from cyclecover.rounding.laminar.nice_paths import NicePaths
from cyclecover.support.arrays import Link, arcs_of


@dataclass(frozen=True)
class Spine:
    """A closed ``walk`` inside a set W, through the ``ends`` u*, v* of the path that attains D_W = ``diameter``.

    Its ``cost`` is at most ``budget``, which is D_W for each of its nice paths.
    """

    walk: list[int]
    ends: tuple[int, int]
    diameter: Fraction
    cost: Fraction
    budget: Fraction

    @property
    def arcs(self) -> list[Link]:
        """The steps of the walk."""
        return list(arcs_of([self.walk]))


def build_spine(paths: NicePaths, members: frozenset[int], roots: Sequence[int] = ()) -> Spine:
    """Follow nice paths from u* to v*, then to each root in turn, and back to u*.

    ``members`` is a component or a set of the family with two or more vertices.
    """
    ends, diameter = paths.farthest_pair(members), paths.diameter(members)
    walk = [vertex for start, end in arcs_of([[*ends, *roots]]) for vertex in paths.path(start, end)[:-1]]
    spine = Spine(walk, ends, diameter, paths.instance.link_cost(arcs_of([walk])), (2 + len(roots)) * diameter)
    ensure(diameter <= paths.instance.tree.value(members), "D_W is at most value(W)")
    ensure(spine.cost <= spine.budget, "each nice path of a spine costs at most D_W")
    return spine
