import numpy as np
import pytest

from cyclecover import Instance
from cyclecover.lp import pricing
from cyclecover.lp.loop import CutLoop
from cyclecover.models.assignment import AssignmentModel
from cyclecover.models.cuts import Cut, Term
from cyclecover.models.desrochers_laporte import DesrochersLaporteModel
from cyclecover.models.mtz import MTZModel
from cyclecover.models.ordered import OrderedModel
from cyclecover.models.rooted import RootedModel
from cyclecover.models.subtour import SubtourModel
from cyclecover.separation.subtours import subtour_oracle
from tests.brute_force import random_digraph

N = 12
OFFSETS = (np.arange(N) * 1.5, np.arange(N) % 3 * -2.0)
MODELS = {
    "assignment": lambda costs: AssignmentModel(costs, OFFSETS),
    "subtour": lambda costs: SubtourModel(costs, (0,), OFFSETS),
    "subtour, two roots": lambda costs: SubtourModel(costs, (2, 7)),
    "rooted": lambda costs: RootedModel(costs, (2, 7)),
    "ordered": lambda costs: OrderedModel(costs, 2, offsets=OFFSETS),
    "ordered walks": lambda costs: OrderedModel(costs, 2, walks=True),
}
SET, OTHER = {1, 2, 3, 8, 9}, {3, 4, 5, 9}
ROWS = {
    "entering": {"terms": [Term(SET, entering=1)]},
    "leaving": {"terms": [Term(SET, leaving=2)]},
    "inside": {"terms": [Term(SET, inside=-1)]},
    "mixed": {"terms": [Term(SET, entering=3, leaving=0.5, inside=-1), Term(OTHER, entering=1, inside=2)]},
    "links": {"terms": [Term(OTHER, leaving=1)], "links": [(1, 5, 1.5), (5, 1, 1), (1, 5, 1), (0, 4, -1)]},
}


def clustered(seed, density=1.0):
    """Four groups of three, far apart, so that subtour rows are needed."""
    group = np.arange(N) // 3
    return Instance.from_matrix(random_digraph(seed, N, density=density, low=1) + 40 * (group[:, None] != group)).costs


def loop_for(formulation, core=None):
    return CutLoop(formulation, [subtour_oracle(formulation)] if hasattr(formulation, "cut") else [], core)


def priced_and_solver(loop, relaxation):
    ours = pricing.reduced_costs(loop.formulation, relaxation.duals)[loop.tails, loop.heads]
    return ours, loop.solution.reduced[: len(loop.links)]


@pytest.mark.parametrize("kind", ROWS)
@pytest.mark.parametrize("model", MODELS)
def test_pricing_agrees_with_the_solvers_reduced_costs(model, kind, monkeypatch):
    monkeypatch.setattr(pricing, "_CHUNK_ENTRIES", 5 * N)
    loop = loop_for(MODELS[model](clustered(1)))
    activity = -loop.run().point.violation(Cut(kind, **ROWS[kind], lower=0))
    cut = Cut(kind, **ROWS[kind], lower=activity + 0.75)
    loop.add_cuts([cut])
    relaxation = loop.run()
    assert dict(relaxation.duals.cuts)[cut] > 0
    ours, theirs = priced_and_solver(loop, relaxation)
    assert ours == pytest.approx(theirs, abs=1e-7)


@pytest.mark.parametrize("model", [MTZModel, DesrochersLaporteModel])
def test_ignoring_the_rows_on_u_only_flatters_a_link(model):
    loop = loop_for(model(clustered(2), (0,), OFFSETS))
    ours, theirs = priced_and_solver(loop, loop.run())
    optional = [link not in loop.formulation.required_links for link in loop.links]
    assert (ours <= theirs + 1e-7)[optional].all()
    assert (ours < theirs - 1e-3)[optional].any()


@pytest.mark.parametrize("core", [[], [(0, 1)], [(v, v ^ 1) for v in range(N)]], ids=["empty", "one arc", "2-cycles"])
@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize(("seed", "density"), [(0, 1), (1, 0.4), (2, 0.25), (3, 0.15)])
def test_an_infeasible_first_core_is_grown_until_the_answer_is_that_of_all_links(model, core, seed, density):
    costs = clustered(seed, density)
    formulation = MODELS[model](costs)
    whole = loop_for(formulation).run()
    grown = loop_for(formulation, [link for link in core if costs[link] < np.inf]).run()
    assert (grown.status, grown.value) == (whole.status, pytest.approx(whole.value))
