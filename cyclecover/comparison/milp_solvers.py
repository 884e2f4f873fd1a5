"""One solve of a MILP: by our own copy in HiGHS, or by any other solver through Pyomo."""

import math
from contextlib import suppress
from typing import Any

import numpy as np
from pyomo.common.log import LoggingIntercept

from cyclecover.clock import Clock
from cyclecover.comparison.model_text import flat_copy
from cyclecover.errors import InputError
from cyclecover.lp.bridge import Bridge
from cyclecover.lp.highs import Solution

_SETTINGS: dict[str, tuple[str, dict[str, Any]]] = {
    "cbc": ("sec", {"ratio": 0, "timeMode": "elapsed"}),
    "glpk": ("tmlim", {"mipgap": 0}),
    "highs": ("time_limit", {"mip_rel_gap": 0, "threads": 1}),
    "scip": ("limits/time", {"limits/gap": 0}),
    "gurobi": ("TimeLimit", {"MIPGap": 0, "Threads": 1}),
    "cplex": ("timelimit", {"mip_tolerances_mipgap": 0, "threads": 1}),
    "xpress": ("maxtime", {"miprelstop": 0, "threads": 1}),
}
"""For each make of solver, its name for the time limit, and the options for a gap of 0 on one thread."""


class SolverFailure(Exception):
    """A solver ended without an answer, for another reason than its time limit."""


def chosen_solver(integer: bool, solver: object) -> str | None:
    """Check both keywords, and return the solver's name if MILPs are wanted."""
    name = str(solver).strip().lower()
    if name != "highs" and not _is_installed(name):
        installed = ["highs", *(each for each in _factory() if make_of(each) and _is_installed(each))]
        raise InputError(f"the solver {solver!r} is not installed; choose from {', '.join(dict.fromkeys(installed))}")
    if name != "highs" and not integer:
        raise InputError(
            f"{name} would solve only the MILPs, since HiGHS solves every LP; add --integer, or set integer to true"
        )
    return name if integer else None


def make_of(solver: str) -> str | None:
    """Return the key of `_SETTINGS` for one of Pyomo's names, such as ``scip_direct``, if it has one."""
    return next((part for part in solver.split("_") if part in _SETTINGS), None)


def _factory() -> Any:
    # Pyomo registers its solvers only with this slow import, which HiGHS does not need.
    from pyomo.environ import SolverFactory

    return SolverFactory


def _is_installed(name: str) -> bool:
    # Interfaces report a missing solver in many ways: by a warning, by False, or by any kind of error.
    # The names that begin with an underscore are Pyomo's own mocks and parts.
    with suppress(Exception), LoggingIntercept(module="pyomo"):
        return name in _factory() and name[0] != "_" and bool(_factory()(name).available(exception_flag=False))
    return False


def solve_once(bridge: Bridge, solver: str, clock: Clock) -> Solution:
    """Solve a bridge's MILP from scratch. Return the answer as HiGHS would give it."""
    if solver == "highs":
        return bridge.solve(clock)
    model = flat_copy(bridge)
    model.cost.expr -= bridge.constant
    if clock.expired:
        return Solution("stopped")
    try:
        results = _run(model, solver, clock.remaining)
        ending = str(results.solver.termination_condition)
        if ending == "infeasible":
            return Solution("infeasible", nodes=_nodes(results, solver))
        if ending != "optimal" and ending not in ("maxTimeLimit", "feasible") and not clock.expired:
            raise SolverFailure(f"it ended with the condition {ending}")
        if len(results.solution):
            with LoggingIntercept(module="pyomo"):
                model.solutions.load_from(results)
    except Exception as error:
        # Ctrl-C also reaches a solver that runs as a process, and may kill it.
        if clock.expired:
            return Solution("stopped")
        raise SolverFailure(" ".join(str(error).split())[:300]) from error
    # Solvers leave out a variable that is 0, or in no row.
    primal = np.array([column.value or 0.0 for column in model.columns.values()] if len(results.solution) else [])
    bound = results.problem.lower_bound
    bound = float(bound) if isinstance(bound, int | float) and abs(bound) < 1e30 else -math.inf
    nodes = _nodes(results, solver)
    return Solution("optimal" if ending == "optimal" else "stopped", primal=primal, bound=bound, nodes=nodes)


def _run(model: Any, solver: str, seconds: float) -> Any:
    limit, options = _SETTINGS.get(make_of(solver) or "", ("", {}))
    keywords: dict[str, Any] = {"options": dict(options), "load_solutions": False}
    if seconds < 2**20:
        # GLPK takes only whole seconds.
        (keywords["options"] if limit else keywords)[limit or "timelimit"] = math.ceil(seconds)
    interface = _factory()(solver)
    if solver.endswith("_persistent"):
        interface.set_instance(model)
    return interface.solve(model, **keywords)


def _nodes(results: Any, solver: str) -> int | None:
    """Look in each place where some interface puts the count."""
    tree, extra = results.solver.statistics.branch_and_bound, getattr(results, "extra_info", None)
    counts = [
        getattr(extra, "mip_node_count", None),
        getattr(extra, "NNodes", None),
        tree.number_of_created_subproblems,
    ]
    found = next((int(count) for count in map(str, counts) if count.isdigit()), None)
    # For GLPK, which counts the root, Pyomo fills in 0 if it finds no count.
    return None if solver == "glpk" and not found else found
