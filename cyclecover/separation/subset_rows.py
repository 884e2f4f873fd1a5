"""A heuristic for the subset rows that fractional cycles break (Jepsen, Petersen, Spoorendonk and Pisinger, 2008)."""

import numpy as np

from cyclecover.support.arrays import BoolArray, FloatArray

_LEAST_VIOLATION = 0.02
_PER_VERTEX = 2
_MOST = 40
_GROWTH = 25


def broken_subsets(members: BoolArray, values: FloatArray) -> list[tuple[int, tuple[int, ...]]]:
    """Return divisors and sets, the strongest first. ``members`` has a row for each cycle that has a value."""
    cycles, weights = members.astype(np.float64), values
    uses, chosen = np.zeros(members.shape[1], dtype=np.intp), list[tuple[int, tuple[int, ...]]]()
    for _, divisor, vertices in sorted({*_triples(cycles, weights), *_clusters(cycles, weights)}):
        if len(chosen) < _MOST and uses[list(vertices)].mean() < _PER_VERTEX - 0.5:
            uses[list(vertices)] += 1
            chosen.append((divisor, vertices))
    return chosen


def _triples(cycles: FloatArray, weights: FloatArray) -> list[tuple[float, int, tuple[int, ...]]]:
    """At most one cycle holds two of three vertices."""
    together = cycles.T @ (cycles * weights[:, None])
    found: list[tuple[float, int, tuple[int, ...]]] = []
    # Vertices that lie on the same cycles are alike.
    firsts = np.sort(np.unique(np.packbits(cycles.T > 0, axis=1), axis=0, return_index=True)[1])
    for place, lowest in enumerate(firsts.tolist()):
        others = firsts[place + 1 :]
        if len(others := others[together[lowest, others] > 0]) < 2:
            continue
        near, pairs = cycles[:, others], together[lowest, others]
        excess = pairs[:, None] + pairs - 1 + near.T @ (near * (weights * (1 - 2 * cycles[:, lowest]))[:, None])
        first, second = np.nonzero(np.triu(excess, 1) > _LEAST_VIOLATION)
        best = np.argsort(-excess[first, second], kind="stable")[:10]
        for i, j in zip(first[best].tolist(), second[best].tolist(), strict=True):
            found.append((-excess.item(i, j), 2, (lowest, others.item(i), others.item(j))))
    return found


def _clusters(cycles: FloatArray, weights: FloatArray) -> list[tuple[float, int, tuple[int, ...]]]:
    """A set holds a third as many cycles as vertices, rounded down. Each grows from a cycle by whole cycles."""
    sets = cycles[cycles.sum(axis=1) <= 5]
    found: list[tuple[float, int, tuple[int, ...]]] = []
    for _ in range(_GROWTH):
        if not len(sets):
            break
        inside, counts = sets @ cycles.T, sets.sum(axis=1)
        excess = (inside // 3) @ weights - counts // 3
        for place in np.flatnonzero(excess > _LEAST_VIOLATION).tolist():
            found.append(
                (-excess.item(place) * (4 / counts.item(place)) ** 0.3, 3, tuple(np.flatnonzero(sets[place]).tolist()))
            )
        pull = (((inside % 3 == 2) + 0.3 * (inside % 3 == 1)) * weights) @ cycles * (1 - sets)
        growing = (pull.max(axis=1) > 0) & (excess <= _LEAST_VIOLATION)
        sets = sets[growing]
        sets[np.arange(len(sets)), pull[growing].argmax(axis=1)] = 1
    return found
