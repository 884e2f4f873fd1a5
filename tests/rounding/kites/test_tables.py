"""The gadgets' traces and the local tables, against counts from an independent enumeration."""

from collections import Counter
from fractions import Fraction
from itertools import combinations

import pytest

from cyclecover.rounding.kites.moves import KiteMove, candidate_moves, passes_first_test, second_score
from cyclecover.rounding.kites.tables import Position, best_move, best_split
from tests.rounding.kites.structures import is_path_set, traces


def lone_pairs(trace):
    return sum((b, a) not in trace for a, b in trace)


def states(size):
    """Each trace with each (In, Out): a vertex with no half lies in both, and those with one are divided equally."""
    for trace in traces(size):
        halves = Counter(a for a, _ in trace)
        bare, single = ({vertex for vertex in range(size) if halves[vertex] == count} for count in (0, 1))
        for entered in combinations(sorted(single), len(single) // 2):
            yield trace, tuple(sorted(bare.union(entered))), tuple(sorted(bare | single.difference(entered)))


@pytest.mark.parametrize(
    ("size", "count", "halves", "lone"), [(3, 19, {0, 2, 4}, {0, 2}), (4, 904, {0, 2, 4, 6}, {0, 2, 4, 6})]
)
def test_gadgets_allow_19_and_904_traces(size, count, halves, lone):
    """Definition 1: a trace has an even number of halves, and never enough of them to close the kite."""
    assert len(traces(size)) == count
    assert {len(trace) for trace in traces(size)} == halves
    assert {lone_pairs(trace) for trace in traces(size)} == lone


@pytest.mark.parametrize(("size", "count"), [(3, 7), (4, 34)])
def test_traces_without_lone_pairs_are_exactly_the_path_sets(size, count):
    """Lemma 17: so every tour is a relaxed cover, and no short cycle inside a kite is."""
    pairs = list(combinations(range(size), 2))
    path_sets = {links for k in range(len(pairs) + 1) for links in combinations(pairs, k) if is_path_set(links)}
    whole = {tuple(sorted(half for half in trace if half in pairs)) for trace in traces(size) if not lone_pairs(trace)}
    assert whole == path_sets
    assert len(whole) == count


@pytest.mark.parametrize(("size", "costs"), [(3, {0: 23, Fraction(1, 2): 12}), (4, {0: 2075})])
def test_all_35_and_2075_states_have_a_split(size, costs):
    assert Counter(best_split(size, *state)[1] for state in states(size)) == costs


def test_a_two_side_move_serves_where_no_one_side_move_does():
    kept = ((0, 1), (0, 2))
    serving = [
        move
        for move in candidate_moves(4, kept)
        if passes_first_test(4, move, 1, ()) and second_score(4, kept, move, (0, 2), (2,)) == 0
    ]
    assert KiteMove(((0, 3), (1, 2)), ((0, 2),)) in serving
    assert all(len(move.to_second) == 2 for move in serving)
    assert best_move(Position(4, kept, (0, 2), (1, 2)), 1, ()) == (serving[0], 0)


def test_an_exit_at_the_foot_cannot_meet_another_exit_there():
    """Lemma 9."""
    position = Position(3, (), (0, 1, 2), (0, 1, 2))
    assert best_move(position, 0, (0,))[0] is None
    assert best_move(position, 0, ())[0] is not None
