"""What a search says about its nodes and its progress is true."""

import pytest

import cyclecover as cc
from cyclecover.cli.progress import describe
from cyclecover.methods.textbook import textbook_search
from cyclecover.support.arrays import arcs_of
from tests.brute_force import covers, exact_costs
from tests.exact.engines import clustered, planar


def conditions(tree, node):
    while node.parent is not None:
        yield node
        node = tree[node.parent]


@pytest.mark.parametrize("maximize", [False, True])
def test_no_cover_in_a_node_beats_both_its_bound_and_the_best_cover(maximize):
    sign, endings = -1 if maximize else 1, set()
    for seed in range(25):
        instance = cc.Instance.from_matrix(sign * clustered(seed, 7))
        found = textbook_search(instance, cc.Problem.of(maximize=maximize))
        tours = [(w, set(arcs_of(c))) for w, c in covers(exact_costs(instance.costs), 2) if len(c) == 1]
        assert found.bound == min(sign * weight for weight, _ in tours)
        for node in found.tree:
            path = list(conditions(found.tree, node))
            inside = [
                sign * w for w, arcs in tours if all((c.variable[1:] in arcs) == (c.relation == "≥") for c in path)
            ]
            least = sign * node.best if node.best is not None else float("inf")
            assert min(inside, default=least) >= min(sign * node.bound, least)
            assert node.ending == "branched" or min(inside, default=least) >= least
            assert node.ending != "branched" or not node.point.integral
            endings.add(node.ending)
    assert endings >= {"branched", "bound", "cover"}


@pytest.mark.parametrize("keywords", [{}, {"maximize": True, "k": 2}, {"m": 1}])
def test_progress_is_in_the_users_units_and_the_result_keeps_it(keywords):
    costs = planar(2, 40) + 1000
    sign, heard = -1 if "maximize" in keywords else 1, []
    instance = cc.Instance.from_matrix(sign * (costs + costs.T * ("m" in keywords)))
    result = cc.solve(instance, method="exact", progress=heard.append, **keywords)
    bounds = [sign * moment.bound for moment in heard if moment.bound is not None]
    values = [sign * moment.best for moment in heard if moment.best is not None]
    assert (bounds, values) == (sorted(bounds), sorted(values, reverse=True))
    assert 0.9 * sign * result.value < bounds[0] < bounds[-1] == sign * result.value == values[-1]
    last = result.history[-1]
    assert (last.best, last.bound, last.gap) == (result.value, result.bound, 0)
    assert last.nodes == result.certificate.get("search", {}).get("nodes", 0)
    assert f"best {result.value}  bound {result.bound}  gap 0.00%" in describe(last)
    assert cc.Result.from_json(result.to_json()).history == result.history
