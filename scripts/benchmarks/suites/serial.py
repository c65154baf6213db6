"""map: the work that cannot run in parallel, and how many busy threads it allows."""

import multiprocessing
import statistics
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from benchmarks.bench import Bench
from benchmarks.serial_share import serial_parts
from benchmarks.workloads import Workload, bgzipped, gzipped, simulated, unaligned_bam

SEARCH_NS = 4000  # a read of the mix at 3.1 Gb, without its input and output
MOST_SERIAL_NS = 365  # so that a run can pass 2.7 million reads a second
SERIAL = ("gil", "inflating", "reading", "writing")
RUNS = 3


def parts_of(workload: Workload, index: Path, output: Path) -> dict[str, float]:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(serial_parts, workload.genome, index, workload.reads, output).result()


def run(bench: Bench) -> None:
    pairs = simulated(bench.work, "pe150")
    index = bench.sureseed_index(pairs.genome)
    compressed = gzipped(pairs)
    single = compressed._replace(name=f"{compressed.name}_single", reads=compressed.reads[:1])
    for workload in compressed, single, bgzipped(pairs), unaligned_bam(pairs):
        runs = [parts_of(workload, index, bench.scratch / "out.bam") for _ in range(RUNS)]
        parts = {part: statistics.median(each[part] for each in runs) for part in runs[0]}
        slowest = max(parts[part] for part in SERIAL)
        threads = (SEARCH_NS + parts["encoding"]) / slowest
        bench.record(
            workload.name,
            "sureseed",
            threads=threads,
            **{f"{part}_ns": round(ns) for part, ns in parts.items()},
        )
        if workload is not single:
            bench.target(f"{workload.name} to BAM: serial ns a read", slowest, at_most=MOST_SERIAL_NS)
