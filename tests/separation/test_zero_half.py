"""{0, ½}-cuts cut off the point that they were found for, and no cover."""

import numpy as np
import pytest

import cyclecover as cc
from cyclecover.certificates.tree.box import Box
from cyclecover.certificates.tree.network import network_of
from cyclecover.lp.point import Point
from cyclecover.models import OrderedModel, SubtourModel
from cyclecover.models.at_most import AtMostModel
from cyclecover.models.formulation import ends_of
from cyclecover.separation.family import FamilyOracle, Hints, RowBuilder, violated_rows_of
from cyclecover.separation.loops.directed import directed_loop
from cyclecover.separation.loops.undirected import undirected_loop
from cyclecover.separation.zero_half import ZeroHalf
from cyclecover.support.arrays import arcs_of, edge
from tests.brute_force import covers, exact_costs


def all_covers(group_of, k, roots, directed=True, shortest=2):
    """Each cover as its arc counts between groups, with r marking the lowest group of each component."""
    size = max(group_of) + 1
    points = set()
    for _, cycles in covers(exact_costs(np.zeros((len(group_of),) * 2)), shortest):
        walks = [[group_of[vertex] for vertex in cycle] for cycle in cycles]
        parts = []
        for walk in map(set, walks):
            parts = [part for part in parts if not part & walk] + [walk.union(*(part for part in parts if part & walk))]
        if len(parts) <= k and (roots is None or all(part & set(roots) for part in parts)):
            links = [arc if directed else edge(*arc) for arc in arcs_of(walks)]
            columns = [tail * size + head for tail, head in links] + [size**2 + min(part) for part in parts]
            points.add(tuple(np.bincount(columns, minlength=size * (size + 1))))
    return np.array(sorted(points))


@pytest.mark.parametrize("visits", [[1] * 7, [1, 1, 2, 1, 1, 1]], ids=["single", "twins"])
@pytest.mark.parametrize("directed", [True, False])
@pytest.mark.parametrize(("k", "roots"), [(1, [0]), (2, [1, 4]), (2, None)])
def test_cuts_hold_for_every_cover(visits, directed, k, roots):
    """The points are averages of covers by any number of cycles, so that many rows are tight or broken."""
    size, group_of = len(visits), np.repeat(range(len(visits)), visits)
    groups = [np.flatnonzero(group_of == node).tolist() for node in range(size)]
    problem = cc.Problem.of(k=k, roots=roots and [groups[root][0] for root in roots])
    network = network_of(cc.Instance.from_matrix(np.zeros((7, 7))), problem, 0, groups, directed)
    box, family, rng = Box.of(network), ZeroHalf(RowBuilder(network), cc.Clock(), 0), np.random.default_rng(0)
    allowed = all_covers(group_of.tolist(), k, roots, directed)
    assert (allowed[:, box.numbers] <= box.upper).all()
    loose = all_covers(group_of.tolist(), 7, None, directed)
    loose = loose[(loose[:, : size * size] <= network.most.ravel()).all(axis=1)]
    halved = 0
    for _ in range(150):
        mix = loose[rng.integers(len(loose), size=2)].mean(axis=0)
        used, r = np.flatnonzero(mix[: size * size]), np.eye(1, size)[0] if roots is None else None
        if r is not None:
            r[rng.integers(1, size, 2)] = 0.5
        point = Point(size, used // size, used % size, mix[used], r)
        values = np.append(mix[: size * size], np.zeros(size) if r is None else r)[box.numbers]
        for each in violated_rows_of(family, point, Hints("node")):
            coefficients = each.row.coefficients(box)
            assert (allowed[:, box.numbers] @ coefficients).max() <= each.row.side < values @ coefficients
            halved += each.row.halved
    assert halved >= 3


@pytest.mark.parametrize(
    ("k", "roots", "directed"), [(1, [0], True), (2, None, True), (1, None, False), (2, None, False)]
)
def test_the_family_for_cut_loops_holds_for_every_cover(k, roots, directed):
    n, rng, checked = 7, np.random.default_rng(0), 0
    points = all_covers(list(range(n)), k, roots, directed, 2 if directed else 3)
    tails, heads = ends_of([(tail, head) for tail in range(n) for head in range(n)])
    for _ in range(400):
        # Symmetric costs, with cheap triangles, often have a fractional optimum.
        noise, side = rng.random((n, n)), rng.permutation(n) // rng.integers(2, 4)
        costs = noise + noise.T + 0.3 * directed * rng.random((n, n)) + rng.random() * (side[:, None] != side)
        np.fill_diagonal(costs, np.inf)
        if directed:
            loop = directed_loop(SubtourModel(costs) if k == 1 else OrderedModel(costs, k))
        else:
            loop = undirected_loop(model := AtMostModel(costs, k), model.all_links())
        for cut in FamilyOracle(ZeroHalf, loop, k, roots, 0)(loop.run().point):
            on_r = np.bincount([v for v, _ in cut.roots], [a for _, a in cut.roots], n) if cut.roots else np.zeros(n)
            assert (points @ np.concatenate([cut.coefficients(n, tails, heads), on_r])).max() <= cut.upper
            checked += 1
        if checked >= 5:
            break
    assert checked >= 3
