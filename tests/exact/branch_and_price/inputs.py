"""Seeded symmetric inputs, and exhaustive searches that share no code with the package."""

import functools
import itertools
from fractions import Fraction

import numpy as np

from cyclecover import Clock, Instance, Problem
from cyclecover.comparison.request import Request
from cyclecover.comparison.row_spec import RowSpec
from cyclecover.separation.loops.cycle_columns import generate_columns
from tests.brute_force import exact_costs


def symmetric(upper):
    upper = np.triu(upper, 1)
    return upper + upper.T


def random_graph(seed, n, *, low=0, high=30, density=1.0, whole=True):
    rng = np.random.default_rng(seed)
    costs = rng.integers(low, high, (n, n)).astype(float) if whole else rng.uniform(low, high, (n, n))
    costs[rng.random((n, n)) >= density] = np.inf
    return symmetric(costs)


def planar(seed, n, *, clusters=0):
    rng = np.random.default_rng(seed)
    points = rng.random((n, 2))
    return Instance.from_points(points[np.arange(n) % clusters] + points / 20 if clusters else points)


def rounded(instance, scale=1000):
    return Instance.from_matrix(np.rint(instance.costs * scale))


KINDS = {
    "whole": lambda seed, n: random_graph(seed, n),
    "ties": lambda seed, n: random_graph(seed, n, high=2),
    "negative": lambda seed, n: random_graph(seed, n, low=-20, high=20),
    "floats": lambda seed, n: random_graph(seed, n, low=-1, high=1, whole=False),
    "planar": lambda seed, n: planar(seed, n).costs,
    "clusters": lambda seed, n: planar(seed, n, clusters=2 + seed % 2).costs,
    "sparse": lambda seed, n: random_graph(seed, n, density=0.55),
    "tiny": lambda seed, n: random_graph(seed, n) * 1e-9,
    "shifted": lambda seed, n: random_graph(seed, n) + 1e9,
    "shifted floats": lambda seed, n: random_graph(seed, n, whole=False) + 1e9,
    "huge penalties": lambda seed, n: np.minimum(random_graph(seed, n, density=0.55), 1e12),
}
"""Kinds of costs that have tripped solvers up, each a function of a seed and a size."""


def length_of(matrix, cycle):
    return sum(matrix[u, v] for u, v in zip(cycle, [*cycle[1:], cycle[0]], strict=True))


def every_cycle(costs):
    """Each cycle of 3 or more vertices, once."""
    return [
        [lowest, *rest]
        for lowest in range(len(costs))
        for size in range(2, len(costs) - lowest)
        for rest in itertools.permutations(range(lowest + 1, len(costs)), size)
        if rest[0] < rest[-1] and length_of(costs, [lowest, *rest]) < np.inf
    ]


def optima_by_lengths(costs, maximize=False):
    """The optimum for each sorted tuple of cycle lengths, by a program over subsets. Meant for n up to 11."""
    rows = exact_costs(costs)
    n = len(rows)
    scale = max(Fraction(c).denominator for row in rows for c in row if c != np.inf) * (-1 if maximize else 1)
    steps = [[(v, int(c * scale)) for v, c in enumerate(row) if c != np.inf] for row in rows]
    cycles = {}
    for lowest in range(n):
        paths = {(1 << lowest, lowest): 0}
        while paths:
            longer = {}
            for (members, end), cost in paths.items():
                for v, step in steps[end]:
                    if v == lowest and members.bit_count() >= 3:
                        keep_least(cycles, members, cost + step)
                    elif v > lowest and not members >> v & 1:
                        keep_least(longer, (members | 1 << v, v), cost + step)
            paths = longer

    @functools.cache
    def best(left):
        found = {} if left else {(): 0}
        members = left
        while members:
            if members & left & -left and members in cycles:
                for sizes, cost in best(left ^ members).items():
                    keep_least(found, tuple(sorted((*sizes, members.bit_count()))), cost + cycles[members])
            members = (members - 1) & left
        return found

    return {sizes: Fraction(cost, scale) for sizes, cost in best((1 << n) - 1).items()}


def keep_least(table, key, value):
    table[key] = min(table.get(key, value), value)


def cycle_column_bound(costs, m):
    """The cycle-column LP as ``bounds`` sets it up, with the prices that its table leaves out."""
    request = Request.of(Instance.from_matrix(costs), Problem.of(m=m), Clock(), 0, (), ())
    choice = RowSpec.named("cycle-columns", request)
    setup = choice.setup()
    return generate_columns(setup.formulation, choice.loop(setup), 0)
