"""Which variable to branch on: pseudo-costs, started by strong branching (Achterberg, Koch and Martin, 2005)."""

import math
from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from cyclecover.certificates.tree.box import Box
from cyclecover.exact.tree.node_lp import LP
from cyclecover.support.arrays import FloatArray, IntArray

_PROBES = 8
"""The most variables that are tried out at one node."""

_LOOK_AHEAD = 50
"""Trying ends after two variables without a better one, and one more for this many vertices."""

_DECISIVE = 0.2
"""It also ends where one side closes at once, and the other gains this share of the gap."""

_FAVOUR = 30
_PROBE_ITERATIONS = 40
_RELIABLE = 2
"""A variable is no longer tried out once each of its sides has been seen this often."""


@dataclass(frozen=True)
class Branch:
    """A variable, by its number, with a fractional value, and a guess of what its lower and its upper side gain."""

    variable: int
    value: float
    gains: tuple[float, float]


class PseudoCosts:
    """Remembers how much the LP's value rose, for each unit by which a variable was pushed down or up.

    Variables from the number ``favoured`` on are tried out first while little is known of them.
    """

    def __init__(self, favoured: float = math.inf) -> None:
        self._favoured = favoured
        self._seen: defaultdict[int, list[float]] = defaultdict(lambda: [0.0] * 4)
        self._all = [1e-100, 1e-100, 1.0, 1.0]

    def record(self, variable: int, value: float, side: int, gain: float) -> None:
        """Note what pushing a variable from a value to the next whole number gained."""
        for totals in (self._seen[variable], self._all):
            totals[side] += max(gain, 0.0) / max(abs(side - value % 1), 0.05)
            totals[2 + side] += 1

    def choose(
        self, lp: LP, box: Box, variables: IntArray, values: FloatArray, level: float, cutoff: int | None
    ) -> Branch:
        """Pick the variable for which the product of the two sides' gains is greatest. ``level`` is the LP's value."""
        seen = np.array([self._seen.get(variable, (0.0,) * 4) for variable in variables.tolist()]).T
        usual = np.divide(self._all[:2], self._all[2:])
        rates = np.where(seen[2:] > 0, seen[:2] / np.maximum(seen[2:], 1), usual[:, None])
        guesses = rates * np.array([values % 1, 1 - values % 1])
        favour = np.where((variables >= self._favoured) & (seen[2:].min(axis=0) < _RELIABLE), _FAVOUR, 1)
        least, gap = 1e-3 * float(usual.mean()), math.inf if cutoff is None else cutoff - level
        branches: list[Branch] = []
        scores, basis = [], None
        for position in np.argsort(-np.maximum(guesses * favour, least).prod(axis=0), kind="stable")[:_PROBES].tolist():
            variable, value = int(variables[position]), float(values[position])
            gains = guesses[:, position].tolist()
            if seen[2:, position].min() < _RELIABLE and len(variables) > 1:
                basis = basis or lp.probing(box)
                for side, part in enumerate(box.split(variable, math.floor(value))):
                    reached = math.inf if part is None else lp.solve(part, cutoff, _PROBE_ITERATIONS).value
                    gains[side] = min(reached - level, gap)
                    if gains[side] < math.inf:
                        self.record(variable, value, side, gains[side])
                    lp.resume(basis)
                if max(gains) >= gap and min(gains) >= _DECISIVE * gap:
                    return Branch(variable, value, (gains[0], gains[1]))
            branches.append(Branch(variable, value, (gains[0], gains[1])))
            scores.append(math.prod(max(gain, least) for gain in gains))
            if len(scores) - int(np.argmax(scores)) > 2 + lp.network.size // _LOOK_AHEAD:
                break
        return branches[int(np.argmax(scores))]
