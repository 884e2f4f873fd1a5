"""Kites, the half-edges that avoid them, and the edges that they trade."""

from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from cyclecover.instance import Instance
from cyclecover.plots.canvas import Canvas
from cyclecover.plots.layout import chosen_positions
from cyclecover.plots.sources import KiteSource, kite_steps
from cyclecover.plots.style import BACKGROUND, BLUE, DASHED, DOTTED, GREEN, INK, ORANGE, PINK, RED, Pen
from cyclecover.plots.text import counted, number
from cyclecover.rounding.kites import Skeleton
from cyclecover.support.arrays import edge


def plot_kites(
    instance: Instance,
    result: KiteSource,
    *,
    ax: Axes | None = None,
    positions: ArrayLike | None = None,
    labels: bool | None = None,
) -> Axes:
    """Draw the heaviest cycle cover C, the heaviest matching M, and the kites: short cycles of C that M fills."""
    run = kite_steps(instance, result).run
    skeleton = run.skeleton
    canvas = Canvas(ax, chosen_positions(instance, result, positions), instance.labels, labels)
    canvas.links("cycle-cover", skeleton.cover_edges, Pen(BLUE), f"cycle cover C: {number(run.cycle_cover_weight)}")
    canvas.links("matching", skeleton.matching, Pen(RED, DASHED, 2.2), f"matching M: {number(run.matching_weight)}")
    _shade_kites(canvas, skeleton)
    feet = [kite[0] for kite in skeleton.kites if len(kite) == 3]
    canvas.mark("feet", feet, "s", ORANGE, "foot of a 3-kite")
    kites = counted(len(skeleton.kites), "kite") if skeleton.kites else "no kite"
    return canvas.finish(f"C has {counted(len(skeleton.cycles), 'cycle')}, and with M it makes {kites}")


def plot_half_edges(
    instance: Instance,
    result: KiteSource,
    *,
    ax: Axes | None = None,
    positions: ArrayLike | None = None,
    labels: bool | None = None,
) -> Axes:
    """Draw the relaxed cover C2, which meets every vertex twice but may use just half of an edge inside a kite."""
    run = kite_steps(instance, result).run
    halves = run.relaxed_cover.halves
    canvas = Canvas(ax, chosen_positions(instance, result, positions), instance.labels, labels)
    lone = sorted(set(halves).difference(half[::-1] for half in halves))
    whole = sorted({edge(*half) for half in set(halves).difference(lone)})
    sides = [link for link in run.skeleton.cover_edges if not run.skeleton.is_plain(link)]
    canvas.links("outside", run.relaxed_cover.outside, Pen(BLUE, width=1.4), "edge outside the kites")
    canvas.links("whole", whole, Pen(GREEN, DASHED, 2.6), "both halves")
    canvas.links("lone", lone, Pen(RED, width=4), "one half only", reach=0.5)
    canvas.links("sides", sides, BACKGROUND, "side of a kite", under=True)
    _shade_kites(canvas, run.skeleton)
    return canvas.finish(
        f"The relaxed cover C2 weighs {number(run.relaxed_cover_weight)}, "
        f"with {counted(len(lone), 'lone half-edge')}; C weighs {number(run.cycle_cover_weight)}"
    )


def plot_exchange(
    instance: Instance,
    result: KiteSource,
    *,
    ax: Axes | None = None,
    positions: ArrayLike | None = None,
    labels: bool | None = None,
) -> Axes:
    """Draw the exchange sets: each kite gives a side from G1 = 2C + M to G2, and takes an edge that leaves it."""
    run = kite_steps(instance, result).run
    exchange = run.paths.exchange
    canvas = Canvas(ax, chosen_positions(instance, result, positions), instance.labels, labels)
    canvas.links(
        "first", sorted({*run.skeleton.cover_edges, *run.skeleton.matching}), BACKGROUND, "C and M", under=True
    )
    canvas.links("to-second", exchange.to_second, Pen(RED, DOTTED, 3.2), "F1: from G1 to G2")
    exits = [trade.exit_arc for trade in exchange.kites]
    canvas.links("exits", exits, Pen(BLUE, width=2), "F2: an exit, from G2 to G1", directed=True)
    inner = [link for trade in exchange.kites for link in trade.to_first]
    canvas.links("to-first", inner, Pen(INK, DASHED, 2), "F2: inside a kite")
    _shade_kites(canvas, run.skeleton)
    if not exchange.kites:
        return canvas.finish("There is no kite, so G1 and G2 trade nothing")
    return canvas.finish(f"G1 and G2 trade {counted(len(exchange.to_second), 'edge')} each way, to open every kite")


def _shade_kites(canvas: Canvas, skeleton: Skeleton) -> None:
    for size, pen in ((3, Pen(ORANGE, width=0.9)), (4, Pen(PINK, DOTTED, 1.2))):
        kites = [frozenset(kite) for kite in skeleton.kites if len(kite) == size]
        canvas.regions(f"kite{size}", kites, pen, f"{size}-kite", shade=0.15)
