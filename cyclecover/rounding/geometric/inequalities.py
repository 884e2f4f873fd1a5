"""The inequalities behind the ratio of A_1, checked on every run."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise

from cyclecover.errors import ensure
from cyclecover.support.arrays import FloatArray, Link

_RELATIVE_SLACK = 1e-9
_UNDERFLOW_SLACK = 1e-315


@dataclass(frozen=True)
class Inequality:
    """A statement ``left ≥ right`` with the values that it took on one run. Making one checks it."""

    lemma: str
    statement: str
    left: float
    right: float

    def __post_init__(self) -> None:
        holds = self.left >= self.right * (1 - _RELATIVE_SLACK) - _UNDERFLOW_SLACK
        ensure(holds, f"{self.lemma}: {self.statement}, but {self.left} < {self.right}")


def length_of(distances: FloatArray, edges: Iterable[Link]) -> float:
    """Sum the lengths of edges."""
    return math.fsum(map(distances.item, edges))


def joint_inequalities(distances: FloatArray, rungs: Sequence[Link], angles: Sequence[float]) -> list[Inequality]:
    """Check Lemma 2 for the two edges that join each rung to the one before."""
    checked = []
    for (first, second), angle in zip(pairwise(rungs), angles, strict=True):
        a, b = distances.item(first), distances.item(second)
        joint = length_of(distances, zip(first, second, strict=True))
        least = max(a, b, math.cos(angle / 2) * (a + b))
        checked.append(Inequality("Lemma 2", "joint ≥ max(a, b, cos(angle/2) (a + b))", joint, least))
    return checked


def weight_inequalities(
    *, n: int, m: int, t: int, alpha: float, matching: float, heavy: float, tour: float, cover: float
) -> list[Inequality]:
    """Check the steps from the weight of the matching to that of the cover."""
    return [
        Inequality("Lemma 4", "heavy edges ≥ (1 − (t − 2)/μ) matching", heavy, (1 - (t - 2) / (n // 2)) * matching),
        Inequality("Lemma 4", "tour ≥ 2 cos(α/2) heavy edges", tour, 2 * math.cos(alpha / 2) * heavy),
        Inequality("Lemma 4", "cover ≥ (1 − m/n) tour", cover, (1 - m / n) * tour),
    ]
