"""``solve_many``: the same problem on each instance of a set."""

from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import replace
from functools import partial
from inspect import signature
from itertools import repeat
from typing import Any

from cyclecover.clock import Clock, Progress
from cyclecover.errors import InputError, warn
from cyclecover.experiments.batches import INTERRUPTED, for_each
from cyclecover.formats.options import ReadOptions
from cyclecover.formats.saved_sets import Failure, SetResult
from cyclecover.formats.sets import as_set
from cyclecover.instance import Instance
from cyclecover.problem import Problem
from cyclecover.result import InstanceInfo, Result


def solve_many(
    instances: Any,
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[Progress], None] | None = None,
    **keywords: Any,
) -> list[Result]:
    """Solve each instance of a set in worker processes, and return the results in the same order, without ``steps``.

    An instance that fails, or that Ctrl-C leaves undone, costs no other its result. Its own has the status
    ``no_solution`` and a note with the cause, and there is a warning.

    Parameters
    ----------
    instances
        What `read_many` returns, or anything that it takes.
    jobs, scheduler
        The number of local processes, by default one a core; or the address of a Dask scheduler.
    progress
        Called after each instance.
    keywords
        Those of ``solve``, but for ``executor``. A time limit holds for each instance.

    Raises
    ------
    InputError
        If the keywords suit none of the instances.
    """
    from cyclecover.methods.dispatch import solve

    if "executor" in keywords:
        raise InputError("solve_many spreads the instances itself; give jobs or scheduler in place of executor")
    signature(solve).bind(None, **keywords)
    keywords = {name: list(value) if isinstance(value, Iterator) else value for name, value in keywords.items()}
    problem = Problem.of(**{name: keywords[name] for name in signature(Problem.of).parameters if name in keywords})
    members, results, failures = as_set(instances, ReadOptions()), [], []
    clock = Clock(progress=progress)
    with (
        clock.stage("instances"),
        closing(for_each(members, repeat(partial(solved, **keywords)), jobs, scheduler)) as rows,
    ):
        for index in range(len(members)):
            name, answer = next(rows, None) or (members.name(index), INTERRUPTED)
            if isinstance(answer, Failure):
                failures.append(f"{name}: {answer.cause}")
            results.append(_no_result(name, answer, problem) if isinstance(answer, Failure) else answer.result)
            clock.report(f"{index + 1} of {len(members)}")
    if failures:
        warn(f"{len(failures)} of {len(members)} instances were not solved; the first is {failures[0]}")
    return results


def solved(instance: Instance, **keywords: Any) -> SetResult:
    """Solve one instance of a set. The steps stay behind, since they can be far larger than the result."""
    from cyclecover.methods.dispatch import solve

    result = replace(solve(instance, **keywords), steps=None)
    is_tour = result.cycles and (result.problem.m or result.problem.k) == 1
    return SetResult(result, list(map(instance.index, result.cycles[0])) if is_tour else [])


def _no_result(name: str, failure: Failure, problem: Problem) -> Result:
    return Result(
        problem=problem, method="none", status="no_solution", notes=[failure.cause], instance=InstanceInfo(name, 0, ""),
        cycles=[], value=None, raw_value=None, bound=None, guarantee=None, certificate={},
        seed=0, settings={}, seconds=0.0, stage_seconds={},
    )  # fmt: skip
