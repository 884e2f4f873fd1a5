"""The results of a set in a file: one line or row for each instance, in the set's order."""

import io
import json
from collections.abc import Iterable, Iterator
from itertools import chain, repeat
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from cyclecover.errors import InputError
from cyclecover.formats.cells import text_cell
from cyclecover.formats.output import refusing_unwritable, write_whole
from cyclecover.formats.source import located, naming_file
from cyclecover.result import Result
from cyclecover.support.labels import printable

SUFFIXES = (".jsonl", ".csv", ".npz")
FOR_A_TOUR = "If it is a tour of your own, cyclecover score checks and measures it"
COLUMNS = ("instance", "n", "status", "value", "bound", "gap", "seconds", "cause")

_FAILED = '{"status": "failed"'


class Failure(NamedTuple):
    """Why an instance has no answer, and the exit code that this calls for."""

    cause: str
    code: int


class SetResult(NamedTuple):
    """A result, and its tour by position if one cycle was asked for."""

    result: Result
    tour: list[int]


SetRow: TypeAlias = tuple[str, SetResult | Failure]


def columns_of(name: str, answer: SetResult | Failure) -> dict[str, Any]:
    """Return an instance's row in a table. Absent values are None."""
    if isinstance(answer, Failure):
        return dict.fromkeys(COLUMNS) | {"instance": name, "status": "failed", "cause": answer.cause}
    columns = {column: getattr(answer.result, column, None) for column in COLUMNS}
    return columns | {"instance": name, "n": answer.result.instance.n}


def json_line(name: str, answer: SetResult | Failure) -> str:
    """Return an instance's line in a .jsonl file."""
    if isinstance(answer, Failure):
        return json.dumps({"status": "failed", "instance": name, "cause": answer.cause})
    return json.dumps(answer.result.to_dict(), allow_nan=False, separators=(",", ":"))


def _csv_line(name: str, answer: SetResult | Failure) -> str:
    cells = ("" if cell is None else cell for cell in columns_of(name, answer).values())
    return ",".join(text_cell(printable(cell)) if cell and isinstance(cell, str) else str(cell) for cell in cells)


def save_rows(rows: Iterator[SetRow], path: Path) -> None:
    """Write rows as they come, or for .npz after the last. An old file stays until there is a first row."""
    if (first := next(rows, None)) is None:
        return
    if path.suffix.lower() == ".npz":
        _save_arrays(chain([first], rows), path)
        return
    is_table = path.suffix.lower() == ".csv"
    with refusing_unwritable(path), path.open("w", buffering=1, encoding="utf-8", newline="") as stream:
        stream.write(",".join(COLUMNS) + "\n" if is_table else "")
        for row in chain([first], rows):
            stream.write((_csv_line if is_table else json_line)(*row) + "\n")


def _save_arrays(rows: Iterable[SetRow], path: Path) -> None:
    table, tours = [], []
    try:
        for name, answer in rows:
            table.append(columns_of(name, answer))
            tours.append(answer.tour if isinstance(answer, SetResult) else [])
    finally:
        kinds = {"instance": str, "status": str, "value": float, "bound": float}
        arrays: dict[str, Any] = {key: np.array([row[key] for row in table], kind) for key, kind in kinds.items()}
        if width := max(map(len, tours)):
            arrays["tour"] = np.array([tour + [-1] * (width - len(tour)) for tour in tours])
        np.savez(stream := io.BytesIO(), **arrays)
        write_whole(path, stream.getvalue())


def saved_results(path: Path, count: int) -> Iterator[str | None]:
    """Return the text of each of ``count`` results, or None where there is none. A set may have been cut short."""
    if not 1 <= (found := sum(1 for _ in _result_texts(path))) <= count:
        raise InputError(located(path, f"the file holds {found} results for {count} instance(s); check both names"))
    return chain(_result_texts(path), repeat(None, count - found))


def _result_texts(path: Path) -> Iterator[str | None]:
    with naming_file(path), path.open(encoding="utf-8-sig", errors="replace") as stream:
        for line in filter(str.strip, stream):
            if not line.startswith("{"):
                raise InputError(f"the file is not the .json or .jsonl that solve -o writes. {FOR_A_TOUR}")
            # A single result is saved over many lines.
            yield None if line.startswith(_FAILED) else line + stream.read() if line == "{\n" else line
