"""Testing a user's model on a known cover.

A model that rules the best covers out gives no bound, whatever its value.
"""

from collections.abc import Callable, Mapping
from dataclasses import replace
from itertools import islice

from cyclecover.clock import Clock
from cyclecover.comparison.grid import shown
from cyclecover.comparison.known_cover import QUICK_SECONDS, KnownCover
from cyclecover.comparison.probing import Probe, link_counts, orientations
from cyclecover.comparison.request import Request
from cyclecover.comparison.row_spec import RowSpec
from cyclecover.comparison.small_covers import cover_of
from cyclecover.comparison.table import Bound
from cyclecover.errors import InputError
from cyclecover.lp.loop import CutLoop
from cyclecover.support.arrays import Cycles, Link

_ORIENTATIONS = 64
"""On symmetric costs each cycle can run either way. Only so many of those combinations are tried."""


def require_admitted(known: KnownCover, spec: RowSpec, loop: CutLoop, row: Bound) -> None:
    """Raise `InputError` if a user's model, solved in this loop with this result, rules the known cover out."""
    if not spec.request.extended:
        _require_admitted(known, loop, row, spec.request, spec.milp)
        return
    # The user's rules and cuts may be meant to rule covers out, so the model is tested without them.
    plain = spec.on(replace(spec.request, rules=(), oracles=()))
    _require_admitted(known, plain.loop(plain.setup()), None, plain.request, plain.milp)


def _require_admitted(
    known: KnownCover, loop: CutLoop, row: Bound | None, request: Request, as_milp: Callable[[], CutLoop]
) -> None:
    """Refuse a model for its value, for a row that it generated, or for its fixed rows.

    Its fixed rows may exclude a cover as long as one that is no worse remains, as rows that break symmetry do. So
    before they are refused, the optimum is tried, and then the solution of ``as_milp``, the model with x integer.
    Without a ``row``, the loop has not been solved.
    """
    if known.reference is None:
        return
    value = None if row is None else row.value
    is_no_bound = (row is not None and row.status == "infeasible") or (
        value is not None and known.is_passed_by(value, request)
    )
    if not (is_no_bound or loop.links):
        return
    probe = Probe(loop)
    conflict = _conflict(probe, known.cycles, request)
    if is_no_bound:
        verdict = f"{'is infeasible' if value is None else f'has the value {shown(value)}'}, which is no bound"
    elif conflict is None:
        return
    elif loop.lazy and _without_generated_rows(probe, known.cycles, request) is None:
        verdict = "generates a row that is not valid"
    else:
        seconds = min(QUICK_SECONDS, request.task.clock.remaining / 2)
        if known.reference.kind != "proven optimum" and (best := KnownCover.find(request, seconds)).reference:
            known, conflict = best, _conflict(probe, best.cycles, request)
        if conflict is None or _has_cover_as_good(as_milp(), known, request, seconds):
            return
        verdict = "rules out a cover, so its value is no bound"
    assert known.reference is not None
    cause = "has another value in its objective" if conflict is None else f"is ruled out by {'; '.join(conflict)}"
    raise InputError(
        f"{getattr(loop.formulation, 'who', loop.formulation.name)} {verdict}: "
        f"{known.describe(request)} weighs {shown(known.reference.value)}, and {cause}. "
        "cyclecover check, or check_model, finds the smallest such case"
    )


def _conflict(probe: Probe, cycles: Cycles, request: Request) -> list[str] | None:
    """Return the rows that rule a cover out, or None if the model admits it in some form."""
    loop, symmetric = probe.loop, request.task.instance.symmetric
    first: list[str] = []

    def admits(x: Mapping[Link, float]) -> bool:
        if (obstacle := probe.fix(x)) is None and loop.bridge.solve(loop.clock).status != "infeasible":
            return True
        first.extend([] if first else [obstacle] if obstacle else probe.conflicting_rows() or ["its rows"])
        return False

    ways = islice(orientations(cycles, reversible=symmetric), _ORIENTATIONS)
    if any(admits(link_counts(way, directed=loop.formulation.directed)) for way in ways):
        return None
    if request.unrestricted.symmetric and probe.is_mirrored():
        # Such a model has an edge as 1 in both directions, or as half a unit in each.
        first.clear()
        edges = link_counts(cycles, directed=False)
        both_ways = {arc: count for link, count in edges.items() for arc in (link, link[::-1])}
        if any(admits({arc: share * count for arc, count in both_ways.items()}) for share in (1, 0.5)):
            return None
    return first


def _without_generated_rows(probe: Probe, cycles: Cycles, request: Request) -> list[str] | None:
    """Return the `_conflict` with the model's fixed rows alone."""
    generated = [lazy.row for lazy in probe.loop.lazy]
    probe.loop.bridge.remove_rows(generated)
    conflict = _conflict(probe, cycles, request)
    probe.loop.bridge.add_rows(generated)
    return conflict


def _has_cover_as_good(milp: CutLoop, known: KnownCover, request: Request, seconds: float) -> bool:
    """Whether the model's own whole optimum, if that is found in time, is a cover no worse than the known one."""
    milp.clock, graph = Clock(seconds), request.task.instance
    point = milp.iterate().point
    request.task.clock.check()
    if point is None or (cycles := cover_of(point, request, directed=milp.formulation.directed)) is None:
        return False
    return not known.is_passed_by(float(graph.cost_of(cycles)), request)
