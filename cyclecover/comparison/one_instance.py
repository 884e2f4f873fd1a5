"""``bounds``: solve each relaxation that applies, and put the values side by side."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import replace
from typing import Any

from cyclecover.clock import Clock, Progress
from cyclecover.comparison.definition import Definition
from cyclecover.comparison.known_cover import (
    QUICK_SECONDS,
    KnownCover,
    given_optimum,
    noted,
    with_gaps_to_cover,
    with_gaps_to_optimum,
)
from cyclecover.comparison.milp import with_milps
from cyclecover.comparison.milp_solvers import chosen_solver
from cyclecover.comparison.names import BOUNDS, known_names
from cyclecover.comparison.request import Request
from cyclecover.comparison.row_spec import RowSpec, custom_definitions
from cyclecover.comparison.solving import row_name, solved_row
from cyclecover.comparison.table import Bound, BoundTable, Reference
from cyclecover.instance import Instance
from cyclecover.lp.point import Oracle
from cyclecover.models.user_rules import Rule
from cyclecover.problem import LabelledLinks, Problem
from cyclecover.result import InstanceInfo
from cyclecover.separation.family import CutFamily

_SECONDS_PER_LINK = 2e-8
"""About what a solve takes for its first cover, however short its time limit."""


def bounds(
    instance: Instance | Any,
    *,
    k: int | None = None,
    walks: bool = False,
    roots: Iterable[Hashable] | None = None,
    m: int | None = None,
    lengths: Iterable[int] | None = None,
    maximize: bool = False,
    force: LabelledLinks | None = None,
    forbid: LabelledLinks | None = None,
    open_path: bool = False,
    start: Hashable | None = None,
    end: Hashable | None = None,
    only: Iterable[str] | None = None,
    models: Mapping[str, Any] | None = None,
    exact: bool = False,
    integer: bool = False,
    solver: str = "highs",
    time_limit: float | None = None,
    seed: int = 0,
    optimum: float | None = None,
    gaps: bool = True,
    constraints: Iterable[Rule] = (),
    cuts: Iterable[Oracle | str | type[CutFamily]] = (),
    progress: Callable[[Progress], None] | None = None,
) -> BoundTable:
    """Compare the LP bounds on a problem's optimum.

    Parameters
    ----------
    k, walks, roots, m, lengths, maximize, force, forbid, open_path, start, end
        The problem, as for ``solve``.
    only
        The bounds to run, by our names or the literature's. By default those of `BOUNDS` that apply, but for those
        that would take long. A name may go on with ``+`` and one of `CUT_FAMILIES`, as in ``"subtour+lifted-cycles"``.
    models
        Further rows by name, each a function that states a Pyomo model, a `CustomModel`, or ``"mine.py:lifted"``.
    exact
        Also prove each value as a fraction.
    integer, solver
        Also solve each model with x integer, by HiGHS or by any solver that Pyomo knows, and fill in `Bound.milp`.
    time_limit
        Seconds for all LPs together, and for each MILP. A row that is not done by then, or by Ctrl-C, has no value.
    optimum
        The value that gaps are measured against. By default it is what ``solve`` finds within five seconds.
    gaps
        False skips that solve, unless MILPs are to be tested against it.
    constraints, cuts
        Rules that add Pyomo components to each model, and cut families, yours or by name, to separate in each.
    progress
        Called with each progress report.

    Raises
    ------
    InputError
        If the request is contradictory, or a bound in ``only`` does not apply to it; or if a model of yours fails,
        is not linear, or rules out a cover that was found.

    Examples
    --------
    >>> instance = Instance.from_matrix([[0, 1, 9, 9], [1, 0, 5, 9], [9, 9, 0, 1], [5, 9, 1, 0]])
    >>> table = bounds(instance, only=["assignment", "subtour"], optimum=12)
    >>> [(row.name, row.value, round(row.gap, 2)) for row in table]
    [('assignment', 4.0, 0.67), ('subtour', 12.0, 0.0)]
    """
    sides: dict[str, Any] = {"force": force, "forbid": forbid, "open_path": open_path, "start": start, "end": end}
    problem = Problem.of(k=k, walks=walks, roots=roots, m=m, lengths=lengths, maximize=maximize, **sides)
    reference = None if optimum is None else given_optimum(optimum)
    custom, milp_solver = custom_definitions(models), chosen_solver(integer, solver)
    clock = Clock(time_limit, progress)
    with clock.catching_ctrl_c():
        request = Request.of(instance, problem, clock, seed, constraints, cuts)
        specs = chosen_rows(request, only, custom)
        for spec in specs if only is not None else ():
            spec.require_runnable()
    return table_of(request, specs, reference, milp_solver, named=only is not None, gaps=gaps, exact=exact)


def chosen_rows(request: Request, only: object, custom: Mapping[str, Definition]) -> list[RowSpec]:
    """List the rows: those named or else all of ours, and then the user's models that were not named."""
    names = list(BOUNDS) if only is None else known_names(only, custom)
    names += [name for name in custom if name not in {each.partition("+")[0] for each in names}]
    return list({(spec := RowSpec.named(name, request, custom)).name: spec for name in names}.values())


def table_of(
    request: Request,
    specs: list[RowSpec],
    reference: Reference | None,
    solver: str | None,
    *,
    named: bool,
    gaps: bool,
    exact: bool,
) -> BoundTable:
    """Solve the rows that apply and, unless they were ``named``, are small enough. Then measure the gaps.

    With a ``solver``, the same rows are also solved as MILPs.
    """
    clock, instance, known = request.task.clock, request.instance, None
    with clock.catching_ctrl_c():
        info = InstanceInfo(instance.name, instance.n, instance.fingerprint)
        unrun = [_left_out(spec, named) for spec in specs]
        has_models = any(spec.definition.on_edges is None for spec in specs)
        if has_models or (request.oracles and gaps and not request.rules):
            seconds = min(QUICK_SECONDS, clock.remaining / 3)
            known = KnownCover.find(request, seconds, best=gaps and reference is None and not request.rules)
        rows = tuple(row or solved_row(spec, known, exact=exact) for row, spec in zip(unrun, specs, strict=True))
    table = BoundTable(info, request.problem, rows, None, _notes(rows, request), request.task.seed, clock.interrupted)
    if solver is not None:
        if not (request.extended or clock.interrupted):
            known = KnownCover.find(request, min(QUICK_SECONDS, clock.time_limit or QUICK_SECONDS))
        table = with_milps(table, specs, solver, None if request.extended else known)
    if known is not None and known.objections:
        table = noted(table, f"A row of {known.objections[0]} rules out {known.describe(request)}.")
    if reference is not None:
        return with_gaps_to_optimum(table, reference)
    statuses = {row.status for row in rows}
    if not gaps or "solved" not in statuses or "infeasible" in statuses:
        return table
    if request.rules or (known is not None and known.objections):
        return noted(table, "There are no gaps, since a cover that solve finds may break your rows; give the optimum.")
    if known is None and clock.remaining + 0.5 < instance.n**2 * _SECONDS_PER_LINK:
        return noted(table, "There are no gaps, since no time was left to find a cover; give the optimum.")
    known = known or KnownCover.find(request, min(QUICK_SECONDS, clock.remaining))
    return replace(with_gaps_to_cover(table, request, known), interrupted=clock.interrupted)


def why_too_large(instance: Instance, problem: Problem, name: str) -> str | None:
    """Return the size of one of our bounds, if it applies but runs only when it is named."""
    row = _left_out(RowSpec.named(name, Request.of(instance, problem, Clock(), 0, (), ())), named=False)
    return row.note if row is not None and row.status == "too_large" else None


def _left_out(spec: RowSpec, named: bool) -> Bound | None:
    if (reason := spec.why_not()) is not None:
        return Bound(row_name(spec), "not_applicable", note=reason)
    if not named and (size := spec.definition.why_large(spec.request)) is not None:
        return Bound(row_name(spec), "too_large", note=size)
    if refusal := spec.definition.why_impossible(spec.request, whole=spec.whole):
        return Bound(row_name(spec), "too_large", note=refusal)
    return None


def _notes(rows: tuple[Bound, ...], request: Request) -> tuple[str, ...]:
    statuses = {row.status for row in rows}
    notes = []
    if request.extended:
        notes.append("Every value includes your own rows, and bounds the covers that satisfy them.")
    if "infeasible" in statuses:
        notes.append(
            f"A relaxation is infeasible, so no cover {'satisfies your rows' if request.extended else 'exists'}."
        )
    if "stopped" in statuses:
        notes.append(f"{request.task.clock.reason} stopped the run. An unfinished LP gives no bound, so none is shown.")
    return tuple(notes)
