"""From a sweep's rows to the tables of a paper."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from statistics import fmean, median
from typing import Any

from cyclecover.comparison.grid import markdown_text
from cyclecover.comparison.instance_table import InstanceTable, Show
from cyclecover.errors import InputError
from cyclecover.experiments.by_instance import instance_table
from cyclecover.experiments.natural_order import natural_key
from cyclecover.experiments.records import FAILURES, Record
from cyclecover.experiments.study import (
    Results,
    Study,
    answered,
    bound_order,
    case,
    problem_label,
    problem_order,
    split,
)
from cyclecover.experiments.tables import SummaryTable
from cyclecover.support.labels import printable

GROUPINGS = ("family", "size", "instance")
_ABSENT = "–"
_MOST_WARNINGS = 5


@dataclass(frozen=True)
class Summary:
    """What a sweep found.

    Attributes
    ----------
    tables
        Those of the methods, of the bounds' gaps, of the bounds' times and of the MILPs, where there are such runs.
    bounds
        By instance only: the table of instances down and bounds across, which is written before the others.
    """

    tables: tuple[SummaryTable, ...]
    notes: tuple[str, ...]
    bounds: InstanceTable | None = None

    def to_markdown(self) -> str:
        """Write the tables and notes as Markdown."""
        tables = [table.to_markdown() for table in self._all_tables()]
        return "\n".join([*tables, *(f"{markdown_text(note)}\n" for note in self.notes)])

    def to_latex(self) -> str:
        """Write the tables as LaTeX, with the notes as comments."""
        tables = [table.to_latex() for table in self._all_tables()]
        return "\n".join([*tables, *(f"% {printable(note)}\n" for note in self.notes)])

    def to_pandas(self, show: Show = "values") -> Any:
        """Return `bounds` as a DataFrame of the ``"values"``, the ``"gaps"`` in per cent, or the ``"exact"`` values."""
        return self._bounds().to_pandas(show)

    def to_csv(self, show: Show = "values") -> str:
        """Return `bounds` as CSV, with all digits."""
        return self._bounds().to_csv(show)

    def _bounds(self) -> InstanceTable:
        if self.bounds is None:
            raise InputError(
                'there is no table of instances and bounds; summarize a sweep of bounds with by="instance"'
            )
        return self.bounds

    def _all_tables(self) -> list[InstanceTable | SummaryTable]:
        return [*([] if self.bounds is None else [replace(self.bounds, notes=())]), *self.tables]

    __str__ = _repr_markdown_ = to_markdown


def summarize(results: Results, *, by: str = "family", common: bool = False) -> Summary:
    """Summarise a sweep's CSV file, or its records.

    Gaps are measured against the best value that any run found for the same costs and problem, so a plan needs
    ``exact`` among its methods for gaps to the optimum.

    Parameters
    ----------
    by
        One row for each ``"family"``, each ``"size"`` within a family, or each ``"instance"``. The last also gives
        `Summary.bounds`.
    common
        Average the bounds' gaps only over the instances on which all bounds of that column have a value.
    """
    if by not in GROUPINGS:
        raise InputError(f"the grouping is {by!r}; choose from {', '.join(GROUPINGS)}")
    study = Study(results)
    rows = sorted(study.records, key=lambda row: _order(row, by))
    solves, bounds = ([row for row in rows if row.kind == kind] for kind in ("solve", "bound"))
    tables = [_methods(study, solves, by), _gaps(study, bounds, by, common), _times(study, bounds, by)]
    tables.append(_milps(study, bounds, by))
    notes = list(_notes(study, rows))
    if bounds and not tables[1].rows:
        notes.insert(0, "No gaps are shown, since there is no cover to compare with; add exact to the plan's methods.")
    across = instance_table(study, notes) if by == "instance" else None
    return Summary(tuple(table for table in tables if table.rows), tuple(notes), across)


def _notes(study: Study, rows: list[Record]) -> Iterator[str]:
    if failures := Counter(row.status for row in rows if row.status in FAILURES):
        counts = ", ".join(f"{count} {status}" for status, count in sorted(failures.items()))
        yield f"Runs that failed: {counts}. The cause column says why."
    for label, wrong in split(filter(study.is_refuted, rows), study.label).items():
        yield (
            f"{label} is not a valid bound: it cuts off a cover that was found in {len(wrong)} run(s), "
            f"as on {wrong[0].instance} ({problem_label(wrong[0])}). Try it with cyclecover check."
        )
    for row in rows:
        if row.milp_status in ("wrong", "failed"):
            yield f"{study.label(row)} on {row.instance} ({problem_label(row)}). {row.notes}"
    if study.outdated:
        yield f"Left out: {study.outdated} row(s) of files or models that have changed since."
    readings = Counter(source for source, _ in {(row.source, row.source_options) for row in rows if row.source_hash})
    if reread := sorted(source for source, count in readings.items() if count > 1):
        yield (
            f"{len(reread)} file(s), such as {reread[0]}, were read with different options, and each reading counts "
            "as an instance. To leave one out, sweep into a new file."
        )
    if heuristic := dict.fromkeys(row.method for row in rows if row.heuristic):
        yield f"The cuts of {', '.join(heuristic)} are separated heuristically, so their full LP may be stronger."
    warnings = list(dict.fromkeys(row.warnings for row in rows if row.warnings))
    yield from (f"Warning: {warning}" for warning in warnings[:_MOST_WARNINGS])
    if len(warnings) > _MOST_WARNINGS:
        yield f"The warnings column has those of {len(warnings) - _MOST_WARNINGS} more file(s)."


def _group(row: Record, by: str) -> str:
    if by == "size":
        return f"{row.family}, n = {row.n or '?'}"
    return row.family if by == "family" else f"{row.family}/{row.instance}"


def _order(row: Record, by: str) -> tuple[object, ...]:
    place = (natural_key(row.family), 0 if by == "family" else row.n or 0, natural_key(_group(row, by)))
    if row.kind == "bound":
        return place, 1, bound_order(row)
    return place, 0, problem_order(row), row.method


def _percent(shares: list[float]) -> str:
    return f"{round(100 * fmean(shares), 2) + 0.0:.2f}%".replace("-", "−") if shares else _ABSENT


def _seconds(rows: list[Record]) -> tuple[str, str]:
    times = [row.seconds for row in rows if row.seconds is not None]
    return (f"{median(times):.3f}", f"{max(times):.3f}") if times else (_ABSENT, _ABSENT)


def _methods(study: Study, solves: list[Record], by: str) -> SummaryTable:
    lines, with_proofs = [], any(row.proof for row in solves)
    for names, rows in split(solves, lambda row: (_group(row, by), problem_label(row), study.label(row))).items():
        counts = [len(rows), sum(row.value is not None for row in rows), sum(row.status == "optimal" for row in rows)]
        counts += [sum(bool(row.verified) for row in rows)] * with_proofs
        proven = _percent([row.gap for row in rows if row.gap is not None])
        behind = _percent([gap for row in rows if (gap := study.gap(row)) is not None])
        lines.append((*names, *map(str, counts), proven, behind, *_seconds(rows)))
    caption = (
        "Methods. Gaps are means over the runs that found a cover: to the run's own proven bound, and to the best "
        "value that any run found. Times include runs that met their time limit."
    )
    counted = ("runs", "covers", "optimal", *["verified"] * with_proofs)
    header = (by, "problem", "method", *counted, "gap to bound", "gap to best", "median s", "max s")
    return SummaryTable(caption, header, tuple(lines), 3)


def _gaps(study: Study, bounds: list[Record], by: str, common: bool) -> SummaryTable:
    measured = [row for row in bounds if study.gap(row) is not None]
    if common:
        measured = _shared_by_all(study, measured, by)
    problems = list(dict.fromkeys(map(problem_label, sorted(measured, key=problem_order))))
    lines = []
    for names, rows in split(measured, lambda row: (_group(row, by), study.label(row))).items():
        by_problem = split(rows, problem_label)
        lines.append((*names, *(_gap_cell(study, by_problem.get(problem, [])) for problem in problems)))
    caption = "Mean gap from each bound to the optimum, with the number of runs in brackets."
    if any("≤" in cell for line in lines for cell in line[2:]):
        caption += " With ≤, some optimum is not proven and the best cover found stands in for it."
    return SummaryTable(caption, (by, "bound", *problems), tuple(lines), 2)


def _shared_by_all(study: Study, measured: list[Record], by: str) -> list[Record]:
    kept: set[str] = set()
    for rows in split(measured, lambda row: (_group(row, by), problem_label(row))).values():
        labels = {study.label(row) for row in rows}
        kept.update(row.run for same in split(rows, case).values() if len(same) == len(labels) for row in same)
    return [row for row in measured if row.run in kept]


def _gap_cell(study: Study, rows: list[Record]) -> str:
    if not rows:
        return _ABSENT
    proven = all(best.proven for row in rows if (best := study.best(row)))
    return f"{'' if proven else '≤ '}{_percent([study.gap(row) or 0.0 for row in rows])} ({len(rows)})"


def _times(study: Study, bounds: list[Record], by: str) -> SummaryTable:
    lines = [
        (*names, str(len(rows)), str(sum(map(answered, rows))), *_seconds(rows))
        for names, rows in split(bounds, lambda row: (_group(row, by), study.label(row))).items()
    ]
    caption = "Times of the bounds, over all problems. They include runs that met their time limit."
    return SummaryTable(caption, (by, "bound", "runs", "finished", "median s", "max s"), tuple(lines), 2)


def _milps(study: Study, bounds: list[Record], by: str) -> SummaryTable:
    lines, solved = [], [replace(row, seconds=row.milp_seconds) for row in bounds if row.milp_status]
    for names, rows in split(solved, lambda row: (_group(row, by), study.label(row))).items():
        nodes = [row.milp_nodes for row in rows if row.milp_nodes is not None]
        counts = (
            len(rows),
            sum(row.milp_status == "optimal" for row in rows),
            round(median(nodes)) if nodes else _ABSENT,
        )
        lines.append((*names, *map(str, counts), *_seconds(rows)))
    caption = "The models as MILPs, over all problems. Nodes and times include runs that met their time limit."
    return SummaryTable(caption, (by, "model", "runs", "optimal", "median nodes", "median s", "max s"), tuple(lines), 2)
