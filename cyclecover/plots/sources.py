"""From what a caller passes, a result or some of its steps, to the data of a picture."""

from collections.abc import Sequence
from numbers import Integral
from typing import TypeAlias, TypeVar

from cyclecover.errors import InputError
from cyclecover.instance import Instance
from cyclecover.lp.point import Relaxation
from cyclecover.methods.m_cycles import CoverSteps
from cyclecover.methods.max_tsp import KiteSteps
from cyclecover.result import InstanceInfo, Result
from cyclecover.rounding.laminar import LaminarCover
from cyclecover.support.labels import printable

LaminarSource: TypeAlias = Result | LaminarCover
KiteSource: TypeAlias = Result | KiteSteps
CoverSource: TypeAlias = Result | CoverSteps

T = TypeVar("T")


def require_same(instance: Instance, solved: InstanceInfo | int) -> None:
    """Refuse data of another instance, as far as its identity or its number of vertices shows."""
    if not isinstance(instance, Instance):
        raise InputError(f"the first argument is a {type(instance).__name__}; pass the Instance, then its result")
    if solved != instance.n and not (isinstance(solved, InstanceInfo) and solved.hash == instance.fingerprint):
        raise InputError(f"this result is not of {instance}; pass the instance that was solved")


def steps_of(source: object) -> object:
    """Return the steps of a result; anything else is taken to be steps already."""
    return source.steps if isinstance(source, Result) else source


def part_of(instance: Instance, source: object, kind: type[T], field: str, remedy: str) -> T:
    """Return the steps if they are of this kind, or else their ``field`` if that is."""
    if isinstance(source, Result):
        require_same(instance, source.instance)
    steps = steps_of(source)
    for found in (steps, getattr(steps, field, None)):
        if isinstance(found, kind):
            return found
    if not isinstance(source, Result):
        raise InputError(f"this picture cannot be drawn from this {type(source).__name__}; {remedy}")
    if source.problem.has_side_constraints:
        raise InputError(
            "a run with forced or forbidden links or an open path works on a changed graph, and keeps no steps to "
            "draw; use plot_cover, or solve without those constraints"
        )
    if steps is None:
        raise InputError(
            f"this {printable(source.method)} result has no steps to draw: a saved result keeps none, nor does a run "
            f"that was cut short or too small to need them; {remedy}"
        )
    raise InputError(f"this {printable(source.method)} run did not take the step that this picture shows; {remedy}")


def laminar_cover(instance: Instance, source: LaminarSource) -> LaminarCover:
    """Return the rounding of a ``laminar`` run."""
    cover = part_of(instance, source, LaminarCover, "cover", 'pass the result of solve(instance, method="laminar")')
    require_same(instance, len(cover.potentials))
    return cover


def kite_steps(instance: Instance, source: KiteSource) -> KiteSteps:
    """Return the steps of a ``kites`` run."""
    remedy = 'pass the result of solve(instance, maximize=True, method="kites") on 6 or more vertices'
    steps = part_of(instance, source, KiteSteps, "", remedy)
    require_same(instance, steps.run.skeleton.n)
    return steps


def relaxation_of(instance: Instance, source: Result | Relaxation) -> Relaxation:
    """Return a cut loop with at least one round: the one given, or the one behind a result's bound."""
    remedy = 'pass the result of solve(instance, method="laminar"), or of cut_loop(instance, "subtour").run()'
    relaxation = part_of(instance, source, Relaxation, "bounding", remedy)
    if not relaxation.rounds:
        raise InputError(f"this cut loop is {relaxation.status} and solved no LP; draw one that has rounds")
    return relaxation


def position(items: Sequence[object], index: object, name: str) -> int:
    """Check an index that the caller chose. A negative one counts from the end."""
    if isinstance(index, bool) or not isinstance(index, Integral) or not -len(items) <= int(index) < len(items):
        raise InputError(f"{name} is {index!r}; give a whole number from 0 to {len(items) - 1}")
    return int(index) % len(items)


def one_of(value: object, choices: Sequence[str], name: str) -> None:
    """Check a keyword that names one of several pictures."""
    if value not in choices:
        raise InputError(f"{name} is {value!r}; choose from {', '.join(choices)}")
