"""Forced and forbidden links and open paths, restated as a plain problem on a changed graph.

Covers of the two problems correspond one to one, at equal weight. So every method, bound and check applies unchanged.

    forbid a link             remove it
    force an arc a → b        remove the other arcs out of a and into b
    force an edge, or an      put a new vertex on it, which a cover must visit
      arc of a walk
    an open path              a new vertex joins its ends into a tour, at no cost
"""

from collections.abc import Hashable
from dataclasses import dataclass, field, replace

import numpy as np

from cyclecover.instance import Instance
from cyclecover.problem import LabelledLinks, Problem
from cyclecover.support.arrays import Cycles, Link, arcs_of, edge
from cyclecover.support.labels import name_key


@dataclass(frozen=True, eq=False, kw_only=True)
class Restated(Instance):
    """The changed graph. The vertices of ``original`` keep their positions, and added ones follow them."""

    original: Instance = field(repr=False)
    open_path: bool


@dataclass(frozen=True)
class Reduction:
    """A problem without side constraints that stands for one with them.

    Attributes
    ----------
    forced_edges
        Edges that a cover must still be made to use. There are none unless ``subdivide`` was refused.
    halfway
        The vertex added on each forced link that has one.
    joint
        The added vertices that lead from a path's last vertex to its first.
    """

    instance: Instance
    problem: Problem
    size: int
    forced_edges: tuple[Link, ...] = ()
    halfway: dict[Link, int] = field(default_factory=dict)
    joint: tuple[int, ...] = ()
    ends: tuple[int | None, int | None] = (None, None)

    def restore(self, cycles: Cycles) -> Cycles:
        """Turn a cover of the changed graph into one of the original, or into its one path."""
        restored = []
        for cycle in cycles:
            # A symmetric graph may hand back the reverse of what was asked for.
            arcs = set(arcs_of([cycle]))
            if self.problem.m is None and any((b, w) in arcs for (_, b), w in self.halfway.items()):
                cycle = cycle[::-1]
            if self.joint:
                gap = cycle.index(self.joint[0])
                cycle = cycle[gap:] + cycle[:gap]
            cycle = [vertex for vertex in cycle if vertex < self.size]
            start, end = self.ends
            restored.append(cycle[::-1] if cycle[-1] == start or cycle[0] == end else cycle)
        return restored

    def lift(self, cycles: Cycles) -> Cycles:
        """Undo `restore`, for cycles or a path that meet the side constraints."""
        pending = dict(self.halfway)
        lifted: Cycles = []
        for cycle in cycles:
            lifted.append([])
            for arc in arcs_of([[*cycle, *self.joint]]):
                added = pending.pop(arc if self.problem.m is None else edge(*arc), None)
                lifted[-1] += [arc[0]] if added is None else [arc[0], added]
        return lifted


def positions(instance: Instance, problem: Problem, links: LabelledLinks) -> list[Link]:
    """Return a problem's forced or forbidden links by position, each once; for ``m`` cycles, as edges."""
    pairs = ((instance.index(a), instance.index(b)) for a, b in links)
    return list(dict.fromkeys(pair if problem.m is None else edge(*pair) for pair in pairs))


def reduce(instance: Instance, problem: Problem, *, subdivide: bool = True) -> Reduction:
    """Restate a problem that `Problem.on` returned. Without side constraints nothing changes.

    With ``subdivide=False`` every link of the changed graph between two original vertices means what it did, which
    rows written for the original need. Prescribed lengths and users' rows imply that.
    """
    n = instance.n
    if not problem.has_side_constraints:
        return Reduction(instance, problem, n)
    subdivide = subdivide and not (problem.lengths or problem.has_user_rows)
    force, forbid = positions(instance, problem, problem.force), positions(instance, problem, problem.forbid)
    start, end = (None if label is None else instance.index(label) for label in (problem.start, problem.end))
    # A symmetric tour can be reversed, so one demand on its direction comes free, and the quicker edges serve.
    demands = len(force) + len(forbid) * 2 + ((start, end) != (None, None))
    undirected = problem.m is not None or (subdivide and demands <= 1 and bool(problem.undirected_cycles(instance)))
    halved = force if problem.walks or (undirected and subdivide) else []
    halfway = {link: n + place for place, link in enumerate(halved)}
    joint_size = problem.open_path + (undirected and (start is None) != (end is None))
    joint = tuple(range(n + len(halved), n + len(halved) + joint_size))
    costs = np.pad(instance.costs, (0, len(halved) + joint_size), constant_values=np.inf)
    if joint:
        costs[slice(n) if end is None else end, joint[0]] = 0
        costs[joint[-1], slice(n) if start is None else start] = 0
        costs[joint[:-1], joint[1:]] = 0
    for link in forbid:
        costs[link] = np.inf
    for (a, b), added in halfway.items():
        costs[a, added], costs[added, b] = costs[a, b], 0
    if undirected:
        for a, b in [*forbid, *halved]:
            costs[a, b] = costs[b, a] = np.inf
        costs = np.minimum(costs, costs.T)
    elif not problem.walks:
        for a, b in force:
            costs[a, np.arange(len(costs)) != b] = np.inf
            costs[np.arange(len(costs)) != a, b] = np.inf
    names = [f"(forced link {instance.labels[a]}, {instance.labels[b]})" for a, b in halved]
    labels = _with_new_labels(instance.labels, [*names, *["(path's ends)"] * joint_size])
    return Reduction(
        Restated(costs, labels, instance.name, original=instance, open_path=problem.open_path),
        replace(problem, force=(), forbid=(), open_path=False, start=None, end=None),
        n,
        tuple(force) if undirected and not subdivide else (),
        halfway,
        joint,
        (start, end),
    )


def _with_new_labels(labels: tuple[Hashable, ...], names: list[str]) -> tuple[Hashable, ...]:
    taken = {name_key(label): label for label in labels}
    for name in names:
        while name in taken:
            name += "'"
        taken[name] = name
    return tuple(taken.values())
