"""The budgets of Svensson's algorithm, the subtours that it starts from, and its restarts with better ones."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

from cyclecover.errors import ensure
from cyclecover.lp.rational import over_one_denominator
from cyclecover.rounding.laminar.constants import Constants, VygenConstants
from cyclecover.rounding.laminar.instance import Piece
from cyclecover.rounding.laminar.vertebrate_pair import VertebratePair


class Budgets:
    """The budget ℓ(v) of each vertex; calling it sums them over a set.

    Off the spine ℓ(v) = 2α(1 + ε′)·2y_v + ε′·Y/n, or max(γ·2y_v, δ·Y/n) with `VygenConstants`. The vertices of the
    spine share κ·LP + β·Y equally.
    """

    def __init__(self, pair: VertebratePair, constants: Constants) -> None:
        instance = pair.instance
        combine: Callable[[tuple[int, int]], int]
        if isinstance(constants, VygenConstants):
            factor, padding, combine = constants.gamma, constants.delta, max
        else:
            factor, padding, combine = 2 * constants.alpha * (1 + constants.margin), constants.margin, sum
        on_spine = (constants.kappa * instance.value + constants.beta * pair.off_spine_value) / len(pair.spine)
        per_weight = 2 * factor / instance.tree.scale
        least = padding * pair.off_spine_value / instance.n
        (share, rate, floor), self._scale = over_one_denominator([on_spine, per_weight, least])
        weights = instance.tree.weights
        self._whole = [share if v in pair.spine else combine((rate * weights[v], floor)) for v in range(instance.n)]

    def __call__(self, vertices: Iterable[int]) -> Fraction:
        return Fraction(sum(self._whole[vertex] for vertex in vertices), self._scale)


class Initialisation:
    """Neutral subtours H₀ off the spine, none of which costs more than the budget of its vertices.

    Attributes
    ----------
    parts
        T_0, which is the spine, and then the components T_1, T_2, … of H₀ by falling budget.
    """

    def __init__(self, pair: VertebratePair, budgets: Budgets, arcs: Sequence[int] = ()) -> None:
        self.pair, self.budgets, self.arcs = pair, budgets, tuple(arcs)
        subtours = sorted(pair.subtours(arcs), key=self.worth, reverse=True)
        self.parts = [Piece(pair.spine, ()), *subtours]
        self._index = {vertex: index for index, part in enumerate(self.parts) for vertex in part.vertices}
        ensure(pair.are_loose(arcs), "an initialisation is neutral and off the spine")
        ensure(
            all(pair.instance.cost(part.arcs) <= budgets(part.vertices) for part in subtours if part.arcs),
            "each subtour of an initialisation is within its budget",
        )

    def index(self, vertices: Iterable[int]) -> int:
        """Return the least j such that T_j meets the vertices."""
        return min(self._index[vertex] for vertex in vertices)

    def worth(self, piece: Piece) -> Fraction:
        """Return what the parts are ranked by: the budget of their vertices."""
        return self.budgets(piece.vertices)

    def allowance(self, index: int) -> Fraction:
        """Return the `worth` of T_j."""
        return self.worth(self.parts[index])


@dataclass(frozen=True)
class Restart:
    """A subtour D that improves the initialisation.

    Attributes
    ----------
    reason
        ``costly group``: the cover's components of one index j cost more than ℓ(T_j), and D is they and T_j.
        ``large component``: D is a component of the cover with ℓ(D) > (1 + ε′)·ℓ(T_j).
        In `vygen`, ``costly circuit``: a circuit costs too much for what it shares with T_j, and D is it and T_j.
        ``slack circuit``: D is a circuit whose slack exceeds s_j + δ·ℓ(D∖T_j).
    cost, budget, allowance
        D's cost, ℓ(D), and for its ``index`` j either ℓ(T_j) or, in `vygen`, the slack s_j.
    """

    reason: Literal["costly group", "large component", "costly circuit", "slack circuit"]
    subtour: Piece
    index: int
    cost: Fraction
    budget: Fraction
    allowance: Fraction


def find_restart(start: Initialisation, components: Sequence[Piece], constants: Constants) -> Restart | None:
    """Return a reason to begin again, if the components of a subtour cover give one."""
    cost = start.pair.instance.cost
    by_index: dict[int, list[Piece]] = {}
    for piece in components:
        by_index.setdefault(start.index(piece.vertices), []).append(piece)
    for index, group in sorted(by_index.items()):
        if cost(arc for piece in group for arc in piece.arcs) > start.allowance(index):
            ensure(index > 0, "the spine's budget pays for a whole subtour cover")
            pieces = [*group, start.parts[index]]
            vertices = frozenset(vertex for piece in pieces for vertex in piece.vertices)
            joined = Piece(vertices, tuple(arc for piece in pieces for arc in piece.arcs))
            return Restart(
                "costly group", joined, index, cost(joined.arcs), start.budgets(vertices), start.allowance(index)
            )
    for piece in components:
        index, budget = start.index(piece.vertices), start.budgets(piece.vertices)
        if index > 0 and budget > (1 + constants.margin) * start.allowance(index):
            return Restart("large component", piece, index, cost(piece.arcs), budget, start.allowance(index))
    return None


def better_initialisation(start: Initialisation, restart: Restart, constants: Constants) -> Initialisation:
    """Add D, and keep as many of the subtours that it meets as its spare budget pays for; dissolve the others.

    Those that bring the most budget from outside D, for what they share with it, are kept first. The sum of
    ℓ(T_j)^(1+p), with p = log((2 + ε′)/ε′) / log(1 + ε′), then rises, which bounds the number of restarts.
    """
    budgets, margin, new = start.budgets, constants.margin, restart.subtour.vertices
    ensure(restart.cost <= 2 * restart.budget / (2 + margin), "the subtour of a restart has budget to spare")
    ensure(restart.budget > (1 + margin) * restart.allowance, "the subtour of a restart outweighs all that it meets")
    met = [part for part in start.parts if not new.isdisjoint(part.vertices)]
    met.sort(key=lambda part: budgets(part.vertices - new) / budgets(part.vertices & new), reverse=True)
    arcs = [*restart.subtour.arcs, *(arc for part in start.parts if new.isdisjoint(part.vertices) for arc in part.arcs)]
    spare = margin * restart.budget / (2 + margin)
    for part in met:
        spare -= budgets(part.vertices & new)
        if spare >= 0:
            arcs += part.arcs
    return Initialisation(start.pair, budgets, arcs)
