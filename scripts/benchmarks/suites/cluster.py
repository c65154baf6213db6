"""map: what a shard and a dask cluster cost, with the scheduler and two workers on this machine."""

import contextlib
import gzip
import hashlib
import importlib.util
import json
import os
import shutil
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pysam

from benchmarks.bench import Bench
from benchmarks.processes import ROOT, CommandError, UnavailableError
from benchmarks.workloads import Workload, gzipped, simulated

NO_CHUNKS = "1000000/1000000"  # a shard that reads all and is given nothing
SAMPLES = "abcdef"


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


def write_sheet(workload: Workload, folder: Path) -> Path:
    """Each sample is a copy, as a sheet may name a file only once."""
    rows = [["sample", "reads", "mates"]]
    for name in SAMPLES:
        rows.append(
            [name, *(str(shutil.copy(path, folder / f"{name}_{path.name}")) for path in workload.reads)]
        )
    (folder / "sheet.csv").write_text("".join(",".join(row) + "\n" for row in rows))
    return folder / "sheet.csv"


def records_digest(path: Path) -> bytes:
    """Of the bytes after the header, which holds the command line and has compressed blocks of its own."""
    with pysam.AlignmentFile(str(path)) as header, path.open("rb") as file:
        file.seek(header.tell() >> 16)
        return hashlib.file_digest(gzip.open(file), "sha256").digest()


def run_sheet(bench: Bench, workload: Workload, index: Path, address: str, processes: list[Any]) -> None:
    """The processes are the scheduler and the workers. The last is killed once three samples are done."""
    command = ["map", workload.genome, "--samples", write_sheet(workload, bench.scratch), "--index", index]
    near, far = bench.scratch / "near", bench.scratch / "far"
    bench.record("sheet", "threads", bench.sureseed(*command, "-o", near, warm_up=False))
    before, spent_by_killed = cpu_seconds(*processes), []

    def kill_midway() -> None:
        while len(list(far.glob("*.bam"))) < 3:
            time.sleep(0.5)
        spent_by_killed.append(cpu_seconds(processes[-1]))
        processes[-1].kill()

    threading.Thread(target=kill_midway, daemon=True).start()
    client = bench.sureseed(*command, "-o", far, "--cluster", address, warm_up=False)
    others = cpu_seconds(*processes[:-1]) + spent_by_killed[0] - before
    bench.record("sheet", "cluster", client, others_cpu_seconds=others)
    share = 100 * client.cpu_seconds / (client.cpu_seconds + others)
    bench.target("the client's share of a sheet's CPU time, %", share, at_most=5)
    same = sum(
        records_digest(near / f"{name}.bam") == records_digest(far / f"{name}.bam") for name in SAMPLES
    )
    bench.target("samples with the local run's records", same, at_least=len(SAMPLES))


def run(bench: Bench) -> None:
    if importlib.util.find_spec("distributed") is None:
        raise UnavailableError("dask.distributed is not installed")
    plain = simulated(bench.work, "pe150")
    index = bench.sureseed_index(plain.genome)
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
        run_sheet(bench, gzipped(plain), index, address, [scheduler, *workers])
