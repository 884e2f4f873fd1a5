"""The steps of a ``kites`` report."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from functools import partial

from cyclecover import plots
from cyclecover.instance import Instance
from cyclecover.methods.max_tsp import KiteRun, KiteSteps
from cyclecover.plots.text import counted
from cyclecover.report import b_matchings
from cyclecover.report.content import Comparison, Expense, Number, Picture, ReportTable, Step, Symbol, formula, prose
from cyclecover.report.overview import guarantee_sentence
from cyclecover.report.wording import braced, figure
from cyclecover.result import Result

_RATIO = Fraction(4, 5)
_NEGATIVE = "Some weights are negative."


def kite_steps(instance: Instance, result: Result, steps: KiteSteps) -> Iterator[Step]:
    """Tell the run from the cycle cover to the best of the five tours."""
    run = steps.run
    found = ("the tour found", instance.cost_of([[instance.index(name) for name in result.cycles[0]]]))
    yield _skeleton(instance, result, run, found)
    if run.skeleton.kites:
        yield _half_edges(instance, result, run, found)
    yield from _slackness(instance, result, run)
    if run.skeleton.kites:
        yield _exchange(instance, result, run)
    yield _colouring(instance, result, steps)
    yield _completion(instance, result, steps)
    yield _budget(result, steps, found[1])


def _at_most(found: tuple[str, Number], bound: tuple[str, Number], working: str = "") -> Comparison:
    """Compare a tour with a b-matching, which the solver makes heaviest only up to its precision."""
    excuse = "The solver missed the heaviest one. The reported bound comes from the duals, and holds all the same."
    return Comparison(found, "≤", bound, working, noise=abs(float(bound[1])) / 10**9, otherwise=excuse)


def _skeleton(instance: Instance, result: Result, run: KiteRun, found: tuple[str, Number]) -> Step:
    kites, n = run.skeleton.kites, instance.n
    triangles = sum(len(kite) == 3 for kite in kites)
    census = f"{counted(triangles, 'kite')} on three vertices and {len(kites) - triangles} on four"
    paragraphs = [
        prose(
            "The algorithm of Dudycz, Marcinkowski, Paluch and Rybicki starts from the heaviest cycle cover $C$ and "
            "the heaviest matching $M$. A tour is a cycle cover, and every other edge of it is a matching. So both "
            "bound it."
        ),
        prose(
            "The plan is to split $G_1 = 2C + M$, which has each edge of $C$ twice, into three sets of paths. Kites "
            "are too dense for that: a triangle of $C$ with an edge of $M$ inside, or a 4-cycle with two. "
            + (f"This run has {census}." if kites else "This run has none, so the second cover $C_2$ is simply $C$.")
        ),
    ]
    factor = Fraction(n, n // 2)
    matching = (formula(r"\frac{n}{⌊n/2⌋} w(M)"), factor * run.matching_weight)
    comparisons = [
        _at_most(found, (formula("w(C)"), run.cycle_cover_weight)),
        _at_most(found, matching, f"{factor} × {figure(run.matching_weight)}"),
    ]
    alt = f"The cycle cover C of {counted(len(run.skeleton.cycles), 'cycle')} and the matching M, with {census}."
    picture = Picture(alt, partial(plots.plot_kites, instance, result))
    symbols = [Symbol("n", "the number of vertices", n), Symbol("w", "the total weight of some edges")]
    title = "Find a cycle cover, a matching and their kites"
    return Step("kites", title, paragraphs, comparisons, [picture], symbols=symbols)


def _half_edges(instance: Instance, result: Result, run: KiteRun, found: tuple[str, Number]) -> Step:
    halves = set(run.relaxed_cover.halves)
    lone = counted(sum(half[::-1] not in halves for half in halves), "lone half-edge")
    paragraphs = [
        prose(
            "A second cover $C_2$ must meet every vertex twice without closing any kite. To make that a b-matching "
            "problem, $C_2$ may use half of an edge inside a kite, for half of its weight (Theorem 2). Here it has "
            f"{lone}."
        ),
        prose("A tour closes no kite, so every tour is such a cover. That makes $w(C_2)$ a third bound."),
    ]
    picture = Picture(f"The relaxed cover C2, with {lone}.", partial(plots.plot_half_edges, instance, result))
    bound = _at_most(found, (formula("w(C_2)"), run.relaxed_cover_weight))
    return Step("half-edges", "Avoid the kites with half-edges", paragraphs, [bound], [picture])


def _slackness(instance: Instance, result: Result, run: KiteRun) -> Iterator[Step]:
    """Check the one of the three LPs that gave the bound, for the certificate keeps no other duals."""
    duals = result.certificate["duals"]
    if duals["relaxation"] == "kite-gadgets":
        solved = b_matchings.relaxed_cover(instance, run)
        picture = Picture("The relaxed cover C2 again.", partial(plots.plot_half_edges, instance, result))
    elif duals["relaxation"] == "matching":
        solved = b_matchings.heaviest_matching(instance, run.skeleton.matching)
        picture = Picture("The matching M again, over C.", partial(plots.plot_kites, instance, result))
    else:
        solved = b_matchings.two_factor(instance, run.skeleton.cycles, maximize=True)
        picture = Picture("The cycle cover C alone.", partial(plots.plot_cover, instance, run.skeleton.cycles))
    step = b_matchings.slackness_step(instance, solved, duals, picture)
    chosen = f"No other bound is tighter than that of the {solved.name}, so the certificate holds its duals."
    yield b_matchings.programs_step(solved)
    yield replace(step, paragraphs=[chosen, *step.paragraphs])


def _promised(run: KiteRun) -> tuple[tuple[str, Number], str]:
    cover, relaxed, matching = map(figure, (run.cycle_cover_weight, run.relaxed_cover_weight, run.matching_weight))
    return (formula("2 w(C) + w(C_2) + 2 w(M)"), run.promised_total), f"2 × {cover} + {relaxed} + 2 × {matching}"


def _exchange(instance: Instance, result: Result, run: KiteRun) -> Step:
    exchange = run.paths.exchange
    traded = counted(len(exchange.to_second), "edge")
    paragraphs = [
        prose(
            "Half of each kite's lone half-edges are rounded up to edges and the rest are dropped. Of two ways to do "
            "that, the heavier is taken, so no weight is lost. With $M$, this makes a second multigraph $G_2$."
        ),
        prose(
            "Then each kite hands a side to $G_2$, and $G_1$ takes an edge that leaves the kite in return (Lemma 6). "
            f"The trade, here of {traded} each way, opens every kite and keeps the total weight."
        ),
    ]
    total = instance.cost_of_links((exchange.first + exchange.second).elements())
    kept = Comparison((formula("w(G_1) + w(G_2)"), total), "≥", *_promised(run))
    picture = Picture(f"The {traded} that G1 and G2 each hand over.", partial(plots.plot_exchange, instance, result))
    return Step("exchange", "Round the halves and trade edges", paragraphs, [kept], [picture])


def _how_kites_are_coloured() -> str:
    return prose(
        "$G_2$ is coloured edge by edge along $C_2$. Each kite has a plan for whichever colours reach it, and those "
        "decide which side it trades. In $G_1$ the edges away from the kites come first (Lemmas 1 to 4). Then each "
        "kite is told the colour of the edge that it took from $G_2$, and colours such edges of other kites that land "
        "on it. No colour is ever taken back. This colouring and its proof are cyclecover's own, not the paper's, so "
        "every run also checks its five classes."
    )


def _colouring(instance: Instance, result: Result, steps: KiteSteps) -> Step:
    run, odd, n = steps.run, steps.odd_pair, instance.n
    source = run if odd is None else odd.run
    paragraphs = [
        prose(
            "$G_1 = 2C + M$ gets three colours and $G_2 = C_2 + M$ gets two, so that the edges of each colour form "
            "disjoint paths."
        ),
        *([_how_kites_are_coloured()] if source.skeleton.kites else []),
        "UB, the least of the three bounds, is at least the optimum. So the five classes weigh at least "
        f"{4 - Fraction(n % 2, n)} times the optimum" + (": a little under 4, as M misses a vertex." if n % 2 else "."),
    ]
    if odd is not None:
        paragraphs.append(
            "That did not prove 4/5, so the steps were repeated on even instances, with one edge in the place of a "
            f"path of two. The classes shown come from the one for the path through {braced(instance, [odd.vertex])} "
            f"between {braced(instance, odd.pair)}, and the first line below has that instance's C, C2 and M."
        )
    total = sum(instance.cost_of_links(links) for links in steps.completed.classes)
    bounds = run.cycle_cover_weight, run.relaxed_cover_weight, run.matching_weight * Fraction(n, n // 2)
    least, listed = min(bounds), ", ".join(map(figure, bounds))
    times = 4 - Fraction(n % 2, n)
    comparisons = [
        Comparison(("the five classes", total), "≥", *_promised(source)),
        Comparison(
            _promised(run)[0], "≥", (formula(r"#1 ⋅ \text{UB}", times), times * least), f"{times} × min({listed})"
        ),
    ]
    alt = f"The five colour classes, which together weigh {figure(total)}."
    picture = Picture(alt, partial(plots.plot_colour_classes, instance, result))
    return Step("colouring", "Colour five sets of paths", paragraphs, comparisons, [picture])


def _completion(instance: Instance, result: Result, steps: KiteSteps) -> Step:
    completed = steps.completed
    weights, best = completed.class_weights, completed.tour_weights.index(completed.weight)
    paragraphs = [
        "The heaviest of five classes has at least a fifth of their weight. Any set of paths can be joined into a "
        "tour, and the joining edges only add weight unless they are negative.",
        f"Each class is completed greedily, heaviest edge first. Class {best} gives the best tour, which is the "
        "algorithm's own output.",
    ]
    heaviest = ("heaviest class", max(weights))
    comparisons = [
        Comparison(heaviest, "≥", ("a fifth of all five", sum(weights) / 5), f"{figure(sum(weights))} / 5"),
        Comparison(("best tour", instance.cost_of([completed.tour])), "≥", heaviest, otherwise=_NEGATIVE),
    ]
    rows: list[list[str | Number]] = [
        [f"class {colour}", len(links), weights[colour], completed.tour_weights[colour]]
        for colour, links in enumerate(completed.classes)
    ]
    table = ReportTable("The five classes", ["class", "edges", "weight", "weight of its tour"], rows)
    alt = f"Class {best}, with the edges that complete it to a tour of weight {figure(completed.weight)}."
    picture = Picture(alt, partial(plots.plot_colour_classes, instance, result, colour=best))
    return Step("tour", "Complete the best class to a tour", paragraphs, comparisons, [picture], [table])


def _budget(result: Result, steps: KiteSteps, value: Fraction) -> Step:
    bound, completed = Fraction(result.bound or 0), steps.completed
    stages = {
        "The average class": sum(completed.class_weights, Fraction(0)) / 5,
        "The heaviest class": max(completed.class_weights),
        "The best completed tour": completed.weight,
        "The final tour": value,
    }
    allowed = None if result.guarantee is None else (1 - _RATIO) * bound
    expenses = [Expense(f"{stage} falls short by", bound - weight, allowed) for stage, weight in stages.items()]
    opening = "" if allowed is None else f"A ratio of 4/5 may lose a fifth of the upper bound: {figure(allowed)}. "
    paragraphs = [
        f"{opening}Each bar shows how far a stage is below the bound of {figure(bound)}. The final tour is the "
        + ("best completed one after local search." if result.settings.get("improve") else "best completed one."),
        guarantee_sentence(result),
    ]
    ratio = Comparison(
        ("the algorithm's tour", completed.weight),
        "≥",
        ("4/5 · upper bound", _RATIO * bound),
        f"0.8 × {figure(bound)}",
        noise=abs(bound) / 10**15,
        otherwise="The notes in the first step say why 4/5 is not claimed." if allowed is None else "",
    )
    title = "Where the weight went" if allowed is None else "How the budget was spent"
    return Step("budget", title, paragraphs, [ratio], expenses=expenses)
