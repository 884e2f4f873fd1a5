"""The laminar dual as a tree."""

from fractions import Fraction

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D

from cyclecover.instance import Instance
from cyclecover.plots.arrangements import nested_order
from cyclecover.plots.frame import LETTER_WIDTH, axes_or_new, caption, size_in_points
from cyclecover.plots.laminar_sets import dual_title, set_names
from cyclecover.plots.sources import LaminarSource, laminar_cover
from cyclecover.plots.style import BLUE, DOTTED, FAINT, FONT_SIZE, GREEN, GREY, MOST_NAMED
from cyclecover.plots.text import LITERAL, brief, shown
from cyclecover.rounding.laminar.instance import SetTree
from cyclecover.support.arrays import FloatArray


def plot_laminar_tree(
    instance: Instance,
    result: LaminarSource,
    *,
    ax: Axes | None = None,
    strong: bool = False,
    labels: bool | None = None,
) -> Axes:
    """Draw the laminar dual as a tree, from all vertices on the left to single ones on the right.

    The branch into a set is the thicker the greater its y. The dual charges an arc the weights on the tree's path
    between its ends, apart from the potentials.

    Parameters
    ----------
    strong
        Draw the dual whose sets are strongly connected instead of the uncrossed one.
    """
    cover, n = laminar_cover(instance, result), instance.n
    y = cover.strong_dual.y if strong else cover.laminar
    tree = SetTree(n, y)
    weights = [y.get(members, Fraction(0)) for members in tree.sets]
    labelled = n <= MOST_NAMED if labels is None else labels
    spots = _spots(tree, n, aligned=labelled)
    ax = axes_or_new(ax, height=float(np.clip(1.5 + 0.19 * n, 3, 8)))
    thinning = float(np.clip(MOST_NAMED / n, 0.35, 1))
    forks = [[(spots[node, 0], row) for row in spots[below, 1]] for node, below in enumerate(tree.children) if below]
    ax.add_collection(LineCollection(forks, colors=GREY, linewidths=0.8 * thinning, gid="forks"))
    shares = np.array([float(weight / (max(weights) or 1)) for weight in weights[:-1]])
    starts = np.column_stack([spots[tree.parent[:-1], 0], spots[:-1, 1]])
    ends, widths = spots[:-1].copy(), 1 + 4.5 * shares
    if not labelled:
        # Hundreds of thick branches would merge into one block, so those of vertices become bars.
        ends[:n, 0], widths[:n] = starts[:n, 0] + 0.95 * shares[:n] / (shares[:n].max() or 1), 2
        widths *= min(1, 150 / n)
    kinds = [
        ("sets", list(range(n, len(shares))), BLUE, "-", "y of a set, by thickness"),
        ("vertices", [v for v in range(n) if weights[v]], GREEN, "-", "y of a vertex" + ", by length" * (not labelled)),
        ("weightless", [v for v in range(n) if labelled and not weights[v]], FAINT, DOTTED, "y = 0"),
    ]
    keys = []
    for gid, nodes, colour, dashes, label in kinds:
        if nodes:
            lines = [(starts[node], ends[node]) for node in nodes]
            ax.add_collection(LineCollection(lines, colors=colour, lw=widths[nodes], linestyles=[dashes], gid=gid))
            keys.append(Line2D([], [], color=colour, ls=dashes, lw=2.5, label=label))
    if labelled:
        _write(ax, instance, tree, spots, weights, set_names(cover))
    ax.set(xlim=(spots[-1, 0] * 1.05, 0), ylim=(n - 0.3, -0.7))
    ax.set_axis_off()
    return caption(ax, dual_title(cover, strong), keys)


def _spots(tree: SetTree, n: int, *, aligned: bool) -> FloatArray:
    """Give each vertex a row at x = 0, and put each set left of its children, midway between the outer two.

    Unless the vertices must be ``aligned`` for their names, every node then moves up to its parent.
    """
    spots = np.zeros((len(tree.sets), 2))
    spots[nested_order(range(n), tree.sets[n:]), 1] = range(n)
    for node, children in enumerate(tree.children[n:], start=n):
        spots[node] = spots[children, 0].min() - 1, (spots[children, 1].min() + spots[children, 1].max()) / 2
    for node in () if aligned else reversed(range(len(spots) - 1)):
        spots[node, 0] = spots[tree.parent[node], 0] + 1
    return spots


def _write(
    ax: Axes,
    instance: Instance,
    tree: SetTree,
    spots: FloatArray,
    weights: list[Fraction],
    names: dict[frozenset[int], str],
) -> None:
    width, height = size_in_points(ax)
    size = float(np.clip(height / instance.n, 5, FONT_SIZE))
    letters = width / -spots[-1, 0] / (LETTER_WIDTH * size)
    box = {"boxstyle": "round,pad=0.2", "fc": "white", "ec": BLUE, "lw": 0.8}
    for node, members in enumerate(tree.sets):
        spot, weight = tuple(spots[node]), brief(weights[node])
        if node < instance.n:
            text = f"{shown(instance.labels[node])}: {weight}"
            ax.annotate(text, spot, (4, 0), textcoords="offset points", va="center", size=size, **LITERAL)
            continue
        text = f"{names[members]}: {weight}" if members in names else "V"
        text = text.replace(": ", "\n") if len(text) + 4 > letters else text
        ax.text(spot[0], spot[1], text, ha="center", va="center", size=size - 0.5, bbox=box, **LITERAL)
