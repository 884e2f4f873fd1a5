"""Witness flows, cores, the split graph, rerouting and integral rounding."""

import math
import random
from collections import Counter
from fractions import Fraction

import networkx as nx
import pytest

from cyclecover.clock import Clock
from cyclecover.errors import InputError, InternalError
from cyclecover.rounding.laminar import Copy, SplitArc, VertebratePair, reroute, subtour_cover
from cyclecover.rounding.laminar.circulation import Pipe, cheapest_circulation
from cyclecover.support.digraphs import is_acyclic
from tests.rounding.laminar.claims import assert_subtour_cover, crosses, imbalance
from tests.rounding.laminar.generated import instance_of, nested_pair, onion, random_subtours, regular_pair

SMALL_CORES = [0, 13, 30, 32, 42, 59, 68, 76]


@pytest.fixture(scope="module", params=sorted({*range(25), *SMALL_CORES}))
def case(request):
    pair = nested_pair(request.param)
    held = random_subtours(pair, request.param)
    return pair, held, subtour_cover(pair, held)


def network_optimum(pipes):
    graph, cost = nx.MultiDiGraph(), 0
    graph.add_nodes_from({end for pipe in pipes for end in pipe[:2]}, demand=0)
    for tail, head, lower, upper, price in pipes:
        graph.add_edge(tail, head, capacity=upper - lower, weight=price)
        graph.nodes[tail]["demand"] += lower
        graph.nodes[head]["demand"] -= lower
        cost += lower * price
    return cost + nx.network_simplex(graph)[0]


def test_the_cover_crosses_every_subtour_within_both_bounds(case):
    assert_subtour_cover(*case)


def test_no_witness_flow_crosses_the_subtours_less(case):
    """The comparison lets a flow start at every vertex."""
    pair, _, cover = case
    instance, unit = pair.instance, math.lcm(*(x.denominator for x in pair.instance.x))
    counts = [sum(crosses(arc, members) for members in cover.subtours) for arc in instance.arcs]
    pipes = [
        (*arc, int(x * unit) * (rise > 0), int(x * unit) * (rise >= 0), count)
        for arc, x, rise, count in zip(instance.arcs, instance.x, pair.rise, counts, strict=True)
    ]
    pipes += [(-1, v, 0, 10**9, 0) for v in range(instance.n)] + [(v, -1, 0, 10**9, 0) for v in pair.spine]
    assert unit * sum(count * f for count, f in zip(counts, cover.witness, strict=True)) == network_optimum(pipes)


def test_each_core_is_a_first_strong_component_of_the_residual_graph(case):
    pair, _, cover = case
    arcs = list(zip(pair.instance.arcs, pair.instance.x, cover.witness, strict=True))
    residual = nx.DiGraph([arc for arc, x, f in arcs if f < x] + [arc[::-1] for arc, _, f in arcs if f > 0])
    for members, core in zip(cover.subtours, cover.cores, strict=True):
        assert core <= members
        assert nx.is_strongly_connected(residual.subgraph(core))
        assert not list(nx.edge_boundary(residual, members - core, core))


@pytest.mark.parametrize("seed", SMALL_CORES)
def test_the_inputs_reach_cores_smaller_than_their_subtours(seed):
    pair = nested_pair(seed)
    cover = subtour_cover(pair, random_subtours(pair, seed))
    assert cover.cores != cover.subtours


def test_splitting_rerouting_and_rounding_keep_a_circulation_and_bound_its_cost(case):
    pair, _, cover = case
    instance, z = pair.instance, cover.rerouting.z

    def by_origin(flow):
        amounts = Counter()
        for arc, amount in flow.items():
            amounts[arc.origin] += amount
        return [amounts[origin] for origin in range(len(instance.arcs))]

    def inflow(flow, copy):
        return sum(amount for arc, amount in flow.items() if arc.head == copy)

    for flow in (cover.split, z, cover.rounded):
        assert not imbalance((arc[:2], amount) for arc, amount in flow.items())
        assert all(arc.tail.vertex in pair.spine for arc in flow if arc.tail.level < arc.head.level)
    assert by_origin(cover.split) == list(instance.x)
    assert all(amount <= x for amount, x in zip(by_origin(z), instance.x, strict=True))
    assert all((inflow(z, gate), inflow(cover.rounded, gate)) == (Fraction(1, 2), 1) for gate in cover.rerouting.gates)
    assert all(amount <= math.ceil(2 * z[arc]) for arc, amount in cover.rounded.items())
    assert all(inflow(cover.rounded, Copy(v, 1)) <= math.ceil(2 * inflow(z, Copy(v, 1))) for v in range(instance.n))
    assert (
        sum(amount * instance.cost([arc]) for arc, amount in enumerate(by_origin(cover.rounded))) <= 2 * instance.value
    )


@pytest.mark.parametrize("seed", range(40))
def test_circulations_are_as_cheap_as_the_network_simplex_finds(seed):
    rng = random.Random(seed)
    pipes = [Pipe(v, (v + 1) % 12, 0, 10**30, 50) for v in range(12)]
    for _ in range(40):
        lower = rng.choice([0, 0, 0, 1, 7, 10**20])
        pipes.append(Pipe(*rng.sample(range(12), 2), lower, lower + rng.choice([0, 1, 5, 10**19]), rng.randrange(9)))
    flow = list(zip(pipes, cheapest_circulation(12, pipes, Clock()), strict=True))
    assert all(pipe.lower <= amount <= pipe.upper for pipe, amount in flow)
    assert not imbalance((pipe[:2], amount) for pipe, amount in flow)
    assert sum(pipe.cost * amount for pipe, amount in flow) == network_optimum(pipes)


def test_flows_that_break_the_analysis_are_noticed():
    assert not is_acyclic([(0, 1), (1, 2), (2, 1)])
    with pytest.raises(InternalError, match="circulation"):
        cheapest_circulation(2, [Pipe(0, 1, 2, 2, 0), Pipe(1, 0, 0, 1, 0)], Clock())
    with pytest.raises(InternalError, match="leaves it again"):
        reroute(2, {SplitArc(Copy(0, 1), Copy(1, 1), 0): Fraction(1)}, [frozenset({1})])


def test_what_is_no_vertebrate_pair_or_no_subtour_is_refused():
    with pytest.raises(InputError, match="misses the set"):
        VertebratePair(onion(2), [6])
    with pytest.raises(InputError, match="connected"):
        VertebratePair(instance_of(4, dict.fromkeys([(0, 1), (1, 0), (2, 3), (3, 2)], Fraction(1)), {}), [0, 2])
    with pytest.raises(InputError, match="must be balanced"):
        subtour_cover(regular_pair(0), [0])
