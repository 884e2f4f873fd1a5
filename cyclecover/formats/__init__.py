"""Files in and out: instances as TSPLIB, tables or arrays, TSPLIB tours, and results as JSON."""

from cyclecover.errors import InputWarning
from cyclecover.formats.objects import as_instance
from cyclecover.formats.options import FORMATS
from cyclecover.formats.reading import read, read_result, read_tour
from cyclecover.formats.sets import read_many
from cyclecover.formats.writing import write, write_result, write_tour

__all__ = [
    "FORMATS",
    "InputWarning",
    "as_instance",
    "read",
    "read_many",
    "read_result",
    "read_tour",
    "write",
    "write_result",
    "write_tour",
]
