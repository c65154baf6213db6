"""map: how often reads are wrong at each MAPQ, and how often that MAPQ says they should be."""

from bisect import bisect_right
from collections import Counter

from benchmarks.accuracy import is_right, primary_placements
from benchmarks.bench import Bench
from benchmarks.mapping import map_with
from benchmarks.workloads import simulated

BANDS = (0, 1, 10, 20, 30, 40, 60)


def run(bench: Bench) -> None:
    for name in ("pe150", "div150"):
        output = bench.scratch / "calibration.sam"
        map_with(bench, "sureseed", simulated(bench.work, name), output, warm_up=False)
        totals: dict[int, Counter[str]] = {band: Counter() for band in BANDS}
        for placement in primary_placements(output):
            total = totals[BANDS[bisect_right(BANDS, placement.mapq) - 1]]
            total.update(reads=1, wrong=int(not is_right(placement)), expected=10 ** (-placement.mapq / 10))
        for band, total in totals.items():
            bench.record(f"{name}_mapq_from_{band}", "sureseed", None, **total)
