"""index and map on a synthetic genome of 6000 Mb, whose positions are wide, beside one of 3100 Mb."""

import itertools
import re
import statistics
from pathlib import Path

from benchmarks.accuracy import is_right, origin_of, primary_placements
from benchmarks.bench import Bench
from benchmarks.contests import timer
from benchmarks.datasets import HARD_TOLERANCE
from benchmarks.scaling import HUMAN_MEGABASES, index_and_map, prepared, require_room

PEAK_BYTES, ROUNDS = 15e9, 5


def right_percents(sam: Path) -> tuple[float, float]:
    """Of the reads that come from before position 2 ** 32, and from past it."""
    with sam.open() as lines:
        header = "".join(itertools.takewhile(lambda line: line[0] == "@", lines))
    names, lengths = zip(*re.findall(r"@SQ\tSN:(\S+)\tLN:(\d+)", header), strict=True)
    starts = dict(zip(names, itertools.accumulate(map(int, lengths), initial=0), strict=False))
    before, past = sides = list[bool](), list[bool]()
    for placement in primary_placements(sam):
        contig, start, _ = origin_of(placement.name)
        if contig in starts:
            sides[starts[contig] + int(start) >= 2**32].append(is_right(placement, HARD_TOLERANCE))
    return 100 * sum(before) / len(before), 100 * sum(past) / len(past)


def wide(bench: Bench) -> None:
    require_room(bench, PEAK_BYTES, 32e9, bench.work / "scale")
    mixes = [prepared(bench, megabases, False)[1] for megabases in (HUMAN_MEGABASES, 6000)]
    _, larger_run = (index_and_map(bench, mix, HARD_TOLERANCE, "15G", PEAK_BYTES) for mix in mixes)
    output = bench.scratch / "timed.sam"
    timers = [timer(bench, "sureseed", mix, output, Path(f"{mix.genome}.sureseed")) for mix in mixes]
    ratios = []
    for _ in range(ROUNDS):  # in turns, as the machine's speed drifts
        human, larger = (
            whole.cpu_seconds - start.cpu_seconds for start, whole in (each() for each in timers)
        )
        bench.record("CPU seconds of the mix", "sureseed", None, at_3100=human, at_6000=larger)
        ratios.append(larger / human)
    bench.target("6000 Mb: times the CPU a read at 3100 Mb", statistics.median(ratios), at_most=1.3)
    before, past = right_percents(larger_run.sam)
    bench.record("6000 Mb: % right", "sureseed", None, before_2_to_the_32=before, past_it=past)
    bench.target("6000 Mb: % right past 2 ** 32", past, at_least=before - 0.05)
