"""find: edit distance 4, timed against RazerS 3 and judged by Rabema."""

import itertools
import re

from benchmarks.bench import Bench
from benchmarks.processes import measure, require
from benchmarks.suites.find.timing import razers_command, with_peers, with_sureseed
from benchmarks.workloads import Workload, simulated

DISTANCE = 4  # Rabema takes a percentage, which is the same for 100 bases
SUBSET_STEP = 40


def numbered_subset(bench: Bench, workload: Workload) -> Workload:
    """Rabema needs names that every program leaves alone and sorts alike."""
    path = bench.scratch / "subset.fq"
    with workload.reads[0].open() as lines, path.open("w") as subset:
        records = itertools.islice(zip(lines, lines, lines, lines, strict=True), 0, None, SUBSET_STEP)
        subset.writelines(f"@r{number:06}\n{''.join(rest)}" for number, (_, *rest) in enumerate(records))
    return workload._replace(name=f"{workload.name}_subset", reads=(path,))


def intervals_found(bench: Bench, workload: Workload) -> tuple[int, int]:
    """How many of Rabema's intervals are hit, of how many. Its gold standard starts from RazerS 3's hits."""
    samtools, at = require("samtools"), bench.scratch.joinpath
    at("genome.fa").symlink_to(workload.genome.resolve())  # Rabema writes an index beside it
    measure([*razers_command(workload, DISTANCE, True, bench.threads, at("gold.sam")), "-ds"])
    measure([samtools, "sort", "-n", "-o", at("named.sam"), at("gold.sam")])
    measure([require("rabema_prepare_sam"), "-i", at("named.sam"), "-o", at("filled.sam")])
    measure([samtools, "sort", "-o", at("gold.bam"), at("filled.sam")])
    problem = "-e", DISTANCE, "-r", at("genome.fa")
    measure([require("rabema_build_gold_standard"), *problem, "-b", at("gold.bam"), "-o", at("gold.gsi")])
    with_sureseed(bench, workload.name, workload, DISTANCE, "edit")
    measure([samtools, "sort", "-n", "-o", at("ours.bam"), at("out.sam")])
    judge = [
        require("rabema_evaluate"),
        *problem,
        "-g",
        at("gold.gsi"),
        "-b",
        at("ours.bam"),
    ]
    measure(judge, at("report.txt"))
    report = dict(
        re.findall(
            r"^(Intervals to find|Intervals found): +(\d+)", at("report.txt").read_text(), re.MULTILINE
        )
    )
    return int(report["Intervals found"]), int(report["Intervals to find"])


def rabema(bench: Bench) -> None:
    workload, label = simulated(bench.work, "se100_indels"), "se100_indels_edit4"
    ours, _ = with_sureseed(bench, label, workload, DISTANCE, "edit")
    if seconds := with_peers(bench, label, workload, DISTANCE, ours, "razers3", edit=True):
        bench.target(f"{label}: times the speed of RazerS 3", seconds / ours.seconds, at_least=5)
        found, intervals = intervals_found(bench, numbered_subset(bench, workload))
        bench.record("se100_indels_rabema", "sureseed", intervals=intervals, found=found)
        bench.target("Rabema's intervals found, %", 100 * found / intervals, at_least=100)
