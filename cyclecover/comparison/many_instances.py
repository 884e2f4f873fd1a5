"""``compare``: the same bounds on several instances."""

import inspect
import os
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from cyclecover.clock import Clock, Progress
from cyclecover.comparison.instance_table import InstanceRow, InstanceTable
from cyclecover.comparison.known_cover import given_optimum
from cyclecover.comparison.milp_solvers import chosen_solver
from cyclecover.comparison.one_instance import chosen_rows, table_of
from cyclecover.comparison.request import Request
from cyclecover.comparison.row_spec import RowSpec, custom_definitions
from cyclecover.comparison.table import BoundTable
from cyclecover.errors import InputError
from cyclecover.formats import read
from cyclecover.formats.objects import as_instance
from cyclecover.instance import Instance
from cyclecover.lp.point import Oracle
from cyclecover.methods.further_rows import listed
from cyclecover.models.user_rules import Rule
from cyclecover.problem import Problem, with_labels_of
from cyclecover.separation.family import CutFamily
from cyclecover.support.labels import printable


def compare(
    instances: Iterable[Any] | Mapping[str, Any],
    *,
    only: Iterable[str] | None = None,
    models: Mapping[str, Any] | None = None,
    exact: bool = False,
    integer: bool = False,
    solver: str = "highs",
    time_limit: float | None = None,
    seed: int = 0,
    optima: Sequence[float | None] | Mapping[str, float] | None = None,
    gaps: bool = True,
    constraints: Iterable[Rule] = (),
    cuts: Iterable[Oracle | str | type[CutFamily]] = (),
    progress: Callable[[Progress], None] | None = None,
    **problem: Any,
) -> InstanceTable:
    """Run ``bounds`` on each instance, and return the table with instances down and bounds across.

    The keywords are those of ``bounds``. Ctrl-C ends the table after the current instance.

    Parameters
    ----------
    instances
        Instances, paths or anything else that ``bounds`` takes; or a dict of them by name.
    time_limit
        Seconds for each instance's LPs, and for each MILP.
    optima
        One for each instance, or a dict by name. Those that are left out are sought.

    Examples
    --------
    >>> pairs = [[0, 1, 9, 9], [1, 0, 5, 9], [9, 9, 0, 1], [5, 9, 1, 0]]
    >>> print(compare({"pairs": pairs, "two": [[0, 2], [5, 0]]}, only=["assignment", "subtour"]))
    Lower bounds on the cheapest tour
    <BLANKLINE>
    instance  n  assignment  subtour  optimum
    pairs     4           4       12       12
    two       2           7        7        7
    """
    if unknown := problem.keys() - inspect.signature(Problem.of).parameters.keys():
        hint = "; for several instances it is optima" * ("optimum" in unknown)
        raise TypeError(f"compare() got an unexpected keyword argument {min(unknown)!r}{hint}")
    wanted, milp_solver = Problem.of(**problem), chosen_solver(integer, solver)
    loaded = _instances(instances, wanted.maximize)
    custom, rules, families = custom_definitions(models), listed(constraints), listed(cuts)
    names = None if only is None else only if isinstance(only, str) else listed(only)
    references = [None if value is None else given_optimum(value) for value in _optima(optima, loaded)]

    def rows_on(instance: Instance) -> tuple[Request, list[RowSpec]]:
        def relay(report: Progress) -> None:
            if progress is not None:
                progress(replace(report, stage=f"{printable(instance.name)}, {report.stage}", seconds=total.elapsed))

        request = Request.of(
            instance, with_labels_of(instance, wanted), Clock(time_limit, relay), seed, rules, families
        )
        return request, chosen_rows(request, names, custom)

    total, planned, tables = Clock(), [], list[BoundTable]()
    # A mistake should show before the long work. A named bound need only apply to some of the instances.
    for instance in loaded:
        with _naming(instance):
            planned.append(rows_on(instance)[1])
    for specs in zip(*planned, strict=True):
        if names is not None and all(spec.why_not() for spec in specs):
            specs[0].require_runnable()
    for instance, reference in zip(loaded, references, strict=True):
        with _naming(instance):
            tables.append(
                table_of(*rows_on(instance), reference, milp_solver, named=names is not None, gaps=gaps, exact=exact)
            )
        if tables[-1].interrupted:
            break
    notes = [f"Ctrl-C left out {len(loaded) - len(tables)} more instances."] * (len(tables) < len(loaded))
    return side_by_side(tables, f"{'Upper' if wanted.maximize else 'Lower'} bounds on the {wanted}", notes)


def side_by_side(tables: Sequence[BoundTable], title: str, notes: Sequence[str] = ()) -> InstanceTable:
    """Join tables with the same rows. A bound that ran on no instance gets no column."""
    rows = [dict[str, float | str]() for _ in tables]
    exact = [dict[str, Any]() for _ in tables]
    milps = [dict[str, Any]() for _ in tables]
    remarks: dict[str, list[str]] = {}
    for column in zip(*tables, strict=True):
        name = max((bound.name for bound in column), key=len)
        if all(bound.status in ("not_applicable", "too_large") for bound in column):
            if any(bound.status == "too_large" for bound in column):
                remarks.setdefault("Too large to run unless named with --only", []).append(name)
            continue
        for row, fractions, figures, bound in zip(rows, exact, milps, column, strict=True):
            row[name] = bound.status if bound.value is None else bound.value
            fractions.update({} if bound.exact is None else {name: bound.exact})
            figures.update({} if bound.milp is None else {name: bound.milp_figures()})
        if any(bound.heuristic for bound in column):
            remarks.setdefault("Separated heuristically, so all such rows may give a better bound", []).append(name)
    for table in tables:
        for note in table.notes:
            remarks.setdefault(note.removesuffix("."), []).append(table.instance.name)
    return InstanceTable(
        [
            InstanceRow(table.instance.name, table.instance.n, row, table.reference, table.problem.maximize, *more)
            for table, row, *more in zip(tables, rows, exact, milps, strict=True)
        ],
        title,
        [*(f"{remark} ({', '.join(names)})." for remark, names in remarks.items()), *notes],
        tuple(tables),
    )


def _instances(given: Any, maximize: bool) -> list[Instance]:
    if isinstance(given, Instance | str | os.PathLike) or not isinstance(given, Iterable) or hasattr(given, "columns"):
        given = [given]
    loaded = []
    for name, data in given.items() if isinstance(given, Mapping) else ((None, each) for each in given):
        instance = _read(data) if isinstance(data, str | os.PathLike) else as_instance(data, maximize=maximize)
        loaded.append(instance if name is None else replace(instance, name=str(name)))
    if not loaded:
        raise InputError("the list of instances is empty; give at least one")
    counts, seen = Counter(instance.name for instance in loaded), Counter[str]()
    for place, instance in enumerate(loaded):
        seen[instance.name] += 1
        if counts[instance.name] > 1:
            loaded[place] = replace(instance, name=f"{instance.name} ({seen[instance.name]})")
    return loaded


def _read(path: str | os.PathLike[str]) -> Instance:
    """Read a file. ``compare`` takes no keywords for that, so a message that names some must say whose they are."""
    try:
        return read(path)
    except InputError as error:
        if not re.search(r" \w+=", str(error)):
            raise
        raise InputError(
            f"{error} (give keywords to cyclecover.read, and use its result in place of the path)"
        ) from None


def _optima(optima: Any, instances: list[Instance]) -> list[Any]:
    if hasattr(optima, "keys"):
        values = [optima.get(instance.name) for instance in instances]
        if len(optima) and values.count(None) == len(values):
            raise InputError(f"optima names none of the instances; use their names, such as {instances[0].name!r}")
        return values
    if len(values := [None] * len(instances) if optima is None else listed(optima)) != len(instances):
        raise InputError(f"there are {len(values)} optima for {len(instances)} instances; give one for each")
    return values


@contextmanager
def _naming(instance: Instance) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        if printable(instance.name) in str(error):
            raise
        raise InputError(f"on {printable(instance.name)}: {error}") from error
