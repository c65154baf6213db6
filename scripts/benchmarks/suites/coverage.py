"""map --coverage: its cost, its table beside samtools', and MetaBAT's bins from a sheet's table."""

from collections import Counter
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np

from benchmarks.bench import Bench
from benchmarks.contests import mapper
from benchmarks.processes import measure, require
from benchmarks.rounds import in_rounds, median_cost
from benchmarks.simulators.sequences import fasta, pairs_from
from benchmarks.workloads import simulated, write_whole

GENOMES, GENOME_LENGTH, CONTIG_LENGTH, SAMPLES = 30, 600_000, 5000, 4
BINNER_SEEDS = range(1, 6)  # its bins swing widely from one to the next


def cells_of(path: Path) -> list[list[str]]:
    return [line.split("\t") for line in path.read_text().splitlines()[1:]]


def measure_cost(bench: Bench) -> None:
    pairs, bam, table = simulated(bench.work, "pe150"), bench.scratch / "out.bam", bench.scratch / "table.tsv"
    plain = mapper(bench, "sureseed", pairs, bam)
    commands = {
        "plain": plain,
        "coverage": [*plain, "--coverage", table],
        "identity": [*plain, "--min-identity", 95],
    }
    for command in commands.values():  # compiles
        measure(command)
    runs = in_rounds({name: partial(measure, command) for name, command in commands.items()}, bench.rounds)
    costs = {name: median_cost(each) for name, each in runs.items()}
    for name, cost in costs.items():
        bench.record(f"pe150_{name}", "sureseed", cost)
    added = 100 * (costs["coverage"].cpu_seconds / costs["plain"].cpu_seconds - 1)
    bench.target("--coverage: % more CPU time", added, at_most=10)
    for options in ["--sort"], ["--markdup", "--min-identity", "98"]:
        measure([*commands["coverage"], *options])
        measure([require("samtools"), "coverage", bam], bench.scratch / "theirs.tsv")
        theirs = [[line[0], *line[2:5], line[6]] for line in cells_of(bench.scratch / "theirs.tsv")]
        differing = sum(
            one != other for one, other in zip(sorted(cells_of(table)), sorted(theirs), strict=True)
        )
        bench.target(f"--coverage {' '.join(options)}: lines unlike samtools'", differing, at_most=0)


def write_community(bench: Bench) -> None:
    """Genomes of random codons. Each two share their codons' frequencies, so depth must tell those apart."""
    random, codons = np.random.default_rng(1), np.array(list(product(range(4), repeat=3)), np.uint8)
    usages = random.dirichlet([5] * len(codons), GENOMES // 2).repeat(2, axis=0)
    genomes = [random.choice(codons, GENOME_LENGTH // 3, p=usage).ravel() for usage in usages]
    contigs = {
        f"genome{number}.{piece}": contig
        for number, whole in enumerate(genomes)
        for piece, contig in enumerate(whole.reshape(-1, CONTIG_LENGTH))
    }
    write_whole(bench.scratch / "contigs.fa", (text for each in contigs.items() for text in fasta(*each)))
    lines = ["sample,reads,mates\n"]
    for sample in range(SAMPLES):
        counts = (GENOME_LENGTH / 300 * random.lognormal(1.5, 1, GENOMES)).astype(int)
        pairs = [
            pairs_from("genome", whole, count, random) for whole, count in zip(genomes, counts, strict=True)
        ]
        for mate in 0, 1:
            write_whole(
                bench.scratch / f"{sample}_{mate}.fq", (read for each in pairs for read in each[mate])
            )
        lines.append(f"sample{sample},{sample}_0.fq,{sample}_1.fq\n")
    (bench.scratch / "sheet.csv").write_text("".join(lines))


def binned_rightly(bench: Bench, table: Path, seed: int) -> int:
    """The contigs that MetaBAT puts in a bin whose commonest genome is theirs."""
    folder, contigs = bench.scratch / f"{table.stem}_bins{seed}", bench.scratch / "contigs.fa"
    measure([require("metabat2"), "-i", contigs, "-a", table, "-l", "--seed", seed, "-o", folder / "bin"])
    bins = [
        Counter(name.partition(".")[0] for name in path.read_text().split()) for path in folder.glob("bin.*")
    ]
    right = sum(max(each.values()) for each in bins)
    wrong = sum(each.total() for each in bins) - right
    bench.record(f"community_{table.stem}", "metabat2", None, bins=len(bins), right=right, wrong=wrong)
    return right


def measure_binning(bench: Bench) -> None:
    """From our table, and from the one that MetaBAT's own program makes of the same BAM files."""
    summariser, folder = require("jgi_summarize_bam_contig_depths"), bench.scratch
    ours, theirs = folder / "ours.tsv", folder / "theirs.tsv"
    write_community(bench)
    options = "--samples", folder / "sheet.csv", "-o", folder / "samples", "--sort", "--coverage", ours
    bench.sureseed("map", folder / "contigs.fa", *options, warm_up=False)
    measure([summariser, "--outputDepth", theirs, *sorted(folder.glob("samples/*.bam"))])
    right, standard = (
        sum(binned_rightly(bench, table, seed) for seed in BINNER_SEEDS) for table in (ours, theirs)
    )
    bench.target("MetaBAT: contigs binned rightly", right, at_least=max(0.95 * standard, 1))


PARTS = {"cost": measure_cost, "binning": measure_binning}
