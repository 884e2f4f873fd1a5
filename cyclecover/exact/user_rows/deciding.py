"""Whether a cover keeps the user's rows, decided exactly: values for the user's variables, or else a refutation."""

import math
from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from cyclecover.certificates.user_rows import Key, UserInequality, UserSystem
from cyclecover.clock import Clock
from cyclecover.lp.feasibility import ExactRow, Infeasible, solve_in_fractions
from cyclecover.lp.rational import over_one_denominator


@dataclass(frozen=True)
class Conflict:
    """No cover that has all of the ``ones`` and none of the ``zeros`` keeps the rows; see `conflict_row`."""

    ones: frozenset[Key]
    zeros: frozenset[Key]
    refutation: tuple[tuple[Any, ...], ...]


class Decider:
    """Decides covers against a system, which may gain rows between two calls."""

    def __init__(self, system: UserSystem, clock: Clock) -> None:
        self._system, self._clock = system, clock
        self._rows_with: defaultdict[Key, list[int]] = defaultdict(list)
        # For each row: its terms on the user's variables, and the most that those can add up to.
        self._own: list[tuple[dict[int, Fraction], Fraction]] = []
        # What each row leaves for those terms if every x and r is at its best; and the rows that can be broken then,
        # and with every x and r at 0.
        self._best_sides: list[Fraction] = []
        self._binding_at_best: dict[int, Fraction] = {}
        self._binding_at_zero: list[int] = []

    def decide(self, ones: Collection[Key], most_nodes: float = math.inf) -> list[Fraction] | Conflict | None:
        """Take the x and r that are 1. Branch on the user's whole variables, and give None after so many nodes."""
        positions, rows = self._remaining_rows(ones)
        waiting = [[(0, top) for top, _ in self._system.ranges]]
        refutation: list[tuple[Any, ...]] = []
        blamed: set[Key] = set()
        while waiting:
            if len(refutation) >= most_nodes:
                return None
            ranges = waiting.pop()
            found = solve_in_fractions(rows, ranges, self._clock)
            if isinstance(found, Infeasible):
                refutation.append(leaf := _leaf(found, positions))
                blamed |= _to_blame(self._system.combination(*leaf[1:]), ones, ranges, blamed)
            elif fractional := [j for j, y in enumerate(found) if y.denominator > 1 and self._system.ranges[j][1]]:
                j, at = fractional[0], math.floor(found[fractional[0]])
                refutation.append(("branch", j, at))
                low, high = ranges[j]
                waiting += [[*ranges[:j], part, *ranges[j + 1 :]] for part in ((at + 1, high), (low, at))]
            else:
                return found
        return Conflict(frozenset(blamed.intersection(ones)), frozenset(blamed.difference(ones)), tuple(refutation))

    def conflict_within(self, arcs: Collection[Key]) -> Conflict | None:
        """Return a conflict among some arcs that holds whatever the other x and r are, if an LP shows one."""
        self._follow_system()
        rows = self._system.rows
        sides = dict(self._binding_at_best)
        for key in arcs:
            for position in self._rows_with.get(key, ()):
                if (a := rows[position].terms[key]) > 0:
                    sides[position] = sides.get(position, self._best_sides[position]) - a
        positions = sorted(position for position, side in sides.items() if self._own[position][1] > side)
        ranges = [(0, top) for top, _ in self._system.ranges]
        found = solve_in_fractions([(self._own[at][0], sides[at]) for at in positions], ranges, self._clock)
        if not isinstance(found, Infeasible):
            return None
        leaf = _leaf(found, positions)
        total = self._system.combination(*leaf[1:])
        at_best = {*arcs, *(key for key, a in total.terms.items() if a < 0 and key[0] != "y")}
        return Conflict(frozenset(_to_blame(total, at_best, ranges, set())), frozenset(), (leaf,))

    def _remaining_rows(self, ones: Collection[Key]) -> tuple[list[int], list[ExactRow]]:
        """Put x and r into the rows. Return those that the user's variables could still break, with their positions.

        A big M vanishes here: its row is either dropped, or left with numbers of ordinary size.
        """
        self._follow_system()
        sides = {position: self._system.rows[position].side for position in self._binding_at_zero}
        for key in ones:
            for position in self._rows_with.get(key, ()):
                row = self._system.rows[position]
                sides[position] = sides.get(position, row.side) - row.terms[key]
        positions = sorted(position for position, side in sides.items() if self._own[position][1] > side)
        return positions, [(self._own[position][0], sides[position]) for position in positions]

    def _follow_system(self) -> None:
        for position in range(len(self._own), len(self._system.rows)):
            row = self._system.rows[position]
            own = {key[1]: a for key, a in row.terms.items() if key[0] == "y" and a}
            most = sum((a * self._system.ranges[j][0] for j, a in own.items() if a > 0), Fraction(0))
            self._own.append((own, most))
            self._best_sides.append(row.side - sum(a for key, a in row.terms.items() if key[0] != "y" and a < 0))
            if most > self._best_sides[-1]:
                self._binding_at_best[position] = self._best_sides[-1]
            if most > row.side:
                self._binding_at_zero.append(position)
            for key in row.terms:
                if key[0] != "y":
                    self._rows_with[key].append(position)


def _leaf(proof: Infeasible, positions: list[int]) -> tuple[str, tuple[int, ...], tuple[int, ...]]:
    """Write a proof as a leaf of a refutation, with the system's positions of its rows and with whole multipliers."""
    multipliers, _ = over_one_denominator(proof.multipliers.values())
    return "sum", tuple(positions[position] for position in proof.multipliers), tuple(multipliers)


def _to_blame(row: UserInequality, ones: Collection[Key], ranges: list[tuple[int, int]], blamed: set[Key]) -> set[Key]:
    """Return few of the x and r whose values at the cover are enough to break a row, besides those ``blamed`` already.

    The fewer they are, the more covers the conflict row cuts off.
    """
    least_own = sum(a * ranges[key[1]][a < 0] for key, a in row.terms.items() if key[0] == "y")
    excess = least_own + sum(row.terms.get(key, 0) for key in ones) - row.side
    harmful = [key for key, a in row.terms.items() if key[0] != "y" and a and (a > 0) == (key in ones)]
    needed = set()
    for key in sorted(set(harmful) - blamed, key=lambda key: (abs(row.terms[key]), key)):
        if abs(row.terms[key]) < excess:
            excess -= abs(row.terms[key])
        else:
            needed.add(key)
    return needed
