"""``cyclecover export``."""

import sys
from pathlib import Path
from typing import Annotated, Any

from typer import Exit, Option

from cyclecover.cli.chatter import chatter_to_stderr
from cyclecover.cli.options import ProblemFlags, check_outputs
from cyclecover.cli.progress import live_progress
from cyclecover.cli.source import SourceFlags
from cyclecover.comparison.custom import ModelSource, is_file_and_name
from cyclecover.comparison.names import DEFINITIONS, known_name
from cyclecover.support.labels import printable

EXAMPLES = [
    "cyclecover export roads.atsp --model subtour -o subtour.lp",
    "cyclecover export roads.atsp --model mtz --integer -o mtz.mps",
    "cyclecover export roads.atsp --model mine.py:lifted -o mine.lp",
    "cyclecover export roads.atsp -k 3 --model ordered -o ordered.lp",
]
SECTIONS = {"The model": ("model", "integer", "objsense", "time_limit", "seed")}

_OBJSENSE = "Write a maximum to MPS under OBJSENSE, not negated. GLPK and CBC do not read that."
_WARNINGS = {
    "infeasible": "the model is infeasible, so no cover exists",
    "imprecise": "the costs span too many orders of magnitude for the LP solver, so some cuts may be missing",
    "stopped": "the search for cuts was stopped, so the file may give a weaker bound than the model",
}


def command(
    source: SourceFlags,
    problem: ProblemFlags,
    model: Annotated[
        str, Option(metavar="NAME", help=f"Your own, as FILE.py:NAME, or one of {', '.join(DEFINITIONS)}.")
    ],
    output: Annotated[Path, Option("-o", "--output", metavar="FILE", help="Ends in .lp or .mps.")],
    integer: Annotated[
        bool, Option("--integer", help="Declare x integer. Only a model of polynomial size is then exact.")
    ] = False,
    objsense: Annotated[bool, Option("--objsense", help=_OBJSENSE)] = False,
    time_limit: Annotated[float | None, Option(metavar="SECONDS", help="Write the cuts found after this long.")] = None,
    seed: Annotated[int, Option(metavar="N", help="Breaks ties.")] = 0,
) -> None:
    """Write a model, with the cuts found, as an LP or MPS file."""
    chosen: Any = ModelSource.read(model) if is_file_and_name(model) else known_name(model)
    check_outputs([output], [source.file, Path(chosen.path) if isinstance(chosen, ModelSource) else None])
    instance, read_as = source.load()

    from cyclecover.comparison import export
    from cyclecover.comparison.grid import shown

    keywords = problem.keywords(instance)
    with live_progress() as listener, chatter_to_stderr():
        written = export(
            instance,
            output,
            model=chosen,
            **keywords,
            integer=integer,
            objsense=objsense,
            time_limit=time_limit,
            seed=seed,
            progress=listener,
        )
    value = "" if written.value is None else f"; LP value {shown(written.value)}"
    print(read_as)
    print(
        f"wrote {printable(output)}: {printable(written.model)}, {written.variables:,} variables, "
        f"{written.rows:,} rows, {written.cuts:,} of them cuts{value}"
    )
    if written.status in _WARNINGS:
        print(f"warning: {_WARNINGS[written.status]}", file=sys.stderr)
    elif integer and written.status == "optimal" and not written.complete:
        print(
            "warning: the file has only the cuts that the LP needed, so its integer optimum is a bound", file=sys.stderr
        )
    raise Exit(1 if written.status == "infeasible" else 0)
