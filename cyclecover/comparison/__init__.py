"""LP bounds side by side, users' models among them; and each model as a file or as a live cut loop.

A call becomes a `Request`, which holds the problem and the work that all models share. Each row of the table is a
`RowSpec`: a `Definition`, which says where a model applies and how it is set up, with any cut families. ``solving``
runs a row's cut loop, and ``known_cover`` finds the cover that gaps are measured against.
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
    from cyclecover.comparison.table import Bound, BoundTable, Reference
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
    "ModelCheck",
    "ModelFile",
    "Reference",
    "bounds",
    "check_model",
    "compare",
    "cut_loop",
    "export",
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
    "comparison.table": ("Bound", "BoundTable", "Reference"),
    "methods.catalogue": ("CUT_FAMILIES",),
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if module := next((module for module, names in _MODULES.items() if name in names), None):
            return getattr(import_module(f"cyclecover.{module}"), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
