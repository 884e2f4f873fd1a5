"""Resumable sweeps over instances and settings, and the tables and profiles made from their results."""

from cyclecover.experiments.executors import open_executor
from cyclecover.experiments.many import solve_many
from cyclecover.experiments.profiles import Profile, performance_profile
from cyclecover.experiments.records import Record
from cyclecover.experiments.store import read_records
from cyclecover.experiments.summaries import Summary, summarize
from cyclecover.experiments.sweeping import Sweep, sweep

__all__ = [
    "Profile",
    "Record",
    "Summary",
    "Sweep",
    "open_executor",
    "performance_profile",
    "read_records",
    "solve_many",
    "summarize",
    "sweep",
]
