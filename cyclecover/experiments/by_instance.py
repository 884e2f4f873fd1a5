"""A sweep's bounds as the table that papers print: instances down, bounds across."""

from collections import Counter
from collections.abc import Sequence

from cyclecover.comparison.instance_table import InstanceRow, InstanceTable
from cyclecover.comparison.table import MILP_COLUMNS, Reference
from cyclecover.experiments.natural_order import natural_key
from cyclecover.experiments.records import Record
from cyclecover.experiments.study import Study, bound_order, problem_label, problem_order, split


def instance_table(study: Study, notes: Sequence[str]) -> InstanceTable | None:
    """Make a line for each instance and problem, or return None if the sweep has no bounds."""
    attempted = {study.label(row) for row in study.records if row.kind == "bound"}
    # A skipped run comes first, so that it gives way to the same bound if that was run after all.
    rows = [row for row in (*study.skipped, *study.records) if row.kind == "bound" and study.label(row) in attempted]
    if not rows:
        return None
    # A problem to which no bound applies would only add empty lines.
    problems = {problem_label(row) for row in rows if row.status != "not_applicable"}
    rows = [row for row in rows if problem_label(row) in problems]
    columns = list(dict.fromkeys(map(study.label, sorted(rows, key=bound_order))))
    lines = list(split(rows, lambda row: (row.source, row.source_options, problem_label(row))).values())
    # Runs end in any order, which must not show.
    lines.sort(key=_place)
    names = _names([runs[0] for runs in lines], with_problem=len(problems) > 1)
    table = [_line(study, name, runs, columns) for name, runs in zip(names, lines, strict=True)]
    return InstanceTable(table, f"Bounds for {min(problems)}" if len(problems) == 1 else "Bounds", tuple(notes))


def _place(runs: list[Record]) -> tuple[object, ...]:
    family, source, instance = map(natural_key, (runs[0].family, runs[0].source, runs[0].instance))
    return problem_order(runs[0]), family, _size(runs) or 0, source, instance


def _size(runs: list[Record]) -> int | None:
    return next((row.n for row in runs if row.n is not None), None)


def _names(rows: list[Record], with_problem: bool) -> list[str]:
    """Call each instance by the shortest of its names that tells it from the others."""
    choices = {
        (row.source, row.source_options): (
            row.instance,
            f"{row.family}/{row.instance}",
            row.source,
            f"{row.source} {row.source_options}",
        )
        for row in rows
    }
    uses = Counter(name for names in choices.values() for name in set(names))
    shortest = {
        origin: next((name for name in names if uses[name] == 1), names[-1]) for origin, names in choices.items()
    }
    return [shortest[row.source, row.source_options] + f" ({problem_label(row)})" * with_problem for row in rows]


def _line(study: Study, name: str, runs: list[Record], columns: list[str]) -> InstanceRow:
    # Seeds only break ties, so the lowest one with a value speaks for all.
    ranked = sorted(runs, key=lambda row: (row.bound is not None, row.exact is not None, -row.seed))
    chosen = {study.label(row): row for row in ranked}
    values: dict[str, float | str] = dict.fromkeys(columns, "not_applicable")
    values |= {label: row.status if row.bound is None else row.bound for label, row in chosen.items()}
    exact = {label: row.exact for label, row in chosen.items() if row.exact is not None}
    milps = {
        label: {name: getattr(row, name) for name in MILP_COLUMNS}
        for label in columns
        if (row := chosen.get(label)) and row.milp_status
    }
    best = next(filter(None, map(study.best, runs)), None)
    reference = None if best is None else Reference(best.value, "proven optimum" if best.proven else "best cover found")
    return InstanceRow(name, _size(runs), values, reference, runs[0].maximize, exact, milps)
