"""The order of formulations by strength, as surveys draw it."""

import textwrap
from collections.abc import Collection
from itertools import pairwise
from statistics import fmean
from typing import Any

import networkx as nx
import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from cyclecover.comparison.ranking import Ranking
from cyclecover.errors import InputError
from cyclecover.plots.frame import axes_or_new, caption
from cyclecover.plots.style import BLUE, DASHED, FONT_SIZE, INK, RED, SOLID
from cyclecover.plots.text import LITERAL, shown

_PROVEN: dict[str, Any] = {"color": BLUE, "ls": SOLID, "lw": 1.6}
_OBSERVED: dict[str, Any] = {"color": RED, "ls": DASHED, "lw": 1.2}


def plot_ranking(ranking: Ranking, *, ax: Axes | None = None) -> Axes:
    """Draw an arrow up from each model to those that it never beat, but for the arrows that follow from others.

    A solid arrow is a theorem, and a dashed one only says that no witness was found. Models that are proven equal share
    a box.
    """
    if not isinstance(ranking, Ranking):
        raise InputError(f"a {type(ranking).__name__} is not a ranking; pass what rank returns")
    order = ranking.order()
    proven = nx.condensation(nx.subgraph_view(order, filter_edge=lambda *pair: order.edges[pair]["proven"]))
    box_of = proven.graph["mapping"]
    observed = nx.DiGraph([(box_of[a], box_of[b]) for a, b in order.edges if box_of[a] != box_of[b]])
    observed.add_nodes_from(proven)
    # Boxes that the search could not tell apart form a tie, and stand side by side.
    ties = nx.condensation(observed)
    members = {tie: sorted(boxes) for tie, boxes in ties.nodes(data="members")}
    arrows: list[Any] = [(*pair, "->", _PROVEN) for pair in nx.transitive_reduction(proven).edges]
    arrows += [(*pair, "<->", _OBSERVED) for boxes in members.values() for pair in pairwise(boxes)]
    for lower, upper in nx.transitive_reduction(ties).edges:
        pairs = [(a, b) for a in members[lower] for b in members[upper] if observed.has_edge(a, b)]
        if not any(proven.has_edge(*pair) for pair in pairs):
            arrows.append((*pairs[0], "->", _OBSERVED))
    places = _places(ties, members)
    ax, frames = axes_or_new(ax), {}
    for box, names in proven.nodes(data="members"):
        label = "\n= ".join(textwrap.fill(shown(name, 40), 18) for name in ranking.names if name in names)
        frame = {"boxstyle": "round,pad=0.4", "facecolor": "white", "edgecolor": INK}
        frames[box] = ax.text(
            *places[box], label, ha="center", va="center", size=FONT_SIZE, bbox=frame, zorder=4, **LITERAL
        )
    for tail, head, tips, pen in arrows:
        bend = f"arc3,rad={_bend(places[tail], places[head], places.values())}"
        style = {"arrowstyle": tips, "patchA": frames[tail], "patchB": frames[head], "connectionstyle": bend}
        ax.annotate("", places[head], places[tail], arrowprops=style | pen | {"shrinkA": 7, "shrinkB": 7}, zorder=5)
    ax.set(xlim=(0, 1), ylim=(-0.4, max(level for _, level in places.values()) + 0.4))
    ax.set_axis_off()
    sizes = ", ".join(map(str, ranking.sizes))
    keys = [Line2D([], [], label=f"at least as strong, proven ({ranking.sources or 'none here'})", **_PROVEN)]
    keys.append(Line2D([], [], label=f"only observed: no counterexample found on {sizes} vertices", **_OBSERVED))
    title = (
        f"LP bounds on the {shown(ranking.problem, 80)}{', symmetric costs' * ranking.symmetric}; stronger is higher"
    )
    return caption(
        ax, title + f"\n{len(ranking.undecided)} undecided pairs have no arrow" * bool(ranking.undecided), keys
    )


def _places(ties: Any, members: dict[int, list[int]]) -> dict[int, tuple[float, int]]:
    """Put each box on the level above all weaker ones, and near those that lead to it."""
    places: dict[int, tuple[float, int]] = {}
    for level, layer in enumerate(nx.topological_generations(ties)):
        layer.sort(key=lambda tie: fmean([places[members[below][0]][0] for below in ties.predecessors(tie)] or [0]))
        boxes = [box for tie in layer for box in members[tie]]
        places |= {box: ((column + 0.5) / len(boxes), level) for column, box in enumerate(boxes)}
    return places


def _bend(tail: tuple[float, int], head: tuple[float, int], places: Collection[tuple[float, int]]) -> float:
    """Return the least curvature with which an arrow misses the other boxes, in a picture of the usual shape."""
    height = 0.65 / (max(level for _, level in places) + 0.8)
    start, end = (complex(x, height * level) for x, level in (tail, head))
    others = np.array([complex(x, height * level) for x, level in places if (x, level) not in (tail, head)])
    share = np.linspace(0, 1, 50)[:, None]

    def crossings(bend: float) -> int:
        offsets = start + (end - start) * share * (1 - 2j * bend * (1 - share)) - others
        return int(np.count_nonzero((abs(offsets.real) < 0.1) & (abs(offsets.imag) < 0.035)))

    return min((0.0, 0.15, -0.15, 0.3, -0.3, 0.45, -0.45, 0.6, -0.6), key=crossings)
