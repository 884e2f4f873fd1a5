"""The rows that count cycles: the search for short cycles, the steps' bounds, the guards and the limits."""

import copy
import functools
import json
import random
from collections import Counter

import numpy as np
import pytest

import cyclecover as cc
from cyclecover.certificates.cycles import dualised, short_cycles
from cyclecover.certificates.cycles import rows as cycle_rows
from cyclecover.certificates.cycles.dualised import DualisedCycleRows
from cyclecover.certificates.cycles.turns import Payments
from cyclecover.certificates.evidence import Unsupported
from cyclecover.certificates.tree.box import Box
from cyclecover.certificates.tree.network import network_of
from cyclecover.certificates.tree.rows import described_row
from cyclecover.certificates.tree.steps import ProofStep, apply_step, dual_bound
from cyclecover.exact.branch_and_price import pricing
from cyclecover.separation.subset_rows import broken_subsets
from tests.brute_force import covers, exact_costs
from tests.exact.branch_and_price.inputs import every_cycle, length_of, optima_by_lengths, planar, random_graph, rounded


def edges_of(cycle):
    return {frozenset(pair) for pair in zip(cycle, [*cycle[1:], cycle[0]], strict=True)}


def paid(lengths, cycle):
    spurs = np.argwhere(lengths.spurs).tolist()
    total = sum(lengths.spurs[u, v] for u, v in spurs if u in cycle and frozenset((u, v)) not in edges_of(cycle))
    return (
        total + length_of(lengths.tolls, cycle) + lengths.members[cycle].sum(axis=0) // lengths.divisors @ lengths.fees
    )


@pytest.mark.parametrize("seed", range(24))
def test_the_search_finds_a_shortest_cycle_of_each_size(seed, monkeypatch):
    """Small tables make it work in blocks, and work out the walks home and merge paths at every size."""
    for name, value in {"_FEW": 1, "_GROWTH": 0, "_FIRST_TABLE": 100}.items() if seed % 4 else ():
        monkeypatch.setattr(short_cycles, name, value)
    rng, n, missing = np.random.default_rng(seed), 9, 10**6
    costs = cc.Instance.from_matrix(random_graph(seed, n, high=1 + seed % 5, density=0.55)).costs
    spurs = rng.integers(0, 9, (n, n)) * (rng.random((n, n)) < 0.2) * np.isfinite(costs)
    members, divisors = (rng.random((n, 3)) < 0.5).astype(np.int8), np.array([2, 2, 3], dtype=np.int8)
    lengths = Payments(np.minimum(costs, missing).astype(int), spurs, members, divisors, rng.integers(0, 7, 3))
    totals = [(len(cycle), paid(lengths, cycle)) for cycle in every_cycle(costs)]
    for most, exactly in [(3, False), (6, False), (9, False), (4, True), (7, True), (9, True)]:
        least = min((total for size, total in totals if size == most or (size < most and not exactly)), default=missing)
        for limit in {min(least + extra, missing) for extra in (0, 1, 9)}:
            found = short_cycles.short_cycles(lengths, limit, most, lambda *_: slice(None), exactly=exactly)
            pairs = [pair for values, cycles in found for pair in zip(values.tolist(), cycles.tolist(), strict=True)]
            assert all(total == paid(lengths, cycle) and len(set(cycle)) == len(cycle) for total, cycle in pairs)
            assert min((total for total, _ in pairs), default=limit) == least


def charged(instance, problem, rows, prices=None):
    network = network_of(instance, problem, 0, [[v] for v in range(instance.n)], directed=False)
    charge = DualisedCycleRows(network, [(described_row(network, row), y) for row, y in rows], lambda _: None)
    return network, Box.of(network), ProofStep(prices or [0] * instance.n, [(charge, 1)])


@pytest.mark.parametrize("lengths", [(), (3,), (4, 4)])
def test_no_accepted_step_rules_out_a_cover_within_its_limit(lengths):
    instance, problem = cc.Instance.from_matrix(random_graph(0, 8, density=0.8)), cc.Problem.of(m=2, lengths=lengths)
    fitting = sorted(
        (weight, cycles)
        for weight, cycles in covers(exact_costs(instance.costs), 3)
        if len(cycles) == 2 and not Counter(lengths) - Counter(map(len, cycles))
    )
    rng, outcomes, limit = random.Random(0), Counter(), int(fitting[0][0]) + 10
    for _ in range(150):
        rows = [(["cycles"], rng.randrange(30)), *((["length", size], rng.randrange(9)) for size in set(lengths))]
        rows += [([kind, *rng.sample(range(8), 2)], rng.randrange(20)) for kind in ("toll", "spur")]
        rows += [(["subset", rng.choice([2, 3]), rng.sample(range(8), rng.choice([3, 5]))], rng.randrange(9))]
        network, box, step = charged(instance, problem, rows, [rng.randrange(5) for _ in range(8)])
        try:
            left = apply_step(network, box, step, limit)
        except Unsupported:
            outcomes["refused"] += 1
            continue
        outcomes["accepted"] += 1
        assert dual_bound(network, box, step)[0] <= fitting[0][0]
        for cycles in (cycles for weight, cycles in fitting if weight <= limit):
            used = {min(edge) * 8 + max(edge) for cycle in cycles for edge in edges_of(cycle)}
            assert set(left.numbers[left.lower > 0].tolist()) <= used <= set(left.numbers.tolist())
    assert min(outcomes["accepted"], outcomes["refused"]) > 10


@functools.cache
def honest(lengths):
    """A result whose proof has every kind of row on cycles that its problem can have."""
    for seed in range(200):
        instance = rounded(planar(seed, 11 if lengths else 10))
        result = cc.solve(instance, m=3, lengths=lengths, method="exact")
        kinds = {row[0] for row in result.certificate.get("proof", {}).get("rows", ())}
        if kinds >= ({"length", "spur"} if lengths else {"cycles", "subset"}):
            return instance, json.loads(result.to_json())
    raise AssertionError("no instance needs these rows")


def verdict_on(instance, data):
    return cc.verify(instance, cc.Result.from_json(json.dumps(data)))


def with_step(data, rows, **changes):
    """Put a step with some new rows and their multipliers first."""
    data = copy.deepcopy(data)
    proof, n = data["certificate"]["proof"], data["instance"]["n"]
    numbers = [n + len(proof["rows"]) + place for place in range(len(rows))]
    proof["rows"] += [row for row, _ in rows]
    proof["nodes"][0]["steps"].insert(0, {"prices": [0] * n, "rows": numbers, "multipliers": [y for _, y in rows]})
    proof |= changes
    return data


@pytest.mark.parametrize(
    ("reason", "rows"),
    [
        ("pays less than it earns", [(["cycles"], 2**50)]),
        ("pays less than it earns", [(["length", 4], 2**50)]),
        ("not prescribed", [(["length", 3], 1)]),
        ("only one end", [(["spur", 1, 1], 1)]),
        ("out of range", [(["toll", 1, 11], 1)]),
        ("out of range", [(["subset", 101, [1, 2]], 1)]),
        ("out of range", [(["subset", 2, [-1]], 1)]),
        ("less than 2", [(["subset", 1, [1, 2]], 1)]),
        ("wrong number of entries", [(["cycles", 4], 1)]),
        ("negative multiplier", [(["spur", 1, 2], -1)]),
        ("twice", [(["length", 4], 1), (["length", 4], 1)]),
        ("twice", [(["toll", 1, 2], 1), (["toll", 2, 1], 2)]),
        ("too large", [(["spur", 1, 2], 2**58), (["spur", 1, 3], 2**58)]),
    ],
)
def test_each_guard_rejects_its_forgery(reason, rows):
    instance, data = honest((4,))
    assert verdict_on(instance, with_step(data, [(["cycles"], 0)])).complete
    assert reason in "".join(verdict_on(instance, with_step(data, rows)).rejected)


def test_cycles_are_counted_only_for_m_on_few_single_vertices(monkeypatch):
    instance, problem, singles = rounded(planar(0, 7)), cc.Problem.of(m=2), [[v] for v in range(7)]
    for asked, groups in [(cc.Problem.of(k=2), singles), (problem, [[0, 1], *singles[2:]])]:
        with pytest.raises(Unsupported, match="only m cycles on single vertices"):
            described_row(network_of(instance, asked, 0, groups, directed=False), ["cycles"])
    monkeypatch.setattr(cycle_rows, "LARGEST_COUNTED", 6)
    with pytest.raises(Unsupported, match="up to 6 vertices"):
        charged(instance, problem, [(["cycles"], 1)])


def test_a_step_with_too_many_free_edges_or_paths_is_refused():
    with pytest.raises(Unsupported, match="too many edges"):
        dual_bound(*charged(cc.Instance.from_matrix(np.zeros((170, 170))), cc.Problem.of(m=2), [(["cycles"], 1)]))
    # This step is true, but a path pays its fee only with its last vertex.
    instance, rows = (
        cc.Instance.from_matrix(np.zeros((60, 60))),
        [(["length", 20], 1), (["subset", 20, [*range(60)]], 1)],
    )
    with pytest.raises(Unsupported, match="too many paths"):
        dual_bound(*charged(instance, cc.Problem.of(m=2, lengths=[20]), rows))


def test_work_on_paths_draws_on_the_allowance_of_the_proof(monkeypatch):
    instance, data = honest(())
    assert verdict_on(instance, data).complete
    monkeypatch.setattr(dualised, "PATH_WORK", 10**9)
    assert "more work than its size allows" in verdict_on(instance, data).rejected[0]


def test_a_proof_that_would_be_refused_for_its_work_is_left_out(monkeypatch):
    instance, _ = honest(())
    monkeypatch.setattr("cyclecover.exact.branch_and_price.safe_duals.PATH_WORK", 10**9)
    result = cc.solve(instance, m=3, method="exact")
    assert (result.status, "proof" in result.certificate) == ("optimal", False)
    assert "left out" in result.notes[0]


@pytest.mark.parametrize("lengths", [(), (4,)])
def test_no_changed_proof_shows_what_exhaustive_search_refutes(lengths):
    """Each forgery claims the least false bound, for the proof's own problem or for another."""
    instance, data = honest(lengths)
    optima, rng = optima_by_lengths(instance.costs), random.Random(0)
    for _ in range(80):
        forged = copy.deepcopy(data) | {"status": "no_solution", "cycles": [], "value": None, "bound": 0}
        m, asked = rng.choice([(3, lengths)] * 4 + [(2, lengths), (3, ()), (3, (3, 3))])
        best = min(v for sizes, v in optima.items() if len(sizes) == m and not Counter(asked) - Counter(sizes))
        forged["problem"] |= {"m": m, "lengths": list(asked)}
        forged["certificate"]["search"]["bound"] = str(best + 1)
        proof = forged["certificate"]["proof"]
        for _ in range(rng.randrange(4)):
            step = rng.choice([step for node in proof["nodes"] for step in node["steps"] if step["rows"]])
            place, row = rng.randrange(len(step["rows"])), rng.choice(proof["rows"])
            if row[0] == "subset" and rng.random() < 0.5:
                row[2][rng.randrange(len(row[2]))] = rng.randrange(instance.n)
            else:
                step["multipliers"][place] = step["multipliers"][place] * rng.choice([0, 90, 101, 110, 200]) // 100
        assert not verdict_on(instance, forged).ok


@pytest.mark.parametrize("lengths", [(), (4,)])
def test_a_search_that_puts_off_long_cycles_still_ends_with_a_proof(lengths, monkeypatch):
    instance, data = honest(lengths)
    monkeypatch.setattr(pricing, "_CHEAP", 0)
    monkeypatch.setattr(pricing, "_SHORT", 3)
    result = cc.solve(instance, m=3, lengths=lengths, method="exact")
    assert (result.status, result.value) == ("optimal", data["value"])
    assert cc.verify(instance, result).complete


def test_subset_rows_are_found_for_four_triangles_on_four_vertices_and_for_five_on_five():
    for size, divisor in [(4, 2), (5, 3)]:
        members = np.array([np.roll(np.arange(size) < 3, shift) for shift in range(size)])
        found = broken_subsets(members, np.full(size, 1 / 3))
        assert divisor in [d for d, _ in found]
        assert all((members[:, list(chosen)].sum(axis=1) // d).sum() / 3 > len(chosen) // d for d, chosen in found)


def test_progress_moves_while_cycles_are_priced():
    instance, seen = rounded(planar(0, 30)), []
    cc.solve(instance, m=9, method="exact", progress=seen.append)
    assert len({report.bound for report in seen if report.stage == "branch-and-price"}) > 1
