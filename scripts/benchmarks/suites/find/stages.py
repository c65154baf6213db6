"""find: CPU time a read in each stage, on one thread."""

import time
from collections import Counter
from typing import Any
from unittest import mock

from aligner import FindOptions, Output, ReadFiles, Workers, find_hits
from aligner.io.output.files.sink import Sink
from benchmarks.bench import Bench
from benchmarks.workloads import simulated
from seeddesign.native.kernels import Kernel

# A kernel's stage follows from how its module's name starts.
STAGES = {
    "aligner.io.reads": "parse",
    "aligner.search.packing": "pack",
    "aligner.search.queries": "pack",
    "aligner.search": "look_up",
    "aligner.finding.collecting.verifying": "verify",
    "aligner.finding.edits.screening": "verify",
    "aligner.finding.edits.ends": "verify",
    "aligner.finding.edits": "align",
    "aligner.finding.reporting.listing": "list",
    "aligner.finding.reporting.primaries": "list",
    "aligner.io.output": "encode",
}
PROBLEMS = (
    ("se100_1m", 3, "hamming"),
    ("se100", 5, "hamming"),
    ("se36", 2, "hamming"),
    ("se100_indels", 4, "edit"),
)


def timed(owner: type, method: str, seconds: Counter[str], stage_of: Any) -> Any:
    original = getattr(owner, method)

    def call(instance: Any, *arguments: Any) -> Any:
        start = time.thread_time()
        result = original(instance, *arguments)
        seconds[stage_of(instance)] += time.thread_time() - start
        return result

    return mock.patch.object(owner, method, call)


def stage_of_kernel(kernel: Kernel) -> str:
    return next((stage for start, stage in STAGES.items() if kernel.__module__.startswith(start)), "rest")


def stages(bench: Bench) -> None:
    for name, distance, metric in PROBLEMS:
        workload, output = simulated(bench.work, name), bench.scratch / "stages.sam"
        index = bench.sureseed_index(
            workload.genome, "-r", workload.length, "-k", distance, "--metric", metric
        )
        problem = workload.genome, ReadFiles(workload.reads[0]), FindOptions(distance, metric)
        for _ in range(2):  # the first round loads the kernels
            seconds: Counter[str] = Counter(dict.fromkeys(STAGES.values(), 0))
            with (
                timed(Kernel, "__call__", seconds, stage_of_kernel),
                timed(Sink, "write", seconds, lambda _: "write"),
            ):
                start = time.process_time()
                summary = find_hits(*problem, Output(output), Workers(1), index_dir=index)
                seconds["rest"] += time.process_time() - start - seconds.total()
            output.unlink()
        nanoseconds = {f"{stage}_ns": round(1e9 * spent / summary.reads) for stage, spent in seconds.items()}
        bench.record(
            f"{name}_k{distance}_stages",
            "sureseed",
            None,
            candidates=summary.candidates / summary.reads,
            **nanoseconds,
        )
