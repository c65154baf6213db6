"""The lossless seeds that were designed for mapping short reads, by scripts/make_short_read_seeds.py."""

import functools
import os
from typing import NamedTuple

from seeddesign.seed import Family, Seed

TABLE = os.path.join(os.path.dirname(__file__), "short_reads.tsv")
MOST_MISMATCHES = 4


class LosslessSet(NamedTuple):
    """A family, or some seeds of one."""

    seeds: Family
    stride: int
    lengths: tuple[int, ...]  # the shortest read for which it is lossless, for 0 to MOST_MISMATCHES

    def length_for(self, mismatches: int) -> int:
        """Past the table, the read is cut in two: one part has no more than its share of the mismatches."""
        lengths = list(self.lengths)
        for radius in range(len(lengths), mismatches + 1):
            lengths.append(min(lengths[part] + lengths[radius - 1 - part] for part in range(radius)))
        return lengths[mismatches]


@functools.cache
def lossless_sets() -> tuple[LosslessSet, ...]:
    with open(TABLE, encoding="utf-8") as table:
        rows = [line.split("\t") for line in table.read().splitlines()[1:]]
    return tuple(
        LosslessSet(tuple(map(Seed, seeds.split(","))), int(stride), tuple(map(int, lengths.split(","))))
        for seeds, stride, lengths in rows
    )
