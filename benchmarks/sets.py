"""Sets of instances: the speed-up of two jobs over one, and memory from 1,000 instances to 10,000.

``python -m benchmarks.sets speed`` or ``memory`` runs one of the two parts. Memory is read from Linux's /proc.
"""

import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import numpy as np

from benchmarks.common import REPOSITORY, print_machine, print_table

TIMED_INSTANCES, TIMED_POINTS = 2000, 50


def solve_set(count: int, n: int, jobs: int, watch_memory: bool = False) -> tuple[float, list[float]]:
    """Solve random points by the command line. Return the wall time, and each process's peak in MB, ours first."""
    with tempfile.TemporaryDirectory() as folder:
        points, results = Path(folder, "points.npy"), Path(folder, "results.jsonl")
        np.save(points, np.random.default_rng(0).random((count, n, 2)))
        command = [sys.executable, "-m", "cyclecover", "solve", points, "--method", "exact", "-o", results]
        peaks: dict[int, float] = {}
        start = time.perf_counter()
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        with subprocess.Popen([*command, "--jobs", str(jobs)], cwd=REPOSITORY, **quiet) as process:
            while watch_memory and process.poll() is None:
                with suppress(OSError, IndexError):
                    peaks |= {pid: peak_of(pid) for pid in family_of(process.pid)}
                time.sleep(0.2)
        seconds = time.perf_counter() - start
        with results.open() as lines:
            if process.returncode or sum('"status":"optimal"' in line for line in lines) != count:
                raise SystemExit(f"not all {count} instances were solved; the exit code is {process.returncode}")
    return seconds, list(peaks.values())


def family_of(pid: int) -> list[int]:
    """Return a process and its children."""
    listed = (path.read_text().split() for path in Path(f"/proc/{pid}/task").glob("*/children"))
    return [pid, *(int(child) for children in listed for child in children)]


def peak_of(pid: int) -> float:
    """Return a process's largest resident size so far, in MB."""
    return int(Path(f"/proc/{pid}/status").read_text().split("VmHWM:")[1].split()[0]) * 1024 / 1e6


def speed() -> None:
    # A machine's speed drifts over minutes, so the two settings alternate, in an order that cancels a steady drift.
    seconds: dict[int, list[float]] = {1: [], 2: []}
    for jobs in (1, 2, 2, 1):
        seconds[jobs].append(solve_set(TIMED_INSTANCES, TIMED_POINTS, jobs)[0])
    pairs = [*zip(seconds[1], seconds[2], strict=True), (sum(seconds[1]), sum(seconds[2]))]
    print_table(
        [f"{TIMED_INSTANCES} instances of {TIMED_POINTS} points", "one job (s)", "two jobs (s)", "speed-up"],
        ([name, one, two, one / two] for name, (one, two) in zip(("first", "second", "total"), pairs, strict=True)),
    )


def memory() -> None:
    found = ((count, solve_set(count, 20, 2, watch_memory=True)[1]) for count in (1000, 10_000))
    print_table(
        ["instances of 20 points, two jobs", "the command (MB)", "largest worker (MB)", "all processes (MB)"],
        ([count, peaks[0], max(peaks[1:]), sum(peaks)] for count, peaks in found),
    )


if __name__ == "__main__":
    print_machine()
    for part in sys.argv[1:] or ("speed", "memory"):
        {"speed": speed, "memory": memory}[part]()
