"""The input layer alone: CPU time to read, check and parse each form."""

import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

from benchmarks.bench import Bench
from benchmarks.workloads import gzipped, simulated

REPEATS = 3


def cpu_seconds(task: Callable[[], object]) -> float:
    """The least of a few runs, as the first may compile."""
    times = []
    for _ in range(REPEATS):
        start = time.process_time()
        task()
        times.append(time.process_time() - start)
    return min(times)


def parse_all(*paths: Path) -> None:
    from aligner.io.reads import open_reads

    with open_reads(*paths) as source:
        for chunk in source:
            chunk.parse()


def run(bench: Bench) -> None:
    import pysam

    from index.io.references import read_contigs

    pairs = simulated(bench.work, "pe150")
    plain = cpu_seconds(partial(parse_all, *pairs.reads))
    bench.record("1,000,000 plain", "sureseed", cpu_seconds=plain)
    bench.target("plain FASTQ: CPU seconds a million reads", plain, at_most=0.15)
    bench.record(
        "1,000,000 gzip", "sureseed", cpu_seconds=cpu_seconds(partial(parse_all, *gzipped(pairs).reads))
    )

    few = simulated(bench.work, "div150").reads[0]
    untidy, bam = bench.scratch / "untidy.fq", bench.scratch / "reads.bam"
    untidy.write_bytes(few.read_bytes().replace(b"\n", b" \n"))
    pysam.fqimport("-0", str(few), "-o", str(bam), catch_stdout=False)
    for name, path in ("100,000 untidy", untidy), ("100,000 BAM", bam):
        bench.record(name, "sureseed", cpu_seconds=cpu_seconds(partial(parse_all, path)))

    bench.record("chrX FASTA", "sureseed", cpu_seconds=cpu_seconds(lambda: list(read_contigs(pairs.genome))))
