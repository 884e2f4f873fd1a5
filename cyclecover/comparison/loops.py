"""From a model's name to a cut loop that is ready to run."""

from collections.abc import Callable, Hashable, Iterable
from typing import Any

from cyclecover.clock import Clock
from cyclecover.comparison.custom import CustomModel
from cyclecover.comparison.request import Request
from cyclecover.comparison.row_spec import RowSpec
from cyclecover.errors import InputError
from cyclecover.instance import Instance
from cyclecover.lp.loop import CutLoop
from cyclecover.lp.point import Oracle
from cyclecover.models.user_rules import Rule
from cyclecover.problem import LabelledLinks, Problem
from cyclecover.separation.family import CutFamily


def cut_loop(
    instance: Instance | Any,
    model: str | CustomModel | Callable[[Instance, Problem], Any],
    *,
    k: int | None = None,
    walks: bool = False,
    roots: Iterable[Hashable] | None = None,
    m: int | None = None,
    lengths: Iterable[int] | None = None,
    maximize: bool = False,
    force: LabelledLinks | None = None,
    forbid: LabelledLinks | None = None,
    open_path: bool = False,
    start: Hashable | None = None,
    end: Hashable | None = None,
    constraints: Iterable[Rule] = (),
    cuts: Iterable[Oracle | str | type[CutFamily]] = (),
    time_limit: float | None = None,
    seed: int = 0,
) -> CutLoop:
    """Return the cut loop behind one row of ``bounds``, before its first solve. The keywords are the same.

    ``model`` is a row's name, or a model of your own. The loop always minimises, so with ``maximize`` its
    values are those of the negated costs.

    Raises
    ------
    InputError
        If the model does not apply to the problem, or is ``cycle-columns``.
    OutOfTime
        If the time limit, which counts from this call, ends before the model is stated.

    Examples
    --------
    >>> instance = Instance.from_matrix([[0, 1, 9, 9], [1, 0, 5, 9], [9, 9, 0, 1], [5, 9, 1, 0]])
    >>> [step.value for step in cut_loop(instance, "subtour").run().rounds]
    [4.0, 12.0]
    """
    sides: dict[str, Any] = {"force": force, "forbid": forbid, "open_path": open_path, "start": start, "end": end}
    problem = Problem.of(k=k, walks=walks, roots=roots, m=m, lengths=lengths, maximize=maximize, **sides)
    spec = RowSpec.of(model, Request.of(instance, problem, Clock(time_limit), seed, constraints, cuts, true_costs=True))
    spec.require_runnable()
    with spec.naming_the_model():
        if (setup := spec.definition.setup(spec.request)).run is not None:
            raise InputError(f"{spec.name} also generates columns, which a cut loop does not; call bounds instead")
        return spec.loop(setup)
