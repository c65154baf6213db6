"""map --preset ancient: short damaged reads beside bwa aln, reference bias, and a mammoth's damage curve."""

import csv
import functools
import json
from collections import Counter
from pathlib import Path

from benchmarks.accuracy import (
    REVERSE,
    agreement_percent,
    is_right,
    primary_placements,
    primary_records,
)
from benchmarks.bench import Bench, by_name, for_each
from benchmarks.calling import sorted_bam
from benchmarks.contests import mapper
from benchmarks.datasets import arms, real_set, relative_reads, set_file, shared_genome, simulated_on
from benchmarks.presets import (
    at_human_size,
    by_names,
    judge_lead,
    our_result,
    peer_result,
    scored,
)
from benchmarks.processes import Command, measure, piped, require
from benchmarks.simulators.diverged import Relative, allele_reads
from benchmarks.workloads import Workload

ROWS = {
    f"{kind}{length}_{percent}": Relative(percent, length, 5000, damaged=True, foreign=foreign)
    for kind, foreign in (("damaged", 0.0), ("extract", 0.9))
    for length, percent in ((30, 0), (30, 2), (35, 2), (35, 5), (50, 5), (50, 10))
}
CUSTOMARY_MAPQ = 25
ALLELE_LENGTHS, ALLELE_SITES = range(30, 36), 20_000
CURVES = {
    "c_to_t_5": ("5p", "C>T"),
    "g_to_a_5": ("5p", "G>A"),
    "c_to_t_3": ("3p", "C>T"),
    "g_to_a_3": ("3p", "G>A"),
}
CURVE_POINTS = 2  # the two programs may count somewhat different reads, of only 3,000
CONTROL = "yeast_chip50"  # whatever maps to its genome is taken as false


def aln_command(bench: Bench, reads: Workload, sam: Path) -> Command:
    index = bench.peer_index("bwa", reads)
    search = ["bwa", "aln", "-n", "0.01", "-o", 2, "-l", 1024, "-t", bench.threads, index, *reads.reads]
    return piped(search, ["bwa", "samse", index, "-", *reads.reads], into=sam)


def with_both(bench: Bench, workload: Workload, *options: str | Path) -> dict[str, Path]:
    """The SAM files, where the time does not matter."""
    sams = {"sureseed": bench.scratch / "sureseed.sam"}
    measure([*mapper(bench, "sureseed", workload._replace(preset="ancient"), sams["sureseed"]), *options])
    if bench.peers("bwa"):
        sams["bwa_aln"] = peer_result(bench, workload, "bwa_aln", functools.partial(aln_command, bench)).sam
    return sams


def row(bench: Bench, label: str) -> None:
    workload = relative_reads(arms(bench), label, ROWS[label])._replace(preset="ancient")
    name, judge, result = workload.name, by_names(workload), our_result(bench, workload)
    ours = scored(bench, name, "sureseed", result, judge)
    if bench.peers("bwa"):
        aln = peer_result(bench, workload, "bwa_aln", functools.partial(aln_command, bench))
        theirs = scored(bench, name, "bwa_aln", aln, judge)
        bench.target(f"{name}: % right", ours.right_percent, at_least=theirs.right_percent - 0.3)
        bench.target(f"{name}: wrong at MAPQ >= 30", ours.mapq30_wrong, at_most=theirs.mapq30_wrong + 5)
        judge_lead(bench, name, "bwa_aln", result, aln)


def alleles(bench: Bench) -> None:
    simulate = functools.partial(allele_reads, lengths=ALLELE_LENGTHS, sites=ALLELE_SITES)
    workload = simulated_on(arms(bench), "alleles", ALLELE_LENGTHS[-1], False, simulate)
    for tool, sam in with_both(bench, workload).items():
        kept = (each for each in primary_placements(sam) if each.mapq >= CUSTOMARY_MAPQ and is_right(each))
        counts = Counter(each.name.split("_")[-2] for each in kept)
        percent = 100 * counts["other"] / counts.total()
        bench.record(
            workload.name, tool, None, same=counts["same"], other=counts["other"], other_percent=percent
        )
        if tool == "sureseed":
            bench.target(f"% of the other allele at MAPQ >= {CUSTOMARY_MAPQ}", percent, at_least=49)


def merged_mammoth(bench: Bench, name: str, genome: str) -> Workload:
    return Workload(name, shared_genome(bench, genome), (set_file(bench, "mammoth_merged", "r1.fq.gz"),), 100)


def kept_counts(bench: Bench, name: str, sams: dict[str, Path]) -> dict[str, int]:
    counts = {
        tool: sum(each.mapq >= CUSTOMARY_MAPQ for each in primary_placements(sam))
        for tool, sam in sams.items()
    }
    for tool, count in counts.items():
        bench.record(name, tool, mapq25=count)
    return counts


def mapdamage_curves(bench: Bench, sam: Path, reference: Path) -> dict[str, dict[int, float]]:
    """Each share by its distance from the end, from 0. The table has a row for each contig and strand."""
    folder, bam = bench.scratch / "mapdamage", sorted_bam(bench, sam)
    measure([require("mapDamage"), "-i", bam, "-r", reference, "-d", folder, "--no-stats", "--no-plot"])
    with (folder / "misincorporation.txt").open() as lines:
        rows = list(csv.DictReader((line for line in lines if line[0] != "#"), delimiter="\t"))
    curves = {}
    for name, (end, change) in CURVES.items():
        changed, bases = Counter[int](), Counter[int]()
        for each in rows:
            if each["End"] == end:
                changed[int(each["Pos"]) - 1] += int(each[change])
                bases[int(each["Pos"]) - 1] += int(each[change[0]])
        curves[name] = {distance: changed[distance] / max(count, 1) for distance, count in bases.items()}
    return curves


def mammoth(bench: Bench) -> None:
    workload, summary = merged_mammoth(bench, "mammoth_merged", "mammoth"), bench.scratch / "summary.json"
    sams = with_both(bench, workload, "--summary", summary)
    kept_counts(bench, workload.name, sams)
    if "bwa_aln" in sams:
        agreement = agreement_percent(sams["sureseed"], sams["bwa_aln"], CUSTOMARY_MAPQ)
        bench.target(
            "mammoth_merged: % of bwa aln's reads at MAPQ >= 25 at the same spot", agreement, at_least=99.5
        )
    theirs, ours = (
        mapdamage_curves(bench, sams["sureseed"], workload.genome),
        json.loads(summary.read_text())["damage"],
    )
    for name, curve in theirs.items():
        for tool, shares in ("sureseed", ours[name]), ("mapdamage", curve):
            bench.record(f"mammoth_merged_{name}", tool, end_percent=100 * shares[0])
        apart = max(abs(share - curve[distance]) for distance, share in enumerate(ours[name]))
        bench.target(
            f"mammoth_merged: {name}, most points from mapDamage's", 100 * apart, at_most=CURVE_POINTS
        )


def control(bench: Bench) -> None:
    workload = merged_mammoth(bench, "mammoth_merged_on_yeast", CONTROL)
    counts = kept_counts(bench, workload.name, with_both(bench, workload))
    if "bwa_aln" in counts:
        bench.target(f"{workload.name}: reads at MAPQ >= 25", counts["sureseed"], at_most=counts["bwa_aln"])


def raw_pairs(bench: Bench) -> None:
    """The mammoth's pairs with their adapters, which bwa aln cannot take, against the default."""
    figures, sam = {}, bench.scratch / "raw.sam"
    for preset in None, "ancient":
        workload = real_set(bench, "mammoth")._replace(preset=preset)
        measure(mapper(bench, "sureseed", workload._replace(genome=shared_genome(bench, CONTROL)), sam))
        false = sum(each.confident for each in primary_placements(sam))
        measure(mapper(bench, "sureseed", workload, sam))
        sure = [
            (int(flag), cigar) for _, flag, _, _, mapq, cigar, _ in primary_records(sam) if int(mapq) >= 30
        ]
        clipped = sum(
            (cigar[-1] if flag & REVERSE else cigar.lstrip("0123456789")[0]) == "S" for flag, cigar in sure
        )
        figures[preset] = {"mapq30": len(sure), "five_prime_clipped": clipped, "on_yeast": false}
        bench.record("mammoth_raw", preset or "default", None, **figures[preset])
    ours, default = figures["ancient"], figures[None]
    bench.target("mammoth_raw: confident reads", ours["mapq30"], at_least=default["mapq30"])
    bench.target(
        "mammoth_raw: clipped 5' ends", ours["five_prime_clipped"], at_most=default["five_prime_clipped"]
    )


def human(bench: Bench) -> None:
    at_human_size(bench, "ancient", Relative(2, 35, 100_000, damaged=True))


PARTS = for_each(row, ROWS) | by_name(alleles, control, raw_pairs, mammoth)
ON_REQUEST = by_name(human)
