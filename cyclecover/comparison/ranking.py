"""What ``rank`` returns: for each pair of models a witness, a theorem, or neither."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from itertools import permutations
from typing import Any, NamedTuple

import networkx as nx

from cyclecover.comparison.grid import Grid
from cyclecover.comparison.names import known_name
from cyclecover.instance import Instance
from cyclecover.problem import Problem


class Witness(NamedTuple):
    """An instance with the exact LP values of two models, of which the first is the larger."""

    instance: Instance
    better: Fraction
    worse: Fraction


@dataclass(frozen=True, repr=False)
class Ranking:
    """Which of some models has a better LP bound than which, on some instance.

    Attributes
    ----------
    witnesses
        For a pair of names, an instance on which the first has the strictly better bound, with both exact values.
    theorems
        For a pair of names, the sources that prove that the first never has the better bound.
    undecided
        The pairs for which the search was cut short, or saw a difference that it could not prove.
    """

    names: tuple[str, ...]
    problem: Problem
    sizes: tuple[int, ...]
    symmetric: bool
    witnesses: Mapping[tuple[str, str], Witness]
    theorems: Mapping[tuple[str, str], tuple[str, ...]]
    undecided: frozenset[tuple[str, str]]

    def witness(self, better: str, than: str) -> Instance | None:
        """Return an instance on which the first model's bound is strictly the better, or None if none was found."""
        pair = self._name(better), self._name(than)
        return self.witnesses[pair].instance if pair in self.witnesses else None

    def _name(self, given: str) -> str:
        if (name := given if given in self.names else known_name(given)) not in self.names:
            raise KeyError(f"the ranking has no model {given!r}; it has {', '.join(self.names)}")
        return name

    @property
    def sources(self) -> str:
        """Where the `theorems` are from."""
        return "; ".join(sorted({source for each in self.theorems.values() for source in each}))

    def order(self) -> Any:
        """Return a networkx digraph with an arc from each model to those that it never beat, marked if ``proven``."""
        graph = nx.DiGraph()
        graph.add_nodes_from(self.names)
        for pair in permutations(self.names, 2):
            if pair not in self.witnesses and pair not in self.undecided:
                graph.add_edge(*pair, proven=pair in self.theorems)
        return graph

    def to_markdown(self) -> str:
        """Return the table in Markdown."""
        return self._grid().to_markdown()

    def to_latex(self) -> str:
        """Return the table as a ``tabular``."""
        return self._grid().to_latex()

    def __str__(self) -> str:
        return self._grid().to_text()

    def __repr__(self) -> str:
        return f"Ranking({', '.join(self.names)}; {len(self.witnesses)} witnesses)"

    def _cell(self, pair: tuple[str, str]) -> str:
        if found := self.witnesses.get(pair):
            return f"n={found.instance.n}"
        if pair[0] == pair[1]:
            return ""
        return "never" if pair in self.theorems else "?" if pair in self.undecided else "none"

    def _grid(self) -> Grid:
        numbers = [f"({place})" for place in range(1, len(self.names) + 1)]
        body = [
            [f"{number} {name}", *(self._cell((name, other)) for other in self.names)]
            for number, name in zip(numbers, self.names, strict=True)
        ]
        meanings = {
            "n=": "n: yes, on a witness with so many vertices. Both LP values were proven exactly.",
            "never": f"never: a theorem rules it out ({self.sources}).",
            "none": f"none: no witness was found on {', '.join(map(str, self.sizes))} vertices. That is only evidence.",
            "?": "?: the search was cut short, or saw a difference that it could not prove.",
        }
        cells = [cell for row in body for cell in row[1:]]
        remarks = [meaning for mark, meaning in meanings.items() if any(cell.startswith(mark) for cell in cells)]
        title = f"Is the row's LP bound ever better than the column's, for the {self.problem}"
        return Grid(f"{title}{' on symmetric costs' * self.symmetric}?", ["model", *numbers], body, remarks)
