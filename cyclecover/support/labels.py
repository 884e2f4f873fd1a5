"""Vertex labels as they are written to JSON and shown to people."""

import json
import math
from collections.abc import Hashable, Sequence
from numbers import Integral
from typing import Any


def json_name(label: object) -> Any:
    """Return a label's JSON form: numbers and strings stay, tuples become lists, anything else becomes text."""
    if isinstance(label, str):
        return str(label)
    if isinstance(label, bool):
        return label
    if isinstance(label, Integral):
        return int(label)
    if isinstance(label, float) and math.isfinite(label):
        return float(label)
    if isinstance(label, tuple | list):
        return [json_name(part) for part in label]
    return str(label)


def label_from_json(name: Any) -> Any:
    """Undo `json_name` as far as JSON allows."""
    return tuple(label_from_json(part) for part in name) if isinstance(name, list) else name


def name_key(label: object) -> Hashable:
    """Return a dictionary key that a label shares with its JSON form and with no other label."""
    if type(label) is int or type(label) is str:
        return label
    name = json_name(label)
    return name if type(name) in (int, str) else ("json", json.dumps(name))


def label_written_as(labels: Sequence[Hashable], given: Hashable) -> Hashable:
    """Return the label that a user means, who may have typed ``"7"`` for 7 or the other way round.

    An unknown one is returned as it is, so that the problem's own check can refuse it by name.
    """
    if given is None or given in labels:
        return given
    by_text = {str(label): label for label in labels}
    return by_text.get(str(given), by_text.get(str(given).strip(), given))


def printable(text: object) -> str:
    """Escape control characters, so that a name cannot steer a terminal or break a line."""
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in str(text))
