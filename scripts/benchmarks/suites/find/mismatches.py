"""find: exact hit counts, and a million reads of 100 bases at 3 and 5 mismatches."""

from benchmarks.bench import Bench
from benchmarks.suites.find.timing import with_peers, with_sureseed
from benchmarks.workloads import simulated

# Two or more independent programs agree on each.
KNOWN_HITS = {("se100", 3): 545_681, ("se100", 5): 1_278_980, ("se36", 2): 1_043_461}


def counts(bench: Bench) -> None:
    for (name, distance), known in KNOWN_HITS.items():
        _, hits = with_sureseed(bench, f"{name}_k{distance}", simulated(bench.work, name), distance)
        bench.target(f"{name} at {distance} mismatches: hits", hits, at_least=known, at_most=known)


def million(bench: Bench) -> None:
    workload = simulated(bench.work, "se100_1m")
    for distance, peers, times in (3, ("bowtie", "razers3"), 25), (5, ("razers3",), 15):
        label = f"se100_1m_k{distance}"
        ours, _ = with_sureseed(bench, label, workload, distance)
        if fastest := with_peers(bench, label, workload, distance, ours, *peers):
            claim = f"{label}: times the speed of the fastest peer"
            bench.target(claim, fastest / ours.seconds, at_least=times)
