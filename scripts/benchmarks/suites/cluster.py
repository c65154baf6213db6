"""map: what a shard and a dask cluster cost, with the scheduler and two workers on this machine."""

import contextlib
import importlib.util
import json
import os
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from benchmarks.bench import Bench
from benchmarks.processes import ROOT, CommandError, UnavailableError
from benchmarks.workloads import gzipped, simulated

NO_CHUNKS = "1000000/1000000"  # a shard that reads all and is given nothing


@contextlib.contextmanager
def dask(program: str, *arguments: str | Path, folder: Path) -> Iterator[Any]:
    import psutil  # comes with dask

    command = [sys.executable, "-m", f"distributed.cli.dask_{program}", *arguments, "--no-dashboard"]
    command += ["--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0"]
    settings = {**os.environ, "PYTHONPATH": str(ROOT), "DASK_TEMPORARY_DIRECTORY": str(folder)}
    with psutil.Popen(command, env=settings, stderr=subprocess.DEVNULL) as process:
        try:
            yield process
        finally:
            process.kill()


def cpu_seconds(*processes: Any) -> float:
    return sum(process.cpu_times().user + process.cpu_times().system for process in processes)


def run(bench: Bench) -> None:
    if importlib.util.find_spec("distributed") is None:
        raise UnavailableError("dask.distributed is not installed")
    plain = simulated(bench.work, "pe150")
    index = bench.sureseed_index(plain.genome, "-r", plain.length)
    note, output = bench.scratch / "scheduler.json", bench.scratch / "out.bam"
    with contextlib.ExitStack() as stack:
        scheduler = stack.enter_context(
            dask("scheduler", "--port", "0", "--scheduler-file", note, folder=bench.scratch)
        )
        while not (note.exists() and note.read_text().endswith("}")):
            if scheduler.poll() is not None:
                raise CommandError("the dask scheduler did not start")
            time.sleep(0.1)
        address = json.loads(note.read_text())["address"]
        workers = [
            stack.enter_context(
                dask("worker", address, "--nthreads", "1", "--no-nanny", folder=bench.scratch)
            )
            for _ in range(2)
        ]
        for workload in plain, gzipped(plain):
            command = ["map", workload.genome, *workload.reads, "--index", index, "-o", output]
            bench.record(workload.name, "threads", bench.sureseed(*command, warm_up=workload is plain))
            bench.record(
                workload.name, "no chunks", bench.sureseed(*command, "--shard", NO_CHUNKS, warm_up=False)
            )
            command += ["--cluster", address]
            bench.sureseed(*command, "--shard", "1/10", warm_up=False)  # loads the kernels on the workers
            before = cpu_seconds(scheduler), cpu_seconds(*workers)
            bench.record(
                workload.name,
                "cluster",
                bench.sureseed(*command, warm_up=False),
                scheduler_cpu_seconds=cpu_seconds(scheduler) - before[0],
                workers_cpu_seconds=cpu_seconds(*workers) - before[1],
            )
