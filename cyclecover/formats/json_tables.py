"""JSON: a list of rows or records, an object keyed by names, or an object that holds one of them under a key."""

import json
import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain, islice
from typing import Any

import numpy as np

from cyclecover.errors import InputError
from cyclecover.formats.json_stream import JsonStream
from cyclecover.formats.labelling import are_names
from cyclecover.formats.numerals import Numerals, is_numeral
from cyclecover.formats.options import ReadOptions
from cyclecover.formats.rows import HEADER_LINE, filled_rows, in_rows
from cyclecover.formats.source import Source, quoted
from cyclecover.formats.tables import parse_table
from cyclecover.formats.vertex_names import Absent
from cyclecover.instance import Instance
from cyclecover.support.column_names import names_columns

_VALHALLA = "sources_to_targets"
_MATRICES = ("duration_matrix", "time_matrix", "distance_matrix", "cost_matrix", "matrix")
_TABLES = ("durations", "distances", *_MATRICES, _VALHALLA)
_SOURCES, _DESTINATIONS = ("sources", "origin_addresses"), ("destinations", "targets", "destination_addresses")
_IDENTITY = ("location", "lat", "lon", "name", "id")
_SAMPLE = 30
_MOST_KEYS = 1000
_MOST_HELD = 8_000_000
"""An object's members are held until it is clear which is the table. With more keys or text, they are its rows."""
_NO_ARC = Absent("")

_Records = Iterator[tuple[int, list[str]]]


def looks_like_json(head: bytes) -> bool:
    """Whether a file begins as nested JSON does, in any of the Unicode encodings."""
    return re.match(rb'[\xef\xbb\xbf\xfe\xff\s]*(\[\s*[\[{]|\{\s*")', head[:4096].replace(b"\0", b"")) is not None


def parse_json(source: Source, name: str, options: ReadOptions) -> Instance:
    """Read the table in a JSON file. null is no arc."""
    stream = JsonStream(source)
    try:
        if stream.peek() == "{":
            instance = _from_object(stream, name, options)
        else:
            instance = _from_list(stream.values(), source, name, options)
    except InputError as error:
        raise InputError(in_rows(str(error))) from None
    # What follows the last chosen row has not been read.
    if not options.rows and stream.peek():
        raise stream.invalid("more text follows the table")
    source.assumptions[:] = map(in_rows, source.assumptions)
    return instance


def _parse(records: _Records, source: Source, name: str, options: ReadOptions, field: str = "") -> Instance:
    instance = parse_table(filled_rows(records), source, name, options, Numerals(".", options.markers))
    if field:
        source.read_as.append(f"field {quoted(field)}")
    return instance


def _text(cell: Any) -> str:
    return cell if isinstance(cell, str) else _NO_ARC if cell is None else json.dumps(cell)


def _from_list(items: Iterator[Any], source: Source, name: str, options: ReadOptions, key: str = "") -> Instance:
    """Read records, or lists of cells. Under a key, rows of numbers are a matrix without names."""
    items = map(_without_wrapper, items)
    sample = list(islice(items, 1))
    first, items = sample[0] if sample else [], chain(sample, items)
    if isinstance(first, dict):
        return _parse(_records(items, strict=not options.chosen), source, name, options)
    cells = first if isinstance(first, list) else []
    field = _field(cells, key, options)
    if field:
        items = ([_value(cell, field) for cell in row] if isinstance(row, list) else row for row in items)
        options = replace(options, columns=None, format=options.format or "unlabelled")
    elif key and not (options.chosen or options.distance or are_names(list(map(_text, cells)))):
        options = replace(options, format=options.format or "unlabelled")
    return _parse(_lists(items), source, name, options, field)


def _without_wrapper(row: Any) -> Any:
    """Return the cells of a row that is ``{"elements": [...]}``, and any other row as it is."""
    inner = next(iter(row.values())) if isinstance(row, dict) and len(row) == 1 else None
    return inner if isinstance(inner, list) else row


def _lists(rows: Iterable[Any]) -> _Records:
    for number, row in enumerate(rows, start=1):
        if not isinstance(row, list):
            raise InputError(f"row {number} is not a list; give a list of lists, one for each row of the matrix")
        yield number, list(map(_text, row))


def _records(rows: Iterator[Any], strict: bool) -> _Records:
    """Yield a header, and each record's cells. Unless columns are chosen, all records must have the same keys."""
    sample = list(islice(rows, 1 if strict else _SAMPLE))
    keys = dict.fromkeys(key for row in sample if isinstance(row, dict) for key in row)
    yield HEADER_LINE, list(keys)
    for number, row in enumerate(chain(sample, rows), start=1):
        if not isinstance(row, dict) or (strict and row.keys() != keys.keys()):
            raise InputError(
                f"row {number}: its keys differ from those of row 1; give every row the same, "
                "or name the ones to use with --columns"
            )
        yield number, [_text(row.get(key, "")) for key in keys]


def _field(cells: list[Any], key: str, options: ReadOptions) -> str:
    """Return the field that holds the cost in cells that are objects, or nothing if none is."""
    if not (objects := [cell for cell in cells if isinstance(cell, dict)]):
        return ""
    numeric = (field for cell in objects for field in cell if is_numeral(_text(_value(cell, field))))
    fields: list[str] = [field for field in dict.fromkeys(numeric) if not field.endswith("index")]
    found = [field for field in fields if options.chosen in ((), (field,))]
    if len(found) != 1:
        choices = [f"{key},{field}" if key else field for field in fields[:6]]
        flags = " or ".join(f"--columns {quoted(choice)}" for choice in choices) or "numbers in their place"
        raise InputError(f"the cells are objects, and it is in doubt which field is the cost; pass {flags}")
    return found[0]


def _value(cell: Any, field: str) -> Any:
    """Routing servers leave the field out where there is no route, and may wrap it as ``{"text": …, "value": …}``."""
    value = cell.get(field) if isinstance(cell, dict) else cell
    return value.get("value", value) if isinstance(value, dict) else value


def _from_keyed(members: Iterator[tuple[str, Any]], source: Source, name: str, options: ReadOptions) -> Instance:
    """Read an object whose keys name the vertices, or the columns."""
    sample = dict(islice(members, _SAMPLE))
    members = chain(sample.items(), members)
    inner = [value for value in sample.values() if isinstance(value, dict)]
    if any(key in sample for value in inner for key in value):
        field = _field([cell for value in inner for cell in value.values()], "", options)
        columns = options.columns if options.chosen and not field else "1,2,3"
        return _parse(_arcs(members, field), source, name, replace(options, format="edges", columns=columns), field)
    if names_columns(list(sample)) or (options.chosen and set(options.chosen) <= sample.keys()):
        return _from_list(_across(dict(members)), source, name, options)
    return _from_list((_named_row(key, value) for key, value in members), source, name, options)


def _named_row(key: str, value: Any) -> Any:
    if isinstance(value, dict):
        return {"name": key} | {field: cell for field, cell in value.items() if field != "name"}
    return [key, *value] if isinstance(value, list) else value


def _arcs(members: Iterable[tuple[str, Any]], field: str) -> _Records:
    yield HEADER_LINE, ["outer key", "inner key", "value"]
    for number, (tail, heads) in enumerate(members, start=1):
        if not isinstance(heads, dict):
            raise InputError(f"row {number}: {quoted(tail)} holds no object; give each vertex its costs by name")
        # A loop is no arc, and keeps a vertex that has none.
        for head, cost in ({tail: "0"} | heads).items():
            yield number, [tail, head, _text(_value(cost, field) if field else cost)]


def _across(columns: dict[str, Any]) -> Iterator[dict[str, Any]]:
    """Turn columns, which are lists or objects as pandas writes them, into records."""
    cells = {
        heading: column if isinstance(column, dict) else dict(enumerate(column))
        for heading, column in columns.items()
        if isinstance(column, dict | list)
    }
    for row in dict.fromkeys(row for column in cells.values() for row in column):
        yield {heading: column.get(row, "") for heading, column in cells.items()}


def _from_object(stream: JsonStream, name: str, options: ReadOptions) -> Instance:
    """Read the list under the chosen or a well-known key as it comes. Hold the other members in case there is none."""
    source, keys, chosen = stream.source, stream.keys(), () if options.column_span else options.chosen
    # What looks like a range of columns may be a key too, such as the time 10:30.
    wanted = (*options.chosen[:1], *([_VALHALLA] if chosen else _TABLES))
    instance, used, held = None, "", dict[str, Any]()
    for key in keys:
        if stream.peek() != "[":
            value = stream.value()
            if key == "code" and str(value).strip().casefold() not in ("ok", "200"):
                raise InputError(f"the routing server answered {quoted(str(value))}; repeat the request")
            held[key] = None if used or stream.position > _MOST_HELD else value
        elif key in wanted and (not used or wanted.index(key) < wanted.index(used)):
            source.assumptions.clear()
            source.read_as.clear()
            items = stream.values()
            instance, used = _under_key(key, items, source, name, options), key
            held[key] = _held(key, items, stream, options.max_vertices)
        else:
            held[key] = _held(key, stream.values(), stream, options.max_vertices)
        if used and len(held) > _MOST_KEYS:
            raise stream.invalid("there are too many keys beside the table")
        if not used and (len(held) > _MOST_KEYS or (len(held) >= _SAMPLE and stream.position > _MOST_HELD / 2)):
            return _from_keyed(chain(held.items(), ((key, stream.value()) for key in keys)), source, name, options)
    if instance is None:
        instance = _from_members(held, source, name, options)
    elif not chosen and (others := [key for key in held if key in _TABLES and key != used]):
        source.assumptions.append(
            f"{quoted(used)} was read and {quoted(others[0])} ignored; --columns chooses between them"
        )
    return _with_places(instance, held)


def _held(key: str, items: Iterator[Any], stream: JsonStream, max_vertices: int) -> list[Any] | None:
    """Pass over a list, and return it if it is small enough to hold. Of places, only what identifies them is held."""
    kept, whole = [], key not in _TABLES
    for index, item in enumerate(items):
        if key in _TABLES and index < max_vertices and isinstance(item, list):
            stream.source.accept(min(len(item), max_vertices))
        elif key in _SOURCES + _DESTINATIONS and index <= max_vertices:
            stream.source.accept(10)
            kept.append({field: item.get(field) for field in _IDENTITY} if isinstance(item, dict) else item)
        elif whole := whole and stream.position <= _MOST_HELD:
            kept.append(item)
    return kept if whole else None


def _from_members(members: dict[str, Any], source: Source, name: str, options: ReadOptions) -> Instance:
    """Read an object that is itself a table, or else its chosen or only member that is one."""
    kinds = {type(value) for value in members.values()}
    members = {key: value for key, value in members.items() if key not in _SOURCES + _DESTINATIONS}
    nested = [key for key, value in members.items() if _is_nested(value)]
    # Several chosen keys, as in {"x": [...], "y": [...]}, are the columns of one table.
    chosen = [key for key in options.chosen if isinstance(members.get(key), dict | list)]
    if len(chosen) == 1 and chosen[0] == options.chosen[0]:
        return _under_key(chosen[0], members[chosen[0]], source, name, options)
    # Rows keyed by names may be nested too, if their cells are objects.
    by_name = kinds == {dict} and any(key in members for value in members.values() for key in value)
    if len(members) > 1 and (by_name or (not nested and kinds in ({dict}, {list}))):
        return _from_keyed(iter(members.items()), source, name, options)
    # Another list might name the table's rows or columns, in any order.
    if len(nested) == 1 and not any(isinstance(members[key], list) for key in members.keys() - set(nested)):
        return _under_key(nested[0], members[nested[0]], source, name, options)
    flags = " or ".join(f"--columns {quoted(key)}" for key in nested[:6])
    raise InputError(
        f"it is in doubt where the JSON has its table, and its keys are {', '.join(map(quoted, list(members)[:10]))}; "
        + (f"pass {flags}" if nested else "name the key, or the keys that lead to it, with --columns")
    )


def _is_nested(value: Any) -> bool:
    items = list(value.values()) if isinstance(value, dict) else value if isinstance(value, list) else []
    return len(items) > 1 and all(isinstance(item, dict | list) for item in items)


def _under_key(key: str, value: Any, source: Source, name: str, options: ReadOptions) -> Instance:
    """Read one member. ``--columns`` may name its key first, and then what to take from it."""
    if key in options.chosen[:1]:
        options = replace(options, columns=options.chosen[1:] or None)
    if isinstance(value, dict) and options.chosen and _is_nested(inner := value.get(options.chosen[0])):
        instance = _under_key(options.chosen[0], inner, source, name, options)
    elif isinstance(value, dict):
        instance = _from_keyed(iter(value.items()), source, name, options)
    else:
        instance = _from_list(iter(value), source, name, options, key)
    source.read_as.append(f"key {quoted(key)}")
    return instance


def _with_places(instance: Instance, members: dict[str, Any]) -> Instance:
    """Name the vertices after a routing table's sources, if those have distinct names, and draw them where they are."""
    sources, destinations = _places(members, _SOURCES), _places(members, _DESTINATIONS)
    for field in _IDENTITY:
        down, across = ([place.get(field) for place in places] for places in (sources, destinations))
        # Sources and destinations may each have ids of their own.
        comparable = any(down) and any(across) and (field != "id" or down[0] in across)
        if comparable and down != across:
            raise InputError(
                "the table's sources and destinations differ, or are in different orders; "
                "request it from all places to all, in one order"
            )
    if len(places := sources or destinations) != instance.n:
        return instance
    names = [name for place in places if isinstance(name := place.get("name"), str) and name]
    try:
        layout = np.array([place.get("location") for place in places], dtype=np.float64)
    except (TypeError, ValueError):
        layout = np.zeros(0)
    usable = layout.shape == (instance.n, 2) and bool((np.abs(layout) <= 360).all())
    labels = tuple(names) if len(set(names)) == instance.n else instance.labels
    return replace(instance, labels=labels, layout=layout if usable else instance.layout)


def _places(members: dict[str, Any], keys: tuple[str, ...]) -> list[dict[str, Any]]:
    """Return the places under the first of the keys as objects. An address is a name."""
    key = next((key for key in keys if isinstance(members.get(key), list)), "")
    field = "name" if key.endswith("addresses") else "location"
    return [place if isinstance(place, dict) else {field: place} for place in members.get(key) or ()] if key else []
