"""Rows beyond the plain problem's in an exact solve: forced edges, and the user's rules and cut families."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from cyclecover.certificates.user_rows import Key, UserInequality, UserSystem, values_of
from cyclecover.errors import InputError
from cyclecover.exact.rule_translation import as_fraction, model_for_rules, stated_by
from cyclecover.instance import Instance
from cyclecover.lp.highs import Program, Rows
from cyclecover.lp.point import VIOLATION, Oracle, Point
from cyclecover.models.formulation import ends_of
from cyclecover.problem import Problem
from cyclecover.separation.family import DescribedRow
from cyclecover.separation.user_cuts import checked_oracle, without_added_vertices
from cyclecover.support.arrays import Cycles, FloatArray, IntArray, Link, arcs_of, edge
from cyclecover.support.labels import printable

_MOST_ROWS = 200
"""Of the violated rows, this many enter the LP at a time."""


class UserRows:
    """The rows so far, which grow as the cut families yield more.

    Parameters
    ----------
    instance, problem
        As the user gave them. Rules and families see that graph, not the one that side constraints leave.
    size
        The number of vertices in the latter.
    """

    def __init__(
        self,
        instance: Instance,
        problem: Problem,
        size: int,
        forced_edges: Sequence[Link] = (),
        rules: Sequence[Any] = (),
        families: Sequence[Oracle] = (),
    ) -> None:
        self.forced_edges = forced_edges
        self._n, self._size, self._directed = instance.n, size, problem.m is None
        formulation, self._has_r = model_for_rules(instance, problem)
        self.system = stated_by(rules, formulation) if rules else UserSystem()
        self._families = list(zip(problem.cuts, (checked_oracle(each, formulation) for each in families), strict=True))
        self._links = ends_of(formulation.all_links() if families else [])
        self._generated: set[object] = set()
        self._rows: list[DescribedRow] = []
        self._entries: defaultdict[int, list[tuple[int, float]]] = defaultdict(list)
        self._admitted: tuple[Cycles, list[Fraction]] | None = None

    def evidence(self) -> dict[str, Any]:
        """Return the rows for the certificate, with the values of the user's variables for the last cover admitted."""
        return self.system.to_dict() | {"values": list(map(str, self._admitted[1] if self._admitted else ()))}

    def violated(self, point: Point, numbers: IntArray, values: FloatArray) -> list[DescribedRow]:
        """Return rows that a point breaks, given all its variables by number. Ask the families if no known one does."""
        for asked in (False, True):
            if asked and not self._ask_families(point):
                break
            self._follow_statement()
            excess = [-float(each.row.side) for each in self._rows]
            for number, value in zip(numbers.tolist(), values.tolist(), strict=True):
                for place, coefficient in self._entries.get(number, ()):
                    excess[place] += coefficient * value
            worst = sorted(range(len(excess)), key=excess.__getitem__, reverse=True)[:_MOST_ROWS]
            if found := [self._rows[place] for place in worst if excess[place] > VIOLATION / 4]:
                return found
        return []

    def _follow_statement(self) -> None:
        for place in range(len(self._rows), len(self.system.rows)):
            # With coefficients near 1, a whole multiplier is as fine a step as for our own rows.
            largest = max(map(abs, self.system.rows[place].terms.values()), default=1)
            factor = Fraction(2) ** (1 - math.frexp(largest)[1])
            row = self.system.row(place, factor, self._size)
            self._rows.append(DescribedRow(("user", place, str(factor)), row))
            for number, coefficient in row.singles.items():
                self._entries[number].append((place, float(coefficient)))

    def _ask_families(self, point: Point) -> bool:
        """Add the rows that the families yield for a point, and say whether there were any."""
        seen, count = without_added_vertices(point, self._n), 0
        # A search for one cycle has no variables r, since only vertex 0 is the lowest of a cycle.
        seen = replace(seen, r=None if not self._has_r else np.eye(1, self._n)[0] if seen.r is None else seen.r)
        for name, family in self._families:
            for cut in family(seen):
                count += 1
                if cut not in self._generated:
                    self._generated.add(cut)
                    self._state(name, cut)
        return count > 0

    def _state(self, family: str, cut: Any) -> None:
        coefficients = cut.coefficients(self._n, *self._links)
        used = np.flatnonzero(coefficients)
        links = zip(*(ends[used].tolist() for ends in self._links), coefficients[used].tolist(), strict=True)
        terms: defaultdict[Key, Fraction] = defaultdict(Fraction, {("x", u, v): as_fraction(a) for u, v, a in links})
        for vertex, value in cut.roots:
            terms["r", int(vertex)] += as_fraction(value)
        constant = terms.pop(("r", 0), Fraction(0))
        for sign, side in ((1, cut.upper), (-1, cut.lower)):
            if math.isfinite(side):
                name = f"{family}[{len(self._generated)}]"
                row = UserInequality(
                    name, {k: sign * a for k, a in terms.items()}, sign * (as_fraction(side) - constant)
                )
                if self._admitted and UserSystem([row]).broken(self._admitted[0], self._directed, [])[0]:
                    raise InputError(
                        f"the cut family {printable(family)} gave a row that breaks a cover which it had let pass; "
                        "yield only rows that every allowed cover meets, and a violated one for every other cover"
                    )
                self.system.rows.append(row)

    def admits(self, cycles: Cycles) -> bool:
        """Whether a cover uses the forced edges, and meets all rows for some values of the user's variables."""
        links = [arc if self._directed else edge(*arc) for arc in arcs_of(cycles)]
        if not set(self.forced_edges) <= set(links):
            return False
        r = np.bincount([min(cycle) for cycle in cycles], minlength=self._size).astype(np.float64)
        values = self._witness(cycles)
        if values is None or self.system.broken(cycles, self._directed, values)[0]:
            return False
        if self._ask_families(Point(self._size, *ends_of(links), np.ones(len(links)), r)):
            return False
        self._admitted = cycles, values
        return True

    def _witness(self, cycles: Cycles) -> list[Fraction] | None:
        """Let HiGHS suggest values of the user's variables. They are checked exactly afterwards."""
        if not (ranges := self.system.ranges):
            return []
        fixed = values_of(cycles, self._directed)
        rows = [row for row in self.system.rows if any(key[0] == "y" for key in row.terms)]
        entries = [[(key[1], float(a)) for key, a in row.terms.items() if key[0] == "y"] for row in rows]
        columns, coefficients = np.array([entry for row in entries for entry in row]).reshape(-1, 2).T
        starts = np.cumsum([0, *map(len, entries)], dtype=np.int32)[:-1]
        sides = np.array([-float(row.excess(fixed)) for row in rows])
        tops, whole = np.array(ranges, dtype=np.float64).T
        program = Program(np.zeros(len(tops)), np.zeros(len(tops)), tops, np.flatnonzero(whole).tolist())
        program.append(Rows(np.full(len(rows), -np.inf), sides, starts, columns.astype(np.int32), coefficients))
        if (solution := program.solve()).status != "optimal":
            return None
        found = np.where(whole > 0, solution.primal.round(), solution.primal).clip(0, tops)
        return [Fraction(value).limit_denominator(10**7) for value in found.tolist()]
