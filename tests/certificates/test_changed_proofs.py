"""No change to a proof makes the checker accept what exhaustive search refutes."""

import copy
import math
import random
from dataclasses import replace
from fractions import Fraction

import pytest

import cyclecover as cc
from cyclecover.certificates.tree import rows
from cyclecover.optimality import common_divisor
from tests.brute_force import best_k_cover
from tests.certificates import stranger
from tests.certificates.honest import MAKERS, honest, verdict_on
from tests.exact.engines import instance_of, solve_with

every_kind = pytest.mark.parametrize("name", MAKERS)


def by_a_stranger(instance, data):
    return stranger.accepts(instance.costs.tolist(), list(instance.labels), data)


def is_tree(data):
    return data["certificate"]["search"]["kind"] == "branch-and-cut"


@every_kind
def test_an_honest_proof_is_complete_also_for_a_second_checker(name):
    instance, data = honest(name)
    assert verdict_on(instance, data).complete
    assert not is_tree(data) or by_a_stranger(instance, data)


@every_kind
def test_without_its_proof_a_result_is_accepted_but_not_complete(name):
    instance, data = honest(name)
    del data["certificate"]["proof"]
    verdict = verdict_on(instance, data)
    assert (verdict.ok, verdict.complete) == (True, False)


def integer_places(data):
    for key in data if isinstance(data, dict) else range(len(data)) if isinstance(data, list) else ():
        if type(data[key]) is int:
            yield data, key
        yield from integer_places(data[key])


def change(proof, rng):
    """Drop a node or a step, or change a set, a multiplier, a price, a branch or any other number."""
    nodes, listed = proof.get("nodes") or proof.get("sets") or [{}], proof.get("rows")
    node, what = rng.choice(nodes), rng.randrange(7)
    if what == 0:
        nodes.remove(node)
    elif what == 1 and node.get("steps"):
        rng.choice(node["steps"])["ray"] = True
    elif what == 2 and listed and isinstance((row := rng.choice(listed))[-1], list) and row[-1]:
        row[-1].pop() if rng.random() < 0.5 else row[-1].append(rng.randrange(8))
    elif what == 3 and "branch" in node:
        node["branch"] = [rng.randrange(80), rng.randrange(2)]
    elif places := list(integer_places(node if what == 4 else proof)):
        container, key = rng.choice(places)
        container[key] = rng.choice([container[key] + 1, container[key] * 2, -container[key], 0, rng.randrange(8)])


@pytest.mark.parametrize("name", [name for name in MAKERS if name != "infeasible"])
def test_no_changed_proof_shows_a_bound_beyond_a_known_cover(name):
    """The claim is the least false one, and is made with no cover, so that only the proof can refute it."""
    instance, data = honest(name)
    rng, sign = random.Random(name), -1 if data["problem"]["maximize"] else 1
    false = instance.cost_of(data["cycles"]) + sign * common_divisor(instance.costs)
    data |= {"status": "no_solution", "cycles": [], "value": None, "guarantee": None}
    data["certificate"]["search"]["bound"] = str(false)
    for attempt in range(60):
        forged = copy.deepcopy(data)
        for _ in range(attempt % 4):
            change(forged["certificate"]["proof"], rng)
        assert not verdict_on(instance, forged).ok
        assert attempt > 10 or not (is_tree(data) and by_a_stranger(instance, forged))


@pytest.mark.parametrize("name", ["tour", "halved", "k cycles", "edges", "twins", "forbidden", "lengths", "infeasible"])
def test_both_checkers_judge_changed_proofs_alike(name):
    instance, data = honest(name)
    rng, verdicts = random.Random(name), set()
    for _ in range(40):
        forged = copy.deepcopy(data)
        change(forged["certificate"]["proof"], rng)
        ours = verdict_on(instance, forged)
        # Ours looks only at the rows and numbers that it needs, and insists on their ranges.
        if ours.ok or "not closed" in ours.rejected[0]:
            verdicts.add((ours.ok, by_a_stranger(instance, forged)))
    assert (False, False) in verdicts
    assert (False, True) not in verdicts


@pytest.mark.parametrize("name", ["tour", "halved", "k cycles", "edges", "twins", "subsets"])
def test_a_proof_for_k_cycles_shows_nothing_for_more(name):
    instance, data = honest(name)
    for k in (2, 3, 4):
        data["problem"]["k"] = k
        assert not verdict_on(instance, data).ok or best_k_cover(instance.costs, k) == data["value"]
    assert best_k_cover(instance.costs, 4) < data["value"]


@pytest.mark.parametrize("name", ["tour", "halved", "edges", "maximum", "subsets"])
def test_a_worse_cover_is_not_proven_optimal(name):
    instance, data = honest(name)
    rng = random.Random(0)
    for _ in range(10):
        tour = rng.sample(range(instance.n), instance.n)
        value = instance.cost_of([tour])
        forged = copy.deepcopy(data) | {"cycles": [tour], "value": float(value), "bound": float(value)}
        forged["certificate"]["search"]["bound"] = str(value)
        assert not verdict_on(instance, forged).ok or math.isclose(value, data["value"])


def test_an_invalid_cut_in_the_search_never_gives_a_checked_wrong_optimum(monkeypatch):
    def too_strong(network, description):
        row = rows.described_row(network, description)
        return replace(row, side=row.side - 1) if description[0] == "subtour" and len(description[1]) > 2 else row

    monkeypatch.setattr("cyclecover.separation.family.described_row", too_strong)
    misled = 0
    for seed in range(12):
        instance = instance_of("whole", seed, 7)
        try:
            result = solve_with("branch-and-cut", instance)
        except cc.InternalError:
            continue
        if result.status == "infeasible" or Fraction(result.bound) > best_k_cover(instance.costs, 1):
            misled += 1
            assert not cc.verify(instance, result).ok
    assert misled
