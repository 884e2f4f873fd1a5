"""The time limit, Ctrl-C and progress reports, which every long stage shares."""

import math
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

from cyclecover.errors import InputError, OutOfTime


@dataclass(frozen=True)
class Progress:
    """What a run is doing now, and how far it has come. Nothing in ``detail`` is a proven claim.

    Attributes
    ----------
    best, bound
        The best cover's value and the bound on the optimum so far, in the user's own units; None until known.
    nodes
        The nodes that branch-and-cut has solved.
    """

    stage: str
    detail: str
    seconds: float
    best: float | None = None
    bound: float | None = None
    nodes: int = 0

    @property
    def gap(self) -> float | None:
        """|best − bound| / |best|, as in `Result.gap`."""
        return None if self.best is None or self.bound is None else relative_gap(self.best, self.bound)


def relative_gap(value: float, bound: float) -> float:
    """Return the share of a value that an optimum might improve on."""
    if value == bound:
        return 0.0
    return abs(value - bound) / abs(value) if value else math.inf


class Clock:
    """Tells a stage when to stop, and passes its progress on.

    Stopping is cooperative: loops call `check`, or read `expired` if they have a partial answer to return.
    """

    def __init__(self, time_limit: float | None = None, progress: Callable[[Progress], None] | None = None) -> None:
        if time_limit is not None and not (isinstance(time_limit, int | float) and time_limit >= 0):
            raise InputError(f"the time limit is {time_limit!r}; give a number of seconds, 0 or more")
        self.time_limit = None if time_limit == math.inf else time_limit
        self.interrupted = False
        self.stage_seconds: dict[str, float] = {}
        self.history: list[Progress] = []
        """The moments at which the best value or the bound changed, less the smallest moves of the bound."""
        self._latest = Progress("", "", 0.0)
        self._start = time.perf_counter()
        self._progress = progress
        self._stage = ""
        self._stage_start = self._start

    @property
    def elapsed(self) -> float:
        """Wall seconds since the clock was made."""
        return time.perf_counter() - self._start

    @property
    def remaining(self) -> float:
        """Seconds left: infinite without a limit, 0 after Ctrl-C."""
        if self.interrupted:
            return 0.0
        return math.inf if self.time_limit is None else max(0.0, self.time_limit - self.elapsed)

    @property
    def expired(self) -> bool:
        """Whether the run should stop now."""
        return self.remaining <= 0

    @property
    def reason(self) -> str:
        """What stopped the run, as the subject of a sentence."""
        return "Ctrl-C" if self.interrupted else "The time limit"

    def check(self) -> None:
        """Raise `OutOfTime` if the run should stop now."""
        if self.expired:
            raise OutOfTime(f"{self.reason} stopped the run")

    def report(self, detail: str = "") -> None:
        """Tell the listener, if any, how the current stage is going."""
        if self._progress is not None:
            self._progress(replace(self._latest, stage=self._stage, detail=detail, seconds=self.elapsed))

    def advance(self, *, best: float | None = None, bound: float | None = None, nodes: int = 0) -> None:
        """Take a better value, a better bound or some further nodes into the reports and the `history`."""
        before = self._latest
        best, bound = before.best if best is None else best, before.bound if bound is None else bound
        self._latest = now = Progress(self._stage, "", self.elapsed, best, bound, before.nodes + nodes)
        if (best, bound) != (before.best, before.bound):
            earlier = self.history[-2] if len(self.history) > 1 else None
            if earlier is not None and earlier.best == best and (now.gap or 0) > 0.98 * (earlier.gap or 0):
                self.history.pop()
            self.history.append(now)
        self.report()

    def closed_history(self, best: float | None, bound: float | None) -> tuple[Progress, ...]:
        """Return the `history`, ending with a run's final figures; nothing for a run that never advanced."""
        last = replace(self._latest, stage="done", seconds=self.elapsed, best=best, bound=bound)
        return (*self.history, last) if self.history else ()

    @contextmanager
    def stage(self, name: str) -> Iterator[None]:
        """Name the work inside the block, and add its time, less that of inner stages, to `stage_seconds`."""
        outer = self._stage
        self._switch(name)
        self.report()
        try:
            yield
        finally:
            self._switch(outer)

    def _switch(self, name: str) -> None:
        now = time.perf_counter()
        if self._stage:
            self.stage_seconds[self._stage] = self.stage_seconds.get(self._stage, 0.0) + now - self._stage_start
        self._stage, self._stage_start = name, now

    @contextmanager
    def without_limit(self) -> Iterator[None]:
        """Let the work inside the block finish, however late it is. Its time still counts."""
        limit, self.time_limit = self.time_limit, None
        try:
            yield
        finally:
            self.time_limit = limit

    @contextmanager
    def catching_ctrl_c(self) -> Iterator[None]:
        """Inside the block, a first Ctrl-C stops the run gently and a second one aborts it.

        A handler that the application installed, or a thread other than the main one, is left alone.
        """
        on_main_thread = threading.current_thread() is threading.main_thread()
        if not on_main_thread or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
            yield
            return

        def interrupt(*_: object) -> None:
            if self.interrupted:
                raise KeyboardInterrupt
            self.interrupted = True

        signal.signal(signal.SIGINT, interrupt)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, signal.default_int_handler)
