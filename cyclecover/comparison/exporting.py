"""``export``: a model on all links, with the cuts found, as an LP or MPS file.

The file has the true costs. The user's vertex names appear only in the comments at its top.

    the model                              the file holds                    with x integer, it gives
    mtz, desrochers-laporte,               the whole model, unsolved         the optimum
      sherali-driscoll, the flow models,
      the time-staged models
    the models with rows on triples        the whole model                   the optimum
    assignment                             the whole model                   the same value
    subtour, ordered, rooted               the cuts that the LP needed       only a bound
    two-factor, matching                   the blossoms that the LP needed   the same value
    best-rooted                            P(S) for the best S               a bound for those roots alone
    cycle-columns                          the cuts and columns needed       no bound, so it is refused

``matching`` has its costs multiplied by its factor, and further vertices for the missed ones. An unfinished
``best-rooted`` or ``cycle-columns`` writes nothing. If the cuts have more than 20,000,000 coefficients, only those with
a non-zero dual are written, and if those are too many the export is refused. Of more than 1,000,000 rows on triples,
only those that the LP needed are written.
"""

import copy
import os
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate
from pathlib import Path
from typing import Any, Literal

import numpy as np
import pyomo.core as pyo
from pyomo.core.expr import replace_expressions

from cyclecover.clock import Clock, Progress
from cyclecover.comparison.admission import require_admitted
from cyclecover.comparison.custom import CustomModel
from cyclecover.comparison.definition import Setup
from cyclecover.comparison.known_cover import QUICK_SECONDS, KnownCover
from cyclecover.comparison.model_text import FORMATS, flat_copy, model_text
from cyclecover.comparison.precision import IMPRECISE, Accuracy, run_precisely
from cyclecover.comparison.request import Request
from cyclecover.comparison.row_spec import RowSpec
from cyclecover.comparison.table import Bound
from cyclecover.errors import InputError, OutOfTime, warn
from cyclecover.formats.output import PathLike, check_writable, write_whole
from cyclecover.instance import Instance
from cyclecover.lp.loop import CutLoop
from cyclecover.lp.point import Oracle, Relaxation
from cyclecover.models.b_matching import BMatchingModel
from cyclecover.models.compact import CompactModel
from cyclecover.models.cuts import Cut
from cyclecover.models.cycle_columns import CycleColumnModel
from cyclecover.models.formulation import Formulation, Model, ends_of
from cyclecover.models.rooted import RootedModel
from cyclecover.models.user_model import UserModel
from cyclecover.models.user_rules import Rule
from cyclecover.problem import LabelledLinks, Problem
from cyclecover.separation.family import CutFamily
from cyclecover.separation.loops.exact_value import exact_value
from cyclecover.support.labels import printable
from cyclecover.version import __version__

_MOST_COEFFICIENTS = 20_000_000


@dataclass(frozen=True)
class ModelFile:
    """What ``export`` wrote.

    Attributes
    ----------
    status
        How the search for cuts ended. A model without generated rows needs none, and is ``unsolved``. After
        ``stopped`` or ``imprecise``, the file is a valid relaxation that may be weaker than the model.
    value
        The optimum of the file's LP, if the status is ``optimal``.
    negated
        Whether a maximum was written as the minimum of the negated weights, as is usual in MPS. ``value`` is the
        maximum.
    complete
        Whether the file has every row of the model, rather than only the generated ones that its LP needed.
    """

    path: Path
    model: str
    status: Literal["optimal", "unsolved", "infeasible", "stopped", "imprecise"] = "unsolved"
    value: float | None = None
    variables: int = 0
    rows: int = 0
    cuts: int = 0
    negated: bool = False
    complete: bool = True


def export(
    instance: Instance | Any,
    path: PathLike,
    *,
    model: str | CustomModel | Callable[[Instance, Problem], Any],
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
    integer: bool = False,
    objsense: bool = False,
    time_limit: float | None = None,
    seed: int = 0,
    constraints: Iterable[Rule] = (),
    cuts: Iterable[Oracle | str | type[CutFamily]] = (),
    progress: Callable[[Progress], None] | None = None,
) -> ModelFile:
    """Write a model so that any solver finds the value that ``bounds`` reports. The keywords are the same.

    Parameters
    ----------
    path
        Its ending, ``.lp`` or ``.mps``, sets the format. The file is written whole or not at all.
    model
        A row's name, or a model of your own.
    integer
        Declare x integer. The polynomial models are then exact. A model with exponentially many rows holds
        only those that its LP needed, so its integer optimum is a bound and may still have too many cycles.
    objsense
        Write a maximum to MPS as it is, under ``OBJSENSE MAX``. HiGHS, Gurobi, CPLEX and SCIP read that section, but
        GLPK refuses it and CBC ignores it. So by default the weights are negated instead, with a warning.
    time_limit
        Seconds after which the search for cuts ends and those found so far are written. Ctrl-C does the same.

    Raises
    ------
    InputError
        If the model does not apply to the problem, is too large to state, or cannot be written there.
    OutOfTime
        If the run is stopped before there is a model to write.
    """
    file_format = _format_of(path)
    sides: dict[str, Any] = {"force": force, "forbid": forbid, "open_path": open_path, "start": start, "end": end}
    problem = Problem.of(k=k, walks=walks, roots=roots, m=m, lengths=lengths, maximize=maximize, **sides)
    clock = Clock(time_limit, progress)
    spec = RowSpec.of(model, Request.of(instance, problem, clock, seed, constraints, cuts, true_costs=True))
    spec.require_runnable(whole=True)
    check_writable(path)
    negated = problem.maximize and file_format == "mps" and not objsense
    with spec.naming_the_model():
        with clock.catching_ctrl_c(), clock.stage(spec.name):
            setup = spec.setup()
            has_columns = isinstance(setup.formulation, CycleColumnModel)
            if integer and has_columns:
                raise InputError(
                    f"{spec.name} holds only the cycles that its LP needed, so its MILP is no bound; drop --integer"
                )
            written, loop, found = _find_rows(spec, setup, ModelFile(Path(path), spec.name, negated=negated))
        if has_columns and written.status in ("stopped", "imprecise"):
            # Missing rows weaken a bound, but missing columns void it.
            clock.check()
            raise InputError(IMPRECISE)
        formulation = setup.formulation.completed()
        with clock.stage("writing"):
            whole = _whole_model(formulation, loop, found, spec, integer)
            _set_sense(whole, maximize=problem.maximize and not negated)
            write_whole(path, model_text(whole, file_format, _comments(spec, negated)))
    if negated:
        warn(
            "MPS has no portable maximum, so the file minimises the negated weights; negate its optimum, use .lp, "
            "or pass --objsense (objsense=True in Python) if your solver reads that section"
        )
    generated = len(found) + (len(loop.lazy) if loop and formulation.lazy else 0)
    if setup.families or formulation.lazy or spec.families or spec.request.oracles:
        written = replace(written, complete=False)
    elif written.status in ("stopped", "imprecise"):
        written = replace(written, status="unsolved")
    return replace(written, variables=whole.nvariables(), rows=whole.nconstraints(), cuts=generated)


def _find_rows(spec: RowSpec, setup: Setup, written: ModelFile) -> tuple[ModelFile, CutLoop | None, Sequence[Cut]]:
    request = spec.request
    if not (setup.families or setup.formulation.lazy or spec.families or request.oracles):
        return written, None, ()
    known = None
    if setup.formulation.as_written and not request.extended:
        known = KnownCover.find(request, min(QUICK_SECONDS, request.task.clock.remaining / 3), best=False)
    assert setup.run is not None
    loop = spec.loop(setup)
    try:
        relaxation = run_precisely(loop, setup)
        accuracy = None if relaxation.value is None else Accuracy.of(loop, relaxation.value, setup.cost_error)
    except OutOfTime:
        relaxation, accuracy = Relaxation("stopped", None, None, None, (), tuple(loop.cuts)), None
    if relaxation.value is None or accuracy is None:
        written = replace(written, status=relaxation.status)
    elif accuracy.trusted:
        written = replace(written, status="optimal", value=request.signed(relaxation.value, accuracy.error))
    elif (
        accuracy.meaningful
        and (proven := exact_value(loop, setup.run, setup.exact_costs, setup.cost_error)) is not None
    ):
        written = replace(written, status="optimal", value=request.signed(proven.value))
        relaxation = replace(relaxation, cuts=tuple(loop.cuts), duals=None)
    else:
        written = replace(written, status="imprecise")
    if known is not None:
        status: Any = {"optimal": "solved"}.get(written.status, written.status)
        require_admitted(known, spec, loop, Bound(spec.name, status, written.value))
    return written, loop, _cuts_that_fit(relaxation, setup.formulation)


def _cuts_that_fit(relaxation: Relaxation, formulation: Formulation) -> Sequence[Cut]:
    """Return all cuts or, if those are too dense to state, the ones with a dual, which give the same value."""
    tails, heads = ends_of(formulation.all_links())
    choices = [relaxation.cuts]
    if relaxation.duals is not None:
        choices.append(tuple(cut for cut, _ in relaxation.duals.cuts))
    for cuts in choices:
        counts = (np.count_nonzero(cut.coefficients(formulation.size, tails, heads)) for cut in cuts)
        if all(total <= _MOST_COEFFICIENTS for total in accumulate(counts)):
            return cuts
    raise InputError(
        f"on all links, the cuts would have more than {_MOST_COEFFICIENTS:,} coefficients; "
        "use a smaller instance, or a model without generated rows"
    )


def _format_of(path: PathLike) -> str:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"the path is a {type(path).__name__}; give a file name that ends in .lp or .mps")
    if (ending := Path(path).suffix.lower().removeprefix(".")) not in FORMATS:
        raise InputError(f"{printable(os.fspath(path))} names no model format; end it in .lp or .mps")
    return ending


def _whole_model(
    formulation: Formulation, loop: CutLoop | None, cuts: Sequence[Cut], spec: RowSpec, integer: bool
) -> Model:
    """State the model on all links, with the true costs and the rows that were generated."""
    plain = copy.copy(formulation)
    plain.offsets = (np.zeros(plain.n), np.zeros(plain.n))
    if isinstance(plain, BMatchingModel):
        plain.set_prices(np.zeros(plain.size))
    if isinstance(plain, CompactModel | UserModel) and loop is not None:
        # The rows found so far are written however late it is.
        plain.clock = Clock()
    whole = CutLoop(spec.with_rules(plain), cuts=cuts, integer=integer)
    if loop is not None and loop.lazy and plain.lazy:
        same = dict(zip(map(id, loop.bridge.variables), whole.bridge.variables, strict=True))
        whole.add_lazy_rows([lazy._replace(row=replace_expressions(lazy.row.expr, same)) for lazy in loop.lazy])
    # MPS readers disagree about an integer without an upper bound. Some best walk uses no arc more than n times.
    revisits = spec.request.task.problem.walks or isinstance(plain, RootedModel)
    for column, variable in enumerate(whole.bridge.variables):
        if not (integer or variable.is_continuous()):
            variable.bounds, variable.domain = variable.bounds, pyo.Reals
        elif integer and column < len(whole.links) and not variable.has_ub():
            variable.upper = plain.n if revisits else 1
    return flat_copy(whole.bridge) if plain.as_written else whole.stated


def _set_sense(model: Model, *, maximize: bool) -> None:
    (objective,) = model.component_data_objects(pyo.Objective, active=True)
    if objective.is_minimizing() == maximize:
        objective.expr, objective.sense = -objective.expr, pyo.maximize if maximize else pyo.minimize


def _comments(spec: RowSpec, negated: bool) -> list[str]:
    instance = spec.request.task.instance
    return [
        f"cyclecover {__version__}: the model {spec.name}",
        f"instance: {instance.name}",
        f"problem: {spec.request.problem}",
        *["The weights are negated, since MPS has no portable maximum: negate the optimum of this file."] * negated,
        *filter(None, [spec.definition.describe(spec.request)]),
        "x_i_j is the link from vertex i to vertex j, where the vertices are:",
        *(f"vertex {index}: {label}" for index, label in enumerate(instance.labels)),
    ]
