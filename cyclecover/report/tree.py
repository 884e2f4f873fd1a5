"""The steps of an ``exact`` report: the LP at a node, and the tree with the reason why each node ended."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction

import numpy as np

from cyclecover.clock import Clock
from cyclecover.errors import OutOfTime
from cyclecover.exact.tree.nodes import TreeNode
from cyclecover.instance import Instance
from cyclecover.methods.textbook import textbook_search
from cyclecover.plots.layout import own_positions
from cyclecover.plots.text import amount, counted
from cyclecover.report.content import Board, LinearProgram, Number, ReportTable, Step, Symbol, prose
from cyclecover.report.lesson.vocabulary import ARCS, EDGES
from cyclecover.report.scenes import drawn_links, drawn_vertices, schematic, short_names
from cyclecover.report.wording import figure
from cyclecover.result import Result

_MOST_TO_SEARCH_AGAIN = 200
_SECONDS = 10.0
_MOST_LINKS = 60_000
"""In all the LP solutions of a page together."""


def tree_steps(instance: Instance, result: Result) -> Iterator[Step]:
    """Show the run's own tree. If that never branched, show the one that a textbook's search makes."""
    problem, nodes = result.problem, getattr(result.steps, "tree", ())
    origin = "This is the run's own tree. It began with a good cover, and its LPs have further kinds of cuts."
    is_plain = not (problem.has_side_constraints or problem.has_user_rows)
    if len(nodes) < 2 and result.cycles and is_plain and 3 <= instance.n <= _MOST_TO_SEARCH_AGAIN:
        seconds = result.settings.get("time_limit")
        with suppress(OutOfTime):
            clock = Clock(_SECONDS if seconds is None else min(seconds, _SECONDS))
            if again := textbook_search(instance, problem, clock=clock).tree:
                did = "needed no branching" if result.status == "optimal" else "stopped before it branched"
                did = "kept no tree to show" if not nodes and getattr(result.steps, "nodes", 0) > 1 else did
                nodes = again
                origin = (
                    f"The run itself {did}. This is a textbook's search instead, with no first cover or other cuts."
                )
    if any(node.point is not None for node in nodes):
        account = _Account(instance, result, nodes)
        yield from (account.relaxation(), account.tree(origin))


class _Account:
    def __init__(self, instance: Instance, result: Result, nodes: Sequence[TreeNode]) -> None:
        self._instance, self._result, self._nodes, self._names = instance, result, nodes, short_names(instance)
        self._points = [{} if node.point is None else node.point.as_dict() for node in nodes]
        self._first = next(x for x in self._points if x)
        # A balanced flow runs from a higher vertex to a lower one somewhere; edges are never written so.
        self._directed = any(tail > head for tail, head in self._first)
        self._link, self._sign = "arc" if self._directed else "edge", -1 if result.problem.maximize else 1
        self._children: dict[int | None, list[int]] = {}
        for place, node in enumerate(nodes):
            self._children.setdefault(node.parent, []).append(place)

    def relaxation(self) -> Step:
        """Write down the LP that bounds a node."""
        problem, words = self._result.problem, ARCS if self._directed else EDGES
        symbols, programs = list(words.symbols), list(words.programs)
        side = "upper" if problem.maximize else "lower"
        paragraphs = [
            prose(
                f"Every cover is a solution of the primal, so its optimum is a{'n' * problem.maximize} {side} bound. "
                "If that optimum has a fractional $x_{uv}$, the search branches: it makes two smaller problems, called "
                "nodes, with $x_{uv}$ held below and above that value. Each has this LP with the rows of its branches."
            )
        ]
        if problem.maximize or (problem.m or problem.k) != 1 or problem.roots is not None:
            symbols, programs = self._other_program(symbols[:4])
        if problem.m is not None:
            paragraphs.append("A whole solution with the wrong cycles is forbidden by a row of its own.")
        if problem.walks:
            paragraphs.append(f"Vertices may be revisited, so each {self._link} here stands for a shortest path.")
        if problem.has_side_constraints or problem.has_user_rows:
            paragraphs.append("The side constraints change this LP further; their rows are not shown.")
        met = len({end for link in self._first for end in link})
        if met < self._instance.n:
            paragraphs.append(
                "Some vertices are interchangeable. The first of each group stands for all, and is visited that often."
            )
        return Step("programs", "Bound each node by an LP", paragraphs, symbols=symbols, programs=programs)

    def _other_program(self, symbols: list[Symbol]) -> tuple[list[Symbol], list[LinearProgram]]:
        problem = self._result.problem
        rows = list((ARCS if self._directed else EDGES).programs[0].rows)
        rows = [(row, remark.partition(";")[0]) for row, remark in rows]
        if problem.m not in (None, 1):
            symbols, rows = symbols[:2], [rows[0], ("0 ≤ x_{uv} ≤ 1", "each edge $uv$")]
        elif isinstance(problem.roots, tuple) and self._directed:
            rows[1] = (rows[1][0], "each set $S$ without a root")
        elif (problem.k or 1) > 1:
            symbols.append(Symbol("r_v", prose("1 if $v$ is the first vertex of its cycle, in the file's order")))
            rows[1] = (r"r_v + \sum_{uw ∈ δ^+(S)} x_{uw} ≥ 1", "each set $S$, whose first vertex is $v$")
            rows.insert(2, (rf"\sum_v r_v ≤ {problem.k}, \quad 0 ≤ r_v ≤ 1", "the first $r_v$ is 1"))
        objective = r"\sum_{uv} c_{uv} x_{uv}"
        return symbols, [LinearProgram("Primal", "maximise" if problem.maximize else "minimise", objective, rows)]

    def tree(self, origin: str) -> Step:
        """Lay out every node with its LP solution and its fate."""
        instance, nodes = self._instance, self._nodes
        endings = Counter(node.ending for node in nodes)
        if len(nodes) == 1:
            extent = "It has just the root."
        elif endings["open"] or any(n.ending == "branched" and p not in self._children for p, n in enumerate(nodes)):
            extent = f"Its first {len(nodes)} nodes are shown; they alone do not finish the proof."
        else:
            extent = f"It has {counted(len(nodes), 'node')}. Choose one to see its LP solution."
        if instance.points is None or (positions := own_positions(instance)) is None:
            positions = schematic(instance, [link for link in self._first if max(link) < instance.n])
        room, drawn, rows = _MOST_LINKS, [], list[list[str | Number]]()
        for place, (node, x) in enumerate(zip(nodes, self._points, strict=True)):
            room -= len(x)
            links = {link: value for link, value in x.items() if link[0] != link[1] and max(link) < instance.n}
            why, below = self._why(place), self._children.get(place, [])
            lack = "It ended before an LP had a solution." if not x else "The page has no room for its LP solution."
            drawn.append(
                {
                    "parent": node.parent,
                    "branch": self._branch(node),
                    "link": node.variable[1:] if node.variable and node.variable[0] == "x" else None,
                    "uses": node.relation == "≥",
                    "side": f"{node.relation} {node.value}",
                    "variable": self._variable(node),
                    "bound": figure(node.bound),
                    "ending": node.ending,
                    "why": why,
                    "x": drawn_links(links) if room >= 0 else [],
                    "lack": "" if x and room >= 0 else lack,
                    "children": below,
                }
            )
            parent = "" if node.parent is None else str(node.parent + 1)
            best = "none" if node.best is None else node.best
            rows.append([str(place + 1), parent, self._branch(node), node.bound, best, why])
        scene = {"kind": "search", **drawn_vertices(instance, positions), "isMap": instance.points is not None}
        scene |= {"directed": self._directed, "nodes": drawn}
        table = ReportTable(
            "The nodes", ["node", "parent", "branch", "bound", "best cover by then", "why it ended"], rows
        )
        board = Board("node", "The LP solution of the chosen node.", scene)
        return Step("tree", "Follow the search tree", [f"{origin} {extent}"], tables=[table], board=board)

    def _variable(self, node: TreeNode) -> str:
        kind, *ends = node.variable or ("",)
        if kind == "y":
            return f"your variable {int(ends[0]) + 1}"
        return f"{kind}({(' → ' if self._directed else ' – ').join(self._names[int(end)] for end in ends)})"

    def _branch(self, node: TreeNode) -> str:
        return "the root" if node.variable is None else f"{self._variable(node)} {node.relation} {node.value}"

    def _why(self, place: int) -> str:
        node, worse = self._nodes[place], "heavier" if self._sign < 0 else "cheaper"
        best = "" if node.best is None else figure(node.best)
        if node.ending == "branched":
            if not (below := self._children.get(place)):
                return "It was split, into nodes that are not shown."
            child = self._nodes[below[0]]
            kind, *ends = child.variable or ("",)
            value = self._points[place].get((int(ends[0]), int(ends[1]))) if kind == "x" else None
            found = "is fractional" if value is None else f"= {amount(value)}"
            return f"Split: {self._variable(child)} {found}. See nodes {' and '.join(str(at + 1) for at in below)}."
        if node.ending == "cover":
            return f"Closed: its LP solution is a cover, so it holds none that is {worse}. The best is now {best}."
        if node.ending == "infeasible":
            if not best:
                return "Closed: its LP has no solution."
            return (
                f"Closed: no cover {worse} than {best} fits its branches and the links that duals have not ruled out."
            )
        if node.ending == "undecided":
            return "Left undecided: floating point was too coarse for this node."
        if node.ending == "open" or node.best is None:
            return "Still open when the search stopped."
        return f"Closed: {self._beaten(node.bound, node.best)}, so it holds none that is {worse}."

    def _beaten(self, bound: Fraction, best: Fraction) -> str:
        """Say why a bound rules out a better cover, which it may do without reaching the best one."""
        if self._sign * (bound - best) >= 0:
            return f"its bound is no better than the best cover, {figure(best)}"
        if self._instance.integral:
            costs = self._instance.costs
            unit = int(np.gcd.reduce(costs[np.isfinite(costs)].astype(np.int64))) or 1
            if math.ceil(self._sign * bound / unit) * unit >= self._sign * best:
                kind = "whole numbers" if unit == 1 else f"multiples of {unit}"
                return f"costs are {kind}, and its bound rounds to the best cover, {figure(best)}"
        return f"its bound is within the search's tolerance of the best cover, {figure(best)}"
