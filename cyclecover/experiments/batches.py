"""One function on each instance of a set: spread over the workers in batches, and answered in the set's order."""

import math
import pickle
import time
import warnings
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import ExitStack
from importlib import import_module
from itertools import chain, islice
from typing import Any, NamedTuple

from cyclecover.clock import Clock
from cyclecover.errors import InputError, InputWarning, warn
from cyclecover.experiments.executors import check_workers, open_executor
from cyclecover.experiments.workers import T, WorkerDied, Workers
from cyclecover.formats.saved_sets import Failure
from cyclecover.formats.sets import InstanceSet, Member
from cyclecover.formats.source import located
from cyclecover.instance import Instance

INTERRUPTED = Failure("Ctrl-C came before this instance was done", 130)

_BATCH_SECONDS = 0.2
"""Long beside the cost of a call, which one small instance is not, and short enough for a lively progress bar."""
_GRACE_SECONDS = 2.0
"""After Ctrl-C, batches get this long to end, since they hold finished instances."""
_MOST_AHEAD = 2000
"""How many answers may wait in memory behind a slow instance."""
_MOST_WARNINGS = 5


class _Call(NamedTuple):
    position: int
    member: Member
    work: Callable[[Instance], Any]


def for_each(
    instances: InstanceSet, works: Iterable[Callable[[Instance], T]], jobs: int | None, scheduler: str | None
) -> Generator[tuple[str, T | Failure]]:
    """Yield each instance's name, and what its work returns. Ctrl-C ends this early, after all that was done.

    If every instance is refused, the request itself is at fault, so nothing is yielded and the first refusal is raised.
    """
    check_workers(jobs, scheduler)
    calls, clock = map(_Call, range(len(instances)), instances.members(), works), Clock()
    with ExitStack() as stack:
        if len(instances) == 1 and scheduler is None:
            answers: Iterator[tuple[str, Any]] = map(_attempt, calls)
        else:
            stack.enter_context(clock.catching_ctrl_c())
            answers = _Batches(instances, calls, stack.enter_context(open_executor(jobs, scheduler))).run(clock)
        refused = []
        for name, answer in answers:
            refused.append((name, answer))
            if not (isinstance(answer, Failure) and answer.code == 2):
                yield from chain(refused, answers)
                return
        if refused:
            raise InputError(located(refused[0][0], refused[0][1].cause))


class _Batches:
    """The calls that are with the workers, and the answers that wait for their turn."""

    def __init__(self, instances: InstanceSet, calls: Iterator[_Call], workers: Workers) -> None:
        self._instances, self._count, self._unsent, self._workers = instances, len(instances), calls, workers
        self._pending: dict[Future[bytes], list[_Call]] = {}
        self._answers: dict[int, tuple[str, Any]] = {}
        self._told: set[str] = set()
        self._sent = self._yielded = 0
        self._size = 1

    def run(self, clock: Clock) -> Iterator[tuple[str, Any]]:
        try:
            while self._yielded < self._count and not clock.interrupted:
                self._hand_out()
                self._collect(wait(self._pending, _BATCH_SECONDS, FIRST_COMPLETED).done)
                while self._yielded in self._answers:
                    self._yielded += 1
                    yield self._answers.pop(self._yielded - 1)
            self._collect(wait(self._pending, _GRACE_SECONDS).done)
        except KeyboardInterrupt:
            # A second Ctrl-C only cuts the grace short.
            pass
        except InputError:
            yield from self._stragglers()
            raise
        yield from self._stragglers()

    def _stragglers(self) -> Iterator[tuple[str, Any]]:
        """Yield the answers that waited behind unfinished calls, each in its place."""
        for position in range(self._yielded, max(self._answers, default=-1) + 1):
            yield self._answers.get(position) or (self._instances.name(position), INTERRUPTED)

    def _hand_out(self) -> None:
        capacity = self._workers.capacity()
        while len(self._pending) < capacity and self._sent < min(self._count, self._yielded + _MOST_AHEAD):
            # Batches shrink towards the end, so that the workers finish together.
            batch = list(islice(self._unsent, max(1, min(self._size, (self._count - self._sent) // (2 * capacity)))))
            self._sent += len(batch)
            self._submit(batch)
        if not self._pending:
            time.sleep(_BATCH_SECONDS)

    def _submit(self, batch: list[_Call]) -> None:
        try:
            packed = _pickled(batch)
        except (pickle.PicklingError, TypeError) as error:
            raise InputError(f"an argument cannot be sent to a worker ({error}); give plain data instead") from None
        self._pending[self._workers.submit(_run_batch, packed)] = batch

    def _collect(self, done: Iterable[Future[bytes]]) -> None:
        # Answers are taken before a failure of the cluster can end the work.
        for future in sorted(done, key=lambda future: future.cancelled() or future.exception() is not None):
            batch = self._pending.pop(future)
            try:
                answers, messages, seconds = pickle.loads(self._workers.outcome(future))
            except WorkerDied as death:
                if len(batch) == 1:
                    self._answers[batch[0].position] = batch[0].member.name, Failure(str(death), 3)
                # Alone, each call shows whether it was the cause.
                for call in batch if len(batch) > 1 else ():
                    self._submit([call])
                continue
            self._answers.update(answers)
            self._size = min(2 * self._size, math.ceil(len(batch) * _BATCH_SECONDS / max(seconds, 1e-3)))
            for message in messages:
                if message not in self._told and len(self._told) < _MOST_WARNINGS:
                    self._told.add(message)
                    warn(message + " (further warnings are not shown)" * (len(self._told) == _MOST_WARNINGS))


def _run_batch(packed: bytes) -> bytes:
    started = time.perf_counter()
    with warnings.catch_warnings(record=True, action="always", category=InputWarning) as caught:
        answers = {call.position: _attempt(call) for call in pickle.loads(packed)}
    return _pickled((answers, [str(each.message) for each in caught], time.perf_counter() - started))


def _pickled(value: object) -> bytes:
    """Unlike plain pickle, this carries the functions and labels of a script or a notebook."""
    return bytes(import_module("cloudpickle").dumps(value))


def _attempt(call: _Call) -> tuple[str, Any]:
    name = call.member.name
    try:
        answer = call.work(call.member.load())
    except InputError as error:
        answer = Failure(str(error).removeprefix(f"{name}: ").removeprefix(f"{name}, "), 2)
    except Exception as error:
        answer = Failure(f"{type(error).__name__}: {error}. This is a fault in cyclecover; please report it", 3)
    return name, answer
