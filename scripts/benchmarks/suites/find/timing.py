"""Timing `find` beside the other programs that list every hit."""

from pathlib import Path

from benchmarks.bench import Bench
from benchmarks.processes import Command, Cost, measure
from benchmarks.workloads import Workload


def mapped_records(path: Path) -> int:
    with path.open("rb") as lines:
        return sum(line[:1] != b"@" and not int(line.split(b"\t", 2)[1]) & 4 for line in lines)


def razers_command(workload: Workload, distance: int, edit: bool, threads: int, output: Path) -> Command:
    identity = 100 - 100 * distance / workload.length
    limits = ["-i", f"{identity:g}", "-rr", "100", "-m", "10000000", *([] if edit else ["-ng"])]
    return ["razers3", *limits, "-tc", threads, "-o", output, workload.genome, *workload.reads]


def with_sureseed(
    bench: Bench, label: str, workload: Workload, distance: int, metric: str = "hamming"
) -> tuple[Cost, int]:
    """The cost with a saved index, and the number of hits. They are left in the scratch folder's out.sam."""
    problem = "-k", str(distance), "--metric", metric
    index = bench.sureseed_index(workload.genome, "-r", workload.length, *problem)
    output = bench.scratch / "out.sam"
    cost = bench.sureseed("find", workload.genome, *workload.reads, *problem, "--index", index, "-o", output)
    hits = mapped_records(output)
    bench.record(label, "sureseed", cost, hits=hits)
    return cost, hits


def with_peers(
    bench: Bench, label: str, workload: Workload, distance: int, ours: Cost, *peers: str, edit: bool = False
) -> float | None:
    """The seconds of the fastest of these peers, if any is run."""
    output, seconds = bench.scratch / "peer.sam", []
    for peer in bench.peers(*peers):
        command = razers_command(workload, distance, edit, bench.threads, output)
        if peer == "bowtie":
            kind = "-f" if workload.reads[0].suffix == ".fa" else "-q"
            index = bench.peer_index(peer, workload)
            command = [
                "bowtie",
                "-v",
                distance,
                "-a",
                "-S",
                kind,
                "-p",
                bench.threads,
                "-x",
                index,
                *workload.reads,
                output,
            ]
        cost = measure(command)
        bench.record(label, peer, cost, hits=mapped_records(output), time_ratio=cost.seconds / ours.seconds)
        output.unlink()
        seconds.append(cost.seconds)
    return min(seconds, default=None)
