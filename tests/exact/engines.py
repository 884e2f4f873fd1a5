"""Runs one search on its own, with no cover or LP to start from, and builds awkward costs."""

import numpy as np

import cyclecover as cc
from cyclecover.clock import Clock
from cyclecover.methods.conclusion import conclude
from cyclecover.methods.k_cycles.exact import KCycleExactRun
from cyclecover.methods.obstacles import connectivity_obstacle
from cyclecover.methods.task import Task
from cyclecover.problem import Problem

ENGINES = ("branch-and-cut", "subset-program", "milp")


def solve_with(engine, instance, *, clock=None, node_limit=np.inf, patched=False, **keywords):
    task = Task(instance, Problem.of(**keywords), clock or Clock())
    run = KCycleExactRun(task, "exact")
    outcome = connectivity_obstacle(task, "exact") or run.start.assign("exact")
    if outcome is None:
        run.incumbent.offer(run.start.patched if patched else None)
        run.search(engine, node_limit)
        # A search from scratch gives up on costs that are too coarse for it, and a solve then searches again.
        if node_limit == np.inf and run.leaves_short_path():
            run.search(engine)
        outcome = run.outcome()
    return conclude(task, outcome, {})


def without_further_cuts(monkeypatch):
    """Leave the gap of the subtour rows to branching."""
    monkeypatch.setattr("cyclecover.separation.zero_half.ZeroHalf.separate", lambda *_: [])
    monkeypatch.setattr("cyclecover.exact.branch_and_cut.evident_blossoms", lambda _: [])


def clustered(seed, n):
    """Cheap arcs within small groups, so that the assignment has many cycles and the LP is often fractional."""
    rng = np.random.default_rng(seed)
    group = rng.permutation(n) // rng.integers(2, 4)
    noise = rng.integers(0, 20, (n, n))
    return (noise + noise.T + rng.integers(0, 5, (n, n)) + 25 * (group[:, None] != group)).astype(float)


def planar(seed, n):
    """Nearly symmetric distances, on which branching is needed from about 20 vertices on."""
    rng = np.random.default_rng(seed)
    points = rng.random((n, 2))
    return np.rint(300 * np.linalg.norm(points[:, None] - points, axis=2)) + rng.integers(0, 25, (n, n))


def with_twins(costs, rng):
    """Make some vertices copies of others."""
    kind = rng.integers(0, max(2, len(costs) - 2), len(costs))
    costs = costs.copy()
    np.fill_diagonal(costs, rng.choice([0.0, 7.0, 60.0, np.inf], len(costs)))
    return costs[np.ix_(kind, kind)]


def _some(costs, rng, share, value):
    return np.where(rng.random(costs.shape) < share, value, costs)


def _tilted(costs, rng):
    """Negative arcs, but no negative cycle."""
    height = rng.integers(0, 90, len(costs))
    return costs + height[:, None] - height


COSTS = {
    "whole": lambda costs, rng: costs,
    "sparse": lambda costs, rng: _some(costs, rng, 0.45, np.inf),
    "ties": lambda costs, rng: costs // 30,
    "negative": _tilted,
    "float": lambda costs, rng: costs + rng.random(costs.shape),
    "sparse float": lambda costs, rng: _some(costs / 7, rng, 0.4, np.inf),
    "coarse": lambda costs, rng: costs // 8 * 1000,
    "quarters": lambda costs, rng: costs / 4,
    "tiny": lambda costs, rng: costs * 1e-9,
    "shifted": lambda costs, rng: costs + 1e9,
    "shifted float": lambda costs, rng: costs + rng.random(costs.shape) + 1e9,
    "big-M": lambda costs, rng: _some(costs, rng, 0.4, 1e9),
    "huge-M": lambda costs, rng: _some(costs, rng, 0.3, 1e18),
    "twins": with_twins,
}


def instance_of(kind, seed, n):
    return cc.Instance.from_matrix(COSTS[kind](clustered(seed, n), np.random.default_rng(seed + 1)))
