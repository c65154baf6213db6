"""map: XP and XL on millions of reads that are built against the proof."""

import json
import sys

from benchmarks.bench import Bench
from benchmarks.processes import measure


def run(bench: Bench) -> None:
    listing = bench.scratch / "counts.json"
    measure([sys.executable, "-m", "tests.aligner.mapping.adversaries"], listing)
    for mode, counts in json.loads(listing.read_text()).items():
        bench.record(mode, "sureseed", None, **counts)
        faults = sum(count for name, count in counts.items() if name not in ("cases", "proven"))
        bench.target(f"{mode}: untrue or missing tags", faults, at_most=0)
