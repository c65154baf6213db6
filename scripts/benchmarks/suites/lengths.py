"""map: the targets of pe150 and div150 at 50, 100 and 250 bases."""

from benchmarks.bench import Bench
from benchmarks.mapping import CLOSE, DIVERGED, hold_to


def run(bench: Bench) -> None:
    for length in (50, 100, 250):
        hold_to(bench, f"pe{length}", CLOSE)
        hold_to(bench, f"div{length}", DIVERGED)
