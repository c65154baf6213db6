"""index and map on a synthetic genome of 6000 Mb, whose positions are wide, beside one of 3100 Mb."""

import itertools
import re
from pathlib import Path

from benchmarks.accuracy import is_right, origin_of, primary_placements
from benchmarks.bench import Bench
from benchmarks.datasets import HARD_TOLERANCE
from benchmarks.scaling import HUMAN_MEGABASES, index_and_map, prepared, require_room

PEAK_BYTES = 15e9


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


def run(bench: Bench) -> None:
    require_room(bench, PEAK_BYTES, 32e9, bench.work / "scale")
    runs = []
    for megabases in HUMAN_MEGABASES, 6000:
        _, mix = prepared(bench, megabases, False)
        runs.append(index_and_map(bench, mix, HARD_TOLERANCE, "15G", PEAK_BYTES))
    human, wide = runs
    ratio = wide.mapping_cpu_seconds / human.mapping_cpu_seconds
    bench.target("6000 Mb: times the CPU a read at 3100 Mb", ratio, at_most=1.3)
    before, past = right_percents(wide.sam)
    bench.record("6000 Mb: % right", "sureseed", None, before_2_to_the_32=before, past_it=past)
    bench.target("6000 Mb: % right past 2 ** 32", past, at_least=before - 0.05)
