"""map: the same targets on Plasmodium falciparum, which is 81% A and T."""

from benchmarks.bench import Bench
from benchmarks.mapping import CLOSE, DIVERGED, hold_to


def run(bench: Bench) -> None:
    hold_to(bench, "pe150_falciparum", CLOSE)
    hold_to(bench, "div150_falciparum", DIVERGED)
