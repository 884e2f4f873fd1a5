"""Fixing a model's x at a cover, to learn whether the model admits that cover and, if not, which rows rule it out."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from itertools import product

import numpy as np

from cyclecover.lp.bridge import bounds_of
from cyclecover.lp.loop import CutLoop
from cyclecover.lp.point import VIOLATION
from cyclecover.support.arrays import Cycles, FloatArray, Link, arcs_of, edge
from cyclecover.support.labels import printable

_MOST_ROWS_NAMED = 5


class Probe:
    """Moves the bounds of x in a loop's HiGHS copy. The loop is of no other use afterwards."""

    def __init__(self, loop: CutLoop) -> None:
        self.loop = loop
        self.column_of = {link: column for column, link in enumerate(loop.links)}
        self.lower, self.upper = bounds_of(loop.bridge.variables[: len(loop.links)])
        self._x = np.zeros(len(loop.links))

    def fix(self, x: Mapping[Link, float]) -> str | None:
        """Fix x at these values and 0 elsewhere. If the model lacks a variable or its bounds object, say so instead."""
        if missing := [link for link in x if link not in self.column_of]:
            return f"the lack of a variable x[{missing[0][0]},{missing[0][1]}]"
        self._x[:] = 0
        self._x[[self.column_of[link] for link in x]] = list(x.values())
        if len(outside := np.flatnonzero((self._x < self.lower) | (self._x > self.upper))):
            return f"the bounds of {printable(self.loop.bridge.variables[outside[0]].name)}"
        self.loop.bridge.set_bounds(np.arange(len(self._x)), self._x, self._x)
        return None

    def box(self, least: int, most: int) -> None:
        """Let x move within its own bounds and these."""
        lower, upper = np.maximum(self.lower, least), np.minimum(self.upper, most)
        self.loop.bridge.set_bounds(np.arange(len(lower)), np.minimum(lower, upper), upper)

    def least(self, weights: FloatArray) -> float:
        """Return the least weighted sum of x in the model, or ``inf`` if it is infeasible."""
        bridge, own = self.loop.bridge, self.loop.bridge.costs
        self.box(-1, self.loop.formulation.n)
        bridge.set_costs(np.pad(weights, (0, len(own) - len(weights))))
        solved = self.loop.iterate().status == "optimal"
        bridge.set_costs(own)
        return self.loop.solution.value if solved else math.inf

    def is_mirrored(self) -> bool:
        """Whether the model's rows force x[i, j] = x[j, i], so that the two together stand for one edge.

        They do if a sum of the differences x[i, j] − x[j, i], with random weights, is 0 at its least and its greatest.
        """
        loop, n = self.loop, self.loop.formulation.n
        if n < 3 or not loop.formulation.directed or not loop.links:
            return False
        drawn = np.random.default_rng(0).random((n, n))
        weights = (drawn - drawn.T)[loop.tails, loop.heads]
        return all(abs(self.least(sign * weights)) < VIOLATION for sign in (1, -1))

    def conflicting_rows(self) -> list[str]:
        """After an infeasible solve, name a row on x alone that is broken, or rows that cannot all hold."""
        loop, block = self.loop, self.loop.bridge.row_block()
        rows = np.repeat(np.arange(len(block.lower)), np.diff(block.starts, append=len(block.values)))
        x = np.concatenate([self._x, np.full(len(loop.bridge.variables) - len(self._x), np.nan)])
        activity = np.bincount(rows, block.values * x[block.columns], len(block.lower))
        numbers = np.flatnonzero((activity < block.lower - VIOLATION) | (activity > block.upper + VIOLATION))[:1]
        if not len(numbers) and not loop.integer and (ray := loop.bridge.farkas_ray()) is not None:
            # The rows on x alone hold, so they are not to blame.
            numbers = np.flatnonzero((abs(ray) > 1e-9 * abs(ray).max()) & np.isnan(activity))[::-1]
        origins = {id(lazy.row): lazy.origin for lazy in loop.lazy}
        origins |= {id(row): f"a {printable(cut.family)} cut" for cut, row in loop.cuts.items()}
        names = []
        for row in (loop.bridge.rows[number] for number in numbers[:_MOST_ROWS_NAMED].tolist()):
            text = " ".join(printable(row.expr).split())
            names.append(f"{origins.get(id(row)) or printable(row.name)}: {text[:160]}{' …' * (len(text) > 160)}")
        return names + [f"{len(numbers) - _MOST_ROWS_NAMED} more rows"] * (len(numbers) > _MOST_ROWS_NAMED)


def link_counts(cycles: Cycles, *, directed: bool) -> Counter[Link]:
    """Return the x of some cycles."""
    return Counter(arc if directed else edge(*arc) for arc in arcs_of(cycles))


def orientations(cycles: Cycles, *, reversible: bool) -> Iterator[Cycles]:
    """Yield the cycles as they are, and then, if ``reversible``, in every other combination of directions."""
    for turns in product(*([1, -1] if reversible and len(cycle) > 2 else [1] for cycle in cycles)):
        yield [[cycle[0], *cycle[1:][::turn]] for cycle, turn in zip(cycles, turns, strict=True)]
