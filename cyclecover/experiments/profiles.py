"""Performance profiles, after Dolan and Moré."""

import io
import math
from collections import defaultdict
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from cyclecover.errors import InputError
from cyclecover.experiments.records import Record
from cyclecover.experiments.study import Results, Study, answered, case
from cyclecover.formats.output import PathLike, write_whole
from cyclecover.formats.source import located
from cyclecover.support.labels import printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MEASURES = ("seconds", "value", "bound-seconds")

_INCHES = (7.5, 4)
_SHORTEST_TIME = 1e-3
"""Below this, differences in time are noise."""


@dataclass(frozen=True)
class Profile:
    """For each method, its ratio to the best method in each case, in rising order; ``inf`` where it had no answer."""

    measure: str
    ratios: Mapping[str, tuple[float, ...]]

    def share(self, method: str, factor: float) -> float:
        """Return the share of cases in which a method is within a finite factor of the best."""
        ratios = self.ratios[method]
        return sum(ratio <= factor and ratio < math.inf for ratio in ratios) / len(ratios)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw `share` against the factor, one step line a method."""
        from cyclecover.plots.style import nth_pen

        if ax is None:
            from matplotlib import pyplot

            ax = pyplot.subplots(figsize=_INCHES, layout="constrained")[1]
        worst = max((ratio for ratios in self.ratios.values() for ratio in ratios if ratio < math.inf), default=1.0)
        end = max(worst**1.08, 1.001)
        lines = []
        for number, ratios in enumerate(self.ratios.values()):
            reached = {1.0: 0.0} | {ratio: (rank + 1) / len(ratios) for rank, ratio in enumerate(ratios) if ratio < end}
            shares, pen = list(reached.values()), nth_pen(number)
            lines += ax.step([*reached, end], [*shares, shares[-1]], where="post", color=pen.colour, ls=pen.dashes)
        if end > 4:
            ax.set_xscale("log", base=2)
        ax.xaxis.set_major_formatter("{x:g}")
        what = "the best value" if self.measure == "value" else "the fastest time"
        cases = len(next(iter(self.ratios.values())))
        ax.set(
            xlim=(1, end), ylim=(-0.02, 1.02), xlabel=f"within this factor of {what}", ylabel=f"share of {cases} cases"
        )
        ax.grid(alpha=0.3)
        legend = ax.legend(lines, list(map(printable, self.ratios)), loc="center left", bbox_to_anchor=(1, 0.5))
        for text in legend.get_texts():
            text.set_parse_math(False)
        return ax

    def save(self, path: PathLike) -> None:
        """Write the plot as .png, .pdf or .svg."""
        from matplotlib.figure import Figure

        if (suffix := Path(path).suffix.lower()) not in (".png", ".pdf", ".svg"):
            raise InputError(located(path, "the suffix chooses the format; end the name with .png, .pdf or .svg"))
        figure, picture = Figure(figsize=_INCHES, layout="constrained"), io.BytesIO()
        self.plot(figure.subplots())
        figure.savefig(picture, format=suffix[1:], dpi=150)
        write_whole(path, picture.getvalue())


def performance_profile(results: Results, *, measure: str = "seconds") -> Profile:
    """Compare methods case by case, a case being an instance with a problem and a seed.

    Parameters
    ----------
    measure
        ``"seconds"`` compares the methods' times, ``"bound-seconds"`` the bounds' times, and ``"value"`` the
        methods' covers where the weights are positive. A run that failed or was not made never catches up, and
        under the two measures of time neither does one that met its time limit.
    """
    if measure not in MEASURES:
        raise InputError(f"there is no measure {measure!r}; choose from {', '.join(MEASURES)}")
    study, kind = Study(results), "bound" if measure == "bound-seconds" else "solve"
    cases: dict[Hashable, dict[str, float]] = defaultdict(dict)
    for row in study.records:
        if row.kind == kind and row.status != "unreadable":
            cases[case(row)][study.label(row)] = _cost(row, measure)
    usable = [costs for costs in cases.values() if min(costs.values()) > 0]
    if not usable:
        others = " or ".join(other for other in MEASURES if other != measure)
        raise InputError(f"no run can be compared by {measure}; choose the measure {others}")
    methods = sorted({method for costs in usable for method in costs})
    return Profile(measure, {method: tuple(sorted(_ratio(costs, method) for costs in usable)) for method in methods})


def _cost(row: Record, measure: str) -> float:
    """Return a number of which less is better."""
    if measure != "value":
        return max(row.seconds, _SHORTEST_TIME) if answered(row) and row.seconds is not None else math.inf
    if row.value is None:
        return math.inf
    return 1 / row.value if row.maximize and row.value > 0 else row.value


def _ratio(costs: Mapping[str, float], method: str) -> float:
    cost = costs.get(method, math.inf)
    return cost if cost == math.inf else cost / min(costs.values())
