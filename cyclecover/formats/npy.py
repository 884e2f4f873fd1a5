"""Arrays, and NumPy's .npy and .npz files, read without trusting the header and without ever unpickling."""

import io
import math
import warnings
import zipfile
from collections.abc import Hashable, Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import chain
from tokenize import TokenError
from typing import Any, Literal, NamedTuple, cast

import numpy as np
from numpy.lib import format as npy_format

from cyclecover.errors import InputError
from cyclecover.formats.cost_warnings import listed_instance, varied_diagonal
from cyclecover.formats.options import ReadOptions, marker_value
from cyclecover.formats.output import PathLike
from cyclecover.formats.point_list import point_instance
from cyclecover.formats.source import NPY_MAGIC, Source
from cyclecover.instance import Instance
from cyclecover.support.conversion import check_vertex_count, cost_matrix, counting_column, point_array
from cyclecover.support.totals import totals_doubt

_SAVE_AGAIN = "save the array again with numpy.save"


class ArrayHeader(NamedTuple):
    """What the first ``size`` bytes of a .npy file declare."""

    shape: tuple[int, ...]
    dtype: np.dtype[Any]
    order: Literal["C", "F"]
    size: int


def parse_npy(source: Source, name: str, options: ReadOptions) -> Instance:
    """Read a square cost matrix, or on request one point a row."""
    header = array_header(source)
    as_points = options.format == "points" or bool(options.distance)
    _check_shape(header.shape, as_points, options.max_vertices)
    measure = "great circles in km" if options.distance == "great-circle" else "Euclidean distances"
    source.read_as.append(f"NumPy array of points; {measure}" if as_points else "NumPy matrix")
    values = read_array(source, header)
    # Widening a signalling NaN would warn; the instance then refuses it by its place.
    with np.errstate(invalid="ignore"):
        return array_instance(values, name, options, source.assumptions, owned=True)


def array_instance(
    values: Any,
    name: str,
    options: ReadOptions,
    notes: list[str],
    labels: Sequence[Hashable] | None = None,
    *,
    owned: bool = False,
    named: bool = False,
    in_program: bool = False,
) -> Instance:
    """Make an instance of a square array, or on request of one point a row. An ``owned`` array may be overwritten.

    A bare array ``in_program`` is often random, so neither a varied diagonal nor a zero is cause for doubt. Nor is the
    diagonal where rows and columns are ``named`` alike.
    """
    if options.format == "points" or options.distance:
        points = point_array(values, options.max_vertices)
        notes += counting_column(points)
        return point_instance(points, labels or range(len(points)), name, options.distance == "great-circle")
    if options.format not in (None, "matrix", "unlabelled", "npy") and labels is None:
        raise InputError(f"an array is a matrix or points, and not {options.format}; drop --format")
    numeric = type(values) is np.ndarray and values.ndim == 2 and values.dtype.kind in "fiu"
    diagonal = np.diagonal(values).tolist() if numeric else []
    if options.markers:
        values = _without_markers(values, options.markers)
    usable = owned and values.dtype == np.float64 and values.flags.c_contiguous
    costs = values if usable else cost_matrix(values, options.max_vertices)
    labels = labels or range(len(costs))
    if diagonal and not in_program:
        np.fill_diagonal(costs, np.inf)
        notes += totals_doubt(costs, diagonal, labels, "drop them", insisted=options.format is not None)
        notes += varied_diagonal(diagonal, costs) if options.format is None and not named else []
    return listed_instance(costs, labels, name, options, notes, plain_zeros=in_program)


def _without_markers(values: Any, markers: Sequence[str]) -> Any:
    numbers = [number for marker in markers if (number := marker_value(marker)) is not None]
    words = {marker.casefold() for marker in markers}
    if isinstance(values, list | tuple) or getattr(values, "dtype", None) == np.object_:
        return [
            [
                math.inf if cell in numbers or ("" if cell is None else str(cell).casefold()) in words else cell
                for cell in row
            ]
            if isinstance(row, list | tuple | np.ndarray)
            else row
            for row in values
        ]
    array = np.asanyarray(values)
    if array.dtype.kind not in "fiu" or isinstance(array, np.ma.MaskedArray):
        return array
    absent = (
        np.isin(array, numbers)
        | (np.isnan(array) & bool(words & {"", "nan"}))
        | (np.isneginf(array) & ("-inf" in words))
    )
    # Huge whole numbers stay whole, so that those that a double would change are still refused.
    exact = array.dtype.kind == "f" or not (np.abs(array[~absent]) >= 2**53).any()
    return np.where(absent, math.inf, array if exact else array.astype(object))


def array_header(source: Source) -> ArrayHeader:
    """Read the header of an array of plain numbers, without consuming it."""
    if not source.head.startswith(NPY_MAGIC):
        raise InputError(
            "the file is not in NumPy's .npy format, and pickles are never loaded; write it with numpy.save"
        )
    head = io.BytesIO(source.head)
    try:
        with warnings.catch_warnings(action="ignore"):
            major, _ = npy_format.read_magic(head)
            read_header = npy_format.read_array_header_1_0 if major == 1 else npy_format.read_array_header_2_0
            shape, fortran_order, dtype = read_header(head)
    except (ValueError, TypeError, LookupError, SyntaxError, TokenError, RecursionError, OverflowError):
        raise InputError(f"the .npy header is damaged; {_SAVE_AGAIN}") from None
    if dtype.hasobject:
        raise InputError("the array holds pickled objects, which are never loaded; save array.astype(float) instead")
    if dtype.kind not in "fiu" or dtype.itemsize > 8:
        raise InputError(f"the array has the type {dtype.name}; save it as integers or doubles")
    return ArrayHeader(tuple(map(int, shape)), dtype, "F" if fortran_order else "C", head.tell())


def array_data(source: Source, header: ArrayHeader) -> Iterator[bytes]:
    """Yield the bytes after the header, which must be just as many as it says."""
    expected, found, chunks = math.prod(header.shape) * header.dtype.itemsize, 0, source.chunks()
    for chunk in chain([next(chunks)[header.size :]], chunks):
        if (found := found + len(chunk)) > expected:
            break
        yield chunk
    if found != expected or min(header.shape, default=0) < 0:
        raise InputError(
            f"expected {expected:,} bytes of data for the shape {header.shape}, and found "
            f"{'more' if found > expected else f'{found:,}'}; {_SAVE_AGAIN}"
        )


def read_array(source: Source, header: ArrayHeader) -> Any:
    """Read the whole array into memory."""
    data = bytearray()
    for chunk in array_data(source, header):
        data += chunk
    return np.frombuffer(data, header.dtype).reshape(header.shape, order=header.order)


@contextmanager
def archived_array(path: PathLike, content: bytes | None, names: Sequence[str], dimensions: int) -> Iterator[Source]:
    """Open the one array of an .npz file that has so many dimensions, and one of the names if any are given."""
    try:
        with zipfile.ZipFile(path if content is None else io.BytesIO(content)) as archive:
            fitting = []
            for entry in archive.namelist():
                with archive.open(entry) as stream, suppress(InputError):
                    if len(array_header(Source(cast(io.BufferedIOBase, stream))).shape) == dimensions:
                        fitting.append(entry.removesuffix(".npy"))
            if len(chosen := [name for name in fitting if name in names or not names]) != 1:
                raise InputError(
                    f"its arrays of numbers with {dimensions} dimensions are: {', '.join(fitting) or 'none'}; "
                    + ("name one with --columns" if fitting and dimensions == 3 else "save one with numpy.save")
                )
            with archive.open(f"{chosen[0]}.npy") as stream:
                yield Source(cast(io.BufferedIOBase, stream))
    except (zipfile.BadZipFile, RuntimeError, KeyError) as error:
        raise InputError(f"the archive is damaged ({error}); save it again with numpy.savez") from None


def _check_shape(shape: tuple[int, ...], as_points: bool, max_vertices: int) -> None:
    if not 1 <= len(shape) <= 2 or min(shape) < 0:
        as_set = ". A set of instances is for solve, score, verify, sweep and read_many" * (len(shape) == 3)
        raise InputError(f"the array has the shape {shape}; save a square matrix, or one point a row{as_set}")
    check_vertex_count(shape[0], max_vertices)
    if not as_points and shape != (shape[0], shape[0]):
        raise InputError(f"the array has the shape {shape}; save a square matrix, or pass --format points")
    if not 1 <= shape[-1] <= max_vertices:
        raise InputError(f"the array has the shape {shape}; save one point a row, not one a column")


def npy_bytes(instance: Instance) -> Iterator[bytes]:
    """Yield the cost matrix as a .npy file, with 0 on the diagonal."""
    header = io.BytesIO()
    npy_format.write_array_header_1_0(header, {"descr": "<f8", "fortran_order": False, "shape": instance.costs.shape})
    yield header.getvalue()
    for vertex, costs in enumerate(instance.costs):
        row = costs.astype("<f8")
        row[vertex] = 0
        yield row.tobytes()
