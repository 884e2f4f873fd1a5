"""The step in which the chord methods close the segments of a tour, or fail to."""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import partial
from itertools import pairwise

from cyclecover import plots
from cyclecover.instance import Instance
from cyclecover.plots.text import counted
from cyclecover.report.content import Comparison, Number, Picture, ReportTable, Step, formula, prose
from cyclecover.report.wording import figure, rows_shown, selection
from cyclecover.result import Result
from cyclecover.rounding.chords import Closing
from cyclecover.rounding.chords.closing import most_cycles_in_theory
from cyclecover.support.arrays import Link


def chord_step(instance: Instance, result: Result, closing: Closing) -> Step:
    """Tell how each segment was closed."""
    m, failed = len(closing.segments), closing.pivots.count(None)
    paragraphs = [
        prose(
            f"The tour of $n = {instance.n}$ vertices is cut into $m$ = {counted(m, 'segment')} of about $n/m$ "
            "vertices. A segment becomes a cycle if one of its edges gives way to two chords, one from each end of the "
            "segment."
            if m > 1 or closing.p is None
            else "With $m = 1$ there is nothing to cut, and the tour is the cover."
        )
    ]
    comparisons = []
    if closing.p is None:
        paragraphs.append(
            prose(
                "This variant takes the cheapest chords, whatever they weigh, or joins the two ends if that is "
                "cheaper. It keeps the best of $⌈n/m⌉$ shifts of the segments, and can fail only where edges are "
                "missing."
            )
        )
    else:
        paragraphs.append(
            prose(
                f"Algorithm A₂ takes the first place at which both chords weigh at most $p = n^{{−1/3}}$, "
                f"here {figure(closing.p)}. "
                "Long segments with independent uniform weights in (0, 1) nearly always have one. The paper's theorem "
                "is about that limit, under its condition (4.3), and guarantees nothing for one input."
            )
        )
        most = (formula(r"n^{1/3} / \ln n"), most_cycles_in_theory(instance.n))
        comparisons.append(
            Comparison((formula("m"), m), "≤", most, otherwise="This is condition (4.3); it is not enforced.")
        )
    if result.method == "shifted-chords" and m > 1:
        chosen = "Each fails, and we show the first." if failed else f"Shift {closing.start} gave the lightest cover."
        paragraphs.append(f"The segments were tried at all {instance.n} shifts, as the paper suggests. {chosen}")
    if (cycles := closing.cycles) is None:
        paragraphs.append(
            f"Here no place will do in {failed} of the {m} segments, so the algorithm fails and there is no cover."
        )
        comparisons = [_failure(instance, closing), *comparisons]
    else:
        comparisons = [_added_weight(instance, closing, instance.cost_of(cycles)), *comparisons]
    alt = f"The tour round a circle in {counted(m, 'segment')}, with their chords; {failed or 'none'} cannot be closed."
    picture = Picture(alt, partial(plots.plot_chords, instance, result))
    title = "The chords fail to close a segment" if failed else "Close each segment with chords"
    return Step("chords", title, paragraphs, comparisons, [picture], [_segment_table(instance, closing)] * (m > 1))


def _chords(segment: Sequence[int], pivot: int) -> list[Link]:
    return [(segment[0], segment[pivot + 1]), (segment[pivot], segment[-1])]


def _added_weight(instance: Instance, closing: Closing, cover: Fraction) -> Comparison:
    segments, m = closing.segments, len(closing.segments)
    tour = instance.cost_of([[vertex for segment in segments for vertex in segment]])
    if closing.p is not None:
        limit = (prose("weight of the tour + $2mp$"), tour + 2 * m * Fraction(closing.p))
        working = f"{figure(tour)} + 2 × {m} × {figure(closing.p)}"
        excuse = "" if instance.nonnegative else "Lemma 8 needs weights of 0 or more."
        return Comparison(("weight of the cover", cover), "≤", limit, working, otherwise=excuse)
    removed = [(first[-1], second[0]) for first, second in pairwise([*segments, segments[0]])]
    added: list[Link] = []
    for segment, pivot in zip(segments, closing.pivots, strict=True):
        if pivot is not None:
            two = pivot < len(segment) - 2
            added += _chords(segment, pivot)[: 1 + two]
            removed += [(segment[pivot], segment[pivot + 1])] * two
    less, more = instance.cost_of_links(removed), instance.cost_of_links(added)
    working = f"{figure(tour)} − {figure(less)} + {figure(more)}"
    return Comparison(
        ("weight of the cover", cover), "=", ("tour − removed edges + chords", tour - less + more), working
    )


def _least_limit(instance: Instance, segment: Sequence[int]) -> float:
    """Return the least p with which two chords close a segment."""
    places = (_chords(segment, pivot) for pivot in range(1, len(segment) - 2))
    return min((max(map(instance.costs.item, chords)) for chords in places), default=math.inf)


def _failure(instance: Instance, closing: Closing) -> Comparison:
    place, m = closing.pivots.index(None), len(closing.segments)
    if closing.p is not None and (needed := _least_limit(instance, closing.segments[place])) < math.inf:
        heavier = (f"heavier chord at the best place in segment {place + 1}", needed)
        return Comparison(heavier, "≤", (formula("p"), closing.p), otherwise="This is why the algorithm fails.")
    closed = ("segments closed", m - closing.pivots.count(None))
    return Comparison(
        closed, "=", (formula("m"), m), otherwise="A segment is too short for two chords, or they are missing."
    )


def _segment_table(instance: Instance, closing: Closing) -> ReportTable:
    m = len(closing.segments)
    rows: list[list[str | Number]] = []
    for place in sorted(sorted(range(m), key=lambda place: closing.pivots[place] is not None)[: rows_shown(m)]):
        segment, pivot = closing.segments[place], closing.pivots[place]
        chords = [] if pivot is None else _chords(segment, pivot)[: 1 + (pivot < len(segment) - 2)]
        weights: list[str | Number] = [instance.costs.item(chord) for chord in chords]
        first, last = (instance.describe_vertices([end]) for end in (segment[0], segment[-1]))
        rows.append([f"{place + 1}: from {first} to {last}", len(segment), *[*weights, "none", "none"][:2]])
    headings = ["segment", "vertices", "first chord", "second chord"]
    return ReportTable(f"The segments ({selection(m)})", headings, rows)
