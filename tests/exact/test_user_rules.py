"""Users' rules and cuts, however they are scaled, end in the optimum that brute force finds, with a checked proof."""

import itertools
import json
import random
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pyomo.environ as pyo
import pytest

import cyclecover as cc
from cyclecover.certificates.tree.user_cuts import conflict_row, tightened
from cyclecover.certificates.user_rows import UserInequality, UserSystem
from cyclecover.exact.tree.search_lp import SearchLP
from cyclecover.lp.feasibility import Infeasible, solve_in_fractions
from cyclecover.lp.highs import LostPrecision, Program, Rows
from cyclecover.models import Cut
from tests.certificates import stranger
from tests.exact.random_rules import (
    KINDS,
    PROBLEMS,
    budget,
    cut_function,
    outcome,
    random_case,
    through_a_variable,
    time_windows,
)

RING = [[0, 1, 9, 9], [9, 0, 1, 9], [9, 9, 0, 1], [1, 9, 9, 0]]


@pytest.mark.parametrize("kind", KINDS, ids=lambda kind: kind.__name__)
@pytest.mark.parametrize("graph", PROBLEMS)
def test_random_rules_agree_with_brute_force(graph, kind):
    for seed in range(4):
        case = random_case(seed, graph, kind, largest=6)
        result, verdict = outcome(case)
        assert verdict == "right"
        if "proof" in result.certificate:
            assert stranger.accepts(case.costs, list(range(len(case.costs))), json.loads(result.to_json()))


@pytest.mark.parametrize(
    ("seed", "graph", "kind"), [(149, "arcs", cut_function), (157, "symmetric", through_a_variable)]
)
def test_a_link_whose_value_is_noise_does_not_hide_a_subtour(seed, graph, kind):
    """Rows of mixed scales leave an LP optimum with two whole cycles, and a link between them at less than 1e-6."""
    assert outcome(random_case(seed, graph, kind))[1] == "right"


def value_with(row, **keywords):
    def rule(model):
        model.row = pyo.Constraint(expr=row(model.x))

    result = cc.solve(RING, constraints=[rule], **keywords)
    assert cc.verify(RING, result, constraints=[rule]).complete
    return result.value


@pytest.mark.parametrize(
    ("row", "optimum"),
    [
        (lambda x: 0.1 * x[0, 1] + 0.2 * x[1, 2] <= 0.3, 4),
        (lambda x: 0.1 * x[0, 1] + 0.2 * x[0, 1] <= 0.3, 4),
        (lambda x: 0.8 * x[0, 1] <= 0.7 + 0.1, 4),
        (lambda x: (x[0, 1] + x[1, 2] + x[2, 3]) / 3 >= 1, 4),
        (lambda x: 0.3 - 1e9 * (1 - x[0, 1]) <= 0.3 * x[1, 2], 4),
        (lambda x: 0.3 - 1e9 * (1 - x[0, 1]) <= 0.299999999 * x[1, 2], 28),
        (lambda x: 0.1 * x[0, 1] + 0.2 * x[1, 2] <= 0.299999999999, 28),
        (lambda x: 1e-9 * x[0, 1] <= 0, 28),
        (lambda x: 1e9 * x[0, 1] + 1e-9 * x[1, 2] <= 1e9, 28),
    ],
)
def test_a_row_means_what_was_typed(row, optimum):
    assert value_with(row) == optimum


@pytest.mark.parametrize("size", [1e-9, 1e-6, 1.0, 1e9])
def test_a_cut_counts_however_little_it_is_violated(size):
    for links, upper in (([(0, 1, size)], 0), ([(0, 1, size), (1, 2, 1000)], 1000)):
        assert cc.solve(RING, cuts=[lambda point, a=links, b=upper: [Cut("mine", links=a, upper=b)]]).value == 28


@pytest.mark.parametrize("graph", PROBLEMS)
def test_the_search_recovers_if_highs_fails_on_every_lp_with_a_users_row(graph, monkeypatch):
    solve, failures = SearchLP._solve_program, []

    def fail(*_, **__):
        failures.append(1)
        raise LostPrecision("unknown")

    def failing(self, *arguments):
        with monkeypatch.context() as patch:
            if any(row.description[0] == "tightened" for row in self.rows):
                patch.setattr(self._program, "solve", fail)
            return solve(self, *arguments)

    monkeypatch.setattr(SearchLP, "_solve_program", failing)
    assert {outcome(random_case(seed, graph, budget, largest=6))[1] for seed in range(6)} == {"right"}
    assert failures


def test_a_search_that_cannot_decide_names_the_worst_row(monkeypatch):
    def rule(model):
        model.mild = pyo.Constraint(expr=model.x[0, 1] + 2 * model.x[1, 2] <= 2)
        model.wild = pyo.Constraint(expr=1e-4 * model.x[0, 1] + 1e4 * model.x[2, 1] <= 1)

    monkeypatch.setattr("cyclecover.exact.tree.node_lp.NodeLP.dual_bound", lambda *_: None)
    result = cc.solve(RING, method="exact", constraints=[rule])
    assert result.status in ("feasible", "no_solution")
    assert "wild is scaled worst" in result.notes[0]


def test_time_windows_use_paths_that_the_rules_forbid():
    results = (outcome(random_case(seed, "arcs", time_windows)) for seed in range(40))
    rows = (row for result, _ in results for row in result.certificate.get("proof", {}).get("rows", ()))
    assert any(row[0] == "conflict" and len(row[1]) > 2 for row in rows)


def test_verify_compares_the_certificates_rows_with_the_rule():
    def at_most(side):
        return lambda model: model.add_component("row", pyo.Constraint(expr=model.x[0, 1] + model.x[1, 2] <= side))

    def also_another(model):
        at_most(1)(model)
        model.other = pyo.Constraint(expr=model.x[2, 1] <= 0)

    result = cc.solve(RING, k=2, constraints=[at_most(1)])
    assert cc.verify(RING, result, constraints=[at_most(1)]).complete
    assert cc.verify(RING, result, constraints=at_most(1), k=2).complete
    assert "not for the problem" in cc.verify(RING, result, constraints=[at_most(1)], k=1).rejected[0]
    assert "lacks the row row" in cc.verify(RING, result, constraints=[at_most(0)]).rejected[0]
    assert "lacks the row other" in cc.verify(RING, result, constraints=[also_another]).rejected[0]
    stricter = cc.solve(RING, constraints=[also_another])
    assert "has the row other" in cc.verify(RING, stricter, constraints=[at_most(1)]).rejected[0]
    assert not cc.verify(RING, result, constraints=[]).ok
    assert not cc.verify(RING, cc.solve(RING), constraints=[at_most(1)]).ok


def test_rows_from_a_cut_function_are_not_taken_for_checked():
    def not_first(point):
        yield Cut("not first", links=[(0, 1, 1)], upper=0)

    verdict = cc.verify(RING, cc.solve(RING, cuts=[not_first]), cuts=[not_first])
    assert (verdict.ok, verdict.complete) == (True, False)


def test_user_rows_count_for_nothing_unless_the_problem_names_rules():
    result = cc.solve(RING, constraints=[lambda model: model.x[0, 1].fix(0)])
    forged = replace(result, problem=cc.Problem())
    assert not cc.verify(RING, forged).ok
    assert not stranger.accepts(RING, [0, 1, 2, 3], json.loads(forged.to_json()))


@pytest.mark.parametrize("seed", range(4))
def test_a_tightened_row_with_its_fixings_has_the_same_solutions(seed):
    rng, keys = random.Random(seed), [("x", 0, 1), ("r", 1), ("y", 0), ("y", 1)]
    ranges = [range(2), range(2), range(4), [Fraction(half, 2) for half in range(5)]]
    for _ in range(100):
        terms = {key: Fraction(rng.choice([-1000, -3, -1, 1, 2, 7, 1000])) for key in keys}
        row = UserInequality("row", terms, Fraction(rng.choice([-1000, 0, 1000]) + rng.randint(-9, 9)))
        system = UserSystem([row], ["whole", "real"], [(3, True), (2, False)])
        tight, fixed = tightened(system, 0)
        for point in (dict(zip(keys, values, strict=True)) for values in itertools.product(*ranges)):
            at_best = all(point[key] == system.top(key) * (terms[key] < 0) for key in fixed)
            assert (row.excess(point) <= 0) == (at_best and tight.excess(point) <= 0)


def test_a_conflict_row_with_its_chords_cuts_off_just_the_covers_that_have_the_conflict():
    n, ones, zeros = 6, [(0, 1), (1, 2), (2, 3), (4, 5)], [(5, 0)]
    terms = {("x", *arc): Fraction(1 if arc in ones else -1) for arc in ones + zeros}
    system = UserSystem([UserInequality("row", terms, Fraction(3))])
    row = conflict_row(system, n, True, *([u * n + v for u, v in arcs] for arcs in (ones, zeros)), [["sum", [0], [1]]])
    assert row.singles[0 * n + 3] == 1
    for heads in itertools.permutations(range(n)):
        arcs = set(enumerate(heads))
        is_cut_off = sum(row.singles.get(u * n + v, 0) for u, v in arcs) > row.side
        assert is_cut_off == (arcs >= set(ones) and arcs.isdisjoint(zeros))


@pytest.mark.parametrize("seed", range(3))
def test_the_simplex_in_fractions_gives_a_solution_or_a_proof_and_agrees_with_highs(seed):
    rng, verdicts = np.random.default_rng(seed), set()
    for _ in range(60):
        matrix, sides = rng.integers(-3, 4, (7, 4)) * (rng.random((7, 4)) < 0.6), rng.integers(-3, 9, 7)
        rows = [
            ({j: Fraction(a) for j, a in enumerate(row) if a}, Fraction(b))
            for row, b in zip(matrix.tolist(), sides.tolist(), strict=True)
        ]
        found = solve_in_fractions(rows, [(1, 4)] * 4, cc.Clock())
        if isinstance(found, Infeasible):
            y = np.array([found.multipliers.get(row, 0) for row in range(7)])
            assert (y >= 0).all()
            assert sum(min(a, 4 * a) for a in y @ matrix) > y @ sides
        else:
            assert (matrix @ np.array(found) <= sides).all()
            assert all(1 <= value <= 4 for value in found)
        program = Program(np.zeros(4), np.ones(4), np.full(4, 4.0))
        program.append(Rows.of(matrix, np.full(7, -np.inf), sides))
        verdicts.add((program.solve().status, isinstance(found, Infeasible)))
    assert verdicts == {("optimal", False), ("infeasible", True)}
