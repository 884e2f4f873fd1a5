"""A table's models as MILPs. No solver is believed: its x is tested as a cover, and its claims against one of ours."""

import math
from dataclasses import replace

import numpy as np

from cyclecover.clock import Clock
from cyclecover.comparison.grid import shown
from cyclecover.comparison.known_cover import KnownCover
from cyclecover.comparison.milp_solvers import SolverFailure, make_of, solve_once
from cyclecover.comparison.row_spec import RowSpec
from cyclecover.comparison.small_covers import cover_of
from cyclecover.comparison.solving import size_of, too_slow_to_state
from cyclecover.comparison.table import Bound, BoundTable, Milp
from cyclecover.errors import OutOfTime
from cyclecover.lp.highs import LostPrecision
from cyclecover.lp.loop import CutLoop
from cyclecover.lp.point import Point
from cyclecover.rounding.directed.closure import Closure
from cyclecover.support.arrays import Cycles, FloatArray, arcs_of

_TOLERANCE = 1e-5
"""Solvers take a value for whole if it is at most this far from a whole number."""


def with_milps(table: BoundTable, specs: list[RowSpec], solver: str, known: KnownCover | None) -> BoundTable:
    """Solve each row that ran as a MILP, with a clock of its own, and note whatever is not a plain success."""
    rows, shared = list(table), specs[0].request.task.clock
    notes = [f"The MILPs were solved by {solver}{'' if make_of(solver) else ', with its default gap and threads'}."]
    for place, (row, spec) in enumerate(zip(table, specs, strict=True)):
        if row.status in ("not_applicable", "too_large"):
            continue
        clock = Clock(shared.time_limit, lambda report: shared.report(report.detail))
        clock.interrupted = shared.interrupted
        request = replace(spec.request, task=replace(spec.request.task, clock=clock), true_costs=True)
        with shared.stage(f"{spec.name} as a MILP"), clock.catching_ctrl_c(), spec.naming_the_model():
            rows[place] = row = _with_milp(row, replace(spec, request=request), solver, known)
        shared.interrupted = clock.interrupted
        if row.milp is not None and row.milp.note:
            notes.append(f"{row.name} as a MILP: {row.milp.note}.")
    return replace(table, rows=tuple(rows), notes=(*table.notes, *notes), interrupted=shared.interrupted)


def _with_milp(row: Bound, spec: RowSpec, solver: str, known: KnownCover | None) -> Bound:
    request = spec.request
    if spec.definition.why_no_rows(request):
        return replace(row, milp=Milp("not_applicable", solver, note="it is not one fixed model of the covers"))
    if refusal := spec.definition.why_impossible(request, whole=True):
        return replace(row, milp=Milp("too_large", solver, note=refusal))
    try:
        request.task.clock.check()
        if too_slow_to_state(spec, whole=True):
            raise OutOfTime
        loop = spec.milp()
    except OutOfTime:
        return replace(row, milp=Milp("stopped", solver, note="there was no time to state it"))
    row = replace(row, size=row.size or size_of(loop))
    try:
        milp = _solved(loop, spec, solver)
    except (SolverFailure, LostPrecision) as error:
        return replace(row, milp=Milp("failed", solver, note=f"{solver} gave no answer ({error})"))
    if known is not None and (objection := _objection(milp, known, spec)):
        milp = replace(milp, status="wrong", note=objection)
    return replace(row, milp=milp)


def _solved(loop: CutLoop, spec: RowSpec, solver: str) -> Milp:
    """Solve, add the rows that the solution violates, and solve again until there are none."""
    request, bridge, clock = spec.request, loop.bridge, loop.clock
    start, bound, counts = clock.elapsed, -math.inf, []
    while True:
        solution = solve_once(bridge, solver, clock)
        counts += [] if solution.nodes is None else [solution.nodes]
        status, primal = solution.status, solution.primal.copy()
        x = primal[: len(loop.links)]
        np.copyto(x, x.round(), where=abs(x - x.round()) < _TOLERANCE)
        if status == "optimal" and len(primal) != len(bridge.costs):
            raise SolverFailure("it claims an optimum, but has no solution")
        bound = max(bound, float(bridge.costs @ primal) if status == "optimal" else solution.bound)
        clock.report(f"solve {len(counts)}, {len(loop.cuts) + len(loop.lazy)} cuts")
        try:
            if not len(primal) or not (loop.separate(loop.point(primal)) or loop.separate_lazily(primal.tolist())):
                break
            clock.check()
        except OutOfTime:
            status = "stopped"
        if status != "optimal":
            primal = np.empty(0)
            break
    milp = Milp(status, solver, nodes=sum(counts) if counts else None, seconds=clock.elapsed - start)
    if status != "infeasible" and bound > -math.inf:
        milp = replace(milp, bound=request.signed(bound + bridge.constant))
    return _tested(milp, loop, primal, spec) if len(primal) else milp


def _tested(milp: Milp, loop: CutLoop, primal: FloatArray, spec: RowSpec) -> Milp:
    """Add the value and the cycles. The status stays ``optimal`` only for a cover of that cost."""
    request, graph, finished = spec.request, spec.request.task.instance, milp.status == "optimal"
    value = request.signed(float(loop.bridge.costs @ primal) + loop.bridge.constant)
    if (cycles := _cover(loop.point(primal), loop, spec)) is None:
        if not finished:
            return milp
        if not loop.links:
            return replace(milp, status="untested", value=value, note="it has no x[i, j] to test as a cover")
        return replace(milp, status="no_cover", value=value, note="its optimal x is no cover, so it gives only a bound")
    labels, cost = request.instance.labels, float(graph.cost_of(cycles))
    milp = replace(
        milp, value=value, cycles=[[labels[v] for v in cycle] for cycle in request.reduction.restore(cycles)]
    )
    if abs(value - cost) <= 1e-7 * sum(abs(graph.costs[arc]) for arc in arcs_of(cycles)) + 1e-12:
        return replace(milp, value=cost, bound=cost if finished else milp.bound)
    # A rule may add to the objective, and before the optimum a further variable may still be slack.
    if request.rules or not finished:
        return replace(milp, note=f"its cover weighs {shown(cost)}, which is not its objective")
    return replace(milp, status="wrong", note=f"its objective is {shown(value)}, but its cover weighs {shown(cost)}")


def _cover(point: Point, loop: CutLoop, spec: RowSpec) -> Cycles | None:
    request, x = spec.request, point.as_dict()
    if request.task.problem.walks and not spec.definition.revisits:
        cycles = cover_of(point, request.on_closure(), directed=True)
        return cycles and Closure(request.arc_costs, request.once_costs).expand(cycles)
    cycles = cover_of(point, request, directed=loop.formulation.directed)
    if cycles is None and request.task.instance.symmetric and all(x.get(link[::-1]) == x[link] for link in x):
        # A user's model may hold each edge in both directions.
        once = point.tails < point.heads
        return cover_of(Point(point.n, point.tails[once], point.heads[once], point.x[once]), request, directed=False)
    return cycles


def _objection(milp: Milp, known: KnownCover, spec: RowSpec) -> str | None:
    """Return how an answer contradicts what our own solve found, if it does."""
    if milp.status == "wrong" or (reference := known.reference) is None:
        return "it has a cover, but we proved that there is none" if known.infeasible and milp.cycles else None
    ours = f"our {reference.kind} is {shown(reference.value)}"
    if milp.status == "infeasible":
        return f"{milp.solver} calls it infeasible, but {ours}"
    if milp.status == "optimal" and milp.value is not None:
        ahead = (milp.value - reference.value) * (1 if spec.request.problem.maximize else -1)
        noise = 0 if spec.request.instance.integral else 1e-9 * abs(milp.value)
        if abs(ahead) > noise and (ahead < 0 or reference.kind == "proven optimum"):
            return f"{milp.solver} calls {shown(milp.value)} optimal, but {ours}"
    if milp.bound is not None and known.is_passed_by(milp.bound, spec.request):
        return f"{milp.solver} claims the bound {shown(milp.bound)}, but {ours}"
    return None
