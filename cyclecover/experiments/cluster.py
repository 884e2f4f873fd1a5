"""The client's side of a Dask cluster."""

import asyncio
import threading
import time
import warnings
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from functools import partial
from importlib import import_module
from typing import Any

from cyclecover.errors import CycleCoverError, InputError
from cyclecover.experiments.relay import Parcel, pack, relay
from cyclecover.experiments.workers import T, WorkerDied, Workers
from cyclecover.support.labels import printable

_CONNECT_SECONDS = 10
_WATCH_SECONDS = 1.0


class ClusterWorkers(Workers):
    """Dask's own executor. Dask moves a dead worker's calls elsewhere, and gives up on one that keeps killing."""

    def __init__(self, address: str) -> None:
        try:
            import distributed
        except ImportError:
            raise InputError("--scheduler needs Dask; install it with pip install 'dask[distributed]'") from None
        self._dask: Any = distributed
        self._address = printable(address)
        self._client = self._connect(address)
        self._executor: Executor = self._client.get_executor(pure=False)
        self._parcels: dict[bytes, Any] = {}
        self._checked: set[str] = set()
        self._closed = threading.Event()
        try:
            if not (threads := self.capacity()):
                self._warn_of_waiting("has no workers yet")
        except BaseException:
            self._client.close()
            raise
        threading.Thread(target=self._watch, args=(threads > 0,), daemon=True).start()

    def capacity(self) -> int:
        # No more than can run at once: Dask holds a death against every call that was queued on that worker.
        with self._connected():
            threads: dict[str, int] = self._client.nthreads()
            # A worker of another version dies of its first call, so each is checked before it counts.
            if threads.keys() - self._checked:
                for address, versions in self._client.get_versions()["workers"].items():
                    self._refuse_unequal(f"the worker at {printable(address)}", versions)
                self._checked = set(threads)
        return sum(threads.values())

    def submit(self, fn: Callable[..., T], /, *args: Any, **kwargs: Any) -> Future[T]:
        packed, large = pack(partial(fn, *args, **kwargs))
        with self._connected():
            # Calls on one file come together, and Dask keeps an earlier file for as long as a call needs it.
            self._parcels = parcels = {content: self._parcels.get(content) or self._send(content) for content in large}
            return self._executor.submit(relay, self._client.id, packed, *parcels.values())

    def outcome(self, future: Future[T]) -> T:
        with self._connected():
            try:
                return future.result()
            except self._dask.KilledWorker:
                raise WorkerDied("every Dask worker that tried this run died") from None

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        if not cancel_futures:
            self._executor.shutdown(wait)
        self._closed.set()
        self._client.close()

    def _connect(self, address: str) -> Any:
        # A thread of its own, since a notebook's thread runs an event loop already.
        with ThreadPoolExecutor(1) as aside:
            if (versions := aside.submit(asyncio.run, self._ask_versions(address)).result()) is not None:
                self._refuse_unequal("the scheduler", versions)
        try:
            with warnings.catch_warnings():
                # Dask's table also lists differences that do no harm. We refuse those that do.
                warnings.simplefilter("ignore", self._dask.versions.VersionMismatchWarning)
                return self._dask.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError) as error:
            raise InputError(
                f"no Dask scheduler answers at {self._address} ({printable(error)}); "
                "start one with dask scheduler, and give the address that it prints"
            ) from None

    async def _ask_versions(self, address: str) -> Any:
        """Ask without a client, which can neither start nor close beside a scheduler of another version."""
        # Whatever else is wrong with the address, the client will meet it and tell.
        with suppress(Exception):
            security = self._dask.Security().get_connection_args("client")
            async with self._dask.rpc(address, connection_args=security) as scheduler:
                return await asyncio.wait_for(scheduler.versions(), _CONNECT_SECONDS / 4)

    def _refuse_unequal(self, peer: str, versions: Mapping[str, Any]) -> None:
        """Dask's messages change from one version to the next, and a peer of another one fails in obscure ways."""
        for package in ("dask", "distributed"):
            theirs, ours = printable(versions["packages"].get(package)), import_module(package).__version__
            if theirs != ours:
                raise InputError(
                    f"{peer} has {package} {theirs} and this program has {ours}, but Dask needs the same version "
                    f"throughout; run pip install 'dask[distributed]=={ours}' there, and start it again"
                )

    def _send(self, content: bytes) -> Any:
        """Make the content a task's result. Unlike scattered data, that outlives the workers that hold it."""
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            return self._client.submit(Parcel, content, pure=False)

    def _watch(self, had_workers: bool) -> None:
        """Dask waits for ever for a worker, which is right where a queue may send one, but must not pass unseen."""
        while not self._closed.wait(_WATCH_SECONDS):
            try:
                has_workers = bool(self._client.nthreads())
            except Exception:
                # A lost scheduler is reported by the calls that it fails.
                continue
            if had_workers and not has_workers:
                self._warn_of_waiting(f"lost its last worker at {time.strftime('%H:%M:%S')}")
            had_workers = has_workers

    def _warn_of_waiting(self, cause: str) -> None:
        remedy = f"start it with dask worker, of version {self._dask.__version__}, or press Ctrl-C"
        warnings.warn(f"the scheduler at {self._address} {cause}; waiting for one: {remedy}", stacklevel=3)

    @contextmanager
    def _connected(self) -> Iterator[None]:
        """A failure of the cluster itself says nothing about a run, so it stops the work."""
        try:
            yield
        except CycleCoverError:
            raise
        except Exception as error:
            raise InputError(
                f"the cluster at {self._address} failed ({type(error).__name__}: {printable(error)[:200]}); check that "
                "its scheduler is up, and that it and its workers have this cyclecover installed, then run the "
                "command again"
            ) from None
