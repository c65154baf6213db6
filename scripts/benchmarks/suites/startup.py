"""--help, a tiny run, and the first run, which compiles."""

import statistics

from benchmarks.bench import Bench
from benchmarks.processes import ROOT, SURESEED, Command, measure

SAMPLES = ROOT / "data_samples"
REPEATS = 5


def run(bench: Bench) -> None:
    files = [SAMPLES / "viruses.fa", SAMPLES / "reads_1.fq.gz"]
    commands: dict[str, Command] = {
        "map": [*SURESEED, "map", *files, SAMPLES / "reads_2.fq.gz", "-t", bench.threads],
        "find": [*SURESEED, "find", *files, "-k", 3, "-t", bench.threads],
        "help": [*SURESEED, "--help"],
    }
    for name, command in commands.items():
        settings = {"SURESEED_CACHE": str(bench.scratch / name)}
        first = measure(command, settings=settings)
        seconds = statistics.median(measure(command, settings=settings).seconds for _ in range(REPEATS))
        bench.record(f"startup_{name}", "sureseed", seconds=seconds, first_run_seconds=first.seconds)
        bench.target(f"{name}: seconds with a warm cache", seconds, at_most=0.2 if name == "help" else 1)
        if name != "help":
            bench.target(f"{name}: seconds of the first run", first.seconds, at_most=60)
