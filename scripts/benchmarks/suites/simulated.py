"""map: dwgsim's pairs of 50 to 250 bases, close and 4% away, on human chrX and P. falciparum."""

import math
from typing import NamedTuple

from benchmarks.accuracy import ORIGIN_TOLERANCE, accuracy_of, errors_by_mapq, primary_placements
from benchmarks.bench import Bench, by_name, for_each
from benchmarks.contests import FAST_PEERS, FASTEST_PEERS, Contest, kept_bwa_output, map_with
from benchmarks.workloads import simulated, thinned

MAPQ_BANDS = (0, 1, 10, 20, 30, 40, 60)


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
STANDARDS = {
    f"{kind}{reads}": standard
    for reads in ("50", "100", "250", "150_falciparum")  # the last genome is 81% A and T
    for kind, standard in (("pe", CLOSE), ("div", DIVERGED))
}


def race(bench: Bench, name: str, *peers: str, lead: float | None = None) -> Contest:
    contest = Contest(bench, simulated(bench.work, name), ORIGIN_TOLERANCE)
    contest.run(bench.peers(*peers), lead)
    return contest


def judge_speed(bench: Bench, contest: Contest, peer: str, ratio: float) -> None:
    """By the time of the whole process."""
    if peer in contest.costs:
        value = contest.costs[peer].seconds / contest.costs["sureseed"].seconds
        bench.target(f"{contest.workload.name}: times the speed of {peer}", value, at_least=ratio)


def record_calibration(bench: Bench, contest: Contest) -> None:
    """How often reads are wrong at each MAPQ, and how often that MAPQ says they should be."""
    placements = primary_placements(contest.output("sureseed"))
    for band, errors in errors_by_mapq(placements, MAPQ_BANDS, ORIGIN_TOLERANCE).items():
        bench.record(f"{contest.workload.name}_mapq_from_{band}", "sureseed", None, **errors._asdict())


def pe150(bench: Bench) -> None:
    contest = race(bench, "pe150", *FASTEST_PEERS, CLOSE.peer, "bwa")
    judge_speed(bench, contest, CLOSE.peer, CLOSE.speed_ratio)
    judge_speed(bench, contest, "bwa", 20)
    cost, accuracy = contest.costs["sureseed"], contest.accuracies["sureseed"]
    bench.target("pe150: % right", accuracy.right_percent, at_least=98.87)
    bench.target("pe150: % at MAPQ >= 30", accuracy.mapq30_percent, at_least=97.5)
    bench.target("pe150: wrong at MAPQ >= 30", accuracy.mapq30_wrong, at_most=10)
    bench.target("pe150: peak MB", cost.peak_mb, at_most=800)
    record_calibration(bench, contest)


def div150(bench: Bench) -> None:
    contest = race(bench, "div150", *FASTEST_PEERS, DIVERGED.peer, "bwa", lead=5)
    judge_speed(bench, contest, DIVERGED.peer, DIVERGED.speed_ratio)
    accuracy = contest.accuracies["sureseed"]
    bench.target("div150: % right", accuracy.right_percent, at_least=98.7)
    bench.target("div150: wrong at MAPQ >= 30", accuracy.mapq30_wrong, at_most=20)
    record_calibration(bench, contest)


def restated(bench: Bench, name: str) -> None:
    """Race the fast peers on all the reads, and bwa mem's accuracy on a subset."""
    standard = STANDARDS[name]
    contest = race(bench, name, *FAST_PEERS, standard.peer)
    judge_speed(bench, contest, standard.peer, standard.speed_ratio)
    if name == "div50":
        bench.target("div50: % right", contest.accuracies["sureseed"].right_percent, at_least=96.2)

    subset, output = thinned(contest.workload, standard.subset_step), bench.scratch / "subset.sam"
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


PARTS = by_name(pe150, div150) | for_each(restated, STANDARDS)
