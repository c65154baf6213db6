"""index and map on a synthetic assembly of 5 million contigs."""

from benchmarks.bench import Bench
from benchmarks.processes import run_apart
from benchmarks.scaling import measure_index, require_room
from benchmarks.workloads import MATE_LENGTH, Workload, first_reads

CONTIGS = 5_000_000


def contigs(bench: Bench) -> None:
    folder = bench.work / "contigs"
    reads = Workload("contigs", folder / "contigs.fa", (folder / "reads.fq",), MATE_LENGTH)
    require_room(bench, 6e9, 7e9, folder)
    if not reads.reads[0].exists():
        folder.mkdir(exist_ok=True)
        run_apart("simulators.assembly", CONTIGS, reads.genome, *reads.reads)
    if not (bench.reuse and (folder / "contigs.fa.sureseed").exists()):
        measure_index(bench, reads.name, reads.genome, folder / "contigs.fa.sureseed")
    one = first_reads(reads, 1, bench.scratch)
    start = bench.sureseed("map", reads.genome, *one.reads, "-o", bench.scratch / "one.bam")
    bench.record("contigs_start", "sureseed", start)
    bench.target("contigs: seconds to the first record, in BAM", start.seconds, at_most=5)
    table = bench.scratch / "coverage.tsv"
    bench.record(
        "contigs_coverage", "sureseed", bench.sureseed("map", reads.genome, *reads.reads, "--coverage", table)
    )
