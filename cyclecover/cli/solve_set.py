"""``cyclecover solve`` on a set of instances."""

from collections import Counter, deque
from collections.abc import Callable, Iterator
from itertools import repeat
from pathlib import Path
from statistics import fmean

from cyclecover.cli.options import MethodFlags, ProblemFlags
from cyclecover.cli.set_run import SetRun, cell, counted
from cyclecover.errors import InputError
from cyclecover.experiments.many import solved
from cyclecover.formats.saved_sets import SUFFIXES, SetResult, SetRow, columns_of, json_line, save_rows
from cyclecover.formats.sets import InstanceSet
from cyclecover.instance import Instance

_HEADER = f"{'status':<11}{'value':>14}{'bound':>14}{'seconds':>9}"


def solve_set(
    instances: InstanceSet,
    work: Callable[[Instance], SetResult],
    output: Path | None,
    json: bool,
    jobs: int | None,
    scheduler: str | None,
) -> int:
    """Print and save a row for each instance, and return the exit code."""
    if output is not None and output.suffix.lower() not in SUFFIXES:
        raise InputError(f"{output} cannot hold the results of a set; end its name with {', '.join(SUFFIXES)}")
    run, statuses, values = SetRun(instances), Counter[str](), []

    def shown() -> Iterator[SetRow]:
        for name, answer in run.answers(repeat(work), jobs, scheduler):
            yield name, answer
            row = columns_of(name, answer)
            statuses[row["status"]] += 1
            values.extend([] if row["value"] is None else [row["value"]])
            if json:
                run.print(json_line(name, answer))
            else:
                found = row["cause"] or f"{cell(row['value'])}{cell(row['bound'])}{row['seconds']:>9.2f}"
                run.print_row(name, f"{row['status']:<11}{found}", _HEADER)

    if output is None:
        deque(shown(), maxlen=0)
    else:
        save_rows(shown(), output)
    if not json:
        mean = f"{fmean(values):.8g}, over {len(values)} covers" if values else ""
        run.print_summary({"results": counted(statuses), "mean value": mean})
    return run.code or int(len(values) < len(instances))


def solved_by_flags(problem: ProblemFlags, how: MethodFlags, cuts: list[str], instance: Instance) -> SetResult:
    """Solve one instance, whose labels give the flags their meaning."""
    return solved(instance, **problem.keywords(instance), **how.keywords(instance), cuts=cuts)
