"""Each guard of the checker rejects the forgery that it is there for, and hostile proofs meet the limits."""

import json

import numpy as np
import pytest

import cyclecover as cc
from cyclecover.certificates import limits
from cyclecover.certificates.root_sets import check_root_sets
from cyclecover.certificates.tree.network import whole_costs
from cyclecover.cli.app import run
from tests.certificates.honest import honest, verdict_on
from tests.exact.engines import clustered, planar


def proof(data):
    return data["certificate"]["proof"]


def step(data):
    return proof(data)["nodes"][0]["steps"][0]


def using(*rows):
    """Append rows, in which "new" stands for the number of the first, and give the last a multiplier."""

    def forge(data):
        first = len(step(data)["prices"]) + len(proof(data)["rows"])
        proof(data)["rows"] += json.loads(json.dumps(rows).replace('"new"', str(first)))
        step(data).update(rows=[first + len(rows) - 1], multipliers=[1])

    return forge


def setting(part, **values):
    return lambda data: part(data).update(values)


def root(data):
    return proof(data)["nodes"][0]


def search(data):
    return data["certificate"]["search"]


def problem(data):
    return data["problem"]


def own(data):
    return data["certificate"]["user_rows"]


def own_term(term):
    return lambda data: own(data)["rows"][-1][1].append(term)


def deep(data):
    proof(data)["nodes"] = [{"steps": [], "branch": [1, 0]}] * 3000


def laborious(data):
    proof(data)["rows"].append(["user", 0, "1"])
    number = len(step(data)["prices"]) + len(proof(data)["rows"]) - 1
    step(data).update(rows=[number] * 5000, multipliers=[2**1700] * 5000)


SINGLES = [[v] for v in range(8)]
FORGERIES = [
    ("tour", "is not closed", lambda data: proof(data)["nodes"][-1].update(steps=[])),
    ("tour", "too short, too long", using(["lifted", [1, 2], 1])),
    ("tour", "too short, too long", using(["lifted", list(range(8)), 1])),
    ("tour", "repeats a node", using(["lifted", [1, 2, 3, 1], 1])),
    ("tour", "direction is not", using(["lifted", [1, 2, 3], 2])),
    ("tour", "wrong number of entries", using(["lifted", [1, 2, 3]])),
    ("k cycles", "could hold a cycle", using(["lifted", [1, 2, 3], 1])),
    ("roots", "could hold a cycle", using(["lifted", [1, 2, 3], -1])),
    ("edges", "for arcs between single", using(["lifted", [1, 2, 3], 1])),
    ("twins", "for arcs between single", using(["lifted", [0, 1, 2], 1])),
    ("tour", "too short, or repeats", using(["lowest", [3, 3]])),
    ("tour", "needs rows of the user's", using(["conflict", [1], [], [["sum", [], []]]])),
    ("rules", "can be satisfied", using(["conflict", [1], [], [["sum", [0], [1]]]])),
    ("rules", "negative multiplier", using(["conflict", [1], [], [["sum", [0], [-1]]]])),
    ("rules", "lists a variable twice", using(["conflict", [1], [1], [["sum", [0], [1]]]])),
    ("rules", "refutation ends before", using(["conflict", [1], [], []])),
    ("rules", "not whole", using(["conflict", [1], [], [["branch", 1, 0]]])),
    ("rules", "outside a variable's range", using(["conflict", [1], [], [["branch", 0, -1]]])),
    ("rules", "odd entry", using(["conflict", [1], [], [["sum", [0], []]]])),
    ("tour", "ends before its tree", lambda data: proof(data)["nodes"].pop()),
    ("tour", "after its tree is complete", lambda data: proof(data)["nodes"].append({"steps": []})),
    ("tour", 'must be "arcs" or "edges"', setting(proof, links="loops")),
    ("tour", "symmetric costs only", setting(proof, links="edges")),
    ("tour", "no partition", setting(proof, groups=SINGLES[1:])),
    ("tour", "a group is empty", setting(proof, groups=[*SINGLES, []])),
    ("tour", "scale must be whole", setting(proof, scale=10**6)),
    ("tour", "a price for each degree row", setting(step, prices=[0] * 8)),
    ("tour", "has no prices", setting(step, prices=[])),
    ("tour", "negative multiplier", setting(step, rows=[0], multipliers=[-1])),
    ("tour", "a multiplier for each", setting(step, rows=[0], multipliers=[])),
    ("tour", "where whole numbers belong", setting(step, rows=[0], multipliers=[0.5])),
    ("tour", "out of range", setting(step, rows=[-1], multipliers=[1])),
    ("tour", "out of range", setting(step, rows=[0], multipliers=[2**1800])),
    ("tour", "a variable and a whole number", setting(root, branch=[1])),
    ("tour", "does not exist", setting(root, branch=[72, 0])),
    ("tour", "is everything", using(["subtour", list(range(8))])),
    ("tour", "is empty", using(["subtour", []])),
    ("tour", "repeats a node", using(["subtour", [1, 1]])),
    ("tour", "out of range", using(["upper", 72])),
    ("tour", "no known kind", using(["comb", [1]])),
    ("tour", "lists a row twice", using(["halved", [1, 1]])),
    ("tour", "out of range", using(["halved", ["new"]])),
    ("tour", "part that it may not have", using(["halved", [1]], ["halved", ["new"]])),
    ("tour", "only m cycles", using(["forbidden", [[0, 1, 2], [3, 4, 5, 6, 7]]])),
    ("tour", "more than 2,000 deep", deep),
    ("tour", "too many rows", setting(step, rows=[0] * 600_000, multipliers=[0] * 600_000)),
    ("walks", "plainly exists", setting(search, bound=None)),
    (
        "rules",
        "yet the result has a bound",
        lambda data: (search(data).update(bound=None), data["certificate"].pop("proof")),
    ),
    ("tour", "makes no such search", setting(search, kind="root-sets")),
    ("tour", "no such search is made", setting(search, kind="cycle-enumeration")),
    ("tour", "has no proof", setting(search, kind="milp")),
    ("roots", "separates two roots", using(["subtour", [0, 1]])),
    ("roots", "a cycle holds no root", lambda data: data.update(cycles=[[0, 1, 4], [2, 3, 5, 6, 7]])),
    ("forbidden", "is a cover", using(["forbidden", [[0, 1, 2, 3], [4, 5, 6, 7]]])),
    ("forbidden", "no 2-factor", using(["forbidden", [[0, 1, 2], [3, 4, 5]]])),
    ("forbidden", "no 2-factor", using(["forbidden", [[0, 1], [2, 3, 4, 5, 6, 7]]])),
    ("forbidden", "need its links", setting(proof, groups=SINGLES)),
    ("forbidden", "lacks the forced link", lambda data: data.update(cycles=[[0, 2, 1, 3], [4, 5, 6, 7]])),
    ("forbidden", "made of edges", lambda data: (problem(data).pop("force"), proof(data).update(links="arcs"))),
    ("forbidden", "uses the forbidden link", lambda data: problem(data).update(force=[], forbid=[[1, 0]])),
    ("tour", "does not start at", lambda data: problem(data).update(start=data["cycles"][0][1])),
    ("tour", "does not end at", lambda data: problem(data).update(end=data["cycles"][0][1])),
    ("tour", "one list of vertices", lambda data: (problem(data).update(open_path=True), data["cycles"].append([]))),
    ("rules", "not positive", using(["user", 0, "-1"])),
    ("rules", "not whole", setting(root, branch=[57, 0])),
    ("rules", "an r that does not exist", own_term(["r", 0, "1"])),
    ("rules", "odd term", own_term(["z", 0, "1"])),
    ("rules", "a variable twice", own_term(["y", 1, "1"])),
    ("rules", "said to be whole or not", setting(own, variables=[["half", 3, 1]])),
    ("rules", "has no value", setting(own, values=[])),
    ("rules", "breaks a row of the user's: half", setting(own, values=["1/2", "0"])),
    ("rules", "visit each vertex once", setting(problem, walks=True)),
    (
        "rules",
        "takes no further rows",
        lambda data: (data.update(method="laminar", status="feasible", bound=0), data["certificate"].pop("search")),
    ),
    ("rules", "more work than its size allows", laborious),
    ("subsets", "finds a better cover", lambda data: search(data).update(bound=str(data["value"] + 1))),
    ("subsets", "two prices for each vertex", setting(proof, prices=[0])),
    ("subsets", "overcharge an arc", setting(proof, prices=[10**30] * 16)),
    ("root sets", "no dual shows the bound", setting(proof, sets=[])),
    ("root sets", "leads back to an earlier part", setting(proof, parts=SINGLES)),
    ("infeasible", "did not end in infeasibility", setting(search, bound="0")),
    ("infeasible", "plainly exists", setting(problem, walks=True)),
]


@pytest.mark.parametrize(("name", "reason", "forge"), FORGERIES, ids=[f"{name}: {why}" for name, why, _ in FORGERIES])
def test_each_forgery_is_rejected_for_its_own_reason(name, reason, forge):
    instance, data = honest(name)
    forge(data)
    assert reason in "".join(verdict_on(instance, data).rejected)


@pytest.mark.parametrize(
    ("name", "constant", "value", "reason"),
    [
        ("tour", "limits.LARGEST_PROOF", 7, "up to 7 vertices"),
        ("tour", "limits.MOST_NUMBERS", 50, "more than 50 numbers"),
        ("tour", "limits._MOST_HELD", 63, "too long for a graph of this size"),
        ("halved", "limits._MOST_PARTS", -15, "too many parts"),
        ("root sets", "root_sets.MOST_ROOT_SETS", 27, "at most 27 root sets"),
        ("root sets", "root_sets.MOST_NUMBERS", 50, "more than 50 numbers"),
        ("root sets", "root_sets._TRIES_PER_SET", 0, "more work than its size allows"),
    ],
)
def test_each_limit_refuses_what_exceeds_it(name, constant, value, reason, monkeypatch):
    instance, data = honest(name)
    monkeypatch.setattr(f"cyclecover.certificates.{constant}", value)
    assert reason in verdict_on(instance, data).rejected[0]


def test_long_numbers_and_many_waiting_boxes_are_refused_before_they_fill_the_memory(monkeypatch):
    monkeypatch.setattr(limits, "_MOST_HELD", 500)
    instance, data = honest("tour")
    step(data)["prices"][0] = -(2**1000)
    assert "too long for a graph" in verdict_on(instance, data).rejected[0]
    proof(data)["nodes"] = [{"steps": [], "branch": [j, 0]} for j in range(60)]
    assert "waits at once" in verdict_on(instance, data).rejected[0]


@pytest.mark.parametrize("filling", ["[]," * 4_000_000, "[" * 100_000, "9" * 100_000], ids=["huge", "deep", "endless"])
def test_hostile_json_is_refused_as_bad_input(filling):
    with pytest.raises(cc.InputError):
        cc.Result.from_json('{"format": 1, "certificate": [' + filling + "]}")


def test_a_cycle_of_negative_cost_refutes_a_proof_for_walks():
    instance = cc.Instance.from_matrix(clustered(0, 8) - 40)
    with pytest.raises(cc.InternalError, match="negative cost"):
        whole_costs(instance, cc.Problem.of(walks=True), 0)


def test_root_sets_bound_no_maximum():
    instance, data = honest("root sets")
    with pytest.raises(cc.InternalError, match="a minimum only"):
        check_root_sets(instance, cc.Problem.of(k=2, maximize=True), proof(data), 0)


def test_an_overcharged_arc_counts_for_each_time_that_a_walk_may_use_it():
    """Every leaf is reached through the arc 0 → 1, which the prices overcharge by 1. The best walk costs nothing."""
    costs = np.full((6, 6), np.inf)
    costs[0, 1], costs[1, 2:], costs[2:, 0] = 0, 0, 0
    instance = cc.Instance.from_matrix(costs)
    data = json.loads(cc.solve(instance, walks=True, method="exact").to_json())
    duals = {"relaxation": "directed", "leave": [[v, "1"] for v in (0, 2, 3, 4, 5)], "enter": [[0, "-1"]], "cuts": []}
    data |= {"status": "no_solution", "cycles": [], "value": None, "bound": 3, "certificate": {"duals": duals}}
    assert "supports the bound -2" in verdict_on(instance, data).rejected[0]


@pytest.mark.parametrize(
    ("kind", "bound", "reason"), [("subset-program", "0", "no such search"), ("milp", None, "plainly")]
)
def test_what_is_plainly_false_is_rejected_without_any_proof(kind, bound, reason):
    instance = cc.Instance.from_matrix(planar(0, 21))
    data = json.loads(cc.solve(instance, method="patching").to_json()) | {"method": "exact", "raw_value": None}
    data["certificate"]["search"] = {"kind": kind, "bound": bound}
    if bound is None:
        data |= {"status": "infeasible", "cycles": [], "value": None, "bound": None}
    verdict = verdict_on(instance, data)
    assert reason in verdict.rejected[0]
    assert str(verdict).startswith("problem      cheapest tour\n")


def test_strict_asks_for_a_proof_and_the_flags_for_their_problem(tmp_path, capsys):
    source, saved = str(tmp_path / "costs.csv"), str(tmp_path / "result.json")
    cc.write(honest("subsets")[0], source)
    for flag, code in (("--no-proof", 1), ("--proof", 0)):
        assert run(["solve", source, "-k", "2", "--method", "exact", flag, "-o", saved]) == 0
        assert run(["verify", source, saved]) == 0
        assert run(["verify", source, saved, "--strict"]) == code
    assert "--proof" in capsys.readouterr().err
    assert run(["verify", source, saved, "-k", "2"]) == 0
    assert run(["verify", source, saved, "-k", "2", "--walks"]) == 1
    assert "not for the problem asked" in capsys.readouterr().out


def test_a_proof_beyond_the_usual_size_is_left_out_with_a_note_unless_asked_for(monkeypatch):
    monkeypatch.setattr("cyclecover.methods.task.USUAL_NUMBERS", 100)
    instance = cc.Instance.from_matrix(clustered(4, 26))
    usual, insisted = (cc.solve(instance, method="exact", proof=wanted) for wanted in (None, True))
    assert "--proof asks for it" in usual.notes[-1]
    assert (cc.verify(instance, usual).complete, cc.verify(instance, insisted).complete) == (False, True)


@pytest.mark.parametrize("constant", ["_MOST_WORK", "_MOST_HELD", "_DEEPEST"])
def test_solve_leaves_out_a_proof_that_the_checker_would_refuse(constant, monkeypatch):
    monkeypatch.setattr(limits, constant, 0)
    instance = cc.Instance.from_matrix(clustered(4, 26))
    result = cc.solve(instance, method="exact", proof=True)
    assert "beyond the limits" in result.notes[-1]
    assert cc.verify(instance, result).ok
