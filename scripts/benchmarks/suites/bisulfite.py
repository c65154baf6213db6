"""map --bisulfite: simulated and real directional pairs, beside minibwa map --meth."""

import statistics
from pathlib import Path

from benchmarks.accuracy import ORIGIN_TOLERANCE, agreement_percent
from benchmarks.bench import Bench, for_each
from benchmarks.calling import sorted_bam
from benchmarks.contests import Contest
from benchmarks.datasets import real_set
from benchmarks.processes import measure, require, run_apart
from benchmarks.workloads import MATE_LENGTH, Workload, genome, read_files

PAIRS = 50_000
LEAST_DEPTH = 10  # of a CpG whose levels are compared

Counts = dict[tuple[str, str], tuple[int, int]]  # by contig and position: methylated reads, and all


def simulated_pairs(bench: Bench, source: str) -> Workload:
    name = f"bisulfite_{source}"
    files = read_files(bench.work, name, paired=True)
    workload = Workload(name, genome(bench.work, source), files, MATE_LENGTH, bisulfite=True)
    if not all(path.exists() for path in files):
        run_apart("simulators.bisulfite", workload.genome, PAIRS, *files)
    return workload


def race_simulated(bench: Bench, source: str) -> None:
    contest = Contest(bench, simulated_pairs(bench, source), ORIGIN_TOLERANCE)
    contest.run(bench.peers("minibwa"), lead=3)
    if theirs := contest.accuracies.get("minibwa"):
        name, ours = contest.workload.name, contest.accuracies["sureseed"]
        bench.target(f"{name}: % right", ours.right_percent, at_least=theirs.right_percent)
        bench.target(f"{name}: wrong at MAPQ >= 30", ours.mapq30_wrong, at_most=theirs.mapq30_wrong)


def cpg_counts(bench: Bench, sam: Path, reference: Path) -> Counts:
    """By methylpy, which takes reads of MAPQ 30 or more."""
    files = [
        "--input-file",
        sorted_bam(bench, sam),
        "--ref-fasta",
        reference,
        "--path-to-output",
        bench.scratch,
    ]
    options = ["--sample", sam.stem, "--paired-end", "True", "--compress-output", "False"]
    measure([require("methylpy"), "call-methylation-state", *files, *options])
    with (bench.scratch / f"allc_{sam.stem}.tsv").open() as lines:
        sites = (line.split("\t") for line in lines)
        return {
            (site[0], site[1]): (int(site[4]), int(site[5])) for site in sites if site[3].startswith("CG")
        }


def compare_levels(bench: Bench, contest: Contest) -> None:
    counts, overall = {}, {}
    for tool in "sureseed", "minibwa":
        counts[tool] = cpg_counts(bench, contest.output(tool), contest.workload.genome)
        methylated, depth = map(sum, zip(*counts[tool].values(), strict=True))
        overall[tool] = 100 * methylated / depth
        bench.record(
            "bisulfite_cpg", tool, sites=len(counts[tool]), calls=depth, methylated_percent=overall[tool]
        )
    deep = [{site for site, (_, depth) in each.items() if depth >= LEAST_DEPTH} for each in counts.values()]
    sites = sorted(set.intersection(*deep))
    levels = [[each[site][0] / each[site][1] for site in sites] for each in counts.values()]
    bench.target(
        f"bisulfite: correlation of levels at {len(sites)} CpGs",
        statistics.correlation(*levels),
        at_least=0.99,
    )
    gap = abs(overall["sureseed"] - overall["minibwa"])
    bench.target("bisulfite: points between the overall CpG levels", gap, at_most=0.5)


def race_real(bench: Bench) -> None:
    contest = Contest(bench, real_set(bench, "bisulfite"))
    contest.run(bench.peers("minibwa"), lead=None)
    if bench.peers("minibwa"):
        agreement = agreement_percent(contest.output("sureseed"), contest.output("minibwa"))
        bench.target("bisulfite: % of minibwa's confident reads at the same spot", agreement, at_least=99.5)
        compare_levels(bench, contest)


PARTS = for_each(race_simulated, ("chr20", "falciparum")) | {"real": race_real}
