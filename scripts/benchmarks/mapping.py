"""Steps that the suites of `sureseed map` share."""

import math
from pathlib import Path
from typing import NamedTuple

from benchmarks.accuracy import ORIGIN_TOLERANCE, accuracy_of
from benchmarks.bench import Bench
from benchmarks.contests import FAST_PEERS, Contest, compile_kernels, mapper
from benchmarks.processes import Cost, measure, require
from benchmarks.workloads import Workload, simulated, thinned


class Standard(NamedTuple):
    """The targets of pe150 or div150, restated so that they apply to other reads."""

    peer: str
    speed_ratio: float
    subset_step: int
    # How far each accuracy target lies from what bwa mem reaches on that workload.
    right_points: float
    mapq30_points: float | None
    wrong_a_million: int


CLOSE = Standard("snap", 3, 10, 0.014, 0.26, 6)
DIVERGED = Standard("minimap2", 1, 5, 0.099, None, 85)


def map_with(bench: Bench, tool: str, workload: Workload, output: Path, warm_up: bool = True) -> Cost:
    """Time the whole process."""
    if warm_up and tool == "sureseed":
        compile_kernels(bench, workload)
    output.unlink(missing_ok=True)
    return measure(mapper(bench, tool, workload, output))


def kept_bwa_output(bench: Bench, workload: Workload) -> Path:
    """bwa mem's answer where only its accuracy matters, which does not change from run to run."""
    path = bench.work / f"{workload.name}.bwa.sam"
    if not path.exists():
        partial = bench.scratch / path.name
        map_with(bench, require("bwa"), workload, partial)
        partial.replace(path)
    return path


def race(bench: Bench, workload: Workload, peers: list[str]) -> Contest:
    """Time and score Sureseed and each peer."""
    contest = Contest(bench, workload, ORIGIN_TOLERANCE)
    contest.run([peer for peer in peers if peer != "snap"], lead=None)
    if "snap" in peers:  # its records are out of order, so their scores are not compared
        contest.enter("snap")
    return contest


def judge_speed(bench: Bench, contest: Contest, peer: str, ratio: float) -> None:
    """By the time of the whole process."""
    if peer in contest.costs:
        value = contest.costs[peer].seconds / contest.costs["sureseed"].seconds
        bench.target(f"{contest.workload.name}: times the speed of {peer}", value, at_least=ratio)


def hold_to(bench: Bench, name: str, standard: Standard) -> None:
    """Race the fast peers on all the reads, and bwa mem's accuracy on a subset."""
    workload = simulated(bench.work, name)
    contest = race(bench, workload, bench.peers(*FAST_PEERS, "snap", "minimap2"))
    judge_speed(bench, contest, standard.peer, standard.speed_ratio)

    subset, output = thinned(workload, standard.subset_step), bench.scratch / "subset.sam"
    map_with(bench, "sureseed", subset, output, warm_up=False)
    ours, bwa = accuracy_of(output), accuracy_of(kept_bwa_output(bench, subset))
    bench.record(subset.name, "sureseed", None, **ours._asdict())
    bench.record(subset.name, "bwa", None, **bwa._asdict())

    # Ties between repeats are broken by chance, so a count of wrong reads is allowed two standard errors.
    chance = 100 * 2 * math.sqrt(bwa.reads * (1 - bwa.right_percent / 100)) / bwa.reads
    least_right = bwa.right_percent - standard.right_points - chance
    bench.target(f"{name}: % right, against bwa mem", ours.right_percent, at_least=least_right)
    if standard.mapq30_points is not None:
        least = bwa.mapq30_percent - standard.mapq30_points
        bench.target(f"{name}: % at MAPQ >= 30, against bwa mem", ours.mapq30_percent, at_least=least)
    expected = bwa.mapq30_wrong + standard.wrong_a_million * bwa.reads / 1e6
    most_wrong = round(expected + 2 * math.sqrt(expected))
    bench.target(f"{name}: wrong at MAPQ >= 30, against bwa mem", ours.mapq30_wrong, at_most=most_wrong)
