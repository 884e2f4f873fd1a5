"""The search's {0, ½}-cuts as a cut family for a `CutLoop`."""

from collections.abc import Iterator, Sequence

import numpy as np

from cyclecover.certificates.tree.network import Network
from cyclecover.certificates.tree.rows import Row
from cyclecover.exact.tree.pool import DescribedRow
from cyclecover.exact.tree.separating import Separator
from cyclecover.lp.point import VIOLATION, Oracle, Point
from cyclecover.models.cuts import Cut, Term
from cyclecover.support.arrays import FloatArray, IntArray

_SETS, _CUTS, _REMEMBERED = 800, 40, 200


class HalvedCut(Cut):
    """A row whose coefficients on links are half those of its terms and links, rounded down."""

    def coefficients(self, size: int, tails: IntArray, heads: IntArray) -> FloatArray:
        return np.floor(super().coefficients(size, tails, heads) / 2)


def zero_half_oracle(n: int, k: int, roots: Sequence[int] | None, *, directed: bool, seed: int = 0) -> Oracle:
    """Return a heuristic oracle for covers that visit each vertex once, by at most k cycles.

    Without ``roots`` and with k > 1, the model must have the variables r. Undirected cycles have 3 vertices or more.
    """
    most = np.ones((n, n), dtype=np.int16)
    given = frozenset([0]) if k == 1 else None if roots is None else frozenset(roots)
    separator = Separator(Network(most, most, np.ones(n, dtype=np.intp), directed, k, given), seed)
    earlier: list[DescribedRow] = []

    def separate(point: Point) -> Iterator[Cut]:
        seen = Point(n, point.tails, point.heads, point.x, point.r if given is None else None)
        found = separator.halves(seen, [], earlier, _SETS, _CUTS)
        earlier[:] = [*earlier, *found][-_REMEMBERED:]
        cuts = (_as_cut(each.row, directed) for each in found if isinstance(each.row, Row))
        return (cut for cut in cuts if point.violation(cut) > VIOLATION)

    return separate


def _as_cut(row: Row, directed: bool) -> Cut:
    n, divisor = row.size, 2 if row.halved else 1
    ends = [Term(row.leave, leaving=1, inside=1), Term(row.enter, entering=1, inside=1)]
    terms = ends if directed else [Term(row.leave, entering=1, leaving=1, inside=2)]
    terms = [term for term in [*terms, *(Term(members, inside=1) for members in row.sets)] if term.vertices]
    links = [(*divmod(number, n), value) for number, value in row.singles.items() if number < n * n]
    roots = [(number - n * n, value // divisor) for number, value in row.singles.items() if number >= n * n]
    kind, family = (HalvedCut, "zero-half") if row.halved else (Cut, "subtour")
    return kind(family, tuple(terms), tuple(links), tuple(pair for pair in roots if pair[1]), upper=row.side)
