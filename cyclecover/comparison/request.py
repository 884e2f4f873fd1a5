"""One call of ``bounds``, ``export`` or ``cut_loop``, with the work that its models share, such as the assignment."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from cyclecover.clock import Clock
from cyclecover.cost_checks import negative_cycle
from cyclecover.errors import InputError
from cyclecover.formats.objects import as_instance
from cyclecover.instance import Instance, minimised
from cyclecover.lp.assignment import Assignment, solve_assignment
from cyclecover.lp.point import Oracle
from cyclecover.lp.rational import whole_matrix
from cyclecover.methods.further_rows import FurtherRows
from cyclecover.methods.k_cycles.root_sets import LeastRooted, least_rooted
from cyclecover.methods.obstacles import connectivity_obstacle, refuse_unbounded_walks
from cyclecover.methods.task import Task
from cyclecover.models.formulation import Prices
from cyclecover.models.user_rules import Rule
from cyclecover.problem import Problem, whole_number
from cyclecover.rounding.directed import shortest_paths
from cyclecover.separation.family import CutFamily
from cyclecover.separation.loops.directed import directed_core
from cyclecover.side_constraints import Reduction, reduce
from cyclecover.support.arrays import FloatArray, Link

_HUGE = 1e9
"""From this size on, costs that are close together need offsets for the solver to tell them apart."""


@dataclass(frozen=True)
class Request:
    """A problem on an instance, with the rows to add. The shared work is done on first use, and may raise `OutOfTime`.

    Attributes
    ----------
    task
        The same problem on a graph that has the side constraints built in; see ``reduction``. Models are stated on
        that.
    rules, oracles, families
        What is added to every model; see `FurtherRows`.
    true_costs
        Whether someone will look at the model, so that it should hold the costs as they are.
    """

    instance: Instance
    problem: Problem
    reduction: Reduction
    task: Task
    rules: tuple[Rule, ...] = ()
    oracles: tuple[Oracle, ...] = ()
    families: tuple[type[CutFamily], ...] = ()
    true_costs: bool = False

    @classmethod
    def of(
        cls,
        data: Any,
        problem: Problem,
        clock: Clock,
        seed: int,
        constraints: object,
        cuts: object,
        *,
        true_costs: bool = False,
    ) -> "Request":
        """Check the arguments, and refuse walks that are unbounded."""
        instance = as_instance(data, maximize=problem.maximize)
        problem = problem.on(instance)
        reduction = _reduced(instance, problem)
        task = Task(reduction.instance, reduction.problem, clock, whole_number(seed, "the seed", 0))
        refuse_unbounded_walks(task)
        rows = FurtherRows.of(constraints, cuts)
        if reduction.halfway and (rows.rules or rows.oracles):
            raise InputError("with walks, your rows would not count a forced arc; force it in a rule, with .setlb(1)")
        return cls(instance, problem, reduction, task, rows.rules, rows.oracles, rows.families, true_costs)

    @property
    def extended(self) -> bool:
        """Whether the user adds rows."""
        return bool(self.rules or self.oracles)

    @property
    def forced_edges(self) -> tuple[Link, ...]:
        """The edges that the models must still be made to use."""
        return self.reduction.forced_edges

    @cached_property
    def unrestricted(self) -> Instance:
        """The graph that a user's model is given, which may expect it to be complete.

        It is the task's graph with the links put back that side constraints have removed. Rows then hold those at 0.
        """
        changed, n = self.task.instance, self.instance.n
        if changed is self.instance or self.reduction.halfway:
            return changed
        costs = np.pad(self.instance.costs, (0, changed.n - n))
        np.fill_diagonal(costs, np.inf)
        return self.instance if changed.n == n else Instance(costs, changed.labels, changed.name)

    @cached_property
    def arc_count(self) -> int:
        """How many arcs there are."""
        return int(np.count_nonzero(self.task.instance.costs < np.inf))

    @property
    def k(self) -> int:
        """The most cycles that a cover can have."""
        return self.task.problem.cycle_limit(self.task.instance)

    @property
    def roots(self) -> tuple[int, ...] | None:
        """Vertices of which every cycle of every cover holds one: those given, or any one vertex of a tour."""
        return self.task.problem.root_indices(self.task.instance) or ((0,) if self.k == 1 else None)

    @property
    def undirected_cycles(self) -> int | None:
        """The number of cycles for the models on edges, if they apply.

        Not to a tour whose user has written rows on arcs.
        """
        problem = self.task.problem
        return problem.m if self.extended else problem.undirected_cycles(self.task.instance)

    @cached_property
    def has_negative_cycle(self) -> bool:
        """Whether a model with revisits would be unbounded. If walks were asked for, that is ruled out already."""
        return not self.task.problem.walks and negative_cycle(self.task.instance) is not None

    @cached_property
    def arc_costs(self) -> FloatArray:
        """The costs to minimise."""
        return minimised(self.task.instance, self.task.problem.maximize)

    @cached_property
    def once_costs(self) -> FloatArray:
        """The costs for the models that visit each vertex once: for walks, those of the shortest paths."""
        return shortest_paths(self.arc_costs, self.task.clock).costs if self.task.problem.walks else self.arc_costs

    @cached_property
    def closure_error(self) -> float:
        """How far rounding may have moved an entry of `once_costs`."""
        instance = self.task.instance
        if not self.task.problem.walks:
            return 0.0
        longest = instance.n * float(np.abs(instance.costs).max(initial=0, where=instance.costs < np.inf))
        return 0.0 if instance.integral and longest < 2**53 else longest * 2.0**-53

    def on_closure(self) -> "Request":
        """Restate walks as what a model that visits each vertex once makes of them: cycles on the shortest paths."""
        closure = Instance(self.once_costs.copy(), self.task.instance.labels)
        return replace(self, task=replace(self.task, instance=closure, problem=replace(self.task.problem, walks=False)))

    def exact_closure(self) -> Any:
        """Return the shortest paths as fractions, where there are any."""
        distance, unit, _ = whole_matrix(self.arc_costs)
        for via in range(len(distance)):
            self.task.clock.check()
            distance = np.minimum(distance, distance[:, via, None] + distance[via])
        return distance * Fraction(1, unit)

    @property
    def offsets(self) -> Prices | None:
        """The prices to take off `once_costs`."""
        best = self.assignment
        return (best.leave, best.enter) if best is not None and self.takes_off(best.leave + best.enter) else None

    def takes_off(self, prices: FloatArray) -> bool:
        """Whether to take these prices off the costs. Not if there are rules, since a rule may change the objective."""
        return not self.rules and (not self.true_costs or bool(np.abs(prices).max() >= _HUGE))

    @cached_property
    def assignment(self) -> Assignment | None:
        """The best assignment on `once_costs`, if there is any."""
        found = solve_assignment(self.once_costs, self.task.clock)
        return found if isinstance(found, Assignment) else None

    @cached_property
    def core(self) -> list[Link]:
        """The arcs of `once_costs` that the directed models start from."""
        return directed_core(self.once_costs, self.assignment, self.task.seed, self.task.clock)

    @cached_property
    def least_rooted(self) -> LeastRooted | None:
        """The root set of least P(S), or None if no set can reach all vertices."""
        walks = replace(self.task, problem=Problem.of(k=self.k, walks=True))
        return None if connectivity_obstacle(walks, "best-rooted") else least_rooted(walks)

    def signed(self, value: float | Fraction, error: float = 0.0) -> float:
        """Turn a model's minimum into the problem's own sense, and clear the solver's ``error`` off a whole number.

        Otherwise a user who rounds 39.00000000000001 up would have a false bound.
        """
        shown = float(value)
        if isinstance(value, Fraction):
            shown = math.nextafter(shown, -math.inf) if abs(shown) >= 2**52 and shown > value else shown
        elif self.task.instance.integral and abs(value - round(value)) < max(error, 1e-9 + 1e-15 * abs(value)):
            shown = float(round(value))
        return 0.0 - shown if self.task.problem.maximize else shown + 0.0


def _reduced(instance: Instance, problem: Problem) -> Reduction:
    """Restate the side constraints without new vertices on edges, so that x keeps its meaning."""
    reduction = reduce(instance, problem, subdivide=False)
    costs = reduction.instance.costs
    if not (missing := [edge for edge in reduction.forced_edges if costs[edge] == np.inf]):
        return reduction
    # No cover exists, and every model shows that once an end of the edge has no link at all.
    costs, vertex = costs.copy(), missing[0][0]
    costs[vertex] = costs[:, vertex] = np.inf
    return replace(reduction, instance=replace(reduction.instance, costs=costs), forced_edges=())
