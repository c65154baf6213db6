"""compare: designed seeds beside published and contiguous ones, on se100 and two real sets."""

import json

from benchmarks.bench import Bench, for_each
from benchmarks.datasets import real_set
from benchmarks.processes import ROOT, SURESEED, measure
from benchmarks.workloads import Workload, simulated

SETS = ("lossless:2", "lossless:3", "contiguous:3", "bfast", "shrimp2")
OPTIONS = [word for name in SETS for word in ("--seeds", name)]
FIGURES = ("radius", "candidates_per_read", "all_to_best", "missed_hits", "reads_without_candidate")


def compare(bench: Bench, workload: Workload) -> float:
    samples = ROOT / "data_samples"
    measure([*SURESEED, "compare", samples / "viruses.fa", samples / "reads_1.fq.gz", "--max-reads", 100])
    report = bench.scratch / "report.json"
    files = [workload.genome, workload.reads[0]]
    cost = measure([*SURESEED, "compare", *files, *OPTIONS, "--json", "-t", bench.threads], report)
    comparison = json.loads(report.read_text())
    bench.record(f"compare_{workload.name}", "sureseed", cost, hits=comparison["lossless_hits"])
    sets = {each["name"]: each for each in comparison["sets"]}
    for name, each in sets.items():
        bench.record(f"seeds_{workload.name}", name, **{figure: each[figure] for figure in FIGURES})
    for step in comparison["cascade"]:
        bench.record(
            f"cascade_{workload.name}", step["name"], reads=step["reads"], relative_cost=step["cost"]
        )
    designed = sets["lossless:3"]
    rival = min(sets[name]["candidates"] for name in SETS[2:])
    missed = designed["missed_hits"] - designed["missed_in_shorter_reads"]
    bench.target(
        f"{workload.name}: hits that lossless:3 misses at full length", missed, at_least=0, at_most=0
    )
    bench.target(
        f"{workload.name}: the best rival's candidates over its", rival / designed["candidates"], at_least=1
    )
    return cost.seconds


def on_simulated(bench: Bench) -> None:
    seconds = compare(bench, simulated(bench.work, "se100"))
    bench.target("five sets on se100: seconds", seconds, at_most=180)


def on_real(bench: Bench, name: str) -> None:
    compare(bench, real_set(bench, name))


PARTS = {"se100": on_simulated} | for_each(on_real, ("na12878_chr20", "yeast_chip50"))
