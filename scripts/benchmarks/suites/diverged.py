"""map --preset diverged: reads 5 to 25% away, beside LAST and bwa mem; designed seeds against others."""

import functools
import json
import os
import shutil
from pathlib import Path
from typing import Any

from benchmarks.accuracy import Judge, errors_by_mapq, judge_by_table, primary_placements
from benchmarks.bench import Bench, by_name, for_each
from benchmarks.contests import command_timer, loading_and_whole, mapper, timer
from benchmarks.datasets import (
    HARD_TOLERANCE,
    RELATIVES,
    arms,
    hard_reads,
    real_relative,
    relative_reads,
    set_file,
)
from benchmarks.presets import (
    Result,
    at_human_size,
    by_names,
    judge_lead,
    our_result,
    peer_result,
    result_of,
    scored,
)
from benchmarks.processes import SURESEED, Command, measure, piped
from benchmarks.rounds import in_rounds
from benchmarks.seed_hits import hit_percent, reads_and_origins
from benchmarks.simulators.diverged import Relative
from benchmarks.suites.indexing import bases_in, bytes_in
from benchmarks.workloads import Workload

ROWS = {
    **{f"single{percent}": Relative(percent, 100, 10_000) for percent in (5, 10, 15, 20)},
    **{f"pairs{percent}": Relative(percent, 150, 5000, paired=True) for percent in (10, 15, 20, 25)},
}
CALIBRATION, RANDOM = Relative(15, 100, 200_000), Relative(0, 100, 100_000, foreign=1)
CLOSE_PAIRS, CLOSE_SINGLES = 100_000, Relative(0, 100, 200_000)
ENOUGH_ERRORS = 10  # wrong or predicted, to tell a band's error rate to within about 1.5
FAMILIES = {  # those of a row are as selective, and as many, so their libraries are as large
    "1x11": {"contiguous": "1" * 11, "published": "patternhunter", "designed": "diverged-1x11-ts67"},
    "1x14": {"contiguous": "1" * 14, "published": "lastz-14of22", "designed": "diverged-1x14-ts67"},
    "3x12": {"published": "shrimp2", "designed": "diverged-3x12-ts67"},
}
FAMILY_ROWS, FAMILY_ROUNDS = ("single15", "single20"), 3


def simulated(bench: Bench, label: str, relative: Relative) -> Workload:
    return relative_reads(arms(bench), label, relative)._replace(preset="diverged")


def last_scores(bench: Bench, workload: Workload) -> Path:
    """Trained once on the first mates, and not timed."""
    if not (path := bench.work / f"{workload.name}.last-train").exists():
        options = ["-Q1", "--revsym", "--matsym", "--gapsym", "--sample-number=500", "--sample-length=150"]
        trained = bench.scratch / path.name
        measure(["last-train", *options, bench.peer_index("last", workload), workload.reads[0]], trained)
        trained.replace(path)
    return path


def last_command(bench: Bench, scores: Path, reads: Workload, sam: Path) -> Command:
    lastal, index = ["lastal", "-Q1", "-p", scores], bench.peer_index("last", reads)
    if len(reads.reads) == 1:
        return piped(
            [*lastal, "-D1e6", index, *reads.reads], ["last-split"], ["maf-convert", "sam"], into=sam
        )
    insert, deviation = (200, 150) if reads.genome.stem in RELATIVES else (400, 70)
    return piped(
        ["fastq-interleave", *reads.reads],
        [*lastal, "-i1", "-D1e4", index],
        ["last-pair-probs", "-m", "0.5", "-f", insert, "-s", deviation],
        ["maf-convert", "sam"],
        into=sam,
    )


def tuned_bwa_command(bench: Bench, reads: Workload, sam: Path) -> Command:
    tuning = "-k 11 -B 2 -T 20" if reads.genome.stem in RELATIVES else "-k 14 -B 2 -O 4"
    index = bench.peer_index("bwa", reads)
    return ["bwa", "mem", *tuning.split(), "-t", bench.threads, "-o", sam, index, *reads.reads]


def race(bench: Bench, workload: Workload, judge: Judge) -> None:
    name, results = workload.name, {"sureseed": our_result(bench, workload)}
    if bench.peers("last"):
        command = functools.partial(last_command, bench, last_scores(bench, workload))
        results["last"] = peer_result(bench, workload, "last", command)
    if bench.peers("bwa"):
        results["bwa_tuned"] = peer_result(
            bench, workload, "bwa", functools.partial(tuned_bwa_command, bench)
        )
    peers = {tool: scored(bench, name, tool, result, judge) for tool, result in results.items()}
    ours = peers.pop("sureseed")
    if peers:
        best = max(peers, key=lambda peer: peers[peer].right_percent)
        least = peers[best].right_percent - 0.5
        bench.target(f"{name}: % right, against {best}", ours.right_percent, at_least=least)
        judge_lead(bench, name, best, results["sureseed"], results[best])
    if "last" in peers:
        most = 1.5 * peers["last"].mapq30_wrong + 5
        bench.target(f"{name}: wrong at MAPQ >= 30, against last", ours.mapq30_wrong, at_most=most)


def simulated_row(bench: Bench, name: str) -> None:
    workload = simulated(bench, name, ROWS[name])
    race(bench, workload, by_names(workload))


def real_row(bench: Bench, name: str) -> None:
    workload = real_relative(bench, name)._replace(preset="diverged")
    race(bench, workload, judge_by_table(set_file(bench, name, "truth.tsv.gz")))


def calibration(bench: Bench) -> None:
    workload, sam = simulated(bench, "calibration", CALIBRATION), bench.scratch / "calibration.sam"
    measure(mapper(bench, "sureseed", workload, sam))
    mapped = (each for each in primary_placements(sam) if each.contig)
    for band, errors in errors_by_mapq(mapped, range(0, 61, 10), HARD_TOLERANCE).items():
        name = f"diverged_mapq_from_{band}"
        if max(errors.wrong, errors.expected) < ENOUGH_ERRORS:
            bench.record(name, "sureseed", None, **errors._asdict())
            continue
        measured, predicted = errors.measured_mapq, errors.predicted_mapq
        bench.record(name, "sureseed", None, **errors._asdict(), measured=measured, predicted=predicted)
        bench.target(f"{name}: MAPQ less the measured one", predicted - measured, at_least=-3, at_most=3)


def random(bench: Bench) -> None:
    """Nothing can be learned from such reads, so the most lenient scores are tried too."""
    workload, sam = simulated(bench, "random", RANDOM), bench.scratch / "random.sam"
    for options in [], ["--divergence", "25"]:
        measure([*mapper(bench, "sureseed", workload, sam), *options])
        confident = sum(each.confident for each in primary_placements(sam))
        claim = " ".join([f"of {RANDOM.count:,} random reads, those at MAPQ >= 30", *options])
        bench.target(claim, confident, at_most=RANDOM.count // 10_000 - 1)


def size(bench: Bench) -> None:
    reference, folder = arms(bench), bench.scratch / "index"
    cost = bench.sureseed("index", reference, "--preset", "diverged", "-o", folder, warm_up=False)
    bytes_a_base = bytes_in(folder) / bases_in(reference)
    shutil.rmtree(folder)
    bench.record("arms_diverged_index", "sureseed", cost, bytes_a_base=bytes_a_base)
    bench.target("index --preset diverged: bytes a base", bytes_a_base, at_most=25)


def close(bench: Bench) -> None:
    pairs = (hard_reads(arms(bench), f"close_{kind}", kind, CLOSE_PAIRS) for kind in ("clean", "mix"))
    for workload in *pairs, relative_reads(arms(bench), "close_single", CLOSE_SINGLES):
        sams = {preset: bench.scratch / f"{preset or 'default'}.sam" for preset in (None, "diverged")}
        timers = {
            preset: timer(bench, "sureseed", workload._replace(preset=preset), sam)
            for preset, sam in sams.items()
        }
        times = {}
        for preset, runs in in_rounds(timers, bench.rounds).items():
            result = result_of(workload, *loading_and_whole(runs), sams[preset])
            scored(bench, workload.name, preset or "default", result, by_names(workload))
            times[preset] = result.microseconds
        bench.target(
            f"{workload.name}: times the default's CPU time", times["diverged"] / times[None], at_most=2
        )


def with_seeds(bench: Bench, workload: Workload, seeds: str, index: Path) -> tuple[Result, dict[str, Any]]:
    """And the run's summary."""
    sam, summary = bench.scratch / "seeds.sam", bench.scratch / "summary.json"

    def command(reads: Workload) -> Command:
        return [*mapper(bench, "sureseed", reads, sam, index), "--seeds", seeds]

    measure([*command(workload), "--summary", summary])
    job = command_timer(bench, command, workload, sam)
    runs = in_rounds({"map": job}, min(bench.rounds, FAMILY_ROUNDS))["map"]
    return result_of(workload, *loading_and_whole(runs), sam), json.loads(summary.read_text())


def seeds(bench: Bench, shape: str) -> None:
    from seeddesign import parse_seeds

    workloads = [simulated(bench, row, ROWS[row]) for row in FAMILY_ROWS]
    samples = {each: reads_and_origins(each.genome, *each.reads) for each in workloads}
    anchors, index = bench.sureseed_index(arms(bench)), bench.scratch / "seeds.sureseed"
    right: dict[Workload, dict[str, float]] = {each: {} for each in workloads}
    for kind, family in FAMILIES[shape].items():
        shutil.copytree(anchors, index, copy_function=os.link)
        measure([*SURESEED, "index", arms(bench), "--seeds", family, "-o", index, "-t", bench.threads])
        megabytes = (bytes_in(index) - bytes_in(anchors)) / 1e6
        for workload, sample in samples.items():
            name = f"{workload.name}_seeds{shape}"
            result, summary = with_seeds(bench, workload, family, index)
            computed, learned = 100 * summary["seed_sensitivity"], summary["divergence"]
            hit = hit_percent([str(seed) for seed in parse_seeds(family)], *sample)
            figures = {"library_mb": megabytes, "computed_percent": computed, "hit_percent": hit}
            figures["learned_divergence"] = learned["transitions"] + learned["transversions"]
            right[workload][kind] = scored(
                bench, name, kind, result, by_names(workload), **figures
            ).right_percent
            claim = f"{name}, {kind}: computed sensitivity less the % hit"
            bench.target(claim, computed - hit, at_least=-3, at_most=3)
        shutil.rmtree(index)
    for workload, percents in right.items():
        claim = f"{workload.name}_seeds{shape}: % right with designed seeds, against the others"
        bench.target(claim, percents.pop("designed"), at_least=max(percents.values()))


def human(bench: Bench) -> None:
    right = at_human_size(bench, "diverged", Relative(10, 100, 100_000)).right_percent
    bench.target("3.1 Gb: % right of 100-base reads 10% away", right, at_least=90)


PARTS = {
    **for_each(simulated_row, ROWS),
    **for_each(real_row, RELATIVES),
    **by_name(calibration, random, size, close),
    **{f"seeds{shape}": functools.partial(seeds, shape=shape) for shape in FAMILIES},
}
ON_REQUEST = by_name(human)
