"""Step 3, second half: the local tables, which take the place of the case lists behind Lemma 6.

No entry depends on weights. Each is searched for when it is first needed, and then remembered.
"""

import math
from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import cache
from itertools import combinations
from typing import NamedTuple, TypeAlias, TypeVar

from cyclecover.rounding.kites.moves import Edges, KiteMove, Vertices, candidate_moves, passes_first_test, second_score
from cyclecover.support.arrays import edge

Trace: TypeAlias = frozenset[tuple[int, int]]
"""A kite's half-edges in local numbers; (a, b) is the half of ab at a."""

Cost: TypeAlias = Fraction | float
"""A score below 1, or infinity where no move serves."""

_Option = TypeVar("_Option")


class Position(NamedTuple):
    """A kite once its lone halves are rounded: its edges J, and the vertices that outside edges enter and leave."""

    size: int
    kept: Edges
    entered: Vertices
    left: Vertices


class KiteSplit(NamedTuple):
    """The two ways to round a kite's trace: one for the orientation D, and one for its reverse."""

    forward: Position
    backward: Position


@cache
def best_move(position: Position, exit_vertex: int, arrivals: Vertices) -> tuple[KiteMove | None, Cost]:
    """Return a move of lowest G2 score among those that pass the G1 test, and that score."""
    given = tuple(vertex for vertex in position.entered if vertex not in arrivals)
    free = tuple(vertex for vertex in position.left if vertex != exit_vertex)
    moves = candidate_moves(position.size, position.kept)
    move, score = _cheapest(
        (move for move in moves if passes_first_test(position.size, move, exit_vertex, arrivals)),
        lambda move: second_score(position.size, position.kept, move, given, free),
    )
    return (move, score) if score < 1 else (None, math.inf)


@cache
def exit_cost(position: Position, exit_vertex: int) -> Cost:
    """Return the score of the best move in the worst case over S, which other kites decide."""
    worst: Cost = Fraction(0)
    for count in range(len(position.entered) + 1):
        for arrivals in combinations(position.entered, count):
            worst = max(worst, best_move(position, exit_vertex, arrivals)[1])
            if worst == math.inf:
                return worst
    return worst


@cache
def best_exit(position: Position) -> tuple[int | None, Cost]:
    """Return an exit of lowest cost, and that cost."""
    return _cheapest(position.left, lambda vertex: exit_cost(position, vertex))


@cache
def best_split(size: int, trace: Trace, entered: Vertices, left: Vertices) -> tuple[KiteSplit | None, Cost]:
    """Divide the lone pairs into equal parts Z1 and Z2 so that the dearer of the two positions costs least."""
    whole = {edge(a, b) for a, b in trace if (b, a) in trace}
    lone = {edge(a, b) for a, b in trace} - whole
    splits = (
        KiteSplit(
            Position(size, tuple(sorted(whole.union(part))), entered, left),
            Position(size, tuple(sorted(whole | lone.difference(part))), left, entered),
        )
        for part in combinations(sorted(lone), len(lone) // 2)
    )
    return _cheapest(splits, lambda split: max(best_exit(position)[1] for position in split))


def _cheapest(options: Iterable[_Option], cost_of: Callable[[_Option], Cost]) -> tuple[_Option | None, Cost]:
    """Return the first option of least finite cost. Nothing beats 0, so the search stops there."""
    best: tuple[_Option | None, Cost] = (None, math.inf)
    for option in options:
        if (cost := cost_of(option)) < best[1]:
            best = (option, cost)
        if cost == 0:
            break
    return best
