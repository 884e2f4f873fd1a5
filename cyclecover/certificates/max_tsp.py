"""The evidence of the Max TSP approximations: path sets, the covers that they were cut from, and the ratio.

Nothing here knows how the path sets were found. The ratio is proven by comparing the algorithm's tour with the
bound from the duals, so it does not depend on the listed covers being the heaviest.
"""

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from cyclecover.certificates.cover import check_cover
from cyclecover.certificates.evidence import Claim, entry, items, number, require, rows, vertex
from cyclecover.certificates.tour_duals import read_kites, require_max_tsp
from cyclecover.instance import Instance
from cyclecover.optimality import reported
from cyclecover.support.arrays import DisjointSets, Link, arcs_of, edge

LARGEST_ENUMERATED = 5
"""Up to this many vertices, ``kites`` tries every tour."""


def promised_ratio(method: str, n: int) -> Fraction:
    """Return what a method's theorem promises on a complete graph of n vertices without negative weights."""
    if method == "serdyukov":
        return Fraction(3, 4) - Fraction(n % 2, 4 * n)
    return {"kites": Fraction(4, 5), "cycle-cover": Fraction(2, 3)}[method]


@dataclass(frozen=True)
class _Graph:
    """The instance, or the smaller one in which an edge stands for the two edges at a deleted vertex."""

    instance: Instance
    vertices: frozenset[int]
    detours: dict[Link, list[Link]] = field(default_factory=dict)

    def pairs(self, data: Any) -> list[Link]:
        """Read [u, v] rows, each an edge of the graph."""
        pairs = [(vertex(self.instance, u), vertex(self.instance, v)) for u, v in rows(data, 2)]
        require(all(u != v and {u, v} <= self.vertices for u, v in pairs), "the certificate lists an impossible edge")
        return pairs

    def weight(self, pairs: Iterable[Link]) -> Fraction:
        """Sum edges exactly."""
        return self.instance.cost_of_links(link for pair in pairs for link in self.detours.get(edge(*pair), [pair]))


def _check_kites(claim: Claim) -> None:
    graph, certificate = _whole_graph(claim), claim.result.certificate
    if claim.instance.n <= LARGEST_ENUMERATED:
        require(claim.result.raw_value == claim.result.value, "the raw value is not that of the enumerated tour")
        _check_ratio(claim, claim.value, "tour-enumeration")
        return
    _require_complete(claim)
    classes = _path_sets(graph, entry(certificate, "classes"), 5)
    least, has_kites = _kite_covers(graph, certificate)
    source = "the listed covers"
    if "odd_pair" in certificate:
        least, has_kites = _kite_covers(_smaller_graph(graph, certificate["odd_pair"]), certificate["odd_pair"])
        source = "the covers listed for the instance with one vertex fewer"
    # Our colouring always gives the tier 1, but saved results can hold any up to 4.
    tier = entry(certificate, "tier")
    require(type(tier) is int and tier in (range(1, 5) if has_kites else [0]), "the tier does not fit the kites")
    total = sum(map(graph.weight, classes))
    require(total >= least, "the five classes weigh less than 2 w(C) + w(C2) + 2 w(M)")
    claim.proven.append(f"The five classes are path sets, and weigh at least 2 w(C) + w(C2) + 2 w(M) for {source}.")
    _check_ratio(claim, _raw_weight(claim, classes), "odd-pairs" if claim.instance.n % 2 else None)


def _check_serdyukov(claim: Claim) -> None:
    graph, certificate = _whole_graph(claim), claim.result.certificate
    _require_complete(claim)
    classes = _path_sets(graph, entry(certificate, "classes"), 2)
    parts = [*arcs_of(_cycle_cover(graph, certificate)), *_matching(graph, certificate)]
    shared_out = Counter(edge(*pair) for pairs in classes for pair in pairs)
    require(shared_out == Counter(edge(*pair) for pair in parts), "the two classes are not the edges of C and M")
    claim.proven.append("The two classes are path sets that share out the listed cycle cover and matching.")
    _check_ratio(claim, _raw_weight(claim, classes))


def _check_cycle_cover(claim: Claim) -> None:
    graph, certificate = _whole_graph(claim), claim.result.certificate
    _require_complete(claim)
    classes = _path_sets(graph, entry(certificate, "classes"), 1)
    kept = {edge(*pair) for pair in classes[0]}
    for cycle in _cycle_cover(graph, certificate):
        dropped = [arc for arc in arcs_of([cycle]) if edge(*arc) not in kept]
        lightest = min(graph.weight([arc]) for arc in arcs_of([cycle]))
        require(len(dropped) == 1 and graph.weight(dropped) == lightest, "a cycle loses more than its lightest edge")
    claim.proven.append("The class is a path set that lacks only the lightest edge of each listed cycle.")
    _check_ratio(claim, _raw_weight(claim, classes))


def _whole_graph(claim: Claim) -> _Graph:
    require_max_tsp(claim.instance, claim.result.problem, f"the method {claim.result.method}")
    return _Graph(claim.instance, frozenset(range(claim.instance.n)))


def _require_complete(claim: Claim) -> None:
    require(claim.instance.complete, f"the method {claim.result.method} needs every edge, and some are missing")


def _smaller_graph(graph: _Graph, data: Any) -> _Graph:
    require(graph.instance.n % 2, "the fallback for odd n was used on an even number of vertices")
    deleted = vertex(graph.instance, entry(data, "vertex"))
    rest = graph.vertices - {deleted}
    ((x, y),) = _Graph(graph.instance, rest).pairs([entry(data, "pair")])
    return _Graph(graph.instance, rest, {edge(x, y): [(x, deleted), (deleted, y)]})


def _path_sets(graph: _Graph, data: Any, count: int) -> list[list[Link]]:
    require(len(items(data)) == count, f"the certificate has {len(data)} classes, not {count}")
    classes = [graph.pairs(pairs) for pairs in data]
    for position, pairs in enumerate(classes):
        degrees = Counter(end for pair in pairs for end in pair)
        require(max(degrees.values(), default=0) <= 2, f"class {position} has three edges at one vertex")
        paths = DisjointSets(graph.instance.n)
        require(all(paths.join(u, v) for u, v in pairs), f"class {position} has a cycle or a repeated edge")
    return classes


def _stated(data: Any, key: str, weight: Fraction) -> None:
    require(number(entry(data, key)) == weight, f"the certificate's {key} is not the weight of what it lists")


def _cycle_cover(graph: _Graph, data: Any) -> list[list[int]]:
    cycles = [[vertex(graph.instance, name) for name in items(cycle)] for cycle in items(entry(data, "cycle_cover"))]
    covers = sorted(v for cycle in cycles for v in cycle) == sorted(graph.vertices)
    require(covers and min(map(len, cycles)) >= 3, "C is no cover by cycles of 3 or more vertices")
    _stated(data, "cycle_cover_weight", graph.weight(arcs_of(cycles)))
    return cycles


def _matching(graph: _Graph, data: Any) -> list[Link]:
    pairs = graph.pairs(entry(data, "matching"))
    ends = {end for pair in pairs for end in pair}
    require(len(ends) == 2 * len(pairs) >= len(graph.vertices) - 1, "M is no matching that misses at most one vertex")
    _stated(data, "matching_weight", graph.weight(pairs))
    return pairs


def _kite_covers(graph: _Graph, data: Any) -> tuple[Fraction, bool]:
    """Check C, M, their kites and C2. Return 2 w(C) + w(C2) + 2 w(M), and whether there is a kite."""
    cycles, matching = _cycle_cover(graph, data), _matching(graph, data)
    home = {v: position for position, cycle in enumerate(cycles) for v in cycle}
    matched_inside = Counter(home[u] for u, v in matching if home[u] == home[v])
    dense = [cycle for position, cycle in enumerate(cycles) if (len(cycle), matched_inside[position]) in _KITE_SHAPES]
    kites = read_kites(graph.instance, entry(data, "kites"))
    require(sorted(map(sorted, kites)) == sorted(map(sorted, dense)), "the listed kites are not those of C and M")
    in_kites = {v for kite in kites for v in kite}
    outside, halves = (graph.pairs(entry(entry(data, "relaxed_cover"), key)) for key in ("edges", "half_edges"))
    inside = [u in in_kites and home[u] == home[v] for u, v in outside + halves]
    require(inside == [False] * len(outside) + [True] * len(halves), "C2 must have half-edges in the kites alone")
    distinct = len({edge(*pair) for pair in outside}) == len(outside) and len(set(halves)) == len(halves)
    degrees = Counter([*(end for pair in outside for end in pair), *(near for near, _ in halves)])
    require(distinct and all(degrees[v] == 2 for v in graph.vertices), "C2 does not meet every vertex twice")
    relaxed = graph.weight(outside) + graph.weight(halves) / 2
    _stated(data, "relaxed_cover_weight", relaxed)
    return 2 * graph.weight(arcs_of(cycles)) + relaxed + 2 * graph.weight(matching), bool(kites)


def _raw_weight(claim: Claim, classes: list[list[Link]]) -> Fraction:
    """Check the raw tour, and return its weight."""
    instance, result = claim.instance, claim.result
    tour = [vertex(instance, name) for name in items(entry(result.certificate, "raw_tour"))]
    check_cover(instance, result.problem, [tour])
    links = {edge(*arc) for arc in arcs_of([tour])}
    require(any(all(edge(*pair) in links for pair in pairs) for pairs in classes), "the raw tour completes no class")
    weight = instance.cost_of([tour])
    shown = reported(instance, weight)
    require(result.raw_value == shown, f"the raw tour weighs {shown}, not {result.raw_value}")
    require(claim.value >= weight, "the tour is lighter than the raw tour")
    claim.proven.append(f"The raw tour is feasible, contains a class, and weighs {shown}.")
    return weight


def _check_ratio(claim: Claim, raw_weight: Fraction, allowed_search: str | None = None) -> None:
    instance, result = claim.instance, claim.result
    search = result.certificate.get("search")
    require(search is None or entry(search, "kind") == allowed_search, f"no such search is made for n = {instance.n}")
    if result.guarantee is None:
        return
    ratio = promised_ratio(result.method, instance.n)
    require(result.guarantee == float(ratio), f"the guarantee of {result.method} is {ratio}, not {result.guarantee}")
    require(instance.complete and instance.nonnegative, "the guarantee needs every edge, and no negative weight")
    if raw_weight >= ratio * claim.bound:
        claim.proven.append(f"The tour weighs at least {ratio} of the duals' bound, and so of the optimum.")
        return
    searched = search is not None and raw_weight >= ratio * number(entry(search, "bound"))
    require(searched, f"the raw tour weighs less than {ratio} of the bound")
    claim.unchecked.append(f"The ratio {ratio} rests on a search ({allowed_search}); it was not independently checked.")


_KITE_SHAPES = ((3, 1), (4, 2))
"""A kite's numbers of vertices and of M-edges."""

CHECKS: dict[str, Callable[[Claim], None]] = {
    "kites": _check_kites,
    "serdyukov": _check_serdyukov,
    "cycle-cover": _check_cycle_cover,
}
