"""map: bcftools' F1 beside bwa mem's, at 30x on two stretches of chr20 with SNPs and indels of up to 50."""

from itertools import pairwise
from pathlib import Path

import pysam

from benchmarks.bench import Bench
from benchmarks.calling import Variant, called, snps_and_indels, truth_in, variants_in
from benchmarks.contests import mapper
from benchmarks.datasets import hum_or_arms
from benchmarks.processes import measure, require, run_apart
from benchmarks.workloads import MATE_LENGTH, Workload, read_files, write_whole

STARTS = {"variants": 10_000_000, "variants_second": 40_000_000}
BASES = 10_000_000


def simulate(bench: Bench, name: str) -> tuple[Workload, Path]:
    workload = Workload(name, hum_or_arms(bench), read_files(bench.work, name, paired=True), MATE_LENGTH)
    if not (truth := bench.work / f"{name}_truth.vcf").exists():  # it is written last
        start = STARTS[name]
        run_apart("simulators.variants", bench.work, start, start + BASES, *workload.reads, truth)
    return workload, truth


def calls_with(bench: Bench, tool: str, workload: Workload) -> set[Variant]:
    sam = bench.scratch / "variants.sam"
    measure(mapper(bench, tool, workload, sam))
    with pysam.FastaFile(str(workload.genome)) as reference:
        chr20, *others = reference.references
    # Calls elsewhere, from misplaced reads, count as false; so all contigs are called.
    cuts = 0, STARTS[workload.name] + BASES // 2, 10**9
    halves = [f"{chr20}:{start + 1}-{stop}" for start, stop in pairwise(cuts)]
    return called(bench, sam, workload.genome, [*halves, ",".join(others)])


def kept_bwa_calls(bench: Bench, workload: Workload) -> set[Variant]:
    if not (path := bench.work / f"{workload.genome.stem}_{workload.name}.bwa.txt").exists():
        calls = calls_with(bench, require("bwa"), workload)
        write_whole(path, (f"{' '.join(call)}\n".encode() for call in sorted(calls)))
    return variants_in(path.read_text())


def compare_calls(bench: Bench, name: str) -> None:
    workload, vcf = simulate(bench, name)
    truths = snps_and_indels(truth_in(bench, vcf, workload.genome))
    calls = {"bwa": kept_bwa_calls(bench, workload), "sureseed": calls_with(bench, "sureseed", workload)}
    for number, kind in enumerate(("snps", "indels")):
        truth, f1 = truths[number], {}
        for tool, both in calls.items():
            found = snps_and_indels(both)[number]
            f1[tool] = 200 * len(found & truth) / (len(found) + len(truth))
            counts = {"true": len(found & truth), "false": len(found - truth), "missed": len(truth - found)}
            bench.record(f"{name}_{kind}", tool, None, f1_percent=f1[tool], **counts)
        bench.target(f"{name}: F1 of {kind} in %, against bwa mem", f1["sureseed"], at_least=f1["bwa"])
