"""oligos: every 32-mer that is unique within 5 mismatches, in 43 Mb of human chrX."""

from benchmarks.bench import Bench
from benchmarks.processes import ROOT, SURESEED, measure
from benchmarks.workloads import blocks_of, genome

BASES = 43_000_000
PROBLEM = ("-n", 32, "-k", 5)


def run(bench: Bench) -> None:
    reference, output = bench.scratch / "chrX43.fa", bench.scratch / "unique.bed"
    with genome(bench.work, "chrX").open("rb") as lines, reference.open("wb") as part:
        part.write(next(lines))
        left = BASES
        while left:
            letters = next(lines).strip()[:left]
            part.write(letters + b"\n")
            left -= len(letters)
    measure([*SURESEED, "oligos", ROOT / "data_samples/viruses.fa", *PROBLEM])
    cost = bench.sureseed("oligos", reference, *PROBLEM, "-o", output, warm_up=False)
    unique = sum(block.count(b"\n") for block in blocks_of(output))
    bench.record("oligos_32_5", "sureseed", cost, unique_windows=unique)
    bench.target("oligos (32, 5) in 43 Mb: seconds", cost.seconds, at_most=600)
