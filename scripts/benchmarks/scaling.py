"""What the suites on synthetic genomes share. The index stays in WORK/scale, beside its genome."""

import os
import shutil
from pathlib import Path
from typing import NamedTuple

from benchmarks.accuracy import ORIGIN_TOLERANCE, UNMAPPED, Accuracy, accuracy_of, origin_of, proven_percent
from benchmarks.bench import Bench
from benchmarks.contests import BWA_STEP, judge_bound, loading_and_whole, timer
from benchmarks.datasets import HARD_TOLERANCE, hard_reads, shared_genome
from benchmarks.processes import ROOT, SURESEED, Cost, UnavailableError, measure, run_apart
from benchmarks.rounds import in_rounds
from benchmarks.strobealign import map_in_turn
from benchmarks.suites.indexing import bytes_in
from benchmarks.workloads import (
    PLANTED,
    PLANTED_MISMATCHES,
    Synthetic,
    Workload,
    first_reads,
    genome,
    synthetic_files,
    thinned,
)

HUMAN_MEGABASES, MIX_PAIRS = 3100, 500_000
PEAK_BYTES, CAPPED_BYTES, CAP = 13e9, 8e9, "8G"
MEMORY_A_BASE, DISK_A_BASE = 6.5, 8  # bytes, strobealign and a capped index included
# What release 1.0.0 reached on the plain genome of 3.1 Gb, with 2 threads of an AMD EPYC.
MIX_RIGHT_PERCENT, FIND_SECONDS = 97.69, 16.2


class Run(NamedTuple):
    sam: Path
    cost: Cost
    mapping_seconds: float  # of CPU, less a run on one pair
    accuracy: Accuracy
    proven_percent: float


def recovered(sam: Path) -> tuple[int, int]:
    """How many reads have a hit exactly at their origin, and how many hits there are."""
    names, hits = set(), 0
    with sam.open() as lines:
        for line in lines:
            if not line.startswith("@"):
                name, flag, contig, position, _ = line.split("\t", 4)
                if not int(flag) & UNMAPPED:
                    hits += 1
                    if origin_of(name)[:2] == [contig, position]:
                        names.add(name)
    return len(names), hits


def measure_index(bench: Bench, name: str, reference: Path, folder: Path, *options: str) -> Cost:
    shutil.rmtree(folder, ignore_errors=True)
    measure([*SURESEED, "index", ROOT / "data_samples/viruses.fa", "-o", bench.scratch / "warm-up"])
    cost = bench.sureseed("index", reference, *options, "-o", folder, warm_up=False)
    bench.record(f"{name}_index", "sureseed", cost, gigabytes=bytes_in(folder) / 1e9)
    os.sync()  # or the index would still be going to disk during the next run
    return cost


def measure_find(bench: Bench, made: Synthetic) -> Cost:
    name, output = made.pairs.name, bench.scratch / "find.sam"
    (one,) = first_reads(made.pairs._replace(reads=(made.planted,)), 1, bench.scratch).reads
    for reads in one, made.planted:  # the first run compiles
        arguments = made.pairs.genome, reads, "-k", PLANTED_MISMATCHES, "-o", output
        cost = bench.sureseed("find", *arguments, warm_up=False)
    found, hits = recovered(output)
    bench.record(f"{name}_find", "sureseed", cost, hits=hits)
    bench.target(f"{name}: planted reads that find recovers", found, at_least=PLANTED)
    return cost


def speed_figures(mapping_seconds: float, accuracy: Accuracy) -> dict[str, float]:
    microseconds = 1e6 * mapping_seconds / accuracy.reads
    return {"mapping_seconds": mapping_seconds, "microseconds_a_read": microseconds, **accuracy._asdict()}


def measure_map(bench: Bench, workload: Workload, tolerance: int, index: Path) -> tuple[Run, Cost]:
    """Map all the reads, and one pair."""
    output = bench.scratch / f"{workload.name}.sam"
    job = timer(bench, "sureseed", workload, output, index)
    start, cost = loading_and_whole(in_rounds({"map": job}, bench.rounds)["map"])
    seconds = cost.cpu_seconds - start.cpu_seconds
    run = Run(output, cost, seconds, accuracy_of(output, tolerance), proven_percent(output))
    figures = speed_figures(run.mapping_seconds, run.accuracy)
    figures["elapsed_seconds"] = cost.seconds - start.seconds
    bench.record(f"{workload.name}_start", "sureseed", start)
    bench.record(workload.name, "sureseed", cost, proven_percent=run.proven_percent, **figures)
    return run, start


def index_and_map(bench: Bench, workload: Workload, tolerance: int, cap: str, peak_bytes: float) -> Run:
    name, index = workload.genome.stem, Path(f"{workload.genome}.sureseed")
    if not (bench.reuse and index.exists()):
        cost = measure_index(bench, name, workload.genome, index, "--max-size", cap)
        bench.target(f"{name}: peak MB of index", cost.peak_mb, at_most=peak_bytes / 2**20)
    run, _ = measure_map(bench, workload, tolerance, index)
    bench.target(f"{name}: peak MB of map", run.cost.peak_mb, at_most=peak_bytes / 2**20)
    return run


def measure_capped(bench: Bench, mix: Workload, default: Run) -> Run:
    """The mix within the cap. The default index serves if it already fits."""
    if default.cost.peak_mb * 2**20 <= CAPPED_BYTES:
        return default
    mix, folder = mix._replace(name=f"{mix.name}_capped"), bench.scratch / "capped"
    measure_index(bench, mix.name, mix.genome, folder, "--max-size", CAP)
    run, _ = measure_map(bench, mix, HARD_TOLERANCE, folder)
    shutil.rmtree(folder)
    least = default.accuracy.right_percent - 0.05
    bench.target(f"{mix.name}: % right, against the default", run.accuracy.right_percent, at_least=least)
    return run


def measure_strobealign(
    bench: Bench, sets: dict[Workload, int], runs: dict[Workload, Run]
) -> dict[Workload, float]:
    """Its seconds of mapping for each set."""
    results = dict(zip(sets, map_in_turn(bench, list(sets)), strict=True))
    for workload, (sam, seconds, peak_mb) in results.items():
        figures = speed_figures(seconds, accuracy_of(sam, sets[workload]))
        bench.record(workload.name, "strobealign", None, peak_mb=peak_mb, **figures)
        judge_bound(bench, workload, "strobealign", runs[workload].sam, sam)
    return {workload: result.mapping_seconds for workload, result in results.items()}


def measure_indexed_peers(bench: Bench, mix: Workload, ours: Run) -> None:
    """minibwa and bwa mem, if their indexes are there: at 3.1 Gb, each takes about an hour to build."""
    for peer in bench.peers("minibwa", "bwa"):
        if bench.peer_folder(peer, mix).exists():
            reads, output = thinned(mix, BWA_STEP) if peer == "bwa" else mix, bench.scratch / f"{peer}.sam"
            start, cost = timer(bench, peer, reads, output)()
            figures = speed_figures(cost.cpu_seconds - start.cpu_seconds, accuracy_of(output, HARD_TOLERANCE))
            bench.record(mix.name, peer, cost, **figures)
            if reads is mix:
                judge_bound(bench, mix, peer, ours.sam, output)


def require_room(bench: Bench, memory: float, disk: float, kept: Path) -> None:
    """What an earlier run left in `kept` counts as free."""
    installed = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    if installed < memory or shutil.disk_usage(bench.work).free + bytes_in(kept) < disk:
        raise UnavailableError(f"it needs {memory / 1e9:.0f} GB of memory and {disk / 1e9:.0f} GB of disk")


def synthetic(bench: Bench, megabases: int, harder: bool = False) -> Synthetic:
    made = synthetic_files(bench.work, megabases, harder)
    if not made.planted.exists():  # it is written last
        for source in ("chrX", "chr20") if harder else ("chrX",):
            genome(bench.work, source)
        centromeres = [shared_genome(bench, "centromeres")] if harder else []
        run_apart("simulators.synthetic", bench.work, megabases, *centromeres)
    return made


def prepared(bench: Bench, megabases: int, harder: bool) -> tuple[Synthetic, Workload]:
    """The genome with its own reads, and the mix."""
    made = synthetic(bench, megabases, harder)
    return made, hard_reads(made.pairs.genome, "mix", "mix", MIX_PAIRS)


def measure_scale(bench: Bench, megabases: int, harder: bool = False) -> None:
    """All of Sureseed's runs come first, as strobealign pushes our index out of memory."""
    kept = Path(f"{synthetic_files(bench.work, megabases, harder).pairs.genome}.sureseed")
    require_room(bench, MEMORY_A_BASE * megabases * 1e6, DISK_A_BASE * megabases * 1e6, kept)
    made, mix = prepared(bench, megabases, harder)
    own, name, index = made.pairs, made.pairs.name, Path(f"{mix.genome}.sureseed")
    if not (bench.reuse and index.exists()):
        cost = measure_index(bench, name, mix.genome, index)
        bench.target(f"{name}: seconds to index", cost.seconds, at_most=180)
        bench.target(f"{name}: peak MB of index", cost.peak_mb, at_most=PEAK_BYTES / 2**20)
    for path in index.iterdir():  # into the page cache
        measure(["cat", path])
    sets, runs = {mix: HARD_TOLERANCE, own: ORIGIN_TOLERANCE}, {}
    for workload, tolerance in sets.items():
        runs[workload], start = measure_map(bench, workload, tolerance, index)
        bench.target(f"{workload.name}: seconds to the first record", start.seconds, at_most=2)
        bench.target(
            f"{workload.name}: peak MB of map", runs[workload].cost.peak_mb, at_most=PEAK_BYTES / 2**20
        )
    bench.target(f"{mix.name}: wrong at MAPQ >= 30", runs[mix].accuracy.mapq30_wrong, at_most=10)
    find = measure_find(bench, made)

    leads = []  # a run of the mix, and how many times strobealign's speed it must reach
    if harder:
        leads = [(mix.name, runs[mix], 3)]
    elif megabases == HUMAN_MEGABASES:
        bench.target(f"{name}: seconds of find", find.seconds, at_most=FIND_SECONDS)
        bench.target(f"{name}: % of mapped reads with XP 0", runs[own].proven_percent, at_least=94)
        right = round(runs[mix].accuracy.right_percent, 2)
        bench.target(f"{mix.name}: % right", right, at_least=MIX_RIGHT_PERCENT)
        capped, label = measure_capped(bench, mix, runs[mix]), f"{mix.name} within {CAP}"
        bench.target(f"{label}: peak MB of map", capped.cost.peak_mb, at_most=CAPPED_BYTES / 2**20)
        leads = [(mix.name, runs[mix], 4), (label, capped, 10)]
    measure_indexed_peers(bench, mix, runs[mix])
    if bench.peers("strobealign"):
        seconds = measure_strobealign(bench, sets, runs)[mix]
        for label, run, lead in leads:
            bench.target(
                f"{label}: times the speed of strobealign", seconds / run.mapping_seconds, at_least=lead
            )
