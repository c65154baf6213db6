"""map: how often reads are wrong at each MAPQ, and how often that MAPQ says they should be."""

from benchmarks.accuracy import ORIGIN_TOLERANCE, errors_by_mapq, primary_placements
from benchmarks.bench import Bench
from benchmarks.mapping import map_with
from benchmarks.workloads import simulated

BANDS = (0, 1, 10, 20, 30, 40, 60)


def run(bench: Bench) -> None:
    for name in ("pe150", "div150"):
        output = bench.scratch / "calibration.sam"
        map_with(bench, "sureseed", simulated(bench.work, name), output, warm_up=False)
        for band, errors in errors_by_mapq(primary_placements(output), BANDS, ORIGIN_TOLERANCE).items():
            bench.record(f"{name}_mapq_from_{band}", "sureseed", None, **errors._asdict())
