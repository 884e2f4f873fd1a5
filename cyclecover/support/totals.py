"""A pivot table's row and column of totals, which would otherwise pass for one more vertex."""

from collections.abc import Hashable, Sequence

import numpy as np

from cyclecover.errors import InputError
from cyclecover.support.arrays import FloatArray
from cyclecover.support.column_names import column_key
from cyclecover.support.labels import printable

TOTALS = ("total", "totals", "grandtotal", "sum", "mean", "average")
_OF_PIVOT_TABLES = (*TOTALS, "all", "totalresult", "totalgeneral", "totalgénéral", "gesamtergebnis", "summe", "итого")
"""What Excel, LibreOffice and pandas call the totals."""
_ROUNDING = 1e-3
"""Sheets are saved with the digits that they show, so a sum may be off by this fraction."""


def names_totals(label: Hashable) -> bool:
    """Whether a row or column is called what totals are."""
    return column_key(str(label)) in _OF_PIVOT_TABLES


def totals_doubt(
    costs: FloatArray, diagonal: Sequence[float], labels: Sequence[Hashable], remedy: str, insisted: bool
) -> list[str]:
    """Refuse a last or first vertex that two signs show to be totals, and return a warning for one sign.

    The signs are its name, its costs being the sums, and a diagonal entry unlike all the others. None is enough alone:
    a place may be called Total, small matrices add up by chance, and a diagonal may hold anything. ``remedy`` says how
    to leave out the last row and column. If the user has ``insisted`` on a format, it takes two signs to warn.
    """
    n = len(labels)
    for vertex in (n - 1, 0) if n > 2 else ():
        rest = slice(0, -1) if vertex else slice(1, None)
        inner, corner, totals = costs[rest, rest], diagonal[vertex], costs[rest, vertex]
        named = names_totals(labels[vertex])
        adds_up = totals.any() and _are_sums(inner, totals) and _are_sums(inner.T, costs[vertex, rest])
        stands_out = len(set(map(str, diagonal[rest]))) == 1 and str(corner) != str(diagonal[rest][0])
        # Equal costs add up easily, and so do three vertices with the costs i + j.
        telling = adds_up and ((n > 4 and len(set(totals)) > 2) or _are_sums(totals[None], np.array([corner])))
        subject = f"the row and column '{printable(labels[vertex])[:40]}'"
        remedy = remedy if vertex else "delete them"
        two_signs = (named and (adds_up or stands_out)) or (telling and stands_out)
        if two_signs and not insisted:
            raise InputError(f"{subject} hold the totals of the others, and are no vertex; {remedy}")
        if two_signs or ((named or telling) and not insisted):
            return [f"{subject} were read as a vertex; if they hold totals, {remedy}"]
    return []


def _are_sums(rows: FloatArray, totals: FloatArray) -> bool:
    sums = (row.sum(where=np.isfinite(row)) for row in rows)
    return all(abs(total - own) <= _ROUNDING * abs(own) for total, own in zip(totals, sums, strict=True))
