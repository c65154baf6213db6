"""One run of strobealign on several read sets, for a genome that takes it minutes to index."""

import contextlib
import json
import re
import time
from concurrent.futures import ThreadPoolExecutor, wait
from itertools import chain, islice, pairwise
from pathlib import Path
from typing import NamedTuple

from benchmarks.bench import Bench
from benchmarks.processes import Command, measure
from benchmarks.workloads import Workload, joined, read_count, write_whole

POLL_SECONDS = 0.05


class Result(NamedTuple):
    sam: Path
    mapping_seconds: float  # of CPU
    peak_mb: float  # of the whole run


class Sample(NamedTuple):
    moment: float
    output_bytes: int
    cpu_seconds: float


def watched(command: Command, output: Path, log: Path) -> tuple[float, list[Sample]]:
    """Run it. Return its peak memory, and its progress over time."""
    import psutil  # comes with dask

    samples, spent = [], 0.0
    output.touch()
    with ThreadPoolExecutor(1) as pool:
        run, running = pool.submit(measure, command, output, log=log), True
        while running:
            running = bool(wait([run], POLL_SECONDS).not_done)
            with contextlib.suppress(psutil.NoSuchProcess):
                children = psutil.Process().children(recursive=True)
                spent = max(spent, sum(sum(child.cpu_times()[:2]) for child in children))
            samples.append(Sample(time.perf_counter(), output.stat().st_size, spent))
    return run.result().peak_mb, samples


def split(sam: Path, parts: dict[Path, int]) -> list[int]:
    """Deal so many records to each file, and return where each part ended in `sam`."""
    ends = []
    with sam.open("rb") as lines:
        header = []
        while lines.peek(1).startswith(b"@"):
            header.append(lines.readline())
        for path, count in parts.items():
            write_whole(path, chain(header, islice(lines, count)))
            ends.append(lines.tell())
    return ends


def map_in_turn(bench: Bench, workloads: list[Workload]) -> list[Result]:
    """Its "Total time mapping" tells when indexing ended, and a set ends when its last record is written."""
    genome, both = workloads[0].genome, bench.scratch / "strobealign.sam"
    kept = genome.with_suffix(".strobealign.json")
    sams = {genome.with_name(f"{each.name}.strobealign.sam"): read_count(each) for each in workloads}
    if not (bench.reuse and kept.exists()):
        reads, log = joined("in_turn", workloads, bench.scratch).reads, bench.scratch / "strobealign.log"
        command = ["strobealign", "-r", workloads[0].length, "-t", bench.threads, genome, *reads]
        peak_mb, samples = watched(command, both, log)
        (total,) = re.findall(r"Total time mapping: (\S+) s", log.read_text())
        ends = [next(each for each in samples if each.output_bytes >= end) for end in split(both, sams)]
        start = next(each for each in samples if each.moment >= ends[-1].moment - float(total))
        seconds = [later.cpu_seconds - earlier.cpu_seconds for earlier, later in pairwise([start, *ends])]
        kept.write_text(json.dumps({"seconds": seconds, "peak_mb": peak_mb}))
    figures = json.loads(kept.read_text())
    return [Result(sam, each, figures["peak_mb"]) for sam, each in zip(sams, figures["seconds"], strict=True)]
