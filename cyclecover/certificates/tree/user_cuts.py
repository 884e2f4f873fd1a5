"""The two kinds of row that follow from the user's own rows: one of them tightened, and a conflict among several."""

from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from cyclecover.certificates.evidence import integers, items, require, rows
from cyclecover.certificates.tree.rows import Row
from cyclecover.certificates.user_rows import Key, UserInequality, UserSystem, variable_number

_WORK_PER_TERM = 300
"""Adding one fraction takes about as long as passing over this many entries of an array."""


LONGEST_TOURNAMENT = 12
"""The most vertices on a path whose chords a conflict row counts. A longer one would make the row dense."""

_MOST_WAITING = 4_000_000
"""The most ranges in all open nodes of a refutation, which bounds its memory."""


def tightened(system: UserSystem, position: int) -> tuple[UserInequality, list[Key]]:
    """Return a row with each big M made as small as the variables' ranges allow, and the variables that it fixes.

    Call a variable's *best* value the end of its range at which its term is least. There are two steps.

    1. If one unit away from its best value breaks the row even with all others at theirs, a whole variable is fixed.
       Its term is replaced by the constant that it is at its best value, which can only weaken the row.
    2. Let d be the most by which the left side can exceed the right. A whole variable with a coefficient larger than d
       in size makes the row hold as soon as it is one unit away from its worst value. It still does with the
       coefficient ±d, and the side is moved so that nothing changes at that worst value.
    """
    row = system.rows[position]
    room = row.side - sum(a * system.top(key) for key, a in row.terms.items() if a < 0)
    fixed = [key for key, a in row.terms.items() if system.is_whole(key) and abs(a) > room >= 0]
    terms, side = dict(row.terms), row.side
    for key in fixed:
        side -= min(terms.pop(key), Fraction(0)) * system.top(key)

    most_excess = sum(a * system.top(key) for key, a in terms.items() if a > 0) - side
    if most_excess <= 0:
        return UserInequality(row.name, {}, Fraction(0)), fixed
    for key, a in terms.items():
        if system.is_whole(key) and abs(a) > most_excess:
            terms[key] = most_excess if a > 0 else -most_excess
            side -= max(a - most_excess, Fraction(0)) * system.top(key)
    return UserInequality(row.name, terms, side), fixed


def conflict_row(system: UserSystem, size: int, directed: bool, ones: Any, zeros: Any, refutation: Any) -> Row:
    """Σ ones − Σ zeros ≤ |ones| − 1: no cover has all the x and r of the first list at 1 and all of the second at 0.

    The refutation shows that the user's rows would then have no solution. It is a tree in preorder. An inner node
    ``["branch", j, t]`` splits the range of the user's whole variable j after t. A leaf ``["sum", rows, multipliers]``
    adds up some rows to one that no values within the ranges satisfy.

    With arcs, the row is strengthened by the `_forward_chords` of the first list.
    """
    require(system.rows, "a conflict needs rows of the user's")
    at_one, at_zero = integers(ones, size * size + size), integers(zeros, size * size + size)
    fixed = dict.fromkeys(at_one, (1, 1)) | dict.fromkeys(at_zero, (0, 0))
    require(len(fixed) == len(at_one) + len(at_zero), "a conflict lists a variable twice")
    waiting = [fixed]
    for kind, first, second in rows(refutation, 3):
        require(waiting, "a conflict's refutation goes on after its tree is complete")
        ranges = waiting.pop()
        if kind == "branch":
            (j,), (at,) = integers([first], len(system.ranges)), integers([second])
            require(system.is_whole(("y", j)), "a conflict branches on a variable that is not whole")
            low, high = ranges.get(number := variable_number(("y", j), size), (0, system.top(("y", j))))
            require(low <= at < high, "a conflict branches outside a variable's range")
            waiting += [ranges | {number: (at + 1, high)}, ranges | {number: (low, at)}]
            require(len(waiting) * len(ranges) <= _MOST_WAITING, "too much of a conflict's refutation waits at once")
        else:
            total = system.combination(*_leaf(system, kind, first, second))
            least = sum(
                a * ranges.get(variable_number(key, size), (0, system.top(key)))[a < 0]
                for key, a in total.terms.items()
            )
            require(least > total.side, "a conflict's rows can be satisfied")
    require(not waiting, "a conflict's refutation ends before its tree is complete")
    positive = [*at_one, *_forward_chords(at_one, size)] if directed else at_one
    return Row(size, len(at_one) - 1, singles=dict.fromkeys(positive, 1) | dict.fromkeys(at_zero, -1))


def _forward_chords(ones: list[int], size: int) -> Iterator[int]:
    """Yield the arcs that skip ahead along the paths which some arcs form, for paths of a bearable length.

    A vertex is left once and entered once. So the forward arcs among q vertices number at most q − 1 in a cover, and
    that many only if the cover has the path itself. Counting them all is the *tournament* form of the row.
    """
    arcs = [divmod(number, size) for number in ones if number < size * size]
    successor, heads = dict(arcs), {head for _, head in arcs}
    if len(successor) == len(heads) == len(arcs):
        for first in successor.keys() - heads:
            path = [first]
            while path[-1] in successor:
                path.append(successor[path[-1]])
            if len(path) <= LONGEST_TOURNAMENT:
                yield from (u * size + v for place, u in enumerate(path) for v in path[place + 2 :])


def conflict_work(system: UserSystem, ones: Any, zeros: Any, refutation: Any) -> int:
    """Return the work of checking a conflict. A leaf adds up its rows, and a branch copies the ranges."""
    nodes = rows(refutation, 3)
    leaves = [_leaf(system, *node)[0] for node in nodes if node[0] != "branch"]
    terms = sum(1 + len(system.rows[position].terms) for used in leaves for position in used)
    ranges = len(items(ones)) + len(items(zeros)) + len(system.ranges)
    return _WORK_PER_TERM * terms + 10 * ranges * (len(nodes) - len(leaves))


def _leaf(system: UserSystem, kind: Any, used: Any, multipliers: Any) -> tuple[list[int], list[int]]:
    require(kind == "sum" and len(items(used)) == len(items(multipliers)), "a conflict's refutation has an odd entry")
    require(all(y >= 0 for y in integers(multipliers)), "a row has a negative multiplier")
    return integers(used, len(system.rows)), integers(multipliers)
