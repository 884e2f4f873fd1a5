"""The LP bounds side by side, users' models among them, and their models as files or as live cut loops."""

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
    from cyclecover.comparison.names import BOUNDS, CUT_FAMILIES
    from cyclecover.comparison.one_instance import bounds
    from cyclecover.comparison.table import Bound, BoundTable, Reference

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
    "checking": ("check_model",),
    "one_instance": ("bounds",),
    "custom": ("CustomModel",),
    "exporting": ("ModelFile", "export"),
    "findings": ("Counterexample", "ModelCheck"),
    "instance_table": ("InstanceRow", "InstanceTable"),
    "loops": ("cut_loop",),
    "names": ("BOUNDS", "CUT_FAMILIES"),
    "many_instances": ("compare",),
    "table": ("Bound", "BoundTable", "Reference"),
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if module := next((module for module, names in _MODULES.items() if name in names), None):
            return getattr(import_module(f"{__name__}.{module}"), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
