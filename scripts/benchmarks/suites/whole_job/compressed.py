"""map: gzip in and BAM out, against peers piped into samtools."""

from benchmarks.bench import Bench
from benchmarks.contests import map_with
from benchmarks.peers import map_command
from benchmarks.processes import measure, piped, require
from benchmarks.workloads import gzipped, simulated


def unsorted(bench: Bench) -> None:
    workload = gzipped(simulated(bench.work, "pe150"))
    output = bench.scratch / "out.bam"
    ours = map_with(bench, "sureseed", workload, output)
    bench.record(workload.name, "sureseed", ours, output_mb=output.stat().st_size / 2**20)
    ratios = []
    for peer in bench.peers("snap", "minimap2"):
        output.unlink()
        mapper = map_command(peer, bench.peer_index(peer, workload), workload, bench.threads, None)
        cost = measure(piped(mapper, [require("samtools"), "view", "-b", "-@", bench.threads]), output)
        ratios.append(cost.seconds / ours.seconds)
        bench.record(
            workload.name, peer, cost, time_ratio=ratios[-1], output_mb=output.stat().st_size / 2**20
        )
    if ratios:
        bench.target("gzip to BAM: times the speed of the fastest peer", min(ratios), at_least=2)
