"""The steps of a ``geometric`` report. All its weights are true distances, as the lemmas need."""

import math
from collections.abc import Iterable, Iterator
from functools import partial

from cyclecover import plots
from cyclecover.instance import Instance
from cyclecover.plots.text import counted
from cyclecover.report.b_matchings import heaviest_matching, programs_step, slackness_step
from cyclecover.report.content import Comparison, Expense, Picture, Step, Symbol, formula, prose
from cyclecover.report.overview import guarantee_sentence
from cyclecover.report.wording import figure
from cyclecover.result import Result
from cyclecover.rounding.geometric import GeometricRun
from cyclecover.support.arrays import Link, arcs_of


class GeometricAccount:
    """Measures the matching, the tour and the cover of one run, and tells how each led to the next."""

    def __init__(self, instance: Instance, result: Result, run: GeometricRun) -> None:
        self._instance, self._result, self._run = instance, result, run
        self._n, self._m = instance.n, len(run.split.lengths)
        self._matching = self._length(run.rungs)
        self._heavy = self._length(link for chain in run.chains for link in chain)
        self._tour = self._length(arcs_of([run.split.tour]))
        self._cover = self._length(arcs_of(run.split.cycles))
        self._light_share, self._cosine = (run.t - 2) / len(run.rungs), math.cos(run.alpha / 2)
        self._compare = partial(Comparison, noise=1e-9 * self._tour)

    def _length(self, links: Iterable[Link]) -> float:
        instance = self._instance
        if instance.euclidean or instance.points is None:
            return float(instance.cost_of_links(links))
        return math.fsum(math.dist(instance.points[u], instance.points[v]) for u, v in links)

    def construction(self) -> Iterator[Step]:
        """Tell the run from the matching to the cover."""
        instance, result = self._instance, self._result
        yield self._matching_step()
        fan = Picture(
            "The matching's edges moved to one centre, where each chain is a narrow fan.",
            partial(plots.plot_chain_directions, instance, result),
        )
        if (duals := result.certificate.get("matching_duals")) is not None:
            again = Picture("The matching again.", partial(plots.plot_chains, instance, result))
            solved = heaviest_matching(instance, self._run.rungs)
            yield from (programs_step(solved), slackness_step(instance, solved, duals, again))
        yield self._chains_step(fan)
        yield self._tour_step()
        if self._m > 1:
            yield self._cutting_step()

    def _matching_step(self) -> Step:
        run = self._run
        paragraphs = [
            prose(
                f"Gimadi and Rykov's algorithm starts from the heaviest matching $M$, of $μ = {len(run.rungs)}$ edges. "
                "A heavy cover weighs about twice as much as $M$, so the aim is a tour that travels the length of each "
                "edge twice."
            ),
            prose(
                f"With the parameter $t = {run.t}$, the $t − 2$ shortest edges are set aside as light, and the others "
                "are heavy. Being the shortest, the light edges hold no more than their share of the weight."
            ),
        ]
        if not self._instance.euclidean:
            paragraphs.append(
                "The costs here are not the unrounded distances of the points. The algorithm and its inequalities "
                "use the true distances; the value and the bound use the costs."
            )
        share = self._compare(
            ("heavy edges", self._heavy),
            "≥",
            (formula(r"(1 − \frac{t − 2}{μ}) \, w(M)"), (1 - self._light_share) * self._matching),
            f"(1 − {run.t - 2}/{len(run.rungs)}) × {figure(self._matching)}",
        )
        alt = f"The heaviest matching: {counted(len(run.chains), 'chain')} and {counted(len(run.light), 'light edge')}."
        picture = Picture(alt, partial(plots.plot_chains, self._instance, self._result))
        symbols = [Symbol("w(M)", "the total length of the matching", self._matching)]
        return Step("matching", "Find the heaviest matching", paragraphs, [share], [picture], symbols=symbols)

    def _chains_step(self, fan: Picture) -> Step:
        run = self._run
        paragraphs = [
            prose(
                "The heavy edges are joined, smallest angle first, into $t − 1$ = "
                f"{counted(len(run.chains), 'chain')}. Neighbours in a chain then differ by at most $α$ = "
                f"{figure(math.degrees(run.alpha), 3)}°, an angle that shrinks with more vertices. A light edge goes "
                "between each two chains."
            ),
            prose(
                "Two edges of lengths $a$ and $b$ can be joined end to end in two ways. If they are nearly parallel, "
                "the better pair of joining edges is nearly $a + b$ long (Lemma 2)."
                + (" The line below is the closest case in this run." if run.joints else "")
            ),
        ]
        closest = sorted(enumerate(run.joints), key=lambda pair: pair[1].left - pair[1].right)[:1]
        comparisons, symbols = [], []
        for place, joint in closest:
            least = (formula(r"\max(a, b, (a + b) \cos(θ/2))"), joint.right)
            comparisons.append(self._compare(("two joining edges", joint.left), "≥", least))
            symbols = [
                Symbol("a", "the length of one edge", self._length([run.rungs[place]])),
                Symbol("b", "the length of the other", self._length([run.rungs[place + 1]])),
                Symbol("θ", "the angle between them, in degrees", math.degrees(run.angles[place])),
            ]
        return Step("chains", "Chain nearly parallel edges", paragraphs, comparisons, [fan], symbols=symbols)

    def _tour_step(self) -> Step:
        paragraphs = [
            "Line the matching's edges up as the rungs of a ladder. The tour runs up one rail and down the other, so "
            "it is made of the joining edges and the two outer rungs."
            + " It also takes in the vertex that M missed."
            * (self._n % 2),
            "Each heavy edge has a neighbour on both sides, and so counts twice (Lemma 4). In the plane of the points "
            "the tour zigzags from side to side.",
        ]
        doubled = self._compare(
            ("length of the tour", self._tour),
            "≥",
            (prose(r"$2 \cos(α/2)$ · heavy edges"), 2 * self._cosine * self._heavy),
            f"2 × {figure(self._cosine)} × {figure(self._heavy)}",
        )
        draw = partial(plots.plot_cover, self._instance, [self._run.split.tour])
        picture = Picture("The tour, which zigzags across the points.", draw)
        return Step("tour", "Join the edges into a tour", paragraphs, [doubled], [picture])

    def _cutting_step(self) -> Step:
        n, m = self._n, self._m
        paragraphs = [
            prose(
                f"The tour is cut into $m = {m}$ paths, and each is closed by the edge between its ends. Lengths that "
                "are free are made even where possible, since an even piece of a zigzag closes with a long edge."
            ),
            prose(
                f"Each of the $n = {n}$ shifts of the cuts removes {m} edges, and each edge is removed equally often. "
                "So the best shift loses at most the share $m/n$."
            ),
        ]
        kept = self._compare(
            ("length of the cover", self._cover),
            "≥",
            (prose("$(1 − m/n)$ · length of the tour"), (1 - m / n) * self._tour),
            f"(1 − {m}/{n}) × {figure(self._tour)}",
        )
        draw = partial(plots.plot_tour_split, self._instance, self._result)
        picture = Picture(f"The tour drawn round a circle, cut in {m} places and closed into cycles.", draw)
        return Step("cutting", "Cut the tour and close the pieces", paragraphs, [kept], [picture])

    def budget(self) -> Step:
        """Set each loss against the factor of the ratio that allows for it."""
        result, cut = self._result, self._m / self._n
        ceiling = 2 * self._matching / (1 - cut)
        ratio = (1 - cut) ** 2 * (1 - self._light_share) * self._cosine
        heavy, tour, cover = 2 * self._heavy, self._tour, self._cover
        expenses = [
            Expense("Lost with the light edges", 2 * self._matching - heavy, 2 * self._matching * self._light_share),
            Expense("Lost to the angles", heavy - tour, (1 - self._cosine) * heavy),
            Expense("Lost by cutting", tour - cover, cut * tour),
            Expense("In all, below Lemma 5's ceiling", ceiling - cover, (1 - ratio) * ceiling),
        ]
        paragraphs = [
            prose(
                r"By Lemma 5, no cover is longer than the ceiling $\frac{2 w(M)}{1 − m/n} = #1$. With the steps "
                r"before, that gives the ratio $$(1 − m/n)^2 (1 − \frac{t − 2}{μ}) \cos(α/2) = #2$$",
                figure(ceiling),
                figure(ratio),
            ),
            "Each bar sets a loss against what its factor allows. A negative loss is a gain: the analysis counts "
            "nothing for the edges that join light edges or close a cycle.",
            guarantee_sentence(result),
        ]
        if not self._instance.euclidean:
            paragraphs.append("These figures are true distances, and prove nothing about the instance's own costs.")
        working = f"{figure(ratio)} × {figure(ceiling)}"
        comparisons = [
            self._compare(("the algorithm's cover", cover), "≥", ("ratio · ceiling", ratio * ceiling), working)
        ]
        symbols = [
            Symbol("m/n", f"cycles for each vertex, {self._m}/{self._n}"),
            Symbol("t, μ", f"as in the matching, {self._run.t} and {len(self._run.rungs)}"),
            Symbol("α", "the largest angle in a chain, in degrees", math.degrees(self._run.alpha)),
        ]
        return Step("budget", "How the budget was spent", paragraphs, comparisons, expenses=expenses, symbols=symbols)
