"""The undirected LPs and their pricing, each against a second statement."""

import itertools

import pytest

from cyclecover import Instance
from cyclecover.clock import Clock
from cyclecover.comparison import cut_loop
from cyclecover.lp.loop import CutLoop
from cyclecover.models.at_most import AtMostModel
from cyclecover.models.cycle_columns import CycleColumnModel
from cyclecover.models.subtour import SubtourModel
from cyclecover.separation.loops.cycle_columns import cycles_shorter_than
from cyclecover.separation.loops.directed import directed_loop
from cyclecover.separation.loops.undirected import undirected_loop
from tests.exact.branch_and_price.inputs import cycle_column_bound, every_cycle, length_of, planar, random_graph


@pytest.mark.parametrize("seed", range(3))
def test_for_one_cycle_the_subtour_bound_equals_the_directed_one(seed):
    costs = planar(seed, 30, clusters=5).costs
    assert cut_loop(Instance.from_matrix(costs), "subtour", m=1).run().value == pytest.approx(
        directed_loop(SubtourModel(costs)).run().value
    )


@pytest.mark.parametrize("seed", range(4))
def test_generated_subtour_rows_do_as_well_as_all_of_them(seed):
    formulation = AtMostModel(planar(seed, 10, clusters=3).costs, 2)
    sets = [members for size in range(2, 10) for members in itertools.combinations(range(1, 10), size)]
    generated = cut_loop(Instance.from_matrix(formulation.costs), "subtour", m=2).run()
    assert generated.cuts
    assert generated.value == pytest.approx(CutLoop(formulation, cuts=map(formulation.cut, sets)).run().value)


def test_generated_columns_do_as_well_as_all_of_them():
    """This includes graphs on which the LP is infeasible, and graphs with no cover to start from."""
    statuses = set()
    for seed in range(16):
        costs = Instance.from_matrix(random_graph(seed, 7, density=1 if seed < 3 else 0.6)).costs
        every = CycleColumnModel(costs, 2, every_cycle(costs))
        expected = undirected_loop(every, every.all_links(), blossoms=True).run()
        found = cycle_column_bound(costs, 2).relaxation
        assert (found.status, found.value) == (expected.status, pytest.approx(expected.value))
        statuses.add(found.status)
    assert statuses == {"optimal", "infeasible"}


@pytest.mark.parametrize("seed", range(6))
def test_pricing_finds_the_shortest_cycle_despite_free_edges(seed):
    lengths = Instance.from_matrix(random_graph(seed, 7, high=4, density=0.7)).costs
    girth = min(length_of(lengths, cycle) for cycle in every_cycle(lengths))
    cycles, floor = cycles_shorter_than(lengths, 7.5, Clock())
    assert all(len(set(cycle)) == len(cycle) >= 3 and length_of(lengths, cycle) < 7.5 for cycle in cycles)
    assert min(length_of(lengths, cycle) for cycle in cycles) == girth
    assert girth - 1e-9 < floor <= girth
