"""``cyclecover solve``."""

import sys
import time
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Annotated

from typer import Exit, Option

from cyclecover.cli.options import MethodFlags, ProblemFlags, check_outputs
from cyclecover.cli.progress import live_progress
from cyclecover.cli.source import MoreFiles, SourceFlags
from cyclecover.errors import InputError

_CUTS = "Also separate this family in the exact search, such as lifted-cycles. Repeatable."
_OUTPUT = "Save the result JSON; for a set, a .jsonl, .csv or .npz file."
_JOBS = "Spread a set, or --roots all, over N processes.  [default for a set: one a core]"

_FREE_SECONDS = 0.5
"""Reading that takes longer than this comes off the time limit."""

EXAMPLES = [
    "cyclecover solve roads.atsp -k 3",
    "cyclecover solve roads.csv --walks --roots Depot,Harbour -o result.json",
    "cyclecover solve points.csv -m 5 --method exact --time-limit 60",
    "cyclecover solve weights.tsp --max --tour best.tour",
    "cyclecover solve tsp50.npy --method exact -o optima.jsonl",
]
SECTIONS = {"The method": ("cuts", "jobs", "scheduler")}


def command(
    source: SourceFlags,
    problem: ProblemFlags,
    how: MethodFlags,
    more: MoreFiles = None,
    json: Annotated[bool, Option("--json", help="Print the result as JSON instead of a summary.")] = False,
    output: Annotated[Path | None, Option("-o", "--output", metavar="FILE", help=_OUTPUT)] = None,
    tour: Annotated[Path | None, Option(metavar="FILE", help="Save the cover as a TSPLIB tour file.")] = None,
    cuts: Annotated[list[str] | None, Option(metavar="FAMILY", help=_CUTS)] = None,
    jobs: Annotated[int | None, Option(metavar="N", help=_JOBS)] = None,
    scheduler: Annotated[str | None, Option(metavar="ADDRESS", help="Use a Dask cluster instead.")] = None,
) -> None:
    """Find a cover, with a proven bound on the optimum, for one instance or for each of a set."""
    check_outputs([output, tour], [source.file, *(more or ()), how.start_tour])
    families = [name for names in cuts or () for name in names.split(",")]
    started = time.perf_counter()
    if (instances := source.load_set(more)) is not None:
        from cyclecover.cli.solve_set import solve_set, solved_by_flags

        if tour is not None:
            raise InputError("--tour saves one cover; for a set, -o with a .npz or .jsonl file saves all of them")
        raise Exit(
            solve_set(instances, partial(solved_by_flags, problem, how, families), output, json, jobs, scheduler)
        )
    spread = jobs is not None or scheduler is not None
    if spread and problem.roots != "all":
        raise InputError(
            "--jobs and --scheduler only spread a set, or the enumeration of root sets; add --roots all, or drop them"
        )
    instance, read_as = source.load()
    keywords = problem.keywords(instance) | how.keywords(instance)
    keywords["cuts"] = families

    from cyclecover.formats import write_result, write_tour
    from cyclecover.methods.dispatch import solve

    with ExitStack() as stack:
        if spread:
            from cyclecover.experiments.executors import open_executor

            keywords["executor"] = stack.enter_context(open_executor(jobs, scheduler))
        limit, reading = how.time_limit, time.perf_counter() - started
        if limit is not None and limit > 0 and reading > _FREE_SECONDS:
            keywords["time_limit"] = max(0.0, limit - reading + _FREE_SECONDS)
        result = solve(instance, **keywords, progress=stack.enter_context(live_progress()))
    if result.settings["time_limit"] is not None:
        result = replace(result, settings={**result.settings, "time_limit": limit})
    try:
        if output is not None:
            write_result(result, output)
        if tour is not None and result.cycles:
            write_tour(instance, result, tour)
        elif tour is not None:
            print(f"warning: there is no cover, so {tour} was not written", file=sys.stderr)
    finally:
        # The answer is shown even if a disk is full, and the files are saved even if nobody reads it.
        print(result.to_json().rstrip() if json else str(result).replace("\nproblem ", f"\n{read_as}\nproblem ", 1))
    raise Exit(0 if result.cycles else 1)
