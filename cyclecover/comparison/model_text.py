"""A Pyomo model as the text of an LP or MPS file."""

import logging
import re
import tempfile
import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pyomo.core as pyo
from pyomo.repn.plugins.lp_writer import LPWriter
from pyomo.repn.plugins.mps import ProblemWriter_mps

from cyclecover.lp.bridge import Bridge
from cyclecover.models.formulation import Model, weighted

_COMMENT_MARKS = {"lp": "\\", "mps": "*"}
FORMATS = tuple(_COMMENT_MARKS)

_WRITING = threading.Lock()
"""Pyomo's writers switch the garbage collector off and on again, which two threads must not do at once."""

_LONGEST_NAME = 100
_LONGEST_COMMENT = 200
"""Some readers cut or refuse lines of more than 255 characters."""


def model_text(model: Model, file_format: str, comments: Sequence[str]) -> Iterator[str | bytes]:
    """Yield the file in pieces: the comments, escaped to one line of ASCII each, and then the model."""
    for comment in comments:
        yield f"{_COMMENT_MARKS[file_format]} {comment.encode('unicode_escape').decode()[:_LONGEST_COMMENT]}\n"
    options = {"labeler": _Labeler(getattr(model, "original_of", {})), "skip_trivial_constraints": False}
    if file_format == "mps":
        # GLPK refuses OBJSENSE and CBC ignores it, so only a maximum gets one. CBC needs FREE to read long names.
        options["skip_objective_sense"] = next(model.component_data_objects(pyo.Objective, active=True)).is_minimizing()
    model.name = "cyclecover FREE" if file_format == "mps" else "cyclecover"
    writer = LPWriter() if file_format == "lp" else ProblemWriter_mps()
    # Pyomo's MPS writer takes only a path.
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "model")
        with _WRITING, _without_warning("Constant objective detected"):
            writer(model, str(path), lambda _: True, options)
        with path.open("rb") as stream:
            while piece := stream.read(1 << 20):
                yield piece


def flat_copy(bridge: Bridge) -> Model:
    """Restate a bridge's LP as one plain block, whose components will be written under the names of the originals.

    Pyomo's writers stumble over much that a user's model may hold: references, or variables in deactivated blocks.
    """
    flat, block = pyo.ConcreteModel(), bridge.row_block()
    flat.columns, flat.rows = pyo.Var(range(len(bridge.variables))), pyo.ConstraintList()
    columns = list(flat.columns.values())
    for column, variable in zip(columns, bridge.variables, strict=True):
        column.domain = pyo.Binary if variable.is_binary() else pyo.Reals if variable.is_continuous() else pyo.Integers
        column.bounds = (variable.value, variable.value) if variable.fixed else variable.bounds
    entries = zip(np.split(block.values, block.starts[1:]), np.split(block.columns, block.starts[1:]), strict=True)
    for lower, (values, used), upper in zip(block.lower.tolist(), entries, block.upper.tolist(), strict=False):
        body = weighted(values.tolist(), map(columns.__getitem__, used.tolist()))
        flat.rows.add((body, lower) if lower == upper else (lower, body, upper))
    flat.cost = pyo.Objective(expr=weighted(bridge.costs.tolist(), columns) + bridge.constant)
    copies, originals = [flat.cost, *columns, *flat.rows.values()], [bridge.objective, *bridge.variables, *bridge.rows]
    flat.original_of = dict(zip(map(id, copies), originals, strict=True))
    return flat


@contextmanager
def _without_warning(start: str) -> Iterator[None]:
    """Keep one of Pyomo's warnings off standard output."""

    def is_another(record: logging.LogRecord) -> bool:
        return not str(record.msg).startswith(start)

    logger = logging.getLogger("pyomo.core")
    logger.addFilter(is_another)
    try:
        yield
    finally:
        logger.removeFilter(is_another)


class _Labeler:
    """Gives each component a name of its own in letters, digits and underscores, whatever a user called it."""

    def __init__(self, original_of: Mapping[int, Any]) -> None:
        self._original_of = original_of
        self._taken = {"ONE_VAR_CONSTANT"}

    def __call__(self, component: Any) -> str:
        name = re.sub(r"[^A-Za-z0-9]+", "_", _full_name(self._original_of.get(id(component), component))).strip("_")[
            :_LONGEST_NAME
        ]
        # A reader would take "end" or "free" for a keyword, and "e1", "inflow" or "nan" for a number.
        if not re.fullmatch(r"cost|(?!inf|nan|e[\de_])[a-z]\w*_\w+", name, re.IGNORECASE):
            name = f"my_{name}"
        while name in self._taken:
            name = f"{name}_{len(self._taken)}"
        self._taken.add(name)
        return name


def _full_name(component: Any) -> str:
    """Join the names and indices on the way down from the model; Pyomo's own ``name`` takes longer."""
    block, parent = component.parent_block(), component.parent_component()
    if block is None:
        return ""
    return f"{_full_name(block)} {parent.local_name} {component.index() if parent.is_indexed() else ''}"
