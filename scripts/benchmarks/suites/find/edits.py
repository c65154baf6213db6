"""find: reads at 4 edits against Columba, and guides with bulges against sassy, on 133 Mb."""

import itertools
from collections.abc import Callable

from benchmarks.bench import Bench
from benchmarks.datasets import arms
from benchmarks.processes import Command, Cost, measure, run_apart
from benchmarks.suites.find.timing import mapped_records
from benchmarks.workloads import Workload, simulated

READ_EDITS, GUIDE_EDITS = 4, 3
GUIDE_STEP, GUIDE_LENGTH, PAM = 1000, 20, "NGG"
RUNS = 3  # before the peer's long one, and as many after it
LEAD = 15


def guides_from(bench: Bench, source: Workload) -> Workload:
    path = bench.scratch / "guides.fa"
    with source.reads[0].open() as lines:
        reads = itertools.islice(lines, 1, None, 4 * GUIDE_STEP)
        path.write_text("".join(f">g{number}\n{read[:GUIDE_LENGTH]}\n" for number, read in enumerate(reads)))
    return Workload("guides_with_bulges", source.genome, (path,), GUIDE_LENGTH)


def columba(bench: Bench, reads: Workload) -> tuple[Cost, int]:
    output, index = bench.scratch / "peer.sam", bench.peer_index("columba", reads)
    problem = "-a", "all", "-m", "edit", "-e", READ_EDITS
    cost = measure(["columba", "-r", index, "-f", *reads.reads, *problem, "-t", bench.threads, "-o", output])
    return cost, mapped_records(output)


def sassy(bench: Bench, guides: Workload) -> tuple[Cost, int]:
    """It allows edits in the PAM too, so it has more matches."""
    printed = bench.scratch / "sassy.txt"
    whole = run_apart("sassy_guides", guides.genome, *guides.reads, PAM, GUIDE_EDITS, output=printed)
    seconds, matches = printed.read_text().split()
    return Cost(float(seconds), float(seconds), whole.peak_mb), int(matches)


def contest(
    bench: Bench, workload: Workload, options: Command, peer: Callable[[Bench, Workload], tuple[Cost, int]]
) -> None:
    output, index = bench.scratch / "out.sam", bench.sureseed_index(workload.genome)
    command = "find", workload.genome, *workload.reads, "--metric", "edit", *options, "--index", index

    def timed() -> Cost:
        output.unlink(missing_ok=True)
        return bench.sureseed(*command, "-o", output, warm_up=False)

    timed()  # it compiles
    costs = [timed() for _ in range(RUNS)]
    theirs = peer(bench, workload) if bench.peers(peer.__name__) else None
    costs += [timed() for _ in range(RUNS)]
    ours = sorted(costs, key=lambda cost: cost.cpu_seconds)[RUNS]
    bench.record(workload.name, "sureseed", ours, hits=mapped_records(output))
    if theirs:
        bench.record(workload.name, peer.__name__, theirs[0], hits=theirs[1])
        claim = f"{workload.name}: lead over {peer.__name__} in CPU time"
        bench.target(claim, theirs[0].cpu_seconds / ours.cpu_seconds, at_least=LEAD)


def edits(bench: Bench) -> None:
    contest(bench, simulated(bench.work, "se100", arms(bench)), ("-k", READ_EDITS), columba)


def bulges(bench: Bench) -> None:
    guides = guides_from(bench, simulated(bench.work, "se100", arms(bench)))
    contest(bench, guides, ("-k", GUIDE_EDITS, "--pam", PAM), sassy)
