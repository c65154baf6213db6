"""map --bisulfite, judged by MethylDackel and by Bismark's programs, with the manual's recipes."""

import itertools
from pathlib import Path

import pysam

from benchmarks.bench import Bench
from benchmarks.datasets import real_set
from benchmarks.processes import measure, require, run_apart
from benchmarks.simulators.bisulfite import KEPT_ELSEWHERE, KEPT_IN_CPG
from benchmarks.suites.downstream.duplicates import mapped_primaries
from benchmarks.workloads import read_files

PAIRS = 20_000
SWAPPED = {"directional": [False], "pbat": [True], "non-directional": [False, True]}  # the mates, in turn
FOR_BISMARK = ["view", "-b", "-f", "0x2", "-F", "0x900"]


def write_library(sources: tuple[Path, ...], kind: str, path: Path) -> None:
    first, second = (pysam.FastxFile(str(source)) for source in sources)
    with first, second, path.open("w") as file:
        for is_swapped, *pair in zip(itertools.cycle(SWAPPED[kind]), first, second):
            file.writelines(f"{read}\n" for read in (pair[::-1] if is_swapped else pair))


def called_percent(bench: Bench, genome: Path, bam: Path) -> dict[str, float]:
    """Methylated, in each context. It is read from the tables for methylKit, whose sites are checked too."""
    prefix, percents = bench.scratch / "calls", {}
    measure([require("MethylDackel"), "extract", "--methylKit", "--CHH", "-o", prefix, genome, bam])
    with pysam.FastaFile(str(genome)) as letters:
        for context in "CpG", "CHH":
            lines = Path(f"{prefix}_{context}.methylKit").read_text().splitlines()[1:]
            sites = [line.split("\t")[1:6] for line in lines]
            misplaced = sum(
                letters.fetch(contig, int(at) - 1, int(at)).upper() != {"F": "C", "R": "G"}[strand]
                for contig, at, strand, *_ in sites
            )
            bench.target(
                f"{bam.stem}: {context} sites for methylKit that are no cytosine", misplaced, at_most=0
            )
            depth = sum(int(site[3]) for site in sites)
            percents[context] = sum(int(site[3]) * float(site[4]) for site in sites) / depth
    return percents


def library_kinds(bench: Bench, genome: Path) -> None:
    pairs, reads = read_files(bench.scratch, "converted", paired=True), bench.scratch / "library.fq"
    run_apart("simulators.bisulfite", genome, PAIRS, *pairs)
    for kind in SWAPPED:
        bam = bench.scratch / f"{kind}.bam"
        write_library(pairs, kind, reads)
        bench.sureseed(
            "map", genome, reads, "--interleaved", "--bisulfite", "--sort", "-o", bam, warm_up=False
        )
        found = called_percent(bench, genome, bam)
        # Sequencing errors move a level by about a quarter of a point, and chance moves CpG's.
        for context, kept, room in ("CpG", KEPT_IN_CPG, 1.5), ("CHH", KEPT_ELSEWHERE, 0.4):
            limits = {"at_least": 100 * kept - room, "at_most": 100 * kept + room}
            bench.target(f"{kind}: % methylated in {context}, by MethylDackel", found[context], **limits)


def bismark_tools(bench: Bench, genome: Path) -> None:
    plain, pairs, marked = (bench.scratch / f"{name}.bam" for name in ("plain", "pairs", "marked"))
    words = "map", genome, *real_set(bench, "bisulfite").reads, "--bisulfite"
    bench.sureseed(*words, "-o", plain, warm_up=False)
    bench.sureseed(*words, "-o", marked, "--markdup", warm_up=False)
    measure([require("samtools"), *FOR_BISMARK, "-o", pairs, plain])
    measure([require("deduplicate_bismark"), "-p", "--bam", "--output_dir", bench.scratch, pairs])
    kept = bench.scratch / "pairs.deduplicated.bam"
    proper = [each for each in mapped_primaries(marked) if each.is_proper_pair]
    ours, theirs = sum(each.is_duplicate for each in proper), len(proper) - len(mapped_primaries(kept))
    bench.record("bisulfite", "bismark", duplicates=theirs, ours=ours)
    # Bismark compares the ends as they are clipped.
    bench.target(
        "duplicates, as a % of deduplicate_bismark's", 100 * ours / theirs, at_least=99.5, at_most=100.5
    )
    options = ["-p", "--comprehensive", "--mbias_off", "-o", bench.scratch]
    measure([require("bismark_methylation_extractor"), *options, kept])
    calls = [
        line.split("\t")
        for line in (bench.scratch / f"CpG_context_{kept.stem}.txt").read_text().splitlines()[1:]
    ]
    with pysam.FastaFile(str(genome)) as letters:
        misplaced = sum(
            "CG" not in letters.fetch(contig, max(int(at) - 2, 0), int(at) + 1).upper()
            for _, _, contig, at, _ in calls
        )
    bench.target("Bismark's extractor: CpG calls that lie in no CpG", misplaced, at_most=0)
    percent = 100 * sum(call[1] == "+" for call in calls) / len(calls)
    gap = abs(percent - called_percent(bench, genome, marked)["CpG"])
    bench.target("points between the CpG levels of Bismark's extractor and of MethylDackel", gap, at_most=1)


def methylation(bench: Bench) -> None:
    genome = real_set(bench, "bisulfite").genome
    measure([require("samtools"), "faidx", genome])
    library_kinds(bench, genome)
    bismark_tools(bench, genome)
