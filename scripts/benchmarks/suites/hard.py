"""map: adapters, chimeras, long indels, centromeres and their mix, on 176 Mb of human sequence."""

from benchmarks.bench import Bench, for_each
from benchmarks.contests import BWA_STEP, Contest, fastest_peers
from benchmarks.datasets import (
    HARD_TOLERANCE,
    hard_reads,
    hum,
    human_hard_reads,
    shared_genome,
)
from benchmarks.simulators.hard import KINDS
from benchmarks.workloads import Workload, thinned

MIX_LEAD, LEAD = 10, 4  # times the speed of the fastest peer


def workload_of(bench: Bench, kind: str) -> Workload:
    if kind == "centromeric":
        return hard_reads(hum(bench), kind, "clean", 10_000, (shared_genome(bench, "centromeres"),))
    return human_hard_reads(bench, kind, kind, 300_000 if kind == "mix" else 30_000)


def judge_accuracy(bench: Bench, contest: Contest) -> None:
    name, ours, theirs = contest.workload.name, contest.accuracies["sureseed"], contest.accuracies["minibwa"]
    bench.target(f"{name}: % right", ours.right_percent, at_least=theirs.right_percent - 0.1)
    bench.target(f"{name}: % at MAPQ >= 30", ours.mapq30_percent, at_least=theirs.mapq30_percent - 0.3)
    bench.target(f"{name}: wrong at MAPQ >= 30", ours.mapq30_wrong, at_most=theirs.mapq30_wrong + 3)


def race(bench: Bench, kind: str) -> None:
    contest = Contest(bench, workload_of(bench, kind), HARD_TOLERANCE)
    contest.run(fastest_peers(bench, contest.workload), MIX_LEAD if kind == "mix" else LEAD)
    if "minibwa" in contest.accuracies:
        judge_accuracy(bench, contest)
    if kind == "centromeric":
        right = contest.accuracies["sureseed"].right_percent
        bench.target("hum_centromeric: % right, whatever the peers reach", right, at_least=27)
    if kind == "mix" and bench.peers("bwa"):
        contest.enter("bwa", reads=thinned(contest.workload, BWA_STEP))


PARTS = for_each(race, ["mix", *KINDS, "centromeric"])
