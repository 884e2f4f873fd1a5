"""A cover."""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from numbers import Integral

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from cyclecover.errors import InputError
from cyclecover.instance import Instance
from cyclecover.plots.canvas import Canvas
from cyclecover.plots.layout import chosen_positions, cycles_by_index, for_cycles
from cyclecover.plots.sources import require_same
from cyclecover.plots.style import ORANGE, PALE_GREEN, PALE_RED, Pen, nth_pen
from cyclecover.plots.text import counted, number
from cyclecover.problem import Problem
from cyclecover.result import Result
from cyclecover.support.arrays import Cycles, arcs_of

MOST_KEYS = 8
"""With more cycles or chains than this, the legend does not list them."""


def plot_cover(
    instance: Instance,
    result: Result | Sequence[Sequence[int]],
    *,
    ax: Axes | None = None,
    directed: bool | None = None,
    positions: ArrayLike | None = None,
    labels: bool | None = None,
) -> Axes:
    """Draw each cycle of a cover with a pen of its own. This needs no steps, so a saved result will do.

    An open path has no closing link. Forced links are highlighted.

    Parameters
    ----------
    result
        A result, or cycles of vertex indices.
    ax
        The axes to draw on; by default those of a new pyplot figure.
    directed
        Whether to draw arrows; by default only if the costs are asymmetric, or a side constraint names a direction.
    positions
        A row (x, y) for each vertex; by default `vertex_positions`.
    labels
        Whether to write the names; by default up to 40 vertices, and where there is room.
    """
    roots: Sequence[int] = ()
    problem = result.problem if isinstance(result, Result) else Problem()
    if isinstance(result, Result):
        require_same(instance, result.instance)
        if not result.cycles or result.value is None:
            raise InputError(f"this result is {result.status} and has no cover to draw; its notes say why")
        cycles, roots = cycles_by_index(instance, result), result.problem.root_indices(instance) or ()
        piece, noun = "walk" if result.problem.walks else "cycle", "weight" if result.problem.maximize else "cost"
        title = f"{'A path' if problem.open_path else counted(len(cycles), piece)} of {noun} {number(result.value)}"
        if result.status == "optimal":
            title += ", proven optimal"
        elif result.bound is not None:
            title += f"; the {'upper' if result.problem.maximize else 'lower'} bound is {number(result.bound)}"
    else:
        cycles, piece = _checked_cycles(instance, result), "cycle"
        title = f"{counted(len(cycles), piece)} of weight {_weight(instance, cycles)}"
        positions = for_cycles(instance, cycles) if positions is None else positions
    canvas = Canvas(ax, chosen_positions(instance, result, positions), instance.labels, labels)
    names_arcs = problem.m is None and bool(problem.force or problem.forbid)
    one_way = not instance.symmetric or names_arcs or (problem.start, problem.end) != (None, None)
    arrows = one_way if directed is None else directed
    forced = [(instance.index(tail), instance.index(head)) for tail, head in problem.force]
    canvas.links("forced", forced, Pen(PALE_RED, width=7), "forced", under=True)
    for index, cycle in enumerate(cycles):
        label = f"{piece} {index + 1}: {_weight(instance, [cycle])}" if 1 < len(cycles) <= MOST_KEYS else ""
        links = pairwise(cycle) if problem.open_path else arcs_of([cycle])
        canvas.links(f"cycle-{index}", links, nth_pen(index), label, directed=arrows)
    canvas.mark("roots", roots, "s", ORANGE, "root")
    canvas.mark("ends", [cycles[0][0], cycles[0][-1]] if problem.open_path else [], "D", PALE_GREEN, "end of the path")
    return canvas.finish(title)


def _weight(instance: Instance, cycles: Cycles) -> str:
    missing = any(np.isinf(instance.costs[arc]) for arc in arcs_of(cycles))
    return "∞" if missing else number(instance.cost_of(cycles))


def _checked_cycles(instance: Instance, cycles: object) -> Cycles:
    require_same(instance, getattr(instance, "n", 0))
    remedy = f"pass a Result, or lists of two or more vertex indices from 0 to {instance.n - 1}"
    if not isinstance(cycles, Iterable):
        raise InputError(f"a {type(cycles).__name__} is not a cover; {remedy}")
    found = [list(cycle) if isinstance(cycle, Iterable) else [] for cycle in cycles]
    for place, cycle in enumerate(found, start=1):
        if len(cycle) < 2 or not all(isinstance(v, Integral) and 0 <= int(v) < instance.n for v in cycle):
            raise InputError(f"item {place} of the cover is not a cycle; {remedy}")
    return [[int(vertex) for vertex in cycle] for cycle in found]
