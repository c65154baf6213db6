"""map and find: the time from Ctrl-C to the end of the process."""

import os
import signal
import subprocess
import time

from benchmarks.bench import Bench
from benchmarks.processes import ROOT, SURESEED, Command, CommandError
from benchmarks.workloads import simulated

DELAYS = (0.3, 0.8, 2.0)  # with no saved index: reading the reference, building a library, searching


def seconds_to_stop(command: Command, delay: float, settings: dict[str, str]) -> float:
    with subprocess.Popen(
        [str(word) for word in command],
        stderr=subprocess.DEVNULL,
        env={**os.environ, "PYTHONPATH": str(ROOT), **settings},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        time.sleep(delay)
        start = time.perf_counter()
        process.send_signal(signal.SIGINT)
        if process.wait() != -signal.SIGINT:
            raise CommandError(f"the run ended with code {process.returncode}, and not by Ctrl-C")
        return time.perf_counter() - start


def run(bench: Bench) -> None:
    workload = simulated(bench.work, "pe150")
    folder = bench.scratch / "out"
    folder.mkdir()
    for name, *options in ["map"], ["find", "-k", "5"]:
        arguments = [name, workload.genome, *workload.reads, *options, "--sort", "-o", folder / "out.bam"]
        command: Command = [*SURESEED, *arguments, "-t", bench.threads]
        times = [seconds_to_stop(command, delay, {}) for delay in DELAYS]
        times.append(seconds_to_stop(command, DELAYS[-1], {"SURESEED_CACHE": str(bench.scratch / "cache")}))
        bench.target(f"{name}: seconds from Ctrl-C to the end, at worst", max(times), at_most=2)
        bench.target(f"{name}: files left", len(os.listdir(folder)), at_most=0)
