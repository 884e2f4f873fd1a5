"""The table that papers print: instances down, bounds across."""

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, Literal, TypeAlias, get_args

from cyclecover.comparison.grid import Grid, column_of, pandas_module
from cyclecover.comparison.table import MILP_COLUMNS, BoundTable, Reference, milp_cells, name_cell
from cyclecover.errors import InputError
from cyclecover.version import __version__

Show: TypeAlias = Literal["values", "gaps", "exact"]


@dataclass(frozen=True)
class InstanceRow:
    """The bounds on one instance. ``values`` has a number for each, or else a status that says why there is none.

    ``milps`` has, for each bound that was solved with x integer, the figures of `Bound.milp_figures`.
    """

    name: str
    n: int | None
    values: Mapping[str, float | str]
    reference: Reference | None = None
    maximize: bool = False
    exact: Mapping[str, Fraction] = field(default_factory=dict)
    milps: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)

    def cell(self, bound: str, show: Show) -> float | Fraction | str:
        """Return a figure, with gaps in per cent, or the word that stands for a missing one."""
        value = self.values.get(bound, "not_applicable")
        if isinstance(value, str):
            return "–" if value == "not_applicable" else value.replace("_", " ")
        if show == "gaps":
            gap = None if self.reference is None else self.reference.gap(value, self.maximize)
            return "–" if gap is None else 100 * gap
        return self.exact.get(bound, "–") if show == "exact" else value


@dataclass(frozen=True, repr=False)
class InstanceTable:
    """Bounds on several instances. Each form shows the ``"values"``, the ``"gaps"`` in per cent, or ``"exact"`` values.

    ``tables`` holds what ``bounds`` returned for each instance. Iteration and indexing, by position or by an
    instance's name, give those. To print figures from elsewhere, build the table from `InstanceRow` objects.
    MILPs get a second table below the first, or in CSV and pandas further columns such as ``mtz milp_seconds``.

    Examples
    --------
    >>> row = InstanceRow("ftv35", 36, {"assignment": 1381, "subtour": 4372 / 3}, Reference(1473, "given optimum"))
    >>> print(InstanceTable([row]))
    instance   n  assignment  subtour  optimum
    ftv35     36        1381  1457.33     1473
    """

    rows: Sequence[InstanceRow]
    title: str = ""
    notes: Sequence[str] = ()
    tables: Sequence[BoundTable] = ()

    @property
    def bounds(self) -> list[str]:
        """The names of the columns, in the order in which the rows first have them."""
        return list(dict.fromkeys(name for row in self.rows for name in row.values))

    def __iter__(self) -> Iterator[BoundTable]:
        return iter(self.tables)

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, key: str | int) -> BoundTable:
        names = [row.name for row in self.rows]
        if isinstance(key, str) and key not in names:
            raise KeyError(f"the table has no instance {key!r}; it has {', '.join(names)}")
        return self.tables[names.index(key) if isinstance(key, str) else key]

    def to_pandas(self, show: Show = "values") -> Any:
        """Return a DataFrame with a column for each bound, indexed by instance, with NaN for a missing figure."""
        pandas = pandas_module()
        index = pandas.Index([row.name for row in self.rows], name="instance")
        kind = object if show == "exact" else float
        frame = pandas.DataFrame(self._figures(show), index=index, columns=self.bounds, dtype=kind)
        return frame.assign(**self._milp_columns())

    def to_csv(self, show: Show = "values") -> str:
        """Return the table with all digits, and with empty cells for missing figures."""
        milps = self._milp_columns()
        lines = [["instance", "n", *map(name_cell, self.bounds), "reference", "reference_kind", *map(name_cell, milps)]]
        for row, figures, *of_milps in zip(self.rows, self._figures(show), *milps.values(), strict=True):
            reference = (None, None) if row.reference is None else (row.reference.value, row.reference.kind)
            cells = (name_cell(row.name), row.n, *figures, *reference, *of_milps)
            lines.append(["" if cell is None else str(cell) for cell in cells])
        return "".join(",".join(line) + "\n" for line in lines)

    def to_json(self) -> str:
        """Return the JSON forms of ``tables``, as a list under that key."""
        data = {"format": 1, "version": __version__, "tables": [table.to_dict() for table in self.tables]}
        return json.dumps(data, indent=2, allow_nan=False) + "\n"

    def to_text(self, show: Show = "values", *, decimals: int | None = None) -> str:
        """Return aligned text, with one number of decimals a column."""
        return "\n\n".join(grid.to_text() for grid in self._grids(show, decimals))

    def to_markdown(self, show: Show = "values", *, decimals: int | None = None) -> str:
        """Return a Markdown table."""
        return "\n".join(grid.to_markdown() for grid in self._grids(show, decimals))

    def to_latex(self, show: Show = "values", *, decimals: int | None = None) -> str:
        """Return a ``tabular``. It has the rules of booktabs if the document loads that."""
        return "\n".join(grid.to_latex() for grid in self._grids(show, decimals))

    def __str__(self) -> str:
        return self.to_text()

    def __repr__(self) -> str:
        return f"InstanceTable({len(self.rows)} instances; {', '.join(self.bounds)})"

    def _repr_html_(self) -> str:
        return "".join(grid.to_html() for grid in self._grids("values", None))

    def _cells(self, show: Show) -> list[list[Any]]:
        if show not in get_args(Show):
            raise InputError(f'show is {show!r}; give "values", "gaps" or "exact"')
        bounds = self.bounds
        return [[row.cell(bound, show) for bound in bounds] for row in self.rows]

    def _figures(self, show: Show) -> list[list[Any]]:
        return [[None if isinstance(cell, str) else cell for cell in cells] for cells in self._cells(show)]

    def _milp_columns(self) -> dict[str, list[Any]]:
        return {
            f"{bound} {name}": [row.milps.get(bound, {}).get(name) for row in self.rows]
            for bound in dict.fromkeys(bound for row in self.rows for bound in row.milps)
            for name in MILP_COLUMNS
        }

    def _grids(self, show: Show, decimals: int | None) -> Iterator[Grid]:
        yield self._grid(show, decimals)
        body = [[row.name, name, *milp_cells(milp).values()] for row in self.rows for name, milp in row.milps.items()]
        if body:
            yield Grid("The same models with x integer", ["instance", "model", *milp_cells({})], body)

    def _grid(self, show: Show, decimals: int | None) -> Grid:
        places = 2 if show == "gaps" and decimals is None else decimals
        columns = [[row.name for row in self.rows], ["–" if row.n is None else str(row.n) for row in self.rows]]
        for cells in zip(*self._cells(show), strict=True):
            columns.append(list(map(str, cells)) if show == "exact" else column_of(cells, places))
        header = ["instance", "n", *self.bounds]
        remarks = ["Gaps to the optimum, in per cent of it."] * (show == "gaps")
        references = [row.reference for row in self.rows]
        if any(references):
            stars = ["*" * bool(reference and reference.kind == "best cover found") for reference in references]
            optima = column_of([reference.value if reference else "–" for reference in references])
            header.append("optimum")
            columns.append([optimum + star for optimum, star in zip(optima, stars, strict=True)])
            remarks += ["* The best cover found, which is not proven optimal."] * any(stars)
        return Grid(self.title, header, list(zip(*columns, strict=True)), [*remarks, *self.notes])
