"""What the suites of the presets share: races against slow peers, and a run at 3.1 Gb."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from benchmarks.accuracy import Accuracy, Judge, judge_by_names
from benchmarks.bench import Bench
from benchmarks.contests import command_timer, loading_and_whole, timer
from benchmarks.datasets import HARD_TOLERANCE, relative_reads
from benchmarks.processes import Command, Cost
from benchmarks.rounds import in_rounds
from benchmarks.scaling import HUMAN_MEGABASES, measure_index, require_room, synthetic
from benchmarks.simulators.diverged import Relative
from benchmarks.workloads import Workload, blocks_of, read_count, synthetic_files

LEAD = 10  # times the speed of the peer
HUMAN_BYTES, HUMAN_CAP = 20e9, "18G"

PeerCommand = Callable[[Workload, Path], Command]  # maps the reads to a SAM file


class Result(NamedTuple):
    microseconds: float  # of CPU a read, net of loading
    cost: Cost
    sam: Path


def result_of(workload: Workload, loading: Cost, cost: Cost, sam: Path) -> Result:
    return Result(1e6 * (cost.cpu_seconds - loading.cpu_seconds) / read_count(workload), cost, sam)


def our_result(bench: Bench, workload: Workload, index: Path | None = None) -> Result:
    """The median of several runs."""
    sam = bench.scratch / "sureseed.sam"
    runs = in_rounds({"map": timer(bench, "sureseed", workload, sam, index)}, bench.rounds)["map"]
    return result_of(workload, *loading_and_whole(runs), sam)


def peer_result(bench: Bench, workload: Workload, peer: str, command: PeerCommand) -> Result:
    """One run, which is kept in WORK/peers for `--reuse`."""
    sam, kept = (bench.work / "peers" / f"{workload.name}.{peer}.{kind}" for kind in ("sam", "json"))
    if not (bench.reuse and kept.exists()):
        kept.parent.mkdir(exist_ok=True)
        kept.unlink(missing_ok=True)
        costs = command_timer(bench, lambda reads: command(reads, sam), workload, sam)()
        kept.write_text(json.dumps(costs))
    loading, cost = (Cost(*each) for each in json.loads(kept.read_text()))
    return result_of(workload, loading, cost, sam)


def by_names(workload: Workload) -> Judge:
    return judge_by_names(read_count(workload), HARD_TOLERANCE)


def scored(bench: Bench, name: str, tool: str, result: Result, judge: Judge, **figures: float) -> Accuracy:
    accuracy = judge(result.sam)
    bench.record(
        name, tool, result.cost, microseconds_a_read=result.microseconds, **accuracy._asdict(), **figures
    )
    return accuracy


def judge_lead(bench: Bench, name: str, peer: str, ours: Result, theirs: Result) -> None:
    """As a share of the peer's time, since ours can be too short to divide by."""
    percent = 100 * ours.microseconds / theirs.microseconds
    bench.target(f"{name}: % of the CPU time of {peer}", percent, at_most=100 / LEAD)


def at_human_size(bench: Bench, preset: str, relative: Relative) -> Accuracy:
    """On the synthetic genome. The index stays beside it."""
    folder = synthetic_files(bench.work, HUMAN_MEGABASES, False).pairs.genome.with_suffix(
        f".{preset}.sureseed"
    )
    require_room(bench, HUMAN_BYTES, HUMAN_BYTES + HUMAN_MEGABASES * 1e6, folder)
    reference = synthetic(bench, HUMAN_MEGABASES).pairs.genome
    workload = relative_reads(reference, preset, relative)._replace(preset=preset)
    name, most = workload.name, HUMAN_BYTES / 2**20
    if not (bench.reuse and folder.exists()):
        cost = measure_index(bench, name, reference, folder, "--preset", preset, "--max-size", HUMAN_CAP)
        bench.target(f"{name}: peak MB of index", cost.peak_mb, at_most=most)
    # A short run may not touch all of the index, so its size is judged too.
    size = sum(len(block) for path in folder.iterdir() for block in blocks_of(path))
    bench.target(f"{name}: GB of the index", size / 1e9, at_most=HUMAN_BYTES / 1e9)
    ours = our_result(bench, workload, folder)
    bench.target(f"{name}: peak MB of map", ours.cost.peak_mb, at_most=most)
    return scored(bench, name, "sureseed", ours, by_names(workload))
