"""Every kind of side constraint against exhaustive search, alone and combined."""

import itertools
import json
import math
from collections import Counter

import networkx as nx
import numpy as np
import pyomo.core as pyo
import pytest

import cyclecover as cc
from cyclecover.cli.app import run
from cyclecover.models import Cut, Term
from tests.brute_force import closure, covers, exact_costs
from tests.certificates import stranger
from tests.exact.engines import clustered, with_twins

N = 7


def arcs(cycles, path=False):
    steps = [(cycle[i], cycle[(i + 1) % len(cycle)]) for cycle in cycles for i in range(len(cycle))]
    return steps[:-1] if path else steps


def candidates(costs, request):
    rows = exact_costs(costs)
    if request.get("open_path") or "start" in request or "end" in request:
        for order in itertools.permutations(range(len(rows))):
            if (request.get("start", order[0]), request.get("end", order[-1])) == (order[0], order[-1]):
                yield sum(rows[a][b] for a, b in arcs([order], True)), [order], arcs([order], True)
        return
    for weight, cycles in covers(rows, 3 if "m" in request else 2):
        sizes, roots = Counter(map(len, cycles)), request.get("roots", range(len(rows)))
        count = len(cycles) == request["m"] if "m" in request else len(cycles) <= request.get("k", 1)
        if count and not Counter(request.get("lengths")) - sizes and all(set(roots) & set(c) for c in cycles):
            yield weight, cycles, arcs(cycles)


def optimum(costs, request, allows=lambda cycles, used: True):
    weights = []
    for weight, cycles, steps in candidates(costs, request):
        used = {*steps, *((b, a) for a, b in steps if "m" in request)}
        is_allowed = used >= set(request.get("force", ())) and not used & set(request.get("forbid", ()))
        if weight < math.inf and is_allowed and allows(cycles, used):
            weights.append(weight)
    return (max if request.get("maximize") else min)(weights, default=None)


def costs_of(seed, symmetric):
    rng = np.random.default_rng(seed)
    costs = clustered(seed, N) / (4 if seed % 5 == 4 else 1)
    costs = with_twins(costs, rng) if seed % 2 else np.where(rng.random((N, N)) < 0.1, np.inf, costs)
    return np.minimum(costs, costs.T) if symmetric else costs


def some_links(rng, request):
    pairs = [tuple(pair)[:: rng.choice([1, -1])] for pair in rng.permutation(list(itertools.combinations(range(N), 2)))]
    pairs = [(int(a), int(b)) for a, b in pairs]
    return request | {"force": pairs[: rng.integers(3)], "forbid": pairs[3 : 3 + 2 * rng.integers(2)]}


def assert_solves(costs, request, best, **more):
    instance = cc.Instance.from_matrix(costs)
    result = cc.solve(instance, method="exact", proof=True, **request, **more)
    assert (result.status, result.value) == ("infeasible" if best is None else "optimal", best), request
    verdict = cc.verify(instance, cc.Result.from_json(result.to_json()))
    assert verdict.complete, verdict
    if result.certificate.get("search", {}).get("kind") == "branch-and-cut" and "proof" in result.certificate:
        assert stranger.accepts(instance.costs.tolist(), list(range(N)), json.loads(result.to_json()))
    return result


SHAPES = [
    {},
    {"k": 2},
    {"k": 2, "roots": [1, 5]},
    {"maximize": True},
    {"open_path": True},
    {"start": 3},
    {"end": 2, "maximize": True},
    {"start": 6, "end": 0},
    {"m": 1},
    {"m": 2},
    {"m": 2, "lengths": [3], "maximize": True},
    {"m": 1, "start": 4},
    {"m": 1, "open_path": True},
]
every_shape = pytest.mark.parametrize("shape", SHAPES, ids=str)


@every_shape
def test_forced_and_forbidden_links_and_paths(shape, monkeypatch):
    rng = np.random.default_rng(len(str(shape)))
    for seed in range(6):
        if seed == 2:
            monkeypatch.setattr("cyclecover.methods.k_cycles.exact.LARGEST_SUBSET_PROGRAM", 0)
        costs, request = costs_of(seed, "m" in shape or seed % 3 == 2), some_links(rng, shape) if seed else shape
        best = optimum(costs, request)
        assert_solves(costs, request, best)
        quick = cc.solve(costs, **request)
        assert cc.verify(costs, quick).ok
        assert (quick.value is None) == (best is None)
        assert best is None or min(quick.bound, quick.value) <= best <= max(quick.bound, quick.value)


def test_a_walk_takes_its_forced_arcs_even_where_a_detour_is_shorter():
    for seed in range(4):
        costs = costs_of(seed, False)[:5, :5] ** 2
        costs[0, 1], costs[3, 2] = 5000, 7
        allowed = costs.copy()
        allowed[4, 0] = np.inf
        far = closure(allowed)
        stops = [(0, 1, 5000), (3, 2, 7), (4, 4, 0)]
        best = min(
            sum(
                own + (0 if b == order[(i + 1) % 3][0] else far[b][order[(i + 1) % 3][0]])
                for i, (_, b, own) in enumerate(order)
            )
            for order in itertools.permutations(stops)
        )
        result = cc.solve(costs, walks=True, force=[(0, 1), (3, 2)], forbid=[(4, 0)], method="exact")
        assert result.value == (None if best == math.inf else best)
        assert cc.verify(costs, result).complete


def short_cycles(point):
    """No cycle has more than four vertices."""
    for group in itertools.combinations(range(point.n), 5):
        links = [(u, v, 1) for (u, v), x in point.as_dict().items() if u in group and v in group and x > 0.9]
        if len({vertex for link in links for vertex in link[:2]}) == 5 and nx.is_connected(
            nx.Graph(link[:2] for link in links)
        ):
            yield Cut("length", links=[(u, v, 1) for u, v, _ in links], upper=len(links) - 1)


def on(model, links):
    return sum(model.x[link] for link in links if link in model.links)


FAVOURED = [(a, b) for a in range(3) for b in range(3, N)]


def even_crossings(model):
    model.half = pyo.Var(domain=pyo.Integers)
    model.even = pyo.Constraint(expr=model.half * 2 == on(model, [link for link in FAVOURED if sum(link) % 2]) - 2)


def tenths(model):
    model.spare = pyo.Var(bounds=(-0.25, None))
    model.few = pyo.Constraint(expr=0.1 * on(model, FAVOURED[:6]) + model.spare / 3 == 1 / 30)


RULES = {
    even_crossings: lambda cycles, used: sum(sum(link) % 2 for link in used & set(FAVOURED)) % 2 == 0,
    tenths: lambda cycles, used: len(used & set(FAVOURED[:6])) <= 1,
}


@every_shape
def test_rules_with_variables_of_their_own(shape):
    rng = np.random.default_rng(len(str(shape)))
    for seed, rules in enumerate([[even_crossings], [tenths], list(RULES)]):
        costs, request = costs_of(seed + 1, "m" in shape or seed == 0), some_links(rng, shape) if seed else shape
        best = optimum(costs, request, lambda *cover, rules=rules: all(RULES[rule](*cover) for rule in rules))
        assert_solves(costs, request, best, constraints=rules)


@pytest.mark.parametrize("shape", [{"k": 2}, {"k": 3, "maximize": True}, {"m": 2}], ids=str)
def test_a_cut_family_limits_the_length_of_cycles(shape):
    for seed in range(4):
        costs, request = (
            costs_of(seed, "m" in shape),
            some_links(np.random.default_rng(seed), shape) if seed > 1 else shape,
        )
        rules = [even_crossings] * (seed == 3)
        best = optimum(costs, request, lambda c, u, r=rules: max(map(len, c)) <= 4 and all(RULES[x](c, u) for x in r))
        assert_solves(costs, request, best, cuts=[short_cycles], constraints=rules)


def test_a_result_with_users_rows_is_never_the_plain_optimum():
    costs = clustered(0, N)
    plain = cc.solve(costs, method="exact")
    first = tuple(plain.cycles[0][:2])

    def without(model):
        model.x[first].fix(0)

    result = cc.solve(costs, constraints=[without])
    assert result.value > plain.value
    assert "user's rules without" in str(result)
    assert "not for the plain one" in cc.verify(costs, result).proven[-1]
    assert not cc.verify(costs, result, k=1).ok
    data = json.loads(result.to_json())
    del data["problem"]["constraints"]
    assert not cc.verify(costs, cc.Result.from_dict(data)).ok
    data = json.loads(result.to_json()) | {"cycles": plain.cycles, "value": plain.value}
    assert "of the user's: the bounds of x" in cc.verify(costs, cc.Result.from_dict(data)).rejected[0]


def unbounded(model):
    model.u = pyo.Var([0, 1], domain=pyo.NonNegativeReals)
    model.order = pyo.Constraint(expr=model.u[0] - model.u[1] + 5 * model.x[0, 1] <= 4)


def squared(model):
    model.square = pyo.Constraint(expr=model.x[0, 1] * model.x[1, 2] <= 0)


def other_objective(model):
    model.cost.expr = model.x[0, 1]


def fickle(point):
    if not point.integral:
        yield Cut("wrong", [Term(range(point.n), inside=1)], upper=1)


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({"force": [(0, 1)], "forbid": [(0, 1)]}, "both forced and forbidden"),
        ({"force": (0, 1)}, "list of pairs"),
        ({"forbid": [(2, 2)]}, "to itself"),
        ({"start": 99}, "no vertex 99"),
        ({"start": 1, "end": 1}, "is a tour"),
        ({"open_path": True, "k": 2}, "one path"),
        ({"open_path": True, "walks": True}, "drop --walks"),
        ({"constraints": [tenths], "method": "laminar"}, "only the exact method"),
        ({"constraints": [tenths], "walks": True}, "drop walks"),
        ({"constraints": [unbounded]}, r"u\[0\] unbounded"),
        ({"constraints": [squared]}, "square is not linear"),
        ({"constraints": [other_objective]}, "changes the objective"),
        ({"cuts": [7]}, "list of functions"),
        ({"cuts": [fickle]}, "fickle gave a row that breaks a cover"),
    ],
)
def test_a_bad_request_names_its_fault(keywords, words):
    with pytest.raises(cc.InputError, match=words):
        cc.solve(clustered(1, 16), **keywords)


def test_a_large_constant_does_not_loosen_the_tolerance_for_a_path():
    costs = clustered(3, N) / 7 + 1e10
    result = cc.solve(costs, open_path=True, method="exact")
    assert result.value == pytest.approx(float(optimum(costs, {"open_path": True})), abs=1e-4)


@pytest.mark.parametrize("fixed", [[(0, 4)], [(0, 4), (2, 1), (3, 5)]])
def test_the_fixed_edges_of_a_symmetric_instance_have_no_direction(fixed):
    free = cc.Instance.from_matrix(costs_of(1, True))
    instance = cc.Instance(free.costs, free.labels, fixed_links=tuple(fixed))
    result = cc.solve(instance, method="exact")
    assert result.value == optimum(free.costs, {"m": 1, "force": fixed})
    assert cc.verify(instance, result, k=1).complete
    assert "ignores the links" in cc.verify(instance, cc.solve(free)).rejected[0]


def test_the_command_line_takes_names_and_verify_holds_the_result_to_them(tmp_path, capsys):
    source, saved = str(tmp_path / "towns.csv"), str(tmp_path / "path.json")
    cc.write(cc.Instance.from_matrix(clustered(0, 5), ["mill", "farm", "port", "mine", "a,b"]), source)
    flags = ["--start", "port", "--force", 'mill,"a,b"', "--forbid", "port,farm"]
    assert run(["solve", source, *flags, "--method", "exact", "-o", saved]) == 0
    assert "path         port, " in capsys.readouterr().out
    assert run(["verify", source, saved, "--strict", *flags]) == 0
    assert capsys.readouterr().out.startswith("problem      cheapest open path from port; using mill → a,b; without")
    assert run(["verify", source, saved, *flags[:4]]) == 1
    assert run(["solve", source, "--force", "mill"]) == 2
