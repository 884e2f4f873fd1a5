"""The methods ``cycle-cover`` (ratio 2/3) and ``serdyukov`` (3/4, less 1/(4n) for odd n)."""

from dataclasses import dataclass

from cyclecover.instance import Instance
from cyclecover.methods.max_tsp.approximation import Draft, approximate
from cyclecover.methods.max_tsp.relaxations import Relaxations
from cyclecover.methods.proofs import named_rows
from cyclecover.methods.task import Outcome, Task
from cyclecover.rounding.kites import CompletedClasses, complete_classes
from cyclecover.rounding.tour_baselines import drop_lightest_edges, serdyukov_classes
from cyclecover.support.arrays import Cycles, Link


@dataclass(frozen=True)
class BaselineSteps:
    """The heaviest cycle cover, the heaviest matching (empty for ``cycle-cover``), and the tours made of them."""

    cycles: Cycles
    matching: tuple[Link, ...]
    completed: CompletedClasses


def solve_by_cycle_cover(task: Task) -> Outcome:
    """Open the heaviest cycle cover's cycles at their lightest edges, and join the paths."""
    instance = task.instance

    def algorithm(relaxations: Relaxations) -> Draft:
        cycles = relaxations.cycle_cover()
        completed = complete_classes(instance, [drop_lightest_edges(instance.costs, cycles)], task.clock)
        return _draft(instance, BaselineSteps(cycles, (), completed))

    return approximate(task, "cycle-cover", algorithm)


def solve_by_serdyukov(task: Task) -> Outcome:
    """Share the heaviest cycle cover and matching out between two path sets, and complete the better one."""
    instance = task.instance

    def algorithm(relaxations: Relaxations) -> Draft:
        cycles, matching = relaxations.cycle_cover(), relaxations.matching()
        completed = complete_classes(instance, serdyukov_classes(instance.costs, cycles, matching), task.clock)
        return _draft(instance, BaselineSteps(cycles, tuple(matching), completed))

    return approximate(task, "serdyukov", algorithm)


def _draft(instance: Instance, steps: BaselineSteps) -> Draft:
    evidence = {
        "cycle_cover": named_rows(instance, steps.cycles),
        "cycle_cover_weight": str(instance.cost_of(steps.cycles)),
    }
    if steps.matching:
        evidence["matching"] = named_rows(instance, steps.matching)
        evidence["matching_weight"] = str(instance.cost_of_links(steps.matching))
    return Draft(steps.completed, evidence, steps)
