"""The flags that name an instance file and say how to read it."""

from dataclasses import dataclass, fields
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from cyclecover.errors import warn
from cyclecover.instance import Instance
from cyclecover.support.conversion import MAX_VERTICES
from cyclecover.support.labels import printable

if TYPE_CHECKING:
    from cyclecover.formats.options import ReadOptions
    from cyclecover.formats.sets import InstanceSet

MoreFiles = Annotated[list[Path] | None, Argument(metavar="FILE", help="More files, which make a set with the first.")]


@dataclass(frozen=True)
class ReadFlags:
    """How to read instance files."""

    format: Annotated[
        str | None,
        Option(metavar="NAME", help="Settles a doubt about the file: tsplib, matrix, edges, points, lines, …"),
    ] = None
    undirected: Annotated[
        bool, Option("--undirected", help="Each row of an edge list, or entry of a triangle, gives both arcs.")
    ] = False
    missing: Annotated[
        list[str] | None, Option(metavar="VALUE", help="Stands for a missing arc, as in --missing=-1. Repeatable.")
    ] = None
    columns: Annotated[
        str | None,
        Option(metavar="A,B,C", help="The coordinates, or source, target and weight; a JSON key; or FIRST:LAST."),
    ] = None
    rows: Annotated[
        str | None, Option(metavar="FIRST:LAST", help="The lines that hold the table and its header, such as 3:20.")
    ] = None
    sheet: Annotated[str | None, Option(metavar="NAME", help="A workbook's sheet, by name or number.")] = None
    distance: Annotated[
        str | None, Option(metavar="NAME", help="Between points: great-circle, in km, or unrounded euclidean.")
    ] = None
    encoding: Annotated[str | None, Option(metavar="NAME", help="The file's text encoding, such as cp1252.")] = None
    decimal: Annotated[str | None, Option(metavar="MARK", help="The file's decimal mark: '.' or ','.")] = None
    max_vertices: Annotated[int, Option(metavar="N", help="Refuse larger instances.")] = MAX_VERTICES


@dataclass(frozen=True)
class _File:
    file: Annotated[Path, Argument(metavar="FILE", help="A TSPLIB, CSV, Excel, JSON or .npy file, gzipped or not.")]


@dataclass(frozen=True)
class SourceFlags(ReadFlags, _File):
    """The instance file and how to read it."""

    def load(self, *, among_others: bool = False) -> tuple[Instance, str]:
        """Return the instance, and the line of a summary that says how it was read. Among others, it names the file."""
        from cyclecover.formats.reading import parse

        instance, assumptions, read_as = parse(self.file, None, self._options())
        for assumption in assumptions:
            warn(assumption)
        return instance, "read as      " + printable(f"{read_as} ({self.file})" if among_others else read_as)

    def load_set(self, more: list[Path] | None) -> "InstanceSet | None":
        """Return the instances of this file and the further ones, or None if there is just one plain instance."""
        from cyclecover.formats.sets import as_set, set_in

        return as_set([self.file, *more], self._options()) if more else set_in(self.file, self._options())

    def load_as_set_of_one(self) -> "InstanceSet":
        """Return the file's one instance as a set."""
        from cyclecover.formats.reading import parse
        from cyclecover.formats.sets import InstanceSet, Member

        reading = parse(self.file, None, self._options())
        name = reading.instance.name
        return InstanceSet(lambda _: Member(name, lambda: reading), range(1), reading.read_as, len(name))

    def _options(self) -> "ReadOptions":
        from cyclecover.formats.options import ReadOptions

        return ReadOptions(**{field.name: getattr(self, field.name) for field in fields(ReadFlags)})
