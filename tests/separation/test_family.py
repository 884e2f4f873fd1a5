"""Cut families in the exact search and in its proof: ours by name, and a user's own class."""

import itertools

import numpy as np
import pytest

import cyclecover as cc
from cyclecover.certificates.tree.network import network_of
from cyclecover.certificates.tree.rows import lifted_row
from cyclecover.cli.app import run
from cyclecover.separation import CutFamily
from cyclecover.support.arrays import arcs_of
from tests.brute_force import best_k_cover, covers, exact_costs
from tests.exact.engines import instance_of, planar
from tests.public_data import REPOSITORY


@pytest.mark.parametrize("roots", [None, [0, 1]])
def test_every_lifted_row_holds_for_every_cover_and_is_tight_for_some(roots):
    n = 7
    instance = cc.Instance.from_matrix(np.ones((n, n)))
    network = network_of(instance, cc.Problem.of(roots=roots), 0, [[v] for v in range(n)], True)
    allowed = [
        list(arcs_of(cycles))
        for _, cycles in covers(exact_costs(instance.costs), 2)
        if all(set(cycle) & set(roots or [0]) for cycle in cycles)
    ]
    tails, heads = np.moveaxis(allowed, 2, 0)
    for k, direction in itertools.product(range(3, 6 if roots else 7), (1, -1)):
        row = lifted_row(network, [5, 2, 6, 3, 4, 0][:k], direction)
        assert row.on_arcs(tails, heads).sum(axis=1).max() == row.side == k - 1


@pytest.mark.parametrize("problem", [{}, {"roots": [1, 4]}, {"walks": True}, {"maximize": True}, {"start": 2}], ids=str)
def test_lifted_cycles_give_the_plain_optimum_with_a_checked_proof(problem):
    used = 0
    for seed in range(8):
        instance = cc.Instance.from_matrix(planar(seed, 22))
        result = cc.solve(instance, cuts=["lifted-cycles"], **problem)
        assert (result.status, result.value) == ("optimal", cc.solve(instance, method="exact", **problem).value)
        assert result.problem == cc.Problem.of(**problem)
        assert result.settings["cuts"] == ["lifted-cycles"]
        assert cc.verify(instance, cc.Result.from_json(result.to_json()), **problem).complete
        if used := any(row[0] == "lifted" for row in result.certificate.get("proof", {}).get("rows", ())):
            break
    assert used


@pytest.mark.parametrize("kind", ["twins", "sparse", "float"])
def test_lifted_cycles_agree_with_brute_force(kind):
    for seed in range(10):
        instance = instance_of(kind, seed, 7)
        result, best = cc.solve(instance, cuts="lifted-cycles"), best_k_cover(instance.costs, 1)
        assert result.value == (None if best is None else pytest.approx(float(best)))
        assert cc.verify(instance, result).complete


def test_symmetric_costs_are_searched_on_arcs_if_a_family_needs_that():
    instance = cc.Instance.from_points(np.random.default_rng(3).random((24, 2)))
    result = cc.solve(instance, maximize=True, cuts=["lifted-cycles"])
    assert result.certificate["proof"]["links"] == "arcs"
    assert result.value == pytest.approx(cc.solve(instance, maximize=True, method="exact").value)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"cuts": ["lifted-cycles"], "k": 2}, "for one cycle, or for given roots"),
        ({"cuts": ["lifted-cycles"], "m": 2}, "-m is on edges"),
        ({"cuts": ["lifted-cycles"], "method": "laminar"}, "use --method exact"),
        ({"cuts": ["2-matching"]}, "for bounds only"),
        ({"cuts": ["combs"]}, "choose from lifted-cycles, 2-matching, zero-half"),
        ({"cuts": [CutFamily]}, "give it one of its own"),
    ],
)
def test_a_family_that_does_not_apply_is_refused_with_the_reason(keywords, message):
    with pytest.raises(cc.InputError, match=message):
        cc.solve(np.ones((6, 6)), **keywords)


def yielding(description):
    return type("Mine", (CutFamily,), {"name": "mine", "separate": lambda self, point, hints: [description]})


@pytest.mark.parametrize(
    ("description", "message"),
    [
        (["subtour", np.array([1, 2, 1])], "repeats a node"),
        (("halved", (0, 0), ()), "lists a row twice"),
        (("halved", (0,), (("lifted", (1, 2, 3), 1),)), "may not have"),
        (("cycles",), "only m cycles"),
        ("comb", "no known kind"),
        (7, "no description"),
    ],
)
def test_a_users_family_cannot_add_a_row_that_might_be_false(description, message):
    instance = cc.read(REPOSITORY / "instances/gap.atsp")
    for call in (cc.solve, cc.bounds):
        with pytest.raises(cc.InputError, match=f"the cut family mine gave .*{message}"):
            call(instance, cuts=[yielding(description)])


def test_the_command_takes_a_family_and_says_how_much_it_was_used(capsys):
    assert run(["solve", str(REPOSITORY / "instances/gap.atsp"), "--cuts", "lifted-cycles"]) == 0
    assert "The cut family lifted-cycles gave the search" in capsys.readouterr().out
