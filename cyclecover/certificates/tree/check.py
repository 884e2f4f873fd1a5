"""Reading a tree from a certificate, and following it until every leaf is pruned."""

from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from typing import Any

from cyclecover.certificates.cycles.dualised import DualisedCycleRows
from cyclecover.certificates.cycles.rows import CycleRow
from cyclecover.certificates.evidence import entry, integers, items, number, require
from cyclecover.certificates.limits import Allowance, read_scale, scaled_cutoff
from cyclecover.certificates.tree import rows
from cyclecover.certificates.tree.box import Box
from cyclecover.certificates.tree.network import Network, network_of
from cyclecover.certificates.tree.rows import Row, UserRow
from cyclecover.certificates.tree.steps import DualisedRow, ProofStep, apply_step
from cyclecover.certificates.tree.user_cuts import conflict_row, conflict_work, tightened
from cyclecover.certificates.user_rows import UserSystem
from cyclecover.instance import Instance
from cyclecover.problem import Problem
from cyclecover.support.arrays import Link


def check_tree(
    instance: Instance,
    problem: Problem,
    proof: Any,
    bound: Fraction | None,
    forced: Sequence[Link] = (),
    own: UserSystem | None = None,
) -> int:
    """Raise `Unsupported` unless the tree shows that no cover beats the bound, and return its number of nodes.

    A bound of None claims that there is no cover at all. ``forced`` edges and the user's ``own`` rows are part of the
    problem.
    """
    n, scale, directed = instance.n, read_scale(proof), entry(proof, "links") == "arcs"
    require(directed or entry(proof, "links") == "edges", 'the links must be "arcs" or "edges"')
    groups = [integers(group, n) for group in items(proof["groups"])] if "groups" in proof else [[v] for v in range(n)]
    is_plain = own is None and not forced
    require(
        is_plain or ("groups" not in proof and directed == (problem.m is None)), "the problem's rows need its links"
    )
    allowance = Allowance(instance, problem, proof, scale)
    network = network_of(instance, problem, scale, groups, directed)
    reader = _ProofReader(network, items(entry(proof, "rows")), own or UserSystem(), allowance)
    cutoff = scaled_cutoff(instance, problem, bound, scale)
    nodes = items(entry(proof, "nodes"))
    # The nodes come in preorder, so a stack holds their boxes. None stands for one without a cover up to the cutoff.
    waiting = [Box.of(network, forced, reader.own.ranges)]
    for place, node in enumerate(nodes):
        require(waiting, "the proof has nodes after its tree is complete")
        box = waiting.pop()
        for step in map(reader.step, items(entry(node, "steps"))):
            if box is None:
                break
            allowance.step(len(box.numbers), step.rows, step.magnitude(box))
            box = apply_step(network, box, step, cutoff)
        if "branch" in node:
            variable, at = reader.branch(node["branch"])
            waiting += [None, None] if box is None else reversed(box.split(variable, at))
            allowance.hold([len(box.numbers) for box in waiting if box is not None], len(waiting))
        else:
            require(box is None, f"leaf {place} of the proof is not closed, so it may hold a better cover")
    require(not waiting, "the proof ends before its tree is complete")
    return len(nodes)


class _ProofReader:
    """Turns the proof's JSON into rows, steps and branches. The degree equations take the first row numbers."""

    def __init__(self, network: Network, listed: list[Any], own: UserSystem, allowance: Allowance):
        self.network, self.listed, self.own, self.allowance = network, listed, own, allowance
        self.degrees = network.size * (2 if network.directed else 1)
        self._conflicts: dict[int, Row] = {}
        self.row = lru_cache(maxsize=2000)(self._row)

    def step(self, data: Any) -> ProofStep:
        numbers = integers(entry(data, "rows"), self.degrees + len(self.listed))
        multipliers = integers(entry(data, "multipliers"))
        require(len(numbers) == len(multipliers), "a step lacks a multiplier for each of its rows")
        self.allowance.rows(len(numbers), self.network.size)
        require(prices := integers(entry(data, "prices")), "a step has no prices")
        pairs = list(zip(map(self.row, numbers), multipliers, strict=True))
        dualised: list[tuple[DualisedRow, int]] = [(row, y) for row, y in pairs if not isinstance(row, CycleRow)]
        if counting := [(row, y) for row, y in pairs if isinstance(row, CycleRow)]:
            dualised.append((DualisedCycleRows(self.network, counting, self.allowance.spend), 1))
        return ProofStep(prices, dualised, data.get("ray") is True)

    def branch(self, data: Any) -> tuple[int, int]:
        first_own = self.network.size * (self.network.size + 1)
        require(len(pair := integers(data, 2**62)) == 2, "a branch is a variable and a whole number")
        is_whole = [whole for _, whole in self.own.ranges]
        require(pair[0] < first_own + len(is_whole), "a branch is on a variable that does not exist")
        require(pair[0] < first_own or is_whole[pair[0] - first_own], "a branch is on a variable that is not whole")
        return pair[0], pair[1]

    def _row(self, place: int) -> Row | UserRow | CycleRow:
        if place < self.degrees:
            return rows.degree_sum(self.network, [place])
        match items(self.listed[place - self.degrees]):
            case ["halved", earlier]:
                return self._halved(integers(earlier, place))
            case ["user" | "tightened" as kind, which, factor]:
                require(number(factor) > 0, "a user's row is scaled by a number that is not positive")
                (position,) = integers([which], len(self.own.rows))
                row = self.own.rows[position] if kind == "user" else tightened(self.own, position)[0]
                return row.numbered(number(factor), self.network.size)
            case ["conflict", ones, zeros, refutation]:
                # Such a row is dear to check and small to keep, so it is checked only once.
                if place not in self._conflicts:
                    self.allowance.spend(conflict_work(self.own, ones, zeros, refutation))
                    self._conflicts[place] = conflict_row(
                        self.own, self.network.size, self.network.directed, ones, zeros, refutation
                    )
                return self._conflicts[place]
            case description:
                return rows.described_row(self.network, description)

    def _halved(self, parts: list[int]) -> Row:
        require(len(set(parts)) == len(parts), "a halved row lists a row twice")
        self.allowance.parts(len(parts), self.network.size)
        others = [part for part in parts if part >= self.degrees]
        for part in others:
            rows.require_halvable(self.listed[part - self.degrees])
        return rows.halved_row(self.network, [p for p in parts if p < self.degrees], list(map(self.row, others)))
