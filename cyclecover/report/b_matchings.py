"""Complementary slackness for the LPs behind the undirected algorithms: 2-factor, matching and relaxed cover."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import partial
from itertools import combinations
from typing import Any

from cyclecover.certificates.undirected_duals import b_matching_bound
from cyclecover.errors import InternalError
from cyclecover.instance import Instance
from cyclecover.methods.max_tsp import KiteRun
from cyclecover.models.kite_gadgets import KiteGadgets
from cyclecover.report.content import (
    Comparison,
    LinearProgram,
    Number,
    Picture,
    ReportTable,
    Step,
    Symbol,
    formula,
    prose,
)
from cyclecover.report.slackness import Charges, PricedSet
from cyclecover.report.wording import MOST_ROWS, rows_shown, selection, summed
from cyclecover.support.arrays import Cycles, DisjointSets, FloatArray, Link, arcs_of, edge


@dataclass(frozen=True)
class Solved:
    """A b-matching LP in minimised costs, and the ``edges`` of its optimum. Nodes from n on are auxiliary."""

    name: str
    rule: str
    maximize: bool
    costs: FloatArray
    degrees: Sequence[int]
    edges: Sequence[Link]
    extra_links: Mapping[Link, float] = field(default_factory=dict)
    halves: Mapping[Link, tuple[int, int]] = field(default_factory=dict)

    def cost(self, link: Link) -> Fraction:
        """Return the minimised cost of an edge."""
        return Fraction(self.extra_links[link] if link in self.extra_links else self.costs.item(link))


def two_factor(instance: Instance, cycles: Cycles, maximize: bool) -> Solved:
    """Describe the LP of the best cover by any number of cycles."""
    edges = sorted(edge(*arc) for arc in arcs_of(cycles))
    costs = instance.signed_costs(maximize)
    return Solved("2-factor", "two units at each vertex", maximize, costs, [2] * instance.n, edges)


def heaviest_matching(instance: Instance, pairs: Iterable[Link]) -> Solved:
    """Describe the LP of the heaviest matching. For odd n an auxiliary node takes the vertex that is left over."""
    n, edges = instance.n, sorted(edge(*pair) for pair in pairs)
    edges += [(vertex, n) for vertex in set(range(n)).difference(*edges)]
    spare = {(vertex, n): 0.0 for vertex in range(n) if n % 2}
    rule = "one unit at each vertex" + " (and at one extra node, as n is odd)" * (n % 2)
    return Solved("matching", rule, True, instance.signed_costs(True), [1] * (n + n % 2), edges, spare)


def relaxed_cover(instance: Instance, run: KiteRun) -> Solved:
    """Describe the LP of C2. A run keeps only the edges that have weight, so those inside the gadgets are refilled."""
    graph = KiteGadgets(instance.signed_costs(True), run.skeleton.kites)
    chosen = set(run.relaxed_cover.halves)
    edges = [*run.relaxed_cover.outside, *(link for link, half in graph.halves.items() if half in chosen)]
    wanted = list(graph.degrees)
    for _, node in edges:
        wanted[node] -= 1
    gadgets = DisjointSets(len(wanted))
    inner = [link for link in graph.extra_links if link not in graph.halves]
    for link in inner:
        gadgets.join(*link)
    links_of: dict[int, list[Link]] = {}
    for link in inner:
        links_of.setdefault(gadgets.find(link[0]), []).append(link)
    for links in links_of.values():
        if (filling := _fill(links, {node: wanted[node] for link in links for node in link})) is None:
            raise InternalError("internal check failed: a kite's half-edges extend to a b-matching of its gadget")
        edges += filling
    rule = "two units at each vertex, and a gadget of extra nodes in each kite"
    return Solved("relaxed cover", rule, True, graph.costs, graph.degrees, edges, graph.extra_links, graph.halves)


def _fill(links: list[Link], wanted: dict[int, int]) -> list[Link] | None:
    """Choose links that meet each node as often as it wants. A gadget is small enough for backtracking."""
    node = next((node for node, count in wanted.items() if count), None)
    if node is None:
        return []
    usable = [link for link in links if wanted[link[0]] and wanted[link[1]]]
    for chosen in combinations([link for link in usable if node in link], wanted[node]):
        left = {other: count - sum(other in link for link in chosen) for other, count in wanted.items()}
        if (rest := _fill(usable, left)) is not None:
            return [*chosen, *rest]
    return None


def programs_step(solved: Solved) -> Step:
    """Write down the LP and its dual, in the weights' own sense."""
    symbols = [
        Symbol("w_{uv}", prose("the weight of the edge $uv$")),
        Symbol("x_{uv}", "how much of that edge is used"),
        Symbol("b_v", prose("how much must meet $v$: #1", solved.rule)),
        Symbol("B", prose("a blossom: a set, with $t_B$ of the edges across it as teeth")),
        Symbol("s_{B, uv}", "−1 for a tooth, 1 for another edge across, else 0"),
        Symbol("p_v", prose("the price of the vertex $v$")),
        Symbol("z_B", "the multiplier of a blossom"),
        Symbol("q_{uv}", "the bonus of an edge"),
    ]
    plus, minus, sign = ("−", "+", "≥") if solved.maximize else ("+", "−", "≤")
    primal = LinearProgram(
        f"Primal: the {'heaviest' if solved.maximize else 'lightest'} {solved.name}",
        "maximise" if solved.maximize else "minimise",
        r"\sum_{uv} w_{uv} x_{uv}",
        [
            (r"\sum_u x_{uv} = b_v", "each $v$; gives $p_v$"),
            (r"\sum_{uv} s_{B, uv} x_{uv} ≥ 1 − t_B", "each $B$; gives $z_B$"),
            ("0 ≤ x_{uv} ≤ 1", "each $uv$; gives $q_{uv}$"),
        ],
    )
    dual = LinearProgram(
        "Dual",
        "minimise" if solved.maximize else "maximise",
        rf"\sum_v b_v p_v {plus} \sum_B (1 − t_B) z_B {minus} \sum_{{uv}} q_{{uv}}",
        [
            (rf"p_u + p_v {plus} \sum_B s_{{B, uv}} z_B {minus} q_{{uv}} {sign} w_{{uv}}", "each $uv$"),
            (r"z_B ≥ 0, \quad q_{uv} ≥ 0", ""),
            (r"p_v \text{ of any sign}", ""),
        ],
    )
    paragraph = prose(
        "In a blossom, $t_B$ and the $b_v$ of its set must add up to an odd number. Edmonds showed that with these "
        "rows the primal has a whole optimum. An edge's charge is the left side of its dual row without the bonus."
    )
    key, title = "programs-" + solved.name.replace(" ", "-"), f"The LP of the {solved.name}, and its dual"
    opening = ["A 2-factor is a cover by any number of cycles."] * (solved.name == "2-factor")
    return Step(key, title, [*opening, paragraph], symbols=symbols, programs=[primal, dual])


def slackness_step(instance: Instance, solved: Solved, duals: Mapping[str, Any], picture: Picture) -> Step:
    """Set an optimum against the duals that the certificate holds for it."""
    charges, x = _charges(instance, duals), dict.fromkeys(solved.edges, Fraction(1))
    sign = -1 if solved.maximize else 1
    reduced = {link: solved.cost(link) - charges.of(link) for link in x}
    crossings = charges.activities(x)
    proven = b_matching_bound(instance, duals, solved.costs, solved.degrees, solved.extra_links)
    paid = sum((b * price for b, price in zip(solved.degrees, charges.leave, strict=True)), Fraction(0))
    paid += sum(priced.multiplier * (1 - len(priced.teeth)) for priced in charges.sets)
    # The checker takes every overcharge off what is paid. Those of the edges in use are their bonuses.
    bonuses = sum((-value for value in reduced.values() if value < 0), Fraction(0))
    charged = sum(map(charges.of, x), Fraction(0))
    noise = sum(abs(solved.cost(link)) for link in x) / 10**9
    excuse = "The solver's duals are inexact on these weights. The reported bound allows for that."
    zero = partial(Comparison, sign="=", right=("", 0), noise=noise, otherwise=excuse)
    weight = (f"weight of the {solved.name}", sign * sum(map(solved.cost, x)))
    plus, minus = ("−", "+") if solved.maximize else ("+", "−")
    earned = (f"its edges' charges {minus} their bonuses", sign * (charged - bonuses))
    priced = (formula(rf"\sum_v b_v p_v {plus} \sum_B (1 − t_B) z_B"), sign * paid)
    comparisons = [
        zero(weight, right=earned, working=summed([sign * charged, -sign * bonuses])),
        zero(("its edges' charges", sign * charged), right=priced),
        zero(("bonuses of the unused edges", paid - proven - bonuses)),
        zero(weight, right=("what the duals prove", sign * proven)),
    ]
    better, worse = ("more", "less") if solved.maximize else ("less", "more")
    paragraphs = [
        f"An edge that weighs {worse} than its charge has slack, and must be unused. One that weighs {better} has a "
        "bonus, and must be used in full. "
        + ("A blossom with a multiplier must meet its row exactly." if charges.sets else "This run needed no blossom.")
    ]
    nodes = len(solved.degrees)
    prices: list[list[str | Number]] = [
        [_node_name(instance, node), solved.degrees[node], sign * charges.leave[node]]
        for node in range(rows_shown(nodes))
    ]
    tables = [
        _edge_table(instance, solved, charges, noise),
        ReportTable(f"The prices ({selection(nodes)})", [*map(formula, ("v", "b_v", "p_v"))], prices),
    ]
    if charges.sets:
        rows: list[list[str | Number]] = [
            [
                _handle(instance, row.members),
                ", ".join(" – ".join(_node_name(instance, end) for end in tooth) for tooth in sorted(row.teeth)),
                *(len(row.teeth), row.multiplier, side - len(row.teeth)),
            ]
            for row, side in zip(charges.sets[: rows_shown(len(crossings))], crossings, strict=False)
        ]
        headings = ["set", "teeth", *map(formula, ("t_B", "z_B", r"\sum s_{B, uv} x_{uv}"))]
        tables.append(ReportTable(f"The blossoms with a multiplier ({selection(len(crossings))})", headings, rows))
    key = "slackness-" + solved.name.replace(" ", "-")
    return Step(key, f"Check complementary slackness: the {solved.name}", paragraphs, comparisons, [picture], tables)


def _charges(instance: Instance, duals: Mapping[str, Any]) -> Charges:
    def node(name: Any) -> int:
        return instance.n + int(name["auxiliary"]) if isinstance(name, Mapping) else instance.index(name)

    given = {node(name): Fraction(price) for name, price in duals["prices"]}
    prices = [given[place] for place in range(len(given))]
    sets = [
        PricedSet(frozenset(map(node, handle)), Fraction(z), frozenset(edge(node(u), node(v)) for u, v in teeth))
        for handle, teeth, z in duals["blossoms"]
    ]
    return Charges(prices, prices, sets)


def _node_name(instance: Instance, node: int) -> str:
    return instance.describe_vertices([node]) if node < instance.n else f"extra node {node - instance.n + 1}"


def _handle(instance: Instance, nodes: frozenset[int]) -> str:
    names = ", ".join(_node_name(instance, node) for node in sorted(nodes)[:MOST_ROWS])
    return f"{{{names}{', …' * (len(nodes) > MOST_ROWS)}}}"


def _edge_table(instance: Instance, solved: Solved, charges: Charges, noise: Number) -> ReportTable:
    sign, x = -1 if solved.maximize else 1, dict.fromkeys(solved.edges, Fraction(1))
    used = [link for link in x if link[1] < instance.n or link in solved.halves]
    unused = charges.tempting_links(solved.costs, x, directed=False)
    rows: list[list[str | Number]] = []
    for link in [*used[: rows_shown(len(used))], *unused]:
        near, far = (instance.describe_vertices([end]) for end in solved.halves.get(link, link))
        name = f"{near} – {far}" + f", the half at {near}" * (link in solved.halves)
        cost, charge = solved.cost(link), charges.of(link)
        parts = (max(difference, Fraction(0)) for difference in (cost - charge, charge - cost))
        tidy: list[str | Number] = ["≈ 0" if 0 < part <= noise / len(x) else part for part in parts]
        terms = summed(sign * term for term in charges.terms(link))
        rows.append([name, int(link in x), sign * cost, terms, sign * charge, *tidy])
    caption = f"The edges in use ({selection(len(used))}), and {len(unused)} unused"
    return ReportTable(
        caption, ["edge", formula("x_{uv}"), formula("w_{uv}"), "prices and blossoms", "charge", "slack", "bonus"], rows
    )
