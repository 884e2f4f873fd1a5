"""The gadgets' traces, and the two lemmas that the colouring's proof leaves to an enumeration."""

from collections import Counter
from itertools import combinations, product

import pytest

from cyclecover.rounding.kites.interiors import path_colourings, path_sets, subsets
from cyclecover.rounding.kites.moves import D_EDGES, SIDES, KiteMove, candidate_moves, passes_first_test, three_paths
from cyclecover.rounding.kites.strands import OpenedKite, StrandKind
from cyclecover.rounding.kites.tables import choose_exit, plan_for, split_halves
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
    expected = {links for k in range(len(pairs) + 1) for links in combinations(pairs, k) if is_path_set(links)}
    whole = {tuple(sorted(half for half in trace if half in pairs)) for trace in traces(size) if not lone_pairs(trace)}
    assert whole == expected == {paths.edges for paths in path_sets(size)}
    assert len(whole) == count


@pytest.mark.parametrize("colours", [2, 3])
def test_the_inner_colourings_are_those_of_brute_force(colours):
    for edges in (((0, 1), (0, 1), (0, 2), (1, 2), (2, 3)), ((0, 1), (0, 2), (0, 3), (1, 2), (1, 3), (2, 3))):
        splits = (
            tuple(tuple(link for link, own in zip(edges, choice, strict=True) if own == c) for c in range(colours))
            for choice in product(range(colours), repeat=len(edges))
        )
        found = {tuple(paths.edges for paths in split) for split in path_colourings(4, edges, colours)}
        assert found == {split for split in splits if all(map(is_path_set, split))} != set()


@pytest.mark.parametrize(("size", "count"), [(3, 35), (4, 2075)])
def test_the_plan_lemma(size, count):
    """Every state has a split of its halves, and then an exit with plans, whatever is matched and whatever arrives."""
    positions = set()
    for trace, entered, left in states(size):
        forward, backward = split_halves(size, trace, entered, left)
        halves = Counter(tuple(sorted(half)) for half in trace)
        assert Counter(forward.kept + backward.kept) == halves
        for position, ends in ((forward, (entered, left)), (backward, (left, entered))):
            assert tuple(tuple(sorted(stubs)) for stubs in zip(*position.strands, strict=True)) == ends
        positions |= {forward, backward}
    assert len(list(states(size))) == count
    for position in positions:
        entered = sorted(strand.entering for strand in position.strands)
        for matched, arrivals in product(position.strands[:3], subsets(entered)):
            kite = OpenedKite(position, choose_exit(position, matched), arrivals)
            plan = plan_for(kite, matched)
            assert plan.holds()
            assert StrandKind.A not in {plan.kinds.get(kite.cut(strand)) for strand in (matched, *position.strands[3:])}


def passing_moves():
    for size in (3, 4):
        moves = candidate_moves(size, tuple(combinations(range(size), 2)))
        for move, exit_vertex, arrivals in product(moves, range(size), subsets(range(size))):
            if passes_first_test(size, move, exit_vertex, arrivals):
                yield size, move, exit_vertex, arrivals


def has_room(size, move, stubs):
    """Whether `three_paths` finds a colouring, which is checked with each stub as an edge to a vertex of its own."""
    if (classes := three_paths(size, move, stubs)) is None:
        return False
    held = Counter(link for paths in classes for link in paths.edges)
    assert held + Counter(move.to_second) == Counter(2 * SIDES[size] + D_EDGES[size] + move.to_first)
    for colour, paths in enumerate(classes):
        pendant = [(vertex, size + index) for index, (vertex, own) in enumerate(stubs) if own == colour]
        assert is_path_set([*paths.edges, *pendant])
    return True


def test_the_room_lemma():
    """The exit has the colour 0. The other two are interchangeable, so the tail may as well have 1."""
    cases = list(passing_moves())
    assert len(cases) == 842
    for size, move, exit_vertex, arrivals in cases:
        tails = {}
        for colours in product(range(3), repeat=len(arrivals)):
            stubs = ((exit_vertex, 0), *zip(arrivals, colours, strict=True))
            with_tail = {tail: (*stubs, (0, tail)) for tail in range(3)} if size == 3 else {1: stubs}
            tails[colours] = [tail for tail in with_tail if has_room(size, move, with_tail[tail])]
        with_tail_1 = [colours for colours in tails if 1 in tails[colours]]
        with_two_tails = [colours for colours in tails if len(tails[colours]) >= 2]
        assert with_tail_1
        assert size == 4 or with_two_tails
        for index in range(len(arrivals)):
            assert {colours[index] for colours in with_tail_1} > {2}
            assert size == 4 or any(colours[index] != 0 for colours in with_two_tails)


def test_an_exit_at_the_foot_cannot_meet_another_exit_there():
    """Lemma 9."""
    moves = [KiteMove((side,)) for side in SIDES[3]]
    assert not any(passes_first_test(3, move, 0, (0,)) for move in moves)
    assert any(passes_first_test(3, move, 0, ()) for move in moves)
