"""Finding subtour rows and {0, ½}-cuts that a point of the search breaks, for arcs and edges and every k."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from cyclecover.certificates.tree import rows
from cyclecover.certificates.tree.network import Network
from cyclecover.exact.tree.pool import DescribedRow, halved, subtour
from cyclecover.lp.point import VIOLATION, Point
from cyclecover.separation.near_tight import Shrunk, components, distinct
from cyclecover.separation.subtours import violated_subtours
from cyclecover.separation.zero_half import odd_combinations
from cyclecover.support.arrays import BoolArray, FloatArray, IntArray

_MOST_SLACK = 0.3
_LEAST_VIOLATION = 1e-3
_FLOW_SLACK = 0.02
_MOST_PARTS = 60
_OVERLAP = 0.6


class Separator:
    """The rows that hold for every cover of a network."""

    def __init__(self, network: Network, seed: int) -> None:
        self.network = network
        self._rng = np.random.default_rng(seed)
        self._subtour = lru_cache(maxsize=5000)(lambda members: subtour(network, members))
        self.budget = DescribedRow(("budget",), rows.budget_row(network))

    def rows_of(self, sets: BoolArray) -> list[DescribedRow]:
        """Return the subtour rows of sets, leaving out those that have none."""
        sets = distinct(sets, len(sets))
        return [self._row(members) for members in sets[self._has_row(sets)]]

    def _row(self, members: BoolArray) -> DescribedRow:
        return self._subtour(tuple(np.flatnonzero(members).tolist()))

    def _has_row(self, sets: BoolArray) -> BoolArray:
        roots = sets[:, sorted(self.network.roots or (0,))]
        return np.asarray(roots.all(axis=1) | ~roots.any(axis=1))

    def _slacks(self, point: Point, sets: BoolArray) -> tuple[FloatArray, BoolArray, IntArray]:
        """Return the slack of each set's row, which links lie inside it, and the node of its r, or 0 if it has none."""
        by_node = np.ascontiguousarray(sets.T)
        inside = (by_node[point.tails] & by_node[point.heads]).T
        lowest = (sets != sets[:, :1]).argmax(axis=1)
        visits = sets @ self.network.visits.astype(np.float64)
        if self.network.unions is not None:
            lowest *= np.isin(visits, list(self.network.unions))
        slacks = visits - 1 - inside @ point.x
        return slacks if point.r is None else slacks + point.r[lowest] * (lowest > 0), inside, lowest

    def _violated(self, point: Point, sets: BoolArray) -> list[DescribedRow]:
        return self.rows_of(sets[self._slacks(point, sets)[0] < -_LEAST_VIOLATION]) if len(sets) else []

    def subtours(self, point: Point, order: IntArray | None, *, thorough: bool) -> list[DescribedRow]:
        """Return violated subtour rows. At a whole point that is no cover, there is always one.

        ``order`` gives each node its place in some cover. Flows are tried only if ``thorough``.
        """
        part_of = components(point.n, point.tails, point.heads)
        if part_of.any() and (found := self._violated(point, part_of == np.arange(part_of.max() + 1)[:, None])):
            return found
        if point.integral or not thorough:
            return []
        shrunk = Shrunk(point, self.network.visits)
        if point.r is None and order is not None:
            # The flow to one unit is then soon rerouted to the next.
            shrunk.renumber(order)
        flow = shrunk.circulation()
        need = np.ones(flow.n)
        if point.r is not None and self.network.unions is None:
            need -= point.r[np.unique(shrunk.unit_of, return_index=True)[1]]
        sides = violated_subtours(flow, need - _FLOW_SLACK, shrunk.unit_of[sorted(self.network.roots or (0,))].tolist())
        sets = np.zeros((len(sides), flow.n), dtype=bool)
        for row, side in zip(sets, sides, strict=True):
            row[side] = True
        return self._violated(point, sets[:, shrunk.unit_of])

    def halves(
        self, point: Point, orders: Sequence[IntArray], held: Sequence[DescribedRow], most_sets: int, most_cuts: int
    ) -> list[DescribedRow]:
        """Return violated {0, ½}-cuts. The sets come from the point, from covers' orders, and from rows of the LP."""
        n, network = point.n, self.network
        sets = self._candidates(point, orders, held, most_sets)
        slacks, inside, lowest = self._slacks(point, sets)
        broken = self.rows_of(sets[slacks < -_LEAST_VIOLATION][:most_cuts])
        sizes = sets.sum(axis=1)
        order = np.flatnonzero(slacks < np.where(sizes == 2, 0.5, _MOST_SLACK))
        order = order[
            np.lexsort((sizes[order] + self._rng.random(len(order)), np.rint(np.maximum(slacks[order], 0) * 20)))
        ]
        sets, slacks, inside, lowest = sets[order], np.maximum(slacks[order], 0), inside[order], lowest[order]
        roots = np.flatnonzero(point.r > VIOLATION) if point.r is not None else np.zeros(0, dtype=np.intp)
        roots = roots[roots > 0]
        values = point.x if point.r is None else np.append(point.x, point.r[roots])
        numbers = np.append(point.tails * n + point.heads, n * n + roots)
        # Where a pair of vertices has no row of its own without an r, the bound of its edge stands in.
        bounded = np.append(network.most[point.tails, point.heads] == 1, np.ones(len(roots), dtype=bool))
        bounded = np.flatnonzero(bounded & (values > 0.5) & (network.k > 1))
        nodes = np.arange(n)[:, None]
        leaving, entering = nodes == point.tails, nodes == point.heads
        degrees = np.vstack([leaving, entering]) if network.directed else leaving ^ entering
        matrix = np.vstack([
            np.pad(degrees, ((0, 0), (0, len(roots)))),
            np.hstack([inside, lowest[:, None] == roots]),
            bounded[:, None] == np.arange(len(values)),
            np.arange(len(values)) >= len(point.x),
        ])  # fmt: skip
        visits = np.tile(network.visits, 2) if network.directed else 2 * network.visits
        sides = np.concatenate([visits, sets @ network.visits - 1, np.ones(len(bounded), dtype=int), [network.k - 1]])
        spare = 1.0 if point.r is None else network.k - 1 - point.r[roots].sum()
        slacks = np.concatenate([np.zeros(len(degrees)), slacks, 1 - values[bounded], [spare]])
        sizes = np.concatenate([np.zeros(len(degrees)), sizes[order], np.full(len(bounded), 2.5), [2.5]])
        rank = np.lexsort((np.floor(2 * sizes), np.rint(slacks * 20)))
        ranked, weights = odd_combinations(matrix[rank], sides[rank] % 2 == 1, slacks[rank], values, self._rng)
        chosen = np.empty_like(ranked)
        chosen[:, rank] = ranked

        def part(place: int) -> DescribedRow:
            if place < len(sets):
                return self._row(sets[place])
            if place == len(sets) + len(bounded):
                return self.budget
            variable = int(numbers[bounded[place - len(sets)]])
            return DescribedRow(("upper", variable), rows.upper_row(network, variable))

        for each in self._spread(chosen, weights, len(degrees), sizes, most_cuts):
            leave, enter = np.flatnonzero(each[:n]).tolist(), np.flatnonzero(each[n : len(degrees)]).tolist()
            parts = sorted(map(part, np.flatnonzero(each[len(degrees) :]).tolist()), key=lambda p: p.description)
            broken.append(halved(network, leave, enter, parts))
        return broken

    def _candidates(
        self, point: Point, orders: Sequence[IntArray], held: Sequence[DescribedRow], most: int
    ) -> BoolArray:
        shrunk = Shrunk(point, self.network.visits)
        known = [members for each in held for members in getattr(each.row, "sets", ()) if len(members) > 2]
        known = list({id(members): members for members in known}.values())
        known += shrunk.pairs[:, shrunk.pair_weights > 0.5].T.tolist()
        known += [[node] for node in np.flatnonzero(self.network.visits > 1).tolist()]
        listed = np.zeros((len(known), point.n), dtype=bool)
        listed[np.repeat(np.arange(len(known)), list(map(len, known))), [v for members in known for v in members]] = (
            True
        )
        sets = distinct(np.vstack([listed, shrunk.near_tight_sets(orders, most, self._rng)]), len(listed) + most)
        return sets[self._has_row(sets) & (sets @ self.network.visits > 1)]

    def _spread(self, chosen: BoolArray, weights: FloatArray, degrees: int, sizes: FloatArray, most: int) -> BoolArray:
        """Pick combinations that are much violated, have few parts, and lie in different places."""
        # Adding all degree rows changes no parity, and here it makes the cut sparser.
        chosen[2 * chosen[:, :degrees].sum(axis=1) > degrees, :degrees] ^= True
        counts = chosen[:, degrees:].sum(axis=1)
        bulk = chosen[:, :degrees].sum(axis=1) * self.network.size / degrees + chosen @ sizes
        score = (1 - weights) / np.sqrt(counts + 1) / (bulk + 1) ** 0.15
        order = np.argsort(-score, kind="stable")
        order = order[counts[order] <= _MOST_PARTS][: 10 * most]
        # Two cuts are alike if they share most of their rows, a set counting for four vertices.
        marks = chosen[order].astype(np.float32)
        marks[:, degrees:] *= 2
        shared = marks @ marks.T
        alike = shared > _OVERLAP * (shared.diagonal() + shared.diagonal()[:, None] - shared)
        picked: list[int] = []
        blocked = np.zeros(len(order), dtype=bool)
        for place in range(len(order)):
            if not blocked[place] and len(picked) < most:
                picked.append(place)
                blocked |= alike[place]
        spread: BoolArray = chosen[order[picked]]
        return spread
