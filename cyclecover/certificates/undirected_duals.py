"""The bound that prices on vertices, blossoms, subtours and cycles prove for an undirected problem.

Each edge is charged the prices of its ends, the multiplier of each set that it crosses, less twice the multiplier of
each blossom that has it as a tooth. A solution pays a known least total in charges. It uses an edge at most once, so
subtracting what all edges are overcharged leaves a bound, whatever the numbers are.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from cyclecover.certificates.directed_duals import paid_by_every_cover
from cyclecover.certificates.evidence import entry, items, number, require, rows, vertex, vertex_set
from cyclecover.certificates.girth import LARGEST_GIRTH_CHECK, least_cycle_slack
from cyclecover.certificates.reduced_costs import overcharge, with_sets_added
from cyclecover.instance import Instance, minimised
from cyclecover.optimality import exact_sum
from cyclecover.problem import Problem
from cyclecover.support.arrays import FloatArray, Link, edge


@dataclass
class _Charges:
    """What the edges are charged, and the least that every solution pays."""

    prices: list[Fraction]
    paid: Fraction
    crossed: list[tuple[list[int], Fraction]] = field(default_factory=list)
    singles: defaultdict[Link, Fraction] = field(default_factory=lambda: defaultdict(Fraction))

    def on_matrix(self, n: int) -> tuple[list[Fraction], list[tuple[list[int], Fraction]], dict[Link, Fraction]]:
        """Restate the charges among the first n vertices: crossing a set is touching it, less twice lying in it."""
        crossed = [([v for v in members if v < n], weight) for members, weight in self.crossed]
        prices = with_sets_added(self.prices[:n], crossed)
        inside = [(members, -2 * weight) for members, weight in crossed]
        return prices, inside, {link: value for link, value in self.singles.items() if link[1] < n}

    def bound(self, costs: FloatArray, extra_links: Mapping[Link, float | Fraction]) -> Fraction:
        """Return what is paid, less all overcharges."""
        prices, inside, singles = self.on_matrix(len(costs))
        excess = overcharge(costs, prices, prices, inside, singles, directed=False)
        sets_at: defaultdict[int, set[int]] = defaultdict(set)
        for position, (members, _) in enumerate(self.crossed if extra_links else ()):
            for member in members:
                sets_at[member].add(position)
        for (u, v), cost in extra_links.items():
            charge = self.prices[u] + self.prices[v] + self.singles.get(edge(u, v), 0)
            charge += sum(self.crossed[position][1] for position in sets_at[u] ^ sets_at[v])
            excess += max(Fraction(0), charge - Fraction(cost))
        return self.paid - excess


def b_matching_bound(
    instance: Instance,
    duals: Any,
    costs: FloatArray,
    degrees: Sequence[int],
    extra_links: Mapping[Link, float | Fraction] | None = None,
) -> Fraction:
    """Return the least cost of a perfect b-matching that ``prices`` and ``blossoms`` prove, not rounded.

    The graph is the symmetric matrix ``costs`` on the instance's vertices, with ``extra_links`` to the auxiliary
    vertices beyond it. The evidence writes the vertex n + i as ``{"auxiliary": i}``.
    """
    return _read_b_matching(instance, duals, degrees).bound(costs, extra_links or {})


def perfect_matching_bound(instance: Instance, duals: Any, maximize: bool) -> Fraction:
    """Return the bound on the weight of a matching of ⌊n/2⌋ edges, not rounded: an upper one for a maximum."""
    require(instance.symmetric, "duals of a matching prove nothing on asymmetric costs")
    n = instance.n
    spare = {(v, n): 0.0 for v in range(n)} if n % 2 else {}
    bound = b_matching_bound(instance, duals, minimised(instance, maximize), [1] * (n + n % 2), spare)
    return -bound if maximize else bound


def undirected_bound(instance: Instance, problem: Problem, duals: Any) -> Fraction:
    """Return the bound on a cover by exactly m undirected cycles. For a maximum the duals price the negated costs.

    ``cuts`` and ``cycles`` are optional. Without them, the bound holds for every 2-factor.
    """
    m = problem.undirected_cycles(instance) or 0
    require(m, "undirected duals prove nothing about directed cycles or walks")
    costs = minimised(instance, problem.maximize)
    charges = _read_b_matching(instance, duals, [2] * instance.n)
    cuts = [(vertex_set(instance, names), number(y)) for names, y in rows(duals.get("cuts", ()), 2)]
    require(all(y >= 0 for _, y in cuts), "a cut has a negative multiplier")
    charges.crossed += cuts
    # A cover that enters a set also leaves it. Roots do not matter, since a rooted problem here has one cycle.
    charges.paid += 2 * paid_by_every_cover(instance, Problem(None, m=m), cuts)
    if "cycles" in duals:
        charges.paid += m * _paid_by_every_cycle(instance, costs, charges, duals["cycles"])
    bound = charges.bound(costs, {})
    return -bound if problem.maximize else bound


def _paid_by_every_cycle(instance: Instance, costs: FloatArray, charges: _Charges, evidence: Any) -> Fraction:
    """Add the tolls to the charges. Return the least that a cycle pays in tolls and in costs beyond its charges."""
    require(instance.n <= LARGEST_GIRTH_CHECK, f"cycle prices are checked up to {LARGEST_GIRTH_CHECK} vertices")
    table = rows(entry(evidence, "tolls"), 3)
    tolls = {edge(vertex(instance, u), vertex(instance, v)): number(toll) for u, v, toll in table}
    require(all(u != v and toll >= 0 for (u, v), toll in tolls.items()), "a toll is negative or lies on no edge")
    least = least_cycle_slack(costs, *charges.on_matrix(instance.n), tolls, number(entry(evidence, "price")))
    for link, toll in tolls.items():
        charges.singles[link] += toll
    return least


def _read_b_matching(instance: Instance, duals: Any, degrees: Sequence[int]) -> _Charges:
    size = len(degrees)
    table = rows(entry(duals, "prices"), 2)
    given = {_node(instance, name, size): number(price) for name, price in table}
    require(len(given) == len(table), "the certificate gives a vertex two values")
    prices = [given.get(node, Fraction(0)) for node in range(size)]
    blossoms = [_blossom(instance, row, degrees) for row in rows(entry(duals, "blossoms"), 3)]
    charges = _Charges(prices, exact_sum(int(b) * price for b, price in zip(degrees, prices, strict=True)))
    for handle, teeth, weight in blossoms:
        charges.paid += weight * (1 - len(teeth))
        charges.crossed.append((handle, weight))
        for tooth in teeth:
            charges.singles[tooth] -= 2 * weight
    return charges


def _blossom(instance: Instance, row: list[Any], degrees: Sequence[int]) -> tuple[list[int], set[Link], Fraction]:
    size = len(degrees)
    handle = {_node(instance, name, size) for name in items(row[0])}
    teeth = {edge(_node(instance, u, size), _node(instance, v, size)) for u, v in rows(row[1], 2)}
    require(all((u in handle) != (v in handle) for u, v in teeth), "a tooth does not leave its blossom")
    require((sum(int(degrees[node]) for node in handle) + len(teeth)) % 2, "a blossom is not odd")
    weight = number(row[2])
    require(weight >= 0, "a blossom has a negative multiplier")
    return sorted(handle), teeth, weight


def _node(instance: Instance, name: Any, size: int) -> int:
    if not isinstance(name, Mapping):
        return vertex(instance, name)
    place = entry(name, "auxiliary")
    require(type(place) is int and 0 <= place < size - instance.n, "the graph has no such auxiliary vertex")
    return int(instance.n + place)
