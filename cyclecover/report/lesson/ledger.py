"""A lesson's sums and tables: what a dual solution charges each link, and what it is worth."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import partial

from cyclecover.report.content import Comparison, Number, ReportTable, formula, prose
from cyclecover.report.lesson.links import Links
from cyclecover.report.lesson.rounds import CutRound, LessonDual, Members
from cyclecover.report.lesson.vocabulary import Vocabulary
from cyclecover.report.wording import cut_off
from cyclecover.support.arrays import Link


class Ledger:
    """Writes exact numbers out, with the lesson's names for vertices and its numbers for sets."""

    def __init__(
        self, links: Links, words: Vocabulary, names: Sequence[str], set_numbers: Mapping[Members, str]
    ) -> None:
        self._links, self._words, self._names, self._set_numbers = links, words, names, set_numbers
        self._written = partial(cut_off, decimals=links.decimals)

    def term(self, value: Fraction) -> str:
        return f"({self._written(value)})" if value < 0 else self._written(value)

    def cost(self, step: CutRound) -> Fraction:
        return sum((value * self._links.cost(link) for link, value in step.x.items()), Fraction(0))

    def parts(self, link: Link, dual: LessonDual) -> list[tuple[str, Fraction]]:
        """List what a link is charged, each part with its symbol."""
        (u, v), directed = link, self._links.directed
        return [
            (prose("$a_{#1}$" if directed else "$r_{#1}$", self._names[u]), dual.prices[u]),
            (prose("$b_{#1}$" if directed else "$r_{#1}$", self._names[v]), dual.prices[v + self._links.n * directed]),
            *(
                (prose("$y_{S_{#1}}$", self._set_numbers[members]), y)
                for members, y in dual.sets.items()
                if self._links.crosses(link, members)
            ),
        ]

    def charge(self, link: Link, dual: LessonDual) -> Fraction:
        return sum((value for _, value in self.parts(link, dual)), Fraction(0))

    def bounded(self, dual: LessonDual, length: Fraction) -> Comparison:
        words, n = self._words, self._links.n
        sums = [dual.prices[:n], dual.prices[n:], list(dual.sets.values())]
        terms = [self.term(sum(part, Fraction(0))) for part in sums if part]
        working = " + ".join(terms if self._links.directed else [f"2 × {term}" for term in terms])
        worth = formula(words.objective if dual.sets else words.price_sum)
        return Comparison(("cost of the tour", length), "≥", (worth, dual.bound), working)

    def matched(self, step: CutRound) -> Comparison:
        cost = self.cost(step)
        worth = self._words.objective if step.dual.sets else self._words.price_sum
        return Comparison(
            (formula(r"\sum_{uv} c_{uv} x_{uv}"), cost),
            "=",
            (formula(worth), step.dual.bound),
            noise=abs(cost) / 10**7,
            otherwise="The solver was not exact on these costs. The bound is valid, but may not be the highest.",
        )

    def headings(self) -> list[str]:
        return [self._words.link, "cost", "charged for", "charge", "slack"]

    def link_row(self, link: Link, dual: LessonDual) -> list[str | Number]:
        name = (" → " if self._links.directed else " – ").join(self._names[end] for end in link)
        cost, charge = self._links.cost(link), self.charge(link, dual)
        return [
            name,
            cost,
            " + ".join(self.term(value) for _, value in self.parts(link, dual)),
            charge,
            cost - charge,
        ]

    def used(self, step: CutRound) -> ReportTable:
        rows = [[*self.link_row(link, step.dual), str(value)] for link, value in step.x.items()]
        return ReportTable(prose(f"The {self._words.link}s that $x$ uses"), [*self.headings(), prose("$x_{uv}$")], rows)

    def tables(self, dual: LessonDual) -> list[ReportTable]:
        n = self._links.n
        symbols = ["$a_v$", "$b_v$"] if self._links.directed else ["$r_v$"]
        rows: list[list[str | Number]] = [[name, *dual.prices[v::n]] for v, name in enumerate(self._names)]
        tables = [ReportTable(f"The {self._words.prices}", [prose(text) for text in ("$v$", *symbols)], rows)]
        if dual.sets:
            in_order = sorted(dual.sets.items(), key=lambda pair: int(self._set_numbers[pair[0]]))
            rows = [[prose("$S_{#1}$", self._set_numbers[S]), self._listed(S), y] for S, y in in_order]
            tables.append(ReportTable(f"The {self._words.moat}s", [prose("$S$"), "its vertices", prose("$y_S$")], rows))
        return tables

    def _listed(self, members: Members) -> str:
        return ", ".join(self._names[vertex] for vertex in sorted(members))
