"""``cyclecover solve``."""

import sys
import time
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Annotated

from typer import Exit, Option

from cyclecover.cli.options import MethodFlags, ProblemFlags, check_outputs
from cyclecover.cli.progress import live_progress
from cyclecover.cli.source import SourceFlags
from cyclecover.errors import InputError

_CUTS = "Also separate this family in the exact search, such as lifted-cycles. Repeatable."

_FREE_SECONDS = 0.5
"""Reading that takes longer than this comes off the time limit."""

EXAMPLES = [
    "cyclecover solve roads.atsp -k 3",
    "cyclecover solve roads.csv --walks --roots Depot,Harbour -o result.json",
    "cyclecover solve points.csv -m 5 --method exact --time-limit 60",
    "cyclecover solve weights.tsp --max --tour best.tour",
]
SECTIONS = {"The method": ("cuts", "jobs", "scheduler")}


def command(
    source: SourceFlags,
    problem: ProblemFlags,
    how: MethodFlags,
    json: Annotated[bool, Option("--json", help="Print the result as JSON instead of a summary.")] = False,
    output: Annotated[Path | None, Option("-o", "--output", metavar="FILE", help="Save the result JSON.")] = None,
    tour: Annotated[Path | None, Option(metavar="FILE", help="Save the cover as a TSPLIB tour file.")] = None,
    cuts: Annotated[list[str] | None, Option(metavar="FAMILY", help=_CUTS)] = None,
    jobs: Annotated[int | None, Option(metavar="N", help="Spread --roots all over N processes.")] = None,
    scheduler: Annotated[str | None, Option(metavar="ADDRESS", help="Spread --roots all over a Dask cluster.")] = None,
) -> None:
    """Find a cover, with a proven bound on the optimum."""
    check_outputs([output, tour], [source.file, how.start_tour])
    spread = jobs is not None or scheduler is not None
    if spread and problem.roots != "all":
        raise InputError(
            "--jobs and --scheduler only spread the enumeration of root sets; add --roots all, or drop them"
        )
    started = time.perf_counter()
    instance, read_as = source.load()
    keywords = problem.keywords(instance) | how.keywords(instance)
    keywords["cuts"] = [name for names in cuts or () for name in names.split(",")]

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
