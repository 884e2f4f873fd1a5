"""Step 7: colouring the edges that touch kites, by ever wider searches (for Lemmas 7 to 12 and 15).

=====  ==============================================================================================
Tier   What is searched
=====  ==============================================================================================
1      the kite's own edges, with each palette on its own multigraph
2      also the coloured edges at the kite's neighbours
3      all five colours at once, out to the neighbours' neighbours; this revises F1 and F2 locally
4      the whole graph from scratch, by a MILP
=====  ==============================================================================================

The kites are taken one at a time. The next tier begins when a search fails or passes 2,000 nodes.
"""

from collections import Counter
from collections.abc import Sequence

from cyclecover.clock import Clock
from cyclecover.rounding.kites.colouring import ALL_COLOURS, FIRST_PALETTE, SECOND_PALETTE, PathColouring
from cyclecover.rounding.kites.exchange import Exchange
from cyclecover.rounding.kites.recolouring import recolour
from cyclecover.rounding.kites.skeleton import Kite, Skeleton
from cyclecover.support.arrays import Link

MILP_TIER = 4


def finish_kites(
    skeleton: Skeleton, exchange: Exchange, colouring: PathColouring, clock: Clock, first_tier: int, node_limit: int
) -> list[int]:
    """Colour kite after kite, and return the tier of each. The list ends early, with 4, if a kite defeats tier 3."""
    completion = _Completion(skeleton, exchange, colouring, clock, node_limit)
    tiers = []
    for kite in skeleton.kites:
        tiers.append(completion.finish(kite, first_tier))
        if tiers[-1] == MILP_TIER:
            break
    return tiers


class _Completion:
    def __init__(
        self, skeleton: Skeleton, exchange: Exchange, colouring: PathColouring, clock: Clock, node_limit: int
    ) -> None:
        self._kite_of, self._colouring = skeleton.kite_of, colouring
        self._clock, self._node_limit = clock, node_limit
        union = exchange.first + exchange.second
        self._needs: dict[Sequence[int], Counter[Link]] = {
            FIRST_PALETTE: exchange.first.copy(),
            SECOND_PALETTE: exchange.second.copy(),
            ALL_COLOURS: union,
        }
        self._uncoloured = {link for link in union if not skeleton.is_plain(link)}
        self._edges_at: list[list[Link]] = [[] for _ in range(skeleton.n)]
        for link in union:
            for vertex in link:
                self._edges_at[vertex].append(link)

    def finish(self, kite: Kite, first_tier: int) -> int:
        """Colour the edges that touch a kite, and return the tier that it took."""
        self._uncoloured.difference_update(link for vertex in kite for link in self._edges_at[vertex])
        failed: list[Sequence[int]] = [FIRST_PALETTE, SECOND_PALETTE]
        for tier in range(first_tier, 3):
            links = self._edges_near(kite, radius=tier - 1)
            failed = [palette for palette in failed if not self._recolour(links, palette)]
            if not failed:
                return tier
        for radius in range(3 if first_tier <= 3 else 0):
            links = self._edges_near(kite, radius)
            if self._recolour(links, ALL_COLOURS):
                self._adopt_multiplicities(links)
                return 3
        return MILP_TIER

    def _recolour(self, links: list[Link], palette: Sequence[int]) -> bool:
        needs = {link: self._needs[palette][link] for link in links}
        return recolour(self._colouring, needs, palette, self._clock, self._node_limit)

    def _adopt_multiplicities(self, links: list[Link]) -> None:
        """Let later searches keep the division between G1' and G2' that the five colours have just made."""
        for palette in (FIRST_PALETTE, SECOND_PALETTE):
            for link in links:
                self._needs[palette][link] = len(self._colouring.colours(link, palette))

    def _edges_near(self, kite: Kite, radius: int) -> list[Link]:
        """List the edges at the vertices within some steps of a kite, except those that wait for a later kite."""
        region = set(kite)
        for _ in range(radius):
            reached = {end for vertex in region for link in self._edges_at[vertex] for end in link}
            region = {member for vertex in reached for member in self._kite_of.get(vertex, (vertex,))}
        return sorted({link for vertex in region for link in self._edges_at[vertex]} - self._uncoloured)
