"""LP bounds side by side, users' models among them; and each model as a file or as a live cut loop.

A call becomes a `Request`, which holds the problem and the work that all models share. Each row of the table is a
`RowSpec`: a `Definition`, which says where a model applies and how it is set up, with any cut families. ``solving``
runs a row's cut loop, and ``known_cover`` finds the cover that gaps are measured against. ``milp`` solves the
same rows with x integer. ``witnesses`` and ``worst`` seek instances that tell models apart, both by ``cost_search``.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from cyclecover.comparison.checking import check_model
    from cyclecover.comparison.custom import CustomModel
    from cyclecover.comparison.exporting import ModelFile, export
    from cyclecover.comparison.findings import Counterexample, ModelCheck
    from cyclecover.comparison.instance_table import InstanceRow, InstanceTable
    from cyclecover.comparison.loops import cut_loop
    from cyclecover.comparison.many_instances import compare
    from cyclecover.comparison.names import BOUNDS
    from cyclecover.comparison.one_instance import bounds
    from cyclecover.comparison.ranking import Ranking
    from cyclecover.comparison.table import Bound, BoundTable, Milp, ModelSize, Reference
    from cyclecover.comparison.witnesses import rank
    from cyclecover.comparison.worst import WorstCase, worst_case
    from cyclecover.methods.catalogue import CUT_FAMILIES

__all__ = [
    "BOUNDS",
    "CUT_FAMILIES",
    "Bound",
    "BoundTable",
    "Counterexample",
    "CustomModel",
    "InstanceRow",
    "InstanceTable",
    "Milp",
    "ModelCheck",
    "ModelFile",
    "ModelSize",
    "Ranking",
    "Reference",
    "WorstCase",
    "bounds",
    "check_model",
    "compare",
    "cut_loop",
    "export",
    "rank",
    "worst_case",
]

# Loaded on first use, so that --help can list the names without importing a solver.
_MODULES = {
    "comparison.checking": ("check_model",),
    "comparison.custom": ("CustomModel",),
    "comparison.exporting": ("ModelFile", "export"),
    "comparison.findings": ("Counterexample", "ModelCheck"),
    "comparison.instance_table": ("InstanceRow", "InstanceTable"),
    "comparison.loops": ("cut_loop",),
    "comparison.many_instances": ("compare",),
    "comparison.names": ("BOUNDS",),
    "comparison.one_instance": ("bounds",),
    "comparison.ranking": ("Ranking",),
    "comparison.table": ("Bound", "BoundTable", "Milp", "ModelSize", "Reference"),
    "comparison.witnesses": ("rank",),
    "comparison.worst": ("WorstCase", "worst_case"),
    "methods.catalogue": ("CUT_FAMILIES",),
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if module := next((module for module, names in _MODULES.items() if name in names), None):
            return getattr(import_module(f"cyclecover.{module}"), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
