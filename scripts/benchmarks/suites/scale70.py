"""index, find and map on a synthetic genome of 70 Mb."""

from benchmarks.bench import Bench
from benchmarks.scaling import measure_scale


def run(bench: Bench) -> None:
    measure_scale(bench, 70)
