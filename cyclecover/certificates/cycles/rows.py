"""The rows on cycles. Here t_C is 1 for each cycle C of a cover by exactly m, and x_uv is 1 for each of its edges."""

from dataclasses import dataclass
from typing import Any

from cyclecover.certificates.evidence import integers, require
from cyclecover.certificates.tree.network import Network
from cyclecover.support.arrays import edge

LARGEST_COUNTED = 400
"""The most vertices on which cycles are counted. Beyond that, the search for a short cycle could take too long."""

LARGEST_DIVISOR = 100
"""A path's count in a subset is kept in one byte."""


@dataclass(frozen=True)
class CycleRow:
    """A row "left side ≤ ``side``". ``vertices`` are u and v, or the set; ``number`` is the length or the divisor."""

    kind: str
    side: int
    vertices: tuple[int, ...] = ()
    number: int = 0


def cycles_row(network: Network) -> CycleRow:
    """−Σ t_C ≤ −m: a cover has m cycles."""
    _require_countable(network)
    return CycleRow("cycles", -network.k)


def length_row(network: Network, length: Any) -> CycleRow:
    """−Σ t_C ≤ −count, over the cycles of one length: a cover has that length as often as it is prescribed."""
    _require_countable(network)
    count = known_lengths(network).count(*integers([length]))
    require(count, "a row counts cycles of a length that is not prescribed")
    return CycleRow("length", -count, number=length)


def toll_row(network: Network, u: Any, v: Any) -> CycleRow:
    """Σ t_C − x_uv ≤ 0, over the cycles with the edge uv: a cycle of the cover uses edges of the cover."""
    return CycleRow("toll", 0, edge(*_ends(network, u, v)))


def spur_row(network: Network, u: Any, v: Any) -> CycleRow:
    """Σ t_C + x_uv ≤ 1, over the cycles that hold u and lack uv: the one cycle through u has that edge or lacks it."""
    return CycleRow("spur", 1, _ends(network, u, v))


def subset_row(network: Network, divisor: Any, members: Any) -> CycleRow:
    """Σ ⌊|C ∩ S| / d⌋ t_C ≤ ⌊|S| / d⌋: the cycles are disjoint, so the numbers |C ∩ S| add up to |S|."""
    _require_countable(network)
    require(integers([divisor], LARGEST_DIVISOR + 1)[0] >= 2, "a subset row's divisor is less than 2")
    vertices = set(integers(members, network.size))
    return CycleRow("subset", len(vertices) // divisor, tuple(sorted(vertices)), divisor)


def known_lengths(network: Network) -> list[int]:
    """Return the prescribed lengths, with the last cycle's if only that is free."""
    lengths = network.lengths or ()
    rest = [network.size - sum(lengths)] if len(lengths) + 1 == network.k else []
    return sorted([*lengths, *rest])


def _ends(network: Network, u: Any, v: Any) -> tuple[int, int]:
    _require_countable(network)
    require(len(set(integers([u, v], network.size))) == 2, "an edge in a row has only one end")
    return u, v


def _require_countable(network: Network) -> None:
    require(network.counts_cycles, "only m cycles on single vertices are counted")
    require(network.size <= LARGEST_COUNTED, f"cycles are counted on up to {LARGEST_COUNTED} vertices")
