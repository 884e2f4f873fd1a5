"""Live progress on standard error."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from cyclecover.clock import Progress

_QUIET_SECONDS = 1.0
_LOG_SECONDS = 5.0


def describe(progress: Progress) -> str:
    """Return one line: the time, the numbers that are known, and the stage."""
    parts = [f"{progress.seconds:.0f} s"]
    parts += [f"{name} {n:.10g}" for name, n in (("best", progress.best), ("bound", progress.bound)) if n is not None]
    if progress.gap is not None:
        parts.append(f"gap {progress.gap:.2%}")
    if progress.nodes:
        parts.append(f"nodes {progress.nodes:,}")
    return "  ".join([*parts, f"{progress.stage}{': ' if progress.detail else ''}{progress.detail}"])


@contextmanager
def live_progress() -> Iterator[Callable[[Progress], None]]:
    """Yield a listener that stays silent on short runs. A terminal gets one changing line; a log, a few."""
    from rich.console import Console
    from rich.status import Status
    from rich.text import Text

    console = Console(stderr=True)
    status = Status("", console=console)
    next_line = 2 * _QUIET_SECONDS

    def listen(progress: Progress) -> None:
        nonlocal next_line
        line = describe(progress)
        if console.is_terminal:
            status.update(Text(line))
            if progress.seconds >= _QUIET_SECONDS:
                status.start()
        elif progress.seconds >= next_line:
            print(line, file=sys.stderr, flush=True)
            next_line = progress.seconds + _LOG_SECONDS

    try:
        yield listen
    finally:
        status.stop()


@contextmanager
def progress_bar() -> Iterator[Callable[[int, int, str], None]]:
    """Yield a function of how many are done, of how many, and of what. A terminal gets a bar; a log, a few lines."""
    from rich import progress as bars
    from rich.console import Console

    console = Console(stderr=True, soft_wrap=True)
    columns = (bars.BarColumn(), bars.MofNCompleteColumn(), bars.TimeElapsedColumn(), bars.TimeRemainingColumn())
    # Output is led past the bar only if both go to the terminal; otherwise it would leave its file.
    options: dict[str, Any] = {"transient": True, "refresh_per_second": 4, "redirect_stdout": sys.stdout.isatty()}
    bar = bars.Progress("{task.description}", *columns, console=console, **options)
    next_line = time.monotonic() + _LOG_SECONDS

    def show(done: int, total: int, label: str) -> None:
        nonlocal next_line
        if console.is_terminal:
            if not bar.task_ids:
                bar.add_task(label, total=total, completed=done)
                bar.start()
            bar.update(bar.task_ids[0], description=label, completed=done)
        elif time.monotonic() >= next_line:
            print(f"{done} of {total} {label}", file=sys.stderr, flush=True)
            next_line = time.monotonic() + _LOG_SECONDS

    try:
        yield show
    finally:
        if bar.task_ids:
            bar.stop()
