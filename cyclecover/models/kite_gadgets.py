"""The graph whose heaviest perfect b-matching is the relaxed cover C2 (Dudycz et al., Theorem 2).

Original vertices have b = 2. The edges inside a kite give way to a gadget:

* Each pair a, b gets nodes x(a,b) and x(b,a) with b = 1, and half-edges a–x(a,b) and b–x(b,a) of half its weight.
* If ab is a side, a middle edge joins the two nodes. Choosing it leaves the pair out.
* A 3-kite (u, v, w) gets p, joined to x(u,v), x(u,w), x(v,w), and q, joined to the other three. Both have b = 1.
* A 4-kite gets p(a), joined to the three x(a,·), for each vertex a, and q, joined to the four p(a). All have b = 2.

Only half-edges cost anything. A b-matching can copy any paths inside a kite, but never the kite's own cycle
(Lemmas 16 and 17), so every tour is a solution.
"""

from collections.abc import Iterable, Sequence
from itertools import permutations

import numpy as np

from cyclecover.errors import InputError
from cyclecover.models.b_matching import BMatchingModel
from cyclecover.support.arrays import FloatArray, Link, arcs_of, edge


class KiteGadgets:
    """A cost matrix with a gadget in the place of each kite. Gadget nodes are numbered on from n.

    Parameters
    ----------
    costs
        A symmetric matrix to be minimised, so the negated weights for Max TSP.
    kites
        Disjoint triples (foot first) and quadruples (in the order of their cycle).

    Attributes
    ----------
    costs, degrees, extra_links
        The graph, as `BMatchingModel` takes it.
    halves
        For each half-edge of the graph, the pair (a, b) of which it is the half at a.

    Examples
    --------
    >>> from cyclecover import Instance
    >>> gadgets = KiteGadgets(Instance.from_matrix(np.ones((6, 6))).signed_costs(True), [(0, 1, 2)])
    >>> len(gadgets.formulation().build().degree)
    14
    """

    def __init__(self, costs: FloatArray, kites: Sequence[Sequence[int]]) -> None:
        members = [vertex for kite in kites for vertex in kite]
        disjoint = len(set(members).intersection(range(len(costs)))) == len(members)
        if not disjoint or any(len(kite) not in (3, 4) for kite in kites):
            raise InputError(f"the kites do not fit; give disjoint groups of 3 or 4 vertices below {len(costs)}")
        self.costs = costs.copy()
        self.degrees = [2] * len(costs)
        self.extra_links: dict[Link, float] = {}
        self.halves: dict[Link, tuple[int, int]] = {}
        for kite in kites:
            self._add_gadget(kite)

    def formulation(self) -> BMatchingModel:
        """Return the b-matching formulation, whose ``build`` gives the Pyomo model."""
        return BMatchingModel(self.costs, self.degrees, self.extra_links)

    def _add_gadget(self, kite: Sequence[int]) -> None:
        x = {pair: self._add_node(1) for pair in permutations(kite, 2)}
        for (a, b), node in x.items():
            if self.costs[a, b] < np.inf:
                self.extra_links[a, node] = float(self.costs[a, b]) / 2
                self.halves[a, node] = (a, b)
            self.costs[a, b] = np.inf
        for a, b in arcs_of([kite]):
            self.extra_links[edge(x[a, b], x[b, a])] = 0.0
        if len(kite) == 3:
            u, v, w = kite
            self._add_node(1, [x[u, v], x[u, w], x[v, w]])
            self._add_node(1, [x[v, u], x[w, u], x[w, v]])
        else:
            self._add_node(2, [self._add_node(2, [x[a, b] for b in kite if b != a]) for a in kite])

    def _add_node(self, degree: int, neighbours: Iterable[int] = ()) -> int:
        node = len(self.degrees)
        self.degrees.append(degree)
        self.extra_links.update(((neighbour, node), 0.0) for neighbour in neighbours)
        return node
