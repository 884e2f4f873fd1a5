import numpy as np
import pytest

from cyclecover import Clock, Instance, OutOfTime
from cyclecover.lp.bridge import Bridge
from cyclecover.lp.loop import CutLoop
from cyclecover.models.desrochers_laporte import DesrochersLaporteModel
from cyclecover.models.mtz import MTZModel
from cyclecover.models.multi_flow import MultiFlowModel
from cyclecover.models.single_flow import SingleFlowModel
from cyclecover.support.arrays import arcs_of
from tests.brute_force import covers, exact_costs, random_digraph

COMPACT = [MTZModel, DesrochersLaporteModel, SingleFlowModel, MultiFlowModel]


@pytest.mark.parametrize("model", COMPACT)
@pytest.mark.parametrize(
    ("n", "roots", "density"),
    [
        (2, (0,), 1),
        (2, (0, 1), 1),
        (3, (1,), 1),
        (3, (0, 2), 1),
        (4, (0,), 1),
        (4, (1, 2), 1),
        (5, (3,), 1),
        (6, (0,), 1),
        (6, (2, 4), 1),
        (6, (0, 1, 5), 1),
        (7, (0,), 0.6),
        (7, (1, 6), 0.6),
    ],
)
def test_a_permutation_is_feasible_exactly_when_each_cycle_holds_a_root(model, n, roots, density):
    costs = Instance.from_matrix(random_digraph(n, n, density=density)).costs
    built = model(costs, roots).build()
    bridge = Bridge(built)
    columns = bridge.columns(built.x.values())
    all_covers = [cycles for _, cycles in covers(exact_costs(costs), 2)]
    assert all_covers
    for cycles in all_covers:
        chosen = set(arcs_of(cycles))
        x = [float(link in chosen) for link in built.links]
        bridge.set_bounds(columns, x, x)
        assert (bridge.solve().status == "optimal") == all(set(roots) & set(cycle) for cycle in cycles)


@pytest.mark.parametrize("model", [MTZModel, DesrochersLaporteModel])
@pytest.mark.parametrize("seed", range(24))
def test_pricing_from_a_poor_core_reaches_the_value_on_all_links(model, seed):
    """Their link-indexed rows are invisible to pricing, so the argument in their docstrings is put to the test."""
    n = 5 + seed % 8
    costs = random_digraph(seed, n, density=1 if seed % 3 else 0.45, high=100)
    # Nearly symmetric costs favour 2-cycles, which makes the rows on u bind.
    costs = Instance.from_matrix(np.minimum(costs, costs.T + 3) if seed % 2 else costs).costs
    formulation = model(costs, (0,) if seed % 4 else (1, 3))
    whole, priced = CutLoop(formulation).run(), CutLoop(formulation, core=formulation.all_links()[::7]).run()
    assert (priced.status, priced.value) == (whole.status, pytest.approx(whole.value))


@pytest.mark.parametrize("model", [SingleFlowModel, MultiFlowModel])
def test_stating_a_flow_model_heeds_the_clock(model):
    with pytest.raises(OutOfTime):
        model(Instance.from_matrix(random_digraph(0, 5)).costs, clock=Clock(0)).build()
