"""Step 7: from path sets to a tour."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction

from cyclecover.clock import Clock
from cyclecover.errors import InputError
from cyclecover.instance import Instance, minimised
from cyclecover.rounding.undirected import complete_tour
from cyclecover.support.arrays import Link


@dataclass(frozen=True)
class CompletedClasses:
    """Path sets with their weights, and the tour that each became with its weight."""

    classes: tuple[tuple[Link, ...], ...]
    class_weights: tuple[Fraction, ...]
    tours: tuple[list[int], ...]
    tour_weights: tuple[Fraction, ...]

    @property
    def weight(self) -> Fraction:
        """The weight of the heaviest tour."""
        return max(self.tour_weights)

    @property
    def tour(self) -> list[int]:
        """The heaviest tour."""
        return self.tours[self.tour_weights.index(self.weight)]


def complete_classes(
    instance: Instance, classes: Sequence[Sequence[Link]], clock: Clock | None = None
) -> CompletedClasses:
    """Complete each path set to a tour, always adding the heaviest edge that joins the ends of two paths."""
    clock = clock or Clock()
    tours = []
    with clock.stage("completing tours"):
        costs = minimised(instance, maximize=True)
        for links in classes:
            clock.check()
            if (tour := complete_tour(costs, _paths_of(links))) is None:
                raise InputError("missing edges keep the paths from becoming a tour; use the method exact")
            tours.append(tour)
        return CompletedClasses(
            tuple(map(tuple, classes)),
            tuple(map(instance.cost_of_links, classes)),
            tuple(tours),
            tuple(instance.cost_of([tour]) for tour in tours),
        )


def _paths_of(links: Iterable[Link]) -> list[list[int]]:
    neighbours: defaultdict[int, list[int]] = defaultdict(list)
    for u, v in links:
        neighbours[u].append(v)
        neighbours[v].append(u)
    paths = []
    for start in neighbours:
        if len(neighbours[start]) == 1:
            path = [start]
            while neighbours[path[-1]]:
                path.append(neighbours[path[-1]].pop())
                neighbours[path[-1]].remove(path[-2])
            paths.append(path)
    return paths
