"""Vygen's step: the subtour cover of in-degree 2, and Svensson's algorithm by circuits."""

import math
from collections import Counter
from fractions import Fraction
from itertools import pairwise

import networkx as nx
import pytest

from cyclecover.errors import InputError, InternalError
from cyclecover.rounding.laminar import (
    Budgets,
    Constants,
    Copy,
    NicePaths,
    SlackInitialisation,
    VertebratePair,
    VygenConstants,
    algorithm_a,
    cancel_cycles,
    circuit_connection,
    find_circuit_restart,
    ratio,
    slacker_initialisation,
    split_into_circuits,
    subtour_cover,
    subtours,
    svensson,
    vygen,
)
from cyclecover.support.arrays import arcs_of
from tests.rounding.laminar.claims import (
    assert_calls,
    assert_connection,
    assert_entered_at_most_twice,
    assert_extension,
    assert_subtour_cover,
    balanced,
    components,
    imbalance,
    induced_cost,
    lp_and_y,
    singles_value,
)
from tests.rounding.laminar.generated import instance_of, nested_instance, nested_pair, random_subtours, regular_pair

GAMMA, DELTA = Fraction(169, 70), Fraction(1, 40)
Q = 2 * (1 - DELTA) / (GAMMA * (1 - DELTA) - 1)
ETA = 1 + (1 + Q) * (GAMMA + DELTA)
POWER = math.ceil(2 / DELTA)

CASES = [(regular_pair, seed) for seed in [*range(10), 108, 140, 162, 198]]
CASES += [(nested_pair, seed) for seed in [*range(20), 25, 26, 27, 33, 34, 39, 44]]


@pytest.fixture(scope="module")
def runs():
    return [(pair, vygen(pair)) for pair in (make(seed) for make, seed in CASES)]


@pytest.fixture(scope="module")
def covers():
    pairs = [(make(seed), seed) for make in (nested_pair, regular_pair) for seed in range(30)]
    cases = [(pair, random_subtours(pair, seed)) for pair, seed in pairs]
    return [(pair, held, subtour_cover(pair, held, VygenConstants())) for pair, held in cases]


def links(pair, positions):
    return [pair.instance.arcs[arc] for arc in positions]


def budget(pair, vertices):
    least = DELTA * lp_and_y(pair)[1] / pair.instance.n
    return sum(max(GAMMA * singles_value(pair.instance.y, [vertex]), least) for vertex in vertices)


def slack(pair, piece):
    return budget(pair, piece.vertices) - induced_cost(pair.instance.y, links(pair, piece.arcs))


def assert_gain(pair, before, after):
    slacks, new_slacks = ([slack(pair, part) for part in start.parts[1:]] for start in (before, after))
    least = min(budget(pair, [vertex]) for vertex in set(range(pair.instance.n)) - pair.spine)
    assert new_slacks == sorted(new_slacks, reverse=True)
    assert new_slacks[-1] >= 0
    assert balanced(links(pair, after.arcs))
    assert sum(s**POWER for s in new_slacks) - sum(s**POWER for s in slacks) > least**POWER


def test_the_cover_enters_each_vertex_off_the_spine_at_most_twice(covers):
    for pair, held, cover in covers:
        assert_subtour_cover(pair, held, cover)
        assert_entered_at_most_twice(pair, cover)


def test_the_papers_cover_does_not_and_is_caught_if_it_takes_the_place_of_this_one(monkeypatch):
    pair = regular_pair(0)
    held = random_subtours(pair, 0)
    with pytest.raises(AssertionError):
        assert_entered_at_most_twice(pair, subtour_cover(pair, held))
    monkeypatch.setattr(subtours, "anchor_or_reroute", lambda n, z, _, cores, clock: subtours.reroute(n, z, cores))
    with pytest.raises(InternalError, match="at most twice"):
        subtour_cover(pair, held, VygenConstants(alpha=3))


def test_cancelling_leaves_no_cycle_in_a_subtour_and_changes_nothing_outside_the_cores(covers):
    changed = 0
    for _, _, cover in covers:
        z = cancel_cycles(cover.split, cover.subtours)
        assert not imbalance((arc[:2], amount) for arc, amount in z.items())
        for members in cover.subtours:
            inside = [arc[:2] for arc in z if {arc.tail.vertex, arc.head.vertex} <= members]
            assert nx.is_directed_acyclic_graph(nx.DiGraph(inside))
        for arc in (arc for arc, amount in cover.split.items() if z.get(arc) != amount):
            ends = {arc.tail.vertex, arc.head.vertex}
            assert 0 <= z.get(arc, 0) < cover.split[arc]
            assert arc.tail.level == arc.head.level == 1
            assert any(ends <= members for members in cover.subtours)
            assert all(len(ends & core) != 1 for core in cover.cores)
            changed += 1
    assert changed


def test_a_subtour_has_an_anchor_if_an_upper_copy_carries_half_and_a_gate_otherwise(covers):
    seen = set()
    for _, _, cover in covers:
        before, after = Counter(), Counter()
        for flow, inflow in ((cancel_cycles(cover.split, cover.subtours), before), (cover.rounded, after)):
            for arc, amount in flow.items():
                inflow[arc.head] += amount
        assert len(cover.rerouting.anchors) + len(cover.rerouting.gates) == len(cover.subtours)
        for members, core in zip(cover.subtours, cover.cores, strict=True):
            upper = [Copy(vertex, 1) for vertex in members]
            most, anchors = max(before[copy] for copy in upper), set(upper) & set(cover.rerouting.anchors)
            if 2 * most >= 1:
                assert [(before[copy], after[copy] >= 1) for copy in anchors] == [(most, True)]
            else:
                assert core in cover.rerouted_cores
                assert all(after[copy] <= 1 for copy in upper)
            seen.add((bool(anchors), len(members) > 1))
    assert len(seen) == 4, "anchors and gates, in single vertices and in larger subtours"


def test_circuits_repeat_no_vertex_and_make_up_the_arcs(covers):
    for pair, _, cover in covers:
        circuits = split_into_circuits(pair.instance, cover.arcs)
        assert sorted(arc for circuit in circuits for arc in circuit.arcs) == sorted(cover.arcs)
        for circuit in circuits:
            tails = [tail for tail, _ in links(pair, circuit.arcs)]
            assert links(pair, circuit.arcs) == list(arcs_of([tails]))
            assert sorted(tails) == sorted(circuit.vertices)


def test_the_result_is_connected_and_within_its_bound(runs):
    for pair, run in runs:
        assert_connection(pair, run, eta=ETA)
        for iteration in run.iterations:
            assert_entered_at_most_twice(pair, iteration.cover)


def test_a_restart_gains_slack_keeps_the_subtours_that_pay_and_raises_the_potential(runs):
    seen = set()
    for pair, run in runs:
        for iteration, following in pairwise(run.iterations):
            start = iteration.start
            for restart in filter(None, [iteration.restart, *iteration.later_restarts]):
                new, own = restart.subtour, start.parts[restart.index]
                assert own is next(part for part in start.parts if part.vertices & new.vertices)
                assert components((), links(pair, new.arcs)) == [new.vertices]
                assert slack(pair, new) > slack(pair, own) + DELTA * budget(pair, new.vertices - own.vertices)
                better = slacker_initialisation(start, restart, VygenConstants())
                assert_gain(pair, start, better)
                expected = Counter(new.arcs)
                for part in start.parts[1:]:
                    if not (part is own and restart.reason == "costly circuit"):
                        pays = budget(pair, part.vertices & new.vertices) <= slack(pair, part)
                        expected.update(part.arcs * pays)
                        seen.update([pays] * bool(part.arcs and part.vertices & new.vertices))
                assert Counter(better.arcs) == expected
                seen.update([restart.reason, *["later"] * (restart is not iteration.restart)])
                start = better
            assert following.start.arcs == start.arcs
            assert iteration.restart is None or following.held == start.arcs
    assert seen == {"costly circuit", "slack circuit", "later", True, False}


def test_without_a_restart_all_circuits_pass_both_tests_and_each_index_is_charged_once(runs):
    seen = Counter()
    for pair, run in runs:
        y, charged = pair.instance.y, set()
        for iteration in run.iterations:
            if iteration.restart is not None:
                charged = set()
                continue
            assert_extension(pair, iteration, lambda part, pair=pair: slack(pair, part))
            parts, bills = iteration.start.parts, Counter()
            held = components(range(pair.instance.n), [*links(pair, iteration.held), *pairwise(pair.spine)])
            both = components((), [*links(pair, iteration.held + iteration.cover.arcs), *pairwise(pair.spine)])
            attached = next((part for part in both if part & pair.spine), pair.spine)
            last = {tail for tail, _ in links(pair, iteration.added)}
            for circuit in split_into_circuits(pair.instance, iteration.cover.arcs):
                vertices, cost = circuit.vertices, induced_cost(y, links(pair, circuit.arcs))
                if vertices <= attached:
                    seen["not neutral"] += vertices.isdisjoint(pair.spine) and not pair.are_loose(circuit.arcs)
                elif not any(vertices <= part for part in held):
                    own = next(part for part in parts if part.vertices & vertices)
                    assert cost <= (1 + 1 / (GAMMA * (1 - DELTA) - 1)) * singles_value(y, vertices & own.vertices)
                    assert slack(pair, circuit) <= slack(pair, own) + DELTA * budget(pair, vertices - own.vertices)
                    if vertices <= last and iteration is not run.iterations[-1]:
                        bills[own.vertices] += cost
            assert all(bill <= Q * budget(pair, members) for members, bill in bills.items())
            assert charged.isdisjoint(bills)
            charged.update(bills)
            seen.update({"cheap cycles": len(iteration.cycles), "charged": len(bills)})
    assert all(seen[branch] for branch in ("not neutral", "cheap cycles", "charged")), seen


def test_a_run_that_skips_its_restarts_is_caught(monkeypatch):
    monkeypatch.setattr(circuit_connection, "find_circuit_restart", lambda *_: None)
    monkeypatch.setattr("cyclecover.rounding.laminar.connection.cheap_cycle", lambda *_: None)
    failures = set()
    for make, seed in CASES:
        try:
            vygen(make(seed))
        except InternalError as error:
            failures.add(str(error))
    assert any("at most q·ℓ(T_i)" in failure for failure in failures)
    assert any("charged in two iterations" in failure for failure in failures)


def test_a_subtour_with_less_slack_than_any_vertex_is_only_dissolved():
    """A run from the empty initialisation never has one. Here two 2-cycles on a ring are each taken twice."""
    ring = [*arcs_of([range(5)]), *arcs_of([range(4, -1, -1)])]
    instance = instance_of(5, dict.fromkeys(ring, Fraction(1, 2)), {frozenset({v}): Fraction(1) for v in range(5)})
    pair, constants = VertebratePair(instance, [0]), VygenConstants()
    first, between, second = ([ring.index((v, v + 1)), ring.index((v + 1, v))] for v in (1, 2, 3))
    start = SlackInitialisation(pair, Budgets(pair, constants), 2 * first + 2 * second)
    restart = find_circuit_restart(start, split_into_circuits(instance, between), constants)
    better = slacker_initialisation(start, restart, constants)
    assert sorted(better.arcs) == sorted(2 * second)
    assert_gain(pair, start, better)


@pytest.mark.parametrize("seed", [*range(8), 116, 120])
def test_every_call_spans_its_set_within_its_bound_for_any_roots_and_epsilon(seed):
    instance, constants = nested_instance(seed), VygenConstants.of([1, 1e-6, 0.05][seed % 3])
    calls = algorithm_a(NicePaths(instance), range(0, instance.n, 1 + 3 * seed % 17), constants)
    assert_calls(instance, calls, eta=constants.eta)


def test_vertices_that_cost_nothing_are_connected_too():
    instance = regular_pair(3).instance
    x = dict(zip(instance.arcs, instance.x, strict=True))
    for y in ({}, {members: weight for members, weight in instance.y.items() if min(members) % 3 == 0}):
        pair = VertebratePair(instance_of(instance.n, x, y), [0])
        assert_connection(pair, vygen(pair), eta=ETA)


def test_the_ratio_is_within_epsilon_of_12_plus_2_root_2():
    assert (VygenConstants().eta, round(float(ratio(1, method="vygen")), 4)) == (ETA, 14.9525)
    assert all(ratio(k, method="vygen") == max(8 + ETA, 4 + k) for k in range(1, 30))
    for epsilon in (Fraction(7, 10**digits) for digits in range(20)):
        found = ratio(1, epsilon, method="vygen")
        assert (found - 12) ** 2 > 8 >= max(found - 12 - epsilon, 0) ** 2


def test_one_algorithms_constants_are_refused_by_the_other():
    with pytest.raises(InputError, match="call vygen"):
        svensson(regular_pair(0), VygenConstants())
    with pytest.raises(InputError, match="call svensson"):
        vygen(regular_pair(0), Constants())
    with pytest.raises(InputError, match="choose from laminar, vygen"):
        ratio(1, method="patching")
