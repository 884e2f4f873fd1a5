"""The steps and branches of a search as it runs, and their form in a certificate.

The final cutoff is known only at the end. So all steps that raised a bound are logged, and `ProofLog.proof` then drops
whatever comes after the first step that prunes a node under that cutoff.
"""

from dataclasses import dataclass, field, replace
from typing import Any

from cyclecover.certificates.limits import count_numbers, step_work
from cyclecover.exact.tree.search_lp import DualStep


@dataclass(frozen=True, eq=False, slots=True)
class _LoggedStep:
    """A step with its rows as descriptions, which take little memory, and the number of variables that it met."""

    step: DualStep
    rows: list[tuple[Any, ...]]
    size: int

    @property
    def work(self) -> int:
        return step_work(self.size, sum(10 if row[0] == "tightened" else 1 for row in self.rows)) + self.step.work

    def prunes(self, cutoff: int | None) -> bool:
        return self.step.bound > 0 if self.step.ray else cutoff is not None and self.step.bound > cutoff


@dataclass(eq=False, slots=True)
class NodeLog:
    """What was done at one node: its steps, and the variable and value at which it was split into ``children``."""

    steps: list[_LoggedStep] = field(default_factory=list)
    branch: tuple[int, int] | None = None
    children: tuple["NodeLog", ...] = ()


@dataclass(frozen=True)
class WrittenProof:
    """The ``rows`` and ``nodes`` of a proof, with what it asks of the checker; see `is_affordable`."""

    tree: dict[str, Any]
    numbers: int
    work: int
    held: int
    depth: int


class ProofLog:
    """Logs a search. If the proof would have more than ``room`` numbers, it gives up, and ``root`` becomes None."""

    def __init__(self, room: int) -> None:
        self.root: NodeLog | None = NodeLog() if room else None
        self._room, self._left = room, 2 * room

    def add(self, log: NodeLog, step: DualStep, size: int) -> None:
        """Log a step that was taken on ``size`` variables.

        Many are dropped in the end, so twice the room is allowed.
        """
        if any(step.prices is logged.step.prices for logged in log.steps):
            return
        self._left -= len(step.prices) + 2 * len(step.rows) + 60
        if self._left < 0:
            self.root = None
        if self.root is not None:
            log.steps.append(_LoggedStep(replace(step, rows=[]), [each.description for each in step.rows], size))

    def split(self, log: NodeLog, variable: int, at: int) -> tuple[NodeLog, NodeLog]:
        """Log a branch, and return the logs of its lower and its upper side."""
        children = NodeLog(), NodeLog()
        if self.root is not None:
            log.branch, log.children = (variable, at), children
        return children

    def proof(self, base: list[int], cutoff: int | None) -> WrittenProof | None:
        """Return the proof that no cover costs as little as the cutoff, if there is room for it.

        ``base`` are the prices that were taken off the costs before the search.
        """
        if self.root is None:
            return None
        rows: list[list[Any]] = []
        numbers: dict[tuple[Any, ...], int] = {}

        def number(description: tuple[Any, ...]) -> int:
            if description not in numbers:
                kind, *data = description
                data = [[*data[0], *map(number, data[1])]] if kind == "halved" else _listed(data)
                numbers[description] = len(base) + len(rows)
                rows.append([kind, *data])
            return numbers[description]

        def written(logged: _LoggedStep) -> dict[str, Any]:
            step = logged.step
            prices = list(map(int, step.prices.tolist()))
            return {
                "prices": prices if step.ray else list(map(int.__add__, prices, base)),
                "rows": list(map(number, logged.rows)),
                "multipliers": step.multipliers,
            } | ({"ray": True} if step.ray else {})

        nodes: list[dict[str, Any]] = []
        waiting, work, most_held, deepest = [(self.root, 0, 0)], 0, 0, 0
        while waiting:
            log, held, depth = waiting.pop()
            prunes = [logged.prunes(cutoff) for logged in log.steps]
            steps = log.steps[: prunes.index(True) + 1] if any(prunes) else log.steps
            nodes.append({"steps": [written(logged) for logged in steps if logged.step.ray or cutoff is not None]})
            work += sum(logged.work for logged in steps)
            most_held, deepest = max(most_held, held), max(deepest, depth + 1)
            if log.branch is not None and not any(prunes):
                nodes[-1]["branch"] = list(log.branch)
                lower, upper = log.children
                waiting += [(upper, held, depth), (lower, held + steps[-1].size, depth + 1)]
        tree = {"rows": rows, "nodes": nodes}
        count = count_numbers(tree)
        return (
            WrittenProof(tree, count, work, most_held, deepest) if count + 10 * len(base) + 200 <= self._room else None
        )


def _listed(data: Any) -> Any:
    return [_listed(part) for part in data] if isinstance(data, tuple | list) else data
