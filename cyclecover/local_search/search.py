"""The whole search, in three phases.

1. Descend from the best start to a local optimum. With no effort, that is all.
2. Build a population of local optima, and cross them. If the cycles are short and their number is fixed, restart many
   times instead, and assemble the best cover from all cycles met.
3. Iterated local search: kick the best cover and descend again, until the budget is spent.

The budget is counted in steps and not in seconds, so that a seed gives the same cover on every machine.
"""

import math
from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, count, repeat
from random import Random

from cyclecover.clock import Clock
from cyclecover.local_search.cover_string import BREAK, read, written
from cyclecover.local_search.cycle_pool import CyclePool
from cyclecover.local_search.edge_assembly import alternating_walks, crossed, sides_of
from cyclecover.local_search.exchanges import recounted
from cyclecover.local_search.graph import Change, Graph
from cyclecover.local_search.kicks import Kicks
from cyclecover.local_search.lin_kernighan import chain_search
from cyclecover.local_search.transfers import Transfers
from cyclecover.support.arrays import Cycles

NO_START = -1
"""The origin of a cover that was made afresh, or by crossing."""

_MOST_MEMBERS, _CHILDREN = 100, 5
"""The largest population, and the children tried for each pair of parents.

More use up the budget in few generations.
"""

_IDLE_GENERATIONS = 2
"""After so many generations without a better child, the population has converged, and kicks get the rest."""

_SHORT = 15
"""Up to this mean length, a fixed number of cycles is pooled and assembled, and not crossed."""

_STEPS_PER_RESTART = 40
"""For each vertex. The pool gains more from many different local optima than from a few good ones."""

_PENALTY, _REWARD_STEP = 0.03, 0.03
"""For one cycle too many or too few, as shares of the graph's scale: a fixed penalty, and how fast the reward moves."""


def _usual_steps(n: int, *, short: bool) -> float:
    """Return the budget for the effort 1, which takes about as long as the LP or 2-factor before the search."""
    return min(n * min(8 * n, 420 if short else 500 + n / 2), 1_000_000)


@dataclass
class _Member:
    """A cover, what it costs more than the first local optimum, and the start that it descends from."""

    text: str
    excess: float
    origin: int


class LocalSearch:
    """One run of the search. It stops at the cost ``target``, when its steps are spent, or when the clock expires."""

    def __init__(self, graph: Graph, clock: Clock, seed: int, effort: float = 0.0, target: float = -math.inf) -> None:
        self.graph, self._clock, self._rng, self._target = graph, clock, Random(seed), target
        n, rules = graph.n, graph.rules
        self._stop = math.inf
        self._chain = chain_search(graph)
        # Where nearly all cycles are triangles, hardly any chain of exchanges keeps their number.
        self._crowded = rules.fewest > 1 and n < 3.5 * rules.fewest
        self._transfers = Transfers(graph, 200 if self._crowded else 10) if self._crowded or rules.lengths else None
        self._recounts = rules.fewest > 1 and not rules.lengths and not self._crowded
        self._short = rules.fewest > 1 and n <= _SHORT * rules.fewest
        self._budget = effort * _usual_steps(n, short=self._short)
        self._swaps = 0.9 if self._transfers else 0.2 if self._short else 0.0
        self._reward = 0.0
        self._reference: list[float] = []
        self._goal = -math.inf

    def run(self, starts: list[Cycles], fresh: Iterator[Cycles]) -> tuple[int, Cycles]:
        """Return the best cover found, after the position of the start that it descends from.

        It is no dearer than any start. ``fresh`` covers are drawn while steps are to spare.
        """
        graph, texts = self.graph, [written(start) for start in starts]
        self._reference = [-cost for cost in graph.link_costs(texts[0])]
        cheapest = min(range(len(texts)), key=lambda index: self._excess(texts[index]))
        first = self.settle(texts[cheapest])
        self._reference = [-cost for cost in graph.link_costs(first)]
        self._goal = self._target + math.fsum(self._reference)
        members = [_Member(first, 0.0, cheapest)]
        self._stop = graph.steps + self._budget
        if self._short:
            text = self._restart_repeatedly(first)
            members = [_Member(text, self._excess(text), cheapest)]
        else:
            others = ((index, text) for index, text in enumerate(texts) if index != cheapest)
            shaken = ((cheapest, self._shaken(first)) for _ in repeat(None))
            self._populate(members, chain(others, ((NO_START, written(cover)) for cover in fresh), shaken))
            self._breed(members)
        best = min(members, key=lambda member: (member.excess, member.origin == NO_START, member.origin))
        text = self._kick_repeatedly(best.text, self._stop)
        return (best.origin, read(text)) if self._excess(text) <= 0 else (cheapest, read(first))

    def _excess(self, text: str) -> float:
        """Return what a cover costs more than the reference cover.

        Summing both covers' links at once loses no digits.
        """
        return math.fsum(self._reference + self.graph.link_costs(text))

    def _done(self, excess: float) -> bool:
        return excess <= self._goal or self.graph.steps >= self._stop or self._clock.expired

    def settle(self, text: str) -> str:
        """Descend from every doubtful vertex to a local optimum."""
        text = self._descend_everywhere(text)
        while self._recounts and not self._clock.expired and (moved := self._split_and_merge(text)):
            text = self._descend(moved).text
        return text

    def _descend_everywhere(self, text: str) -> str:
        vertices = self.graph.doubtful_vertices(text)
        self._rng.shuffle(vertices)
        return self._descend(Change(text, [], vertices)).text

    def _split_and_merge(self, text: str) -> Change | None:
        """Pair the cheapest split with the cheapest merge, which may lie too far apart for any chain."""
        for more in True, False:
            if (first := recounted(self.graph, text, more=more)) is not None:
                second = recounted(self.graph, first.text, more=not more)
                if second is not None and math.fsum(first.terms + second.terms) < 0:
                    return first.then(second)
        return None

    def _descend(self, change: Change, *, kicked: bool = False) -> Change:
        """Apply improving chains from the vertices that a change touched, and from those that the chains touch in turn.

        The other vertices are not looked at again, as with don't-look bits.
        """
        text, terms = change.text, change.terms.copy()
        queue = deque(dict.fromkeys(change.touched))
        waiting = set(queue)
        while queue and not self._clock.expired:
            waiting.remove(vertex := queue.popleft())
            if (step := self._improving_step(text, vertex)) is None:
                continue
            text = step.text
            terms += step.terms
            # Most kicks are simply undone, and the cover that they return to has been searched already.
            if kicked and math.fsum(terms) == 0:
                break
            for vertex in step.touched:
                if vertex not in waiting:
                    waiting.add(vertex)
                    queue.append(vertex)
        return Change(text, terms, [])

    def _improving_step(self, text: str, vertex: int) -> Change | None:
        if self._transfers is not None and (step := self._transfers.search(text, vertex)):
            return step
        # A chain of exchanges from a triangle hardly ever succeeds.
        if self._crowded and text.find(BREAK, at := text.find(chr(vertex))) - text.rfind(BREAK, 0, at) == 4:
            return None
        return self._chain(text, vertex)

    def _shaken(self, text: str) -> str:
        """Kick a cover all over."""
        kicks = Kicks(self.graph, self._rng, most=1, reach=20, swaps=self._swaps)
        for _ in range(self.graph.n // (2 if self._short else 10)):
            if self._clock.expired:
                break
            text = kicks.draw(text).text
        return text

    def _populate(self, members: list[_Member], covers: Iterator[tuple[int, str]]) -> None:
        """Add further local optima, but leave enough steps to cross them. On arcs, crossing needs many more."""
        stop = self._stop - self._budget * (0.3 if self.graph.rules.reversible else 0.62)
        while self.graph.steps < stop and len(members) < _MOST_MEMBERS and not self._done(members[-1].excess):
            origin, text = next(covers)
            text = self.settle(text)
            members.append(_Member(text, self._excess(text), origin))

    def _restart_repeatedly(self, best: str) -> str:
        """Pool the cycles met in many brief searches, each from the best cover shaken, and assemble the best anew.

        With short cycles, kicks alone soon find nothing new, and crossing seldom keeps the number of cycles.
        """
        graph, pool, text = self.graph, CyclePool(self.graph, self._clock), best
        for restarts in count(1):
            if self._done(self._excess(best)):
                break
            text = self._kick_repeatedly(text, graph.steps + _STEPS_PER_RESTART * graph.n, pool)
            pool.add(text)
            best = min(best, text, key=self._excess)
            last = graph.steps > self._stop - self._budget / 6
            if (last or restarts % 4 == 0) and (assembled := pool.best_cover(best)) != best:
                best = min(best, self.settle(assembled), key=self._excess)
            if last:
                break
            text = self._descend_everywhere(self._shaken(best))
            pool.add(text)
        return best

    def _breed(self, members: list[_Member]) -> None:
        """Let each member give way to its best child by another, until that has stopped helping."""
        graph, rng, idle = self.graph, self._rng, 0
        sides = {member.text: sides_of(graph, member.text) for member in members}
        while len(members) > 1 and idle < _IDLE_GENERATIONS:
            rng.shuffle(members)
            idle += 1
            for member, mate in zip(members, members[1:] + members[:1], strict=True):
                if self._done(min(other.excess for other in members)):
                    return
                walks = alternating_walks(graph, sides[member.text], sides[mate.text], rng)
                rng.shuffle(walks)
                children = filter(None, (crossed(graph, member.text, walk) for walk in walks[:_CHILDREN]))
                if (text := self._fittest(children, member, members)) is not None:
                    idle, sides[text] = 0, sides_of(graph, text)
            sides = {member.text: sides[member.text] for member in members}

    @staticmethod
    def _fittest(children: Iterable[Change], parent: _Member, members: list[_Member]) -> str | None:
        """Put the cheapest child in its parent's place, unless it is no cheaper or another member costs the same."""
        for change, text in sorted((math.fsum(child.terms), child.text) for child in children):
            if change < 0 and all(parent.excess + change != member.excess for member in members):
                parent.text, parent.excess, parent.origin = text, parent.excess + change, NO_START
                return text
        return None

    def _kick_repeatedly(self, text: str, stop: float, pool: CyclePool | None = None) -> str:
        """Keep each kick that, after a descent, leaves the cover no worse.

        Where the number of cycles is fixed it may stray by one, so that a split here can pay for a merge far away.
        A reward for each cycle rises while there are too few, and falls while there are too many.
        """
        graph, rules = self.graph, self.graph.rules
        most, reach = (5, 4) if self._short else (1, 20)
        kicks = Kicks(graph, self._rng, most, reach, self._swaps)
        best, excess, above_best, astray = text, self._excess(text), 0.0, 0
        while graph.steps < stop and not self._done(excess):
            back = None
            if self._recounts:
                surplus = text.count(BREAK) - 1 - rules.most
                self._reward -= surplus * _REWARD_STEP * graph.scale * min(1, 50 / graph.n)
                self._penalise_straying(_PENALTY * graph.scale)
                if (astray := (astray + 1) * abs(surplus)) > graph.n:
                    back, astray = recounted(graph, text, more=surplus < 0), 0
            tried = self._descend(back or kicks.draw(text), kicked=True)
            if (change := math.fsum(tried.terms)) and pool is not None:
                pool.add(tried.text)
            if rules.fewest <= tried.text.count(BREAK) - 1 <= rules.most and above_best + change < 0:
                best, excess, above_best = tried.text, excess + (above_best + change), -change
            if back or change + graph.penalty_of(tried.text) <= graph.penalty_of(text):
                text, above_best = tried.text, above_best + change
        if self._recounts:
            self._penalise_straying(math.inf)
        return best

    def _penalise_straying(self, penalty: float) -> None:
        for side in -1, 1:
            self.graph.count_penalty[self.graph.rules.most + side] = penalty - side * self._reward
