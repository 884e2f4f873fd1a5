"""What ``bounds`` returns: a table for one instance, with a row for each bound."""

import json
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any, Literal

from cyclecover.comparison.grid import Grid, column_of, pandas_module, percent, shown
from cyclecover.comparison.paper_names import our_name
from cyclecover.formats.cells import guard, text_cell
from cyclecover.problem import Problem
from cyclecover.result import InstanceInfo
from cyclecover.support.labels import json_name, printable
from cyclecover.version import __version__

__all__ = ["Bound", "BoundTable"]

_LEFT_OUT = {"too_large": "Too large to run unless named with --only", "not_applicable": "Not applicable"}


@dataclass(frozen=True)
class ModelSize:
    """A model's size on all links. Of an exponential family of rows or columns, only those generated are counted."""

    variables: int
    rows: int


@dataclass(frozen=True)
class Milp:
    """What a solver made of a model with x integer.

    Attributes
    ----------
    status
        ``optimal`` says that the solver finished, and that its x is a cover of the cost that it claims. ``no_cover``
        is an optimum that is no cover, as a relaxation's may be, and ``untested`` is that of a model without x.
        ``wrong`` is an answer that its own cover, or one of ours, contradicts. The others are ``infeasible``,
        ``stopped``, ``failed``, ``too_large`` and ``not_applicable``.
    value, bound
        The objective of the best solution, and the solver's bound on it. After a stop, only a cover gives a value.
    nodes, seconds
        The solver's node count, if it gives one, and the wall time without stating the model. A model with
        exponentially many rows is solved again whenever its solution violates some, and all those solves count.
    cycles
        The cover in the user's labels, if x is one.
    note
        The reason for the status.
    """

    status: str
    solver: str
    value: float | None = None
    bound: float | None = None
    nodes: int | None = None
    seconds: float = 0.0
    cycles: list[list[Hashable]] | None = field(default=None, hash=False, repr=False)
    note: str = ""


MILP_COLUMNS = ("variables", "rows", "milp_status", "milp_value", "milp_bound", "milp_nodes", "milp_seconds")
"""What every form of table, and a sweep's row, says about a MILP."""


def milp_cells(figures: Mapping[str, Any]) -> dict[str, str]:
    """Write the figures of `MILP_COLUMNS` for a reader, each under its heading."""
    forms: dict[str, Any] = {"milp_value": shown, "milp_bound": shown, "milp_seconds": "{:.2f}".format}
    cells = {name: "" if figures.get(name) is None else forms.get(name, str)(figures[name]) for name in MILP_COLUMNS}
    return {name.replace("milp_", "MILP "): cell for name, cell in cells.items()}


@dataclass(frozen=True)
class Bound:
    """One relaxation's row.

    Attributes
    ----------
    name
        The model, followed by ``+`` and the name of each cut family that was added to it.
    status
        Only ``solved`` has a value. ``infeasible`` shows that no cover exists, ``stopped`` met the time limit or
        Ctrl-C, ``imprecise`` is beyond the solver's accuracy, and ``too_large`` runs when it is named.
        ``not_applicable`` is no bound on this problem. A stopped LP on some of the links is no bound either, and a
        model that could not be stated in the time left is not begun.
    value
        The LP's optimum, not rounded to a whole number: a lower bound for a minimum, an upper one for a maximum.
    gap
        The distance from ``value`` to the table's reference, as a share of the reference.
    seconds
        Wall time to state and solve the model, without the work that the rows share: the assignment that picks
        the first arcs, and the shortest paths for walks.
    rounds, cuts, cuts_by_family
        How many LPs were solved, and how many rows were generated.
    note
        Why there is no value, or what the value is of.
    heuristic
        Whether a cut family may have missed violated rows. The value is a bound all the same.
    exact
        The value as a fraction, proven in exact arithmetic, if that was asked for.
    x
        The links with x > 0, by pairs of labels. An open path is closed through added vertices.
    prices
        For each binding row, and each binding bound on a variable, how fast the value grows with its right side.
        Keys are such as ``("leave_once", "a")``, ``("subtour", ("b", "c"))``, ``("upper", "x", "a", "b")``, or the
        name of a user's row.
    duals
        Each of ``prices`` times that right side, and the objective's ``"constant"``. They sum to ``value``.
    size, milp
        The model's size, if it was stated; and its solution with x integer, if ``integer`` was asked for.
    """

    name: str
    status: Literal["solved", "infeasible", "stopped", "imprecise", "too_large", "not_applicable"]
    value: float | None = None
    gap: float | None = None
    seconds: float = 0.0
    rounds: int = 0
    cuts: int = 0
    note: str = ""
    heuristic: bool = False
    exact: Fraction | None = None
    cuts_by_family: Mapping[str, int] = field(default_factory=dict, compare=False, repr=False)
    x: Mapping[tuple[Hashable, Hashable], float] = field(default_factory=dict, compare=False, repr=False)
    prices: Mapping[Hashable, float] = field(default_factory=dict, compare=False, repr=False)
    duals: Mapping[Hashable, float] = field(default_factory=dict, compare=False, repr=False)
    size: ModelSize | None = field(default=None, compare=False, repr=False)
    milp: Milp | None = field(default=None, repr=False)

    def milp_figures(self) -> dict[str, Any]:
        """Return the `MILP_COLUMNS`, with None for an absent figure."""
        return {
            name: getattr(self.milp if name.startswith("milp_") else self.size, name.removeprefix("milp_"), None)
            for name in MILP_COLUMNS
        }

    @property
    def model(self) -> str:
        """The name without its cut families."""
        return self.name.partition("+")[0]

    def to_dict(self) -> dict[str, Any]:
        """Return the JSON form, in which ``prices`` is a part of ``duals``."""
        data = {name: value for name, value in vars(self).items() if name != "prices"}
        return data | {
            "exact": None if self.exact is None else str(self.exact),
            "size": self.size and dict(vars(self.size)),
            "milp": self.milp and vars(self.milp) | {"cycles": self.milp.cycles and json_name(self.milp.cycles)},
            "cuts_by_family": dict(self.cuts_by_family),
            "x": [[*json_name(link), value] for link, value in self.x.items()],
            "duals": [
                {"row": json_name(key), "price": self.prices.get(key), "share": share}
                for key, share in self.duals.items()
            ],
        }


@dataclass(frozen=True)
class Reference:
    """What gaps are measured against: an optimum that was given or proven, or else the best cover found."""

    value: float
    kind: Literal["given optimum", "proven optimum", "best cover found"]

    def gap(self, bound: float, maximize: bool) -> float | None:
        """Return a bound's distance as a share of this value; None if only this value is 0."""
        distance = bound - self.value if maximize else self.value - bound
        if abs(distance) <= 1e-14 * abs(self.value):
            return 0.0
        return distance / abs(self.value) if self.value else None


@dataclass(frozen=True, repr=False)
class BoundTable:
    """Bounds on one problem. Iterate over the rows, or look one up by name or position.

    A row with further cuts is also found by the first part of its name, if no row has just that name.
    ``interrupted`` says that Ctrl-C, rather than the time limit, stopped some of them.

    JSON lists the rows with a value under ``bounds``, and the rest under ``others``. LaTeX has the rules of booktabs,
    or plain ones without that package.
    """

    instance: InstanceInfo
    problem: Problem
    rows: tuple[Bound, ...]
    reference: Reference | None = None
    notes: tuple[str, ...] = ()
    seed: int = 0
    interrupted: bool = False

    def __iter__(self) -> Iterator[Bound]:
        return iter(self.rows)

    def __len__(self) -> int:
        return len(self.rows)

    def __contains__(self, item: object) -> bool:
        return self._named(item) is not None if isinstance(item, str) else item in self.rows

    def __getitem__(self, key: str | int) -> Bound:
        if not isinstance(key, str):
            return self.rows[key]
        if (row := self._named(key)) is None:
            raise KeyError(f"the table has no row {key!r}; it has {', '.join(row.name for row in self.rows)}")
        return row

    def _named(self, name: str) -> Bound | None:
        for spelling in (name, "+".join(map(our_name, name.split("+")))):
            if fitting := [row for row in self.rows if f"{row.name}+".startswith(f"{spelling}+")]:
                return min(fitting, key=lambda row: row.name.count("+"))
        return None

    def to_dict(self) -> dict[str, Any]:
        """Return the JSON form: rows with a value under ``bounds``, and the rest under ``others``."""
        return {
            "format": 1,
            "version": __version__,
            "instance": dict(vars(self.instance)),
            "problem": self.problem.to_dict(),
            "seed": self.seed,
            "reference": None if self.reference is None else dict(vars(self.reference)),
            "bounds": [row.to_dict() for row in self.rows if row.value is not None],
            "others": [row.to_dict() for row in self.rows if row.value is None],
            "notes": list(self.notes),
        }

    def to_json(self) -> str:
        """Return `to_dict` as text."""
        return json.dumps(self.to_dict(), indent=2, allow_nan=False) + "\n"

    def to_csv(self) -> str:
        """Return every row, with all digits and with empty cells for absent values."""
        lines = ["name,value,gap,seconds,rounds,cuts,status,reference,reference_kind,note" + ",exact" * self._exact]
        lines[0] += "".join(f",{name}" for name in MILP_COLUMNS) * self._integer
        reference = (None, None) if self.reference is None else (self.reference.value, self.reference.kind)
        for row in self:
            cells = [name_cell(row.name), row.value, row.gap, row.seconds, row.rounds, row.cuts, row.status]
            cells += [*reference, text_cell(row.note)]
            cells += [None if row.exact is None else str(row.exact)] * self._exact
            cells += [*row.milp_figures().values()] * self._integer
            lines.append(",".join("" if cell is None else str(cell) for cell in cells))
        return "\n".join(lines) + "\n"

    def to_pandas(self) -> Any:
        """Return a DataFrame of every row, indexed by name."""
        columns = ["name", "value", *["exact"] * self._exact, "gap", "seconds", "rounds", "cuts", "status", "note"]
        frame = pandas_module().DataFrame([[getattr(row, name) for name in columns] for row in self], columns=columns)
        if self._integer:
            frame = frame.join(pandas_module().DataFrame([row.milp_figures() for row in self]))
        return frame.astype({"value": float, "gap": float}).set_index("name")

    def to_markdown(self) -> str:
        """Return the rows that ran as a Markdown table."""
        return self._grid().to_markdown()

    def to_latex(self, *, decimals: int | None = None) -> str:
        """Return a ``tabular`` of the rows that ran. It has the rules of booktabs if the document loads that."""
        grid = self._grid(column_of([row.status if row.value is None else row.value for row in self._ran], decimals))
        if self.reference is not None:
            grid = replace(grid, header=[f"gap to {self.reference.kind}" if h == "gap" else h for h in grid.header])
        return grid.to_latex()

    def __str__(self) -> str:
        return self._grid().to_text()

    def __repr__(self) -> str:
        return f"BoundTable({', '.join(f'{row.name}={row.value}' for row in self.rows if row.value is not None)})"

    def _repr_html_(self) -> str:
        return self._grid().to_html()

    @property
    def _exact(self) -> bool:
        return any(row.exact is not None for row in self)

    @property
    def _integer(self) -> bool:
        return any(row.milp is not None for row in self)

    @property
    def _ran(self) -> list[Bound]:
        return [row for row in self if row.status not in _LEFT_OUT]

    def _grid(self, values: Sequence[str] = ()) -> Grid:
        rows = self._ran
        columns = {
            "bound": [row.name for row in rows],
            "value": values or [row.status if row.value is None else shown(row.value) for row in rows],
        }
        if self._exact:
            columns["exact"] = ["" if row.exact is None else str(row.exact) for row in rows]
        if self.reference is not None:
            columns["gap"] = ["" if row.gap is None else percent(row.gap) for row in rows]
        columns["seconds"] = [f"{row.seconds:.2f}" for row in rows]
        columns["rounds"] = [str(row.rounds) for row in rows]
        columns["cuts"] = [str(row.cuts) for row in rows]
        if self._integer:
            cells = [milp_cells(row.milp_figures()) for row in rows]
            columns |= {heading: [each[heading] for each in cells] for heading in cells[0]}
        side = "Upper" if self.problem.maximize else "Lower"
        title = f"{side} bounds on the {self.problem} of {printable(self.instance.name)} ({self.instance.n} vertices)"
        return Grid(title, list(columns), list(zip(*columns.values(), strict=True)), self._remarks())

    def _remarks(self) -> list[str]:
        reference = self.reference
        remarks = [] if reference is None else [f"Gaps are to the {reference.kind}, {shown(reference.value)}."]
        remarks += self.notes
        alike: dict[tuple[str, str], list[str]] = {}
        for row in self:
            if row.note:
                alike.setdefault((_LEFT_OUT.get(row.status, ""), row.note), []).append(row.name)
        remarks += [f"{', '.join(names)}: {note}." for (heading, note), names in alike.items() if not heading]
        for heading in _LEFT_OUT.values():
            if groups := [f"{', '.join(names)} ({note})" for (kind, note), names in alike.items() if kind == heading]:
                remarks.append(f"{heading}: {'; '.join(groups)}.")
        return remarks


def name_cell(name: str) -> str:
    """Write a name for CSV, in quotes only if it needs them."""
    return name if guard(name) == name and all(char.isalnum() or char in "-+_." for char in name) else text_cell(name)
