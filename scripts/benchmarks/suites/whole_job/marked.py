"""map: from gzip to a sorted, marked and indexed BAM file, beside strobealign piped through samtools."""

import functools
from pathlib import Path

from benchmarks.bench import Bench
from benchmarks.contests import WARM_UP_READS, loading_and_whole, mapper
from benchmarks.datasets import READ_LENGTHS, human_hard_reads, real_set
from benchmarks.peers import map_command
from benchmarks.processes import Command, Cost, measure, piped, require
from benchmarks.rounds import in_rounds
from benchmarks.workloads import Workload, first_reads, gzipped, read_count

PAIRS = {"mix": 300_000, "mix_tenfold": 3_000_000}  # the second does not fit in either sort's memory
LEAD, MOST_PERCENT_LARGER = 5, 15


def job_of(bench: Bench, tool: str, workload: Workload, bam: Path) -> Command:
    if tool == "sureseed":
        return [*mapper(bench, tool, workload, bam), "--markdup"]
    return piped(
        map_command(tool, bench.peer_index(tool, workload), workload, bench.threads, None),
        [require("samtools"), "fixmate", "-u", "-m", "-", "-"],
        ["samtools", "sort", "-u", "-T", bench.scratch / "spilled", "-"],
        ["samtools", "markdup", "--write-index", "-", bam],
    )


def time_job(bench: Bench, tool: str, workload: Workload) -> tuple[Cost, Cost]:
    """A run on one pair, which is all loading, and one on all the reads."""
    bam = bench.scratch / f"{tool}.bam"
    bam.unlink(missing_ok=True)
    loading = measure(job_of(bench, tool, first_reads(workload, 1, bench.scratch), bam))
    return loading, measure(job_of(bench, tool, workload, bam))


def judge_size(bench: Bench, name: str, bam: Path) -> None:
    theirs = bench.scratch / "again.bam"
    measure([require("samtools"), "view", "-b", "-o", theirs, bam])
    larger = 100 * (bam.stat().st_size / theirs.stat().st_size - 1)
    bench.target(f"{name}: % larger than samtools' file of the records", larger, at_most=MOST_PERCENT_LARGER)


def race(bench: Bench, label: str) -> None:
    workload = gzipped(human_hard_reads(bench, label, "mix", PAIRS[label]))
    few = first_reads(workload, WARM_UP_READS, bench.scratch)
    measure(job_of(bench, "sureseed", few, bench.scratch / "warm-up.bam"))
    tools, reads, microseconds = ["sureseed", *bench.peers("strobealign")], read_count(workload), {}
    jobs = {tool: functools.partial(time_job, bench, tool, workload) for tool in tools}
    for tool, runs in in_rounds(jobs, bench.rounds).items():
        loading, cost = loading_and_whole(runs)
        microseconds[tool] = 1e6 * (cost.cpu_seconds - loading.cpu_seconds) / reads
        bench.record(workload.name, tool, cost, reads=reads, microseconds_a_read=microseconds[tool])
    if "strobealign" in tools:
        lead = microseconds["strobealign"] / microseconds["sureseed"]
        bench.target(f"{label}: times the speed of strobealign with samtools", lead, at_least=LEAD)
    judge_size(bench, label, bench.scratch / "sureseed.bam")


def sizes(bench: Bench) -> None:
    for name in READ_LENGTHS:
        workload, bam = real_set(bench, name), bench.scratch / "real.bam"
        bench.sureseed("map", workload.genome, *workload.reads, "--markdup", "-o", bam, warm_up=False)
        judge_size(bench, name, bam)
