"""The flags that name an instance file and say how to read it."""

from dataclasses import dataclass, fields
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from cyclecover.instance import Instance
from cyclecover.support.conversion import MAX_VERTICES


@dataclass(frozen=True)
class ReadFlags:
    """How to read instance files."""

    format: Annotated[
        str | None, Option(metavar="NAME", help="Settles a doubt about the file: tsplib, matrix, edges, points, …")
    ] = None
    undirected: Annotated[
        bool, Option("--undirected", help="Each row of an edge list, or entry of a triangle, gives both arcs.")
    ] = False
    missing: Annotated[
        list[str] | None, Option(metavar="VALUE", help="Stands for a missing arc, as in --missing=-1. Repeatable.")
    ] = None
    columns: Annotated[
        str | None, Option(metavar="A,B,C", help="The coordinates, or source, target and weight, by heading or number.")
    ] = None
    sheet: Annotated[str | None, Option(metavar="NAME", help="A workbook's sheet, by name or number.")] = None
    distance: Annotated[
        str | None, Option(metavar="NAME", help="Between points: great-circle, in km, or unrounded euclidean.")
    ] = None
    encoding: Annotated[str | None, Option(metavar="NAME", help="The file's text encoding, such as cp1252.")] = None
    decimal: Annotated[str | None, Option(metavar="MARK", help="The file's decimal mark: '.' or ','.")] = None
    max_vertices: Annotated[int, Option(metavar="N", help="Refuse larger instances.")] = MAX_VERTICES

    def read(self, path: Path) -> Instance:
        """Read one file."""
        from cyclecover.formats import read

        return read(path, **{field.name: getattr(self, field.name) for field in fields(ReadFlags)})


@dataclass(frozen=True)
class _File:
    file: Annotated[Path, Argument(metavar="FILE", help="A TSPLIB, CSV, Excel, JSON or .npy file, gzipped or not.")]


@dataclass(frozen=True)
class SourceFlags(ReadFlags, _File):
    """The instance file and how to read it."""

    def load(self) -> Instance:
        """Read the instance."""
        return self.read(self.file)
