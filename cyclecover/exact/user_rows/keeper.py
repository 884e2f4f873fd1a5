"""What an exact search asks about the rows beyond the plain problem's: forced edges, rules and cut functions."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise
from typing import Any

import numpy as np

from cyclecover.certificates.tree.rows import SMALLEST_IN_LP
from cyclecover.certificates.tree.user_cuts import LONGEST_TOURNAMENT, conflict_row, tightened
from cyclecover.certificates.user_rows import UserInequality, UserSystem, values_of, variable_number
from cyclecover.clock import Clock
from cyclecover.errors import InputError, ensure
from cyclecover.exact.user_rows.deciding import Conflict, Decider
from cyclecover.exact.user_rows.translation import model_for_rules, rows_of_cut, stated_by
from cyclecover.instance import Instance
from cyclecover.lp.point import VIOLATION, Oracle, Point
from cyclecover.models.cuts import Cut
from cyclecover.models.formulation import ends_of
from cyclecover.problem import Problem
from cyclecover.separation.family import DescribedRow
from cyclecover.separation.user_cuts import CheckedOracle, without_added_vertices
from cyclecover.support.arrays import Cycles, FloatArray, IntArray, Link, arcs_of, edge
from cyclecover.support.labels import printable

_MOST_ROWS = 200
"""Of the violated rows, this many enter the LP at a time."""

_MOST_SHORTFALL = 0.9
"""A path whose forward arcs fall short of its length by more would give a row that is hardly violated."""

_QUICK_NODES = 50
"""A cover that need not be decided yet gets this many branches on the user's whole variables."""


class UserRows:
    """The rows so far, which grow as the user's cut functions yield more.

    Parameters
    ----------
    instance, problem
        As the user gave them. Rules and cut functions see that graph, not the one that side constraints leave.
    size
        The number of vertices in the latter.
    """

    def __init__(
        self,
        instance: Instance,
        problem: Problem,
        size: int,
        clock: Clock,
        forced_edges: Sequence[Link] = (),
        rules: Sequence[Any] = (),
        oracles: Sequence[Oracle] = (),
    ) -> None:
        self.forced_edges = forced_edges
        self._n, self._size, self._directed = instance.n, size, problem.m is None
        formulation, self._has_r = model_for_rules(instance, problem)
        self.system = stated_by(rules, formulation) if rules else UserSystem()
        self._decider = Decider(self.system, clock)
        self._oracles = [CheckedOracle(each, formulation) for each in oracles]
        self._links = ends_of(formulation.all_links() if oracles else [])
        self._stated_cuts: set[Cut] = set()
        self._tested_paths: dict[tuple[int, ...], Conflict | None] = {}
        # The LP's form of the first so many rows of the system, with their coefficients by the variable's number.
        self._followed = 0
        self._lp_rows: list[DescribedRow] = []
        self._sides: list[float] = []
        self._entries: defaultdict[int, list[tuple[int, float]]] = defaultdict(list)
        self._admitted: tuple[Cycles, list[Fraction]] | None = None
        self._last_decided: tuple[Cycles, list[Fraction]] | None = None

    def evidence(self) -> dict[str, Any]:
        """Return the rows for the certificate, with the values of the user's variables for the last cover admitted."""
        return self.system.to_dict() | {"values": list(map(str, self._admitted[1] if self._admitted else ()))}

    def admits(self, cycles: Cycles) -> bool:
        """Whether a cover uses the forced edges, and values were found for the user's variables that keep all rows."""
        if not set(self.forced_edges) <= {edge(*arc) for arc in arcs_of(cycles)}:
            return False
        known = self._last_decided is not None and self._last_decided[0] is cycles
        values = self._last_decided[1] if self._last_decided and known else self._decide(cycles, _QUICK_NODES)
        if not isinstance(values, list):
            return False
        ensure(
            self.system.broken(cycles, self._directed, values) == ([], []), "an admitted cover keeps the user's rows"
        )
        self._admitted = cycles, values
        return True

    def conflict_rows(self, cycles: Cycles, *, must_decide: bool) -> list[DescribedRow]:
        """Return a row that cuts a cover off, unless the cover keeps the user's rows or is left undecided."""
        found = self._decide(cycles, math.inf if must_decide else _QUICK_NODES)
        if isinstance(found, list):
            self._last_decided = cycles, found
        return [self._described(found)] if isinstance(found, Conflict) else []

    def _decide(self, cycles: Cycles, most_nodes: float) -> list[Fraction] | Conflict | None:
        """Test the rows so far. If they hold, ask the cut functions, and test what those add."""
        ones = values_of(cycles, self._directed)
        found = self._decider.decide(ones, most_nodes)
        if isinstance(found, list) and self._oracles:
            links = [(key[1], key[2]) for key in ones if key[0] == "x"]
            r = np.bincount([min(cycle) for cycle in cycles], minlength=self._size).astype(np.float64)
            if self._ask_oracles(
                Point(self._size, *ends_of(links), np.ones(len(links)), r), least_violation=-VIOLATION
            ):
                return self._decider.decide(ones, most_nodes)
        return found

    def infeasible_paths(self, point: Point) -> list[DescribedRow]:
        """Return conflict rows that a fractional point violates, from paths that it nearly uses and the rules forbid.

        Rules that pass a quantity along the route, such as time windows, have a very weak LP without these.
        """
        found: dict[Conflict, None] = {}
        for path in _nearly_used_paths(point) if self._directed and self.system.ranges else ():
            if path not in self._tested_paths:
                self._tested_paths[path] = self._decider.conflict_within([("x", *arc) for arc in pairwise(path)])
            if (conflict := self._tested_paths[path]) is not None:
                found[conflict] = None
        return list(map(self._described, found))

    def _described(self, conflict: Conflict) -> DescribedRow:
        ones, zeros = (
            tuple(sorted(variable_number(key, self._size) for key in keys)) for keys in (conflict.ones, conflict.zeros)
        )
        row = conflict_row(self.system, self._size, self._directed, ones, zeros, conflict.refutation)
        return DescribedRow(("conflict", ones, zeros, conflict.refutation), row)

    def violated(self, point: Point, numbers: IntArray, values: FloatArray) -> list[DescribedRow]:
        """Return rows for the LP that a point clearly violates. If no known one is, ask the cut functions."""
        found = self._violated_so_far(numbers, values)
        return found or (self._violated_so_far(numbers, values) if self._ask_oracles(point, VIOLATION) else [])

    def _violated_so_far(self, numbers: IntArray, values: FloatArray) -> list[DescribedRow]:
        for position in range(self._followed, len(self.system.rows)):
            for each in self._for_the_lp(position):
                for number, coefficient in each.linear.singles.items():
                    self._entries[number].append((len(self._lp_rows), float(coefficient)))
                self._lp_rows.append(each)
                self._sides.append(float(each.row.side))
        self._followed = len(self.system.rows)
        excess = -np.array(self._sides)
        for number, value in zip(numbers.tolist(), values.tolist(), strict=True):
            for place, rate in self._entries.get(number, ()):
                excess[place] += rate * value
        violated = np.flatnonzero(excess > VIOLATION)
        worst = (self._lp_rows[place] for place in violated[np.argsort(-excess[violated], kind="stable")][:_MOST_ROWS])
        # A search's pool writes to the rows that it is given, and these must serve the next search too.
        return [DescribedRow(each.description, each.row) for each in worst]

    def _for_the_lp(self, position: int) -> Iterator[DescribedRow]:
        """Yield what the LP gets of one row: each x or r that the row fixes, and the rest of it, tightened."""
        row, fixed = tightened(self.system, position)
        for key in fixed:
            if key[0] != "y":
                ones, zeros = ([key], []) if self.system.rows[position].terms[key] > 0 else ([], [key])
                yield self._described(Conflict(frozenset(ones), frozenset(zeros), (("sum", (position,), (1,)),)))
        largest = max(map(abs, row.terms.values()), default=0)
        # The LP lacks the tiniest terms. If it would be stricter without them, it does not get the row at all.
        lost = sum(-a * self.system.top(key) for key, a in row.terms.items() if -SMALLEST_IN_LP * largest < a < 0)
        if largest and lost <= largest * VIOLATION:
            # With coefficients near 1, a whole multiplier is as fine a step as it is for our own rows.
            factor = Fraction(2) ** (1 - math.frexp(largest)[1])
            yield DescribedRow(("tightened", position, str(factor)), row.numbered(factor, self._size))

    def _ask_oracles(self, point: Point, least_violation: float) -> bool:
        """State the new cuts that are violated by some share of their largest number. Say whether there were any."""
        if not self._oracles:
            return False
        seen, count = without_added_vertices(point, self._n), len(self._stated_cuts)
        # A search for one cycle has no variables r, since only vertex 0 is the lowest of a cycle.
        seen = replace(seen, r=None if not self._has_r else np.eye(1, self._n)[0] if seen.r is None else seen.r)
        for oracle in self._oracles:
            for cut in oracle.candidates(seen):
                if cut not in self._stated_cuts and _may_be_violated(cut, seen, least_violation):
                    self._stated_cuts.add(cut)
                    self._state(oracle.name, cut)
        return len(self._stated_cuts) > count

    def _state(self, oracle: str, cut: Cut) -> None:
        for row in rows_of_cut(f"{oracle}[{len(self._stated_cuts)}]", cut, self._n, self._links):
            if self._admitted and row.excess(values_of(self._admitted[0], self._directed)) > 0:
                raise InputError(
                    f"the cut family {oracle} gave a row that breaks a cover which it had let pass; "
                    "yield only rows that every allowed cover meets, and a violated one for every other cover"
                )
            self.system.rows.append(row)

    def why_undecided(self) -> str:
        """Return a note for a search that ended with a gap, which names the row that is scaled worst."""

        def spread(row: UserInequality) -> Fraction:
            sizes = [abs(a) for a in row.terms.values() if a] or [Fraction(1)]
            return max(sizes) / min(sizes)

        worst = max(self.system.rows, key=spread)
        return (
            "The search could not close the gap; the bound is what is proven. Of the user's rows, "
            f"{printable(worst.name)} is scaled worst: its coefficients differ by a factor of "
            f"{float(spread(worst)):.3g}. Bring those closer together, or round the costs if they span many digits."
        )


def _nearly_used_paths(point: Point) -> Iterator[tuple[int, ...]]:
    """Yield the longest paths whose forward arcs add up to more than one less than the path has.

    Only those can give a violated tournament row, and they are few (Ascheuer, Fischetti and Grötschel, 2001).
    """
    x, heads = point.as_dict(), defaultdict[int, list[int]](list)
    for tail, head in x:
        heads[tail].append(head)
    waiting: list[tuple[tuple[int, ...], float]] = [((vertex,), 0.0) for vertex in heads]
    while waiting:
        path, shortfall = waiting.pop()
        count = len(waiting)
        for head in heads.get(path[-1], ()) if len(path) < LONGEST_TOURNAMENT else ():
            longer = shortfall + 1 - sum(x.get((tail, head), 0.0) for tail in path)
            if longer < _MOST_SHORTFALL and head not in path:
                waiting.append(((*path, head), longer))
        if len(waiting) == count and len(path) > 2:
            yield path


def _may_be_violated(cut: Cut, point: Point, least_violation: float) -> bool:
    """Judge a cut in doubles, by its own scale. With a negative share, only cuts that clearly hold are passed over."""
    numbers = [a for term in cut.terms for a in (term.entering, term.leaving, term.inside)]
    numbers += [entry[-1] for entry in (*cut.links, *cut.roots)]
    violation = point.violation(cut)
    # A sum of whole numbers is exact, so a tight row of those is known to hold.
    sides = [side for side in (cut.lower, cut.upper) if math.isfinite(side)]
    if violation == 0 and all(abs(number) < 2**40 and number % 1 == 0 for number in (*numbers, *sides)):
        return False
    return violation > least_violation * max(map(abs, numbers), default=1) or (least_violation < 0 <= violation)
