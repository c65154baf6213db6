"""find: guides of 20 bases, reads of 36, and one query with millions of sites."""

import itertools

from benchmarks.bench import Bench
from benchmarks.suites.find.timing import mapped_records, with_peers, with_sureseed
from benchmarks.workloads import Workload, genome, simulated

GUIDES = 1000
EVERYWHERE = "ATTTAAATTTCA"


def guides_from(bench: Bench, source: Workload) -> Workload:
    path = bench.scratch / "guides.fa"
    with source.reads[0].open() as lines:
        reads = itertools.islice(lines, 1, 4 * GUIDES, 4)
        path.write_text("".join(f">guide{number}\n{read[:20]}\n" for number, read in enumerate(reads, 1)))
    return Workload("guides", source.genome, (path,), 20)


def guides(bench: Bench) -> None:
    queries, output = guides_from(bench, simulated(bench.work, "se36")), bench.scratch / "out.sam"
    ours, _ = with_sureseed(bench, "guides_k4", queries, 4)
    allowed = max(with_peers(bench, "guides_k3", queries, 3, ours, "bowtie") or 0, 3)
    bench.target("1,000 20-mers at 4 mismatches: seconds", ours.seconds, at_most=allowed)
    unindexed = "--index", bench.scratch, "-o", output
    bench.record(
        "guides_k4_no_index",
        "sureseed",
        bench.sureseed("find", queries.genome, *queries.reads, "-k", 4, *unindexed),
    )


def short_reads(bench: Bench) -> None:
    reads = simulated(bench.work, "se36_200k")
    ours, _ = with_sureseed(bench, "se36_200k_k2", reads, 2)
    if seconds := with_peers(bench, "se36_200k_k2", reads, 2, ours, "bowtie"):
        bench.target("se36_200k_k2: times the speed of bowtie", seconds / ours.seconds, at_least=5)


def one_query(bench: Bench) -> None:
    output, peaks = bench.scratch / "out.sam", []
    unindexed = "--index", bench.scratch, "-o", output
    for distance in 4, 5:
        cost = bench.sureseed(
            "find", genome(bench.work, "chrX"), "-q", EVERYWHERE, "-k", distance, *unindexed, warm_up=False
        )
        bench.record(f"one_12mer_k{distance}", "sureseed", cost, hits=mapped_records(output))
        output.unlink()
        peaks.append(cost.peak_mb)
    bench.target(
        "one query, from millions of sites to more: growth of peak memory", peaks[1] / peaks[0], at_most=1.2
    )
