"""Steps that the suites of `sureseed map` share."""

import math
from pathlib import Path
from typing import NamedTuple

from benchmarks.accuracy import Accuracy, accuracy_of
from benchmarks.bench import Bench
from benchmarks.peers import map_command
from benchmarks.processes import Cost, measure, require
from benchmarks.workloads import Workload, simulated, thinned


class Outcome(NamedTuple):
    cost: Cost
    accuracy: Accuracy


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
    if tool == "sureseed":
        index = bench.sureseed_index(workload.genome, "-r", workload.length)
        files = [workload.genome, *workload.reads]
        return bench.sureseed("map", *files, "--index", index, "-o", output, warm_up=warm_up)
    return measure(
        map_command(tool, bench.peer_index(tool, workload.genome), workload, bench.threads, output)
    )


def kept_bwa_output(bench: Bench, workload: Workload) -> Path:
    """bwa mem's answer where only its accuracy matters, which does not change from run to run."""
    path = bench.work / f"{workload.name}.bwa.sam"
    if not path.exists():
        partial = bench.scratch / path.name
        map_with(bench, require("bwa"), workload, partial)
        partial.replace(path)
    return path


def race(bench: Bench, workload: Workload, peers: list[str]) -> dict[str, Outcome]:
    """Time and score Sureseed and each peer."""
    outcomes: dict[str, Outcome] = {}
    for tool in ["sureseed", *peers]:
        output = bench.scratch / f"{tool}.sam"
        outcomes[tool] = Outcome(map_with(bench, tool, workload, output), accuracy_of(output))
        output.unlink()
        cost, accuracy = outcomes[tool]
        ratio = {"time_ratio": cost.seconds / outcomes["sureseed"].cost.seconds} if tool in peers else {}
        bench.record(workload.name, tool, cost, **ratio, **accuracy._asdict())
    return outcomes


def judge_speed(bench: Bench, name: str, outcomes: dict[str, Outcome], peer: str, ratio: float) -> None:
    if peer in outcomes:
        value = outcomes[peer].cost.seconds / outcomes["sureseed"].cost.seconds
        bench.target(f"{name}: times the speed of {peer}", value, at_least=ratio)


def hold_to(bench: Bench, name: str, standard: Standard) -> None:
    """Race the fast peers on all the reads, and bwa mem's accuracy on a subset."""
    workload = simulated(bench.work, name)
    outcomes = race(bench, workload, bench.peers("snap", "minimap2"))
    judge_speed(bench, name, outcomes, standard.peer, standard.speed_ratio)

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
