"""What is left of the problem once the dual is laminar: x, y, and the costs that y induces."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

from cyclecover.errors import InputError
from cyclecover.lp.rational import over_one_denominator, total
from cyclecover.support.arrays import DisjointSets, Link


class SetTree:
    """A laminar family as a tree. Node v < n is the vertex v, larger sets follow by size, and the last is everything.

    Attributes
    ----------
    sets, parent, children
        By node.
    node
        The node of each set.
    weights, scale
        y by node, as integers over one denominator.
    """

    def __init__(self, n: int, y: Mapping[frozenset[int], Fraction]) -> None:
        larger = {frozenset(range(n)), *(members for members in y if len(members) > 1)}
        self.sets = [frozenset({vertex}) for vertex in range(n)] + sorted(larger, key=lambda s: (len(s), min(s)))
        self.node = {members: node for node, members in enumerate(self.sets)}
        self.weights, self.scale = over_one_denominator(y.get(members, Fraction(0)) for members in self.sets)
        self.parent = [-1] * len(self.sets)
        self.children: list[list[int]] = [[] for _ in self.sets]
        self._inside = [0] * len(self.sets)
        largest = list(range(n))
        for node, members in enumerate(self.sets[n:], start=n):
            self.children[node] = children = sorted({largest[vertex] for vertex in members})
            if sum(len(self.sets[child]) for child in children) != len(members):
                raise InputError(f"the set {sorted(members)} crosses another; uncross the dual first")
            for child in children:
                self.parent[child] = node
                self._inside[node] += self._inside[child] + self.weights[child]
            for vertex in members:
                largest[vertex] = node

    def value(self, members: frozenset[int]) -> Fraction:
        """Return value(W) = Σ{2y_L : L ⊊ W}."""
        return Fraction(2 * self._inside[self.node[members]], self.scale)

    def crossed(self, tail: int, head: int) -> tuple[list[int], list[int]]:
        """Return the nodes that an arc leaves and those that it enters, each from the smallest up."""
        left, entered = [], []
        while tail != head:
            if tail < head:
                left.append(tail)
                tail = self.parent[tail]
            else:
                entered.append(head)
                head = self.parent[head]
        return left, entered


@dataclass(frozen=True)
class Piece:
    """A connected multiset of arcs, given by their positions in an instance; or a single vertex without arcs."""

    vertices: frozenset[int]
    arcs: tuple[int, ...]


class LaminarInstance:
    """A circulation x with a laminar family of tight sets, in which an arc costs the y of the sets that it crosses.

    Parameters
    ----------
    arcs, x
        The support and its values, in one order. Arcs may be parallel, so later steps name them by position.
    y
        The weights. Every set must be strongly connected, and x must satisfy (4), which is not checked here.

    Attributes
    ----------
    components
        The components of the support. The ``tree`` holds them too, with weight 0.
    whole_costs
        Each arc's cost, times ``tree.scale``.
    value
        The LP value Σ 2y_L, which is also the cost of x.
    """

    def __init__(
        self, n: int, arcs: Sequence[Link], x: Sequence[Fraction], y: Mapping[frozenset[int], Fraction]
    ) -> None:
        self.n, self.arcs, self.x, self.y = n, tuple(arcs), tuple(x), dict(y)
        self._require_well_formed()
        self.components = [piece.vertices for piece in self.pieces(range(len(arcs)))]
        self.tree = tree = SetTree(n, dict.fromkeys(self.components, Fraction(0)) | self.y)
        self.value = 2 * total(self.y.values())
        self.whole_costs = []
        flows, unit = over_one_denominator(self.x)
        outflow, inflow = [0] * len(tree.sets), [0] * len(tree.sets)
        for arc, flow in zip(self.arcs, flows, strict=True):
            left, entered = tree.crossed(*arc)
            self.whole_costs.append(sum(tree.weights[node] for node in left + entered))
            for node in left:
                outflow[node] += flow
            for node in entered:
                inflow[node] += flow
        for members, out, into in zip(tree.sets, outflow, inflow, strict=True):
            if out != into or (members in self.y and into != unit):
                raise InputError(
                    f"x enters {sorted(members)} with {Fraction(into, unit)} and leaves with {Fraction(out, unit)}; "
                    "the two must be equal, and 1 for a set of y"
                )

    def _require_well_formed(self) -> None:
        vertices = frozenset(range(self.n))
        if len(self.arcs) != len(self.x) or min(self.x, default=0) <= 0 or min(self.y.values(), default=0) < 0:
            raise InputError("x needs one positive value for each arc, and y must not be negative")
        if not all(members and members <= vertices for members in self.y):
            raise InputError(f"a set of y is empty or names an unknown vertex; use the indices below {self.n}")
        if {end for arc in self.arcs for end in arc} != vertices or any(tail == head for tail, head in self.arcs):
            raise InputError(f"the arcs must have no loop, and their ends must be exactly the indices below {self.n}")

    def __repr__(self) -> str:
        return f"LaminarInstance({self.n} vertices, {len(self.arcs)} arcs, {len(self.y)} sets, value {self.value})"

    def cost(self, arcs: Iterable[int]) -> Fraction:
        """Return the cost of arcs given by position."""
        return Fraction(sum(self.whole_costs[arc] for arc in arcs), self.tree.scale)

    def link_cost(self, links: Iterable[Link]) -> Fraction:
        """Return the cost of arcs given by their ends."""
        nodes = (node for link in links for side in self.tree.crossed(*link) for node in side)
        return Fraction(sum(self.tree.weights[node] for node in nodes), self.tree.scale)

    def vertex_value(self, vertices: Iterable[int]) -> Fraction:
        """Return Σ 2y_v over some vertices."""
        return Fraction(2 * sum(self.tree.weights[vertex] for vertex in vertices), self.tree.scale)

    def pieces(self, arcs: Collection[int], joined: Collection[int] = ()) -> list[Piece]:
        """Return the components that some arcs make, single vertices included, if ``joined`` counts as connected."""
        merged = DisjointSets(self.n)
        for tail, head in [*(self.arcs[arc] for arc in arcs), *zip(joined, list(joined)[1:], strict=False)]:
            merged.join(tail, head)
        by_lowest: dict[int, list[int]] = {}
        for arc in arcs:
            by_lowest.setdefault(merged.find(self.arcs[arc][0]), []).append(arc)
        return [Piece(frozenset(group), tuple(by_lowest.get(group[0], ()))) for group in merged.groups()]
