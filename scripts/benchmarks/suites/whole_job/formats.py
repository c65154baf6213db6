"""map: the time and size of each output format."""

from benchmarks.bench import Bench
from benchmarks.workloads import simulated

OUTPUTS = (["out.sam"], ["out.bam"], ["out.bam", "--sort"], ["out.cram", "--sort"])


def formats(bench: Bench) -> None:
    workload = simulated(bench.work, "pe150")
    index = bench.sureseed_index(workload.genome)
    for name, *options in OUTPUTS:
        output = bench.scratch / name
        arguments = [workload.genome, *workload.reads, "--index", index, "-o", output, *options]
        cost = bench.sureseed("map", *arguments, warm_up=not options)
        label = " ".join([f"{workload.name}{output.suffix}", *options])
        bench.record(label, "sureseed", cost, output_mb=output.stat().st_size / 2**20)
        output.unlink()
