"""Branch-and-cut as a textbook has it, for reports. The real search settles small instances with hardly a tree."""

import numpy as np

from cyclecover.clock import Clock
from cyclecover.exact.branch_and_cut import branch_and_cut
from cyclecover.exact.incumbent import Incumbent
from cyclecover.exact.search_input import SearchInput, SearchResult
from cyclecover.instance import Instance
from cyclecover.problem import Problem
from cyclecover.rounding.directed import shortest_paths


def textbook_search(
    instance: Instance, problem: Problem, node_limit: int = 100, clock: Clock | None = None
) -> SearchResult:
    """Search a problem without side constraints, from no cover and with subtour rows alone.

    For walks, the links are shortest paths. On symmetric costs they are edges.
    """
    costs = instance.signed_costs(problem.maximize)
    closure = shortest_paths(costs, clock) if problem.walks else None
    costs = costs if closure is None else closure.costs
    exits = np.where(np.isfinite(costs).any(axis=1), costs.min(axis=1), 0.0)
    prices = (exits, np.zeros(instance.n))
    incumbent = Incumbent(instance, problem.maximize, None if closure is None else closure.expand)
    given = SearchInput(instance, problem, costs, prices, incumbent, clock or Clock(), textbook=True)
    return branch_and_cut(given, node_limit, patience=10 * node_limit)
