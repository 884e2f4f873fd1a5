"""The statements of the analysis, recomputed from their definitions with plain fractions and networkx."""

import itertools
import math
from collections import Counter
from fractions import Fraction

import networkx as nx

from cyclecover.support.arrays import arcs_of


def crosses(arc, members):
    return (arc[0] in members) != (arc[1] in members)


def induced_cost(y, arcs):
    return sum(weight * sum(crosses(arc, members) for arc in arcs) for members, weight in y.items())


def singles_value(y, vertices):
    return sum(2 * y.get(frozenset({vertex}), 0) for vertex in vertices)


def is_laminar(sets):
    return all(a <= b or b <= a or not a & b for a, b in itertools.combinations(sets, 2))


def imbalance(weighted_arcs):
    """Outflow less inflow, where it is not 0."""
    net = Counter()
    for (tail, head), amount in weighted_arcs:
        net[tail] += amount
        net[head] -= amount
    return {vertex: amount for vertex, amount in net.items() if amount}


def balanced(arcs):
    return not imbalance((arc, 1) for arc in arcs)


def components(vertices, arcs):
    graph = nx.Graph(list(arcs))
    graph.add_nodes_from(vertices)
    return [frozenset(part) for part in nx.connected_components(graph)]


def slack(costs, potentials, y, arc):
    return Fraction(costs[arc]) - potentials[arc[1]] + potentials[arc[0]] - induced_cost(y, [arc])


def assert_optimal(costs, roots, x, potentials, y):
    """x satisfies (3) and (4), the dual is feasible on all arcs, and their values are equal."""
    n = len(costs)
    assert min(x.values()) > 0
    assert not imbalance(x.items())
    unit = math.lcm(*(amount.denominator for amount in x.values()))
    merged = nx.Graph()
    for (tail, head), amount in x.items():
        u, v = (roots[0] if end in roots else end for end in (tail, head))
        if u != v:
            merged.add_edge(u, v, weight=merged.get_edge_data(u, v, {"weight": 0})["weight"] + int(amount * unit))
    assert len(roots) == n or (len(merged) == n - len(roots) + 1 and nx.stoer_wagner(merged)[0] >= 2 * unit)
    assert all(sum(amount for arc, amount in x.items() if root in arc) >= 2 for root in roots)
    assert all(weight > 0 and (len(members) == 1 or members.isdisjoint(roots)) for members, weight in y.items())
    arcs = [arc for arc in itertools.permutations(range(n), 2) if costs[arc] < math.inf]
    assert all(slack(costs, potentials, y, arc) >= 0 for arc in arcs)
    assert sum(Fraction(costs[arc]) * amount for arc, amount in x.items()) == 2 * sum(y.values())


def ranks(pair):
    """The smallest set of two or more vertices that holds each vertex."""
    sets = [members for members in pair.instance.y if len(members) > 1] + [frozenset(range(pair.instance.n))]
    return [min((members for members in sets if v in members), key=len) for v in range(pair.instance.n)]


def lp_and_y(pair):
    y = pair.instance.y
    return 2 * sum(y.values()), singles_value(y, set(range(pair.instance.n)) - pair.spine)


def assert_witness(pair, f):
    instance, home = pair.instance, ranks(pair)
    for (tail, head), x, flow, rise in zip(instance.arcs, instance.x, f, pair.rise, strict=True):
        assert (rise == 0) == (home[tail] == home[head])
        assert len(home[tail]) == len(home[head]) or (rise > 0) == (len(home[head]) < len(home[tail]))
        assert flow == x if rise > 0 else flow == 0 if rise < 0 else 0 <= flow <= x
    assert all(net > 0 or v in pair.spine for v, net in imbalance(zip(instance.arcs, f, strict=True)).items())
    assert nx.is_directed_acyclic_graph(nx.DiGraph(arc for arc, flow in zip(instance.arcs, f, strict=True) if flow))


def assert_subtour_cover(pair, held, cover):
    instance, home = pair.instance, ranks(pair)
    arcs = [instance.arcs[arc] for arc in cover.arcs]
    subtours = components(set(range(instance.n)) - pair.spine, (instance.arcs[arc] for arc in held))
    lp, off_spine = lp_and_y(pair)
    assert set(cover.subtours) == set(subtours)
    assert_witness(pair, cover.witness)
    assert balanced(arcs)
    assert all(any(crosses(arc, members) for arc in arcs) for members in subtours)
    assert induced_cost(instance.y, arcs) == cover.cost <= cover.budget == 2 * lp + off_spine
    for part in components((), arcs):
        if part.isdisjoint(pair.spine):
            assert len({home[vertex] for vertex in part}) == 1
            assert induced_cost(instance.y, [arc for arc in arcs if arc[0] in part]) <= 3 * singles_value(
                instance.y, part
            )


def assert_entered_at_most_twice(pair, cover):
    instance = pair.instance
    arcs = [instance.arcs[arc] for arc in cover.arcs]
    entries = Counter(head for _, head in arcs)
    for part in components((), arcs):
        if part.isdisjoint(pair.spine):
            assert all(entries[vertex] <= 2 for vertex in part if singles_value(instance.y, [vertex]))


def cheapest_crossing_cycle(pair, members):
    """The least cost of a neutral cycle across the set's boundary."""
    instance, neutral = pair.instance, nx.DiGraph()
    neutral.add_weighted_edges_from(
        (*arc, induced_cost(instance.y, [arc])) for arc, rise in zip(instance.arcs, pair.rise, strict=True) if not rise
    )
    costs = [math.inf]
    for tail, head, cost in neutral.edges(data="weight"):
        if tail in members and head not in members and nx.has_path(neutral, head, tail):
            costs.append(cost + nx.dijkstra_path_length(neutral, head, tail))
    return min(costs)


def assert_extension(pair, iteration, limit_of):
    """Each cheap cycle leaves the component of largest index within its limit; then none does, and it joins H."""
    arcs, parts = pair.instance.arcs, iteration.start.parts
    offered = [*(arcs[arc] for arc in iteration.held + iteration.cover.arcs), *itertools.pairwise(pair.spine)]

    def index(members):
        return min(j for j, part in enumerate(parts) if part.vertices & members)

    for cycle in [*iteration.cycles, None]:
        last = max(components(range(pair.instance.n), offered), key=index)
        limit = limit_of(parts[index(last)])
        if cycle is not None:
            offered += (links := [arcs[arc] for arc in cycle])
            assert any(crosses(arc, last) for arc in links)
            assert induced_cost(pair.instance.y, links) <= limit
    assert cheapest_crossing_cycle(pair, last) > limit
    kept = [*(arcs[arc] for arc in iteration.held + iteration.added), *itertools.pairwise(pair.spine)]
    assert last in components((), kept)
    assert all(arcs[arc][0] in last for arc in iteration.added)


def assert_connection(pair, connection, epsilon=1, eta=None):
    instance, eta = pair.instance, eta or 14 + epsilon
    arcs = [instance.arcs[arc] for arc in connection.arcs]
    lp, off_spine = lp_and_y(pair)
    assert balanced(arcs)
    assert len(components(range(instance.n), [*arcs, *itertools.pairwise(pair.spine)])) == 1
    assert induced_cost(instance.y, arcs) == connection.cost <= connection.budget == 2 * lp + eta * off_spine
    for iteration in connection.iterations:
        assert_subtour_cover(pair, iteration.held, iteration.cover)


def assert_calls(instance, calls, epsilon=1, eta=None):
    """Each call, with those below it, spans its set by one closed walk within the bound for its depth."""
    y, eta = instance.y, eta or 14 + epsilon
    for call in calls:
        arcs = [arc for inner in calls if inner.vertices <= call.vertices for arc in inner.arcs]
        value = 2 * sum(weight for members, weight in y.items() if members < call.vertices)
        diameter, roots = call.spine.diameter, len(call.roots)
        assert set(arcs) <= set(instance.arcs)
        assert balanced(arcs)
        assert components((), arcs) == [call.vertices]
        assert set(call.roots) <= set(call.spine.walk)
        assert induced_cost(y, list(arcs_of([call.spine.walk]))) == call.spine.cost <= (2 + roots) * diameter
        assert induced_cost(y, call.lifted) == call.lifted_cost <= call.connection.cost
        missed = [s for s in y if len(s) > 1 and s < call.vertices and s.isdisjoint(call.spine.walk)]
        assert set(call.contraction.contracted) == {s for s in missed if not any(s < other for other in missed)}
        if call.depth:
            bound = 6 * value + (2 + eta) * (value - diameter)
        else:
            bound = (8 + eta) * value + (roots - 4 - eta) * diameter
        assert call.value == value
        assert induced_cost(y, arcs) == call.cost <= call.budget == bound
        assert_connection(call.contraction.pair, call.connection, eta=eta)
