"""map: agreement with bwa mem on five real read sets, and variant calls from each."""

from pathlib import Path

from benchmarks.accuracy import agreement_percent
from benchmarks.bench import Bench
from benchmarks.mapping import kept_bwa_output, map_with
from benchmarks.processes import UnavailableError, measure, piped, require
from benchmarks.workloads import Workload, blocks_of, write_whole

READ_LENGTHS = {
    "na12878_chr20": 101,
    "shigella_hiseq150": 150,
    "spneumo_trimmed100": 100,
    "yeast_chip50": 50,
    "sarscov2_miseq250": 250,
}
WITH_TRUTH = "na12878_chr20"

Variant = tuple[str, ...]  # contig, position, reference allele, other allele


def real_set(bench: Bench, name: str) -> Workload:
    folder, genome = bench.shared / "data" / name, bench.work / f"{name}.fa"
    if not folder.is_dir():
        raise UnavailableError(f"{folder} is missing; see --shared")
    if not genome.exists():
        write_whole(genome, blocks_of(folder / "ref.fa.gz"))
    return Workload(name, genome, (folder / "r1.fq.gz", folder / "r2.fq.gz"), READ_LENGTHS[name])


def normalised(bench: Bench, vcf: Path, genome: Path) -> set[Variant]:
    table = bench.scratch / "variants.tsv"
    split = ["bcftools", "norm", "-m", "-any", "-f", str(genome), "-Ou", str(vcf)]
    measure(piped(split, ["bcftools", "query", "-f", r"%CHROM %POS %REF %ALT\n"]), table)
    return {tuple(line.split()) for line in table.read_text().splitlines()}


def called(bench: Bench, sam: Path, genome: Path) -> set[Variant]:
    calls = bench.scratch / "calls.vcf"
    steps = piped(
        [require("samtools"), "sort", "-u", sam],
        [require("bcftools"), "mpileup", "-Ou", "-f", genome, "-"],
        ["bcftools", "call", "-mv", "-Ou"],
        ["bcftools", "view", "-i", "QUAL>=20"],
    )
    measure(steps, calls)
    return normalised(bench, calls, genome)


def compare_calls(bench: Bench, workload: Workload, outputs: dict[str, Path]) -> None:
    truth = normalised(bench, workload.reads[0].with_name("truth.vcf.gz"), workload.genome)
    snps = {variant for variant in truth if len(variant[2]) == len(variant[3])}
    indels = truth - snps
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


def run(bench: Bench) -> None:
    for name in READ_LENGTHS:
        workload = real_set(bench, name)
        outputs = {"sureseed": bench.scratch / f"{name}.sam", "bwa": kept_bwa_output(bench, workload)}
        cost = map_with(bench, "sureseed", workload, outputs["sureseed"])
        agreement = agreement_percent(outputs["sureseed"], outputs["bwa"])
        bench.record(name, "sureseed", cost, agreement_percent=agreement)
        bench.target(f"{name}: % of bwa mem's confident reads at the same spot", agreement, at_least=99.5)
        if name == WITH_TRUTH:
            compare_calls(bench, workload, outputs)
