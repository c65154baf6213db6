"""A connection to a dask.distributed scheduler."""

import concurrent.futures
import contextlib
import logging
import pickle
import time
from collections.abc import Callable
from typing import Any

from seeddesign.errors import SureseedError, import_extra
from seeddesign.version import VERSION

CONNECT_SECONDS = 10.0
WORKER_POLL_SECONDS = 0.2

logger = logging.getLogger("sureseed")


def checked_call() -> Callable[[str, bytes], Any]:
    """The function that every task runs.

    Being local, it is sent by value: the scheduler needs no Sureseed, and a worker with the wrong one can
    say so before it unpickles anything. Each task checks, since workers may join at any time.
    """

    def sureseed(version: str, call: bytes) -> tuple[str, str | None, Any]:
        from distributed import get_worker

        address = get_worker().address
        try:
            from seeddesign import errors
            from seeddesign import version as installed
        except ImportError:
            return address, f"it has no Sureseed: install {version} there", None
        if version != installed.VERSION:
            return address, f"it has Sureseed {installed.VERSION}, and this machine has {version}", None
        try:
            function, arguments, keywords = pickle.loads(call)
            return address, None, function(*arguments, **keywords)
        except (errors.SureseedError, OSError) as error:
            return address, str(error), None

    return sureseed


class Connection:
    """Waits until there is a worker. `slots` is how many tasks the workers could then run at once."""

    def __init__(self, address: str) -> None:
        self._dask = import_extra("distributed", "cluster")
        self.address = address
        self._call = checked_call()
        # Its retries and farewells come with tracebacks; what matters reaches us as an exception.
        self._dask_logger = logging.getLogger("distributed")
        self._dask_level = self._dask_logger.level
        self._dask_logger.setLevel(logging.CRITICAL + 1)
        try:
            self._client = self._dask.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except Exception as error:
            self._dask_logger.setLevel(self._dask_level)
            raise SureseedError(f"cannot reach a dask scheduler at {address}: {error}") from error
        try:
            self.slots = self._wait_for_workers()
        except BaseException:
            self.close()
            raise

    def _wait_for_workers(self) -> int:
        if not self._client.nthreads():
            logger.info("waiting for a worker to join %s", self.address)
        while not (slots := sum(self._client.nthreads().values())):
            time.sleep(WORKER_POLL_SECONDS)
        return slots

    def start(self, *call: Any) -> Any:
        """Send a function, its arguments and its keywords. Returns the task, for `outcome`."""
        try:
            return self._client.submit(self._call, VERSION, pickle.dumps(call, 5), pure=False)
        except self._dask.client.ClosedClientError as error:
            raise self._lost() from error

    def _lost(self) -> SureseedError:
        return SureseedError(f"lost the connection to the dask scheduler at {self.address}")

    def outcome(self, task: Any) -> tuple[str, Any]:
        """Wait for a task. Returns the worker that ran it, and its result."""
        try:
            worker, fault, value = task.result()
        except self._dask.KilledWorker as error:
            raise SureseedError(
                f"worker after worker of {self.address} died on one task: have they enough memory?"
            ) from error
        except (concurrent.futures.CancelledError, OSError, self._dask.client.ClosedClientError) as error:
            raise self._lost() from error
        if fault is not None:
            raise SureseedError(f"worker {worker}: {fault}")
        return worker, value

    def ask(self, workers: list[str] | None, function: Callable[..., Any], *arguments: Any) -> dict[str, Any]:
        """Run a quick function on these workers, or on all. Returns the results of those that answered."""
        try:
            return self._client.run(function, *arguments, workers=workers, on_error="ignore")
        except (OSError, RuntimeError, AttributeError):  # dask's ways of finding its connection closed
            return {}

    def close(self) -> None:
        with contextlib.suppress(Exception):
            self._client.close(timeout=1)
        self._dask_logger.setLevel(self._dask_level)
