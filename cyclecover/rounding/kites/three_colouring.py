"""Step 5: the colours 0, 1 and 2 on the part of 2C + M that touches no kite (Lemmas 1 to 4).

Every M-edge gets a label, which its two ends share. It becomes the edge's colour, and the edges of C are coloured so
that M-edges are dead ends in their own colour wherever possible. A kite's tail gets its colour later, so its label
only serves to leave two colours free at its plain end.
"""

import heapq
from itertools import cycle as repeated
from itertools import product

from cyclecover.errors import InternalError
from cyclecover.rounding.kites.colouring import FIRST_PALETTE, PathColouring
from cyclecover.rounding.kites.skeleton import Skeleton
from cyclecover.support.arrays import Cycles, arcs_of


def colour_plain_part(skeleton: Skeleton, colouring: PathColouring) -> None:
    """Colour the plain cycles of C, each edge twice, and the M-edges between plain vertices."""
    cycles = [cycle for cycle in skeleton.cycles if cycle[0] not in skeleton.kite_of]
    labelling = _Labelling(cycles, skeleton.mate)
    labelling.label_external_edges()
    for index, cycle in enumerate(cycles):
        if tail_ends := [vertex for vertex in cycle if skeleton.mate.get(vertex) in skeleton.kite_of]:
            special = labelling.label_with_tails_last(index, tail_ends)
        else:
            labelling.label_internal_edges(index)
            special = _special_edges(cycle, labelling.label, set(labelling.external[index]))
        for start, end in arcs_of([cycle]):
            if skeleton.mate.get(start) == end:
                colouring.add((start, end), FIRST_PALETTE)
            else:
                colouring.add((start, end), special.get(start) or _without(labelling.label[start]))
    for link in skeleton.matching:
        if skeleton.is_plain(link) and not colouring.colours(link, FIRST_PALETTE):
            colouring.add(link, [labelling.label[link[0]]])


def _without(colour: int) -> list[int]:
    return [other for other in FIRST_PALETTE if other != colour]


def _special_edges(cycle: list[int], label: dict[int, int], external: set[int]) -> dict[int, list[int]]:
    """Return, by start, the edges whose colours differ from the default. They break a cycle of a missing label."""
    present = sorted({label[vertex] for vertex in cycle})
    if len(present) == 3:
        return {}
    if len(present) == 1:
        first, second = _without(present[0])
        return {cycle[0]: [present[0], first], cycle[2]: [present[0], second]}
    for before, vertex in arcs_of([cycle]):
        if before in external and vertex in external and label[before] == label[vertex]:
            return {vertex: present}
    raise InternalError("internal check failed: a cycle with two labels has equal labels side by side")


class _Labelling:
    """The labels of the M-edges at plain vertices. An M-edge is external unless both ends lie on one cycle.

    The vertex that M misses counts as the end of an external edge.
    """

    def __init__(self, cycles: Cycles, mate: dict[int, int]) -> None:
        self.label: dict[int, int] = {}
        self._cycles, self._mate = cycles, mate
        self._home = {vertex: index for index, cycle in enumerate(cycles) for vertex in cycle}
        self.external = [
            [vertex for vertex in cycle if self._home.get(mate.get(vertex, -1)) != index]
            for index, cycle in enumerate(cycles)
        ]
        self._unlabelled = [len(vertices) for vertices in self.external]

    def label_external_edges(self) -> None:
        """Lemma 3. Serving the cycle with the fewest unlabelled edges first is what keeps Lemma 4 free of cycles."""
        queue = sorted((count, index) for index, count in enumerate(self._unlabelled))
        while queue:
            count, index = heapq.heappop(queue)
            if count == 0 or count != self._unlabelled[index]:
                continue
            vertices = [vertex for vertex in self.external[index] if vertex not in self.label]
            touched = [self._home[end] for vertex in vertices for end in self._plain_ends(vertex)]
            for other in touched:
                self._unlabelled[other] -= 1
            self._choose_labels(index, vertices, touched)
            for other in set(touched):
                heapq.heappush(queue, (self._unlabelled[other], other))

    def label_internal_edges(self, index: int) -> None:
        """Label the M-edges with both ends on a cycle, first with the labels that it lacks."""
        cycle, present = self._cycles[index], self._external_labels(index)
        lacking = [label for label in FIRST_PALETTE if label not in present]
        if len(cycle) == 4 and len(present) == 1 and self.external[index] in (cycle[::2], cycle[1::2]):
            # A second label on the diagonal would make two labels alternate.
            lacking = list(present)
        for vertex in cycle:
            if vertex not in self.label:
                self._assign(vertex, lacking.pop() if lacking else FIRST_PALETTE[0])

    def label_with_tails_last(self, index: int, tail_ends: list[int]) -> dict[int, list[int]]:
        """Label a cycle's internal edges, and its tails afresh, so that its two edges at a tail omit different colours.

        Missing labels are used first, so a cycle that had three keeps three, and Lemma 3's order still serves.
        Returns the special edges, as `_special_edges` does.
        """
        cycle = self._cycles[index]
        for vertex in tail_ends:
            del self.label[vertex]
        present = {self.label.get(vertex) for vertex in cycle}
        lacking = [label for label in FIRST_PALETTE if label not in present]
        internal = set(cycle).difference(self.external[index])
        for vertex in cycle:
            if vertex in internal and vertex not in self.label:
                self._assign(vertex, lacking.pop() if lacking else FIRST_PALETTE[0])
        for place, vertex in enumerate(cycle):
            if vertex not in self.label:
                beside = {self.label.get(cycle[place - 1]), self.label.get(cycle[(place + 1) % len(cycle)])}
                self.label[vertex] = lacking.pop() if lacking else min(set(FIRST_PALETTE) - beside)
        # A label is still missing only if there is one tail, and all other vertices have the same label.
        return {cycle[cycle.index(tail_ends[0]) - 1]: _without(lacking[0])} if lacking else {}

    def _choose_labels(self, index: int, vertices: list[int], touched: list[int]) -> None:
        if len(vertices) >= 3:
            for vertex, label in zip(vertices, repeated(FIRST_PALETTE)):
                self._assign(vertex, label)
            return
        for labels in product(FIRST_PALETTE, repeat=len(vertices)):
            for vertex, label in zip(vertices, labels, strict=True):
                self._assign(vertex, label)
            if (len(vertices) == 1 or self._is_rich(index)) and not any(map(self._is_blocked, touched)):
                return
        raise InternalError("internal check failed: the external edges of a cycle have labels that block no cycle")

    def _plain_ends(self, vertex: int) -> list[int]:
        return [end for end in (vertex, self._mate.get(vertex, -1)) if end in self._home]

    def _assign(self, vertex: int, label: int) -> None:
        self.label.update(dict.fromkeys(self._plain_ends(vertex), label))

    def _external_labels(self, index: int) -> set[int]:
        return {self.label[vertex] for vertex in self.external[index]}

    def _is_rich(self, index: int) -> bool:
        internal_edges = (len(self._cycles[index]) - len(self.external[index])) // 2
        return internal_edges + len(self._external_labels(index)) >= 3

    def _is_blocked(self, index: int) -> bool:
        cycle = self._cycles[index]
        if self._unlabelled[index] or len(self.external[index]) < len(cycle):
            return False
        count = len(self._external_labels(index))
        alternates = count == 2 and all(self.label[a] != self.label[b] for a, b in arcs_of([cycle]))
        return alternates or (count == 1 and len(cycle) == 3)
