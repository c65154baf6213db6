"""index, find and map on a synthetic genome of 3100 Mb."""

from benchmarks.bench import Bench
from benchmarks.scaling import measure_scale


def run(bench: Bench) -> None:
    measure_scale(bench, 3100)
