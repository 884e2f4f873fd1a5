"""From a row that was asked for to its value, with its x and duals under the user's own labels."""

import time
from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from cyclecover.comparison.admission import require_admitted
from cyclecover.comparison.definition import Setup
from cyclecover.comparison.known_cover import KnownCover
from cyclecover.comparison.precision import Accuracy, imprecise, run_precisely
from cyclecover.comparison.request import Request
from cyclecover.comparison.row_spec import RowSpec
from cyclecover.comparison.table import Bound, ModelSize
from cyclecover.errors import OutOfTime
from cyclecover.lp.bridge import Bridge, bounds_of
from cyclecover.lp.loop import CutLoop
from cyclecover.lp.point import ZERO
from cyclecover.models.cuts import Cut
from cyclecover.models.single_flow import SingleFlowModel
from cyclecover.separation.loops.exact_value import exact_value, whole_point_value
from cyclecover.separation.user_cuts import CheckedOracle
from cyclecover.support.arrays import FloatArray
from cyclecover.support.user_code import function_name

PARTLY_EXACT = "exact for the rows generated, and the others hold to 1e-6"

_QUICK_TO_STATE = 50_000
"""No model with fewer variables takes long to state."""


def solved_row(spec: RowSpec, known: KnownCover | None, *, exact: bool) -> Bound:
    """Solve one row, and time it. A user's model must admit the ``known`` cover."""
    request, clock = spec.request, spec.request.task.clock
    start = clock.elapsed
    try:
        clock.check()
        if too_slow_to_state(spec, whole=spec.whole):
            return Bound(row_name(spec), "stopped", note="stating it would take more than the time that was left")
        if spec.definition.on_edges is False:
            # Whichever row comes first should not be charged for what all of them use.
            with clock.stage("choosing the first arcs"):
                _ = request.core
            start = clock.elapsed
        with clock.stage(spec.name), spec.naming_the_model():
            setup = spec.setup()
            clock.check()
            row = spec.definition.settle(_row(spec, setup, loop := spec.loop(setup), exact), request)
            row = replace(row, name=row_name(spec, loop), seconds=clock.elapsed - start, size=size_of(loop))
            if known is not None:
                if not request.rules:
                    known.take_objections(loop)
                if setup.formulation.as_written:
                    require_admitted(known, spec, loop, row)
            return row
    except OutOfTime:
        return Bound(row_name(spec), "stopped", seconds=clock.elapsed - start)


def row_name(spec: RowSpec, loop: CutLoop | None = None) -> str:
    """Append the user's cut families: a function by its name, and a lambda by what it called its cuts."""
    names = [name for name in map(function_name, spec.request.oracles) if name != "<lambda>"]
    for oracle in loop.oracles if loop else ():
        if isinstance(oracle, CheckedOracle) and oracle.name == "<lambda>":
            names += (str(cut.family) for cut in oracle.cuts)
    return "+".join(dict.fromkeys([spec.name, *names]))


def _row(spec: RowSpec, setup: Setup, loop: CutLoop, exact: bool) -> Bound:
    request = spec.request
    assert setup.run is not None
    relaxation = run_precisely(loop, setup)
    if relaxation.value is None:
        return _counted(Bound(spec.name, "infeasible" if relaxation.status == "infeasible" else "stopped"), loop)
    accuracy, solution = Accuracy.of(loop, relaxation.value, setup.cost_error), loop.solution
    # Summed in doubles, the value of a cover could lie a last digit beyond that cover.
    whole = None if request.task.instance.integral or setup.exact_costs is not None else whole_point_value(loop)
    value = request.signed(relaxation.value if whole is None else whole, accuracy.error)
    row = _counted(Bound(spec.name, "solved", value), loop)
    own = _own_components(loop)
    row = replace(row, **labelled_solution(loop, request, own, solution.primal, loop.true_duals(), solution.reduced))
    notes = [spec.definition.describe(request)]
    if exact or (accuracy.meaningful and not accuracy.trusted):
        try:
            proven, why = (
                exact_value(loop, setup.run, setup.exact_costs, setup.cost_error),
                "exact arithmetic did not confirm an optimum",
            )
        except OutOfTime:
            if not accuracy.trusted:
                raise
            proven, why = None, "there was no time for it"
        if proven is not None:
            vectors = (
                each.astype(np.float64) for each in (proven.vertex.primal, proven.vertex.duals, proven.vertex.reduced)
            )
            row = replace(_counted(row, loop), value=request.signed(proven.value))
            row = replace(row, **labelled_solution(loop, request, own, *vectors))
            if exact:
                row = replace(row, exact=-proven.value if request.problem.maximize else proven.value)
                notes += [PARTLY_EXACT] * (not proven.whole_families)
        elif not accuracy.trusted:
            return imprecise(row)
        else:
            notes.append(f"no exact value, since {why}")
    elif not accuracy.meaningful:
        return imprecise(row)
    oracles = loop.oracles[len(loop.oracles) - len(request.oracles) - len(spec.families) :]
    names = [*(family.name for family in spec.families), *map(function_name, request.oracles)]
    unsure = [name for name, oracle in zip(names, oracles, strict=True) if not getattr(oracle, "complete", True)]
    if unsure := ["its own rows"] * spec.definition.heuristic + unsure:
        notes.append(f"the separation of {' and '.join(unsure)} is heuristic, so all such rows may give a better bound")
    return replace(row, note="; ".join(filter(None, notes)), heuristic=bool(unsure))


def _counted(row: Bound, loop: CutLoop) -> Bound:
    counts = Counter([*(cut.family for cut in loop.cuts), *(lazy.family for lazy in loop.lazy)])
    return replace(row, rounds=len(loop.rounds), cuts=counts.total(), cuts_by_family=dict(counts))


def size_of(loop: CutLoop) -> ModelSize:
    """Count the variables and rows that a loop's model has on all links, however few of them it has stated."""
    formulation, variables = loop.formulation, len(loop.bridge.variables)
    if formulation.priceable:
        links = int(np.count_nonzero(formulation.costs < np.inf)) // (1 if formulation.directed else 2)
        variables += links + len(formulation.extra_links) - len(loop.links)
    return ModelSize(variables, len(loop.bridge.rows) + formulation.rows_left_out(loop.stated))


def _own_components(loop: CutLoop) -> set[str]:
    """Name the components that our formulation indexes by vertices: all before ``cuts``."""
    names = [] if loop.formulation.as_written else list(loop.stated.component_map())
    return set(names[: names.index("cuts")] if names else ())


def too_slow_to_state(spec: RowSpec, *, whole: bool) -> bool:
    """Whether stating a model would outlast the clock. Pyomo's long steps cannot be stopped, so they are not begun."""
    request, clock = spec.request, spec.request.task.clock
    if clock.time_limit is None or not whole or spec.definition.on_edges is None:
        return False
    variables = spec.definition.variables(request)
    return variables > _QUICK_TO_STATE and 2 * variables * _seconds_per_variable() > clock.remaining


@cache
def _seconds_per_variable() -> float:
    start = time.perf_counter()
    bridge = Bridge(SingleFlowModel(np.where(np.eye(50), np.inf, 1.0)).build())
    return (time.perf_counter() - start) / len(bridge.variables)


_NOISE = 1e-11
"""In the solver's own units, smaller duals are left out."""


def labelled_solution(
    loop: CutLoop, request: Request, own: set[str], primal: FloatArray, duals: FloatArray, reduced: FloatArray
) -> dict[str, Any]:
    """Return a row's ``x``, ``prices`` and ``duals``. The components named ``own`` are indexed by vertices."""
    bridge, graph, numbered = loop.bridge, request.task.instance, loop.formulation.numbered
    labels = [*graph.labels, *(f"(missed {number + 1})" for number in range(loop.formulation.size - graph.n))]
    x = {
        (labels[tail], labels[head]): value
        for (tail, head), value in zip(loop.links, primal.tolist(), strict=False)
        if value > ZERO and max(tail, head) < graph.n
    }
    sign, noise = -1 if request.problem.maximize else 1, _NOISE / bridge.scale
    generated = {id(row): _cut_key(cut, labels) for cut, row in loop.cuts.items()}
    generated |= {id(lazy.row): (lazy.family, number) for number, lazy in enumerate(loop.lazy, start=1)}
    prices: dict[Hashable, float] = {}
    shares: dict[Hashable, float] = {}

    def record(key: Hashable, price: float, side: float) -> None:
        if np.isfinite(side):
            while key in prices:
                key = (key, "again")
            prices[key], shares[key] = sign * float(price), sign * float(price * side) + 0.0

    block = bridge.row_block()
    for number in np.flatnonzero(abs(duals) > noise).tolist():
        row = bridge.rows[number]
        side = (block.lower if duals[number] > 0 else block.upper)[number]
        record(generated.get(id(row)) or _key(row, labels, own, numbered), duals[number], side)
    columns = np.flatnonzero((abs(reduced) > noise) & ((primal != 0) | (reduced < 0))).tolist()
    for column, *sides in zip(columns, *bounds_of([bridge.variables[each] for each in columns]), strict=True):
        at_upper = bool(reduced[column] < 0)
        key = _key(bridge.variables[column], labels, own | {"x"} if column < len(loop.links) else own, numbered)
        record(
            ("upper" if at_upper else "lower", *(key if isinstance(key, tuple) else [key])),
            reduced[column],
            sides[at_upper],
        )
    if bridge.constant and not np.any(loop.formulation.offsets):
        shares["constant" if "constant" not in shares else ("constant",)] = sign * bridge.constant
    return {"x": x, "prices": prices, "duals": shares}


def _key(component: Any, labels: Sequence[Hashable], own: set[str], numbered: Sequence[str]) -> Hashable:
    """Return a component's name, in a tuple with its indices if it has any."""
    names: list[str] = []
    indices: list[Any] = []
    while (block := component.parent_block()) is not None:
        parent, index = component.parent_component(), component.index()
        names.insert(0, parent.local_name)
        indices[:0] = (index if isinstance(index, tuple) else [index]) if parent.is_indexed() else []
        component = block
    if names[0] in own:
        vertices = len(indices) - (names[0] in numbered)
        indices[:vertices] = [labels[index] for index in indices[:vertices]]
    return (".".join(names), *indices) if indices else ".".join(names)


def _cut_key(cut: Cut, labels: Sequence[Hashable]) -> Hashable:
    sets = [tuple(labels[vertex] for vertex in term.vertices) for term in cut.terms]
    links = tuple((labels[tail], labels[head]) for tail, head, _ in cut.links)
    return (cut.family, *sets, *[links] * bool(links))
