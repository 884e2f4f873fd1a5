"""``cyclecover summary``."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from cyclecover.cli.options import check_outputs
from cyclecover.errors import InputError
from cyclecover.support.labels import printable

if TYPE_CHECKING:
    from cyclecover.experiments import Summary

EXAMPLES = [
    "cyclecover summary results.csv",
    "cyclecover summary results.csv --by size -o tables.tex",
    "cyclecover summary results.csv --by instance --gaps --latex",
    "cyclecover summary results.csv --profile profile.pdf --measure value",
]
SECTIONS = {"The tables": ("by", "values", "gaps", "exact", "common"), "The profile": ("profile", "measure")}


def command(
    results: Annotated[Path, Argument(metavar="RESULTS.csv", help="The file that sweep wrote.")],
    by: Annotated[
        str | None, Option(metavar="WHAT", help="Group the runs by family, size or instance.  [default: family]")
    ] = None,
    values: Annotated[
        bool, Option("--values", help="Show just the table of instances down and bounds across.")
    ] = False,
    gaps: Annotated[bool, Option("--gaps", help="Just that table, with gaps to the optimum.")] = False,
    exact: Annotated[bool, Option("--exact", help="Just that table, with the fractions of exact = true.")] = False,
    common: Annotated[bool, Option("--common", help="Compare bounds only on instances that all of them ran.")] = False,
    latex: Annotated[bool, Option("--latex", help="Write LaTeX instead of Markdown, as -o FILE.tex does.")] = False,
    csv: Annotated[bool, Option("--csv", help="Write the table of instances as CSV, as -o FILE.csv does.")] = False,
    markdown: Annotated[bool, Option("--markdown", help="Write Markdown, whatever the file's name.")] = False,
    output: Annotated[Path | None, Option("-o", "--output", metavar="FILE", help="Save the tables.")] = None,
    profile: Annotated[
        Path | None, Option(metavar="FILE", help="Save a performance profile as .png, .pdf or .svg.")
    ] = None,
    measure: Annotated[
        str, Option(metavar="WHAT", help="What the profile compares: seconds, value or bound-seconds.")
    ] = "seconds",
) -> None:
    """Turn a sweep's results into tables and a performance profile."""
    from cyclecover.experiments import performance_profile, read_records, summarize
    from cyclecover.formats.output import write_whole

    show, form = _one_of(values=values, gaps=gaps, exact=exact), _one_of(latex=latex, csv=csv, markdown=markdown)
    suffix = "" if output is None else output.suffix.lower()
    form = form or (
        "latex" if suffix == ".tex" else "csv" if suffix == ".csv" and (show or by == "instance") else "markdown"
    )
    if show is None and form == "csv":
        show = "values"
    if show is not None and (common or by not in (None, "instance")):
        flag = "--common" if common else f"--by {by}"
        raise InputError(f"--{'csv' if csv else show} gives a line for each instance; drop it, or drop {flag}")
    check_outputs([output, profile], [results])
    records = read_records(results)
    summary = summarize(records, by=by if by is not None else "instance" if show else "family", common=common)
    if show is None:
        text = summary.to_latex() if form == "latex" else summary.to_markdown()
    else:
        text = _instance_table(summary, show, form)
    if profile is not None:
        performance_profile(records, measure=measure).save(profile)
    if output is None:
        print(text, end="")
    else:
        write_whole(output, text)


def _one_of(**flags: bool) -> str | None:
    given = [name for name, flag in flags.items() if flag]
    if len(given) > 1:
        raise InputError(f"--{given[0]} and --{given[1]} exclude each other; keep one")
    return given[0] if given else None


def _instance_table(summary: "Summary", show: Any, form: str) -> str:
    if (table := summary.bounds) is None:
        raise InputError("the results hold no bounds to put across; add bounds or [models] to the plan")
    if show == "gaps" and not any(row.reference for row in table.rows):
        raise InputError('gaps need a cover to compare with; add methods = "exact" to the plan, and sweep again')
    if show == "exact" and not any(row.exact for row in table.rows):
        raise InputError("the results hold no fractions; add exact = true to the plan, and sweep again")
    if form == "csv":
        # CSV has no place for them.
        for note in summary.notes:
            print("note:", printable(note), file=sys.stderr)
        return table.to_csv(show)
    return table.to_latex(show) if form == "latex" else table.to_markdown(show)
