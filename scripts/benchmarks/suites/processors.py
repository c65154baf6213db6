"""map and find compiled without AVX-512, and for a generic CPU: the same records, and how much slower."""

import hashlib
import platform
from pathlib import Path

from benchmarks.bench import Bench
from benchmarks.processes import SURESEED, measure
from benchmarks.workloads import simulated

OLDER = ["haswell", "generic"] if platform.machine() == "x86_64" else ["generic"]


def records_digest(sam: Path) -> bytes:
    with sam.open("rb") as lines:
        digest = hashlib.sha256()
        for line in lines:
            digest.update(b"" if line.startswith(b"@") else line)
    return digest.digest()


def run(bench: Bench) -> None:
    for name, job, options in (
        ("pe150", "map", []),
        ("div150", "map", []),
        ("se100_1m", "find", ["-k", "3"]),
    ):
        workload, output = simulated(bench.work, name), bench.scratch / "processors.sam"
        index = bench.sureseed_index(workload.genome, "-r", workload.length, *options)
        command = [*SURESEED, job, workload.genome, *workload.reads, *options, "--index", index, "-o", output]
        digests = set()
        for processor in ["host", *OLDER]:
            settings = {} if processor == "host" else {"NUMBA_CPU_NAME": processor}
            for _ in range(2):  # the first run compiles
                output.unlink(missing_ok=True)
                cost = measure([*command, "-t", bench.threads], settings=settings)
            bench.record(f"{name}_{processor}", "sureseed", cost)
            digests.add(records_digest(output))
        bench.target(f"{name}: different outputs among the processors", len(digests), at_most=1)
