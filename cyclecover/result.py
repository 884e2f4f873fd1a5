"""The one result type, and its JSON form."""

import html
import json
import math
import re
import textwrap
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from importlib import import_module
from itertools import pairwise
from typing import Any, Literal, TypeAlias, get_args

from cyclecover.clock import Progress, relative_gap
from cyclecover.errors import InputError
from cyclecover.instance import Instance
from cyclecover.problem import Problem
from cyclecover.support.labels import json_name, label_from_json, printable
from cyclecover.version import __version__

FORMAT = 1
Status: TypeAlias = Literal["optimal", "feasible", "infeasible", "no_solution"]

MOST_VALUES = 12_000_000
"""The JSON values that a result may hold, a list or an object counting as three. More could take over 1 GB."""


@dataclass(frozen=True)
class InstanceInfo:
    """Identifies the instance that a result belongs to; ``hash`` is its ``fingerprint``."""

    name: str
    n: int
    hash: str


@dataclass(frozen=True, kw_only=True, repr=False)
class Result:
    """A cover with its bound and the evidence for both. Absent values are None.

    Attributes
    ----------
    status
        ``optimal`` and ``infeasible`` are proven; ``feasible`` has a cover; ``no_solution`` has none.
    cycles
        Lists of vertex labels, the first not repeated at the end. An open path is the one list, in order.
    value, raw_value
        The weight of ``cycles``, and of the algorithm's own output before shortcutting and improvement.
    bound
        A proven bound on the optimum: lower for a minimum, upper for a maximum.
    guarantee
        The proven worst case of value/optimum, where the method's theorem applies to this input.
    settings
        The other keywords of the ``solve`` call, so that it can be repeated.
    history
        How the best value and the bound moved in an exact solve, as `Progress` records that end with the result's own.
    steps
        The algorithm's intermediate objects, for plots and reports. They are not saved.
    """

    problem: Problem
    method: str
    status: Status
    cycles: list[list[Hashable]]
    value: float | None
    raw_value: float | None
    bound: float | None
    guarantee: float | None
    notes: list[str]
    instance: InstanceInfo
    seed: int
    settings: Mapping[str, Any]
    seconds: float
    stage_seconds: Mapping[str, float]
    certificate: Mapping[str, Any]
    version: str = __version__
    steps: Any = field(default=None, compare=False)
    history: tuple[Progress, ...] = ()

    @property
    def gap(self) -> float | None:
        """|value − bound| / |value|: the share of the value that an optimum might improve on."""
        if self.value is None or self.bound is None:
            return None
        return 0.0 if self.status == "optimal" else relative_gap(self.value, self.bound)

    def to_networkx(self, instance: Instance | None = None) -> Any:
        """Return the cover as a networkx DiGraph; a Graph for ``m`` cycles, and a MultiDiGraph for walks.

        Each link has the attribute ``cycle``, an index into ``cycles``, and a ``weight`` if the instance is given.
        """
        nx = import_module("networkx")
        if instance is not None:
            instance = instance._for_maximum() if self.problem.maximize else instance
            if instance.fingerprint != self.instance.hash:
                raise InputError(f"the result is not for {printable(instance.name)}; pass the instance that was solved")
        kind = nx.Graph if self.problem.m else nx.MultiDiGraph if self.problem.walks else nx.DiGraph
        graph = kind(name=self.instance.name, status=self.status, value=self.value, bound=self.bound)
        for number, cycle in enumerate(self.cycles):
            for link in pairwise(cycle if self.problem.open_path else [*cycle, *cycle[:1]]):
                weight = {} if instance is None else {"weight": instance.costs.item(*map(instance.index, link))}
                graph.add_edge(*link, cycle=number, **weight)
        return graph

    def to_dict(self) -> dict[str, Any]:
        """Return the JSON form as plain Python data."""
        saved = {key: getattr(self, key) for key in _TYPES}
        return {"format": FORMAT} | saved | {
            "problem": self.problem.to_dict(),
            "instance": dict(vars(self.instance)),
            "cycles": json_name(self.cycles),
            "gap": None if self.gap == math.inf else self.gap,
            "history": [{key: getattr(moment, key) for key in _MOMENT} for moment in self.history],
        }  # fmt: skip

    def to_json(self) -> str:
        """Return the JSON text, one top-level key a line and the certificate last."""
        data = self.to_dict()
        # A proof is mostly numbers, and a space after each would add a sixth to it.
        certificate = data.pop("certificate")
        dense = (",", ":") if "proof" in certificate else None
        lines = [f"  {json.dumps(key)}: {json.dumps(value, allow_nan=False)}" for key, value in data.items()]
        lines.append(f'  "certificate": {json.dumps(certificate, allow_nan=False, separators=dense)}')
        return "{\n" + ",\n".join(lines) + "\n}\n"

    @classmethod
    def from_json(cls, text: str) -> "Result":
        """Read the text that `to_json` wrote. This checks its shape; ``verify`` checks its claims."""
        if text.count(",") + 3 * (text.count("[") + text.count("{") + text.count(":")) + text.count('"') > MOST_VALUES:
            raise InputError(f"the result holds more than {MOST_VALUES:,} values; pass the file that solve -o wrote")
        if re.search(r"(?<![0-9])[0-9]{1000}", text):
            raise InputError("the result holds a number of 1,000 digits or more; pass the file that solve -o wrote")
        try:
            return cls.from_dict(json.loads(text))
        except InputError:
            raise
        except (ValueError, RecursionError) as error:
            raise InputError(f"the result is not valid JSON ({error}); pass the file that solve -o wrote") from None

    @classmethod
    def from_dict(cls, data: Any) -> "Result":
        """Read the data that `to_dict` made."""
        if not isinstance(data, dict) or "format" not in data:
            raise InputError('the result has no "format" key; pass the file that solve -o wrote')
        if data["format"] != FORMAT:
            raise InputError(
                f"the result has format {data['format']!r}, and this release reads format {FORMAT}; upgrade cyclecover"
            )
        data = {"settings": {}, "stage_seconds": {}, "history": []} | data
        values = {key: _entry(data, key, kinds) for key, kinds in _TYPES.items()}
        if values["status"] not in get_args(Status):
            raise InputError(f"the result's status is {values['status']!r}; it must be one of {get_args(Status)}")
        for key, kind in (("cycles", list), ("notes", str)):
            if not all(isinstance(item, kind) for item in values[key]):
                raise InputError(f"the result's {key!r} must each be a {kind.__name__}; solve again to rewrite it")
        identity = values["instance"]
        values["instance"] = InstanceInfo(
            _entry(identity, "name", (str,)), _entry(identity, "n", (int,)), _entry(identity, "hash", (str,))
        )
        values["problem"] = Problem.from_dict(values["problem"])
        values["cycles"] = [list(label_from_json(cycle)) for cycle in values["cycles"]]
        values["history"] = tuple(map(_moment, values["history"]))
        return cls(**values)

    def _summary(self) -> list[tuple[str, str]]:
        rows = [
            ("instance", f"{printable(self.instance.name)} ({self.instance.n} vertices)"),
            ("problem", str(self.problem)),
            ("method", printable(self.method)),
            ("status", self.status),
        ]
        side = "upper" if self.problem.maximize else "lower"
        numbers = {"value": self.value, f"{side} bound": self.bound}
        rows += [(name, str(number)) for name, number in numbers.items() if number is not None]
        if self.raw_value is not None:
            rows.append(("raw value", f"{self.raw_value} (the algorithm's own output, before any improvement)"))
        if self.gap is not None:
            rows.append(("gap", f"{self.gap:.2%}" if not 0 < self.gap < 1e-4 else f"{100 * self.gap:.1e}%"))
        if self.guarantee is not None:
            relation = "at least" if self.problem.maximize else "at most"
            rows.append(("guarantee", f"value is {relation} {self.guarantee:.10g} × optimum"))
        elif self.status == "feasible":
            rows.append(("guarantee", "none"))
        rows.append(("seconds", f"{self.seconds:.2f}"))
        for number, cycle in enumerate(self.cycles, start=1):
            name = "path" if self.problem.open_path else f"{'walk' if self.problem.walks else 'cycle'} {number}"
            rows.append((name, ", ".join(map(printable, cycle))))
        return rows + [("note", printable(note)) for note in self.notes]

    def __str__(self) -> str:
        return "\n".join(
            textwrap.fill(text, 100, initial_indent=f"{name:<13}", subsequent_indent=" " * 13, break_on_hyphens=False)
            for name, text in self._summary()
        )

    def __repr__(self) -> str:
        return f"Result(method={self.method!r}, status={self.status!r}, value={self.value}, bound={self.bound})"

    def _repr_html_(self) -> str:
        # The class tells MathJax in notebooks to leave dollar signs in names alone.
        rows = "".join(
            f'<tr><th style="text-align:left">{name}</th><td style="text-align:left">{html.escape(text)}</td></tr>'
            for name, text in self._summary()
        )
        return f'<table class="tex2jax_ignore mathjax_ignore">{rows}</table>'


_NUMBER = (int, float, type(None))
_TYPES: dict[str, tuple[type, ...]] = {
    "version": (str,),
    "instance": (dict,),
    "problem": (dict,),
    "method": (str,),
    "seed": (int,),
    "settings": (dict,),
    "status": (str,),
    "value": _NUMBER,
    "raw_value": _NUMBER,
    "bound": _NUMBER,
    "guarantee": _NUMBER,
    "cycles": (list,),
    "notes": (list,),
    "seconds": (int, float),
    "stage_seconds": (dict,),
    "history": (list,),
    "certificate": (dict,),
}
_MOMENT: dict[str, tuple[type, ...]] = {
    "seconds": (int, float),
    "best": _NUMBER,
    "bound": _NUMBER,
    "nodes": (int,),
    "stage": (str,),
}


def _moment(data: Any) -> Progress:
    if not isinstance(data, dict):
        raise InputError("the result's history must be a list of objects; solve again to rewrite it")
    return Progress(detail="", **{key: _entry(data, key, kinds) for key, kinds in _MOMENT.items()})


def _entry(data: dict[str, Any], key: str, kinds: tuple[type, ...]) -> Any:
    if key not in data:
        raise InputError(f"the result has no {key!r} key; solve again to rewrite it")
    value = data[key]
    if type(value) not in kinds or (isinstance(value, int | float) and not abs(value) < 1e300):
        raise InputError(f"the result's {key!r} cannot be {repr(value)[:40]}; solve again to rewrite it")
    return value
