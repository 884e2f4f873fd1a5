"""The exact method for m cycles against exhaustive search and reference optima."""

import itertools
from collections import Counter

import numpy as np
import pytest

import cyclecover as cc
from cyclecover import Instance
from cyclecover.certificates.tree.network import network_of
from cyclecover.certificates.tree.rows import subtour_row
from cyclecover.clock import Clock
from cyclecover.exact.branch_and_price import pricing
from cyclecover.methods.conclusion import conclude
from cyclecover.methods.m_cycles import exact
from cyclecover.methods.task import Task
from cyclecover.optimality import optimality_tolerance
from cyclecover.problem import Problem
from cyclecover.result import Result
from tests.brute_force import best_k_cover, best_m_cover
from tests.exact.branch_and_price.inputs import KINDS, optima_by_lengths, planar, random_graph, rounded
from tests.public_data import DATA, reference_rows


def solve(instance, clock=None, **keywords):
    task = Task(instance, Problem.of(**keywords), clock or Clock())
    return conclude(task, exact.solve_exactly(task), {})


def check_against(optima, instance, m, lengths=(), maximize=False):
    fitting = [v for sizes, v in optima.items() if len(sizes) == m and not Counter(lengths) - Counter(sizes)]
    result = solve(instance, m=m, lengths=lengths, maximize=maximize)
    assert result.status == ("optimal" if fitting else "infeasible")
    assert cc.verify(instance, result).complete
    if fitting:
        optimum, value = (max if maximize else min)(fitting), instance.cost_of(result.cycles)
        assert abs(value - optimum) <= optimality_tolerance(instance, value, maximize)
        assert result.bound >= optimum if maximize else result.bound <= optimum
    return result


def test_the_program_over_subsets_agrees_with_plain_enumeration():
    costs = random_graph(0, 8, low=-9, density=0.9)
    assert optima_by_lengths(costs)[3, 5] == best_m_cover(costs, 2, lengths=(3,))
    assert optima_by_lengths(costs, maximize=True)[(8,)] == best_m_cover(costs, 1, maximize=True)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("maximize", [False, True])
def test_agrees_with_exhaustive_search(kind, maximize):
    instance = Instance.from_matrix(KINDS[kind](7, 10))
    optima = optima_by_lengths(instance.costs, maximize)
    for m, lengths in [(1, ()), (2, ()), (3, ()), (2, (3, 7)), (2, (5,)), (3, (4,))]:
        check_against(optima, instance, m, lengths, maximize)


@pytest.fixture
def without_heuristics(monkeypatch):
    """Leave it to the searches to find the optimum, and not merely to confirm it."""
    monkeypatch.setattr("cyclecover.rounding.undirected.repair", lambda *_, **__: None)
    monkeypatch.setattr("cyclecover.rounding.undirected.improve", lambda _, cover, *__, **___: cover)


@pytest.mark.usefixtures("without_heuristics")
@pytest.mark.parametrize("route", ["pricing", "edges alone", "too many paths"])
def test_each_search_finds_the_optimum_unaided(route, monkeypatch):
    monkeypatch.setattr(exact, "_FIRST_PATIENCE", 0)
    if route == "edges alone":
        monkeypatch.setattr(exact, "LARGEST_COUNTED", 0)
    if route == "too many paths":
        monkeypatch.setattr(pricing, "_FLOOD", 20)
        monkeypatch.setattr(pricing, "_ROOM", 60)
    stages = set()
    for seed in range(5):
        instance = Instance.from_matrix(
            random_graph(seed, 11 if route == "pricing" else 9, high=99, density=1 - seed / 8)
        )
        optima = optima_by_lengths(instance.costs)
        for m, lengths in [(1, ()), (2, ()), (3, ()), (2, (4,))]:
            stages.update(check_against(optima, instance, m, lengths).steps.bounds)
    assert ("branch-and-price" in stages) == (route != "edges alone")


def petersen():
    costs = np.full((10, 10), np.inf)
    for v in range(5):
        for u, w in [(v, (v + 1) % 5), (v, v + 5), (v + 5, (v + 2) % 5 + 5)]:
            costs[u, w] = costs[w, u] = 1
    return Instance.from_matrix(costs)


@pytest.mark.parametrize(
    ("m", "lengths", "status"),
    [(1, (), "infeasible"), (2, (), "optimal"), (2, (4,), "infeasible"), (3, (), "infeasible")],
)
def test_the_petersen_graph_splits_into_two_pentagons_and_nothing_else(m, lengths, status):
    result = solve(petersen(), m=m, lengths=lengths)
    assert result.status == status
    assert cc.verify(petersen(), result).complete


@pytest.mark.parametrize("keywords", [{}, {"roots": [4]}, {"roots": "all"}, {"maximize": True}])
def test_serves_tours_on_symmetric_costs(keywords):
    instance = rounded(planar(2, 7, clusters=2))
    result = solve(instance, **keywords)
    assert (result.status, result.value) == (
        "optimal",
        best_k_cover(instance.costs, 1, maximize=result.problem.maximize),
    )
    assert cc.verify(instance, result).ok


def test_at_the_limits_of_all_searches_the_result_is_only_feasible(monkeypatch):
    instance = Instance.from_matrix(random_graph(1, 11, high=99))
    optimum = optima_by_lengths(instance.costs)[5, 6]
    monkeypatch.setattr(exact, "LARGEST_COUNTED", 0)
    monkeypatch.setattr(exact, "_LAST_PATIENCE", 0)
    result = solve(instance, m=2, lengths=(5, 6))
    assert result.status == "feasible"
    assert result.bound < optimum <= result.value
    assert "limit" in result.notes[0]
    assert cc.verify(instance, result).ok


class Countdown(Clock):
    """Expires after it has been read a given number of times."""

    def __init__(self, readings):
        super().__init__()
        self.readings = readings

    @property
    def remaining(self):
        self.readings -= 1
        return np.inf if self.readings > 0 else 0.0


@pytest.mark.usefixtures("without_heuristics")
@pytest.mark.parametrize(("seed", "m", "lengths"), [(1, 6, (4,)), (3, 1, ())])
def test_a_stop_at_any_moment_leaves_a_cover_and_a_true_bound(seed, m, lengths):
    instance = rounded(planar(seed, 22 if lengths else 30, clusters=0 if lengths else 6))
    whole = Countdown(10**9)
    optimum = solve(instance, whole, m=m, lengths=lengths).value
    bounds = set()
    for readings in np.unique(np.geomspace(1, 10**9 - whole.readings, 14).astype(int)).tolist():
        result = solve(instance, Countdown(readings), m=m, lengths=lengths)
        assert result.bound <= optimum <= result.value
        assert cc.verify(instance, result).complete
        bounds.add(result.bound)
    assert len(bounds) >= 3


def test_solve_repeats_itself_and_survives_json():
    instance = rounded(planar(0, 16))
    first, second = (cc.solve(instance, m=5, method="exact", seed=3) for _ in range(2))
    assert (first.status, first.cycles, first.certificate) == ("optimal", second.cycles, second.certificate)
    assert cc.verify(instance, Result.from_json(first.to_json())).ok


@pytest.mark.parametrize(
    "row",
    reference_rows("reference/m-cycles.csv"),
    ids=lambda row: f"{row['instance']}-{row['sense']}-{row['m']}",
)
def test_proves_the_reference_optimum(row):
    instance = cc.read(DATA / "tsplib" / "tsp" / f"{row['instance']}.tsp")
    result = solve(instance, m=int(row["m"]), maximize=row["sense"] == "max")
    assert (result.status, result.value) == ("optimal", int(row["optimum"]))
    assert cc.verify(instance, result).complete


@pytest.mark.parametrize(("m", "lengths"), [(2, (4,)), (3, (3,)), (3, (3, 5)), (3, (3, 3, 6)), (4, (3,))])
def test_a_set_must_be_entered_exactly_if_no_union_of_cycles_has_its_size(m, lengths):
    sizes = [s for s in itertools.product(range(3, 13), repeat=m) if sum(s) == 12 and s[: len(lengths)] == lengths]
    sums = {sum(some) for s in sizes for count in range(m + 1) for some in itertools.combinations(s, count)}
    problem, singles = Problem.of(m=m, lengths=lengths), [[v] for v in range(12)]
    network = network_of(Instance.from_matrix(np.ones((12, 12))), problem, 0, singles, False)
    excused = {size for size in range(1, 12) if subtour_row(network, [*range(size)]).singles}
    assert sums - {0, 12} <= excused
    assert excused <= sums or m - len(lengths) > 2


def test_one_prescribed_cycle_beside_one_long_one_needs_few_nodes():
    result = solve(rounded(planar(1, 18, clusters=4)), m=2, lengths=(5,))
    assert result.status == "optimal"
    assert result.certificate.get("search", {}).get("nodes", 0) < 50
