"""The fallback for odd n: an even instance in which one edge stands for a path through a deleted vertex.

It deletes the last vertex z. For each pair x, y of the others it runs Steps 1 to 6 with the edge xy weighing
w(xz) + w(zy), and puts x–z–y back into the classes. It stops once a tour reaches 4/5 of the bound. After all
(n − 1)(n − 2)/2 pairs, the largest bound of the smaller instances is a bound on the optimum, and proves 4/5.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from cyclecover.instance import Instance
from cyclecover.support.arrays import Link, edge


@dataclass(frozen=True)
class Bypass:
    """The last vertex z is deleted, and the edge xy of ``pair`` weighs w(xz) + w(zy).

    If x and y are z's neighbours in a heaviest tour, the smaller instance has a tour that is just as heavy.
    """

    original: Instance
    pair: Link

    @property
    def vertex(self) -> int:
        """z. Deleting the last vertex leaves all others their numbers."""
        return self.original.n - 1

    def lift(self, links: Iterable[Link]) -> tuple[Link, ...]:
        """Replace xy by x–z–y. A path set stays a path set, of the same weight."""
        detour = [edge(end, self.vertex) for end in self.pair]
        return tuple(sorted(part for link in links for part in (detour if link == self.pair else [link])))

    def weight(self, link: Link) -> Fraction:
        """Return the exact weight of an edge of the smaller instance."""
        return self.original.cost_of_links(self.lift([link]))

    @cached_property
    def smaller(self) -> Instance:
        """The smaller instance. Where w(xz) + w(zy) is no double it is rounded up, so that upper bounds stay true."""
        exact = self.weight(self.pair)
        costs = np.array(self.original.costs[:-1, :-1])
        nearest = float(exact)
        costs[self.pair] = costs[self.pair[::-1]] = nearest if nearest >= exact else math.nextafter(nearest, math.inf)
        return Instance(costs, self.original.labels[:-1], self.original.name)
