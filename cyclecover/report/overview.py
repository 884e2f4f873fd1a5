"""The first step of every report, which is also the whole of a short one."""

from functools import partial

from cyclecover.instance import Instance
from cyclecover.plots import plot_cover
from cyclecover.plots.text import counted
from cyclecover.report.content import Comparison, Picture, ReportTable, Step
from cyclecover.report.wording import figure
from cyclecover.result import Result
from cyclecover.support.labels import printable

EXPLAINED = (
    "laminar",
    "vygen",
    "kites",
    "geometric",
    "tour-split",
    "random-chords",
    "shifted-chords",
    "best-chords",
    "exact",
)


def overview(instance: Instance, result: Result, *, short: bool) -> Step:
    """State the question, the answer and how far it is proven. A ``short`` report also says why no steps follow."""
    asked = f"The instance is {instance}, and the task is its {result.problem}."
    paragraphs = [f"{asked} {_answer(result)}"]
    if result.cycles:
        paragraphs.append(guarantee_sentence(result))
    paragraphs += [f"Note: {printable(note)}" for note in result.notes]
    if short:
        paragraphs.append(_why_short(result))
    comparisons, pictures, tables = [], [], [_facts(result)]
    if result.value is not None and result.bound is not None:
        lower = not result.problem.maximize
        bound = ("lower bound" if lower else "upper bound", result.bound)
        comparisons.append(Comparison(("value of the cover", result.value), "≥" if lower else "≤", bound))
        alt = f"The final cover: {_pieces(result)} of value {figure(result.value)} on {instance.n} vertices."
        pictures.append(Picture(alt, partial(plot_cover, instance, result)))
        tables.append(_cycles(result))
    return Step("answer", "The question and the answer", paragraphs, comparisons, pictures, tables)


def guarantee_sentence(result: Result) -> str:
    """Say what is promised about the value, or that nothing is."""
    if result.guarantee is not None:
        relation = "at least" if result.problem.maximize else "at most"
        return f"The guarantee holds for this run: the value is {relation} {result.guarantee:.10g} times the optimum."
    if result.status == "optimal":
        return "There is no guarantee of a ratio for this run. It needs none, since its bound proves it optimal."
    return "There is no guarantee for this run. Only the bound says how far its cover can be from the optimum."


def _pieces(result: Result) -> str:
    if result.problem.open_path:
        return "a path"
    return counted(len(result.cycles), "closed walk" if result.problem.walks else "cycle")


def _answer(result: Result) -> str:
    if result.status == "infeasible":
        return "No such cover exists."
    if result.value is None or result.bound is None:
        return "This run found no cover, which does not show that there is none."
    found = f"This run of {printable(result.method)} ended with {_pieces(result)} of value {figure(result.value)}"
    if result.status == "optimal":
        return f"{found}, which is proven optimal."
    return f"{found}. The optimum lies between that and the proven bound, {figure(result.bound)}."


def _why_short(result: Result) -> str:
    asked, method = result.settings.get("method"), printable(result.method)
    if result.status == "infeasible":
        return "With no cover to build, there are no steps to show."
    if result.method not in EXPLAINED:
        replaced = f" It answered in the place of {asked}." if asked in EXPLAINED else ""
        return (
            f"This report is short: {method} has no step-by-step account.{replaced} These do: {', '.join(EXPLAINED)}."
        )
    if result.method == "exact" and result.steps is not None:
        return "This report is short: the run made no tree, and a textbook's search takes only 3 to 200 vertices."
    if result.problem.has_side_constraints:
        return f"This report is short: to meet the side constraints, {method} ran on a changed graph."
    if "tours" in result.certificate.get("search", ()):
        return f"This report is short: so few vertices need none of the steps of {method}."
    if not result.cycles:
        return f"This report is short: {method} ended before it had any step to show."
    return "This report is short: a saved result keeps no steps. Explain the instance itself to see them."


def _cycles(result: Result) -> ReportTable:
    """List the cover by name, since the picture of a large one leaves the names out."""
    rows = [(str(number), " → ".join(map(printable, cycle))) for number, cycle in enumerate(result.cycles, start=1)]
    return ReportTable("The path" if result.problem.open_path else "The cover", (), rows)


def _facts(result: Result) -> ReportTable:
    """List the result's own numbers with all their digits, and what it takes to repeat the run."""
    facts = {
        "method": result.method,
        "status": result.status,
        "value": result.value,
        "the algorithm's own output": result.raw_value,
        "upper bound" if result.problem.maximize else "lower bound": result.bound,
        "guarantee": "none" if result.guarantee is None else result.guarantee,
        "seed": result.seed,
        "time limit, in seconds": result.settings.get("time_limit"),
        "cyclecover version": result.version,
        "SHA-256 of the costs": result.instance.hash,
    }
    return ReportTable("The result", (), [(name, printable(fact)) for name, fact in facts.items() if fact is not None])
