"""Listed costs that are legal, and probably not what was meant. They are read as written, with a warning."""

import math
import re
from collections.abc import Hashable, Iterator, Sequence

import numpy as np

from cyclecover.formats.numerals import numeral
from cyclecover.formats.options import ReadOptions
from cyclecover.instance import Instance
from cyclecover.support.arrays import FloatArray
from cyclecover.support.column_names import counts

_SAMPLE = 200
_INTEGER_LIMITS = (2**15 - 1, 2**16 - 1, 2**31 - 1, 2**32 - 1, 2**53, 2**63)
_RARE = 0.01


def listed_instance(
    costs: FloatArray,
    labels: Sequence[Hashable],
    name: str,
    options: ReadOptions,
    warnings: list[str],
    *,
    benchmark: bool = False,
    plain_zeros: bool = False,
) -> Instance:
    """Make an instance of listed costs, completing a triangle under ``undirected`` and adding to the warnings.

    In a ``benchmark``, which is a TSPLIB file, arcs that truly cost 0 are common. ``plain_zeros`` are never doubted.
    """
    np.fill_diagonal(costs, np.inf)
    filler = _triangle_filler(costs)
    if filler is not None and options.undirected:
        mirror(costs if filler[0] == "above" else costs.T)
    instance = Instance(costs, tuple(labels), name)
    if filler is not None and filler[1] == 0 and not options.undirected:
        warnings.append(
            f"every cost {filler[0]} the diagonal is 0, and was read as a free arc; "
            "pass --undirected if the other triangle holds the costs of both directions"
        )
        return instance
    if not instance.complete and _lists_each_pair_once(costs):
        warnings.append("no arc has its reverse; pass --undirected if each link may be used in both directions")
    if "inf" not in options.markers:
        # Whoever has marked some arcs as missing in another way means a 0 as a cost.
        warnings.extend(
            f"the cost {numeral(value)} occurs {_times(int((costs == value).sum()))} off the diagonal, and was read as "
            f"a real arc; pass --missing={numeral(value)} if it means that there is none, or --missing=inf if not"
            for value in _markers(costs, instance.complete and not plain_zeros, benchmark)
        )
    return instance


def mirror(costs: FloatArray) -> None:
    """Copy the triangle below the diagonal onto the one above it."""
    for row in range(1, len(costs)):
        costs[:row, row] = costs[row, :row]


def _times(count: int) -> str:
    return "once" if count == 1 else f"{count:,} times"


def _triangle_filler(costs: FloatArray) -> tuple[str, float] | None:
    """Return the side of the diagonal that holds nothing but 0 or nothing but ``inf``, if just one does."""
    for filler in (np.inf, 0.0):
        above, below = (
            all((matrix[row, row + 1 :] == filler).all() for row in range(len(costs))) for matrix in (costs, costs.T)
        )
        if above != below and (len(costs) > 2 or filler):
            return "above" if above else "below", filler
    return None


def _lists_each_pair_once(costs: FloatArray) -> bool:
    """Whether the arcs look like undirected edges: none has its reverse, and they join all pairs or allow no cover."""
    present, n = np.isfinite(costs), len(costs)
    stranded = not (present.any(axis=0) & present.any(axis=1)).all()
    all_pairs = n > 3 and 2 * int(present.sum()) == n * (n - 1)
    return bool((stranded or all_pairs) and present.sum() >= n and not (present & present.T).any())


def _markers(costs: FloatArray, doubt_zeros: bool, benchmark: bool) -> Iterator[float]:
    """Yield the costs that seem to stand for "no arc"."""
    n, finite = len(costs), np.isfinite(costs)
    least, most = float(costs.min()), float(costs.max(where=finite, initial=-np.inf))
    if n < 3 or least >= most:
        return
    if least == 0 and doubt_zeros and _zeros_stand_apart(costs, benchmark):
        yield 0.0
    if re.fullmatch(r"-(1|9{2,})", numeral(least)) and costs.min(where=costs > least, initial=np.inf) >= 0:
        yield least
    if most >= 999:
        ratio = most / max(float(costs.max(where=costs < most, initial=-np.inf)), 1)
        customary = re.fullmatch(r"9{3,}(\.9+)?", numeral(most)) or most in _INTEGER_LIMITS
        needed = 1.1 if customary else 5 if re.fullmatch(r"10+|1e\+\d+", numeral(most)) else 1000
        # Benchmarks forbid a few arcs with a round number on purpose.
        if ratio >= needed and (customary or not benchmark or (costs == most).sum() >= _RARE * n * n):
            yield most


def _zeros_stand_apart(costs: FloatArray, benchmark: bool) -> bool:
    """Whether the zeros are neither the low end of small whole costs, nor join vertices at the same place."""
    zeros = costs == 0
    if benchmark and (zeros.sum() < _RARE * zeros.size or (zeros != zeros.T).any()):
        return False
    rows = np.flatnonzero(zeros.any(axis=1))[:_SAMPLE]
    sample = costs[:_SAMPLE]
    positive = sample[(sample > 0) & np.isfinite(sample)]
    if not positive.size:
        return False
    values, frequencies = np.unique(positive, return_counts=True)
    if values[0] == 1 and zeros[:_SAMPLE].sum() <= min(2 * np.median(frequencies), sample.size / 4):
        return False
    tolerance, apart = float(np.median(positive)) / 4, 0
    for tail in rows:
        head = int(zeros[tail].argmax())
        apart += bool(np.abs(np.delete(costs[tail] - costs[head], [tail, head])).max() > tolerance)
    return 2 * apart > len(rows)


def varied_diagonal(diagonal: Sequence[float], costs: FloatArray) -> list[str]:
    """Warn of a square table whose diagonal is as varied as a table of points would have it."""
    ordinary = {value for value in diagonal if math.isfinite(value) and value != 0}
    block = costs[:_SAMPLE, :_SAMPLE]
    if len(ordinary) < 2 or (block == block.T).all():
        return []
    first, second = map(numeral, sorted(ordinary)[:2])
    return [
        f"the table is square and was read as a matrix, but its diagonal holds different numbers, such as {first} and "
        f"{second}; pass --format points if each row is a point, or --format matrix if not"
    ]


def has_ids_in_border(costs: FloatArray) -> bool:
    """Whether the first row and column look like vertex numbers. In a symmetric matrix they agree anyway."""
    block = costs[:_SAMPLE, :_SAMPLE]
    ids, inner = block[0, 1:], block[1:, 1:]
    if len(ids) < 3 or not np.isfinite(ids).all() or (ids != np.rint(ids)).any() or len(set(ids)) < len(ids):
        return False
    if (np.sort(ids) != np.sort(block[1:, 0])).any():
        return False
    if counts(ids.tolist(), None) or (inner != inner.T).any():
        return True
    # As distances from one vertex, the ids would have to obey the triangle inequality.
    present = np.isfinite(inner)
    broken = (present & ((np.abs(ids[:, None] - ids) > inner + 1) | (ids[:, None] + ids < inner - 1))).any()
    apart = ids.min() > 2 * inner.max(where=present, initial=0)
    corner = inner[:12, :12]
    others_obey = ((corner <= (corner[:, :, None] + corner).min(axis=1) + 1) | np.isinf(corner)).all()
    return bool(apart or (broken and len(ids) > 3 and (others_obey or (np.diff(ids) > 0).all())))
