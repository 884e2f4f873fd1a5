"""The rows that a summary or a profile is made from, and the best value known for each problem."""

import hashlib
import re
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from os import PathLike
from typing import TypeAlias, TypeVar

from cyclecover.comparison.names import BOUNDS
from cyclecover.errors import InputError
from cyclecover.experiments.records import SKIPPED, Record, contents
from cyclecover.experiments.store import read_records

K = TypeVar("K", bound=Hashable)
Results: TypeAlias = str | PathLike[str] | Iterable[Record]


@dataclass(frozen=True)
class Best:
    """The best value that any run found, and whether some run proved it optimal."""

    value: float
    proven: bool


class Study:
    """The runs that were attempted, each once.

    Where a file or a model has changed, only its rows for the content last run count. Rows that differ in ε,
    ``improve``, ``proof``, the time limit or the solver are told apart by `label`.

    Attributes
    ----------
    skipped
        The runs that were not attempted.
    outdated
        The number of rows left out because their file or model has changed.
    """

    def __init__(self, results: Results) -> None:
        saved = read_records(results) if isinstance(results, str | PathLike) else list(results)
        latest = {name: digest for row in saved for name, digest in contents(row)}
        current = [row for row in saved if all(latest[name] == digest for name, digest in contents(row))]
        attempted = [row for row in current if row.status not in SKIPPED]
        self.skipped = [row for row in current if row.status in SKIPPED]
        self._varied = [
            (kind, option)
            for kind in ("solve", "bound")
            for option in ("epsilon", "improve", "proof", "time_limit", "solver")
            if len({getattr(row, option) for row in attempted if row.kind == kind}) > 1
        ]
        # Of two rows for one bound, that with the exact value says more.
        attempted.sort(key=lambda row: row.exact is not None)
        self.records = list({(case(row), row.kind, self.label(row)): row for row in attempted}.values())
        self.outdated = len(saved) - len(current)
        if not self.records:
            raise InputError("the results hold no run that was attempted; run cyclecover sweep first")
        self._best: dict[Hashable, Best] = {}
        for row in saved:
            self._consider(row)

    def label(self, row: Record) -> str:
        """Name a row's method, with the options in which the study's rows differ."""
        options = [
            f"{name} {getattr(row, name)}".lower()
            for kind, name in self._varied
            if kind == row.kind and getattr(row, name) != ""
        ]
        return f"{row.method} ({', '.join(options)})" if options else row.method

    def best(self, row: Record) -> Best | None:
        """Return the best value found for this row's costs and problem."""
        return self._best.get(_task(row))

    def gap(self, row: Record) -> float | None:
        """Return how far a run's cover, or a bound, lies from the best value, as a share of that value."""
        number, best = row.value if row.kind == "solve" else row.bound, self.best(row)
        if number is None or best is None or (best.value == 0 and number != 0):
            return None
        sign = 1 if (row.kind == "solve") != row.maximize else -1
        return sign * (number - best.value) / abs(best.value or 1)

    def is_refuted(self, row: Record) -> bool:
        """Whether a cover that some run found lies beyond this bound, as a mistake in a user's model can cause."""
        if row.kind != "bound" or (best := self.best(row)) is None:
            return False
        if row.bound is None:
            return row.status == "infeasible"
        return (best.value - row.bound if row.maximize else row.bound - best.value) > 1e-6 * max(1, abs(best.value))

    def _consider(self, row: Record) -> None:
        if row.kind != "solve" or row.value is None:
            return
        known = self.best(row) or Best(row.value, False)
        value = (max if row.maximize else min)(known.value, row.value)
        self._best[_task(row)] = Best(value, known.proven or row.status == "optimal")


def _task(row: Record) -> Hashable:
    """Return what runs with the same optimum share. Equal costs do, unless vertex names or fixed links play a part."""
    beyond_costs = row.force or row.forbid or row.start or row.end or row.fixed_links
    return row.instance_hash, problem_label(row), (row.source_hash, row.source_options) if beyond_costs else None


def case(row: Record) -> Hashable:
    """Return what the runs of different methods share when they are to be compared."""
    return row.source, row.source_options, problem_label(row), row.seed


def answered(row: Record) -> bool:
    """Whether a run ended by itself with a cover, a bound, or a proof that there is no cover."""
    return row.status in ("optimal", "feasible", "solved", "infeasible") and not row.cause


def problem_label(row: Record) -> str:
    """Name a row's problem in a few characters."""
    parts = [f"k = {row.k}" if row.m is None else f"m = {row.m}", row.lengths and f"lengths {row.lengths}"]
    parts += ["walks" * row.walks, "max" * row.maximize]
    if row.open_path:
        parts.append(" ".join(filter(None, ["path", row.start and f"from {row.start}", row.end and f"to {row.end}"])))
    parts += [
        f"{verb} {_links_label(links)}" for verb, links in (("force", row.force), ("forbid", row.forbid)) if links
    ]
    return ", ".join(filter(None, parts))


def _links_label(links: str) -> str:
    """Write a short list of plain names as the flags take it. A long one gets a tag that tells it from others."""
    if len(links) <= 60 and re.fullmatch(r'\[(?:\["\w+", "\w+"\](?:, )?)+\]', links):
        return " ".join(map(",".join, re.findall(r'"(\w+)", "(\w+)"', links)))
    return links if len(links) <= 60 else f"list {hashlib.sha256(links.encode()).hexdigest()[:8]}"


def problem_order(row: Record) -> tuple[object, ...]:
    """Sort problems from the plainest."""
    sides = row.open_path, row.start, row.end, row.force, row.forbid
    return row.maximize, row.walks, row.m or 0, row.k or 0, row.lengths, *sides


def bound_order(row: Record) -> tuple[int, str, float]:
    """Sort bounds as ``bounds`` does, each before itself with more cuts, and users' models last."""
    model = row.method.partition("+")[0]
    return BOUNDS.index(model) if model in BOUNDS else len(BOUNDS), row.method, row.time_limit or 0


def split(rows: Iterable[Record], key: Callable[[Record], K]) -> dict[K, list[Record]]:
    """Group rows, in their order."""
    groups = defaultdict(list)
    for row in rows:
        groups[key(row)].append(row)
    return groups
