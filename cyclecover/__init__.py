"""Cycle covers and travelling salesman problems, each answer with a bound and the evidence for it.

>>> import cyclecover as cc
>>> instance = cc.Instance.from_matrix([[0, 1, 9, 9], [1, 0, 5, 9], [9, 9, 0, 1], [5, 9, 1, 0]], labels="abcd")
>>> result = cc.solve(instance, k=2)
>>> result.cycles, result.value, result.status
([['a', 'b'], ['c', 'd']], 4, 'optimal')
>>> cc.verify(instance, result).ok
True
"""

from importlib import import_module
from typing import TYPE_CHECKING

from cyclecover.errors import CycleCoverError, InputError, InternalError, OutOfTime
from cyclecover.version import __version__

if TYPE_CHECKING:
    from cyclecover.certificates import Verdict
    from cyclecover.clock import Clock, Progress
    from cyclecover.comparison import (
        BoundTable,
        CustomModel,
        InstanceTable,
        bounds,
        check_model,
        compare,
        cut_loop,
        export,
        rank,
        worst_case,
    )
    from cyclecover.experiments import solve_many, sweep
    from cyclecover.formats import read, read_many, read_result, read_tour, write, write_result, write_tour
    from cyclecover.generators import generate
    from cyclecover.instance import Instance
    from cyclecover.methods.dispatch import solve
    from cyclecover.methods.scoring import Score, score
    from cyclecover.methods.verifying import verify
    from cyclecover.problem import Problem
    from cyclecover.report import explain
    from cyclecover.result import Result

__all__ = [
    "BoundTable",
    "Clock",
    "CustomModel",
    "CycleCoverError",
    "InputError",
    "Instance",
    "InstanceTable",
    "InternalError",
    "OutOfTime",
    "Problem",
    "Progress",
    "Result",
    "Score",
    "Verdict",
    "__version__",
    "bounds",
    "check_model",
    "compare",
    "cut_loop",
    "explain",
    "export",
    "generate",
    "rank",
    "read",
    "read_many",
    "read_result",
    "read_tour",
    "score",
    "solve",
    "solve_many",
    "sweep",
    "verify",
    "worst_case",
    "write",
    "write_result",
    "write_tour",
]

# Loaded on first use, so that --help and verify never import a solver.
_MODULES = {
    "certificates": ("Verdict",),
    "clock": ("Clock", "Progress"),
    "comparison": (
        "BoundTable",
        "CustomModel",
        "InstanceTable",
        "bounds",
        "check_model",
        "compare",
        "cut_loop",
        "export",
        "rank",
        "worst_case",
    ),
    "experiments": ("solve_many", "sweep"),
    "formats": ("read", "read_many", "read_result", "read_tour", "write", "write_result", "write_tour"),
    "generators": ("generate",),
    "instance": ("Instance",),
    "methods.dispatch": ("solve",),
    "methods.scoring": ("Score", "score"),
    "methods.verifying": ("verify",),
    "problem": ("Problem",),
    "report": ("explain",),
    "result": ("Result",),
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for module, names in _MODULES.items():
            if name in names:
                return getattr(import_module(f"cyclecover.{module}"), name)
        raise AttributeError(f"module 'cyclecover' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
