"""Sureseed beside its peers, by CPU time net of loading and by the scores of their alignments."""

import statistics
from pathlib import Path

from benchmarks.accuracy import Accuracy, accuracy_of, proven_percent
from benchmarks.bench import Bench
from benchmarks.peers import map_command
from benchmarks.processes import SURESEED, Command, Cost, measure
from benchmarks.rescoring import Verdicts, compare_alignments
from benchmarks.workloads import Workload, first_reads, read_count

FAST_PEERS = "strobealign", "minibwa"
WARM_UP_READS, LOADING_RUNS = 2000, 3
SHORT_SECONDS = 3
BWA_STEP = 10  # bwa mem is timed on every tenth pair of the mix


def mapper(bench: Bench, tool: str, workload: Workload, output: Path) -> Command:
    """The command that maps the reads, once the tool's index is ready."""
    if tool != "sureseed":
        return map_command(tool, bench.peer_index(tool, workload), workload, bench.threads, output)
    mode = ["--bisulfite"] if workload.bisulfite else []
    index = bench.sureseed_index(workload.genome, "-r", workload.length, *mode)
    files = [workload.genome, *workload.reads]
    return [*SURESEED, "map", *files, *mode, "--index", index, "-o", output, "-t", bench.threads]


def compile_kernels(bench: Bench, workload: Workload) -> None:
    few = first_reads(workload, WARM_UP_READS, bench.scratch)
    measure(mapper(bench, "sureseed", few, bench.scratch / "warm-up.sam"))


def loading_seconds(bench: Bench, tool: str, workload: Workload) -> float:
    """The CPU time of a run on one pair. It is measured once in a suite for each genome and form of reads."""
    key = tool, workload._replace(name="", reads=()), len(workload.reads)
    if key not in bench.loading:
        if tool == "sureseed":
            compile_kernels(bench, workload)
        command = mapper(bench, tool, first_reads(workload, 1, bench.scratch), bench.scratch / "one.sam")
        bench.loading[key] = statistics.median(measure(command).cpu_seconds for _ in range(LOADING_RUNS))
    return bench.loading[key]


def steady_cost(command: Command, output: Path) -> Cost:
    """A short run is at the mercy of one busy moment on the host, so it is the median of three."""
    costs: list[Cost] = []
    while not costs or (costs[0].seconds < SHORT_SECONDS and len(costs) < 3):
        output.unlink(missing_ok=True)
        costs.append(measure(command))
    return sorted(costs, key=lambda cost: cost.cpu_seconds)[len(costs) // 2]


def judge_bound(bench: Bench, workload: Workload, peer: str, ours: Path, theirs: Path) -> Verdicts:
    """Compare the alignments. The reads that differ are listed in WORK/differences."""
    listing = bench.work / "differences" / f"{workload.name}.{peer}.tsv"
    listing.parent.mkdir(exist_ok=True)
    verdicts = compare_alignments(workload, ours, theirs, listing)
    bench.record(f"{workload.name}_scores", peer, None, **verdicts._asdict())
    bench.target(f"{workload.name}: bounds that {peer} beats", verdicts.bound_beaten, at_most=0)
    return verdicts


class Contest:
    """One workload, mapped by one tool after another, Sureseed first."""

    def __init__(self, bench: Bench, workload: Workload, tolerance: int | None = None) -> None:
        """With a `tolerance`, the reads' names give their origin, and placements are scored against it."""
        self.bench, self.workload, self.tolerance = bench, workload, tolerance
        self.microseconds: dict[str, float] = {}  # of CPU a read, net of loading
        self.costs: dict[str, Cost] = {}
        self.accuracies: dict[str, Accuracy] = {}
        self.proven_percent = 0.0

    def output(self, tool: str) -> Path:
        """It lasts until the next contest."""
        return self.bench.scratch / f"{tool}.sam"

    def enter(self, tool: str, reads: Workload | None = None) -> None:
        """Time a tool, on other `reads` if they are given: a subset, or the same many times over."""
        bench, reads, output = self.bench, reads or self.workload, self.output(tool)
        loading = loading_seconds(bench, tool, reads)
        cost = self.costs[tool] = steady_cost(mapper(bench, tool, reads, output), output)
        net, count = cost.cpu_seconds - loading, read_count(reads)
        self.microseconds[tool] = 1e6 * net / count
        figures = {"reads": count, "net_cpu_seconds": net, "microseconds_a_read": self.microseconds[tool]}
        if self.tolerance is not None:
            self.accuracies[tool] = accuracy_of(output, self.tolerance)
            figures |= self.accuracies[tool]._asdict()
        if tool == "sureseed":
            figures["proven_percent"] = self.proven_percent = proven_percent(output)
        bench.record(self.workload.name, tool, cost, **figures)

    def run(self, peers: list[str], lead: float | None, reads: Workload | None = None) -> None:
        """Enter Sureseed and the peers. It must be `lead` times as fast as the fastest of them."""
        for tool in "sureseed", *peers:
            self.enter(tool, reads)
        for peer in peers:
            judge_bound(self.bench, self.workload, peer, self.output("sureseed"), self.output(peer))
        if peers and lead:
            fastest = min(peers, key=self.microseconds.__getitem__)
            ratio = self.microseconds[fastest] / self.microseconds["sureseed"]
            self.bench.target(f"{self.workload.name}: times the speed of {fastest}", ratio, at_least=lead)
