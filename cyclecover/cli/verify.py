"""``cyclecover verify``."""

import sys
from collections import Counter
from functools import partial
from json import dumps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option

from cyclecover.cli.options import ProblemFlags
from cyclecover.cli.source import MoreFiles, SourceFlags
from cyclecover.errors import InputError
from cyclecover.instance import Instance
from cyclecover.result import Result

if TYPE_CHECKING:
    from cyclecover.certificates import Verdict
    from cyclecover.formats.sets import InstanceSet

EXAMPLES = [
    "cyclecover verify roads.atsp result.json",
    "cyclecover verify roads.atsp result.json -k 3 --strict",
    "cyclecover verify edges.csv result.json --undirected",
    "cyclecover verify tsp50.npy optima.jsonl --strict",
]
SECTIONS = {"The check": ("strict",)}


def command(
    source: SourceFlags,
    *,
    more: MoreFiles = None,
    result: Annotated[Path, Argument(metavar="RESULT.json", help="What solve -o saved; for a set, a .jsonl file.")],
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
    from cyclecover.formats.saved_sets import FOR_A_TOUR

    if (instances := source.load_set(more)) is not None:
        raise Exit(_verify_set(instances, result, problem, strict, json))
    instance, read_as = source.load()
    try:
        saved = read_result(result)
    except InputError as error:
        raise InputError(
            f"{error}. {FOR_A_TOUR}" if result.is_file() and result.suffix != ".json" else str(error)
        ) from None
    verdict = _verdict(instance, saved, problem)
    if json:
        print(dumps({"problem": verdict.problem, "ok": verdict.ok, **vars(verdict)}, indent=2))
    else:
        *findings, conclusion = str(verdict).split("\n")
        print(*findings, read_as, conclusion, sep="\n")
    if strict and verdict.ok and not verdict.complete:
        print("error: not everything is proven; solve again with --method exact --proof", file=sys.stderr)
    raise Exit(0 if (verdict.complete if strict else verdict.ok) else 1)


def _verdict(instance: Instance, result: Result, problem: ProblemFlags) -> "Verdict":
    from cyclecover.methods.verifying import verify

    return verify(instance, result, **({} if problem == ProblemFlags() else problem.keywords(instance)))


def _verdict_on_line(text: str | None, problem: ProblemFlags, instance: Instance) -> "Verdict | None":
    return None if text is None else _verdict(instance, Result.from_json(text), problem)


def _verify_set(instances: "InstanceSet", path: Path, problem: ProblemFlags, strict: bool, json: bool) -> int:
    """List the results that have a flaw or lack a proof, count all, and return the exit code."""
    from cyclecover.cli.set_run import SetRun, counted
    from cyclecover.formats.saved_sets import Failure, saved_results

    run, counts, problems = SetRun(instances), Counter[str](), dict[str, None]()
    works = (partial(_verdict_on_line, text, problem) for text in saved_results(path, len(instances)))
    for name, verdict in run.answers(works, None, None):
        if verdict is None or isinstance(verdict, Failure):
            finding, reasons = ("failed", [verdict.cause]) if verdict else ("no result", [])
        else:
            finding = "proven" if verdict.complete else "not all proven" if verdict.ok else "REJECTED"
            reasons, problems[verdict.problem] = [*(verdict.rejected or verdict.unchecked)], None
        counts[finding] += 1
        if json:
            run.print(dumps({"instance": name, "finding": finding, "reasons": reasons}))
        elif reasons and finding != "proven":
            run.print_row(name, f"{finding:<16}{' '.join(reasons)}")
    if not json:
        run.print_summary({"problem": "; ".join(problems), "results": counted(counts)})
    return run.code or int(bool(counts["REJECTED"]) or (strict and counts["proven"] < len(instances)))
