"""A dask cluster as a `concurrent.futures` executor."""

import concurrent.futures
from collections.abc import Callable
from typing import Any

from aligner.pipeline.connection import Connection


class ClusterExecutor(concurrent.futures.Executor):
    """Runs functions on the workers of the dask.distributed scheduler at `address`.

    It waits until there is a worker. `slots` is how many tasks the workers could run at once at that time.
    Use it in a `with` block. Unlike other executors, it cancels unfinished tasks when it is shut down.
    """

    def __init__(self, address: str) -> None:
        self._connection = Connection(address)
        self._pending: dict[concurrent.futures.Future[Any], Any] = {}
        self.slots = self._connection.slots

    def submit(self, function: Callable[..., Any], /, *arguments: Any, **keywords: Any) -> Any:
        """The function and its arguments must be picklable."""
        future: concurrent.futures.Future[Any] = concurrent.futures.Future()
        task = self._pending[future] = self._connection.start(function, arguments, keywords)

        def settle(task: Any) -> None:
            if self._pending.pop(future, None) is not None and future.set_running_or_notify_cancel():
                try:
                    future.set_result(self._connection.outcome(task)[1])
                except Exception as error:
                    future.set_exception(error)

        task.add_done_callback(settle)
        return future

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        for future in list(self._pending):
            future.cancel()
        self._connection.close()
