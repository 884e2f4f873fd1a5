"""A_g and A_1, from a matching onward."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from cyclecover.clock import Clock
from cyclecover.errors import InputError, InternalError
from cyclecover.instance import Instance, minimised
from cyclecover.rounding.geometric.angles import angle_between, directions
from cyclecover.rounding.geometric.chains import chain_parameter, form_chains, light_and_heavy
from cyclecover.rounding.geometric.inequalities import Inequality, joint_inequalities, length_of, weight_inequalities
from cyclecover.rounding.geometric.tour import interleave, ladder_tour, orient
from cyclecover.rounding.tour_split import Split, best_shift
from cyclecover.rounding.undirected import plan_lengths
from cyclecover.support.arrays import Link, arcs_of


@dataclass(frozen=True)
class GeometricRun:
    """Everything that A_1 made, with vertices as indices and weights in true distances.

    Attributes
    ----------
    light, chains
        The matching: its t − 2 shortest edges, and the others in t − 1 chains.
    rungs, angles
        The matching in order, each edge as (x, y); and the angle of each rung with the next, in radians.
    alpha
        The largest angle inside a chain.
    split
        The tour of A_g as ``split.tour``, and the cover of A_1 as ``split.cycles``.
    joints, inequalities
        Lemma 2 for each two consecutive rungs; and the steps from the matching's weight to the cover's.
    """

    t: int
    light: list[Link]
    chains: list[list[Link]]
    rungs: list[tuple[int, int]]
    angles: list[float]
    alpha: float
    split: Split
    joints: list[Inequality]
    inequalities: list[Inequality]


def geometric_cover(
    instance: Instance,
    matching: Sequence[Link],
    m: int = 1,
    lengths: Sequence[int] = (),
    *,
    t: int | None = None,
    clock: Clock | None = None,
) -> GeometricRun:
    """Turn a matching of ⌊n/2⌋ edges into a tour, and cut that into m cycles with the prescribed lengths.

    If the matching is a heaviest one, the cover weighs at least (1 − m/n)² (1 − (t − 2)/⌊n/2⌋) cos(α/2) times the
    optimum. Takes O(n² (d + log n)) time.

    Examples
    --------
    >>> square = Instance.from_points([[0, 0], [1, 0], [1, 1], [0, 1]])
    >>> geometric_cover(square, [(0, 2), (1, 3)]).split.tour
    [0, 1, 3, 2]
    """
    n, distances, points, clock = instance.n, instance.costs, instance.points, clock or Clock()
    if points is None or not instance.euclidean:
        raise InputError("A_1 needs unrounded Euclidean distances; make the instance with Instance.from_points")
    if len(matching) != n // 2 or len({end for link in matching for end in link if 0 <= end < n}) != n - n % 2:
        raise InputError(f"the matching must be {n // 2} disjoint edges; give pairs of indices from 0 to {n - 1}")
    sizes = plan_lengths(n, m, lengths, even=True)
    t = chain_parameter(n, points.shape[1], t)
    light, heavy = light_and_heavy(distances, matching, t)
    chains = form_chains(points, heavy, t, clock)
    order = interleave(chains, light)
    angles = [angle_between(*pair) for pair in pairwise(directions(points, order))]
    separators = set(light)
    inner = [angle for angle, pair in zip(angles, pairwise(order), strict=True) if separators.isdisjoint(pair)]
    alpha = max(inner, default=0.0)
    rungs = orient(distances, order)
    split = best_shift(minimised(instance, True), ladder_tour(rungs, n), sizes, clock)
    if split is None:
        raise InternalError("internal check failed: every two points are joined by an edge")
    parts = {"matching": matching, "heavy": heavy, "tour": arcs_of([split.tour]), "cover": arcs_of(split.cycles)}
    weights = {name: length_of(distances, edges) for name, edges in parts.items()}
    inequalities = weight_inequalities(n=n, m=m, t=t, alpha=alpha, **weights)
    joints = joint_inequalities(distances, rungs, angles)
    return GeometricRun(t, light, chains, rungs, angles, alpha, split, joints, inequalities)
