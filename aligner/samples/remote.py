"""Samples on a cluster. Workers read and write the files themselves, so only names and summaries travel."""

import os
import time
from collections.abc import Iterator

from aligner.pipeline.connection import Connection
from aligner.pipeline.settings import Workers
from aligner.reports.summary import MapSummary
from aligner.samples.task import Task, map_sample
from index import Index
from seeddesign.errors import SureseedError

POLL_SECONDS = 0.2  # dask's callbacks may never come once the connection is closed


def map_on_worker(task: Task, index: Index, threads: int) -> MapSummary:
    from distributed import get_worker

    worker = get_worker()
    state = worker.state.tasks[worker.get_current_task()]

    def stop_if_cancelled() -> None:
        """dask cannot stop a task that has started, and a sample may take hours."""
        if state.state == "cancelled":
            raise SureseedError("the run was cancelled")

    if not os.path.isdir(task.folder):
        raise SureseedError(f"{task.folder}: no such folder; every worker must see it under this path")
    return map_sample(task, index, Workers(min(threads, worker.state.nthreads)), stop_if_cancelled)


def input_bytes(task: Task) -> int:
    return sum(size for lane in task.recipe["lanes"] for _, size, _ in lane["files"])


def map_on_cluster(
    cluster: Connection, tasks: list[Task], index: Index, threads: int | None
) -> Iterator[tuple[Task, MapSummary | str]]:
    """Each sample as it ends, with its summary or the cause of its failure."""
    threads = threads or -(-cluster.slots // len(tasks))
    ordered = sorted(tasks, key=input_bytes, reverse=True)  # so that no large one is left to run alone
    started = {cluster.start(map_on_worker, (task, index, threads), {}): task for task in ordered}
    while started:
        time.sleep(POLL_SECONDS)
        for future in [future for future in started if future.done()]:
            try:
                outcome = cluster.outcome(future)[1]
            except SureseedError as error:
                outcome = str(error)
            yield started.pop(future), outcome
