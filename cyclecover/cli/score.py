"""``cyclecover score``."""

import math
from functools import partial
from json import dumps
from pathlib import Path
from statistics import fmean
from typing import TYPE_CHECKING, Annotated, Any, Literal

from typer import Argument, Exit, Option

from cyclecover.cli.options import ProblemFlags
from cyclecover.cli.source import MoreFiles, SourceFlags
from cyclecover.errors import InputError
from cyclecover.instance import Instance
from cyclecover.problem import Problem
from cyclecover.result import Result

if TYPE_CHECKING:
    from cyclecover.methods.scoring import Score

EXAMPLES = [
    "cyclecover score roads.atsp mine.tour",
    "cyclecover score tsp50.npy tours.npy --against optima.jsonl",
    "cyclecover score points.csv cycles.txt -m 5 --time-limit 60",
]
SECTIONS = {"The score": ("numbering", "against", "time_limit", "jobs", "scheduler")}

_TOURS = "A TSPLIB tour file, text with a line for each tour, or an array of shape (count, n)."
_NUMBERING = "Vertices are labels, or positions from-0 or from-1.  [default: the first that fits]"


def command(
    source: SourceFlags,
    *,
    more: MoreFiles = None,
    tours: Annotated[Path, Argument(metavar="TOURS", help=_TOURS)],
    problem: ProblemFlags,
    numbering: Annotated[Literal["labels", "from-0", "from-1"] | None, Option(metavar="NAME", help=_NUMBERING)] = None,
    against: Annotated[Path | None, Option(metavar="FILE", help="Take the optima from what solve -o saved.")] = None,
    time_limit: Annotated[
        float | None, Option(metavar="SECONDS", help="For each exact solve. If it runs out, the gap is a range.")
    ] = None,
    jobs: Annotated[int | None, Option(metavar="N", help="Processes for a set.  [default: one a core]")] = None,
    scheduler: Annotated[str | None, Option(metavar="ADDRESS", help="Use a Dask cluster instead.")] = None,
    json: Annotated[bool, Option("--json", help="Print a line of JSON for each tour.")] = False,
) -> None:
    """Check your own tours or covers, and measure their gaps to the optimum."""
    from cyclecover.cli.set_run import SetRun, cell
    from cyclecover.formats.saved_sets import Failure, saved_results
    from cyclecover.formats.tour_lists import read_tour_list
    from cyclecover.methods.scoring import gap_text

    instances = source.load_set(more) or source.load_as_set_of_one()
    rows, fixed_numbering = read_tour_list(tours)
    if not len(rows) or len(instances) not in (1, len(rows)):
        raise InputError(f"{tours} holds {len(rows)} tour(s) for {len(instances)} instance(s); give one for each")
    shares = [rows] if len(instances) == 1 else ([row] for row in rows)
    saved = [None] * len(instances) if against is None else saved_results(against, len(instances))
    work = partial(_scores, problem, numbering or fixed_numbering, time_limit)
    run, scores, faults = SetRun(instances), list["Score"](), 0
    works = (partial(work, share, result) for share, result in zip(shares, saved, strict=True))
    for name, answer in run.answers(works, jobs, scheduler):
        found = [f"failed: {answer.cause}"] if isinstance(answer, Failure) else answer
        for number, score in enumerate(found, start=1):
            label = name if len(found) == 1 else f"tour {number}"
            if isinstance(score, str):
                faults += 1
                text = score
            else:
                scores.append(score)
                text = f"{cell(score.value)}{cell(score.optimum)}  {gap_text(*score.gap_range)}"
            if json:
                run.print(dumps({"instance": label, **({"cause": score} if isinstance(score, str) else _data(score))}))
            else:
                run.print_row(label, text, f"{'value':>14}{'optimum':>14}  gap")
    if not json:
        run.print_summary(_summary(scores, faults))
    raise Exit(run.code or int(faults > 0))


def _scores(
    flags: ProblemFlags,
    numbering: str | None,
    time_limit: float | None,
    rows: Any,
    saved: str | None,
    instance: Instance,
) -> "list[Score | str]":
    """Score an instance's rows. One that is no cover gets the reason in place of a score."""
    from cyclecover.formats.tour_lists import covers_in
    from cyclecover.methods.scoring import NoCover, Yardstick

    problem = Problem.of(**flags.keywords(instance))
    yardstick = Yardstick(instance, problem, None if saved is None else Result.from_json(saved), time_limit)
    scores: list[Score | str] = []
    for cover in covers_in(rows, instance.n, several_cycles=(problem.m or problem.k) != 1):
        try:
            scores.append(yardstick.score(cover, numbering))
        except NoCover as fault:
            scores.append(f"no cover: {fault}")
    return scores


def _data(score: "Score") -> dict[str, Any]:
    """JSON has no infinity, so such a gap is null."""
    gap, *ends = (None if gap == math.inf else gap for gap in (score.gap, *score.gap_range))
    return vars(score) | {"gap": gap, "gap_range": ends}


def _summary(scores: "list[Score]", faults: int) -> dict[str, str]:
    from cyclecover.methods.scoring import gap_text

    if not scores:
        return {"scored": f"0 of {faults}"}
    least, most = zip(*(score.gap_range for score in scores), strict=True)
    left_out = "; the figures below leave the others out" if faults else ""
    return {
        "numbering": ", ".join(dict.fromkeys(score.numbering for score in scores)),
        "scored": f"{len(scores)} of {len(scores) + faults}{left_out}",
        "optimal": str(sum(score.optimal for score in scores)),
        "mean gap": gap_text(fmean(least), fmean(most)),
        "worst gap": gap_text(max(least), max(most)),
        "note": " ".join(dict.fromkeys(score.note for score in scores if score.note)),
    }
