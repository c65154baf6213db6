"""Sureseed beside its peers, by CPU time net of loading and by the scores of their alignments."""

from collections.abc import Callable
from pathlib import Path

from benchmarks import bwa_mem3
from benchmarks.accuracy import Accuracy, accuracy_of, proven_percent
from benchmarks.bench import Bench
from benchmarks.peers import map_command
from benchmarks.processes import SURESEED, Command, Cost, measure, require
from benchmarks.rescoring import Verdicts, compare_alignments
from benchmarks.rounds import in_rounds, median_cost
from benchmarks.workloads import Workload, first_reads, read_count

FAST_PEERS = "strobealign", "minibwa"
FASTEST_PEERS = *FAST_PEERS, "bwa-mem3"
WARM_UP_READS = 2000
BWA_STEP = 10  # bwa mem is timed on every tenth pair of the mix


def fastest_peers(bench: Bench, workload: Workload) -> list[str]:
    """bwa-mem3's package takes only pairs."""
    return bench.peers(*FASTEST_PEERS if len(workload.reads) == 2 else FAST_PEERS)


def mapper(bench: Bench, tool: str, workload: Workload, output: Path, index: Path | None = None) -> Command:
    """The command that maps the reads, once the tool's index is ready. Sureseed may be given one."""
    if tool != "sureseed":
        return map_command(tool, bench.peer_index(tool, workload), workload, bench.threads, output)
    mode = ["--bisulfite"] if workload.bisulfite else []
    mode += ["--preset", workload.preset] if workload.preset else []
    index = index or bench.sureseed_index(workload.genome, *mode)
    files = [workload.genome, *workload.reads]
    return [*SURESEED, "map", *files, *mode, "--index", index, "-o", output, "-t", bench.threads]


def compile_kernels(bench: Bench, workload: Workload, index: Path | None = None) -> None:
    few = first_reads(workload, WARM_UP_READS, bench.scratch)
    measure(mapper(bench, "sureseed", few, bench.scratch / "warm-up.sam", index))


def map_with(bench: Bench, tool: str, workload: Workload, output: Path, warm_up: bool = True) -> Cost:
    """Time the whole process."""
    if warm_up and tool == "sureseed":
        compile_kernels(bench, workload)
    output.unlink(missing_ok=True)
    return measure(mapper(bench, tool, workload, output))


def kept_bwa_output(bench: Bench, workload: Workload) -> Path:
    """bwa mem's answer where only its accuracy matters, which does not change from run to run."""
    path = bench.work / f"{workload.name}.bwa.sam"
    if not path.exists():
        partial = bench.scratch / path.name
        map_with(bench, require("bwa"), workload, partial)
        partial.replace(path)
    return path


def timer(
    bench: Bench, tool: str, workload: Workload, output: Path, index: Path | None = None
) -> Callable[[], tuple[Cost, Cost]]:
    """It times a run on one pair, which is all loading, and then one on all the reads."""
    if tool == "bwa-mem3":
        prefix = bench.peer_index(tool, workload)
        return lambda: (Cost(0, 0, 0), bwa_mem3.aligning_cost(prefix, workload, output))
    if tool == "sureseed":
        compile_kernels(bench, workload, index)
    return command_timer(bench, lambda reads: mapper(bench, tool, reads, output, index), workload, output)


def command_timer(
    bench: Bench, command_for: Callable[[Workload], Command], workload: Workload, output: Path
) -> Callable[[], tuple[Cost, Cost]]:
    commands = [command_for(each) for each in (first_reads(workload, 1, bench.scratch), workload)]

    def time_both() -> tuple[Cost, Cost]:
        output.unlink(missing_ok=True)
        return measure(commands[0]), measure(commands[1])

    return time_both


def loading_and_whole(runs: list[tuple[Cost, Cost]]) -> tuple[Cost, Cost]:
    return median_cost(loading for loading, _ in runs), median_cost(whole for _, whole in runs)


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

    def enter(self, *tools: str, reads: Workload | None = None) -> None:
        """Time tools in turn, on other `reads` if they are given: a subset, or the same many times over."""
        reads = reads or self.workload
        count = read_count(reads)
        timers = {tool: timer(self.bench, tool, reads, self.output(tool)) for tool in tools}
        for tool, runs in in_rounds(timers, self.bench.rounds).items():
            self._record(tool, count, *loading_and_whole(runs))

    def _record(self, tool: str, count: int, loading: Cost, cost: Cost) -> None:
        output, net = self.output(tool), cost.cpu_seconds - loading.cpu_seconds
        self.costs[tool] = cost
        self.microseconds[tool] = 1e6 * net / count
        figures = {"reads": count, "net_cpu_seconds": net, "microseconds_a_read": self.microseconds[tool]}
        if self.tolerance is not None:
            self.accuracies[tool] = accuracy_of(output, self.tolerance)
            figures |= self.accuracies[tool]._asdict()
        if tool == "sureseed":
            figures["proven_percent"] = self.proven_percent = proven_percent(output)
        self.bench.record(self.workload.name, tool, cost, **figures)

    def run(self, peers: list[str], lead: float | None, reads: Workload | None = None) -> None:
        """Enter Sureseed and the peers. It must be `lead` times as fast as each of FASTEST_PEERS."""
        self.enter("sureseed", *peers, reads=reads)
        for peer in peers:
            if peer != "snap":  # its records are out of order
                judge_bound(self.bench, self.workload, peer, self.output("sureseed"), self.output(peer))
        if lead and (rivals := [peer for peer in peers if peer in FASTEST_PEERS]):
            fastest = min(rivals, key=self.microseconds.__getitem__)
            ratio = self.microseconds[fastest] / self.microseconds["sureseed"]
            self.bench.target(f"{self.workload.name}: times the speed of {fastest}", ratio, at_least=lead)
