"""map and find: linear time and flat memory at ten times the reads."""

from benchmarks.bench import Bench
from benchmarks.workloads import repeated, simulated

SLACK = 1.1


def grow(bench: Bench, command: str, name: str, *options: str | int) -> None:
    once = simulated(bench.work, name)
    tenfold = repeated(once, 10, bench.scratch)
    index = bench.sureseed_index(once.genome, "-r", once.length, *options)
    costs = []
    for workload in (once, tenfold):
        # The SAM text is discarded: at several gigabytes, the disk would be what is measured.
        arguments = [command, workload.genome, *workload.reads, *options, "--index", index]
        costs.append(bench.sureseed(*arguments, warm_up=workload is once))
        bench.record(workload.name, "sureseed", costs[-1])
    for path in tenfold.reads:
        path.unlink()
    small, large = costs
    bench.target(
        f"{command}, tenfold reads: time grows by", large.seconds / small.seconds, at_most=10 * SLACK
    )
    bench.target(f"{command}, tenfold reads: memory grows by", large.peak_mb / small.peak_mb, at_most=SLACK)


def growth(bench: Bench) -> None:
    grow(bench, "map", "pe150")
    grow(bench, "find", "se100_1m", "-k", 3)
