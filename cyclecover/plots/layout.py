"""Where the vertices go. All pictures of one run share this layout."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from cyclecover.errors import InputError
from cyclecover.instance import Instance
from cyclecover.lp.point import Point, Relaxation
from cyclecover.methods.max_tsp import KiteSteps
from cyclecover.plots.arrangements import as_graph, as_rings, on_a_circle, principal_plane, uncrowded
from cyclecover.plots.sources import kite_steps, laminar_cover, require_same, steps_of
from cyclecover.plots.style import MOST_NAMED
from cyclecover.result import Result
from cyclecover.rounding.laminar import LaminarCover
from cyclecover.support.arrays import Cycles, FloatArray, Link, arcs_of


def vertex_positions(instance: Instance, result: object = None, *, coordinates: bool = True) -> FloatArray:
    """Return a position in the plane for each vertex, as the pictures of this result choose it.

    They are the instance's ``layout``, in which up to 40 vertices are pushed apart where they crowd. Or else they are
    its ``points``: projected if they have more than two coordinates, and bent into an arch if they have one. Failing
    both, the result decides. A ``laminar`` run gets a drawing of x that keeps each set of the dual together; otherwise
    each cycle becomes a polygon. Beyond 1,000 vertices, the drawing of x is a circle.

    Pass these, or your own n × 2 array, as ``positions`` to any picture that is not to scale and has no layout of its
    own.

    Parameters
    ----------
    coordinates
        If False, the result decides even where the instance has a layout or points. That helps with tight clusters.

    Examples
    --------
    >>> vertex_positions(Instance.from_points([[0, 0], [3, 0], [0, 4]])).tolist()
    [[0.0, 0.0], [3.0, 0.0], [0.0, 4.0]]
    """
    if isinstance(result, Result):
        require_same(instance, result.instance)
    if coordinates and (own := own_positions(instance)) is not None:
        return own
    steps = steps_of(result)
    if isinstance(found := getattr(steps, "cover", steps), LaminarCover):
        cover = laminar_cover(instance, found)
        return as_graph(instance.n, _heaviest_first(cover), [members for members in cover.laminar if len(members) > 1])
    if isinstance(steps, KiteSteps):
        skeleton = kite_steps(instance, steps).run.skeleton
        return as_rings([skeleton.kite_of.get(cycle[0], cycle) for cycle in skeleton.cycles])
    if isinstance(steps, Relaxation) and steps.rounds:
        return _for_points(instance, [steps.rounds[-1].point, steps.rounds[0].point])
    if isinstance(steps, Point):
        return _for_points(instance, [steps])
    if isinstance(result, Result) and result.cycles:
        return _by_cycles(instance.n, cycles_by_index(instance, result))
    return on_a_circle(range(instance.n))


def own_positions(instance: Instance) -> FloatArray | None:
    """Return what the instance's coordinates give, unless it has none or they all coincide."""
    points = instance.points if instance.layout is None else instance.layout
    if points is None or not np.ptp(points, axis=0).any():
        return None
    if instance.layout is not None and instance.n <= MOST_NAMED:
        return uncrowded(points)
    if points.shape[1] == 1:
        # On a straight line every edge would hide the others.
        along = (points[:, 0] - points.min()) / np.ptp(points)
        return np.column_stack([points[:, 0], 2 * np.ptp(points) * along * (1 - along)])
    return points if points.shape[1] == 2 else principal_plane(points)


def for_cycles(instance: Instance, cycles: Cycles) -> FloatArray:
    """Lay out a cover that comes without steps."""
    own = own_positions(instance)
    return _by_cycles(instance.n, cycles) if own is None else own


def _by_cycles(n: int, cycles: Cycles) -> FloatArray:
    if sorted(vertex for cycle in cycles for vertex in cycle) == list(range(n)):
        return as_rings(cycles)
    return as_graph(n, list(arcs_of(cycles)))


def _for_points(instance: Instance, points: Sequence[Point]) -> FloatArray:
    return as_graph(instance.n, [link for point in points for link in point.as_dict() if max(link) < instance.n])


def _heaviest_first(cover: LaminarCover) -> list[Link]:
    """List the arcs of x by falling value."""
    return sorted(cover.x, key=lambda arc: (-cover.x[arc], arc))


def cycles_by_index(instance: Instance, result: Result) -> Cycles:
    """Return a result's cycles with indices for names."""
    return [[instance.index(label) for label in cycle] for cycle in result.cycles]


def chosen_positions(instance: Instance, source: object, positions: ArrayLike | None) -> FloatArray:
    """Return the caller's positions after checking them, or the shared layout if there are none."""
    if positions is None:
        return vertex_positions(instance, source)
    remedy = f"give {instance.n} rows of two finite numbers, in the order of instance.labels"
    try:
        array = np.array(positions, dtype=np.float64)
    except (TypeError, ValueError):
        raise InputError(f"positions is not an array of numbers; {remedy}") from None
    if array.shape != (instance.n, 2) or not np.isfinite(array).all():
        raise InputError(f"positions, of shape {array.shape}, does not place every vertex; {remedy}")
    return array
