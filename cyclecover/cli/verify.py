"""``cyclecover verify``."""

import sys
from json import dumps
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from cyclecover.cli.options import ProblemFlags
from cyclecover.cli.source import SourceFlags

EXAMPLES = [
    "cyclecover verify roads.atsp result.json",
    "cyclecover verify roads.atsp result.json -k 3 --strict",
    "cyclecover verify edges.csv result.json --undirected",
]
SECTIONS = {"The check": ("strict",)}


def command(
    source: SourceFlags,
    result: Annotated[Path, Argument(metavar="RESULT.json", help="What solve -o saved.")],
    problem: ProblemFlags,
    strict: Annotated[
        bool, Option("--strict", help="Exit with 1 unless the status, the value and the bound are all proven.")
    ] = False,
    json: Annotated[bool, Option("--json", help="Print the verdict as JSON.")] = False,
) -> None:
    """Check a saved result in exact arithmetic, without any solver.

    If any flag states a problem, a result for another problem is rejected. -k 1 states the plain tour.
    """
    from cyclecover.formats import read_result
    from cyclecover.methods.verifying import verify

    instance, read_as = source.load()
    keywords = {} if problem == ProblemFlags() else problem.keywords(instance)
    verdict = verify(instance, read_result(result), **keywords)
    if json:
        print(dumps({"problem": verdict.problem, "ok": verdict.ok, **vars(verdict)}, indent=2))
    else:
        *findings, conclusion = str(verdict).split("\n")
        print(*findings, read_as, conclusion, sep="\n")
    if strict and verdict.ok and not verdict.complete:
        print("error: not everything is proven; solve again with --method exact --proof", file=sys.stderr)
    raise Exit(0 if (verdict.complete if strict else verdict.ok) else 1)
