"""map and find compiled for the portable targets: the same records, and how much slower."""

import hashlib
import platform
from functools import partial
from pathlib import Path

from benchmarks.bench import Bench
from benchmarks.processes import SURESEED, Command, Cost, measure
from benchmarks.rounds import in_rounds, median_cost
from benchmarks.workloads import simulated

OLDER = ["x86-64-v3", "x86-64-v2"] if platform.machine() == "x86_64" else ["generic"]


def records_digest(sam: Path) -> bytes:
    with sam.open("rb") as lines:
        digest = hashlib.sha256()
        for line in lines:
            digest.update(b"" if line.startswith(b"@") else line)
    return digest.digest()


def time_on(processor: str, command: Command, output: Path) -> Cost:
    output.unlink(missing_ok=True)
    return measure(command, settings={} if processor == "host" else {"NUMBA_CPU_NAME": processor})


def run(bench: Bench) -> None:
    for name, job, options in (
        ("pe150", "map", []),
        ("div150", "map", []),
        ("se100_1m", "find", ["-k", "3"]),
    ):
        workload, output = simulated(bench.work, name), bench.scratch / "processors.sam"
        index = bench.sureseed_index(workload.genome, "-r", workload.length, *options)
        command = [*SURESEED, job, workload.genome, *workload.reads, *options, "--index", index, "-o", output]
        jobs, digests = {}, set()
        for processor in ["host", *OLDER]:
            jobs[processor] = partial(time_on, processor, [*command, "-t", bench.threads], output)
            jobs[processor]()  # it compiles
            digests.add(records_digest(output))
        seconds = {}
        for processor, costs in in_rounds(jobs, bench.rounds).items():
            cost = median_cost(costs)
            bench.record(f"{name}_{processor}", "sureseed", cost)
            seconds[processor] = cost.seconds
        bench.target(f"{name}: different outputs among the processors", len(digests), at_most=1)
        if "x86-64-v3" in seconds:
            ratio = seconds["x86-64-v3"] / seconds["host"]
            bench.target(f"{name}: time on x86-64-v3 over the host's", ratio, at_most=1.25)
