"""map: speed, scores, proofs and variant calls on real read sets."""

from pathlib import Path

from benchmarks.accuracy import agreement_percent
from benchmarks.bench import Bench, for_each
from benchmarks.calling import called, snps_and_indels, truth_in
from benchmarks.contests import Contest, fastest_peers, judge_bound, kept_bwa_output, mapper
from benchmarks.datasets import READ_LENGTHS, hum, real_set
from benchmarks.processes import measure
from benchmarks.workloads import Workload, genome, repeated

COPIES = {  # a set's reads are mapped so many times over, for a steady time
    "na12878_hum": 4,
    "na12878_whole_chr20": 1,
    "na12878_chr20": 4,
    "shigella_hiseq150": 3,
    "spneumo_trimmed100": 4,
    "yeast_chip50": 4,
    "sarscov2_miseq250": 3,
    "human_chrM": 12,
    "human_hic": 8,
    "yeast_hic": 1,
    "mhc": 1,
    "mammoth": 4,
    "mammoth_hum": 1,
}
LEAD = 4  # times the speed of the fastest peer
ALL_FOREIGN = "mammoth_hum"  # it need not lead
WITH_TRUTH = "na12878_chr20"


def workload_of(bench: Bench, name: str) -> Workload:
    if name.endswith("_hum"):
        reads = WITH_TRUTH if name == "na12878_hum" else "mammoth"
        return real_set(bench, reads)._replace(name=name, genome=hum(bench))
    if name == "na12878_whole_chr20":
        return real_set(bench, WITH_TRUTH)._replace(name=name, genome=genome(bench.work, "chr20"))
    return real_set(bench, name)


def compare_calls(bench: Bench, workload: Workload, outputs: dict[str, Path]) -> None:
    truth = truth_in(bench, workload.reads[0].with_name("truth.vcf.gz"), workload.genome)
    snps, indels = snps_and_indels(truth)
    bench.record(f"{workload.name}_calls", "truth", true_snps=len(snps), true_indels=len(indels))
    found = {}
    for tool, sam in outputs.items():
        calls = called(bench, sam, workload.genome)
        found[tool] = {
            "calls": len(calls),
            "true_snps": len(calls & snps),
            "true_indels": len(calls & indels),
        }
        bench.record(f"{workload.name}_calls", tool, None, **found[tool])
    ours, bwa = found["sureseed"], found["bwa"]
    bench.target("bcftools: true SNPs", ours["true_snps"], at_least=bwa["true_snps"])
    bench.target("bcftools: true indels", ours["true_indels"], at_least=bwa["true_indels"])
    bench.target("bcftools: calls", ours["calls"], at_most=int(1.03 * bwa["calls"]))


def compare_with_bwa(bench: Bench, workload: Workload) -> None:
    name, ours, bwa = workload.name, bench.scratch / "once.sam", kept_bwa_output(bench, workload)
    measure(mapper(bench, "sureseed", workload, ours))
    verdicts = judge_bound(bench, workload, "bwa", ours, bwa)
    bench.target(
        f"{name}: confident reads that bwa mem aligns better, against the reverse",
        verdicts.peer_better_than_confident,
        at_most=verdicts.ours_better_than_confident,
    )
    agreement = agreement_percent(ours, bwa)
    bench.record(f"{name}_agreement", "sureseed", agreement_percent=agreement)
    if name in READ_LENGTHS:  # in the hard sets, either part of a split read may be the primary record
        bench.target(f"{name}: % of bwa mem's confident reads at the same spot", agreement, at_least=99.5)
    if name == WITH_TRUTH:
        compare_calls(bench, workload, {"sureseed": ours, "bwa": bwa})


def race(bench: Bench, name: str) -> None:
    workload = workload_of(bench, name)
    contest, reads = Contest(bench, workload), repeated(workload, COPIES[name], bench.scratch)
    if name == "na12878_whole_chr20":
        contest.enter("sureseed", reads=reads)
        bench.target(f"{name}: % of mapped reads with XP 0", contest.proven_percent, at_least=96)
        return
    contest.run(fastest_peers(bench, workload), None if name == ALL_FOREIGN else LEAD, reads)
    if name == "na12878_hum" and bench.peers("bwa"):
        contest.enter("bwa", reads=repeated(workload, 1, bench.scratch))
    compare_with_bwa(bench, workload)


PARTS = for_each(race, COPIES)
