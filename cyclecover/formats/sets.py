"""Sets of instances. An instance is built only when it is asked for, so a set may be far larger than memory."""

import os
import re
import tempfile
import weakref
from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import accumulate
from pathlib import Path
from typing import Any, overload

import numpy as np

from cyclecover.errors import InputError, warn
from cyclecover.formats.npy import archived_array, array_data, array_header, array_instance
from cyclecover.formats.objects import as_instance
from cyclecover.formats.options import ReadOptions, with_keywords
from cyclecover.formats.output import PathLike
from cyclecover.formats.reading import Reading, parse, stem_and_suffix
from cyclecover.formats.set_lines import TOUR_MARK, holds_data, looks_like_lines, points_of
from cyclecover.formats.source import NPY_MAGIC, Line, Source, located, naming_file, opened
from cyclecover.formats.workbooks import ZIP_MAGIC
from cyclecover.instance import Instance
from cyclecover.problem import require_symmetric
from cyclecover.support.conversion import check_vertex_count
from cyclecover.support.labels import printable


@dataclass(frozen=True)
class Member:
    """An instance that is yet to be built. ``read`` holds the data itself, so it works on another machine."""

    name: str
    read: Callable[[], Reading]

    def load(self) -> Instance:
        """Build the instance, and warn of what that assumed."""
        instance, assumptions, _ = self.read()
        for assumption in assumptions:
            warn(assumption)
        return instance


@dataclass(frozen=True)
class InstanceSet(Sequence[Instance]):
    """A sequence of instances, each built from ``member(position)`` as it is used."""

    member: Callable[[int], Member]
    positions: range
    read_as: str
    longest_name: int

    def members(self) -> Iterator[Member]:
        """Yield the instances in order, unbuilt."""
        return map(self.member, self.positions)

    def name(self, index: int) -> str:
        """Return what tables call an instance."""
        return self.member(self.positions[index]).name

    def __len__(self) -> int:
        return len(self.positions)

    @overload
    def __getitem__(self, index: int) -> Instance: ...
    @overload
    def __getitem__(self, index: slice) -> "InstanceSet": ...
    def __getitem__(self, index: int | slice) -> "Instance | InstanceSet":
        if isinstance(index, slice):
            return replace(self, positions=self.positions[index])
        with _in_pythons_words():
            return self.member(self.positions[index]).load()

    def __repr__(self) -> str:
        return f"<{len(self)} instances: {self.read_as}>"


def read_many(source: Any, **keywords: Any) -> Sequence[Instance]:
    """Read a set of instances. Each is built when it is used, and a bad one raises `InputError` only then.

    Parameters
    ----------
    source
        An array, or a .npy or .npz file, of shape (count, n, 2), (count, n, 3) or (count, n, n); a text file with
        one instance a line; or a list of files, of arrays, or of any data that ``solve`` takes.
    keywords
        Those of `read`. ``format`` is ``"points"`` or ``"matrix"`` where a shape could be either, and ``"lines"``
        for text that is not recognised. ``columns`` names the array in an .npz file that has several.

    Examples
    --------
    >>> print(read_many(np.random.default_rng(0).random((1000, 20, 2)))[7])
    set[7] (20 vertices, symmetric)
    """
    with _in_pythons_words():
        return as_set(source, ReadOptions(**keywords))


@contextmanager
def _in_pythons_words() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(with_keywords(str(error))) from None


def as_set(source: Any, options: ReadOptions) -> InstanceSet:
    """Do the work of `read_many`."""
    if isinstance(source, InstanceSet):
        return source
    if isinstance(source, str | os.PathLike):
        with naming_file(source):
            os.stat(source)
        return set_in(source, options, expected=True) or _joined([source], options)
    if hasattr(source, "__array__") and getattr(source, "dtype", None) != np.object_:
        array = np.asanyarray(source)
        return _array_set(array.__getitem__, array.shape, "set", options)
    if not isinstance(source, Iterable) or hasattr(source, "items") or hasattr(source, "is_directed"):
        raise InputError(f"the set is a {type(source).__name__}; give an array, a file, or a list of instances")
    return _joined(list(source), options)


def _joined(items: list[Any], options: ReadOptions) -> InstanceSet:
    """Put sets and single instances one after another."""
    sets = [set_in(item, options) if isinstance(item, str | os.PathLike) else None for item in items]
    starts = [0, *accumulate(1 if each is None else len(each) for each in sets)]

    def member(position: int) -> Member:
        index = bisect_right(starts, position) - 1
        item, name = items[index], f"set[{position}]"
        if (inner := sets[index]) is not None:
            return inner.member(position - starts[index])
        if not isinstance(item, str | os.PathLike):
            return Member(name, partial(_read_object, item, name, options))
        try:
            with naming_file(item):
                return Member(os.fspath(item), partial(parse, item, Path(item).read_bytes(), options))
        except InputError as error:
            return Member(os.fspath(item), partial(_refuse, str(error)))

    files = [os.fspath(item) for item in items if isinstance(item, str | os.PathLike)]
    longest = max([0, *map(len, files), *(each.longest_name for each in sets if each)])
    return InstanceSet(member, range(starts[-1]), f"a list of {len(items)} {'files' if files else 'items'}", longest)


def set_in(
    path: PathLike, options: ReadOptions, content: bytes | None = None, *, expected: bool = False
) -> InstanceSet | None:
    """Return the set that a file holds, or None if it is to be read as one instance.

    Text that can be read both ways is one instance, unless a set is ``expected``.
    """
    if options.format != "lines" and not _holds_set(path, options, content, expected):
        return None
    stem = stem_and_suffix(path)[0]
    with opened(path, options.encoding, content) as source:
        if source.head.startswith(ZIP_MAGIC):
            with archived_array(path, content, options.chosen, dimensions=3) as inner:
                return _stored_array_set(inner, stem, options)
        options.refuse("this kind of set", "columns")
        if source.head.startswith(NPY_MAGIC):
            return _stored_array_set(source, stem, options)
        if not (expected or options.format or TOUR_MARK.search("".join(line.text for line in source.preview()))):
            warn(
                f"{printable(path)}: each line was read as an instance, x1 y1 x2 y2 …; pass --format lines if that is "
                "right, or --format matrix or points if the file is one instance"
            )
        return _line_set(source, stem, options)


def _holds_set(path: PathLike, options: ReadOptions, content: bytes | None, expected: bool) -> bool:
    # A pipe can be read only once. Whatever else goes wrong here, the reader of single instances will report.
    with suppress(InputError):
        if content is None and not os.path.isfile(path):
            return False
        with opened(path, options.encoding, content) as source:
            if source.head.startswith(ZIP_MAGIC):
                return b".npy" in source.head[:300]
            if source.head.startswith(NPY_MAGIC):
                return len(array_header(source).shape) == 3
            about_a_table = options.chosen or options.rows or options.markers or options.format not in (None, "points")
            if about_a_table or not looks_like_lines(source.preview(), options.decimal):
                return False
        try:
            parse(path, content, options)
        except InputError:
            return True
        return expected
    return False


class _Spool:
    """Bytes in a temporary file. They can be read in any order, even if they came packed."""

    def __init__(self, chunks: Iterable[bytes]) -> None:
        self._file = tempfile.TemporaryFile()  # noqa: SIM115
        weakref.finalize(self, self._file.close)
        self.ends = list(accumulate(map(self._file.write, chunks), initial=0))
        self._file.flush()

    def mapped(self) -> Any:
        """Map the file anew, since a map that is kept would keep all pages that were ever read."""
        return np.memmap(self._file, mode="r")


def _stored_array_set(source: Source, stem: str, options: ReadOptions) -> InstanceSet:
    def entry(position: int) -> Any:
        return np.array(spool.mapped().view(header.dtype).reshape(header.shape, order=header.order)[position])

    header = array_header(source)
    # The shape is checked before the data is copied.
    instances = _array_set(entry, header.shape, stem, options)
    spool = _Spool(array_data(source, header))
    return instances


def _array_set(entry: Callable[[int], Any], shape: tuple[int, ...], stem: str, options: ReadOptions) -> InstanceSet:
    options.refuse("a set of arrays", "rows", "sheet")
    square = len(shape) == 3 and shape[1] == shape[2]
    points = options.format == "points" or bool(options.distance)
    if len(shape) != 3 or min(shape) < 1 or not (square or points or shape[2] in (2, 3)):
        raise InputError(f"the array has the shape {shape}; give (count, n, 2), (count, n, 3) or (count, n, n)")
    check_vertex_count(shape[1], options.max_vertices)
    if options.format in (None, "npy"):
        if square and shape[2] in (2, 3) and not points:
            raise InputError(
                f"the shape {shape} fits both points and matrices; pass --format points or --format matrix"
            )
        options = replace(options, format="matrix" if square and not points else "points")

    def member(position: int) -> Member:
        return Member(name := f"{stem}[{position}]", partial(_read_array, entry(position), name, options))

    return InstanceSet(member, range(shape[0]), f"NumPy array {shape} of {_kind(options)}", len(f"{stem}[{shape[0]}]"))


def _line_set(source: Source, stem: str, options: ReadOptions) -> InstanceSet:
    options.refuse("one instance a line", "rows", "sheet")
    options, numbers = replace(options, format="points"), []

    def texts() -> Iterator[bytes]:
        for number, text in filter(holds_data, source.lines):
            source.accept(len(re.findall(r"[0-9.]+", text)))
            numbers.append(number)
            yield text.encode(errors="replace")

    def member(position: int) -> Member:
        name, text = f"{stem}[{position}]", bytes(spool.mapped()[spool.ends[position] : spool.ends[position + 1]])
        return Member(name, partial(_read_line, Line(numbers[position], text.decode()), name, options))

    spool = _Spool(texts())
    if not numbers:
        raise InputError("the file is empty; give one instance a line, as x1 y1 x2 y2 …")
    return InstanceSet(
        member, range(len(numbers)), f"one instance a line, of {_kind(options)}", len(f"{stem}[{len(numbers)}]")
    )


def _kind(options: ReadOptions) -> str:
    if options.distance == "great-circle":
        return "points; great circles in km"
    return "points; Euclidean distances" if options.format == "points" or options.distance else "matrices"


def _refuse(reason: str) -> Reading:
    raise InputError(reason)


def _read_array(values: Any, name: str, options: ReadOptions) -> Reading:
    notes: list[str] = []
    try:
        instance = array_instance(values, name, options, notes, in_program=True)
        if options.undirected:
            require_symmetric(instance, "--undirected", "correct the cost, or drop --undirected")
    except InputError as error:
        raise InputError(located(name, str(error))) from None
    return Reading(instance, [located(name, note) for note in notes], _kind(options))


def _read_line(line: Line, name: str, options: ReadOptions) -> Reading:
    try:
        points = points_of(line.text, options.decimal)
    except InputError as error:
        raise InputError(located(name, f"line {line.number}: {error}")) from None
    return _read_array(np.array(points), name, options)


def _read_object(data: Any, name: str, options: ReadOptions) -> Reading:
    """Read an item of a list. A square array is a matrix, as it is for ``solve``."""
    if isinstance(data, np.ndarray | list) and len(data):
        if options.format is None and np.shape(data[0]) in ((2,), (3,)) and len(data) != len(data[0]):
            options = replace(options, format="points")
        return _read_array(data, name, options)
    keywords = {key: value for key, value in vars(options).items() if value != getattr(ReadOptions, key)}
    return Reading(as_instance(data, **keywords), [], "")
