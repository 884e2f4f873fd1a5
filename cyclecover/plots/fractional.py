"""A solution of a relaxation, with a cut that it violates."""

from collections import defaultdict

from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from cyclecover.errors import InputError
from cyclecover.instance import Instance
from cyclecover.lp.point import VIOLATION, Point, Relaxation
from cyclecover.models.cuts import Cut
from cyclecover.plots.canvas import Canvas
from cyclecover.plots.layout import chosen_positions
from cyclecover.plots.sources import position, relaxation_of, require_same
from cyclecover.plots.style import BLUE, DOTTED, ORANGE, RED, Pen
from cyclecover.plots.text import amount, number, shown
from cyclecover.result import Result
from cyclecover.support.arrays import Link, edge


def plot_fractional(
    instance: Instance,
    result: Result | Relaxation | Point,
    *,
    ax: Axes | None = None,
    round: int | None = None,
    cut: Cut | None = None,
    positions: ArrayLike | None = None,
    labels: bool | None = None,
) -> Axes:
    """Draw x in one round of a cut loop, with the set of a violated cut and the links that count towards it.

    Parameters
    ----------
    round
        An index into the loop's ``rounds``, so −1 is the final x. By default the last round that found a cut, and
        one with a fractional x if there is one.
    cut
        The row to show; by default the round's most violated one.
    """
    if isinstance(result, Point):
        point, title = result, "A solution x"
    else:
        relaxation = relaxation_of(instance, result)
        rounds = relaxation.rounds
        index = _most_telling(relaxation) if round is None else position(rounds, round, "round")
        point, title = rounds[index].point, f"x in round {index + 1} of {len(rounds)}"
        cut = cut or max(rounds[index].cuts, key=lambda row: _urgency(point, row), default=None)
        if cut is None:
            final = index == len(rounds) - 1 and relaxation.status == "optimal"
            title += ": the optimum of the LP" if final else ": no cut is violated, but links are still to be priced"
    # A model may have auxiliary vertices beyond the instance's own.
    require_same(instance, min(point.n, getattr(instance, "n", 0)))
    if not (cut is None or (isinstance(cut, Cut) and all(0 <= vertex < point.n for vertex in cut.vertices))):
        raise InputError(f"cut is not a Cut on the vertices 0 to {point.n - 1}; take one from a round's cuts")
    x = {link: value for link, value in point.as_dict().items() if max(link) < instance.n}
    # Flow that is balanced runs from a higher vertex to a lower one somewhere; edges are never written so.
    directed = bool((point.tails > point.heads).any())
    canvas = Canvas(ax, chosen_positions(instance, result, positions), instance.labels, labels)
    counted = {}
    if cut is not None:
        coefficients = cut.coefficients(point.n, point.tails, point.heads)
        counted = {
            link: x[link] for link, used in zip(point.as_dict(), coefficients, strict=True) if used and link in x
        }
        title += f"\n{_verdict(point, cut)}"
    canvas.flow("x", {link: x[link] for link in x if link not in counted}, Pen(BLUE), "x", directed=directed)
    canvas.flow("counted", counted, Pen(RED, width=3.4), "counts in the cut, x", directed=directed)
    if cut is not None and (members := frozenset(vertex for vertex in cut.vertices if vertex < instance.n)):
        canvas.regions("cut", [members], Pen(ORANGE, DOTTED, 1.4), "the cut's set", shade=0.2)
    return canvas.finish(title)


def plot_lp(
    instance: Instance,
    result: Result | Relaxation,
    *,
    ax: Axes | None = None,
    maximize: bool | None = None,
    positions: ArrayLike | None = None,
    labels: bool | None = None,
) -> Axes:
    """Draw the optimum of a cut loop, with its value. On symmetric costs an edge shows the sum of its two arcs.

    Parameters
    ----------
    maximize
        As in `plot_cut_rounds`.
    """
    relaxation = relaxation_of(instance, result)
    if relaxation.point is None or relaxation.value is None:
        raise InputError(f"this cut loop is {relaxation.status} and has no optimum; draw a round with plot_fractional")
    point = relaxation.point
    require_same(instance, min(point.n, getattr(instance, "n", 0)))
    if maximize is None:
        maximize = isinstance(result, Result) and result.problem.maximize
    x: defaultdict[Link, float] = defaultdict(float)
    for link, value in point.as_dict().items():
        if max(link) < instance.n:
            x[edge(*link) if instance.symmetric else link] += value
    canvas = Canvas(ax, chosen_positions(instance, result, positions), instance.labels, labels)
    canvas.flow("x", x, Pen(BLUE), "x", directed=not instance.symmetric)
    return canvas.finish(
        f"The optimum x of the LP, of value {number(-relaxation.value if maximize else relaxation.value, 7)}"
    )


def _most_telling(relaxation: Relaxation) -> int:
    rounds = relaxation.rounds
    return max(
        range(len(rounds)),
        key=lambda i: (bool(rounds[i].cuts), bool(rounds[i].cuts and not rounds[i].point.integral), i),
    )


def _urgency(point: Point, cut: Cut) -> tuple[float, int]:
    """Of equally violated cuts, a small set is the easiest to see."""
    return round(point.violation(cut), 6), -len(cut.vertices)


def _verdict(point: Point, cut: Cut) -> str:
    side = float(cut.coefficients(point.n, point.tails, point.heads) @ point.x)
    of_roots = 0.0 if point.r is None else sum(weight * point.r[vertex] for vertex, weight in cut.roots)
    is_lower = cut.lower - (side + of_roots) >= (side + of_roots) - cut.upper
    demand = f"at least {amount(cut.lower)}" if is_lower else f"at most {amount(cut.upper)}"
    given = f"x gives {amount(side)}" + (f" and r gives {amount(of_roots)}" if cut.roots else "")
    joint = "but" if point.violation(cut) > VIOLATION else "and"
    return f"This {shown(cut.family, 30)} cut asks for {demand}, {joint} {given}"
